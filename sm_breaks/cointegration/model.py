"""Unit-root and cointegration tests around a trend that breaks."""

from typing import Any

from sm_breaks import _checks
from sm_breaks.base.model import refuse_unknown
from sm_breaks.cointegration.analysis import RankOptions
from sm_breaks.cointegration.one_series import UnitRootAnalysis
from sm_breaks.cointegration.results import (
    BreakCointegrationResults,
    BreakUnitRootResults,
)
from sm_breaks.cointegration.specification import RankModel
from sm_breaks.cointegration.statistics import FORMS
from sm_breaks.cointegration.system import SystemAnalysis, SystemOptions
from sm_breaks.data.sample import read_sample
from sm_breaks.simulation.settings import Simulation


def _noise(noise: str | None, dating: str | None, choices: tuple[str, ...]) -> str:
    """Naming a ``dating`` asks for a published test, with nothing added."""
    if noise is None:
        return "auto" if dating is None else "classical"
    return _checks.choice("noise", noise, choices)


class BreakUnitRoot(RankModel):
    """Test for a unit root against stationarity around a broken trend.

    The differences are regressed on a constant, a step at each break and their own
    lags. The test asks whether a trend, a ramp at each break and the lagged level
    add anything, and rejects for large values. Where the series does not meet that
    test's assumptions, `MDFGLS` gives the conclusion, and the summary says why.

    Parameters
    ----------
    endog : array_like
        One series, evenly spaced. Dates are taken from a pandas index.
    exog : array_like, optional
        Impulse dummies and stationary regressors of the differences, with no constant.
    lags : int, optional
        The number of lagged differences. By default ``ic`` chooses it.
    max_lags : int, optional
        The most that may be chosen; by default 12 (T/100)^(1/4), if there is room.
    ic : {"bic", "aic", "hqic"}
    trend : {"kinked", "curved", "level"}
        A line in each regime; a line, a parabola and a line, with two breaks; or, for
        data with no drift, a constant in each regime, always with impulse dummies.
        "level" with ``n_breaks=0`` has a constant only.
    n_breaks : {0, 1, 2, 3, "unknown"}, optional
        By default as many as the known dates, or else one (two if curved).
        "unknown" gives the F-type statistic for up to ``max_breaks``.
    max_breaks : int
    break_dates, breakpoints : sequence, optional
        Known breaks, as the last label of each old regime or as counts of rows.
    trim : float or int
        The shortest regime of a search, as a fraction or a count.
    grid : sequence of float, optional
        The candidate dates as fractions of the sample, searched whatever the trim.
        By default every date, or twentieths for three breaks.
    seasons : int
        The periods in a year, for centred seasonal dummies.
    impulse : bool
        Whether to dummy out the first ``lags + 1`` rows of each new regime. Use it
        if the level may jump at a break even with a unit root.
    missing : {"raise", "drop"}
        Whether missing values at the ends are refused or left out.

    See Also
    --------
    BreakCointegration : The same test for several series.
    BrokenTrend : Whether and when the trend breaks, with or without a unit root.

    References
    ----------
    Kunitomo, N. and Sato, S. (1995). Tables of limiting distributions useful for
    testing unit roots and co-integration with multiple structural breaks.
    Discussion paper 95-F-35, University of Tokyo.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from sm_breaks import BreakUnitRoot
    >>> nile = sm.datasets.nile.load_pandas().data.set_index("year")["volume"]
    >>> res = BreakUnitRoot(nile).fit()
    >>> int(res.break_dates[0]), res.pvalue < 0.01
    (1898, True)
    """

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        lags: int | None = None,
        max_lags: int | None = None,
        ic: str = "bic",
        trend: str = "kinked",
        n_breaks: int | str | None = None,
        max_breaks: int = 3,
        break_dates: Any = None,
        breakpoints: Any = None,
        trim: float = 0.15,
        grid: Any = None,
        seasons: int = 0,
        impulse: bool = False,
        missing: str = "raise",
        **unknown: Any,
    ) -> None:
        refuse_unknown(BreakUnitRoot.__init__, unknown)
        super().__init__(
            read_sample(endog, exog, missing=missing),
            lags=lags,
            max_lags=max_lags,
            ic=ic,
            trend=trend,
            n_breaks=n_breaks,
            max_breaks=max_breaks,
            break_dates=break_dates,
            breakpoints=breakpoints,
            trim=trim,
            grid=grid,
            seasons=seasons,
            impulse=impulse,
        )

    def fit(
        self,
        *,
        form: str = "lr",
        dating: str | None = None,
        noise: str | None = None,
        n_sim: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        **unknown: Any,
    ) -> BreakUnitRootResults:
        """Find the dates and compute the statistics. P-values follow on first use.

        Parameters
        ----------
        form : {"lr", "wald", "lm"}
            n ln(1 + l), n l or n l/(1 + l), where 1 + l is the ratio of the two
            regressions' sums of squared residuals.
        dating : {"hybrid", "sup"}, optional
            The headline test at unknown dates. "hybrid", the default for one or two
            breaks, tests at the dates of `BrokenTrend` and allows the breaks under
            the null. "sup" takes the largest statistic over the dates, and does not.
        noise : {"auto", "classical", "robust"}, optional
            "auto" shows MDF-GLS beside the paper's test, and makes it the headline if
            there are spikes or seasons, or if a jump or shocks that partly reverse
            could explain a rejection. "robust" always does. "classical" gives the
            paper's tests alone, and is the default if ``dating`` is given.
        n_sim : int, optional
            Simulate this many draws of this very regression, and use no table.
        rng : int or Generator, optional
            By default a fixed seed.
        n_jobs : int, optional
            The number of joblib workers. It does not change the result.

        Returns
        -------
        BreakUnitRootResults
        """
        refuse_unknown(BreakUnitRoot.fit, unknown)
        if dating is not None:
            _checks.choice("dating", dating, ("hybrid", "sup"))
        options = RankOptions(
            _checks.choice("form", form, FORMS),
            Simulation.read(n_sim, rng, n_jobs),
            dating,
            _noise(noise, dating, ("auto", "classical", "robust")),
        )
        return BreakUnitRootResults._fit(UnitRootAnalysis(self, options))


class BreakCointegration(RankModel):
    """Test the cointegrating rank of several series whose trends break.

    This is Johansen's test with the trend and a ramp at each break restricted to
    the cointegrating relations, and with the constant and the steps left free. One
    unknown date is handled by SC-VECM, which allows the break under the null.

    Parameters
    ----------
    endog : array_like
        A column for each series, evenly spaced. Dates are taken from a pandas index.
    exog : array_like, optional
        Impulse dummies and stationary regressors of the differences, with no constant.
    lags : int, optional
        The number of lagged differences. By default ``ic`` chooses it.
    max_lags : int, optional
        The most that may be chosen; by default 12 (T/100)^(1/4), if there is room.
    ic : {"bic", "aic", "hqic"}
    trend : {"kinked", "curved", "level"}
        A line in each regime; a line, a parabola and a line, with two breaks; or, for
        data with no drift, a constant in each regime, always with impulse dummies.
        "level" with ``n_breaks=0`` has a constant only.
    n_breaks : {0, 1, 2, 3, "unknown"}, optional
        By default as many as the known dates, or else one (two if curved).
        "unknown" gives the F-type statistics for up to ``max_breaks``.
    max_breaks : int
    break_dates, breakpoints : sequence, optional
        Known breaks, as the last label of each old regime or as counts of rows.
    trim : float or int
        The shortest regime of a search, as a fraction or a count.
    grid : sequence of float, optional
        The candidate dates as fractions of the sample, searched whatever the trim.
        By default every date, or twentieths for three breaks.
    seasons : int
        The periods in a year, for centred seasonal dummies.
    impulse : bool
        Whether to dummy out the first ``lags + 1`` rows of each new regime, as
        Johansen, Mosconi and Nielsen (2000) do. Use it if the levels may jump. SC-VECM
        always has these dummies.
    missing : {"raise", "drop"}
        Whether missing values at the ends are refused or left out.

    See Also
    --------
    BreakUnitRoot : One series, with a test that allows a break under the null.

    References
    ----------
    Kunitomo, N. and Sato, S. (1995). Tables of limiting distributions useful for
    testing unit roots and co-integration with multiple structural breaks.
    Discussion paper 95-F-35, University of Tokyo.

    Harris, D., Leybourne, S. J. and Taylor, A. M. R. (2016). Tests of the
    co-integration rank in VAR models in the presence of a possible break in trend at
    an unknown point. Journal of Econometrics 192, 451-467.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from sm_breaks import BreakCointegration
    >>> denmark = sm.datasets.danish_data.load_pandas().data
    >>> series = denmark[["lrm", "lry", "ibo", "ide"]]
    >>> res = BreakCointegration(series, lags=1, n_breaks=0).fit()
    >>> res.trace["statistic"].round(2).tolist()
    [59.51, 26.64, 10.75, 2.13]
    """

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        lags: int | None = None,
        max_lags: int | None = None,
        ic: str = "bic",
        trend: str = "kinked",
        n_breaks: int | str | None = None,
        max_breaks: int = 3,
        break_dates: Any = None,
        breakpoints: Any = None,
        trim: float = 0.15,
        grid: Any = None,
        seasons: int = 0,
        impulse: bool = False,
        missing: str = "raise",
        **unknown: Any,
    ) -> None:
        refuse_unknown(BreakCointegration.__init__, unknown)
        super().__init__(
            read_sample(endog, exog, missing=missing, several=True),
            lags=lags,
            max_lags=max_lags,
            ic=ic,
            trend=trend,
            n_breaks=n_breaks,
            max_breaks=max_breaks,
            break_dates=break_dates,
            breakpoints=breakpoints,
            trim=trim,
            grid=grid,
            seasons=seasons,
            impulse=impulse,
        )

    def fit(
        self,
        *,
        form: str = "lr",
        alpha: float = 0.05,
        dating: str | None = None,
        noise: str | None = None,
        n_sim: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        **unknown: Any,
    ) -> BreakCointegrationResults:
        """Compute the statistics for every null rank. P-values follow on first use.

        Parameters
        ----------
        form : {"lr", "wald", "lm"}
            Each root l counts as n ln(1 + l), n l or n l/(1 + l).
        alpha : float
            The level of the trace tests that select the rank.
        dating : {"sc_vecm", "sup"}, optional
            "sc_vecm", the default for one unknown date, tests each rank at the date
            that fits best under it, or with no break if the Schwarz criterion prefers
            none. By default a break that it drops narrowly is kept if that explains a
            rejection; naming "sc_vecm" gives the published rule. "sup" is Kunitomo and
            Sato's largest statistic over the dates, and the only choice for several.
            It overstates the rank if a trend really breaks.
        noise : {"auto", "classical"}, optional
            "auto" adds dummies for seasons, bridges spikes, and tests a rank again with
            more lags if a moving average could explain its rejection. If ``lags`` is
            given it changes nothing, and warns where these would lower the rank.
            "classical" makes no checks, and is the default if ``dating`` is given.
        n_sim : int, optional
            Simulate this many draws of this very regression, and use no table.
        rng : int or Generator, optional
            By default a fixed seed.
        n_jobs : int, optional
            The number of joblib workers. It does not change the result.

        Returns
        -------
        BreakCointegrationResults
        """
        refuse_unknown(BreakCointegration.fit, unknown)
        if dating is not None:
            _checks.choice("dating", dating, ("sc_vecm", "sup"))
        options = SystemOptions(
            _checks.choice("form", form, FORMS),
            Simulation.read(n_sim, rng, n_jobs),
            dating,
            _noise(noise, dating, ("auto", "classical")),
            _checks.level(alpha),
        )
        return BreakCointegrationResults._fit(SystemAnalysis(self, options))

"""The four tests: MDF-GLS, Zivot-Andrews, Lee-Strazicich and KPSS with breaks."""

from typing import Any

from sm_breaks.base.model import refuse_unknown
from sm_breaks.simulation.settings import Simulation
from sm_breaks.unit_root.analysis import Options, UnitRootAnalysis
from sm_breaks.unit_root.kpss_analysis import KPSSAnalysis
from sm_breaks.unit_root.results import (
    BreakKPSSResults,
    LeeStrazicichResults,
    MDFGLSResults,
    ZivotAndrewsResults,
)
from sm_breaks.unit_root.rules import KINDS, TRIM
from sm_breaks.unit_root.search import (
    GLS_CONSTANTS,
    LEE_STRAZICICH,
    MDF_GLS,
    ZIVOT_ANDREWS,
)
from sm_breaks.unit_root.specification import UnitRootModel


class MDFGLS(UnitRootModel):
    """Test for a unit root around a broken trend: the one to try first.

    The statistic is the smallest Dickey-Fuller t-ratio over the break dates, after
    detrending by GLS. The drift may break under the null too, so a rejection speaks
    against the unit root and not merely for a break. With no break it is DF-GLS.

    Parameters
    ----------
    endog : array_like
        One series in time order, at even intervals.
    kind : {"slope", "both"}
        What breaks: the slope of a continuous trend, or its level and slope.
    n_breaks : int, optional
        From 0 to 3; by default 1, or the number of known breaks.
    break_dates, breakpoints, starts : list, optional
        Known breaks: the last label of each old regime, the number of observations
        before each break, or the first label of each new regime.
    lags : int, optional
        A fixed number of lagged differences. By default ``ic`` chooses at each date.
    max_lags : int, optional
        The most to try; by default floor(12 (T/100)^(1/4)), and at most T/5.
    ic : {"maic", "t", "bic", "aic", "hqic"}
        Ng and Perron's modified AIC; the last lag that is significant at 10%; or an
        information criterion. It is applied to the OLS residuals.
    trim : float or int
        The shortest first and last regime, as a fraction of the sample or a count.
    gap : int, optional
        The fewest observations between two breaks; by default the same as ``trim``.
    missing : {"raise", "drop"}
        Missing values can be dropped only at the ends.

    References
    ----------
    Harvey, Leybourne and Taylor (2013), Journal of Econometrics 177, 265-284.

    Examples
    --------
    >>> import numpy as np
    >>> import statsmodels.api as sm
    >>> from sm_breaks import MDFGLS
    >>> gdp = np.log(sm.datasets.macrodata.load_pandas().data["realgdp"])
    >>> res = MDFGLS(gdp).fit()
    >>> round(res.statistic, 2), res.pvalue > 0.05
    (-2.82, True)
    """

    _test, _kinds = MDF_GLS, KINDS[MDF_GLS]

    def __init__(
        self,
        endog: Any,
        *,
        kind: str = "slope",
        n_breaks: int | None = None,
        break_dates: Any = None,
        breakpoints: Any = None,
        starts: Any = None,
        lags: int | None = None,
        max_lags: int | None = None,
        ic: str = "maic",
        trim: float = TRIM,
        gap: int | None = None,
        missing: str = "raise",
        **kwargs: Any,
    ) -> None:
        refuse_unknown(MDFGLS.__init__, kwargs)
        known = break_dates, breakpoints, starts
        self._specify(
            endog, kind, n_breaks, known, lags, max_lags, ic, trim, gap, missing
        )
        if self.n_breaks >= len(GLS_CONSTANTS):
            raise ValueError(
                f"MDFGLS allows at most {len(GLS_CONSTANTS) - 1} breaks; got "
                f"{self.n_breaks}. ZivotAndrews takes any number of known dates."
            )

    def fit(
        self,
        *,
        n_sim: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        **kwargs: Any,
    ) -> MDFGLSResults:
        """Search the dates, and find the p-value for this sample size.

        Parameters
        ----------
        n_sim : int, optional
            Simulate this many random walks. By default a shipped table serves the
            default settings, and other settings get 999 to 9,999 draws.
        rng : int or Generator, optional
            For the simulation; by default a fixed seed.
        n_jobs : int, optional
            Workers, or -1 for every core. The results do not depend on it.
        """
        refuse_unknown(MDFGLS.fit, kwargs)
        options = Options(Simulation.read(n_sim, rng, n_jobs))
        return MDFGLSResults._fit(UnitRootAnalysis(self, options))


class ZivotAndrews(UnitRootModel):
    """Test a unit root with no break against stationarity around a broken trend.

    The statistic is the smallest augmented Dickey-Fuller t-ratio over the break dates.
    With two breaks this is Lumsdaine and Papell's test. At known dates it is Perron's,
    whose null may break too. A search rejects too often if the series has both a unit
    root and a break: `MDFGLS` does not.

    Parameters
    ----------
    endog : array_like
        One series in time order, at even intervals.
    kind : {"both", "level", "slope"}
        What breaks: the papers' models C, A and B.
    n_breaks, break_dates, breakpoints, starts, trim, gap, missing
        As in `MDFGLS`.
    lags, max_lags, ic
        As in `MDFGLS`, but by default the last significant lag of at most 8.

    References
    ----------
    Perron (1989), Econometrica 57, 1361-1401. Zivot and Andrews (1992), Journal of
    Business and Economic Statistics 10, 251-270. Lumsdaine and Papell (1997), Review
    of Economics and Statistics 79, 212-218.

    Examples
    --------
    >>> import numpy as np
    >>> import statsmodels.api as sm
    >>> from sm_breaks import ZivotAndrews
    >>> gdp = np.log(sm.datasets.macrodata.load_pandas().data["realgdp"])
    >>> res = ZivotAndrews(gdp, kind="level", lags=2).fit()
    >>> round(res.statistic, 2), res.pvalue > 0.05
    (-2.71, True)
    """

    _test, _kinds = ZIVOT_ANDREWS, KINDS[ZIVOT_ANDREWS]

    def __init__(
        self,
        endog: Any,
        *,
        kind: str = "both",
        n_breaks: int | None = None,
        break_dates: Any = None,
        breakpoints: Any = None,
        starts: Any = None,
        lags: int | None = None,
        max_lags: int | None = None,
        ic: str = "t",
        trim: float = TRIM,
        gap: int | None = None,
        missing: str = "raise",
        **kwargs: Any,
    ) -> None:
        refuse_unknown(ZivotAndrews.__init__, kwargs)
        known = break_dates, breakpoints, starts
        self._specify(
            endog, kind, n_breaks, known, lags, max_lags, ic, trim, gap, missing
        )

    def fit(
        self,
        *,
        n_sim: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        **kwargs: Any,
    ) -> ZivotAndrewsResults:
        """Search the dates and find the p-value; the options are `MDFGLS.fit`'s."""
        refuse_unknown(ZivotAndrews.fit, kwargs)
        options = Options(Simulation.read(n_sim, rng, n_jobs))
        return ZivotAndrewsResults._fit(UnitRootAnalysis(self, options))


class LeeStrazicich(UnitRootModel):
    """The minimum LM test for a unit root around a broken trend.

    The trend is estimated from the differences, as under the null, and the statistic
    is the smallest t-ratio over the break dates. With no break it is Schmidt and
    Phillips' test. The authors' own search has ``trim=0.1``, and ``gap=2`` for "level"
    or 3 for "both".

    Parameters
    ----------
    endog : array_like
        One series in time order, at even intervals.
    kind : {"both", "level"}
        What breaks: the papers' models C and A.
    n_breaks, break_dates, breakpoints, starts, trim, gap, missing
        As in `MDFGLS`.
    lags, max_lags, ic
        As in `MDFGLS`, but by default the last significant lag of at most 8.

    References
    ----------
    Lee and Strazicich (2003), Review of Economics and Statistics 85, 1082-1089, and
    (2013), Economics Bulletin 33, 2483-2492.

    Examples
    --------
    >>> import numpy as np
    >>> import statsmodels.api as sm
    >>> from sm_breaks import LeeStrazicich
    >>> gdp = np.log(sm.datasets.macrodata.load_pandas().data["realgdp"])
    >>> res = LeeStrazicich(gdp, lags=2).fit()
    >>> round(res.statistic, 2), res.pvalue > 0.05
    (-3.39, True)
    """

    _test, _kinds = LEE_STRAZICICH, KINDS[LEE_STRAZICICH]

    def __init__(
        self,
        endog: Any,
        *,
        kind: str = "both",
        n_breaks: int | None = None,
        break_dates: Any = None,
        breakpoints: Any = None,
        starts: Any = None,
        lags: int | None = None,
        max_lags: int | None = None,
        ic: str = "t",
        trim: float = TRIM,
        gap: int | None = None,
        missing: str = "raise",
        **kwargs: Any,
    ) -> None:
        refuse_unknown(LeeStrazicich.__init__, kwargs)
        known = break_dates, breakpoints, starts
        self._specify(
            endog, kind, n_breaks, known, lags, max_lags, ic, trim, gap, missing
        )

    def fit(
        self,
        *,
        n_sim: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        **kwargs: Any,
    ) -> LeeStrazicichResults:
        """Search the dates and find the p-value; the options are `MDFGLS.fit`'s."""
        refuse_unknown(LeeStrazicich.fit, kwargs)
        options = Options(Simulation.read(n_sim, rng, n_jobs))
        return LeeStrazicichResults._fit(UnitRootAnalysis(self, options))


class BreakKPSS(UnitRootModel):
    """Test stationarity around a broken trend against a unit root.

    The null is the reverse of the other tests', and large values reject. Unknown
    dates are those of the best least-squares fit. The test has little power, so a
    failure to reject is weak evidence.

    Parameters
    ----------
    endog : array_like
        One series in time order, at even intervals.
    kind : {"both", "level", "slope", "mean"}
        What breaks. "mean" is a level shift in a series with no trend.
    n_breaks, break_dates, breakpoints, starts, trim, gap, missing
        As in `MDFGLS`.
    lags : int, optional
        A fixed number of autocovariances in the Bartlett long-run variance.
    max_lags : int, optional
        A cap on the number that ``ic`` chooses.
    ic : {"andrews"}
        Andrews' AR(1) rule, with the root capped at 0.8 as Kurozumi proposed.

    References
    ----------
    Kurozumi (2002), Journal of Econometrics 108, 63-99. Carrion-i-Silvestre and Sanso
    (2007), Spanish Economic Review 9, 105-127.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from sm_breaks import BreakKPSS
    >>> nile = sm.datasets.nile.load_pandas().data.set_index("year")
    >>> res = BreakKPSS(nile, kind="mean").fit()
    >>> int(res.break_dates[0]), res.pvalue > 0.05
    (1898, True)
    """

    _test, _kinds = "kpss", ("both", "level", "slope", "mean")
    _criteria = ("andrews",)

    def __init__(
        self,
        endog: Any,
        *,
        kind: str = "both",
        n_breaks: int | None = None,
        break_dates: Any = None,
        breakpoints: Any = None,
        starts: Any = None,
        lags: int | None = None,
        max_lags: int | None = None,
        ic: str = "andrews",
        trim: float = TRIM,
        gap: int | None = None,
        missing: str = "raise",
        **kwargs: Any,
    ) -> None:
        refuse_unknown(BreakKPSS.__init__, kwargs)
        known = break_dates, breakpoints, starts
        self._specify(
            endog, kind, n_breaks, known, lags, max_lags, ic, trim, gap, missing
        )

    @property
    def _usual_max_lags(self) -> int:
        return self._room_for_lags

    def fit(
        self,
        *,
        n_sim: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        **kwargs: Any,
    ) -> BreakKPSSResults:
        """Date the breaks and simulate the p-value; the options are `MDFGLS.fit`'s."""
        refuse_unknown(BreakKPSS.fit, kwargs)
        options = Options(Simulation.read(n_sim, rng, n_jobs))
        return BreakKPSSResults._fit(KPSSAnalysis(self, options))

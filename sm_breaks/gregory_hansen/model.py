"""The Gregory-Hansen test for cointegration with breaks in the relation."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.model import refuse_unknown
from sm_breaks.data.sample import known_breakpoints, read_sample
from sm_breaks.gregory_hansen.analysis import Options, RelationAnalysis
from sm_breaks.gregory_hansen.relation import MODELS, Relation
from sm_breaks.gregory_hansen.results import GregoryHansenResults
from sm_breaks.gregory_hansen.specification import RelationModel, without_constant
from sm_breaks.gregory_hansen.statistics import TRIM
from sm_breaks.numerics.lags import DICKEY_FULLER_RULES
from sm_breaks.simulation.settings import Simulation

if TYPE_CHECKING:
    from typing_extensions import Self


class GregoryHansen(RelationModel):
    """Test for no cointegration, against one relation that may break.

    The series is regressed on the others at every set of dates, and each statistic is
    the strongest evidence against a unit root in the residuals. The null has no break.

    Parameters
    ----------
    endog : array_like
        One integrated series, evenly spaced. Dates are taken from a pandas index.
    exog : array_like
        The other integrated series, not cointegrated among themselves. A constant
        column is dropped, as the model has its own.
    model : {"C/S", "C", "C/T", "C/S/T"}
        "C" shifts the constant, and "C/T" adds a trend that does not break. "C/S"
        shifts the slopes as well, and "C/S/T" has a trend that breaks with them.
    n_breaks : {0, 1, 2}
        With two this is Hatemi-J's test, and with none Engle and Granger's.
    break_dates, breakpoints, starts : sequence, optional
        Known breaks, in place of ``n_breaks``: as the last label of each old regime, as
        counts of rows, or as the first label of each new regime.
    lags : int, optional
        The ADF's lagged differences. By default ``ic`` chooses them at each date.
    max_lags : int, optional
        The most that may be chosen; by default 8.
    ic : {"t", "maic", "bic", "aic", "hqic"}
        "t" keeps the longest lag that is significant at 10%.
    trim : float or int
        The shortest regime, as a fraction or a count. The default grows in a sample too
        short for it.
    missing : {"raise", "drop"}
        Whether missing values at the ends are refused or left out.

    See Also
    --------
    BreakCointegration : The number of relations, in series whose trends break.

    References
    ----------
    Gregory, A. W. and Hansen, B. E. (1996). Residual-based tests for cointegration in
    models with regime shifts. Journal of Econometrics 70, 99-126.

    Hatemi-J, A. (2008). Tests for cointegration with two unknown regime shifts with an
    application to financial market integration. Empirical Economics 35, 497-505.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from sm_breaks import GregoryHansen
    >>> denmark = sm.datasets.danish_data.load_pandas().data
    >>> res = GregoryHansen.from_formula("lrm ~ lry + ibo", denmark).fit()
    >>> round(res.tests["zt"].statistic, 2), res.pvalue > 0.05
    (-4.35, True)
    """

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        model: str = "C/S",
        n_breaks: int = 1,
        break_dates: Any = None,
        breakpoints: Any = None,
        starts: Any = None,
        lags: int | None = None,
        max_lags: int | None = None,
        ic: str = "t",
        trim: float = TRIM,
        missing: str = "raise",
        **unknown: Any,
    ) -> None:
        refuse_unknown(GregoryHansen.__init__, unknown)
        sample = without_constant(read_sample(endog, exog, missing=missing))
        model = _checks.choice("model", model, MODELS)
        least = Relation(model, len(sample.exog_names), sample.nobs).n_breaking + 1
        known = known_breakpoints(sample.index, break_dates, breakpoints, least, starts)
        # Known dates overrule the default count, and must agree with any other.
        count = None if n_breaks in (None, 1) else _checks.count("n_breaks", n_breaks)
        if lags is not None and max_lags is not None:
            raise ValueError(
                "Give lags (a fixed number) or max_lags (the most to try), not both."
            )
        trim = _checks.trim_setting(trim)
        if trim == TRIM and _checks.shortest_regime(trim, sample.nobs) < least:
            trim = least
        super().__init__(
            sample,
            model=model,
            n_breaks=_checks.breaks_setting(count, known, 1, ()),
            breakpoints=known or None,
            lags=_checks.optional_count("lags", lags),
            max_lags=_checks.optional_count("max_lags", max_lags),
            ic=_checks.choice("ic", ic, DICKEY_FULLER_RULES),
            trim=trim,
        )
        self._check()

    @classmethod
    def _from_frames(
        cls, endog: pd.Series, exog: pd.DataFrame, **kwargs: Any
    ) -> "Self":
        return cls(endog, exog, **kwargs)

    def fit(
        self,
        *,
        n_sim: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        **unknown: Any,
    ) -> GregoryHansenResults:
        """Search the dates. A p-value that needs a simulation follows on first use.

        Parameters
        ----------
        n_sim : int, optional
            Simulate this many draws of this very search, and use no table.
        rng : int or Generator, optional
            By default a fixed seed.
        n_jobs : int, optional
            The number of joblib workers. It does not change the result.

        Returns
        -------
        GregoryHansenResults
        """
        refuse_unknown(GregoryHansen.fit, unknown)
        options = Options(Simulation.read(n_sim, rng, n_jobs))
        return GregoryHansenResults._fit(RelationAnalysis(self, options))

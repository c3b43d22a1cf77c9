"""The model of breaks in variance, and the options of a fit."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from sm_breaks import _checks
from sm_breaks.base.analysis import fit_scaled
from sm_breaks.base.formula import INTERCEPT
from sm_breaks.base.model import BreakModel, refuse_unknown
from sm_breaks.data.sample import known_breakpoints, read_sample
from sm_breaks.numerics.exact import is_exact
from sm_breaks.regression.model import BaiPerron
from sm_breaks.simulation.settings import Simulation
from sm_breaks.variance.analysis import METHODS, VarianceAnalysis, VarianceOptions
from sm_breaks.variance.results import VarianceBreaksResults

if TYPE_CHECKING:
    from typing_extensions import Self

_FEWEST_RESIDUALS, _SHORTEST_REGIME = 20, 3


class VarianceBreaks(BreakModel):
    """Breaks in the variance of a series, or of a regression's errors.

    ::

        y[t] = c + x[t]'beta + sum_k phi_k y[t-k] + sigma_j u[t],    b_(j-1) < t <= b_j

    The mean is fitted by OLS, and does not break. Pass growth rates or returns, not
    trending levels.

    Parameters
    ----------
    endog : array_like
        The series. It may have gaps if there are no lags.
    exog : array_like, optional
        Regressors for the mean.
    lags : int
        Lags of the series in the mean. Dates and breakpoints still refer to the rows
        of ``endog``.
    intercept : bool
        Whether the mean has one. Without it, and with no regressors or lags, the
        series is taken about zero. In a formula, write ``"y ~ 0"``.
    n_breaks : int or "sequential", optional
        By default as many as were given, or else added while a test rejects.
    max_breaks : int
        The most breaks searched for. Up to 5, it shrinks to what fits.
    break_dates : label or list of labels, optional
        Known breaks, each as the last observation of the old regime.
    breakpoints : int or list of int, optional
        Known breaks, each as the number of observations before it.
    trim : float or int
        The shortest regime, as a share of the residuals or as a count.
    missing : {"raise", "drop"}
        "drop" leaves out incomplete rows.

    References
    ----------
    McConnell and Perez-Quiros (2000) for shifts in the absolute residuals; Inclan and
    Tiao (1994) and Sanso, Arago and Carrion (2004) for the sums of squares.

    Examples
    --------
    >>> import numpy as np, pandas as pd, statsmodels.api as sm
    >>> from sm_breaks import VarianceBreaks
    >>> gdp = sm.datasets.macrodata.load_pandas().data["realgdp"]
    >>> gdp.index = pd.period_range("1959Q1", periods=len(gdp), freq="Q")
    >>> results = VarianceBreaks(400 * np.log(gdp).diff().dropna(), lags=1).fit()
    >>> str(results.break_dates[0]), results.regimes["std"].round(2).tolist()
    ('1984Q1', [4.1, 2.04])
    """

    lags: int
    intercept: bool
    n_breaks: int | str
    max_breaks: int
    breakpoints: list[int] | None
    trim: int | float

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        lags: int = 0,
        intercept: bool = True,
        n_breaks: int | str | None = None,
        max_breaks: int = 5,
        break_dates: Any = None,
        breakpoints: Any = None,
        trim: float = 0.15,
        missing: str = "raise",
        **unknown: Any,
    ) -> None:
        refuse_unknown(VarianceBreaks.__init__, unknown)
        self.lags = lags = _checks.count("lags", lags)
        self.intercept = _checks.flag("intercept", intercept)
        trim = _checks.trim_setting(trim)
        self._sample = sample = read_sample(endog, exog, missing=missing, gaps=not lags)
        needed = _FEWEST_RESIDUALS + 2 * lags + len(sample.exog_names)
        if sample.nobs < needed:
            raise ValueError(
                f"The sample is too short: {sample.nobs} observations, and a break in "
                f"variance needs {needed} with these lags and regressors."
            )
        self._check_residuals()
        known = known_breakpoints(
            sample.index, break_dates, breakpoints, _SHORTEST_REGIME
        )
        if known and known[0] < lags + _SHORTEST_REGIME:
            raise ValueError(
                f"With {lags} lag(s), the earliest possible break is after "
                f"{sample.label(lags + _SHORTEST_REGIME - 1)}."
            )
        n_breaks = _checks.breaks_setting(n_breaks, known, "sequential", ["sequential"])
        if not known:
            if _checks.shortest_regime(trim, len(self._residuals)) < _SHORTEST_REGIME:
                raise ValueError(
                    f"trim={trim} leaves regimes too short for a variance. The "
                    f"smallest trim that works is {_SHORTEST_REGIME}."
                )
            # The search is Bai and Perron's, and so are the limits on its settings.
            max_breaks = BaiPerron(
                np.abs(self._residuals),
                n_breaks=n_breaks,
                max_breaks=max_breaks,
                trim=trim,
            ).max_breaks
        super().__init__(
            sample,
            lags=lags,
            intercept=self.intercept,
            n_breaks=n_breaks,
            max_breaks=max_breaks,
            breakpoints=known or None,
            trim=trim,
        )

    @classmethod
    def _from_frames(
        cls, endog: pd.Series, exog: pd.DataFrame, **kwargs: Any
    ) -> "Self":
        kwargs.setdefault("intercept", INTERCEPT in exog)
        return cls(endog, exog.drop(columns=INTERCEPT, errors="ignore"), **kwargs)

    @cached_property
    def _residuals(self) -> np.ndarray:
        sample, lags = self._sample, self.lags
        series = sample.endog
        earlier = [series[lags - k : len(series) - k] for k in range(1, lags + 1)]
        columns = np.column_stack([sample.exog[lags:], *earlier, series[lags:]])
        if self.intercept:
            columns = columns[:, np.r_[np.ptp(columns[:, :-1], axis=0) > 0, True]]
            columns = columns - columns.mean(axis=0)
        design, response = columns[:, :-1], columns[:, -1]
        if not design.shape[1]:
            return response
        return response - design @ fit_scaled(OLS(response, design, hasconst=False))

    def _check_residuals(self) -> None:
        name, sizes = self._sample.name, np.abs(self._residuals)
        if is_exact(self._residuals, self._sample.endog):
            raise ValueError(
                f"The lags and regressors fit {name!r} exactly, so it has no variance "
                "left to break. Check that it is not among them."
            )
        if is_exact(sizes - sizes.mean(), self._residuals):
            raise ValueError(
                f"Every residual of {name!r} has the same size, so its variance is "
                "constant and there is nothing to test. For a step in the level, use "
                "BaiPerron."
            )

    def fit(
        self,
        *,
        method: str = "absolute",
        cov_type: str = "nonrobust",
        alpha: float = 0.05,
        n_sim: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        **unknown: Any,
    ) -> VarianceBreaksResults:
        """Test for breaks in variance, choose their number, and date them.

        Parameters
        ----------
        method : {"absolute", "icss", "kappa1", "kappa2"}
            "absolute" dates shifts in the mean of the absolute residuals, and counts
            them by a test that allows for fat tails and volatility clustering. The
            others are the published ICSS search, with Inclan and Tiao's statistic or
            one of the kappas; it has no trimming, and chooses its own number.
        cov_type : str
            `BaiPerron`'s, such as "HAC", for the published tests "udmax", "sup_wald"
            and "chow" and for Bai's interval. The headline does not depend on it.
        alpha : float
            The level of each test in the search.
        n_sim : int, optional
            Draws to simulate, in place of the tables.
        rng : int or Generator, optional
            Without one, a fixed seed is used.
        n_jobs : int, optional
            Workers for simulations. The results do not depend on it.

        Returns
        -------
        VarianceBreaksResults
        """
        refuse_unknown(VarianceBreaks.fit, unknown)
        method = _checks.choice("method", method, METHODS)
        if method != "absolute" and self.n_breaks != "sequential":
            raise ValueError(
                f"method={method!r} finds its own number of breaks and their dates. "
                "Leave out n_breaks and known dates, or use method='absolute'."
            )
        options = VarianceOptions(
            method, cov_type, _checks.level(alpha), Simulation.read(n_sim, rng, n_jobs)
        )
        return VarianceBreaksResults._fit(VarianceAnalysis(self, options))

"""The model of multiple breaks in a regression, and the options of a fit."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.model import BreakModel, refuse_unknown
from sm_breaks.data.sample import known_breakpoints, read_sample
from sm_breaks.regression.analysis import BaiPerronAnalysis, Options
from sm_breaks.regression.covariance import Covariance, read_covariance
from sm_breaks.regression.design import Design, breaks_to_search, check_trim
from sm_breaks.regression.null import PVALUES, USUAL_MAX_BREAKS
from sm_breaks.regression.results import BaiPerronResults
from sm_breaks.simulation.settings import Simulation

RULES = ("sequential", "bic", "lwz")


def _known_breaks(
    design: Design, break_dates: Any, breakpoints: Any, starts: Any
) -> list[int] | None:
    given, q = design.given, len(design.sample.exog_names)
    known = known_breakpoints(given.index, break_dates, breakpoints, q, starts)
    if known and known[0] < design.n_lags + q:
        raise ValueError(
            f"The break after {given.label(known[0] - 1)} leaves too few observations "
            f"before it for lags={design.n_lags}. The earliest that works follows "
            f"{given.label(design.n_lags + q - 1)}."
        )
    return known


class BaiPerron(BreakModel):
    """A linear regression whose coefficients may break several times.

    ::

        y[t] = x[t]'delta_j + z[t]'beta + u[t],    b_(j-1) < t <= b_j

    The dates minimise the sum of squared residuals. The errors must be stationary:
    for a series that may have a unit root, use `BrokenTrend`.

    Parameters
    ----------
    endog : array_like
        The dependent variable. Without ``lags``, the sample may have gaps.
    exog : array_like, optional
        The regressors whose coefficients break. As in OLS, no constant is added.
        Without them, the model is one of shifts in the mean.
    exog_fixed : array_like, optional
        Regressors whose coefficients do not break. In `from_formula` they are
        ``fixed="x2 + x3"``, and ``fixed="1"`` holds the intercept.
    n_breaks : int or {"sequential", "bic", "lwz"}, optional
        The number of breaks, or the rule that chooses it. By default, as many as were
        given, or else "sequential": UDmax for the first, supF(l+1|l) for each further.
    max_breaks : int
        The most breaks searched for. Up to 5, it shrinks to what fits, and it grows
        to ``n_breaks``. The default shrinks to 3 for a trim of 0.2, and 2 for 0.25.
    break_dates : label or list of labels, optional
        Known breaks, each as the last observation of the old regime.
    breakpoints : int or list of int, optional
        Known breaks, each as the number of observations before it.
    starts : label or list of labels, optional
        Known breaks, each as the first observation of the new regime.
    lags : int
        Lags of ``endog`` to add, as "y.L1", ... Their coefficients break, and forecasts
        are recursive. The first rows only supply lags, but ``breakpoints`` counts them.
    seasons : int
        The period of seasonal terms to add, such as 12. Their coefficients are fixed.
    weights : array_like, optional
        As in WLS: the inverse of each observation's variance, up to a factor.
    trim : float or int
        The shortest regime, as a share of the sample or as a count.
    missing : {"raise", "drop"}
        "drop" leaves out incomplete rows.

    References
    ----------
    Bai and Perron (1998, 2003) for the dates and tests; Bai (1997) and Elliott and
    Mueller (2007) for the confidence sets.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from sm_breaks import BaiPerron
    >>> nile = sm.datasets.nile.load_pandas().data.set_index("year")
    >>> results = BaiPerron.from_formula("volume ~ 1", nile).fit()
    >>> int(results.break_dates[0]), round(results.tests["sup_wald"].statistic, 2)
    (1898, 75.93)
    """

    n_breaks: int | str
    max_breaks: int
    breakpoints: list[int] | None
    trim: int | float
    lags: int = 0
    seasons: int = 0

    _takes_fixed = True

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        exog_fixed: Any = None,
        n_breaks: int | str | None = None,
        max_breaks: int = USUAL_MAX_BREAKS,
        break_dates: Any = None,
        breakpoints: Any = None,
        starts: Any = None,
        lags: int = 0,
        seasons: int = 0,
        weights: Any = None,
        trim: float = 0.15,
        missing: str = "raise",
        **unknown: Any,
    ) -> None:
        refuse_unknown(BaiPerron.__init__, unknown)
        trim = _checks.trim_setting(trim)
        max_breaks = _checks.count("max_breaks", max_breaks, 1)
        lags, seasons = _checks.count("lags", lags), _checks.count("seasons", seasons)
        sample = read_sample(
            endog, exog, exog_fixed, missing=missing, gaps=not lags, weights=weights
        )
        if exog is None:
            sample = replace(
                sample, exog=np.ones((sample.nobs, 1)), exog_names=["const"]
            )
        design = Design.checked(sample, lags, seasons)
        known = _known_breaks(design, break_dates, breakpoints, starts)
        n_breaks = _checks.breaks_setting(n_breaks, known, "sequential", RULES)
        if not known:
            max_breaks = breaks_to_search(design.sample, n_breaks, max_breaks, trim)
        super().__init__(
            sample,
            n_breaks=n_breaks,
            max_breaks=max_breaks,
            breakpoints=known or None,
            trim=trim,
            lags=lags,
            seasons=seasons,
        )
        self._design = design
        self._check_room(Covariance())
        if design.is_exact(design.data.rows[-1]):
            raise ValueError(
                f"The regressors fit {sample.name!r} exactly: it has no noise and no "
                "break. Check that it is not among them."
            )

    @classmethod
    def _from_frames(
        cls, endog: pd.Series, exog: pd.DataFrame, **kwargs: Any
    ) -> "BaiPerron":
        return cls(endog, exog, **kwargs)

    @cached_property
    def _design(self) -> Design:
        return Design(self._sample, self.lags, self.seasons)

    def _with_breaks(self, n_breaks: Any) -> "BaiPerron":
        """The same data with another number of breaks, at unknown dates."""
        n_breaks = _checks.count_or_choice("n_breaks", n_breaks, RULES)
        sample, most = self._design.sample, self.max_breaks
        if self.breakpoints or (isinstance(n_breaks, int) and n_breaks > most):
            most = breaks_to_search(sample, n_breaks, most, self.trim)
        changes = {"n_breaks": n_breaks, "max_breaks": most, "breakpoints": None}
        other = type(self).__new__(type(self))
        other.__dict__ = {
            **vars(self),
            **changes,
            "_settings": self._settings | changes,
        }
        return other

    def _check_room(self, cov: Covariance) -> None:
        """Refuse regimes too short for this covariance estimator."""
        data = self._design.data
        nobs, q, p = data.nobs, data.q, data.p
        least, known = cov.shortest_regime(q), self.breakpoints
        reason = f"{cov.describe()} on {q} coefficient(s)"
        if not known:
            check_trim(self.trim, nobs, least, reason)
        elif (
            cov.robust
            and (shortest := min(np.diff([self.lags, *known, self._sample.nobs])))
            < least
        ):
            raise ValueError(
                f"The known breaks leave a regime of {shortest} observation(s), and "
                f"{reason} needs {least}. Move them, or use cov_type='nonrobust'."
            )
        count = len(known) if known else self.max_breaks
        if nobs < cov.least_nobs(q, p, count):
            most = sum(nobs >= cov.least_nobs(q, p, k) for k in range(1, count))
            raise ValueError(
                f"{count} break(s) are too many for {nobs} observations with {reason} "
                f"and {p} fixed. The largest number that works is {most}."
            )

    def fit(
        self,
        *,
        cov_type: str = "auto",
        cov_kwds: dict[str, Any] | None = None,
        alpha: float = 0.05,
        pvalue: str = "table",
        n_sim: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        **unknown: Any,
    ) -> BaiPerronResults:
        """Date the breaks, choose their number, and fit the regression.

        Other tests, and confidence sets, are computed when they are first used.

        Parameters
        ----------
        cov_type : {"auto", "nonrobust", "HC0", "HC1", "HC2", "HC3", "HAC"}
            For the tests, the confidence sets and the coefficients alike. "auto" is
            classical if the residuals show no serial correlation and no changing
            variance, and otherwise allows for both. Any other choice gives Bai and
            Perron's statistics and Bai's intervals. "HAC" is by default theirs:
            quadratic spectral, prewhitened, with Andrews' bandwidth, regime by regime.
        cov_kwds : dict, optional
            For "HAC". ``maxlags``, with ``kernel`` and ``use_correction``, gives
            statsmodels' estimator. ``prewhiten=False`` alters the default one.
        alpha : float
            The level of each sequential test, and of WDmax's weights.
        pvalue : {"table", "asymptotic", "bootstrap"}
            "table" is for this sample size, and simulates where no table covers the
            case. "asymptotic" gives Bai and Perron's procedure as published, with their
            limits. "bootstrap" holds the regressors fixed, and suits trending or
            fat-tailed ones and small samples. With these two, "auto" is "nonrobust".
        n_sim : int, optional
            Draws to simulate, in place of the tables. By default 9,999, falling to
            999 where they are costly.
        rng : int or Generator, optional
            Without one, a fixed seed is used.
        n_jobs : int, optional
            Workers for simulations. The results do not depend on it.

        Returns
        -------
        BaiPerronResults
        """
        refuse_unknown(BaiPerron.fit, unknown)
        cov = read_covariance(cov_type, cov_kwds, self._design.data.nobs)
        pvalue = _checks.choice("pvalue", pvalue, PVALUES)
        is_auto = cov_type == "auto" and pvalue == "table"
        options = Options(
            "auto" if is_auto else cov.cov_type,
            cov.keywords(),
            _checks.level(alpha),
            pvalue,
            Simulation.read(n_sim, rng, n_jobs),
        )
        self._check_room(cov)
        return BaiPerronResults._fit(BaiPerronAnalysis(self, options))

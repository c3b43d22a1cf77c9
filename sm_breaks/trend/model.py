"""The broken-trend model: its specification, and the options of a fit."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.formula import INTERCEPT
from sm_breaks.base.model import BreakModel, refuse_unknown
from sm_breaks.data.index import locate
from sm_breaks.data.sample import (
    Sample,
    as_floats,
    check_names,
    first_redundant,
    known_breakpoints,
    read_sample,
)
from sm_breaks.data.seasons import season_columns
from sm_breaks.numerics.dating import RHO_GRID
from sm_breaks.numerics.exact import is_exact
from sm_breaks.numerics.terms import TERMS, stable_rows, term_names, with_breaks
from sm_breaks.simulation.settings import Simulation
from sm_breaks.trend.analysis import TrendAnalysis
from sm_breaks.trend.classical import regime_gap
from sm_breaks.trend.noise import detrended
from sm_breaks.trend.null import SHORTEST_SAMPLE
from sm_breaks.trend.options import NOISES, TrendOptions
from sm_breaks.trend.perron_yabu import candidate_range, most_lags
from sm_breaks.trend.results import BrokenTrendResults

if TYPE_CHECKING:
    from typing_extensions import Self

_DEFAULT_MAX_BREAKS = 5
_SPARE_ROWS = 4
_PVALUES = ("table", "asymptotic", "bootstrap")
_METHOD_GRIDS = {
    "hybrid": RHO_GRID,
    "levels": (0.0,),
    "differences": (1.0,),
    "ar": (0.0,),
}


class _Default(str):
    """A default that can be told from the same word given by the user."""


def _seasons_setting(seasons: Any, sample: Sample) -> int | str:
    seasons = _checks.count_or_choice(
        "seasons", 0 if seasons is None else seasons, ["auto"]
    )
    if isinstance(seasons, str) or seasons < 2:
        return seasons if seasons != 1 else 0
    least = (
        SHORTEST_SAMPLE
        + len(sample.exog_names)
        + len(season_columns(sample, seasons)[0])
    )
    if sample.nobs < least:
        raise ValueError(
            f"seasons={seasons} needs at least {least} observations; got "
            f"{sample.nobs}. Use a longer sample, or seasons=0."
        )
    return seasons


def _check_design(sample: Sample, kind: str, known: list[int] | None) -> None:
    nobs, names = sample.nobs, sample.exog_names
    if nobs < SHORTEST_SAMPLE + len(names):
        raise ValueError(
            f"The sample is too short: {nobs} observations, and a broken trend with "
            f"{len(names)} regressor(s) needs at least {SHORTEST_SAMPLE + len(names)}."
        )
    stable = stable_rows(nobs, sample.exog)
    if sample.positions is not None:
        stable[1] = sample.positions / sample.positions[-1] - 0.5
    if names:
        # Compared uncentred, so that a constant column is not left as rounding error.
        trend = with_breaks(stable[:2], known or [], kind)
        redundant = first_redundant(np.column_stack([trend.T, sample.exog]), 1e-13)
        if redundant is not None:
            raise ValueError(
                f"The regressor {names[redundant - len(trend)]!r} is a combination of "
                "the constant, the trend, any known breaks and the regressors before "
                "it. Leave it out: the model adds its own constant and trend."
            )
        check_names(names, {"const", "trend", *term_names(kind, min(nobs, 1000))})
    if is_exact(detrended(sample.endog, stable), sample.endog):
        raise ValueError(
            f"{sample.name!r} lies exactly on a straight line"
            f"{' plus its regressors' if names else ''}: it has no noise and no break. "
            "Pass a series that varies around its trend."
        )


def _room_for_breaks(sample: Sample, kind: str, trim: int | float) -> tuple[int, int]:
    """How many breaks the trim allows, and how many the degrees of freedom do."""
    nobs, n_dates = sample.nobs, len(candidate_range(kind, trim, sample.nobs))
    if n_dates == 0:
        raise ValueError(
            f"trim={trim} leaves no date to try in {nobs} observations. The largest "
            f"that works is {nobs // 2}."
        )
    spare = nobs - 2 - len(sample.exog_names) - _SPARE_ROWS
    return (n_dates - 1) // regime_gap(trim, nobs) + 1, spare // len(TERMS[kind])


class BrokenTrend(BreakModel):
    """A linear trend that may break, in noise that may have a unit root.

    ::

        y[t] = a + c t + sum_i (l_i 1(t > b_i) + s_i max(t - b_i, 0))
               + x[t]'beta + u[t]

    Parameters
    ----------
    endog : array_like
        A series on an even time grid, which may have gaps; daily data run in
        trading time.
    exog : array_like, optional
        Regressors whose coefficients do not break. The constant and the trend are
        added for you.
    kind : {"both", "level", "slope", "auto"}
        What changes at a break. "slope" keeps the trend joined, and "auto" takes the
        kind with the most evidence.
    n_breaks : int or "sequential", optional
        "sequential" lets Kejriwal and Perron's tests choose. By default, as many as
        were given, or else one.
    max_breaks : int
        The most that "sequential" may choose. Up to 5, it shrinks to what fits.
    break_dates : label or list of labels, optional
        Known breaks, each as the last observation of the old regime.
    breakpoints : int or list of int, optional
        Known breaks, each as the number of observations before it.
    trim : float or int
        The shortest regime, as a share of the sample or as a count.
    missing : {"raise", "drop"}
        "drop" leaves out the rows with missing values. Time runs on across the gaps,
        and nothing is interpolated.
    seasons : "auto" or int
        The period of a seasonal pattern, or 0 for none. "auto" tests for those that
        the dates suggest, and adds what ``exog`` does not cover.
    starts : label or list of labels, optional
        Known breaks, each as the first observation of the new regime.
    weights : array_like, optional
        As in WLS: each row's shock has a variance proportional to one over its weight.

    References
    ----------
    Harvey and Leybourne (2014) for the dates, Perron and Yabu (2009) for Exp-W, and
    Kejriwal and Perron (2010) for the number of breaks. Exp-LR is our own, after
    Andrews and Ploberger (1994).

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from sm_breaks import BrokenTrend
    >>> nile = sm.datasets.nile.load_pandas().data.set_index("year")["volume"]
    >>> results = BrokenTrend(nile).fit()
    >>> int(results.break_dates[0]), round(results.break_test.statistic, 4)
    (1898, 9.0746)
    """

    kind: str
    n_breaks: int | str
    max_breaks: int
    breakpoints: list[int] | None
    trim: int | float
    seasons: int | str = 0

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        kind: str = "both",
        n_breaks: int | str | None = None,
        max_breaks: int = _DEFAULT_MAX_BREAKS,
        break_dates: Any = None,
        breakpoints: Any = None,
        trim: float = 0.15,
        missing: str = "raise",
        seasons: int | str = "auto",
        starts: Any = None,
        weights: Any = None,
        **unknown: Any,
    ) -> None:
        refuse_unknown(BrokenTrend.__init__, unknown)
        asked_kind = _checks.choice("kind", kind, [*TERMS, "auto"])
        kind = "both" if kind == "auto" else kind
        trim = _checks.trim_setting(trim)
        max_breaks = _checks.count("max_breaks", max_breaks, 1)
        sample = read_sample(endog, exog, missing=missing, gaps="grid", weights=weights)
        if sample.weights is not None and not np.ptp(sample.weights):
            sample = replace(sample, weights=None)
        known = known_breakpoints(sample.index, break_dates, breakpoints, 2, starts)
        n_breaks = _checks.breaks_setting(n_breaks, known, 1, ["sequential"])
        _check_design(sample, kind, known)
        by_trim, by_rows = _room_for_breaks(sample, kind, trim)
        most = by_rows if known else min(by_trim, by_rows)
        name, asked = "n_breaks", n_breaks
        if isinstance(asked, str):
            # Up to the default it shrinks to what fits.
            name, asked = (
                "max_breaks",
                max_breaks if max_breaks > _DEFAULT_MAX_BREAKS else 0,
            )
        if asked > most:
            remedy = ", or use a smaller trim" if most < by_rows else ""
            raise ValueError(
                f"{name}={asked} is too many for {sample.nobs} observations with "
                f"trim={trim}. The largest that works is {most}{remedy}."
            )
        super().__init__(
            sample,
            kind=asked_kind,
            n_breaks=n_breaks,
            max_breaks=min(max_breaks, most),
            breakpoints=known or None,
            trim=trim,
            seasons=_seasons_setting(seasons, sample),
        )

    @property
    def is_even(self) -> bool:
        """Whether the rows are evenly spaced and of equal weight."""
        return self._sample.positions is None and self._sample.weights is None

    @classmethod
    def _from_frames(
        cls, endog: pd.Series, exog: pd.DataFrame, **kwargs: Any
    ) -> "Self":
        return cls(endog, exog.drop(columns=INTERCEPT, errors="ignore"), **kwargs)

    def _lag_setting(self, max_lags: Any) -> int | None:
        max_lags = _checks.optional_count("max_lags", max_lags)
        if max_lags is None:
            return None
        nobs, known = self._sample.nobs, self.breakpoints
        kind = "both" if self.kind == "auto" else self.kind
        n_terms = len(TERMS[kind]) * len(known or [0])
        latest = known[0] if known else candidate_range(kind, self.trim, nobs)[-1]
        most = min(
            most_lags(nobs, 2 + n_terms + self._sample.exog.shape[1]), latest - 2
        )
        if max_lags > most:
            raise ValueError(
                f"max_lags={max_lags} is too many for this sample. The largest that "
                f"works is {most}."
            )
        return max_lags

    def _outliers_setting(self, outliers: Any, noise: str) -> str | list[int] | None:
        if isinstance(outliers, str) and outliers == "auto":
            return None if noise == "classical" else outliers
        if outliers is None:
            return None
        sample, rows = self._sample, set()
        for label in outliers if pd.api.types.is_list_like(outliers) else [outliers]:
            if (row := locate(sample.index, label)) is None:
                raise ValueError(
                    f"outliers must be 'auto', None, or dates from {sample.label(0)} "
                    f"to {sample.label(-1)}; got {label!r}."
                )
            rows.add(row)
        most = sample.nobs - SHORTEST_SAMPLE - len(sample.exog_names)
        if len(rows) > most:
            raise ValueError(
                f"{len(rows)} outliers leave too few rows. Name at most {most}."
            )
        return sorted(rows)

    def fit(
        self,
        *,
        noise: str = _Default("auto"),
        outliers: Any = "auto",
        method: str = _Default("hybrid"),
        rho_grid: Any = None,
        max_lags: int | None = None,
        ic: str = "bic",
        alpha: float = 0.05,
        overrule: bool = True,
        date_set: bool = True,
        pvalue: str = _Default("table"),
        n_sim: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        **unknown: Any,
    ) -> BrokenTrendResults:
        """Test for breaks, date them, and estimate the trend by feasible GLS.

        Parameters
        ----------
        noise : {"auto", "classical", "robust", "stationary"}
            "auto" makes Perron and Yabu's Exp-W the headline where the noise meets its
            assumptions, and Exp-LR where it does not. "classical" is always Exp-W and
            "robust" always Exp-LR. "stationary" is Exp-LR with no unit root or
            wandering level, which has more power. Naming ``method`` or ``pvalue``
            means "classical", unless ``noise`` is given.
        outliers : "auto", None or list of labels
            The rows to leave out of the test, the dates and the coefficients. "auto"
            finds spikes that are undone; under classical noise it looks for none.
        method : {"hybrid", "levels", "differences", "ar"}
            The date estimator. "hybrid" minimises the SSR over dates and over
            quasi-differences, and suits any root.
        rho_grid : array_like, optional
            The quasi-differences that "hybrid" tries, between -1 and 1.
        max_lags : int, optional
            The longest autoregression tried; by default 12 (T/100)^(1/4).
        ic : {"bic", "aic"}
            What chooses its order.
        alpha : float
            The level of each test under ``n_breaks="sequential"``.
        overrule : bool
            Whether an overwhelming second break overrules a first test that does not
            reject. False gives Kejriwal and Perron's count as published.
        date_set : bool
            Whether summaries and plots show our confidence set for each date. False
            gives the dates alone, as Harvey and Leybourne do; `conf_set` still works.
        pvalue : {"table", "asymptotic", "bootstrap"}
            For the published tests. "table" is for this sample size, and simulates
            where no table covers the case. "bootstrap" gives random signs to the
            fitted shocks.
        n_sim : int, optional
            Draws to simulate, in place of the tables. By default 9,999, or 999 for
            the bootstrap.
        rng : int or Generator, optional
            Without one, a fixed seed is used.
        n_jobs : int, optional
            Workers for simulations. The results do not depend on it.

        Returns
        -------
        BrokenTrendResults
        """
        refuse_unknown(BrokenTrend.fit, unknown)
        if isinstance(noise, _Default):
            named = not (isinstance(method, _Default) and isinstance(pvalue, _Default))
            noise = "classical" if named else noise
        if noise == "classical" and not self.is_even:
            raise ValueError(
                "The published procedures need evenly spaced rows of equal weight. "
                "For a sample with gaps or weights, use noise='auto'."
            )
        options = TrendOptions(
            noise=str(_checks.choice("noise", noise, NOISES)),
            outliers=self._outliers_setting(outliers, noise),
            method=str(_checks.choice("method", method, _METHOD_GRIDS)),
            rho_grid=_rho_setting(rho_grid, method),
            max_lags=self._lag_setting(max_lags),
            ic=_checks.choice("ic", ic, ("bic", "aic")),
            alpha=_checks.level(alpha),
            overrule=_checks.flag("overrule", overrule),
            date_set=_checks.flag("date_set", date_set),
            pvalue=str(_checks.choice("pvalue", pvalue, _PVALUES)),
            simulation=Simulation.read(n_sim, rng, n_jobs),
        )
        return BrokenTrendResults._fit(TrendAnalysis(self, options))


def _rho_setting(rho_grid: Any, method: str) -> list[float]:
    if rho_grid is None:
        return list(_METHOD_GRIDS[method])
    if method != "hybrid":
        raise ValueError(f"rho_grid belongs to method='hybrid', not {method!r}.")
    grid = np.unique(as_floats(rho_grid, "rho_grid"))
    if len(grid) == 0 or not np.all((grid > -1) & (grid <= 1)):
        raise ValueError(
            f"rho_grid must hold values above -1 and up to 1, such as [0, 0.5, 1]; "
            f"got {rho_grid!r}."
        )
    return grid.tolist()

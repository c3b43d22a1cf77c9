"""The Wald tests of Ditzen, Karavias and Westerlund, under five covariances."""

from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import stats

from sm_breaks import _checks
from sm_breaks.numerics.exact import least_variance
from sm_breaks.panel.scan import segment_ssr
from sm_breaks.panel.search import Search, with_date
from sm_breaks.panel.within import (
    Dates,
    Panel,
    WithinFit,
    fit_within,
    inverse,
    pooled_products,
)
from sm_breaks.regression.null import bai_perron
from sm_breaks.simulation.distribution import NullDistribution
from sm_breaks.simulation.hypothesis import LEVELS, HypothesisTest, hypothesis_test
from sm_breaks.simulation.settings import Simulation

COVARIANCES = {
    "nonrobust": "nonrobust",
    "HC0": "robust to heteroskedasticity (HC0)",
    "cluster": "clustered by unit",
    "HAC": "robust to serial correlation within units (Bartlett, {lags} lags)",
    "driscoll_kraay": "Driscoll and Kraay's (Bartlett, {lags} lags)",
}


def breaks_text(count: int) -> str:
    return {0: "no break", 1: "1 break"}.get(count, f"{count} breaks")


def no_room(count: int) -> HypothesisTest:
    """The test of one more break where none fits: it cannot reject."""
    return HypothesisTest(
        0.0,
        1.0,
        pd.Series(np.nan, LEVELS),
        breaks_text(count),
        breaks_text(count + 1),
        "no regime has room for another break",
    )


def usual_lags(periods: int) -> int:
    return int(periods ** (1 / 3) + 1e-9)


def covariance(fit: WithinFit, cov_type: str, lags: int) -> np.ndarray:
    """Q^-1 M Q^-1, with no small-sample factor but for "nonrobust".

    With scores g = W e, M sums g g' over rows ("HC0"), over units' totals ("cluster"),
    or with Bartlett weights over each unit's rows ("HAC") or the periods' totals.
    """
    floor = least_variance(fit.response) * fit.bread
    if cov_type == "nonrobust":
        return fit.bread * fit.ssr / fit.df_resid + floor
    scores = fit.unit_scores[None] if cov_type == "cluster" else fit.scores
    if cov_type == "driscoll_kraay":
        scores = scores.sum(axis=2, keepdims=True)
    middle = pooled_products(scores, scores).sum(axis=0)
    if cov_type in ("HAC", "driscoll_kraay"):
        for lag in range(1, lags + 1):
            lagged = pooled_products(scores[lag:], scores[:-lag]).sum(axis=0)
            middle += (1 - lag / (lags + 1)) * (lagged + lagged.T)
    return fit.bread @ middle @ fit.bread + floor


def wald(
    fit: WithinFit, q: int, variance: np.ndarray, only: int | None = None
) -> tuple[float, int]:
    """The statistic for no change at any break, or at ``only``; and its restrictions.

    A coefficient is compared between the regimes that identify it.
    """
    regimes = range(len(fit.dates) + 1) if only is None else (only, only + 1)
    identity = np.eye(len(fit.params))
    rows = [
        identity[later] - identity[earlier]
        for j in range(q)
        for earlier, later in pairwise(
            r * q + j for r in regimes if fit.identified[r * q + j]
        )
    ]
    if not rows:
        return 0.0, 1
    contrasts = np.array(rows)
    change, spread = contrasts @ fit.params, contrasts @ variance @ contrasts.T
    weights = inverse(spread, 1e-14 * np.trace(spread))
    return float(change @ weights @ change), len(rows)


class WaldTests:
    """Each statistic is taken at the least-squares dates, and divided by its breaks.

    With ``as_xtbreak`` the dates are those of Stata's search, in which every
    coefficient breaks, and a regime that is split is trimmed by its own length.
    """

    def __init__(
        self,
        search: Search,
        cov_type: str,
        lags: int,
        trim: float,
        alpha: float,
        simulation: Simulation,
        as_xtbreak: bool,
    ) -> None:
        self.search, self.cov_type, self.lags = search, cov_type, lags
        self.alpha, self.simulation, self.as_xtbreak = alpha, simulation, as_xtbreak
        self.panel, self.trim = search.panel, trim
        self._sup_f: dict[int, float] = {}

    @cached_property
    def most(self) -> int:
        """The most breaks that can be tested jointly: N clusters give rank N - 1."""
        if self.cov_type != "cluster":
            return self.search.max_breaks
        return min(self.search.max_breaks, (self.panel.units - 1) // self.panel.q)

    def names(self) -> list[str]:
        joint = [f"sup_f({k})" for k in range(1, self.most + 1)]
        steps = [f"sup_f({k + 1}|{k})" for k in range(1, self.search.max_breaks)]
        return ["udmax", "wdmax", *joint, *steps]

    def dates(self, count: int) -> Dates:
        if self.as_xtbreak:
            return self.search.by_segments[count - 1].dates
        return self.search.best(count).dates

    def test(self, name: str) -> HypothesisTest:
        if name in ("udmax", "wdmax"):
            return self._double_maximum(name)
        more, _, fewer = name.removeprefix("sup_f(").removesuffix(")").partition("|")
        if fewer:
            return self._one_more(int(fewer))
        count = int(more)
        return hypothesis_test(
            self._joint(count),
            self._null("sup_f", count),
            null=breaks_text(0),
            alternative=breaks_text(count),
        )

    def _null(self, test: str, count: int) -> NullDistribution:
        how = self.simulation
        return bai_perron(
            test,
            self.panel.q,
            count,
            self.trim,
            alpha=self.alpha,
            n_sim=how.n_sim,
            rng=how.seed,
            n_jobs=how.n_jobs,
        )

    def _wald(self, dates: Dates, only: int | None = None) -> float:
        fit = fit_within(self.panel, dates)
        variance = covariance(fit, self.cov_type, self.lags)
        return wald(fit, self.panel.q, variance, only)[0]

    def _joint(self, count: int) -> float:
        if count not in self._sup_f:
            self._sup_f[count] = self._wald(self.dates(count)) / count
        return self._sup_f[count]

    def _double_maximum(self, name: str) -> HypothesisTest:
        counts = range(1, self.most + 1)
        values = np.array([self._joint(k) for k in counts])
        if name == "wdmax":
            critical = [self._null("sup_f", k).ppf(1 - self.alpha) for k in counts]
            values *= critical[0] / np.array(critical)
        return hypothesis_test(
            values.max(),
            self._null(name if self.most > 1 else "sup_f", self.most),
            null=breaks_text(0),
            alternative=f"1 to {self.most} breaks" if self.most > 1 else breaks_text(1),
        )

    def _one_more(self, count: int) -> HypothesisTest:
        """The largest over regimes of the statistic for its best further date."""
        dates = self.dates(count)
        splits = [
            self._split(dates, start, stop)
            for start, stop in pairwise([0, *dates, self.panel.periods])
        ]
        values = [
            self._wald(with_date(dates, split), regime)
            for regime, split in enumerate(splits)
            if split is not None
        ]
        if not values:
            return no_room(count)
        return hypothesis_test(
            max(values),
            self._null("sup_f_next", count),
            null=breaks_text(count),
            alternative=breaks_text(count + 1),
        )

    def _split(self, dates: Dates, start: int, stop: int) -> int | None:
        if self.as_xtbreak:
            return _xtbreak_split(self.panel, start, stop, self.trim)
        scan = self.search.scan(dates)
        if scan is None or stop - start < 2 * self.search.shortest:
            return None
        inside = (scan.tried > start) & (scan.tried < stop)
        return int(scan.tried[inside][scan.ssr[inside].argmin()])


def _xtbreak_split(panel: Panel, start: int, stop: int, trim: float) -> int | None:
    shortest = max(_checks.share_of(trim, stop - start), 1)
    tried = np.arange(start + shortest, stop - shortest + 1)
    if not len(tried):
        return None
    second = [segment_ssr(panel, int(date), np.array([stop]))[0] for date in tried]
    return int(tried[np.argmin(segment_ssr(panel, start, tried) + second)])


def chow_test(fit: WithinFit, q: int, cov_type: str, lags: int) -> HypothesisTest:
    """The F test at known dates."""
    statistic, restrictions = wald(fit, q, covariance(fit, cov_type, lags))
    return hypothesis_test(
        statistic / restrictions,
        stats.f(restrictions, fit.df_resid),
        null=breaks_text(0),
        alternative=f"{breaks_text(len(fit.dates))} at the given dates",
        source=f"F({restrictions}, {fit.df_resid})",
    )

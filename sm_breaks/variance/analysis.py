"""One series under the options of one fit: its tests, dates, sets and cautions."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import kolmogi

from sm_breaks import _checks
from sm_breaks._caution import Caution
from sm_breaks.base.analysis import USUAL_ALPHA, BreakAnalysis, kept
from sm_breaks.base.search import count_breaks, edge_cautions, most_breaks_caution
from sm_breaks.data.dateset import DateSet, date_set
from sm_breaks.regression.model import BaiPerron
from sm_breaks.simulation.distribution import maximum_of
from sm_breaks.simulation.hypothesis import (
    HypothesisTest,
    hypothesis_test,
    pvalue_phrase,
)
from sm_breaks.simulation.settings import Simulation
from sm_breaks.variance import cautions, dating, null, squares, wide_window

if TYPE_CHECKING:
    from sm_breaks.regression.results import BaiPerronResults
    from sm_breaks.variance.model import VarianceBreaks  # noqa: F401

# The headline test of each method.
METHODS = {
    "absolute": "wide_window",
    "icss": "inclan_tiao",
    "kappa1": "kappa1",
    "kappa2": "kappa2",
}
LABELS = {
    "wide_window": "Wide window",
    "udmax": "UDmax",
    "sup_wald": "sup-Wald",
    "chow": "Chow F",
    "inclan_tiao": "Inclan-Tiao",
    "kappa1": "kappa1",
    "kappa2": "kappa2",
}
_CONSTANT = "constant variance"
# In mean sizes. One spike would swell the long-run variance and hide every break.
# This is four standard deviations of normal errors, so their tables still hold.
_LARGEST_SIZE = 5.0


def step_name(count: int) -> str:
    """The test by which the sequential rule goes beyond ``count`` breaks."""
    return f"wide_window({count + 1}|{count})" if count else "wide_window"


@dataclass(frozen=True)
class VarianceOptions:
    method: str
    cov_type: str
    alpha: float
    simulation: Simulation


@dataclass(frozen=True)
class VarianceEstimate:
    """``breakpoints`` count the rows of the sample, those spent on lags included."""

    breakpoints: list[int]
    settled: bool = True


class VarianceAnalysis(
    BreakAnalysis["VarianceBreaks", VarianceOptions, VarianceEstimate]
):
    options_type, estimate_type = VarianceOptions, VarianceEstimate

    @property
    def residuals(self) -> np.ndarray:
        return self.model._residuals

    @kept
    def nobs(self) -> int:
        return len(self.residuals)

    @cached_property
    def _scaled(self) -> np.ndarray:
        """The residuals with a mean size of one, so that units cannot matter."""
        return self.residuals / np.abs(self.residuals).mean()

    @cached_property
    def _sizes(self) -> np.ndarray:
        """What the wide-window test reads, as a batch of one."""
        return np.minimum(np.abs(self._scaled), _LARGEST_SIZE)[None]

    @property
    def shortest(self) -> int:
        return _checks.shortest_regime(self.model.trim, self.nobs)

    @property
    def splits(self) -> list[int]:
        """The breakpoints, counted in residuals."""
        return [date - self.model.lags for date in self.breakpoints]

    @cached_property
    def _mean_shifts(self) -> "BaiPerronResults":
        """Bai and Perron's search and tests for the mean of |e|."""
        model, sizes, how = self.model, np.abs(self._scaled), self.options.simulation
        if model.breakpoints:
            shifts = BaiPerron(sizes, breakpoints=self.splits)
        else:
            shifts = BaiPerron(
                sizes, n_breaks=0, max_breaks=model.max_breaks, trim=model.trim
            )
        with _checks.collected_warnings():  # they would be about |e|
            return shifts.fit(
                cov_type=self.options.cov_type,
                n_sim=how.n_sim,
                rng=how.seed,
                n_jobs=how.n_jobs,
            )

    @cached_property
    def _partitions(self) -> list[list[int]]:
        return [list(dates) for dates in self._mean_shifts.partitions["breakpoints"]]

    def _splittable(self, count: int) -> list[tuple[int, int]]:
        """The regimes of the best ``count`` breaks that have room for one more."""
        edges = [0, *(self._partitions[count] if count else []), self.nobs]
        return [(a, c) for a, c in pairwise(edges) if c - a >= 2 * self.shortest]

    def find_test_names(self) -> list[str]:
        if self.model.breakpoints:
            return ["wide_window", "chow", *squares.STATISTICS]
        counts = range(self.model.max_breaks)
        steps = [step_name(count) for count in counts if self._splittable(count)]
        names = [METHODS[self.options.method], *steps, "udmax", "sup_wald"]
        return list(dict.fromkeys([*names, *squares.STATISTICS]))

    def find_test(self, name: str) -> HypothesisTest:
        simulation = self.options.simulation
        if name in squares.STATISTICS:
            return hypothesis_test(
                self.cusum_path(name).max(),
                null.of_squares(name, self.nobs, simulation),
                null=_CONSTANT,
                alternative="a break in variance",
            )
        if not name.startswith("wide_window"):
            with _checks.collected_warnings():
                return self._mean_shifts.tests[name]
        if self.model.breakpoints:
            return hypothesis_test(
                wide_window.at_dates(self._sizes, self.splits)[0],
                null.at_dates(self.nobs, self.splits, simulation),
                null=_CONSTANT,
                alternative="breaks in variance at the given dates",
            )
        return self._more_breaks(
            [*map(step_name, range(self.model.max_breaks))].index(name)
        )

    def _more_breaks(self, count: int) -> HypothesisTest:
        """The largest of the statistics of the regimes that ``count`` breaks leave."""
        sizes, regimes = self._sizes, self._splittable(count)
        values = [
            wide_window.searched(sizes[:, a:c], self.shortest)[0] for a, c in regimes
        ]
        parts = [
            null.of_search(c - a, self.shortest, self.options.simulation)
            for a, c in regimes
        ]
        return hypothesis_test(
            max(values),
            maximum_of(parts, "distribution for each regime") if count else parts[0],
            null=f"{count} break(s) in variance" if count else _CONSTANT,
            alternative="more breaks" if count else "breaks in variance",
        )

    def cusum_path(self, name: str) -> np.ndarray:
        return squares.cusum_path(self._scaled, name)

    def find_estimate(self) -> VarianceEstimate:
        model, options, settled = self.model, self.options, True
        if model.breakpoints:
            return VarianceEstimate(list(model.breakpoints))
        if options.method != "absolute":
            found, settled = squares.icss(
                self._scaled, self.headline, kolmogi(options.alpha)
            )
        elif isinstance(model.n_breaks, int):
            found = self._partitions[model.n_breaks]
        else:
            found = self._partitions[
                count_breaks(self._pvalue_of_step, options.alpha, model.max_breaks)
            ]
        return VarianceEstimate([int(date) + model.lags for date in found], settled)

    def _pvalue_of_step(self, count: int) -> float | None:
        name = step_name(count)
        return self.test(name).pvalue if name in self.test_names else None

    def find_date_sets(self, alpha: float, method: str) -> list[DateSet]:
        splits, is_icss = self.splits, self.options.method != "absolute"
        if self.model.breakpoints or not splits:
            method, sets = "known", [np.array([date]) for date in splits]
        elif method == "bai":
            if is_icss:
                raise ValueError(
                    "Bai's interval is for the dates of fit(method='absolute')."
                )
            with _checks.collected_warnings():
                found = self._mean_shifts.refit(len(splits)).conf_set(alpha, "bai")
            sets = [dates.breakpoints for dates in found]
        else:
            method, shortest = "likelihood_ratio", 1 if is_icss else self.shortest
            sets = [
                np.append(
                    dating.likelihood_ratio_set(
                        self._scaled, splits, j, shortest, alpha
                    ),
                    date,
                )
                for j, date in enumerate(splits)
            ]
        index, lags = self.sample.index, self.model.lags
        return [date_set(index, dates + lags, alpha, method) for dates in sets]

    @kept
    def regimes(self) -> pd.DataFrame:
        parts = np.split(self.residuals, self.splits)
        frame = self.regime_frame(
            {
                "std": [np.sqrt(np.pi / 2) * np.abs(part).mean() for part in parts],
                "rms": [np.sqrt(np.mean(part**2)) for part in parts],
            }
        )
        # The rows that are spent on lags have no residual.
        frame["start"] = self.sample.index[[self.model.lags, *self.breakpoints]]
        frame["nobs"] = [len(part) for part in parts]
        return frame

    @property
    def published(self) -> str:
        """The published test that the wide window is set against."""
        if self.options.method != "absolute":
            return self.headline
        return "chow" if self.model.breakpoints else "udmax"

    def is_unconfirmed(self, alpha: float) -> bool:
        return (
            self.test(self.published).pvalue <= alpha < self.test("wide_window").pvalue
        )

    def best_single_date(self) -> int:
        return self._partitions[1][0] + self.model.lags

    def estimate_cautions(self) -> list[Caution]:
        model, sample = self.model, self.sample
        scaled = dating.standardised(self._scaled, self.splits)
        largest = sample.label(int(np.abs(scaled).argmax()) + model.lags)
        shortest = max(_checks.share_of(0.15, self.nobs), 1)
        found = cautions.of_the_mean(scaled, shortest, model.lags > 0)
        found += cautions.outlier(scaled, largest)
        if not self.estimate.settled:
            found.append(cautions.unsettled())
        if self.options.method == "absolute" and not model.breakpoints:
            tried = np.arange(
                model.lags + self.shortest, sample.nobs - self.shortest + 1
            )
            found += edge_cautions(sample, self.breakpoints, tried, self.shortest)
            if (
                model.n_breaks == "sequential"
                and 1 < len(self.splits) == model.max_breaks
            ):
                found.append(
                    most_breaks_caution(model.max_breaks, "volatility clustering")
                )
        return found

    def test_cautions(self) -> list[Caution]:
        if self.is_unconfirmed(USUAL_ALPHA):
            pvalue = pvalue_phrase(self.test("wide_window"))
            return [cautions.unconfirmed(LABELS[self.published], pvalue)]
        if self.headline_test.pvalue > USUAL_ALPHA or not self.splits:
            return []
        return cautions.clustering(dating.standardised(self._scaled, self.splits))

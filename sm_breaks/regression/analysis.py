"""One model under the options of one fit: its search, its tests and its estimate."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from sm_breaks import _checks
from sm_breaks.numerics.partition import Partitions, search_cost
from sm_breaks.regression import cautions, inference
from sm_breaks.regression.covariance import read_covariance
from sm_breaks.regression.null import Simulation
from sm_breaks.regression.statistics import information_criteria
from sm_breaks.simulation.hypothesis import HypothesisTest

if TYPE_CHECKING:
    from sm_breaks.regression.model import BaiPerron

RULES = ("sequential", "bic", "lwz")
# The exact search for two breaks with fixed regressors is not vectorised.
_PARTIAL_CHANGE_COST = 10


def regime_names(names: Sequence[str], regimes: int) -> list[str]:
    return [f"{name}_{j}" for j in range(1, regimes + 1) for name in names]


def step_name(count: int) -> str:
    """The test by which the sequential rule goes beyond ``count`` breaks."""
    return inference.next_name(count) if count else "udmax"


class Analysis:
    """Everything here can be rebuilt from the model, the options and a saved search."""

    def __init__(
        self,
        model: "BaiPerron",
        options: dict[str, Any],
        search: dict[str, Any] | None = None,
    ) -> None:
        self.model, self.options, self.data = model, options, model._data
        self.shortest = _checks.shortest_regime(model.trim, self.data.nobs)
        self.cov = read_covariance(
            options["cov_type"], options["cov_kwds"], self.data.nobs
        )
        how = Simulation(options["n_sim"], options["seed"], options["n_jobs"])
        self._testing = inference.Options(
            self.cov, options["pvalue"], options["alpha"], how
        )
        self._saved_search = search
        self.tested: dict[str, HypothesisTest] = {}

    @cached_property
    def partitions(self) -> Partitions:
        """The search; with known dates, the fits without and with them."""
        data, known, saved = self.data, self.model.breakpoints, self._saved_search
        if saved:
            found = [np.array(dates, np.int64) for dates in saved["breakpoints"]]
            return Partitions(found, saved["ssr"], saved["proven"])
        if known:
            found = [np.zeros(0, np.int64), np.array(known, np.int64)]
            return Partitions(
                found, np.array([*map(data.ssr, found)]), np.ones(2, bool)
            )
        most = self.model.max_breaks
        cost = search_cost(data.nobs, data.q + data.p, self.shortest, most)
        _checks.within_work_limit(
            cost * (_PARTIAL_CHANGE_COST if data.p else 1),
            f"The search for {most} breaks in {data.nobs:,} observations",
            "Use max_breaks=1 or a larger trim",
        )
        return data.search(self.shortest, most)

    @cached_property
    def search_tests(self) -> inference.SearchTests:
        trim = self.model.trim
        share = _checks.trim_share(trim, self.data.nobs)
        # Rounding the trim down can leave room for a break that the limit lacks.
        share = min(share, 1 / (self.model.max_breaks + 1))
        return inference.SearchTests(
            self.data, self.partitions, self.shortest, share, self._testing
        )

    @cached_property
    def recipes(self) -> dict[str, Callable[[], HypothesisTest]]:
        if self.model.breakpoints:
            known = self.partitions.breakpoints[1]
            return {
                "chow": partial(inference.chow_test, self.data, known, self._testing)
            }
        return self.search_tests.recipes()

    def test(self, name: str) -> HypothesisTest:
        if name not in self.tested:
            self.tested[name] = self.recipes[name]()
        return self.tested[name]

    def criteria(self) -> dict[str, np.ndarray]:
        counts = np.array([len(dates) for dates in self.partitions.breakpoints])
        return information_criteria(self.partitions.ssr, counts, self.data)

    def chosen_row(self) -> int:
        """Which of the partitions the model's rule picks."""
        rule = self.model.n_breaks
        if self.model.breakpoints:
            return 1
        if isinstance(rule, int):
            return rule
        if rule != "sequential":
            return int(self.criteria()[rule].argmin())
        count = 0
        while (name := step_name(count)) in self.recipes:
            if self.test(name).pvalue > self.options["alpha"]:
                break
            count += 1
        return count

    def estimate(self) -> dict[str, Any]:
        """The chosen dates, and the search behind them, as plain data."""
        found, row = self.partitions, self.chosen_row()
        breakpoints = found.breakpoints[row]
        identified = self.data.identified(breakpoints)
        notes = cautions.about(self, breakpoints, identified)
        for note in notes:
            _checks.warn(note)
        return {
            "breakpoints": breakpoints.tolist(),
            "exact": bool(found.proven[row]),
            "identified": identified,
            "search": {
                "breakpoints": [dates.tolist() for dates in found.breakpoints],
                "ssr": found.ssr,
                "proven": found.proven,
            },
            "notes": notes,
        }

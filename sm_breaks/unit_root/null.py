"""The unit-root statistics on Gaussian random walks, and their shipped tables.

No statistic depends on the walk's start or drift. The draws have no break, which for
MDF-GLS is the least favourable case and for the other searches is their null.
"""

from dataclasses import dataclass

import numpy as np

from sm_breaks.numerics.lags import LagRule
from sm_breaks.simulation.distribution import (
    NullDistribution,
    blend,
    from_draws,
    interpolation_weights,
)
from sm_breaks.simulation.settings import Simulation, default_draws
from sm_breaks.simulation.store import Run, TablePlan
from sm_breaks.unit_root.rules import KINDS, trimmed_dates, usual_rule
from sm_breaks.unit_root.search import ZIVOT_ANDREWS, Search

# The lag rule has no effect in the limit, so a cheap search with no lags in a sample of
# 400 stands for an endless one. With one break, where it can be checked, 5% points
# interpolated between T = 200 and this are within 0.1 of those for T = 500 and 1,000.
_LIMIT, _LIMIT_NOBS = 1_000_000, 400
# Draws at each sample size, for one break and for two. A two-break draw costs T^2.
_DRAWS = {
    1: {30: 8000, 40: 8000, 60: 8000, 100: 8000, 200: 8000, 500: 4000, 1000: 3000},
    2: {30: 3000, 40: 3000, 60: 3000, 100: 2500, 200: 1500, _LIMIT: 1200},
}
# Zivot-Andrews with fixed lags, in samples for which a simulation would be felt.
_FIXED_LAGS = (0, 4, 12, 24)
_FIXED_DRAWS = {200: 4000, 1000: 2500}
# Draws without a table, by the number of sets of dates searched.
_FRESH_DRAWS = ((1, 9_999), (500, 4_999), (2_000, 1_999), (np.inf, 999))
# The values in one block of draws, whose lags and running sums take about 100 MB.
_BLOCK_VALUES = 25_000


@dataclass(frozen=True)
class RandomWalks:
    search: Search
    label = "Simulating random walks"

    @property
    def block(self) -> int:
        return int(np.clip(_BLOCK_VALUES // self.search.nobs, 5, 250))

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        steps = rng.standard_normal((self.search.nobs, size))
        return self.search.minimum(steps.cumsum(axis=0))


def null_distribution(search: Search, simulation: Simulation) -> NullDistribution:
    """From a table where one holds these settings, and otherwise from fresh draws."""
    if tabled := from_table(search, simulation):
        return tabled
    draws = simulation.draws(
        RandomWalks(search),
        default_draws(search.dates.size, _FRESH_DRAWS),
        operations=search.operations,
        remedy="Use fewer breaks or lags, a larger trim or a smaller n_sim",
    )
    return from_draws(draws, f"simulation for T = {search.nobs}")


def from_table(search: Search, simulation: Simulation) -> NullDistribution | None:
    test, kind, nobs, rule = search.test, search.kind, search.nobs, search.rule
    n_breaks = search.dates.n_breaks
    if n_breaks not in _DRAWS or search.dates != trimmed_dates(n_breaks, nobs):
        return None
    name = f"unit_root_{n_breaks}"
    if rule == usual_rule(test, nobs):
        sizes, source = [*_DRAWS[n_breaks]], ""
        if sizes[-1] == _LIMIT and nobs > sizes[-2]:
            source = f"table for T = {nobs}, between T = {sizes[-2]} and the limit"
        return simulation.look_up(name, _key(test, kind), sizes, nobs, source)
    if n_breaks > 1 or rule.ic is not None or rule.most > max(_FIXED_LAGS):
        return None
    weights = interpolation_weights(_FIXED_LAGS, rule.most)
    keys = [_key(test, kind, _FIXED_LAGS[i]) for i in weights]
    found = [simulation.look_up(name, key, [*_FIXED_DRAWS], nobs) for key in keys]
    parts = [part for part in found if part is not None]
    return blend(parts, [*weights.values()], parts[0].source) if parts else None


def _key(test: str, kind: str, lags: int | None = None) -> str:
    return f"{test} {kind} lags={'chosen' if lags is None else lags}"


def _run(
    test: str, kind: str, n_breaks: int, nobs: int, lags: int | None, draws: int
) -> Run:
    key = f"{_key(test, kind, lags)} T={nobs}"
    if nobs == _LIMIT:
        nobs, lags = _LIMIT_NOBS, 0
    rule = usual_rule(test, nobs) if lags is None else LagRule(lags)
    search = Search(test, kind, nobs, trimmed_dates(n_breaks, nobs), rule)
    return Run(RandomWalks(search), draws, [key])


def table_plans() -> list[TablePlan]:
    cases = [(test, kind) for test, kinds in KINDS.items() for kind in kinds]
    one, two = (
        [
            _run(test, kind, n_breaks, nobs, None, draws)
            for test, kind in cases
            for nobs, draws in _DRAWS[n_breaks].items()
        ]
        for n_breaks in (1, 2)
    )
    one += [
        _run(ZIVOT_ANDREWS, kind, 1, nobs, lags, draws)
        for kind in KINDS[ZIVOT_ANDREWS]
        for nobs, draws in _FIXED_DRAWS.items()
        for lags in _FIXED_LAGS
    ]
    return [TablePlan("unit_root_1", 1992, one), TablePlan("unit_root_2", 1997, two)]

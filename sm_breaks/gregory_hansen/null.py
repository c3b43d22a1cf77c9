"""The three statistics on independent Gaussian random walks, and their tables."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from sm_breaks.gregory_hansen.relation import MODELS, Relation
from sm_breaks.gregory_hansen.statistics import TESTS, Search, usual_search
from sm_breaks.simulation.distribution import NullDistribution, blend, from_draws
from sm_breaks.simulation.settings import Simulation, default_draws
from sm_breaks.simulation.store import Run, TablePlan

_REGRESSORS = (1, 2, 3, 4)
# A table's draws by sample size. A draw costs T^2 with one break and T^3 with two.
_DRAWS = {
    1: {50: 4_000, 100: 4_000, 200: 3_000, 400: 1_000},
    2: {50: 2_000, 100: 2_000, 200: 3_000},
}
# Draws without a table, by the number of sets of dates searched.
_FRESH_DRAWS = ((1, 9_999), (500, 1_999), (np.inf, 999))
# The regressions, and the rows of the walks, in one block of draws. Each block has its
# own random stream, so these are part of the method.
_REGRESSIONS_IN_A_BLOCK, _ROWS_IN_A_BLOCK = 8_192, 20_000


@dataclass(frozen=True)
class IndependentWalks:
    """Each draw is a row: the least value over the dates of each of `TESTS`."""

    search: Search
    label = "Simulating random walks"

    @property
    def block(self) -> int:
        affordable = _REGRESSIONS_IN_A_BLOCK // self.search.dates.size
        return max(min(affordable, _ROWS_IN_A_BLOCK // self.search.relation.nobs), 1)

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        relation = self.search.relation
        steps = rng.standard_normal((size, relation.nobs, relation.n_regressors + 1))
        batches = self.search.batches(steps.cumsum(axis=1))
        return np.min([batch.values.min(axis=2) for batch in batches], axis=0).T


def null_distribution(
    search: Search, test: str, simulation: Simulation
) -> NullDistribution:
    """From a table where one holds these settings, and otherwise from fresh draws."""
    if tabled := from_table(search, test, simulation):
        return tabled
    draws = simulation.draws(
        IndependentWalks(search),
        default_draws(search.dates.size, _FRESH_DRAWS),
        operations=search.operations,
        remedy="Use the default lags, trim and model, or a smaller n_sim",
    )
    source = f"simulation for T = {search.relation.nobs}"
    return from_draws(draws[:, TESTS.index(test)], source)


def from_table(
    search: Search, test: str, simulation: Simulation
) -> NullDistribution | None:
    relation, n_breaks = search.relation, search.dates.n_breaks
    if n_breaks not in _DRAWS or search != usual_search(relation, n_breaks):
        return None
    name, key, sizes = _name(n_breaks), _key(relation, test), [*_DRAWS[n_breaks]]
    found = simulation.look_up(name, key, sizes, relation.nobs)
    shorter = simulation.look_up(name, key, sizes, sizes[-2])
    if found is None or shorter is None or relation.nobs <= sizes[-1]:
        return found
    return extrapolated(shorter, found, sizes[-2], sizes[-1], relation.nobs)


def extrapolated(
    shorter: NullDistribution,
    longer: NullDistribution,
    first: int,
    last: int,
    nobs: int,
) -> NullDistribution:
    """``longer``, scaled so that the mean goes on as a straight line in 1/T.

    The two are for samples of ``first`` and ``last`` rows. Their means are far less
    noisy than their quantiles.
    """
    steps = (1 / last - 1 / nobs) / (1 / first - 1 / last)
    factor = 1 + steps * (1 - shorter.mean() / longer.mean())
    return blend([longer], [factor], f"table for T = {last}, extrapolated")


def _name(n_breaks: int) -> str:
    return f"gregory_hansen_{n_breaks}"


def _key(relation: Relation, test: str) -> str:
    return f"{relation.model} m={relation.n_regressors} {test}"


def table_plans() -> list[TablePlan]:
    """Every model with one break, and with two the default, which is Hatemi-J's."""
    plans = []
    for n_breaks, models, seed in ((1, MODELS, 1996), (2, ["C/S"], 2008)):
        runs = []
        for model, count, nobs in product(models, _REGRESSORS, _DRAWS[n_breaks]):
            relation = Relation(model, count, nobs)
            sampler = IndependentWalks(usual_search(relation, n_breaks))
            keys = [f"{_key(relation, test)} T={nobs}" for test in TESTS]
            runs.append(Run(sampler, _DRAWS[n_breaks][nobs], keys))
        plans.append(TablePlan(_name(n_breaks), seed, runs))
    return plans

"""The limits of the moving-window tests: increments of a motion or of a bridge."""

from dataclasses import dataclass

import numpy as np

from sm_breaks.simulation.distribution import (
    NullDistribution,
    combine_quantiles,
    from_draws,
    interpolation_weights,
    maximum_of,
)
from sm_breaks.simulation.settings import Simulation
from sm_breaks.simulation.store import Run, TablePlan, table
from sm_breaks.stability.fluctuation import moving_sums, partial_sums

_TABLE = "moving_sums"
_PROCESSES = ("motion", "bridge")
BANDWIDTHS = (0.01, 0.02, 0.035, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)
# With these the 5% points are within 1% of Chu, Hornik and Kuan's (1995).
_STEPS = 2000


@dataclass(frozen=True)
class Increments:
    """The largest |Z(t + h) - Z(t)|, with the axes (draw, process, bandwidth)."""

    bandwidths: tuple[float, ...]
    block = 100
    label = "Simulating moving sums"

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        motion = partial_sums(rng.standard_normal((_STEPS, size))) / np.sqrt(_STEPS)
        largest = np.empty((size, len(_PROCESSES), len(self.bandwidths)))
        for j, bandwidth in enumerate(self.bandwidths):
            sums = moving_sums(motion, round(bandwidth * _STEPS))
            low, high = sums.min(axis=0), sums.max(axis=0)
            for i, centre in enumerate((0.0, bandwidth * motion[-1])):
                largest[:, i, j] = np.maximum(high - centre, centre - low)
        return largest


def moving_sum_limit(
    process: str, bandwidth: float, components: int, simulation: Simulation
) -> NullDistribution:
    """The largest increment among independent copies of a "motion" or a "bridge"."""
    if simulation.n_sim:
        draws = simulation.draws(Increments((bandwidth,)), operations=10 * _STEPS)
        one = from_draws(draws[:, _PROCESSES.index(process), 0], "simulated limit")
    else:
        # Divided by sqrt(h), the quantiles are nearly linear in log h.
        near = interpolation_weights(np.log(BANDWIDTHS).tolist(), np.log(bandwidth))
        parts = [table(_TABLE)[f"{process} h={BANDWIDTHS[i]}"] for i in near]
        weights = np.array(
            [w * (bandwidth / BANDWIDTHS[i]) ** 0.5 for i, w in near.items()]
        )
        one = combine_quantiles(
            parts, lambda rows: weights @ rows, "table of the limit"
        )
    return one if components == 1 else maximum_of([one] * components, one.source)


def table_plans() -> list[TablePlan]:
    keys = [f"{process} h={h}" for process in _PROCESSES for h in BANDWIDTHS]
    return [TablePlan(_TABLE, 1995, [Run(Increments(BANDWIDTHS), 100_000, keys)])]

"""How a fit gets its null distributions: from a table, or else by simulation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sm_breaks import _checks
from sm_breaks.simulation import runs
from sm_breaks.simulation.distribution import NullDistribution, between_sizes
from sm_breaks.simulation.store import table


@dataclass(frozen=True)
class Simulation:
    """The checked ``n_sim``, ``rng`` and ``n_jobs``. ``n_sim`` sets the tables aside.

    A family writes ``simulation.look_up(...) or from_draws(simulation.draws(...))``.
    """

    n_sim: int | None = None
    seed: int = runs.DEFAULT_SEED
    n_jobs: int | None = None

    @classmethod
    def read(cls, n_sim: Any, rng: Any, n_jobs: Any) -> "Simulation":
        return cls(
            runs.draws_setting(n_sim), runs.seed_from(rng), runs.jobs_setting(n_jobs)
        )

    def look_up(
        self, name: str, key: str, sizes: Sequence[int], nobs: int, source: str = ""
    ) -> NullDistribution | None:
        """The rows "KEY T=size" of a shipped table, interpolated to ``nobs``.

        None if a simulation was asked for, the table lacks the key, or the sample is
        shorter than every size. A longer sample gets the largest size.
        """
        rows = table(name)
        if self.n_sim or nobs < min(sizes) or f"{key} T={max(sizes)}" not in rows:
            return None
        source = source or f"table for T = {min(nobs, max(sizes))}"
        return between_sizes(sizes, nobs, lambda size: rows[f"{key} T={size}"], source)

    def draws(
        self,
        sampler: runs.Sampler,
        default: int = runs.DEFAULT_DRAWS,
        *,
        operations: float = 0.0,
        remedy: str = "Use a smaller n_sim",
    ) -> np.ndarray:
        """``n_sim`` draws, or else ``default``.

        ``operations`` estimates the cost of one draw. It can only refuse the work; it
        never sets the number of draws, so revising it changes no p-value.
        """
        n_sim = self.n_sim or default
        _checks.within_work_limit(
            n_sim * operations, f"Simulating {n_sim:,} samples", remedy
        )
        return runs.simulate(sampler, n_sim, self.seed, self.n_jobs)


def default_draws(size: float, limits: Sequence[tuple[float, int]]) -> int:
    """The draws of the first (largest size, draws) that ``size`` is within.

    ``size`` counts something in the design, such as rows times dates. It and the
    limits are part of the method, so they must not follow the speed of a kernel.
    """
    return next((draws for most, draws in limits if size <= most), limits[-1][1])

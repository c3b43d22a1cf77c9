"""The shipped tables: how they are built, stored and read.

A table is one ``.npz`` file holding ``keys``, a row of ``quantiles`` and a count of
``draws`` for each key, and the ``seed``. The probabilities follow from the draws.
"""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from sm_breaks._files import whole_file
from sm_breaks._progress import no_progress, with_bar
from sm_breaks.simulation.distribution import NullDistribution, knots
from sm_breaks.simulation.runs import Sampler, simulate_resumably

FOLDER = Path(__file__).parent / "tables"
_KNOTS = 45


@dataclass(frozen=True)
class Run:
    """One simulation, and the key under which each column of its draws is filed.

    Draws of shape (n, a, b) have a * b keys, in C order. A column that is NaN
    throughout is a case that does not exist, and is left out. ``derive`` turns
    all the draws into the columns to file, for statistics that use their quantiles.
    """

    sampler: Sampler
    draws: int
    keys: Sequence[str]
    derive: Callable[[np.ndarray], np.ndarray] = np.asarray


@dataclass(frozen=True)
class TablePlan:
    name: str
    seed: int
    runs: Sequence[Run]


class DistributionTable:
    """The distributions of one file, by key."""

    def __init__(self, path: Path) -> None:
        with np.load(path) as stored:
            keys = np.char.decode(stored["keys"]).tolist()
            self._quantiles = stored["quantiles"]
            self._draws = stored["draws"]
            self.seed = int(stored["seed"])
        self._rows = {key: row for row, key in enumerate(keys)}

    def __contains__(self, key: str) -> bool:
        return key in self._rows

    def __getitem__(self, key: str) -> NullDistribution:
        row = self._rows[key]
        quantiles, draws = self._quantiles[row], int(self._draws[row])
        return NullDistribution(quantiles, knots(draws, len(quantiles)), draws, "table")


@cache
def table(name: str) -> DistributionTable:
    return DistributionTable(FOLDER / f"{name}.npz")


def build(
    plan: TablePlan, blocks: Path, folder: Path = FOLDER, n_jobs: int | None = None
) -> Path:
    """Simulate what ``blocks`` does not hold yet, then write the table whole."""
    keys, quantiles, counts = [], [], []
    for run in with_bar(plan.runs, plan.name):
        # Seeded by its first key, so adding a run leaves the others as they were.
        seed = plan.seed << 32 | zlib.crc32(run.keys[0].encode())
        with no_progress():
            draws = simulate_resumably(
                run.sampler, run.draws, seed, blocks / plan.name, n_jobs=n_jobs
            )
        draws = run.derive(draws)
        probabilities = knots(run.draws, _KNOTS)
        for key, column in zip(run.keys, draws.reshape(run.draws, -1).T, strict=True):
            if np.isnan(column).all():
                continue
            if not np.isfinite(column).all():
                raise ArithmeticError(f"Some draws of {key} are not finite.")
            keys.append(key)
            quantiles.append(np.quantile(column, probabilities, method="weibull"))
            counts.append(run.draws)
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{plan.name}.npz"
    with whole_file(path) as file:
        np.savez_compressed(
            file,
            keys=np.char.encode(keys),
            quantiles=np.array(quantiles, np.float32),
            draws=np.array(counts),
            seed=plan.seed,
        )
    table.cache_clear()
    return path

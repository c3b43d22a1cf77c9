"""What the studies share: resumable replications, noise, and published figures."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from sm_breaks import BreakWarning
from sm_breaks._checks import ignored_warnings
from sm_breaks.simulation.runs import Sampler, simulate_resumably

BLOCKS = Path(__file__).parents[1] / ".blocks" / "validation"
_BURN_IN = 100


@dataclass(frozen=True, repr=False)
class _Trials:
    function: Callable[..., Any]
    design: dict[str, Any]
    block = 50

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        with ignored_warnings(category=BreakWarning):
            return np.array(
                [self.function(rng, **self.design) for _ in range(size)], dtype=float
            )

    def __repr__(self) -> str:
        return f"{self.function.__module__}.{self.function.__name__}({self.design})"


def run(study: str, sampler: Sampler, draws: int) -> np.ndarray:
    """Draw from a sampler, seeded by its ``repr``, keeping finished blocks."""
    seed = zlib.crc32(repr(sampler).encode())
    return simulate_resumably(sampler, draws, seed, BLOCKS / study, prefer="processes")


def replicate(trial: Callable[..., Any], draws: int, **design: Any) -> np.ndarray:
    """Stack ``trial(rng, **design)``, which returns numbers for one sample.

    Blocks are kept in ``.blocks/validation/STUDY/TRIAL`` until the code changes.
    """
    study = trial.__module__.rpartition(".")[2]
    return run(f"{study}/{trial.__name__}", _Trials(trial, design), draws)


def noise(
    rng: np.random.Generator,
    nobs: int,
    *,
    ar: float = 0.0,
    ma: float = 0.0,
    integrated: bool = False,
    shocks: str = "normal",
) -> np.ndarray:
    """ARMA(1, 1) noise, summed if ``integrated``.

    ``shocks`` is "normal", "t3" (scaled to unit variance) or "variance shift" (the
    standard deviation doubles at mid-sample).
    """
    length = nobs + _BURN_IN
    if shocks == "t3":
        innovations = rng.standard_t(3, length) / np.sqrt(3)
    else:
        innovations = rng.standard_normal(length)
        innovations[_BURN_IN + nobs // 2 :] *= {"normal": 1, "variance shift": 2}[
            shocks
        ]
    series = lfilter([1, ma], [1, -ar], innovations)[_BURN_IN:]
    return series.cumsum() if integrated else series


# The noises of every study of size and coverage, as keywords of `noise`.
NOISES: dict[str, dict[str, Any]] = {
    "white": {},
    "AR(0.5)": {"ar": 0.5},
    "AR(0.9)": {"ar": 0.9},
    "unit root": {"integrated": True},
    "MA(0.5)": {"ma": 0.5},
    "t(3)": {"shocks": "t3"},
    "variance shift": {"shocks": "variance shift"},
}


def monte_carlo_error(rate: float, draws: int) -> float:
    return float(np.sqrt(rate * (1 - rate) / draws))


def published(name: str, **options: Any) -> pd.DataFrame:
    """A paper's table, from ``validation/published/NAME.csv``."""
    return pd.read_csv(Path(__file__).parent / "published" / f"{name}.csv", **options)

"""The samples and the table layout that the trend-break studies share."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from validation.harness import NOISES, noise
from validation.pages import markdown

SIZES = (50, 100, 200, 500)
TREND_NOISES: dict[str, dict[str, Any]] = NOISES | {
    "ARIMA(1,1,0), 0.5": {"ar": 0.5, "integrated": True},
    "unit root, MA(0.5)": {"ma": 0.5, "integrated": True},
    "unit root, MA(-0.5)": {"ma": -0.5, "integrated": True},
    "unit root, t(3)": {"shocks": "t3", "integrated": True},
    "unit root, variance shift": {"shocks": "variance shift", "integrated": True},
}


def sample(
    rng: np.random.Generator, nobs: int, errors: str, level: float = 0, slope: float = 0
) -> np.ndarray:
    """Noise, with a break at mid-sample."""
    since = np.arange(1, nobs + 1) - nobs // 2
    return noise(rng, nobs, **TREND_NOISES[errors]) + (since > 0) * (
        level + slope * since
    )


def by_noise(
    cell: Callable[[str, int], Iterable[float]],
    sizes: Iterable[int] = SIZES,
    noises: Iterable[str] = TREND_NOISES,
) -> str:
    """A table of percentages with a row for each noise and a column for each T."""
    rows = [
        {"Noise": errors}
        | {
            f"T = {n}": " / ".join(f"{100 * v:.1f}" for v in cell(errors, n))
            for n in sizes
        }
        for errors in noises
    ]
    return markdown(pd.DataFrame(rows))

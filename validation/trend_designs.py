"""The samples and the table layout that the trend-break studies share."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from validation.harness import noise
from validation.pages import markdown

KINDS = ("level", "slope", "both")
_DIPS = ((10,), (20,), (20, 4), (8, 8, 8), (6, 20, 8, 3))
_ARMA: dict[str, dict[str, Any]] = {
    "white": {},
    **{f"AR({root})": {"ar": root} for root in (0.5, 0.7, 0.8, 0.9)},
    "walk": {"integrated": True},
    "white, t(3)": {"shocks": "t3"},
    "walk, t(3)": {"shocks": "t3", "integrated": True},
    "walk, sd doubles": {"shocks": "variance shift", "integrated": True},
    "ARIMA(1,1,0), 0.5": {"ar": 0.5, "integrated": True},
    "differences MA(-0.5)": {"ma": -0.5, "integrated": True},
    "differences MA(-0.8)": {"ma": -0.8, "integrated": True},
}


def _garch_walk(rng: np.random.Generator, nobs: int) -> np.ndarray:
    shocks, variance = rng.standard_normal(nobs + 100), 1.0
    for t in range(len(shocks)):
        shocks[t] *= np.sqrt(variance)
        variance = 0.05 + 0.1 * shocks[t] ** 2 + 0.85 * variance
    return shocks[100:].cumsum()


def _halving_walk(rng: np.random.Generator, nobs: int) -> np.ndarray:
    sizes = np.where(np.arange(nobs) < nobs // 2, 1, 0.5)
    return (sizes * rng.standard_normal(nobs)).cumsum()


def _calm_then_wild(rng: np.random.Generator, nobs: int, calm: float) -> np.ndarray:
    sizes = np.where(np.arange(nobs) < nobs // 2, calm, 1)
    return (sizes * rng.standard_normal(nobs)).cumsum()


def _policy_rate(rng: np.random.Generator, nobs: int) -> np.ndarray:
    """It moves by one step, up or down, in 15% of the periods."""
    return rng.choice([-1.0, 0.0, 1.0], nobs, p=[0.075, 0.85, 0.075]).cumsum()


def _walk_with_dip(rng: np.random.Generator, nobs: int) -> np.ndarray:
    series, dip = rng.standard_normal(nobs).cumsum(), _DIPS[rng.integers(len(_DIPS))]
    start = rng.integers(nobs // 5, 4 * nobs // 5)
    series[start : start + len(dip)] -= dip
    return series


def _fixed_seasons(rng: np.random.Generator, nobs: int) -> np.ndarray:
    """A wave and a rough pattern of random sizes, in one of three noises."""
    months = np.arange(12)
    pattern = rng.uniform(0, 4) * np.sin(2 * np.pi * (months / 12 + rng.random()))
    pattern += rng.uniform(0, 2) * rng.standard_normal(12)
    errors = _ARMA[rng.choice(["white", "AR(0.5)", "walk"])]
    return noise(rng, nobs, **errors) + np.resize(pattern, nobs)


def _airline(rng: np.random.Generator, nobs: int) -> np.ndarray:
    """Box and Jenkins' model, with moving averages of -0.4 and -0.6."""
    shocks = rng.standard_normal(nobs + 13)
    changes = shocks[1:] - 0.4 * shocks[:-1]
    changes = changes[12:] - 0.6 * changes[:-12]
    changes[:12] += 4 * rng.standard_normal(12)
    for t in range(12, nobs):
        changes[t] += changes[t - 12]
    return changes.cumsum()


_OTHERS: dict[str, Callable[[np.random.Generator, int], np.ndarray]] = {
    "walk, GARCH": _garch_walk,
    "walk, sd halves": _halving_walk,
    "walk, sd tenfold": partial(_calm_then_wild, calm=0.1),
    "peg, then walk": partial(_calm_then_wild, calm=0.0),
    "policy rate": _policy_rate,
    "walk, dip": _walk_with_dip,
    "fixed seasons": _fixed_seasons,
    "drifting seasons": _airline,
}


def sample(
    rng: np.random.Generator, nobs: int, errors: str, level: float = 0, slope: float = 0
) -> np.ndarray | pd.Series:
    """Noise with a break at mid-sample; on months if it is seasonal."""
    since = np.arange(1, nobs + 1) - nobs // 2
    series = (
        _OTHERS[errors](rng, nobs)
        if errors in _OTHERS
        else noise(rng, nobs, **_ARMA[errors])
    )
    series = series + (since > 0) * (level + slope * since)
    if not errors.endswith("seasons"):
        return series
    return pd.Series(series, pd.period_range("2000-01", periods=nobs, freq="M"))


def percents(values: Iterable[float]) -> str:
    return " / ".join(f"{100 * value:.1f}" for value in values)


def by_noise(
    cell: Callable[[str, int], Iterable[float]],
    sizes: Iterable[int],
    noises: Iterable[str],
) -> str:
    """A table of percentages with a row for each noise and a column for each T."""
    rows = [
        {"Noise": errors} | {f"T = {n}": percents(cell(errors, n)) for n in sizes}
        for errors in noises
    ]
    return markdown(pd.DataFrame(rows))

"""The largest detector over its weight, up to the horizon, when nothing changes."""

from dataclasses import dataclass

import numpy as np

from sm_breaks.simulation.distribution import NullDistribution, from_draws
from sm_breaks.simulation.settings import Simulation
from sm_breaks.simulation.store import Run, TablePlan, table
from sm_breaks.stability.fluctuation import partial_sums
from sm_breaks.stability.monitor.detector import weight
from sm_breaks.stability.serial import apply_filter, first_order_root

_TABLE = "monitor_windows"
_BANDWIDTHS, _HORIZONS = (0.25, 0.5, 1.0), (2, 4, 6, 8, 10)
# A longer history is simulated at this length, or at what gives these many new rows
# or rows in a window.
_HISTORY, _NEW_ROWS, _WINDOW_ROWS = 100, 100, 20
# Siegmund's (1985) constant: a random walk misses its limit's maximum by this many sd.
_OVERSHOOT = 0.5826
# Roots are simulated at steps of this size in artanh(rho); one step moves the
# threshold by about 1%, and the draws serve every series that is near.
_ROOT_STEP = 0.1
_DRAWS, _EXCEEDANCES, _MOST_DRAWS = 4_999, 100, 199_999


def _over_weight(
    errors: np.ndarray, nobs: int, window: int | None, gamma: float | None, gap: float
) -> np.ndarray:
    """|detector| + ``gap`` over its weight at each new row, for columns of errors."""
    sums = partial_sums(errors)
    start = sums[nobs + 1 - window : -window] if window else sums[nobs]
    x = np.arange(nobs + 1, len(errors) + 1) / nobs
    values = np.abs(sums[nobs + 1 :] - start) + gap * np.sqrt(nobs)
    return values / (np.sqrt(nobs) * weight(x, gamma))[:, None]


def _gap(simulated: int, actual: float, window: int | None) -> float:
    """What a detector on ``simulated`` rows misses of one on ``actual`` rows."""
    step = np.sqrt(2) if window else 1.0  # a window moves at both ends
    return float(_OVERSHOOT * step * (simulated**-0.5 - actual**-0.5))


@dataclass(frozen=True)
class FilteredMean:
    """The whole default procedure, for a mean with Gaussian AR(1) errors.

    The root, the mean and the variance are estimated on each simulated history, the
    variance with the degrees of freedom that ``k`` coefficients would leave.
    """

    history: int
    new_rows: int
    k: int
    rho: float
    window: int | None
    gamma: float | None
    gap: float = 0.0
    block = 250
    label = "Simulating the threshold"

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        series = rng.standard_normal((self.history + self.new_rows, size))
        series[0] /= np.sqrt(1 - self.rho**2)
        for t in range(1, len(series)):
            series[t] += self.rho * series[t - 1]
        return self.statistic(series)

    def statistic(self, series: np.ndarray) -> np.ndarray:
        nobs, history = self.history - 1, series[: self.history]
        rho = first_order_root(history - history.mean(axis=0), nobs / self.history)
        errors = apply_filter(series, rho[None])
        errors -= errors[:nobs].mean(axis=0)
        used = errors[: nobs - self.k + 1]
        errors /= np.sqrt(np.sum(used**2, axis=0) / (nobs - self.k - 1))
        return _over_weight(errors, nobs, self.window, self.gamma, self.gap).max(axis=0)


@dataclass(frozen=True)
class Limit:
    """The published detectors' limit, with the axes (draw, bandwidth, horizon)."""

    bandwidths: tuple[float | None, ...]
    horizons: tuple[float, ...]
    gamma: float | None = None
    steps: int = 200
    block = 100
    label = "Simulating the threshold"

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        nobs = self.steps
        ends = [max(1, round((horizon - 1) * nobs)) for horizon in self.horizons]
        errors = rng.standard_normal((nobs + max(ends), size))
        errors -= errors[:nobs].mean(axis=0)
        found = []
        for bandwidth in self.bandwidths:
            window = round(bandwidth * nobs) if bandwidth else None
            gap = _gap(nobs, np.inf, window)
            ratios = _over_weight(errors, nobs, window, self.gamma, gap)
            found.append([ratios[:end].max(axis=0) for end in ends])
        return np.transpose(found, (2, 0, 1))


def _simulated_length(horizon: float, bandwidth: float | None) -> int:
    needs = (_HISTORY, _NEW_ROWS / (horizon - 1), _WINDOW_ROWS / (bandwidth or 1))
    return int(np.ceil(max(needs)))


def _draws_for(tail: float) -> int:
    return int(np.clip(_EXCEEDANCES / tail, _DRAWS, _MOST_DRAWS))


def filtered_null(
    actual: FilteredMean, tail: float, simulation: Simulation
) -> NullDistribution:
    """One component's distribution, with draws enough for a probability ``tail``.

    A long history is replaced by a shorter one that is as unsure of its long-run
    variance, whose error is proportional to sqrt((1 + rho)/((1 - rho) n)).
    """
    n, window = actual.history, actual.window
    horizon, bandwidth = 1 + actual.new_rows / n, window / n if window else None
    history = min(n, _simulated_length(horizon, bandwidth))
    ratio = history / n
    root = max(np.arctanh(actual.rho) + np.log(ratio) / 2, -2.0)
    sampler = FilteredMean(
        history,
        round(actual.new_rows * ratio),
        1 + round((actual.k - 1) * ratio),
        float(np.tanh(_ROOT_STEP * round(root / _ROOT_STEP))),
        min(round(window * ratio), history - 1) if window else None,
        actual.gamma,
        _gap(history, n, window),
    )
    operations = 30 * (history + sampler.new_rows)
    draws = simulation.draws(sampler, _draws_for(tail), operations=operations)
    return from_draws(draws, "simulation for this history")


def limit_null(
    bandwidth: float | None,
    horizon: float,
    gamma: float | None,
    tail: float,
    simulation: Simulation,
) -> NullDistribution:
    key = f"h={bandwidth} H={horizon:g}"
    if not simulation.n_sim and key in table(_TABLE):
        return table(_TABLE)[key]
    steps = 2 * _simulated_length(horizon, bandwidth)
    sampler = Limit((bandwidth,), (horizon,), gamma, steps)
    draws = simulation.draws(sampler, _draws_for(tail), operations=20 * steps * horizon)
    return from_draws(draws.ravel(), "simulated limit")


def table_plans() -> list[TablePlan]:
    keys = [f"h={h} H={horizon}" for h in _BANDWIDTHS for horizon in _HORIZONS]
    run = Run(Limit(_BANDWIDTHS, _HORIZONS), 100_000, keys)
    return [TablePlan(_TABLE, 2000, [run])]

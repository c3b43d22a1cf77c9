"""The checked options of `BrokenTrend.fit`."""

from dataclasses import dataclass

from sm_breaks.simulation.settings import Simulation

NOISES = ("auto", "classical", "robust", "stationary")


@dataclass(frozen=True)
class TrendOptions:
    """``outliers`` is "auto", or the rows to leave out, counted from 0."""

    method: str
    rho_grid: list[float]
    max_lags: int | None
    ic: str
    alpha: float
    pvalue: str
    simulation: Simulation
    noise: str = "classical"
    outliers: str | list[int] | None = None
    overrule: bool = True
    date_set: bool = True

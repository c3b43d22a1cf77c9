"""The checked options of `BrokenTrend.fit`."""

from dataclasses import dataclass

from sm_breaks.simulation.settings import Simulation


@dataclass(frozen=True)
class TrendOptions:
    method: str
    rho_grid: list[float]
    max_lags: int | None
    ic: str
    alpha: float
    pvalue: str
    simulation: Simulation

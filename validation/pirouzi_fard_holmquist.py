"""Quantiles and power of the Gumbel goodness-of-fit tests.

The published figures are Tables 1 and 3 of M. N. Pirouzi Fard and B. Holmquist
(2008), "Goodness of fit tests for the extreme value distribution based on
regression, EDF and the stabilized probability plot", Lund University: 40,000 draws,
printed to two decimals.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sm_breaks.gumbel.null import GumbelSampler
from sm_breaks.gumbel.statistics import MOMENTS, STATISTICS, statistics
from validation import harness
from validation.pages import markdown

DRAWS = 100_000
_STUDY = "pirouzi_fard_holmquist"
_PROBABILITIES = (0.8, 0.85, 0.9, 0.95, 0.975, 0.99)
_POWER_NOBS = 20
_ALTERNATIVES = {
    "uniform": ("random",),
    "beta_1_4": ("beta", 1, 4),
    "normal": ("standard_normal",),
    "t_6": ("standard_t", 6),
    "gamma_shape2": ("standard_gamma", 2),
    "chi2_5": ("chisquare", 5),
    "weibull_shape5": ("weibull", 5),
}


@dataclass(frozen=True)
class Alternative:
    name: str
    moments: str
    block = 10_000

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        method, *shape = _ALTERNATIVES[self.name]
        samples = getattr(rng, method)(*shape, size=(size, _POWER_NOBS))
        return statistics(np.sort(samples), self.moments)


def _quantiles() -> tuple[pd.DataFrame, pd.DataFrame]:
    paper = harness.published(f"{_STUDY}_t1", index_col=["n", "moments"])
    rows = [
        np.quantile(
            harness.run(_STUDY, GumbelSampler(int(nobs), moments), DRAWS)[:, 0],
            _PROBABILITIES,
        )
        for nobs, moments in paper.index
    ]
    return pd.DataFrame(rows, paper.index, paper.columns), paper


def _power(moments: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    paper = harness.published(f"{_STUDY}_power", index_col="alternative")
    null = harness.run(_STUDY, GumbelSampler(_POWER_NOBS, moments), DRAWS)
    critical = np.quantile(null[:, : len(STATISTICS)], 0.9, axis=0)
    rows = [
        (harness.run(_STUDY, Alternative(name, moments), DRAWS) > critical).mean(axis=0)
        for name in _ALTERNATIVES
    ]
    index = pd.Index([*_ALTERNATIVES, "critical_value"], name="alternative")
    return pd.DataFrame([*rows, critical], index, STATISTICS), paper


def _side_by_side(ours: pd.DataFrame, paper: pd.DataFrame) -> str:
    cells = ours.map("{:.3f}".format) + paper.map(" ({:.2f})".format)
    return markdown(cells.reset_index())


def _largest_gap(ours: pd.DataFrame, paper: pd.DataFrame) -> str:
    return f"{(ours - paper).abs().max().max():.3f}"


def report() -> str:
    quantiles = _quantiles()
    power = {moments: _power(moments) for moments in MOMENTS}
    return f"""
## Pirouzi Fard and Holmquist (2008): tests of the Gumbel distribution

{DRAWS:,} draws a cell, with the published figure in brackets. The Monte Carlo error
of a power is at most {harness.monte_carlo_error(0.5, DRAWS):.4f};
the paper rounds to 0.01.

Quantiles of `t1` (Table 3). The largest gap is {_largest_gap(*quantiles)}.

{_side_by_side(*quantiles)}

Power at the 10% level with n = {_POWER_NOBS} and exact moments (Table 1).
The largest gap is {_largest_gap(*power["exact"])}.
With approximate moments the largest gap from the
same table is {_largest_gap(*power["approx"])}.

{_side_by_side(*power["exact"])}
"""

"""The reasons to doubt a unit-root or stationarity test."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sm_breaks._caution import Caution
from sm_breaks.base.analysis import USUAL_ALPHA
from sm_breaks.base.search import edge_cautions
from sm_breaks.data.sample import Sample
from sm_breaks.noise.screening import Screening
from sm_breaks.noise.shocks import typical_size
from sm_breaks.numerics.date_grid import DateGrid, KnownDates
from sm_breaks.report.tables import listed
from sm_breaks.simulation.hypothesis import HypothesisTest, p_equals, pvalue_phrase
from sm_breaks.unit_root.search import MDF_GLS, Search

_SHORT_SAMPLE = 50
# A run of equal values counts as a peg from this length, and this share of the sample.
_PEG_ROWS, _PEG_SHARE = 10, 0.15
# In standard deviations. At 3, the power of MDF-GLS has more than halved.
_FAR_START = 2.5
# MAIC leaves a fifth of white-noise series unrejected. None of 600 random walks of 100
# or 200 steps left residuals with a root below this.
_QUICK_ROOT = 0.5
# In median sizes: nearly five standard deviations.
_LARGE_STEP = 7.0
_MOST_LISTED = 6

EXACT_FIT = Caution(
    "exact_fit",
    "The broken trend fits exactly, so there is no noise to test. The statistic is "
    "set to zero.",
)


def on_edge(
    sample: Sample, breakpoints: Sequence[int], dates: DateGrid | KnownDates
) -> list[Caution]:
    """Only a note: a series with no break often ends there, and the p-value holds."""
    if isinstance(dates, KnownDates):
        return []
    found = edge_cautions(sample, breakpoints, dates.candidates, dates.gap)
    return [replace(caution, undermines=False) for caution in found]


def short_sample(sample: Sample) -> list[Caution]:
    if sample.nobs >= _SHORT_SAMPLE:
        return []
    text = (
        f"With {sample.nobs} observations the test has very little power, and its "
        "p-value leans on normal errors. Use a longer span of time if there is one."
    )
    return [Caution("short_sample", text, undermines=False)]


def pegged(sample: Sample) -> list[Caution]:
    edges = np.r_[0, np.flatnonzero(np.diff(sample.endog)) + 1, sample.nobs]
    longest = np.diff(edges).argmax()
    first, stop = edges[longest : longest + 2]
    if stop - first < max(_PEG_ROWS, _PEG_SHARE * sample.nobs):
        return []
    text = (
        f"The series is constant from {sample.label(first)} to "
        f"{sample.label(stop - 1)}, but the p-value assumes shocks of one variance "
        "throughout. Test the span in which it moves."
    )
    return [Caution("pegged", text)]


def has_large_step(residuals: np.ndarray) -> bool:
    """Whether a search for spikes, which costs more than the test, is worth making."""
    steps = np.diff(residuals)
    return bool(np.abs(steps).max() > _LARGE_STEP * typical_size(steps))


def screened(
    sample: Sample, screening: Screening, pvalue: float | None, rejects: bool
) -> list[Caution]:
    """Seasons and spikes undermine a verdict that changes once they are taken out.

    ``pvalue`` is that of the adjusted series, or None if it has no noise left.
    """
    matters = pvalue is None or (pvalue <= USUAL_ALPHA) != rejects
    outcome = "no noise is left" if pvalue is None else p_equals(pvalue)
    both = bool(screening.periods and screening.outliers)
    without = f"Without {'seasons and spikes' if both else 'them'}, {outcome}."
    found = []
    if screening.periods:
        periods = listed([str(period) for period in screening.periods])
        text = (
            f"The series has seasons of period {periods}, which the test ignores. "
            f"{without} Test a seasonally adjusted series."
        )
        found.append(Caution("seasonal", text, matters))
    if screening.outliers:
        labels = [sample.label(row) for row in screening.outliers]
        if len(labels) > _MOST_LISTED:
            labels[_MOST_LISTED - 1 :] = [
                f"{len(labels) - _MOST_LISTED + 1} more dates"
            ]
        text = (
            f"There are spikes at {listed(labels)}, which look like a quick return to "
            f"the trend. {without} Correct them, or interpolate across them."
        )
        found.append(Caution("outlier", text, matters))
    return found


def lag_limits(
    sample: Sample, breakpoints: Sequence[int], lags: int, search: Search
) -> list[Caution]:
    found = []
    if search.rule.ic and lags == search.rule.most > 0:
        text = (
            f"As many lags were chosen as are allowed ({lags}), so more may be needed. "
            "Try a larger max_lags."
        )
        found.append(Caution("max_lags", text, undermines=False))
    if search.test != MDF_GLS and breakpoints and breakpoints[0] <= lags + 1:
        text = (
            f"The {lags} lags use up every row before the break after "
            f"{sample.label(breakpoints[0] - 1)}, so the regression hardly sees it. "
            "Use fewer lags."
        )
        found.append(Caution("early_break", text, undermines=False))
    return found


def far_start(residuals: np.ndarray) -> list[Caution]:
    distance = abs(residuals[0]) / residuals.std()
    if distance < _FAR_START:
        return []
    text = (
        f"The series starts {distance:.1f} standard deviations from its trend, which "
        "costs GLS detrending much of its power. Compare ZivotAndrews."
    )
    return [Caution("initial_value", text, undermines=False)]


def quick_reversion(root: float, lags: int) -> list[Caution]:
    """For a unit root that stands although the residuals have this AR(1) ``root``."""
    if root >= _QUICK_ROOT or not lags:
        return []
    text = (
        f"The residuals return to the trend quickly (AR(1) root {root:.2f}), and the "
        f"lags ({lags}) may be hiding it. The series is either stationary or a small "
        "random walk in much noise. Compare BreakKPSS."
    )
    return [Caution("quick_reversion", text)]


def unconfirmed(pvalue: float | None, name: str) -> list[Caution]:
    """For a rejection, given the p-value of MDF-GLS."""
    if pvalue is None or pvalue <= USUAL_ALPHA:
        return []
    causes = "whose shocks partly reverse"
    if name != "lee_strazicich":
        causes = f"whose level or drift breaks, or {causes}"
    text = (
        f"This test also rejects many unit-root series {causes}. MDF-GLS, which is "
        f"misled far less, does not reject ({p_equals(pvalue)}). Report MDFGLS "
        "beside it."
    )
    return [Caution("unconfirmed", text)]


def persistent(root: float, allowing: HypothesisTest) -> Caution:
    return Caution(
        "serial_correlation",
        "KPSS rejects too often when stationary noise is persistent. Allowing for an "
        f"AR(1) root of {root:g}, it does not reject ({pvalue_phrase(allowing)}). "
        "Compare MDFGLS.",
    )


def low_power(root: float, largest: float) -> list[Caution]:
    if root < largest:
        return []
    text = (
        f"The residuals have an AR(1) root of {largest:g} or more, as a random walk's "
        "would, and KPSS misses most short random walks once a break is fitted. Do not "
        "conclude that the series is stationary unless MDFGLS rejects."
    )
    return [Caution("low_power", text)]

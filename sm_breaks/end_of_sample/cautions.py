"""The doubts about a shift at the end of a sample."""

from typing import TYPE_CHECKING

import numpy as np

from sm_breaks._caution import Caution
from sm_breaks.base.analysis import USUAL_ALPHA
from sm_breaks.base.search import edge_cautions
from sm_breaks.end_of_sample import stability, uncertainty
from sm_breaks.end_of_sample.andrews import UNWEIGHTED
from sm_breaks.end_of_sample.window import length_cautions
from sm_breaks.numerics.exact import is_exact
from sm_breaks.report.tables import percent
from sm_breaks.simulation.hypothesis import pvalue_phrase

if TYPE_CHECKING:
    from sm_breaks.end_of_sample.analysis import ShiftAnalysis

# With fewer, the error rates in docs/results are about three points off or worse.
_ENOUGH_INDEPENDENT_ROWS = 15
# Below this autocorrelation few effective rows mean a short sample, not persistence.
_PERSISTENT = 0.5


def of_level(n_runs: int, alpha: float) -> list[Caution]:
    needed = int(np.ceil(1 / alpha - 1e-9))
    if n_runs >= needed:
        return []
    text = (
        f"The stable period is too short for the {percent(alpha)} level: it holds "
        f"{n_runs} runs as long as the window, and that level needs {needed}. Use a "
        f"longer sample, or an alpha of {np.ceil(1000 / n_runs) / 1000:g} or more."
    )
    return [Caution("short_sample", text)]


def _of_persistence(stable: np.ndarray) -> list[Caution]:
    root = uncertainty.lag_one_root(stable)
    effective = len(stable) * (1 - root) / (1 + root)
    if root < _PERSISTENT or effective >= _ENOUGH_INDEPENDENT_ROWS:
        return []
    text = (
        f"The stable period is persistent (autocorrelation {root:.2f}), and worth "
        f"only about {np.ceil(effective):.0f} independent observation(s). The test may "
        "reject too often and the set be too small. If the series has a trend or a "
        "unit root, difference it."
    )
    return [Caution("persistent", text)]


def _of_edges(analysis: "ShiftAnalysis") -> list[Caution]:
    """Neither is a warning: the test is of the whole window, whatever the date."""
    if analysis.position == analysis.window - 1:
        text = (
            "The date is the last candidate, on the edge of the window. The new mean "
            "rests on one observation, which cannot be told from an outlier."
        )
        return [Caution("edge", text, undermines=False)]
    return edge_cautions(
        analysis.sample,
        analysis.breakpoints,
        np.arange(len(analysis.stable), analysis.sample.nobs),
        1,
        remedy="Try a longer window.",
        undermines=False,
    )


def of_estimate(analysis: "ShiftAnalysis") -> list[Caution]:
    stable = analysis.stable
    found = [
        *length_cautions(analysis.window, analysis.sample.nobs),
        *of_level(analysis.n_runs, USUAL_ALPHA),
        *_of_persistence(stable),
        *_of_edges(analysis),
    ]
    if is_exact(stable - stable[0], stable):
        text = (
            "The stable period is constant, with no noise to measure, so any change "
            "counts as certain and the standard errors say little."
        )
        found.append(Caution("pegged", text, undermines=False))
    return found


def _of_stability(analysis: "ShiftAnalysis") -> list[Caution]:
    if len(analysis.stable) < stability.FEWEST_ROWS:
        text = "The stable period is too short to be checked for breaks of its own."
        return [Caution("unchecked_history", text, undermines=False)]
    rejecting = stability.rejections(analysis.stability_tests, USUAL_ALPHA)
    if not rejecting:
        return []
    evidence = "; ".join(
        f"{stability.LABELS[name]}: {pvalue_phrase(test)}"
        for name, test in rejecting.items()
    )
    text = (
        f"The stable period seems to have breaks of its own ({evidence}), and the "
        "inference assumes that it has none. Date them with BaiPerron and start the "
        "sample after the last, or lengthen the window."
    )
    return [Caution("unstable_history", text)]


def of_tests(analysis: "ShiftAnalysis") -> list[Caution]:
    found = _of_stability(analysis)
    if analysis.headline == UNWEIGHTED:
        text = (
            "The change is so large that it distorts the weights of Andrews' "
            "statistic, so the conclusion rests on an unweighted one. For Andrews' "
            "test alone, fit with published=True."
        )
        found.append(Caution("unweighted", text, undermines=False))
    if not analysis.accepted(USUAL_ALPHA).any():
        text = (
            "The confidence set is empty: no single shift in the window fits the "
            "data. Look for an outlier, a gradual change or a second shift."
        )
        found.append(Caution("empty_set", text, undermines=False))
    return found

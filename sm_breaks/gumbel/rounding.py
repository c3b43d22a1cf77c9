"""Recognising rounded data, so that the simulated samples can be rounded alike."""

import numpy as np

# A sample that is nearly all one value is no rounded Gumbel sample, and simulating
# it as one would never yield three distinct values.
COARSEST_STEP = 2.0
# A finer grid is lost in the floats' own rounding.
_FINEST_STEP = 1e-12
_MOST_STEPS_IN_SMALLEST_GAP = 10
# Wider gaps multiply the error in the step, and say nothing more about the grid.
_WIDEST_GAP_CHECKED = 50
_SLACK = 0.01


def count_ties(ordered: np.ndarray) -> int:
    """How many values repeat an earlier one."""
    return int(np.count_nonzero(np.diff(ordered) == 0))


def resolution(ordered: np.ndarray) -> float:
    """The step of the grid that tied values lie on; zero without ties or a grid.

    It is the largest whole fraction of the smallest gap, down to a tenth, of which
    the other small gaps are all multiples to within `_SLACK` of a step.
    """
    if not count_ties(ordered):
        return 0.0
    gaps = np.diff(np.unique(ordered))
    near = gaps[gaps <= max(_WIDEST_GAP_CHECKED * gaps.min(), np.median(gaps))]
    for parts in range(1, _MOST_STEPS_IN_SMALLEST_GAP + 1):
        steps = near / gaps.min() * parts
        if len(near) > 1 and np.abs(steps - np.rint(steps)).max() < _SLACK:
            return float(near.sum() / np.rint(steps).sum())
    return 0.0


def relative_step(step: float, dispersion: float) -> float:
    """The step in dispersions, to three digits so that units make no difference."""
    relative = float(f"{step / dispersion:.3g}")
    return min(relative, COARSEST_STEP) if relative > _FINEST_STEP else 0.0

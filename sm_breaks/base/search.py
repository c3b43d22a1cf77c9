"""What searches for several breaks share: the sequential rule, and its cautions."""

from collections.abc import Callable, Sequence

import numpy as np

from sm_breaks._caution import Caution
from sm_breaks.data.sample import Sample
from sm_breaks.numerics.candidates import free_range


def count_breaks(
    pvalue_of_one_more: Callable[[int], float | None], alpha: float, most: int
) -> int:
    """Add a break while the test of ``count`` against one more rejects.

    The p-value is None where no regime has room for another break.
    """
    for count in range(most):
        pvalue = pvalue_of_one_more(count)
        if pvalue is None or pvalue > alpha:
            return count
    return most


def edge_cautions(
    sample: Sample,
    breakpoints: Sequence[int],
    candidates: np.ndarray,
    gap: int,
    *,
    remedy: str = "Try a smaller trim.",
    undermines: bool = True,
) -> list[Caution]:
    """For each break that is as early or as late as the search allowed."""
    return [
        Caution(
            "edge",
            f"The break after {sample.label(count - 1)} lies on the edge of the dates "
            f"searched, so the real one may lie beyond it. {remedy}",
            undermines,
        )
        for i, count in enumerate(breakpoints)
        if count in free_range(breakpoints, i, candidates, gap)[[0, -1]]
    ]


def most_breaks_caution(count: int, cause: str) -> Caution:
    """For a count that ran to its cap; ``cause`` names what else could do that."""
    return Caution(
        "max_breaks",
        f"As many breaks were chosen as are allowed ({count}). There may be more, or "
        f"the cause may be {cause}.",
    )


def neighbour_caution(sample: Sample, count: int, better: int) -> Caution:
    """For a known breakpoint ``count`` beside one that fits far better."""
    return Caution(
        "neighbouring_date",
        f"A new regime that starts in {sample.label(better)} fits far better than the "
        f"one given, which starts in {sample.label(count)}. break_dates= takes the "
        "last date of the old regime, and starts= the first of the new.",
    )


def moved_end_caution(sample: Sample, count: int, at_start: bool) -> Caution:
    """For a shift at breakpoint ``count``, nearer to an end than a search may go."""
    remedy = "Test it with EndOfSampleShift, or use a smaller trim."
    if at_start:
        remedy = "Start the sample later, or use a smaller trim."
    return Caution(
        "moved_end",
        f"The series seems to have moved after {sample.label(count - 1)}, too near the "
        f"{'start' if at_start else 'end'} of the sample for the search. {remedy}",
    )

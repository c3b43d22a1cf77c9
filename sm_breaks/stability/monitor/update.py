"""One update: which rows are new, which were revised, and which cannot be taken."""

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks._caution import Caution
from sm_breaks.data.index import label_text
from sm_breaks.data.sample import refuse_missing
from sm_breaks.stability.analysis import gap_cautions
from sm_breaks.stability.monitor.analysis import MonitorAnalysis, Revision
from sm_breaks.stability.monitor.incoming import places

# A number that has been through a text file may differ by this share.
_ROUNDING = 1e-12
_LARGEST_VALUE = 1e100


class HorizonError(ValueError):
    """Rows lie past the horizon; ``first`` is the label of the first of them."""

    first: object = None


def _changed(
    analysis: MonitorAnalysis, labels: pd.Index, rows: np.ndarray, positions: np.ndarray
) -> list[Revision]:
    """The values that differ from those seen at ``positions``, -1 for a late row."""
    sample = analysis.sample
    names, seen = [sample.name, *sample.exog_names], analysis.watch.rows[positions]
    scale = np.abs(analysis.watch.rows[: sample.nobs]).max(axis=0)
    differs = np.abs(rows - seen) > _ROUNDING * scale
    late = positions < 0
    seen[late], differs[late] = np.nan, False
    differs[late, 0] = ~np.isnan(rows[late]).any(axis=1)
    known = {(old.label, old.column, old.revised) for old in analysis.revisions}
    return [
        Revision(labels[i], names[j], float(seen[i, j]), float(rows[i, j]))
        for i, j in np.argwhere(differs)
        if (labels[i], names[j], rows[i, j]) not in known
    ]


def _revision_caution(revisions: list[Revision], earlier: int) -> Caution:
    first, others = revisions[0], len(revisions) - 1 + earlier
    change = f"from {first.seen:.10g} to {first.revised:.10g}"
    if np.isnan(first.seen):
        change = f"from missing to {first.revised:.10g}"
    text = (
        f"{first.column!r} at {label_text(first.label)} has been revised {change}"
        f"{f', as have {others} other value(s)' if others else ''}. The monitor keeps "
        "what it first saw; to use revised data, start a new one."
    )
    if first.label == 0:
        text += " If these rows are new, give them later labels or none."
    return Caution("revised", text)


def _complete(
    analysis: MonitorAnalysis, labels: pd.Index, rows: np.ndarray
) -> np.ndarray:
    """Which of these new rows to take."""
    is_missing = np.isnan(rows)
    refused = np.abs(rows) > _LARGEST_VALUE
    if analysis.model.missing == "raise":
        refused |= is_missing
    if refused.any():
        row, column = np.argwhere(refused)[0]
        name = [analysis.sample.name, *analysis.sample.exog_names][column]
        what = "a missing" if is_missing[row, column] else "an infinite or huge"
        raise refuse_missing(name, labels[row], f"{what} value")
    return ~is_missing.any(axis=1)


def _check_horizon(analysis: MonitorAnalysis, labels: pd.Index) -> None:
    room = analysis.remaining
    if len(labels) <= room:
        return
    remedy = (
        f"Pass the rows up to {label_text(labels[room - 1])}, then" if room else "Now"
    )
    error = HorizonError(
        f"The row {label_text(labels[room])} is past the horizon: with "
        f"horizon={analysis.model.horizon:g} the chance of a false alarm is spent "
        f"after {analysis.capacity:,} rows, the history included. {remedy} start a new "
        "monitor on a longer history."
    )
    error.first = labels[room]
    raise error


def _gap_cautions(analysis: MonitorAnalysis, labels: pd.Index) -> list[Caution]:
    if analysis.model.published or any(c.code == "gap" for c in analysis.cautions):
        return []
    return gap_cautions(analysis.latest.append(labels))


def updated(
    analysis: MonitorAnalysis, labels: pd.Index, rows: np.ndarray
) -> MonitorAnalysis:
    """The analysis after these rows of (y, x), in time order; all are taken or none."""
    watch = analysis.watch
    if len(labels) == 0:
        return analysis.following(watch, [], [])
    positions = np.array([watch.position(label) for label in labels])
    place = np.zeros(len(labels), int)
    if (unseen := positions < 0).any():
        place[unseen] = places(labels[unseen], analysis.sample.index, analysis.latest)
    if (place < 0).all():
        raise ValueError(
            f"The rows end at {label_text(labels[-1])}, before the history starts at "
            f"{analysis.label(0)}. Label them by date, or pass plain arrays, which are "
            "taken as the next rows."
        )
    old, new = place == 0, np.flatnonzero(place > 0)
    revisions = _changed(analysis, labels[old], rows[old], positions[old])
    new = new[_complete(analysis, labels[new], rows[new])]
    _check_horizon(analysis, labels[new])
    cautions = _gap_cautions(analysis, labels[new]) if len(new) else []
    if revisions:
        cautions.append(_revision_caution(revisions, len(analysis.revisions)))
        _checks.warn(cautions[-1].text)
    watch = watch.after(list(labels[new]), rows[new])
    return analysis.following(watch, revisions, cautions)

"""The summary of a monitor."""

from sm_breaks.report import tables
from sm_breaks.report.formats import Table
from sm_breaks.report.summary import Report
from sm_breaks.stability.monitor.analysis import MonitorAnalysis

DETECTORS = {
    "cusum": "CUSUM",
    "mosum": "MOSUM",
    "re": "Recursive estimates",
    "me": "Moving estimates",
}
_DOUBTS = {
    "unstable_history": "the history is not stable itself",
    "integrated": "the errors may have a unit root",
    "serial_correlation": "serial correlation makes false alarms likelier than stated",
    "revised": "earlier values have been revised",
}


def verdict(analysis: MonitorAnalysis) -> str:
    watch = analysis.watch
    if watch.alarm is not None:
        date = analysis.label(analysis.breakpoints[0] - 1)
        return (
            f"Alarm at {analysis.label(watch.alarm)}, for a change dated after {date}"
        )
    count, last = watch.count - watch.history, analysis.label(watch.count - 1)
    if count == 0:
        return f"No rows have been watched since the history ended at {last}"
    return f"No alarm in {count:,} new row{'s' if count > 1 else ''} up to {last}"


def conclusion(analysis: MonitorAnalysis) -> str:
    text = verdict(analysis)
    if doubts := [_DOUBTS[c.code] for c in analysis.cautions if c.code in _DOUBTS]:
        text += f", but {tables.listed(doubts)}"
    if analysis.remaining == 0 and analysis.alarm is None:
        return f"{text}. The horizon is reached: start a new monitor."
    return f"{text}."


def _notes(analysis: MonitorAnalysis) -> list[str]:
    model = analysis.model
    chance = tables.percent(model.alpha)
    notes = [
        f"If nothing changes, the chance of any alarm in the "
        f"{analysis.capacity - analysis.sample.nobs:,} rows after the history is "
        f"{'at most ' if analysis.estimate.boundary.is_curve else ''}about {chance}."
    ]
    if analysis.options.threshold is not None:
        notes = ["The threshold was set by hand, so alpha does not apply."]
    if analysis.alarm is not None:
        notes.append(
            "The alarm stands whatever follows. It comes later than the change, whose "
            "date is a least-squares estimate. To go on watching, start a new monitor "
            "on a history after the change."
        )
    return notes


def report(analysis: MonitorAnalysis) -> Report:
    model, sample, estimate = analysis.model, analysis.sample, analysis.estimate
    name, detector = DETECTORS[model.detector], estimate.detector
    facts = [
        ("Series", sample.name),
        ("History", f"{sample.label(0)} to {sample.label(-1)}"),
        ("New rows", f"{analysis.nobs - sample.nobs:,}"),
        ("Rows left", f"{analysis.remaining:,}"),
        ("Detector", name),
        ("Window", f"{detector.window} rows" if detector.window else "none"),
        ("Filter", "none" if model.published else f"AR(1), rho = {detector.rho:.2f}"),
        ("Threshold", tables.number(estimate.boundary.constant, 3)),
    ]
    tests = {
        "Detector, largest so far": analysis.headline_test,
        "Nyblom, on the history": analysis.test("history"),
    }
    params = [
        [label, tables.number(value)]
        for label, value in zip(estimate.names, detector.params, strict=True)
    ]
    shown = [
        tables.tests_table(tests),
        Table(["Coefficient", "in the history"], params),
    ]
    if analysis.breakpoints:
        header = ["Alarm", "Old regime ends", "New regime starts"]
        count, alarm = analysis.breakpoints[0], analysis.watch.alarm or 0
        shown.insert(
            0, Table(header, [list(map(analysis.label, (alarm, count - 1, count)))])
        )
    return Report("Monitor", facts, conclusion(analysis), shown, _notes(analysis))

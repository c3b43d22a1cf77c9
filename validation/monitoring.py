"""False alarms and detection of `Monitor`."""

import numpy as np
import pandas as pd

from sm_breaks import Monitor
from validation.harness import replicate
from validation.pages import markdown
from validation.stability import DESIGNS, MAIN_ERRORS, sample

_MAIN_DRAWS, _DRAWS = 1000, 250
_TITLES = ["History", "Horizon", "Design", "Errors", "Detector"]


def alarms(
    rng: np.random.Generator,
    history: int,
    horizon: int,
    design: str,
    errors: str,
    detector: str,
) -> list[float]:
    """Rows from the history to the alarm, NaN for none: with no change, and a shift."""
    endog, exog = sample(rng, history * horizon, design, errors)
    settings = (
        {"published": True} if detector == "published" else {"detector": detector}
    )
    model = Monitor(endog[:history], exog[:history], horizon=horizon, **settings)
    results, delays = model.fit(), []
    for shift in (0.0, 1.0):
        new, rows = endog[history:] + shift, exog[history:].copy()
        if design == "lagged":
            rows[1:, 1] += shift
        alarm = results.update(new, rows).alarm
        delays.append(np.nan if alarm is None else alarm + 1 - history)
    return delays


def _table(cases: list[tuple[int, int, str, str, str]], draws: int) -> str:
    rows = []
    for case in cases:
        design = dict(zip(map(str.lower, _TITLES), case, strict=True))
        delays = replicate(alarms, draws, **design)
        rates = 100 * np.isfinite(delays).mean(axis=0)
        rows.append([*case, *rates, round(np.nanmedian(delays[:, 1]))])
    columns = [*_TITLES, "False alarms", "Shift caught", "Median delay"]
    return markdown(pd.DataFrame(rows, columns=columns), 1)


def report() -> str:
    main = [
        (history, 10, design, errors, "cusum")
        for design in ("mean", "regression")
        for history in (50, 100)
        for errors in MAIN_ERRORS
    ]
    others = [
        (50, 2, "mean", "white", "cusum"),
        (50, 2, "regression", "AR(0.5)", "cusum"),
        (50, 10, "mean", "AR(0.8)", "cusum"),
        (50, 10, "mean", "MA(0.5)", "cusum"),
        (50, 10, "trend", "AR(0.5)", "cusum"),
        (50, 10, "lagged", "white", "cusum"),
        (25, 4, "mean", "AR(0.5)", "cusum"),
        (600, 2, "mean", "AR(0.5)", "cusum"),
        *(
            (50, 4, "regression", errors, detector)
            for detector in ("mosum", "re", "me")
            for errors in ("AR(0.5)", "t(5)")
        ),
        (50, 10, "mean", "white", "published"),
        (50, 10, "mean", "AR(0.5)", "published"),
    ]
    return f"""## Monitoring

Percent of runs with an alarm by the horizon, at `alpha=0.05`, from
`python -m validation monitoring`. The shift is one standard deviation of the shocks,
in the mean, from the first row after the history. Its delay is in rows, among the runs
that caught it. {DESIGNS}

### The default

{_MAIN_DRAWS:,} draws a row, so the standard error of false alarms is 0.7 points. The
targets are at most 8 for those, and 90 for the shift after 50 uncorrelated rows.

{_table(main, _MAIN_DRAWS)}

### Other designs and detectors

{_DRAWS} draws a row (standard error 1.4). "published" is the CUSUM with
`published=True`.

{_table(others, _DRAWS)}
"""

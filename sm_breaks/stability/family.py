"""The registry record of the fluctuation tests and the monitor."""

from sm_breaks._registry import Command, Family, ModelRecord
from sm_breaks._registry.flags import (
    REAL,
    REGRESSORS,
    SIMULATION,
    Option,
    one_of,
    switch,
)

_REGRESSION = [
    *REGRESSORS,
    Option(
        "--constant",
        "own",
        "whether --exog gets a constant, which may break too (breaking)",
        **one_of("breaking", "none"),
    ),
]
_STABILITY = [
    *_REGRESSION,
    Option("--bandwidth", "model", "moving windows, as a share (0.15)", **REAL),
    Option(
        "--cov-type",
        "fit",
        "auto (the default) filters serial correlation if there is any, HAC always "
        "does, and nonrobust gives the published tests",
        metavar="TYPE",
    ),
    Option(
        "--plot-panel",
        "plot.which",
        "a test's name, coefficients or all",
        metavar="NAME",
    ),
    *SIMULATION,
]
_MONITOR = [
    Option(
        "--state",
        "own",
        "where the monitor is kept between runs; a pickle, so use only your own. "
        "The exit status is 3 once there is an alarm",
        metavar="FILE",
    ),
    Option(
        "--history-end",
        "own",
        "the last date of the stable history (the last row of the first run)",
        metavar="DATE",
    ),
    *_REGRESSION,
    Option("--horizon", "model", "in multiples of the history, with it (10)", **REAL),
    Option(
        "--detector",
        "model",
        "what is watched (cusum)",
        **one_of("cusum", "mosum", "re", "me"),
    ),
    Option("--bandwidth", "model", "window, as a share of the history (1)", **REAL),
    Option("--gamma", "model", "higher favours early changes (0.25)", **REAL),
    Option("--published", "model", "published boundaries, no filter", **switch(True)),
    Option("--threshold", "fit", "the boundary's constant, set by hand", **REAL),
    *SIMULATION,
]

FAMILY = Family(
    order=3,
    models=[
        ModelRecord(
            "StabilityTests",
            Command(
                "stability",
                "is the regression stable over the sample?",
                _STABILITY,
                [
                    "--example nile",
                    "--example macrodata --formula 'tbilrate ~ infl' --plot paths.png",
                ],
            ),
            example=lambda model, data: model(
                data.iloc[:, 0], data.iloc[:, 1:].assign(const=1.0)
            ),
        ),
        ModelRecord(
            "Monitor",
            Command(
                "monitor",
                "is it still stable today? (for a scheduled job on a growing file)",
                _MONITOR,
                ["--example nile --to 1897 --history-end 1895 --state nile.state"],
                runner="monitor",
            ),
            example=lambda model, data: model(data.iloc[:50, 0]),
        ),
    ],
    exports={"Monitor": "monitor.model", "MonitorResults": "monitor.results"},
    tables=["null", "monitor.null"],
)

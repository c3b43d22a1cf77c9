"""The registry record of the broken trend."""

from sm_breaks._registry import Command, Family, ModelRecord
from sm_breaks._registry.flags import (
    COUNT,
    PVALUE,
    REGRESSORS,
    SIMULATION,
    STARTS,
    Option,
    break_options,
    count_or_word,
    list_of,
    number,
    one_of,
    switch,
)


def _outliers(text: str) -> str | list[str] | None:
    words: dict[str, str | None] = {"auto": "auto", "none": None}
    return words.get(text.lower(), [date.strip() for date in text.split(",")])


_TREND = [
    *REGRESSORS,
    Option(
        "--kind",
        "model",
        "what breaks (both)",
        **one_of("both", "level", "slope", "auto"),
    ),
    *break_options("by default 1; or sequential", 5),
    STARTS,
    Option(
        "--seasons",
        "model",
        "the seasonal period, 0 for none, or auto (the default)",
        type=count_or_word,
        metavar="N",
    ),
    Option("--weights", "own", "a column of weights, as in WLS", metavar="NAME"),
    Option(
        "--noise",
        "fit",
        "what the noise may be; classical is the published procedure (auto)",
        **one_of("auto", "classical", "robust", "stationary"),
    ),
    Option(
        "--outliers",
        "fit",
        "the dates to leave out; none; or auto (the default)",
        type=_outliers,
        metavar="DATE,...",
    ),
    Option(
        "--plot-panel",
        "plot.which",
        "the trend (the default), or the effect of the breaks",
        **one_of("trend", "effect"),
    ),
    Option(
        "--method",
        "fit",
        "the date estimator (hybrid)",
        **one_of("hybrid", "levels", "differences", "ar"),
    ),
    Option(
        "--rho-grid",
        "fit",
        "the roots that hybrid tries, as in --rho-grid=-0.5,0,1",
        **list_of(number, "X"),
    ),
    Option("--max-lags", "fit", "the longest autoregression to try", **COUNT),
    Option("--ic", "fit", "what chooses its order (bic)", **one_of("bic", "aic")),
    Option(
        "--no-overrule",
        "fit.overrule",
        "stop the count at the first test that does not reject",
        **switch(False),
    ),
    Option(
        "--no-date-set",
        "fit.date_set",
        "give the dates alone, with no confidence set",
        **switch(False),
    ),
    PVALUE,
    *SIMULATION,
]

FAMILY = Family(
    order=1,
    models=[
        ModelRecord(
            "BrokenTrend",
            Command(
                "trend",
                "did the trend break, and when? (with or without a unit root)",
                _TREND,
                [
                    "--example nile",
                    "--example macrodata --column realgdp --log --plot gdp.png",
                    "--example macrodata --all-columns --adjust holm",
                ],
            ),
            example=lambda model, data: model(data.iloc[:, 0], data.iloc[:, 1:]),
        ),
    ],
    exports={"BreakTerm": "deterministic"},
    distributions={"perron_yabu": "null"},
    tables=["null", "exp_lr_null"],
)

"""The registry record of the broken trend."""

from sm_breaks._registry import Command, Family, ModelRecord
from sm_breaks._registry.flags import (
    COUNT,
    PVALUE,
    REGRESSORS,
    SIMULATION,
    Option,
    break_options,
    list_of,
    number,
    one_of,
)

_TREND = [
    *REGRESSORS,
    Option("--kind", "model", "what breaks (both)", **one_of("both", "level", "slope")),
    *break_options("by default 1; or sequential", 5),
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

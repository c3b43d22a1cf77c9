"""The registry record of breaks in a regression."""

from sm_breaks._registry import Command, Family, ModelRecord
from sm_breaks._registry.flags import (
    COUNT,
    NAMES,
    PVALUE,
    REGRESSORS,
    SIMULATION,
    STARTS,
    Option,
    break_options,
    one_of,
    switch,
)

_REGRESSION = [
    *REGRESSORS,
    Option(
        "--fixed",
        "own",
        "a regressor whose coefficient does not break, or with --formula such "
        "terms; may be repeated",
        **NAMES,
    ),
    Option(
        "--constant",
        "own",
        "the constant's part, without --formula (breaking)",
        **one_of("breaking", "fixed", "none"),
    ),
    *break_options("or sequential (the default), bic or lwz", 5),
    STARTS,
    Option("--lags", "model", "lags of the series to add; they break too", **COUNT),
    Option("--seasons", "model", "the period of fixed seasonal terms", **COUNT),
    Option("--weights", "own", "a column of weights, as in WLS", metavar="NAME"),
    Option(
        "--cov-type",
        "fit",
        "auto (the default: robust where needed), nonrobust, HC0 to HC3, or HAC",
        metavar="TYPE",
    ),
    Option("--hac-lags", "cov.maxlags", "by default chosen from the data", **COUNT),
    Option(
        "--hac-kernel",
        "cov.kernel",
        "with --hac-lags (bartlett)",
        **one_of("bartlett", "uniform"),
    ),
    Option(
        "--hac-correction",
        "cov.use_correction",
        "with --hac-lags, correct for degrees of freedom",
        **switch(True),
    ),
    Option("--no-prewhiten", "cov.prewhiten", "for the automatic HAC", **switch(False)),
    Option(
        "--set-method",
        "set.method",
        "also report the dates' confidence sets by this method",
        **one_of("auto", "likelihood_ratio", "bai", "elliott_muller"),
    ),
    Option(
        "--plot-panel",
        "plot.which",
        "one panel of the figure alone",
        **one_of("fit", "wald", "criteria"),
    ),
    PVALUE,
    *SIMULATION,
]

FAMILY = Family(
    order=2,
    models=[
        ModelRecord(
            "BaiPerron",
            Command(
                "regression",
                "how often did a mean or a regression change, and when?",
                _REGRESSION,
                [
                    "--example macrodata --column infl --lags 1",
                    "--example macrodata --formula 'tbilrate ~ infl' -o r.tex",
                ],
            ),
            example=lambda model, data: model(
                data.iloc[:, 0], data.iloc[:, 1:].assign(const=1.0)
            ),
        ),
    ],
    distributions={"bai_perron": "null"},
    tables=["null"],
)

"""The registry record of breaks in variance."""

from sm_breaks._registry import Command, Family, ModelRecord
from sm_breaks._registry.flags import (
    COUNT,
    REGRESSORS,
    SIMULATION,
    Option,
    break_options,
    one_of,
    switch,
)

_VARIANCE = [
    *REGRESSORS,
    Option("--lags", "model", "lags of the series in its mean (0)", **COUNT),
    Option("--no-intercept", "model.intercept", "the mean has none", **switch(False)),
    *break_options("or sequential, the default", 5),
    Option(
        "--method",
        "fit",
        "shifts in absolute residuals, or ICSS with one of three statistics (absolute)",
        **one_of("absolute", "icss", "kappa1", "kappa2"),
    ),
    Option("--cov-type", "fit", "for UDmax, such as HAC (nonrobust)", metavar="NAME"),
    Option(
        "--set-method",
        "set.method",
        "also report the dates' confidence sets by this method",
        **one_of("likelihood_ratio", "bai"),
    ),
    *SIMULATION,
]

FAMILY = Family(
    order=8,
    models=[
        ModelRecord(
            "VarianceBreaks",
            Command(
                "variance",
                "did the volatility break, and when?",
                _VARIANCE,
                [
                    "--example macrodata --formula 'log(realgdp).diff() ~ 1' --lags 1 "
                    "--missing drop",
                    "--example macrodata --column infl --lags 4 --method kappa2",
                ],
            ),
            example=lambda model, data: model(
                data.iloc[:, 0] * data.iloc[:, 1], lags=1
            ),
        ),
    ],
    tables=["null"],
)

"""The registry record of the panel model."""

from sm_breaks._registry import Command, Family, ModelRecord
from sm_breaks._registry.flags import (
    COUNT,
    NAMES,
    REGRESSORS,
    SIMULATION,
    Option,
    break_options,
    one_of,
    switch,
)

_PANEL = [
    Option(
        "--by --entity",
        "read.by",
        "the column of units; without it, each column is a unit",
        **NAMES,
    ),
    Option("--time", "read.date", "the column of periods; the same as --date", **NAMES),
    *REGRESSORS,
    Option("--fixed", "own", "a regressor whose coefficient does not break", **NAMES),
    Option(
        "--effects",
        "model",
        "each unit's own intercept (fixed)",
        **one_of("fixed", "breaking", "none"),
    ),
    Option(
        "--no-factors",
        "model.factors",
        "leave out the cross-section averages",
        **switch(False),
    ),
    *break_options("or sequential, the default", 5),
    Option(
        "--cov-type",
        "fit",
        "the published Wald tests with this covariance, in place of sign flips",
        **one_of("nonrobust", "hc0", "cluster", "hac", "driscoll_kraay"),
    ),
    Option("--maxlags", "cov", "for hac and driscoll_kraay (T^(1/3))", **COUNT),
    Option(
        "--search",
        "fit",
        "xtbreak, with --cov-type, gives Stata's dates (least_squares)",
        **one_of("least_squares", "xtbreak"),
    ),
    Option(
        "--set-method",
        "set.method",
        "also report the dates' confidence sets by this method",
        **one_of("sign_flip", "likelihood_ratio", "bai"),
    ),
    *SIMULATION,
]

FAMILY = Family(
    order=9,
    models=[
        ModelRecord(
            "PanelBreaks",
            Command(
                "panel",
                "did a relation break for all units of a panel at once?",
                _PANEL,
                [
                    "--example grunfeld --formula 'log(invest) ~ log(value)'",
                    "--example grunfeld --column invest --log --n-breaks 1",
                ],
                runner="panel",
            ),
            # Each column is a unit.
            example=lambda model, data: model(data.assign(total=data.sum(axis=1))),
        ),
    ],
)

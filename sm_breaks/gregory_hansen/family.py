"""The registry record of the Gregory-Hansen test."""

from sm_breaks._registry import Command, Family, ModelRecord
from sm_breaks._registry.flags import (
    COUNT,
    REGRESSORS,
    SIMULATION,
    STARTS,
    Option,
    break_options,
    one_of,
)

_OPTIONS = [
    *REGRESSORS,
    Option(
        "--model",
        "model",
        "what breaks: the constant, or with S the slopes too; T adds a trend (C/S)",
        choices=("C", "C/T", "C/S", "C/S/T"),
        type=str.upper,
    ),
    *(o for o in break_options("from 0 to 2 (1)", 2) if o.keyword != "max_breaks"),
    STARTS,
    Option("--lags", "model", "a fixed number of lags", **COUNT),
    Option("--max-lags", "model", "the most lags to try (8)", **COUNT),
    Option(
        "--ic",
        "model",
        "what chooses the lags (t)",
        **one_of("t", "maic", "bic", "aic", "hqic"),
    ),
    *SIMULATION,
]

FAMILY = Family(
    order=5.5,
    models=[
        ModelRecord(
            "GregoryHansen",
            Command(
                "gregory-hansen",
                "is one series cointegrated with others, if the relation may break?",
                _OPTIONS,
                [
                    "--example danish_data -c lrm --exog lry --exog ibo",
                    "--example danish_data --formula 'lrm ~ lry + ibo' --n-breaks 2",
                ],
            ),
            example=lambda model, data: model(
                data.iloc[:, 0] + data.iloc[:, 1].cumsum(), data.iloc[:, 1].cumsum()
            ),
        ),
    ],
    tables=["null"],
)

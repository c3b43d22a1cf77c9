"""The registry record of the rank tests."""

from sm_breaks._registry import Command, Family, ModelRecord
from sm_breaks._registry.flags import (
    COUNT,
    NAMES,
    SIMULATION,
    Option,
    break_options,
    list_of,
    number,
    one_of,
    switch,
)

_RANK = [
    Option(
        "--exog", "own", "a dummy or stationary regressor; may be repeated", **NAMES
    ),
    Option(
        "--trend",
        "model",
        "its shape (kinked); level is for data with no drift",
        **one_of("kinked", "curved", "level"),
    ),
    *break_options("up to 3 and by default 1; or unknown", 3),
    Option("--grid", "model", "candidate dates, as fractions", **list_of(number, "X")),
    Option("--lags", "model", "lagged differences; by default --ic chooses", **COUNT),
    Option("--max-lags", "model", "the most that it may choose", **COUNT),
    Option("--ic", "model", "the criterion (bic)", **one_of("bic", "aic", "hqic")),
    Option("--seasons", "model", "periods in a year, for seasonal dummies", **COUNT),
    Option("--impulse", "model", "dummy out each new regime's start", **switch(True)),
    Option("--form", "fit", "of the statistic (lr)", **one_of("lr", "wald", "lm")),
]
_DATING = Option(
    "--dating",
    "fit",
    "test at the hybrid dates (the default, if possible) or take the supremum",
    **one_of("hybrid", "sup"),
)
_NOISE = Option(
    "--noise",
    "fit",
    "when MDF-GLS leads: if the paper's assumptions fail (auto), never, or always",
    **one_of("auto", "classical", "robust"),
)
_SYSTEM_DATING = Option(
    "--dating",
    "fit",
    "test at the best-fitting date (the default for one) or take the supremum",
    **one_of("sc_vecm", "sup"),
)
_SYSTEM_NOISE = Option(
    "--noise",
    "fit",
    "allow for seasons, spikes and moving averages (auto), or make no checks (the "
    "default with --dating)",
    **one_of("auto", "classical"),
)

FAMILY = Family(
    order=5,
    models=[
        ModelRecord(
            "BreakUnitRoot",
            Command(
                "unit-root",
                "is there a unit root, once the trend may break?",
                [*_RANK, _DATING, _NOISE, *SIMULATION],
                [
                    "--example macrodata --column realgdp --log",
                    "--example nile --break-dates 1898 --format json",
                ],
            ),
            example=lambda model, data: model(data.iloc[:, 0]),
        ),
        ModelRecord(
            "BreakCointegration",
            Command(
                "cointegration",
                "how many cointegrating relations are there, once trends may break?",
                [*_RANK, _SYSTEM_DATING, _SYSTEM_NOISE, *SIMULATION],
                ["--example danish_data -c lrm,ibo --break-dates 1982Q4"],
                several_series=True,
            ),
            example=lambda model, data: model(data.cumsum(), lags=1),
        ),
    ],
    distributions={"kunitomo_sato": "null"},
    tables=["null"],
)

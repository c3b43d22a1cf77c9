"""The registry record of the Gumbel fit."""

from sm_breaks._registry import Command, Family, ModelRecord
from sm_breaks._registry.flags import (
    SIMULATION,
    Option,
    list_of,
    number,
    one_of,
    switch,
)

_GUMBEL = [
    Option(
        "--tail",
        "model",
        "whether the data are maxima or minima (required)",
        **one_of("max", "min"),
    ),
    Option(
        "--moments",
        "fit",
        "of the order statistics (approx)",
        **one_of("approx", "exact"),
    ),
    Option("--published", "fit", "make no allowance for rounding", **switch(True)),
    Option(
        "--return-periods",
        "own",
        "also report the levels passed once in so many observations",
        **list_of(number, "X"),
    ),
    Option(
        "--plot-panel",
        "plot.kind",
        "one panel of the figure alone",
        **one_of("all", "probability", "stabilized", "return_level"),
    ),
    *SIMULATION,
]


FAMILY = Family(
    order=9,
    models=[
        ModelRecord(
            "GumbelGLS",
            Command(
                "gumbel",
                "are these extremes Gumbel, and how rare is a level?",
                _GUMBEL,
                ["--example elnino_maxima --tail max --return-periods 25,200"],
            ),
            example=lambda model, data: model(data.iloc[:40, 0], tail="max"),
        ),
    ],
    distributions={"gumbel": "null"},
)

"""The registry record of shifts at the end of a sample."""

from sm_breaks._registry import Command, Family, ModelRecord
from sm_breaks._registry.flags import COUNT, WORK, Option, one_of, switch

_END_OF_SAMPLE = [
    Option("--window", "model", "the last rows, where the shift may start", **COUNT),
    Option("--start", "model", "or the first date of that window", metavar="DATE"),
    Option("--published", "fit", "Andrews' test alone, as published", **switch(True)),
    Option(
        "--set-method",
        "set.method",
        "also report the date's confidence set by this method",
        **one_of("subsampling", "asymptotic", "bootstrap"),
    ),
    Option("--block", "set", "the bootstrap's block length", **COUNT),
    Option("--n-sim", "set", "the bootstrap's draws", **COUNT),
    Option("--seed", "set.rng", "the bootstrap's seed", **COUNT),
    Option(
        "--check-n-sim",
        "fit.n_sim",
        "simulate the checks of the stable period",
        **COUNT,
    ),
    Option("--plot-history", "plot.history", "stable rows in the figure", **COUNT),
    *WORK,
]

FAMILY = Family(
    order=8,
    models=[
        ModelRecord(
            "EndOfSampleShift",
            Command(
                "end-of-sample",
                "did the mean shift in the last few observations?",
                _END_OF_SAMPLE,
                ["--example macrodata -c infl --from 1992 --window 6"],
            ),
            example=lambda model, data: model(data.iloc[:68, 0], window=10),
        ),
    ],
    exports={"end_of_sample_test": "andrews"},
)

"""Corrections to the release in EndOfSampleShift."""

from tests.release.amendments import Amendment

AMENDMENTS: list[Amendment] = [
    Amendment(
        calls="late calm inflation one_row ragged formula sets command",
        reason="The checks of the stable period rested on 999 draws, few for their "
        "share of the level, and took seconds. They now read a table.",
        fit={"n_sim": 999},
        flags="--check-n-sim 999",
    ),
    Amendment(
        calls="inflation",
        reason="Our unweighted statistic stood under Andrews' name. It is still the "
        "headline, with the same numbers, as tests['unweighted'].",
        replaced={
            "dict/headline": "unweighted",
            "dict/tests/andrews/statistic": 1.136327284,
            "dict/tests/andrews/pvalue": 0.3166666667,
            "dict/tests/andrews/pvalue_is_bound": False,
            "dict/tests/andrews/source": "subsampling, 60 runs of the stable period",
            "dict/tests/andrews/critical_values": {
                "0.1": 2.800440817,
                "0.05": 4.050306076,
                "0.025": 4.197876476,
                "0.01": 4.958136855,
            },
        },
    ),
]

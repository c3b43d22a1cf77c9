"""Corrections to the release in BrokenTrend."""

from tests.release.amendments import Amendment

AMENDMENTS = [
    Amendment(
        calls="gdp none two three sequential options many_sequential command_options",
        reason="With no break, the published test rejected 99% of seasonal series, 99% "
        "of walks with one dip and 47-81% of fat-tailed walks. The default now allows "
        "for them.",
        model={"seasons": 0},
        fit={"noise": "classical"},
        flags="--seasons 0 --noise classical",
    ),
]

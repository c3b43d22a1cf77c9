"""Corrections to the release in BreakUnitRoot and BreakCointegration."""

from tests.release.amendments import Amendment

AMENDMENTS = [
    Amendment(
        calls="system_default",
        reason="The supremum found cointegration in 95% of walks whose drift breaks.",
        fit={"dating": "sup"},
    ),
    Amendment(
        calls="system_none system_command",
        reason="MA(-0.5) steps passed for cointegration in most samples, and seasons "
        "and spikes in many, so the default now allows for them.",
        fit={"noise": "classical"},
        flags="--noise classical",
    ),
    Amendment(
        calls="root_gdp root_nile root_known root_none root_two "
        "root_options root_many root_command",
        reason="A dip, a season or MA(-0.5) steps made the paper's test reject a true "
        "unit root in most samples, so MDF-GLS now leads in those cases.",
        fit={"noise": "classical"},
        flags="--noise classical",
    ),
]

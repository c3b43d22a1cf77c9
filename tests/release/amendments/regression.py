"""Corrections to the release in BaiPerron."""

from tests.release.amendments import Amendment

AMENDMENTS = [
    Amendment(
        calls="nile real_rate calm ragged known two bic lwz exog fixed formula "
        "simulated many command",
        reason="The classical default found breaks in 64% of AR(0.5) series that had "
        "none, and Bai's interval covered as little as 63%. The default is now 'auto'.",
        fit={"cov_type": "nonrobust"},
        flags="--cov-type nonrobust",
    ),
    Amendment(
        calls="signatures",
        reason="The same: naming cov_type restores the tests, and Bai's intervals.",
        replaced={
            "BaiPerron.fit/arguments/cov_type/default": "'auto'",
            "BaiPerronResults.conf_set/arguments/method/default": "None",
        },
    ),
]

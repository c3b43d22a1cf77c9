"""How ``recorded/`` was made. It runs only on the release, and replaces no file.

With commit 091827d unpacked in RELEASE, and from that folder::

    PYTHONPATH=RELEASE:PROJECT python PROJECT/tests/release/record.py
"""

import json
import warnings
from pathlib import Path

import sm_breaks
from tests.release.calls import CALLS
from tests.release.interface import Signatures
from tests.release.observe import Options


def _observe(call):
    if isinstance(call, Signatures):  # statsmodels answers for its own signatures
        return call(Options(), own_only=True)
    return call(Options())


def record():
    if sm_breaks.__version__ != "0.1.0":
        raise SystemExit(f"{sm_breaks.__file__} is not release 0.1.0.")
    warnings.simplefilter("ignore", sm_breaks.BreakWarning)
    for family, calls in CALLS.items():
        path = Path(__file__).parent / "recorded" / f"{family}.json"
        if not path.exists():
            lines = [
                f"{json.dumps(name)}: {json.dumps(_observe(call), allow_nan=False)}"
                for name, call in calls.items()
            ]
            path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record()

"""Programs written against the release get the same answers, or a stated correction."""

import hashlib
import json
import math
from fnmatch import fnmatchcase
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest
import statsmodels

from tests.release.calls import CALLS
from tests.release.interface import Attributes
from tests.release.observe import Options

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")

RECORDED = Path(__file__).parent / "recorded"
DIGEST = "9d0fc4dc3286e5de"


@cache
def recorded(family):
    return json.loads((RECORDED / f"{family}.json").read_text())


def amendments(family):
    return import_module(f"tests.release.amendments.{family}").AMENDMENTS


def differences(found, expected, replaced, path=""):
    """A line for each recorded entry that is now absent or different."""
    for pattern, value in replaced.items():
        if fnmatchcase(path, pattern):
            expected = value
    if isinstance(expected, dict) and isinstance(found, dict):
        keys = list(expected)
        found = {key: found.get(key, "(absent)") for key in keys}
    elif isinstance(expected, list) and isinstance(found, list):
        keys = range(len(expected)) if len(found) == len(expected) else None
    else:
        keys = None
    if keys is not None:
        for key in keys:
            inner = f"{path}/{key}" if path else str(key)
            yield from differences(found[key], expected[key], replaced, inner)
    elif isinstance(expected, float) and isinstance(found, int | float):
        if not math.isclose(found, expected, rel_tol=1e-6, abs_tol=1e-10):
            yield f"{path}: {found!r}, recorded {expected!r}"
    elif found != expected:
        yield f"{path}: {found!r:.200}, recorded {expected!r:.200}"


@pytest.mark.parametrize(
    ("family", "name"), [(family, name) for family in CALLS for name in CALLS[family]]
)
def test_call(family, name):
    call = CALLS[family][name]
    if isinstance(call, Attributes) and statsmodels.__version__.startswith("0.14"):
        pytest.skip("the recorded names include those inherited from statsmodels 0.15")
    model, fit, flags, replaced = {}, {}, "", {}
    for amendment in amendments(family):
        if any(fnmatchcase(name, pattern) for pattern in amendment.calls.split()):
            model |= amendment.model
            fit |= amendment.fit
            flags += f" {amendment.flags}"
            replaced |= amendment.replaced
    found = call(Options(model, fit, flags))
    lines = list(differences(found, recorded(family)[name], replaced))
    if lines:
        pytest.fail("\n".join([f"{len(lines)} differences", *lines[:25]]), False)


@pytest.mark.parametrize("family", CALLS)
def test_amendments_name_real_calls_and_give_reasons(family):
    assert list(CALLS[family]) == list(recorded(family))
    for amendment in amendments(family):
        assert amendment.reason.strip()
        for pattern in amendment.calls.split():
            assert any(fnmatchcase(name, pattern) for name in CALLS[family]), pattern


def test_the_recording_is_untouched():
    text = json.dumps([recorded(family) for family in CALLS])
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == DIGEST


def test_only_additions_and_stated_replacements_pass():
    old = {"a": {"p": 0.5, "dates": [3]}, "b": "x"}

    def paths(found, replaced):
        return [line.split(":")[0] for line in differences(found, old, replaced)]

    assert paths({"a": {"p": 0.5, "dates": [3], "new": 1}, "b": "x"}, {}) == []
    changed = {"a": {"p": 0.5001, "dates": [3, 4]}}
    assert paths(changed, {}) == ["a/p", "a/dates", "b"]
    assert paths(changed, {"*/p": 0.5001, "a/dates": [3, 5]}) == ["a/dates/1", "b"]

"""The saved format, and the way from each older version to the current one.

A saved result is ``sm_breaks._restore(public class name, state)``. The state holds
only built-in types and public records, under these keys:

format_version  2
specification   [public name, state] of the model; None after ``remove_data``
options         the fields of the analysis' options
estimate        the fields of its estimate
kept            its `kept` properties that have been computed, by name
tests           the tests that have been computed, by name
date_sets       the sets that have been computed, by "METHOD ALPHA"
snapshot        after ``remove_data``: "dict" and "report", at the 5% level
fit             of a regression: its names, degrees of freedom and fit statistics
"""

import types
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any, Union, get_args, get_origin, get_type_hints

from sm_breaks._caution import Caution
from sm_breaks.data.plain import from_plain, to_plain

FORMAT_VERSION = 2


def check_version(state: Mapping[str, Any]) -> None:
    if state["format_version"] > FORMAT_VERSION:
        raise ValueError(
            f"This was saved in format {state['format_version']}, and this version "
            f"of sm_breaks reads up to {FORMAT_VERSION}. Upgrade sm_breaks."
        )


def public_name(instance: object) -> str:
    """The name under which it is saved: a user's subclass saves as our class."""
    ours = (c for c in type(instance).__mro__ if c.__module__.startswith("sm_breaks."))
    return next(ours).__name__


def _is_private_record(kind: Any) -> bool:
    """Public records save themselves, under their own names."""
    return is_dataclass(kind) and not hasattr(kind, "_from_state")


def as_fields(value: Any) -> Any:
    """``value`` with each private dataclass as a dictionary of its fields."""
    if _is_private_record(type(value)):
        return {f.name: as_fields(getattr(value, f.name)) for f in fields(value)}
    if isinstance(value, dict):
        return {key: as_fields(item) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map(as_fields, value))
    return value


def from_fields(annotation: Any, value: Any) -> Any:
    """The inverse of `as_fields`, led by annotations. Absent fields get defaults."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if value is None:
        return None
    if _is_private_record(annotation):
        hints = get_type_hints(annotation)
        names = [f.name for f in fields(annotation) if f.name in value]
        return annotation(**{n: from_fields(hints[n], value[n]) for n in names})
    if origin in (Union, types.UnionType):
        return from_fields(arguments[0], value)
    if origin is dict and isinstance(value, dict):
        return {key: from_fields(arguments[1], item) for key, item in value.items()}
    is_uniform = origin is list or (origin is tuple and arguments[-1] is Ellipsis)
    if is_uniform and isinstance(value, list | tuple):
        return origin(from_fields(arguments[0], item) for item in value)
    return value


def write(parts: Mapping[str, Any]) -> dict[str, Any]:
    """The state for these parts of a result."""
    return {"format_version": FORMAT_VERSION, **to_plain(as_fields(dict(parts)))}


def read(state: Mapping[str, Any]) -> dict[str, Any]:
    """The parts of a state but for its model, in the current layout."""
    check_version(state)
    parts = from_plain({k: v for k, v in state.items() if k != "specification"})
    return _from_version_1(parts) if state["format_version"] == 1 else parts


def _from_version_1(old: dict[str, Any]) -> dict[str, Any]:
    """Version 1 had flat options, notes without codes, and one "memo" for the rest.

    What is not known here stays under "kept", for the family's own ``upgrade``.
    """
    memo, options = dict(old["memo"]), dict(old["options"])
    simulation = {
        k: options.pop(k) for k in ("n_sim", "seed", "n_jobs") if k in options
    }
    new: dict[str, Any] = {
        "options": options | {"simulation": simulation},
        "estimate": old["estimate"],
        "kept": {},
        "tests": {},
        "date_sets": {},
        "snapshot": None,
    }
    if "dict" in memo:
        report = memo.pop("report 0.05")
        notes = old["estimate"].get("notes", ())
        new["kept"]["cautions"] = cautions = tuple(Caution("note", n) for n in notes)
        findings = memo.pop("dict") | {
            "conclusion": report["conclusion"],
            "cautions": [caution.to_dict() for caution in cautions],
        }
        new["snapshot"] = {"dict": findings, "report": report}
    renamed = {"test names": "test_names", "dates": "break_dates"}
    for key, value in memo.items():
        kind, _, rest = key.partition(" ")
        if key in renamed:
            new["kept"][renamed[key]] = value
        elif kind == "test":
            new["tests"][rest] = value
        elif kind in ("conf_set", "set"):
            new["date_sets"][rest if " " in rest else f"default {rest}"] = value
        else:
            new["kept"][key] = value
    if "inference" in old:
        new["fit"] = inference = old["inference"]
        degrees = inference["degrees"]
        df = degrees.get("df_resid_inference", degrees["df_resid"])
        new["kept"]["coefficients"] = inference | {"df": df}
    return new

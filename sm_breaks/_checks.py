"""Checks on settings, and the package's warning."""

import math
import os
import re
import sys
import threading
import warnings
from collections.abc import Collection, Iterator, Mapping, Sized
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from numbers import Integral, Real
from typing import Any

WORK_SETTING = "SM_BREAKS_MAX_WORK"
DEFAULT_MAX_WORK = 1e12

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class BreakWarning(UserWarning):
    """A result was computed but deserves doubt. The summary repeats the note."""


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather what `warn` is given. Unlike `warnings.catch_warnings`, this is safe
    in threads."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


class _InThisThread:
    """A warning filter's pattern that matches in one thread, until it is closed."""

    def __init__(self, pattern: str) -> None:
        self.pattern = pattern
        self.thread: int | None = threading.get_ident()

    def match(self, message: str) -> bool:
        is_ours = self.thread == threading.get_ident()
        return is_ours and re.match(self.pattern, message) is not None


@contextmanager
def ignored_warnings(
    message: str = "", category: type[Warning] = Warning
) -> Iterator[None]:
    """Hide another library's warnings that start with the pattern ``message``.

    `warnings.catch_warnings` swaps the process's list of filters, so when threads
    overlap, one's filter stays for good. This adds an entry and takes it out again.
    """
    pattern = _InThisThread(message)
    filters: Any = warnings.filters
    entry = ("ignore", pattern, category, None, 0)
    filters.insert(0, entry)
    try:
        yield
    finally:
        pattern.thread = None  # in case someone has copied the list meanwhile
        with suppress(ValueError):
            filters.remove(entry)


def warn(message: str) -> None:
    """Emit a `BreakWarning` that points at the caller's own line."""
    if (messages := _collected.get()) is not None:
        messages.append(message)
        return
    frame, level = sys._getframe(), 1
    package = os.path.dirname(__file__)
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, BreakWarning, stacklevel=level)


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {listed}; got {value!r}.")
    return value


def count(name: str, value: Any, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
        raise ValueError(
            f"{name} must be a whole number of at least {least}; got {value!r}."
        )
    return int(value)


def optional_count(name: str, value: Any, least: int = 0) -> int | None:
    return None if value is None else count(name, value, least)


def count_or_choice(name: str, value: Any, choices: Collection[str]) -> int | str:
    try:
        return (
            value if isinstance(value, str) and value in choices else count(name, value)
        )
    except ValueError:
        listed = ", ".join(map(repr, choices))
        raise ValueError(
            f"{name} must be 0, 1, 2, ... or one of {listed}; got {value!r}."
        ) from None


def breaks_setting(
    n_breaks: Any, known: Sized | None, default: int | str, rules: Collection[str]
) -> int | str:
    """A number of breaks, or a rule to choose it, that agrees with the known ones."""
    if n_breaks is None:
        n_breaks = default if known is None else len(known)
    n_breaks = count_or_choice("n_breaks", n_breaks, rules)
    if known is not None and n_breaks != len(known):
        raise ValueError(
            f"n_breaks is {n_breaks!r}, but {len(known)} known break(s) were "
            "given. Leave n_breaks out."
        )
    return n_breaks


def flag(name: str, value: Any) -> bool:
    if isinstance(value, str) or value not in (True, False):
        raise ValueError(f"{name} must be True or False; got {value!r}.")
    return bool(value)


def level(alpha: Any) -> float:
    if not isinstance(alpha, Real) or not 0 < float(alpha) < 1:
        raise ValueError(
            f"alpha must lie between 0 and 1, as 0.05 does; got {alpha!r}."
        )
    return float(alpha)


class UnknownKeywordError(ValueError, TypeError):
    """Bad input like any other, and the TypeError that Python would have raised."""


def no_keywords(given: Mapping[str, Any], choices: Collection[str], where: str) -> None:
    unknown = [name for name in given if name not in choices]
    if unknown:
        raise UnknownKeywordError(
            f"{where} has no option {unknown[0]!r}. "
            f"The choices are: {', '.join(choices) or 'none'}."
        )


def share_of(fraction: float, nobs: int) -> int:
    """floor(fraction * nobs), where 0.29 * 100 is 29 and not 28.999..."""
    return math.floor(fraction * nobs + 1e-9)


def trim_setting(trim: Any) -> int | float:
    """A fraction below one half as a float, or a count as an int."""
    if isinstance(trim, Real) and not isinstance(trim, bool):
        value = float(trim)
        if 0 < value < 0.5:
            return value
        if value >= 1 and value.is_integer():
            return int(value)
    raise ValueError(
        "trim must be a fraction between 0 and 0.5, such as 0.15, or a whole "
        f"number of observations; got {trim!r}."
    )


def trim_share(trim: int | float, nobs: int) -> float:
    return trim / nobs if isinstance(trim, int) else trim


def shortest_regime(trim: int | float, nobs: int) -> int:
    return trim if isinstance(trim, int) else share_of(trim, nobs)


def last_candidate(trim: int | float, nobs: int) -> int:
    return nobs - trim if isinstance(trim, int) else share_of(1 - trim, nobs)


class TooMuchWorkError(ValueError):
    """A search or simulation was refused for its size."""


def within_work_limit(operations: float, what: str, remedy: str) -> None:
    """Refuse, before it starts, a search that would run for a very long time."""
    setting = os.environ.get(WORK_SETTING, DEFAULT_MAX_WORK)
    try:
        limit = float(setting)
    except ValueError:
        raise ValueError(
            f"{WORK_SETTING} must be a number such as 1e13; got {setting!r}."
        ) from None
    if operations > limit:
        raise TooMuchWorkError(
            f"{what} would take about {operations:.1e} operations, above the limit "
            f"of {limit:.1e}. {remedy}, or lift the limit with the environment "
            f"variable {WORK_SETTING} (--max-work on the command line)."
        )

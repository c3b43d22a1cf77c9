"""Signs of life during long work: for a person who is watching, never for a log."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TypeVar

_Item = TypeVar("_Item")
_SECONDS_BEFORE_A_BAR = 3

_hidden = ContextVar("hidden", default=False)


@contextmanager
def no_progress() -> Iterator[None]:
    """Hide the bars of work that is itself one step of a larger bar."""
    token = _hidden.set(True)
    try:
        yield
    finally:
        _hidden.reset(token)


def _watched() -> bool:
    """Whether standard error goes to a terminal or to a notebook's cell."""
    if _hidden.get():
        return False
    # In a notebook IPython is imported already, and its shell has a kernel.
    get_ipython = getattr(sys.modules.get("IPython"), "get_ipython", None)
    if get_ipython is not None and hasattr(get_ipython(), "kernel"):
        return True
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # there is none, or it is closed
        return False


def with_bar(
    items: Iterable[_Item], label: str, total: int | None = None
) -> Iterable[_Item]:
    """``items``, with a bar that appears if going through them takes a while."""
    if not _watched():
        return items
    from tqdm import tqdm

    return tqdm(
        items,
        desc=label,
        total=total,
        delay=_SECONDS_BEFORE_A_BAR,
        mininterval=1,
        leave=False,
    )


def announce(message: str) -> bool:
    """Print a line where a bar would show, and return whether there is such a place."""
    watched = _watched()
    if watched:
        with suppress(OSError):
            print(message, file=sys.stderr, flush=True)
    return watched

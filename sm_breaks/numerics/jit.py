"""Compiled loops that import numba only when one of them first runs."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any

_DEFAULTS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Kernel:
    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._function = function
        self._options = {**_DEFAULTS, **options}
        update_wrapper(self, function)

    @cached_property
    def _compiled(self) -> Any:
        import numba

        try:
            return numba.njit(cache=True, **self._options)(self._function)
        except RuntimeError:  # no folder to cache in, as on a read-only install
            return numba.njit(**self._options)(self._function)

    @property
    def _numba_type_(self) -> Any:
        """What numba asks of a global, so that one kernel can call another."""
        return self._compiled._numba_type_

    def __call__(self, *args: Any) -> Any:
        if self._options.get("no_cpython_wrapper"):
            return self._function(*args)
        return self._compiled(*args)

    def __reduce__(self) -> str:
        return self._function.__qualname__


def kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Mark a function for numba, as ``@kernel`` or ``@kernel(fastmath=...)``.

    numba renews a cached kernel when its own file changes, but not when a kernel
    that it calls in another file does: delete ``__pycache__`` after such an edit.
    """
    if function is None:
        return lambda later: _Kernel(later, options)
    return _Kernel(function, options)


# Lets sums be vectorised while NaN and infinity keep their meaning.
REORDER_SUMS = {"reassoc", "contract", "arcp", "nsz"}

# These halve the time to compile. A kernel that allocates no array needs no reference
# counts, and one that only kernels call needs no way in from Python.
IN_PLACE: dict[str, Any] = {"_nrt": False}
INNER: dict[str, Any] = {**IN_PLACE, "no_cpython_wrapper": True}

"""Kernels: loops that run as Python while the job is small, and compiled after that.

Compiling takes seconds, and even loading numba takes longer than most first answers.
So kernels run their own source until, together, they have used about as much time as
getting their compiled form would cost. A call that outlasts that allowance is stopped,
its arguments are restored, and it is made again compiled. No job takes much more than
twice as long as it would by the better route.

Both routes must give the same bits, or a result would depend on what ran before it:

- Write ``x * x`` for ``x**2``, and `math.exp` and its like for NumPy's.
- Sum with a loop or with `linear.dot`, not with ``.sum()`` or ``@``.
- ``fastmath`` lets the compiler reorder arithmetic, so a kernel that has it, or calls
  one that has it, is always compiled. Keep those off the path of a first summary.

The environment variable SM_BREAKS_COMPILE, set to "always" or "never", overrides the
allowance.
"""

import hashlib
import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, update_wrapper
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from sm_breaks import _checks, _progress
from sm_breaks.numerics import kernel_cache

COMPILE_SETTING = "SM_BREAKS_COMPILE"

# Lets sums be vectorised while NaN and infinity keep their meaning.
REORDER_SUMS = {"reassoc", "contract", "arcp", "nsz"}
# These halve the time to compile. A kernel that allocates no array needs no reference
# counts, and one that only kernels call needs no way in from Python.
IN_PLACE: dict[str, Any] = {"_nrt": False}
INNER: dict[str, Any] = {**IN_PLACE, "no_cpython_wrapper": True}
_DEFAULTS = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "fastmath": False,  # or numba would pass it down from whichever caller came first
}

# Rough CPU seconds on a server core: to start numba, which is all that kernels on disk
# need, and to compile the kernels behind one of a model's statistics.
_START_SECONDS, _COMPILE_SECONDS = 0.5, 4.0
# Python takes about a second to go through this many elements once.
_MOST_ELEMENTS = 1_000_000
# Reading the CPU clock costs as much as a few turns, so it is read only this often.
_TURNS_PER_READING = 2000
# Python and numba promote other types differently.
_PLAIN_TYPES = (np.dtype(float), np.dtype(np.int64), np.dtype(bool))


class _Process:
    """What all kernels share."""

    numba_started = False
    announced = False
    is_busy = False  # it has outlasted an allowance for compiling
    uncompiled_seconds = 0.0


class _Thread(threading.local):
    deadline: float | None = None  # set during an uncompiled call
    turns = 0  # of loops, since the clock was read
    limit = _COMPILE_SECONDS  # on the process's uncompiled seconds


_thread = _Thread()


class _OutOfTimeError(Exception):
    pass


def _timed_range(*limits: int) -> range:
    """`range` for uncompiled kernels, which ends a call that is past its deadline."""
    turns = range(*limits)
    _thread.turns += 1 + len(turns)
    if _thread.turns > _TURNS_PER_READING:
        _thread.turns = 0
        if time.thread_time() > (_thread.deadline or math.inf):
            raise _OutOfTimeError
    return turns


@contextmanager
def first_of(count: int) -> Iterator[None]:
    """Around the first of ``count`` like tasks that remain.

    It gets only its share of the allowance, so a long job is compiled near its start.
    """
    before, spent = _thread.limit, _Process.uncompiled_seconds
    _thread.limit = spent + (before - spent) / count
    try:
        yield
    finally:
        _thread.limit = before


def _announce_compilation() -> None:
    if not _Process.announced:
        _Process.announced = _progress.announce(
            "sm_breaks is compiling its loops for this larger job. That takes some "
            "seconds, and the result is kept for later runs."
        )


def _flattened(arguments: tuple[Any, ...]) -> Iterator[Any]:
    for argument in arguments:
        if isinstance(argument, tuple):
            yield from _flattened(argument)
        else:
            yield argument


def _suits_python(argument: Any) -> bool:
    if isinstance(argument, np.ndarray | np.generic):
        return argument.dtype in _PLAIN_TYPES and argument.size <= _MOST_ELEMENTS
    return argument is None or isinstance(argument, int | float | str)


def _code_parts(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_parts(constant)


def _described(value: Any) -> str:
    """A constant as text that is the same in every process."""
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    if isinstance(value, set | frozenset):
        return repr(sorted(map(_described, value)))
    if isinstance(value, tuple | list):
        return repr([_described(item) for item in value])
    if isinstance(value, CodeType):
        return value.co_name
    return getattr(value, "__name__", None) or repr(value)


class Kernel:
    """A function for numba, which imports numba only when that will repay."""

    def __init__(
        self,
        function: Any,
        options: dict[str, Any],
        uncompiled: Callable[..., Any] | None = None,
    ) -> None:
        self._function, self._options = function, {**_DEFAULTS, **options}
        self._stand_in = uncompiled
        self._is_compiled = False
        update_wrapper(self, function)

    def _named_values(self) -> Iterator[tuple[str, Any]]:
        """What the function reads from outside itself, which numba builds in."""
        function = self._function
        code = function.__code__
        names = sorted({name for part in _code_parts(code) for name in part.co_names})
        spaces = [function.__globals__]
        for space in spaces:
            for name in filter(space.__contains__, names):
                value = space[name]
                if not isinstance(value, ModuleType):
                    yield name, value
                elif value.__name__.partition(".")[0] not in ("numpy", "math") and all(
                    vars(value) is not seen for seen in spaces
                ):
                    spaces.append(vars(value))  # as in `linear.dot`
        cells = function.__closure__ or ()
        for name, cell in zip(code.co_freevars, cells, strict=True):
            yield name, cell.cell_contents

    @cached_property
    def _call_graph(self) -> list["Kernel"]:
        """This kernel, and all that it calls at any depth."""
        found = [self]
        for caller in found:
            for _, value in caller._named_values():
                if isinstance(value, Kernel) and value not in found:
                    found.append(value)
        return found

    @cached_property
    def _cache_name(self) -> str:
        """Changes with the bytecode, constants or options of the whole call graph."""
        parts: list[Any] = []
        for member in self._call_graph:
            function = member._function
            parts += [function.__module__, function.__qualname__, function.__defaults__]
            parts += [sorted(member._options.items()), list(member._named_values())]
            for code in _code_parts(function.__code__):
                docstring = function.__doc__ or object()
                constants = [item for item in code.co_consts if item is not docstring]
                parts += [code.co_code, code.co_names, code.co_argcount, constants]
        digest = hashlib.sha256(_described(parts).encode()).hexdigest()
        return f"{self._function.__name__}-{digest[:20]}"

    @cached_property
    def _compiled(self) -> Any:
        import numba

        _Process.numba_started = True
        dispatcher = numba.njit(**self._options)(self._function)
        if dispatcher is not self._function:  # as it is under NUMBA_DISABLE_JIT
            dispatcher._cache = kernel_cache.KernelCache(
                self._cache_name, _announce_compilation
            )
        return dispatcher

    @property
    def _numba_type_(self) -> Any:
        """What numba asks of a global, so that one kernel can call another."""
        return self._compiled._numba_type_

    @cached_property
    def _uncompiled(self) -> Callable[..., Any]:
        function = self._function
        return self._stand_in or FunctionType(
            function.__code__,
            {**function.__globals__, "range": _timed_range},
            argdefs=function.__defaults__,
            closure=function.__closure__,
        )

    @cached_property
    def _is_on_disk(self) -> bool:
        return kernel_cache.holds(self._cache_name)

    @cached_property
    def _reorders_arithmetic(self) -> bool:
        return any(member._options.get("fastmath") for member in self._call_graph)

    def _can_run_uncompiled(self, args: tuple[Any, ...]) -> bool:
        suited = all(map(_suits_python, _flattened(args)))
        return suited and not self._reorders_arithmetic

    def _allowance(self, args: tuple[Any, ...]) -> float:
        """The CPU seconds that this call may take uncompiled."""
        setting = os.environ.get(COMPILE_SETTING) or "auto"
        _checks.choice(COMPILE_SETTING, setting, ("auto", "always", "never"))
        if setting != "auto":
            return math.inf if setting == "never" else 0.0
        if not self._can_run_uncompiled(args):
            return 0.0
        if _Process.is_busy or (self._is_on_disk and _Process.numba_started):
            return 0.0
        limit = _thread.limit
        if self._is_on_disk:
            limit = min(limit, _START_SECONDS)
        return limit - _Process.uncompiled_seconds

    def _run_uncompiled(self, args: tuple[Any, ...], allowance: float) -> Any:
        start = time.thread_time()
        _thread.deadline = start + allowance
        try:
            with np.errstate(all="ignore"):
                return self._uncompiled(*args)
        finally:
            _thread.deadline = None
            _Process.uncompiled_seconds += time.thread_time() - start
            _Process.is_busy |= _Process.uncompiled_seconds > _thread.limit

    def __call__(self, *args: Any) -> Any:
        if _thread.deadline is not None:  # an uncompiled kernel is the caller
            return self._uncompiled(*args)
        if self._is_compiled:
            return self._compiled(*args)
        if self._options.get("no_cpython_wrapper"):
            return self._run_uncompiled(args, math.inf)
        allowance = self._allowance(args)
        if allowance > 0:
            originals = [
                (array, array.copy())
                for array in _flattened(args)
                if isinstance(array, np.ndarray) and array.flags.writeable
            ]
            try:
                return self._run_uncompiled(args, allowance)
            # Python raises for 1 / 0.0 and math.log(0), where numba gives infinity.
            except (_OutOfTimeError, ArithmeticError, ValueError):
                for array, original in originals:
                    array[...] = original
        self._is_compiled = True
        return self._compiled(*args)

    def __reduce__(self) -> str:
        return self._function.__qualname__


def kernel(
    function: Callable[..., Any] | None = None,
    /,
    *,
    uncompiled: Callable[..., Any] | None = None,
    **options: Any,
) -> Any:
    """Mark a function as a `Kernel`: ``@kernel``, or ``@kernel(**IN_PLACE)``.

    ``options`` are numba's. ``uncompiled`` is a NumPy function that gives the same bits
    sooner than the kernel's own source, and so stands in for it until it is compiled.
    """
    if function is None:
        return lambda later: Kernel(later, options, uncompiled)
    return Kernel(function, options, uncompiled)

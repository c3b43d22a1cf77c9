"""When kernels are compiled, and the cache that keeps them."""

import errno
import io
import math
import os
import sys
from importlib import import_module

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from sm_breaks.numerics import jit, linear
from sm_breaks.numerics.dating import RHO_GRID, Criterion
from sm_breaks.numerics.terms import stable_rows
from sm_breaks.trend.perron_yabu import WaldSetting

CALLEE = '''
from sm_breaks.numerics.jit import kernel
FACTOR = {factor}
@kernel
def scaled(x):
    """{words}"""
    return FACTOR * x {tail}
'''
CALLER = """
from sm_breaks.numerics.jit import kernel
{line}
@kernel
def outer(x):
    return {name}(x) + 1
"""


@pytest.fixture
def fresh(monkeypatch, tmp_path):
    """The state of a new process, with an empty cache."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delenv(jit.COMPILE_SETTING, raising=False)
    for name in ("is_busy", "announced", "numba_started", "uncompiled_seconds"):
        monkeypatch.setattr(jit._Process, name, False)


@pytest.fixture
def install(fresh, monkeypatch, tmp_path):
    """Imports anew a kernel that calls one in another file."""
    monkeypatch.setenv(jit.COMPILE_SETTING, "always")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)

    def write(factor=2, tail="", words="Twice.", whole_module=False):
        line = "import callee" if whole_module else "from callee import scaled"
        name = "callee.scaled" if whole_module else "scaled"
        (tmp_path / "caller.py").write_text(CALLER.format(line=line, name=name))
        source = CALLEE.format(factor=factor, tail=tail, words=words)
        (tmp_path / "callee.py").write_text(source)
        for module in ("caller", "callee"):
            sys.modules.pop(module, None)
        return import_module("caller").outer

    return write


def was_loaded(kernel):
    return bool(kernel._compiled.stats.cache_hits)


@pytest.mark.parametrize("whole_module", [False, True])
def test_an_upgrade_never_runs_old_code(install, whole_module):
    assert install(whole_module=whole_module)(3.0) == 7
    assert install(factor=5, whole_module=whole_module)(3.0) == 16
    assert install(factor=5, tail="- x", whole_module=whole_module)(3.0) == 13


def test_other_edits_recompile_nothing(install):
    first, second = install(), install(words="Other\nwords.", tail="# a remark")
    assert first(3.0) == second(3.0) == 7
    assert was_loaded(second) and not was_loaded(first)


@pytest.mark.parametrize("kept", [0, 200])
def test_a_damaged_cache_is_replaced(install, tmp_path, kept):
    install()(3.0)
    files = list((tmp_path / "cache").glob("*/*/*"))
    for path in files:
        path.write_bytes(path.read_bytes()[:kept])
    damaged, mended = install(), install()
    assert len(files) == 2 and damaged(3.0) == mended(3.0) == 7
    assert was_loaded(mended) and not was_loaded(damaged)


def test_a_full_disk_runs_without_the_cache(install, monkeypatch, tmp_path):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert install()(3.0) == 7
    assert not list((tmp_path / "cache").glob("*/*/*"))


def test_the_cache_goes_to_the_first_folder_that_takes_it(
    install, monkeypatch, tmp_path
):
    (tmp_path / "a file").touch()
    folders = [tmp_path / "a file" / "kernels", tmp_path / "home"]
    monkeypatch.setattr(jit.kernel_cache, "folders", lambda: folders)
    first, second = install(), install()
    assert first(3.0) == second(3.0) == 7 and was_loaded(second)
    folders.pop()
    assert install()(3.0) == 7


@pytest.mark.parametrize("terminal", [True, False])
def test_a_compilation_is_announced_once_and_not_in_logs(
    install, monkeypatch, terminal
):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    install()(3.0)
    assert stream.getvalue().count("is compiling") == terminal


def count_up(totals, turns):
    for _ in range(turns):
        for i in range(len(totals)):
            totals[i] += 1
    return 1 / float(turns)


def test_a_long_call_is_stopped_undone_and_compiled(fresh, monkeypatch):
    counter, totals = jit.kernel(count_up), np.zeros(1000)
    counter(totals, 2)
    assert not jit._Process.numba_started
    with jit.first_of(1000):
        counter(totals, 100_000)
    assert jit._Process.numba_started and np.all(totals == 100_002)


def test_division_by_zero_is_infinite_by_either_route(fresh):
    assert jit.kernel(count_up)(np.zeros(1), 0) == math.inf


def test_kernels_whose_bits_could_differ_are_always_compiled(fresh):
    totals = np.zeros(3)
    assert jit.kernel(count_up)._can_run_uncompiled((totals, 1))
    assert not jit.kernel(count_up, fastmath=True)._can_run_uncompiled((totals, 1))
    assert not jit.kernel(count_up)._can_run_uncompiled((totals.astype("f4"), 1))


def test_a_mistyped_setting_is_refused(fresh, monkeypatch):
    monkeypatch.setenv(jit.COMPILE_SETTING, "yes")
    with pytest.raises(ValueError, match="'always', 'never'"):
        jit.kernel(count_up)(np.zeros(1), 1)


def by_both_routes(compute):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(jit.COMPILE_SETTING, "always")
        compiled = compute()
        patch.setattr(jit._thread, "deadline", math.inf)
        return compiled, compute()


@given(st.integers(0, 300), st.integers(0, 2**32))
def test_inner_products_have_the_same_bits_by_both_routes(length, seed):
    left, right = np.random.default_rng(seed).normal(size=(2, length + 2))
    compiled, uncompiled = by_both_routes(lambda: linear.dot(left[:length], right))
    assert compiled == uncompiled == pytest.approx(left[:length] @ right[:length])


@pytest.mark.slow
@pytest.mark.parametrize("polynomial", [[1], [1, 0.2, -0.6], [1, -1.7, 0.7]])
def test_trend_statistics_have_the_same_bits_by_both_routes(polynomial):
    series = lfilter([1], polynomial, np.random.default_rng(0).normal(size=(2, 70)))
    stable, dates = stable_rows(70), np.arange(10, 60)

    def statistics():
        criterion = Criterion(series[0], stable, "both")
        return [
            WaldSetting("both", 5).wald(series, stable, dates[:, None]).tolist(),
            criterion.profile(RHO_GRID, dates).tolist(),
            criterion.minimise([0.4], dates, 2, 10).ssr,
        ]

    compiled, uncompiled = by_both_routes(statistics)
    assert compiled == uncompiled

"""No default summary needs a kernel that could only run compiled."""

import pytest

from benchmarks.designs import SERIES, default_model, series
from sm_breaks import _registry
from sm_breaks.numerics import jit


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
@pytest.mark.parametrize("name", _registry.models())
def test_a_default_summary_can_do_without_numba(name, monkeypatch):
    must_compile, call = set(), jit.Kernel.__call__

    def watched(kernel, *arguments):
        is_outermost = jit._thread.deadline is None
        if is_outermost and not kernel._can_run_uncompiled(arguments):
            must_compile.add(kernel.__name__)
        return call(kernel, *arguments)

    monkeypatch.setattr(jit.Kernel, "__call__", watched)
    summary = default_model(name, series(SERIES[1], 100)).fit().summary()
    assert str(summary) and not must_compile

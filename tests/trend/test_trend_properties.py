"""Generated series, degenerate ones included, give finite results or a ValueError."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sm_breaks import BrokenTrend


@st.composite
def awkward_series(draw):
    rng, nobs = (
        np.random.default_rng(draw(st.integers(0, 10**6))),
        draw(st.integers(8, 60)),
    )
    shapes = [
        rng.normal(size=nobs),
        rng.standard_cauchy(nobs),
        rng.integers(2, size=nobs),
        rng.random(nobs) < 0.05,
        np.arange(nobs) % 2,
        np.arange(nobs) >= rng.integers(nobs),
    ]
    values = 1.0 * draw(st.sampled_from(shapes))
    for _ in range(draw(st.integers(0, 2))):
        values = values.cumsum()
    return values * 10.0 ** draw(st.integers(-9, 9))


@pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning", "error::RuntimeWarning")
@settings(max_examples=120)
@given(
    awkward_series(),
    st.sampled_from(["level", "slope", "both"]),
    st.sampled_from([1, 0, 2, 3, "sequential"]),
    st.sampled_from(["hybrid", "ar"]),
    st.sampled_from(["table", "bootstrap"]),
)
def test_results_are_finite_or_the_input_is_refused(
    values, kind, n_breaks, method, pvalue
):
    try:
        model = BrokenTrend(values, kind=kind, n_breaks=n_breaks)
    except ValueError:
        return
    results = model.fit(method=method, pvalue=pvalue, n_sim=19)
    tests = results.tests.to_frame()[["statistic", "pvalue"]].to_numpy().ravel()
    assert np.isfinite(
        [*results.params, *results.bse, *results.forecast(2), *tests]
    ).all()
    assert all(
        d in s for d, s in zip(results.break_dates, results.conf_set(), strict=True)
    )
    assert "nan" not in str(results.summary())

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sm_breaks.numerics.dating import RHO_GRID, Criterion, date_breaks, hybrid_dates
from sm_breaks.numerics.terms import stable_rows
from tests.trend import trend_twins as twins

KINDS = ["level", "slope", "both"]


def series(seed, nobs):
    rng = np.random.default_rng(seed)
    return rng.normal(size=nobs) + rng.uniform() * rng.normal(size=nobs).cumsum()


@given(
    st.integers(0, 10**6), st.sampled_from(KINDS), st.integers(-8, 12), st.booleans()
)
def test_profile_equals_least_squares_at_any_scale(seed, kind, power, has_exog):
    y = series(seed, 30)
    exog = np.random.default_rng(seed + 1).normal(size=(30, 2)) if has_exog else None
    rhos, candidates = (0.0, 0.6, 1.0), np.arange(4, 26)
    criterion = Criterion(y * 10.0**power, stable_rows(30, exog), kind)
    slow = [
        [twins.filtered_ssr(y, [b], kind, r, exog) for b in candidates] for r in rhos
    ]
    fast = criterion.profile(rhos, candidates) / 100.0**power
    np.testing.assert_allclose(fast, slow, rtol=1e-9)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n_breaks", [1, 2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_hybrid_dates_equal_brute_force(kind, n_breaks, seed):
    y = series(seed, 26)
    slow = twins.best_dates(
        lambda dates: min(twins.filtered_ssr(y, dates, kind, r) for r in RHO_GRID),
        4, 22, n_breaks, 4,
    )  # fmt: skip
    assert tuple(hybrid_dates(y[None], kind, n_breaks, 4, 22, 4)[0]) == slow


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n_breaks", [1, 2])
def test_autoregressive_dates_equal_brute_force(kind, n_breaks):
    y = series(5, 40)
    slow = twins.best_dates(lambda d: twins.lagged_ssr(y, d, kind), 6, 34, n_breaks, 6)
    criterion = Criterion(y, stable_rows(40), kind, lagged=True)
    fast = date_breaks(criterion, [0.0], np.arange(6, 35), n_breaks, 6)
    assert tuple(fast.breakpoints) == slow
    assert fast.ssr == pytest.approx(twins.lagged_ssr(y, slow, kind))


def test_sums_keep_their_digits_in_a_long_series():
    y = series(0, 100_000)
    candidates = np.array([1000, 50_000, 99_000])
    fast = Criterion(y, stable_rows(len(y)), "both").profile([0.0], candidates)[0]
    slow = [twins.filtered_ssr(y, [b], "both", 0.0) for b in candidates]
    np.testing.assert_allclose(fast, slow, rtol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_refined_search_finds_the_exact_dates(kind):
    for seed in range(10):
        criterion = Criterion(series(seed, 70), stable_rows(70), kind)
        search = (criterion, RHO_GRID, np.arange(7, 64), 3 + seed % 2, 7)
        exact, refined = date_breaks(*search), date_breaks(*search, 10_000)
        assert exact.exact and not refined.exact
        np.testing.assert_array_equal(refined.breakpoints, exact.breakpoints)

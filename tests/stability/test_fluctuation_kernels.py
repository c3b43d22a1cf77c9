"""The paths against refitted regressions, and the distributions against known ones."""

import numpy as np
import pytest
import stability_twins as twins
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from sm_breaks.simulation.settings import Simulation
from sm_breaks.stability import fluctuation, least_squares, limits, null
from sm_breaks.stability.least_squares import Fit, recursive_residuals, split_gains
from sm_breaks.stability.monitor import null as monitor_null


@settings(max_examples=8)
@given(st.integers(0, 999), st.integers(20, 90), st.integers(1, 3))
def test_paths_equal_refitted_regressions(seed, nobs, k):
    y, x = (part.to_numpy() for part in twins.regression(seed, nobs))
    x = x[:, :k] * [1, 30, 0.1][:k]
    fit, ends = Fit.of(y, x), range(8, nobs + 1)
    slow = twins.recursive_residuals(y, x)
    assert_allclose(recursive_residuals(fit)[1], list(slow.values()), atol=1e-9)
    for window in (None, 8):
        runs = [(end - window if window else 0, end) for end in ends]
        path = fluctuation.estimates_path(fit, window, unit_free=False)
        assert_allclose(path[7:], twins.estimates(y, x, runs, nobs), atol=1e-8)
    path, _ = fluctuation.score_path(fit, unit_free=False)
    assert_allclose(path[1:], twins.scores(y, x), atol=1e-9)


def test_a_late_dummy_costs_one_recursive_residual():
    y, x = (part.to_numpy() for part in twins.regression(0, 100))
    x = np.column_stack([x, np.arange(100) >= 70, np.arange(100) == 20])
    rows, found = recursive_residuals(fit := Fit.of(y, x))
    slow = twins.recursive_residuals(y, x)
    assert rows.tolist() == list(slow) and not {20, 70} & set(slow)
    assert_allclose(found, list(slow.values()), atol=1e-9)
    assert_allclose(found @ found, fit.resid @ fit.resid)


def test_recursive_residuals_stay_accurate_with_a_long_quadratic_trend():
    t, y = np.arange(3000.0), np.random.default_rng(0).normal(size=3000)
    x = np.column_stack([t**0, t, t**2])
    slow = twins.recursive_residuals(y[:30], x[:30])
    found = recursive_residuals(Fit.of(y, x))[1]
    assert_allclose(found[:27], list(slow.values()), atol=1e-6)


def test_split_gains_are_falls_in_the_sum_of_squares(monkeypatch):
    y, x = (part.to_numpy() for part in twins.regression(1, 40))
    fit = Fit.of(y, x)
    whole = fluctuation.estimates_path(fit, 9, unit_free=True)
    monkeypatch.setattr(least_squares, "_STACK", 63)  # seven rows at a time

    def ssr(rows):
        return np.sum((y[rows] - x[rows] @ twins.ols(y[rows], x[rows])) ** 2)

    slow = [ssr(np.s_[:]) - ssr(np.s_[:t]) - ssr(np.s_[t:]) for t in range(1, 40)]
    assert_allclose(split_gains(fit.basis, fit.resid)[:-1], slow, atol=1e-6)
    assert_allclose(fluctuation.estimates_path(fit, 9, unit_free=True), whole)


@pytest.mark.parametrize("df", [1, 4, 200])
def test_a_sum_of_equal_chi_squares_is_one(df):
    found, tails = limits.ChiSquareSum(np.ones(1), df), [0.5, 0.05, 1e-6, 1e-80]
    assert_allclose([found.sf(x) for x in stats.chi2.isf(tails, df)], tails, rtol=1e-4)
    assert_allclose(
        found.ppf([0.9, 0.999]), stats.chi2.ppf([0.9, 0.999], df), rtol=1e-3
    )


def test_published_critical_values():
    found = [limits.bridge_mean_square(d).ppf(0.95) for d in range(1, 6)]
    assert_allclose(found, [0.461, 0.748, 1.000, 1.237, 1.465], atol=1e-3)
    found = limits.MOTION_CROSSES_LINE.ppf([0.9, 0.95, 0.99])
    assert_allclose(found, [0.850, 0.948, 1.143], atol=1e-3)
    assert_allclose(limits.crosses_curve(1).ppf(0.95), 2.795483, atol=1e-6)
    # Chu, Hornik and Kuan's, and Leisch, Hornik and Kuan's, as strucchange has them.
    for h, value in ((0.15, 1.2059), (0.35, 1.4789)):
        found = null.moving_sum_limit("bridge", h, 1, Simulation())
        assert_allclose(found.ppf(0.95), value, rtol=0.01)
    found = monitor_null.limit_null(0.5, 10, None, 0.05, Simulation())
    assert_allclose(found.ppf(0.95), 1.902, rtol=0.015)


def test_tables_agree_with_fresh_draws():
    table, fresh = Simulation(), Simulation(1500, 7)
    for process in ("motion", "bridge"):
        pair = [null.moving_sum_limit(process, 0.12, 1, s) for s in (table, fresh)]
        assert_allclose(*(each.ppf([0.5, 0.9]) for each in pair), rtol=0.025)
    pair = [monitor_null.limit_null(0.25, 2, None, 0.05, s) for s in (table, fresh)]
    assert_allclose(*(each.ppf([0.5, 0.9]) for each in pair), rtol=0.03)


def test_the_distribution_given_the_regressors_is_that_of_random_signs():
    rng, t = np.random.default_rng(0), np.arange(150)
    x = np.column_stack([t**0, t, t >= 110])
    fit = Fit.of(rng.normal(size=150) * (1 + t / 75), x)
    resid = fit.resid / fit.std
    directions = fluctuation.whitening(fit.basis * resid[:, None])
    leverage = np.sum(fit.basis**2, axis=1)
    draws = rng.choice([-1, 1], (4000, 150)) * resid / np.sqrt(1 - leverage)
    draws -= draws @ fit.basis @ fit.basis.T
    sums = np.cumsum(draws[:, :, None] * (fit.basis @ directions), axis=1)
    simulated = np.quantile(np.sum(sums**2, axis=(1, 2)) / 150, 0.95)
    found = limits.ScoreCovariance(fit).mean_square(directions).ppf(0.95)
    assert_allclose(found, simulated, rtol=0.05)
    assert simulated < 0.7 * limits.bridge_mean_square(3).ppf(0.95)

"""The fast code against its definitions, and against Kurozumi's tables."""

import end_of_sample_twins as twins
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sm_breaks.end_of_sample import dating, instability, intervals, uncertainty
from sm_breaks.numerics.dating_error import dating_error_quantile
from validation import kurozumi
from validation.harness import noise, published


def shifted(seed, nobs=60, after=3, size=1.5):
    values = np.random.default_rng(seed).normal(size=nobs)
    return values + size * (np.arange(nobs) >= nobs - after)


@pytest.mark.parametrize("window", [1, 2, 7])
@pytest.mark.parametrize("decimals", [0, 12])
def test_dates_and_their_pvalues(window, decimals):
    series = np.array([shifted(seed).round(decimals) for seed in range(4)])
    standard = dating.standardise(series, window)
    assert_array_equal(
        dating.best_position(standard, window),
        [twins.best_position(y, window) for y in series],
    )
    assert_allclose(
        dating.date_pvalues(standard, window),
        [twins.date_pvalues(y, window) for y in series],
    )


@pytest.mark.parametrize("window", [1, 2, 3, 8])
@pytest.mark.parametrize("regressors", ["mean", "random", "trend", "seasons"])
def test_andrews_statistics(window, regressors, monkeypatch):
    monkeypatch.setattr(instability, "_VALUES_AT_ONCE", 1)
    t, rng = np.arange(70), np.random.default_rng(window)
    design = {
        "mean": np.ones((70, 1)),
        "random": np.c_[np.ones(70), rng.normal(size=(70, 2))],
        "trend": np.c_[np.ones(70), t - 35, t >= 30],
        "seasons": np.eye(4)[t % 4],
    }[regressors]
    y = shifted(1, 70) + design.sum(axis=1)
    statistic, stable = instability.run_statistics(y, design, window)
    expected = twins.andrews(y, design, window)
    assert statistic == pytest.approx(expected[0])
    assert_allclose(stable, expected[1], rtol=1e-6)


@pytest.mark.parametrize("length", [1, 4, 7])
def test_the_bootstrap_dates_each_resample(length):
    series = np.array([shifted(seed) for seed in range(3)])
    bootstrap = intervals.BlockBootstrap(intervals.ShiftFits.of(series, 6), length)
    starts = np.random.default_rng(5).integers(60, size=(50, -(-60 // length)))
    assert_array_equal(
        bootstrap(np.random.default_rng(5), 50)[0],
        [twins.bootstrap_tally(y, 6, length, starts) for y in series],
    )


def test_the_basic_interval_reflects_the_quantiles():
    tally = np.array([[0, 0, 0, 4, 60, 20, 12, 4]])
    assert intervals.basic_interval(np.array([4]), tally, 0.1).tolist() == [[2, 4]]


def test_quantiles_of_the_limiting_dating_error():
    found = [-dating_error_quantile(alpha / 2) for alpha in (0.10, 0.05)]
    assert_allclose(found, [7.69, 11.03], atol=0.005)
    assert 0 < -dating_error_quantile(0.4995) < 0.01
    assert 100 < -dating_error_quantile(5e-13) < 300


def test_run_errors_compare_each_run_with_the_rest():
    y = shifted(0, 20)
    expected = [
        y[j : j + 3].mean() - np.delete(y, range(j, j + 3)).mean() for j in range(18)
    ]
    assert_allclose(uncertainty.run_errors(y, 3), expected)


def test_the_variance_of_a_mean_allows_for_autocorrelation():
    series = noise(np.random.default_rng(0), 20_000, ar=0.5)
    assert uncertainty.mean_variance(series)[0] == pytest.approx(4 / 20_000, rel=0.2)


@pytest.mark.slow
@pytest.mark.parametrize("row", [3, 70, 205, 262, 390, 483, 610, 700, 820])
def test_published_coverage_and_length(row):
    paper = published("kurozumi_2017").iloc[row]
    design = kurozumi.Design(
        *paper[["innovations", "T", "m", "k0", "rho"]], (paper["delta"],)
    )
    rng = np.random.default_rng(row)
    found = np.mean([design(rng, 500)[0, 0, :-1] for _ in range(10)], axis=0)
    assert_allclose(found, paper[kurozumi.COLUMNS].astype(float), atol=0.03)

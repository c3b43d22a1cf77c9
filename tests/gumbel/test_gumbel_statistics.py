"""Moments, statistics and null distributions, against identities and the paper."""

import gumbel_twins as twins
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from sm_breaks.gumbel import moments, rounding
from sm_breaks.gumbel.null import GumbelSampler, gumbel
from sm_breaks.gumbel.statistics import MOMENTS, STATISTICS, line, statistics
from validation.harness import published
from validation.pirouzi_fard_holmquist import Alternative

GAMMA, VARIANCE = np.euler_gamma, np.pi**2 / 6


@pytest.mark.parametrize("n", [3, 10, 37, 100, 150])
def test_exact_moments_satisfy_the_identities(n):
    means, sigma = moments.exact_means(n), moments.exact_covariance(n)
    found = [means[0], sigma[0, 0], means.sum(), sigma.sum()]
    known = [-np.log(n) - GAMMA, VARIANCE, -n * GAMMA, n * VARIANCE]
    assert_allclose(found, known, rtol=0, atol=1e-10)
    assert np.trace(sigma) + means @ means == pytest.approx(n * (VARIANCE + GAMMA**2))


def test_exact_means_hold_for_a_large_sample():
    n = 20_000
    means = moments.exact_means(n)
    assert_allclose([means[0], means.sum()], [-np.log(n) - GAMMA, -n * GAMMA], 0, 1e-8)
    for rank in (2, 7_000, n):
        expected = twins.mean_by_quadrature(rank, n)
        assert means[rank - 1] == pytest.approx(expected, abs=1e-7)


def test_exact_covariances_of_two_values_are_known_in_closed_form():
    square = np.log(2) ** 2
    expected = [[VARIANCE, square], [square, VARIANCE - 2 * square]]
    assert_allclose(moments.exact_covariance(2), expected, atol=1e-10)


def test_product_moments_satisfy_the_recurrence_between_sizes():
    def products(n):
        means = moments.exact_means(n)
        return np.pad(moments.exact_covariance(n) + np.outer(means, means), (1, 0))

    n = 30
    full, fewer = products(n), products(n - 1)
    for i, j in [(2, 3), (5, 20), (14, 30), (29, 30)]:
        mixed = (i - 1) * full[i, j] + (j - i) * full[i - 1, j]
        mixed += (n - j + 1) * full[i - 1, j - 1]
        assert mixed == pytest.approx(n * fewer[i - 1, j - 1], abs=1e-9)


@pytest.mark.parametrize("kind", MOMENTS)
@pytest.mark.parametrize("n", [3, 8, 60])
def test_statistics_match_the_dense_formulas(n, kind):
    z = np.sort(np.random.default_rng(n).normal(5, 2, n))
    exact = moments.exact_means(n), moments.exact_covariance(n)
    used = exact if kind == "exact" else twins.approximate_moments(n)
    expected = twins.seven_statistics(z, *used, exact[0])
    assert_allclose(statistics(z[None], kind)[0], expected, rtol=1e-8)


@pytest.mark.parametrize("kind", [*MOMENTS, "blom"])
@pytest.mark.parametrize("n", [3, 4, 25, 3_000])
def test_the_dispersion_weighs_every_gap_positively(n, kind):
    assert (np.cumsum(line(n, kind).weights[1])[:-1] < 0).all()


@pytest.mark.slow
def test_published_quantiles_of_t1():
    table = published("pirouzi_fard_holmquist_t1", index_col=["n", "moments"])
    for (n, kind), row in table.iterrows():
        null = gumbel("t1", int(n), kind, n_sim=20_000)
        assert_allclose(null.ppf([0.8, 0.85, 0.9, 0.95, 0.975, 0.99]), row, atol=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("kind", MOMENTS)
def test_published_power(kind):
    table = published("pirouzi_fard_holmquist_power", index_col="alternative")
    critical = [gumbel(name, 20, kind, n_sim=60_000).ppf(0.9) for name in STATISTICS]
    assert_allclose(critical, table.loc["critical_value"], atol=0.02)
    for name, row in table.drop("critical_value").iterrows():
        draws = Alternative(name, kind)(np.random.default_rng(1), 30_000)
        assert_allclose((draws > critical).mean(axis=0), row, atol=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("n", [10, 37, 500])
def test_pvalues_are_uniform_on_scipys_samples(n):
    samples = stats.gumbel_l(-40, 7).rvs((2_000, n), np.random.default_rng(n))
    found = statistics(np.sort(samples), "approx")
    for name, column in zip(STATISTICS, found.T, strict=True):
        assert stats.kstest(gumbel(name, n).sf(column), "uniform").pvalue > 0.001


def test_draws_follow_the_seed_and_not_the_workers():
    first = gumbel("t2", 200, n_sim=999, rng=1).ppf(0.5)
    assert first == gumbel("t2", 200, n_sim=999, rng=1, n_jobs=2).ppf(0.5)
    assert first != gumbel("t2", 200, n_sim=999, rng=2).ppf(0.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("t3", 20), "anderson_darling"),
        (("t1", 2), "at least 3"),
        (("t1", 20, "blom"), "'approx', 'exact'"),
        (("t1", 10**9), "SM_BREAKS_MAX_WORK"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        gumbel(*arguments)


@pytest.mark.parametrize(
    ("values", "step"),
    [
        ([4.03, 4.03, 4.05, 4.08, 4.2], 0.01),
        (np.float32([4.03, 4.03, 4.04, 4.08, 4.2]), 0.01),
        ([10, 10, 15, 25, 1e12], 5),
        ([1, 2, 3, 4], 0),
        (np.log([2, 2, 3, 5, 11, 17]), 0),
    ],
)
def test_the_rounding_step_is_recognised(values, step):
    assert rounding.resolution(np.array(values, float)) == pytest.approx(step, 1e-4)


def test_coarse_rounding_still_gives_finite_draws():
    sampler = GumbelSampler(4, "approx", rounding.COARSEST_STEP)
    assert np.isfinite(sampler(np.random.default_rng(0), 500)).all()

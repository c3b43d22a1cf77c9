import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.regression.linear_model import OLS

from sm_breaks.regression import intervals, statistics
from sm_breaks.regression.covariance import read_covariance
from sm_breaks.regression.statistics import Regression
from tests.regression import regression_twins as twins

STATSMODELS = [
    ("nonrobust", None),
    *((f"HC{number}", None) for number in range(4)),
    ("HAC", {"maxlags": 3}),
    ("HAC", {"maxlags": 0}),
    ("HAC", {"maxlags": 5, "use_correction": True}),
    ("HAC", {"maxlags": 1, "kernel": lambda lags: np.array([1, 0.3])}),
]
SEEDS = st.integers(0, 10**6)
DATES = st.sampled_from([(40,), (25, 60), (20, 45, 70)])


@given(SEEDS, st.integers(1, 3), st.integers(0, 2), DATES)
def test_wald_equals_statsmodels(seed, q, p, dates):
    y, exog, fixed = twins.sample(seed, 90, q, p)
    data, model = (
        Regression.of(y, exog, fixed),
        OLS(y, twins.design(exog, fixed, dates)),
    )
    for cov_type, cov_kwds in STATSMODELS:
        fit = model.fit(cov_type=cov_type, cov_kwds=dict(cov_kwds or {}))
        steps = twins.equal_regimes(q, p, len(dates))
        expected = fit.wald_test(steps, use_f=False, scalar=True).statistic
        cov = read_covariance(cov_type, cov_kwds, 90)
        assert statistics.wald(data, np.array([dates]), cov) == pytest.approx(
            [expected]
        )


@given(SEEDS, st.integers(1, 3), DATES, st.booleans())
def test_the_automatic_hac_equals_its_formula(seed, q, dates, prewhiten):
    y, exog, fixed = twins.sample(seed, 90, q)
    exog = exog * [1, 5, 0.2][:q] + [0, 1, 0][:q]
    cov = read_covariance("HAC", {"prewhiten": prewhiten}, 90)
    found = statistics.wald(Regression.of(y, exog, fixed), np.array([dates]), cov)
    assert found == pytest.approx([twins.hac_wald(y, exog, dates, prewhiten)])


def test_leaving_out_distant_lags_changes_little():
    y, exog, fixed = twins.sample(0, 1500, 2)
    cov = read_covariance("HAC", None, 1500)
    found = statistics.wald(Regression.of(y, exog, fixed), np.array([[800]]), cov)
    assert found == pytest.approx([twins.hac_wald(y, exog, [800], True)], rel=1e-4)


@pytest.mark.parametrize("p", [0, 2])
def test_the_path_equals_a_fit_at_every_date(p):
    y, exog, fixed = twins.sample(4, 60, 2, p)
    cov = read_covariance("nonrobust", None, 60)
    path = statistics.wald_path(Regression.of(y, exog, fixed), 9, cov)
    ssr = np.array([twins.ssr(y, exog, fixed, [b]) for b in range(9, 52)])
    expected = (twins.ssr(y, exog, fixed, []) / ssr - 1) * (60 - 4 - p)
    np.testing.assert_allclose(path, expected)
    np.testing.assert_allclose(
        statistics.path_statistics(path),
        [expected.max(), expected.mean(), np.log(np.exp(expected / 2).mean())],
    )


@pytest.mark.parametrize(("q", "known"), [(1, 0.748), (2, 1.237), (3, 1.686)])
def test_the_squared_bridge_has_its_known_quantiles(q, known):
    assert intervals.squared_bridge_quantile(0.95, q) == pytest.approx(known, abs=1e-3)


def test_the_two_dimensional_bridge_has_a_closed_form():
    x, j = intervals.squared_bridge_quantile(0.9, 1), np.arange(1, 30)
    tail = 2 * np.sum((-1.0) ** (j + 1) * np.exp(-((j * np.pi) ** 2) * x / 2))
    assert tail == pytest.approx(0.1, abs=1e-8)


@given(SEEDS, st.integers(1, 3))
def test_the_elliott_muller_set_equals_its_definition(seed, q):
    y, exog, fixed = twins.sample(seed, 70, q)
    cov, critical = read_covariance("HC0", None, 70), intervals.squared_bridge_quantile
    data = Regression.of(y, exog, fixed)
    (found,) = intervals.elliott_muller_sets(data, np.array([30]), 10, cov, 0.3)
    dates = range(10, 61)
    kept = [b for b in dates if twins.elliott_muller(y, exog, b) < critical(0.7, q)]
    assert found.tolist() == kept


@pytest.mark.parametrize(("probability", "published"), [(0.95, 7.69), (0.975, 11.03)])
def test_the_symmetric_dating_error_has_bais_quantiles(probability, published):
    for sign, p in ((1, probability), (-1, 1 - probability)):
        found = intervals.dating_error_quantile(p, 1, 1)
        assert found == pytest.approx(sign * published, abs=0.005)


@given(SEEDS, st.sampled_from(["nonrobust", "HC1", "HC3"]))
def test_reversing_time_mirrors_bais_interval(seed, cov_type):
    y, exog, fixed = twins.sample(seed, 80, 2, 1)
    cov = read_covariance(cov_type, None, 80)
    forward, backward = (
        intervals.bai_bounds(
            Regression.of(y[::step], exog[::step], fixed[::step]),
            np.array([b]),
            cov,
            0.1,
        )
        for step, b in ((1, 30), (-1, 50))
    )
    np.testing.assert_allclose(forward, 80 - backward[:, ::-1], rtol=1e-6, atol=1e-6)

"""The default covariance, its date sets, and what the first sentence says."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.stattools import levinson_durbin_pacf

from sm_breaks import BaiPerron, BreakWarning
from sm_breaks.regression import robust
from sm_breaks.regression.noise import Autoregression
from sm_breaks.regression.statistics import Regression

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
NILE = sm.datasets.nile.load_pandas().data.astype({"year": int}).set_index("year")
t = np.arange(120)
e, x = np.random.default_rng(0).normal(size=(2, 120))
persistent = lfilter([1], [1, -0.6], e)


def codes(results):
    return [caution.code for caution in results.cautions]


def words(results):
    return " ".join(results.summary().as_text().split())


def test_clean_residuals_keep_the_published_numbers():
    auto, classical = (BaiPerron(NILE).fit(cov_type=c) for c in ("auto", "nonrobust"))
    assert (auto.headline, auto.cov_type) == ("udmax", "nonrobust")
    assert dict(auto.tests) == dict(classical.tests)
    assert auto.conf_set() == classical.conf_set()
    assert "inference is classical" in words(auto)
    assert auto.conclusion.endswith("after 1898 (UDmax, p < 0.001): it fell by 248.")


@pytest.mark.parametrize(
    ("errors", "why", "code"),
    [
        (persistent, "serial correlation", "serial_correlation"),
        (e * np.where(t < 90, 1, 4), "changing variance", "changing_variance"),
    ],
)
def test_failed_checks_make_it_robust_and_say_why(errors, why, code):
    auto = BaiPerron(errors).fit()
    with pytest.warns(BreakWarning):
        classical = BaiPerron(errors).fit(cov_type="nonrobust")
    assert (auto.headline, auto.cov_type, auto.n_breaks) == ("robust_udmax", "HAC", 0)
    assert auto.tests["udmax"] == classical.break_test
    assert f"data show {why}" in words(auto)
    assert code in codes(auto)
    assert code in codes(classical)
    assert ("VarianceBreaks" in words(auto)) == (code == "changing_variance")
    loaded = pickle.loads(pickle.dumps(auto))
    loaded.remove_data()
    assert loaded.summary().as_text() == auto.summary().as_text()


def test_one_option_gives_the_published_procedure():
    results = BaiPerron(persistent + 3 * (t >= 50)).fit(pvalue="asymptotic")
    assert (results.headline, results.cov_type) == ("udmax", "nonrobust")
    assert results.break_test.source.startswith("table of the limit")
    assert {dates.method for dates in results.conf_set()} == {"bai"}


@pytest.mark.parametrize("partials", [[0.7], [0.5, -0.3, 0.4]])
def test_the_filter_and_its_sandwich_equal_dense_gls(partials):
    errors, design = Autoregression(np.array(partials)), np.c_[t**0, x][:30]
    slopes = levinson_durbin_pacf(np.r_[1, partials])[0]
    dense = toeplitz(arma_acovf(np.r_[1, -slopes], [1], 30))
    matrix = errors.whiten(np.eye(30)).T
    np.testing.assert_allclose(matrix @ dense @ matrix.T, np.eye(30), atol=1e-10)
    assert errors.log_determinant == pytest.approx(np.linalg.slogdet(dense)[1])
    assert errors.inflation == pytest.approx((1 - slopes.sum()) ** -2 / dense[0, 0])
    estimator = np.linalg.pinv(design)
    leverage, loadings = np.diag(design @ estimator), estimator @ np.linalg.inv(matrix)
    expected = loadings * ((matrix @ e[:30]) ** 2 / (1 - leverage)) @ loadings.T
    np.testing.assert_allclose(errors.covariance(estimator, e[:30], leverage), expected)


def test_the_robust_statistic_is_near_arimas_likelihood_ratio():
    y = lfilter([1], [1, -0.5], np.random.default_rng(3).normal(size=600))
    step = 1.0 * (np.arange(600) >= 300)
    y += 0.5 * step
    fits = [sm.tsa.ARIMA(y, exog, order=(1, 0, 0)).fit() for exog in (None, step)]
    data = Regression.of(y, np.ones((600, 1)), np.empty((600, 0)))
    (wald,) = robust.robust_walds(data, [[300]], searched=False)
    assert wald == pytest.approx(2 * (fits[1].llf - fits[0].llf), rel=0.05)


@pytest.mark.parametrize("changed", [lambda y: y * 1e-8, lambda y: y + 1e8])
def test_units_do_not_move_the_robust_results(changed):
    y, exog = persistent + (3 + x) * (t >= 50), np.c_[t**0, x]
    first, second = (
        BaiPerron(y, exog).fit(),
        BaiPerron(changed(y), exog * [1, 50]).fit(),
    )
    assert (second.headline, second.n_breaks) == ("robust_udmax", 1)
    assert second.break_test.statistic == pytest.approx(
        first.break_test.statistic, 1e-5
    )
    assert second.conf_set() == first.conf_set()


def test_known_dates_get_a_robust_chow_test():
    results = BaiPerron(persistent, breakpoints=70).fit()
    assert list(results.tests) == ["robust_chow", "chow"]
    assert results.break_test.pvalue > results.tests["chow"].pvalue
    assert np.isfinite(results.fvalue)


@pytest.mark.parametrize("lags", [0, 1])
def test_a_random_walk_is_called_one_first(lags):
    with pytest.warns(BreakWarning, match="look integrated"):
        results = BaiPerron(e.cumsum(), lags=lags).fit()
    assert results.conclusion.startswith("The series looks integrated")


def test_the_default_set_is_bais_only_for_a_large_shift():
    large, small = (BaiPerron(e + s * (t >= 50), n_breaks=1).fit() for s in (3, 0.7))
    assert large.conf_set()[0].method == "bai"
    assert small.conf_set()[0].method == "likelihood_ratio"


def test_the_likelihood_ratio_set_follows_its_definition():
    y = e + 1.5 * (t >= 50)
    results = BaiPerron(y, n_breaks=1).fit()
    ssr = np.array([b * y[:b].var() + (120 - b) * y[b:].var() for b in t[1:]])
    wald = (120 * y.var() - ssr.min()) / results.scale
    limit = 7.3523 + 3 * 3.8415 / wald * 3.8415 / 2
    expected = t[1:][(ssr - ssr.min()) / results.scale <= limit]
    (found,) = results.conf_set(method="likelihood_ratio")
    assert found.breakpoints.tolist() == expected.tolist()


@pytest.mark.slow
def test_the_default_set_covers_a_small_break_in_three_coefficients():
    rng, covered = np.random.default_rng(1), []
    for _ in range(100):
        exog = np.c_[np.ones(60), rng.normal(size=(60, 2))]
        y = rng.normal(size=60) + 0.3 * exog.sum(axis=1) * (t[:60] >= 25)
        results = BaiPerron(y, exog, n_breaks=1, max_breaks=1).fit()
        sets = (results.conf_set(method=method)[0] for method in (None, "bai"))
        covered.append([25 in dates.breakpoints for dates in sets])
    ours, bai = np.mean(covered, axis=0)
    assert ours >= 0.92 > 0.8 > bai


def test_changes_equal_t_tests_and_open_the_summary():
    data = pd.DataFrame({"y": e + 3 * x * (t >= 50), "x": x})
    results = BaiPerron.from_formula("y ~ x", data).fit()
    row, test = results.changes.loc[1, "x"], results.t_test("x_2 = x_1")
    expected = [*results.params[["x_1", "x_2"]], test.effect[0], test.sd[0, 0]]
    np.testing.assert_allclose(row, [*expected, test.pvalue])
    assert "x rose by" in results.conclusion
    assert "Intercept" not in results.conclusion
    assert "What changed" in words(results)


@pytest.mark.parametrize("cov_type", ["auto", "nonrobust"])
def test_an_end_that_has_moved(cov_type):
    with pytest.warns(BreakWarning) as caught:
        results = BaiPerron(e[:100] + 5 * (t[:100] >= 95)).fit(cov_type=cov_type)
    assert "after 94" in str(caught[0].message)
    assert "EndOfSampleShift" in str(caught[0].message)
    assert "end of the sample has moved" in results.conclusion
    assert "moved_end" not in codes(BaiPerron(e + 8 * (t == 119)).fit())


@pytest.mark.parametrize("nobs", [20, 24, 28])
def test_up_down_up_in_a_short_sample(nobs):
    y = 0.1 * e[:nobs] + t[:nobs] * 4 // nobs % 2
    assert BaiPerron(y).fit().breakpoints.tolist() == [nobs * k // 4 for k in (1, 2, 3)]


def test_a_forgotten_constant_is_named():
    results = BaiPerron(5 + x + e, x).fit()
    assert codes(results) == ["no_constant"]
    assert "lack a constant" in results.conclusion
    assert not codes(BaiPerron(5 + x + e, sm.add_constant(x)).fit())
    assert not codes(BaiPerron(x + e, x).fit())


def test_a_peg_in_the_last_regime_is_named():
    assert "pegged" in codes(BaiPerron(np.where(t < 60, e, 8)).fit())


def test_four_breaks_fit_a_trim_of_a_fifth():
    results = BaiPerron(e + 6 * (t // 24 % 2), max_breaks=4, trim=0.2).fit(n_sim=99)
    assert results.breakpoints.tolist() == [24, 48, 72, 96]


def test_a_robust_covariance_outlives_summary_and_refit():
    results = BaiPerron(NILE).fit().get_robustcov_results("HAC", maxlags=3)
    assert "Covariance: HAC" in words(results)
    two = results.refit(2)
    ols = sm.OLS(NILE.volume, two.model.exog).fit(
        cov_type="HAC", cov_kwds={"maxlags": 3}
    )
    np.testing.assert_allclose(two.bse, ols.bse)
    with pytest.warns(BreakWarning, match="get_robustcov_results again"):
        pickle.loads(pickle.dumps(results)).refit(1)


@pytest.mark.parametrize("cov_type", ["HC1", "HAC"])
def test_the_robust_f_statistic_tests_equal_means(cov_type):
    results = BaiPerron(NILE).fit(cov_type=cov_type, pvalue="asymptotic")
    assert results.fvalue == pytest.approx(results.f_test("const_1 = const_2").fvalue)


@pytest.mark.parametrize(
    ("nobs", "root", "lags", "shift"), [(50, 0.5, 0, 4.0), (130, 0.8, 1, 10.0)]
)
def test_persistence_does_not_pass_for_breaks(nobs, root, lags, shift):
    shocks = np.random.default_rng(5).normal(size=(150, nobs + 50))
    series = lfilter([1], [1, -root], shocks)[:, 50:]
    step = shift * (np.arange(nobs) >= nobs // 2)

    def rejected(rows):
        fits = [BaiPerron(y, lags=lags).fit() for y in rows]
        return np.mean([fit.break_test.pvalue <= 0.05 for fit in fits])

    assert rejected(series) <= 0.08
    assert rejected(series[:30] + step) >= 0.6

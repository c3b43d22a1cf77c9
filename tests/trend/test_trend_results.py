"""A broken trend as a statsmodels regression, and as a forecasting model."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import trend_twins as twins
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from statsmodels.iolib.summary2 import summary_col
from statsmodels.stats import diagnostic
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.ardl import ARDL
from statsmodels.tsa.deterministic import DeterministicProcess
from statsmodels.tsa.forecasting.stl import STLForecast

from sm_breaks import BrokenTrend, info_dict

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
QUARTERS = pd.period_range("1990Q1", periods=120, freq="Q")
T = np.arange(1, 121)


def series(noise=(1, -0.5), seed=0):
    u = lfilter([1], noise, np.random.default_rng(seed).normal(size=120))
    return pd.Series(u + 9 * (T > 62) + 0.3 * np.maximum(T - 62, 0), QUARTERS, name="y")


@pytest.fixture(scope="module")
def results():
    return BrokenTrend(series()).fit()


def test_coefficients_are_those_of_least_squares_on_quasi_differences(results):
    design = twins.design(120, [62], "both")
    filtered = [twins.filtered(a, results.rho) for a in (series().to_numpy(), design)]
    expected = sm.OLS(*filtered).fit()
    assert list(results.params.index) == ["const", "trend", "level_1", "slope_1"]
    np.testing.assert_allclose(results.params, expected.params)
    np.testing.assert_allclose(results.wresid, expected.resid, atol=1e-10)
    weights = np.linalg.pinv(filtered[1]) @ twins.filtered(np.eye(120), results.rho)
    noise = (
        expected.scale * toeplitz(results.rho ** np.arange(120)) / (1 - results.rho**2)
    )
    np.testing.assert_allclose(results.cov_params(), weights @ noise @ weights.T)
    pd.testing.assert_series_equal(
        results.fittedvalues + results.resid, series(), check_names=False
    )
    np.testing.assert_allclose(results.fittedvalues, design @ results.params)


def test_standard_errors_allow_for_what_differencing_leaves():
    fit = BrokenTrend(series((1, -1.6, 0.6)), breakpoints=62).fit(noise="classical")
    analysis = fit._analysis
    dynamics, variance = analysis.errors.short_run(analysis.least_squares)
    assert fit.rho == 1 and dynamics[1] == pytest.approx(-0.6, abs=0.15)
    response = np.tril(toeplitz(lfilter([1], dynamics, np.eye(120)[0])))
    weights = (
        np.linalg.pinv(twins.filtered(twins.design(120, [62], "both"), 1)) @ response
    )
    np.testing.assert_allclose(
        fit.cov_params(), variance * weights @ weights.T, atol=1e-12
    )


def test_regimes_hold_each_line_and_its_errors(results):
    second = results.regimes.loc[2]
    assert (str(second.start), str(second.end), second.nobs) == ("2005Q3", "2019Q4", 58)
    assert second.const + 120 * second.trend == pytest.approx(
        results.fittedvalues.iloc[-1]
    )
    assert second.trend_se == pytest.approx(
        results.t_test("trend + slope_1 = 0").sd.item()
    )


def test_the_profile_is_least_at_the_estimate(results):
    profile = results.ssr_profile
    assert profile.shape == (85, 9)
    assert profile.stack().idxmin() == (results.break_dates[0], results.dating_rho)
    y = series().to_numpy()
    assert profile.loc["2000Q4", 0.8] == pytest.approx(
        twins.filtered_ssr(y, [44], "both", 0.8)
    )


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_statsmodels_tools_accept_the_results(results):
    assert results.t_test("slope_1 = 0").tvalue.item() == pytest.approx(
        results.tvalues.slope_1
    )
    assert results.wald_test("level_1 = 0, slope_1 = 0", scalar=True).pvalue < 1e-6
    assert results.conf_int().loc["level_1"].mean() == pytest.approx(
        results.params.level_1
    )
    assert diagnostic.acorr_ljungbox(results.wresid, [4]).lb_pvalue.item() > 0.05
    assert 0 < diagnostic.het_breuschpagan(results.resid, results.model.exog)[1] < 1
    assert 0 < diagnostic.linear_reset(results, 2).pvalue < 1
    assert results.get_influence().hat_matrix_diag.sum() == pytest.approx(4)
    assert "slope_1" in results.summary2().as_text()
    plain = sm.OLS(series(), pd.DataFrame({"const": 1, "trend": T}, QUARTERS)).fit()
    table = summary_col([plain, results], info_dict=info_dict()).tables[0]
    assert table.loc["Break dates"].tolist() == ["", "2005Q2"]


def test_another_covariance_keeps_the_breaks_and_leaves_the_original(results):
    before = results.bse.copy()
    robust = results.get_robustcov_results("HAC", maxlags=3)
    plain = sm.OLS(results.model.wendog, results.model.wexog)
    # Rows of high leverage, as that of the step is, get a pooled variance.
    expected = plain.fit(cov_type="HAC", cov_kwds={"maxlags": 3}).bse
    slopes = [1, 3]
    np.testing.assert_allclose(np.array(robust.bse)[slopes], expected[slopes], rtol=0.1)
    assert robust.break_dates.equals(results.break_dates) and "HAC" in str(
        robust.summary()
    )
    pd.testing.assert_series_equal(results.bse, before)
    pd.testing.assert_series_equal(pickle.loads(pickle.dumps(robust)).bse, robust.bse)


def test_forecasts_let_the_last_residual_fade(results):
    ahead, forecast = np.arange(1, 5), results.forecast(4)
    line = results.regimes.loc[2]
    fading = results.rho**ahead * results.resid.iloc[-1]
    np.testing.assert_allclose(
        forecast, line.const + line.trend * (120 + ahead) + fading
    )
    assert forecast.index.equals(pd.period_range("2020Q1", periods=4, freq="Q"))
    assert results.forecast("2020Q4").equals(forecast)
    spanning = results.predict("2019Q4", "2020Q2")
    np.testing.assert_allclose(spanning, [results.fittedvalues.iloc[-1], *forecast[:2]])


def test_a_random_walks_forecast_variance_is_that_of_its_shocks_and_drift():
    fit = BrokenTrend(series((1, -1)), breakpoints=62).fit()
    ahead, prediction = np.arange(1, 9), fit.get_prediction(120, 127)
    drift = fit.regimes.loc[2]
    np.testing.assert_allclose(
        prediction.predicted_mean, series((1, -1)).iloc[-1] + drift.trend * ahead
    )
    np.testing.assert_allclose(
        prediction.var_pred_mean, fit.scale * ahead + (drift.trend_se * ahead) ** 2
    )


def test_formula_regressors_are_coded_for_the_future_even_after_loading():
    data = pd.DataFrame(
        {"y": series() + QUARTERS.quarter**2, "quarter": QUARTERS.quarter}
    )
    fit = BrokenTrend.from_formula("y ~ C(quarter)", data).fit()
    dummies = pd.get_dummies(data.quarter, drop_first=True).to_numpy(float)
    expected = BrokenTrend(data.y, dummies).fit().forecast(2, dummies[:2])
    for version in (fit, pickle.loads(pickle.dumps(fit))):
        np.testing.assert_allclose(version.forecast(2, {"quarter": [1, 2]}), expected)
    with pytest.raises(ValueError, match="pass their values"):
        fit.forecast(2)
    with pytest.raises(ValueError, match="2 row"):
        fit.forecast(2, {"quarter": [1]})


def test_a_formula_sees_the_callers_names():
    def halved(values):
        return values / 2

    fit = BrokenTrend.from_formula("halved(y) ~ 1", series().to_frame()).fit()
    np.testing.assert_allclose(fit.params, BrokenTrend(halved(series())).fit().params)


@pytest.mark.parametrize("start", ["1990Q1", "2000Q1", "1980Q3", "2030Q1", "1950Q1"])
def test_break_terms_stay_at_their_dates(results, start):
    index = pd.period_range(start, periods=100, freq="Q")
    since = np.r_[index.asi8, index.asi8[-1] + 1] - pd.Period("2005Q2").ordinal
    term = pickle.loads(pickle.dumps(results.deterministic_term()))
    columns = pd.concat([term.in_sample(index), term.out_of_sample(1, index)])
    np.testing.assert_array_equal(columns, np.c_[since > 0, np.maximum(since, 0)])
    assert columns.index[-1] == index[-1] + 1 and term == results.deterministic_term()


def test_break_terms_refuse_another_frequency(results):
    with pytest.raises(ValueError, match="frequency"):
        results.deterministic_term().in_sample(
            pd.period_range("1990-01", periods=50, freq="M")
        )


def test_break_terms_serve_autoreg_ardl_and_sarimax(results):
    y, term = series(), results.deterministic_term()
    past, future = term.in_sample(QUARTERS), term.out_of_sample(3, QUARTERS)
    process = DeterministicProcess(
        QUARTERS, constant=True, order=1, additional_terms=[term]
    )
    expected = AutoReg(y, 1, "ct", exog=past).fit().forecast(3, exog=future)
    np.testing.assert_allclose(
        AutoReg(y, 1, "n", deterministic=process).fit().forecast(3), expected
    )
    np.testing.assert_allclose(
        ARDL(y, 1, trend="n", deterministic=process).fit().forecast(3), expected
    )
    sarimax = sm.tsa.SARIMAX(y, past.assign(c=1, t=T), order=(1, 0, 0)).fit(
        disp=False, maxiter=500
    )
    forecast = sarimax.forecast(3, exog=future.assign(c=1, t=[121, 122, 123]))
    np.testing.assert_allclose(forecast, results.forecast(3), atol=0.5)


def test_stl_forecast_accepts_the_model():
    fit = STLForecast(
        series() + 3 * (QUARTERS.quarter == 1), BrokenTrend, period=4
    ).fit()
    frame = fit.get_prediction("2020Q1", "2020Q4").summary_frame()
    np.testing.assert_allclose(frame["mean"], fit.forecast(4))
    text = str(fit.summary())
    assert "STL Decomposition and Broken Trend" in text and "Period" in text

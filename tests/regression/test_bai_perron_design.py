"""Lags, seasons, weights and starts, and predictions with them."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter
from statsmodels.tsa.ar_model import AutoReg

from sm_breaks import BaiPerron, BreakWarning
from sm_breaks.cli import main
from tests.regression import regression_twins as twins

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
NILE = sm.datasets.nile.load_pandas().data.astype({"year": int}).set_index("year")
t, quarters = np.arange(120), pd.period_range("1990Q1", periods=120, freq="Q")
e, x = np.random.default_rng(0).normal(size=(2, 120))
y = pd.Series(lfilter([1], [1, -0.5, 0.2], e + 6 * (t >= 62)), quarters, name="y")
data = pd.DataFrame({"y": y + x, "x": x})


def test_lags_equal_columns_made_by_hand():
    results = BaiPerron(y, lags=2).fit()
    exog = pd.DataFrame({"const": 1.0, "y.L1": y.shift(1), "y.L2": y.shift(2)})
    by_hand = BaiPerron(y, exog, missing="drop").fit()
    pd.testing.assert_series_equal(results.params, by_hand.params)
    pd.testing.assert_frame_equal(results.regimes, by_hand.regimes)
    pd.testing.assert_series_equal(results.wald_path, by_hand.wald_path)
    pd.testing.assert_series_equal(results.forecast(5), by_hand.forecast(5))
    assert str(results.conf_set()[0]) == str(by_hand.conf_set()[0])
    assert (results.breakpoints.tolist(), results.nobs) == ([62], 118)
    assert results.partitions.loc[1, "breakpoints"] == (62,)
    known = BaiPerron(y, lags=2, breakpoints=62).fit()
    pd.testing.assert_series_equal(known.params, results.params)


def test_recursive_forecasts_equal_autoregs_on_the_last_regime():
    results = pickle.loads(pickle.dumps(BaiPerron(y, lags=2).fit(cov_type="nonrobust")))
    ours = results.get_prediction("2020Q1", "2021Q4")
    last = AutoReg(y[60:], 2).fit()
    theirs = last.get_prediction("2020Q1", "2021Q4")
    np.testing.assert_allclose(ours.predicted_mean, theirs.predicted_mean)

    def path(params):
        return last.model.predict(params, "2020Q1", "2021Q4").to_numpy()

    gradient = sm.tools.numdiff.approx_fprime(last.params.values, path, centered=True)
    estimation = np.diag(gradient @ results.cov_params().values[3:, 3:] @ gradient.T)
    shocks = theirs.var_pred_mean / last.sigma2 * results.scale
    np.testing.assert_allclose(ours.var_pred_mean, shocks + estimation, rtol=1e-6)
    np.testing.assert_allclose(
        results.predict("2015Q1", "2020Q4", dynamic=True),
        last.predict("2015Q1", "2020Q4", dynamic=True),
    )
    inside = results.predict()
    assert inside[:2].isna().all()
    np.testing.assert_allclose(inside[2:], results.fittedvalues)


def test_a_shift_in_a_formula_forecasts_or_names_lags():
    shifted = BaiPerron.from_formula("y ~ y.shift(1)", data, missing="drop").fit()
    lagged = BaiPerron.from_formula("y ~ 1", data, lags=1).fit()
    pd.testing.assert_series_equal(shifted.forecast(4), lagged.forecast(4))
    future = pd.DataFrame({"x": [1.0, 2.0]})
    both = BaiPerron.from_formula("y ~ y.shift(1) + x", data, missing="drop").fit()
    with pytest.raises(ValueError, match="lags=1"):
        both.forecast(2, future)
    advised = BaiPerron.from_formula("y ~ x", data, lags=1).fit()
    const, slope, lag = advised.params.iloc[-3:]
    first = const + slope + lag * data.y.iloc[-1]
    for found in (advised.forecast(2, future), advised.predict(future)):
        np.testing.assert_allclose(found, [first, const + 2 * slope + lag * first])


def test_seasons_equal_fixed_dummies():
    frame = pd.DataFrame({"y": e + 3 * (t >= 62) + 2.0 * (t % 4), "q": t % 4}, quarters)
    ours = BaiPerron(frame.y, seasons=4).fit()
    dummies = BaiPerron.from_formula("y ~ 1", frame, fixed="C(q)").fit()
    assert list(ours.params.index[2:]) == ["season_2", "season_3", "season_4"]
    np.testing.assert_allclose(ours.fittedvalues, dummies.fittedvalues)
    np.testing.assert_allclose(ours.forecast(5), dummies.forecast(5, {"q": t[:5] % 4}))
    twice = BaiPerron.from_formula("y ~ 1", frame, fixed="C(q)", seasons=4).fit()
    assert twice.params.index.equals(dummies.params.index)
    with pytest.warns(BreakWarning, match="seasons=4"):
        BaiPerron(frame.y).fit()
    assert not ours.cautions


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC1"])
def test_weighted_fits_equal_wls(cov_type):
    weights, exog = 1 + 9.0 * (t % 3 == 0), np.c_[t**0, x]
    endog = e / np.sqrt(weights) + (t >= 62) * (1 + x)
    model = BaiPerron(endog, exog, weights=weights, n_breaks=1)
    results = model.fit(cov_type=cov_type, pvalue="asymptotic")
    roots, none = np.sqrt(weights), np.empty((120, 0))
    least, dates = twins.brute_force(roots * endog, roots[:, None] * exog, none, 18, 1)
    wls = sm.WLS(endog, twins.design(exog, none, dates), weights).fit(cov_type=cov_type)
    assert tuple(results.breakpoints) == dates
    assert results.partitions.loc[1, "ssr"] == pytest.approx(least)
    for name in ("params", "bse", "resid", "wresid", "ssr", "rsquared", "llf"):
        np.testing.assert_allclose(getattr(results, name), getattr(wls, name))


def test_starts_are_first_dates_and_a_slip_is_caught():
    step = pd.Series(e + 5 * (t >= 62), quarters)
    right = BaiPerron(step, starts="2005Q3").fit()
    assert (right.breakpoints.tolist(), right.cautions) == ([62], ())
    with pytest.warns(BreakWarning, match="starts in 2005Q3 fits far better.*starts="):
        slip = BaiPerron(step, break_dates="2005Q3").fit()
    assert "neighbouring date" in slip.conclusion


@pytest.mark.parametrize("dated", [True, False])
def test_the_samples_own_rows_are_predicted_in_their_own_regime(dated):
    for formula, frame in (("volume ~ 1", NILE), ("y ~ x", data)):
        frame = frame if dated else frame.reset_index(drop=True)
        results = BaiPerron.from_formula(formula, frame, n_breaks=1).fit()
        pd.testing.assert_series_equal(
            results.predict(frame), results.fittedvalues, check_names=False
        )
        np.testing.assert_allclose(
            results.get_prediction(frame.iloc[3:9]).conf_int(),
            results.get_prediction().conf_int()[3:9],
        )
    const, slope = results.params.iloc[-2:]
    new = results.predict(pd.DataFrame({"x": [1.0, 2.0]}))
    np.testing.assert_allclose(new, const + slope * np.array([1, 2]))


def test_arrays_and_mixed_dates_find_their_regimes():
    exog = sm.add_constant(x)
    arrays = BaiPerron(data.y.values, exog, n_breaks=1).fit()
    np.testing.assert_allclose(arrays.predict(exog), arrays.fittedvalues)
    years = pd.DataFrame(index=[1871, 1898, 1899, 1990])
    assert (
        BaiPerron(NILE).fit().predict(years).round().tolist() == [1098] * 2 + [850] * 2
    )


def test_a_forecast_from_an_unsupported_break_warns(recwarn):
    results = BaiPerron(e, n_breaks=1).fit()
    recwarn.clear()
    results.predict()
    results.refit("sequential").forecast(2)
    assert not recwarn.list
    with pytest.warns(BreakWarning, match="n_breaks='sequential'"):
        results.forecast(2)


def test_each_has_its_flag(tmp_path, capsys):
    path = tmp_path / "data.csv"
    data.assign(w=1.0 + t).to_csv(path, index_label="date")
    flags = "-c y --lags 1 --seasons 4 --weights w --starts 2005Q3"
    assert main(["regression", str(path), *flags.split()]) == 0
    model = BaiPerron(data.y, lags=1, seasons=4, weights=1.0 + t, starts="2005Q3")
    assert model.fit().summary().as_text() in capsys.readouterr().out


def test_the_first_sentence_accounts_for_every_break():
    frame = pd.DataFrame({"y": np.tile(e[:40], 3) + 5 * (t >= 40)}, quarters)
    frame["x"] = np.tile(x[:40], 3)
    res = BaiPerron.from_formula("y ~ x", frame, breakpoints=[40, 80]).fit()
    assert "after 2009Q4, no single coefficient stands out" in res.conclusion

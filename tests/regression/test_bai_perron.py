import json
import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from matplotlib import pyplot
from statsmodels.iolib.summary2 import summary_col
from statsmodels.stats.diagnostic import het_breuschpagan

from sm_breaks import BaiPerron, BreakWarning, info_dict
from tests.regression import regression_twins as twins

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
NILE = sm.datasets.nile.load_pandas().data.astype({"year": int}).set_index("year")
FEW = {"n_sim": 99}


@pytest.fixture(scope="module")
def data():
    rng, t = np.random.default_rng(2), np.arange(150)
    index = pd.period_range("1980Q1", periods=150, freq="Q")
    frame = pd.DataFrame(rng.normal(size=(150, 3)), index, ["y", "x", "z"])
    middle = (t >= 50) & (t < 110)
    return frame.assign(y=frame.y + middle * (8 + 2 * frame.x) + 0.5 * frame.z)


@pytest.fixture(scope="module")
def results(data):
    return BaiPerron.from_formula("y ~ x", data, fixed="z").fit()


def statistics(results, names):
    return [results.tests[name].statistic for name in names]


def test_the_nile_agrees_with_strucchange_and_mbreaks():
    """Values from R: strucchange 1.5-3 and mbreaks 1.0.1."""
    fit = BaiPerron(NILE).fit()
    assert fit.break_dates.tolist() == [1898]
    assert fit.partitions.loc[4, "breakpoints"] == (28, 45, 68, 83)
    assert fit.partitions.loc[4, "ssr"] == pytest.approx(1507888.476)
    assert fit.conf_set()[0].intervals == [(1895, 1902)]
    names = ["sup_wald", "sup_f(2)", "sup_f(2|1)"]
    assert statistics(fit, names) == pytest.approx([75.92977, 40.04595, 2.938467])
    robust = BaiPerron(NILE).fit(cov_type="HAC", **FEW)
    names[0] = "udmax"
    assert statistics(robust, names) == pytest.approx([51.43054, 27.18301, 2.034301])


def test_the_fit_is_ols_at_the_dates(results, data):
    assert results.breakpoints.tolist() == [50, 110]
    design = twins.design(sm.add_constant(data.x).values, data[["z"]].values, [50, 110])
    ols = sm.OLS(data.y, design).fit()
    assert list(results.params.index)[-3:] == ["Intercept_3", "x_3", "z"]
    for name in ("params", "bse", "resid", "rsquared", "df_resid", "llf", "fvalue"):
        np.testing.assert_allclose(getattr(results, name), getattr(ols, name))
    assert results.partitions.loc[2, "ssr"] == pytest.approx(ols.ssr)
    assert results.regimes["nobs"].tolist() == [50, 60, 40]
    assert results.regimes.loc[2, "x"] == results.params["x_2"]
    assert results.regimes.loc[3, "z_se"] == results.bse["z"]


def test_criteria_follow_their_formulas(results):
    ssr, size, log = results.ssr, 3 * 2 + 2 + 1, np.log(150)
    row = results.partitions.loc[2]
    assert row["bic"] == pytest.approx(np.log(ssr / 150) + size * log / 150)
    lwz = np.log(ssr / (150 - size)) + 0.299 * size * log**2.1 / 150
    assert row["lwz"] == pytest.approx(lwz)


@pytest.mark.parametrize("rule", ["sequential", "bic", "lwz"])
def test_every_rule_finds_two_breaks_or_none(rule, data):
    assert BaiPerron.from_formula("y ~ x", data, n_breaks=rule).fit().n_breaks == 2
    none = BaiPerron(data.z, n_breaks=rule).fit()
    assert (none.n_breaks, len(none.break_dates), none.conf_set()) == (0, 0, ())
    assert "No break is supported" in none.summary().as_text()
    assert none.forecast(2).tolist() == pytest.approx([data.z.mean()] * 2)
    assert len(none.plot().axes) == 3
    pyplot.close("all")


@pytest.mark.parametrize(
    ("cov_type", "cov_kwds"),
    [
        ("nonrobust", None),
        ("HC0", None),
        ("hc3", None),
        ("HAC", {"maxlags": 4}),
        ("HAC", {"maxlags": 1, "kernel": "uniform", "use_correction": True}),
    ],
)
def test_chow_and_standard_errors_equal_statsmodels(cov_type, cov_kwds, data):
    model = BaiPerron.from_formula("z ~ x", data, break_dates=["2000Q1", "1990Q1"])
    fit = model.fit(cov_type=cov_type, cov_kwds=cov_kwds)
    ols = sm.OLS(data.z, fit.model.exog).fit(cov_type=cov_type, cov_kwds=cov_kwds)
    expected = ols.f_test(twins.equal_regimes(2, 0, 2))
    assert list(fit.tests) == ["chow"]
    np.testing.assert_allclose(fit.bse, ols.bse)
    assert fit.break_test.statistic == pytest.approx(expected.fvalue)
    if cov_type == "nonrobust":
        assert fit.break_test.pvalue == pytest.approx(expected.pvalue)
    assert [len(dates) for dates in fit.conf_set()] == [1, 1]


def test_the_default_hac_is_regime_by_regime(data):
    fit = BaiPerron.from_formula("y ~ x", data, n_breaks=2).fit(cov_type="HAC")
    exog, middle = sm.add_constant(data.x).values, slice(*fit.breakpoints)
    expected = twins.regime_covariance(data.y.values[middle], exog[middle], True)
    np.testing.assert_allclose(fit.cov_params().iloc[2:4, 2:4], expected)
    assert fit.cov_params().iloc[0, 2] == pytest.approx(0, abs=1e-12)


def test_the_double_maxima_come_from_sup_f(results):
    each = [results.tests[f"sup_f({k})"] for k in range(1, 6)]
    values = np.array([test.statistic for test in each])
    critical = np.array([test.critical_values[0.05] for test in each])
    assert results.break_test.statistic == values.max()
    weighted = (values * critical[0] / critical).max()
    assert results.tests["wdmax"].statistic == pytest.approx(weighted)
    assert results.tests["sup_wald"].statistic == pytest.approx(values[0])
    assert results.wald_path.max() == pytest.approx(values[0])


def test_refit_reuses_the_search(results, monkeypatch):
    further = BaiPerron(NILE, max_breaks=2).fit().refit(4)
    assert further.breakpoints.tolist() == [28, 45, 68, 83]
    assert BaiPerron(NILE, breakpoints=50).fit().refit("bic").breakpoints == [28]
    monkeypatch.delattr("sm_breaks.regression.statistics.Regression.search")
    three = pickle.loads(pickle.dumps(results)).refit(3)
    assert tuple(three.breakpoints) == results.partitions.loc[3, "breakpoints"]
    assert "support only 2 of the 3" in " ".join(three.summary().as_text().split())
    assert three.refit("lwz").n_breaks == results.n_breaks == 2
    with pytest.raises(ValueError, match="largest that works is 5"):
        results.refit(6)


@pytest.mark.parametrize("method", ["bai", "elliott_muller"])
def test_sets_hold_the_dates_and_are_nested(method, results):
    narrow, wide = (results.conf_set(alpha, method=method) for alpha in (0.1, 0.01))
    for date, small, large in zip(results.break_dates, narrow, wide, strict=True):
        assert date in small
        assert set(small) <= set(large)
        assert len(large) < 40


def test_prediction_uses_the_last_regime(results):
    new = pd.DataFrame({"x": [1.0, 2.0], "z": [0.0, -1.0]})
    a, b, c = results.params.iloc[-3:]
    expected = (a + b * new.x + c * new.z).to_numpy()
    rows = sm.add_constant(new).to_numpy()
    for found in (
        results.forecast(2, new),
        results.forecast("2017Q4", rows),
        results.forecast(2, rows[:, :2], exog_fixed=rows[:, 2]),
        results.predict(new),
        results.predict(exog=new),
        results.predict("2017Q3", "2017Q4", new),
    ):
        np.testing.assert_allclose(found, expected)
    assert str(results.forecast(2, new).index[0]) == "2017Q3"
    np.testing.assert_allclose(results.predict(), results.fittedvalues)
    ols = sm.OLS(results.model.endog, results.model.exog).fit()
    interval = ols.get_prediction(np.c_[np.zeros((2, 4)), rows]).conf_int(obs=True)
    np.testing.assert_allclose(results.get_prediction(new).conf_int(), interval)
    with pytest.raises(ValueError, match="pass their values"):
        results.forecast(2)


def test_a_shifting_mean_with_fixed_regressors_forecasts_from_those_alone(data):
    for fit in (
        BaiPerron(data.y, exog_fixed=data[["z"]]).fit(),
        BaiPerron.from_formula("y ~ 1", data, fixed="z").fit(),
    ):
        expected = fit.params.iloc[-2] + fit.params["z"] * np.array([1.0, 2.0])
        for given in ([1.0, 2.0], pd.DataFrame({"z": [1.0, 2.0]})):
            np.testing.assert_allclose(fit.forecast(2, given), expected)
            np.testing.assert_allclose(fit.predict(exog_fixed=given), expected)


def test_the_intercept_can_be_the_fixed_one(data):
    fit = BaiPerron.from_formula("y ~ I(x + 3)", data, fixed="1", n_breaks=1).fit()
    x, ones = data[["x"]].values + 3, np.ones((150, 1))
    least, dates = twins.brute_force(data.y.values, x, ones, 22, 1)
    assert (fit.ssr, tuple(fit.breakpoints)) == (pytest.approx(least), dates)
    assert fit.params.index[-1] == "Intercept"


def test_statsmodels_tools_accept_it(results, data):
    assert results.t_test("x_2 = x_1").pvalue < 1e-6
    assert results.get_robustcov_results("HC1").break_dates.equals(results.break_dates)
    assert 0 < het_breuschpagan(results.resid, sm.add_constant(data.x))[1] < 1
    assert len(results.get_influence().cooks_distance[0]) == 150
    assert "1992Q2, 2007Q2" in summary_col([results], info_dict=info_dict()).as_text()


def test_the_summary_reports_every_step(results):
    text = results.summary().as_text()
    assert max(map(len, text.splitlines())) <= 80
    words = " ".join(text.split())
    assert "broke twice, after 1992Q2 and 2007Q2" in words
    assert "UDmax rejects; supF (1 vs 2) rejects; supF (2 vs 3) does not" in words
    record = json.loads(json.dumps(results.to_dict(), allow_nan=False))
    assert record["partitions"][2]["breakpoints"] == [50, 110]


def test_each_panel_can_be_drawn_alone(results):
    path = results.plot(which="wald").axes[0].lines[0].get_ydata()
    np.testing.assert_array_equal(path, results.wald_path)
    assert len(results.plot(which="criteria").axes) == 1
    assert len(BaiPerron(NILE, break_dates=1898).fit().plot().axes) == 1
    pyplot.close("all")


def test_saving_keeps_the_findings(data):
    options = {"maxlags": 2, "kernel": lambda lags: np.array([1, 0.6, 0.2])}
    model = BaiPerron.from_formula("y ~ x", data, fixed="z", max_breaks=3)
    fit = model.fit(cov_type="HAC", cov_kwds=options, **FEW)
    loaded = pickle.loads(pickle.dumps(fit))
    assert loaded.to_dict() == fit.to_dict()
    pd.testing.assert_series_equal(loaded.predict(data), fit.predict(data))
    loaded.remove_data()
    loaded = pickle.loads(pickle.dumps(loaded))
    assert loaded.summary().as_text() == fit.summary().as_text()
    assert loaded.conf_set() == fit.conf_set()
    pd.testing.assert_frame_equal(loaded.partitions, fit.partitions)
    pd.testing.assert_frame_equal(loaded.regimes, fit.regimes)


def test_persistent_residuals_get_their_remedy():
    shocks = np.random.default_rng(0).normal(size=301)
    with pytest.warns(BreakWarning, match="serially correlated.*cov_type='HAC'"):
        BaiPerron(shocks[1:] + 0.8 * shocks[:-1], n_breaks=0).fit(cov_type="nonrobust")
    robust = BaiPerron(shocks[1:] + 0.8 * shocks[:-1], n_breaks=0)
    assert "serially" not in robust.fit(cov_type="HAC", **FEW).summary().as_text()
    with pytest.warns(BreakWarning) as caught:
        walk = BaiPerron(shocks.cumsum()).fit()
    assert "look integrated" in str(caught[0].message)
    assert "BrokenTrend" in walk.summary().as_text()


def test_a_trending_regressor_points_to_the_bootstrap(data):
    model = BaiPerron.from_formula("z ~ t", data.assign(t=np.arange(150)))
    table, bootstrap = model.fit(), model.fit(pvalue="bootstrap", n_sim=999)
    assert "'t' may trend" in " ".join(table.summary().as_text().split())
    assert bootstrap.break_test.source == "residual bootstrap, 999 draws"
    points = [fit.break_test.critical_values[0.1] for fit in (table, bootstrap)]
    assert points[0] < points[1] < 1.4 * points[0]


def test_an_unproven_partition_says_so(monkeypatch, data):
    search = "sm_breaks.numerics.partition_fixed.partial_partitions"
    monkeypatch.setattr(f"{search}.__defaults__", (0,))
    fit = BaiPerron.from_formula("y ~ x", data, fixed="z", n_breaks=3).fit()
    assert not fit.exact
    assert fit.refit(2).exact
    assert "not proven optimal" in fit.summary().as_text()

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sm_breaks import BaiPerron, BreakWarning, fit_many
from tests.regression import regression_twins as twins

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")

rng, t = np.random.default_rng(0), np.arange(120)
e, x = rng.normal(size=120), rng.normal(size=120)
quarters = pd.period_range("1990Q1", periods=120, freq="Q")
y = pd.Series(e + 8.0 * (t >= 62), quarters, name="y")
frame = pd.DataFrame({"const": 1.0, "x": x}, quarters)


def words(results):
    return " ".join(results.summary().as_text().split())


@pytest.mark.parametrize(
    "given",
    [y.round().astype(int), y.astype("float32"), y.astype("Float64"), y.to_frame()],
)
def test_types(given):
    before = given.copy()
    assert str(BaiPerron(given).fit().break_dates[0]) == "2005Q2"
    assert given.equals(before)
    assert BaiPerron(list(y)).fit().breakpoints.tolist() == [62]


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC1", "HAC"])
@pytest.mark.parametrize("changed", [y * 1e-8, y * 1e12, y + 1e9])
def test_units(changed, cov_type):
    options = {"cov_type": cov_type, "pvalue": "asymptotic"}
    first, second = (BaiPerron(series, frame).fit(**options) for series in (y, changed))
    assert second.breakpoints.tolist() == [62]
    np.testing.assert_allclose(
        second.tests.to_frame().statistic, first.tests.to_frame().statistic, rtol=1e-5
    )
    assert second.tvalues["x_1"] == pytest.approx(first.tvalues["x_1"], abs=1e-4)
    for method in ("bai", "elliott_muller"):
        assert second.conf_set(method=method) == first.conf_set(method=method)


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(np.arange(1900, 2020)),
        pd.DatetimeIndex(list(quarters.to_timestamp())),
        pd.bdate_range("2020-01-01", periods=122).delete([10, 70]),
        quarters.astype(str),
        pd.date_range("2020-01-01", periods=120, tz="Europe/Paris"),
    ],
)
def test_labels(index, recwarn):
    results = BaiPerron(y.set_axis(index)).fit()
    assert results.break_dates[0] == index[61]
    assert index[61] in results.conf_set()[0]
    assert not recwarn.list


def test_years_forecast_as_years():
    forecast = BaiPerron(y.set_axis(np.arange(1900, 2020))).fit().forecast(2)
    assert forecast.index.tolist() == [2020, 2021]


def test_newest_first():
    with pytest.warns(BreakWarning, match="sorted"):
        assert str(BaiPerron(y[::-1]).fit().break_dates[0]) == "2005Q2"


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_missing_values_are_refused_by_both_routes(bad):
    data = frame.assign(y=y, x=np.where(t == 5, bad, x))
    with pytest.raises(ValueError, match=r"'x'.*1991Q2"):
        BaiPerron(data.y, data[["const", "x"]])
    with pytest.raises(ValueError, match=r"'x'.*1991Q2"):
        BaiPerron.from_formula("y ~ 1", data, fixed="x")


def test_dropped_rows_leave_the_labels_right():
    model = BaiPerron(y.mask((t < 3) | (t == 20) | (t > 117)), missing="drop")
    results = model.fit()
    assert (str(results.break_dates[0]), results.breakpoints[0]) == ("2005Q2", 58)
    assert "1995Q1" in words(results)
    with pytest.warns(BreakWarning, match="gap between 1994Q4 and 1995Q2"):
        model.fit(cov_type="HAC", pvalue="asymptotic")


@pytest.mark.parametrize(
    ("arguments", "settings", "message"),
    [
        ([pd.concat([y, y])], {}, "1990Q1 is repeated"),
        ([y[:3]], {}, "too short.*at least 4"),
        ([y], {"n_breaks": 6}, "largest that works is 5"),
        ([y], {"max_breaks": 9}, "largest that works is 5"),
        ([y, frame], {"trim": 0.02}, r"smallest trim that works is 3 \(or 0.025\)"),
        ([y], {"trim": 61}, "largest that works is 60"),
        ([y], {"break_dates": "2031Q1"}, "from 1990Q1 to 2019Q3"),
        ([y], {"breakpoints": [30, 30]}, "repeated"),
        ([y], {"breakpoints": [30], "n_breaks": 2}, "Leave n_breaks out"),
        ([y[:4], frame[:4]], {"breakpoints": 2}, "too short"),
        ([y[:6], frame[:6]], {"breakpoints": [2, 4]}, "largest number that works is 1"),
        ([y * 0 + 1], {}, "'y' is constant"),
        ([2 * frame.x + 1, frame], {}, "exactly"),
        ([y, frame.assign(twice=2 * x)], {}, "'twice' is a combination"),
        ([y], {"exog_fixed": frame}, "'const' is a combination"),
        ([y, frame[[]]], {}, "No coefficient"),
        ([y], {"exog_fixed": frame.x.rename("const_1")}, "two coefficients"),
        ([y], {"lags": 39}, "largest that works is 38"),
        ([y], {"seasons": 1}, "period from 2"),
        ([y], {"lags": 4, "breakpoints": 6}, "earliest that works follows 1992Q1"),
        ([y.drop(quarters[30])], {"lags": 1}, "1997Q2"),
        ([y], {"weights": t}, "must be positive"),
        ([y], {"nbreaks": 1}, "n_breaks"),
        ([y], {"n_breaks": "aic"}, "'sequential', 'bic', 'lwz'"),
    ],
)
def test_refused_models(arguments, settings, message):
    with pytest.raises(ValueError, match=message):
        BaiPerron(*arguments, **settings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cov_type": "cluster"}, "'HC3', 'HAC'"),
        ({"cov_type": "HAC"}, "smallest trim that works is 6"),
        ({"cov_type": "HAC", "cov_kwds": {"lags": 3}}, "maxlags"),
        ({"cov_type": "HAC", "cov_kwds": {"maxlags": 120}}, "below the 120"),
        ({"cov_type": "HAC", "cov_kwds": {"kernel": "bartlett"}}, "needs 'maxlags'"),
        ({"cov_type": "HAC", "cov_kwds": {"maxlags": 1, "kernel": "qs"}}, "'uniform'"),
        ({"cov_type": "HAC", "cov_kwds": {"maxlags": 1, "prewhiten": True}}, "Leave"),
        ({"cov_kwds": {"maxlags": 3}}, "no option 'maxlags'"),
        ({"pvalue": "boot"}, "'bootstrap'"),
        ({"covtype": "HAC"}, "cov_type"),
    ],
)
def test_refused_options(options, message):
    with pytest.raises(ValueError, match=message):
        BaiPerron(y, frame, trim=5).fit(**options)


def test_too_much_work_is_refused_at_once(monkeypatch):
    monkeypatch.setenv("SM_BREAKS_MAX_WORK", "1000")
    with pytest.raises(ValueError, match="SM_BREAKS_MAX_WORK"):
        BaiPerron(y).fit()


def test_a_path_that_is_too_costly_leaves_the_other_tests(monkeypatch):
    monkeypatch.setenv("SM_BREAKS_MAX_WORK", "1e6")
    results = BaiPerron(y).fit(cov_type="HAC", pvalue="asymptotic")
    assert "sup_wald" not in results.tests
    assert "raise SM_BREAKS_MAX_WORK" in words(results)
    with pytest.raises(ValueError, match="SM_BREAKS_MAX_WORK"):
        _ = results.wald_path


def test_more_breaks_than_the_unrounded_trim_allows():
    results = BaiPerron(e[:35], n_breaks=6, trim=0.17).fit(
        pvalue="asymptotic", n_sim=19
    )
    assert np.isfinite(results.tests["sup_f(6)"].critical_values).all()


def test_a_batch_gives_what_a_fit_does():
    row, results = fit_many(y.to_frame(), BaiPerron).iloc[0], BaiPerron(y).fit()
    assert list(row["breakpoints"]) == [62]
    assert row["statistic"] == results.break_test.statistic


@pytest.mark.parametrize(("trim", "most"), [(0.1, 5), (0.2, 3), (0.25, 2), (0.45, 1)])
def test_max_breaks_adapts(trim, most):
    assert BaiPerron(y, trim=trim).max_breaks == most


@pytest.mark.parametrize("count", [18, 102])
def test_a_break_on_the_edge(count):
    with pytest.warns(BreakWarning, match="edge"):
        assert BaiPerron(e + 8 * (t >= count)).fit().breakpoints.tolist() == [count]


def test_as_many_breaks_as_allowed():
    assert "a trend or a unit root" in words(BaiPerron(e + t).fit())


@pytest.mark.parametrize("typed", ["2005Q2", "2005-05-15", quarters[61]])
def test_known_dates(typed):
    assert BaiPerron(y, break_dates=typed).fit().breakpoints.tolist() == [62]


@pytest.mark.parametrize("cov_type", ["auto", "nonrobust", "HC3", "HAC"])
@pytest.mark.parametrize("noise", [0 * e, e * (t >= 62)])
@pytest.mark.parametrize("fixed", [None, x])
def test_no_noise_or_a_pegged_rate(noise, cov_type, fixed):
    model = BaiPerron(8.0 * (t >= 62) + noise, exog_fixed=fixed, max_breaks=3)
    with pytest.warns(BreakWarning) as caught:
        results = model.fit(cov_type=cov_type, pvalue="asymptotic")
    assert "no noise in regime" in str(caught[0].message)
    assert results.breakpoints.tolist() == [62]
    assert np.isfinite(results.tests.to_frame().statistic).all()
    assert np.isfinite(results.tvalues).all()
    assert 62 in results.conf_set()[0].breakpoints
    assert "nan" not in words(results)


def test_noise_of_exactly_zero_in_a_regression_with_a_pegged_regime():
    results = BaiPerron((t >= 62) * y, frame).fit(cov_type="HAC", n_sim=99)
    assert results.breakpoints.tolist() == [62]
    assert 62 in results.conf_set(method="elliott_muller")[0].breakpoints


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("cov_type", ["nonrobust", "HAC"])
def test_a_regressor_that_is_constant_within_a_regime(step, cov_type):
    exog = frame.assign(late=t >= 100).iloc[:, ::step]
    with pytest.warns(BreakWarning, match="'late' is constant.*regime 1.*fixed="):
        results = BaiPerron(y, exog, n_breaks=1).fit(cov_type=cov_type, n_sim=19)
    expected = twins.ssr(y.values, exog.to_numpy(float), np.empty((120, 0)), [62])
    assert results.ssr == pytest.approx(expected)
    assert results.partitions.loc[1, "ssr"] == pytest.approx(expected)
    assert "late_1" not in results.params
    assert results.regimes["late"].isna().tolist() == [True, False]
    assert results.df_resid == 115


def test_a_break_of_a_hundred_standard_deviations():
    tests = BaiPerron(e + 100 * (t >= 62)).fit().tests
    for name in ("udmax", "wdmax", "sup_wald", "mean_wald", "exp_wald"):
        assert np.isfinite(tests[name].statistic)
        assert 0 < tests[name].pvalue < 1e-4
        assert tests[name].pvalue_is_bound


def test_names_stay_text():
    names = ["<b>x</b>", "50% a_b & c"]
    summary = BaiPerron(y.rename("=1+1"), frame.set_axis(names, axis=1)).fit().summary()
    assert "<b>x" not in summary.as_html()
    assert r"50\% a\_b \& c" in summary.as_latex()
    assert ",=1+1" not in summary.as_csv()


def test_names_that_the_regime_table_uses_itself():
    exog = frame.assign(start=e[::-1], x_se=x[::-1])
    regimes = BaiPerron(y, exog, n_breaks=1).fit().regimes
    assert regimes.shape == (2, 3 + 2 * 4)


@given(
    st.lists(st.integers(-2, 2) | st.floats(-1e3, 1e3), min_size=6, max_size=60),
    st.sampled_from(
        ["mean", "trend", "dummy", "fixed dummy", "no constant", "lags", "weights"]
    ),
    st.sampled_from([None, 0, 1, 2, "bic", "lwz"]),
    st.sampled_from([0.15, 0.3, 4]),
    st.sampled_from(["auto", "auto", "nonrobust", "HC2", "HAC"]),
    st.sampled_from(["table", "bootstrap"]),
)
def test_any_input_gives_a_result_or_a_value_error(
    values, design, n_breaks, trim, cov_type, pvalue
):
    time = np.arange(len(values))
    regressors = {
        "mean": {},
        "trend": {"exog": np.c_[time**0, time]},
        "dummy": {"exog": np.c_[time**0, time == 3]},
        "fixed dummy": {"exog_fixed": time >= len(time) // 2},
        "no constant": {"exog": time % 3},
        "lags": {"lags": 1, "seasons": 2},
        "weights": {"weights": 1.0 + time},
    }[design]
    try:
        model = BaiPerron(values, n_breaks=n_breaks, trim=trim, **regressors)
        results = model.fit(cov_type=cov_type, pvalue=pvalue, n_sim=19)
    except ValueError as error:
        assert not isinstance(error, np.linalg.LinAlgError)
        assert "simulated" not in str(error)
        return
    assert np.isfinite(results.tests.to_frame()[["statistic", "pvalue"]]).all().all()
    assert np.isfinite([results.params, results.bse]).all()
    assert all(len(dates) for dates in results.conf_set())
    assert len(results.conf_set(method="elliott_muller")) == results.n_breaks
    json.dumps(results.to_dict(), allow_nan=False)

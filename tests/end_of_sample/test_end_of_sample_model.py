"""`EndOfSampleShift`, as users meet it."""

import json
import pickle
import warnings

import end_of_sample_twins as twins
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot
from numpy.testing import assert_allclose
from statsmodels.regression.linear_model import RegressionResults

import sm_breaks
from sm_breaks import BreakWarning, EndOfSampleShift
from validation import end_of_sample as study
from validation.harness import noise

pytestmark = pytest.mark.filterwarnings("error::sm_breaks.BreakWarning")

T = np.arange(120)
QUARTERS = pd.period_range("1990Q1", periods=120, freq="Q")
NOISE = pd.Series(np.random.default_rng(0).normal(size=120), QUARTERS, name="y")
Y = NOISE + 4.0 * (T >= 116)  # shifts after 2018Q4
METHODS = ("subsampling", "asymptotic", "bootstrap")


def fit(values=Y, window=8, **settings):
    return EndOfSampleShift(values, window=window, **settings).fit()


def codes(results):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BreakWarning)
        return [caution.code for caution in results.cautions]


def words(results, alpha=0.05):
    codes(results)  # the warnings come once, and have tests of their own
    return " ".join(str(results.summary(alpha)).split())


def test_the_date_the_means_and_the_set():
    res = fit()
    assert isinstance(res._results, RegressionResults)
    assert (res.n_breaks, list(res.breakpoints)) == (1, [116])
    assert list(res.break_dates) == [pd.Period("2018Q4")]
    means = [Y.iloc[:116].mean(), Y.iloc[116:].mean()]
    assert_allclose(res.params[["const", "level_1"]], [means[0], means[1] - means[0]])
    assert_allclose(res.regimes["const"], means)
    assert list(res.regimes["nobs"]) == [116, 4]
    assert res.date_pvalues.index.equals(QUARTERS[111:119])
    assert_allclose(res.date_pvalues, twins.date_pvalues(Y.to_numpy(), 8))
    for alpha in (0.01, 0.05, 0.5):
        kept = res.date_pvalues.index[res.date_pvalues > alpha]
        assert res.conf_set(alpha)[0].dates.equals(kept)
    assert all("2018Q4" in res.conf_set(method=method)[0] for method in METHODS)


def test_the_headline_is_andrews_test():
    values = (NOISE + 0.5 * (T >= 112)).to_numpy()
    statistic, stable = twins.andrews(values, np.ones((120, 1)), 8)
    res = fit(values)
    assert list(res.tests) == ["andrews"]
    assert res.break_test.statistic == pytest.approx(statistic)
    assert res.break_test.pvalue == (stable >= statistic).mean()


def test_one_new_observation_has_the_uncertainty_of_one():
    res = fit(NOISE + 9.0 * (T == 119))
    assert res.regimes["const_se"].iloc[1] == pytest.approx(NOISE.std(), rel=0.1)
    assert np.ptp(res.conf_int().loc["level_1"].to_numpy()) > 3.4
    assert "rests on one observation" in words(res)


def test_pvalues_agree_with_the_intervals():
    res = fit(NOISE + 0.1 + 1.0 * (T >= 114))
    assert res.pvalues["level_1"] > 0.01
    for name, pvalue in res.pvalues.items():
        assert res.conf_int(0.98 * pvalue).loc[name].prod() < 0
        assert res.conf_int(1.02 * pvalue).loc[name].prod() > 0


def test_the_shift_is_named_and_its_pvalue_is_a_bound():
    res = fit(NOISE + 9.0 * (T >= 116))
    assert f"a rise of {res.params['level_1']:.3g} after 2018Q4" in res.conclusion
    assert "a fall of" in fit(-Y).conclusion
    assert res.pvalues["level_1"] == res.f_pvalue == 1 / 106
    row = next(r for r in str(res.summary()).splitlines() if r.startswith("level_1"))
    assert "<0.010" in row


def test_our_fallback_has_its_own_name_and_can_be_turned_off():
    values = (NOISE + 100.0 * (T == 119)).to_numpy()
    statistic, stable = twins.andrews(values, np.ones((120, 1)), 8)
    res, published = fit(values), EndOfSampleShift(values, window=8).fit(published=True)
    assert list(res.tests) == ["unweighted", "andrews"] and "unweighted" in codes(res)
    assert res.break_test.pvalue < 0.01
    assert dict(published.tests) == {"andrews": res.tests["andrews"]}
    assert published.break_test.statistic == pytest.approx(statistic)
    assert published.break_test.pvalue == (stable >= statistic).mean() > 0.01
    ols = sm.OLS(values, np.ones(120)).fit()
    for flag, results in ((False, res), (True, published)):
        test = sm_breaks.end_of_sample_test(ols, 8, published=flag)
        assert test.pvalue == results.break_test.pvalue


def test_a_robust_covariance_gives_statsmodels_own_inference():
    res = fit()
    before = res.regimes
    with pytest.warns(BreakWarning, match="Too few observations decide level_1"):
        robust = res.get_robustcov_results("HC0", use_t=False)
    assert_allclose(robust.conf_int()[1], robust.params + 1.959964 * robust.bse)
    assert robust.regimes["const_se"].iloc[0] == pytest.approx(robust.bse["const"])
    assert "HC0" in words(robust)
    assert res.regimes.equals(before)


@pytest.mark.parametrize("start", ["2018Q1", "2018-02-15", pd.Period("2018Q1"), "2018"])
def test_start_is_the_first_row_of_the_window(start):
    model = EndOfSampleShift(Y, start=start)
    assert (model.window, model.start) == (8, pd.Period("2018Q1"))


def test_the_formula_route():
    frame = pd.DataFrame({"y": Y, "x": NOISE})
    res = EndOfSampleShift.from_formula("y ~ 1", frame, window=8).fit()
    assert_allclose(res.params, fit().params)
    for formula in ("y ~ x", "y ~ 0 + x"):
        with pytest.raises(ValueError, match="end_of_sample_test"):
            EndOfSampleShift.from_formula(formula, frame, window=8)
    with pytest.raises(ValueError, match="end_of_sample_test"):
        EndOfSampleShift(Y, exog=NOISE, window=8)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "either window"),
        ({"window": 8, "start": "2018Q1"}, "not both"),
        ({"window": 0}, "at least 1"),
        ({"window": 2.5}, "whole number"),
        ({"window": 59}, "at most 58"),
        ({"window": 500}, "at most 58"),
        ({"start": "2020Q1"}, "between 2005Q3 and 2019Q4"),
        ({"start": "1980Q1"}, "between 2005Q3 and 2019Q4"),
        ({"start": "soon"}, "between 2005Q3 and 2019Q4"),
        ({"windw": 8}, "window, start, missing"),
        ({"window": 8, "missing": "none"}, "'raise', 'drop'"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        EndOfSampleShift(Y, **settings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alpha": 5}, "between 0 and 1"),
        ({"method": "boot"}, "'subsampling', 'asymptotic', 'bootstrap'"),
        ({"method": "bootstrap", "block": 100}, "at most 60"),
        ({"method": "bootstrap", "n_sim": 10**12}, "SM_BREAKS_MAX_WORK"),
        ({"blocks": 2}, "block, n_sim"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        fit().conf_set(**options)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (Y * 0, "constant"),
        (Y.mask(T == 50), "'y' has a missing value at 2002Q3"),
        (Y.mask(T == 50, np.inf), "infinite value at 2002Q3"),
        (pd.concat([Y, Y]), "1990Q1 is repeated"),
        (Y.iloc[:4], "at least 5"),
    ],
)
def test_bad_data_are_refused(values, message):
    with pytest.raises(ValueError, match=message):
        EndOfSampleShift(values, window=1)


def test_absurd_work_is_refused():
    with pytest.raises(ValueError, match="SM_BREAKS_MAX_WORK"):
        EndOfSampleShift(np.arange(200_000), window=20_000)


@pytest.mark.parametrize(
    "values",
    [(Y * 100).astype(int), Y.astype("float32"), Y.astype("Float64"), Y.to_frame()],
)
def test_types_of_input(values):
    before = values.copy()
    assert list(fit(values).breakpoints) == list(fit(list(Y)).breakpoints) == [116]
    assert values.equals(before)


@pytest.mark.parametrize("decimals", [1, 12])
@pytest.mark.parametrize(("factor", "offset"), [(1e-8, 0), (1e12, 0), (1, 1e9)])
def test_units_do_not_matter(factor, offset, decimals):
    values = (NOISE + 1.5 * (T >= 116)).round(decimals)
    res, other = fit(values), fit(values * factor + offset)
    assert other.break_test.statistic == pytest.approx(res.break_test.statistic, 1e-5)
    assert other.date_pvalues.equals(res.date_pvalues)
    assert all(other.conf_set(0.1, m) == res.conf_set(0.1, m) for m in METHODS)
    assert_allclose(other.conf_int().iloc[1] / factor, res.conf_int().iloc[1], 1e-5)
    assert_allclose(other.bse / factor, res.bse, 1e-5)


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(np.arange(1900, 2020)),
        pd.DatetimeIndex(list(QUARTERS.to_timestamp())),
        pd.bdate_range("2020-01-01", periods=122).delete([10, 70]),
        pd.date_range("2020-01-01", periods=120, tz="Asia/Tokyo"),
        QUARTERS.astype(str),
    ],
)
def test_labels_come_from_the_index(index):
    res = EndOfSampleShift(Y.set_axis(index), start=index[112]).fit()
    assert res.break_dates[0] == index[115]
    assert index[115] in res.conf_set()[0]
    assert res.date_pvalues.index.equals(index[111:119])
    pyplot.close(res.plot())


def test_newest_first_is_sorted():
    with pytest.warns(BreakWarning, match="sorted"):
        assert fit(Y.iloc[::-1]).break_dates.equals(fit().break_dates)


@pytest.mark.parametrize("absent", [[0, 1, 119], [40, 113]])
def test_dropped_rows_leave_the_labels_right(absent):
    res = fit(Y.mask(np.isin(T, absent)), missing="drop")
    assert res.break_dates[0] == pd.Period("2018Q4")
    assert res.nobs == 120 - len(absent)


@pytest.mark.parametrize("count", [112, 113, 116, 119])
def test_a_huge_shift_is_found_anywhere_in_the_window(count):
    res = fit(NOISE + 100.0 * (count <= T))
    assert list(res.breakpoints) == [count]
    assert np.isfinite(res.break_test.statistic)
    assert res.break_test.pvalue < 0.01
    assert res.break_test.pvalue_is_bound
    assert ("on the edge" in words(res)) == (count in (112, 119))


@pytest.mark.parametrize("count", [112, 116, 119])
def test_a_perfect_step(count):
    res = fit(0.1 + 0.7 * (count <= T))
    assert list(res.conf_set()[0].breakpoints) == list(res.breakpoints) == [count]
    assert res.break_test.pvalue < 0.01
    assert all(count - 1 in res.conf_set(method=method)[0] for method in METHODS)
    assert np.isfinite([*res.bse, *res.pvalues, *res.conf_int().to_numpy().flat]).all()
    assert "stable period is constant" in words(res)
    assert "nan" not in words(res)


def test_an_empty_set_is_a_result():
    res = fit(NOISE + 12.0 * np.isin(T, [114, 115]))
    assert len(res.conf_set()[0]) == 0
    assert "no single shift in the window fits the data" in words(res)
    assert res.to_dict()["conf_set"][0]["intervals"] == []
    pyplot.close(res.plot())


def test_the_summary_says_when_the_set_is_the_whole_window():
    assert "whole window" in words(fit(NOISE.mask(T >= 112, NOISE / 5)))
    assert "whole window" not in words(fit())


def test_a_stable_period_too_short_for_the_level():
    res = fit(Y.iloc[-60:], window=5)
    assert "too short for the 1% level" in words(res, 0.01)
    assert "too short for the" not in words(res, 0.05)
    with pytest.warns(BreakWarning, match="alpha of 0.02 or more"):
        res.conf_set(0.01)


def test_a_long_window():
    assert "more than a tenth" in words(fit(window=12))
    assert "more than a tenth" not in words(fit(window=10))
    with pytest.warns(BreakWarning, match="more than a tenth"):
        fit(window=30)


def test_a_persistent_stable_period():
    with pytest.warns(BreakWarning, match="is persistent"):
        res = fit(NOISE.cumsum())
    assert "persistent" in codes(res) and codes(fit()) == []
    assert "too persistent" in res.conclusion.split(". ")[0]


def test_breaks_in_the_stable_period_are_reported():
    assert "breaks of its own" not in words(fit())
    middle, late = fit(Y + 3.0 * (T >= 60)), fit(Y + 3.0 * (T >= 101))
    assert middle.stability_tests["udmax"].pvalue < 0.01
    assert late.stability_tests["andrews"].pvalue < 0.02
    with pytest.warns(BreakWarning, match="breaks of its own"):
        assert "breaks of its own" in middle.conclusion.split(". ")[0]
    assert "unstable_history" in codes(middle)
    assert "seems to have breaks of its own" in words(late)


@pytest.mark.parametrize(
    "values", [NOISE.where(T >= 60, 2.0), 1.0 * (T == 30), 1.0 * (T >= 50), T % 2, T]
)
def test_degenerate_stable_periods_are_summarised(values):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BreakWarning)
        res = fit(values)
    assert "nan" not in words(res)
    assert all(0 < test.pvalue <= 1 for test in res.stability_tests.values())


@pytest.mark.parametrize("n_stable", [50, 61, 79, 80, 211, 290])
def test_the_checks_of_the_stable_period_need_no_simulation(n_stable):
    values = np.random.default_rng(n_stable).normal(size=n_stable + 4)
    calm = fit(values, 4).stability_tests
    assert all(calm[name].source.startswith("table") for name in ("udmax", "wdmax"))
    values[n_stable // 2 :] += 3
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BreakWarning)
        assert "unstable_history" in codes(fit(values, 4))


def test_a_long_stable_period_is_checked_too():
    values = noise(np.random.default_rng(1), 20_011) + 0.2 * (np.arange(20_011) > 9_000)
    assert fit(values).stability_tests["udmax"].pvalue < 0.01


def test_the_bootstrap_follows_the_seed_and_not_the_workers():
    values = noise(np.random.default_rng(2), 2_000) + (np.arange(2_000) >= 1_980)
    one, two = (
        fit(values, 40).conf_set(0.1, "bootstrap", n_jobs=n_jobs) for n_jobs in (1, 2)
    )
    assert one == two


@pytest.mark.parametrize("name", ["<b>x</b>", "50% a_b & c", "=1+1", "$x^$"])
def test_names_stay_text(name):
    res = fit(Y.rename(name))
    summary = res.summary()
    assert "<b>" not in summary.as_html()
    assert "50% a_b" not in summary.as_latex()
    assert ",=1" not in summary.as_csv()
    assert max(map(len, summary.as_text().splitlines())) <= 80
    figure = res.plot()
    figure.canvas.draw()
    pyplot.close(figure)


def test_the_plot_shows_each_dates_pvalue():
    res = fit()
    figure = res.plot(history=20)
    assert len(figure.axes[0].lines[0].get_ydata()) == 28
    assert_allclose(
        [bar.get_height() for bar in figure.axes[1].patches], res.date_pvalues
    )
    pyplot.close(figure)


@pytest.mark.parametrize("remove_data", [False, True])
def test_saving(tmp_path, remove_data):
    res = fit()
    fit().save(tmp_path / "shift.pickle", remove_data=remove_data)
    loaded = sm_breaks.load(tmp_path / "shift.pickle")
    assert words(loaded) == words(res)
    assert loaded.to_dict() == json.loads(json.dumps(res.to_dict(), allow_nan=False))
    assert loaded.conf_set() == res.conf_set()
    assert loaded.conf_int().equals(res.conf_int())
    assert loaded.date_pvalues.equals(res.date_pvalues)
    assert b"end_of_sample" not in pickle.dumps(loaded)


@given(
    st.lists(st.floats(-1e6, 1e6) | st.sampled_from([0.0, 1.0]), max_size=70),
    st.integers(1, 12),
)
def test_any_series_gives_a_result_or_a_refusal(values, window):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BreakWarning)
        try:
            model = EndOfSampleShift(values, window=window)
        except ValueError:
            return
        res = model.fit()
        sets = [res.conf_set(0.1, method, n_sim=99)[0] for method in METHODS]
        res.summary()
    candidates = set(range(len(values) - window, len(values)))
    assert all({*res.breakpoints, *dates.breakpoints} <= candidates for dates in sets)
    assert 0 < res.break_test.pvalue <= 1
    assert np.isfinite([*res.bse, *res.pvalues, *res.conf_int().to_numpy().flat]).all()
    assert "nan" not in words(res)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
def test_coverage_of_the_date_the_mean_and_the_shift():
    rng = np.random.default_rng(0)
    rates = np.mean([study.everything(rng, 200, "AR(0.5)") for _ in range(200)], axis=0)
    assert (rates[[3, 7, 8]] > 0.9).all()
    assert rates[0] < 0.1 and rates[2] > 0.3  # size, and power

"""The functions of statsmodels on our regressions: right, or warning what to use."""

import copy
import inspect
import pickle
import threading
import warnings
from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.graphics import regressionplots
from statsmodels.stats import diagnostic, outliers_influence, sandwich_covariance
from statsmodels.stats.anova import anova_lm

from sm_breaks import BaiPerron, BreakWarning, BrokenTrend, EndOfSampleShift, GumbelGLS
from validation import statsmodels_tools as study

pytestmark = pytest.mark.filterwarnings(
    "ignore::FutureWarning", "ignore:.*likely invalid with robust"
)

T = np.arange(120)
_RNG = np.random.default_rng(0)
DATA = pd.DataFrame(
    {
        "x": _RNG.normal(size=120),
        "q": T % 4,
        "new": 1.0 * (T >= 62),
        "old": 1.0 * (T < 62),
    },
    pd.period_range("1990Q1", periods=120, freq="Q"),
)
DATA["y"] = _RNG.normal(size=120) + DATA["x"] + 0.4 * DATA["q"] + 4 * DATA["new"]
DATA["slow"] = lfilter([1], [1, -0.6], _RNG.normal(size=120)) + 6 * DATA["new"]
WALK = _RNG.normal(size=150).cumsum()


def quietly(compute):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BreakWarning)
        results = compute()
        _ = results.cautions
    return results


@cache
def regression(cov_type="nonrobust", **dates):
    model = BaiPerron.from_formula("y ~ 1", DATA, fixed="C(q) + x", **dates)
    return quietly(lambda: model.fit(cov_type=cov_type, n_sim=99))


@cache
def trend(**settings):
    model = BrokenTrend(DATA["slow"], DATA[["x"]], **settings)
    return quietly(lambda: model.fit(method="hybrid"))


@cache
def gumbel():
    return GumbelGLS(np.random.default_rng(0).gumbel(size=40), tail="max").fit(n_sim=99)


@pytest.fixture(autouse=True)
def _doubts_are_errors():
    with warnings.catch_warnings():
        warnings.simplefilter("error", BreakWarning)
        yield
    pyplot.close("all")


def plain_twin(results):
    twin = sm.OLS(results.model.endog, results.model.exog)
    twin.data.xnames = results.model.exog_names
    return twin.fit()


def points(figure):
    """Every number that a figure draws."""
    lines = [line.get_xydata() for ax in figure.axes for line in ax.lines]
    return np.concatenate(lines).astype(float)


TOOLS = {
    "acorr_breusch_godfrey": lambda f, r: f(r, 2)[0],
    "breaks_hansen": lambda f, r: f(r)[0],
    "compare_cox": lambda f, r: f(r, _rival(r))[0],
    "compare_j": lambda f, r: f(r, _rival(r))[0],
    "compare_encompassing": lambda f, r: f(r, _rival(r))["stat"],
    "linear_harvey_collier": lambda f, r: f(r, skip=70)[0],
    "linear_rainbow": lambda f, r: f(r)[0],
    "linear_reset": lambda f, r: f(r).statistic,
    "recursive_olsresiduals": lambda f, r: f(r, skip=70)[0],
    "outlier_test": lambda f, r: np.asarray(f(r))[:, 0],
    "reset_ramsey": lambda f, r: f(r, 3).fvalue,
    "OLSInfluence": lambda f, r: f(r).cooks_distance[0],
    "summary_table": lambda f, r: f(r)[1],
    "abline_plot": None,  # for a line of two coefficients, and reads only those
    "influence_plot": lambda f, r: f(r).axes[0].collections[0].get_offsets()[:, 1],
    "plot_leverage_resid2": lambda f, r: points(f(r)),
    "plot_fit": lambda f, r: points(f(r, "x")),
    "plot_ccpr": lambda f, r: points(f(r, "x")),
    "plot_ccpr_grid": lambda f, r: points(f(r, ["x"])),
    "plot_partregress_grid": lambda f, r: points(f(r, [1, 2], grid=(1, 2))),
    "plot_partial_residuals": lambda f, r: points(f(r, "x")),
    "partial_resids": lambda f, r: f(r, "x"),
    "plot_regress_exog": lambda f, r: points(f(r, "x")),
    "plot_added_variable": lambda f, r: points(f(r, "x")),
    "added_variable_resids": lambda f, r: f(r, "x")[0],
    # statsmodels refuses any model but its own GLM, GEE and OLS, by name.
    "ceres_resids": None,
    "plot_ceres_residuals": None,
    "GLMInfluence": None,
    "MLEInfluence": None,
}
_MODULES = (diagnostic, outliers_influence, regressionplots)
_RESULT_ARGUMENTS = {"res", "results", "olsresults", "results_x", "model_results"}


def _rival(results):
    columns = np.c_[np.ones(120), np.cos(T / 9), np.sin(T / 5)]
    return sm.OLS(results.model.endog, columns).fit()


def _takes_a_result(thing):
    parameters = list(inspect.signature(thing).parameters)
    return bool(_RESULT_ARGUMENTS & {*parameters[:1], *parameters[4:5]})


FUNCTIONS = {
    name: thing
    for module in _MODULES
    for name, thing in vars(module).items()
    if getattr(thing, "__module__", "") == module.__name__
    and not name.startswith("_")
    and _takes_a_result(thing)
}
CHECKED = [name for name in FUNCTIONS if TOOLS.get(name)]
# These give on a GLS fit what they give on its whitened regression.
WHITENED = ["acorr_breusch_godfrey", "OLSInfluence", "outlier_test", "influence_plot"]


def test_every_tool_has_been_decided_on():
    assert set(FUNCTIONS) - set(TOOLS) == set()
    assert len(CHECKED) > 20


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
@pytest.mark.parametrize("name", CHECKED)
def test_a_tool_is_right_or_says_what_to_use(name):
    def run(results):
        return TOOLS[name](FUNCTIONS[name], results)

    if name in ("breaks_hansen", "linear_harvey_collier", "recursive_olsresiduals"):
        for results in (regression(), trend()):
            with pytest.raises(BreakWarning, match="StabilityTests"):
                run(results)
        return
    if name != "plot_regress_exog":  # the slowest, and made of the others
        assert_allclose(run(regression()), run(plain_twin(regression())), 1e-6, 1e-9)
    model = trend().model
    whitened = sm.OLS(model.wendog, pd.DataFrame(model.wexog, None, model.exog_names))
    if name in (*WHITENED, "plot_leverage_resid2"):
        assert_allclose(run(trend()), run(whitened.fit()), 1e-6, 1e-9)
    elif name not in ("linear_reset", "plot_fit"):
        with pytest.raises(BreakWarning, match=r"whitened\(\)"):
            run(trend())
    if name not in ("compare_cox", "compare_j", "compare_encompassing"):
        with pytest.raises(BreakWarning, match="order statistics"):
            run(gumbel())


@pytest.mark.parametrize("name", ["linear_reset", "plot_fit", "added_variable_resids"])
def test_a_trend_in_white_noise_is_taken_as_ols(name):
    white = DATA["y"] - 0.4 * DATA["q"]
    results = quietly(BrokenTrend(white, DATA[["x"]], breakpoints=62).fit)
    assert np.array_equal(results.model.wexog, results.model.exog)
    found, expected = (
        TOOLS[name](FUNCTIONS[name], fit) for fit in (results, plain_twin(results))
    )
    assert_allclose(found, expected, 1e-6, 1e-9)


def test_reset_keeps_the_filter_of_a_gls_fit():
    results = trend()
    fit, whiten = results.fittedvalues.to_numpy(), results.model.whiten
    wider = sm.OLS(
        results.model.wendog, whiten(np.c_[results.model.exog, fit**2])
    ).fit()
    found = diagnostic.linear_reset(results, power=2).statistic
    assert found == pytest.approx(wider.tvalues[-1] ** 2)


def test_reset_means_nothing_for_a_step():
    results = quietly(EndOfSampleShift(DATA["x"], window=8).fit)
    with pytest.raises(BreakWarning, match="step function"):
        diagnostic.linear_reset(results)


def test_plot_fit_has_bands_for_the_series_in_levels():
    bands = regressionplots.plot_fit(trend(), "trend").axes[0].collections[0]
    lower, upper = np.array(bands.get_segments())[:, :, 1].T
    assert 0.9 < np.mean((lower < DATA["slow"]) & (DATA["slow"] < upper)) < 1


def test_statsmodels_own_sandwiches_warn_on_a_gls_fit():
    with pytest.raises(BreakWarning, match="whitened"):
        sandwich_covariance.cov_hc0(trend())


@pytest.mark.parametrize("kind", ["HC0", "HC1", "HC2", "HC3", "HAC"])
def test_a_shift_that_rests_on_one_row_has_the_error_of_one_row(kind):
    walk = quietly(lambda: BrokenTrend(WALK, breakpoints=75).fit(method="hybrid"))
    last = quietly(EndOfSampleShift(np.diff(WALK), window=1).fit)
    assert walk.rho == 1
    for results in (walk, last):
        with pytest.warns(BreakWarning, match="decide.*level_1"):
            robust = results.get_robustcov_results(
                kind, **({"maxlags": 4} if kind == "HAC" else {})
            )
        assert robust.bse["level_1"] == pytest.approx(np.diff(WALK).std(), rel=0.05)
    assert "Too few observations" in robust.cov_kwds.get("description")
    if kind != "HAC":
        with pytest.warns(BreakWarning, match="level_1"):
            assert_allclose(getattr(last, f"{kind}_se"), robust.bse)


def test_a_row_that_the_fit_passes_through_is_no_outlier():
    for spike, flagged in ((0, []), (9, [30])):
        steps = np.clip(np.diff(WALK, prepend=0), -2.5, 2.5)
        values = steps.cumsum() + spike * (np.arange(150) >= 30)
        model = BrokenTrend(values, breakpoints=75)
        results = quietly(partial(model.fit, method="hybrid"))
        found = results.outlier_test()
        assert np.isfinite(found.to_numpy()).all()
        assert np.flatnonzero(found["bonf(p)"] < 0.05).tolist() == flagged


def test_future_rows_are_sorted_whatever_the_unit_of_their_dates():
    days = pd.date_range("2020-01-01", periods=122, unit="us")
    data = DATA.set_axis(days[:120])
    results = quietly(BrokenTrend(data["slow"], data[["x"]], breakpoints=62).fit)
    future = pd.DataFrame({"x": [1.0, 50.0]}, days[120:].as_unit("ns"))
    assert results.forecast(2, future[::-1]).equals(results.forecast(2, future))


def test_a_robust_covariance_is_kept_and_named():
    robust = regression().get_robustcov_results("HAC", maxlags=3)
    expected = plain_twin(robust).get_robustcov_results("HAC", maxlags=3)
    for version in (robust, pickle.loads(pickle.dumps(robust)), copy.deepcopy(robust)):
        assert_allclose(version.bse, expected.bse)
        assert "HAC" in str(version.summary())


@pytest.mark.parametrize("cov_type", ["HC1", "HAC"])
def test_the_f_statistic_of_a_robust_fit_with_an_intercept_for_each_regime(cov_type):
    results = regression(cov_type)
    names = results.model.exog_names
    flat = [f"{names[0]} = {names[1]}", *(f"{name} = 0" for name in names[2:])]
    test = results.f_test(", ".join(flat))
    assert results.fvalue == pytest.approx(test.fvalue)
    assert results.f_pvalue == pytest.approx(test.pvalue, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    "method", ["compare_f_test", "compare_lr_test", "compare_lm_test"]
)
def test_comparisons_warn_of_a_searched_date_only(method):
    none, known = regression(n_breaks=0), regression(breakpoints=62)
    expected = getattr(plain_twin(known), method)(plain_twin(none))
    assert_allclose(getattr(known, method)(none), expected)
    with pytest.warns(BreakWarning, match="searched for.*break_test"):
        assert_allclose(getattr(regression(), method)(none), expected)
    with pytest.raises(BreakWarning, match="not nested"):
        getattr(regression(breakpoints=(40, 80)), method)(known)
    with pytest.raises(ValueError, match="same rows"):
        getattr(known, method)(smf.ols("y ~ x", DATA[1:]).fit())


def test_gls_fits_are_compared_under_one_filter():
    larger, smaller = trend(breakpoints=62), trend(n_breaks=0)
    assert larger.rho != smaller.rho
    expected = larger.whitened().f_test("level_1 = 0, slope_1 = 0").fvalue
    assert larger.compare_f_test(smaller)[0] == pytest.approx(expected)
    with pytest.raises(BreakWarning, match="compare_f_test"):
        anova_lm(smaller, larger)
    with pytest.raises(BreakWarning, match="searched for"):
        anova_lm(regression(n_breaks=0), regression())


def test_the_lm_test_under_an_automatic_bandwidth():
    known, none = regression("HAC", breakpoints=62), regression(n_breaks=0)
    twin = plain_twin(known).get_robustcov_results("HAC", maxlags=4)
    assert_allclose(known.compare_lm_test(none), twin.compare_lm_test(plain_twin(none)))


@pytest.mark.parametrize("typ", [1, 2, 3])
def test_anova_by_term(typ):
    twin = smf.ols("y ~ new + C(q) + x", DATA).fit()
    found = anova_lm(regression(breakpoints=62), typ=typ)
    rows = ["x", "Residual"] if typ == 1 else ["C(q)", "x", "Residual"]
    assert_allclose(found.loc[rows], anova_lm(twin, typ=typ).loc[rows])
    assert found.loc["C(q)", "df"] == 3
    with pytest.raises(BreakWarning, match="searched for"):
        anova_lm(regression(), typ=typ)


def test_anova_of_a_gls_fit_uses_its_filter():
    results = trend(breakpoints=62)
    expected = results.whitened().tvalues["x"] ** 2
    assert anova_lm(results).loc["x", "F"] == pytest.approx(expected)


def test_pairwise_tests_of_a_categorical_term():
    twin = smf.ols("y ~ new + C(q) + x", DATA).fit().t_test_pairwise("C(q)")
    for results in (regression(), pickle.loads(pickle.dumps(regression()))):
        found = results.t_test_pairwise("C(q)").result_frame
        pd.testing.assert_frame_equal(found, twin.result_frame)
    model = BaiPerron.from_formula("y ~ C(q)", DATA, breakpoints=62)
    breaking = quietly(lambda: model.fit(cov_type="nonrobust"))
    later = smf.ols("y ~ C(q)", DATA[62:]).fit().t_test_pairwise("C(q)").result_frame
    assert_allclose(
        breaking.t_test_pairwise("C(q)_2").result_frame["coef"], later["coef"]
    )
    with pytest.raises(ValueError, match=r"C\(q\)_1, C\(q\)_2"):
        breaking.t_test_pairwise("C(q)")
    with pytest.raises(ValueError, match="from_formula"):
        trend().t_test_pairwise("x")


def test_intervals_for_some_coefficients():
    results = trend()
    assert results.conf_int(cols=["x"]).equals(results.conf_int().loc[["x"]])
    with pytest.raises(ValueError, match="among const, trend"):
        results.conf_int(cols=[9])


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_a_copy_keeps_a_formulas_own_functions(duplicate):
    def double(values):
        return 2 * values

    class Mine(BrokenTrend):
        pass

    results = quietly(Mine.from_formula("slow ~ double(x)", DATA, breakpoints=62).fit)
    other = duplicate(results)
    assert type(other.specification) is Mine
    assert other.forecast(1, {"x": [1.0]}).equals(results.forecast(1, {"x": [1.0]}))


def test_fitting_leaves_the_warning_filters_alone(monkeypatch):
    """Another thread's filter would not survive a restored list of filters."""
    from sm_breaks.base import analysis

    solve = analysis.pinv_extended

    def interrupted(design):
        other = threading.Thread(
            target=warnings.filterwarnings, args=("ignore", "mine")
        )
        other.start()
        other.join()
        return solve(design)

    monkeypatch.setattr(analysis, "pinv_extended", interrupted)
    EndOfSampleShift(DATA["x"], window=8).fit()
    assert warnings.filters[0][1].pattern == "mine"


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
def test_criteria_seldom_prefer_a_break_in_noise_and_do_find_one():
    rng = np.random.default_rng(0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BreakWarning)
        none = np.mean([study.criteria(rng, "BaiPerron", 0, 0) for _ in range(60)], 0)
        real = np.mean([study.criteria(rng, "BaiPerron", 0, 1.5) for _ in range(20)], 0)
    assert (none[:2] < 0.17).all() and (real[:2] > 0.9).all()

"""Every public name of every result is right, or raises or warns and says what to use.

A name that a family defines is checked by that family's tests, and here only for
failing clearly. Any other must be decided on below, so a new one from statsmodels
fails until somebody has.
"""

import copy
import inspect
import pickle
import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.iolib.summary2 import summary_col

import sm_breaks
from sm_breaks import BreakWarning, _registry
from tests.examples import example_data

pytestmark = pytest.mark.filterwarnings(
    "ignore::sm_breaks.BreakWarning", "ignore:el_test:FutureWarning"
)
each_model = pytest.mark.parametrize("model", _registry.models())


@cache
def fitted(model):
    build = _registry.models()[model].example
    return build(getattr(sm_breaks, model), example_data()).fit()


def inner(results):
    return getattr(results, "_results", results)


def is_regression(results):
    return inner(results) is not results


def public(results):
    return [name for name in dir(results) if not name.startswith("_")]


def is_the_familys_own(results, name):
    owner = next((c for c in type(inner(results)).__mro__ if name in vars(c)), object)
    package, _, rest = owner.__module__.partition(".")
    return package == "sm_breaks" and not rest.startswith("base.")


def outcome(compute):
    """The value, and the text of our warnings or of the refusal."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", BreakWarning)
        try:
            value = compute()
        except ValueError as error:
            return None, str(error)
    return value, " ".join(str(w.message) for w in caught if w.category is BreakWarning)


class Twin:
    """The textbook's numbers from the design, the filter and the fit's covariance."""

    def __init__(self, results):
        model = self.model = results.model
        self.y, self.x = model.endog, model.exog
        self.wy, self.wx = model.whiten(self.y), model.whiten(self.x)
        self.n, self.k = self.x.shape
        self.bread = np.linalg.inv(self.wx.T @ self.wx)
        self.b = np.linalg.lstsq(self.wx, self.wy, rcond=None)[0]
        self.e = self.wy - self.wx @ self.b
        self.ssr, self.df = self.e @ self.e, results.df_resid
        self.v = np.asarray(results.cov_params())
        self.se = np.sqrt(np.diag(self.v))
        self.df_t = getattr(results, "df_resid_inference", self.df)
        self.dist = stats.t(self.df_t) if results.use_t else stats.norm()
        ones = model.whiten(np.ones(self.n))
        flat = self.wy - ones * (ones @ self.wy) / (ones @ ones)
        self.centered = flat @ flat
        self.unit = np.linalg.lstsq(self.x, np.ones(self.n), rcond=None)[0]
        self.has_constant = np.allclose(self.x @ self.unit, 1)
        self.tss = self.centered if self.has_constant else self.wy @ self.wy
        self.q = self.k - self.has_constant
        self.leverage = np.sum(self.wx @ self.bread * self.wx, axis=1)
        known = getattr(results.specification, "breakpoints", None)
        self.dates = 0 if known else results.n_breaks
        self.counted = self.k + inner(results)._noise_parameters

    def sandwich(self, kind):
        power = {"HC2": 1, "HC3": 2}.get(kind, 0)
        variances = self.e**2 / (1 - self.leverage) ** power
        variances *= self.n / self.df if kind == "HC1" else 1
        return self.bread @ (self.wx.T * variances) @ self.wx @ self.bread

    def f(self):
        """The least Wald distance from a flat fit, per restriction."""
        precision, gap = np.linalg.inv(self.v), self.b
        if self.has_constant:
            level = self.unit @ precision @ gap / (self.unit @ precision @ self.unit)
            gap = gap - level * self.unit
        return gap @ precision @ gap / self.q

    def ols(self):
        return sm.OLS(self.wy, self.wx).fit()

    def smaller(self):
        return sm.OLS(self.y, self.x[:, :-1]).fit()

    def gain(self):
        """What the last column takes off the sum of squares."""
        return self.b[-1] ** 2 / self.bread[-1, -1]

    def last(self):
        return np.eye(self.k)[-1:]


def _value(name):
    return lambda r, t: getattr(r, name)


# For an attribute, its value. For a method, how it is called and then the value.
VALUES = {
    "params": lambda r, t: t.b,
    "nobs": lambda r, t: t.n,
    "fittedvalues": lambda r, t: t.x @ t.b,
    "resid": lambda r, t: t.y - t.x @ t.b,
    "wresid": lambda r, t: t.e,
    "resid_pearson": lambda r, t: t.e / np.sqrt(r.scale),
    "ssr": lambda r, t: t.ssr,
    "scale": lambda r, t: t.b[1] ** 2 if hasattr(r, "tail") else t.ssr / t.df,
    "df_model": lambda r, t: t.q,
    "k_constant": lambda r, t: t.has_constant,
    "centered_tss": lambda r, t: t.centered,
    "uncentered_tss": lambda r, t: t.wy @ t.wy,
    "ess": lambda r, t: t.tss - t.ssr,
    "rsquared": lambda r, t: 1 - t.ssr / t.tss,
    "rsquared_adj": lambda r, t: 1 - t.ssr / t.df / t.tss * (t.n - t.has_constant),
    "mse_resid": lambda r, t: t.ssr / t.df,
    "mse_model": lambda r, t: (t.tss - t.ssr) / t.q,
    "mse_total": lambda r, t: t.tss / (t.df + t.q),
    "fvalue": lambda r, t: t.f(),
    "f_pvalue": lambda r, t: stats.f.sf(t.f(), t.q, t.df_t),
    "llf": lambda r, t: (
        r.distribution.logpdf(t.y).sum()
        if hasattr(r, "tail")
        else stats.norm.logpdf(t.e, scale=np.sqrt(t.ssr / t.n)).sum()
        + np.log(getattr(t.model, "weights", 1.0)).sum() / 2
    ),
    "aic": lambda r, t: -2 * r.llf + 2 * (t.counted + 3 * t.dates),
    "bic": lambda r, t: -2 * r.llf + np.log(t.n) * (t.counted + t.dates),
    "bse": lambda r, t: t.se,
    "tvalues": lambda r, t: t.b / t.se,
    "pvalues": lambda r, t: 2 * t.dist.sf(np.abs(t.b / t.se)),
    "normalized_cov_params": lambda r, t: t.bread,
    "cov_params_default": lambda r, t: t.v,
    "eigenvals": lambda r, t: np.linalg.svd(t.wx, compute_uv=False) ** 2,
    "condition_number": lambda r, t: np.linalg.cond(t.wx),
    **{f"cov_HC{i}": lambda r, t, i=i: t.sandwich(f"HC{i}") for i in range(4)},
    **{
        f"HC{i}_se": lambda r, t, i=i: np.sqrt(np.diag(t.sandwich(f"HC{i}")))
        for i in range(4)
    },
}
CALLS = {
    "conf_int": (
        lambda r, t: r.conf_int(0.1, cols=[t.k - 1]).to_numpy()[0],
        lambda r, t: t.b[-1] + t.dist.ppf([0.05, 0.95]) * t.se[-1],
    ),
    "cov_params": (lambda r, t: r.cov_params(t.last()), lambda r, t: t.v[-1, -1]),
    "t_test": (lambda r, t: r.t_test(t.last()).sd, lambda r, t: t.se[-1]),
    "f_test": (
        lambda r, t: r.f_test(t.last()).fvalue,
        lambda r, t: t.b[-1] ** 2 / t.v[-1, -1],
    ),
    "wald_test": (
        lambda r, t: r.wald_test(t.last(), scalar=True).statistic,
        lambda r, t: t.b[-1] ** 2 / t.v[-1, -1],
    ),
    "wald_test_terms": (
        lambda r, t: r.wald_test_terms(scalar=True).table["statistic"],
        lambda r, t: (t.b / t.se) ** 2,
    ),
    "info_criteria": (
        lambda r, t: r.info_criteria("hqic", 1),
        lambda r, t: (
            -2 * r.llf + 2 * np.log(np.log(t.n)) * (t.counted + 3 * t.dates + 1)
        ),
    ),
    "compare_f_test": (
        lambda r, t: r.compare_f_test(t.smaller())[0],
        lambda r, t: t.gain() / (t.ssr / t.df),
    ),
    "compare_lr_test": (
        lambda r, t: r.compare_lr_test(t.smaller())[0],
        lambda r, t: t.n * np.log1p(t.gain() / t.ssr),
    ),
    "compare_lm_test": (
        lambda r, t: r.get_robustcov_results("HC0").compare_lm_test(t.smaller())[0],
        lambda r, t: (
            sm.OLS(t.wy, t.wx)
            .fit(cov_type="HC0")
            .compare_lm_test(sm.OLS(t.wy, t.wx[:, :-1]).fit())[0]
        ),
    ),
    "get_robustcov_results": (
        lambda r, t: r.get_robustcov_results("HAC", maxlags=3).bse,
        lambda r, t: t.ols().get_robustcov_results("HAC", maxlags=3).bse,
    ),
    "whitened": (lambda r, t: r.whitened().resid, lambda r, t: t.e),
    "get_influence": (
        lambda r, t: r.get_influence().hat_matrix_diag,
        lambda r, t: t.leverage,
    ),
    "outlier_test": (
        lambda r, t: r.outlier_test()["student_resid"].iloc[5],
        lambda r, t: (
            t.e[5]
            / np.sqrt((t.ssr * (1 - t.leverage[5]) - t.e[5] ** 2) / (t.n - t.k - 1))
        ),
    ),
    "el_test": (
        lambda r, t: r.el_test(t.b, np.arange(t.k))[0],
        lambda r, t: 0,
    ),
    "predict": (lambda r, t: r.predict(), lambda r, t: t.x @ t.b),
    "get_prediction": (
        lambda r, t: r.get_prediction().se_mean,
        lambda r, t: np.sqrt(np.sum(t.x @ t.v * t.x, axis=1)),
    ),
    "summary2": (
        lambda r, t: r.summary2().tables[1]["Std.Err."],
        lambda r, t: t.se,
    ),
}
ELSEWHERE = {
    "test_contract": "break_dates break_test breakpoints cautions conclusion headline "
    "index n_breaks specification summary tests to_dict save load remove_data",
    "test_statsmodels_tools": "t_test_pairwise",
    "statsmodels, through el_test": "conf_int_el",
    "settings, not findings": "model initialize cov_type cov_kwds use_t df_resid "
    "df_resid_inference n_groups",
}
DECIDED = {*VALUES, *CALLS, *" ".join(ELSEWHERE.values()).split()}


@each_model
def test_every_name_has_been_decided_on(model):
    results = fitted(model)
    shared = {n for n in public(results) if not is_the_familys_own(results, n)}
    assert shared - DECIDED == set()


@each_model
@pytest.mark.filterwarnings("ignore:.*likely invalid with robust")
def test_each_inherited_number_is_right_or_comes_with_advice(model):
    results = fitted(model)
    if not is_regression(results):
        params = {} if results.params is None else dict(results.params)
        assert params == results.to_dict()["params"]
        return
    twin = Twin(results)
    _ = results.cautions  # so that the warnings below are the names' own
    checks = {name: (_value(name), value) for name, value in VALUES.items()} | CALLS
    for name, (compute, expected) in checks.items():
        if is_the_familys_own(results, name):
            continue
        found, advice = outcome(lambda: compute(results, twin))  # noqa: B023
        if advice:
            assert name in CALLS or "HC" in name, f"{name}: {advice}"
            assert " Use " in advice, f"{name}: {advice}"
        else:
            found, right = np.squeeze(found), expected(results, twin)
            assert_allclose(found, right, 1e-6, 1e-8, err_msg=name)


def _needs_no_argument(method):
    return all(
        p.default is not p.empty or p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
        for p in inspect.signature(method).parameters.values()
    )


@each_model
def test_without_its_data_each_name_is_unchanged_or_says_why_not(model):
    results = fitted(model)
    emptied = copy.copy(results)
    emptied.remove_data()
    assert results.index is not None
    dropped = {
        "index",
        "model",
        "resid",
        "wresid",
        "fittedvalues",
        "remove_data",
        "plot",
    }

    def read(version, name):
        value = getattr(version, name)
        return value() if callable(value) and _needs_no_argument(value) else value

    for version in (emptied, pickle.loads(pickle.dumps(emptied))):
        for name in set(public(results)) - dropped:
            after, advice = outcome(lambda: read(version, name))  # noqa: B023
            if after is None and advice:
                refused = outcome(lambda: read(results, name))[1]  # noqa: B023
                assert "remove_data" in advice or refused, f"{name}: {advice}"
            elif isinstance(after, float | int | np.ndarray | pd.Series | pd.DataFrame):
                before = read(results, name)
                assert pd.DataFrame([[after]] if np.ndim(after) == 0 else after).equals(
                    pd.DataFrame([[before]] if np.ndim(after) == 0 else before)
                ), name


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC1"])
def test_a_regression_without_a_constant_gains_none_when_the_data_go(cov_type):
    model = sm_breaks.BaiPerron.from_formula(
        "y ~ 0 + x", example_data(), breakpoints=62
    )
    results = model.fit(cov_type=cov_type)
    before = results.fvalue, results.mse_total
    results.remove_data()
    assert (results.k_constant, results.fvalue, results.mse_total) == (0, *before)


@pytest.mark.parametrize("model", ["BreakCointegration", "GregoryHansen"])
def test_dates_without_a_set_still_say_why_once_the_data_are_gone(model):
    emptied = copy.copy(fitted(model))
    emptied.remove_data()
    for version in (fitted(model), emptied, pickle.loads(pickle.dumps(emptied))):
        with pytest.raises(ValueError, match="have no confidence set"):
            version.conf_set()


@each_model
def test_the_result_is_of_the_class_that_fit_promises(model):
    assert isinstance(fitted(model), getattr(sm_breaks, f"{model}Results"))
    other = "GumbelGLS" if model != "GumbelGLS" else "BrokenTrend"
    assert not isinstance(fitted(model), getattr(sm_breaks, f"{other}Results"))


@each_model
@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_a_copy_keeps_the_users_subclass_and_attributes(model, duplicate):
    results = copy.copy(fitted(model))
    inner(results).__class__ = mine = type("Mine", (type(inner(results)),), {})
    inner(results).label = "mine"
    other = duplicate(results)
    assert isinstance(other, mine) and other.label == "mine"
    assert other.to_dict() == fitted(model).to_dict()


@each_model
def test_table_makers_work_or_name_what_does(model):
    results = fitted(model)
    if is_regression(results):
        assert f"{results.params.iloc[0]:.4f}" in str(summary_col([results]))
        return
    with pytest.raises(AttributeError, match="side_by_side"):
        summary_col([results])
    if not is_the_familys_own(results, "predict"):
        with pytest.raises(ValueError, match="fit BrokenTrend"):
            results.predict()


@each_model
def test_stargazer_works_or_is_told_what_does(model):
    stargazer = pytest.importorskip("stargazer.stargazer").Stargazer
    if is_regression(fitted(model)):
        assert "nan" not in stargazer([fitted(model)]).render_latex()
    else:
        with pytest.raises(ValueError, match="side_by_side"):
            stargazer([fitted(model)])

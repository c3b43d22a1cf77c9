"""`GumbelGLS`, as users meet it."""

import json
import pickle
import tracemalloc
import warnings

import gumbel_twins as twins
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.regression.linear_model import GLS, RegressionResults

import sm_breaks
from sm_breaks import BreakWarning, GumbelGLS, distributions
from sm_breaks.gumbel import moments
from validation import gumbel_fit as study

pytestmark = pytest.mark.filterwarnings("error::sm_breaks.BreakWarning")

X = pd.Series(np.random.default_rng(0).gumbel(30, 4, 40), range(1981, 2021), name="x")


def fit(sample=X, tail="max", **options):
    return GumbelGLS(sample, tail=tail).fit(**options)


def numbers(results):
    return results.tests.to_frame()[["statistic", "pvalue"]].to_numpy()


def words(results):
    return " ".join(str(results.summary()).split())


@pytest.mark.parametrize("kind", ["approx", "exact"])
def test_it_is_statsmodels_gls_with_the_dispersion_as_scale(kind):
    means, sigma = twins.approximate_moments(40)
    if kind == "exact":
        means, sigma = moments.exact_means(40), moments.exact_covariance(40)
    dense = GLS(np.sort(X), np.c_[np.ones(40), means], sigma).fit()
    res = fit(tail="min", moments=kind)
    assert isinstance(res._results, RegressionResults)
    assert list(res.params.index) == ["location", "dispersion"]
    assert_allclose(res.params, dense.params)
    assert_allclose(
        res.cov_params(), dense.params[1] ** 2 * dense.normalized_cov_params
    )
    assert_allclose(res.resid[X.sort_values().index], dense.resid, atol=1e-9)
    assert_allclose([res.rsquared, 1 - res.tests["t2"].statistic], dense.rsquared)
    assert res.t_test("dispersion = 4").sd.item() == pytest.approx(res.bse.iloc[1])


def test_maxima_of_x_are_minima_of_minus_x():
    high, low = fit(), fit(-X, "min")
    assert dict(high.tests) == dict(low.tests)
    assert_allclose(high.params, low.params * [-1, 1])
    assert_allclose(high.bse, low.bse)
    assert_allclose(high.conf_int().iloc[0], -low.conf_int().iloc[0, ::-1])
    assert_allclose(high.return_level(50), -low.return_level(50).iloc[:, [0, 2, 1]])


@pytest.mark.parametrize("tail", ["max", "min"])
def test_the_fitted_law_and_its_return_levels(tail):
    res = fit(tail=tail)
    law, levels = res.distribution, res.return_level([1.5, 10, 1e4])
    assert law.dist.name == {"max": "gumbel_r", "min": "gumbel_l"}[tail]
    assert res.llf == pytest.approx(law.logpdf(X).sum())
    beyond = law.sf if tail == "max" else law.cdf
    assert_allclose(beyond(levels["return_level"]), 1 / levels.index)
    assert (levels["lower"] < levels["return_level"]).all()
    assert (levels["return_level"] < levels["upper"]).all()


def test_pvalues_come_from_the_public_distribution():
    res = fit()
    assert res.fit_test == res.break_test == res.tests["t1"]
    assert len(res.tests) == 7
    for name, test in res.tests.items():
        assert test.pvalue == distributions.gumbel(name, 40).sf(test.statistic)
    assert "499 draws" in fit(n_sim=499).fit_test.source


def test_the_wrong_tail_is_rejected():
    sample = np.random.default_rng(1).gumbel(size=100)
    assert fit(sample).fit_test.pvalue > 0.05
    assert fit(sample, "min").fit_test.pvalue_is_bound
    assert "minima is rejected" in words(fit(sample, "min"))


def test_there_is_no_break():
    res = fit()
    assert (res.n_breaks, len(res.break_dates), res.conf_set()) == (0, 0, ())
    assert res.regimes["dispersion"].item() == res.params["dispersion"]


@pytest.mark.parametrize("sample", [X, X.round(1)])
@pytest.mark.parametrize(("factor", "offset"), [(1e-8, 0), (1e12, 0), (1, 1e9)])
def test_units_do_not_matter(sample, factor, offset):
    res, other = fit(sample), fit(sample * factor + offset)
    assert_allclose(numbers(other), numbers(res), rtol=1e-3)
    assert_allclose((other.params - [offset, 0]) / factor, res.params, rtol=1e-5)


@pytest.mark.parametrize(
    "sample",
    [
        X.astype("float32"),
        X.astype("Float64"),
        X.to_frame(),
        X.iloc[::-1],
        X.set_axis([2000] * 40),
        X.set_axis(pd.MultiIndex.from_product([["a", "b"], range(20)])),
    ],
)
def test_types_order_and_labels_do_not_matter(sample):
    before = sample.copy()
    loaded = pickle.loads(pickle.dumps(fit(sample)))
    assert_allclose(loaded.params, fit(list(X)).params, rtol=1e-6)
    assert sample.equals(before)


def test_missing_values():
    holed = X.mask(X.index == 1990)
    with pytest.raises(ValueError, match="'x' has a missing value at 1990"):
        fit(holed)
    dropped = GumbelGLS(holed, tail="max", missing="drop").fit()
    assert dropped.params.equals(fit(holed.dropna()).params)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: GumbelGLS(X), "tail='max' for maxima"),
        (lambda: fit(tail="right"), "'max', 'min'"),
        (lambda: GumbelGLS(X, tails="max"), "tail, missing"),
        (lambda: fit(moments="blom"), "'approx', 'exact'"),
        (lambda: fit(draws=99), "moments, published, n_sim"),
        (lambda: fit(n_sim=3), "at least 19"),
        (lambda: fit([1, 2, 1, 2, 2]), "only 2 distinct values"),
        (lambda: fit([5, 5, 5]), "constant"),
        (lambda: fit([]), "too short"),
        (lambda: fit([1, 2, 3, np.inf]), "infinite"),
        (lambda: fit().return_level(1), "above 1"),
        (lambda: fit().return_level([10, np.nan]), "above 1"),
        (lambda: fit().return_level(10, alpha=95), "between 0 and 1"),
        (lambda: fit().plot(kind="qq"), "'stabilized'"),
        (lambda: fit().get_robustcov_results(), "conf_int"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_too_few_draws_for_the_level():
    with pytest.warns(BreakWarning, match="too few"):
        fit(n_sim=99).conf_int(0.001)


def test_rounded_data_are_compared_with_rounded_samples():
    res = fit(np.random.default_rng(3).gumbel(30, 4, 200).round().astype(int))
    assert "rounded to steps of 1" in words(res)
    assert res.tests["t2"].pvalue > 0.05
    assert distributions.gumbel("t2", 200).sf(res.tests["t2"].statistic) < 0.001


def test_published_pvalues_ignore_rounding_and_say_so():
    rounded = np.random.default_rng(3).gumbel(30, 4, 200).round()
    with pytest.warns(BreakWarning, match="published tests do not allow"):
        res = fit(rounded, published=True)
    for name in ("t1", "t2"):
        test = res.tests[name]
        assert test.pvalue == distributions.gumbel(name, 200).sf(test.statistic)


def test_ties_off_any_grid_are_flagged():
    lifetimes = np.ceil(20 * np.random.default_rng(0).weibull(2, 80))
    with pytest.warns(BreakWarning, match="no even grid"):
        assert np.isfinite(numbers(fit(np.log(lifetimes), "min"))).all()


@pytest.mark.parametrize("outlier", [1e6, -1e6, 1e90, -1e90])
@pytest.mark.parametrize("nobs", [10, 3_000])
def test_one_huge_outlier_gives_finite_statistics(outlier, nobs):
    sample = np.append(np.random.default_rng(0).gumbel(size=nobs), outlier)
    res = fit(sample, n_sim=199)
    assert np.isfinite([*numbers(res).flat, *res.bse, res.llf]).all()
    assert res.fit_test.pvalue < 0.01
    assert max(map(len, str(res.summary()).splitlines())) <= 80


@pytest.mark.parametrize("kind", ["approx", "exact"])
def test_a_large_sample_needs_no_square_matrix(kind):
    nobs = 50_000
    sample = np.random.default_rng(0).gumbel(30, 4, nobs)
    tracemalloc.start()
    res = fit(sample, moments=kind, n_sim=499)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6
    assert_allclose(res.params, stats.gumbel_r.fit(sample), atol=0.005)
    # The Cramer-Rao bound, which these estimates reach in the limit.
    assert_allclose(
        np.diag(res.cov_params()) * nobs / res.scale, [1.1087, 0.6079], 1e-3
    )
    assert_allclose(np.ptp(res.conf_int().to_numpy(), axis=1), 3.92 * res.bse, 0.1)


@pytest.mark.parametrize("tail", ["max", "min"])
def test_points_leave_the_band_exactly_when_the_test_rejects(tail):
    res = fit(tail=tail)
    pvalue = res.tests["stabilized"].pvalue
    for alpha in (0.9 * pvalue, min(1.1 * pvalue, 0.999)):
        figure = res.plot(alpha, kind="stabilized")
        labels = figure.axes[0].get_legend_handles_labels()[1]
        bound = res.tests["stabilized"].pvalue_is_bound
        assert ("Outside the band" in labels) == (alpha > pvalue or bound)
        pyplot.close(figure)


@pytest.mark.parametrize("name", ["<b>x</b>", "50% a_b & c", "=1+1", "$x^$"])
def test_names_stay_text(name):
    res = fit(X.rename(name))
    assert "<b>" not in res.summary().as_html()
    assert "50% a_b" not in res.summary().as_latex()
    assert ",=1" not in res.summary().as_csv()
    figure = res.plot()
    figure.canvas.draw()
    assert len(figure.axes) == 3
    pyplot.close(figure)


@pytest.mark.parametrize("remove_data", [False, True])
def test_saving(tmp_path, remove_data):
    res = fit(X.round(), moments="exact")
    fit(X.round(), moments="exact").save(tmp_path / "fit.pickle", remove_data)
    loaded = sm_breaks.load(tmp_path / "fit.pickle")
    assert words(loaded) == words(res)
    assert loaded.to_dict() == json.loads(json.dumps(res.to_dict(), allow_nan=False))
    assert loaded.return_level(30, 0.1).equals(res.return_level(30, 0.1))
    assert (loaded.scale, loaded.rsquared) == (res.scale, res.rsquared)
    assert b"sm_breaks.gumbel" not in pickle.dumps(loaded)


@given(
    st.lists(st.floats(-1e30, 1e30) | st.integers(0, 3), max_size=30),
    st.sampled_from(["max", "min"]),
    st.sampled_from(["approx", "exact"]),
)
@example([0.0, 0.0, 1.0, 2e27, 2e-281], "max", "approx")
def test_any_sample_gives_a_result_or_a_refusal(values, tail, kind):
    try:
        model = GumbelGLS(values, tail=tail)
    except ValueError:
        return
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BreakWarning)
        res = model.fit(moments=kind, n_sim=99)
    assert res.params["dispersion"] > 0
    assert np.isfinite([*numbers(res).flat, *res.return_level(50).iloc[0]]).all()
    assert "nan" not in words(res)


@pytest.mark.slow
def test_intervals_cover_in_a_small_sample():
    rng = np.random.default_rng(0)
    draws = np.array([study.independent(rng, 8, "approx") for _ in range(600)])
    assert_allclose(draws[:, -3:].mean(axis=0), 0.95, atol=0.025)

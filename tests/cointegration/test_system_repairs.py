"""`BreakCointegration` on series with seasons, spikes and moving averages."""

import pickle

import numpy as np
import pandas as pd
import pytest
import rank_twins as twins
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sm_breaks import BreakCointegration
from sm_breaks.cointegration.repairs import modified_aic_lags
from validation import rank_defaults as study

QUARTERS = pd.period_range("1990Q1", periods=120, freq="Q")
WALKS = pd.DataFrame(twins.walks(3, 120, 2), QUARTERS, ["a", "b"])
SEASONAL = WALKS.add(np.tile([3.0, 0, -3, 0], 30), axis=0)
SPIKED = WALKS.assign(a=WALKS["a"] - 25 * (np.arange(120) == 90))
pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")


def reversing(seed, dim=2):
    shocks = np.random.default_rng(seed).normal(size=(121, dim))
    return (shocks[1:] - 0.5 * shocks[:-1]).cumsum(axis=0)


def codes(res):
    return [caution.code for caution in res.cautions]


@settings(max_examples=10)
@given(st.integers(0, 999), st.integers(0, 2), st.sampled_from([[], [50]]))
def test_the_modified_aic_is_that_of_separate_regressions(seed, rank, dates):
    y = reversing(seed, 3)
    widest = BreakCointegration(y)._design(6).at(dates)
    expected = twins.modified_aic(y, dates, rank, 6).argmin()
    assert modified_aic_lags(y.T.copy(), widest, rank) == expected


def test_plain_walks_get_the_published_test():
    model = BreakCointegration(WALKS)
    res = model.fit()
    assert not codes(res) and res.trace.equals(model.fit(noise="classical").trace)


def test_seasons_that_are_found_are_those_that_a_user_would_give():
    res = BreakCointegration(SEASONAL, breakpoints=[60]).fit()
    named = BreakCointegration(SEASONAL, breakpoints=[60], seasons=4).fit()
    assert codes(res) == ["seasonal"] and not codes(named)
    assert res.trace.equals(named.trace)
    forecasts = [
        each.vecm(rank=1).predict(steps=5, **each.future_terms(5))
        for each in (res, named)
    ]
    assert_allclose(*forecasts)


def test_a_spike_is_bridged_in_every_series_and_in_the_vecm():
    model = BreakCointegration(SPIKED, breakpoints=[60])
    res, bridged = model.fit(), SPIKED.to_numpy().copy()
    bridged[90] = (bridged[89] + bridged[91]) / 2
    assert res.rank == 0 < model.fit(noise="classical").rank
    assert "2012Q3" in res.cautions[0].text
    assert_allclose(res.trace["statistic"], twins.statistics(bridged, [60], 0)[0])
    assert_allclose(res.vecm(rank=1).y_all.T, bridged)
    assert_allclose(res.model.endog, SPIKED)


def test_the_plot_shows_the_spike_that_the_tests_bridge():
    figure = BreakCointegration(SPIKED, breakpoints=[60]).fit().plot()
    assert_allclose(figure.axes[0].lines[0].get_ydata(), SPIKED["a"])


@pytest.mark.parametrize("dates", [{"breakpoints": [60]}, {}, {"n_breaks": 2}])
def test_more_lags_overrule_a_relation_that_reversing_shocks_made(dates):
    model = BreakCointegration(reversing(2), **dates)
    res, published = model.fit(), model.fit(noise="classical")
    assert res.rank == 0 < published.rank and res.lags > published.lags
    assert "fewer lags" in res.conclusion and "by MAIC" in str(res.summary())
    row = res.trace.loc[0]
    expected = twins.statistics(
        reversing(2), row["breakpoints"], res.lags, impulse=not dates
    )
    assert_allclose(row["statistic"], expected[0, 0])


def test_given_lags_change_no_number_and_put_the_doubt_first():
    model = BreakCointegration(SPIKED, breakpoints=[60], lags=0)
    res = model.fit()
    assert res.trace.equals(model.fit(noise="classical").trace)
    assert res.rank and "; but outliers may be the cause" in res.conclusion


@pytest.mark.parametrize("data", [SEASONAL, SPIKED, reversing(2)])
def test_the_repairs_outlive_the_data(data):
    res = BreakCointegration(data).fit()
    before = res.conclusion, codes(res), res.lags, res.pvalue
    res.remove_data()
    res = pickle.loads(pickle.dumps(res))
    assert (res.conclusion, codes(res), res.lags, res.pvalue) == before


def test_german_inflation_and_interest_have_the_textbook_rank():
    # Luetkepohl (2005, chapter 8) finds one relation, with seasonal dummies.
    data = sm.datasets.interest_inflation.load_pandas().data[["Dp", "R"]]
    data.index = pd.period_range("1972Q2", periods=len(data), freq="Q")
    res = BreakCointegration(data, trend="level").fit()
    assert res.rank == 1 and "seasonal" in codes(res)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "ours", "published"),
    [("MA(-0.5)", (0, 0.15), (0.4, 1)), ("power: white error", (0.9, 1), (0.9, 1))],
)
def test_size_and_power(case, ours, published):
    rng = np.random.default_rng(0)
    draws = [study.real_system(rng, 100, case, 2, known=False) for _ in range(40)]
    for rate, (low, high) in zip(np.mean(draws, 0), [ours, published], strict=True):
        assert low <= rate <= high


def test_an_unknown_noise_is_refused():
    with pytest.raises(ValueError, match=r"noise.*'auto'.*'classical'"):
        BreakCointegration(WALKS).fit(noise="robust")


def test_a_spike_is_bridged_alike_however_the_seasons_are_given():
    data = SPIKED.add(np.tile([6.0, -6, 2, -2], 30), axis=0)
    dummies = pd.get_dummies(QUARTERS.quarter, drop_first=True, dtype=float) - 0.25
    found = BreakCointegration(data, n_breaks=0).fit()
    given = BreakCointegration(data, dummies.to_numpy(), n_breaks=0).fit()
    assert_allclose(given.trace["statistic"], found.trace["statistic"])
    unspiked = WALKS.iloc[90] + 2
    assert_allclose(given.vecm(rank=1).y_all[:, 90], unspiked, atol=2.5)


@pytest.mark.parametrize("scale", [0.0, 1.0])
def test_a_move_that_a_regressor_explains_is_no_spike(scale):
    x = scale * np.random.default_rng(1).normal(size=120)
    x[[40, 41]] = 10, -10
    model = BreakCointegration(WALKS.assign(a=WALKS["a"] + 2 * x.cumsum()), x)
    res = model.fit()
    assert "outlier" not in codes(res) and res.n_breaks == 0
    assert res.vecm(rank=1).det_coef[0, -1] == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("row", [0, 1, 30, 119])
def test_a_dummy_elsewhere_does_not_hide_a_spike(row):
    res = BreakCointegration(SPIKED, 1.0 * (np.arange(120) == row), n_breaks=0).fit()
    assert res.rank == 0 and "outlier" in codes(res)


def test_a_paper_is_told_of_the_repairs_and_of_each_tests_regression():
    data = sm.datasets.interest_inflation.load_pandas().data[["Dp", "R"]]
    data.index = pd.period_range("1972Q2", periods=len(data), freq="Q")
    res = BreakCointegration(data, trend="level").fit(alpha=0.1)
    text = " ".join(res.summary().as_html(style="paper").split())
    for words in (
        "interpolated across them",
        "have dummies for them",
        "r = 0 has 1 lag and break terms after 1979Q4",
        "trace tests at the 10% level",
    ):
        assert words in text


def test_a_sample_too_short_to_check_says_so():
    summary = BreakCointegration(SEASONAL[:29]).fit().summary()
    assert "there are no checks" in " ".join(str(summary).split())


def test_the_lags_that_one_rank_needed_are_tried_for_the_next():
    data = sm.datasets.danish_data.load_pandas().data[["lrm", "lry", "ibo"]]
    model = BreakCointegration(data.to_period("Q"), break_dates="1982Q4")
    named = BreakCointegration(data, break_dates="1982Q4", lags=1, seasons=4).fit()
    res = model.fit()
    assert res.rank == named.rank == 1
    assert_allclose(res.trace["statistic"][:2], named.trace["statistic"][:2])

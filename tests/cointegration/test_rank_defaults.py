"""The defaults that differ from the paper: SC-VECM, and MDF-GLS where it must lead."""

import pickle

import numpy as np
import pandas as pd
import pytest
import rank_twins as twins
import statsmodels.api as sm
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from sm_breaks import MDFGLS, BreakCointegration, BreakUnitRoot, BreakWarning, fit_many
from validation import rank_defaults as study

T = np.arange(120)
QUARTERS = pd.period_range("1990Q1", periods=120, freq="Q")
WALK = pd.Series(twins.walks(3, 120, 1)[:, 0], QUARTERS, name="y")
pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")


def codes(res):
    return [caution.code for caution in res.cautions]


def rate(trial, draws, **design):
    rng = np.random.default_rng(0)
    return np.mean([trial(rng, **design) for _ in range(draws)], axis=0)


@pytest.mark.parametrize(
    ("kink", "settings", "orders"),
    [
        (0.0, {"lags": 1}, [1]),
        (3.0, {"max_lags": 2}, [0, 1, 2]),
        (0.0, {"max_lags": 1, "trend": "level"}, [0, 1]),
    ],
)
def test_sc_vecm_follows_its_steps(kink, settings, orders):
    shocks = np.random.default_rng(1).normal(size=(51, 2))
    y = (shocks[1:] + 0.9 * shocks[:-1] + kink * (T[:50, None] >= 20)).cumsum(axis=0)
    res = BreakCointegration(y, **settings).fit()
    options = {"trend": settings.get("trend", "kinked")}
    for rank, row in res.trace.iterrows():
        lags, dates = twins.sc_vecm(y, rank, orders, range(7, 43), **options)
        assert (row["lags"], row["breakpoints"]) == (lags, dates)
        expected = twins.statistics(y, dates, lags, impulse=True, **options)[:, rank]
        assert_allclose([row["statistic"], res.max_eig["statistic"][rank]], expected)
    assert not kink or res.n_breaks == 1


def test_the_selected_rank_gives_the_date_and_the_vecm():
    walk, noise = twins.walks(1, 120, 2).T
    y = np.column_stack([walk, walk + np.diff(noise, prepend=0) + 8 * (T >= 62)])
    res = BreakCointegration(pd.DataFrame(y, QUARTERS)).fit()
    assert res.rank == 1 and "break after 2005Q2" in res.conclusion
    assert res.trace["breakpoints"][1] == (61,)
    assert "a little before" in " ".join(str(res.summary()).split())
    assert res.vecm().exog[:, :2].argmax(axis=0).tolist() == [62, 62]
    unbroken = BreakCointegration(twins.walks(1, 120, 2)).fit()
    assert unbroken.n_breaks == 0 and unbroken.vecm(1).exog is None


@pytest.mark.parametrize("seed", range(4))
def test_a_jump_is_dated_exactly_whatever_the_lags(seed):
    y = twins.walks(seed, 120, 2) + 10 * (T[:, None] >= 62)
    assert BreakCointegration(y, lags=3).fit().breakpoints.tolist() == [62]


@pytest.mark.slow
def test_sc_vecm_keeps_its_size_under_a_kink_and_has_power():
    default, supremum = rate(study.kinked_system, 24, nobs=100, dim=2, kink=1.0)
    assert default <= 0.125 and supremum >= 0.3
    assert rate(study.kinked_system, 10, nobs=100, dim=2, kink=1.0, ar=0.3)[0] >= 0.6


def test_several_unknown_dates_put_the_doubt_in_the_first_sentence():
    y = twins.walks(0, 120, 2) + 2 * np.maximum(T - 60, 0)[:, None]
    with pytest.warns(BreakWarning, match="allows no break"):
        conclusion = BreakCointegration(y, n_breaks=2, lags=0).fit().conclusion
    assert "but the supremum rejects too often" in conclusion
    with pytest.raises(ValueError, match="n_breaks=1"):
        BreakCointegration(y, n_breaks=2).fit(dating="sc_vecm")


def test_sc_vecm_gives_way_where_its_dummies_have_no_room():
    model = BreakCointegration(twins.walks(0, 120, 2), lags=3, grid=[0.5, 0.96])
    assert "break_under_null" in codes(model.fit(n_sim=19))
    with pytest.raises(ValueError, match="lags=1 or fewer"):
        model.fit(dating="sc_vecm")


def test_regressors_and_drift_that_the_model_cannot_take_are_named():
    y = twins.walks(0, 120, 2)
    with pytest.raises(ValueError, match="'const' is a combination"):
        BreakCointegration(y, sm.add_constant(pd.DataFrame({"x": np.cos(T)})))
    with pytest.warns(BreakWarning, match="break_dates="):
        res = BreakCointegration(y, 1.0 * (T > 50), n_breaks=0).fit()
    assert "persistent_regressor" in codes(res)
    assert "drift" in codes(BreakCointegration(y + T[:, None], trend="level").fit())
    assert "drift" not in codes(BreakCointegration(y, trend="level").fit())


def test_the_paper_leads_where_its_assumptions_hold():
    nile = sm.datasets.nile.load_pandas().data.set_index("year")["volume"]
    res = BreakUnitRoot(nile).fit()
    assert list(res.tests) == ["at_hybrid_dates", "supremum", "mdf_gls"]
    assert res.tests["mdf_gls"] == MDFGLS(nile).fit().break_test
    assert BreakUnitRoot(nile).fit(noise="robust").headline == "mdf_gls"
    for options in ({"noise": "classical"}, {"dating": "hybrid"}):
        assert "mdf_gls" not in BreakUnitRoot(nile).fit(**options).tests
    with pytest.raises(ValueError, match="noise='auto'"):
        BreakUnitRoot(nile, n_breaks=3).fit(noise="robust")


@pytest.mark.parametrize(
    ("series", "code"),
    [
        (WALK - 25 * (T == 70), "outlier"),
        (WALK + 4 * (T % 4 == 1), "seasonal"),
        (WALK + 20 * (T >= 60), "level_jump"),
        (WALK + 1.4 * np.random.default_rng(1).normal(size=120), "wandering_level"),
    ],
)
def test_mdf_gls_leads_where_they_fail(series, code):
    res = BreakUnitRoot(series).fit()
    assert res.headline == "mdf_gls" and code in codes(res) and res.pvalue > 0.05
    assert "by MDF-GLS, as" in res.conclusion
    classical = BreakUnitRoot(series).fit(noise="classical")
    assert res.tests["at_hybrid_dates"] == classical.break_test
    loaded = pickle.loads(pickle.dumps(res))
    loaded.remove_data()
    assert (loaded.pvalue, loaded.conclusion) == (res.pvalue, res.conclusion)
    row = fit_many(series.to_frame(), BreakUnitRoot).iloc[0]
    assert row["test"] == "mdf_gls" and code in row["cautions"]


def test_the_advised_remedies_work_where_mdf_gls_cannot_lead():
    seasonal = WALK + 4 * (T % 4 == 1)
    with pytest.warns(BreakWarning, match="seasons=4"):
        assert "seasonal" in BreakUnitRoot(seasonal, n_breaks=3).fit().conclusion
    assert "seasonal" not in codes(BreakUnitRoot(seasonal, seasons=4).fit())
    dummies = np.column_stack([T == 70, T == 71])
    res = BreakUnitRoot(WALK - 25 * (T == 70), dummies).fit()
    assert res.pvalue > 0.05 and "outlier" not in codes(res)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["dip of 15", "MA(-0.5)"])
def test_the_default_keeps_its_size_where_the_paper_fails(case):
    default, paper = rate(study.one_series, 20, nobs=100, case=case)
    assert default <= 0.2 and paper >= 0.4


@pytest.mark.slow
def test_the_default_keeps_its_power():
    assert rate(study.one_series, 10, nobs=100, case="white noise, step of 3")[0] >= 0.8


@pytest.mark.parametrize("model", [BreakUnitRoot, BreakCointegration])
@pytest.mark.parametrize("nobs", [15, 20, 26])
def test_the_default_trim_adapts_to_a_short_sample(model, nobs):
    dim = 1 if model is BreakUnitRoot else 2
    res = model(twins.walks(0, nobs, dim)).fit(n_sim=99)
    assert res.specification.trim == 4 and 0 < res.pvalue <= 1


def test_the_usual_sets_outlive_the_data():
    res = BreakUnitRoot(WALK, breakpoints=[60]).fit(noise="classical", n_sim=19)
    res.remove_data()
    assert [str(dates) for dates in res.conf_set()] == ["2004Q4"]
    searched = BreakUnitRoot(WALK + 30 * (T >= 60)).fit()
    searched.remove_data()
    assert "2004Q4" in searched.conf_set()[0]
    with pytest.raises(ValueError, match="remove_data"):
        searched.conf_set(0.1)


def test_a_level_shift_is_dated_and_tested_without_a_trend():
    noise = np.random.default_rng(0).normal(size=120)
    res = BreakUnitRoot(noise + 6 * (T >= 62), trend="level").fit(n_sim=99)
    assert res.breakpoints.tolist() == [62] and res.pvalue <= 0.01
    walks = np.random.default_rng(0).normal(size=(60, 120)).cumsum(axis=1)
    fits = [BreakUnitRoot(w + 10 * (T >= 62), trend="level").fit() for w in walks]
    assert np.mean([fit.pvalue <= 0.05 for fit in fits]) <= 0.1


def test_what_mdf_gls_would_refuse_is_left_to_the_paper():
    model = BreakUnitRoot(WALK, breakpoints=[20, 40, 60, 80])
    assert "mdf_gls" not in model.fit(n_sim=19).tests


def test_a_line_with_two_spikes_is_fitted_as_it_is():
    res = BreakUnitRoot(T + 5.0 * (T == 40) + 3 * (T == 70)).fit(n_sim=99)
    assert res.pvalue <= 0.01


def test_a_small_kink_that_the_published_rule_drops_is_not_cointegration():
    walks = np.random.default_rng(3).normal(size=(100, 100, 3)).cumsum(axis=1)
    kink = 0.5 * np.maximum(np.arange(100) - 49, 0)[:, None]
    models = [BreakCointegration(walk + kink) for walk in walks]
    ours, published = (
        np.array([model.fit(dating=dating).break_test.pvalue for model in models])
        for dating in (None, "sc_vecm")
    )
    assert np.all(ours >= published)
    assert np.mean(ours <= 0.05) <= 0.08 < np.mean(published <= 0.05)


def test_the_default_search_can_be_plotted():
    res = BreakCointegration(twins.walks(3, 120, 2), lags=0).fit()
    assert "gain in fit" in res.plot(fig=Figure()).axes[-1].get_title("left")


def test_mdf_gls_is_not_said_to_allow_for_a_date_that_it_did_not_use():
    res = BreakUnitRoot(WALK).fit(noise="robust")
    assert list(MDFGLS(WALK).fit().breakpoints) != list(res.breakpoints)
    assert "allowing for a break at an unknown date" in res.conclusion

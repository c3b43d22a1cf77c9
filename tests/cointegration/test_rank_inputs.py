"""What users pass to the rank tests, and what they do with the results."""

import io
import json
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import rank_twins as twins
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from statsmodels.base.model import Model, Results

import sm_breaks
from sm_breaks import BreakCointegration, BreakUnitRoot, BreakWarning

T = np.arange(120)
NOISE = np.random.default_rng(0).normal(size=120)
QUARTERS = pd.period_range("1990Q1", periods=120, freq="Q")
Y = pd.Series(NOISE + 8.0 * (T >= 62), QUARTERS, name="y")
W = pd.DataFrame(twins.walks(1, 120, 2), QUARTERS, ["a", "b"])
PAIR = pd.DataFrame({"a": W["a"], "b": W["a"] + Y})
BOTH = pytest.mark.parametrize(
    ("model", "data"), [(BreakUnitRoot, Y), (BreakCointegration, PAIR)]
)
pytestmark = pytest.mark.filterwarnings("error", "ignore::sm_breaks.BreakWarning")


def text(res):
    return " ".join(str(res.summary()).split())


@BOTH
def test_the_date_and_the_verdict(model, data):
    res = model(data).fit()
    assert isinstance(res, Results) and isinstance(res.model, Model)
    assert list(res.break_dates) == [pd.Period("2005Q2")]
    assert res.regimes["nobs"].tolist() == [62, 58]
    assert res.pvalue < 0.001 and res.statistic > res.critical_values[0.01]
    assert max(map(len, str(res.summary()).splitlines())) <= 80


@pytest.mark.parametrize(
    "given",
    [
        (Y * 100).round().astype(int),
        Y.astype("float32"),
        Y.astype("Float64"),
        Y.tolist(),
        Y.to_frame(),
    ],
)
def test_any_container_gives_the_same_date_and_is_not_changed(given):
    before = np.array(given, float)
    assert BreakUnitRoot(given).fit().breakpoints.tolist() == [62]
    assert np.array_equal(np.array(given, float), before)


@BOTH
@pytest.mark.parametrize(("factor", "shift"), [(1e-8, 0), (1e12, 0), (1, 1e9)])
def test_units_do_not_matter(model, data, factor, shift):
    plain, moved = model(data).fit(), model(data * factor + shift).fit()
    assert moved.breakpoints.tolist() == plain.breakpoints.tolist()
    assert moved.lags == plain.lags
    assert moved.statistic == pytest.approx(plain.statistic, rel=1e-6)


def test_mixing_the_series_or_adding_drift_changes_no_statistic():
    mixed = PAIR.to_numpy() @ [[1e6, 1], [1e6, 1.001]] + np.outer(T, [1e7, -3])
    one, other = (BreakCointegration(x, lags=1).fit().trace for x in (PAIR, mixed))
    assert_allclose(one["statistic"], other["statistic"], 1e-7)


@BOTH
@pytest.mark.parametrize(
    "index",
    [
        pd.Index(1900 + T),
        pd.DatetimeIndex(QUARTERS.to_timestamp().to_numpy()),
        pd.bdate_range("2020-01-01", periods=122).delete([10, 50]),
        QUARTERS.astype(str),
        pd.date_range("2020-01-01", periods=120, tz="Asia/Tokyo"),
    ],
)
def test_labels_come_from_the_index(model, data, index):
    res = model(data.set_axis(index)).fit()
    assert list(res.break_dates) == [index[61]]
    if model is BreakCointegration:
        assert res.vecm().predict(2, **res.future_terms(2)).shape == (2, 2)


@BOTH
def test_order_repeats_and_missing_values(model, data):
    with pytest.warns(BreakWarning, match="sorted"):
        assert model(data[::-1]).fit().breakpoints.tolist() == [62]
    with pytest.raises(ValueError, match="1990Q1 is repeated"):
        model(pd.concat([data, data]))
    holed = data.copy()
    holed.iloc[[0, -1]] = np.nan
    with pytest.raises(ValueError, match="missing value at 1990Q1"):
        model(holed)
    trimmed = model(holed, missing="drop").fit()
    assert trimmed.statistic == model(data.iloc[1:-1]).fit().statistic
    holed.iloc[40] = np.nan
    with pytest.raises(ValueError, match="gap at 2000Q1"):
        model(holed, missing="drop")
    with pytest.raises(ValueError, match="gap between 1999Q4"):
        model(data.drop(QUARTERS[40]))


@BOTH
@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"lags": 20}, r"regime is too short.*lags=14 or fewer, or trim=24"),
        ({"lags": 70}, r"sample is too short.*lags=14 or fewer"),
        ({"max_lags": 20}, "max_lags=14 or fewer"),
        ({"lags": -1}, "lags must be"),
        ({"trim": 2}, "trim=4 observations"),
        ({"n_breaks": 3, "trim": 0.3}, "no room.*trim=30.*at most 2 break"),
        ({"n_breaks": 4}, "At most 3"),
        ({"n_breaks": "many"}, "'unknown'"),
        ({"breakpoints": [119]}, "run from 3 to 117"),
        ({"breakpoints": [50, 51]}, "too near"),
        ({"breakpoints": [50, 50]}, "repeated"),
        ({"breakpoints": [5], "lags": 3}, "too short.*lags=1 or fewer"),
        ({"breakpoints": [114], "lags": 3, "impulse": True}, "too short"),
        ({"break_dates": "2030Q1"}, "run from 1990Q3 to 2019Q1"),
        ({"breakpoints": [50], "n_breaks": 2}, "1 date"),
        ({"breakpoints": [50], "grid": [0.5]}, "dates or the grid"),
        ({"grid": [0.5, 1.5]}, "between 0 and 1"),
        ({"grid": [0.5], "n_breaks": 2}, "no room"),
        ({"grid": []}, "no room"),
        ({"trend": "curved", "n_breaks": 1}, "exactly two"),
        ({"trend": "bent"}, "'kinked', 'curved'"),
        ({"seasons": 1}, "such as 4 or 12"),
        ({"ic": "BIC"}, "'bic', 'aic'"),
        ({"lag": 1}, "no option 'lag'.*lags"),
    ],
)
def test_bad_settings_are_refused_with_what_works(model, data, settings, message):
    with pytest.raises(ValueError, match=message):
        model(data, **settings)


@BOTH
def test_the_named_remedies_work(model, data):
    for settings in ({"lags": 14}, {"lags": 20, "trim": 24}, {"trim": 4}):
        assert model(data, **settings).fit(dating="sup", n_sim=19).n_breaks == 1
    assert model(data, n_breaks="unknown", trim=0.3).max_breaks == 2


@BOTH
def test_bad_options_and_absurd_work_are_refused_by_fit(model, data):
    with pytest.raises(ValueError, match="'lr', 'wald', 'lm'"):
        model(data).fit(form="known_variance")
    with pytest.raises(ValueError, match="no option 'seed'"):
        model(data).fit(seed=1)
    with pytest.raises(ValueError, match="'sup'"):
        model(data, n_breaks=3).fit(dating="hybrid")
    with pytest.raises(ValueError, match="SM_BREAKS_MAX_WORK"):
        model(data).fit(n_sim=10**10)


def test_known_dates_are_sorted_and_understood():
    res = BreakUnitRoot(Y, break_dates=["2010Q1", "2005-05-15"]).fit(n_sim=19)
    assert res.breakpoints.tolist() == [62, 81]
    assert [str(dates) for dates in res.conf_set()] == ["2005Q2", "2010Q1"]


def test_only_estimated_dates_have_confidence_sets():
    assert "2005Q2" in BreakUnitRoot(Y).fit().conf_set()[0]
    assert BreakUnitRoot(Y, n_breaks=0).fit().conf_set() == ()
    with pytest.raises(ValueError, match="BrokenTrend"):
        BreakCointegration(PAIR).fit().conf_set()


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (W["a"] + W["b"], "collinear: 'c' is a combination"),
        (2 * W["a"] + T, "collinear: 'c' is a combination"),
        (np.ones(120), "'c' is constant"),
        (0.1 * T + 7, "'c' is an exact straight line"),
        (W["a"].shift(fill_value=0), "'c' is an exact function"),
    ],
)
def test_a_redundant_series_is_named(column, message):
    with pytest.raises(ValueError, match=message):
        BreakCointegration(W.assign(c=column))


def test_thirteen_series_are_simulated():
    res = BreakCointegration(twins.walks(2, 120, 13), lags=0).fit(n_sim=19)
    assert np.isfinite(res.trace[["statistic", "pvalue", "crit_0.05"]]).all(axis=None)


@pytest.mark.parametrize("count", [18, 102])
def test_a_break_on_the_edge_is_found_and_noted(count):
    res = BreakUnitRoot(NOISE + 8.0 * (count <= T)).fit()
    assert res.breakpoints.tolist() == [count]
    assert "edge" in text(res)


@pytest.mark.parametrize("series", [8.0 * (T >= 62), np.maximum(T - 61, 0.0)])
def test_a_break_without_noise_gets_its_date_and_a_note(series):
    with pytest.warns(BreakWarning, match="no residual"):
        res = BreakUnitRoot(series).fit()
    assert res.breakpoints.tolist() == [62]
    assert np.isfinite([res.statistic, res.pvalue, res.rho]).all()
    assert "no residual" in text(res)


def test_a_peg_and_a_huge_break_give_finite_results():
    pegged = BreakUnitRoot(np.where(T < 62, 1.0, 9 + NOISE)).fit()
    assert pegged.breakpoints.tolist() == [62] and "nan" not in text(pegged)
    huge = NOISE + 100 * (T >= 62)
    res = BreakUnitRoot(huge, lags=1).fit()
    assert res.statistic == pytest.approx(twins.statistics(huge, [62], 1)[0, 0])
    assert 0 < res.pvalue < 0.001


def test_summaries_explain_kinks_and_jumps():
    kinked = BreakUnitRoot((NOISE + 2.0 * (T >= 60)).cumsum()).fit()
    assert kinked.tests["supremum"].pvalue < 0.05 < kinked.pvalue
    assert "two tests disagree" in text(kinked)
    jumped = NOISE.cumsum() + 25 * (T >= 60)
    with pytest.warns(BreakWarning, match="impulse=True"):
        cautions = BreakUnitRoot(jumped).fit(noise="classical").cautions
    assert "level_jump" in [caution.code for caution in cautions]
    assert BreakUnitRoot(jumped, impulse=True).fit(n_sim=99).pvalue > 0.05
    assert "break_dates=[" in text(BreakCointegration(PAIR).fit(dating="sup"))
    known = BreakCointegration(PAIR, breakpoints=[62]).fit(n_sim=99)
    assert "break_dates=[" not in text(known)


def test_the_dates_are_those_of_the_last_rejected_rank():
    data = np.column_stack([PAIR, np.roll(NOISE, 7) + 3.0 * (T >= 30)])
    res = BreakCointegration(data, lags=0).fit(dating="sup")
    assert res.rank == 2
    dates = res.trace["breakpoints"]
    assert tuple(res.breakpoints) == dates[1] != dates[0]
    assert res.vecm().exog[:, 0].tolist() == (res.breakpoints[0] <= T).tolist()


def test_names_stay_text():
    res = BreakCointegration(W.set_axis(["<b>x</b>", "50% a_b & c"], axis=1)).fit()
    assert "<b>x" not in res.summary().as_html()
    assert r"50\% a\_b \& c" in res.summary().as_latex()
    formula = BreakUnitRoot(Y.rename("=1+1")).fit().summary().as_csv()
    assert "'=1+1" in formula


@BOTH
@pytest.mark.parametrize(
    "settings",
    [{}, {"n_breaks": 0}, {"n_breaks": "unknown"}, {"grid": [0.3, 0.5], "seasons": 4}],
)
def test_results_plot_and_survive_saving(model, data, settings):
    res = model(data, **settings).fit(n_sim=99 if "grid" in settings else None)
    again = pickle.loads(pickle.dumps(res))
    plain = json.loads(json.dumps(res.to_dict(), allow_nan=False))
    assert again.to_dict() == plain and text(again) == text(res)
    assert res.plot(fig=Figure()).axes[0].get_title("left") == res._verdict(0.05)
    file = io.BytesIO()
    again.save(file, remove_data=True)
    bare = sm_breaks.load(io.BytesIO(file.getvalue()))
    assert bare.to_dict() == plain and text(bare) == text(res)
    assert (bare.pvalue, bare.lags) == (res.pvalue, res.lags)
    assert bare.break_dates.equals(res.break_dates)


@given(
    seed=st.integers(0, 999),
    nobs=st.integers(2, 70),
    dim=st.integers(1, 3),
    shape=st.sampled_from(["walk", "rounded", "spikes", "flat start", "explosive"]),
    settings=st.fixed_dictionaries(
        {},
        optional={
            "lags": st.integers(0, 4),
            "n_breaks": st.sampled_from([0, 1, 2, 3, "unknown"]),
            "trim": st.sampled_from([0.05, 0.2, 0.3, 6]),
            "seasons": st.sampled_from([2, 4]),
            "impulse": st.booleans(),
            "trend": st.sampled_from(["kinked", "level"]),
        },
    ),
)
def test_any_input_gives_a_finite_result_or_a_value_error(
    seed, nobs, dim, shape, settings
):
    y = twins.walks(seed, nobs, dim)
    y = {
        "walk": y,
        "rounded": np.round(y / 3),
        "spikes": 1.0 * (np.abs(np.diff(y, axis=0, prepend=0)) > 1.8),
        "flat start": y * (np.arange(nobs) > nobs / 2)[:, None],
        "explosive": y + 1.2 ** np.arange(nobs)[:, None],
    }[shape]
    model = BreakUnitRoot if dim == 1 else BreakCointegration
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BreakWarning)
        try:
            res = model(y, **settings).fit(n_sim=19)
        except ValueError as error:
            assert not isinstance(error, np.linalg.LinAlgError)
            return
    tests = res.tests.to_frame()
    assert np.isfinite(tests["statistic"]).all()
    assert (tests["statistic"].drop("mdf_gls", errors="ignore") >= 0).all()
    assert tests["pvalue"].between(0, 1, inclusive="right").all()
    assert "nan" not in text(res) and res.regimes.notna().all(axis=None)

"""`Monitor`: its alarms, and its life as a scheduled job."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import stability_twins as twins
from matplotlib import pyplot
from numpy.testing import assert_allclose

from sm_breaks import BreakWarning, Monitor
from sm_breaks.stability.monitor.null import FilteredMean

DETECTORS = ["cusum", "mosum", "re", "me"]
quiet = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")


def started(endog, exog=None, **settings):
    return Monitor(endog, exog, **{"horizon": 3} | settings).fit(n_sim=499)


def codes(res):
    return [caution.code for caution in res.cautions]


@pytest.mark.parametrize(
    ("settings", "threshold", "alarm"),
    [
        ({}, None, 1904),
        ({"detector": "re"}, None, 1904),
        ({"detector": "mosum", "bandwidth": 0.5}, None, 1906),
        ({"detector": "me"}, None, 1908),
        ({"gamma": 0}, 2.2414, 1907),
        ({"gamma": 0.25}, 2.386, 1905),
    ],
)
def test_the_nile_alarms_when_strucchange_does(settings, threshold, alarm):
    nile = twins.nile()
    monitor = Monitor(nile.loc[:1895], published=True, **settings)
    res = monitor.fit(threshold=threshold, n_sim=threshold and 99).update(nile)
    assert (res.alarm, res.break_dates.tolist()) == (alarm, [1898])
    assert res.path.index[(res.path.abs().max(axis=1) > res.boundary)][0] == alarm


def test_published_estimates_equal_refitted_regressions():
    y, x = twins.regression(1)
    for detector, start in (("re", lambda end: 0), ("me", lambda end: end - 25)):
        res = started(y[:50], x[:50], detector=detector, bandwidth=0.5, published=True)
        runs = [(start(end), end) for end in range(51, 121)]
        slow = twins.estimates(y.to_numpy(), x.to_numpy(), runs, 50)
        assert_allclose(res.update(y, x).path, slow, atol=1e-9)


@pytest.mark.parametrize(("detector", "window"), [("cusum", None), ("mosum", 25)])
def test_the_simulated_statistic_is_the_public_one(detector, window):
    y = twins.regression(2, rho=0.5)[0]
    res = started(y[:50], detector=detector, bandwidth=0.5).update(y)
    sampler = FilteredMean(50, 70, 1, 0.0, window, None if window else 0.25)
    assert_allclose(res.break_test.statistic, sampler.statistic(y.to_numpy()[:, None]))


@quiet
@pytest.mark.parametrize("detector", DETECTORS)
def test_rows_singly_saved_or_in_a_block_give_one_answer(detector):
    y, x = twins.regression(3, 80, rho=0.3)
    y[55:] += 3
    first = step = started(y[:50], x[:50], detector=detector, bandwidth=0.3)
    for t in range(50, 80):
        step = (
            step.update(y.iloc[t], x.iloc[t])
            if t % 2
            else step.update(y[: t + 1], x[: t + 1])
        )
        assert (step.alarm is not None) == (step.break_test.pvalue < 0.05)
        step = pickle.loads(pickle.dumps(step)) if t % 7 == 0 else step
    block = first.update(y, x)
    assert block.alarm == step.alarm > y.index[54]
    assert block.break_dates.tolist() == step.break_dates.tolist() == [y.index[54]]
    pd.testing.assert_frame_equal(block.path, step.path, atol=1e-9)
    assert (first.nobs, first.alarm, len(first.path)) == (50, None, 0)


def test_the_constant_may_be_left_out_of_new_rows():
    y, x = twins.regression(1)
    res = started(y[:50], x[:50])
    assert res.update(y, x[["z", "x"]]).path.equals(res.update(y, x).path)


def test_two_futures_of_one_result_stay_apart():
    y = twins.regression(1)[0]
    start = started(y[:50]).update(y[50:55])
    calm, wild = start.update(y[55:70]), start.update(y[55:70] + 9)
    assert calm.alarm is None and wild.alarm is not None
    assert calm.update(y).path.equals(started(y[:50]).update(y).path)


def test_revised_and_late_rows_are_reported_once_and_not_used():
    y = twins.regression(1)[0]
    res = started(y[:50]).update(y[:70].drop(y.index[60]))
    assert codes(res) == ["gap"]
    revised = y.copy()
    revised.iloc[[10, 55]] += 50
    with pytest.warns(BreakWarning, match="'y' at 1992Q3 has been revised.* 2 other"):
        later = res.update(revised[:80])
    assert later.revisions["label"].tolist() == y.index[[10, 55, 60]].tolist()
    assert later.path.equals(res.update(y[70:80]).path)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        again = pickle.loads(pickle.dumps(later)).update(revised)
    assert "revised" in codes(again) and "revised" in again.conclusion


def test_rows_past_the_horizon_are_refused_by_name():
    y = twins.regression(1)[0]
    res = started(y[:50], horizon=2)
    with pytest.raises(ValueError, match=r"2015Q1 is past the horizon.* up to 2014Q4"):
        res.update(y)
    full = res.update(y[:100])
    assert full.remaining == 0 and "horizon is reached" in full.conclusion
    assert full.update(y[:100]).nobs == 100


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(70),
        pd.Index(np.arange(1900, 1970)),
        pd.date_range("2000-01-01", periods=70, freq="MS", tz="Europe/Paris"),
        pd.bdate_range("2000-01-03", periods=70),
        pd.period_range("2000Q1", periods=70, freq="Q").astype(str),
    ],
)
def test_unlabelled_rows_take_the_next_labels(index):
    y = twins.regression(1, 70)[0].set_axis(index)
    res = started(y.iloc[:50]).update(y.to_numpy()[50:60]).update(y.iloc[60])
    res = pickle.loads(pickle.dumps(res)).update(y.iloc[:65]).update([])
    assert res.index.tolist() == index[:65].tolist() and not res.cautions


@quiet
@pytest.mark.parametrize(
    "formula", ["y ~ y.shift(1) + C(q)", "np.exp(y / 9) ~ center(x)"]
)
def test_a_formula_codes_new_rows_as_it_did_the_history(formula):
    y, x = twins.regression(4, 70)
    data = x.assign(y=y, q=y.index.quarter)
    res = Monitor.from_formula(formula, data[:50], missing="drop").fit(n_sim=99)
    step = pickle.loads(pickle.dumps(res.update(data[50:51]).update(data.iloc[51])))
    step = step.update(data[45:60]).update(data[60:])
    if "center" in formula:
        y, x = np.exp(y / 9), x[["const", "x"]]
    else:
        dummies = pd.get_dummies(data["q"], dtype=float)
        y, x = y[1:], dummies.assign(lag=y.shift(1))[1:]
    plain = Monitor(y[:-20], x[:-20]).fit(n_sim=99).update(y, x)
    assert_allclose(step.path, plain.path, atol=1e-9)
    assert_allclose(res.update(data).path, plain.path, atol=1e-9)
    assert step.revisions.empty


def test_a_formula_that_needs_the_whole_sample_is_refused():
    y, x = twins.regression(1)
    data = x.assign(y=y)
    res = Monitor.from_formula("y ~ I(x - x.mean())", data[:50]).fit(n_sim=99)
    with pytest.raises(ValueError, match="depends on the whole sample"):
        res.update(data)


def test_bad_rows_are_refused():
    y, x = twins.regression(1)
    res, holed = started(y[:50], x[:50]), y.mask(y.index == "2005Q1")
    for arguments, words in [
        ((y,), "pass their values"),
        ((holed, x), "'y' has a missing value at 2005Q1"),
        ((y, x[["const", "x"]]), "no column 'z'"),
        ((y[1:], x[:-1]), "different indexes"),
        ((y.to_timestamp(), x.to_timestamp()), "labels of the same kind"),
        ((y.reset_index(drop=True), x.to_numpy()), "labels of the same kind"),
        ((y.iloc[[60, 60]], x.iloc[[60, 60]]), "repeated"),
    ]:
        with pytest.raises(ValueError, match=words):
            res.update(*arguments)
    assert started(y[:50], x[:50], missing="drop").update(holed, x).nobs == 119
    with pytest.raises(ValueError, match="before the history starts"):
        started(twins.nile().iloc[:25]).update(pd.Series([800.0, 900.0]))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"horizon": 1}, "leaves no new row"),
        ({"horizon": np.inf}, "from 1 to 1000"),
        ({"detector": "ewma"}, "'cusum', 'mosum'"),
        ({"detector": "me", "gamma": 0.2}, "Leave it out"),
        ({"alpha": 1e-4}, "too few"),
    ],
)
def test_bad_settings_are_refused(settings, words):
    with pytest.raises(ValueError, match=words):
        started(twins.nile().iloc[:25], **settings)


def test_an_unstable_history_is_warned_of():
    with pytest.warns(BreakWarning, match="not stable itself.* after 1898"):
        res = started(twins.nile().iloc[:60])
    assert "history is not stable" in res.update([800]).conclusion


@pytest.mark.parametrize("detector", ["cusum", "me"])
def test_units_do_not_matter(detector):
    y, x = twins.regression(1)
    paths = [
        started(a[:50], b[:50], detector=detector).update(a, b).path
        for a, b in [(y, x), (y * 1e12, x * [1, 1e6, 1e-6]), (y + 1e9, x)]
    ]
    assert_allclose(paths[1:], [paths[0]] * 2, atol=1e-4)


def test_an_alarm_is_reported_drawn_and_kept_without_the_data():
    nile = twins.nile()
    res = started(nile.loc[:1895], horizon=4).update(nile)
    text = f"Alarm at {res.alarm}, for a change dated after 1898."
    assert res.conclusion == text and res.to_dict()["alarm"] == str(res.alarm)
    figure = res.plot()
    assert figure.axes[0].get_title("left") == text[:-1]
    pyplot.close(figure)
    alarm = res.alarm
    res.remove_data()
    assert (res.alarm, res.breakpoints.tolist(), res.conclusion) == (alarm, [28], text)
    with pytest.raises(ValueError, match="remove_data"):
        res.update([800])


@quiet
@pytest.mark.slow
def test_false_alarms_are_rare_with_a_trend_and_correlation_and_a_shift_is_caught():
    t, alarms = np.arange(150), []
    for seed in range(120):
        y, x = twins.regression(seed, 150, rho=0.5)
        y, x = y.to_numpy(), np.column_stack([x, t])
        res = started(y[:75], x[:75], horizon=2)
        futures = [res.update(y[75:] + shift, x[75:]) for shift in (0, 4)]
        alarms.append([future.alarm is not None for future in futures])
    size, power = np.mean(alarms, axis=0)
    assert size < 0.11 and power > 0.9

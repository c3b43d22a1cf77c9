"""The four tests as users meet them: input, cautions, summaries and batches."""

import json

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from sm_breaks import (
    MDFGLS,
    BreakKPSS,
    BreakWarning,
    LeeStrazicich,
    ZivotAndrews,
    fit_many,
)

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
each_model = pytest.mark.parametrize(
    "model", [MDFGLS, ZivotAndrews, LeeStrazicich, BreakKPSS]
)

TIME = np.arange(120)
NOISE = np.random.default_rng(0).normal(size=120)
QUARTERS = pd.period_range("1990Q1", periods=120, freq="Q")
STEP = pd.Series(NOISE + 8.0 * (TIME >= 62), QUARTERS)
KINK = np.maximum(TIME - 61.0, 0)


def fit(model, series, **options):
    return model(series, **{"kind": "both", **options}).fit(
        n_sim=199 if model is BreakKPSS or options else None
    )


def codes(res):
    return {caution.code for caution in res.cautions}


@each_model
def test_units_and_trend_change_nothing(model):
    res = fit(model, STEP)
    assert (res.pvalue < 0.05) == (model is not BreakKPSS)
    for other in (STEP * 1e-8, STEP * -1e12, STEP + 1e9, STEP + 3 * TIME, [*STEP]):
        again = fit(model, other)
        assert_allclose(again.statistic, res.statistic, rtol=1e-5)
        assert (again.breakpoints, again.lags) == (res.breakpoints, res.lags)


@each_model
def test_a_huge_step_is_dated_in_the_old_regime(model):
    series = STEP + 100 * (TIME >= 62)
    res = fit(model, series, lags=0)
    assert res.break_dates.tolist() == [pd.Period("2005Q2")]
    assert (res.pvalue <= 0.005) == (model is not BreakKPSS)
    assert np.std(series - res.trend) < 1.1


@each_model
@pytest.mark.parametrize("series", [1.0 * (TIME >= 62), KINK])
def test_an_exact_fit_gets_its_date_and_no_verdict(model, series):
    with pytest.warns(BreakWarning, match="fits exactly"):
        res = fit(model, series)
    assert res.breakpoints.tolist() == [62]
    assert "no test applies" in res.conclusion
    assert res.pvalue > 0.9
    json.dumps(res.to_dict(), allow_nan=False)


@each_model
def test_a_peg_is_named(model):
    res = fit(model, STEP.where(TIME >= 62, 0.0))
    assert "pegged" in codes(res)
    assert "constant for a long spell" in res.conclusion
    assert np.isfinite(res.statistic)


def test_known_dates_can_be_given_three_ways():
    found = [
        ZivotAndrews(STEP, lags=1, **known).fit(n_sim=99)
        for known in (
            {"break_dates": "2005-05-15"},
            {"breakpoints": [62]},
            {"starts": ["2005Q3"]},
        )
    ]
    assert {(res.headline, res.statistic) for res in found} == {
        ("perron", found[0].statistic)
    }
    assert ZivotAndrews(STEP[:60], n_breaks=2).fit().headline == "lumsdaine_papell"


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        (STEP, {"kind": "level"}, "one of 'slope', 'both'"),
        (STEP, {"ic": "sic"}, "one of 'maic'"),
        (STEP, {"lag": 2}, "no option 'lag'"),
        (STEP, {"lags": 2, "max_lags": 4}, "not both"),
        (STEP, {"lags": 56}, "lags must be at most 55"),
        (STEP, {"max_lags": -1}, "whole number"),
        (STEP, {"n_breaks": 4}, "at most 3"),
        (STEP, {"breakpoints": [20, 40, 60, 80]}, "at most 3"),
        (STEP, {"n_breaks": 2, "breakpoints": [20]}, "Leave n_breaks out"),
        (STEP, {"n_breaks": 2, "trim": 0.4}, "trim of at most 40"),
        (STEP, {"trim": 0.01}, "trim=2"),
        (STEP, {"break_dates": "2030Q1"}, "run from 1990Q2"),
        (STEP[:14], {}, "at least 15"),
        (TIME * 0.1, {}, "straight line"),
        (STEP.mask(TIME == 9), {}, "missing value at 1992Q2"),
        (STEP.mask(TIME == 9), {"missing": "drop"}, "1992Q2"),
    ],
)
def test_bad_input_is_refused_by_name(series, options, message):
    with pytest.raises(ValueError, match=message):
        MDFGLS(series, **options)


@each_model
def test_the_shortest_sample_and_the_most_lags_work(model):
    for options in ({"n_breaks": 3}, {"lags": 3}, {"breakpoints": [2, 4]}):
        res = model(NOISE[:15], kind="both", **options).fit(n_sim=19)
        assert np.isfinite(res.statistic)
        assert "short_sample" in codes(res)


def test_too_long_a_search_is_refused():
    with pytest.raises(ValueError, match="fewer breaks"):
        MDFGLS(np.tile(NOISE, 50), n_breaks=3).fit()


def test_a_rejection_that_a_changed_drift_explains_is_doubted():
    series = NOISE.cumsum() + 5 * KINK
    with pytest.warns(BreakWarning, match="MDF-GLS"):
        res = ZivotAndrews(series).fit()
    assert res.pvalue < 0.05 < MDFGLS(series).fit().pvalue
    assert "but the more reliable MDF-GLS" in res.conclusion
    assert "unconfirmed" not in codes(ZivotAndrews(STEP).fit())


def test_a_rejection_that_rests_on_a_dip_is_doubted():
    series = pd.Series(NOISE.cumsum() - 40 * (TIME == 90), QUARTERS)
    with pytest.warns(BreakWarning, match="spikes at 2012Q3"):
        res = ZivotAndrews(series, lags=0).fit(n_sim=199)
    assert res.pvalue < 0.05
    assert "removal of spikes" in res.conclusion


@pytest.mark.parametrize("model", [MDFGLS, BreakKPSS])
def test_seasons_are_named(model):
    walk = pd.Series(NOISE.cumsum(), QUARTERS)
    res = fit(model, walk + 20 * (TIME % 4 == 0), lags=0)
    (caution,) = (c for c in res.cautions if c.code == "seasonal")
    assert "period 4" in caution.text
    assert caution.undermines
    assert "seasonal" not in codes(fit(model, walk, lags=0))


def test_a_changing_variance_is_named():
    assert "changing_variance" in codes(
        fit(MDFGLS, NOISE * (1 + 4 * (TIME < 60)), lags=0)
    )
    assert "changing_variance" not in codes(fit(MDFGLS, NOISE, lags=0))


def test_kpss_doubts_both_verdicts_on_persistent_series():
    rng, seen = np.random.default_rng(1), set()
    for _ in range(12):
        series = lfilter([1], [1, -0.9], rng.normal(size=100))
        res = BreakKPSS(series, breakpoints=50).fit(n_sim=99)
        seen |= {(code, res.pvalue <= 0.05) for code in codes(res)}
        if "serial_correlation" in codes(res):
            assert res.tests["kpss_ar1"].pvalue > 0.05
    assert seen == {("serial_correlation", True), ("low_power", False)}


def test_notes_on_the_start_the_edge_and_the_lags():
    noise = lfilter([1], [1, -0.9], NOISE + 25 * (TIME == 0))
    assert "initial_value" in codes(MDFGLS(noise, n_breaks=0, lags=0).fit(n_sim=99))
    assert "edge" in codes(fit(ZivotAndrews, NOISE + 9 * (TIME >= 18), lags=0))
    assert "early_break" in codes(fit(ZivotAndrews, STEP, breakpoints=4, lags=6))
    smooth = lfilter([1], [1, -0.5, -0.4], NOISE).cumsum()
    assert "max_lags" in codes(fit(MDFGLS, smooth, max_lags=1))


@pytest.mark.parametrize("model", [MDFGLS, BreakKPSS])
def test_the_plot_has_two_panels(model):
    figure = fit(model, STEP).plot(alpha=0.2)
    assert [axes.has_data() for axes in figure.axes] == [True, True]
    pyplot.close(figure)


def test_fit_many_agrees_with_fit():
    frame = pd.DataFrame({"step": STEP, "walk": NOISE.cumsum()}, QUARTERS)
    table = fit_many(frame, MDFGLS, kind="both")
    assert table["significant"].tolist() == [True, False]
    assert table.loc["walk", "conclusion"] == fit(MDFGLS, frame["walk"]).conclusion


def test_white_noise_that_the_lags_hide_is_pointed_out():
    with pytest.warns(BreakWarning, match="quickly"):
        res = MDFGLS(NOISE + KINK).fit()
    assert res.pvalue > 0.05
    assert res.conclusion.endswith("but the series returns to its trend quickly.")
    assert "quick_reversion" not in codes(MDFGLS(NOISE.cumsum()).fit())

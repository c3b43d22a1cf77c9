"""Known events, gaps and weights in a broken trend."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from sm_breaks import BreakWarning, BrokenTrend
from tests.noise import noise_twins as twins

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
T = np.arange(120)
MONTHS = pd.period_range("1975-01", periods=120, freq="M")
FAST = {"n_sim": 19}


def series(seed, root=0.0, level=-4.0, slope=0.0):
    noise = lfilter([1], [1, -root], np.random.default_rng(seed).normal(size=120))
    return pd.Series(noise + (T >= 97) * (level + slope * (T - 96)), MONTHS, name="y")


def test_starts_is_the_period_after_the_break_date():
    by_start = BrokenTrend(series(0), starts=["1983-02"])
    assert (
        by_start.breakpoints
        == BrokenTrend(series(0), break_dates="1983-01").breakpoints
        == [97]
    )


def test_a_date_that_is_one_period_late_is_pointed_out():
    y = series(0, root=1, level=-9)
    with pytest.warns(BreakWarning, match="starts in 1983-02 fits far better"):
        late = BrokenTrend(y, kind="level", break_dates="1983-02").fit(noise="robust")
    assert "neighbouring date" in late.conclusion
    assert (
        not BrokenTrend(y, kind="level", starts="1983-02").fit(noise="robust").cautions
    )


def test_the_effect_is_the_change_in_the_trend():
    results = BrokenTrend(series(1, slope=0.2), starts="1983-02").fit(noise="robust")
    effect = results.effect(0.1)
    assert effect.index.equals(MONTHS[97:])
    assert_allclose(effect["observed"] - effect["counterfactual"], effect["effect"])
    test = results.t_test("level_1 + 23 * slope_1")
    expected = [test.effect.item(), *test.conf_int(0.1)[0]]
    assert_allclose(effect[["effect", "lower", "upper"]].iloc[-1], expected)
    changes = results.changes.loc[1]
    assert_allclose(changes["change"], results.params[["level_1", "slope_1"]])
    assert_allclose(changes["std_err"], results.bse[["level_1", "slope_1"]])
    assert changes.loc["level", "before"] == pytest.approx(
        results.fittedvalues.iloc[96]
    )
    labels = results.plot(which="effect").axes[0].get_legend_handles_labels()[1]
    assert "Without the break" in labels and "a year" in results.conclusion


def test_effects_in_logs_are_told_in_per_cent():
    frame = np.exp(5 + 0.05 * series(2)).to_frame()
    model = BrokenTrend.from_formula(
        "np.log(y) ~ 1", frame, kind="level", starts="1983-02"
    )
    results = model.fit(noise="robust")
    shift, rows = results.params["level_1"], results.summary().as_csv()
    assert f"{100 * np.expm1(shift):.1f}%" in rows.split("Cumulative, in per cent")[1]
    lost = frame["y"].iloc[97:].sum() * (1 - np.exp(-shift))
    assert float(rows.split("in levels")[1].split(",")[1]) == pytest.approx(
        lost, rel=1e-3
    )


def test_without_a_break_there_is_no_effect():
    with pytest.raises(ValueError, match="starts="):
        BrokenTrend(series(0), n_breaks=0).fit().effect()


def test_declaring_the_noise_stationary_finds_a_drop_in_a_short_sample():
    rng, t = np.random.default_rng(3), np.arange(24)
    size, power = (
        np.mean(
            [
                BrokenTrend(
                    rng.normal(size=24) - drop * (t >= 12), kind="level", breakpoints=12
                )
                .fit(noise="stationary")
                .break_test.pvalue
                <= 0.05
                for _ in range(50)
            ]
        )
        for drop in (0, 3)
    )
    assert size <= 0.1 and power >= 0.7


@pytest.mark.parametrize("root", [0.0, 0.6, 1.0])
@pytest.mark.parametrize("absent", [np.arange(40, 52), np.arange(5, 120, 10)])
def test_gaps_give_the_exact_gls_on_the_rows_present(root, absent):
    y = series(5, root, level=-12)
    results = BrokenTrend(y.drop(y.index[absent]), starts="1983-02").fit()
    rows = np.delete(T, absent)
    design = np.column_stack([T**0, T + 1, T >= 97, np.maximum(T - 96, 0)])[rows]
    sigma = twins.covariance(results.rho, 0, 0, np.ones(120))[np.ix_(rows, rows)]
    assert_allclose(
        results.params, twins.gls(y.to_numpy()[rows], design, sigma)[0], 1e-6
    )
    same = BrokenTrend(
        y.mask(np.isin(T, absent)), starts="1983-02", missing="drop"
    ).fit()
    assert same.params.equals(results.params)


def test_a_break_beyond_a_gap_is_dated_and_forecast_in_real_time():
    y = (series(5, level=8) + 0.5 * T).drop(MONTHS[20:45])
    results = pickle.loads(pickle.dumps(BrokenTrend(y, kind="level").fit()))
    assert (
        str(results.break_dates[0]) == "1983-01" and "1983-01" in results.conf_set()[0]
    )
    assert results.params["trend"] == pytest.approx(0.5, abs=0.02)
    assert results.forecast(1)["1985-01"] == pytest.approx(68, abs=1)
    with pytest.raises(ValueError, match="noise='auto'"):
        BrokenTrend(y).fit(noise="classical")


def test_weighted_fits_equal_wls():
    weights = np.random.default_rng(6).uniform(0.2, 5, 120)
    y = series(6, level=0) / np.sqrt(weights) - 5 * (T >= 70)
    results = BrokenTrend(y, weights=weights).fit()
    design = np.column_stack([T**0, T + 1, T >= 70, np.maximum(T - 69, 0)])
    wls = sm.WLS(y, design, weights).fit()
    assert results.breakpoints == [70] and results.break_test.pvalue < 0.05
    assert_allclose(results.params, wls.params)
    # By default the errors also allow for a level that wanders.
    assert (results.bse.to_numpy() > wls.bse).all()
    stationary = BrokenTrend(y, weights=weights).fit(noise="stationary")
    assert_allclose(stationary.bse, wls.bse, rtol=0.25)
    assert (
        BrokenTrend(y, weights=np.ones(120))
        .fit()
        .params.equals(BrokenTrend(y).fit().params)
    )


def test_robust_forecasts_are_the_conditional_means_of_the_noise():
    rng = np.random.default_rng(7)
    y = 0.6 * rng.normal(size=200).cumsum() + rng.normal(size=200)
    results = BrokenTrend(y, n_breaks=0).fit(noise="robust")
    model = results._analysis.errors.model
    assert model.theta[0] < 0
    sigma = twins.covariance(model.rho[0], model.phi[0], model.theta[0], np.ones(204))
    noise = sigma[200:, :200] @ np.linalg.solve(sigma[:200, :200], results.resid)
    trend = results.params["const"] + results.params["trend"] * np.arange(201, 205)
    assert_allclose(results.forecast(4), trend + noise, 1e-6)


def test_predict_takes_a_frame_as_ols_does():
    frame = series(8).to_frame().assign(x=np.cos(T))
    results = BrokenTrend.from_formula("y ~ x", frame).fit()
    assert_allclose(results.predict(frame.iloc[::-1]), results.fittedvalues[::-1])
    future = pd.DataFrame({"x": [1.0, 2.0]}, MONTHS[-2:] + 2)
    assert results.predict(future).equals(results.forecast(2, future))


def test_a_step_between_two_single_years_cannot_be_told_from_the_seasons():
    y, settings = series(0), {"kind": "level", "starts": "1983-02", "seasons": 12}
    short = BrokenTrend(y["1982-02":"1984-01"], **settings).fit(**FAST)
    assert "cannot be told from the trend and the seasons" in short.conclusion
    longer = BrokenTrend(y["1981-02":], **settings).fit(**FAST)
    assert [c.code for c in longer.cautions if "season" in c.code] == ["seasonal"]
    assert "Exp-W" not in str(longer.summary())


def test_a_slope_in_logarithms_is_told_as_annual_growth():
    y = (series(0, level=0.0, slope=1.0) / 100).rename("log(y)")
    res = BrokenTrend(y, kind="slope", starts="1983-02").fit(n_sim=99)
    points = 1200 * res.params["slope_1"]
    assert f"({points:.3g} percentage points of annual growth)" in res.conclusion


def test_the_levels_of_a_trend_under_a_unit_root_carry_a_note():
    for root in (0.0, 1.0):
        res = BrokenTrend(series(0, root), starts="1983-02").fit(**FAST)
        assert ("Read the change" in " ".join(res.to_dict()["notes"])) == (root == 1)

"""The default fit in the noise of real series: seasons, spikes, tails and variance."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st

from sm_breaks import BreakWarning, BrokenTrend, fit_many
from sm_breaks.simulation.settings import Simulation
from sm_breaks.trend import exp_lr_null
from validation.trend_designs import sample

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
T = np.arange(120)
MONTHS = pd.period_range("2000-01", periods=120, freq="M")
NILE = sm.datasets.nile.load_pandas().data.set_index("year")["volume"]


def shocks(seed, nobs=120):
    return np.random.default_rng(seed).normal(size=nobs)


def codes(results):
    return {caution.code for caution in results.cautions}


def test_the_nile_keeps_its_published_headline_and_is_a_change_of_level():
    results = BrokenTrend(NILE).fit()
    assert results.headline == "exp_wald" and results.cautions == ()
    assert results.break_test.statistic == pytest.approx(9.074558, abs=1e-6)
    assert results.tests["exp_lr"].pvalue < 0.05
    assert results.kinds["weight"].sum() == pytest.approx(1)
    assert results.kinds.loc["level", "date"] == 1898
    chosen = BrokenTrend(NILE, kind="auto").fit()
    assert chosen.kind == "level" and chosen.break_test == results.break_test
    assert chosen.params.equals(BrokenTrend(NILE, kind="level").fit().params)


@pytest.mark.parametrize(
    ("kind", "level", "slope"), [("level", 8, 0), ("slope", 0, 1.5), ("both", 8, 1.5)]
)
def test_the_kind_of_a_clear_break_is_recognised(kind, level, slope):
    y = shocks(1).cumsum() + (T >= 60) * (level + slope * (T - 59))
    assert BrokenTrend(y, kind="auto").fit().kind == kind


def test_seasons_are_found_estimated_and_forecast():
    pattern = np.array([0, 3, -2, 5, 1, -4, 2, 0, -3, 4, -1, -5.0])
    y = pd.Series(0.3 * shocks(2) + pattern[T % 12] + 3.0 * (T >= 70), MONTHS)
    results = BrokenTrend(y, kind="level").fit()
    assert results.seasons == 12 and results.breakpoints == [70]
    assert list(results.params.index[:4]) == ["const", "trend", "level_1", "season_2"]
    assert results.params.filter(like="season").to_numpy() == pytest.approx(
        pattern[1:], abs=0.4
    )
    assert results.forecast(12).to_numpy() == pytest.approx(pattern + 3, abs=0.4)
    assert results.tests["exp_wald"].source.startswith("table")
    assert BrokenTrend(y, seasons=0).fit().seasons == 0
    assert BrokenTrend(y.to_numpy(), seasons=12).fit().seasons == 12


def test_seasons_add_nothing_that_the_regressors_cover():
    frame = pd.DataFrame(
        {"month": MONTHS.month, "y": shocks(3) + 4 * np.cos(T * np.pi / 6)}, MONTHS
    )
    results = BrokenTrend.from_formula("y ~ C(month)", frame, seasons=12).fit()
    assert len(results.params) == 15 and results.params.filter(like="season").empty


@pytest.mark.parametrize("dip", [(20,), (20, 6), (8, 20, 9, 6), (10, 10, 10)])
def test_a_dip_is_named_and_changes_nothing_else(dip):
    y = shocks(4).cumsum() + 1.5 * np.maximum(T - 39, 0)
    rows = list(range(80, 80 + len(dip)))
    dipped = y.copy()
    dipped[rows] -= dip
    results = BrokenTrend(dipped, kind="slope").fit()
    assert set(rows) <= set(results.outliers) and len(results.outliers) <= len(rows) + 3
    assert results.headline == "exp_lr" and "outlier" in codes(results)
    clean = BrokenTrend(y, kind="slope").fit(noise="robust", outliers=results.outliers)
    assert results.break_test.statistic == pytest.approx(clean.break_test.statistic)
    assert results.params.iloc[:3].to_numpy() == pytest.approx(clean.params.iloc[:3])
    assert BrokenTrend(dipped).fit(outliers=None).outliers.empty
    assert "Spike, left out" in results.plot().axes[0].get_legend_handles_labels()[1]


def test_a_step_that_lasts_is_no_spike():
    results = BrokenTrend(shocks(5).cumsum() - 15 * (T >= 70)).fit()
    assert results.outliers.empty and results.breakpoints == [70]
    assert results.break_test.pvalue < 0.01


def test_naming_a_method_asks_for_the_published_procedure():
    y = shocks(6).cumsum() - 20 * (T == 60)
    for options in ({"method": "hybrid"}, {"pvalue": "table"}, {"noise": "classical"}):
        results = BrokenTrend(y).fit(**options)
        assert (
            list(results.tests) == ["exp_wald", "t_lambda"] and results.outliers.empty
        )
        assert results.break_test.pvalue < 0.05
    default = BrokenTrend(y).fit(method="hybrid", noise="auto")
    assert default.break_test.pvalue > 0.05
    assert default.tests["exp_wald"] == results.break_test


@settings(max_examples=8)
@given(st.integers(0, 999), st.sampled_from([1e-8, -1, 1e12]), st.floats(-50, 50))
def test_exp_lr_ignores_units_and_any_straight_line(seed, scale, slope):
    y = sample(np.random.default_rng(seed), 80, "walk, t(3)")
    one, other = (BrokenTrend(v).fit() for v in (y, scale * (y + 1e4 + slope * T[:80])))
    assert other.tests["exp_lr"].statistic == pytest.approx(
        one.tests["exp_lr"].statistic, abs=1e-5
    )
    assert other.outliers.equals(one.outliers)


@pytest.mark.parametrize(
    ("y", "code", "words"),
    [
        (shocks(0, 100) + 5 * (T[:100] >= 95), "moved_end", "not searched"),
        (0.1 * shocks(0, 24) + (T[:24] // 6 % 2), "short_sample", "too short"),
        (shocks(0) + 0.01 * T**2, "curved_trend", "curves rather than breaks"),
    ],
)
def test_the_first_sentence_and_the_title_carry_the_doubt(y, code, words):
    with pytest.warns(BreakWarning):
        results = BrokenTrend(y).fit()
    assert code in codes(results) and words in results.conclusion
    assert words.split()[-1] in results.plot().axes[0].get_title("left")
    assert code in fit_many(pd.DataFrame({"y": y}))["cautions"].item()


def test_a_wandering_level_is_named_where_it_fools_the_published_test():
    rng = np.random.default_rng(7)
    fits = [
        BrokenTrend(sample(rng, 100, "differences MA(-0.8)")).fit() for _ in range(12)
    ]
    fooled = [
        f for f in fits if f.tests["exp_wald"].pvalue <= 0.05 < f.tests["exp_lr"].pvalue
    ]
    assert len(fooled) >= 3 and all("wanders" in f.conclusion for f in fooled)


def test_the_plotted_trend_runs_through_a_random_walk():
    y = shocks(8).cumsum()
    lines = BrokenTrend(y).fit().plot().axes[0].lines
    trend = np.concatenate([line.get_ydata() for line in lines[1:3]])
    assert np.mean(y - trend) == pytest.approx(0, abs=1e-9)


def test_a_forecast_that_extends_a_rejected_break_warns():
    results = BrokenTrend(shocks(9)).fit()
    with pytest.warns(BreakWarning, match="n_breaks='sequential'"):
        results.forecast(3)


@pytest.mark.parametrize("noise", ["auto", "classical"])
def test_the_likelihood_never_falls_when_a_break_is_added(noise):
    for seed in (7, 9, 14, 20, 5):  # in the first four, a rho for each fit lowers it
        y = sample(np.random.default_rng(seed), 80, "AR(0.8)")
        none, one = (BrokenTrend(y, n_breaks=n).fit(noise=noise) for n in (0, 1))
        assert one.llf >= none.llf
    exact = sm.tsa.ARIMA(y, order=(1, 0, 0), trend="ct").fit().llf
    assert exact - 0.5 < none.llf < exact + 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("errors", "most"),
    [
        ("walk, t(3)", 0.08),
        ("walk, dip", 0.1),
        ("fixed seasons", 0.08),
        ("differences MA(-0.5)", 0.15),
    ],
)
def test_size_and_power(errors, most):
    rng, draws = np.random.default_rng(10), 100
    size, power = (
        np.mean(
            [
                BrokenTrend(sample(rng, 100, errors, slope=slope))
                .fit()
                .break_test.pvalue
                <= 0.05
                for _ in range(n)
            ]
        )
        for slope, n in ((0, draws), (1.2, 20))
    )
    assert size <= most + 2 * np.sqrt(most * (1 - most) / draws) and power >= 0.85


@pytest.mark.slow
@pytest.mark.parametrize("case", [{"trim": 0.2}, {"known": (14,)}])
def test_the_table_agrees_with_fresh_draws(case):
    table, fresh = (
        exp_lr_null.distribution("both", 35, False, Simulation(n_sim, 1), **case)
        for n_sim in (None, 300)
    )
    assert fresh.cdf(table.ppf([0.25, 0.5, 0.9])) == pytest.approx(
        [0.25, 0.5, 0.9], abs=0.08
    )


@pytest.mark.parametrize("rests", ["under a peg", "between changes"])
def test_rows_that_stand_still_are_no_evidence(rests):
    time, shocks = np.arange(120), np.random.default_rng(0).normal(size=(40, 120))
    steps = shocks * (time >= 62) if rests == "under a peg" else np.round(0.35 * shocks)
    fits = [BrokenTrend(y).fit() for y in steps.cumsum(axis=1)]
    assert np.mean([fit.break_test.pvalue <= 0.05 for fit in fits]) <= 0.05
    assert "no movement in" in " ".join(str(fits[0].summary()).split())
    rising = (steps + (time >= 62)).cumsum(axis=1)[:10]
    assert sum(BrokenTrend(y).fit().break_test.pvalue <= 0.05 for y in rising) >= 8

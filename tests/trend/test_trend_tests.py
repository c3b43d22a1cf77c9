"""Exp-W, the known-date Wald and t_lambda, against plain calculations."""

import numpy as np
import pytest
import statsmodels.api as sm
import trend_twins as twins
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.special import logsumexp

from sm_breaks import BrokenTrend, distributions
from sm_breaks.numerics.terms import stable_rows
from sm_breaks.simulation import store
from sm_breaks.trend import null
from sm_breaks.trend.perron_yabu import WaldSetting, unit_root_cutoffs
from sm_breaks.trend.t_lambda import t_lambda

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
KINDS = ["level", "slope", "both"]
# Between them these reach every branch: one lag or several, root below one or at it.
NOISES = [[1], [1, -0.5], [1, -1], [1, -1.6, 0.6], [1, 0.2, 0.5], [1, -1, 0.5, -0.5]]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("ic", ["bic", "aic"])
def test_wald_equals_the_steps_done_one_by_one(kind, noise, ic):
    y = lfilter([1], noise, np.random.default_rng(3).normal(size=90))
    dates = np.arange(10, 80, 9)[:, None]
    cutoffs = unit_root_cutoffs(kind, dates, 90)
    expected = [
        twins.perron_yabu_wald(y, b, kind, 6, cutoff, ic)
        for b, cutoff in zip(dates[:, 0], cutoffs, strict=True)
    ]
    found = WaldSetting(kind, 6, ic).wald(y[None], stable_rows(90), dates)[0]
    np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-9)


def test_exp_wald_averages_over_the_candidates():
    y = np.random.default_rng(0).normal(size=60).cumsum()
    dates = np.arange(12, 52)
    cutoffs = unit_root_cutoffs("both", dates[:, None], 60)
    walds = [
        twins.perron_yabu_wald(y, b, "both", 10, c)
        for b, c in zip(dates, cutoffs, strict=True)
    ]
    expected = logsumexp(np.array(walds) / 2) - np.log(60)
    assert BrokenTrend(y).fit().break_test.statistic == pytest.approx(expected)


def test_wald_at_two_known_dates_is_a_gls_wald_statistic():
    rng = np.random.default_rng(1)
    y, x = rng.normal(size=150).cumsum(), rng.normal(size=(150, 1))
    results = BrokenTrend(y, x, breakpoints=[50, 100]).fit(
        max_lags=0, pvalue="asymptotic"
    )
    design = twins.filtered(twins.design(150, [50, 100], "both", x), 1)
    full, none = (twins.ssr(twins.filtered(y, 1), design[:, :k]) for k in (7, 3))
    assert results.tests["wald"].statistic == pytest.approx(150 * (none - full) / full)
    assert results.tests["wald"].critical_values[0.05] == pytest.approx(
        9.4877, abs=1e-4
    )


def test_the_nile_and_us_gdp_match_the_authors_program():
    nile = sm.datasets.nile.load_pandas().data.set_index("year")["volume"]
    results = BrokenTrend(nile).fit()
    assert list(results.break_dates) == [1898]
    assert results.break_test.statistic == pytest.approx(9.074558, abs=1e-6)
    macro = sm.datasets.macrodata.load_pandas().data
    quarters = [
        f"{y:.0f}Q{q:.0f}" for y, q in zip(macro.year, macro.quarter, strict=True)
    ]
    model = BrokenTrend(np.log(macro.realgdp).set_axis(quarters), kind="slope")
    assert list(model.fit().break_dates) == ["1968Q2"]
    assert list(model.fit(method="levels").break_dates) == ["1967Q3"]
    assert model.fit().break_test.statistic == pytest.approx(0.587375, abs=1e-6)


def largest_ratio(y, designs, lags):
    ratios = []
    for x in designs:
        coefficients, e = twins.least_squares(y, x)
        products = [(1 - j / (lags + 1)) * e[j:] @ e[:-j] for j in range(1, lags + 1)]
        variance = (e @ e + 2 * sum(products)) / len(y)
        ratio = coefficients[-1] / np.sqrt(variance * np.linalg.inv(x.T @ x)[-1, -1])
        ratios.append((abs(ratio), np.sum(e.cumsum() ** 2) / len(y) ** 2 / variance))
    return max(ratios)


@given(
    st.integers(0, 10**6), st.sampled_from(["slope", "both"]), st.sampled_from(NOISES)
)
def test_t_lambda_equals_a_loop_over_dates(seed, kind, noise):
    rng = np.random.default_rng(seed)
    y, x = lfilter([1], noise, rng.normal(size=50)), rng.normal(size=(50, 1))
    designs = [twins.design(50, [b], kind, x) for b in range(5, 46)]
    t0, s0 = largest_ratio(y, designs, 3)
    t1, s1 = largest_ratio(np.diff(y), [np.diff(d[:, 1:], axis=0) for d in designs], 3)
    weight = np.exp(-((500 * s0 * s1) ** 2))
    expected = weight * t0 + {"slope": 0.853, "both": 1.052}[kind] * (1 - weight) * t1
    assert t_lambda(y[None], stable_rows(50, x), kind, [0.1]).item() == pytest.approx(
        expected
    )


def test_the_limit_matches_perron_and_yabus_five_percent_point():
    assert distributions.perron_yabu("both").ppf(0.95) == pytest.approx(3.12, abs=0.12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "trim", "nobs"),
    [("level", 0.1, 70), ("slope", 0.25, 110), ("both", 0.15, None)],
)
def test_a_table_agrees_with_a_fresh_simulation(kind, trim, nobs):
    fresh = distributions.perron_yabu(kind, trim, nobs, n_sim=4000, rng=5)
    table = distributions.perron_yabu(kind, trim, nobs)
    assert "simulation" in fresh.source and "table" in table.source
    tails = np.array([0.5, 0.1, 0.05])
    np.testing.assert_allclose(
        fresh.sf(table.ppf(1 - tails)), tails, atol=0.008, rtol=0.08
    )


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        ({"trim": 0.12}, {}),
        ({}, {"max_lags": 2}),
        ({}, {"ic": "aic"}),
        ({"exog": np.eye(24, 3)}, {}),
    ],
)
def test_a_case_outside_the_tables_is_simulated(settings, options):
    y = np.random.default_rng(0).normal(size=24)
    assert "simulation" in BrokenTrend(y, **settings).fit(**options).break_test.source


def test_long_samples_use_the_limit_and_say_so():
    y = np.random.default_rng(0).normal(size=2500)
    results = BrokenTrend(y).fit()
    assert "limit on 2,500 steps" in results.break_test.source
    assert "T = 2000" in results.tests["t_lambda"].source


def test_one_large_shock_in_a_random_walk_fools_the_table_but_not_the_bootstrap():
    shocks = np.random.default_rng(2).normal(size=120)
    shocks[70] = 7
    model = BrokenTrend(shocks.cumsum())
    assert model.fit().break_test.pvalue < 0.05
    assert "one_shock" in [c.code for c in model.fit(noise="classical").cautions]
    assert model.fit(pvalue="bootstrap", n_sim=199).break_test.pvalue > 0.1


def test_the_bootstrap_keeps_a_clear_break_in_stationary_noise():
    y = np.random.default_rng(2).normal(size=120) + 6 * (np.arange(120) >= 50)
    test = BrokenTrend(y).fit(pvalue="bootstrap", n_sim=199).break_test
    assert test.pvalue_is_bound and test.pvalue == pytest.approx(1 / 200)


def test_a_random_walk_observed_with_noise_is_flagged():
    rng, flagged = np.random.default_rng(4), []
    while len(flagged) < 10:
        y = lfilter([1, -0.5], [1, -1], rng.normal(size=100))
        results = BrokenTrend(y).fit(noise="classical")
        if results.break_test.pvalue < 0.05:
            flagged.append(
                "observed with noise" in " ".join(results.to_dict()["notes"])
            )
    assert sum(flagged) >= 8


@pytest.mark.parametrize("root", [0, 1])
def test_the_sequence_stops_at_the_true_number_and_reports_each_step(root):
    t = np.arange(1, 201)
    noise = lfilter([1], [1, -root], np.random.default_rng(0).normal(size=200))
    y = noise + 2 * np.maximum(t - 70, 0) - 4 * np.maximum(t - 140, 0)
    results = BrokenTrend(y, kind="slope", n_breaks="sequential").fit()
    np.testing.assert_allclose(results.breakpoints, [70, 140], atol=2)
    assert list(results.tests) == [
        "exp_wald",
        "exp_lr",
        "t_lambda",
        "exp_wald(2|1)",
        "exp_wald(3|2)",
    ]
    assert "Exp-W (2 vs 3)" in str(results.summary())
    none = BrokenTrend(noise, kind="slope", n_breaks="sequential").fit()
    assert none.n_breaks == 0 and none.conf_set() == () and len(none.regimes) == 1


def test_one_more_break_multiplies_the_regimes_own_distributions():
    y = np.random.default_rng(7).normal(size=160) + 9 * (np.arange(160) >= 60)
    test = BrokenTrend(y, n_breaks=2).fit(noise="classical").tests["exp_wald(2|1)"]
    fits = (BrokenTrend(part).fit(noise="classical") for part in (y[:60], y[60:]))
    parts = [fit.break_test.statistic for fit in fits]
    cdfs = [
        distributions.perron_yabu("both", nobs=n).cdf(max(parts)) for n in (60, 100)
    ]
    assert test.statistic == pytest.approx(max(parts))
    assert test.pvalue == pytest.approx(1 - np.prod(cdfs), abs=1e-3)


def published(rows):
    return [BrokenTrend(y).fit(noise="classical").break_test for y in rows]


@pytest.mark.slow
@pytest.mark.parametrize("root", [0, 0.9, 1])
def test_exp_wald_holds_its_level_and_finds_a_kink(root):
    series = lfilter([1], [1, -root], np.random.default_rng(8).normal(size=(1500, 100)))
    kink = np.maximum(np.arange(100) - 49, 0)
    assert np.mean([test.pvalue <= 0.05 for test in published(series)]) <= 0.07
    assert np.mean([t.pvalue <= 0.05 for t in published(series[:100] + kink)]) >= 0.8


def test_two_breaks_that_offset_each_other_are_found():
    y = np.random.default_rng(0).normal(size=200) + 3 * np.clip(
        np.arange(1, 201), 66, 133
    )
    model = BrokenTrend(y, kind="slope", n_breaks="sequential")
    assert model.fit().breakpoints.tolist() == [66, 133]
    results = model.fit(noise="classical")
    assert results.break_test.pvalue > 0.05
    assert results.breakpoints.tolist() == [66, 133]
    assert "broke at least twice" in str(results.summary())


@pytest.mark.slow
def test_persistent_stationary_noise_in_a_long_sample_holds_the_level():
    shocks = np.random.default_rng(9).normal(size=(800, 600))
    series = lfilter([1], [1, -0.9], shocks)[:, 100:]
    tests = published(series)
    assert "persistent noise" in tests[0].source
    assert np.mean([test.pvalue <= 0.05 for test in tests]) <= 0.07
    broken = published(series[:40] + 0.3 * np.maximum(np.arange(500) - 249, 0))
    assert np.mean([test.pvalue <= 0.05 for test in broken]) >= 0.8


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "statistic", "noise", "nobs"),
    [
        ("t_lambda", "t_lambda", "stationary", 100),
        ("t_lambda", "t_lambda", "integrated", 100),
        ("exp_wald_persistent", "exp_wald", "persistent", 150),
    ],
)
def test_the_other_tables_agree_with_fresh_draws(table, statistic, noise, nobs):
    case = null.Case(statistic, null.default_setting("both", nobs), nobs, (0.15,))
    fresh = null._Gaussian(case, noise)(np.random.default_rng(11), 3000)[:, 0]
    tails = np.array([0.5, 0.1, 0.05])
    points = store.table(table)[f"both {noise} trim=0.15 T={nobs}"].ppf(1 - tails)
    errors = np.sqrt(tails * (1 - tails) / len(fresh))
    assert np.all(np.abs((fresh[:, None] > points).mean(axis=0) - tails) < 3.5 * errors)

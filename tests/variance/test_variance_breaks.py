"""`VarianceBreaks`: peers' figures, slow twins, inference, inputs and the command."""

import json
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sm_breaks import BreakWarning, VarianceBreaks, fit_many
from sm_breaks.cli import main
from sm_breaks.simulation.settings import Simulation
from sm_breaks.variance import null, squares, wide_window
from validation.variance import simulate

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
GDP = sm.datasets.macrodata.load_pandas().data["realgdp"]
GDP.index = pd.period_range("1959Q1", periods=len(GDP), freq="Q")
GROWTH = 400 * np.log(GDP).diff().dropna()
NOISE = np.random.default_rng(0).normal(size=200)
HALVED = pd.Series(NOISE * np.repeat([3, 1], 100), GROWTH.index[:200], name="y")


def codes(results):
    return {caution.code for caution in results.cautions}


# From R 4.2.2: ICSS, strucchange 1.5-3 and sandwich 3.0-2. R counts residuals.
@pytest.mark.parametrize(
    ("lags", "statistics", "icss"),
    [
        (1, [2.852349303188, 2.196271667783, 1.686470776451, 30.460780557], [98, 194]),
        (4, [3.005408173571, 2.19639271025, 1.667975160013, 34.048665132], [93, 191]),
    ],
)
def test_the_great_moderation(lags, statistics, icss):
    model = VarianceBreaks(GROWTH, lags=lags)
    results = model.fit()
    found = [
        results.tests[name].statistic for name in (*squares.STATISTICS, "sup_wald")
    ]
    assert_allclose(found, statistics, rtol=1e-8)
    assert list(map(str, results.break_dates)) == ["1984Q1"]
    assert GROWTH.index[results.breakpoints[0] - 1] == results.break_dates[0]
    assert "1984Q1" in results.conf_set()[0]
    assert "1984Q1" in results.conf_set(method="bai")[0]
    assert results.regimes["nobs"].sum() == results.nobs == len(results.resid)
    assert results.conclusion.startswith("The variance broke after 1984Q1")
    assert (model.fit(method="icss").breakpoints - lags).tolist() == icss
    assert (model.fit(method="kappa2").breakpoints - lags).tolist() == icss[:1]


def slow_wide_window(values, shortest):
    nobs, dates, best = len(values), [], 0.0
    lags = np.abs(np.subtract.outer(range(nobs), range(nobs)))
    weights = np.maximum(1 - lags / (nobs / 8), 0)

    def residuals(dates):
        return np.concatenate([part - part.mean() for part in np.split(values, dates)])

    for count in range(1, 6):
        options = [
            sorted([*dates, date])
            for start, stop in pairwise([0, *dates, nobs])
            for date in range(start + shortest, stop - shortest + 1)
        ]
        if options:
            dates = min(options, key=lambda d: np.sum(residuals(d) ** 2))
            e = residuals(dates)
            ratio = (nobs * values.var() - e @ e) / count / (e @ weights @ e / nobs)
            best = max(best, ratio * (1 if count == 1 else 0.6))
    return best


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(24, 60), st.integers(3, 12))
def test_the_wide_window_statistic_is_its_definition(seed, nobs, shortest):
    rng = np.random.default_rng(seed)
    values = np.abs(
        [simulate(rng, nobs, "normal", s) for s in ("halved", "alternating four times")]
    )
    slow = [slow_wide_window(row, shortest) for row in values]
    assert_allclose(wide_window.searched(values, shortest), slow)


def test_the_table_agrees_with_fresh_draws():
    rng, tables = np.random.default_rng(1), Simulation()
    draws = np.column_stack(
        [null.WideWindow(110, 19)(rng, 2000), null.Squares(110)(rng, 2000)]
    )
    found = [null.of_search(110, 19, tables)]
    found += [null.of_squares(name, 110, tables) for name in squares.STATISTICS]
    assert_allclose(
        np.mean(draws > [d.ppf(0.95) for d in found], axis=0), 0.05, atol=0.016
    )


@pytest.mark.slow
def test_clustering_is_seldom_a_break_and_a_halving_nearly_always():
    rng = np.random.default_rng(2)
    fits = [
        VarianceBreaks(simulate(rng, 300, "GARCH(0.1, 0.8)")).fit() for _ in range(40)
    ]
    assert np.mean([fit.n_breaks > 0 for fit in fits]) <= 0.2
    misled = [f for f in fits if f.tests["udmax"].pvalue <= 0.05 and not f.n_breaks]
    assert len(misled) > 5
    assert all("clustering could explain" in fit.conclusion for fit in misled)
    fits = [
        VarianceBreaks(simulate(rng, 200, "normal", "halved")).fit() for _ in range(15)
    ]
    assert (
        np.mean([fit.n_breaks == 1 and 99 in fit.conf_set()[0] for fit in fits]) >= 0.8
    )


def test_a_hump_has_two_breaks():
    results = VarianceBreaks(NOISE * np.repeat([1, 4, 1], [70, 60, 70])).fit()
    assert_allclose(results.breakpoints, [70, 130], atol=3)
    assert_allclose(results.regimes["std"], [1, 4, 1], rtol=0.25)


def test_known_dates_are_tested():
    results = VarianceBreaks(HALVED, lags=2, break_dates="1984Q1").fit()
    assert results.breakpoints.tolist() == [100] and results.break_test.pvalue < 0.01
    assert len(results.conf_set()[0]) == 1 and "chow" in results.tests
    assert VarianceBreaks(NOISE, breakpoints=100).fit().break_test.pvalue > 0.05


def test_units_and_routes_change_nothing():
    x = pd.Series(np.cos(np.arange(200)), HALVED.index, name="x")
    expected = VarianceBreaks(HALVED, x).fit()
    assert_allclose(expected.resid, sm.OLS(HALVED, sm.add_constant(x)).fit().resid)
    models = [
        VarianceBreaks(HALVED * 1e-8, x * 1e12),
        VarianceBreaks(HALVED + 1e9, sm.add_constant(x)),
        VarianceBreaks(HALVED[::-1], x[::-1]),
        VarianceBreaks.from_formula(
            "y ~ x", pd.concat([HALVED + 5 * x, x], axis=1, keys=["y", "x"])
        ),
    ]
    for results in (model.fit() for model in models):
        assert results.conf_set() == expected.conf_set()
        assert_allclose(
            results.break_test.statistic, expected.break_test.statistic, rtol=1e-5
        )
    raw = VarianceBreaks.from_formula("y ~ 0", HALVED.to_frame()).fit()
    assert_allclose(raw.resid, HALVED)


def test_what_passes_for_a_break_is_named():
    assert codes(VarianceBreaks(HALVED).fit()) == set()
    with pytest.warns(BreakWarning, match="mean seems to shift"):
        VarianceBreaks(NOISE + 3 * (np.arange(200) > 160)).fit()
    assert "integrated" in codes(VarianceBreaks(np.log(GDP)).fit())
    spiked = VarianceBreaks(NOISE + 15 * (np.arange(200) == 50))
    assert spiked.fit().n_breaks == 0
    assert "outlier" in codes(spiked.fit())
    assert "unconfirmed" in codes(by_icss := spiked.fit(method="icss"))
    assert "fat tails" in by_icss.conclusion


def test_a_regime_with_no_movement_is_dated():
    results = VarianceBreaks(NOISE * (np.arange(200) >= 80), intercept=False).fit()
    assert 80 in results.conf_set()[0].breakpoints and len(results.conf_set()[0]) < 10
    assert all(np.isfinite(test.statistic) for test in results.tests.values())


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: VarianceBreaks(NOISE[:15]), "too short.*needs 20"),
        (lambda: VarianceBreaks(np.ones(50)), "constant"),
        (lambda: VarianceBreaks(NOISE, 2 * NOISE), "fit 'y' exactly"),
        (lambda: VarianceBreaks(np.repeat([0, 1], 30)), "same size"),
        (lambda: VarianceBreaks(NOISE, trim=2), "smallest trim that works is 3"),
        (lambda: VarianceBreaks(NOISE, n_breaks=9), "largest that works is 5"),
        (lambda: VarianceBreaks(HALVED.drop(HALVED.index[9]), lags=1), "gap"),
        (lambda: VarianceBreaks(NOISE, lags=4, breakpoints=5), "earliest possible"),
        (
            lambda: VarianceBreaks(NOISE, n_breaks=1).fit(method="icss"),
            "its own number",
        ),
        (lambda: VarianceBreaks(NOISE).fit(method="garch"), "'absolute', 'icss'"),
        (lambda: VarianceBreaks(NOISE).fit(method="icss", cov_type="x"), "cov_type"),
    ],
)
def test_bad_input_names_its_cause(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def test_batches_and_the_command_agree_with_the_fit(tmp_path, capsys):
    frame = pd.DataFrame({"growth": GROWTH, "calm": pd.Series(NOISE, HALVED.index)})
    table = fit_many(frame, VarianceBreaks, lags=1)
    assert table["significant"].tolist() == [True, False]
    frame.to_csv(path := tmp_path / "growth.csv", index_label="date")
    assert (
        main(["variance", str(path), "-c", "growth", "--lags", "1", "-f", "json"]) == 0
    )
    printed = json.loads(capsys.readouterr().out)
    assert printed["break_dates"] == ["1984Q1"]
    assert printed["conclusion"] == table.loc["growth", "conclusion"]


def test_one_spike_hides_no_break():
    shocks = np.random.default_rng(0).normal(size=220) * np.repeat([2, 1], [60, 160])
    shocks[200:202] = -25, 25
    results = VarianceBreaks(shocks).fit()
    assert results.break_test.pvalue < 0.05 and abs(results.breakpoints[0] - 60) <= 5

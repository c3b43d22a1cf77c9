"""The statistics against one regression at a time, and against other programs."""

import numpy as np
import pytest
import statsmodels.api as sm
import unit_root_twins as twins
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.tsa import stattools

from sm_breaks import MDFGLS, BreakKPSS, LeeStrazicich, ZivotAndrews
from sm_breaks.numerics.date_grid import DateGrid, KnownDates
from sm_breaks.numerics.lags import LagRule
from sm_breaks.unit_root.least_squares import best_dates, residuals_at
from sm_breaks.unit_root.rules import KINDS
from sm_breaks.unit_root.search import Search

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")

CASES = [(test, kind) for test, kinds in KINDS.items() for kind in kinds]
GDP = np.log(sm.datasets.macrodata.load_pandas().data["realgdp"]).to_numpy()
NILE = sm.datasets.nile.load_pandas().data["volume"].to_numpy()


def walks(seed, nobs=40, draws=2):
    steps = np.random.default_rng(seed).normal(size=(nobs + 1, draws))
    return 5 + (steps[1:] - 0.6 * steps[:-1]).cumsum(axis=0)


@pytest.mark.parametrize(("test", "kind"), CASES)
@settings(max_examples=8, derandomize=True, deadline=None)
@given(
    seed=st.integers(0, 1000),
    first=st.integers(2, 30),
    n_breaks=st.integers(1, 3),
    rule=st.sampled_from([LagRule(0), LagRule(3), LagRule(4, "t"), LagRule(5, "maic")]),
)
def test_each_date_equals_its_own_regression(test, kind, seed, first, n_breaks, rule):
    values = walks(seed)
    grid = DateGrid(n_breaks, first, first + 3 * n_breaks - 1, 3)
    ((dates, ratios, lags),) = Search(test, kind, 40, grid, rule).ratios(values)
    expected = [getattr(twins, test)(values[:, 1], kind, row, rule) for row in dates]
    assert_allclose(np.c_[ratios[:, 1], lags[:, 1]], expected, atol=1e-8)


@pytest.mark.parametrize("kind", ["level", "slope", "both"])
@pytest.mark.parametrize("dates", [(), (17,), (4, 20)])
def test_at_known_dates_it_is_perrons_test(kind, dates):
    values, rule = walks(1), LagRule(4, "t")
    search = Search("zivot_andrews", kind, 40, KnownDates(dates), rule)
    expected = [twins.perron(y, kind, dates, rule)[0] for y in values.T]
    assert_allclose(search.minimum(values), expected, atol=1e-8)


@pytest.mark.parametrize("kind", ["mean", "level", "slope", "both"])
def test_least_squares_dates_equal_a_plain_search(kind):
    values, grid = walks(2, 24, 3), DateGrid(2, 3, 21, 5)
    found, _ = best_dates(values, kind, grid)
    residuals = residuals_at(values, kind, found)
    for y, dates, left in zip(values.T, found, residuals.T, strict=True):
        sets = next(grid.batches(1000))
        ssr = [twins.ols(y, twins.trend(24, kind, row))[2] for row in sets]
        assert dates.tolist() == sets[np.argmin(ssr)].tolist()
        assert_allclose(left @ left, min(ssr))


# From a separate NumPy calculation, which equals R's urca, ur.ls and breaktest on the
# Nelson-Plosser series.
@pytest.mark.parametrize(
    ("model", "series", "options", "statistic", "breakpoints", "lags"),
    [
        (ZivotAndrews, GDP, {"kind": "level", "lags": 2}, -2.70670891, [173], 2),
        (ZivotAndrews, GDP, {}, -3.70291653, [38], 2),
        (ZivotAndrews, NILE, {"n_breaks": 2, "lags": 1}, -7.20436108, [28, 83], 1),
        (LeeStrazicich, GDP, {"kind": "level", "lags": 2}, -2.92620295, [48], 2),
        (LeeStrazicich, NILE, {"n_breaks": 2, "lags": 1}, -6.83719763, [27, 84], 1),
        (MDFGLS, GDP, {}, -2.81508957, [47], 1),
        (MDFGLS, GDP, {"kind": "both", "lags": 2}, -3.59299309, [47], 2),
        (MDFGLS, NILE, {"n_breaks": 2, "lags": 1}, -6.05971272, [24, 39], 1),
        (BreakKPSS, NILE, {"kind": "mean"}, 0.07338876, [28], 2),
    ],
)
def test_reference_values(model, series, options, statistic, breakpoints, lags):
    res = model(series, **options).fit(n_sim=19)
    assert_allclose(res.statistic, statistic, atol=1e-7)
    assert (res.breakpoints.tolist(), res.lags) == (breakpoints, lags)


@pytest.mark.filterwarnings("ignore")
def test_it_equals_statsmodels():
    theirs = stattools.zivot_andrews(NILE, maxlag=2, regression="c", autolag=None)
    ours = ZivotAndrews(NILE, kind="level", lags=2).fit(n_sim=19)
    assert_allclose(ours.statistic, theirs[0])
    assert ours.breakpoints[0] == theirs[4] + 1

    plain = ZivotAndrews(GDP, n_breaks=0, max_lags=8, ic="aic").fit(n_sim=999)
    theirs = stattools.adfuller(GDP, 8, "ct", "AIC")
    assert_allclose([plain.statistic, plain.lags], [theirs[0], theirs[2]])
    assert_allclose(plain.pvalue, theirs[1], atol=0.06)

    level = BreakKPSS(NILE, kind="mean", n_breaks=0, lags=4).fit(n_sim=19)
    assert_allclose(level.statistic, stattools.kpss(NILE, "c", 4)[0])


def test_by_date_holds_the_lowest_ratio_with_a_break_there():
    y, rule = walks(3, 30)[:, 0], LagRule(1)
    res = LeeStrazicich(y, n_breaks=2, lags=1, trim=6).fit(n_sim=19)
    pairs = [(6, 14), (7, 14), (8, 14), *((14, b) for b in range(20, 25))]
    lowest = min(twins.lee_strazicich(y, "both", pair, rule)[0] for pair in pairs)
    assert_allclose(res.by_date[13], lowest)
    assert res.by_date.min() == res.statistic

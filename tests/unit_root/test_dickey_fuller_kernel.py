from itertools import combinations

import numpy as np
import pytest
import unit_root_twins as twins
from numpy.testing import assert_allclose
from statsmodels.tsa.stattools import adfuller

from sm_breaks.numerics.date_grid import DateGrid
from sm_breaks.numerics.dickey_fuller import adf
from sm_breaks.numerics.lags import DICKEY_FULLER_RULES, LagRule

STEPS = np.random.default_rng(0).normal(size=(81, 12))
WALKS = (STEPS[1:] - np.linspace(-0.8, 0.8, 12) * STEPS[:-1]).cumsum(axis=0)


@pytest.mark.parametrize("ic", [None, *DICKEY_FULLER_RULES])
@pytest.mark.parametrize("most", [0, 1, 6])
def test_a_batch_equals_one_regression_at_a_time(ic, most):
    rule = LagRule(most, ic)
    expected = np.array([twins.adf(walk, rule) for walk in WALKS.T])
    assert_allclose(np.transpose(adf(WALKS, rule)), expected, atol=1e-9)


@pytest.mark.parametrize(
    ("ic", "autolag"), [("aic", "AIC"), ("bic", "BIC"), ("t", "t-stat")]
)
@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_it_equals_statsmodels(ic, autolag):
    theirs = [adfuller(walk, 6, "n", autolag) for walk in WALKS.T]
    ratios, lags = adf(WALKS, LagRule(6, ic))
    assert_allclose(ratios, [result[0] for result in theirs], atol=1e-9)
    assert lags.tolist() == [result[2] for result in theirs]


def test_degenerate_series_give_finite_ratios():
    series = np.column_stack([np.zeros(40), np.ones(40), np.arange(40) % 2])
    for ic in DICKEY_FULLER_RULES:
        assert np.isfinite(adf(series, LagRule(4, ic))[0]).all()


@pytest.mark.parametrize("n_breaks", [0, 1, 2, 3])
@pytest.mark.parametrize("gap", [1, 4])
def test_the_grid_lists_each_admissible_set_once(n_breaks, gap):
    grid = DateGrid(n_breaks, 3, 17, gap)
    listed = [tuple(row) for batch in grid.batches(7) for row in batch]
    expected = [
        dates
        for dates in combinations(range(3, 18), n_breaks)
        if np.all(np.diff(dates) >= gap)
    ]
    assert sorted(listed) == expected
    assert grid.size == len(expected)

"""The confidence set for a trend-break date."""

import numpy as np
import pytest
import trend_twins as twins
from scipy.signal import lfilter

from sm_breaks import BrokenTrend

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
T = np.arange(1, 151)


@pytest.mark.parametrize("kind", ["level", "slope", "both"])
def test_gains_equal_those_of_filtered_regressions(kind):
    y = lfilter([1], [1, -0.3, -0.4], np.random.default_rng(0).normal(size=150))
    results = BrokenTrend(y, kind=kind).fit()
    inversion = results._analysis.classical.inversion(
        list(results.breakpoints), 0, 0.05
    )
    tests = inversion._tests(60)
    poly = tests.polynomial

    def ssr(dates):
        design = lfilter(poly, 1, twins.design(150, dates, kind), axis=0)
        return twins.ssr(lfilter(poly, 1, y), design)

    assert len(poly) > 2
    expected = [ssr([]) - ssr([b]) for b in inversion.candidates]
    np.testing.assert_allclose(tests.gains, expected, atol=1e-8)


@pytest.mark.parametrize("method", ["hybrid", "levels", "differences", "ar"])
def test_sets_hold_the_estimate_and_grow_with_confidence(method):
    y = np.random.default_rng(1).normal(size=150).cumsum() + np.maximum(T - 75, 0)
    results = BrokenTrend(y).fit(method=method)
    (narrow,), (wide,) = results.conf_set(0.3), results.conf_set(0.01)
    assert results.break_dates[0] in narrow
    assert set(narrow.dates) < set(wide.dates)


def test_each_of_two_breaks_has_its_own_set():
    y = np.random.default_rng(2).normal(size=150) + 4 * (T > 50) - 4 * (T > 100)
    first, second = BrokenTrend(y, n_breaks=2).fit().conf_set()
    assert 50 in first.breakpoints and 100 in second.breakpoints
    assert len(first) + len(second) < 10


def test_a_set_that_is_too_much_work_is_refused_but_the_summary_prints(monkeypatch):
    results = BrokenTrend(np.random.default_rng(3).normal(size=150)).fit()
    monkeypatch.setenv("SM_BREAKS_MAX_WORK", "1000")
    with pytest.raises(ValueError, match="SM_BREAKS_MAX_WORK"):
        results.conf_set()
    assert "would take too long" in str(results.summary())


@pytest.mark.slow
@pytest.mark.parametrize(("root", "level", "slope"), [(0, 2, 0.1), (1, 0, 1)])
def test_the_set_covers_the_true_date(root, level, slope):
    noise = lfilter([1], [1, -root], np.random.default_rng(4).normal(size=(150, 150)))
    trend = level * (T > 75) + slope * np.maximum(T - 75, 0)
    sets = [BrokenTrend(trend + u).fit(noise="classical").conf_set()[0] for u in noise]
    assert np.mean([75 in dates.breakpoints for dates in sets]) >= 0.92
    assert np.mean([len(dates) for dates in sets]) <= (30 if root else 10)


def test_the_published_procedure_reports_the_date_alone():
    y = np.random.default_rng(0).normal(size=150) + 4 * (T > 70)
    ours = BrokenTrend(y).fit(noise="classical")
    alone = BrokenTrend(y).fit(noise="classical", date_set=False)
    assert "confidence set" in str(ours.summary())
    assert "confidence set" not in str(alone.summary())
    assert "confidence set" not in alone.summary().as_latex(style="paper")
    assert not alone.to_dict()["conf_set"]
    assert alone.conclusion == ours.conclusion
    assert list(alone.conf_set()[0]) == list(ours.conf_set()[0])

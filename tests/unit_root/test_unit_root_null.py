"""The null distributions: against fresh draws and the papers; size beside power."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from sm_breaks import MDFGLS, BreakKPSS, LeeStrazicich, ZivotAndrews
from sm_breaks.numerics.lags import LagRule
from sm_breaks.simulation.settings import Simulation
from sm_breaks.unit_root.null import from_table
from sm_breaks.unit_root.rules import KINDS, trimmed_dates, usual_rule
from sm_breaks.unit_root.search import Search

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")

CASES = [(test, kind) for test, kinds in KINDS.items() for kind in kinds]
WALK = np.random.default_rng(0).normal(size=300).cumsum()


def pvalues(test, kind, n_breaks, values, rule=None):
    nobs = len(values)
    dates = trimmed_dates(n_breaks, nobs)
    search = Search(test, kind, nobs, dates, rule or usual_rule(test, nobs))
    return from_table(search, Simulation()).cdf(search.minimum(values))


def assert_uniform(found):
    """Within 3.3 standard errors at the median and at 10%."""
    for level in (0.1, 0.5):
        error = np.sqrt(level * (1 - level) / len(found))
        assert abs(np.mean(found <= level) - level) < 3.3 * error


@pytest.mark.parametrize(("test", "kind"), CASES)
@pytest.mark.parametrize(("n_breaks", "nobs", "draws"), [(1, 80, 400), (2, 47, 100)])
def test_the_tables_fit_fresh_walks(test, kind, n_breaks, nobs, draws):
    walks = np.random.default_rng(1).normal(size=(nobs, draws)).cumsum(axis=0)
    assert_uniform(pvalues(test, kind, n_breaks, walks))


def test_the_fixed_lag_table_fits_fresh_walks():
    walks = np.random.default_rng(2).normal(size=(260, 500)).cumsum(axis=0)
    assert_uniform(pvalues("zivot_andrews", "both", 1, walks, LagRule(7)))


def test_mdf_gls_has_power_and_keeps_its_size_when_the_drift_breaks():
    shocks = np.random.default_rng(3).normal(size=(100, 1000))
    kink = np.maximum(np.arange(100.0) - 49, 0)[:, None]
    walks, stationary = shocks.cumsum(axis=0), lfilter([1], [1, -0.7], shocks, axis=0)
    assert np.mean(pvalues("mdf_gls", "slope", 1, walks + 3 * kink) <= 0.05) <= 0.07
    assert np.mean(pvalues("mdf_gls", "slope", 1, stationary + kink) <= 0.05) >= 0.65


@pytest.mark.parametrize(
    ("model", "nobs", "options", "published"),
    [
        (ZivotAndrews, 300, {"kind": "level"}, -4.80),
        (ZivotAndrews, 300, {"kind": "slope"}, -4.42),
        (ZivotAndrews, 300, {"kind": "both"}, -5.08),
        (ZivotAndrews, 300, {"kind": "level", "breakpoints": 150}, -3.76),
        (LeeStrazicich, 100, {"kind": "level", "trim": 0.1}, -3.566),
        (MDFGLS, 200, {}, -3.85),
    ],
)
def test_published_five_percent_points(model, nobs, options, published):
    tabled = model is ZivotAndrews and "breakpoints" not in options
    res = model(WALK[:nobs], lags=0, **options).fit(n_sim=None if tabled else 1999)
    assert_allclose(res.critical_values[0.05], published, atol=0.15)


@pytest.mark.parametrize(("kind", "published"), [("mean", 0.24247), ("both", 0.07889)])
def test_kurozumis_five_percent_points(kind, published):
    res = BreakKPSS(WALK[:200], kind=kind, breakpoints=60, lags=0).fit()
    assert_allclose(res.critical_values[0.05], published, rtol=0.06)


def test_kpss_allows_for_the_search_only_where_the_break_is_in_doubt():
    noise, step = np.diff(WALK[:101]), np.arange(100) >= 50
    none, large, known = (
        BreakKPSS(y, kind="mean", **options).fit().critical_values[0.05]
        for y, options in [
            (noise, {}),
            (noise + 10 * step, {}),
            (noise, {"breakpoints": 50}),
        ]
    )
    assert_allclose(large, known, rtol=0.06)
    assert none != pytest.approx(known, rel=0.06)


@pytest.mark.slow
def test_kpss_size_and_power():
    rng, step = np.random.default_rng(4), 3.0 * (np.arange(80) >= 30)

    def pvalue(noise):
        model = BreakKPSS(noise + step, kind="mean", lags=1)
        return model.fit(n_sim=39, rng=rng).pvalue

    shocks = rng.normal(size=(120, 80))
    assert_uniform(np.array([pvalue(row) for row in shocks]))
    assert np.mean([pvalue(row.cumsum()) <= 0.05 for row in shocks[:30]]) > 0.7


def test_other_settings_are_simulated_the_same_whatever_the_workers():
    assert MDFGLS(WALK[:60]).fit().break_test.source.startswith("table for T = 60")
    model = MDFGLS(WALK[:60], trim=0.3, ic="bic")
    one, two = (model.fit(n_sim=299, n_jobs=n).break_test for n in (1, 2))
    assert one == two
    assert one.source == "simulation for T = 60, 299 draws"
    assert one != model.fit(n_sim=299, rng=5).break_test

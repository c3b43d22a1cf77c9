"""The panel's sweeps, scans and searches against slow, obvious versions."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sm_breaks import PanelBreaks
from sm_breaks.panel import flips, means, search
from sm_breaks.panel.scan import Scan, candidates
from sm_breaks.panel.within import fit_within
from tests.panel.panel_twins import every_partition, with_dummies
from validation.panel import simulate

pytestmark = pytest.mark.filterwarnings("ignore")
EFFECTS = ["fixed", "breaking", None]


def panel_of(data, stable=(), **settings):
    breaking = data.drop(columns=["y", *stable])
    return PanelBreaks(
        data["y"], breaking, exog_fixed=data[list(stable)], **settings
    )._panel


@pytest.mark.parametrize("effects", EFFECTS)
@pytest.mark.parametrize("gaps", [False, True])
def test_the_fit_is_that_with_dummies(effects, gaps):
    data = simulate(np.random.default_rng(1), 10, 18, 3, "factor", gaps=gaps)
    results = PanelBreaks(
        data["y"],
        data[["x1", "x2"]],
        exog_fixed=data["x3"],
        effects=effects,
        breakpoints=8,
    ).fit(cov_type="nonrobust")
    slow = with_dummies(data, [8], ["x1", "x2"], ["x3"], effects).fit()
    assert results.df_resid == slow.df_resid
    assert_allclose(results.params, slow.params[:5], rtol=1e-8)
    assert_allclose(results.bse, slow.bse[:5], rtol=1e-8)
    assert_allclose(results.pvalues, slow.pvalues[:5], rtol=1e-6)
    assert_allclose(results.resid, slow.resid, atol=1e-8)
    assert results.resid.index.equals(data.index)
    chow = results.f_test("x1_1 = x1_2, x2_1 = x2_2")
    assert_allclose(
        [results.break_test.statistic, results.break_test.pvalue],
        [chow.fvalue, chow.pvalue],
    )


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.sampled_from(EFFECTS), st.booleans(), st.booleans())
def test_a_scan_equals_a_fit_at_every_date(seed, effects, factors, gaps):
    data = simulate(np.random.default_rng(seed), 12, 20, 3, "factor", gaps=gaps)
    panel = panel_of(data, ["x3"], effects=effects, factors=factors)
    tried = candidates((11,), 20, 4)
    slow = [fit_within(panel, search.with_date((11,), date)).ssr for date in tried]
    assert_allclose(Scan(panel, (11,), tried).ssr, slow, rtol=1e-8)
    # The scan's new columns are the old regime's, and so have the other sign.
    scores = Scan(panel, (), np.array([9])).scores()
    assert_allclose(-scores, flips.scores_at(panel, fit_within(panel, (9,))), atol=1e-8)


def test_blocks_of_units_change_nothing(monkeypatch):
    panel = panel_of(simulate(np.random.default_rng(2), 50, 12, 1, gaps=True))
    whole = Scan(panel, (), np.arange(3, 9))
    ssr, scores = whole.ssr, whole.scores()
    monkeypatch.setattr("sm_breaks.panel.scan._BLOCK_ROWS", 1)
    pieces = Scan(panel, (), np.arange(3, 9))
    assert_allclose(pieces.ssr, ssr)
    assert_allclose(pieces.scores(), scores, atol=1e-10)


@pytest.mark.parametrize("effects", EFFECTS)
@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_search_finds_the_least_sum_of_squares(effects, count):
    data = simulate(np.random.default_rng(count), 8, 15, 1, "AR(0.5)", gaps=True)
    panel = panel_of(data, effects=effects)
    ssr = {d: fit_within(panel, d).ssr for d in every_partition(15, 3, count)}
    found = search.Search(panel, 3, 3).best(count)
    assert found.exact and found.dates == min(ssr, key=ssr.get)
    assert_allclose(found.ssr, min(ssr.values()))


def test_a_search_that_is_not_exact_says_so(monkeypatch):
    monkeypatch.setattr(search, "_MOST_ROWS_SCANNED", 0)
    data = simulate(np.random.default_rng(3), 30, 24, changes={6: 1, 12: -1, 18: 1})
    results = PanelBreaks(data["y"], data["x1"], n_breaks=3).fit()
    assert results.breakpoints.tolist() == [6, 12, 18]
    assert not results.exact and "not exact" in results.summary().extra_txt


def test_flips_draw_from_all_the_sign_patterns():
    scores = np.random.default_rng(4).normal(0.5, 1, (5, 2, 8))

    def statistic(c):
        return max(s.sum(1) @ np.linalg.solve(s @ s.T, s.sum(1)) for s in c)

    every = np.array([statistic(scores * s) for s in product([-1, 1], repeat=8)])
    sampler = flips.ScoreFlips.of(scores, 100)
    assert_allclose(sampler.path.max(), statistic(scores))
    draws = sampler(np.random.default_rng(0), 5000)
    assert_allclose(np.unique(draws), np.unique(every.round(9)))
    assert abs(draws.mean() - every.mean()) < 0.06


@pytest.mark.parametrize(("errors", "root"), [("independent", 0), ("AR(0.5)", 0.5)])
def test_the_units_roots_are_nearly_unbiased(errors, root):
    panel = panel_of(simulate(np.random.default_rng(5), 400, 16, 0, errors))
    roots = means.own_roots(fit_within(panel, (8,)).residuals, panel.present, (8,))
    assert abs(roots.mean() - root) < 0.1


def test_explained_shares_are_the_units_own():
    data = simulate(np.random.default_rng(6), 5, 14, 0, gaps=True)
    panel = panel_of(data)
    before, after = (
        np.sum(fit_within(panel, d).residuals ** 2, axis=0) for d in ((4,), (4, 9))
    )
    shares = means.explained_shares(panel.values, panel.present, (4,), np.array([9]))
    assert_allclose(shares[0, 0], np.mean(1 - after / before))

"""Null distributions, seeded runs and the table builder."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from sm_breaks import distributions
from sm_breaks.simulation import runs, store
from sm_breaks.simulation.distribution import (
    between_sizes,
    from_draws,
    least_favourable,
    maximum_of,
)
from sm_breaks.simulation.hypothesis import hypothesis_test, pvalue_phrase

PROBABILITIES = (np.arange(9999) + 1) / 10_000


def exact(distribution):
    return from_draws(distribution.ppf(PROBABILITIES))


@dataclass(frozen=True)
class Normal:
    block = 100

    def __call__(self, rng, size):
        return rng.standard_normal((size, 1))


class Interrupted(Normal):
    """Stands in for Ctrl-C after a number of blocks."""

    def __init__(self, blocks):
        object.__setattr__(self, "calls", [])
        object.__setattr__(self, "blocks", blocks)

    def __call__(self, rng, size):
        if len(self.calls) == self.blocks:
            raise KeyboardInterrupt
        self.calls.append(size)
        return super().__call__(rng, size)


def test_a_distribution_matches_the_one_it_was_drawn_from():
    null, x = exact(stats.chi2(3)), np.array([0.5, 3, 7.8, 15])
    np.testing.assert_allclose(null.sf(x), stats.chi2(3).sf(x), rtol=1e-3)
    assert (null.mean(), null.std()) == pytest.approx((3, 6**0.5), rel=0.01)


@given(st.lists(st.floats(0.001, 0.999), min_size=2, max_size=8), st.integers(20, 3000))
def test_table_look_ups_are_monotone_and_inverse(probabilities, nobs):
    null, q = distributions.perron_yabu("both", nobs=nobs), np.sort(probabilities)
    assert np.all(np.diff(null.ppf(q)) >= 0)
    np.testing.assert_allclose(null.cdf(null.ppf(q)), q, atol=1e-9)
    np.testing.assert_allclose(null.sf(null.ppf(q)), 1 - q, atol=1e-9)


def test_combinations_follow_their_definitions():
    narrow, wide, x = stats.norm(1, 1), stats.norm(0, 2), np.array([0.5, 1.5, 3])
    parts = [exact(narrow), exact(wide)]
    larger = np.maximum(narrow.sf(x), wide.sf(x))
    np.testing.assert_allclose(least_favourable(parts, "").sf(x), larger, atol=1e-3)
    np.testing.assert_allclose(
        maximum_of(parts, "").cdf(x), narrow.cdf(x) * wide.cdf(x), atol=1e-3
    )
    blended = between_sizes([10, 100], 25, lambda n: exact(stats.norm(50 / n)), "")
    assert blended.ppf(0.5) == pytest.approx(2)


def test_a_pvalue_beyond_the_draws_is_a_bound_and_survives_pickling():
    test = hypothesis_test(99, from_draws(np.arange(99.0)), null="a", alternative="b")
    assert test.pvalue == pytest.approx(0.01) and pvalue_phrase(test) == "p < 0.010"
    assert pickle.loads(pickle.dumps(test)) == test


def test_draws_do_not_depend_on_the_number_of_workers():
    once = runs.simulate(Normal(), 950, 3, n_jobs=1)
    runs._kept.clear()
    np.testing.assert_array_equal(runs.simulate(Normal(), 950, 3, n_jobs=2), once)
    assert len(np.unique(once)) == 950


def test_an_interrupted_build_keeps_its_blocks_and_writes_no_table(tmp_path):
    def build(sampler, name):
        plan = store.TablePlan("normal", 1, [store.Run(sampler, 1000, ["z"])])
        (tmp_path / name).mkdir(exist_ok=True)
        return store.build(plan, tmp_path / name / "blocks", tmp_path / name)

    with pytest.raises(KeyboardInterrupt):
        build(Interrupted(4), "broken")
    files = (tmp_path / "broken").rglob("*.np[yz]")
    assert [np.load(path).shape for path in files] == [(100, 1)] * 4
    rest = Interrupted(None)
    resumed, whole = (
        store.DistributionTable(p)["z"]
        for p in (build(rest, "broken"), build(Normal(), "whole"))
    )
    assert len(rest.calls) == 6
    np.testing.assert_array_equal(resumed.ppf(PROBABILITIES), whole.ppf(PROBABILITIES))


@pytest.mark.parametrize(
    "path", sorted(store.FOLDER.glob("*.npz")), ids=lambda p: p.stem
)
def test_shipped_tables_are_ordered_and_record_seed_and_draws(path):
    with np.load(path) as table:
        assert np.all(np.diff(table["quantiles"]) >= 0)
        assert table["seed"] > 0 and table["draws"].min() >= 1000


@pytest.mark.parametrize("n_sim", [9, 19, 39, 99])
def test_a_bound_prints_as_a_usual_level_only_if_the_test_rejects_there(n_sim):
    draws, level = from_draws(np.arange(float(n_sim))), 1 / (n_sim + 1)
    test = hypothesis_test(n_sim, draws, null="a", alternative="b")
    assert (pvalue_phrase(test) == f"p < {level:.3f}") == (test.pvalue <= level)

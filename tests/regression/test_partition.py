import io
import sys
from collections import Counter
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sm_breaks import _progress
from sm_breaks.numerics import partition, partition_fixed
from sm_breaks.numerics.partition import Programme
from sm_breaks.numerics.partition_fixed import partial_partitions
from sm_breaks.regression.statistics import Regression
from tests.regression import regression_twins as twins


def search(y, exog, fixed, shortest, max_breaks):
    data = Regression.of(y, exog, fixed)
    found = data.search(shortest, max_breaks)
    return [tuple(dates) for dates in found.breakpoints], found.ssr * data.unit**2


@given(st.integers(0, 10**6), st.integers(1, 3), st.integers(0, 2), st.integers(5, 6))
def test_the_search_equals_trying_every_partition(seed, q, p, shortest):
    y, exog, fixed = twins.sample(seed, 25, q, p)
    dates, ssr = search(y, exog, fixed, shortest, 3)
    for k in range(4):
        least, best = twins.brute_force(y, exog, fixed, shortest, k)
        assert dates[k] == best
        assert ssr[k] == pytest.approx(least, rel=1e-9)


@given(st.integers(0, 10**6), st.integers(130, 450), st.floats(0.01, 0.33))
def test_tiles_cover_every_segment(seed, nobs, trim):
    y, exog, fixed = twins.sample(seed, nobs, 1)
    shortest = max(2, int(trim * nobs))
    most = min(6, nobs // shortest - 1)
    dates, ssr = search(y, exog, fixed, shortest, most)
    np.testing.assert_allclose(ssr, twins.mean_shift_ssrs(y, shortest, most))
    np.testing.assert_allclose(ssr, [twins.ssr(y, exog, fixed, d) for d in dates])
    assert np.diff([0, *dates[-1], nobs]).min() >= shortest


def test_long_regimes_with_regressors_give_the_ssr_of_their_dates():
    y, exog, fixed = twins.sample(3, 900, 4)
    dates, ssr = search(y, exog, fixed, 140, 4)
    np.testing.assert_allclose(ssr, [twins.ssr(y, exog, fixed, d) for d in dates])
    backward = search(y[::-1], exog[::-1], fixed, 140, 4)[1]
    np.testing.assert_allclose(backward, ssr, rtol=1e-12)


def test_one_pass_serves_several_trims():
    rows = Regression.of(*twins.sample(1, 400, 2)).rows
    settings = [(10, 6), (70, 4), (190, 1)]
    together = Programme(400, 2, *zip(*settings, strict=True)).solve(rows)[0]
    for ssr, (shortest, most) in zip(together, settings, strict=True):
        alone = Programme(400, 2, [shortest], [most]).partitions(rows).ssr
        np.testing.assert_allclose(ssr[: most + 1], alone, rtol=1e-12)


def test_regressors_that_are_redundant_in_some_regimes_in_any_order():
    y, exog, fixed = twins.sample(5, 44, 2)
    t = np.arange(44)
    sometimes_equal = np.where(t < 20, 0.3 * exog[:, 1] + 0.7, np.cos(t))
    exog = np.column_stack([exog, t >= 33, sometimes_equal])
    expected = [twins.brute_force(y, exog, fixed, 8, k) for k in range(4)]
    for order in permutations(range(4)):
        dates, ssr = search(y, exog[:, order], fixed, 8, 3)
        assert dates == [best for _, best in expected]
        np.testing.assert_allclose(ssr, [least for least, _ in expected], rtol=1e-8)


def test_a_fixed_dummy_that_can_coincide_with_a_break():
    y, exog, _ = twins.sample(2, 36, 1)
    fixed = (np.arange(36) >= 18)[:, None] * 1.0
    ssr = search(y, exog, fixed, 6, 3)[1]
    expected = [twins.brute_force(y, exog, fixed, 6, k)[0] for k in range(4)]
    np.testing.assert_allclose(ssr, expected, rtol=1e-9)


def test_scale_offset_and_polynomial_trends_change_nothing():
    y, exog, fixed = twins.sample(7, 3000, 2)
    t = np.arange(3000.0)
    tame = np.column_stack([exog, t / 3000 - 0.5, (t / 3000 - 0.5) ** 2])
    wild = np.column_stack([(t + 1900) ** 2, 1e-9 * exog[:, 1], t + 1e8, exog[:, 0]])
    dates, ssr = search(y, tame, fixed, 150, 5)
    wild_dates, wild_ssr = search(y + 1e6 + 3 * t, wild, fixed, 150, 5)
    assert wild_dates == dates
    np.testing.assert_allclose(wild_ssr, ssr, rtol=1e-8)


def test_a_huge_break_does_not_hide_a_small_one():
    y, exog, fixed = twins.sample(0, 300, 1)
    y = y + 2.0 * (np.arange(300) >= 220)
    moderate, huge = (y + size * (np.arange(300) >= 60) for size in (1e2, 1e7))
    assert (
        search(huge, exog, fixed, 30, 4)[0] == search(moderate, exog, fixed, 30, 4)[0]
    )


def test_without_a_proof_the_starts_still_come_close_and_say_so():
    gaps = []
    for seed in range(20):
        data = Regression.of(*twins.sample(seed, 120, 2, 2))
        exact = partial_partitions(data.rows, 2, 15, 4)
        guess = partial_partitions(data.rows, 2, 15, 4, steps=0)
        assert exact.proven.all()
        assert guess.proven.tolist() == [True, True, True, False, False]
        gaps.append(guess.ssr / exact.ssr - 1)
    assert np.min(gaps) > -1e-12
    assert np.mean(np.array(gaps)[:, 3:] < 1e-9) >= 0.8


def test_the_search_gives_the_same_bits_before_it_is_compiled(monkeypatch):
    rows = Regression.of(*twins.sample(4, 170, 3)).rows
    found = []
    for route in ("never", "always"):
        monkeypatch.setenv("SM_BREAKS_COMPILE", route)
        for name in ("_offer_all", "running_moments", "close_partitions"):
            monkeypatch.setattr(getattr(partition, name), "_is_compiled", False)
        found.append(Programme(170, 3, [12, 30], [5, 3]).solve(rows)[0])
    np.testing.assert_array_equal(*found)


def test_long_searches_return_to_python_often_so_that_ctrl_c_is_heard(monkeypatch):
    samples = [twins.sample(0, 400, 2), twins.sample(0, 120, 1, 1)]
    whole = [search(*sample, 15, 3) for sample in samples]
    calls = Counter()
    for module, name in ((partition, "_offer_all"), (partition_fixed, "_branch")):
        original = getattr(module, name)

        def counted(*args, name=name, original=original):
            calls[name] += 1
            return original(*args)

        monkeypatch.setattr(module, name, counted)
    monkeypatch.setattr(partition, "_TERMS_PER_CALL", 1)
    monkeypatch.setattr(partition_fixed, "_STEPS_PER_CALL", 100)
    for sample, (dates, ssr) in zip(samples, whole, strict=True):
        assert search(*sample, 15, 3)[0] == dates
        np.testing.assert_array_equal(search(*sample, 15, 3)[1], ssr)
    assert min(calls.values()) > 12


def test_a_long_search_shows_its_progress(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := io.StringIO())
    terminal.isatty = lambda: True
    monkeypatch.setattr(_progress, "_SECONDS_BEFORE_A_BAR", 0)
    monkeypatch.setattr(partition, "_TERMS_PER_CALL", 1)
    search(*twins.sample(0, 400, 2), 15, 3)
    assert "Dating breaks" in terminal.getvalue()

"""The short cuts that trend statistics take beyond 1,000 rows, against the long way."""

import numpy as np
import pytest
from scipy.signal import lfilter

from sm_breaks.numerics.terms import stable_rows
from sm_breaks.trend import date_set, perron_yabu


@pytest.mark.slow
@pytest.mark.parametrize("step", [0, 2])
def test_interpolated_variances_leave_exp_wald_as_it_was(monkeypatch, step):
    noise = lfilter([1], [1, -0.2, -0.4], np.random.default_rng(0).normal(size=400))
    series = noise + step * (np.arange(400) > 170)

    def exp_wald():
        setting = perron_yabu.WaldSetting("both", 8)
        return setting.exp_wald(series[None], stable_rows(400), [0.15]).item()

    exact = exp_wald()
    monkeypatch.setattr(perron_yabu, "_LONGEST_EXACT", 100)
    assert exp_wald() != exact and exp_wald() == pytest.approx(exact, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("root", "slope"), [(0.3, 0.03), (1, 0.6)])
def test_bisection_keeps_the_dates_that_their_own_tests_keep(monkeypatch, root, slope):
    monkeypatch.setattr(date_set, "_MOST_DRAWS", 999)
    noise = lfilter([1], [1, -root], np.random.default_rng(1).normal(size=300))
    series = noise + slope * np.maximum(np.arange(300) - 150, 0)

    def dates():
        candidates = np.arange(45, 256)
        inversion = date_set.DateInversion(
            series, stable_rows(300), "slope", candidates, 150, 4, 0.05, seed=1
        )
        return set(inversion.confidence_set(1))

    each_tested = dates()
    monkeypatch.setattr(date_set, "_LONGEST_TESTED_WHOLE", 100)
    assert 10 < len(each_tested) < 150
    assert len(each_tested ^ dates()) <= 0.1 * len(each_tested)

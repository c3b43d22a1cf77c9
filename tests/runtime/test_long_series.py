"""The short cuts that trend statistics take beyond 1,000 rows, against the long way."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from sm_breaks import BrokenTrend
from sm_breaks.numerics.terms import stable_rows
from sm_breaks.trend import date_set, perron_yabu
from sm_breaks.trend.null import default_setting


@pytest.mark.slow
@pytest.mark.parametrize("step", [0, 2])
def test_interpolated_variances_leave_exp_wald_as_it_was(step):
    noise = lfilter([1], [1, -0.2, -0.4], np.random.default_rng(0).normal(size=400))
    series = noise + step * (np.arange(400) > 170)

    def exp_wald(short_cuts):
        setting = perron_yabu.WaldSetting("both", 8, short_cuts=short_cuts)
        return setting.exp_wald(series[None], stable_rows(400), [0.15]).item()

    exact, quick = exp_wald(False), exp_wald(True)
    assert quick != exact and quick == pytest.approx(exact, rel=1e-3)


@pytest.mark.slow
def test_the_classical_fit_takes_no_short_cut():
    y = lfilter([1], [1, -0.2, -0.4], np.random.default_rng(0).normal(size=1200))
    setting = default_setting("both", 1200)
    exact = setting.exp_wald(y[None], stable_rows(1200), [0.15]).item()
    classical, default = (BrokenTrend(y).fit(noise=n) for n in ("classical", "auto"))
    assert classical.tests["exp_wald"].statistic == exact
    assert default.tests["exp_wald"].statistic != exact


@pytest.mark.slow
@pytest.mark.parametrize(("root", "slope"), [(0.3, 0.03), (1, 0.6)])
def test_bisection_keeps_the_dates_that_their_own_tests_keep(monkeypatch, root, slope):
    monkeypatch.setattr(date_set, "_MOST_DRAWS", 999)
    noise = lfilter([1], [1, -root], np.random.default_rng(1).normal(size=300))
    series = noise + slope * np.maximum(np.arange(300) - 150, 0)

    def dates(short_cuts):
        candidates = np.arange(45, 256)
        inversion = date_set.DateInversion(
            series, stable_rows(300), "slope", candidates, 150, 4, 0.05, seed=1
        )
        return set(replace(inversion, short_cuts=short_cuts).confidence_set(1))

    each_tested = dates(False)
    assert 10 < len(each_tested) < 150
    assert len(each_tested ^ dates(True)) <= 0.1 * len(each_tested)

"""The short cuts that trend statistics take beyond 1,000 rows, against the long way."""

import numpy as np
import pytest
from scipy.signal import lfilter

from sm_breaks import BrokenTrend
from sm_breaks.noise import evidence, fits
from sm_breaks.noise import moments as streamed
from sm_breaks.noise.kalman import Whitener
from sm_breaks.noise.models import model_grid
from sm_breaks.noise.moments import whitened_moments
from sm_breaks.numerics.terms import stable_rows
from sm_breaks.trend import perron_yabu
from sm_breaks.trend.null import default_setting


@pytest.mark.slow
@pytest.mark.parametrize("step", [0, 2, 12])
def test_interpolated_variances_leave_exp_wald_as_it_was(step):
    noise = lfilter([1], [1, -0.2, -0.4], np.random.default_rng(0).normal(size=400))
    series = noise + step * (np.arange(400) > 170)

    def exp_wald(short_cuts):
        setting = perron_yabu.WaldSetting("both", 8, short_cuts=short_cuts)
        return setting.exp_wald(series[None], stable_rows(400), [0.15]).item()

    exact, quick = exp_wald(False), exp_wald(True)
    assert quick != exact or step == 12  # there one date decides
    assert quick == pytest.approx(exact, rel=1e-3)


@pytest.mark.slow
def test_the_classical_fit_takes_no_short_cut():
    y = lfilter([1], [1, -0.2, -0.4], np.random.default_rng(0).normal(size=1200))
    setting = default_setting("both", 1200)
    exact = setting.exp_wald(y[None], stable_rows(1200), [0.15]).item()
    classical, default = (BrokenTrend(y).fit(noise=n) for n in ("classical", "auto"))
    assert classical.tests["exp_wald"].statistic == exact
    assert default.tests["exp_wald"].statistic != exact


@pytest.mark.slow
def test_a_long_series_has_exp_lrs_date_set_unless_the_fit_is_classical():
    time = np.arange(1, 1101)
    y = np.random.default_rng(1).normal(size=1100).cumsum() + np.maximum(time - 600, 0)
    sets = [BrokenTrend(y).fit(noise=n).conf_set()[0] for n in ("auto", "classical")]
    assert [dates.method for dates in sets] == ["exp_lr", "inversion"]
    assert all(600 in dates.breakpoints and len(dates) < 60 for dates in sets)


@pytest.mark.slow
def test_long_series_get_the_same_moments_without_the_whitened_columns(monkeypatch):
    rng = np.random.default_rng(2)
    columns, observed = rng.normal(size=(3, 70)).cumsum(axis=1), rng.random(70) > 0.2
    arguments = model_grid(70, coarse=True), observed, rng.uniform(0.3, 3, 70)
    moments, log_determinant = whitened_moments(*arguments, columns)
    with monkeypatch.context() as patch:
        patch.setattr(streamed, "_accumulate", streamed._accumulate._compiled)
        compiled = whitened_moments(*arguments, columns)
        patch.setattr(streamed, "_accumulate", streamed._accumulate_at_once)
        in_numpy = whitened_moments(*arguments, columns)
    assert all(map(np.array_equal, compiled, in_numpy))
    whitener = Whitener(*arguments)
    whitened = whitener.whiten(columns)
    np.testing.assert_allclose(moments, whitened @ whitened.transpose(0, 2, 1), 1e-9)
    np.testing.assert_allclose(log_determinant, whitener.log_determinant)


@pytest.mark.slow
def test_a_long_series_gets_the_same_answer_either_way(monkeypatch):
    noise = lfilter([1], [1, -0.5], np.random.default_rng(3).standard_t(4, 1100))
    model = BrokenTrend(noise + 0.8 * (np.arange(1100) >= 700))
    quick = model.fit(noise="robust")
    monkeypatch.setattr(fits, "LONG_SERIES", 2000)
    monkeypatch.setattr(evidence, "LONG_SERIES", 2000)
    whole = model.fit(noise="robust")
    assert quick.breakpoints == whole.breakpoints
    assert quick.break_test.statistic == pytest.approx(whole.break_test.statistic)

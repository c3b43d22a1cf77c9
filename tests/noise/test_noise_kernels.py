"""The filters and the evidence by date, against whole covariance matrices."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sm_breaks.noise import kalman
from sm_breaks.noise.evidence import KINDS, break_evidence
from sm_breaks.noise.fits import Regression
from sm_breaks.noise.models import model_grid, noise_models
from sm_breaks.numerics.terms import stable_rows
from tests.noise import noise_twins as twins

MODELS = noise_models(
    rho=np.array([0.0, 0.9, 0.7, 1.0, 1.0, 1.0]),
    phi=np.array([0.0, 0.5, 0.0, 0.0, 0.8, 0.0]),
    theta=np.array([0.0, 0.0, 0.75, 0.0, 0.0, -0.8]),
    weights=np.arange(1.0, 7),
)


def awkward_regression(seed, length=30):
    """With gaps, unequal shocks and a regressor."""
    rng = np.random.default_rng(seed)
    observed = rng.random(length) > 0.2
    observed[[0, 1, -2, -1]] = True
    series = rng.normal(size=length) + 0.4 * rng.normal(size=length).cumsum()
    stable = stable_rows(length, rng.normal(size=(length, 1)))
    return Regression(
        series, stable, observed, rng.uniform(0.3, 3, length), np.zeros(length, bool)
    )


@settings(max_examples=5)
@given(st.integers(0, 999))
def test_whitening_inverts_the_covariance_of_the_rows_observed(seed):
    regression = awkward_regression(seed)
    rows = regression.observed
    whitener = kalman.Whitener(MODELS, rows, regression.variances)
    filters = whitener.whiten(np.eye(len(rows)))[:, rows]
    for m, model in enumerate(zip(MODELS.rho, MODELS.phi, MODELS.theta, strict=True)):
        sigma = twins.covariance(*model, regression.variances)[np.ix_(rows, rows)]
        assert filters[m] @ filters[m].T == pytest.approx(
            np.linalg.inv(sigma), abs=1e-8
        )
        assert whitener.log_determinant[m] == pytest.approx(np.linalg.slogdet(sigma)[1])


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS)))
def test_the_evidence_by_date_is_that_of_a_regression_at_each(seed, kind):
    regression = awkward_regression(seed)
    found = break_evidence(regression, MODELS).by_date[KINDS.index(kind)]
    for date in (7, 16, 23):
        expected = twins.log_ratio(regression, MODELS, date, kind)
        assert found[date] == pytest.approx(expected, abs=2e-4)


@pytest.mark.slow
def test_compiled_and_uncompiled_filters_give_the_same_bits(monkeypatch):
    regression, found = awkward_regression(5), []
    for route in ("never", "always"):
        monkeypatch.setenv("SM_BREAKS_COMPILE", route)
        found.append(break_evidence(regression, MODELS).by_date)
    assert np.array_equal(*found)


@pytest.mark.parametrize("nobs", [10, 100, 10_000])
def test_a_stationary_grid_has_no_wandering_level(nobs):
    usual, stationary = model_grid(nobs), model_grid(nobs, stationary=True)
    assert usual.rho.max() == 1 and usual.theta.min() < 0
    assert stationary.rho.max() < 1 and stationary.theta.min() == 0

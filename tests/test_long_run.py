import numpy as np
import pytest
from scipy.linalg import toeplitz

from sm_breaks.numerics import long_run


def by_definition(series, bandwidth):
    """Andrews (1991), equation 2.7, as a quadratic form."""
    x = np.arange(1, len(series)) / bandwidth
    z = 6 * np.pi * x / 5
    weights = 25 / (12 * np.pi**2 * x**2) * (np.sin(z) / z - np.cos(z))
    return series @ toeplitz(np.r_[1, weights]) @ series / len(series)


def test_a_batch_follows_the_definition():
    series, widths = np.random.default_rng(0).normal(size=(3, 40)), [0.7, 3.0, 11.0]
    expected = list(map(by_definition, series, widths))
    assert long_run.quadratic_spectral(series, widths) == pytest.approx(expected)
    assert long_run.quadratic_spectral(series[0], 0) == pytest.approx(
        np.mean(series[0] ** 2)
    )


def test_the_kernel_uses_the_bandwidth_of_an_ar1():
    series = np.convolve(np.random.default_rng(1).normal(size=60), [1, 0.8, 0.4])
    root = series[1:] @ series[:-1] / (series[:-1] @ series[:-1])
    bandwidth = 1.3221 * (len(series) * 4 * root**2 / (1 - root) ** 4) ** 0.2
    assert long_run.andrews_bandwidth(root, len(series)) == pytest.approx(bandwidth)
    expected = by_definition(series - series.mean(), bandwidth)
    assert long_run.quadratic_spectral_variance(series) == pytest.approx(expected)

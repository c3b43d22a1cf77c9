"""The paper's formulas, written with dense matrices and SciPy's own statistics."""

import numpy as np
from scipy import integrate, stats


def approximate_moments(n):
    i = np.arange(1, n + 1)
    means = np.log(-np.log(1 - (i - 0.4866) / (n + 0.184)))
    means[0] = -np.log(n) - np.euler_gamma
    i, j = np.minimum.outer(i, i), np.maximum.outer(i, i)
    sigma = (i - 0.469) / ((n + 0.831 - i) * (n + 0.073))
    sigma /= np.log((n + 0.831 - i) / (n + 0.356))
    sigma /= np.log((n + 0.779 - j) / (n + 0.356))
    sigma[0, 0] = np.pi**2 / 6
    return means, sigma


def mean_by_quadrature(i, n):
    law = stats.beta(i, n - i + 1)
    return integrate.quad(lambda q: np.log(-np.log1p(-law.ppf(q))), 0, 1, limit=200)[0]


def blom_covariance(n):
    p = np.arange(1, n + 1) / (n + 1)
    f = -(1 - p) * np.log(1 - p)
    return np.minimum.outer(p, p) * (1 - np.maximum.outer(p, p)) / np.outer(f, f)


def gls(z, means, sigma):
    design, inverse = np.column_stack([np.ones(len(z)), means]), np.linalg.inv(sigma)
    unscaled = np.linalg.inv(design.T @ inverse @ design)
    return unscaled @ design.T @ inverse @ z, unscaled


def seven_statistics(z, means, sigma, exact_means):
    n = len(z)
    i, inverse = np.arange(1, n + 1), np.linalg.inv(sigma)
    location, dispersion = gls(z, means, sigma)[0]
    residuals = z - location - dispersion * means
    centred = z - inverse.sum(axis=0) @ z / inverse.sum()
    law = stats.gumbel_l(location, dispersion)
    blom = stats.gumbel_l(*gls(z, exact_means, blom_covariance(n))[0])

    def stabilized(fitted):
        gaps = np.arcsin(fitted.cdf(z) ** 0.5) - np.arcsin(((i - 0.5) / n) ** 0.5)
        return 2 / np.pi * np.abs(gaps).max()

    return [
        residuals @ residuals / (n * z.var()),
        residuals @ inverse @ residuals / (centred @ inverse @ centred),
        stats.cramervonmises(z, law.cdf).statistic,
        -n - np.sum((2 * i - 1) / n * (law.logcdf(z) + law.logsf(z[::-1]))),
        stats.kstest(z, law.cdf).statistic,
        stabilized(law),
        stabilized(blom),
    ]

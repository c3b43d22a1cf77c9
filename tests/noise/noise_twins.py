"""Slow and obvious versions of the noise kernels, with whole covariance matrices."""

import numpy as np
from scipy.signal import lfilter
from scipy.special import logsumexp

BURN_IN = 600


def covariance(rho, phi, theta, variances):
    """Of (1 - rho L)(1 - phi L) u = (1 + theta L) e, from a long run of shocks."""
    sizes = np.sqrt(np.r_[np.full(BURN_IN, variances[0]), variances])
    responses = lfilter([1, theta], [1, -phi], np.diag(sizes))
    if rho == 1:
        responses = responses[:, BURN_IN:].cumsum(axis=1)
    else:
        responses = lfilter([1], [1, -rho], responses)[:, BURN_IN:]
    return responses.T @ responses


def gls(series, design, sigma):
    """The coefficients, the SSR and the restricted log-likelihood."""
    precision = np.linalg.inv(sigma)
    moments = design.T @ precision @ design
    params = np.linalg.solve(moments, design.T @ precision @ series)
    residuals = series - design @ params
    ssr = residuals @ precision @ residuals
    determinants = np.linalg.slogdet(sigma)[1] + np.linalg.slogdet(moments)[1]
    return params, ssr, -(determinants + (len(series) - len(params)) * np.log(ssr)) / 2


def log_ratio(regression, models, date, kind):
    """The evidence for one break, by a regression for each model."""
    rows, time = regression.observed, np.arange(1, regression.length + 1)
    series, design = regression.series[rows], regression.stable.T[rows]
    step, ramp = (time > date)[rows], np.maximum(time - date, 0)[rows]
    terms = {"level": [step], "slope": [ramp], "both": [step, ramp]}[kind]
    df, scales = len(series) - design.shape[1], np.array([8, 40, 500, 1e6])
    without, within = [], []
    for *model, prior in zip(
        models.rho, models.phi, models.theta, models.log_prior, strict=True
    ):
        sigma = covariance(*model, regression.variances)[np.ix_(rows, rows)]
        _, ssr, likelihood = gls(series, design, sigma)
        share = 1 - gls(series, np.column_stack([design, *terms]), sigma)[1] / ssr
        ratios = (1 + scales) ** (-len(terms) / 2)
        ratios *= (1 - share * scales / (1 + scales)) ** (-df / 2)
        without.append(prior + likelihood)
        within.append(without[-1] + np.log(ratios @ [0.3, 0.45, 0.2, 0.05]))
    return logsumexp(within) - logsumexp(without)

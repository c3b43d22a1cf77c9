"""Confidence sets for one break date, as breakpoints."""

import math

import numpy as np

from sm_breaks.numerics.date_ratio import likelihood_ratio_quantile
from sm_breaks.numerics.dating_error import dating_error_quantile
from sm_breaks.numerics.long_run import (
    andrews_bandwidth,
    autocorrelation,
    quadratic_spectral,
)
from sm_breaks.panel.flips import date_pvalue
from sm_breaks.panel.means import unit_shifts
from sm_breaks.panel.search import Search, with_date, without
from sm_breaks.panel.within import Panel, WithinFit

# The share of alpha that is spent on ruling out distant dates.
_SCREENING_SHARE = 0.02


def bai_interval(panel: Panel, fit: WithinFit, number: int, alpha: float) -> np.ndarray:
    """The published b +/- (floor(c/A) + 1), which assumes independent errors.

    c is a quantile of Bai's limit. A is the break's squared size in one period over
    the error variance: with swept z for pooled coefficients, and as in Bai (2010),
    (sum d^2)^2 / sum d^2 s^2, for the shifts d of units with error variances s^2.
    """
    if panel.q:
        signal = np.sum(fit.change(number, panel.q)[1] ** 2) / panel.periods
        noise = signal * fit.ssr / fit.df_resid
    else:
        squares = np.nan_to_num(unit_shifts(panel, fit, number).change) ** 2
        variances = np.sum(fit.residuals**2, axis=0) / panel.present.sum(axis=0)
        signal, noise = squares.sum(), squares @ variances
    error = dating_error_quantile(1 - alpha / 2) * noise / max(signal**2, 1e-200)
    date, reach = fit.dates[number], math.floor(min(error, panel.periods)) + 1
    return np.arange(max(date - reach, 1), min(date + reach + 1, panel.periods))


def likelihood_ratio_set(
    search: Search, fit: WithinFit, number: int, alpha: float
) -> np.ndarray:
    """The dates whose fit is nearly the best, with the other breaks held.

    With s what the break adds to a row, moving its date by one period changes the SSR
    by sum_i s^2 on average, plus twice sum_i s e. The largest fall by chance is then
    -2 ln(1 - sqrt(1 - alpha)) times the long-run variance of the second sum over the
    first (Siegmund 1988). That variance is taken over time, so it allows for serial
    correlation and for dependence between units.
    """
    panel = search.panel
    scan, between = search.around(fit.dates, number)
    if panel.q:
        shift, loss = fit.change(number, panel.q)[1], -scan.gain[between]
        signal = np.sum(shift**2) / panel.periods
    else:
        shifts, loss = unit_shifts(panel, fit, number), scan.ssr[between]
        shift = np.nan_to_num(shifts.change)
        # Each squared shift is too large by its own sampling variance.
        signal = shift @ shift - np.nansum(shifts.std_err**2)
    tried = scan.tried[between]
    if signal <= 0:
        return tried
    totals = np.sum(shift * fit.residuals, axis=1)
    bandwidth = andrews_bandwidth(min(autocorrelation(totals), 0.9), panel.periods)
    variance = max(quadratic_spectral(totals, bandwidth), np.mean(totals**2))
    variance *= panel.nobs / fit.df_resid
    critical = likelihood_ratio_quantile(1 - alpha)
    return tried[loss - loss.min() <= critical * variance / signal]


def sign_flip_set(
    search: Search, fit: WithinFit, number: int, alpha: float, seed: int
) -> np.ndarray:
    """The dates that `date_pvalue` does not reject, with the other breaks held.

    Far from the truth the fitted change is diluted, and that test is weak. Such dates
    are ruled out first by the likelihood ratio, which also saves most of the fits.
    """
    tried = likelihood_ratio_set(search, fit, number, _SCREENING_SHARE * alpha)
    others, level = without(fit.dates, number), (1 - _SCREENING_SHARE) * alpha
    pvalues = [
        date_pvalue(search.panel, with_date(others, date), number, level, seed)
        for date in tried
    ]
    return tried[np.array(pvalues) > level]

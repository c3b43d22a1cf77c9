"""Perron and Yabu's (2009) Wald statistic at many sets of dates.

z_t stacks the stable regressors, the break terms and the detrended series, in that
order. After quasi-differencing by rho, with the first row kept, their moments are::

    (1 - rho)^2 sum z_t z_t' + rho [sum dz_t dz_t' + z_1 z_1' + (1 - rho) z_T z_T']

So a set of dates costs O(lags), unless the noise needs more than one lag. The kernels
share these arrays:

- ``dates``: each term's breakpoint. ``date_sets`` has a row of them for each set.
- ``ramps``: for each term, 1 if it is a change of slope and 0 if of level.
- ``rows``: the orthonormalised stable regressors, then the series' residual on them.
- ``sums[r, k, b]``: the product of row k with a step (r = 0) or a ramp after b.
- ``moments``: the lower triangles of sum z_t z_t' [0] and of sum dz_t dz_t' [1].
- ``ends``: z_1 [0] and z_T [1].

The three steps are called in turn from Python, since nested kernels compile slowly.
"""

import numpy as np

from sm_breaks.numerics.autoregression import corrected_root, fit_autoregression
from sm_breaks.numerics.jit import IN_PLACE, INNER, kernel
from sm_breaks.numerics.linear import (
    MOMENT_TOLERANCE,
    add_multiple,
    back_substitute,
    cholesky,
    dot,
    orthonormalise,
    tail_sums,
)
from sm_breaks.numerics.long_run import quadratic_spectral_variance
from sm_breaks.numerics.terms import compiled_product

_NO_NOISE = 1e-24


@kernel(**INNER)
def _term_product(
    first: int, is_ramp: int, second: int, also_ramp: int, nobs: int, rho: float
) -> float:
    """The inner product of two break terms, quasi-differenced by ``rho``.

    They start after the breakpoints ``first`` and ``second``, in that order, and each
    is a ramp (1) or a step (0). The tuples are their shapes, as in `terms.shapes`.
    """
    one = (
        rho * (1 - is_ramp),
        (1 - rho) + is_ramp * (2 * rho - 1),
        (1 - rho) * is_ramp,
    )
    other = (
        rho * (1 - also_ramp),
        (1 - rho) + also_ramp * (2 * rho - 1),
        (1 - rho) * also_ramp,
    )
    return compiled_product(one, other, float(second - first), float(nobs - second))


@kernel(**INNER)
def _fill_moments(
    dates: np.ndarray,
    earlier: int,
    ramps: np.ndarray,
    rows: np.ndarray,
    sums: np.ndarray,
    moments: np.ndarray,
    ends: np.ndarray,
) -> None:
    """Fill in the break terms' entries of ``moments`` and ``ends``.

    Each term is first moved ``earlier`` rows back. A differenced step is an impulse and
    a differenced ramp a step, so their products with a differenced row telescope.
    """
    n_stable, nobs = len(rows) - 1, rows.shape[1]
    last = n_stable + len(dates)
    for i in range(len(dates)):
        b, own = dates[i] - earlier, n_stable + i
        ends[1, own] = nobs - b if ramps[i] else 1.0
        for k in range(n_stable + 1):
            row, column = (own, k) if k < n_stable else (last, own)
            moments[0, row, column] = sums[ramps[i], k, b]
            moments[1, row, column] = (
                rows[k, nobs - 1 if ramps[i] else b] - rows[k, b - 1]
            )
        for j in range(i + 1):
            for order in range(2):
                moments[order, own, n_stable + j] = _term_product(
                    dates[j] - earlier, ramps[j], b, ramps[i], nobs, float(order)
                )


@kernel(**INNER)
def _solve(
    rho: float,
    moments: np.ndarray,
    ends: np.ndarray,
    factor: np.ndarray,
    coefficients: np.ndarray,
) -> float:
    """Least squares after quasi-differencing by ``rho``. Returns the SSR.

    ``factor`` receives the Cholesky factor of the moments.
    """
    last = len(factor) - 1
    for i in range(last + 1):
        for j in range(i + 1):
            factor[i, j] = (1 - rho) * (1 - rho) * moments[0, i, j] + rho * (
                moments[1, i, j]
                + ends[0, i] * ends[0, j]
                + (1 - rho) * ends[1, i] * ends[1, j]
            )
    floor = MOMENT_TOLERANCE * factor[last, last]
    cholesky(factor, last + 1)
    for i in range(last):
        coefficients[i] = factor[last, i]
    back_substitute(factor, coefficients, last)
    return max(factor[last, last] * factor[last, last], floor)


@kernel(**IN_PLACE)
def prepare(
    rows: np.ndarray,
    lag_rows: np.ndarray,
    sums: np.ndarray,
    lag_sums: np.ndarray,
    moments: np.ndarray,
    ends: np.ndarray,
    fits: np.ndarray,
) -> float:
    """Fill in all that does not depend on the dates.

    ``rows`` arrives as the stable regressors and then the series. For `lag_orders`,
    ``lag_rows`` receives the regressors and lags 1, 2, ... of the detrended series,
    orthonormalised in that order on the rows where every lag exists, and then the
    residual. ``lag_sums`` are their ``sums``, and ``fits`` the series' coordinates.

    Returns the series' sum of squares on those rows; zero if there is no noise.
    """
    n_stable, nobs, last = len(rows) - 1, rows.shape[1], moments.shape[1] - 1
    max_lags, n_columns = nobs - lag_rows.shape[1], len(lag_rows) - 1
    before = dot(rows[n_stable], rows[n_stable])
    orthonormalise(rows, n_stable)
    if dot(rows[n_stable], rows[n_stable]) <= _NO_NOISE * before:
        return 0.0
    for k in range(n_stable + 1):
        tail_sums(rows[k], sums[0, k], sums[1, k])
        row = k if k < n_stable else last
        ends[0, row], ends[1, row] = rows[k, 0], rows[k, nobs - 1]
        for j in range(k + 1):
            column, change = j if j < n_stable else last, 0.0
            for t in range(1, nobs):
                change += (rows[k, t] - rows[k, t - 1]) * (rows[j, t] - rows[j, t - 1])
            moments[0, row, column], moments[1, row, column] = (
                dot(rows[k], rows[j]),
                change,
            )
    for k in range(n_columns + 1):
        lag = k + 1 - n_stable if n_stable <= k < n_columns else 0
        source, target = rows[min(k, n_stable), max_lags - lag :], lag_rows[k]
        for t in range(len(target)):
            target[t] = source[t]
    series = rows[n_stable, max_lags:]
    orthonormalise(lag_rows, n_columns)
    for k in range(n_columns + 1):
        tail_sums(lag_rows[k], lag_sums[0, k], lag_sums[1, k])
    for k in range(n_columns):
        fits[k] = dot(series, lag_rows[k])
    return dot(series, series)


@kernel(**IN_PLACE)
def lag_orders(
    date_sets: np.ndarray,
    ramps: np.ndarray,
    max_lags: int,
    growth: float,
    total: float,
    fits: np.ndarray,
    sums: np.ndarray,
    work: np.ndarray,
    orders: np.ndarray,
) -> None:
    """For each set of dates, the lag order that minimises SSR * growth^order.

    The series is regressed on the break terms Z. Then each orthonormal column q from
    `prepare` joins in turn. With H the inverse of Z's moments and f = Z'y, both net of
    the columns so far, and with g = H Z'q::

        left = 1 - q'Z g,   SSR -= (q'y - g'f)^2 / left
        H += g g' / left,   f -= Z'q q'y

    ``work`` holds H, f and g. An order of zero is reported as one.
    """
    size, n_columns, nobs = len(ramps), len(fits), sums.shape[2]
    fit, gain = size, size + 1  # rows of work below the terms' inverse moments
    for c in range(len(date_sets)):
        dates = date_sets[c]
        for i in range(size):
            b = dates[i] - max_lags
            work[fit, i] = sums[ramps[i], n_columns, b]
            for k in range(n_columns):
                work[fit, i] += fits[k] * sums[ramps[i], k, b]
            for j in range(i + 1):
                work[i, j] = work[j, i] = _term_product(
                    dates[j] - max_lags, ramps[j], b, ramps[i], nobs, 0.0
                )
        for i in range(size):  # Gauss-Jordan inversion
            pivot = 1 / work[i, i]
            work[i, i] = 1.0
            for j in range(size):
                work[i, j] *= pivot
            for k in range(size):
                if k != i:
                    multiple, work[k, i] = work[k, i], 0.0
                    for j in range(size):
                        work[k, j] -= multiple * work[i, j]
        ssr = total
        for i in range(size):
            for j in range(size):
                ssr -= work[fit, i] * work[i, j] * work[fit, j]
        best, least, penalty = 0, np.inf, 1.0
        for k in range(n_columns):
            left, explained = 1.0, fits[k]
            for i in range(size):
                value = 0.0
                for j in range(size):
                    value += work[i, j] * sums[ramps[j], k, dates[j] - max_lags]
                loading = sums[ramps[i], k, dates[i] - max_lags]
                work[gain, i] = value
                left -= value * loading
                explained -= value * work[fit, i]
                work[fit, i] -= loading * fits[k]
            inverse = 1 / left if left > 100 * MOMENT_TOLERANCE else 0.0
            ssr -= explained * explained * inverse
            for i in range(size):
                for j in range(size):
                    work[i, j] += work[gain, i] * work[gain, j] * inverse
            order = k + 1 + max_lags - n_columns
            if order >= 0:
                criterion = max(ssr, 100 * MOMENT_TOLERANCE * total) * penalty
                penalty *= growth
                if criterion < least:
                    best, least = order, criterion
        orders[c] = max(best, 1)


@kernel(**INNER)
def _residuals(
    dates: np.ndarray,
    ramps: np.ndarray,
    rows: np.ndarray,
    coefficients: np.ndarray,
    rho: float,
    out: np.ndarray,
) -> None:
    """The residuals at these coefficients, quasi-differenced by ``rho``."""
    n_stable, nobs = len(rows) - 1, len(out)
    for t in range(nobs):
        out[t] = rows[n_stable, t]
    for k in range(n_stable):
        add_multiple(out, -coefficients[k], rows[k])
    for i in range(len(dates)):
        after, size = out[dates[i] :], coefficients[n_stable + i]
        for j in range(len(after)):
            after[j] -= size * (1 + ramps[i] * j)
    if rho != 0:
        for t in range(nobs - 1, 0, -1):
            out[t] -= rho * out[t - 1]


@kernel(**INNER)
def _first_order_root(
    ssr: float,
    moments: np.ndarray,
    ends: np.ndarray,
    coefficients: np.ndarray,
    nobs: int,
) -> tuple[float, float]:
    """The residuals' AR(1) coefficient and its standard error, from moments.

    The residuals are u_t = -c'z_t, with c the coefficients and then -1. The regression
    is of du_t on u_{t-1}, and 2 sum u_{t-1} du_t = u_T^2 - u_1^2 - sum du_t^2.
    """
    first, final, changes = 0.0, 0.0, 0.0
    coefficients[len(coefficients) - 1] = -1.0
    for i in range(len(coefficients)):
        first += coefficients[i] * ends[0, i]
        final += coefficients[i] * ends[1, i]
        changes += coefficients[i] * coefficients[i] * moments[1, i, i]
        for j in range(i):
            changes += 2 * coefficients[i] * coefficients[j] * moments[1, i, j]
    lagged, cross = ssr - final * final, (final * final - first * first - changes) / 2
    if lagged <= 0:
        return 0.0, 0.0
    left = max(changes - cross * cross / lagged, 0.0)
    return 1 + cross / lagged, np.sqrt(left / (nobs - 1) / lagged)


@kernel
def wald_statistics(
    date_sets: np.ndarray,
    ramps: np.ndarray,
    orders: np.ndarray,
    cutoffs: np.ndarray,
    rows: np.ndarray,
    sums: np.ndarray,
    moments: np.ndarray,
    ends: np.ndarray,
    factors: np.ndarray,
    solutions: np.ndarray,
    noise: np.ndarray,
    out: np.ndarray,
    postponed: np.ndarray,
) -> None:
    """One statistic for each set of dates, given its lag order.

    1. An autoregression of the least-squares residuals gives a root alpha. It is
       corrected for bias, and set to one if it lies within T^(-1/2) of one.
    2. Least squares after quasi-differencing by alpha gives the breaks' sizes psi.
    3. The variance is SSR / T at order one. At higher orders it is the residuals'
       long-run variance: quadratic spectral if alpha < 1, and else autoregressive.
    4. W = psi'M psi / variance, where M is the break terms' moments net of the stable
       regressors. Their block of the Cholesky factor is the root of M.

    The quadratic-spectral variance is the one costly step. Where ``postponed`` is true
    SSR / T stands in for it; entries that had no need of it are set to false.
    ``factors``, ``solutions`` (two of each) and ``noise`` are scratch.
    """
    n_stable, nobs, size = len(rows) - 1, rows.shape[1], len(ramps)
    factor, psi, last = factors[0], solutions[0], len(rows) - 1 + size
    for c in range(len(date_sets)):
        dates, order = date_sets[c], orders[c]
        _fill_moments(dates, np.int64(0), ramps, rows, sums, moments, ends)
        alpha = 0.0
        ssr = _solve(alpha, moments, ends, factor, psi)
        if factor[last, last] == 0:  # a perfect fit has no noise to model
            order = 1
        else:
            if order == 1:
                root, error = _first_order_root(ssr, moments, ends, psi, nobs)
            else:
                _residuals(dates, ramps, rows, psi, alpha, noise)
                _, _, root, error, _ = fit_autoregression(noise, order)
            alpha = corrected_root(root, error, nobs, order, 2 + size, cutoffs[c])
            alpha = 1.0 if nobs * (alpha - 1) * (alpha - 1) <= 1 else alpha
            ssr = _solve(alpha, moments, ends, factor, psi)
        variance = ssr / nobs
        is_spectral = order > 1 and alpha < 1
        postponed[c] = postponed[c] and is_spectral
        if is_spectral and not postponed[c]:
            _residuals(dates, ramps, rows, psi, alpha, noise)
            variance = quadratic_spectral_variance(noise)
        elif order > 1 and not is_spectral:
            _residuals(dates, ramps, rows, psi, alpha, noise)
            zeta, _, total, _, left = fit_autoregression(noise, order - 1)
            short_run = max(left, MOMENT_TOLERANCE * ssr) / (nobs - order)
            variance = short_run / max((1 - total) * (1 - total), MOMENT_TOLERANCE)
            # A level break is one impulse in differences, which the lags spread out.
            for lag in range(1, order if ramps[0] == 0 else 0):
                _fill_moments(dates, lag, ramps, rows, sums, moments, ends)
                _solve(alpha, moments, ends, factors[1], solutions[1])
                for i in range(size):
                    shift = solutions[1, n_stable + i]
                    psi[n_stable + i - ramps[i]] -= (
                        zeta[lag - 1] * shift * lag ** ramps[i]
                    )
            for i in range(size):
                if ramps[i] == 0:
                    psi[n_stable + i] *= np.sqrt(variance / short_run)
        wald = 0.0
        for j in range(n_stable, last):
            value = 0.0
            for i in range(j, last):
                value += factor[i, j] * psi[i]
            wald += value * value
        out[c] = wald / max(variance, MOMENT_TOLERANCE * ssr / nobs)

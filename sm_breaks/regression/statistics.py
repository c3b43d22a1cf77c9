"""The Wald statistics of a regression, for data and for simulated samples alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp

from sm_breaks.numerics import partition_fixed
from sm_breaks.numerics.linear import orthonormalise
from sm_breaks.numerics.partition import Partitions, Programme, standardise
from sm_breaks.regression import sandwich
from sm_breaks.regression.covariance import Covariance

Breaks = Sequence[int] | np.ndarray

# An SSR counts as at least this share of the stable fit's, so statistics stay finite.
LEAST_SSR = 1e-14


def has_constant(rows: np.ndarray) -> bool:
    return bool(np.any((np.ptp(rows, axis=1) == 0) & (rows[:, 0] != 0)))


def _net_of(rows: np.ndarray, regressors: np.ndarray) -> np.ndarray:
    return rows - np.linalg.lstsq(regressors.T, rows.T, rcond=None)[0].T @ regressors


@dataclass(frozen=True, eq=False)
class Regression:
    """A regression laid out for the kernels, which leaves every statistic as it was.

    ``rows`` has the ``q`` breaking regressors, the fixed ones and the response, each
    with a mean square near one. ``raw`` is the same with the regressors in their own
    relative units. An SSR times ``unit`` squared is the user's. ``lags`` says
    which regressors are lags of the series.
    """

    rows: np.ndarray
    raw: np.ndarray
    q: int
    unit: float = 1.0
    lags: tuple[int, ...] = ()

    @classmethod
    def of(cls, endog: np.ndarray, exog: np.ndarray, fixed: np.ndarray) -> "Regression":
        """From a response and two matrices with a column for each regressor."""
        centred = has_constant(exog.T)
        breaking = standardise(exog.T, centred)
        others = standardise(fixed.T, centred or has_constant(fixed.T))
        response = endog - endog.mean() if centred or has_constant(fixed.T) else endog
        if len(others):
            others = np.linalg.qr(_net_of(others, breaking).T)[0].T * len(endog) ** 0.5
        regressors = np.vstack([breaking, others])
        residuals = _net_of(response[None], regressors)
        scaled = standardise(residuals, False)
        largest = np.abs(scaled).max()
        raw = np.hstack([exog, fixed]).T
        return cls(
            np.ascontiguousarray(np.vstack([regressors, scaled])),
            np.ascontiguousarray(np.vstack([raw / np.abs(raw).max(), scaled])),
            exog.shape[1],
            float(np.abs(residuals).max() / largest) if largest else 0.0,
        )

    @property
    def nobs(self) -> int:
        return self.rows.shape[1]

    @property
    def p(self) -> int:
        return len(self.rows) - self.q - 1

    def part(self, start: int, stop: int) -> "Regression":
        rows, raw = self.rows[:, start:stop].copy(), self.raw[:, start:stop].copy()
        return replace(self, rows=rows, raw=raw)

    def with_response(self, response: np.ndarray) -> "Regression":
        return replace(self, rows=np.vstack([self.rows[:-1], response]))

    def search(self, shortest: int, max_breaks: int) -> Partitions:
        """The least-squares partitions, with SSRs on the scale of ``rows``."""
        if self.p:
            return partition_fixed.partial_partitions(
                self.rows, self.q, shortest, max_breaks
            )
        programme = Programme(self.nobs, self.q, [shortest], [max_breaks])
        return programme.partitions(self.rows)

    def ssr(self, breakpoints: Breaks) -> float:
        return partition_fixed.partition_ssr(self.rows, self.q, np.asarray(breakpoints))

    def spread_out(
        self, breakpoints: Breaks, rows: np.ndarray | None = None
    ) -> np.ndarray:
        """The fixed rows, then each regime's breaking rows, then the response."""
        rows = self.rows if rows is None else rows
        edges = np.array([0, *breakpoints, self.nobs], np.int64)
        return sandwich.spread_out(rows, self.q, edges)

    def _fit(self, breakpoints: Breaks) -> np.ndarray:
        """An orthonormal basis of the design, above the residuals."""
        fit = self.spread_out(breakpoints)
        orthonormalise(fit, len(fit) - 1)
        return fit

    def leverage(self) -> np.ndarray:
        """Of each observation, in the fit without breaks."""
        return np.sum(self._fit([])[:-1] ** 2, axis=0)

    def lagged_series(self) -> np.ndarray:
        """The first of ``lags``, net of the regressors that are not lags."""
        others = np.delete(self.raw[:-1], self.lags, axis=0)
        return _net_of(self.raw[[self.lags[0]]], others)[0]

    def residuals(self, breakpoints: Breaks) -> np.ndarray:
        return self._fit(breakpoints)[-1].copy()

    def identified(self, breakpoints: Breaks) -> np.ndarray:
        """Which coefficients can be estimated: by regime, then the fixed ones.

        Of collinear regressors a constant is kept first, and a fixed one last.
        """
        design = np.roll(self.spread_out(breakpoints)[:-1], -self.p, axis=0)
        varies = np.tile(np.ptp(self.rows[: self.q], axis=1) > 0, len(breakpoints) + 1)
        order = np.argsort(np.r_[varies, np.ones(self.p)], kind="stable")
        basis = design[order]
        orthonormalise(basis, len(basis))
        return np.count_nonzero(basis[np.argsort(order)], axis=1) > 0

    def net_of_fixed(self, breakpoints: Breaks) -> tuple["Regression", np.ndarray]:
        """The regression less its fitted fixed part, and each regime's coefficients."""
        design, q, p = self.spread_out(breakpoints), self.q, self.p
        estimates = np.linalg.lstsq(design[:-1].T, design[-1], rcond=1e-11)[0]
        net = design[-1] - estimates[:p] @ design[:p]
        rows, raw = (np.vstack([part[:q], net]) for part in (self.rows, self.raw))
        return Regression(rows, raw, q, self.unit), estimates[p:].reshape(-1, q)

    def score_variance(
        self, breakpoints: Breaks, cov: Covariance
    ) -> tuple[np.ndarray, np.ndarray]:
        """A basis of the design, and the variance of its product with the errors."""
        fit, raw = self._fit(breakpoints), self.spread_out(breakpoints, self.raw)[:-1]
        moments, whitener = sandwich.score_variance(fit, 0, raw, *cov.arguments)
        colour = np.linalg.pinv(whitener)
        scale = self.nobs / self.df_resid(len(breakpoints)) if cov.corrected else 1.0
        return fit[:-1], scale * colour @ moments @ colour.T

    def df_resid(self, n_breaks: int) -> int:
        return self.nobs - (n_breaks + 1) * self.q - self.p


def in_pieces(cases: np.ndarray) -> list[np.ndarray]:
    """A few hundred rows at a time, so that Ctrl-C is heard between kernels."""
    return [cases[start : start + 200] for start in range(0, len(cases), 200)]


def classical_wald(
    stable: np.ndarray | float,
    broken: np.ndarray | float,
    df_resid: int | np.ndarray,
    nobs: int,
) -> np.ndarray:
    """The Wald statistic from the SSRs without and with the breaks."""
    floor = LEAST_SSR * nobs
    fall = np.where(stable > floor, np.maximum(stable - broken, 0.0), 0.0)
    return fall * df_resid / np.maximum(broken, floor)


def wald(data: Regression, breakpoints: np.ndarray, cov: Covariance) -> np.ndarray:
    """The Wald statistic for no change, at each row of ``breakpoints``."""
    count, n_breaks = breakpoints.shape
    df_resid = data.df_resid(n_breaks)
    if not cov.robust:
        broken = np.array([data.ssr(row) for row in breakpoints])
        return classical_wald(np.array(data.ssr([])), broken, df_resid, data.nobs)
    edges = np.zeros((count, n_breaks + 2), np.int64)
    edges[:, 1:-1], edges[:, -1] = breakpoints, data.nobs
    rows = data.rows
    if cov.automatic and data.p:
        # This estimator first projects out the fixed regressors, exactly as given.
        rows = np.vstack([rows[: data.q], data.raw[data.q : -1], rows[-1]])
    statistics = np.concatenate(
        [
            sandwich.robust_wald(rows, data.raw, data.q, piece, *cov.arguments)
            for piece in in_pieces(edges)
        ]
    )
    # Bai and Perron scale by the degrees of df_resid under their HAC estimator too.
    shrink = df_resid / data.nobs if cov.corrected or cov.automatic else 1.0
    return statistics * shrink


def sup_f(data: Regression, partitions: Partitions, cov: Covariance) -> np.ndarray:
    """W/k at the least-squares dates, for k = 1, 2, ..."""
    counts = np.arange(1, len(partitions.ssr))
    if cov.robust:
        found = partitions.breakpoints[1:]
        return np.array([wald(data, row[None], cov)[0] for row in found]) / counts
    df_resid = data.nobs - (counts + 1) * data.q - data.p
    ssr = partitions.ssr
    return classical_wald(ssr[0], ssr[1:], df_resid, data.nobs) / counts


def best_date(data: Regression, shortest: int) -> tuple[int, np.ndarray]:
    """The least-squares date of one break, in O(T), and the `split_profile`."""
    profile = partition_fixed.split_profile(data.rows, data.q)
    allowed = profile[shortest : data.nobs - shortest + 1]
    return shortest + int(allowed.argmin()), profile


def one_break_sup_f(data: Regression, shortest: int, cov: Covariance) -> float:
    at, profile = best_date(data, shortest)
    if cov.robust:
        return float(wald(data, np.array([[at]]), cov)[0])
    return float(classical_wald(profile[0], profile[at], data.df_resid(1), data.nobs))


def wald_path(data: Regression, shortest: int, cov: Covariance) -> np.ndarray:
    """The Wald statistic for one break, from breakpoint ``shortest`` to T less that."""
    candidates = np.arange(shortest, data.nobs - shortest + 1)
    if cov.robust:
        return wald(data, candidates[:, None], cov)
    profile = partition_fixed.split_profile(data.rows, data.q)
    return classical_wald(profile[0], profile[candidates], data.df_resid(1), data.nobs)


PATH_TESTS = ("sup_wald", "mean_wald", "exp_wald")


def path_statistics(paths: np.ndarray) -> np.ndarray:
    """`PATH_TESTS` in place of the last axis."""
    exp_wald = logsumexp(paths / 2, axis=-1) - np.log(paths.shape[-1])
    return np.stack([paths.max(axis=-1), paths.mean(axis=-1), exp_wald], axis=-1)


def double_maximum(statistics: np.ndarray, critical: np.ndarray) -> np.ndarray:
    """WDmax from `sup_f` along the last axis. Equal critical values give UDmax."""
    return (statistics * critical[0] / critical).max(axis=-1)


def information_criteria(
    ssr: np.ndarray, counts: np.ndarray, data: Regression
) -> dict[str, np.ndarray]:
    """Yao's BIC and Liu, Wu and Zidek's criterion, from SSRs on the kernels' scale."""
    nobs = data.nobs
    log_ssr = np.log(np.maximum(ssr, LEAST_SSR * nobs)) + 2 * np.log(data.unit)
    size = (counts + 1) * data.q + counts + data.p
    # With as many parameters as observations, LWZ rules the model out.
    room = np.maximum(nobs - size, 1e-300)
    return {
        "bic": log_ssr - np.log(nobs) + size * np.log(nobs) / nobs,
        "lwz": log_ssr - np.log(room) + 0.299 * size * np.log(nobs) ** 2.1 / nobs,
    }

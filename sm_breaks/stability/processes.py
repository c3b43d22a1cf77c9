"""Each named test as a path, a statistic and a null distribution."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sm_breaks import _checks
from sm_breaks.simulation.distribution import NullDistribution
from sm_breaks.simulation.settings import Simulation
from sm_breaks.stability import fluctuation, limits
from sm_breaks.stability.fluctuation import mean_square, moving_sums, partial_sums
from sm_breaks.stability.least_squares import Fit, recursive_residuals
from sm_breaks.stability.null import moving_sum_limit

Distribution = (
    NullDistribution | limits.Tail | limits.BridgeMaximum | limits.ChiSquareSum
)
_LIMIT, _GIVEN = "limit distribution", "distribution given the regressors"
# A score this small beside its regressor is that of an impulse dummy: zero.
_NO_SCORE = 1e-7


@dataclass(frozen=True)
class Process:
    """A test. Row i of ``path`` belongs to row ``rows[i]`` of the regression.

    Its band is a critical value times ``shape``. If ``is_mean``, the statistic is the
    mean of the path, and otherwise the largest absolute value over ``shape``.
    """

    path: np.ndarray
    rows: np.ndarray
    columns: Sequence[str]
    distribution: Distribution
    source: str = _LIMIT
    shape: np.ndarray | float = 1.0
    is_mean: bool = False

    @property
    def statistic(self) -> float:
        if self.is_mean:
            return float(self.path.mean())
        return float(np.max(np.abs(self.path).max(axis=1) / self.shape))


@dataclass
class Processes:
    """The tests of one regression; each public method is named as its test is.

    Unless ``published``, no statistic depends on the units of the data, and the
    distributions of the Nyblom and squares tests allow for what the published ones
    assume away.
    """

    fit: Fit
    names: list[str]
    bandwidth: float
    published: bool
    simulation: Simulation

    @cached_property
    def _rows(self) -> np.ndarray:
        return np.arange(self.fit.nobs)

    @cached_property
    def _recursive(self) -> tuple[np.ndarray, np.ndarray]:
        return recursive_residuals(self.fit)

    @cached_property
    def _scores(self) -> tuple[np.ndarray, int]:
        return fluctuation.score_path(self.fit, unit_free=not self.published)

    @cached_property
    def _basis_scores(self) -> np.ndarray:
        return self.fit.basis * (self.fit.resid / self.fit.std)[:, None]

    @cached_property
    def _covariance(self) -> limits.ScoreCovariance:
        return limits.ScoreCovariance(self.fit)

    def _window(self, nobs: int) -> int:
        return max(1, _checks.share_of(self.bandwidth, nobs))

    def _moving(
        self,
        path: np.ndarray,
        rows: np.ndarray,
        columns: Sequence[str],
        components: int,
        process: str = "bridge",
    ) -> Process:
        """A test on windows, each dated by its middle row."""
        first = (len(rows) - len(path)) // 2
        limit = moving_sum_limit(process, self.bandwidth, components, self.simulation)
        return Process(path, rows[first : first + len(path)], columns, limit, "")

    def _squared_length(
        self, sums: np.ndarray, distribution: Distribution, source: str
    ) -> Process:
        path = np.sum(sums[1:] ** 2, axis=1, keepdims=True)
        columns = ["squared_length"]
        return Process(path, self._rows, columns, distribution, source, is_mean=True)

    def _scores_along(self, directions: np.ndarray) -> Process:
        sums = partial_sums(self._basis_scores @ directions)
        if self.published:
            limit = limits.bridge_mean_square(directions.shape[1])
            return self._squared_length(sums, limit, _LIMIT)
        given = self._covariance.mean_square(directions)
        return self._squared_length(sums, given, _GIVEN)

    def nyblom(self) -> Process:
        return self._scores_along(fluctuation.whitening(self._basis_scores))

    def nyblom_hansen(self) -> Process:
        sums, rank = self._scores
        return self._squared_length(sums, limits.bridge_mean_square(rank), _LIMIT)

    def hansen_variance(self) -> Process:
        squares = (self.fit.resid / self.fit.std) ** 2
        squares -= squares.mean()
        sums = partial_sums(squares / max(np.linalg.norm(squares), _NO_SCORE))
        return self._squared_length(sums, limits.bridge_mean_square(1), _LIMIT)

    def rec_cusum(self) -> Process:
        rows, resid = self._recursive
        count = len(resid)
        path = partial_sums(resid)[1:] / (resid.std(ddof=1) * np.sqrt(count))
        shape = 1 + 2 * np.arange(1, count + 1) / count
        return Process(path, rows, ["cusum"], limits.MOTION_CROSSES_LINE, shape=shape)

    def rec_mosum(self) -> Process:
        rows, resid = self._recursive
        count = len(resid)
        # strucchange takes k degrees of freedom off a second time.
        scale = resid.std(ddof=self.fit.k if self.published else 1) * np.sqrt(count)
        path = moving_sums(partial_sums(resid / scale), self._window(count))
        return self._moving(path, rows, ["mosum"], 1, "motion")

    def _residual_sums(self) -> np.ndarray:
        return partial_sums(self.fit.resid) / (self.fit.std * np.sqrt(self.fit.nobs))

    def ols_cusum(self) -> Process:
        path = self._residual_sums()[1:]
        return Process(path, self._rows, ["cusum"], limits.BridgeMaximum())

    def ols_mosum(self) -> Process:
        path = moving_sums(self._residual_sums(), self._window(self.fit.nobs))
        return self._moving(path, self._rows, ["mosum"], 1)

    def _estimates(self, window: int | None) -> np.ndarray:
        unit_free = not self.published
        return fluctuation.estimates_path(self.fit, window, unit_free=unit_free)

    def re(self) -> Process:
        k = self.fit.k
        path, rows = self._estimates(None)[k - 1 :], self._rows[k - 1 :]
        return Process(path, rows, self.names, limits.BridgeMaximum(k))

    def me(self) -> Process:
        window = self._window(self.fit.nobs)
        path = self._estimates(window)[window - 1 :]
        return self._moving(path, self._rows, self.names, self.fit.k)

    def score_cusum(self) -> Process:
        sums, rank = self._scores
        columns = [*self.names, "(variance)"]
        return Process(sums[1:], self._rows, columns, limits.BridgeMaximum(rank))

    def score_mosum(self) -> Process:
        sums, rank = self._scores
        path = moving_sums(sums, self._window(self.fit.nobs))
        return self._moving(path, self._rows, [*self.names, "(variance)"], rank)

    def cusum_squares(self) -> Process:
        rows, resid = self._recursive
        squares = (resid / self.fit.std) ** 2
        kurtosis = 3.0 if self.published else np.mean(squares**2) / squares.mean() ** 2
        path = fluctuation.squares_path(resid)[1:]
        limit = limits.squares_maximum(len(resid), kurtosis)
        source = "approximation for this size"
        return Process(path, rows, ["cusum_squares"], limit, source)

    def each_coefficient(self) -> tuple[np.ndarray, list[tuple[float, float]]]:
        """The paths S_j/sqrt(J_jj), and Hansen's (1992) L_j with its p-value.

        A coefficient whose score is zero throughout has a flat path and NaN.
        """
        directions = fluctuation.unit_columns(self.fit.triangle)
        lengths = np.linalg.norm(self._basis_scores @ directions, axis=0)
        directions /= np.where(lengths > _NO_SCORE, lengths, np.inf)
        sums, found = partial_sums(self._basis_scores @ directions), []
        for j, length in enumerate(lengths):
            if length <= _NO_SCORE:
                found.append((np.nan, np.nan))
                continue
            statistic = mean_square(sums[:, j])
            null = self._scores_along(directions[:, [j]]).distribution
            found.append((statistic, float(null.sf(statistic))))
        return sums[1:], found

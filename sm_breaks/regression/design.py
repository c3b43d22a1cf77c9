"""The design of a regression with breaks, and the room that it leaves for them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sm_breaks import _checks
from sm_breaks.data.sample import Sample, check_names, first_redundant
from sm_breaks.data.seasons import season_columns
from sm_breaks.numerics.exact import is_exact
from sm_breaks.regression.null import USUAL_MAX_BREAKS, usual_max_breaks
from sm_breaks.regression.statistics import Regression, has_constant

# A column with less than this share of its length left is redundant.
_ROUNDING = 1e-13
# A regressor is compared with the series at no more lags than this.
_MOST_LAGS_TRIED = 60


def regime_names(names: Sequence[str], regimes: int) -> list[str]:
    return [f"{name}_{j}" for j in range(1, regimes + 1) for name in names]


@dataclass(frozen=True, eq=False)
class Design:
    """A sample with ``n_lags`` breaking lags of its series, and fixed seasons.

    The first ``n_lags`` observations only supply lags. Everything here leaves them
    out, so a breakpoint of the user's is ``n_lags`` more than the kernels'.
    """

    given: Sample
    n_lags: int
    period: int

    @classmethod
    def checked(cls, given: Sample, n_lags: int, period: int) -> "Design":
        most = (
            given.nobs - 2 * len(given.exog_names) - len(given.fixed_names) - 2
        ) // 3
        if n_lags > max(most, 0):
            raise ValueError(
                f"lags={n_lags} is too many for {given.nobs} observations. The largest "
                f"that works is {max(most, 0)}."
            )
        if period == 1 or period > given.nobs // 2:
            raise ValueError(
                f"seasons must be 0, or a period from 2 to half of the {given.nobs} "
                f"observations, such as 4 or 12; got {period}."
            )
        design = cls(given, n_lags, period)
        _check_regressors(design.sample)
        return design

    @cached_property
    def seasons(self) -> list[int]:
        """Which seasonal columns add something to the user's regressors."""
        if not self.period:
            return []
        columns = np.hstack([self.given.exog, self.given.fixed])
        kept: list[int] = []
        for j, season in enumerate(season_columns(self.given, self.period)[1].T):
            wider = np.column_stack([columns, season])
            if first_redundant(wider) is None:
                columns, kept = wider, [*kept, j]
        return kept

    @cached_property
    def sample(self) -> Sample:
        """The rows and columns of the regression."""
        given, skip = self.given, self.n_lags
        if not skip and not self.period:
            return given
        orders = range(1, skip + 1)
        lagged = [given.endog[skip - lag : -lag] for lag in orders]
        names, seasons = season_columns(given, self.period)
        return replace(
            given,
            endog=given.endog[skip:],
            exog=np.column_stack([given.exog[skip:], *lagged]),
            fixed=np.hstack([given.fixed, seasons[:, self.seasons]])[skip:],
            exog_names=[*given.exog_names, *(f"{given.name}.L{k}" for k in orders)],
            fixed_names=[*given.fixed_names, *(names[j] for j in self.seasons)],
            index=given.index[skip:],
            weights=None if given.weights is None else given.weights[skip:],
        )

    @cached_property
    def data(self) -> Regression:
        """The regression for the kernels, each row times the root of its weight."""
        sample = self.sample
        endog, exog, fixed = sample.endog, sample.exog, sample.fixed
        if sample.weights is not None:
            roots = np.sqrt(sample.weights)
            endog, exog, fixed = ((roots * part.T).T for part in (endog, exog, fixed))
        return replace(Regression.of(endog, exog, fixed), lags=tuple(self.lags))

    def is_exact(self, residuals: np.ndarray) -> bool:
        """Whether these residuals of `data` are no more than rounding error."""
        sample = self.sample
        roots = 1.0 if sample.weights is None else np.sqrt(sample.weights)
        return is_exact(residuals * self.data.unit / roots, sample.endog)

    @property
    def names(self) -> list[str]:
        return [*self.sample.exog_names, *self.sample.fixed_names]

    @cached_property
    def regressors(self) -> np.ndarray:
        """The columns of `names`: breaking, then fixed."""
        return np.hstack([self.sample.exog, self.sample.fixed])

    @property
    def padded_regressors(self) -> np.ndarray:
        """A copy with a row for each observation: NaN where it only supplies lags."""
        before = np.full((self.n_lags, len(self.names)), np.nan)
        return np.vstack([before, self.regressors])

    @property
    def own_columns(self) -> list[int]:
        """Where the user's regressors stand among `regressors`."""
        q, p = len(self.given.exog_names), len(self.given.fixed_names)
        return [*range(q), *range(q + self.n_lags, q + self.n_lags + p)]

    @property
    def has_constant(self) -> bool:
        return has_constant(self.sample.exog.T) or has_constant(self.sample.fixed.T)

    @property
    def has_generated_columns(self) -> bool:
        return len(self.own_columns) < len(self.names)

    @cached_property
    def lags(self) -> dict[int, int]:
        """For each column that is a lag of the series, whoever made it, that lag."""
        q, series = len(self.given.exog_names), self.sample.endog
        found = {q + k: k + 1 for k in range(self.n_lags)}
        for j in self.own_columns:
            column = self.regressors[:, j]
            possible = 1 + np.flatnonzero(column[1 : len(series) // 2] == series[0])
            for lag in possible[:_MOST_LAGS_TRIED].tolist():
                if np.array_equal(column[lag:], series[:-lag]):
                    found.setdefault(j, lag)
        return found

    def extended(self, own: np.ndarray) -> np.ndarray:
        """`regressors` for the periods after the sample, with NaN for our lags."""
        rows = np.full((len(own), len(self.names)), np.nan)
        rows[:, self.own_columns] = own
        if self.seasons:
            seasons = season_columns(self.given, self.period, len(own))[1]
            rows[:, -len(self.seasons) :] = seasons[-len(own) :, self.seasons]
        return rows


def _check_regressors(sample: Sample) -> None:
    names, q = [*sample.exog_names, *sample.fixed_names], len(sample.exog_names)
    if q == 0:
        raise ValueError(
            "No coefficient is left to break. Give exog a column, or leave it out "
            "for shifts in the mean."
        )
    least = len(names) + q + 2
    if sample.nobs < least:
        raise ValueError(
            f"The sample is too short: {sample.nobs} observations, and one break in "
            f"{q} of {len(names)} coefficient(s) needs at least {least}."
        )
    redundant = first_redundant(np.hstack([sample.exog, sample.fixed]), _ROUNDING)
    if redundant is not None:
        raise ValueError(
            f"The regressor {names[redundant]!r} is a combination of those before it "
            f"({', '.join(names[:redundant]) or 'it is zero throughout'}). Leave it "
            "out; a regressor either breaks or is fixed, never both."
        )
    check_names(names)
    most = min(sample.nobs // q, 1000)
    check_names(sample.fixed_names, set(regime_names(sample.exog_names, most)))


def check_trim(trim: int | float, nobs: int, least: int, reason: str) -> int:
    shortest = _checks.shortest_regime(trim, nobs)
    if 2 * least > nobs:
        raise ValueError(
            f"The sample is too short: {reason} needs {least} observations in each "
            f"regime, so {2 * least} in all; got {nobs}."
        )
    if shortest < least:
        share = math.ceil(1000 * least / nobs) / 1000
        as_share = f" (or {share:g})" if share < 0.5 else ""
        raise ValueError(
            f"trim={trim} allows regimes of {shortest} observation(s), and {reason} "
            f"needs {least}. The smallest trim that works is {least}{as_share}."
        )
    if 2 * shortest > nobs:
        raise ValueError(
            f"trim={trim} leaves no date to try in {nobs} observations. The largest "
            f"that works is {nobs // 2}."
        )
    return shortest


def breaks_to_search(
    sample: Sample, n_breaks: int | str, max_breaks: int, trim: int | float
) -> int:
    """``max_breaks`` lowered to what fits, or raised to ``n_breaks``.

    The default also leaves the dates room to move, as Bai and Perron's tables do.
    """
    nobs, q, p = sample.nobs, len(sample.exog_names), len(sample.fixed_names)
    shortest = check_trim(trim, nobs, q + 1, f"fitting {q} coefficient(s)")
    by_trim, by_rows = nobs // shortest - 1, (nobs - p - 1) // q - 1
    most = min(by_trim, by_rows)
    if max_breaks == USUAL_MAX_BREAKS:
        max_breaks = min(max_breaks, usual_max_breaks(_checks.trim_share(trim, nobs)))
    if max_breaks <= USUAL_MAX_BREAKS:
        max_breaks = min(max_breaks, most)
    asked = 0 if isinstance(n_breaks, str) else n_breaks
    for name, value in (("n_breaks", asked), ("max_breaks", max_breaks)):
        if value > most:
            trim_binds = most < by_rows and shortest > q + 1
            remedy = ", or use a smaller trim" if trim_binds else ""
            raise ValueError(
                f"{name}={value} is too many for {nobs} observations with "
                f"trim={trim}. The largest that works is {most}{remedy}."
            )
    return max(max_breaks, asked)

"""The checked settings of `GregoryHansen`, and the search that they ask for."""

from dataclasses import replace

import numpy as np

from sm_breaks import _checks
from sm_breaks.base.model import BreakModel
from sm_breaks.data.sample import Sample, check_names, first_redundant
from sm_breaks.gregory_hansen.dynamic_ols import coefficient_names
from sm_breaks.gregory_hansen.relation import Relation
from sm_breaks.gregory_hansen.statistics import Search, trimmed_dates, usual_max_lags
from sm_breaks.numerics.date_grid import DateGrid, KnownDates
from sm_breaks.numerics.lags import LagRule

MOST_UNKNOWN_BREAKS = 2
# The residual degrees of freedom that the Dickey-Fuller regression must keep, and that
# the cointegrating regression must.
_SPARE_ROWS, _SPARE_LEVELS = 3, 8
# Below this share of a column's norm, the moments cannot tell a residual from zero.
_COLLINEAR = 1e-9


def without_constant(sample: Sample) -> Sample:
    """Every model has its own constant, so the user's is dropped."""
    varies = np.ptp(sample.exog, axis=0) > 0
    if not varies.any():
        raise ValueError(
            "exog must hold at least one integrated series to be cointegrated with. "
            "To test one series for a unit root, use MDFGLS."
        )
    names = [name for name, kept in zip(sample.exog_names, varies, strict=True) if kept]
    return replace(sample, exog=sample.exog[:, varies], exog_names=names)


class RelationModel(BreakModel):
    """A series, its integrated regressors, the breaks and a rule for the lags."""

    model: str
    n_breaks: int
    breakpoints: list[int] | None
    lags: int | None
    max_lags: int | None
    ic: str
    trim: int | float

    @property
    def _relation(self) -> Relation:
        return Relation(self.model, len(self._sample.exog_names), self._sample.nobs)

    @property
    def _search(self) -> Search:
        nobs = self._sample.nobs
        dates: DateGrid | KnownDates = KnownDates(tuple(self.breakpoints or ()))
        if self.n_breaks and not self.breakpoints:
            dates = trimmed_dates(self.n_breaks, nobs, self.trim)
        if self.lags is not None:
            return Search(self._relation, dates, LagRule(self.lags))
        most = usual_max_lags(nobs) if self.max_lags is None else self.max_lags
        return Search(self._relation, dates, LagRule(most, self.ic))

    def _check(self) -> None:
        self._check_rows()
        self._check_dates()
        self._check_columns()
        search = self._search
        _checks.within_work_limit(
            search.operations,
            f"Searching {search.dates.size:,} sets of dates",
            "Use a larger trim, one break or known dates",
        )

    def _check_rows(self) -> None:
        relation, nobs = self._relation, self._sample.nobs
        needed = relation.n_terms + self.n_breaks * relation.n_breaking + _SPARE_LEVELS
        if nobs < needed:
            raise ValueError(
                f"The sample is too short: model={self.model!r} with {self.n_breaks} "
                f"break(s) needs at least {needed} observations, and there are {nobs}. "
                "Use fewer breaks or regressors, or more data."
            )
        # Each lag takes a row and a column.
        room, most = (nobs - 2 - _SPARE_ROWS) // 2, self._search.rule.most
        if most > room:
            name = "max_lags" if self.lags is None else "lags"
            raise ValueError(
                f"{name} must be at most {room} for {nobs} observations; got {most}."
            )

    def _check_dates(self) -> None:
        if self.breakpoints or not self.n_breaks:
            return
        if self.n_breaks > MOST_UNKNOWN_BREAKS:
            raise ValueError(
                f"At most {MOST_UNKNOWN_BREAKS} breaks can have unknown dates; got "
                f"{self.n_breaks}. With known dates there can be more."
            )
        nobs, least = self._sample.nobs, self._relation.n_breaking + 1
        most = nobs // (self.n_breaks + 1)
        if not least <= _checks.shortest_regime(self.trim, nobs) <= most:
            raise ValueError(
                f"With model={self.model!r} and {self.n_breaks} break(s), the shortest "
                f"regime must have {least} to {most} observations, which "
                f"trim={self.trim:g} does not give. Use trim={least} or trim={most}."
            )

    def _check_columns(self) -> None:
        sample, relation = self._sample, self._relation
        names = ["const", "trend"][: relation.n_fixed]
        check_names(sample.exog_names, names)
        values = np.column_stack([sample.exog, sample.endog])
        fixed = np.vander(np.arange(sample.nobs), relation.n_fixed, increasing=True)
        centred = np.hstack([fixed, values - values.mean(axis=0)])
        names += [*sample.exog_names, sample.name]
        if (j := first_redundant(centred, _COLLINEAR)) is not None:
            raise ValueError(
                f"The series are collinear: {names[j]!r} is an exact combination of "
                f"{', '.join(map(repr, names[:j]))}. Leave one of them out."
            )
        by_regime = coefficient_names(sample, relation, self.n_breaks)
        breaking = [name for own in by_regime for name in own[: relation.n_breaking]]
        check_names(by_regime[0][relation.n_breaking :], breaking)

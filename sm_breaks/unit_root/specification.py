"""What the four tests' constructors share: the checked breaks and lags."""

from typing import Any, ClassVar

import numpy as np

from sm_breaks import _checks
from sm_breaks.base.model import BreakModel
from sm_breaks.data.sample import Sample, known_breakpoints, read_sample
from sm_breaks.numerics.date_grid import DateGrid, KnownDates
from sm_breaks.numerics.exact import is_exact
from sm_breaks.numerics.lags import DICKEY_FULLER_RULES, LagRule
from sm_breaks.unit_root.rules import trimmed_dates, usual_rule
from sm_breaks.unit_root.terms import trend_columns, without_trend

MOST_BREAKS = 3
_FEWEST_OBSERVATIONS = 15
# A regime of one row cannot tell a step from a ramp.
_SHORTEST_REGIME = 2
# The residual degrees of freedom that the longest regression must keep.
_SPARE_ROWS = 3


class UnitRootModel(BreakModel):
    """One series, the breaks of its trend, and a rule for the lags."""

    _test: ClassVar[str]
    _kinds: ClassVar[tuple[str, ...]]
    _criteria: ClassVar[tuple[str, ...]] = DICKEY_FULLER_RULES

    kind: str
    n_breaks: int
    breakpoints: list[int] | None
    lags: int | None
    max_lags: int | None
    ic: str
    trim: int | float
    gap: int | None

    def _specify(
        self,
        endog: Any,
        kind: str,
        n_breaks: int | None,
        known: tuple[Any, Any, Any],
        lags: int | None,
        max_lags: int | None,
        ic: str,
        trim: float,
        gap: int | None,
        missing: str,
    ) -> None:
        """``known`` holds the arguments break_dates, breakpoints and starts."""
        sample = read_sample(endog, missing=missing)
        kind = _checks.choice("kind", kind, self._kinds)
        _check_series(sample, kind)
        break_dates, breakpoints, starts = known
        points = known_breakpoints(
            sample.index, break_dates, breakpoints, _SHORTEST_REGIME, starts
        )
        n_breaks = _checks.optional_count("n_breaks", n_breaks)
        if lags is not None and max_lags is not None:
            raise ValueError(
                "Give lags (a fixed number) or max_lags (the most to try), not both."
            )
        BreakModel.__init__(
            self,
            sample,
            kind=kind,
            n_breaks=_checks.breaks_setting(n_breaks, points, 1, ()),
            breakpoints=points or None,
            lags=_checks.optional_count("lags", lags),
            max_lags=_checks.optional_count("max_lags", max_lags),
            ic=_checks.choice("ic", ic, self._criteria),
            trim=_checks.trim_setting(trim),
            gap=_checks.optional_count("gap", gap, _SHORTEST_REGIME),
        )
        self._check_dates()
        self._check_lags()

    @property
    def _dates(self) -> DateGrid | KnownDates:
        if self.breakpoints or not self.n_breaks:
            return KnownDates(tuple(self.breakpoints or ()))
        return trimmed_dates(self.n_breaks, self._sample.nobs, self.trim, self.gap)

    @property
    def _rule(self) -> LagRule:
        if self.lags is not None:
            return LagRule(self.lags)
        usual = min(self._usual_max_lags, self._room_for_lags)
        return LagRule(usual if self.max_lags is None else self.max_lags, self.ic)

    @property
    def _usual_max_lags(self) -> int:
        return usual_rule(self._test, self._sample.nobs).most

    @property
    def _room_for_lags(self) -> int:
        """Each lag takes a row and a column; a break has up to three terms."""
        others = 3 + (3 if self.breakpoints else 2) * self.n_breaks
        return (self._sample.nobs - 1 - others - _SPARE_ROWS) // 2

    def _check_dates(self) -> None:
        if self.breakpoints or not self.n_breaks:
            return
        if self.n_breaks > MOST_BREAKS:
            raise ValueError(
                f"n_breaks must be at most {MOST_BREAKS}; got {self.n_breaks}."
            )
        nobs = self._sample.nobs
        least = _checks.shortest_regime(self.trim, nobs)
        if least < _SHORTEST_REGIME:
            raise ValueError(
                f"trim={self.trim} leaves regimes of {least} observation(s). Use "
                f"trim={_SHORTEST_REGIME}, as a count, or more."
            )
        if 2 * least + (self.n_breaks - 1) * (self.gap or least) > nobs:
            largest = nobs // (self.n_breaks + 1)
            names = "trim and gap" if self.gap else "trim"
            raise ValueError(
                f"{nobs} observations have no room for {self.n_breaks} break(s) with "
                f"this {names}. Use fewer breaks, or a {names} of at most {largest}."
            )

    def _check_lags(self) -> None:
        room, nobs = self._room_for_lags, self._sample.nobs
        if room < 0:
            raise ValueError(
                f"{nobs} observations are too few for {self.n_breaks} breaks. Use "
                "fewer breaks or a longer series."
            )
        if self._rule.most > room:
            name = "max_lags" if self.lags is None else "lags"
            raise ValueError(
                f"{name} must be at most {room} for {nobs} observations and "
                f"{self.n_breaks} break(s); got {self._rule.most}."
            )


def _check_series(sample: Sample, kind: str) -> None:
    if sample.nobs < _FEWEST_OBSERVATIONS:
        raise ValueError(
            f"{sample.name!r} has {sample.nobs} observations: too short. The test "
            f"needs at least {_FEWEST_OBSERVATIONS}."
        )
    line = trend_columns(kind, (), sample.nobs)
    if is_exact(
        without_trend(sample.endog - np.mean(sample.endog), line), sample.endog
    ):
        raise ValueError(
            f"{sample.name!r} is a straight line, so there is no noise to test. Pass "
            "a series that varies around its trend."
        )

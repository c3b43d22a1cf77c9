"""What the two rank models share: their checked settings."""

import copy
from typing import Any

import numpy as np

from sm_breaks import _checks
from sm_breaks.base.model import BreakModel
from sm_breaks.cointegration import design as designs
from sm_breaks.cointegration import regression
from sm_breaks.cointegration.design import MOST_UNKNOWN_BREAKS, Design
from sm_breaks.cointegration.terms import TRENDS
from sm_breaks.data.sample import Sample, known_breakpoints
from sm_breaks.numerics.lags import CRITERIA


class RankModel(BreakModel):
    """A sample of one series or several, and the rank regression to fit to it."""

    lags: int | None
    max_lags: int | None
    ic: str
    trend: str
    n_breaks: int | str
    max_breaks: int
    breakpoints: list[int] | None
    trim: int | float
    grid: tuple[float, ...] | None
    seasons: int
    impulse: bool

    def __init__(self, sample: Sample, **given: Any) -> None:
        super().__init__(sample, **self._checked(sample, **given))
        # The default number of breaks adapts to a short sample or a wide trim.
        if self.n_breaks == "unknown" and self.max_breaks == MOST_UNKNOWN_BREAKS:
            while self.max_breaks > 1 and self._longest_design().shortfall(self._dim):
                self.max_breaks = self._settings["max_breaks"] = self.max_breaks - 1
        design = self._longest_design()
        design.check(self._dim, "max_lags" if self.lags is None else "lags")
        regression.check_exog(sample.exog_names, design)
        self._check_data(self._design(self.lags or 0))

    @staticmethod
    def _checked(sample: Sample, **given: Any) -> dict[str, Any]:
        trend, n_breaks = _checks.choice("trend", given["trend"], TRENDS), None
        if given["n_breaks"] is not None:
            n_breaks = _checks.count_or_choice(
                "n_breaks", given["n_breaks"], ["unknown"]
            )
        known = known_breakpoints(
            sample.index,
            given["break_dates"],
            given["breakpoints"],
            designs.FEWEST_ROWS,
        )
        most = _checks.count("max_breaks", given["max_breaks"], 1)
        counts = designs.break_counts(n_breaks, most, known, trend)
        grid = designs.fractions_setting("grid", given["grid"])
        designs.refuse_grid_with_dates(grid, known)
        if (seasons := _checks.count("seasons", given["seasons"])) == 1:
            raise ValueError(
                "seasons is the number of periods in a year, such as 4 or 12, or 0 "
                "for no seasonal dummies; got 1."
            )
        trim = _checks.trim_setting(given["trim"])
        # In a short sample the default trim leaves a regime too few rows, so it widens.
        least = designs.FEWEST_ROWS + 1
        if trim == designs.DEFAULT_TRIM and _checks.share_of(trim, sample.nobs) < least:
            trim = least if known is None and grid is None and max(counts) else trim
        return {
            "lags": _checks.optional_count("lags", given["lags"]),
            "max_lags": _checks.optional_count("max_lags", given["max_lags"]),
            "ic": _checks.choice("ic", given["ic"], CRITERIA),
            "trend": trend,
            "n_breaks": counts[0] if n_breaks is None else n_breaks,
            "max_breaks": most,
            "breakpoints": known or None,
            "trim": trim,
            "grid": grid,
            "seasons": seasons,
            # A shift in level is a jump, which only the dummies allow under the null.
            "impulse": _checks.flag("impulse", given["impulse"]) or trend == "level",
        }

    def _with(self, **changes: Any) -> "RankModel":
        """An unchecked copy with these attributes, for an analysis to work on."""
        other = copy.copy(self)
        other.__dict__.update(changes)
        return other

    @property
    def _series(self) -> np.ndarray:
        """A column for each series."""
        return self._sample.endog.reshape(self._sample.nobs, -1)

    @property
    def _dim(self) -> int:
        return len(self._sample.endog_names)

    def _design(self, lags: int) -> Design:
        nobs, grid = self._sample.nobs, self.grid
        return designs.make_design(
            nobs,
            designs.break_counts(
                self.n_breaks, self.max_breaks, self.breakpoints, self.trend
            ),
            self.breakpoints,
            None if grid is None else [_checks.share_of(f, nobs) for f in grid],
            trim=self.trim,
            trend=self.trend,
            lags=lags,
            seasons=self.seasons,
            impulse=self.impulse,
            exog=tuple(map(tuple, self._sample.exog.T.tolist())),
        )

    def _longest_design(self) -> Design:
        """With the most lags that the user asked for."""
        return self._design((self.max_lags or 0) if self.lags is None else self.lags)

    def _check_data(self, design: Design) -> None:
        regression.check_series(self._series, self._sample.endog_names, design)
        _checks.within_work_limit(
            design.size(self._dim),
            f"Searching {design.n_sets(max(design.counts)):,} sets of dates",
            "Pass a grid, a larger trim or known dates",
        )

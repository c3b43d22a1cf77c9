"""The published procedures for a broken trend: its dates, tests and date sets."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import stats

from sm_breaks import _checks
from sm_breaks.numerics.candidates import free_range
from sm_breaks.numerics.dating import (
    Criterion,
    Dates,
    check_work,
    date_breaks,
)
from sm_breaks.numerics.terms import TERMS, stable_rows, with_breaks
from sm_breaks.simulation.distribution import NullDistribution, maximum_of
from sm_breaks.simulation.hypothesis import HypothesisTest, hypothesis_test
from sm_breaks.trend import null
from sm_breaks.trend.bootstrap import bootstrap
from sm_breaks.trend.date_set import DateInversion
from sm_breaks.trend.options import TrendOptions
from sm_breaks.trend.perron_yabu import (
    WaldSetting,
    candidate_range,
    default_lags,
    most_lags,
)

CHANGES = {"level": "level", "slope": "slope", "both": "level and slope"}
_SHORTEST_TESTED = 20
# Beyond this the simulated distribution at known dates is the chi-square.
_CHI_SQUARE_FROM = 1000
# Up to this length, the whole computation at every date takes about a second.
_SHORT_CUTS_FROM = 1000


def regime_gap(trim: int | float, nobs: int) -> int:
    return max(_checks.shortest_regime(trim, nobs), 2)


class Classical:
    """One series and its regressors, in noise taken as a Gaussian autoregression."""

    def __init__(
        self,
        series: np.ndarray,
        exog: np.ndarray,
        kind: str,
        trim: int | float,
        options: TrendOptions,
    ) -> None:
        self.series, self.exog, self.kind, self.trim = series, exog, kind, trim
        self.options, self.simulation, self.nobs = (
            options,
            options.simulation,
            len(series),
        )
        self.stable = stable_rows(self.nobs, exog)
        self.candidates = candidate_range(kind, trim, self.nobs)
        self.gap = regime_gap(trim, self.nobs)
        self.criterion = Criterion(series, self.stable, kind, options.method == "ar")
        self._dates = {0: Dates(np.zeros(0, int), np.nan, np.nan)}
        self._steps: dict[int, HypothesisTest] = {}

    def setting(self, nobs: int, n_breaks: int = 1) -> WaldSetting:
        n_columns = len(self.stable) + n_breaks * len(TERMS[self.kind])
        lags = self.options.max_lags
        lags = default_lags(nobs, n_columns) if lags is None else lags
        return WaldSetting(
            self.kind, min(lags, most_lags(nobs, n_columns)), self.options.ic
        )

    def takes_short_cuts(self, nobs: int) -> bool:
        return nobs > _SHORT_CUTS_FROM and self.options.noise != "classical"

    def design(self, breakpoints: Sequence[int] | np.ndarray) -> np.ndarray:
        return with_breaks(self.stable, breakpoints, self.kind)

    def dates(self, count: int) -> Dates:
        if count not in self._dates:
            grid = self.options.rho_grid
            check_work(len(self.candidates), count, self.gap, len(grid))
            self._dates[count] = date_breaks(
                self.criterion,
                grid,
                self.candidates,
                count,
                self.gap,
                short_cuts=self.takes_short_cuts(self.nobs),
            )
        return self._dates[count]

    def breakpoints(self, count: int) -> list[int]:
        return self.dates(count).breakpoints.tolist()

    def free_range(self, found: Sequence[int], i: int) -> np.ndarray:
        return free_range(found, i, self.candidates, self.gap)

    def can_test(self, count: int) -> bool:
        """Whether ``count`` breaks leave a regime long enough to test for one more."""
        return bool(self.testable_regimes(self.breakpoints(count)))

    def _case(self, statistic: str, rows: slice) -> null.Case:
        nobs, trim = rows.stop - rows.start, self.trim
        if nobs < self.nobs:
            trim = _checks.trim_share(trim, self.nobs)
        regressors = self.exog[rows].tobytes()
        return null.Case(statistic, self.setting(nobs), nobs, (trim,), (), regressors)

    def _distribution(self, case: null.Case, series: np.ndarray) -> NullDistribution:
        if self.options.pvalue == "bootstrap":
            return bootstrap(case, series, self.simulation)
        asymptotic = self.options.pvalue == "asymptotic"
        if self.options.noise != "classical" and self.simulation.n_sim is None:
            tabulated = null.without_regressors(case)
        else:
            tabulated = case
        usual = null.distribution(tabulated, self.simulation, asymptotic)
        if asymptotic or not null.looks_persistent(case, series):
            return usual
        return null.with_persistence(usual, tabulated, self.simulation)

    def testable_regimes(self, found: Sequence[int]) -> list[slice]:
        least = _SHORTEST_TESTED + self.exog.shape[1] if found else 0
        regimes = pairwise([0, *found, self.nobs])
        return [slice(start, stop) for start, stop in regimes if stop - start >= least]

    def one_more_break(self, count: int) -> HypothesisTest:
        """The largest Exp-W of the regimes that ``count`` breaks make."""
        if count not in self._steps:
            self._steps[count] = self._largest_of_regimes(self.breakpoints(count))
        return self._steps[count]

    def _largest_of_regimes(self, found: Sequence[int]) -> HypothesisTest:
        statistics, parts = [], []
        for rows in self.testable_regimes(found):
            case = self._case("exp_wald", rows)
            quick = replace(case.setting, short_cuts=self.takes_short_cuts(case.nobs))
            observed = replace(case, setting=quick)(self.series[None, rows])
            statistics.append(observed.item())
            parts.append(self._distribution(case, self.series[rows]))
        sources = dict.fromkeys(part.source for part in parts)
        return hypothesis_test(
            max(statistics),
            maximum_of(parts, "; ".join(sources)) if len(parts) > 1 else parts[0],
            null=f"{len(found)} break(s)" if found else "no break in the trend",
            alternative=f"{'one more' if found else 'a'} break in {CHANGES[self.kind]}",
        )

    def t_lambda(self) -> HypothesisTest:
        case = self._case("t_lambda", slice(0, self.nobs))
        return hypothesis_test(
            case(self.series[None]).item(),
            self._distribution(case, self.series),
            null="no break in the trend",
            alternative="a break in slope",
        )

    def known_dates(self, known: Sequence[int]) -> HypothesisTest:
        setting = self.setting(self.nobs, len(known))
        case = replace(
            self._case("wald", slice(0, self.nobs)),
            setting=replace(setting, max_lags=min(setting.max_lags, known[0] - 2)),
            trims=(),
            breakpoints=tuple(known),
        )
        pvalue, degrees = self.options.pvalue, len(known) * len(TERMS[self.kind])
        is_long = self.nobs > _CHI_SQUARE_FROM and self.simulation.n_sim is None
        settled = is_long and not null.looks_persistent(case, self.series)
        in_limit = pvalue == "asymptotic" or (pvalue == "table" and settled)
        return hypothesis_test(
            case(self.series[None]).item(),
            stats.chi2(degrees) if in_limit else self._distribution(case, self.series),
            null="no break in the trend",
            alternative=f"a break in {CHANGES[self.kind]} at the given date(s)",
            source=f"chi-square({degrees})" if in_limit else "",
        )

    def inversion(self, found: list[int], i: int, alpha: float) -> DateInversion:
        """The tests behind the confidence set of break ``i``."""
        lags = self.setting(self.nobs, len(found)).max_lags
        return DateInversion(
            self.series,
            self.design([*found[:i], *found[i + 1 :]]),
            self.kind,
            self.free_range(found, i),
            found[i],
            # AIC overfits now and then, and each needless lag widens the set.
            lags // 2 if self.options.max_lags is None else lags,
            # The other dates are estimates too, so the breaks share the error rate.
            alpha / len(found),
            self.simulation.seed,
            wild=self.options.pvalue == "bootstrap",
        )

    def ssr_profile(self, found: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """The candidates, and at each the SSR by rho with one break moved there."""
        grid = self.options.rho_grid
        if len(found) < 2:
            return self.candidates, self.criterion.profile(grid, self.candidates).T
        ssr = np.full((self.nobs, len(grid)), np.inf)
        for i in range(len(found)):
            dates, held = self.free_range(found, i), [*found[:i], *found[i + 1 :]]
            ssr[dates] = np.minimum(
                ssr[dates], self.criterion.profile(grid, dates, held).T
            )
        dates = np.flatnonzero(np.isfinite(ssr[:, 0]))
        return dates, ssr[dates]

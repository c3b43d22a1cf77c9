"""One series under one set of options: its dates, tests and confidence sets."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import stats

from sm_breaks import _checks
from sm_breaks.data.sample import first_redundant
from sm_breaks.numerics.dating import Criterion, Dates, check_work, date_breaks
from sm_breaks.numerics.terms import TERMS, stable_rows, with_breaks
from sm_breaks.simulation.distribution import maximum_of
from sm_breaks.simulation.hypothesis import HypothesisTest, judge
from sm_breaks.trend import null
from sm_breaks.trend.bootstrap import bootstrap
from sm_breaks.trend.date_set import DateInversion
from sm_breaks.trend.noise import detrended, is_exact, noise_root
from sm_breaks.trend.perron_yabu import (
    WaldSetting,
    candidate_range,
    default_lags,
    most_lags,
)

CHANGES = {"level": "level", "slope": "slope", "both": "level and slope"}
# As a share of alpha: the level at which a second break overrules the first test.
OVERWHELMING = 0.04
_SHORTEST_TESTED = 20
_SHORTEST_PEG = 5
# Beyond this the simulated distribution at known dates is the chi-square.
_CHI_SQUARE_FROM = 1000


def regime_gap(trim: int | float, nobs: int) -> int:
    return max(_checks.shortest_regime(trim, nobs), 2)


def step_name(n_breaks: int) -> str:
    """The name of the test of ``n_breaks`` against one more."""
    return f"exp_wald({n_breaks + 1}|{n_breaks})" if n_breaks else "exp_wald"


class Analysis:
    def __init__(self, model: Any, options: dict[str, Any]) -> None:
        self.model, self.options, self.sample = model, options, model._sample
        self.kind, self.series, self.nobs = (
            model.kind,
            self.sample.endog,
            self.sample.nobs,
        )
        self.stable = stable_rows(self.nobs, self.sample.exog)
        self.candidates = candidate_range(self.kind, model.trim, self.nobs)
        self.gap = regime_gap(model.trim, self.nobs)
        self.criterion = Criterion(
            self.series, self.stable, self.kind, lagged=options["method"] == "ar"
        )
        self.simulation = null.Simulation(
            options["n_sim"], options["seed"], options["n_jobs"]
        )

    def setting(self, nobs: int, n_breaks: int = 1) -> WaldSetting:
        n_columns = len(self.stable) + n_breaks * len(TERMS[self.kind])
        lags = self.options["max_lags"]
        lags = default_lags(nobs, n_columns) if lags is None else lags
        return WaldSetting(
            self.kind, min(lags, most_lags(nobs, n_columns)), self.options["ic"]
        )

    def design(self, breakpoints: Sequence[int] | np.ndarray) -> np.ndarray:
        return with_breaks(self.stable, breakpoints, self.kind)

    def dates(self, n_breaks: int) -> Dates:
        if n_breaks == 0:
            return Dates(np.zeros(0, int), np.nan, np.nan)
        grid = self.options["rho_grid"]
        check_work(len(self.candidates), n_breaks, self.gap, len(grid))
        return date_breaks(self.criterion, grid, self.candidates, n_breaks, self.gap)

    def estimate(self) -> tuple[dict[str, Any], dict[str, HypothesisTest]]:
        """What ``fit`` finds, and the tests that it needed."""
        model, notes = self.model, []
        tests: dict[str, HypothesisTest] = {}
        path: list[list[int]] = []
        if model.breakpoints:
            dates = Dates(np.array(model.breakpoints), np.nan, np.nan)
        elif model.n_breaks == "sequential":
            dates, tests, path = self._choose_number()
            if len(path) > 1 and tests["exp_wald"].pvalue > self.options["alpha"]:
                notes.append(
                    "The test of one break does not reject, but that of a second does "
                    "so strongly that it overrules the first."
                )
            if len(dates.breakpoints) == model.max_breaks:
                notes.append(
                    f"As many breaks were chosen as are allowed ({model.max_breaks}). "
                    "A curved trend, or a unit root observed with noise, may be the "
                    "cause; otherwise raise max_breaks."
                )
        else:
            dates = self.dates(model.n_breaks)
        found = dates.breakpoints.tolist()
        residuals, rho = detrended(self.series, self.design(found)), 0.0
        perfect = is_exact(residuals, self.series)
        if perfect:
            found = model.breakpoints or self._latest_exact(found)
            notes.append(
                "The fit is perfect: the series has no noise around this trend, so "
                "standard errors and p-values say nothing more."
            )
        else:
            notes += [
                f"The series is constant from {self.sample.label(start)} to "
                f"{self.sample.label(stop - 1)}, as a pegged rate is. P-values and "
                "standard errors assume noise throughout."
                for start, stop in pairwise([0, *found, self.nobs])
                if stop - start >= _SHORTEST_PEG and not np.ptp(self.series[start:stop])
            ]
            rho = noise_root(residuals, self.setting(self.nobs, len(found)), found)
        searched = len(found) and not model.breakpoints
        has_rho = searched and not self.criterion.lagged
        notes += self._doubts(found) if searched else []
        for note in notes:
            _checks.warn(note)
        return {
            "breakpoints": found,
            "rho": rho,
            "dating_rho": dates.rho if has_rho else None,
            "exact": dates.exact,
            "perfect": perfect,
            "path": path,
            "notes": notes,
        }, tests

    def _choose_number(
        self,
    ) -> tuple[Dates, dict[str, HypothesisTest], list[list[int]]]:
        """Kejriwal and Perron's procedure: add a break while the test rejects."""
        dates, tests = self.dates(0), {}
        path: list[list[int]] = []
        while len(path) < self.model.max_breaks:
            found = dates.breakpoints.tolist()
            if not self.testable_regimes(found):
                break
            tests[step_name(len(found))] = test = self.one_more_break(found)
            path.append(found)
            if test.pvalue > self.options["alpha"] and (
                found or not self._hidden_pair()
            ):
                break
            dates = self.dates(len(found) + 1)
        return dates, tests, path

    def _hidden_pair(self) -> bool:
        """Two breaks that offset each other pass for a unit root in the first test."""
        if self.model.max_breaks < 2:
            return False
        found = self.dates(1).breakpoints.tolist()
        level = self.options["alpha"] * OVERWHELMING
        return (
            bool(self.testable_regimes(found))
            and self.one_more_break(found).pvalue <= level
        )

    def _latest_exact(self, found: list[int]) -> list[int]:
        """The corner of a kink lies on both lines: count it in the old regime."""
        for i in reversed(range(len(found))):
            later = [*found[:i], found[i] + 1, *found[i + 1 :]]
            if later[i] in self.free_range(found, i) and is_exact(
                detrended(self.series, self.design(later)), self.series
            ):
                found = later
        return found

    def _doubts(self, found: list[int]) -> list[str]:
        notes = [
            f"The break after {self.sample.label(count - 1)} lies on the edge of the "
            "dates searched, so the real one may lie beyond it. Try a smaller trim."
            for i, count in enumerate(found)
            if count in self.free_range(found, i)[[0, -1]]
        ]
        if self.sample.exog_names:
            trend = with_breaks(self.stable[:2], found, self.kind)
            redundant = first_redundant(np.vstack([trend, self.stable[2:]]).T)
            if redundant is not None:
                notes.append(
                    f"The regressor {self.sample.exog_names[redundant - len(trend)]!r} "
                    "duplicates a break term at these dates, so the two coefficients "
                    "cannot be told apart. Leave it out."
                )
        return notes

    def free_range(self, found: Sequence[int], i: int) -> np.ndarray:
        """Where break ``i`` could lie, with the others where they are."""
        first = found[i - 1] + self.gap if i else self.candidates[0]
        last = found[i + 1] - self.gap if i + 1 < len(found) else self.candidates[-1]
        return np.arange(first, last + 1)

    def _case(self, statistic: str, rows: slice) -> null.Case:
        nobs, trim = rows.stop - rows.start, self.model.trim
        if nobs < self.nobs:
            trim = _checks.trim_share(trim, self.nobs)
        regressors = self.sample.exog[rows].tobytes()
        return null.Case(statistic, self.setting(nobs), nobs, (trim,), (), regressors)

    def _distribution(self, case: null.Case, series: np.ndarray) -> Any:
        if self.options["pvalue"] == "bootstrap":
            return bootstrap(case, series, self.simulation)
        asymptotic = self.options["pvalue"] == "asymptotic"
        usual = null.distribution(case, self.simulation, asymptotic)
        if asymptotic or not null.looks_persistent(case, series):
            return usual
        return null.with_persistence(usual, case, self.simulation)

    def testable_regimes(self, found: Sequence[int]) -> list[slice]:
        least = _SHORTEST_TESTED + len(self.sample.exog_names) if found else 0
        regimes = pairwise([0, *found, self.nobs])
        return [slice(start, stop) for start, stop in regimes if stop - start >= least]

    def one_more_break(self, found: Sequence[int]) -> HypothesisTest:
        """The largest Exp-W of the regimes; with no break found, Exp-W itself."""
        statistics, parts = [], []
        for rows in self.testable_regimes(found):
            case = self._case("exp_wald", rows)
            statistics.append(case(self.series[None, rows]).item())
            parts.append(self._distribution(case, self.series[rows]))
        sources = dict.fromkeys(part.source for part in parts)
        return judge(
            max(statistics),
            maximum_of(parts, "; ".join(sources)) if len(parts) > 1 else parts[0],
            null=f"{len(found)} break(s)" if found else "no break in the trend",
            alternative=f"{'one more' if found else 'a'} break in {CHANGES[self.kind]}",
        )

    def t_lambda(self) -> HypothesisTest:
        case = self._case("t_lambda", slice(0, self.nobs))
        return judge(
            case(self.series[None]).item(),
            self._distribution(case, self.series),
            null="no break in the trend",
            alternative="a break in slope",
        )

    def known_dates(self) -> HypothesisTest:
        known = self.model.breakpoints
        setting = self.setting(self.nobs, len(known))
        case = replace(
            self._case("wald", slice(0, self.nobs)),
            setting=replace(setting, max_lags=min(setting.max_lags, known[0] - 2)),
            trims=(),
            breakpoints=tuple(known),
        )
        pvalue, degrees = self.options["pvalue"], len(known) * len(TERMS[self.kind])
        is_long = self.nobs > _CHI_SQUARE_FROM and self.options["n_sim"] is None
        settled = is_long and not null.looks_persistent(case, self.series)
        in_limit = pvalue == "asymptotic" or (pvalue == "table" and settled)
        return judge(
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
            lags // 2 if self.options["max_lags"] is None else lags,
            # The other dates are estimates too, so the breaks share the error rate.
            alpha / len(found),
            self.options["seed"],
            wild=self.options["pvalue"] == "bootstrap",
        )

    def ssr_profile(self, found: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """The candidates, and at each the SSR by rho with one break moved there."""
        grid = self.options["rho_grid"]
        if len(found) < 2 or self.model.breakpoints:
            return self.candidates, self.criterion.profile(grid, self.candidates).T
        ssr = np.full((self.nobs, len(grid)), np.inf)
        for i in range(len(found)):
            dates, held = self.free_range(found, i), [*found[:i], *found[i + 1 :]]
            ssr[dates] = np.minimum(
                ssr[dates], self.criterion.profile(grid, dates, held).T
            )
        dates = np.flatnonzero(np.isfinite(ssr[:, 0]))
        return dates, ssr[dates]

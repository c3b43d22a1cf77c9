"""One model under the options of one fit: its search, tests, sets and cautions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.linalg import block_diag
from statsmodels.regression.linear_model import OLS, RegressionModel

from sm_breaks import _checks
from sm_breaks._caution import Caution
from sm_breaks.base.analysis import BreakRegressionAnalysis, kept, labelled
from sm_breaks.base.search import count_breaks, edge_cautions, most_breaks_caution
from sm_breaks.data.dateset import DateSet, date_set
from sm_breaks.data.index import label_text
from sm_breaks.numerics.coefficients import Coefficients
from sm_breaks.numerics.exact import least_variance
from sm_breaks.numerics.partition import Partitions
from sm_breaks.regression import budget, cautions, inference, intervals
from sm_breaks.regression.covariance import Covariance, read_covariance
from sm_breaks.regression.design import regime_names
from sm_breaks.regression.samplers import Statistic
from sm_breaks.regression.statistics import Regression, information_criteria
from sm_breaks.simulation.hypothesis import HypothesisTest
from sm_breaks.simulation.settings import Simulation

if TYPE_CHECKING:
    from sm_breaks.regression.model import BaiPerron

# The exact search for two breaks with fixed regressors is not vectorised.
_PARTIAL_CHANGE_FACTOR = 10


@dataclass(frozen=True)
class Options:
    """The checked arguments of `BaiPerron.fit`."""

    cov_type: str
    cov_kwds: dict[str, Any]
    alpha: float
    pvalue: str
    simulation: Simulation


@dataclass(frozen=True)
class Estimate:
    """The chosen dates, the coefficients that they identify, and the whole search."""

    breakpoints: list[int]
    exact: bool
    identified: np.ndarray
    search: Partitions


class BaiPerronAnalysis(BreakRegressionAnalysis["BaiPerron", Options, Estimate]):
    """Every statistic of a regression with breaks."""

    options_type, estimate_type = Options, Estimate

    @classmethod
    def upgrade(cls, state: dict[str, Any], version: int) -> None:
        search, sets = state["estimate"]["search"], state["date_sets"]
        search["breakpoints"] = [np.array(b, np.int64) for b in search["breakpoints"]]
        sets |= {key.replace("bai", "default"): sets[key] for key in sets}

    @property
    def data(self) -> Regression:
        return self.model._data

    @property
    def shortest(self) -> int:
        """The fewest observations in a regime."""
        return _checks.shortest_regime(self.model.trim, self.data.nobs)

    @property
    def candidates(self) -> np.ndarray:
        return np.arange(self.shortest, self.data.nobs - self.shortest + 1)

    @cached_property
    def cov(self) -> Covariance:
        options = self.options
        return read_covariance(options.cov_type, options.cov_kwds, self.data.nobs)

    @cached_property
    def search(self) -> Partitions:
        """The best partitions; with known dates, the fits without and with them."""
        if "estimate" in vars(self):  # it was loaded
            return self.estimate.search
        data, known, most = self.data, self.model.breakpoints, self.model.max_breaks
        if known:
            found = [np.zeros(0, np.int64), np.array(known, np.int64)]
            ssr = np.array([data.ssr(dates) for dates in found])
            return Partitions(found, ssr, np.ones(2, bool))
        size = budget.search_size(data.nobs, data.q + data.p, self.shortest, most)
        _checks.within_work_limit(
            size * (_PARTIAL_CHANGE_FACTOR if data.p else 1),
            f"The search for {most} breaks in {data.nobs:,} observations",
            "Use max_breaks=1 or a larger trim",
        )
        return data.search(self.shortest, most)

    @cached_property
    def criteria(self) -> dict[str, np.ndarray]:
        counts = np.array([len(dates) for dates in self.search.breakpoints])
        return information_criteria(self.search.ssr, counts, self.data)

    @cached_property
    def _testing(self) -> inference.Testing:
        options = self.options
        return inference.Testing(
            self.cov, options.pvalue, options.alpha, options.simulation
        )

    @cached_property
    def _search_tests(self) -> inference.SearchTests:
        share = _checks.trim_share(self.model.trim, self.data.nobs)
        # Rounding the trim down can leave room for a break that the limit lacks.
        share = min(share, 1 / (self.model.max_breaks + 1))
        return inference.SearchTests(
            self.data, self.search, self.shortest, share, self._testing
        )

    @cached_property
    def _published_tests(self) -> dict[str, Callable[[], HypothesisTest]]:
        if not self.model.breakpoints:
            return self._search_tests.available()
        known = self.search.breakpoints[1]
        return {"chow": partial(inference.chow_test, self.data, known, self._testing)}

    def find_test_names(self) -> list[str]:
        return list(self._published_tests)

    def find_test(self, name: str) -> HypothesisTest:
        return self._published_tests[name]()

    def step_name(self, count: int) -> str | None:
        """The test by which the sequential rule goes beyond ``count`` breaks."""
        name = inference.next_name(count) if count else "udmax"
        return name if name in self.test_names else None

    def supported_breaks(self, alpha: float) -> int:
        """How many breaks the sequential rule finds at this level."""

        def pvalue(count: int) -> float | None:
            name = self.step_name(count)
            return None if name is None else self.test(name).pvalue

        return count_breaks(pvalue, alpha, self.model.max_breaks)

    def _chosen_partition(self) -> int:
        rule = self.model.n_breaks
        if self.model.breakpoints:
            return 1
        if isinstance(rule, int):
            return rule
        if rule == "sequential":
            return self.supported_breaks(self.options.alpha)
        return int(self.criteria[rule].argmin())

    def find_estimate(self) -> Estimate:
        search, row = self.search, self._chosen_partition()
        found = search.breakpoints[row]
        identified = self.data.identified(found)
        return Estimate(found.tolist(), bool(search.proven[row]), identified, search)

    def _search_cautions(self) -> list[Caution]:
        model, found, count = self.model, self.breakpoints, len(self.breakpoints)
        doubts = edge_cautions(self.sample, found, self.candidates, self.shortest)
        no_room = model.n_breaks == "sequential" and self.step_name(count) is None
        if no_room or (isinstance(model.n_breaks, str) and count == model.max_breaks):
            cause = "a trend or a unit root: see BrokenTrend"
            doubts.append(most_breaks_caution(count, cause))
        if self.options.pvalue != "bootstrap":
            doubts += cautions.of_trends(self.sample)
        if "sup_wald" not in self.test_names:
            doubts.append(cautions.PATH_SKIPPED)
        return doubts if self.estimate.exact else [*doubts, cautions.NOT_PROVEN]

    def estimate_cautions(self) -> list[Caution]:
        sample, is_hac = self.sample, self.cov.cov_type == "HAC"
        return [
            *cautions.of_residuals(self.data, sample, self.breakpoints, is_hac),
            *([] if self.model.breakpoints else self._search_cautions()),
            *cautions.of_regressors(sample, self.estimate.identified),
            *(cautions.of_gaps(sample) if is_hac else []),
        ]

    def find_date_sets(self, alpha: float, method: str) -> Sequence[DateSet]:
        found = np.array(self.breakpoints, np.int64)
        if method == "default":
            return self.date_sets(alpha, "bai")
        if self.model.breakpoints or not len(found):
            sets, method = list(found[:, None]), "known"
        elif method == "bai":
            sets = intervals.bai_sets(self.data, found, self.cov, alpha)
        else:
            sets = intervals.elliott_muller_sets(
                self.data, found, self.shortest, self.cov, alpha
            )
        return [date_set(self.sample.index, dates, alpha, method) for dates in sets]

    def inner_regression(self) -> RegressionModel:
        sample, identified = self.sample, self.estimate.identified
        regimes = np.split(sample.exog, self.breakpoints)
        design = np.hstack([block_diag(*regimes), sample.fixed])
        names = [*regime_names(sample.exog_names, len(regimes)), *sample.fixed_names]
        names = [name for name, keep in zip(names, identified, strict=True) if keep]
        return OLS(
            *labelled(sample, design[:, identified], names),
            hasconst=self.data.has_constant or None,
        )

    def find_coefficients(self) -> Coefficients:
        cov, fit = self.cov, self.least_squares
        covariance = None if cov.automatic else self._statsmodels_covariance()
        if covariance is None:
            covariance = self._covariance_by_regime()
        floor = least_variance(fit.model.wendog) * fit.normalized_cov_params
        return self.with_covariance(
            covariance + floor,
            cov.cov_type,
            f"Standard errors are {cov.describe()}.",
            use_t=not cov.robust,
        )

    def _statsmodels_covariance(self) -> np.ndarray | None:
        """None if it is not finite, as when one observation has a leverage of one."""
        fit, cov = self.least_squares, self.cov
        if cov.robust:
            with np.errstate(divide="ignore", invalid="ignore"):
                keywords = cov.statsmodels_keywords()
                fit = fit.get_robustcov_results(cov.cov_type, **keywords)
        covariance = fit.cov_params()
        return covariance if np.isfinite(covariance).all() else None

    def _covariance_by_regime(self) -> np.ndarray:
        """By our own kernel: regime by regime, unless fixed regressors tie them."""
        data, found = self.data, self.breakpoints
        inverse = self.least_squares.model.pinv_wexog
        total = np.zeros((len(inverse),) * 2)
        for start, stop in pairwise([0, *([] if data.p else found), data.nobs]):
            part = data.part(start, stop)
            basis, variance = part.score_variance(found if data.p else [], self.cov)
            loadings = inverse[:, start:stop] @ basis.T
            total += loadings @ variance @ loadings.T
        return total * data.unit**2

    @kept
    def regimes(self) -> pd.DataFrame:
        sample, identified = self.sample, self.estimate.identified
        values = np.full((2, len(identified)), np.nan)
        values[:, identified] = self.coefficients.params, self.coefficients.bse
        q, count = len(sample.exog_names), len(self.breakpoints) + 1
        columns: dict[str, np.ndarray] = {}
        for j, name in enumerate([*sample.exog_names, *sample.fixed_names]):
            # A fixed coefficient stands once, after those of all the regimes.
            at = j + q * (np.arange(count) if j < q else np.full(count, count - 1))
            for label, row in zip((name, f"{name}_se"), values, strict=True):
                columns[f"{label}_coef" if label in columns else label] = row[at]
        return self.regime_frame(columns)

    @kept
    def partitions(self) -> pd.DataFrame:
        found, index = self.search.breakpoints, self.sample.index
        return pd.DataFrame(
            {
                "breakpoints": [tuple(dates.tolist()) for dates in found],
                "break_dates": [tuple(map(label_text, index[b - 1])) for b in found],
                "ssr": self.search.ssr * self.data.unit**2,
                **self.criteria,
                "exact": self.search.proven,
            },
            pd.Index([len(dates) for dates in found], name="n_breaks"),
        )

    @property
    def is_mean_shift(self) -> bool:
        """Whether a constant is all that breaks."""
        exog = self.sample.exog
        return exog.shape[1] == 1 and np.ptp(exog) == 0

    @property
    def wald_path(self) -> np.ndarray:
        """The Wald statistic for a single break at each of `candidates`."""
        return self._search_tests.path

    def wald_critical_value(self, alpha: float) -> float:
        return float(self._search_tests.null(Statistic("sup_wald")).ppf(1 - alpha))

    def for_model(self, model: "BaiPerron") -> "BaiPerronAnalysis":
        """For another number of breaks, reusing the search and tests if they serve."""
        other = BaiPerronAnalysis(model, self.options)
        if self.model.breakpoints or model.max_breaks != self.model.max_breaks:
            model._check_room(self.cov)
        else:
            other.search, other.computed_tests = self.search, self.computed_tests
        return other

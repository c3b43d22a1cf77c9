"""One model under the options of one fit: its search, tests, sets and cautions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import RegressionModel

from sm_breaks import _checks
from sm_breaks._caution import Caution
from sm_breaks.base.analysis import USUAL_ALPHA, BreakRegressionAnalysis, kept
from sm_breaks.base.search import count_breaks
from sm_breaks.data.dateset import DateSet, date_set
from sm_breaks.data.index import label_text
from sm_breaks.numerics.coefficients import Coefficients
from sm_breaks.numerics.partition import Partitions
from sm_breaks.regression import (
    budget,
    cautions,
    coefficients,
    inference,
    intervals,
    robust,
)
from sm_breaks.regression.covariance import Covariance, read_covariance
from sm_breaks.regression.design import Design
from sm_breaks.regression.noise import Autoregression, Checks
from sm_breaks.regression.samplers import Statistic
from sm_breaks.regression.statistics import Breaks, Regression, information_criteria
from sm_breaks.simulation.hypothesis import HypothesisTest
from sm_breaks.simulation.settings import Simulation

if TYPE_CHECKING:
    from sm_breaks.regression.model import BaiPerron

# The exact search for two breaks with fixed regressors is not vectorised.
_PARTIAL_CHANGE_FACTOR = 10
# Two more breaks can hide each other from the test of one more. Where BIC wants them,
# "auto" passes over a step if the next one rejects at this share of the level.
_NEXT_STEP_SHARE = 0.1
# That of a root of 0.5, where the classical test with a lag rejects 8% to 10%.
_PERSISTENT_LAGS = 3.0
PERSISTENCE = "persistence"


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
    """Every statistic of a regression with breaks.

    ``breakpoints`` count all the observations. ``cuts`` and the search count the rows
    of the regression, which lacks those that only supply lags.
    """

    options_type, estimate_type = Options, Estimate

    def __init__(self, model: "BaiPerron | None", options: Options) -> None:
        super().__init__(model, options)
        self._residuals: dict[tuple[int, ...], np.ndarray] = {}
        self._checks: dict[tuple[int, ...], Checks] = {}

    @classmethod
    def upgrade(cls, state: dict[str, Any], version: int) -> None:
        search, sets = state["estimate"]["search"], state["date_sets"]
        search["breakpoints"] = [np.array(b, np.int64) for b in search["breakpoints"]]
        sets |= {key.replace("bai", "default"): sets[key] for key in sets}

    @property
    def design(self) -> Design:
        return self.model._design

    @property
    def data(self) -> Regression:
        return self.design.data

    @property
    def cuts(self) -> list[int]:
        return [count - self.design.n_lags for count in self.breakpoints]

    @property
    def shortest(self) -> int:
        """The fewest observations in a regime."""
        return _checks.shortest_regime(self.model.trim, self.data.nobs)

    @property
    def candidates(self) -> np.ndarray:
        cuts = np.arange(self.shortest, self.data.nobs - self.shortest + 1)
        return self.design.n_lags + cuts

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
            found = [np.zeros(0, np.int64), np.array(known) - self.design.n_lags]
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

    def fits_exactly(self, cuts: Breaks) -> bool:
        return self.design.is_exact(self._residuals_at(cuts))

    def _residuals_at(self, cuts: Breaks) -> np.ndarray:
        if (key := tuple(cuts)) not in self._residuals:
            self._residuals[key] = self.data.residuals(cuts)
        return self._residuals[key]

    @property
    def residuals(self) -> np.ndarray:
        """At the estimate, weighted, and on the scale of `data`."""
        return self._residuals_at(self.cuts)

    def checks_at(self, cuts: Breaks) -> Checks:
        if (key := tuple(cuts)) not in self._checks:
            residuals, leverage = self._residuals_at(cuts), self.data.leverage()
            self._checks[key] = Checks.of(residuals, len(cuts), leverage)
        return self._checks[key]

    @kept
    def robust_because(self) -> str:
        """Why "auto" set the classical tests aside; empty if it did not.

        The residuals are those at BIC's dates, whatever number of breaks is fitted.
        Spurious breaks soak up serial correlation, so those with no break count too,
        unless the robust test finds one.
        """
        if self.options.cov_type != "auto":
            return ""
        row = 1 if self.model.breakpoints else int(self.criteria["bic"].argmin())
        cuts = self.search.breakpoints[row]
        if self.fits_exactly(cuts):
            return ""
        if failure := self.checks_at(cuts).failure:
            return failure
        if row and self._hides_correlation():
            return "serial correlation"
        is_persistent = robust.lag_inflation(self.data) > _PERSISTENT_LAGS
        return PERSISTENCE if is_persistent and not self.model.breakpoints else ""

    def _hides_correlation(self) -> bool:
        """Whether an autoregression could stand in for the breaks."""
        first = next(iter(self._robust_tests(robust.robust_walds).values()))
        return self.checks_at([]).is_correlated and first().pvalue > USUAL_ALPHA

    def _robust_tests(
        self, walds: robust.Walds
    ) -> dict[str, Callable[[], HypothesisTest]]:
        if not self.model.breakpoints:
            return self._search_tests.available_robust(walds)
        given = self.data, self.search.breakpoints[1]
        return {"robust_chow": partial(inference.robust_chow_test, *given)}

    @cached_property
    def _errors(self) -> Autoregression:
        """An estimated date takes out about as much persistence as a mean does."""
        n_means = len(self.cuts) * (1 if self.model.breakpoints else 2) + 1
        return Autoregression.of_residuals(self.residuals, n_means)

    @cached_property
    def _available_tests(self) -> dict[str, Callable[[], HypothesisTest]]:
        is_white = self.robust_because == PERSISTENCE
        walds = robust.persistent_walds if is_white else robust.robust_walds
        ours = self._robust_tests(walds) if self.robust_because else {}
        if not self.model.breakpoints:
            return ours | self._search_tests.available()
        given = self.data, self.search.breakpoints[1], self._testing
        return {**ours, "chow": partial(inference.chow_test, *given)}

    def find_test_names(self) -> list[str]:
        return list(self._available_tests)

    def find_test(self, name: str) -> HypothesisTest:
        return self._available_tests[name]()

    def step_name(self, count: int) -> str | None:
        """The test by which the sequential rule goes beyond ``count`` breaks."""
        name = inference.ROBUST if self.robust_because else ""
        name += inference.next_name(count) if count else "udmax"
        return name if name in self.test_names else None

    def supported_breaks(self, alpha: float) -> int:
        """How many breaks the sequential rule finds at this level."""
        by_bic = self.criteria["bic"].argmin()

        def pvalue(count: int) -> float | None:
            if (name := self.step_name(count)) is None:
                return None
            own, following = self.test(name).pvalue, self.step_name(count + 1)
            looks_ahead = self.options.cov_type == "auto" and 0 < count < by_bic - 1
            if own > alpha and following and looks_ahead:
                return self.test(following).pvalue / _NEXT_STEP_SHARE
            return own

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
        counts = (found + self.design.n_lags).tolist()
        return Estimate(counts, bool(search.proven[row]), identified, search)

    def estimate_cautions(self) -> list[Caution]:
        return cautions.about(self)

    def _automatic_set_method(self, cuts: np.ndarray) -> str:
        is_white = not self.robust_because and not self.cov.robust
        holds = is_white and self.is_mean_shift and intervals.bai_holds(self.data, cuts)
        return "bai" if holds else "likelihood_ratio"

    def find_date_sets(self, alpha: float, method: str) -> Sequence[DateSet]:
        data, cuts = self.data, np.array(self.cuts, np.int64)
        if method == "default":
            is_auto = self.options.cov_type == "auto"
            return self.date_sets(alpha, "auto" if is_auto else "bai")
        if self.model.breakpoints or not len(cuts):
            sets, method = list(cuts[:, None]), "known"
        elif method == "auto":
            return self.date_sets(alpha, self._automatic_set_method(cuts))
        elif method == "likelihood_ratio":
            is_robust = self.robust_because or self.cov.robust
            inflation = self._errors.inflation if is_robust else None
            sets = intervals.likelihood_ratio_sets(data, cuts, inflation, alpha)
        elif method == "bai":
            sets = intervals.bai_sets(data, cuts, self._set_covariance, alpha)
        else:
            sets = intervals.elliott_muller_sets(
                data, cuts, self.shortest, self._set_covariance, alpha
            )
        index, skip = self.sample.index, self.design.n_lags
        return [date_set(index, skip + dates, alpha, method) for dates in sets]

    @property
    def _set_covariance(self) -> Covariance:
        """For the published sets: Bai and Perron's HAC, where "auto" is robust."""
        if not self.robust_because:
            return self.cov
        has_room = self.shortest >= Covariance.hac(True).shortest_regime(self.data.q)
        return Covariance.hac(prewhiten=has_room)

    def inner_regression(self) -> RegressionModel:
        identified = self.estimate.identified
        return coefficients.regression_at(self.design.sample, self.cuts, identified)

    def find_coefficients(self) -> Coefficients:
        fit = self.least_squares
        if self.robust_because:
            return coefficients.under_autoregression(fit, self._errors)
        return coefficients.under_covariance(fit, self.data, self.cuts, self.cov)

    @cached_property
    def _selection(self) -> np.ndarray:
        """Ones that pick from ``params``, by regime and regressor; or NaN."""
        q, count, identified = self.data.q, len(self.cuts) + 1, self.estimate.identified
        picks = np.where(identified[:, None], np.eye(len(identified)), np.nan)
        picks = picks[:, identified]
        breaking, fixed = picks[: count * q].reshape(count, q, -1), picks[count * q :]
        return np.hstack([breaking, np.broadcast_to(fixed, (count, *fixed.shape))])

    @cached_property
    def by_regime(self) -> np.ndarray:
        """The coefficients, with a row for each regime; zero where there is none."""
        return np.nan_to_num(self._selection @ self.least_squares.params)

    @property
    def shock_variance(self) -> float:
        """Of a future error: the last regime's own, unless the variance is constant."""
        fit = self.least_squares
        is_equal = self.design.sample.weights is None
        if is_equal and self.coefficients.cov_type == "nonrobust":
            return float(fit.scale)
        last = np.split(fit.resid, self.cuts)[-1]
        return float(last @ last / max(len(last) - self.data.q, 1))

    @kept
    def regimes(self) -> pd.DataFrame:
        values, errors = self.coefficients.combination(self._selection)
        columns: dict[str, np.ndarray] = {}
        for name, *pair in zip(self.design.names, values.T, errors.T, strict=True):
            for label, row in zip((name, f"{name}_se"), pair, strict=True):
                columns[f"{label}_coef" if label in columns else label] = row
        frame, skip = self.regime_frame(columns), self.design.n_lags
        if skip:
            frame.loc[1, "start"] = self.sample.index[skip]
            frame.loc[1, "nobs"] -= skip
        return frame

    @kept
    def change_rows(self) -> pd.DataFrame:
        names, picks = self.design.sample.exog_names, self._selection[:, : self.data.q]
        return self.change_frame(names, picks[:-1], picks[1:]).reset_index()

    @property
    def changes(self) -> pd.DataFrame:
        return self.change_rows.set_index(["break", "coefficient"])

    @kept
    def partitions(self) -> pd.DataFrame:
        found = [cuts + self.design.n_lags for cuts in self.search.breakpoints]
        index = self.sample.index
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
        exog = self.design.sample.exog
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

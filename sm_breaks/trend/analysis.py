"""The analysis of a broken trend: estimates, tests, date sets and cautions."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import RegressionModel

from sm_breaks._caution import Caution
from sm_breaks.base.analysis import BreakRegressionAnalysis, kept, labelled
from sm_breaks.data.dateset import DateSet, date_set
from sm_breaks.noise.evidence import KINDS, LOG_KIND_PRIOR
from sm_breaks.noise.fits import Fits, probabilities
from sm_breaks.noise.models import model_grid
from sm_breaks.noise.screening import (
    Screening,
    places,
    screen,
    seasonally_adjusted,
    trend_regression,
)
from sm_breaks.noise.shocks import ShockDistribution, on_grid
from sm_breaks.numerics.coefficients import Coefficients
from sm_breaks.numerics.exact import is_exact, latest_exact
from sm_breaks.numerics.terms import TERMS
from sm_breaks.simulation.hypothesis import HypothesisTest
from sm_breaks.trend import cautions
from sm_breaks.trend.classical import Classical
from sm_breaks.trend.design import TrendDesign
from sm_breaks.trend.effects import Effects
from sm_breaks.trend.errors import AutoregressiveErrors, AveragedErrors
from sm_breaks.trend.noise import detrended, noise_root
from sm_breaks.trend.options import TrendOptions
from sm_breaks.trend.robust import Robust
from sm_breaks.trend.testing import OVERWHELMING, TrendTests

if TYPE_CHECKING:
    from sm_breaks.trend.model import BrokenTrend  # noqa: F401

# So sure must a wandering level be, given the breaks, to set the autoregression aside.
_WANDERS = 0.8


@dataclass(frozen=True)
class TrendEstimate:
    """``exact`` is whether every set of dates was tried, and ``perfect`` whether the
    fit leaves no noise. ``rho`` serves the GLS, and ``dating_rho`` won the search.
    With ``robust``, the sets and the coefficients follow Exp-LR's noise."""

    breakpoints: list[int]
    rho: float
    dating_rho: float | None
    exact: bool
    perfect: bool
    robust: bool = False


class TrendAnalysis(
    BreakRegressionAnalysis["BrokenTrend", TrendOptions, TrendEstimate]
):
    options_type, estimate_type = TrendOptions, TrendEstimate

    @classmethod
    def upgrade(cls, state: dict[str, Any], version: int) -> None:
        state["kept"]["screening"] = {}
        if state["snapshot"]:
            state["kept"]["kind"] = state["snapshot"]["dict"]["settings"]["kind"]
            state["kept"]["outliers"] = pd.Index([])

    @property
    def is_classical(self) -> bool:
        """Whether only the published procedures were asked for."""
        return self.options.noise == "classical"

    @property
    def tested_kind(self) -> str:
        """A test of the kind that fits best would reject too often."""
        return "both" if self.model.kind == "auto" else self.model.kind

    @kept
    def screening(self) -> Screening:
        outliers = self.options.outliers or []
        if outliers == "auto" and self._has_no_noise:
            outliers = []
        known = self.model.breakpoints or ()
        return screen(self.sample, self.model.seasons, outliers, known=known)

    @kept
    def outliers(self) -> pd.Index:
        return self.sample.index[self.screening.outliers]

    @cached_property
    def design(self) -> TrendDesign:
        return TrendDesign(self.sample, self.screening)

    @cached_property
    def _has_no_noise(self) -> bool:
        """Whether a few straight pieces pass through every point."""
        series = self.sample.endog
        bends = np.sort(np.abs(np.diff(series, 2)))
        corners = min(2 * self.model.max_breaks, len(bends) // 3)
        return self.model.is_even and is_exact(bends[: len(bends) - corners], series)

    def _classical(self, series: np.ndarray, exog: np.ndarray, kind: str) -> Classical:
        return Classical(series, exog, kind, self.model.trim, self.options)

    @cached_property
    def _dating(self) -> Classical:
        return self._classical(
            self.sample.endog, self.design.regressors, self.tested_kind
        )

    @cached_property
    def classical(self) -> Classical:
        """The hybrid search and its sets, with seasons and outliers as regressors."""
        if not self.model.is_even:
            raise ValueError(
                "This needs evenly spaced rows of equal weight. For the evidence by "
                "date, see plot() and conf_set()."
            )
        if self.kind == self.tested_kind:
            return self._dating
        return self._classical(self.sample.endog, self.design.regressors, self.kind)

    @cached_property
    def robust(self) -> Robust:
        return Robust(self.sample, self.screening, self.model.trim, self.options)

    @cached_property
    def testing(self) -> TrendTests:
        sample, published, dating = self.sample, None, None
        if self.model.is_even:
            published = dating = self._dating
            if self.design.regressors.shape != sample.exog.shape:
                # Exp-W runs on the adjusted series, so that its tables still serve.
                named = self.design.dummies[:, : None if self.is_classical else 0]
                published = self._classical(
                    seasonally_adjusted(sample, self.screening),
                    np.hstack([sample.exog, named]),
                    self.tested_kind,
                )
        noise = self.options.noise
        if noise == "auto" and self._has_no_noise:
            noise = "classical"
        robust = None if self.is_classical else self.robust
        return TrendTests(
            published, robust, dating, self.tested_kind, self.model.breakpoints, noise
        )

    @cached_property
    def _count(self) -> int:
        if isinstance(self.model.n_breaks, int):
            return self.model.n_breaks
        options = self.options
        return self.testing.count(
            self.model.max_breaks, options.alpha, options.overrule
        )

    @kept
    def kinds(self) -> pd.DataFrame:
        """One break of each kind, or the known ones: its date, and its probability."""
        robust, known = self.robust, self.model.breakpoints
        if known:
            evidence, counts = robust.at(known), [known[0]] * len(KINDS)
        else:
            evidence, dates = robust.averaged(robust.candidates), robust.candidates
            counts = [robust.best(dates, row[dates]) for row in robust.by_date()]
        columns = {
            "date": self.sample.index[np.array(counts) - 1],
            "weight": probabilities(evidence + LOG_KIND_PRIOR),
        }
        return pd.DataFrame(columns, pd.Index(KINDS, name="kind"))

    @kept
    def kind(self) -> str:
        if self.model.kind != "auto":
            return self.model.kind
        if self._count < 2 or self.model.breakpoints:
            return self.kinds["weight"].idxmax()
        evidence = self.robust.at(self.robust.searched(self._count, "both"))
        return KINDS[(evidence + LOG_KIND_PRIOR).argmax()]

    def find_estimate(self) -> TrendEstimate:
        found, dating_rho, exact = self.model.breakpoints, None, True
        if not self.model.is_even:
            found = found or self.robust.searched(self._count, self.kind)
            return self._robust_estimate(
                found, None, len(found) < 2 or bool(self.model.breakpoints)
            )
        classical, series = self.classical, self.sample.endog
        if not found:
            dates = classical.dates(self._count)
            found, exact = dates.breakpoints.tolist(), dates.exact
            if found and not classical.criterion.lagged:
                dating_rho = dates.rho

        def fits_exactly(dates: list[int]) -> bool:
            return is_exact(detrended(series, classical.design(dates)), series)

        residuals = detrended(series, classical.design(found))
        if is_exact(residuals, series):
            found = self.model.breakpoints or latest_exact(
                found, classical.candidates, classical.gap, fits_exactly
            )
            return TrendEstimate(found, 0.0, dating_rho, exact, perfect=True)
        if self._needs_robust_fit(found):
            dates_kept = self.model.breakpoints or self.robust.refined(found, self.kind)
            if dates_kept != found:
                dating_rho, exact = None, len(found) < 2
            return self._robust_estimate(dates_kept, dating_rho, exact)
        rho = noise_root(residuals, classical.setting(len(series), len(found)), found)
        return TrendEstimate(found, rho, dating_rho, exact, perfect=False)

    def _needs_robust_fit(self, found: list[int]) -> bool:
        if self.is_classical or self._has_no_noise:
            return False
        if self.testing.is_robust(0):
            return True
        if not self.robust.is_gaussian(self.robust.given(found, self.kind)):
            return True
        return self.robust.wandering(found, self.kind) > _WANDERS

    @property
    def shocks(self) -> ShockDistribution:
        """Their distribution, around the fitted breaks."""
        return self.robust.given(self.breakpoints, self.kind).shocks

    def _averaged_errors(self, found: list[int]) -> AveragedErrors:
        diagnosis = self.robust.given(found, self.kind)
        scale = on_grid(diagnosis.shocks.scale, diagnosis.regression.moving)
        return AveragedErrors(
            self.robust.fits(found, self.kind),
            places(self.sample),
            scale * np.sqrt(self.robust.regression.variances),
            self.sample.weights,
        )

    def _robust_estimate(
        self, found: list[int], dating_rho: float | None, exact: bool
    ) -> TrendEstimate:
        self.errors = errors = self._averaged_errors(found)
        rho = float(errors.model.rho[0])
        return TrendEstimate(found, rho, dating_rho, exact, perfect=False, robust=True)

    @cached_property
    def errors(self) -> AutoregressiveErrors | AveragedErrors:
        estimate = self.estimate
        if estimate.robust:
            return self._averaged_errors(self.breakpoints)
        setting = self.classical.setting(self.sample.nobs, len(self.breakpoints))
        return AutoregressiveErrors(estimate.rho, None if estimate.perfect else setting)

    def find_test_names(self) -> list[str]:
        steps = len(self.breakpoints)
        if self.model.n_breaks == "sequential":  # and the test that ended the count
            steps = min(steps + 1, self.model.max_breaks)
        return self.testing.names(steps)

    def find_test(self, name: str) -> HypothesisTest:
        return self.testing[name]

    def step(self, count: int) -> HypothesisTest | None:
        """The test that decides between ``count`` breaks and one more, if it is
        listed."""
        if count == 0:
            return self.headline_test
        names = (self.testing.name(count, robust) for robust in (True, False))
        listed = [name for name in names if name in self.test_names]
        return self.test(listed[0]) if listed and not self.model.breakpoints else None

    def has_offsetting_breaks(self, alpha: float) -> bool:
        """Whether the test of a second break overrules that of the first."""
        if len(self.breakpoints) < 2 or self.headline_test.pvalue <= alpha:
            return False
        second = self.step(1) if self.options.overrule else None
        return second is not None and second.pvalue <= alpha * OVERWHELMING

    @property
    def extends_rejected_break(self) -> bool:
        alpha = self.options.alpha
        if not self.breakpoints or self.model.n_breaks == "sequential":
            return False
        return self.headline_test.pvalue > alpha and not self.has_offsetting_breaks(
            alpha
        )

    @property
    def _has_exp_lr_sets(self) -> bool:
        """A long series has them in any noise: testing each date takes too long."""
        if self.estimate.robust or self.estimate.perfect:
            return self.estimate.robust
        return self.classical.takes_short_cuts(self.sample.nobs)

    def find_date_sets(self, alpha: float, method: str) -> list[DateSet]:
        index, found, sets = self.sample.index, self.breakpoints, []
        if self.model.breakpoints:
            return [date_set(index, [count], alpha, "known") for count in found]
        for i in range(len(found)):
            if self._has_exp_lr_sets:
                dates = self.robust.date_set(
                    found, i, self.kind, alpha, may_wander=self.estimate.robust
                )
                method = "exp_lr"
            else:
                inversion = self.classical.inversion(found, i, alpha)
                dates = inversion.confidence_set(self.options.simulation.n_jobs)
                method = "bootstrap inversion" if inversion.wild else "inversion"
            sets.append(date_set(index, dates, alpha, method))
        return sets

    def shown_sets(self, alpha: float) -> tuple[DateSet, ...]:
        return super().shown_sets(alpha) if self.options.date_set else ()

    @property
    def defers_tests(self) -> bool:
        return self.is_classical

    def estimate_cautions(self) -> list[Caution]:
        return cautions.of_estimate(self)

    def test_cautions(self) -> list[Caution]:
        return cautions.of_tests(self)

    def inner_regression(self) -> RegressionModel:
        columns = self.design.in_sample(self.breakpoints, self.kind)
        names = self.design.names(len(self.breakpoints), self.kind)
        return self.errors.regression(*labelled(self.sample, columns, names))

    def find_coefficients(self) -> Coefficients:
        covariance, description = self.errors.covariance(self.least_squares)
        return self.with_covariance(covariance, self.errors.cov_type, description, True)

    @cached_property
    def _lines(self) -> np.ndarray:
        """Weights for (const or trend, regime, coefficient)."""
        terms, found = TERMS[self.kind], self.breakpoints
        weights = np.zeros((2, len(found) + 1, len(self.coefficients.params)))
        weights[0, :, 0] = weights[1, :, 1] = 1
        for i, count in enumerate(found):
            for j, term in enumerate(terms):
                start = self.design.time[count - 1]
                effect = [[1], [0]] if term == "level" else [[-start], [1]]
                weights[:, i + 1 :, 2 + i * len(terms) + j] = effect
        return weights

    @kept
    def regimes(self) -> pd.DataFrame:
        values, errors = self.coefficients.combination(self._lines)
        names = ("const", "const_se", "trend", "trend_se")
        columns = (values[0], errors[0], values[1], errors[1])
        return self.regime_frame(dict(zip(names, columns, strict=True)))

    @kept
    def changes(self) -> pd.DataFrame:
        """The level is that of each regime's line at the break date."""
        (consts, slopes), terms = self._lines, TERMS[self.kind]
        time = self.design.time[np.array(self.breakpoints, int) - 1, None]
        sides = [
            {"level": consts[rows] + time * slopes[rows], "slope": slopes[rows]}
            for rows in (slice(-1), slice(1, None))
        ]
        before, after = (np.stack([side[t] for t in terms], axis=1) for side in sides)
        return self.change_frame(terms, before, after)

    @property
    def effects(self) -> Effects:
        sample, found = self.sample, self.breakpoints
        if not found:
            raise ValueError(
                "No break was fitted, so there is no effect. Give its date with "
                "starts=."
            )
        weights = np.zeros((sample.nobs - found[0], len(self.coefficients.params)))
        terms = self.design.trend(self.design.time[found[0] :], found, self.kind)[:, 2:]
        weights[:, 2 : 2 + terms.shape[1]] = terms
        observed = pd.Series(sample.endog, sample.index, name=sample.name)
        return Effects(observed.iloc[found[0] :], weights, self.coefficients)

    def changed_terms(self, alpha: float) -> tuple[str, ...]:
        """Which terms of the one break clearly moved; none if that is not clear."""
        # A search is drawn to a large shock, so the level's t-ratio flatters it.
        if self.is_kink:
            return ("slope",)
        terms = TERMS[self.kind]
        clear = self.changes["pvalue"].to_numpy()[: len(terms)] <= alpha
        return tuple(term for term, shown in zip(terms, clear, strict=True) if shown)

    @property
    def is_kink(self) -> bool:
        """Whether the level was free to break, but the slope alone fits best."""
        if self.kind != "both" or self.is_classical or self.estimate.perfect:
            return False
        return self.kinds["weight"].idxmax() == "slope"

    @kept
    def log_likelihood(self) -> float:
        """Gaussian, at the best of the noise models and under any weights."""
        if not self.is_classical and not self.estimate.perfect:
            regression = self.robust.diagnosis().regression
        elif self.screening != Screening():
            regression = self.robust.regression
        else:
            regression = trend_regression(self.sample)
        dates = (
            self.design.time[np.array(self.breakpoints, int) - 1].astype(int).tolist()
        )
        models = model_grid(regression.length, self.options.noise == "stationary")
        return Fits(
            regression.with_breaks(dates, self.kind), models
        ).greatest_likelihood

    @cached_property
    def ssr_profile(self) -> tuple[np.ndarray, np.ndarray]:
        return self.classical.ssr_profile(
            [] if self.model.breakpoints else self.breakpoints
        )

    def prediction(
        self, rows: np.ndarray, exog: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The mean and variance at rows from 0; ``exog`` covers those after the
        sample."""
        fit, coefficients = self.least_squares, self.coefficients
        design, mean = fit.model.exog, fit.fittedvalues
        variance = np.zeros(len(mean))
        if len(exog):
            future = self.design.ahead(self.breakpoints, self.kind, exog)
            columns = np.column_stack([design, fit.resid])
            carried, shocks = self.errors.forecast(fit, columns, len(exog))
            mean = np.r_[mean, future @ coefficients.params + carried[:, -1]]
            variance = np.r_[variance, shocks]
            # An error in the coefficients is partly undone by the residuals it causes.
            design = np.vstack([design, future - carried[:, :-1]])
        errors = coefficients.combination(design[rows])[1]
        return mean[rows], variance[rows] + errors**2

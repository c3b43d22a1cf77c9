"""Exp-LR for a broken trend: its tests, dates and date sets."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from sm_breaks.data.sample import Sample
from sm_breaks.noise.diagnosis import Diagnosis, diagnose, wandering_share
from sm_breaks.noise.evidence import break_evidence, known_evidence, log_ratio, of_kind
from sm_breaks.noise.fits import Fits, log_sum_exp, probabilities
from sm_breaks.noise.models import model_grid
from sm_breaks.noise.screening import Screening, places, screened_regression
from sm_breaks.numerics.candidates import candidate_dates, free_range
from sm_breaks.simulation.hypothesis import HypothesisTest, hypothesis_test
from sm_breaks.trend import exp_lr_null
from sm_breaks.trend.classical import CHANGES, regime_gap
from sm_breaks.trend.options import TrendOptions

# Added to the likelihood ratio of every date. Without it, a set for a small break
# gathers around chance peaks and covers too seldom.
_NO_BREAK_SHARE = 0.3
# The weights and the noise are estimated around the best date, and flatter it. With
# likelihoods to this power, sets for a kink in a t(3) walk cover about 95%, not 90%.
_TEMPERING = 0.8
# A date from the hybrid search is kept if it is at least this share as likely as the
# best.
_KEEPS_DATE = 0.1
_SWEEPS = 3


def likeliest(log_evidence: np.ndarray, alpha: float) -> np.ndarray:
    """Whether each date is among the fewest that hold 1 - alpha of the evidence."""
    chances = probabilities(log_evidence)
    ordered = np.sort(chances)[::-1]
    last = min(int(np.searchsorted(ordered.cumsum(), 1 - alpha)), len(ordered) - 1)
    return chances >= ordered[last] * (1 - 1e-6)


class Robust:
    """One sample, in any noise that `sm_breaks.noise` allows for.

    Breakpoints count the sample's rows, whatever gaps lie between them.
    """

    def __init__(
        self,
        sample: Sample,
        screening: Screening,
        trim: int | float,
        options: TrendOptions,
    ) -> None:
        self.nobs, self.trim, self.options = sample.nobs, trim, options
        self.screening, self.stationary = screening, options.noise == "stationary"
        self.regression = screened_regression(sample, screening)
        self.candidates = candidate_dates(trim, self.nobs, 2, 2)
        if len(self.candidates) == 0:
            self.candidates = candidate_dates(trim, self.nobs, 2)
        self.gap = regime_gap(trim, self.nobs)
        self.on_grid = np.r_[0, places(sample) + 1]
        self._diagnoses: dict[tuple[str, tuple[int, ...]], Diagnosis] = {}

    def _grid(self, breakpoints: Sequence[int]) -> list[int]:
        return self.on_grid[list(breakpoints)].tolist()

    def diagnosis(self, held: Sequence[int] = (), kind: str = "both") -> Diagnosis:
        """Of one more break, with those ``held`` among the regressors."""
        key = (kind if held else "", tuple(held))
        if key not in self._diagnoses:
            regression = self.regression.with_breaks(self._grid(held), kind)
            self._diagnoses[key] = diagnose(regression, self.stationary)
        return self._diagnoses[key]

    def given(self, breakpoints: Sequence[int], kind: str) -> Diagnosis:
        """Of the noise around these breaks. Every diagnosis has room for one, but
        would take further steps for fat tails."""
        return self.diagnosis(breakpoints if len(breakpoints) > 1 else (), kind)

    def is_gaussian(self, diagnosis: Diagnosis) -> bool:
        """Whether there is no spike, peg, fat tail, or change in variance or season."""
        is_odd = self.screening.outliers or self.screening.drift or self.n_idle
        return not is_odd and diagnosis.shocks.is_gaussian

    @property
    def n_idle(self) -> int:
        return int(self.regression.idle.sum())

    def by_date(self, held: Sequence[int] = (), kind: str = "both") -> np.ndarray:
        """The log likelihood ratio of one more break, by (kind, breakpoint)."""
        return self.diagnosis(held, kind).evidence.by_date[:, self.on_grid[:-1]]

    def averaged(self, dates: np.ndarray) -> np.ndarray:
        """By kind: the log evidence for one break somewhere among ``dates``."""
        return self.diagnosis().evidence.averaged(self.on_grid[dates])

    @cached_property
    def _unbroken(self) -> Fits:
        regression = self.diagnosis().regression
        return Fits(regression, model_grid(regression.length, self.stationary))

    def at(self, breakpoints: Sequence[int]) -> np.ndarray:
        """By kind: the log evidence for breaks at all of these."""
        return known_evidence(self._unbroken, self._grid(breakpoints))

    def curvature(self) -> float:
        """The log evidence for a parabola in place of the straight line."""
        fits = self._unbroken
        explained = fits.explained(fits.regression.stable[1:2] ** 2)
        ratios = log_ratio(explained, 1, fits.regression.df_resid)
        return float(
            log_sum_exp(fits.log_evidence + ratios) - log_sum_exp(fits.log_evidence)
        )

    def fits(self, breakpoints: Sequence[int], kind: str) -> Fits:
        """The weighted regression with these breaks, under the plausible models."""
        found = self.given(breakpoints, kind)
        regression = replace(
            self.regression.with_breaks(self._grid(breakpoints), kind),
            variances=found.regression.variances,
        )
        if len(breakpoints) == 1 and not self.stationary:
            return Fits(regression, found.models)
        return Fits(regression, model_grid(regression.length, self.stationary))

    def wandering(self, breakpoints: Sequence[int], kind: str) -> float:
        """The probability that the level wanders even after these breaks."""
        fits = self.fits(breakpoints, kind)
        return wandering_share(fits.models, fits.log_evidence)

    def room(self, held: Sequence[int]) -> np.ndarray:
        """The candidates for one more break."""
        apart = np.abs(self.candidates[:, None] - np.array(held, int)) >= self.gap
        return self.candidates[apart.all(axis=1)]

    def one_more_break(self, held: Sequence[int], kind: str) -> HypothesisTest:
        dates = self.on_grid[self.room(held)]
        return hypothesis_test(
            self.diagnosis(held, kind).evidence.exp_lr(kind, dates),
            exp_lr_null.distribution(
                kind,
                self.nobs,
                self.stationary,
                self.options.simulation,
                trim=self.trim,
            ),
            null=f"{len(held)} break(s)" if held else "no break in the trend",
            alternative=f"{'one more' if held else 'a'} break in {CHANGES[kind]}",
        )

    def known_dates(self, known: Sequence[int], kind: str) -> HypothesisTest:
        return hypothesis_test(
            float(of_kind(self.at(known), kind)),
            exp_lr_null.distribution(
                kind,
                self.nobs,
                self.stationary,
                self.options.simulation,
                known=tuple(known),
            ),
            null="no break in the trend",
            alternative=f"a break in {CHANGES[kind]} at the given date(s)",
        )

    def best(self, dates: np.ndarray, log_evidence: np.ndarray) -> int:
        """The likeliest date; an old regime does not end inside an episode."""
        inside = np.isin(dates - 1, self.screening.outliers)
        return int(dates[np.where(inside, -np.inf, log_evidence).argmax()])

    def profile(
        self, found: Sequence[int], i: int, kind: str
    ) -> tuple[np.ndarray, np.ndarray]:
        """Where break ``i`` could lie, and the log evidence there, given the others."""
        dates = free_range(found, i, self.candidates, self.gap)
        by_date = self.by_date([*found[:i], *found[i + 1 :]], kind)
        return dates, of_kind(by_date[:, dates], kind)

    def refined(self, start: Sequence[int], kind: str, keep: bool = True) -> list[int]:
        """Move each date to its likeliest place; with ``keep``, only if implausible."""
        found = [min(date, int(self.candidates[-1])) for date in start]
        for _ in range(_SWEEPS if len(found) > 1 else 1):
            before = list(found)
            for i, date in enumerate(before):
                dates, evidence = self.profile(found, i, kind)
                if len(dates) == 0:
                    continue
                plausible = dates[evidence >= evidence.max() + np.log(_KEEPS_DATE)]
                if (
                    not keep
                    or date not in plausible
                    or date - 1 in self.screening.outliers
                ):
                    found[i] = self.best(dates, evidence)
            if found == before:
                break
        return found

    def searched(self, count: int, kind: str) -> list[int]:
        """Dates added one at a time and then refined, without the hybrid search."""
        found: list[int] = []
        while len(found) < count:
            dates = self.room(found)
            if len(dates) == 0:  # only even spacing has room for so many
                first, last = self.candidates[[0, -1]]
                found = np.linspace(first, last, count).astype(int).tolist()
                break
            evidence = of_kind(self.by_date(found, kind)[:, dates], kind)
            found = sorted([*found, self.best(dates, evidence)])
        return self.refined(found, kind, keep=False)

    def _by_date_in_fitted_noise(
        self, found: Sequence[int], i: int, kind: str
    ) -> np.ndarray:
        """`by_date` for break ``i``, under the best autoregression given them all."""
        fits = self.fits(found, kind)
        scores = np.where(fits.models.theta < 0, -np.inf, fits.log_evidence)
        others = self.diagnosis([*found[:i], *found[i + 1 :]], kind).regression
        evidence = break_evidence(others, fits.models[[int(scores.argmax())]])
        return evidence.by_date[:, self.on_grid[:-1]]

    def date_set(
        self,
        found: Sequence[int],
        i: int,
        kind: str,
        alpha: float,
        may_wander: bool = True,
    ) -> list[int]:
        dates, evidence = self.profile(found, i, kind)
        if len(dates) == 0:
            return [found[i]]
        if not may_wander:
            by_date = self._by_date_in_fitted_noise(found, i, kind)
            evidence = of_kind(by_date[:, dates], kind)
        evidence = _TEMPERING * np.logaddexp(evidence, np.log(_NO_BREAK_SHARE))
        # The other dates are estimates too, so the breaks share the error rate.
        return [found[i], *dates[likeliest(evidence, alpha / len(found))].tolist()]

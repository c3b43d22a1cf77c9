"""The results of `EndOfSampleShift`."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit
from statsmodels.regression.linear_model import OLS

from sm_breaks import _checks
from sm_breaks.base.model import refuse_unknown
from sm_breaks.base.old_regression import BreakRegressionResults, labelled
from sm_breaks.data.dateset import DateSet, date_set
from sm_breaks.end_of_sample import dating, intervals, report, stability, uncertainty
from sm_breaks.end_of_sample.andrews import andrews_test
from sm_breaks.report.summary import Report
from sm_breaks.simulation import runs
from sm_breaks.simulation.hypothesis import HypothesisTest

_METHODS = ("subsampling", "asymptotic", "bootstrap")
_COV_TYPE = "subsampling"
_RESAMPLES = 1_999


class EndOfSampleShiftResults(BreakRegressionResults):
    """A dated shift at the end of a sample, as a statsmodels regression.

    Attributes
    ----------
    params : Series
        ``const``, the old mean, and ``level_1``, the shift.
    bse : Series
        The shift's standard error comes from the stable period's runs as long as
        the new regime, so it holds even for one observation. Like ``t_test``, it
        takes the date as known; `conf_int` and `pvalues` do not.
    tests : mapping
        "andrews", the test of no shift in the window.
    break_dates, breakpoints
        The least-squares date. There always is one, whatever the test says.
    """

    @classmethod
    def _regression(cls, specification: Any, estimate: dict[str, Any]) -> OLS:
        sample = specification._sample
        design = np.ones((sample.nobs, 2))
        design[: estimate["breakpoints"][0], 1] = 0.0
        return OLS(*labelled(sample, design, ["const", "level_1"]), hasconst=True)

    def _set_inference(self) -> None:
        values, count = self._sample.endog, self.breakpoints[0]
        old, self._estimate["freedom"] = uncertainty.mean_variance(values[:count])
        errors = uncertainty.run_errors(self._stable, len(values) - count)
        # The shift's error is the new mean's less the old one's, so is no smaller.
        shift = max(np.mean(errors**2), old)
        self._use_covariance(
            np.array([[old, -old], [-old, shift]]),
            _COV_TYPE,
            "Standard errors come from the stable period, and allow for "
            "autocorrelation.",
            use_t=False,
        )

    @property
    def _window(self) -> int:
        return self.specification.window

    @property
    def _stable(self) -> np.ndarray:
        return self._sample.endog[: -self._window]

    @property
    def _position(self) -> int:
        return int(self.breakpoints[0]) - len(self._stable)

    @property
    def _n_runs(self) -> int:
        return len(self._stable) - self._window

    def _standardised(self) -> np.ndarray:
        return dating.standardise(self._sample.endog[None], self._window)

    def _test_names(self) -> list[str]:
        return ["andrews"]

    def _test(self, name: str) -> HypothesisTest:
        constant = np.ones((self._sample.nobs, 1))
        return andrews_test(self._standardised()[0], constant, self._window, "the mean")

    @property
    def stability_tests(self) -> dict[str, HypothesisTest]:
        """Tests for breaks inside the stable period, which should find none.

        "udmax" and "wdmax" are those of `BaiPerron` for up to three shifts, robust to
        autocorrelation; "andrews" looks at the period's last tenth. A period of over
        1,000 rows is first averaged in blocks. With under 50 rows, or no variation,
        there are no tests.
        """
        return dict(
            self._remember("stability", lambda: stability.stability_tests(self._stable))
        )

    def _date_pvalues(self) -> np.ndarray:
        return self._remember(
            "date pvalues",
            lambda: dating.date_pvalues(self._standardised(), self._window)[0],
        )

    @property
    def date_pvalues(self) -> pd.Series:
        """For each candidate, the p-value of "the old regime ends on this date".

        It is the share of the stable period's runs that fit no better than the
        window does, so zero means less than one in their number.
        """
        dates = self._remember(
            "candidates", lambda: self._sample.index[-self._window - 1 : -1]
        )
        return pd.Series(self._date_pvalues(), dates, name="pvalue", copy=True)

    def conf_set(
        self,
        alpha: float = 0.05,
        method: str = "subsampling",
        *,
        block: int | None = None,
        n_sim: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        **kwargs: Any,
    ) -> tuple[DateSet]:
        """A confidence set for the date, among the window's candidates.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        method : {"subsampling", "asymptotic", "bootstrap"}
            Kurozumi's (2017) set keeps the dates whose `date_pvalues` exceed
            ``alpha``. It is empty if no single shift in the window fits the data.
            The other two are for comparison: Bai's (1994) interval is too wide
            here, and the circular block bootstrap's covers far too rarely.
        block : int, optional
            The bootstrap's block length; by default the cube root of the sample size.
        n_sim : int, optional
            The number of bootstrap samples; 1,999 by default.
        rng : int or Generator, optional
            By default a fixed seed.
        n_jobs : int, optional
            The number of joblib workers. It does not change the result.

        Returns
        -------
        tuple of one DateSet
        """
        refuse_unknown(EndOfSampleShiftResults.conf_set, kwargs)
        alpha, method = _checks.level(alpha), _checks.choice("method", method, _METHODS)
        block, n_sim = (
            _checks.optional_count("block", block, 1),
            runs.draws_setting(n_sim),
        )
        seed, n_jobs = runs.seed_from(rng), runs.jobs_setting(n_jobs)
        if method == "subsampling":
            if self._specification is not None:
                for note in report.level_notes(self._n_runs, alpha):
                    _checks.warn(note)
            return self._reported_sets(alpha)
        fits = intervals.ShiftFits.of(self._standardised(), self._window)
        if method == "asymptotic":
            first, last = intervals.asymptotic_interval(fits, alpha)[0]
        else:
            tally = self._remember(
                f"bootstrap {block} {n_sim} {seed}",
                lambda: intervals.bootstrap(
                    fits, block, n_sim or _RESAMPLES, seed, n_jobs
                ),
            )
            first, last = intervals.basic_interval(fits.positions, tally, alpha)[0]
        return (self._date_set(np.arange(first, last + 1), alpha, method),)

    def _date_set(self, positions: np.ndarray, alpha: float, method: str) -> DateSet:
        return date_set(
            self._sample.index, len(self._stable) + positions, alpha, method
        )

    def _reported_sets(self, alpha: float) -> tuple[DateSet]:
        def invert() -> DateSet:
            kept = dating.accepted(self._date_pvalues(), alpha)
            return self._date_set(np.flatnonzero(kept), alpha, "subsampling")

        return (self._remember(f"set {alpha}", invert),)

    def _shift_interval(self, alpha: float) -> tuple[float, float]:
        plausible = dating.accepted(self._date_pvalues(), alpha)
        plausible[self._position] = True
        values = self._sample.endog
        shifts = dating.shifts(values - values[0], self._window)
        return uncertainty.shift_interval(
            self._stable, shifts, np.flatnonzero(plausible), alpha
        )

    def conf_int(self, alpha: float = 0.05) -> np.ndarray:
        """Confidence intervals for the old mean and the shift.

        The shift's interval assumes neither normal noise nor a known date. It spans
        the intervals at the estimated date and at every date of `conf_set`, each
        from the stable period's runs of that length.
        """
        alpha = _checks.level(alpha)
        if self.cov_type != _COV_TYPE:
            return super().conf_int(alpha)
        margin = -stdtrit(self._estimate["freedom"], alpha / 2) * self.bse[0]
        shift = self._remember(f"shift {alpha}", lambda: self._shift_interval(alpha))
        return np.array([self.params[0] + [-margin, margin], shift])

    @property
    def pvalues(self) -> np.ndarray:
        """The least ``alpha`` at which each interval of `conf_int` leaves out zero."""
        if self.cov_type != _COV_TYPE:
            return super().pvalues
        if self.bse[0] > 0:
            ratio = abs(self.params[0]) / self.bse[0]
            old = 2 * stdtr(self._estimate["freedom"], -ratio)
        else:
            old = float(abs(self.params[0]) <= 1e-12 * abs(self.params[1]))
        shift = self._remember(
            "shift pvalue", lambda: uncertainty.pvalue_of_zero(self._shift_interval)
        )
        return np.array([old, shift])

    @property
    def regimes(self) -> pd.DataFrame:
        """The two regimes: start, end, nobs, and the mean with its standard error."""

        def frame() -> pd.DataFrame:
            sums = np.tril(np.ones((2, 2)))
            variances = np.diag(sums @ self.cov_params() @ sums.T)
            errors = np.sqrt(np.maximum(variances, 0))
            return self._regime_frame({"const": sums @ self.params, "const_se": errors})

        if self.cov_type != _COV_TYPE and self._specification is not None:
            self._memo.pop("regimes", None)
        return self._remember("regimes", frame).copy()

    def plot(
        self,
        alpha: float = 0.05,
        *,
        history: int | None = None,
        fig: Any = None,
        figsize: tuple[float, float] | None = None,
    ) -> Any:
        """Plot the end of the series with its two means, over each date's p-value.

        Parameters
        ----------
        alpha : float
            The shaded set covers 1 - alpha.
        history : int, optional
            How many stable rows to show; by default five windows, and at least 30.
        fig : Figure, optional
            An empty figure to draw on.
        figsize : tuple, optional
            The size of a new figure, in inches.

        Returns
        -------
        Figure
        """
        history = _checks.optional_count("history", history, 1)
        return report.plot(self, _checks.level(alpha), history, fig, figsize)

    def _report(self, alpha: float) -> Report:
        return report.build(self, alpha)

    def _details(self) -> dict[str, Any]:
        return super()._details() | {
            "conf_int": dict(zip(self.model.exog_names, self.conf_int(), strict=True)),
            "regimes": self.regimes,
            "window": self._window,
            "date_pvalues": self.date_pvalues,
            "stability_tests": self.stability_tests,
        }

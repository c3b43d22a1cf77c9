"""The results of `BreakUnitRoot` and `BreakCointegration`."""

from typing import Any

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks.cointegration import report, vecm
from sm_breaks.cointegration.findings import RankResults
from sm_breaks.cointegration.statistics import STATISTICS
from sm_breaks.data.dateset import DateSet
from sm_breaks.report.summary import Report
from sm_breaks.simulation.hypothesis import (
    HypothesisTest,
    hypothesis_test,
    pvalue_phrase,
)

_NULLS = {
    "known_dates": "a unit root, with a drift that may change at the known dates",
    "at_hybrid_dates": "a unit root, with a drift that may change",
    "supremum": "a unit root, with no break",
}
_STEMS = {"trace": "trace", "max": "max_eig"}


class BreakUnitRootResults(RankResults):
    """A unit-root test with trend breaks.

    Attributes
    ----------
    statistic, pvalue, critical_values
        Those of the headline test, which rejects a unit root for large values.
    tests : mapping
        "known_dates"; or "supremum" and, for one or two kinked breaks,
        "at_hybrid_dates". The headline follows ``dating``.
    break_dates, breakpoints
        The dates of the headline test.
    lags, nobs : int
        The lagged differences, and the rows that they leave to the regression.
    """

    @property
    def rho(self) -> float:
        """The sum of the autoregressive coefficients around the broken trend.

        It is biased downwards, and the more so when the dates were searched for.
        """
        return self._estimate["rho"]

    def _test_names(self) -> list[str]:
        return list(self._estimate["searches"])

    def _breakpoints_of(self, name: str) -> list[int]:
        return self._estimate["searches"][name]["breakpoints"][0][0]

    def _test(self, name: str) -> HypothesisTest:
        broken = self._design.counts != (0,)
        return hypothesis_test(
            self._estimate["searches"][name]["values"][0][0],
            self._null(name == "at_hybrid_dates").distribution(1, "trace"),
            null=_NULLS[name if broken else "supremum"],
            alternative=f"stationary around a {'broken' if broken else 'linear'} trend",
        )

    def conf_set(self, alpha: float = 0.05) -> tuple[DateSet, ...]:
        """A confidence set for each break date.

        Hybrid dates get the sets of `BrokenTrend`, and a known date is its own set.
        The dates of a supremum or of a grid have none, and raise a ValueError.
        """
        from sm_breaks.trend.model import BrokenTrend

        model = self.specification
        if self._test_names()[0] != "at_hybrid_dates" or model.grid is not None:
            return super().conf_set(alpha)
        series = pd.Series(self._sample.endog, self._sample.index)
        trend = BrokenTrend(series, n_breaks=model.n_breaks, trim=model.trim)
        draws = {"rng": self._options["seed"], "n_jobs": self._options["n_jobs"]}
        return self._remember(
            f"set {_checks.level(alpha)}", lambda: trend.fit(**draws).conf_set(alpha)
        )

    def _verdict(self, alpha: float) -> str:
        outcome = "rejected" if self.pvalue <= alpha else "not rejected"
        return f"Unit root {outcome} ({pvalue_phrase(self.break_test)})"

    def _searched(self) -> tuple[int, list[int]]:
        searches = self._estimate["searches"]
        name = "supremum" if "supremum" in searches else "known_dates"
        return 0, self._breakpoints_of(name)

    def _report(self, alpha: float) -> Report:
        return report.unit_root_report(self, alpha)

    def _details(self) -> dict[str, Any]:
        dates = {name: self._breakpoints_of(name) for name in self.tests}
        return super()._details() | {"rho": self.rho, "test_breakpoints": dates}


class BreakCointegrationResults(RankResults):
    """Tests of the cointegrating rank with trend breaks.

    Attributes
    ----------
    tests : mapping
        "trace(r=0)", the headline, then "trace(r=1)", ... and "max_eig(r=0)", ...
    break_dates, breakpoints
        The known dates. Otherwise those of the trace test of the last rank that was
        rejected, or of rank 0.
    lags, nobs : int
        The lagged differences, and the rows that they leave to the regression.
    """

    @property
    def _ranks(self) -> range:
        return range(len(self._estimate["search"]["values"][0]))

    def _cases(self) -> dict[str, tuple[str, int]]:
        return {
            f"{stem}(r={rank})": (statistic, rank)
            for statistic, stem in _STEMS.items()
            for rank in self._ranks
        }

    def _test_names(self) -> list[str]:
        return list(self._cases())

    def _found(self, what: str, statistic: str, rank: int) -> Any:
        return self._estimate["search"][what][STATISTICS.index(statistic)][rank]

    def _test(self, name: str) -> HypothesisTest:
        statistic, rank = self._cases()[name]
        no_break = ", with no break" * self._design.is_search
        above = f"above {rank}" if statistic == "trace" else f"of {rank + 1}"
        return hypothesis_test(
            self._found("values", statistic, rank),
            self._null().distribution(len(self._ranks) - rank, statistic, rank),
            null=f"a cointegrating rank of at most {rank}{no_break}",
            alternative=f"a rank {above}",
        )

    def _by_rank(self, statistic: str) -> pd.DataFrame:
        names = [f"{_STEMS[statistic]}(r={rank})" for rank in self._ranks]
        frame = self.tests.to_frame().loc[names].drop(columns="source")
        frame["breakpoints"] = [
            tuple(self._found("breakpoints", statistic, rank)) for rank in self._ranks
        ]
        return frame.set_axis(pd.RangeIndex(len(names), name="r"))

    @property
    def trace(self) -> pd.DataFrame:
        """The tests of "the rank is at most r" against a higher one, a row each.

        The columns are the statistic, its p-value, critical values and breakpoints.
        """
        return self._by_rank("trace")

    @property
    def max_eig(self) -> pd.DataFrame:
        """The tests of rank r against r + 1, laid out as `trace` is."""
        return self._by_rank("max")

    def _rank_at(self, alpha: float, stem: str = "trace") -> int:
        kept = (r for r in self._ranks if self.tests[f"{stem}(r={r})"].pvalue > alpha)
        return next(kept, len(self._ranks))

    @property
    def rank(self) -> int:
        """The first rank that the trace test does not reject at the fit's ``alpha``."""
        return self._rank_at(self._options["alpha"])

    def _searched(self) -> tuple[int, list[int]]:
        rank = max(self.rank - 1, 0)
        return rank, self._found("breakpoints", "trace", rank)

    @property
    def breakpoints(self) -> np.ndarray:
        """How many observations precede each break."""
        dates = self._estimate["search"]["breakpoints"][0]
        # Where every rank has the same dates, they need no p-value.
        agreed = all(each == dates[0] for each in dates)
        return np.array(dates[0] if agreed else self._searched()[1], dtype=int)

    def vecm(self, rank: int | None = None) -> Any:
        """Fit statsmodels' VECM with the same lags, seasons and break terms.

        Its ``exog`` holds the steps and impulses, and ``exog_coint`` the ramps. Its
        standard errors take the dates as known.

        Parameters
        ----------
        rank : int, optional
            The cointegrating rank; by default the selected one.

        Returns
        -------
        statsmodels.tsa.vector_ar.vecm.VECMResults

        Examples
        --------
        >>> import statsmodels.api as sm
        >>> from sm_breaks import BreakCointegration
        >>> rates = sm.datasets.danish_data.load_pandas().data[["ibo", "ide"]]
        >>> res = BreakCointegration(rates, break_dates="1982Q4").fit()
        >>> res.vecm(rank=1).predict(steps=4, **res.future_terms(4)).shape
        (4, 2)
        """
        rank = self.rank if rank is None else _checks.count("rank", rank)
        return vecm.fit_vecm(self._sample, self._design.at(self.breakpoints), rank)

    def future_terms(self, steps: int) -> dict[str, np.ndarray]:
        """The break terms after the sample, as keywords for the VECM's ``predict``.

        Parameters
        ----------
        steps : int
            The number of periods to forecast.

        Returns
        -------
        dict
            ``exog_fc`` and ``exog_coint_fc``; empty if there is no break.
        """
        steps = _checks.count("steps", steps, 1)
        terms = vecm.break_regressors(self._design.at(self.breakpoints), steps)
        return {f"{name}_fc": rows[-steps:] for name, rows in terms.items()}

    def _verdict(self, alpha: float) -> str:
        return (
            f"Cointegrating rank {self._rank_at(alpha)} at the {100 * alpha:g}% level"
        )

    def _report(self, alpha: float) -> Report:
        return report.cointegration_report(self, alpha)

    def _details(self) -> dict[str, Any]:
        return super()._details() | {
            "rank": self.rank,
            "trace": self.trace.reset_index(),
            "max_eig": self.max_eig.reset_index(),
        }

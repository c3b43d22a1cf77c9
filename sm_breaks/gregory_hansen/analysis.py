"""The analysis behind `GregoryHansen`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS, RegressionResultsWrapper

from sm_breaks._caution import Caution
from sm_breaks.base.analysis import USUAL_ALPHA, DatedTestAnalysis, fit_scaled, kept
from sm_breaks.base.search import edge_cautions
from sm_breaks.data.dateset import DateSet, date_set
from sm_breaks.gregory_hansen import cautions, dynamic_ols, null
from sm_breaks.gregory_hansen.specification import RelationModel
from sm_breaks.gregory_hansen.statistics import TESTS, Search
from sm_breaks.numerics.date_grid import DateGrid, KnownDates
from sm_breaks.simulation.hypothesis import HypothesisTest, hypothesis_test
from sm_breaks.simulation.settings import Simulation

# The share of the SSR with no break that moments cannot tell from zero.
_EXACT = 1e-12


@dataclass(frozen=True)
class Options:
    simulation: Simulation


@dataclass(frozen=True)
class Minimum:
    """The least value of a statistic over the dates, and where it is."""

    value: float
    breakpoints: list[int]


@dataclass(frozen=True)
class Estimate:
    """``breakpoints`` and ``lags`` are the ADF's; ``best_fit`` has the least SSR."""

    nobs: int
    minima: dict[str, Minimum]
    breakpoints: list[int]
    lags: int
    best_fit: list[int]
    is_exact: bool


class RelationAnalysis(DatedTestAnalysis[RelationModel, Options, Estimate]):
    options_type, estimate_type = Options, Estimate

    @cached_property
    def search(self) -> Search:
        return self.model._search

    @property
    def is_search(self) -> bool:
        return isinstance(self.search.dates, DateGrid)

    @property
    def _series(self) -> np.ndarray:
        return np.column_stack([self.sample.exog, self.sample.endog])[None]

    def find_estimate(self) -> Estimate:
        names = [*TESTS, "ssr"]
        least, lags = dict.fromkeys(names, Minimum(np.inf, [])), 0
        for batch in self.search.batches(self._series):
            for name, (values,) in zip(names, [*batch.values, batch.ssr], strict=True):
                best = values.argmin()
                if values[best] < least[name].value:
                    least[name] = Minimum(
                        float(values[best]), batch.sets[best].tolist()
                    )
                    lags = int(batch.lags[0, best]) if name == "adf" else lags
        best_fit = least.pop("ssr")
        is_exact = best_fit.value < _EXACT
        # Where the fit is exact there is no residual to test, but the date is certain.
        found = best_fit if is_exact else least["adf"]
        return Estimate(
            self.sample.nobs,
            least,
            found.breakpoints,
            lags,
            best_fit.breakpoints,
            is_exact,
        )

    def find_test_names(self) -> list[str]:
        return list(TESTS)

    def find_test(self, name: str) -> HypothesisTest:
        breaks = ", in a relation that may break" if self.breakpoints else ""
        return hypothesis_test(
            self.estimate.minima[name].value,
            null.null_distribution(self.search, name, self.options.simulation),
            null="no cointegration",
            alternative=f"cointegration{breaks}",
            lower_tail=True,
        )

    def critical_value(self, alpha: float) -> float:
        """Of the ADF statistic."""
        found = null.null_distribution(self.search, "adf", self.options.simulation)
        return float(found.ppf(alpha))

    @property
    def defers_tests(self) -> bool:
        return null.from_table(self.search, "adf", self.options.simulation) is None

    def find_date_sets(self, alpha: float, method: str) -> Sequence[DateSet]:
        if self.is_search:
            raise ValueError(
                "These dates minimise the test statistic and have no confidence set. "
                "For the least-squares dates, see long_run_dates."
            )
        index = self.sample.index
        return [date_set(index, [count], alpha, "known") for count in self.breakpoints]

    def _level_terms(self, breakpoints: Sequence[int]) -> pd.DataFrame:
        return dynamic_ols.level_terms(self.sample, self.search.relation, breakpoints)

    @cached_property
    def _static_fit(self) -> tuple[pd.Series, np.ndarray]:
        terms = self._level_terms(self.breakpoints)
        params = fit_scaled(OLS(self.sample.endog, terms.to_numpy()))
        return pd.Series(params, terms.columns), terms.to_numpy() @ params

    @property
    def fitted(self) -> np.ndarray:
        """The cointegrating regression at the reported dates."""
        return self._static_fit[1]

    @property
    def term_names(self) -> list[str]:
        return dynamic_ols.term_names(self.sample, self.search.relation)

    @property
    def _names_by_regime(self) -> list[list[str]]:
        relation, count = self.search.relation, len(self.breakpoints)
        return dynamic_ols.coefficient_names(self.sample, relation, count)

    @kept
    def regimes(self) -> pd.DataFrame:
        values = [self._static_fit[0][names] for names in self._names_by_regime]
        columns = np.transpose(values)
        return self.regime_frame(dict(zip(self.term_names, columns, strict=True)))

    @kept
    def best_fit_dates(self) -> pd.Index:
        return self.sample.index[np.array(self.estimate.best_fit, int) - 1]

    def long_run(
        self,
        leads: int | None = None,
        lags: int | None = None,
        hac_lags: int | None = None,
    ) -> RegressionResultsWrapper:
        """One of ``leads`` and ``lags`` stands for both, and BIC for neither."""
        levels = self._level_terms(self.estimate.best_fit)
        given = [count for count in (leads, lags) if count is not None]
        given = given or [dynamic_ols.choose_order(self.sample, levels)]
        return dynamic_ols.fit(self.sample, levels, given[0], given[-1], hac_lags)

    @cached_property
    def vectors(self) -> np.ndarray | None:
        """`long_run` as (coefficient or error, regime, term); None if unidentified."""
        try:
            fit = self.long_run()
        except ValueError:
            return None
        return np.array(
            [
                [part[own] for own in self._names_by_regime]
                for part in (fit.params, fit.bse)
            ]
        )

    def profiles(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each break, the dates it could have and the ADF there, the other held."""
        found, dates, profiles = self.breakpoints, self.search.dates, []
        if isinstance(dates, KnownDates):
            return []
        for i in range(len(found)):
            others, moved, values = np.delete(found, i), [], []
            for batch in self.search.batches(self._series):
                held = (np.delete(batch.sets, i, axis=1) == others).all(axis=1)
                moved.append(batch.sets[held, i])
                values.append(batch.values[0, 0, held])
            profiles.append((np.concatenate(moved), np.concatenate(values)))
        return profiles

    def estimate_cautions(self) -> list[Caution]:
        sample, dates = self.sample, self.search.dates
        found = [cautions.EXACT_FIT] if self.estimate.is_exact else []
        found += cautions.collinear(self._level_terms(self.breakpoints))
        if isinstance(dates, DateGrid):
            edges = self.breakpoints, dates.candidates, dates.gap
            # Only a note: with no break, a search often ends there.
            found += edge_cautions(sample, *edges, undermines=False)
        return found

    def test_cautions(self) -> list[Caution]:
        if self.headline_test.pvalue > USUAL_ALPHA or self.estimate.is_exact:
            return []
        return cautions.stationary(self.sample, self.search.relation)

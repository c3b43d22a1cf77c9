"""One panel under the options of one fit: its search, tests, date sets and cautions."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from sm_breaks._caution import Caution
from sm_breaks.base.analysis import USUAL_ALPHA, BreakRegressionAnalysis, kept
from sm_breaks.base.search import count_breaks, edge_cautions, most_breaks_caution
from sm_breaks.data.dateset import DateSet, date_set
from sm_breaks.numerics.coefficients import Coefficients
from sm_breaks.numerics.exact import is_exact
from sm_breaks.panel import cautions, flips, intervals, wald
from sm_breaks.panel.reported import Reported
from sm_breaks.panel.resampling import ResampledTests
from sm_breaks.panel.scan import candidates
from sm_breaks.panel.search import Search
from sm_breaks.panel.within import (
    Dates,
    Panel,
    WithinFit,
    fit_within,
)
from sm_breaks.simulation.hypothesis import HypothesisTest
from sm_breaks.simulation.settings import Simulation

if TYPE_CHECKING:
    from sm_breaks.panel.model import PanelBreaks  # noqa: F401

SET_METHODS = ("sign_flip", "likelihood_ratio", "bai")


@dataclass(frozen=True)
class PanelOptions:
    cov_type: str | None
    maxlags: int
    alpha: float
    search: str
    simulation: Simulation


@dataclass(frozen=True)
class PanelEstimate:
    breakpoints: list[int]
    exact: bool


class PanelAnalysis(
    BreakRegressionAnalysis["PanelBreaks", PanelOptions, PanelEstimate]
):
    options_type, estimate_type = PanelOptions, PanelEstimate

    @property
    def panel(self) -> Panel:
        return self.model._panel

    @kept
    def entities(self) -> pd.Index:
        return self.model._rows.entities

    @property
    def shortest(self) -> int:
        return 1 if self.model.breakpoints else self.model._shortest

    @cached_property
    def search(self) -> Search:
        return Search(self.panel, self.shortest, self.model.max_breaks)

    @cached_property
    def fit(self) -> WithinFit:
        return fit_within(self.panel, tuple(self.breakpoints))

    @cached_property
    def informative_units(self) -> int:
        """Those with rows to spare once their own coefficients are fitted."""
        own = self.panel.stable.shape[1] + self.panel.breaking.shape[1]
        return int(np.sum(self.panel.present.sum(axis=0) > own))

    @property
    def units_needed(self) -> int:
        return flips.fewest_units(self.panel.q * len(self.model.breakpoints or [0]))

    @property
    def falls_back(self) -> bool:
        """Whether sign flips were wanted, and the units are too few."""
        wanted = self.options.cov_type is None and self.panel.q > 0
        return wanted and self.informative_units < self.units_needed

    @property
    def resamples(self) -> bool:
        """Whether the headline is one of our own tests."""
        return self.options.cov_type is None and not self.falls_back

    @property
    def cov_type(self) -> str:
        return self.options.cov_type or ("HAC" if self.falls_back else "cluster")

    @cached_property
    def resampled(self) -> ResampledTests:
        return ResampledTests(self.search, self.options.simulation)

    @cached_property
    def published(self) -> wald.WaldTests:
        options = self.options
        return wald.WaldTests(
            self.search,
            self.cov_type,
            options.maxlags,
            min(self.model._trim_share, 1 / (self.model.max_breaks + 1)),
            options.alpha,
            options.simulation,
            options.search == "xtbreak",
        )

    def step_name(self, count: int) -> str:
        """The test by which the sequential rule goes beyond ``count`` breaks."""
        if self.resamples:
            return self.resampled.step_name(count)
        if count:
            return f"sup_f({count + 1}|{count})"
        # The robust statistics of many short regimes are the least reliable ones.
        one_first = self.falls_back or self.options.search == "xtbreak"
        return "sup_f(1)" if one_first else "udmax"

    def find_test_names(self) -> list[str]:
        if self.model.breakpoints:
            own = [self.step_name(0)] if self.resamples else []
            return [*own, "chow"] if self.panel.q else own
        steps = [self.step_name(count) for count in range(self.model.max_breaks)]
        others = self.published.names() if self.panel.q else []
        return list(dict.fromkeys([*steps, *others]))

    def find_test(self, name: str) -> HypothesisTest:
        if name == "chow":
            lags = self.options.maxlags
            return wald.chow_test(self.fit, self.panel.q, self.cov_type, lags)
        if not name.startswith(self.resampled.name):
            return self.published.test(name)
        if self.model.breakpoints:
            return self.resampled.at_dates(self.fit)
        steps = [self.step_name(count) for count in range(self.model.max_breaks)]
        return self.resampled.one_more(steps.index(name))

    def _partition(self, count: int) -> tuple[Dates, bool]:
        """The dates, and whether they are proven to minimise this model's SSR."""
        if count == 0:
            return (), True
        if self.options.search == "xtbreak":
            return self.published.dates(count), not self.panel.stable.shape[1]
        found = self.search.best(count)
        return found.dates, found.exact

    def find_estimate(self) -> PanelEstimate:
        model = self.model
        if model.breakpoints:
            return PanelEstimate(list(model.breakpoints), True)
        count = model.n_breaks
        if isinstance(count, str):
            count = count_breaks(
                lambda k: self.test(self.step_name(k)).pvalue,
                self.options.alpha,
                model.max_breaks,
            )
        dates, exact = self._partition(count)
        return PanelEstimate(list(dates), exact)

    @kept
    def partitions(self) -> pd.DataFrame:
        known = self.model.breakpoints
        if known:
            found = [((), True), (tuple(known), True)]
        else:
            found = [self._partition(k) for k in range(self.model.max_breaks + 1)]
        unit = self.panel.scale[-1] ** 2
        rows = [
            (
                dates,
                tuple(self.sample.label(date - 1) for date in dates),
                fit_within(self.panel, dates).ssr * unit,
                exact,
            )
            for dates, exact in found
        ]
        counts = pd.Index([len(dates) for dates, _ in found], name="n_breaks")
        return pd.DataFrame(
            rows, counts, ["breakpoints", "break_dates", "ssr", "exact"]
        )

    def evidence(self) -> tuple[np.ndarray, np.ndarray]:
        """The candidates for a single break, and the default statistic at each."""
        sampler = self.resampled.sampler(())
        assert sampler is not None
        return candidates((), self.panel.periods, self.shortest), sampler.path

    @cached_property
    def disputed(self) -> dict[int, int]:
        """For each date that the pooled coefficients reject, the one they prefer."""
        if self.model.breakpoints or self.default_set_method != "sign_flip":
            return {}
        dates, seed = self.fit.dates, self.options.simulation.seed
        preferred = self.search.by_slopes(dates)
        return {
            date: other
            for j, (date, other) in enumerate(zip(dates, preferred, strict=True))
            if date != other
            and flips.date_pvalue(self.panel, dates, j, USUAL_ALPHA, seed)
            <= USUAL_ALPHA
        }

    @property
    def default_set_method(self) -> str:
        if self.options.search == "xtbreak":
            return "bai"
        enough = self.panel.q and self.informative_units >= self.units_needed
        return "sign_flip" if enough else "likelihood_ratio"

    def find_date_sets(self, alpha: float, method: str) -> list[DateSet]:
        if self.model.breakpoints:
            method = "known"
        elif method == "default":
            method = self.default_set_method
        elif method == "sign_flip" and not self.panel.q:
            raise ValueError(
                "Sign flips need a pooled coefficient that breaks. Use "
                "method='likelihood_ratio'."
            )
        return [
            date_set(
                self.sample.index, [date, *self._set(j, alpha, method)], alpha, method
            )
            for j, date in enumerate(self.breakpoints)
        ]

    def _set(self, number: int, alpha: float, method: str) -> np.ndarray:
        if method == "known":
            return np.zeros(0, int)
        if method == "bai":
            return intervals.bai_interval(self.panel, self.fit, number, alpha)
        if method == "likelihood_ratio":
            return intervals.likelihood_ratio_set(self.search, self.fit, number, alpha)
        seed = self.options.simulation.seed
        return intervals.sign_flip_set(self.search, self.fit, number, alpha, seed)

    @cached_property
    def reported(self) -> Reported:
        if self.fit.df_resid < 1:
            raise ValueError(
                f"{len(self.breakpoints)} break(s) leave no degrees of freedom. Use "
                "fewer breaks, more periods for each unit, or factors=False."
            )
        return Reported(self.panel, self.fit, self.sample, self.model._rows)

    def inner_regression(self) -> OLS:
        return self.reported.regression()

    def find_coefficients(self) -> Coefficients:
        clusters = max(self.informative_units, 2) if self.resamples else None
        return self.reported.coefficients(self.cov_type, self.options.maxlags, clusters)

    @kept
    def regimes(self) -> pd.DataFrame:
        return self.regime_frame(self.reported.regime_columns(self.coefficients))

    @kept
    def changes(self) -> pd.DataFrame:
        """Like `unit_changes`, with the two levels of its index as columns."""
        weights, names = self.reported.weights()[0], self.reported.breaking_names
        return self.change_frame(names, weights[:-1], weights[1:]).reset_index()

    @kept
    def unit_changes(self) -> pd.DataFrame:
        if self.panel.q:
            raise ValueError(
                "unit_changes is for a break in units' own means: 'y ~ 1'."
            )
        return self.reported.unit_changes(self.options.alpha)

    def estimate_cautions(self) -> list[Caution]:
        panel, fit, sample, model = self.panel, self.fit, self.sample, self.model
        found = cautions.turnover(panel, sample, fit.dates)
        found += cautions.unidentified(self.reported.unidentified)
        if self.falls_back:
            found.append(
                cautions.too_few_units(self.informative_units, self.units_needed)
            )
        elif self.resamples and panel.q:
            found += cautions.dominant_units(fit)
        if is_exact(fit.residuals.ravel(), panel.values[:, -1]):
            text = "The fit is exact: the data have no noise, so p-values mean little."
            found.append(Caution("exact_fit", text))
        else:
            found += cautions.persistence(panel, fit, self.options.cov_type)
            if self.cov_type != "driscoll_kraay":
                found += cautions.dependence(panel, fit, model.factors is True)
        if not model.breakpoints:
            tried = candidates((), panel.periods, self.shortest)
            found += edge_cautions(sample, fit.dates, tried, self.shortest)
            found += [
                cautions.disputed_date(sample, *pair) for pair in self.disputed.items()
            ]
        if model.n_breaks == "sequential" and 1 < len(fit.dates) == model.max_breaks:
            found.append(most_breaks_caution(len(fit.dates), "coefficients that drift"))
        return found

    def test_cautions(self) -> list[Caution]:
        if self.options.cov_type != "cluster":
            return []
        tested = self.model.breakpoints or range(self.published.most)
        return cautions.few_clusters(self.panel.units, self.panel.q * len(tested))

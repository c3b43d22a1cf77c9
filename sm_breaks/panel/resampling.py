"""Our own tests: sign flips for pooled coefficients, shuffles for the units' means."""

import numpy as np

from sm_breaks.panel.flips import ScoreFlips, scores_at
from sm_breaks.panel.means import Shuffles
from sm_breaks.panel.search import Search
from sm_breaks.panel.wald import breaks_text, no_room
from sm_breaks.panel.within import Dates, WithinFit, fit_within
from sm_breaks.simulation.distribution import from_draws
from sm_breaks.simulation.hypothesis import HypothesisTest, hypothesis_test
from sm_breaks.simulation.settings import Simulation, default_draws

_FLIPS = 1_999
# A shuffle rebuilds the whole panel, so larger panels (in cells) get fewer.
_SHUFFLES = ((5_000, 999), (np.inf, 199))


class ResampledTests:
    """Each tests some dates against one more break, or none against known dates."""

    def __init__(self, search: Search, simulation: Simulation) -> None:
        self.search, self.panel, self.simulation = search, search.panel, simulation
        self.name = "sign_flip" if self.panel.q else "mean_shift"
        self._samplers: dict[Dates, ScoreFlips | Shuffles | None] = {}

    def step_name(self, count: int) -> str:
        return f"{self.name}({count + 1}|{count})" if count else self.name

    def sampler(self, dates: Dates) -> ScoreFlips | Shuffles | None:
        """For one more break beside ``dates``; None if there is no room for it."""
        if dates not in self._samplers:
            panel, scan = self.panel, self.search.scan(dates)
            if scan is None:
                self._samplers[dates] = None
            elif panel.q:
                self._samplers[dates] = ScoreFlips.of(scan.scores(), panel.nobs)
            else:
                larger = fit_within(panel, self.search.add_best(dates)[0])
                null = fit_within(panel, dates)
                self._samplers[dates] = Shuffles.of(
                    panel, null, larger, scan.tried, False
                )
        return self._samplers[dates]

    def _test(
        self, sampler: ScoreFlips | Shuffles, count: int, alternative: str
    ) -> HypothesisTest:
        if isinstance(sampler, ScoreFlips):
            draws, source = _FLIPS, f"sign flips of {self.panel.units:,} units"
        else:
            draws = default_draws(self.panel.present.size, _SHUFFLES)
            source = "shuffled periods of AR(1) innovations"
        return hypothesis_test(
            sampler.path.max(),
            from_draws(self.simulation.draws(sampler, draws), source),
            null=breaks_text(count),
            alternative=alternative,
        )

    def _beside(self, dates: Dates) -> HypothesisTest:
        sampler, count = self.sampler(dates), len(dates)
        if sampler is None:
            return no_room(count)
        return self._test(sampler, count, breaks_text(count + 1))

    def one_more(self, count: int) -> HypothesisTest:
        """``count`` breaks against one more.

        A date that is a little off leaves a trace that looks like another break. So
        the null stands if it does at the least-squares dates or at the slopes' own.
        """
        dates = self.search.best(count).dates if count else ()
        tried = [dates, self.search.by_slopes(dates)] if self.panel.q else [dates]
        return max(
            map(self._beside, dict.fromkeys(tried)), key=lambda test: test.pvalue
        )

    def at_dates(self, fit: WithinFit) -> HypothesisTest:
        panel = self.panel
        sampler: ScoreFlips | Shuffles
        if panel.q:
            sampler = ScoreFlips.of(scores_at(panel, fit), panel.nobs)
        else:
            null = fit_within(panel, ())
            sampler = Shuffles.of(panel, null, fit, np.array(fit.dates), True)
        return self._test(
            sampler, 0, f"{breaks_text(len(fit.dates))} at the given dates"
        )

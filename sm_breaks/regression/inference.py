"""The tests of one regression, and the choice of how many breaks it has."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np
from scipy import stats

from sm_breaks import _checks
from sm_breaks.numerics.partition import Partitions
from sm_breaks.regression import budget, null, robust, statistics
from sm_breaks.regression.covariance import Covariance
from sm_breaks.regression.samplers import AtDates, Gaussian, Resampled, Statistic
from sm_breaks.regression.statistics import PATH_TESTS, Regression
from sm_breaks.simulation.distribution import NullDistribution, maximum_of
from sm_breaks.simulation.hypothesis import HypothesisTest, hypothesis_test
from sm_breaks.simulation.settings import Simulation

# What the names of our own tests start with.
ROBUST = "robust_"
_NO_BREAK = np.zeros(0, np.int64)


def breaks_phrase(count: int) -> str:
    return {0: "no break", 1: "1 break"}.get(count, f"{count} breaks")


def next_name(count: int) -> str:
    """The name of the test of ``count`` breaks against one more."""
    return f"sup_f({count + 1}|{count})"


@dataclass(frozen=True)
class Testing:
    """The settings of a fit that bear on its tests."""

    cov: Covariance
    pvalue: str
    alpha: float
    simulation: Simulation

    def error_root(self, data: Regression, breakpoints: np.ndarray) -> float:
        """Only a HAC test claims to allow for serial correlation."""
        hac = self.cov.cov_type == "HAC"
        return null.error_root(data, breakpoints) if hac else 0.0

    def source(self, data: Regression, root: float) -> Gaussian | Resampled:
        """Where samples like ``data``, but with no break, come from."""
        if self.pvalue == "bootstrap":
            return Resampled(data, self.cov.robust, root)
        persistence = null.regressor_root(data) if root else 0.0
        return Gaussian(data.nobs, data.q, data.p, root, persistence)


def chow_test(
    data: Regression, breakpoints: np.ndarray, testing: Testing
) -> HypothesisTest:
    """The F test at known dates."""
    cov, count = testing.cov, len(breakpoints)
    # A regressor that is redundant within a regime brings no restriction there.
    rank = int(data.identified(breakpoints).sum())
    restrictions = max(rank - data.q - data.p, 1)
    statistic = statistics.wald(data, breakpoints[None], cov)[0] / restrictions
    if not cov.robust:
        statistic *= (data.nobs - rank) / data.df_resid(count)
    test = partial(
        hypothesis_test,
        null="no break",
        alternative=f"{breaks_phrase(count)} at the given dates",
    )
    if testing.pvalue == "asymptotic":
        limit = stats.chi2(restrictions, scale=1 / restrictions)
        source = f"chi-square({restrictions})/{restrictions}"
        return test(statistic, limit, source=source)
    if testing.pvalue == "table" and not cov.robust:
        degrees = (restrictions, data.nobs - rank)
        return test(statistic, stats.f(*degrees), source=f"F{degrees}")
    origin = testing.source(data, testing.error_root(data, _NO_BREAK))
    # Resampled regressors lose the same restrictions as the data; simulated ones none.
    divisor: float = restrictions if isinstance(origin, Resampled) else count * data.q
    if not cov.robust:
        divisor *= data.df_resid(count) / (data.nobs - rank)
    sampler = AtDates(origin, tuple(breakpoints.tolist()), cov, divisor)
    simulated = null.simulated(
        sampler, sampler.size, Statistic("chow"), origin.label, testing.simulation
    )
    return test(statistic, simulated)


def robust_chow_test(data: Regression, breakpoints: np.ndarray) -> HypothesisTest:
    """`robust.robust_walds` at known dates, as an F test."""
    rank = int(data.identified(breakpoints).sum())
    degrees = max(rank - data.q - data.p, 1), data.nobs - rank
    wald = robust.robust_walds(data, [breakpoints], searched=False)[0]
    return hypothesis_test(
        wald / degrees[0],
        stats.f(*degrees),
        null="no break",
        alternative=f"{breaks_phrase(len(breakpoints))} at the given dates",
        source=f"F{degrees}",
    )


class SearchTests:
    """The tests for breaks at unknown dates. Each is computed on first use."""

    def __init__(
        self,
        data: Regression,
        partitions: Partitions,
        shortest: int,
        trim: float,
        testing: Testing,
    ) -> None:
        self.data, self.partitions, self.testing = data, partitions, testing
        self.shortest, self.trim = shortest, trim
        self.max_breaks = len(partitions.ssr) - 1

    def available(self) -> dict[str, Callable[[], HypothesisTest]]:
        """Every test that exists for this sample, by name, not yet computed."""
        counts = range(1, self.max_breaks + 1)
        try:
            self._check_path_cost()
            of_path = {name: partial(self._of_path, name) for name in PATH_TESTS}
        except _checks.TooMuchWorkError:
            of_path = {}  # the summary says so, and how to get them
        return {
            "udmax": partial(self._double_maximum, "udmax"),
            "wdmax": partial(self._double_maximum, "wdmax"),
            **of_path,
            **{f"sup_f({k})": partial(self._sup_f, k) for k in counts},
            **{
                next_name(k): partial(self._one_more, k)
                for k in counts[:-1]
                if self._testable(k)
            },
        }

    def available_robust(
        self, walds: robust.Walds
    ) -> dict[str, Callable[[], HypothesisTest]]:
        """The steps of the sequential rule, by a statistic of `robust`."""
        return {
            f"{ROBUST}udmax": partial(self._robust_udmax, walds),
            **{
                ROBUST + next_name(k): partial(self._one_more, k, walds)
                for k in range(1, self.max_breaks)
                if self._testable(k)
            },
        }

    def _check_path_cost(self) -> None:
        data, cov = self.data, self.testing.cov
        dates = data.nobs - 2 * self.shortest + 1
        _checks.within_work_limit(
            dates * cov.size(data.nobs, data.q, data.p, 1) if cov.robust else 0,
            "A robust Wald statistic at every date",
            "Use supF(1), which needs it at one date only",
        )

    @cached_property
    def path(self) -> np.ndarray:
        self._check_path_cost()
        return statistics.wald_path(self.data, self.shortest, self.testing.cov)

    @cached_property
    def _sup_f_values(self) -> np.ndarray:
        return statistics.sup_f(self.data, self.partitions, self.testing.cov)

    @cached_property
    def null(self) -> Callable[[Statistic], NullDistribution]:
        testing, data, most = self.testing, self.data, self.max_breaks
        if testing.pvalue == "asymptotic":
            return partial(
                null.limit,
                q=data.q,
                trim=self.trim,
                max_breaks=most,
                simulation=testing.simulation,
            )
        source = testing.source(data, testing.error_root(data, _NO_BREAK))
        return null.FiniteSample(
            source, self.shortest, most, testing.cov, testing.simulation
        )

    def _against_no_break(
        self, value: float, statistic: Statistic, against: str
    ) -> HypothesisTest:
        return hypothesis_test(
            value, self.null(statistic), null="no break", alternative=against
        )

    def _sup_f(self, k: int) -> HypothesisTest:
        value = self._sup_f_values[k - 1]
        return self._against_no_break(value, Statistic("sup_f", k), breaks_phrase(k))

    def _of_path(self, name: str) -> HypothesisTest:
        value = statistics.path_statistics(self.path)[PATH_TESTS.index(name)]
        return self._against_no_break(value, Statistic(name), breaks_phrase(1))

    def _double_maximum(self, name: str) -> HypothesisTest:
        most, alpha, critical = self.max_breaks, 0.0, np.ones(1)
        if name == "wdmax":
            alpha = self.testing.alpha
            each = [self.null(Statistic("sup_f", k + 1)) for k in range(most)]
            critical = np.array([part.ppf(1 - alpha) for part in each])
        value = float(statistics.double_maximum(self._sup_f_values, critical))
        return self._against_any(value, Statistic(name, most, alpha))

    def _against_any(self, value: float, statistic: Statistic) -> HypothesisTest:
        most = self.max_breaks
        against = f"1 to {most} breaks" if most > 1 else breaks_phrase(1)
        return self._against_no_break(value, statistic, against)

    def _robust_udmax(self, walds: robust.Walds) -> HypothesisTest:
        found = walds(self.data, self.partitions.breakpoints[1:])
        value = float(np.max(found / np.arange(1, self.max_breaks + 1)))
        return self._against_any(value, Statistic("udmax", self.max_breaks))

    def _one_break(self, regime: Regression, walds: robust.Walds | None) -> float:
        if walds is None:
            return statistics.one_break_sup_f(regime, self.shortest, self.testing.cov)
        date = statistics.best_date(regime, self.shortest)[0]
        return float(walds(regime, [[date]])[0])

    def _testable(self, count: int) -> list[tuple[int, int]]:
        """The regimes of the best ``count``-break partition that could be split."""
        data = self.data
        least = max(2 * self.shortest, self.testing.cov.least_nobs(data.q, data.p, 1))
        edges = [0, *self.partitions.breakpoints[count].tolist(), data.nobs]
        return [
            (start, stop) for start, stop in pairwise(edges) if stop - start >= least
        ]

    def _one_more(
        self, count: int, walds: robust.Walds | None = None
    ) -> HypothesisTest:
        testing, h = self.testing, self.shortest
        regimes = [self.data.part(*edges) for edges in self._testable(count)]
        value = max(self._one_break(part, walds) for part in regimes)
        if testing.pvalue == "asymptotic":
            parts = [self.null(Statistic("sup_f"))] * (count + 1)
            source = parts[0].source
        else:
            # The shortest regime is a larger share of each part than of the sample.
            root = testing.error_root(self.data, self.partitions.breakpoints[count])
            settings = (testing.cov, testing.simulation, budget.SHARE_OF_REGIME)
            parts = [
                null.FiniteSample(testing.source(part, root), h, 1, *settings)(
                    Statistic("sup_f")
                )
                for part in regimes
            ]
            kinds = dict.fromkeys(part.source.split(" for T")[0] for part in parts)
            source = f"{' or '.join(kinds)} for each regime"
        return hypothesis_test(
            value,
            maximum_of(parts, source),
            null=breaks_phrase(count),
            alternative=breaks_phrase(count + 1),
        )

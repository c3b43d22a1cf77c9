"""Null distributions of the regression tests: from the table, or simulated."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sm_breaks import _checks
from sm_breaks.numerics.long_run import autocorrelation
from sm_breaks.regression import budget, hac_table, table
from sm_breaks.regression.covariance import Covariance
from sm_breaks.regression.samplers import (
    Draws,
    Gaussian,
    Limit,
    Resampled,
    Settings,
    Statistic,
)
from sm_breaks.regression.statistics import PATH_TESTS, Regression
from sm_breaks.simulation.distribution import (
    NullDistribution,
    blend,
    from_draws,
    maximum_of,
)
from sm_breaks.simulation.runs import Sampler
from sm_breaks.simulation.settings import Simulation
from sm_breaks.simulation.store import TablePlan

PVALUES = ("table", "asymptotic", "bootstrap")
USUAL_MAX_BREAKS = 5
_TESTS = ("sup_f", "sup_f_next", "udmax", "wdmax", "mean_wald", "exp_wald")
# Longer samples are simulated at about this size, which is smaller for a robust path.
_LONGEST, _LONGEST_PATH = 1000, 300
_LARGEST_ROOT = 0.97


def table_plans() -> list[TablePlan]:
    return [table.plan(), hac_table.plan()]


def usual_max_breaks(trim: float) -> int:
    """The most breaks that still leave the dates some room to move."""
    return max(1, math.ceil(1 / trim - 1e-9) - 2)


def simulated(
    sampler: Sampler,
    size: float,
    statistic: Statistic,
    source: str,
    simulation: Simulation,
    share: float = 1.0,
) -> NullDistribution:
    """One statistic of a sampler whose draws have this ``size``; see `budget`."""
    draws = simulation.draws(
        sampler,
        budget.draws(size, share),
        operations=size,
        remedy="Use a larger trim or a smaller n_sim, or choose n_breaks by 'bic'",
    )
    return from_draws(statistic.column(draws), source)


def _one_break_form(statistic: Statistic, cov: Covariance) -> Statistic:
    """supF(1) for the statistics that are the same thing under another name."""
    maximised = statistic.name in ("udmax", "wdmax") and statistic.k == 1
    if maximised or (statistic.name == "sup_wald" and not cov.robust):
        return Statistic("sup_f")
    return statistic


def limit(
    statistic: Statistic, q: int, trim: float, max_breaks: int, simulation: Simulation
) -> NullDistribution:
    """The limit, which is the same under every covariance estimator."""
    statistic = _one_break_form(statistic, Covariance())
    found = None if simulation.n_sim else table.look_up(statistic, q, trim, None)
    if found:
        return found
    steps = max(table.STEPS[0], math.ceil(5 / trim))
    shortest = _checks.share_of(trim, steps)
    most = 1 if statistic.name in PATH_TESTS else max_breaks
    sampler = Limit(q, (Settings(steps, (shortest,), (most,)),))
    size = (steps**2 / 4 * (most > 1) + 100 * steps) * (q + most)
    return simulated(sampler, size, statistic, "simulation of the limit", simulation)


@dataclass(frozen=True)
class FiniteSample:
    """The distributions for one design, with the statistics computed as on data."""

    source: Gaussian | Resampled
    shortest: int
    max_breaks: int
    cov: Covariance
    simulation: Simulation
    share: float = 1.0

    def __call__(self, statistic: Statistic) -> NullDistribution:
        statistic = _one_break_form(statistic, self.cov)
        source = self.source
        if isinstance(source, Resampled):
            return self._simulate(statistic)
        if found := self._look_up(statistic, source):
            return found
        stand_in = self._shortened(statistic, source)
        shorter = stand_in._simulate(statistic)
        if stand_in is self or not self.cov.robust:
            return shorter
        return self._lengthened(statistic, shorter, stand_in)

    def _look_up(
        self, statistic: Statistic, source: Gaussian
    ) -> NullDistribution | None:
        h, nobs = self.shortest, source.nobs
        if self.simulation.n_sim:
            return None
        if not self.cov.robust:
            # A fixed regressor costs what an observation gives.
            return table.look_up(statistic, source.q, h / nobs, nobs - source.p)
        if self.cov == hac_table.COVARIANCE and (source.q, source.p) == (1, 0):
            return hac_table.look_up(statistic, h, nobs, source.error_root)
        return None

    def _simulate(self, statistic: Statistic) -> NullDistribution:
        most = 0 if statistic.name in PATH_TESTS else self.max_breaks
        sampler = Draws(self.source, self.shortest, most, self.cov)
        return simulated(
            sampler,
            sampler.size,
            statistic,
            self.source.label,
            self.simulation,
            self.share,
        )

    def _shortened(self, statistic: Statistic, source: Gaussian) -> "FiniteSample":
        """The same design in a sample that is affordable, with the same trim."""
        trim = self.shortest / source.nobs
        costly = self.cov.robust and statistic.name in PATH_TESTS
        size = max(_LONGEST_PATH if costly else _LONGEST, 20 * len(self.cov.weights))
        shortest = max(math.ceil(trim * size), 5 * (source.q + source.p) + 10)
        if shortest >= self.shortest:
            return self
        shorter = replace(source, nobs=round(shortest / trim))
        return replace(self, source=shorter, shortest=shortest)

    def _lengthened(
        self,
        statistic: Statistic,
        shorter: NullDistribution,
        stand_in: "FiniteSample",
    ) -> NullDistribution:
        """Carry a shorter sample's excess over the classical statistic to this size."""
        nobs, size = self.source.nobs, stand_in.source.nobs
        here, there = (
            FiniteSample(
                Gaussian(case.source.nobs, self.source.q),
                case.shortest,
                self.max_breaks,
                Covariance(),
                replace(self.simulation, n_sim=None),
                self.share,
            )(statistic)
            for case in (self, stand_in)
        )
        # The bias of a given number of lags does not fade as the sample grows.
        share = 1.0 if len(self.cov.weights) > 1 else size / nobs
        source = f"{shorter.source}, carried to T = {nobs}"
        return blend([here, shorter, there], [1, share, -share], source)


def _rounded_root(root: float, step: float) -> float:
    """A root on a grid that is finer near one, so that simulations can be reused."""
    place = np.arctanh(np.clip(root, -_LARGEST_ROOT, _LARGEST_ROOT))
    return round(float(np.tanh(step * np.round(place / step))), 3) + 0.0


def error_root(data: Regression, breakpoints: np.ndarray) -> float:
    """The errors' AR(1) coefficient given these breaks, less its first-order bias."""
    root = autocorrelation(data.residuals(breakpoints))
    regimes = len(breakpoints) + 1
    bias = (regimes * (1 + data.q * root) + (2 + data.p) * root) / data.nobs
    return _rounded_root(root + bias, 0.1)


def regressor_root(data: Regression) -> float:
    """The mean AR(1) coefficient of the breaking regressors that vary."""
    varying = [row - row.mean() for row in data.rows[: data.q] if np.ptp(row) > 0]
    if data.q == 1 or not varying:
        return 0.0
    return _rounded_root(float(np.mean([*map(autocorrelation, varying)])), 0.3)


def bai_perron(
    test: str,
    q: int,
    k: int = 1,
    trim: float = 0.15,
    nobs: int | None = None,
    alpha: float = 0.05,
    *,
    n_sim: int | None = None,
    rng: Any = None,
    n_jobs: int | None = None,
) -> NullDistribution:
    """The distribution of a test for breaks in a regression, when there is none.

    Parameters
    ----------
    test : {"sup_f", "sup_f_next", "udmax", "wdmax", "mean_wald", "exp_wald"}
        "sup_f" is the largest Wald statistic for k breaks, divided by k but not by q.
        "sup_f_next" is supF(k+1|k), the largest of k + 1 independent supF(1).
    q : int
        The number of coefficients that break.
    k : int
        The breaks under the alternative for "sup_f", and under the null for
        "sup_f_next". For "udmax" and "wdmax" it is the most breaks, lowered to what
        the trim allows; there 1 stands for the usual five.
    trim : float or int
        The shortest regime, as a share of the sample or, with ``nobs``, a count.
    nobs : int, optional
        The sample size, with normal errors and a constant among normal regressors.
        For "sup_f_next" it is that of each regime. The default is the limit as Bai
        and Perron tabulate it, on a grid of 1,000 steps.
    alpha : float
        The level of the critical values by which "wdmax" is weighted.
    n_sim : int, optional
        Simulate this many draws afresh. Otherwise the table serves q up to 10 and
        trims from 0.05 to 0.25, and other cases are simulated.
    rng : int or Generator, optional
        The seed of a simulation; a fixed one by default.
    n_jobs : int, optional
        The number of workers, which does not change the draws.

    Returns
    -------
    NullDistribution

    References
    ----------
    Bai, J. and Perron, P. (1998). Estimating and testing linear models with multiple
    structural changes. Econometrica 66, 47-78.

    Examples
    --------
    >>> from sm_breaks import distributions
    >>> null = distributions.bai_perron("sup_f", q=1, k=2)
    >>> round(float(null.ppf(0.95)))
    7
    """
    test = _checks.choice("test", test, _TESTS)
    q = _checks.count("q", q, 1)
    k = _checks.count("k", k, 0 if test == "sup_f_next" else 1)
    nobs = _checks.optional_count("nobs", nobs, 2 * q + 2)
    alpha, trim = _checks.level(alpha), _checks.trim_setting(trim)
    simulation = Simulation.read(n_sim, rng, n_jobs)
    if nobs is None and isinstance(trim, int):
        raise ValueError(f"A trim of {trim} observations needs nobs; or give a share.")
    size = nobs or table.STEPS[0]
    shortest = _checks.shortest_regime(trim, size)
    if nobs and not q < shortest <= nobs // 2:
        raise ValueError(
            f"trim={trim} gives regimes of {shortest} observations; with q={q} and "
            f"nobs={nobs} they need from {q + 1} to {nobs // 2}."
        )
    share = trim if isinstance(trim, float) else shortest / size
    room = size // shortest - 1 if nobs else math.floor(1 / share + 1e-9) - 1
    if test in ("udmax", "wdmax"):
        most = min(USUAL_MAX_BREAKS if k == 1 else k, usual_max_breaks(share))
        statistic = Statistic(test, most, alpha if test == "wdmax" else 0.0)
    elif test == "sup_f":
        if k > room:
            raise ValueError(f"With trim={trim}, k can be at most {room}; got {k}.")
        statistic = Statistic(test, k)
    else:
        statistic = Statistic("sup_f" if test == "sup_f_next" else test)
    if nobs is None:
        null = limit(statistic, q, share, statistic.k, simulation)
    else:
        design = FiniteSample(
            Gaussian(nobs, q), shortest, statistic.k, Covariance(), simulation
        )
        null = design(statistic)
    return maximum_of([null] * (k + 1), null.source) if test == "sup_f_next" else null

"""Null distributions of the trend-break tests: tables, and simulation outside them.

Each statistic is simulated under white noise and under a random walk. The
distribution used is the least favourable: its p-value is the larger of the two.

The Wald statistics keep the first row undifferenced. In stationary but persistent
noise that row is an outlier, and they over-reject. For series that look so, the worst
such noise is simulated as a third case.
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from sm_breaks import _checks
from sm_breaks.numerics.autoregression import stationary_ar1
from sm_breaks.numerics.terms import TERMS, shapes, stable_rows
from sm_breaks.simulation import runs
from sm_breaks.simulation.distribution import (
    NullDistribution,
    from_draws,
    least_favourable,
)
from sm_breaks.simulation.settings import Simulation
from sm_breaks.simulation.store import Run, TablePlan
from sm_breaks.trend.every_date import BreakRegressions
from sm_breaks.trend.noise import chosen_order, detrended, unbiased_root
from sm_breaks.trend.perron_yabu import (
    WaldSetting,
    candidate_range,
    default_lags,
    exp_averages,
)
from sm_breaks.trend.t_lambda import t_lambda

SIZES = (20, 25, 30, 40, 50, 60, 80, 100, 125, 150, 200, 300, 500, 1000, 2000)
TRIMS = (0.05, 0.1, 0.15, 0.2, 0.25)
LIMIT_SIZE = 2000
SHORTEST_SAMPLE = 10
# Under a unit root the level term drifts with T, so long samples have their own rows.
_LIMIT_DRAWS = {LIMIT_SIZE: 100_000, 10_000: 20_000, 50_000: 20_000}
_LIMIT_TRIMS = (0.01, *TRIMS)
_TABLE_DRAWS = 20_000
_NOISES = ("stationary", "integrated")
# The tables have no regressors; they serve while each has this many observations.
_ROWS_PER_REGRESSOR = 25
_OPERATIONS_PER_ROW = 3000
# In terms of T (1 - root): where over-rejection peaks, and where it has faded.
_WORST_DISTANCE, _HARMLESS_DISTANCE = 70, 200
_PERSISTENT_SIZES = tuple(nobs for nobs in SIZES if nobs >= 150)


def _block(nobs: int) -> int:
    return max(1, min(500, 100_000 // nobs))


@dataclass(frozen=True)
class Case:
    """A statistic, and all that its null distribution depends on."""

    statistic: str  # "exp_wald", "t_lambda" or "wald"
    setting: WaldSetting
    nobs: int
    trims: tuple[int | float, ...] = ()
    breakpoints: tuple[int, ...] = ()
    regressors: bytes = b""  # as bytes, so that a case can be a key

    @property
    def exog(self) -> np.ndarray:
        return np.frombuffer(self.regressors).reshape(
            self.nobs, len(self.regressors) // 8 // self.nobs
        )

    def __call__(self, series: np.ndarray) -> np.ndarray:
        """The statistic of each row of ``series``, with a column for each trim."""
        stable = stable_rows(self.nobs, self.exog)
        if self.statistic == "t_lambda":
            return t_lambda(series, stable, self.setting.kind, self.trims)
        if self.statistic == "wald":
            return self.setting.wald(series, stable, np.array([self.breakpoints]))
        return self.setting.exp_wald(series, stable, self.trims)


def looks_persistent(case: Case, series: np.ndarray) -> bool:
    """Whether the noise, with no break, is stationary and yet near a unit root."""
    if case.statistic == "t_lambda" or case.nobs < _PERSISTENT_SIZES[0]:
        return False
    residuals = detrended(series, stable_rows(case.nobs, case.exog))
    order = chosen_order(residuals, case.setting.max_lags, case.setting.ic)
    root = unbiased_root(residuals, order, case.setting.kind, [])
    return max(0.5, 1 - _HARMLESS_DISTANCE / case.nobs) <= root < 1


def default_setting(kind: str, nobs: int) -> WaldSetting:
    return WaldSetting(kind, default_lags(nobs, 2 + len(TERMS[kind])))


@dataclass(frozen=True)
class _Gaussian:
    case: Case
    noise: str
    label = "Simulating the trend-break test"

    @property
    def block(self) -> int:
        return _block(self.case.nobs)

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        shocks = rng.standard_normal((size, self.case.nobs))
        if self.noise == "persistent":
            root = 1 - _WORST_DISTANCE / self.case.nobs
            return self.case(stationary_ar1(shocks, root))
        return self.case(
            shocks.cumsum(axis=1) if self.noise == "integrated" else shocks
        )


@lru_cache(maxsize=3)
def _limit_regressions(kind: str, nobs: int, first: int, last: int) -> BreakRegressions:
    dates = np.arange(first, last + 1)
    return BreakRegressions(stable_rows(nobs), shapes(kind), dates)


@dataclass(frozen=True)
class _Limit:
    """Exp-W's limit functional on ``nobs`` steps, by (kind, noise, trim)."""

    kinds: tuple[str, ...]
    nobs: int
    trims: tuple[int | float, ...]
    label = "Simulating the limit of Exp-W"

    @property
    def block(self) -> int:
        return 2 * _block(self.nobs)

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        shocks, nobs = rng.standard_normal((size, self.nobs)), self.nobs
        ranges = [candidate_range("both", trim, nobs) for trim in self.trims]
        dates = max(ranges, key=len)
        bridge = (shocks - shocks.mean(axis=1, keepdims=True)).cumsum(axis=1)
        integrated = {
            "level": shocks[:, dates] ** 2,
            "slope": bridge[:, dates - 1] ** 2 * nobs / (dates * (nobs - dates)),
        }
        columns = []
        for kind in self.kinds:
            regressions = _limit_regressions(kind, nobs, dates[0], dates[-1])
            stationary = regressions.fit(shocks).fall_in_ssr()
            for paths in (stationary, np.sum([integrated[t] for t in TERMS[kind]], 0)):
                columns.append(exp_averages(paths, dates, ranges, nobs))
        return np.hstack(columns)


def _key(kind: str, noise: str, trim: float, nobs: int) -> str:
    return f"{kind} {noise} trim={trim:g} T={nobs}"


def table_plans() -> list[TablePlan]:
    def finite(
        statistic: str,
        kinds: list[str],
        sizes: tuple[int, ...] = SIZES,
        noises: tuple[str, ...] = _NOISES,
        draws: int = _TABLE_DRAWS,
    ) -> list[Run]:
        return [
            Run(
                _Gaussian(
                    Case(statistic, default_setting(kind, nobs), nobs, TRIMS), noise
                ),
                draws,
                [_key(kind, noise, trim, nobs) for trim in TRIMS],
            )
            for nobs in sizes
            for kind in kinds
            for noise in noises
        ]

    limits = [
        Run(
            _Limit(tuple(TERMS), nobs, _LIMIT_TRIMS),
            draws,
            [
                _key(k, n, trim, nobs)
                for k in TERMS
                for n in _NOISES
                for trim in _LIMIT_TRIMS
            ],
        )
        for nobs, draws in _LIMIT_DRAWS.items()
    ]
    return [
        TablePlan("exp_wald", 2009, finite("exp_wald", list(TERMS))),
        TablePlan("t_lambda", 2010, finite("t_lambda", ["slope", "both"])),
        TablePlan("exp_wald_limit", 2011, limits),
        TablePlan(
            "exp_wald_persistent",
            2012,
            finite("exp_wald", list(TERMS), _PERSISTENT_SIZES, ("persistent",), 10_000),
        ),
    ]


@cache
def _from_table(
    name: str,
    kind: str,
    trim: float,
    nobs: int,
    sizes: tuple[int, ...],
    source: str,
    noises: tuple[str, ...] = _NOISES,
) -> NullDistribution:
    keys = [f"{kind} {noise} trim={trim:g}" for noise in noises]
    parts = [Simulation().look_up(name, key, sizes, nobs) for key in keys]
    return least_favourable([part for part in parts if part], source)


def _tabulated(trim: int | float, nobs: int, trims: tuple[float, ...]) -> float | None:
    share = _checks.trim_share(trim, nobs)
    return next((t for t in trims if abs(t - share) < 1e-9), None)


def simulated(
    simulation: Simulation,
    sampler: runs.Sampler,
    nobs: int,
    default: int = runs.DEFAULT_DRAWS,
) -> np.ndarray:
    remedy = f"Use a smaller n_sim, or the tables (trim one of {TRIMS})"
    operations = float(nobs) * _OPERATIONS_PER_ROW
    return simulation.draws(sampler, default, operations=operations, remedy=remedy)


def limit(
    kind: str, trim: int | float, nobs: int, simulation: Simulation
) -> NullDistribution:
    """The limit of Exp-W, on as many steps as the sample if it is a long one."""
    steps, share = max(nobs, LIMIT_SIZE), _tabulated(trim, nobs, _LIMIT_TRIMS)
    if share is not None and simulation.n_sim is None:
        sizes = tuple(_LIMIT_DRAWS)
        source = f"table of the limit on {min(steps, sizes[-1]):,} steps"
        return _from_table("exp_wald_limit", kind, share, steps, sizes, source)
    share = _checks.trim_share(trim, nobs)
    draws = simulated(simulation, _Limit((kind,), steps, (share,)), steps)
    source = f"simulation of the limit on {steps:,} steps"
    return least_favourable([from_draws(column) for column in draws.T], source)


def _fits_tables(case: Case) -> bool:
    usual = default_setting(case.setting.kind, case.nobs)
    return (
        case.statistic != "wald"
        and case.nobs >= max(SIZES[0], _ROWS_PER_REGRESSOR * case.exog.shape[1])
        and (case.statistic == "t_lambda" or case.setting == usual)
    )


def without_regressors(case: Case) -> Case:
    """A tabulated case to stand for one with many regressors, or else ``case``.

    Each regressor then counts as two rows fewer, which keeps the test at its level
    with month dummies from six years of data on.
    """
    size, kind = case.exog.shape[1], case.setting.kind
    usual = default_lags(case.nobs, 2 + size + len(TERMS[kind]))
    is_usual = case.statistic != "wald" and case.setting == WaldSetting(kind, usual)
    if (
        _fits_tables(case)
        or not is_usual
        or case.nobs < max(6 * size, SIZES[0] + 2 * size)
    ):
        return case
    trim = _tabulated(case.trims[0], case.nobs, TRIMS)
    nobs = case.nobs - 2 * size
    return (
        case
        if trim is None
        else Case(case.statistic, default_setting(kind, nobs), nobs, (trim,))
    )


def _shortened(case: Case) -> Case:
    """The default case at the largest tabulated size, to stand for a longer one."""
    shares = [_checks.trim_share(trim, case.nobs) for trim in case.trims]
    setting = default_setting(case.setting.kind, LIMIT_SIZE)
    return Case(case.statistic, setting, LIMIT_SIZE, tuple(shares))


def with_persistence(
    usual: NullDistribution, case: Case, simulation: Simulation
) -> NullDistribution:
    """``usual``, or the distribution under persistent noise where that is worse."""
    if case.statistic == "exp_wald" and case.nobs > LIMIT_SIZE and not simulation.n_sim:
        case = _shortened(case)
    kind, nobs = case.setting.kind, case.nobs
    in_tables = simulation.n_sim is None and _fits_tables(case)
    if in_tables and (trim := _tabulated(case.trims[0], nobs, TRIMS)):
        worst = _from_table(
            "exp_wald_persistent",
            kind,
            trim,
            nobs,
            _PERSISTENT_SIZES,
            "",
            ("persistent",),
        )
    else:
        worst = from_draws(
            simulated(simulation, _Gaussian(case, "persistent"), nobs)[:, 0]
        )
    return least_favourable([usual, worst], f"{usual.source} and persistent noise")


def distribution(
    case: Case, simulation: Simulation, asymptotic: bool = False
) -> NullDistribution:
    """For this sample size, from the tables where they cover the case."""
    kind, nobs, name = case.setting.kind, case.nobs, case.statistic
    beyond = nobs > SIZES[-1] and simulation.n_sim is None
    if name == "exp_wald" and (asymptotic or beyond):
        return limit(kind, case.trims[0], nobs, simulation)
    if name == "t_lambda" and (asymptotic or beyond):
        case, nobs = _shortened(case), LIMIT_SIZE
    if simulation.n_sim is None and _fits_tables(case):
        tabulated = _tabulated(case.trims[0], nobs, TRIMS)
        if tabulated is not None:
            return _from_table(
                name, kind, tabulated, nobs, SIZES, f"table for T = {nobs}"
            )
    parts = [
        from_draws(simulated(simulation, _Gaussian(case, noise), nobs)[:, 0])
        for noise in _NOISES
    ]
    return least_favourable(parts, f"simulation for T = {nobs}")


def perron_yabu(
    kind: str,
    trim: float = 0.15,
    nobs: int | None = None,
    *,
    n_sim: int | None = None,
    rng: Any = None,
    n_jobs: int | None = None,
) -> NullDistribution:
    """The null distribution of Perron and Yabu's Exp-W statistic.

    Its p-value is the larger of those under white noise and under a random walk.

    Parameters
    ----------
    kind : {"level", "slope", "both"}
    trim : float or int
        The share, or number, of observations at each end where no break is sought.
    nobs : int, optional
        The sample size. By default the limit, taken on 2,000 steps.
    n_sim : int, optional
        Simulate this many draws afresh, even where a table covers the case.
    rng : int or Generator, optional
    n_jobs : int, optional

    Returns
    -------
    NullDistribution

    Examples
    --------
    >>> from sm_breaks import distributions
    >>> limit = distributions.perron_yabu("both")
    >>> finite = distributions.perron_yabu("both", nobs=100)
    >>> bool(finite.ppf(0.95) > limit.ppf(0.95))
    True
    """
    _checks.choice("kind", kind, TERMS)
    trim = _checks.trim_setting(trim)
    simulation = Simulation.read(n_sim, rng, n_jobs)
    if nobs is None:
        if isinstance(trim, int):
            raise ValueError(f"The limit needs trim as a fraction; got {trim}.")
        return limit(kind, trim, LIMIT_SIZE, simulation)
    nobs = _checks.count("nobs", nobs, SHORTEST_SAMPLE)
    setting = default_setting(kind, nobs)
    if len(setting.candidates(trim, nobs)) == 0:
        raise ValueError(f"trim={trim} leaves no date to try; use at most {nobs // 2}.")
    return distribution(Case("exp_wald", setting, nobs, (trim,)), simulation)

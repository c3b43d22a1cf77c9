"""The null distribution that belongs to one regression and one search."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from sm_breaks import _checks
from sm_breaks.cointegration import design as designs
from sm_breaks.cointegration import tables
from sm_breaks.cointegration.design import Design
from sm_breaks.cointegration.samplers import PairedSampler, RankSampler, reported
from sm_breaks.cointegration.statistics import FORMS, KNOWN_VARIANCE, STATISTICS
from sm_breaks.cointegration.tables import table_plans
from sm_breaks.cointegration.terms import TRENDS
from sm_breaks.simulation.distribution import NullDistribution, blend, from_draws
from sm_breaks.simulation.settings import Simulation, default_draws

__all__ = ["Null", "kunitomo_sato", "table_plans"]

# The default draws by `RankSampler.size`, fewer for a larger search.
_DRAWS = ((4e9 / 9_999, 9_999), (5e10 / 4_999, 4_999), (np.inf, 1_999))
# Paired draws differ by O(1/sqrt(T)), so longer samples need fewer of them.
_PAIRED_VALUES, _FEWEST_PAIRS = 120_000, 50
# Their dates are thinned until all the pairs have this size, or only so many are left.
_PAIRED_SIZE, _FEWEST_PAIRED_DATES = 2e9, 15


@dataclass(frozen=True)
class Null:
    """The distributions for these numbers of unit roots, from one simulation.

    ``hybrid`` puts the hybrid dating inside the simulation. ``estimated_date`` says
    that the design's one date came from SC-VECM, for which there is a table.
    """

    design: Design
    dims: tuple[int, ...]
    form: str
    hybrid: bool = False
    simulation: Simulation = field(default_factory=Simulation)
    step_roots: tuple[float, ...] = ()
    estimated_date: bool = False

    @property
    def _forms(self) -> tuple[str, ...]:
        return FORMS if self.form in FORMS else (self.form,)

    def is_tabulated(self, dim: int) -> bool:
        if self.simulation.n_sim:
            return False
        if self.estimated_date:
            return tables.covers_date(self.design, dim)
        return tables.covers(self.design, dim, self.form)

    def _look_up(self, dim: int, statistic: str) -> NullDistribution:
        plain = self.design.plain
        if self.estimated_date:
            return tables.look_up_date(plain, dim, self.form, statistic)
        return tables.look_up(plain, self.hybrid, dim, self.form, statistic)

    def _dims(self, tabulated: bool) -> tuple[int, ...]:
        return tuple(dim for dim in self.dims if self.is_tabulated(dim) == tabulated)

    @property
    def _sampler(self) -> RankSampler:
        """For the numbers of unit roots that have no table."""
        return RankSampler(
            self.design, self._dims(False), self._forms, self.hybrid, self.step_roots
        )

    def check_work(self) -> None:
        """Refuse at once a simulation that would be refused when it is needed."""
        if self._dims(False):
            size = self._sampler.size
            draws = self.simulation.n_sim or default_draws(size, _DRAWS)
            _checks.within_work_limit(
                size * draws,
                f"Simulating this search {draws:,} times",
                "Lower n_sim, pass a grid, or use a search that has tables",
            )

    def _pick(self, draws: np.ndarray, dims: tuple[int, ...], dim: int) -> np.ndarray:
        return reported(draws, dims)[:, dims.index(dim), self._forms.index(self.form)]

    def _lag_factors(self, dim: int) -> np.ndarray:
        """How much the lags, seasons and regressors raise the mean of each statistic.

        They stretch the whole distribution by nearly one factor, which a few paired
        draws measure, on fewer dates where the search is long.
        """
        design, dims = self.design, self._dims(True)
        n_pairs = max(_PAIRED_VALUES // design.length, _FEWEST_PAIRS)
        sampler = PairedSampler(design, dims, self._forms, self.hybrid, self.step_roots)
        widest = len(design.candidates(1)) // _FEWEST_PAIRED_DATES
        while sampler.size * n_pairs > _PAIRED_SIZE and design.stride < widest:
            design = replace(design, stride=min(2 * design.stride, widest))
            sampler = replace(sampler, design=design)
        draws = self.simulation.draws(sampler, n_pairs)
        own, plain = (self._pick(draws[..., i], dims, dim).mean(axis=0) for i in (0, 1))
        return own / plain

    def _stationary_factor(self, dim: int, rank: int) -> float:
        """Bartlett's factor for the lags of the ``rank`` stationary combinations.

        The simulation has only the unit roots, so it lacks ``rank * lags`` regressors.
        The factor is the residual degrees of freedom without them over those with.
        """
        design, n_breaks = self.design, max(self.design.counts)
        tested = dim + 1 + n_breaks
        share = {"lm": 0.0, "wald": 1.0}.get(self.form, 0.5)
        spare = design.n_rows - design.n_regressors(dim, n_breaks) + tested
        spare_after = spare - share * (tested + dim + 1)
        return spare_after / (spare_after - rank * design.lags)

    def distribution(self, dim: int, statistic: str, rank: int = 0) -> NullDistribution:
        """With ``dim`` unit roots, in a system that has ``rank`` more series."""
        design, column = self.design, STATISTICS.index(statistic)
        factor = self._stationary_factor(dim, rank)
        if self.is_tabulated(dim):
            found = self._look_up(dim, statistic)
            if design != design.plain:
                factor *= self._lag_factors(dim)[column]
        else:
            sampler = self._sampler
            draws = self.simulation.draws(sampler, default_draws(sampler.size, _DRAWS))
            draws = self._pick(draws, sampler.dims, dim)
            found = from_draws(draws[:, column], f"simulation at T = {design.length}")
        if factor == 1:
            return found
        dummies = "seasons" if design.seasons else "regressors"
        return _scaled(found, float(factor), "lags" if design.lags else dummies)


@lru_cache(maxsize=64)
def _scaled(null: NullDistribution, factor: float, cause: str) -> NullDistribution:
    return blend([null], [factor], f"{null.source}, scaled for the {cause}")


def _counts(
    fractions: tuple[float, ...] | None, n_breaks: Any, max_breaks: Any, trend: str
) -> tuple[int, ...]:
    most = _checks.optional_count("max_breaks", max_breaks, 1)
    if n_breaks is not None:
        n_breaks = _checks.count_or_choice("n_breaks", n_breaks, ["unknown"])
    if most is not None and (fractions or n_breaks not in (None, "unknown")):
        raise ValueError(
            "max_breaks is for an unknown number of breaks, so leave out fractions "
            "and n_breaks."
        )
    if most is not None and fractions is None:
        n_breaks = "unknown"
    most = most or designs.MOST_UNKNOWN_BREAKS
    return designs.break_counts(n_breaks, most, fractions, trend)


def kunitomo_sato(
    dim: int,
    *,
    fractions: Any = None,
    n_breaks: int | None = None,
    max_breaks: int | None = None,
    grid: Any = None,
    trim: float = 0.15,
    trend: str = "kinked",
    statistic: str = "trace",
    nobs: int = 400,
    form: str = "known_variance",
    n_sim: int | None = None,
    rng: Any = None,
    n_jobs: int | None = None,
) -> NullDistribution:
    """The null distribution of a rank test with trend breaks.

    Tables cover the searches with ``trim=0.15`` and no grid for up to five unit
    roots: from 59 rows on, or with a known variance for a kinked trend and 400 rows.
    Other cases are simulated, and kept for the process.

    Parameters
    ----------
    dim : int
        The number of unit roots under the null: the series less the rank.
    fractions : sequence of float, optional
        Known dates, as fractions of the sample.
    n_breaks : int, optional
        The number of unknown dates, 0 to 3. By default one, or two if curved.
    max_breaks : int, optional
        For the F-type statistic: an unknown number of breaks, up to this many.
    grid : sequence of float, optional
        The candidate fractions, searched whole whatever the trim. By default every
        date, or twentieths for three breaks. The paper's tables for unknown dates
        are for twentieths (one break) and tenths (all others).
    trim : float or int
        The shortest regime, as a fraction or a count.
    trend : {"kinked", "curved", "level"}
        A line in each regime; a line, a parabola and a line; or a constant in each
        regime, with an impulse dummy at each break and no drift.
    statistic : {"trace", "max"}
    nobs : int
        The rows of the regression, which has no lagged differences: one fewer than
        the length of the series.
    form : {"known_variance", "lr", "wald", "lm"}
        The paper tabulates the first, in which the errors' covariance is not
        estimated. A statistic from data needs the form in which it was computed.
    n_sim : int, optional
        Simulate this many draws afresh, even where there is a table.
    rng : int or Generator, optional
        By default a fixed seed.
    n_jobs : int, optional
        The number of joblib workers. It does not change the result.

    Returns
    -------
    NullDistribution

    References
    ----------
    Kunitomo, N. and Sato, S. (1995). Tables of limiting distributions useful for
    testing unit roots and co-integration with multiple structural breaks.
    Discussion paper 95-F-35, University of Tokyo.

    Examples
    --------
    The paper's Table 1.1 has 18.66 for one series and a break at mid-sample:

    >>> from sm_breaks import distributions
    >>> null = distributions.kunitomo_sato(1, fractions=[0.5])
    >>> round(float(null.sf(18.66)), 2)
    0.05
    """
    dim, nobs = _checks.count("dim", dim, 1), _checks.count("nobs", nobs, 1)
    _checks.choice("statistic", statistic, STATISTICS)
    _checks.choice("trend", trend, TRENDS)
    fractions = designs.fractions_setting("fractions", fractions)
    grid = designs.fractions_setting("grid", grid)
    designs.refuse_grid_with_dates(grid, fractions)
    known, candidates = (
        None if shares is None else [_checks.share_of(s, nobs) + 1 for s in shares]
        for shares in (fractions, grid)
    )
    design = designs.make_design(
        nobs + 1,
        _counts(fractions, n_breaks, max_breaks, trend),
        known,
        candidates,
        trim=_checks.trim_setting(trim),
        trend=trend,
        impulse=trend == "level",
    )
    design.check(dim)
    null = Null(
        design,
        (dim,),
        _checks.choice("form", form, (KNOWN_VARIANCE, *FORMS)),
        simulation=Simulation.read(n_sim, rng, n_jobs),
    )
    null.check_work()
    return null.distribution(dim, statistic)

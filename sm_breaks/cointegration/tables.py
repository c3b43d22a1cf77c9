"""Which searches have shipped tables, and how those are built and read."""

from dataclasses import replace
from functools import lru_cache, partial
from itertools import product

import numpy as np

from sm_breaks.cointegration.design import DEFAULT_TRIM, Design
from sm_breaks.cointegration.samplers import KnownDateSampler, RankSampler, reported
from sm_breaks.cointegration.statistics import FORMS, KNOWN_VARIANCE, STATISTICS
from sm_breaks.simulation import store
from sm_breaks.simulation.distribution import (
    NullDistribution,
    between_sizes,
    blend,
    interpolation_weights,
)

_NAME = "kunitomo_sato"
_SEED = 1995
_DIMS = (1, 2, 3, 4, 5)
# Draws by sample length. Multiples of 20 make the trim and the twentieths exact.
_ONE_DATE = dict.fromkeys((60, 80, 100, 140, 200, 400), 40_000)
_ONE_DATE |= {800: 20_000, 2000: 20_000}
_SEVERAL_DATES = dict.fromkeys((60, 80, 100, 140), 20_000)
_SEVERAL_DATES |= {200: 15_000, 400: 10_000}
# The paper's 400 steps follow a starting value.
_PAPER_LENGTH = 401
# The hybrid test's table is extrapolated to at most this multiple of its last length.
_HYBRID_REACH = 3

# The tests at an estimated date, with impulse dummies. The two regimes can be swapped,
# so the shorter one's share of the sample is all that matters.
_AT_DATE, _AT_DATE_SEED, _AT_DATE_DRAWS = "rank_at_date", 2016, 20_000
_AT_DATE_LENGTHS = (40, 60, 100, 200, 600)
_SHARES = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5)


def _key(design: Design, hybrid: bool, dim: int, form: str, statistic: str) -> str:
    search = "hybrid" if hybrid else design.trend
    counts = "".join(map(str, design.counts))
    return f"{search} {counts} {design.length} {dim} {form} {statistic}"


def _columns(
    draws: np.ndarray, sampler: RankSampler, searches: list[tuple[int, ...]]
) -> np.ndarray:
    place = sampler.design.counts.index
    parts = [reported(draws[:, list(map(place, s))], sampler.dims) for s in searches]
    columns = np.stack(parts, axis=1)
    columns[:, :, 0, :, 1] = np.nan  # with one series, the max is the trace
    return columns


def _run(
    sampler: RankSampler, draws: int, searches: list[tuple[int, ...]]
) -> store.Run:
    keys = [
        _key(replace(sampler.design, counts=counts), sampler.hybrid, *case)
        for counts in searches
        for case in product(sampler.dims, sampler.forms, STATISTICS)
    ]
    derive = partial(_columns, sampler=sampler, searches=searches)
    return store.Run(sampler, draws, keys, derive)


def _one_date(length: int, draws: int, forms: tuple[str, ...]) -> list[store.Run]:
    sampler = RankSampler(Design(length, (0, 1)), _DIMS, forms)
    return [_run(sampler, draws, [(0,), (1,), (0, 1)])]


def _several_dates(length: int, draws: int, forms: tuple[str, ...]) -> list[store.Run]:
    kinked = RankSampler(Design(length, (0, 1, 2, 3)), _DIMS, forms)
    curved = RankSampler(Design(length, (2,), trend="curved"), _DIMS, forms)
    return [
        _run(kinked, draws, [(2,), (3,), (0, 1, 2), (0, 1, 2, 3)]),
        _run(curved, draws, [(2,)]),
    ]


def _hybrid(length: int, draws: int, n_breaks: int) -> store.Run:
    sampler = RankSampler(Design(length, (n_breaks,)), (1,), hybrid=True)
    return _run(sampler, draws, [(n_breaks,)])


def _at_dates(trend: str, length: int) -> store.Run:
    grid = tuple(round(share * length) for share in _SHARES)
    design = Design(length, (1,), grid=grid, trend=trend, impulse=True)
    cases = product(_SHARES, _DIMS, FORMS, STATISTICS)
    keys = [_at_date_key(trend, length, *case) for case in cases]
    return store.Run(KnownDateSampler(design, _DIMS), _AT_DATE_DRAWS, keys)


def _at_date_key(
    trend: str, length: int, share: float, dim: int, form: str, statistic: str
) -> str:
    return f"{trend} {share} {dim} {form} {statistic} T={length}"


def table_plans() -> list[store.TablePlan]:
    """What ``python -m sm_breaks._build_tables cointegration`` simulates."""
    runs = []
    for length, draws in _ONE_DATE.items():
        runs += [*_one_date(length, draws, FORMS), _hybrid(length, draws, 1)]
    for length, draws in _SEVERAL_DATES.items():
        runs += [*_several_dates(length, draws, FORMS), _hybrid(length, draws, 2)]
    runs += _one_date(_PAPER_LENGTH, 20_000, (KNOWN_VARIANCE,))
    runs += _several_dates(_PAPER_LENGTH, 5_000, (KNOWN_VARIANCE,))[:1]  # kinked
    at_dates = [
        _at_dates(*case) for case in product(("kinked", "level"), _AT_DATE_LENGTHS)
    ]
    return [
        store.TablePlan(_NAME, _SEED, runs),
        store.TablePlan(_AT_DATE, _AT_DATE_SEED, at_dates),
    ]


def _lengths(design: Design, form: str) -> list[int]:
    if form == KNOWN_VARIANCE:
        return [_PAPER_LENGTH]
    return list(_ONE_DATE if max(design.counts) < 2 else _SEVERAL_DATES)


def covers(design: Design, dim: int, form: str) -> bool:
    """Whether there is a table for this search, but for what `Design.plain` drops."""
    usual = design.grid is None and design.trim == DEFAULT_TRIM and not design.impulse
    if dim not in _DIMS or design.known or not usual or not design.has_drift:
        return False
    if form == KNOWN_VARIANCE:
        return design.length == _PAPER_LENGTH and design.trend == "kinked"
    return design.length >= _lengths(design, form)[0]


def growth(means: dict[int, float], length: float) -> float:
    """The mean at ``length`` over that at the last of the tabulated lengths.

    A finer search adds a term in 1/sqrt(T), and estimation one in 1/T. The
    reciprocal is fitted, as that is linear in a lost degree of freedom.
    """
    terms = np.array([*means, length], float)[:, None] ** [0, -0.5, -1]
    reciprocals = [1 / mean for mean in means.values()]
    fitted = terms @ np.linalg.lstsq(terms[:-1], reciprocals, rcond=None)[0]
    return float(fitted[-2] / fitted[-1])


@lru_cache(maxsize=256)
def look_up(
    design: Design, hybrid: bool, dim: int, form: str, statistic: str
) -> NullDistribution:
    """The distribution of a plain design that is covered."""

    def at_length(length: int) -> NullDistribution:
        case = (hybrid, dim, form, statistic if dim > 1 else "trace")
        return store.table(_NAME)[_key(replace(design, length=length), *case)]

    lengths, length = _lengths(design, form), design.length
    if length <= lengths[-1]:
        return between_sizes(lengths, length, at_length, f"table at T = {length}")
    # Hybrid critical values fall ever more slowly, so stopping early is the safe side.
    reach = min(length, _HYBRID_REACH * lengths[-1]) if hybrid else length
    factor = growth({each: at_length(each).mean() for each in lengths}, reach)
    source = f"table at T = {lengths[-1]}, extrapolated"
    return blend([at_length(lengths[-1])], [factor], source)


def _shorter_share(design: Design) -> float:
    count = int(design.candidates(1)[0])
    return min(count, design.length - count) / design.length


def covers_date(design: Design, dim: int) -> bool:
    """Whether there is a table for this design with one date and impulse dummies."""
    is_long = design.length >= _AT_DATE_LENGTHS[0]
    return dim in _DIMS and is_long and _shorter_share(design) >= _SHARES[0]


@lru_cache(maxsize=256)
def look_up_date(
    design: Design, dim: int, form: str, statistic: str
) -> NullDistribution:
    """The distribution of a plain design, interpolated in the date and in 1/T."""
    rows, weights = (
        store.table(_AT_DATE),
        interpolation_weights(_SHARES, _shorter_share(design)),
    )

    def at_length(length: int) -> NullDistribution:
        cases = [(_SHARES[i], dim, form, statistic) for i in weights]
        parts = [rows[_at_date_key(design.trend, length, *case)] for case in cases]
        return blend(parts, list(weights.values()), "table")

    source = f"table at T = {min(design.length, _AT_DATE_LENGTHS[-1])}"
    return between_sizes(_AT_DATE_LENGTHS, design.length, at_length, source)

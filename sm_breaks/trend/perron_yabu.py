"""Perron and Yabu's (2009) tests for a break in trend: Exp-W, and W at known dates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sm_breaks.numerics.candidates import candidate_dates
from sm_breaks.numerics.lags import lag_penalty, schwert_lags
from sm_breaks.numerics.terms import TERMS
from sm_breaks.trend.wald_kernel import lag_orders, prepare, wald_statistics

# Perron's (1989) unit-root critical values, negated. They decide when the noise is
# treated as integrated. The 1% points serve a search, by tenth of the sample.
_ONE_PERCENT = {
    "level": (4.30, 4.39, 4.39, 4.34, 4.32, 4.45, 4.42, 4.33, 4.27, 4.27),
    "slope": (4.27, 4.41, 4.51, 4.55, 4.56, 4.57, 4.51, 4.38, 4.26, 4.26),
    "both": (4.38, 4.65, 4.78, 4.81, 4.90, 4.88, 4.75, 4.70, 4.41, 4.41),
}
# Dickey and Fuller's 1% point with a trend, and about what each further break adds.
_NO_BREAK, _PER_BREAK, _LOWEST = 3.96, 0.6, 8.0
# With ``short_cuts``, the ratio of the long-run variance to the plain one is computed
# at twice this many dates and interpolated. Exp-W moves by less than 0.1%.
_EXACT_DATES = 24
# Where W with one lag peaks above this, dates at which it is less than half of that
# peak add nothing to Exp-W, and a few of the others decide it.
_TOWERING, _EXACT_AT_A_PEAK = 200.0, 5


def _telling_dates(among: np.ndarray, path: np.ndarray, count: int) -> np.ndarray:
    """Some evenly spread, and those where ``path`` is highest, which decide Exp-W."""
    spread = np.linspace(0, len(among) - 1, count).astype(int)
    return among[np.union1d(spread, np.argsort(path[among])[-count:])]


def _with_short_cuts(
    statistics: Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray],
    orders: np.ndarray,
) -> np.ndarray:
    """W by date, right where it matters to Exp-W.

    ``statistics`` takes dates, all the lag orders, and the kernel's ``postponed``.
    """
    dates, path = np.arange(len(orders)), np.zeros(len(orders))
    first_order = statistics(dates, np.ones_like(orders), np.zeros(len(dates), bool))
    count = _EXACT_DATES
    if first_order.max() > _TOWERING:
        count = _EXACT_AT_A_PEAK
        dates = dates[first_order > first_order.max() / 2]
    postponed = np.ones(len(dates), bool)
    path[dates] = statistics(dates, orders, postponed)
    dates = dates[postponed]
    for order in np.unique(orders[dates]):
        rough = dates[orders[dates] == order]
        exact = _telling_dates(rough, path, count)
        ratios = statistics(exact, orders, np.zeros(len(exact), bool)) / path[exact]
        path[rough] *= np.interp(rough, exact, ratios)
    return path


def unit_root_cutoffs(kind: str, dates: np.ndarray, nobs: int) -> np.ndarray:
    """For each row of breakpoints, the t-ratio above which the root is one."""
    if dates.shape[1] == 0:
        return np.full(len(dates), -_NO_BREAK)
    tenths = (10 * dates - 1) // nobs
    single = np.array(_ONE_PERCENT[kind])[tenths].max(axis=1)
    return -np.minimum(single + _PER_BREAK * (dates.shape[1] - 1), _LOWEST)


def most_lags(nobs: int, n_columns: int) -> int:
    """The cap that leaves three observations in four to estimate the variance."""
    return max((nobs - n_columns) // 4, 0)


def default_lags(nobs: int, n_columns: int) -> int:
    return min(schwert_lags(nobs), most_lags(nobs, n_columns))


def candidate_range(
    kind: str, trim: int | float, nobs: int, least: int = 2
) -> np.ndarray:
    """The breakpoints that are searched: those at which every term is identified."""
    return candidate_dates(trim, nobs, least, len(TERMS[kind]))


@dataclass(frozen=True)
class WaldSetting:
    """The choices behind the statistic, besides the data and the dates."""

    kind: str
    max_lags: int
    ic: str = "bic"
    short_cuts: bool = False

    def candidates(self, trim: int | float, nobs: int) -> np.ndarray:
        return candidate_range(self.kind, trim, nobs, self.max_lags + 2)

    def wald(
        self, series: np.ndarray, stable: np.ndarray, dates: np.ndarray
    ) -> np.ndarray:
        """W for each row of ``series`` (down) and each row of ``dates`` (across)."""
        n_stable, nobs = stable.shape
        terms = [term == "slope" for term in TERMS[self.kind]]
        ramps = np.array(terms * dates.shape[1], dtype=np.int64)
        term_dates = np.repeat(dates, len(terms), axis=1).astype(np.int64)
        cutoffs = unit_root_cutoffs(self.kind, dates, nobs)
        n_rows, size = nobs - self.max_lags, n_stable + len(ramps) + 1
        growth = np.exp(lag_penalty(self.ic, n_rows) / n_rows)
        rows = np.empty((n_stable + 1, nobs))
        lag_rows = np.empty((n_stable + self.max_lags + 1, n_rows))
        sums, lag_sums = np.empty((2, *rows.shape)), np.empty((2, *lag_rows.shape))
        moments, factors = np.zeros((2, 2, size, size))
        ends, work = np.zeros((2, size)), np.zeros((len(ramps) + 2, size))
        fits, noise = np.empty(len(lag_rows) - 1), np.empty(nobs)
        orders, out = (
            np.empty(len(dates), np.int64),
            np.zeros((len(series), len(dates))),
        )
        is_long = self.short_cuts and len(dates) > 2 * _EXACT_DATES

        def statistics(
            at: slice | np.ndarray, lags: np.ndarray, postponed: np.ndarray
        ) -> np.ndarray:
            found = np.empty(len(postponed))
            wald_statistics(
                term_dates[at], ramps, lags[at], cutoffs[at], rows, sums, moments,
                ends, factors, work, noise, found, postponed,
            )  # fmt: skip
            return found

        for values, path in zip(series - series[:, :1], out, strict=True):
            rows[:-1], rows[-1] = stable, values
            total = prepare(rows, lag_rows, sums, lag_sums, moments, ends, fits)
            if total > 0:
                lag_orders(
                    term_dates, ramps, self.max_lags, growth, total, fits, lag_sums,
                    work, orders,
                )  # fmt: skip
                if is_long:
                    path[:] = _with_short_cuts(statistics, orders)
                else:
                    path[:] = statistics(
                        slice(None), orders, np.zeros(len(dates), bool)
                    )
        return out

    def exp_wald(
        self, series: np.ndarray, stable: np.ndarray, trims: Sequence[int | float]
    ) -> np.ndarray:
        """Exp-W for each row of ``series`` (down) and each trim (across)."""
        nobs = stable.shape[1]
        ranges = [self.candidates(trim, nobs) for trim in trims]
        dates = max(ranges, key=len)
        return exp_averages(
            self.wald(series, stable, dates[:, None]), dates, ranges, nobs
        )


def exp_averages(
    paths: np.ndarray, dates: np.ndarray, ranges: Sequence[np.ndarray], nobs: int
) -> np.ndarray:
    """ln[(1/T) sum exp(W/2)] over each range of the consecutive ``dates``."""
    columns = []
    for inside in ranges:
        halves = paths[:, inside[0] - dates[0] : inside[-1] - dates[0] + 1] / 2
        peak = halves.max(axis=1)
        columns.append(peak + np.log(np.exp(halves - peak[:, None]).sum(axis=1) / nobs))
    return np.column_stack(columns)

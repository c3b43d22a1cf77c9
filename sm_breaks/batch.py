"""One model fitted to many series."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.analysis import USUAL_ALPHA
from sm_breaks.base.model import BreakModel
from sm_breaks.data.collection import Collection, collect
from sm_breaks.simulation import runs
from sm_breaks.trend.model import BrokenTrend

# A chunk should repay sending it, and leave every worker several.
_LARGEST_CHUNK = 25
_CHUNKS_WANTED = 16
_Member = tuple[pd.Series, dict[str, Any]]


class _Row(NamedTuple):
    break_dates: tuple[Any, ...] = ()
    breakpoints: tuple[int, ...] = ()
    statistic: float = np.nan
    pvalue: float = np.nan
    error: str | None = None
    nobs: int = 0
    warning: str | None = None
    test: str | None = None
    conclusion: str | None = None
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Job:
    """What is done to each series."""

    model: type[BreakModel]
    model_kwds: dict[str, Any]
    fit_kwds: dict[str, Any]
    alpha: float

    def __call__(self, members: Sequence[_Member]) -> list[_Row]:
        return [self._row(*member) for member in members]

    def _row(self, series: pd.Series, companions: dict[str, Any]) -> _Row:
        with _checks.collected_warnings() as warned:
            try:
                model = self.model(series, **self.model_kwds | companions)
                results = model.fit(**self.fit_kwds)
                test, conclusion = results.break_test, results.conclusion
                if self.alpha != USUAL_ALPHA:
                    conclusion = results._conclusion(self.alpha)
                codes = tuple(dict.fromkeys(c.code for c in results.cautions))
            except _checks.UnknownKeywordError:
                raise
            except Exception as error:  # one series must never cost the others
                ours = isinstance(error, ValueError)
                text = str(error) if ours else f"{type(error).__name__}: {error}"
                return _Row(error=text, nobs=series.count())
        return _Row(
            tuple(getattr(results, "break_dates", ())),
            tuple(map(int, getattr(results, "breakpoints", ()))),
            test.statistic,
            test.pvalue,
            nobs=len(results.index),
            warning=" ".join(warned) or None,
            test=results.headline,
            conclusion=conclusion,
            cautions=codes,
        )


@dataclass(frozen=True)
class _Chunks:
    """The tasks for these members. Each is cut out when a worker is ready for it."""

    collection: Collection
    numbers: range
    size: int

    def __len__(self) -> int:
        return len(self.numbers[:: self.size])

    def __iter__(self) -> Iterator[tuple[list[_Member]]]:
        for start in range(0, len(self.numbers), self.size):
            numbers = self.numbers[start : start + self.size]
            yield (list(map(self.collection.member, numbers)),)


def _rows(job: _Job, collection: Collection, n_jobs: int | None) -> list[_Row]:
    """All the rows. When a worker dies, those finished stay and the rest are redone."""
    rows: list[_Row] = []
    count = len(collection)
    size = min(_LARGEST_CHUNK, -(-count // _CHUNKS_WANTED))

    def survives(stop: int) -> bool:
        chunks = _Chunks(collection, range(len(rows), min(stop, count)), size)
        try:
            for chunk in runs.in_parallel(
                job, chunks, n_jobs=n_jobs, label="Fitting series", prefer="processes"
            ):
                rows.extend(chunk)
        except BrokenExecutor:
            return False
        return True

    while len(rows) < count:
        before = len(rows)
        if survives(count) or len(rows) > before:
            continue
        # One series may be the cause, and only a run of its own can show that.
        for number in range(before, min(before + size, count)):
            if not survives(number + 1):
                text = "The worker died on this series, perhaps out of memory."
                rows.append(_Row(error=text, nobs=collection.member(number)[0].count()))
    return rows


def _check_breakpoints(collection: Collection, model_kwds: Mapping[str, Any]) -> None:
    if model_kwds.get("breakpoints") is None:
        return
    if len(starts := sorted(collection.first_dates())) > 1:
        raise ValueError(
            "breakpoints= counts from each series' own first value, and they start at "
            f"different dates, such as {starts[0]} and {starts[-1]}. Name the date "
            "with break_dates=."
        )


def _adjusted(pvalues: np.ndarray, method: str, alpha: float) -> np.ndarray:
    from statsmodels.stats.multitest import multipletests

    adjusted, fitted = np.full(len(pvalues), np.nan), ~np.isnan(pvalues)
    if fitted.any():
        adjusted[fitted] = multipletests(pvalues[fitted], alpha, method)[1]
    return adjusted


def fit_many(
    frame: Any,
    model: type[BreakModel] = BrokenTrend,
    *,
    by: Any = None,
    fit_kwds: Mapping[str, Any] | None = None,
    n_jobs: int | None = None,
    alpha: float = 0.05,
    adjust: str | None = None,
    **model_kwds: Any,
) -> pd.DataFrame:
    """Fit one model to each column, and collect its dates and headline test.

    Each series runs from its own first value to its own last. The work goes through
    joblib, so ``joblib.parallel_config(backend="dask")`` sends it to a cluster.

    Parameters
    ----------
    frame : DataFrame
        A column for each series; or, with ``by``, a long frame. It may be a polars
        or Arrow table, or an xarray object.
    model : class
        Any model of one series, such as `BrokenTrend` or `BaiPerron`.
    by : str or list of str, optional
        The column(s) or index level(s) that name the units of a long frame. Its dates
        are the index, or else its column of dates. Each other column of numbers is
        fitted for each unit.
    fit_kwds : dict, optional
        Options for each ``fit``.
    n_jobs : int, optional
        Worker processes, or -1 for every core. The results do not depend on it.
    alpha : float
        The level behind ``significant`` and ``conclusion``.
    adjust : str, optional
        A method of `statsmodels.stats.multitest.multipletests`, such as "holm" or
        "fdr_bh". It adds ``pvalue_adjusted``, which then decides ``significant``.
    **model_kwds
        Settings for each model. ``exog``, ``exog_fixed`` and ``weights`` have a row
        for each of the frame's, or name its columns, and follow each series' rows.
        ``weights`` may also be a frame with a column for each series.

    Returns
    -------
    DataFrame
        A row for each series: ``break_dates`` and ``breakpoints`` (tuples),
        ``statistic``, ``pvalue``, ``significant``, ``error``, ``nobs``,
        ``warning``, the headline ``test``, the ``conclusion`` and the codes of the
        ``cautions``. ``error`` and ``warning`` are None where there was none. With
        ``by`` the index holds the units, and the column too if there are several.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from sm_breaks import fit_many
    >>> nile = sm.datasets.nile.load_pandas().data.set_index("year")
    >>> table = fit_many(nile.assign(flat=1.0), kind="level")
    >>> table["significant"].tolist(), table["error"].notna().tolist()
    ([True, False], [False, True])
    """
    if not (isinstance(model, type) and issubclass(model, BreakModel)):
        raise ValueError(f"model must be a class such as BrokenTrend; got {model!r}.")
    alpha, n_jobs = _checks.level(alpha), runs.jobs_setting(n_jobs)
    if adjust is not None:
        from statsmodels.stats.multitest import multitest_alias

        _checks.choice("adjust", adjust, multitest_alias)
    fit_kwds = dict(fit_kwds or {})
    if fit_kwds.get("rng") is not None:
        # Drawn once here, or each worker would start from a copy of the generator.
        fit_kwds["rng"] = runs.seed_from(fit_kwds["rng"])
    collection = collect(frame, by, model_kwds)
    _check_breakpoints(collection, model_kwds)
    shared = {k: v for k, v in model_kwds.items() if k not in collection.companions}
    rows = _rows(_Job(model, shared, fit_kwds, alpha), collection, n_jobs)
    errors = {row.error for row in rows}
    if len(rows) > 1 and len(errors) == 1 and None not in errors:
        raise ValueError(f"Every series failed in the same way. {errors.pop()}")
    types = {"statistic": float, "pvalue": float, "nobs": int}
    table = pd.DataFrame(
        {
            name: pd.Series([row[j] for row in rows], dtype=types.get(name, object))
            for j, name in enumerate(_Row._fields)
        }
    )
    deciding = table["pvalue"].to_numpy()
    if adjust is not None:
        deciding = _adjusted(deciding, adjust, alpha)
        table.insert(table.columns.get_loc("error"), "pvalue_adjusted", deciding)
    table.insert(table.columns.get_loc("error"), "significant", deciding <= alpha)
    return table.set_axis(collection.labels)

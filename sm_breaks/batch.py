"""One model fitted to many series."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.model import BreakModel
from sm_breaks.data.sample import time_order
from sm_breaks.simulation import runs
from sm_breaks.trend.model import BrokenTrend

_LARGEST_CHUNK = 25
_CHUNKS_WANTED = 16
_FAILED = {
    "break_dates": (),
    "breakpoints": (),
    "statistic": np.nan,
    "pvalue": np.nan,
    "cautions": (),
}


def _fit_one(
    series: pd.Series,
    model: type[BreakModel],
    model_kwds: dict[str, Any],
    fit_kwds: dict[str, Any],
) -> dict[str, Any]:
    present = np.flatnonzero(~pd.isna(series.to_numpy()))
    if 0 < len(present) < len(series):
        rows = slice(present[0], present[-1] + 1)
        model_kwds = {
            name: _rows_of(value, series.index, rows)
            if name.startswith("exog")
            else value
            for name, value in model_kwds.items()
        }
        series = series.iloc[rows]
    with _checks.collected_warnings() as notes:
        try:
            results = model(series, **model_kwds).fit(**fit_kwds)
            test, conclusion = results.break_test, results.conclusion
            codes = tuple(dict.fromkeys(c.code for c in results.cautions))
        except _checks.UnknownKeywordError:
            raise
        except Exception as error:  # one series must never cost the others
            kind = "" if isinstance(error, ValueError) else f"{type(error).__name__}: "
            return _FAILED | {"nobs": len(present), "error": f"{kind}{error}"}
    return {
        "break_dates": tuple(results.break_dates),
        "breakpoints": tuple(map(int, results.breakpoints)),
        "statistic": test.statistic,
        "pvalue": test.pvalue,
        "nobs": len(results.index),
        "test": results.headline,
        "conclusion": conclusion,
        "cautions": codes,
        "warning": " ".join(notes) or None,
    }


def _rows_of(regressors: Any, index: pd.Index, rows: slice) -> Any:
    if regressors is None or len(regressors) != len(index):
        return regressors
    return getattr(regressors, "iloc", regressors)[rows]


def _fit_chunk(frame: pd.DataFrame, *arguments: Any) -> list[dict[str, Any]]:
    return [_fit_one(series, *arguments) for _, series in frame.items()]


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
        A column for each series.
    model : class
        `BrokenTrend`, `BaiPerron`, `BreakUnitRoot`, `EndOfSampleShift` or `GumbelGLS`.
    fit_kwds : dict, optional
        Options for each ``fit``.
    n_jobs : int, optional
        Worker processes, or -1 for every core. The results do not depend on it.
    alpha : float
        The level behind ``significant``.
    adjust : str, optional
        A method of `statsmodels.stats.multitest.multipletests`, such as "holm" or
        "fdr_bh". It adds ``pvalue_adjusted``, which then decides ``significant``.
    **model_kwds
        Settings for each model.

    Returns
    -------
    DataFrame
        A row for each column: ``break_dates`` and ``breakpoints`` (tuples),
        ``statistic``, ``pvalue``, ``significant``, ``error``, ``nobs``,
        ``warning``, the headline ``test``, the ``conclusion`` and the codes of the
        ``cautions``. ``error`` and ``warning`` are None where there was none.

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
    frame = pd.DataFrame(frame)
    n_series = frame.shape[1]
    if n_series == 0:
        raise ValueError("frame has no columns. Pass a column for each series.")
    if isinstance(frame.index, pd.MultiIndex):
        time_order(frame.index)  # refuses a stacked panel, and says what to do
    size = min(_LARGEST_CHUNK, -(-n_series // _CHUNKS_WANTED))
    tasks = [
        (frame.iloc[:, start : start + size], model, model_kwds, dict(fit_kwds or {}))
        for start in range(0, n_series, size)
    ]
    chunks = runs.in_parallel(
        _fit_chunk, tasks, n_jobs=n_jobs, label="Fitting series", prefer="processes"
    )
    rows = [row for chunk in chunks for row in chunk]
    errors = {row.get("error") for row in rows}
    if n_series > 1 and len(errors) == 1 and None not in errors:
        raise ValueError(f"Every series failed in the same way. {errors.pop()}")

    def column(name: str, dtype: Any = object) -> pd.Series:
        return pd.Series([row.get(name) for row in rows], dtype=dtype)

    table = pd.DataFrame(
        {
            "break_dates": column("break_dates"),
            "breakpoints": column("breakpoints"),
            "statistic": column("statistic", float),
            "pvalue": column("pvalue", float),
        }
    )
    deciding = table["pvalue"].to_numpy()
    if adjust is not None:
        table["pvalue_adjusted"] = deciding = _adjusted(deciding, adjust, alpha)
    return table.assign(
        significant=deciding <= alpha,
        error=column("error"),
        nobs=column("nobs", int),
        warning=column("warning"),
        test=column("test"),
        conclusion=column("conclusion"),
        cautions=column("cautions"),
    ).set_axis(frame.columns)

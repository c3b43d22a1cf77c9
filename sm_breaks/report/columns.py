"""Rows of break dates and tests for statsmodels' side-by-side tables."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from sm_breaks.data.index import label_text
from sm_breaks.report.tables import number
from sm_breaks.simulation.hypothesis import pvalue_text

if TYPE_CHECKING:
    from sm_breaks.base.results import BreakFindings


def _dates(results: "BreakFindings") -> str:
    return ", ".join(map(label_text, results.break_dates)) or "none"


def _pvalue(results: "BreakFindings") -> str:
    return pvalue_text(results.break_test.pvalue, results.break_test.pvalue_is_bound)


def _blank_without_breaks(
    row: Callable[["BreakFindings"], str],
) -> Callable[["BreakFindings"], str]:
    return lambda results: row(results) if hasattr(results, "break_dates") else ""


def info_dict() -> dict[str, Callable[["BreakFindings"], str]]:
    """Extra rows for `statsmodels.iolib.summary2.summary_col`.

    Returns
    -------
    dict
        The number of observations, the break dates, and the headline test with its
        p-value. Models without breaks get blank cells.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from statsmodels.iolib.summary2 import summary_col
    >>> from sm_breaks import BrokenTrend, info_dict
    >>> nile = sm.datasets.nile.load_pandas().data.set_index("year")["volume"]
    >>> table = summary_col([BrokenTrend(nile).fit()], info_dict=info_dict())
    >>> table.tables[0].loc["Break dates"].item()
    '1898'
    """
    return {
        "N": lambda results: f"{int(results.nobs)}",
        "Break dates": _blank_without_breaks(_dates),
        "Break test": _blank_without_breaks(lambda r: number(r.break_test.statistic)),
        "p-value": _blank_without_breaks(_pvalue),
    }

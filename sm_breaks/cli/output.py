"""Results as the text, JSON, CSV, HTML or LaTeX that the command writes."""

import base64
import io
import json
from collections.abc import Callable
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd
from statsmodels.iolib.table import SimpleTable

from sm_breaks import __version__
from sm_breaks.base.results import BreakFindings, Findings
from sm_breaks.base.saved import FORMAT_VERSION
from sm_breaks.cli.messages import with_flags
from sm_breaks.cli.parser import Request
from sm_breaks.data.index import label_text
from sm_breaks.data.plain import to_json_data
from sm_breaks.report import formats, tables
from sm_breaks.report.formats import Table
from sm_breaks.simulation.hypothesis import pvalue_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DOTS_PER_INCH = 150
_PAGE = """\
<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="sm_breaks {version}">
<title>{title}</title>
<style>
body {{ font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff;
       max-width: 52em; margin: 2em auto; padding: 0 1em;
       font-variant-numeric: tabular-nums; }}
img {{ max-width: 100%; margin-top: 1.5em; }}
</style>
</head>
<body>
{body}
</body>
</html>
"""


def _page(title: str, body: str) -> str:
    return _PAGE.format(version=__version__, title=escape(title), body=body)


def _json(data: Any) -> str:
    return json.dumps(to_json_data(data), indent=2, allow_nan=False)


def picture_kinds() -> set[str]:
    try:
        from matplotlib.backend_bases import FigureCanvasBase
    except ImportError:
        raise ImportError(
            "--plot needs matplotlib: pip install 'sm_breaks[plot]'."
        ) from None
    return set(FigureCanvasBase.get_supported_filetypes()) - {"pgf", "raw", "rgba"}


def _own(results: Findings, method: str) -> Callable[..., Any]:
    """A method whose arguments differ between the families that have it."""
    return getattr(results, method)


def draw(request: Request, results: Findings) -> "Figure":
    import matplotlib
    from matplotlib import pyplot

    matplotlib.use("Agg")
    figure = _own(results, "plot")(
        request.option("alpha", 0.05), **request.given["plot"]
    )
    pyplot.close(figure)
    return figure


def picture(figure: "Figure", kind: str) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=kind, dpi=_DOTS_PER_INCH)
    return content.getvalue()


def _chosen_sets(request: Request, results: Findings) -> Any:
    keywords = dict(request.given["set"])
    if keywords.get("method") == "bootstrap":
        keywords["n_jobs"] = request.option("n_jobs")
    return _own(results, "conf_set")(request.option("alpha", 0.05), **keywords)


def _return_levels(request: Request, results: Findings) -> pd.DataFrame:
    periods, alpha = request.option("return_periods"), request.option("alpha", 0.05)
    return (
        _own(results, "return_level")(periods, alpha)
        .rename_axis("period")
        .reset_index()
    )


def _as_data(request: Request, results: Findings) -> dict[str, Any]:
    data = results.to_dict()
    if request.given["set"] or (request.option("alpha") and data["conf_set"]):
        data["conf_set"] = _chosen_sets(request, results)
    if request.option("return_periods"):
        data["return_levels"] = _return_levels(request, results)
    return data


def _further_tables(request: Request, results: Findings) -> list[SimpleTable]:
    """What the flags ask for beyond the summary."""
    level, further = tables.percent(1 - request.option("alpha", 0.05)), []
    if request.given["set"] and isinstance(results, BreakFindings) and results.n_breaks:
        found = zip(results.break_dates, _chosen_sets(request, results), strict=True)
        rows = [[label_text(date), tables.set_text(dates)] for date, dates in found]
        header = ["Old regime ends", f"{level} confidence set"]
        title = f"Dates by the method {request.given['set']['method']}"
        further.append(SimpleTable(rows, header, title=title))
    if request.option("return_periods"):
        rows = [
            [f"{period:g}", *map(tables.number, values)]
            for period, *values in _return_levels(request, results).to_numpy()
        ]
        header = ["Period", "return level", f"{level} lower", f"{level} upper"]
        further.append(SimpleTable(rows, header, title="Return levels asked for"))
    return further


def render_one(
    request: Request, results: Findings, form: str, figure: "Figure | None"
) -> str:
    if form == "json":
        return _json(_as_data(request, results))
    summary = results.summary(request.option("alpha", 0.05))
    summary.tables += _further_tables(request, results)
    style = {"style": request.option("style")} if request.option("style") else {}
    text = getattr(summary, f"as_{form}")(**style)
    if form != "html":
        return text
    if figure is not None:
        source = base64.b64encode(picture(figure, "png")).decode()
        text += (
            f'\n<img src="data:image/png;base64,{source}" '
            f'alt="{escape(summary.conclusion)}">'
        )
    return _page(summary.tables[0].title, text)


def _batch_csv(table: pd.DataFrame) -> str:
    def cell(value: Any) -> str:
        if isinstance(value, list):
            return "; ".join(map(str, value))
        return "" if value is None else str(value)

    rows = [list(map(cell, row.values())) for row in to_json_data(table)]
    return formats.csv_rows([list(table.columns), *rows])


def _batch_report(
    request: Request, table: pd.DataFrame
) -> tuple[list[Table], str, list[str]]:
    """The tables, conclusion and notes, as in a summary."""
    adjust, alpha = request.option("adjust"), request.option("alpha", 0.05)
    pvalues = ["pvalue", "pvalue_adjusted"][: 2 if adjust else 1]
    rows, remarks = [], dict[str, int]()
    for row in table.to_dict("records"):
        remark = row["error"] or row["warning"]
        mark = remark and f"[{remarks.setdefault(remark, len(remarks) + 1)}]"
        found = ["not fitted", *[""] * (2 + len(pvalues))]
        if not row["error"]:
            found = [
                ", ".join(map(label_text, row["break_dates"])) or "none",
                tables.number(row["statistic"]),
                *(pvalue_text(row[name]) for name in pvalues),
                "yes" if row["significant"] else "no",
            ]
        rows.append([row["series"], *found, mark or ""])
    header = ["Series", "Old regime ends", "statistic", "p-value"]
    header += ["adjusted"] if adjust else []
    header += ["Rejects", "Note" if remarks else ""]
    fitted = int(table["error"].isna().sum())
    facts = [
        [
            "Series:",
            str(len(table)),
            "Logarithms:",
            "yes" if request.option("log") else "no",
        ],
        ["Fitted:", str(fitted), "Adjustment:", adjust or "none"],
    ]
    conclusion = (
        f"The headline test rejects at the {tables.percent(alpha)} level for "
        f"{table['significant'].sum()} of the {fitted} series fitted."
    )
    notes = [f"[{n}] {with_flags(text, request.flags)}" for text, n in remarks.items()]
    head = Table([], facts, f"{request.model} for each series")
    return [head, Table(header, rows)], conclusion, notes


def render_each(request: Request, table: pd.DataFrame, form: str) -> str:
    table = table.rename_axis("series").reset_index()
    if form == "json":
        return _json(
            {
                "format_version": FORMAT_VERSION,
                "model": request.model,
                "alpha": request.option("alpha", 0.05),
                "adjust": request.option("adjust"),
                "results": table,
            }
        )
    if form == "csv":
        return _batch_csv(table)
    parts = _batch_report(request, table)
    text = getattr(formats, form)(*parts)
    return _page(parts[0][0].title, text) if form == "html" else text

"""Results as the columns of a table for a paper."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from statsmodels.base.model import Results

from sm_breaks import _checks
from sm_breaks.data.dateset import DateSet
from sm_breaks.report import wording
from sm_breaks.report.paper import Column, Estimate, PaperTable
from sm_breaks.report.tables import number

if TYPE_CHECKING:
    from sm_breaks.base.results import Findings

# The entries of `to_dict` that a reader needs, where a model has them.
_FACTS = {"alarm": "Alarm", "rank": "Cointegrating rank", "lags": "Lags"}
# The terms that a setting adds can be dozens, so a paper only counts them.
_COUNTED = {
    "seasons": ("Seasonal terms", re.compile(r"season_\w*\d")),
    "outliers": ("Outlier dummies", re.compile(r"outlier_\d+")),
}


def _estimates(results: Results, by_regime: Sequence[str] = ()) -> list[Estimate]:
    columns = map(np.asarray, (results.params, results.bse, results.pvalues))
    names = map(str, results.model.data.param_names)
    return [
        Estimate(name, wording.name_of_term(name, by_regime), *numbers)
        for name, *numbers in zip(names, *columns, strict=True)
    ]


def _without_added_terms(
    estimates: list[Estimate], found: Mapping[str, Any]
) -> tuple[list[Estimate], dict[str, str]]:
    """The estimates to show, and a count of the others under each row label."""
    counts = {}
    for key, (label, pattern) in _COUNTED.items():
        kept = [e for e in estimates if not pattern.fullmatch(e.name)]
        if len(kept) < len(estimates) and found.get(key, found["settings"].get(key)):
            counts[label], estimates = str(len(estimates) - len(kept)), kept
    return estimates, counts


def own_column(results: "Findings", title: str, sets: Sequence[DateSet]) -> Column:
    """From the public face of a result, so that it works without the data too."""
    found, estimates, notes = results.to_dict(), [], []
    regimes = found.get("regimes") or [{}]
    if hasattr(results, "cov_kwds"):
        estimates = _estimates(results, list(regimes[0]))
        notes.append(wording.without_code(results.cov_kwds["description"]))
        if found["n_breaks"]:
            notes.append("Standard errors take the dates as known.")
        else:
            estimates = [
                replace(e, label=e.label.removesuffix(", regime 1")) for e in estimates
            ]
    estimates, facts = _without_added_terms(estimates, found)
    if not estimates and "std" in regimes[0]:
        for i, regime in enumerate(regimes, 1):
            facts[f"Standard deviation, regime {i}"] = number(regime["std"], 3)
    sets_are_given = any(dates.method == "known" for dates in sets)
    if sets_are_given or found["settings"].get("breakpoints"):
        sets, notes = (), [*notes, "The dates were set in advance."]
    facts |= {
        label: str(found[key])
        for key, label in _FACTS.items()
        if isinstance(found.get(key), int | str)
    }
    if found["n_breaks"] == 0 and "n_breaks" in found["settings"]:
        facts["Breaks"] = "none"
    facts["Sample"] = f"{found['start']} to {found['end']}"
    facts["Observations"] = f"{found['nobs']:,}"
    return Column(
        ", ".join(wording.name_of_series(name) for name in found["series"]),
        title.removesuffix(" Results"),
        estimates,
        facts,
        found["break_dates"],
        sets,
        {results.headline: results.break_test, **results.tests},
        [*filter(None, notes), *map(wording.note_of, results.cautions)],
    )


def _other_column(results: Results) -> Column:
    if not hasattr(results, "bse") or np.ndim(results.params) != 1:
        raise ValueError(
            "Each result must be a fit of sm_breaks, or a statsmodels fit of one "
            f"equation; got {type(results).__name__}. Did you call fit()?"
        )
    description = getattr(results, "cov_kwds", {}).get("description", "")
    is_plain = getattr(results, "cov_type", "nonrobust") == "nonrobust"
    return Column(
        wording.name_of_series(str(results.model.endog_names)),
        type(results.model).__name__,
        _estimates(results),
        {"Observations": f"{int(results.nobs):,}"},
        notes=[] if is_plain or not description else [description.rstrip(".") + "."],
    )


def side_by_side(
    results: "Sequence[Findings | Results] | Mapping[str, Findings | Results]",
    *,
    caption: str | None = None,
    label: str | None = None,
    alpha: float = 0.05,
    tests: str | Sequence[str] | None = None,
    rename: Mapping[str, str] | None = None,
    decimals: int = 3,
    stars: bool = True,
) -> PaperTable:
    """Several results as the columns of one table, ready for a paper.

    It shows coefficients over their standard errors, break dates with their
    confidence sets, and tests over their p-values. The notes repeat each caution.

    Parameters
    ----------
    results : list or dict
        Any results of sm_breaks, and ordinary statsmodels fits. The keys of a dict
        head the columns; by default the names of the series do.
    caption : str, optional
        Plain text; by default the name of the model.
    label : str, optional
        For LaTeX's references, such as "tab:breaks"; in HTML, the table's ``id``.
    alpha : float
        The confidence sets cover 1 - alpha.
    tests : {"headline", "all"} or list of str, optional
        By default the headline test of a regression, and all those of other results.
    rename : dict, optional
        Row labels, by the name of a coefficient or of a test.
    decimals : int
        Small figures get more, so that three digits matter.
    stars : bool
        Whether to mark significance at 10%, 5% and 1%.

    Returns
    -------
    table
        Print it, or call its ``as_latex()`` or ``as_html()``. The LaTeX needs the
        package booktabs.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from sm_breaks import BaiPerron, side_by_side
    >>> nile = sm.datasets.nile.load_pandas().data.set_index("year")["volume"]
    >>> fits = {"All": BaiPerron(nile).fit(), "Since 1900": BaiPerron(nile[29:]).fit()}
    >>> "1898" in side_by_side(fits, caption="The Nile").as_latex()
    True
    """
    alpha = _checks.level(alpha)
    headings: list[Any] = list(results) if isinstance(results, Mapping) else []
    fits = list(results.values()) if isinstance(results, Mapping) else results
    if not isinstance(fits, list | tuple) or not fits:
        raise ValueError("results must be a list or a dict of at least one result.")
    columns = [
        fit._paper_column(alpha)
        if hasattr(fit, "_paper_column")
        else _other_column(fit)
        for fit in fits
    ]
    for i, heading in enumerate(headings):
        columns[i] = replace(columns[i], heading=str(heading))
    return PaperTable(
        columns,
        caption=caption,
        label=label,
        tests=tests,
        rename=rename,
        decimals=decimals,
        stars=stars,
    )

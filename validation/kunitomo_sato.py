"""Every row of Kunitomo and Sato's tables against our simulator.

Source of validation/published/kunitomo_sato_1995.csv: Kunitomo, N. and Sato, S.
(1995). Tables of limiting distributions useful for testing unit roots and
co-integration with multiple structural breaks. Discussion paper 95-F-35, University
of Tokyo, Tables 1.1 to 5.2.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from sm_breaks.cointegration.design import Design
from sm_breaks.cointegration.samplers import RankSampler, reported
from sm_breaks.cointegration.statistics import KNOWN_VARIANCE, STATISTICS
from validation import harness
from validation.pages import markdown

STEPS, DRAWS, STATED_DRAWS = 400, 10_000, 5_000
DIMS = (1, 2, 3, 4, 5)
QUANTILES = {
    "q01": 0.01,
    "q025": 0.025,
    "q05": 0.05,
    "q10": 0.1,
    "q50": 0.5,
    "q90": 0.9,
    "q95": 0.95,
    "q975": 0.975,
    "q99": 0.99,
}
TENTHS, TWENTIETHS = np.arange(1, 10) / 10, np.arange(1, 20) / 20
# The keywords of distributions.kunitomo_sato behind each table of unknown dates.
SEARCHES: dict[str, dict[str, Any]] = {
    "2.1": {"n_breaks": 1, "grid": TWENTIETHS},
    "2.2": {"n_breaks": 2, "grid": TENTHS},
    "2.3": {"n_breaks": 3, "grid": TENTHS},
    "4": {"n_breaks": 2, "grid": TENTHS, "trend": "curved"},
    "5.1": {"max_breaks": 2, "grid": TENTHS},
    "5.2": {"max_breaks": 3, "grid": TENTHS},
}
# The round numbers of draws that each table's scatter points to: see the report.
APPARENT_DRAWS = {
    "1.1": 5_000,
    "1.2": 5_000,
    "2.1": 2_000,
    "2.2": 5_000,
    "2.3": 2_000,
    "3": 1_000,
    "4": 2_000,
    "5.1": 500,
    "5.2": 500,
}
_ROUNDING = 0.005
_LIMIT = 4
_FIGURES = [*(f"{100 * p:g}% point" for p in QUANTILES.values()), "mean", "SD"]


def published_rows() -> pd.DataFrame:
    return harness.published("kunitomo_sato_1995", dtype={"table": str})


def keywords(row: Any) -> dict[str, Any]:
    """The arguments of ``distributions.kunitomo_sato`` for a published row."""
    if row.table in SEARCHES:
        return SEARCHES[row.table]
    fractions = [f for f in (row.delta1, row.delta2) if not np.isnan(f)]
    return {"fractions": fractions, "trend": "curved" if row.table == "3" else "kinked"}


def _design(row: Any) -> Design:
    given = keywords(row)
    shares = given.get("fractions", given.get("grid"))
    dates = tuple(round(share * STEPS) + 1 for share in shares)
    trend = given.get("trend", "kinked")
    if "fractions" in given:
        return Design(STEPS + 1, (len(dates),), known=dates, trend=trend)
    most = given.get("max_breaks")
    counts = tuple(range(most + 1)) if most else (given["n_breaks"],)
    return Design(STEPS + 1, counts, grid=dates, trend=trend)


def _compare(row: Any, draws: np.ndarray) -> dict[str, Any]:
    """The share of our draws below each published quantile, and the two moments."""
    values = np.array([getattr(row, name) for name in QUANTILES])
    wanted, ordered = np.array(list(QUANTILES.values())), np.sort(draws)
    low, high = (
        np.searchsorted(ordered, values + shift) / len(draws)
        for shift in (-_ROUNDING, _ROUNDING)
    )
    misses = (np.clip(wanted, low, high) - wanted) / np.sqrt(wanted * (1 - wanted))
    spread = draws.std()
    sd_error = spread * np.sqrt((stats.kurtosis(draws) + 2) / 4)
    moments = np.array([draws.mean() - row.mean, spread - row.sd])
    moments -= np.clip(moments, -_ROUNDING, _ROUNDING)
    # Each error in units of its standard deviation for one draw.
    errors = np.r_[misses, moments / [spread, sd_error]]
    return {
        "table": row.table,
        "row": row,
        "errors": errors,
        "mean gap": row.mean / draws.mean() - 1,
        "size": np.mean(draws > row.q95),
        "ours": np.r_[np.quantile(draws, wanted), draws.mean(), spread],
        "printed": np.r_[values, row.mean, row.sd],
    }


def _law(row: Any) -> str:
    """Rows with the same law: at known kinks, the regimes' order does not matter."""
    if row.table in ("1.1", "1.2"):
        lengths = np.diff([0, *keywords(row)["fractions"], 1]).round(1)
        return str(sorted(lengths))
    return f"{row.table} {row.delta1} {row.delta2}"


def comparisons() -> pd.DataFrame:
    found, rows = [], published_rows()
    for law, part in rows.groupby(list(map(_law, rows.itertuples()))):
        designs = dict.fromkeys(map(_design, part.itertuples()))
        samplers = [RankSampler(each, DIMS, (KNOWN_VARIANCE,)) for each in designs]
        draws = [harness.run("kunitomo_sato", each, DRAWS) for each in samplers]
        pooled = reported(np.concatenate(draws), DIMS)
        for row in part.itertuples():
            column = pooled[:, row.dim - 1, 0, STATISTICS.index(row.statistic)]
            case = f"{law} {row.dim} {row.statistic}"
            found.append(_compare(row, column) | {"draws": len(column), "case": case})
    return pd.DataFrame(found)


def _scores(found: pd.DataFrame, their_draws: Any) -> np.ndarray:
    """Each figure's error in combined standard errors."""
    combined = np.sqrt(1 / found["draws"].to_numpy() + 1 / np.asarray(their_draws))
    return np.abs(np.array(found["errors"].tolist())) / combined.reshape(-1, 1)


def _by_table(found: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for table, part in found.groupby("table"):
        squares = np.square(part["errors"].tolist())
        variance = squares.mean() - (1 / part["draws"]).mean()
        within = [
            int((_scores(part, draws).max(axis=1) <= _LIMIT).sum())
            for draws in (STATED_DRAWS, APPARENT_DRAWS[table])
        ]
        rows.append(
            {
                "Table": table,
                "Rows": len(part),
                "Its means against ours, %": 100 * part["mean gap"].mean(),
                "Size of its 95% points, %": 100 * part["size"].mean(),
                "Rows within, at 5,000 draws": within[0],
                "Draws that its scatter implies": f"{round(1 / variance, -2):,.0f}",
                "Rounded": f"{APPARENT_DRAWS[table]:,}",
                "Rows within, at those": within[1],
            }
        )
    return pd.DataFrame(rows)


def _outliers(found: pd.DataFrame) -> pd.DataFrame:
    scores, rows = _scores(found, found["table"].map(APPARENT_DRAWS)), []
    for i in np.flatnonzero(scores.max(axis=1) > _LIMIT):
        case, worst = found.iloc[i], scores[i].argmax()
        row, twins = case["row"], found[found["case"] == case["case"]].drop(index=i)
        mates = sorted(printed[worst] for printed in twins["printed"])
        rows.append(
            {
                "Table": row.table,
                "Statistic": row.statistic,
                "Series": row.dim,
                "Dates": ", ".join(map(str, keywords(row).get("fractions", []))),
                "Worst figure": _FIGURES[worst],
                "Printed": case["printed"][worst],
                "Printed for the same law": ", ".join(f"{m:.2f}" for m in mates),
                "Ours": case["ours"][worst],
                "Standard errors": f"{scores[i, worst]:.1f}",
            }
        )
    return pd.DataFrame(rows)


def report() -> str:
    found = comparisons()
    return f"""
## Kunitomo and Sato (1995)

All {len(found)} rows of Tables 1.1 to 5.2 against {DRAWS:,} draws of {STEPS} steps
with a known variance. At known kinks the order of the regimes does not change the law,
so our draws for the same regime lengths are pooled. Unknown dates are searched on
twentieths in Table 2.1 and on tenths in the others; the paper does not state its
grids. A row is within the combined Monte Carlo error if its nine quantiles, mean and
standard deviation are all within {_LIMIT} standard errors of ours.

{markdown(_by_table(found), 2)}

The paper states 5,000 or 8,000 replications. Its later tables scatter around our
values as far fewer would, in both directions, which is why many of their rows miss at
the stated number. The implied draws are estimated from that same scatter, so the last
column only finds rows that stand out; the means and sizes show that no table is off as
a whole. The printed means are about 0.3% below ours whatever the number of series,
much as a factor of 399/400 would make them.

The rows that still stand out are each the lowest that the paper prints for their law:

{markdown(_outliers(found), 2)}
"""

"""Tables 1-9 of Harvey and Leybourne (2014): how often each estimator hits the date.

D. I. Harvey and S. J. Leybourne, "Break date estimation for models with
deterministic structural change".
Four illegible cells are empty in published/harvey_leybourne.csv.
"""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from sm_breaks.numerics.dating import RHO_GRID, Criterion
from sm_breaks.numerics.terms import stable_rows
from sm_breaks.trend.perron_yabu import candidate_range
from validation.harness import published, replicate
from validation.pages import markdown

DRAWS, PUBLISHED_DRAWS = 2_000, 10_000
METHODS = ("levels", "differences", "ar", "hybrid")
WIDTHS = {"010": 0.01, "025": 0.025, "050": 0.05}
DESIGN = ["table", "rho", "theta", "T", "kappa1", "kappa2"]


def fraction_errors(
    rng: np.random.Generator,
    rho: float,
    theta: float,
    nobs: int,
    level: float,
    slope: float,
) -> np.ndarray:
    since = np.arange(1, nobs + 1) - nobs // 2
    y = lfilter([1, -theta], [1, -rho], rng.standard_normal(nobs))
    y += (since > 0) * (level + slope * since)
    stable, dates = stable_rows(nobs), candidate_range("both", 0.15, nobs)
    ssr = Criterion(y, stable, "both").profile(RHO_GRID, dates)
    lagged = Criterion(y, stable, "both", lagged=True).profile([0.0], dates)
    best = np.argmin([ssr[0], ssr[-1], lagged[0], ssr.min(axis=0)], axis=1)
    # As fractions in floating point, a date exactly 5% early at T = 300 is a hit and
    # one 5% late is not. The published rates agree with that, and not with counts.
    return np.abs(dates[best] / nobs - 0.5)


def compare(rows: pd.DataFrame, draws: int) -> pd.DataFrame:
    """A row for each published cell, with ours and the gap in standard errors."""
    cells = []
    for row in rows.to_dict("records"):
        nobs, scale = row["T"], 1 if row["rho"] == 1 else row["T"] ** -0.5
        level, slope = row["kappa1"] * scale, row["kappa2"] * scale**2 * nobs**-0.5
        errors = replicate(
            fraction_errors,
            draws,
            rho=row["rho"],
            theta=row["theta"],
            nobs=nobs,
            level=level,
            slope=slope,
        )
        for method, column in zip(METHODS, errors.T, strict=True):
            for name, width in WIDTHS.items():
                ours, theirs = (
                    np.mean(column < width),
                    row[f"{method}_{name}"],
                )
                rate = np.clip((ours + theirs) / 2, 0.005, 0.995)
                error = np.sqrt(rate * (1 - rate) * (1 / draws + 1 / PUBLISHED_DRAWS))
                z = (
                    max(abs(ours - theirs) - 0.005, 0) / error
                )  # two decimals are printed
                design = {key: row[key] for key in DESIGN}
                found = {"ours": ours, "published": theirs, "z": z}
                cells.append(design | {"method": method, "width": width} | found)
    return pd.DataFrame(cells).dropna()


def report() -> str:
    cells = compare(published("harvey_leybourne"), DRAWS)
    cells["gap"] = (cells.ours - cells.published).abs()
    by_method = cells.groupby("method", sort=False).agg(
        **{
            "Cells": ("z", "size"),
            "Mean gap": ("gap", "mean"),
            "Largest gap": ("gap", "max"),
            "Beyond 3.5 errors": ("z", lambda z: int((z > 3.5).sum())),
        }
    )
    off = cells[cells.z > 3.5].drop(columns="gap")
    return f"""
## Harvey and Leybourne (2014): hitting the break date

All {len(cells):,} legible cells of Tables 1-9, from {DRAWS:,} draws each against the
paper's {PUBLISHED_DRAWS:,}. A gap is counted in combined Monte Carlo errors (at most
0.012), after allowing for the paper's rounding.

{markdown(by_method.reset_index(names="Estimator"))}

{"The cells beyond that bound:" if len(off) else ""}

{markdown(off) if len(off) else ""}
"""

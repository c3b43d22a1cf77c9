"""From what users pass in to checked arrays in time order."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks._caution import Caution
from sm_breaks.data.frames import only_counts_rows, to_pandas
from sm_breaks.data.index import label_text, locate
from sm_breaks.data.timing import place_rows, time_order

# Beyond these, sums of squares leave the range of floating-point numbers.
_SMALLEST_SCALE, _LARGEST_SCALE = 1e-100, 1e100


@dataclass(frozen=True)
class Sample:
    """Float arrays of our own, their names, and one label for each row.

    ``exog`` and ``fixed`` always have two axes, perhaps with no columns. ``endog``
    has one axis unless several series were allowed. ``weights`` are positive, as in
    WLS. ``positions`` gives each row's place on the time grid, counted from 0, and
    is None where the rows are evenly spaced or are taken to be.
    """

    endog: np.ndarray
    exog: np.ndarray
    fixed: np.ndarray
    endog_names: list[str]
    exog_names: list[str]
    fixed_names: list[str]
    index: pd.Index
    notes: list[Caution]
    weights: np.ndarray | None = None
    positions: np.ndarray | None = None

    @property
    def nobs(self) -> int:
        return len(self.index)

    @property
    def name(self) -> str:
        return ", ".join(self.endog_names)

    def label(self, position: int) -> str:
        return label_text(self.index[position])


@dataclass
class _Block:
    values: np.ndarray
    names: list[str]
    index: pd.Index | None


def as_floats(values: Any, name: str) -> np.ndarray:
    """A copy as float64, with missing values as NaN."""
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        raw = np.asarray(values)
        if raw.dtype.kind in "cmM":
            raise TypeError(f"it holds {raw.dtype} values")
        if raw.dtype.kind == "O":
            raw = np.where(pd.isna(raw), np.nan, raw)
        return np.array(raw, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(
            f"{name} must hold real numbers ({error}). Put dates in the index, and "
            "code categories with a formula such as 'y ~ C(group)'."
        ) from None


def _block(given: Any, role: str, stem: str, years: bool = False) -> _Block:
    """``years`` lets a column of years label the rows of a frame with no index."""
    converted = to_pandas(given, years=years)
    block = _as_block(converted, role, stem)
    if converted is not given and only_counts_rows(block.index):
        block.index = None  # made up in converting, so it need not match another
    return block


def _as_block(given: Any, role: str, stem: str) -> _Block:
    if isinstance(given, pd.DataFrame):
        names = [str(name) for name in given.columns]
        values = np.empty(given.shape)
        for j, (name, column) in enumerate(given.items()):
            values[:, j] = as_floats(column, f"Column {str(name)!r}")
        return _Block(values, names, given.index)
    values = as_floats(given, role)
    if values.ndim not in (1, 2):
        raise ValueError(
            f"{role} must be a series or a table with a row for each date; got "
            f"{type(given).__name__} with {values.ndim} axes."
        )
    values = values[:, None] if values.ndim == 1 else values
    names = [f"{stem}{j + 1}" for j in range(values.shape[1])]
    if stem == "y" and len(names) == 1:
        names = ["y"]
    if isinstance(given, pd.Series):
        names = names if given.name is None else [str(given.name)]
        return _Block(values, names, given.index)
    return _Block(values, names, None)


def _shared_index(blocks: dict[str, _Block]) -> pd.Index:
    nobs, index = len(blocks["endog"].values), None
    for role, block in blocks.items():
        if len(block.values) != nobs:
            raise ValueError(
                f"{role} has {len(block.values)} rows and endog has {nobs}. Give "
                "each one row for every date."
            )
        if index is None:
            index = block.index
        elif block.index is not None and not block.index.equals(index):
            raise ValueError(
                f"{role} and endog have different indexes. Align them first, as "
                f"with {role}.reindex(endog.index)."
            )
    return pd.RangeIndex(nobs) if index is None else index


def refuse_missing(name: str, label: Any, what: str = "a missing value") -> ValueError:
    remedy = (
        "Fill it in, or leave such rows out with missing='drop'. A model with "
        "lags can leave them out only at the ends."
    )
    if what != "a missing value":
        remedy = "Correct it; a logarithm of zero is a usual cause."
    return ValueError(f"{name!r} has {what} at {label_text(label)}. {remedy}")


def _complete_rows(
    values: np.ndarray, names: list[str], index: pd.Index, missing: str
) -> np.ndarray | None:
    """Which rows to keep; None for all of them."""
    if np.isfinite(values).all():
        return None
    refused = ~np.isfinite(values) if missing == "raise" else np.isinf(values)
    if refused.any():
        row, column = np.argwhere(refused)[0]
        what = "a missing" if np.isnan(values[row, column]) else "an infinite"
        raise refuse_missing(names[column], index[row], f"{what} value")
    return ~np.isnan(values).any(axis=1)


def _weights_block(weights: Any, nobs: int) -> _Block:
    if isinstance(weights, Real):
        weights = np.full(nobs, weights)
    block = _block(weights, "weights", "w")
    if len(block.names) != 1:
        raise ValueError(
            f"weights must be one number for each row; got {len(block.names)} columns."
        )
    return _Block(block.values, ["weights"], block.index)


def _check_weights(weights: np.ndarray, index: pd.Index) -> None:
    if weights.min() <= 0:
        row = int(weights.argmin())
        raise ValueError(
            f"weights must be positive; got {weights[row]:g} at "
            f"{label_text(index[row])}. To leave a row out, give it the weight NaN "
            "and pass missing='drop'."
        )


def _check_variation(values: np.ndarray, names: list[str], n_series: int) -> None:
    for j, name in enumerate(names):
        low, high = values[:, j].min(), values[:, j].max()
        size = max(abs(low), abs(high))
        if j < n_series and high - low <= 4e-16 * size:
            raise ValueError(
                f"{name!r} is constant (every value is {low:g}), so there is "
                "nothing to estimate. Pass a series that varies."
            )
        if size > _LARGEST_SCALE or 0 < size < _SMALLEST_SCALE:
            raise ValueError(
                f"{name!r} has values of size {size:.0e}. Rescale it to lie between "
                f"{_SMALLEST_SCALE:g} and {_LARGEST_SCALE:g}."
            )


def read_sample(
    endog: Any,
    exog: Any = None,
    fixed: Any = None,
    *,
    missing: str = "raise",
    several: bool = False,
    gaps: bool | Literal["grid"] = False,
    ordered: bool = True,
    weights: Any = None,
) -> Sample:
    """Check and copy the input.

    ``several`` allows more than one series, and ``ordered=False`` is for samples
    whose labels do not matter. For ``gaps``, see `place_rows`.
    """
    _checks.choice("missing", missing, ("raise", "drop"))
    blocks = {"endog": _block(endog, "endog", "y", years=True)}
    labels = blocks["endog"].index
    # Elsewhere a column of years is a regressor.
    years = labels is not None and labels.name is not None
    for role, given, stem in (("exog", exog, "x"), ("exog_fixed", fixed, "z")):
        if given is not None:
            blocks[role] = _block(given, role, stem, years)
    n_series = len(blocks["endog"].names)
    if n_series == 0 or (n_series > 1 and not several):
        raise ValueError(
            f"endog must be one series; got {n_series} columns. Choose one, or fit "
            "each with fit_many."
        )
    if weights is not None:
        blocks["weights"] = _weights_block(weights, len(blocks["endog"].values))
    index = _shared_index(blocks)
    values = np.hstack([block.values for block in blocks.values()])
    names = [name for block in blocks.values() for name in block.names]
    order, notes = time_order(index) if ordered else (None, [])
    if order is not None:
        values, index = values[order], index[order]
    keep, given = _complete_rows(values, names, index, missing), index
    rows = np.arange(len(index)) if keep is None else np.flatnonzero(keep)
    if keep is not None:
        whole = len(rows) and rows[-1] - rows[0] < len(rows)
        # A slice keeps the frequency.
        index = index[rows[0] : rows[-1] + 1] if whole else index[rows]
        values = values[rows]
    if len(values) < 2:
        raise ValueError(
            f"{names[0]!r} has {len(values)} usable observation(s): too short. Pass "
            "a longer series."
        )
    _check_variation(values, names, n_series)
    if weights is not None:
        values, weights, names = values[:, :-1], values[:, -1].copy(), names[:-1]
        _check_weights(weights, index)
    positions, spacing = place_rows(given, rows, gaps) if ordered else (None, [])
    cuts = [n_series, n_series + (len(blocks["exog"].names) if "exog" in blocks else 0)]
    series, *regressors = (np.ascontiguousarray(a) for a in np.hsplit(values, cuts))
    return Sample(
        series if several else series[:, 0],
        regressors[0],
        regressors[1],
        names[: cuts[0]],
        names[cuts[0] : cuts[1]],
        names[cuts[1] :],
        index,
        notes + spacing,
        weights,
        positions,
    )


def check_names(names: Sequence[str], reserved: Collection[str] = ()) -> None:
    """Refuse a regressor whose name another coefficient has."""
    for position, name in enumerate(names):
        if name in reserved or name in names[:position]:
            raise ValueError(
                f"The name {name!r} would belong to two coefficients. Rename that "
                f"regressor, for example to {name + '_x'!r}."
            )


def first_redundant(columns: np.ndarray, tolerance: float = 1e-11) -> int | None:
    """The first column that is a combination of earlier ones."""
    norms = np.linalg.norm(columns, axis=0)
    left = np.zeros(columns.shape[1])
    triangle = np.linalg.qr(columns / np.where(norms > 0, norms, 1), mode="r")
    left[: len(triangle)] = np.abs(np.diag(triangle))
    redundant = np.flatnonzero(left < tolerance)
    return int(redundant[0]) if len(redundant) else None


def known_breakpoints(
    index: pd.Index,
    break_dates: Any,
    breakpoints: Any,
    least: int = 1,
    starts: Any = None,
) -> list[int] | None:
    """Known breaks as sorted counts that leave ``least`` rows in every regime.

    ``break_dates`` end the old regimes, and ``starts`` begin the new ones.
    """
    if break_dates is not None and breakpoints is not None:
        raise ValueError("Give break_dates (labels) or breakpoints (counts), not both.")
    given = breakpoints if break_dates is None else break_dates
    if starts is not None and given is not None:
        raise ValueError(
            "Give starts (the first period of each new regime) or the ends of the old "
            "regimes (break_dates or breakpoints), not both."
        )
    given = starts if given is None else given
    if given is None:
        return None
    first, last = least, len(index) - least
    found: list[int] = []
    if first > last:
        raise ValueError(
            f"A break needs at least {2 * least} observations; got {len(index)}."
        )
    for value in given if pd.api.types.is_list_like(given) else [given]:
        count: int | None
        if starts is not None:
            count = locate(index, value, "start")
            allowed = (
                f"starts run from {label_text(index[first])} to "
                f"{label_text(index[last])}"
            )
        elif break_dates is None:
            count = _checks.count("Each breakpoint", value)
            allowed = f"breakpoints run from {first} to {last}"
        else:
            position = locate(index, value)
            count = None if position is None else position + 1
            allowed = (
                f"break_dates run from {label_text(index[first - 1])} to "
                f"{label_text(index[last - 1])} (for counts, use breakpoints=)"
            )
        if count is None or not first <= count <= last:
            raise ValueError(f"No break is possible at {label_text(value)}: {allowed}.")
        for other in found:
            if abs(other - count) < least:
                problem = "is repeated" if other == count else "is too near another"
                raise ValueError(
                    f"The break at {label_text(value)} {problem}. Known breaks must "
                    f"be at least {least} observation(s) apart, and {allowed}."
                )
        found.append(count)
    return sorted(found)

"""A file's cells as text, as they lie in it and as a table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sm_breaks.data.files.numbers import has_number

TOP_ROWS = 100  # how far down, or above the data, a header is looked for
# One very long row would otherwise pad all the others to its length.
_MOST_PADDING = 20_000_000


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, padded to one width."""

    cells: np.ndarray
    lines: np.ndarray  # where each row is in the file, counting from one
    lengths: np.ndarray  # how many fields each row had
    sep: str | None = None  # None where cells cannot slip into another column

    @classmethod
    def from_rows(
        cls, rows: Iterable[tuple[int, Sequence[str]]], sep: str | None = None
    ) -> "Grid":
        kept = [(line, row) for line, row in rows if any(row)]
        lengths = np.array([len(row) for _, row in kept], dtype=int)
        width = lengths.max(initial=0)
        if width * len(kept) - lengths.sum() > _MOST_PADDING:
            raise ValueError(
                f"Line {kept[lengths.argmax()][0]} has {width} fields, far more than "
                "the others. Remove it, or give the separator with sep= (--sep)."
            )
        cells = np.full((len(kept), width), "", dtype=object)
        for i, (_, row) in enumerate(kept):
            cells[i, : len(row)] = row
        return cls(cells, np.array([line for line, _ in kept], dtype=int), lengths, sep)

    def rows(self, which: slice | np.ndarray) -> "Grid":
        return Grid(self.cells[which], self.lines[which], self.lengths[which], self.sep)

    def quote(self, row: int) -> str:
        """A row as a message shows it."""
        text = ", ".join(filter(None, self.cells[row]))
        shown = text if len(text) <= 40 else text[:40] + "..."
        return f"{self.lines[row]} ({shown!r})"


@dataclass(frozen=True)
class Table:
    """Named columns of cells, with a row for each time."""

    names: list[str]
    cells: np.ndarray
    places: list[str]  # where each row is in the file
    times: list[str] | None = None
    time_name: str | None = None
    date_format: str | None = None

    def rows(self, mask: np.ndarray) -> "Table":
        kept = np.flatnonzero(mask)
        return replace(
            self,
            cells=self.cells[kept],
            places=[self.places[i] for i in kept],
            times=self.times and [self.times[i] for i in kept],
        )


def check_fields(grid: Grid, head: int | None, data: np.ndarray) -> list[str]:
    """Refuse rows whose values may have slipped into another column."""
    if grid.sep is None:
        return []
    lengths = grid.lengths[data]
    width = int(np.median(lengths)) if head is None else grid.lengths[head]
    for i in data[lengths != width]:
        short = grid.lengths[i] < width
        if (short and grid.sep == " ") or has_number(grid.cells[i, width:]):
            raise ValueError(
                f"Line {grid.quote(i)} has {grid.lengths[i]} fields where {width} are "
                "expected. Put quotes around numbers that hold the separator, and a "
                "mark for each missing value; or set sep= (--sep) or header= "
                "(--header)."
            )
    if head is not None:
        width = np.flatnonzero(grid.cells[head] != "")[-1] + 1
    return [
        f"Line {grid.quote(i)} has too few fields; the last were taken as missing."
        for i in data[lengths < width][:1]
    ]


def spread(items: Sequence[str] | np.ndarray, most: int) -> list[str]:
    """Up to about ``most`` items, evenly spaced: enough to judge a column by."""
    return list(items[:: max(1, len(items) // most)])

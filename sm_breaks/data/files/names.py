"""Column names: looking them up, and what they say about their columns."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

_MOST_LISTED = 12
_LONGEST_NAME = 1000  # a name is listed whole, so that it can be copied
_PARTS = {
    "year": "year yr yyyy jahr annee année ano año anno jaar",
    "quarter": "quarter qtr q quartal trimestre kwartaal",
    "month": "month mon mo mm monat mois mes mese maand",
    "day": "day dd tag jour dia día giorno dag",
    "day of year": "doy yday jday dayofyear day_of_year julian_day",
    "week": "week woche semaine semana settimana",
    "period": "period periode période periodo",
}
_PART_OF = {word: part for part, words in _PARTS.items() for word in words.split()}
_TIME = re.compile(
    r"(?:(?:obs|observation|ref|reference|trade|sas|cal|data|[dmqy])[ _.]?)?"
    r"(?:dates?|datum|fecha|time|zeit|zeitraum|week|datetime|timestamp)"
    r"(?:[ _.]?(?:period|id|[dmqy]))?(?: ?\(.*\))?"
)
_COUNTERS = {"", "#", "unnamed: 0", "index", "obs", "row", "rownames", "no", "nr", "id"}


def folded(name: Any) -> str:
    """A name without its case, its spare spaces or its form of accents."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def date_part(name: str) -> str | None:
    """Which part of a date, such as the year or the month, the name stands for."""
    return _PART_OF.get(folded(name).replace(" ", "_"))


def names_time(name: str) -> bool:
    # One or two letters, such as q, are as likely to name a variable.
    is_part = len(name) > 2 and date_part(name) is not None
    return is_part or _TIME.fullmatch(folded(name)) is not None


def names_row_numbers(name: str) -> bool:
    return folded(name).rstrip(".") in _COUNTERS


def names_flags(name: str) -> bool:
    return re.search(r"flag|obs_status|^column_\d+$", name, re.IGNORECASE) is not None


def listing(names: Iterable[Any]) -> str:
    shown = [repr(str(name)[:_LONGEST_NAME]) for name in names]
    more = len(shown) - _MOST_LISTED
    return ", ".join(shown[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def about(name: str) -> str:
    """How a note that concerns one column starts."""
    return f"Column {name!r}: "


def column_of(note: str) -> str:
    """The name in a note that starts with `about`."""
    return note.removeprefix("Column ").partition(": ")[0][1:-1]


def is_named_in(message: str, name: str) -> bool:
    return bool(re.search(rf"(?<!\w){re.escape(folded(name))}(?!\w)", folded(message)))


def notes_on(notes: Iterable[str], names: Iterable[str]) -> list[str]:
    """The notes on the whole file and on these columns, without those on others."""
    ours = tuple(map(about, names))
    return [n for n in notes if n.startswith(ours) or not n.startswith("Column ")]


def find_name(names: Sequence[Any], name: Any, what: str = "column") -> int:
    """The position of ``name``: spelled exactly if possible, else in any case."""
    plain = [folded(other) for other in names]
    matches = [j for j, other in enumerate(names) if other == name] or [
        j for j, other in enumerate(plain) if other == folded(name)
    ]
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise ValueError(
            f"{name!r} matches more than one {what}: "
            f"{listing(names[j] for j in matches)}. Spell it exactly."
        )
    near = difflib.get_close_matches(folded(name), plain, n=1)
    hint = f" Did you mean {names[plain.index(near[0])]!r}?" if near else ""
    raise ValueError(
        f"There is no {what} {name!r}.{hint} The choices are: {listing(names)}."
    )


def find_column(columns: Iterable[Any], name: Any) -> Any:
    """The column that ``name`` stands for, in any letter case.

    Parameters
    ----------
    columns : DataFrame or iterable of names
    name : str

    Returns
    -------
    str
        The name as the data spell it. An exact match is preferred.

    Examples
    --------
    >>> find_column(["GDP", "CPI"], "gdp")
    'GDP'
    """
    names = list(columns)
    return names[find_name(names, name)]


def distinct(names: Sequence[str], notes: list[str]) -> list[str]:
    """Number the second and later uses of a name."""
    taken, uses, result = set(names), dict.fromkeys(names, 0), []
    for name in names:
        uses[name] += 1
        new = name
        if uses[name] > 1:
            while (new := f"{name}_{uses[name]}") in taken:
                uses[name] += 1
            taken.add(new)
            notes.append(f"{about(name)}the name is repeated; another is now {new!r}.")
        result.append(new)
    return result

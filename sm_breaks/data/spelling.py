"""How one date is spelled. What it means is decided by its column, in `dates`."""

import re
import unicodedata
from typing import NamedTuple

_MONTH_NAMES = (
    "january januar jaenner janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}

_FULL = r"(?P<year>[12]\d{3})"
_YEAR = r"(?P<year>[12]\d{3}|'?\d\d)"
_GAP = r"[-/.:_, ]{0,3}"
_NAME = r"(?P<name>[a-z]{3,10})"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_QUARTER = r"(?:q|qtr|quarter|quartal|t|trim|trimestre|k|kw|kv)"
_NTH = r"(?P<part>[1-4])(?:st|nd|rd|th|er|e|o)?"
_PART = r"(?P<part>\d\d?)"
_PATTERNS = [
    (kind, re.compile(pattern, re.ASCII))
    for kind, pattern in [
        ("year", rf"(?:yr|fy|cy|x|y)? ?{_FULL}(?:[.,]0+|-?a1?| ?\[yr\d{{4}}\]|年)?"),
        ("year", rf"{_FULL} ?m13"),  # the annual average in US labour statistics
        ("day", rf"{_FULL}(?P<mark>[-/.]) ?{_PART}(?P=mark) ?{_DAY}\.?"),
        ("day", rf"{_FULL}(?P<part>[01]\d)(?P<day>[0-3]\d)"),
        ("day", rf"{_FULL}[m年]{_PART}[d月]{_DAY}日?"),
        ("either", rf"{_DAY}(?P<mark>[-/. ]) ?{_PART}(?P=mark) ?{_YEAR}"),
        ("quarter", rf"{_YEAR}{_GAP}q{_GAP}0?(?P<part>[1-4])"),
        ("quarter", rf"{_FULL}{_GAP}(?!kw0){_QUARTER}{_GAP}0?(?P<part>[1-4])"),
        ("quarter", rf"{_FULL}[-/. ]{_NTH}{_GAP}{_QUARTER}"),
        ("quarter", rf"{_QUARTER} ?(?P<part>[1-4]){_GAP}{_YEAR}"),
        ("quarter", rf"{_NTH}{_GAP}{_QUARTER}{_GAP}{_YEAR}"),
        ("quarter", rf"{_FULL}{_GAP}q?(?P<part>i{{1,3}}|iv)"),
        ("quarter", rf"(?P<part>i{{1,3}}|iv){_GAP}{_FULL}"),
        ("month", rf"{_FULL}{_GAP}(?:mm?|年){_PART}月?"),
        ("month", rf"m{_PART}[-/. ]{_FULL}"),
        ("half", rf"{_FULL}{_GAP}[hs](?P<part>[12])"),
        ("half", rf"[hs](?P<part>[12]){_GAP}{_FULL}"),
        ("day of year", rf"{_FULL}-?d(?P<part>\d{{1,3}})"),
        ("week", rf"{_FULL}{_GAP}w{_PART}"),
        ("decimal", rf"{_FULL}[.,](?P<part>\d{{1,17}})"),
        ("pair", rf"{_FULL}(?P<mark>[-/:_]){_PART}"),
        ("pair", rf"{_FULL}(?P<mark>[-/])(?P<part>[12]\d{{3}})"),
        ("pair", rf"{_FULL}(?P<part>0[1-9]|1[0-2]|[1-4])"),
        ("pair", rf"{_PART}(?P<mark>[-/.]){_FULL}"),
        ("month", rf"{_FULL}{_GAP}{_NAME}\.?"),
        ("month", rf"{_NAME}{_GAP}{_YEAR}"),
        ("month", rf"(?P<year>\d\d)-{_NAME}"),
        ("day", rf"{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}"),
        ("day", rf"{_NAME}{_GAP}{_DAY}[-/., ]{{1,2}}{_YEAR}"),
        ("day", rf"{_FULL}{_GAP}{_NAME}{_GAP}{_DAY}"),
    ]
]
# Most cells of a file, turned away before all the patterns are tried.
_ONLY_A_NUMBER = re.compile(
    r"(?:-\d+|0|\d{1,3}(?!\.\d{4}$)|\d{5,}(?=[.,]))(?:[.,]\d+)?"
)
_CLOCK = re.compile(
    r"(?:t|,? | at )(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(z|utc|gmt|[-+]\d\d(?::?\d\d)?)?$",
    re.ASCII,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_FOOTNOTE = re.compile(r"(?: ?\*+| ?[(\[](?:[a-z]{1,4}\.?|\d)[)\]]|(?<=\d) ?[pre])$")
_SUPERSCRIPTS = dict.fromkeys(map(ord, "\u00b9\u00b2\u00b3\u2074\u2020"))
_DASHES = dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-")


class Spelling(NamedTuple):
    """The fields of a date, as written.

    ``kind`` is year, half, quarter, month, week, day or "day of year" where the text
    says so. It is "pair" for 2020:1, "decimal" for 1871.25, and "either" for
    01/02/2020, whose first number is put in ``day`` and second in ``part``.
    """

    kind: str
    year: int  # below 100 if the century was left out
    part: str  # the digits of the half, quarter, month, week or fraction
    day: int
    mark: str  # the separator, where it hints at the meaning
    seconds: float  # since midnight
    offset: int | None  # minutes ahead of UTC


def _plain(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text.translate(_SUPERSCRIPTS | _DASHES))
        text = "".join(c for c in text if unicodedata.category(c) not in ("Mn", "Cf"))
    text = " ".join(text.lower().split()).strip("'\"")
    return _FOOTNOTE.sub("", _WEEKDAY.sub("", text)).replace(" de ", " ")


def _time_of_day(clock: re.Match[str]) -> tuple[float, int | None] | None:
    hour, minute = int(clock[1]), int(clock[2])
    second, zone = float((clock[3] or "0").replace(",", ".")), clock[5]
    if hour > (12 if clock[4] else 24) or minute > 59 or second >= 61:
        return None
    if clock[4]:
        hour = hour % 12 + (12 if clock[4] == "p" else 0)
    offset = None if zone is None else 0
    if zone and zone[0] in "+-":
        minutes = int(zone[1:3]) * 60 + int(zone[3:].lstrip(":") or 0)
        if minutes >= 24 * 60:
            return None
        offset = minutes if zone[0] == "+" else -minutes
    return hour * 3600 + minute * 60 + second, offset


def spell(text: str) -> Spelling | None:
    """The fields of ``text``, or None if it is not written like a date."""
    if len(text) > 60 or _ONLY_A_NUMBER.fullmatch(text):
        return None
    text = _plain(text)
    clock = _CLOCK.search(text) if ":" in text else None
    time = _time_of_day(clock) if clock else (0.0, None)
    if time is None:
        return None
    text = text[: clock.start()] if clock else text
    for kind, pattern in _PATTERNS:
        match = pattern.fullmatch(text)
        if match is None or (clock and kind not in ("day", "either")):
            continue
        fields = match.groupdict()
        part = fields.get("part", "0")
        if "name" in fields:
            part = str(_MONTHS.get(fields["name"], ""))
        if part:
            return Spelling(
                kind,
                int(fields["year"].lstrip("'")),
                str(_ROMAN.get(part, part)),
                int(fields.get("day", 1)),
                fields.get("mark", ""),
                *time,
            )
    return None


def kind_of(text: str) -> str | None:
    """`Spelling.kind`, or None if ``text`` is not written like a date."""
    date = spell(text)
    return None if date is None else date.kind

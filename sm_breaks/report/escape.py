"""Keeping users' text as text in LaTeX, spreadsheets and figures."""

import re
import unicodedata

_NUMBER = re.compile(r"[-+<>]?(\d[\d,]*\.?\d*|\.\d+)(e[-+]?\d+)?%?|-?inf")
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"${character}$" for character in "<>|"},
    # In braces, so that a row cannot start with an argument of the \\ before it.
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
}
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0308\u030c")
_TYPESET = set("ßæÆøØåÅçÇłŁ£€°§\u2013\u2014\u2018\u2019\u201c\u201d")


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def one_line(text: str) -> str:
    """Line breaks and other control characters as spaces."""
    return "".join(
        " " if unicodedata.category(c) in ("Cc", "Zl", "Zp") else c for c in text
    )


def _latex_character(character: str) -> str:
    if character.isascii():
        return _LATEX.get(character, character)
    parts = unicodedata.normalize("NFD", character)
    accented = parts[0].isascii() and parts[1:] in _ACCENTS
    if character in _TYPESET or (accented and ord(character) < 0x180):
        return character
    # XeLaTeX and LuaLaTeX take any character; pdfLaTeX would stop at this one.
    return rf"\ifdefined\Umathcode {character}\else(U+{ord(character):04X})\fi{{}}"


def latex_text(text: str) -> str:
    if is_number(text) and text.startswith("-"):
        return "$-$" + latex_text(text[1:])
    return "".join(map(_latex_character, one_line(text))).replace("--", "-{}-")


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    runs = text.lstrip().startswith(("=", "+", "-", "@")) or text[:1] in ("\t", "\r")
    return "'" + text if runs and not is_number(text) else text


def figure_text(text: str) -> str:
    """Stop matplotlib from reading dollar signs as mathematics."""
    return one_line(text).replace("$", r"\$")

"""The command's flags as data, and those that several families share.

A flag's target is "where.keyword": "read" for `read_data`, "model" for the
constructor, "fit", "cov" for ``cov_kwds``, "set" for ``conf_set``, "plot", and "own"
for the command itself. A flag that is left out is not passed on, so each default
stands only in the library.
"""

import argparse
from collections.abc import Callable
from typing import Any


class Option:
    """A flag, where its value goes, and the keywords of ``add_argument``."""

    def __init__(self, flags: str, target: str, text: str, **settings: Any) -> None:
        self.flags = flags.split()
        if "." not in target:
            target += "." + self.flags[-1].lstrip("-").replace("-", "_")
        self.where, _, self.keyword = target.partition(".")
        self.settings = {"dest": target, "help": text.replace("%", "%%"), **settings}


def number(text: str) -> float:
    try:
        return int(text) if text.lstrip("-").isdecimal() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None


def count_or_word(text: str) -> int | str:
    return int(text) if text.lstrip("-").isdecimal() else text.lower()


def list_of(convert: Callable[[str], Any], metavar: str) -> dict[str, Any]:
    def split(text: str) -> list[Any]:
        return [convert(item.strip()) for item in text.split(",")]

    return {"type": split, "action": "extend", "metavar": f"{metavar},..."}


def one_of(*choices: str) -> dict[str, Any]:
    return {"choices": choices, "type": str.lower}


def switch(value: bool) -> dict[str, Any]:
    return {"action": "store_const", "const": value}


COUNT: dict[str, Any] = {"type": int, "metavar": "N"}
REAL: dict[str, Any] = {"type": number, "metavar": "X"}
NAMES: dict[str, Any] = {"action": "append", "metavar": "NAME"}

WORK = [
    Option("--n-jobs", "own", "workers, or -1 for all; no result changes", **COUNT),
    Option("--max-work", "own", "the most operations for a search (1e12)", **REAL),
]
SIMULATION = [
    Option("--n-sim", "fit", "simulate this many draws, and use no table", **COUNT),
    Option("--seed", "fit.rng", "for simulations; by default a fixed one", **COUNT),
    *WORK,
]
REGRESSORS = [
    Option(
        "--formula",
        "own",
        "such as 'log(y) ~ x', in place of --column; it is run as Python code",
        metavar="F",
    ),
    Option("--exog", "own", "a regressor's column; may be repeated", **NAMES),
]


def break_options(words: str, most: int) -> list[Option]:
    return [
        Option(
            "--n-breaks",
            "model",
            f"a number, {words}",
            type=count_or_word,
            metavar="N",
        ),
        Option("--max-breaks", "model", f"the most to look for ({most})", **COUNT),
        Option(
            "--break-dates",
            "model",
            "known breaks, each as the last date of the old regime",
            **list_of(str, "DATE"),
        ),
        Option(
            "--breakpoints",
            "model",
            "known breaks, each as the number of observations before it",
            **list_of(number, "N"),
        ),
        Option("--trim", "model", "shortest regime: a share or count (0.15)", **REAL),
    ]


STARTS = Option(
    "--starts",
    "model",
    "known breaks, each as the first date of the new regime",
    **list_of(str, "DATE"),
)
PVALUE = Option(
    "--pvalue",
    "fit",
    "where p-values come from (table: for this sample size)",
    **one_of("table", "asymptotic", "bootstrap"),
)

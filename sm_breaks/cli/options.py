"""The subcommands and their flags, as data.

A flag's target is "where.keyword": "read" for `read_data`, "model" for the
constructor, "fit", "cov" for ``cov_kwds``, "set" for ``conf_set``, "plot", and "own"
for the command itself. A flag that is left out is not passed on, so each default
stands only in the library.
"""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

EXAMPLES = (
    "nile",
    "macrodata",
    "danish_data",
    "interest_inflation",
    "elec_equip",
    "sunspots",
    "elnino_maxima",
)
FORMATS = ("text", "json", "csv", "html", "latex")


class Option:
    """A flag, where its value goes, and the keywords of ``add_argument``."""

    def __init__(self, flags: str, target: str, text: str, **settings: Any) -> None:
        self.flags = flags.split()
        if "." not in target:
            target += "." + self.flags[-1].lstrip("-").replace("-", "_")
        self.where, _, self.keyword = target.partition(".")
        self.settings = {"dest": target, "help": text.replace("%", "%%"), **settings}


def _number(text: str) -> float:
    try:
        return int(text) if text.lstrip("-").isdecimal() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None


def _count_or_word(text: str) -> int | str:
    return int(text) if text.lstrip("-").isdecimal() else text.lower()


def _list(convert: Callable[[str], Any], metavar: str) -> dict[str, Any]:
    def split(text: str) -> list[Any]:
        return [convert(item.strip()) for item in text.split(",")]

    return {"type": split, "action": "extend", "metavar": f"{metavar},..."}


def _one_of(*choices: str) -> dict[str, Any]:
    return {"choices": choices, "type": str.lower}


def _sets(value: bool) -> dict[str, Any]:
    return {"action": "store_const", "const": value}


_COUNT: dict[str, Any] = {"type": int, "metavar": "N"}
_REAL: dict[str, Any] = {"type": _number, "metavar": "X"}
_NAMES: dict[str, Any] = {"action": "append", "metavar": "NAME"}

DATA = [
    Option(
        "--example",
        "own",
        f"in place of FILE, data bundled with statsmodels: {', '.join(EXAMPLES)}",
        metavar="NAME",
        **_one_of(*EXAMPLES),
    ),
    Option(
        "-c --column",
        "own",
        "the series, in any letter case; not needed if there is only one",
        **_NAMES,
    ),
    Option("--log", "own", "take the series' natural logarithm", **_sets(True)),
    Option("--from", "own", "the first date to use, such as 1984Q1", metavar="DATE"),
    Option("--to", "own", "the last date to use", metavar="DATE"),
    Option(
        "--missing",
        "model",
        "refuse missing values inside the sample (the default, but for daily "
        "data) or drop their rows; those at the ends are always trimmed",
        **_one_of("raise", "drop"),
    ),
]
MANY = [
    Option("--all-columns", "own", "fit each column; a row for each", **_sets(True)),
    Option(
        "--adjust",
        "own",
        "with --all-columns, adjust the p-values for multiple testing: holm, "
        "fdr_bh, or another method of statsmodels' multipletests",
        metavar="METHOD",
    ),
]
READING = [
    Option(
        "--date",
        "read",
        "the column of dates; repeat it for a year, its quarter or month, and a day",
        **_NAMES,
    ),
    Option("--no-date", "read.date", "number the rows from 1", **_sets(False)),
    Option("--date-format", "read", "such as %d/%m/%Y; or excel, unix", metavar="F"),
    Option("--dayfirst", "read", "01/02/2020 is 1 February", **_sets(True)),
    Option("--monthfirst", "read.dayfirst", "01/02/2020 is 2 January", **_sets(False)),
    Option(
        "--frequency",
        "read",
        "the rows to take where frequencies are stacked, or what 2020:1 means",
        metavar="{Y,Q,M,D}",
    ),
    Option("--sheet", "read", "a workbook's sheet, by name or number", metavar="NAME"),
    Option("--encoding", "read", "such as cp1250", metavar="NAME"),
    Option("--sep", "read", "the separator: a character, tab or space", metavar="C"),
    Option("--decimal", "read", "the decimal mark: . or ,", metavar="C"),
    Option("--header", "read", "the line of the column names, from 1", **_COUNT),
    Option("--no-header", "read.header", "there are no column names", **_sets(False)),
    Option(
        "--na-value",
        "read.na_values",
        "a further cell that means missing, such as -999; may be repeated",
        action="append",
        metavar="TEXT",
    ),
    Option("--unstack", "read", "a stacked panel's column of units", metavar="NAME"),
    Option("--max-megabytes", "read", "the largest file to read (100)", **_REAL),
]
OUTPUT = [
    Option(
        "--alpha",
        "own",
        "the level of the tests; sets and intervals cover 1 - alpha (0.05)",
        **_REAL,
    ),
    Option(
        "-f --format",
        "own",
        "by default what the name of --output suggests, or else text",
        **_one_of(*FORMATS),
    ),
    Option("-o --output", "own", "write the report to this file", metavar="FILE"),
    Option("--plot", "own", "save the figure: .png, .pdf, .svg, ...", metavar="FILE"),
    Option("-q --quiet", "own", "no notes or progress bars", **_sets(True)),
]
_WORK = [
    Option("--n-jobs", "own", "workers, or -1 for all; no result changes", **_COUNT),
    Option("--max-work", "own", "the most operations for a search (1e12)", **_REAL),
]
_SIMULATION = [
    Option("--n-sim", "fit", "simulate this many draws, and use no table", **_COUNT),
    Option("--seed", "fit.rng", "for simulations; by default a fixed one", **_COUNT),
    *_WORK,
]
_REGRESSORS = [
    Option(
        "--formula",
        "own",
        "such as 'log(y) ~ x', in place of --column; it is run as Python code",
        metavar="F",
    ),
    Option("--exog", "own", "a regressor's column; may be repeated", **_NAMES),
]


def _breaks(words: str, most: int) -> list[Option]:
    return [
        Option(
            "--n-breaks",
            "model",
            f"a number, {words}",
            type=_count_or_word,
            metavar="N",
        ),
        Option("--max-breaks", "model", f"the most to look for ({most})", **_COUNT),
        Option(
            "--break-dates",
            "model",
            "known breaks, each as the last date of the old regime",
            **_list(str, "DATE"),
        ),
        Option(
            "--breakpoints",
            "model",
            "known breaks, each as the number of observations before it",
            **_list(_number, "N"),
        ),
        Option("--trim", "model", "shortest regime: a share or count (0.15)", **_REAL),
    ]


_PVALUE = Option(
    "--pvalue",
    "fit",
    "where p-values come from (table: for this sample size)",
    **_one_of("table", "asymptotic", "bootstrap"),
)
_TREND = [
    *_REGRESSORS,
    Option(
        "--kind", "model", "what breaks (both)", **_one_of("both", "level", "slope")
    ),
    *_breaks("by default 1; or sequential", 5),
    Option(
        "--method",
        "fit",
        "the date estimator (hybrid)",
        **_one_of("hybrid", "levels", "differences", "ar"),
    ),
    Option(
        "--rho-grid",
        "fit",
        "the roots that hybrid tries, as in --rho-grid=-0.5,0,1",
        **_list(_number, "X"),
    ),
    Option("--max-lags", "fit", "the longest autoregression to try", **_COUNT),
    Option("--ic", "fit", "what chooses its order (bic)", **_one_of("bic", "aic")),
    _PVALUE,
    *_SIMULATION,
]
_REGRESSION = [
    *_REGRESSORS,
    Option(
        "--fixed",
        "own",
        "a regressor whose coefficient does not break, or with --formula such "
        "terms; may be repeated",
        **_NAMES,
    ),
    Option(
        "--constant",
        "own",
        "the constant's part, without --formula (breaking)",
        **_one_of("breaking", "fixed", "none"),
    ),
    *_breaks("or sequential (the default), bic or lwz", 5),
    Option(
        "--cov-type",
        "fit",
        "nonrobust (the default), HC0 to HC3, or HAC for autocorrelated errors",
        metavar="TYPE",
    ),
    Option("--hac-lags", "cov.maxlags", "by default chosen from the data", **_COUNT),
    Option(
        "--hac-kernel",
        "cov.kernel",
        "with --hac-lags (bartlett)",
        **_one_of("bartlett", "uniform"),
    ),
    Option(
        "--hac-correction",
        "cov.use_correction",
        "with --hac-lags, correct for degrees of freedom",
        **_sets(True),
    ),
    Option("--no-prewhiten", "cov.prewhiten", "for the automatic HAC", **_sets(False)),
    Option(
        "--set-method",
        "set.method",
        "also report the dates' confidence sets by this method",
        **_one_of("bai", "elliott_muller"),
    ),
    Option(
        "--plot-panel",
        "plot.which",
        "one panel of the figure alone",
        **_one_of("fit", "wald", "criteria"),
    ),
    _PVALUE,
    *_SIMULATION,
]
_RANK = [
    Option("--trend", "model", "its shape (kinked)", **_one_of("kinked", "curved")),
    *_breaks("up to 3 and by default 1; or unknown", 3),
    Option("--grid", "model", "candidate dates, as fractions", **_list(_number, "X")),
    Option("--lags", "model", "lagged differences; by default --ic chooses", **_COUNT),
    Option("--max-lags", "model", "the most that it may choose", **_COUNT),
    Option("--ic", "model", "the criterion (bic)", **_one_of("bic", "aic", "hqic")),
    Option("--seasons", "model", "periods in a year, for seasonal dummies", **_COUNT),
    Option("--impulse", "model", "dummy out each new regime's start", **_sets(True)),
    Option("--form", "fit", "of the statistic (lr)", **_one_of("lr", "wald", "lm")),
]
_DATING = Option(
    "--dating",
    "fit",
    "test at the hybrid dates (the default, if possible) or take the supremum",
    **_one_of("hybrid", "sup"),
)
_END_OF_SAMPLE = [
    Option("--window", "model", "the last rows, where the shift may start", **_COUNT),
    Option("--start", "model", "or the first date of that window", metavar="DATE"),
    Option(
        "--set-method",
        "set.method",
        "also report the date's confidence set by this method",
        **_one_of("subsampling", "asymptotic", "bootstrap"),
    ),
    Option("--block", "set", "the bootstrap's block length", **_COUNT),
    Option("--n-sim", "set", "the bootstrap's draws", **_COUNT),
    Option("--seed", "set.rng", "the bootstrap's seed", **_COUNT),
    Option("--plot-history", "plot.history", "stable rows in the figure", **_COUNT),
    *_WORK,
]
_GUMBEL = [
    Option(
        "--tail",
        "model",
        "whether the data are maxima or minima (required)",
        **_one_of("max", "min"),
    ),
    Option(
        "--moments",
        "fit",
        "of the order statistics (approx)",
        **_one_of("approx", "exact"),
    ),
    Option(
        "--return-periods",
        "own",
        "also report the levels passed once in so many observations",
        **_list(_number, "X"),
    ),
    Option(
        "--plot-panel",
        "plot.kind",
        "one panel of the figure alone",
        **_one_of("all", "probability", "stabilized", "return_level"),
    ),
    *_SIMULATION,
]


@dataclass(frozen=True)
class Command:
    model: str
    question: str
    options: Sequence[Option]
    examples: Sequence[str]
    several_series: bool = False


COMMANDS = {
    "trend": Command(
        "BrokenTrend",
        "did the trend break, and when? (with or without a unit root)",
        _TREND,
        [
            "--example nile",
            "--example macrodata --column realgdp --log --plot gdp.png",
            "--example macrodata --all-columns --adjust holm",
        ],
    ),
    "regression": Command(
        "BaiPerron",
        "how often did a mean or a regression change, and when?",
        _REGRESSION,
        [
            "--example macrodata --column realint --cov-type HAC",
            "--example macrodata --formula 'tbilrate ~ infl' -o r.tex",
        ],
    ),
    "unit-root": Command(
        "BreakUnitRoot",
        "is there a unit root, once the trend may break?",
        [*_RANK, _DATING, *_SIMULATION],
        [
            "--example macrodata --column realgdp --log",
            "--example nile --break-dates 1898 --format json",
        ],
    ),
    "cointegration": Command(
        "BreakCointegration",
        "how many cointegrating relations are there, once trends may break?",
        [*_RANK, *_SIMULATION],
        ["--example danish_data -c lrm,ibo --break-dates 1982Q4"],
        several_series=True,
    ),
    "end-of-sample": Command(
        "EndOfSampleShift",
        "did the mean shift in the last few observations?",
        _END_OF_SAMPLE,
        ["--example macrodata -c infl --from 1992 --window 6"],
    ),
    "gumbel": Command(
        "GumbelGLS",
        "do these extremes follow a Gumbel law, and how rare is a level?",
        _GUMBEL,
        ["--example elnino_maxima --tail max --return-periods 25,200"],
    ),
}

"""The flags of every subcommand: the data, the output, and reading a file."""

from sm_breaks._registry.flags import COUNT, NAMES, REAL, Option, one_of, switch

EXAMPLES = (
    "nile",
    "macrodata",
    "danish_data",
    "interest_inflation",
    "elec_equip",
    "sunspots",
    "elnino_maxima",
    "grunfeld",
)
FORMATS = ("text", "json", "csv", "html", "latex")


DATA = [
    Option(
        "--example",
        "own",
        f"in place of FILE, data bundled with statsmodels: {', '.join(EXAMPLES)}",
        metavar="NAME",
        **one_of(*EXAMPLES),
    ),
    Option(
        "-c --column",
        "own",
        "the series, in any letter case; not needed if there is only one",
        **NAMES,
    ),
    Option("--log", "own", "take the series' natural logarithm", **switch(True)),
    Option("--from", "own", "the first date to use, such as 1984Q1", metavar="DATE"),
    Option("--to", "own", "the last date to use", metavar="DATE"),
    Option(
        "--missing",
        "model",
        "refuse missing values inside the sample (the default, but for daily "
        "data) or drop their rows; those at the ends are always trimmed",
        **one_of("raise", "drop"),
    ),
]
MANY = [
    Option("--all-columns", "own", "fit each column; a row for each", **switch(True)),
    Option(
        "--by",
        "read",
        "a long file's column of units: fit each unit; may be repeated",
        **NAMES,
    ),
    Option(
        "--adjust",
        "own",
        "with --all-columns or --by, adjust the p-values for multiple testing: "
        "holm, fdr_bh, or another method of statsmodels' multipletests",
        metavar="METHOD",
    ),
]
READING = [
    Option(
        "--date",
        "read",
        "the column of dates; repeat it for a year, its quarter or month, and a day",
        **NAMES,
    ),
    Option("--no-date", "read.date", "number the rows from 1", **switch(False)),
    Option("--date-format", "read", "such as %d/%m/%Y; or excel, unix", metavar="F"),
    Option("--dayfirst", "read", "01/02/2020 is 1 February", **switch(True)),
    Option("--monthfirst", "read.dayfirst", "01/02/2020 is 2 January", **switch(False)),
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
    Option("--header", "read", "the line of the column names, from 1", **COUNT),
    Option("--no-header", "read.header", "there are no column names", **switch(False)),
    Option(
        "--na-value",
        "read.na_values",
        "a further cell that means missing, such as -999; may be repeated",
        action="append",
        metavar="TEXT",
    ),
    Option(
        "--zero-value",
        "read.zero_values",
        "a cell that means zero, as in --zero-value=-; may be repeated",
        action="append",
        metavar="TEXT",
    ),
    Option(
        "--unstack",
        "read",
        "a stacked panel's column of units; may be repeated",
        **NAMES,
    ),
    Option("--max-megabytes", "read", "the largest file to read (100)", **REAL),
]
OUTPUT = [
    Option(
        "--alpha",
        "own",
        "the level of the tests; sets and intervals cover 1 - alpha (0.05)",
        **REAL,
    ),
    Option(
        "-f --format",
        "own",
        "by default what the name of --output suggests, or else text",
        **one_of(*FORMATS),
    ),
    Option(
        "--style",
        "own",
        "paper: one table for a journal, in LaTeX or HTML",
        **one_of("paper"),
    ),
    Option("-o --output", "own", "write the report to this file", metavar="FILE"),
    Option("--plot", "own", "save the figure: .png, .pdf, .svg, ...", metavar="FILE"),
    Option("-q --quiet", "own", "no notes or progress bars", **switch(True)),
]

"""From the command line to a request, with the standard library alone."""

import argparse
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

from sm_breaks import __version__
from sm_breaks._registry import Command, ModelRecord, models
from sm_breaks._registry.flags import Option
from sm_breaks.cli import options
from sm_breaks.cli.messages import PROGRAM

COMMANDS = {record.command.name: record for record in models().values()}
_OVERVIEW = f"""\
examples:
  {PROGRAM} trend --example nile
  {PROGRAM} trend gdp.csv --column gdp --log --plot gdp.png --output gdp.tex
  {PROGRAM} regression rates.xlsx --formula 'rate ~ inflation' --format json
  {PROGRAM} trend --help

A break date is the last observation of the old regime.
"""
_EVERY_COLUMN = Option(
    "-c --column",
    "own",
    "the series, repeated or joined by commas; by default every column",
    action="append",
    metavar="NAME",
)
_OF_ONE_FIT = "--plot --plot-panel --plot-history --return-periods --set-method --block"
_CONFLICTS = [
    ("--formula", "--column --exog --log --constant --all-columns --by"),
    ("--all-columns", f"--column {_OF_ONE_FIT}"),
    ("--style", "--set-method --return-periods"),
    ("--by", f"--unstack --no-date {_OF_ONE_FIT}"),
]


@dataclass(frozen=True)
class Request:
    """What was asked for. ``given`` holds the keywords by where they go."""

    model: str
    command: Command
    file: str | None
    given: dict[str, dict[str, Any]]
    flags: dict[str, str]  # the flag for each of the model's keywords

    def option(self, name: str, default: Any = None) -> Any:
        return self.given["own"].get(name, default)

    @property
    def is_batch(self) -> bool:
        is_long = "by" in self.given["read"] and not self.command.runner
        return is_long or bool(self.option("all_columns"))


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}. See '{self.prog} --help'.")


def _groups(command: Command) -> dict[str, Sequence[Option]]:
    # A command with a runner of its own has no batch.
    data = [*options.DATA, *([] if command.runner else options.MANY)]
    if command.several_series:
        data = [_EVERY_COLUMN if o.keyword == "column" else o for o in options.DATA]
    return {
        "data": data,
        "model (defaults in brackets)": command.options,
        "output": options.OUTPUT,
        "reading the file (worked out from the file where possible)": options.READING,
    }


def _add_command(subparsers: Any, name: str, record: ModelRecord) -> None:
    command = record.command
    examples = "".join(f"\n  {PROGRAM} {name} {line}" for line in command.examples)
    parser = subparsers.add_parser(
        name,
        prog=f"{PROGRAM} {name}",
        usage="%(prog)s (FILE | --example NAME) [options]",
        help=command.question,
        description=f"{record.name}: {command.question}\n\nexamples:{examples}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,  # an abbreviation would break when a flag is added
    )
    parser.add_argument(
        "file",
        nargs="?",
        default=None,
        metavar="FILE",
        help="a CSV, TSV, .xlsx or Stata file, or - for standard input",
    )
    for title, members in _groups(command).items():
        group, rivals = parser.add_argument_group(title), {}
        for option in members:  # such as --dayfirst and --monthfirst
            target = option.settings["dest"]
            if target not in rivals:
                rivals[target] = group.add_mutually_exclusive_group()
            rivals[target].add_argument(*option.flags, **option.settings)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog=PROGRAM,
        description="Test for structural breaks, date them, and write the report.",
        epilog=_OVERVIEW,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument(
        "--version", action="version", version=f"{PROGRAM} {__version__}"
    )
    subparsers = parser.add_subparsers(
        dest="command", title="commands", metavar="COMMAND"
    )
    for name, record in COMMANDS.items():
        _add_command(subparsers, name, record)
    return parser


def _check_together(request: Request, used: set[str]) -> None:
    if (request.file is None) == ("--example" not in used):
        raise ValueError(
            "Give either a FILE (- for standard input) or --example, such as "
            "--example nile."
        )
    if request.given["read"] and request.file is None:
        raise ValueError("The options for reading a file do not apply to --example.")
    for flag, others in _CONFLICTS:
        clashing = sorted(used.intersection(others.split()))
        if flag in used and clashing:
            raise ValueError(f"{flag} does not go with {clashing[0]}. Leave one out.")
    if "--adjust" in used and not request.is_batch:
        raise ValueError(
            "--adjust is for many tests, so it needs --all-columns or --by."
        )
    if request.given["plot"] and not used & {"--plot", "--output", "--format"}:
        raise ValueError("The figure's options need --plot FILE, or an HTML report.")
    if (
        request.given["cov"]
        and request.given["fit"].get("cov_type", "HAC").upper() != "HAC"
    ):
        raise ValueError("The HAC estimator's options need --cov-type HAC.")
    drawn = request.given["set"].keys() - {"method"}
    if drawn and request.given["set"].get("method") != "bootstrap":
        raise ValueError("--block, --n-sim and --seed need --set-method bootstrap.")


def parse(argv: Sequence[str]) -> Request:
    arguments, unknown = build_parser().parse_known_args(argv)
    values = vars(arguments)
    name = values.pop("command")
    if name is None:
        raise ValueError(
            f"Name a command: {', '.join(COMMANDS)}. See '{PROGRAM} --help'."
        )
    record = COMMANDS[name]
    every = [option for group in _groups(record.command).values() for option in group]
    if unknown:
        _refuse_unknown(unknown[0], name, every)
    file = values.pop("file")
    given: dict[str, dict[str, Any]] = defaultdict(dict)
    for target, value in values.items():
        where, _, keyword = target.partition(".")
        given[where][keyword] = value
    flags = {o.keyword: o.flags[-1] for o in every if o.where != "read"}
    request = Request(record.name, record.command, file, given, flags)
    _check_together(
        request, {o.flags[-1] for o in every if o.settings["dest"] in values}
    )
    return request


def _refuse_unknown(argument: str, name: str, every: Sequence[Option]) -> NoReturn:
    from difflib import get_close_matches

    if not argument.startswith("-"):
        raise ValueError(
            f"{argument!r} is one argument too many. Join several values with commas, "
            "and put quotes around a name with spaces."
        )
    flag = argument.partition("=")[0]
    near = get_close_matches(flag, [option.flags[-1] for option in every], 1, 0.7)
    hint = f" Did you mean {near[0]}?" if near else ""
    raise ValueError(
        f"{name} has no option {flag}.{hint} See '{PROGRAM} {name} --help'."
    )

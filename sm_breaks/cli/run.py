"""One run of the command: check the destinations, read, fit, and write."""

import os
import sys
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from sm_breaks import _checks
from sm_breaks._files import whole_file
from sm_breaks._progress import no_progress
from sm_breaks.cli import fitting, output, selection
from sm_breaks.cli.messages import say, with_flags
from sm_breaks.cli.parser import Request
from sm_breaks.data.files.names import column_of, is_named_in, notes_on

_FORMAT_OF_SUFFIX = {
    ".json": "json",
    ".csv": "csv",
    ".html": "html",
    ".htm": "html",
    ".tex": "latex",
}
_NOT_TEXT = (".pdf", ".png", ".svg", ".xlsx", ".xls", ".docx")


def _destinations(request: Request) -> dict[str, Path]:
    """The files to write, refused now and not after a long fit."""
    paths: dict[str, Path] = {}
    taken = [Path(request.file).expanduser()] if request.file else []
    for flag in ("output", "plot"):
        name = request.option(flag)
        if name is None or (flag, name) == ("output", "-"):
            continue
        path = paths[flag] = Path(name).expanduser()
        if path.is_dir() or not path.parent.is_dir():
            raise ValueError(f"--{flag} {name!r} is not a file in an existing folder.")
        if path.resolve() in map(Path.resolve, taken):
            raise ValueError(
                f"--{flag} {name!r} would overwrite the data or the report. Give "
                "another name."
            )
        taken.append(path)
    if "output" in paths and paths["output"].suffix.lower() in _NOT_TEXT:
        raise ValueError(
            "--output writes .txt, .json, .csv, .html or .tex; a figure is saved with "
            "--plot."
        )
    if "plot" in paths:
        _check_picture(paths["plot"], output.picture_kinds())
    return paths


def _check_picture(path: Path, kinds: Collection[str]) -> None:
    if path.suffix.lower()[1:] not in kinds:
        raise ValueError(
            f"--plot {str(path)!r} must end in one of .{', .'.join(sorted(kinds))}."
        )


def _save(path: Path, content: bytes) -> None:
    try:
        if path.exists() and not path.is_file():  # a device or a pipe is not replaced
            path.write_bytes(content)
            return
        with whole_file(path) as file:
            file.write(content)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ValueError(f"Cannot write {str(path)!r}: {error.strerror}.") from error


def _print(text: str, form: str) -> None:
    if not hasattr(sys.stdout, "buffer"):
        sys.stdout.write(text)
        return
    # Text is for the terminal; the other formats are files, and so UTF-8.
    encoding = sys.stdout.encoding if form == "text" else "utf-8"
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode(encoding, "backslashreplace"))
    sys.stdout.buffer.flush()


@contextmanager
def _work_limit(limit: float | None) -> Iterator[None]:
    before = os.environ.get(_checks.WORK_SETTING)
    if limit is not None:
        if not limit > 0:
            raise ValueError(f"--max-work must be above 0, as 1e13 is; got {limit}.")
        os.environ[_checks.WORK_SETTING] = str(limit)
    try:
        yield
    finally:
        os.environ.pop(_checks.WORK_SETTING, None)
        if before is not None:
            os.environ[_checks.WORK_SETTING] = before


@contextmanager
def _explained(read: Sequence[str], unread: Mapping[str, str]) -> Iterator[None]:
    """Add to a refusal what the reader knows of its column, as no note will follow."""
    try:
        yield
    except ValueError as error:
        message = str(error)
        causes = [why for name, why in unread.items() if is_named_in(message, name)]
        if "has a missing value" in message:
            causes += [
                note
                for note in read
                if "zero_values=" in note and is_named_in(message, column_of(note))
            ]
        if not causes:
            raise
        raise ValueError(f"{message} {causes[0]}") from error


def _report(
    request: Request, form: str, plot: Path | None, notes: list[str]
) -> tuple[str, int]:
    """The text to write, and the exit status."""
    frame, read, unread = selection.load(request)
    runner = import_module(f"sm_breaks.cli.{request.command.runner or 'fitting'}")
    with _explained(read, unread):
        if request.is_batch:
            notes += read
            table = fitting.fit_each(request, frame, notes)
            return output.render_each(request, table, form), 0
        results, used = runner.fit(request, frame, notes)
    notes[:0] = notes_on(read, used)
    figure = None
    if plot is not None or (form == "html" and find_spec("matplotlib")):
        figure = output.draw(request, results)
    elif form == "html":
        _checks.warn("The page has no figure: pip install 'sm_breaks[plot]' for one.")
    text = output.render_one(request, results, form, figure)
    if plot is not None and figure is not None:
        _save(plot, output.picture(figure, plot.suffix.lower()[1:]))
    return text, runner.exit_status(results) if hasattr(runner, "exit_status") else 0


def run(request: Request) -> int:
    _checks.level(request.option("alpha", 0.05))
    paths, quiet = _destinations(request), request.option("quiet")
    suffix = paths["output"].suffix.lower() if "output" in paths else ""
    form = request.option("format", _FORMAT_OF_SUFFIX.get(suffix, "text"))
    if request.option("style") and (request.is_batch or form not in ("latex", "html")):
        raise ValueError("--style is for one fit, with --format latex or html.")
    notes: list[str] = []
    with (
        _work_limit(request.option("max_work")),
        no_progress() if quiet else nullcontext(),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("always", _checks.BreakWarning)
        text, status = _report(request, form, paths.get("plot"), notes)
    text = text.rstrip("\n") + "\n"
    if "output" in paths:
        _save(paths["output"], text.encode("utf-8", "backslashreplace"))
    else:
        _print(text, form)
    # Last, so that a refusal is the only line on standard error.
    for note in () if quiet else notes:
        say("note", note)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        say("warning", with_flags(message, request.flags))
    return status

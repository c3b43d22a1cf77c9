"""The ``sm-breaks`` command. Nothing heavy is imported until the arguments pass."""

import os
import sys
from collections.abc import Sequence

from sm_breaks.cli.messages import say, with_flags
from sm_breaks.cli.parser import parse

__all__ = ["main"]

_BAD_INPUT = 2
# What a shell reports for a program ended by Ctrl-C, and by a closed pipe.
_INTERRUPTED, _BROKEN_PIPE = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status.

    Parameters
    ----------
    argv : list of str, optional
        The arguments after the command's name; by default those of this process.
    """
    try:
        status = _run(sys.argv[1:] if argv is None else argv)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Or Python would complain when it flushes once more at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    return status


def _run(argv: Sequence[str]) -> int:
    flags: dict[str, str] = {}
    try:
        request = parse(argv)
        flags = request.flags
        from sm_breaks.cli.run import run

        return run(request)
    except SystemExit as stop:  # argparse has printed the help or the version
        return int(stop.code or 0)
    except BrokenPipeError:
        raise
    except (ValueError, OSError, ImportError) as error:
        say("error", with_flags(str(error), flags))
        return _BAD_INPUT
    except MemoryError:
        say("error", "Out of memory. Use a shorter sample, or fewer breaks or draws.")
        return _BAD_INPUT

"""A process whose standard error is a terminal, since only there does a bar show."""

import os
import select
import signal
import subprocess
from contextlib import suppress

import pytest

_PATIENCE = 120


def _read(terminal, until=None):
    shown = b""
    with suppress(OSError):  # Linux's way to say that the process has ended
        while select.select([terminal], [], [], _PATIENCE)[0]:
            part = os.read(terminal, 4096)
            shown += part
            if not part or (until and until in shown):
                break
    return shown


def interrupted(command, **options):
    """Press Ctrl-C once a bar has appeared. Returns the status, and all it showed."""
    termios = pytest.importorskip("termios")
    import fcntl

    ours, theirs = os.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, bytes([24, 0, 80, 0, 0, 0, 0, 0]))
    with subprocess.Popen(
        command,
        stderr=theirs,
        # A test run in the background would hand down "ignore Ctrl-C".
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **options,
    ) as process:
        os.close(theirs)
        try:
            shown = _read(ours, until=b"%|")
            process.send_signal(signal.SIGINT)
            shown += _read(ours)
            return process.wait(_PATIENCE), shown
        finally:
            process.kill()
            os.close(ours)

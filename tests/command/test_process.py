"""The command as a process: its imports, its pipes and Ctrl-C."""

import os
import subprocess
import sys

import pytest

import sm_breaks
from tests.terminal import interrupted

pytestmark = pytest.mark.slow
COMMAND = [sys.executable, "-m", "sm_breaks"]
POSIX = pytest.mark.skipif(os.name != "posix", reason="needs signals and pipes")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--help", "examples:"),
        ("regression --help", "examples:"),
        ("--version", sm_breaks.__version__),
    ],
)
def test_help_and_version_import_nothing_heavy(arguments, words):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert words in done.stdout
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & {"statsmodels", "pandas", "numpy"}


@POSIX
def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    command = [*COMMAND, "trend", "--example", "nile"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@POSIX
def test_long_work_shows_progress_and_stops_on_ctrl_c(tmp_path):
    arguments = "gumbel --example nile --tail max --n-sim 2000000 -o report.txt"
    status, shown = interrupted([*COMMAND, *arguments.split()], cwd=tmp_path)
    assert status == 130
    assert b"%|" in shown
    assert b"Traceback" not in shown
    assert list(tmp_path.iterdir()) == []

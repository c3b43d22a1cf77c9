"""``sm-breaks monitor`` on a growing file."""

import json
import os
from pathlib import Path

import pytest
import stability_twins as twins

import sm_breaks
from sm_breaks.cli import main


@pytest.fixture
def job(tmp_path, monkeypatch, capsys):
    """Writes the first rows of a file whose y steps up after 2007Q2, and runs on it."""
    monkeypatch.chdir(tmp_path)
    y, x = twins.regression(1)
    y[70:] += 4
    data = x[["x", "z"]].assign(y=y + 20).rename_axis("date")

    def run(rows, *flags):
        data[:rows].to_csv("data.csv")
        line = ["monitor", "data.csv", "--state", "state", "--n-sim", "499", *flags]
        status = main([*line, "--format", "json"])
        out, err = capsys.readouterr()
        return status, json.loads(out) if out else None, err

    run.data = data
    return run


@pytest.mark.parametrize(
    "flags",
    [
        ["-c", "y"],
        ["-c", "y", "--exog", "x", "--log"],
        ["--formula", "log(y) ~ log(x + 9)"],
    ],
)
def test_a_growing_file_ends_in_an_alarm(job, flags):
    assert job(50, *flags)[0] == 0
    status, found, err = job(65, *flags)
    assert (status, found["nobs"], found["alarm"], err) == (0, 65, None, "")
    status, found, _ = job(110)
    assert (status, found["break_dates"]) == (3, ["2007Q2"])
    assert job(120)[1]["alarm"] == found["alarm"] == str(sm_breaks.load("state").alarm)


def test_a_revision_is_reported(job):
    job(60, "-c", "y", "--history-end", "2002Q2")
    job.data.loc["2003Q1", "y"] = 99
    status, found, err = job(61, "--history-end", "2002Q2")
    assert (status, found["history_end"]) == (0, "2002Q2")
    assert "2003Q1 has been revised" in err


@pytest.mark.parametrize(
    "flags",
    [
        "-c x",
        "--horizon 4",
        "--alpha 0.01",
        "--log",
        "--history-end 2000Q1",
        "-o state",
    ],
)
def test_other_settings_do_not_touch_the_state(job, flags):
    job(50, "-c", "y")
    before = Path("state").read_bytes()
    status, _, err = job(60, *flags.split())
    assert status == 2 and "--state" in err
    assert Path("state").read_bytes() == before


def test_a_file_that_is_no_state_is_left_alone(job):
    Path("state").write_text("date,y\n")
    status, _, err = job(50, "-c", "y")
    assert status == 2 and "not a monitor's state" in err
    assert Path("state").read_text() == "date,y\n"


def test_rows_up_to_the_horizon_are_watched(job):
    job(50, "-c", "y", "--horizon", "1.2")
    for _ in range(2):
        status, _, err = job(65)
        assert status == 2 and "from 2005Q1 on are past the horizon" in err
    assert sm_breaks.load("state").nobs == 60
    os.remove("state")
    status, found, err = job(
        120, "-c", "y", "--horizon", "2", "--history-end", "2002Q2"
    )
    assert (status, found["nobs"]) == (3, 100) and "past the horizon" in err


def test_a_crash_in_mid_write_leaves_the_old_state(job, monkeypatch):
    job(50, "-c", "y")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full_disk)
        assert job(60)[0] == 2
    assert sm_breaks.load("state").nobs == 50
    assert sorted(os.listdir()) == ["data.csv", "state"]
    assert job(60)[1]["nobs"] == 60

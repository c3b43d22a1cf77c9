"""Long files, spoiled columns and logarithms in the command."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest

from sm_breaks import BrokenTrend, fit_many
from sm_breaks.cli import main
from sm_breaks.cli.examples import load_example

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
rng, t = np.random.default_rng(0), np.arange(100) % 50
LONG = pd.DataFrame(
    {
        "firm": np.repeat(["a, b", "c"], 50),
        "year": 1950 + t,
        "y": 20 + rng.normal(size=100) + 6 * (t >= 30),
        "x": rng.normal(size=100),
    }
)[3:]
ONE = LONG[-50:].drop(columns="firm")


@pytest.fixture
def run(capsys, tmp_path):
    def run(frame, flags, status=0):
        frame.to_csv(tmp_path / "a.csv", index=False)
        found = main(["trend", str(tmp_path / "a.csv"), *shlex.split(flags), "-fjson"])
        printed = capsys.readouterr()
        assert found == status, printed.err
        return printed.err if status else json.loads(printed.out)

    return run


def test_by_fits_each_unit_of_a_long_file(run):
    assert "--unstack" in run(LONG, "-c y", 2)
    rows = pd.DataFrame(run(LONG, "--by firm -c y --exog x --adjust holm")["results"])
    table = fit_many(LONG, by="firm", exog="x")
    assert rows.series.tolist() == ["a, b", "c"]
    np.testing.assert_allclose(rows.statistic, table.statistic)
    assert rows.conclusion.tolist() == table.conclusion.tolist()
    assert rows.test.tolist() == table.test.tolist()
    assert run(LONG, "--by firm")["results"][3]["series"] == "c, x"


def test_logarithms_keep_their_name_in_a_batch(run):
    y, x = run(ONE, "--all-columns --log")["results"]
    assert y["series"] == "y" and "--log needs positive values" in x["error"]
    assert y["conclusion"] == run(ONE, "-c y --log")["conclusion"]
    assert run(ONE, "-c y --log")["series"] == ["log(y)"]
    rows = run(LONG, "--by firm --log --missing drop")["results"]
    assert "'log(x)' has an infinite value" in rows[1]["error"]


def test_an_odd_cell_matters_only_if_its_column_may_be_meant(run):
    frame = ONE.assign(x=ONE.x.astype(object).where(ONE.year != 1999, "tbc"))
    assert run(frame, "-c y")["nobs"] == 50
    for flags in ("", "-c X", "-c y --exog x", "--formula 'y ~ x'"):
        assert "'tbc' at line 51" in run(frame, flags, 2)
    assert run(frame, "-c x --na-value tbc")["nobs"] == 49


def test_a_refusal_of_missing_values_says_that_a_dash_may_be_zero(run):
    frame = ONE.assign(x=ONE.x.astype(object).where(ONE.year != 1970, "-"))
    assert "--zero-value=-" in run(frame, "-c x", 2)
    assert run(frame, "-c x --zero-value=-")["nobs"] == 50


def test_a_long_name_that_is_listed_is_accepted(run):
    name = "Widgets held by households, as a share of their output " * 2 + "(A.B)"
    frame = ONE.rename(columns={"y": name})
    assert repr(name) in run(frame, "", 2)
    assert run(frame, f"-c '{name}'")["series"] == [name]


def test_the_paper_style_is_the_librarys(capsys):
    line = ["trend", "--example", "nile", "--style", "paper"]
    assert main(line) == 2 and "--format latex" in capsys.readouterr().err
    assert main([*line, "--format", "latex"]) == 0
    summary = BrokenTrend(load_example("nile")).fit().summary()
    assert capsys.readouterr().out.strip() == summary.as_latex(style="paper").strip()

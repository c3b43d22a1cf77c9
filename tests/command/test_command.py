"""The command gives what the library gives, or status 2 and one line."""

import csv
import inspect
import io
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sm_breaks
from sm_breaks.cli import main, options
from sm_breaks.cli.examples import load_example
from sm_breaks.cli.messages import with_flags
from sm_breaks.cli.parser import COMMANDS

MANUAL = Path(__file__).parents[2] / "docs" / "command.md"
ODD_NAMES = ["<b>x</b>", "50% a_b & c", "=1+1", "__import__('os').abort()"]


@pytest.fixture(autouse=True)
def frame(tmp_path, monkeypatch):
    """The data, saved as data.csv in the working folder; y breaks after 2005Q2."""
    monkeypatch.chdir(tmp_path)
    rng, t = np.random.default_rng(0), np.arange(120)
    e, x, z = rng.normal(size=(3, 120))
    index = pd.period_range("1990Q1", periods=120, freq="Q", name="date")
    frame = pd.DataFrame({"y": 20 + e + 8.0 * (t >= 62), "x": x, "z": z}, index)
    frame.to_csv("data.csv")
    return frame


@pytest.fixture
def run(capsys):
    def run(line, status=0):
        found = main(shlex.split(line))
        printed = capsys.readouterr()
        assert found == status, printed.err
        return printed

    return run


@pytest.fixture
def report(run):
    return lambda line: json.loads(run(f"{line} --format json").out)


CASES = {
    "trend data.csv -c Y --kind level --exog x --trim 0.1 --method levels": lambda f: (
        sm_breaks.BrokenTrend(f.y, f[["x"]], kind="level", trim=0.1).fit(
            method="levels"
        )
    ),
    "trend data.csv -c y --n-breaks sequential --no-overrule --no-date-set": lambda f: (
        sm_breaks.BrokenTrend(f.y, n_breaks="sequential").fit(
            overrule=False, date_set=False
        )
    ),
    "trend data.csv -c y --break-dates 2005-05-15,1995Q1": lambda f: (
        sm_breaks.BrokenTrend(f.y, break_dates=["2005-05-15", "1995Q1"]).fit()
    ),
    "trend data.csv -c y --log --from 1995 --to 2015": lambda f: sm_breaks.BrokenTrend(
        np.log(f.y["1995":"2015"]).rename("log(y)")
    ).fit(),
    "mdf-gls data.csv -c y --starts 2005Q3 --n-sim 99": lambda f: sm_breaks.MDFGLS(
        f.y, starts=["2005Q3"]
    ).fit(n_sim=99),
    "regression data.csv -c y": lambda f: sm_breaks.BaiPerron(f.y).fit(),
    "regression data.csv --exog x --fixed z --breakpoints 62 --hac-lags 2": lambda f: (
        sm_breaks.BaiPerron(
            f.y, f.assign(const=1.0)[["const", "x"]], exog_fixed=f.z, breakpoints=[62]
        ).fit(cov_type="HAC", cov_kwds={"maxlags": 2})
    ),
    "regression data.csv --formula 'y ~ x' --fixed z --n-breaks bic": lambda f: (
        sm_breaks.BaiPerron.from_formula("y ~ x", f, fixed="z", n_breaks="bic").fit()
    ),
    "unit-root data.csv -c y --breakpoints 62 --lags 1 --n-sim 99 --seed 3": lambda f: (
        sm_breaks.BreakUnitRoot(f.y, breakpoints=[62], lags=1).fit(n_sim=99, rng=3)
    ),
    "cointegration data.csv -c y,x --breakpoints 62 --impulse --n-sim 99": lambda f: (
        sm_breaks.BreakCointegration(f[["y", "x"]], breakpoints=[62], impulse=True).fit(
            n_sim=99
        )
    ),
    "end-of-sample data.csv -c y --to 2006Q1 --start 2004Q4": lambda f: (
        sm_breaks.EndOfSampleShift(f.y[:"2006Q1"], start="2004Q4").fit()
    ),
    "gumbel data.csv -c x --tail min --n-sim 99": lambda f: sm_breaks.GumbelGLS(
        f.x, tail="min"
    ).fit(n_sim=99),
}


@pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
@pytest.mark.parametrize("line", CASES)
def test_the_command_agrees_with_the_library(line, frame, run, report):
    results = CASES[line](frame)
    assert report(line) == results.to_dict()
    assert run(line).out == f"{results.summary().as_text()}\n"


@pytest.mark.parametrize("name", COMMANDS)
def test_every_keyword_of_a_model_has_a_flag(name):
    command = COMMANDS[name].command
    every = [*command.options, *options.DATA, *options.OUTPUT]
    offered = {option.keyword for option in every} | {"exog_fixed", "cov_kwds"}
    offered |= {"entity", "time"}  # --entity and --time go to the reader
    offered |= {"ic"} if name == "kpss" else set()  # it has no lag rule to choose
    model = getattr(sm_breaks, COMMANDS[name].name)
    results = getattr(sm_breaks, f"{COMMANDS[name].name}Results")
    wanted = {
        parameter.name
        for function in (model, model.fit, getattr(results, "conf_set", model))
        for parameter in inspect.signature(function).parameters.values()
        if parameter.kind is parameter.KEYWORD_ONLY
    }
    assert wanted - offered == set()


def test_every_keyword_of_the_reader_has_a_flag_and_every_flag_is_documented():
    keywords = set(inspect.signature(sm_breaks.read_data).parameters) - {"path"}
    assert keywords == {"by", *(option.keyword for option in options.READING)}
    pages = MANUAL.read_text("utf-8") + MANUAL.with_name("files.md").read_text("utf-8")
    every = [*options.DATA, *options.MANY, *options.READING, *options.OUTPUT]
    every += [o for record in COMMANDS.values() for o in record.command.options]
    assert {o.flags[-1] for o in every} <= set(re.findall(r"--[a-z-]+", pages))


def test_a_messy_file_on_standard_input_gives_the_clean_result(frame, run, monkeypatch):
    rows = [
        f"{period.end_time:%d.%m.%Y};{str(value).replace('.', ',')}"
        for period, value in frame.y[::-1].items()
    ]
    rows[57] += " b"
    text = "\r\n".join(["Übersicht", "", "Datum;y", "31.03.2020;.", *rows, "Quelle: X"])
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16")))
    )
    messy = run("trend -")
    assert messy.out == run("trend data.csv -c y").out
    for words in ("break in the series (b) at 2005Q3", "newest first", "trimmed"):
        assert words in messy.err


def test_notes_are_on_the_columns_used_and_warnings_outlast_quiet(frame, run):
    frame.assign(x=frame.x.astype(str) + " b").to_csv("data.csv")
    assert run("trend data.csv -c y").err == ""
    assert "sm-breaks: note: Column 'x'" in run("trend data.csv --exog x -c y").err
    lines = run("trend data.csv --exog x -c y --to 2007Q4 --quiet").err.splitlines()
    assert {line.split(": ")[1] for line in lines} == {"warning"}


def test_missing_values(frame, run, report):
    frame.loc["2000Q1", "y"] = np.nan
    frame.to_csv("data.csv")
    assert re.search("2000Q1.*--missing drop", run("regression data.csv -c y", 2).err)
    assert report("regression data.csv -c y --missing drop")["break_dates"] == [
        "2005Q2"
    ]
    frame.index = pd.bdate_range("2020-01-01", periods=120)
    frame.to_csv("data.csv")
    assert report("trend data.csv -c y")["break_dates"] == [str(frame.index[61].date())]


def test_a_formula_takes_names_in_any_case(report):
    found = report("trend data.csv --formula 'log(Y) ~ X'")
    assert (
        found["params"]["X"]
        == report("trend data.csv -c y --log --exog x")["params"]["x"]
    )


def test_the_constant_can_be_held_or_left_out(report):
    line = "regression data.csv -c y --exog x --breakpoints 62 --constant"
    assert set(report(f"{line} fixed")["params"]) == {"const", "x_1", "x_2"}
    assert set(report(f"{line} none")["params"]) == {"x_1", "x_2"}


def test_further_sets_and_return_levels(run, report):
    assert report("trend data.csv -c y --alpha 0.2")["conf_set"][0]["alpha"] == 0.2
    line = "regression data.csv -c y --set-method elliott_muller"
    assert report(line)["conf_set"][0]["method"] == "elliott_muller"
    assert "by the method elliott_muller" in run(line).out
    line = "gumbel data.csv -c x --tail max --n-sim 99 --return-periods 25,200"
    level = report(line)["return_levels"][1]
    assert level["period"] == 200
    assert f"{level['return_level']:.4f}" in run(line).out


def test_the_name_of_the_output_chooses_its_format(run):
    for name, start in [("a.json", "{"), ("a.tex", "\\begin"), ("a.html", "<!DOCTYPE")]:
        assert run(f"trend data.csv -c y -o {name}").out == ""
        assert Path(name).read_text("utf-8").startswith(start)
    page = Path("a.html").read_text("utf-8")
    assert re.findall(r'(?:src|href)="(.{15})', page) == ["data:image/png;"]
    run("trend data.csv -c y --plot a.PDF")
    assert Path("a.PDF").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("choice", ["--all-columns", "-c =1+1", "-c '<b>x</b>'"])
def test_names_stay_text(frame, run, choice):
    pd.DataFrame(dict.fromkeys(ODD_NAMES, frame.y)).to_csv("odd.csv")
    assert "<b>" not in run(f"trend odd.csv {choice} -f html").out
    assert not re.search(r"<b>|50%|a_b", run(f"trend odd.csv {choice} -f latex").out)
    rows = csv.reader(io.StringIO(run(f"trend odd.csv {choice} -f csv").out))
    assert not any(cell.startswith("=") for row in rows for cell in row)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(frame, run):
    pd.DataFrame(dict.fromkeys(ODD_NAMES, frame.y)).assign(flat=1).to_csv("odd.csv")
    run("trend odd.csv --all-columns --adjust holm -o many.tex")
    run("regression odd.csv -c '50% a_b & c' --set-method elliott_muller -o one.tex")
    Path("paper.tex").write_text(
        r"\documentclass{article}\begin{document}\input{one}\input{many}\end{document}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper"]
    assert subprocess.run(command, capture_output=True).returncode == 0


def test_all_columns(frame, run, report):
    frame.assign(flat=1.0, late=frame.y["1995":]).to_csv("data.csv")
    line = "trend data.csv --all-columns --log --adjust holm"
    rows = {row["series"]: row for row in report(line)["results"]}
    assert rows["y"]["break_dates"] == rows["late"]["break_dates"] == ["2005Q2"]
    assert (
        rows["y"]["pvalue"]
        == report("trend data.csv -c y --log")["tests"]["exp_wald"]["pvalue"]
    )
    assert rows["y"]["pvalue_adjusted"] > rows["y"]["pvalue"]
    assert "--log needs positive" in rows["x"]["error"]
    assert "constant" in rows["flat"]["error"]
    assert max(map(len, run(line).out.splitlines())) <= 80
    table = pd.read_csv(io.StringIO(run(f"{line} -f csv").out), index_col="series")
    assert table["significant"].to_dict() == {
        k: v["significant"] for k, v in rows.items()
    }


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "Name a command"),
        ("break data.csv", "invalid choice"),
        ("trend", "FILE"),
        ("trend data.csv --example nile", "either"),
        ("trend absent.csv", "Cannot read 'absent.csv'"),
        ("trend data.csv", "--column, or fit each with --all-columns: 'y', 'x', 'z'"),
        ("trend data.csv -c w", "no column 'w'"),
        ("trend data.csv -c y x", "one argument too many"),
        ("trend data.csv -c y --exog y", "both"),
        ("trend data.csv -c y --nbreaks 2", "Did you mean --n-breaks"),
        ("trend data.csv -c y --n-breaks 9", "--n-breaks 9 is too many"),
        ("trend data.csv -c y --kind step", "level"),
        ("trend data.csv -c y --trim wide", "not a number"),
        ("trend data.csv -c y --alpha 5", "between 0 and 1"),
        ("trend data.csv -c y --break-dates 1950", "--break-dates run from"),
        ("trend data.csv -c x --log", "positive"),
        ("trend data.csv -c y --from soon", "1990Q1 to 2019Q4"),
        ("trend data.csv -c y --from 2010 --to 2000", "No date"),
        ("trend data.csv -c y --max-work 10", "--max-work"),
        ("trend data.csv -c y --max-megabytes 0.001", "--max-megabytes"),
        ("trend data.csv -c y --dayfirst --monthfirst", "not allowed with"),
        ("trend data.csv -c y --adjust holm", "--all-columns"),
        ("trend data.csv -c y -o data.csv", "overwrite"),
        ("trend data.csv -c y -o absent/a.txt", "folder"),
        ("trend data.csv -c y -o a.pdf", "--plot"),
        ("trend data.csv -c y --plot a.doc", ".png"),
        ("trend data.csv --formula 'y ~ w'", "'y ~ w' cannot be evaluated"),
        ("trend data.csv --formula 'y ~ x' --log", "does not go with --log"),
        ("trend data.csv --all-columns --plot a.png", "does not go with --plot"),
        ("trend data.csv --all-columns --adjust best", "holm"),
        ("regression data.csv -c y --constant none", "--exog"),
        ("regression data.csv -c y --cov-type HC1 --hac-lags 2", "--cov-type HAC"),
        ("cointegration data.csv -c y,Y", "twice"),
        ("end-of-sample data.csv -c y", "--window"),
        ("end-of-sample data.csv -c y --window 4 --block 3", "bootstrap"),
        ("gumbel data.csv -c y", "--tail max"),
    ],
)
def test_bad_input_gets_status_2_and_one_line(run, line, words):
    printed = run(line, 2)
    assert printed.out == ""
    assert re.fullmatch(f"sm-breaks: error: .*{re.escape(words)}.*\n", printed.err)
    assert os.listdir() == ["data.csv"]
    assert "SM_BREAKS_MAX_WORK" not in os.environ


def test_keywords_become_flags_but_users_names_do_not():
    flags = {"n_breaks": "--n-breaks", "missing": "--missing", "impulse": "--impulse"}
    text = "'n_breaks' is missing: n_breaks=2, missing='drop' or impulse=True."
    expected = "'n_breaks' is missing: --n-breaks 2, --missing drop or --impulse."
    assert with_flags(text, flags) == expected


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        ("nile", "1871", "1970"),
        ("macrodata", "1959Q1", "2009Q3"),
        ("danish_data", "1974Q1", "1987Q3"),
        ("interest_inflation", "1972Q2", "1998Q4"),
        ("elec_equip", "1995-01", "2016-05"),
        ("sunspots", "1700", "2008"),
        ("elnino_maxima", "1950", "2010"),
    ],
)
def test_examples_are_on_unbroken_calendars(name, first, last):
    index = load_example(name).index
    assert index.equals(pd.period_range(pd.Period(first), pd.Period(last)))


@pytest.mark.slow
@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_in_the_help_and_the_manual_run(run, name):
    pattern = re.compile(f"^ *sm-breaks ({name} --example .*)$", re.MULTILINE)
    lines = pattern.findall(run(f"{name} --help").out + MANUAL.read_text("utf-8"))
    assert lines
    for line in dict.fromkeys(lines):
        assert run(line).out or "-o" in line


@pytest.mark.parametrize(
    "line",
    [
        "variance --example macrodata -c infl --lags 4 --n-breaks 1",
        "panel --example grunfeld --formula 'invest ~ value' --n-breaks 1",
    ],
)
def test_the_published_interval_has_a_flag(run, line):
    assert "Dates by the method bai" in run(f"{line} --set-method bai").out

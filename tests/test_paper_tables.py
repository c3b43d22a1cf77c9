"""Tables for a paper: of one result, and of several side by side."""

import pickle
import re
import shutil
import subprocess
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import sm_breaks
from sm_breaks import BaiPerron, Caution, _registry, side_by_side
from sm_breaks.data.dateset import date_set
from sm_breaks.report import tables, wording
from tests.examples import example_data

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
AWKWARD = "<b>50% a_b & c</b>"
DATA = example_data()


@cache
def fitted(model):
    build = _registry.models()[model].example
    return build(getattr(sm_breaks, model), DATA).fit()


@cache
def regression():
    return BaiPerron.from_formula("y ~ 1", DATA, fixed="np.abs(x)").fit()


def rows_of(html):
    """The text of each row's cells, and the notes."""
    for entity, character in {"&minus;": "-", "&times;": "x", "<br>": " "}.items():
        html = html.replace(entity, character)
    rows = ElementTree.fromstring(html).iter("tr")
    *cells, (notes,) = [["".join(cell.itertext()) for cell in row] for row in rows]
    return cells, notes


@pytest.mark.parametrize("model", _registry.models())
def test_every_result_gives_one_table_with_no_python_in_it(model):
    results = fitted(model)
    latex = results.summary().as_latex(style="paper")
    for command in ("begin{table}", "caption{", "label{", "toprule", "bottomrule"):
        assert latex.count("\\" + command) == 1
    rows, notes = rows_of(results.summary().as_html(style="paper"))
    assert not re.search(r"\w=|\w_\w|\(\)|[A-Z][a-z]+[A-Z]", f"{rows} {notes}")
    statistic = tables.number(results.break_test.statistic, 3)
    assert statistic in [row[1].rstrip("*") for row in rows]
    emptied = pickle.loads(pickle.dumps(results))
    emptied.remove_data()
    assert emptied.summary().as_latex(style="paper") == latex


def test_errors_stand_beneath_their_estimates_in_the_right_columns():
    ours, ols = regression(), sm.OLS.from_formula("y ~ np.abs(x)", DATA).fit()
    table = side_by_side(
        {"No break": ols, "Break": ours}, rename={"udmax": "Any break"}
    )
    rows, notes = rows_of(table.as_html())
    labels = [row[0] for row in rows]
    assert rows[:2] == [["", "(1)", "(2)"], ["", "No break", "Break"]]
    at = labels.index("abs(x)")
    errors = [f"({fit.bse['np.abs(x)']:.3f})" for fit in (ols, ours)]
    assert rows[at + 1] == ["", *errors]
    later = ours.params.iloc[1]
    assert ["Constant, regime 2", "", f"{later:.3f}***"] in rows
    assert ["Break after", "", "2005Q2"] in rows and "Any break" in labels
    assert "(2)" in notes and "2005Q2" in str(table)
    assert "*" not in side_by_side([ours], stars=False).as_latex()


def test_figures_have_as_many_digits_on_each_side_of_the_point():
    scaled = DATA.assign(y=DATA["y"] * 100, x=DATA["x"] * 1e4)
    results = BaiPerron.from_formula("y ~ 1", scaled, fixed="x").fit()
    latex = results.summary().as_latex(style="paper", decimals=2)
    cells = re.findall(r"& (.*\d\.\d.*) \\\\", latex)
    shapes = {tuple(len(re.findall(r"\d", s)) for s in c.split(".")) for c in cells}
    assert len(cells) == 8 and len(shapes) == 1


def test_tests_can_be_chosen():
    def labels(**options):
        rows, _ = rows_of(side_by_side([regression()], **options).as_html())
        return {row[0] for row in rows}

    assert "Sup-F(2|1)" in labels(tests="all") - labels()
    assert {"Sup-W", "UDmax"} & labels(tests=["sup_wald"]) == {"Sup-W"}


def test_users_text_stays_text():
    table = side_by_side({AWKWARD: regression()}, caption=AWKWARD)
    assert rows_of(table.as_html())[0][0] == ["", AWKWARD]
    assert "<b>" not in table.as_html()
    assert "%" not in table.as_latex().replace(r"\%", "")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: side_by_side([]), "at least one"),
        (lambda: side_by_side([BaiPerron(DATA["y"])]), "call fit"),
        (lambda: side_by_side([regression()], label="a}b"), "tab:breaks"),
        (lambda: side_by_side([regression()], tests=["chow"]), "'udmax'"),
        (lambda: regression().summary().as_latex(style="aer"), "'paper'"),
        (lambda: regression().summary().as_latex(caption="A"), "style='paper'"),
        (lambda: regression().summary().as_html("paper", title="A"), "caption, label"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("It is seasonal (p = 0.01). Pass seasons=4.", "It is seasonal (p = 0.01)."),
        ("The end has moved: try EndOfSampleShift.", "The end has moved."),
        (
            "The tails are fat (see res.tests), so beware.",
            "The tails are fat, so beware.",
        ),
        ("cov_type='HAC' would help.", "Caution: some doubt."),
    ],
)
def test_a_note_keeps_the_doubt_and_drops_the_python(text, note):
    assert wording.note_of(Caution("some_doubt", text)) == note


def test_a_set_in_many_pieces_prints_as_its_span():
    def text(breakpoints):
        return tables.set_text(date_set(DATA.index, np.array(breakpoints), 0.05, ""))

    assert text([1, 2, 4, 6]) == "1990Q1 to 1990Q2, 1990Q4, 1991Q2"
    assert text([1, 2, 4, 6, 8]) == "1990Q1 to 1991Q4 (5 dates in 4 ranges)"


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_tables_compile(tmp_path):
    parts = [fitted(m).summary().as_latex(style="paper") for m in _registry.models()]
    parts.append(side_by_side({AWKWARD: regression(), "[x]": regression()}).as_latex())
    document = (
        r"\documentclass{article}\usepackage{booktabs}\begin{document}"
        + "\n\\clearpage\n".join(parts)
        + r"\end{document}"
    )
    (tmp_path / "all.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-1500:]


def test_added_seasons_and_spikes_are_counted_and_not_listed():
    months = pd.period_range("2000-01", periods=120, freq="M")
    y = np.random.default_rng(0).normal(size=120) + 5 * (months.month == 12)
    y = pd.Series(y, months)
    fits = [
        sm_breaks.BrokenTrend(y).fit(outliers=["2004-05"]),
        BaiPerron(y, seasons=12, n_breaks=0).fit(),
    ]
    text = side_by_side(fits).as_text()
    assert re.search(r"Seasonal terms +11 +11\n", text)
    assert re.search(r"Outlier dummies +1\n", text)
    assert not re.search(r"[Ss]eason.2|Outlier 1|regime 1", text)


def test_a_table_of_variance_breaks_gives_each_regime_its_volatility():
    y = np.random.default_rng(0).normal(size=200) * np.repeat([1, 3], 100)
    results = sm_breaks.VarianceBreaks(y).fit()
    latex = results.summary().as_latex(style="paper")
    assert f"{results.regimes['std'][2]:.3f}" in latex.split("regime 2")[1]


@pytest.mark.parametrize("name", ["BaiPerron", "BreakUnitRoot", "VarianceBreaks"])
def test_with_lags_the_sample_is_that_of_the_summary(name):
    years = pd.RangeIndex(1901, 2001, name="year")
    y = pd.Series(np.random.default_rng(0).normal(size=100), years)
    res = getattr(sm_breaks, name)(y, lags=1).fit()
    pattern = r"Sample:? +(\d+) to (\d+).*?Observations:? +(\d+)"
    shown = re.search(pattern, str(res.summary()), re.S).groups()
    first, last, count = map(int, shown)
    assert last - first + 1 == count
    res.remove_data()
    assert re.search(pattern, str(side_by_side([res])), re.S).groups() == shown

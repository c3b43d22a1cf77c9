"""Every model's summary, in every format, with names that could break it."""

import csv
import io
import json
import shutil
import subprocess
from functools import cache
from html.parser import HTMLParser

import pytest
from matplotlib import pyplot

from sm_breaks.report.tables import number, rounded
from tests.examples import MODELS, fit

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
NAMES = ["<b>x</b>", "50% a_b & c", "=1+1", "[$\\x^~{ é β 漢", "a very long name " * 9]
fitted = cache(fit)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("model", MODELS)
def test_names_stay_text(model, name):
    results = fitted(model, name)
    summary = results.summary()
    assert max(map(len, summary.as_text().splitlines())) <= 80
    page = Page(summary.as_html())
    assert name.strip() in page.text and "b" not in page.tags
    assert results._repr_html_() == summary.as_html()
    cells = [cell for row in csv.reader(io.StringIO(summary.as_csv())) for cell in row]
    assert any(name.strip() in cell for cell in cells)
    assert not any(cell.startswith("=") for cell in cells)
    assert name in json.loads(json.dumps(results.to_dict(), allow_nan=False))["series"]


@pytest.mark.parametrize("model", MODELS)
def test_figures_draw_whatever_the_name(model):
    figure = fitted(model, "$\\x$ " + NAMES[1]).plot()
    figure.savefig(io.BytesIO())
    assert any(ax.lines for ax in figure.axes)
    pyplot.close(figure)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    body = "\n\n".join(
        fitted(m, name).summary().as_latex() for m in MODELS for name in NAMES
    )
    document = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "all.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-1500:]


def test_latex_escapes_cells_and_notes():
    latex = fitted("BrokenTrend", NAMES[1]).summary().as_latex()
    assert r"50\% a\_b \& c" in latex and "%" not in latex.replace(r"\%", "")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0.0000"),
        (-1.23456, "-1.2346"),
        (0.00123456, "0.00123"),
        (123456.7, "123456.7"),
        (3e-9, "3.00e-09"),
    ],
)
def test_numbers_keep_their_leading_digits(value, text):
    assert number(value) == text


def test_a_sentence_gives_large_numbers_in_words():
    shown = [rounded(value) for value in (61_221, 999_600, -2.344e10, 3e15)]
    assert shown == ["61200", "1 million", "-23.4 billion", "3e+15"]

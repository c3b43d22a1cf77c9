"""Run a page's examples when the manual is built, and show what they give.

The ``python`` blocks of a Markdown page or notebook run in order, in one namespace and
in an empty folder. Under each go its warnings, what it prints, its last expression and
its figures. A ``py`` block is shown and not run. A failing example fails the build.
"""

import ast
import base64
import contextlib
import io
import os
import tempfile
import textwrap
import traceback
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib
import pandas as pd
from docutils import nodes
from matplotlib import pyplot
from matplotlib.artist import Artist
from sphinx.application import Sphinx
from sphinx.util import logging

WIDTH = 80  # that of a summary
_BEFORE_IMAGES_ARE_COLLECTED = 400


@contextlib.contextmanager
def _empty_folder() -> Iterator[None]:
    home = os.getcwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            yield
        finally:
            os.chdir(home)


def _last_value(code: str, names: dict[str, Any]) -> Any:
    """Run the code. If it ends in an expression, give its value, as a notebook does."""
    tree = ast.parse(code)
    last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, "<example>", "exec"), names)
    if last is None:
        return None
    return eval(compile(ast.Expression(last.value), "<example>", "eval"), names)


def _text(text: str, style: str = "output") -> nodes.Node:
    text = text.strip("\n")
    return nodes.literal_block(text, text, language="text", classes=[style])


def _value(value: Any) -> nodes.Node:
    # A summary has HTML too, but its text is what a script's user sees.
    if hasattr(value, "_repr_html_") and not hasattr(value, "tables"):
        html = nodes.raw("", value._repr_html_(), format="html")
        return nodes.container("", html, classes=["output-table"])
    return _text(repr(value))


def _figures() -> Iterator[nodes.Node]:
    for number in pyplot.get_fignums():
        png = io.BytesIO()
        pyplot.figure(number).savefig(png, format="png", dpi=130, bbox_inches="tight")
        yield nodes.image(
            uri=f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}",
            alt="The figure that this example draws",
            classes=["output-figure"],
        )
    pyplot.close("all")


def outputs(code: str, names: dict[str, Any]) -> list[nodes.Node]:
    """Run one example, and give the nodes to set beneath it."""
    with (
        contextlib.redirect_stdout(io.StringIO()) as printed,
        warnings.catch_warnings(record=True) as caught,
    ):
        value = _last_value(code, names)
    said = dict.fromkeys(f"{w.category.__name__}: {w.message}" for w in caught)
    shown = [_text(textwrap.fill(line, WIDTH), "output-warning") for line in said]
    if printed.getvalue().strip():
        shown.append(_text(printed.getvalue()))
    if value is not None and not isinstance(value, Artist):
        shown.append(_value(value))
    return [*shown, *_figures()]


def _run_page(app: Sphinx, doctree: nodes.document) -> None:
    if doctree["source"].endswith(".rst"):  # docstrings' examples are doctests
        return
    blocks = doctree.findall(nodes.literal_block)
    examples = [block for block in blocks if block.get("language") == "python"]
    names = {"__name__": "__main__"}
    with _empty_folder(), pd.option_context("display.width", WIDTH):
        for block in examples:
            try:
                shown = outputs(block.astext(), names)
            except Exception:
                logging.getLogger(__name__).warning(
                    "The example failed.\n%s", traceback.format_exc(), location=block
                )
                pyplot.close("all")
                return
            block.parent.insert(block.parent.index(block) + 1, shown)


def setup(app: Sphinx) -> dict[str, bool]:
    matplotlib.use("agg")
    app.connect("doctree-read", _run_page, priority=_BEFORE_IMAGES_ARE_COLLECTED)
    return {"parallel_read_safe": True}

"""The README is right, and the manual leaves nothing out.

The examples of the manual and the notebooks are run by ``make docs``, not here.
"""

import ast
import re
from pathlib import Path

import pytest

import sm_breaks
from sm_breaks.cli.parser import COMMANDS

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"


def read(path):
    return path.read_text(encoding="utf-8")


def table_rows(page):
    lines = [line for line in read(page).splitlines() if line.startswith("| ")]
    return [line.strip("| ").split(" | ") for line in lines]


def test_the_readme_quotes_what_its_example_prints(capsys):
    page = read(ROOT / "README.md")
    code, quoted = re.search(
        r"```python\n(.*?)```\n\n((?:> [^\n]*\n)+)", page, re.S
    ).groups()
    exec(code, {})
    printed = " ".join(capsys.readouterr().out.split())
    assert " ".join(quoted.replace("> ", "").split()) in printed


def test_the_api_page_documents_every_public_name():
    documented = re.findall(
        r"^\.\. auto\w+:: [\w.]*?(\w+)\b(?!\.)", read(DOCS / "api.rst"), re.M
    )
    assert {*sm_breaks.__all__, *sm_breaks.distributions.__all__} <= set(documented)


def test_the_api_page_explains_every_caution_code():
    calls = [
        node
        for path in (ROOT / "sm_breaks").rglob("*.py")
        for node in ast.walk(ast.parse(read(path)))
        if isinstance(node, ast.Call) and node.args
    ]
    codes = {
        call.args[0].value
        for call in calls
        if getattr(call.func, "id", "") in ("Caution", "warned")
        and isinstance(call.args[0], ast.Constant)
    }
    assert "edge" in codes
    assert codes - set(re.findall(r"``(\w+)``", read(DOCS / "api.rst"))) == set()


@pytest.mark.parametrize("name", COMMANDS)
def test_the_command_page_gives_each_subcommand_its_own_flags(name):
    rows = table_rows(DOCS / "command.md")
    listed = [row[-1] for row in rows if f"`{name}`" in row[0] or row[0] == "All"]
    flags = {option.flags[-1] for option in COMMANDS[name].command.options}
    assert set(re.findall(r"--[a-z-]+", " ".join(listed))) - {"--alpha"} == flags

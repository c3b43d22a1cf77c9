"""Every Python example in the README and the manual runs, page by page."""

import re
from pathlib import Path

import pytest
from matplotlib import pyplot

import sm_breaks

ROOT = Path(__file__).parents[1]
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    if EXAMPLE.search(page.read_text(encoding="utf-8"))
]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in EXAMPLE.findall(page.read_text(encoding="utf-8")):
        exec(compile(example, str(page), "exec"), names)
    pyplot.close("all")
    assert any(
        getattr(sm_breaks, name) is names.get(name) for name in sm_breaks.__all__
    )


def test_the_api_page_lists_every_public_name():
    page = (ROOT / "docs" / "api.rst").read_text(encoding="utf-8")
    names = [*sm_breaks.__all__, *sm_breaks.distributions.__all__]
    assert [name for name in names if not re.search(rf"\b{name}\b", page)] == []

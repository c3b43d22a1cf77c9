"""Notebooks as pages of the manual."""

import json
from pathlib import Path

from sphinx.application import Sphinx


def notebook_as_markdown(text: str) -> str:
    """The cells without their stored output, since the manual runs them afresh."""
    parts = []
    for cell in json.loads(text)["cells"]:
        source = "".join(cell["source"])
        is_code = cell["cell_type"] == "code"
        parts.append(f"```python\n{source}\n```" if is_code else source)
    return "\n\n".join(parts) + "\n"


def _read(app: Sphinx, docname: str, source: list[str]) -> None:
    path = Path(app.env.doc2path(docname))
    if path.suffix == ".ipynb":
        source[0] = notebook_as_markdown(source[0])


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_source_suffix(".ipynb", "markdown")
    app.connect("source-read", _read)
    return {"parallel_read_safe": True}

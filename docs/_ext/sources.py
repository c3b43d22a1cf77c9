"""Two further sources of Markdown: notebooks, and includes with a wildcard."""

import json
import re
from pathlib import Path

from sphinx.application import Sphinx

_WILDCARD = re.compile(r"^```\{include\} (\S*\*\S*)\n(.*?)^```\n", re.M | re.S)


def notebook_as_markdown(text: str) -> str:
    """The cells without their stored output, since the manual runs them afresh."""
    parts = []
    for cell in json.loads(text)["cells"]:
        source = "".join(cell["source"])
        is_code = cell["cell_type"] == "code"
        parts.append(f"```python\n{source}\n```" if is_code else source)
    return "\n\n".join(parts) + "\n"


def with_each_include(text: str, folder: Path) -> str:
    """Repeat an include such as ``results/speed_*.md`` for each file that matches."""

    def expand(match: re.Match[str]) -> str:
        pattern, options = match.groups()
        paths = [path.relative_to(folder) for path in sorted(folder.glob(pattern))]
        return "\n".join(
            f"```{{include}} {p.as_posix()}\n{options}```\n" for p in paths
        )

    return _WILDCARD.sub(expand, text)


def _read(app: Sphinx, docname: str, source: list[str]) -> None:
    path = Path(app.env.doc2path(docname))
    if path.suffix == ".ipynb":
        source[0] = notebook_as_markdown(source[0])
    elif path.suffix == ".md":
        source[0] = with_each_include(source[0], path.parent)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_source_suffix(".ipynb", "markdown")
    app.connect("source-read", _read)
    return {"parallel_read_safe": True}

"""The generated pages under docs/results, for studies and benchmarks alike."""

import pkgutil
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

import pandas as pd

RESULTS = Path(__file__).parents[1] / "docs" / "results"


def markdown(frame: pd.DataFrame, decimals: int = 3) -> str:
    """A Markdown table of the columns; the index is left out."""

    def text(value: object) -> str:
        if isinstance(value, float):
            return "" if pd.isna(value) else f"{value:.{decimals}f}"
        return str(value).replace("|", "\\|")

    rows = [
        [str(name).replace("|", "\\|") for name in frame.columns],
        ["---"] * frame.shape[1],
        *([text(value) for value in row] for row in frame.itertuples(index=False)),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def write_pages(package: str, names: Sequence[str], prefix: str) -> None:
    """Save the ``report()`` of each named module of a package, or of all."""
    found = [module.name for module in pkgutil.iter_modules([package])]
    for name in names or [name for name in found if not name.startswith("_")]:
        module = import_module(f"{package}.{name}")
        if names or hasattr(module, "report"):
            page = module.report().strip() + "\n"
            (RESULTS / f"{prefix}{name}.md").write_text(page, encoding="utf-8")
            print(page, flush=True)

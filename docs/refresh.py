"""Renew the output that is committed: the notebooks' and the README's picture."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

from sm_breaks.cli import main

ROOT = Path(__file__).parents[1]
# A warning's usual form starts with a path on the machine that ran it.
_PLAIN_WARNINGS = (
    "--IPKernelApp.exec_lines=import warnings; warnings.formatwarning = "
    "lambda text, kind, *_: f'{kind.__name__}: {text}' + chr(10)"
)


def run_in_place(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(
        notebook,
        record_timing=False,
        coalesce_streams=True,
        extra_arguments=[_PLAIN_WARNINGS, "--IPKernelApp.matplotlib=inline"],
    )
    nbformat.write(client.execute(), path)


if __name__ == "__main__":
    for path in sorted((ROOT / "notebooks").glob("*.ipynb")):
        run_in_place(path)
    picture = ROOT / "docs" / "nile.png"
    raise SystemExit(main(["trend", "--example", "nile", "--plot", str(picture)]))

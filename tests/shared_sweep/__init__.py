"""Comparisons with other programs' output, which is kept outside the project."""

from pathlib import Path

REFERENCE = Path(__file__).parents[3] / "shared" / "reference"

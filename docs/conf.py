"""Settings for Sphinx."""

import sys
from pathlib import Path

from sm_breaks import __version__

sys.path.insert(0, str(Path(__file__).parent / "_ext"))

project = "sm_breaks"
release = __version__
extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "examples",
    "sources",
]
# speed.md includes the benchmarks' pages.
exclude_patterns = ["results/speed_*", "**/.ipynb_checkpoints"]
# The studies' pages start at a second-level heading.
suppress_warnings = ["myst.header"]
myst_enable_extensions = ["deflist"]
myst_heading_anchors = 3
smartquotes_action = "qe"  # two hyphens start a flag
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"sm_breaks {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_copy_source = False

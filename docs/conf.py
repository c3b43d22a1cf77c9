"""Settings for Sphinx."""

from sm_breaks import __version__

project = "sm_breaks"
release = __version__
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.mathjax"]
# The generated pages are included by evidence.md and speed.md.
exclude_patterns = ["results"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
numpydoc_show_class_members = False
html_show_copyright = False
html_theme_options = {"page_width": "1100px"}

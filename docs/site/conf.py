# SPDX-License-Identifier: GPL-3.0-or-later
"""Sphinx's settings. scripts/docs runs it."""

import sys
from pathlib import Path

import poldrift

sys.path.insert(0, str(Path(__file__).parent))

project = "gr-poldrift"
release = poldrift.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "plain_docstrings"]

myst_heading_anchors = 4
smartquotes = False  # or --flag would get a dash

add_module_names = False
autoclass_content = "both"
autodoc_default_options = {"undoc-members": True}
autodoc_inherit_docstrings = False
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
maximum_signature_line_length = 100
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_copy_source = False
html_show_copyright = False
html_static_path = ["manual.css"]
html_css_files = ["manual.css"]

"""The settings with which Sphinx turns these pages and the docstrings into a site."""

import khopflint

project = "khopflint"
release = khopflint.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    # This puts MathJax into the site, so that the formulas need no network.
    "sphinx-mathjax-offline",
]

# The pages use only the Markdown that a repository's host shows too: formulas between dollars or
# in a `math` fence, and links to the anchors that are made from headings.
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3

# In a docstring, a name in single backticks becomes a link if the reference has that name.
default_role = "py:obj"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # each docstring describes its arguments' types in words
numpydoc_show_class_members = False
# Some file systems cannot tell this page from that of `estimate`.
autosummary_filename_map = {"khopflint.Estimate": "khopflint.Estimate-class"}
maximum_signature_line_length = 100
templates_path = ["_templates"]
exclude_patterns = ["_templates"]

smartquotes = False  # so that "auto" in a docstring can be copied into a program
html_theme = "furo"
html_title = f"{project} {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_copy_source = False

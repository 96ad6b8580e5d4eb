"""Sphinx's settings. `make docs` builds the site, and runs the notebooks for it."""

import hga

project, release, copyright = "hga", hga.__version__, "The hga authors"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx_copybutton"]
exclude_patterns = ["**/.ipynb_checkpoints"]

myst_heading_anchors = 3
nb_execution_mode, nb_execution_timeout = "force", 600
nb_execution_in_temp = nb_execution_raise_on_error = True
nb_output_stderr = "remove"  # the note on compiling

default_role = "code"  # docstrings mark code as Markdown does
autodoc_typehints, autodoc_member_order = "none", "bysource"

html_theme, html_title = "furo", f"hga {release}"
html_static_path, html_css_files = ["_static"], ["site.css"]
html_copy_source = False
copybutton_exclude = ".linenos, .gp, .go"

_SIDEBAR = {
    "Start": "tutorial installing notebooks/own-operator notebooks/published-ga",
    "Understand": "how-it-works fair-comparisons glossary faq",
    "Use": "solving inputs ga plugins experiments published clusters",
    "Results": "performance findings",
    "Look up": "reference rules api architecture contributing",
}


def _add_sidebar(_, page, source):
    """Here, so that index.md stays plain Markdown."""
    for caption, pages in _SIDEBAR.items() if page == "index" else ():
        lines = "```{toctree}", ":hidden:", f":caption: {caption}", *pages.split(), "```"
        source[0] += "\n".join(["", *lines, ""])


def setup(app):
    app.connect("source-read", _add_sidebar)

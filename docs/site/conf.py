"""Sphinx settings for `make site`, which copies the pages and notebooks to build/pages first."""

import re

project = "fjlib"
copyright = "the fjlib contributors"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx-mathjax-offline"]
exclude_patterns = ["README.md"]  # index.md includes it

nb_execution_mode = "off"  # the pipeline has run them
nb_render_markdown_format = "myst"  # computed text holds formulas, tables and links
myst_enable_extensions = ["amsmath", "dollarmath"]
myst_heading_anchors = 3

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # NumPy's array types are unreadable when written out
autodoc_default_options = {"members": True, "undoc-members": True}
# What a class inherits is listed, unless it comes through one of these.
autodoc_default_options["inherited-members"] = "tuple, Law, Gamma, JointLaw"
napoleon_use_ivar = True
napoleon_use_param = False
maximum_signature_line_length = 90

toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "fjlib"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_copy_source = False


def setup(app):
    described = set()

    def note_attributes(app, what, name, member, options, lines):
        """A class comes before its members, and napoleon has by now made fields of its list."""
        if what == "class":
            described.clear()
            names = re.findall(r"^:ivar (.*?):", "\n".join(lines), re.MULTILINE)
            described.update(re.findall(r"\w+", " ".join(names).replace("\\", "")))

    def skip_repeats(app, what, name, member, skip, options):
        is_tuple_field = str(member.__doc__).startswith("Alias for field number")
        return True if is_tuple_field or (what == "class" and name in described) else None

    app.connect("autodoc-process-docstring", note_attributes, priority=900)
    app.connect("autodoc-skip-member", skip_repeats)

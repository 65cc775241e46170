"""Sphinx settings for `make site`, which copies the pages and notebooks to build/pages first."""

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

html_theme = "furo"
html_title = "fjlib"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_copy_source = False


def setup(app):
    def skip_tuple_fields(app, what, name, member, skip, options):
        return True if str(member.__doc__).startswith("Alias for field number") else None

    app.connect("autodoc-skip-member", skip_tuple_fields)

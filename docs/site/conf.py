"""Sphinx settings for `make site`, which copies the pages and notebooks to build/pages first."""

import dataclasses
import re

from docutils import nodes
from sphinx import addnodes

import fjlib
import fjplan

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
autodoc_default_options["inherited-members"] = "tuple, Qualified, Law, Gamma, JointLaw"
napoleon_use_ivar = True
napoleon_use_param = False
napoleon_attr_annotations = False  # as for the type hints

toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "fjlib"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_js_files = ["tables.js", "sections.js"]
html_copy_source = False


_described = set()  # the fields that the docstring of the present class has listed


def note_fields(app, what, name, member, options, lines):
    """A class comes before its members, and napoleon has by now marked up its lists."""
    if what == "class":
        names = re.findall(r"(?:^:ivar |\*\*)([\w\\, ]+)[:*]", "\n".join(lines), re.MULTILINE)
        _described.clear()
        _described.update(re.findall(r"\w+", " ".join(names).replace("\\", "")))


def skip_repeats(app, what, name, member, skip, options):
    is_tuple_field = str(member.__doc__).startswith("Alias for field number")
    explains_more = callable(member) or (isinstance(member, property) and member.__doc__)
    return True if is_tuple_field or (name in _described and not explains_more) else None


def hide_fields_of_results(app, what, name, member, options, signature, returns):
    """Users do not build results, so their signatures would only list the fields again."""
    is_result = what == "class" and dataclasses.is_dataclass(member)
    return ("", None) if is_result and "Attributes" in member.__doc__ else None


_MODULES = "analytic|events|five_steps|forward|paper|planning|reference|settings|tables"
_NAME_IN_FJLIB = re.compile(rf"(?:(?:fj|fjlib|fjplan)\.|(?=(?:{_MODULES})\.\w))([\w.]+)(?:\(.*\))?")


def _full_name(name, page):
    """On the pages of extras/, `fj` is fjplan, which offers fjlib's names too."""
    first, *_ = name[1].split(".")
    is_own = getattr(fjplan, first, None) is not getattr(fjlib, first, None)
    means_fjplan = name[0].startswith("fjplan") or (
        page.startswith("extras") and name[0][:5] != "fjlib"
    )
    return f"{'fjplan' if is_own and means_fjplan else 'fjlib'}.{name[1]}"


def link_names(app, doctree):
    """Link a name such as `fj.sample` to the reference, where a page first mentions it."""
    linked = set()
    for code in list(doctree.findall(nodes.literal)):
        name = _NAME_IN_FJLIB.fullmatch(code.astext())
        may_link = isinstance(code.parent, nodes.paragraph | nodes.strong)
        if name and may_link and name[1] not in linked:
            linked.add(name[1])
            link = addnodes.pending_xref(refdomain="py", reftype="obj", refdoc=app.env.docname)
            link["reftarget"] = _full_name(name, app.env.docname)  # an unknown one stays text
            code.replace_self(link)
            link += code


def describe_figures(app, doctree):
    """Give each of a notebook's figures its caption as the text for readers who cannot see it."""
    for image in doctree.findall(lambda node: isinstance(node, nodes.image) and "alt" not in node):
        caption = image.next_node(nodes.paragraph, ascend=True)
        if caption and caption.astext().startswith("Figure."):
            image["alt"] = caption.astext().removeprefix("Figure. ").replace("\\", "")  # of LaTeX


def setup(app):
    app.connect("doctree-read", describe_figures)
    app.connect("doctree-read", link_names)
    app.connect("autodoc-process-docstring", note_fields, priority=900)
    app.connect("autodoc-skip-member", skip_repeats)
    app.connect("autodoc-process-signature", hide_fields_of_results)

"""What some code imports. A part is a module or a package directly in fjlib/."""

import ast
from functools import cache

import nbformat

import fjlib

from support import ROOT

HELPERS = ROOT / "notebooks/helpers"
PARTS = {
    path.stem: path
    for path in (ROOT / "fjlib").iterdir()
    if path.suffix == ".py" or (path / "__init__.py").exists()
}


def _part_of(name):
    """The part that ``fjlib.<name>`` is, or comes from."""
    return name if name in PARTS else getattr(fjlib, name).__module__.split(".")[1]


def _dotted_names(tree, package):
    """All that a syntax tree imports; ``package`` is where its relative imports start."""
    dotted, aliases = [], set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            dotted += [alias.name.split(".") for alias in node.names]
            aliases |= {alias.asname or "fjlib" for alias in node.names if alias.name == "fjlib"}
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            module = node.module.split(".") if node.module else []
            dotted += [[*base, *module, alias.name] for alias in node.names]
    dotted += [
        ["fjlib", node.attr]
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in aliases
    ]
    return dotted


def _imported(tree, package):
    dotted = _dotted_names(tree, package)
    return {_part_of(rest[0]) for top, *rest in dotted if top == "fjlib" and rest}


def _files_of(path):
    return path.rglob("*.py") if path.is_dir() else [path]


@cache
def _direct_imports(part):
    found, path = set(), PARTS[part]
    for file in _files_of(path):
        tree = ast.parse(file.read_text("utf-8"))
        if part == "__init__":  # what it lists for type checkers loads only on use
            tree.body = [node for node in tree.body if not isinstance(node, ast.If)]
        found |= _imported(tree, list(file.parent.relative_to(ROOT).parts))
    return found


def closure(*parts):
    """The parts, and all that they import in turn."""
    found = set(parts)
    while new := set().union(*map(_direct_imports, found)) - found:
        found |= new
    return found


def code_of(notebook):
    return [cell.source for cell in nbformat.read(notebook, 4).cells if cell.cell_type == "code"]


def names_in(notebook):
    """All that its cells import, as lists such as ["fjlib", "notebook", "need"]."""
    return _dotted_names(ast.parse("\n".join(code_of(notebook))), [])


def used_by(notebook):
    """The paths of the helpers and of the parts of fjlib that a notebook loads."""
    pending, helpers, parts = names_in(notebook), {HELPERS / "__init__.py"}, {"__init__"}
    while pending:
        top, name, *_ = [*pending.pop(), None]
        if top == "fjlib" and name:
            parts.add(_part_of(name))
        elif top == "helpers":
            path = HELPERS / name if (HELPERS / name).is_dir() else HELPERS / f"{name}.py"
            for file in () if path in helpers else _files_of(path):
                package = list(file.parent.relative_to(HELPERS.parent).parts)
                pending += _dotted_names(ast.parse(file.read_text("utf-8")), package)
            helpers.add(path)
    paths = helpers | {PARTS[part] for part in closure(*parts)}
    return {path.relative_to(ROOT).as_posix() for path in paths}

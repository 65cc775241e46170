"""Which parts of fjlib some code imports. A part is a module or a package directly in fjlib/."""

import ast
from functools import cache

import nbformat

import fjlib

from support import ROOT

PARTS = {
    path.stem: path
    for path in (ROOT / "fjlib").iterdir()
    if path.suffix == ".py" or (path / "__init__.py").exists()
}


def _part_of(name):
    """The part that ``fjlib.<name>`` is, or comes from."""
    return name if name in PARTS else getattr(fjlib, name).__module__.split(".")[1]


def _imported(tree, package):
    """The parts that a syntax tree names; ``package`` is where its relative imports start."""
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
    return {_part_of(rest[0]) for top, *rest in dotted if top == "fjlib" and rest}


@cache
def _direct_imports(part):
    found, path = set(), PARTS[part]
    for file in path.rglob("*.py") if path.is_dir() else [path]:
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


def used_by(notebook):
    """The paths of all parts of fjlib that a notebook loads."""
    cells = nbformat.read(notebook, 4).cells
    tree = ast.parse("\n".join(cell.source for cell in cells if cell.cell_type == "code"))
    parts = closure("__init__", *_imported(tree, []))
    return {PARTS[part].relative_to(ROOT).as_posix() for part in parts}

"""What some code imports. A part is a module or a package directly in fjlib/."""

import ast
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import nbformat

import fjlib

ROOT = Path(__file__).resolve().parents[1]
NOTEBOOKS = ROOT / "notebooks"
PARTS = {
    path.stem: path
    for path in (ROOT / "fjlib").iterdir()
    if path.suffix == ".py" or (path / "__init__.py").exists()
}
_GROUPS_OF_HELPERS = ("paper", "extras")

Name = list[str]  # such as ["fjlib", "notebook", "need"]


def closure(*parts: str) -> set[str]:
    """The parts, and all that they import in turn."""
    found = set(parts)
    while new := set().union(*map(_direct_imports, found)) - found:
        found |= new
    return found


def code_of(notebook: Path) -> list[str]:
    return [cell.source for cell in nbformat.read(notebook, 4).cells if cell.cell_type == "code"]


def names_in(notebook: Path) -> list[Name]:
    """All that its cells import."""
    from IPython.core.inputtransformer2 import TransformerManager

    as_python = map(TransformerManager().transform_cell, code_of(notebook))  # as with %time
    return _imported_names(ast.parse("\n".join(as_python)), package=[])


def used_by(notebook: Path) -> set[str]:
    """The paths of the helpers and of the parts of fjlib that a notebook loads."""
    pending, helpers, parts = names_in(notebook), set[Path](), {"__init__"}
    while pending:
        name = pending.pop()
        parts |= _parts_among([name])
        for path in _helpers_behind(name) - helpers:
            helpers.add(path)
            pending += [one for file in _files_of(path) for one in _names_in_file(file)]
    paths = helpers | {PARTS[part] for part in closure(*parts)}
    return {path.relative_to(ROOT).as_posix() for path in paths}


def _helpers_behind(name: Name) -> set[Path]:
    """The module or package of helpers that a name comes from, and the __init__.py above it."""
    top, *rest = name
    if top != "helpers":
        return set()
    folder = NOTEBOOKS / top
    found = {folder / "__init__.py"}
    if rest and rest[0] in _GROUPS_OF_HELPERS:
        folder /= rest.pop(0)
        found.add(folder / "__init__.py")
    for module in rest[:1]:
        homes = [folder, *(folder / group for group in _GROUPS_OF_HELPERS)]
        paths = (home / file for home in homes for file in (f"{module}.py", module))
        found |= {path for path in paths if path.exists()}
    return found


@cache
def _direct_imports(part: str) -> set[str]:
    return _parts_among(name for file in _files_of(PARTS[part]) for name in _names_in_file(file))


def _parts_among(names: Iterable[Name]) -> set[str]:
    return {_part_of(rest[0]) for top, *rest in names if top == "fjlib" and rest}


def _part_of(name: str) -> str:
    """The part that ``fjlib.<name>`` is, or comes from."""
    if name.startswith("__"):
        return "__init__"
    return name if name in PARTS else getattr(fjlib, name).__module__.split(".")[1]


def _files_of(path: Path) -> Iterable[Path]:
    return path.rglob("*.py") if path.is_dir() else [path]


def _names_in_file(file: Path) -> list[Name]:
    """Without those that are imported for type checkers alone."""
    tree = ast.parse(file.read_text("utf-8"))
    tree.body = [node for node in tree.body if not _is_for_type_checkers(node)]
    top = NOTEBOOKS if file.is_relative_to(NOTEBOOKS) else ROOT
    return _imported_names(tree, list(file.parent.relative_to(top).parts))


def _is_for_type_checkers(node: ast.stmt) -> bool:
    return isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"


def _imported_names(tree: ast.Module, package: Name) -> list[Name]:
    """``package`` is where the tree's relative imports start."""
    names, aliases = [], set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name.split(".") for alias in node.names]
            aliases |= {alias.asname or "fjlib" for alias in node.names if alias.name == "fjlib"}
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            module = node.module.split(".") if node.module else []
            names += [[*base, *module, alias.name] for alias in node.names]
    # The package loads its modules on first use, so fj.sample is an import too.
    names += [
        ["fjlib", node.attr]
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in aliases
    ]
    return names

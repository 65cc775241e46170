"""Copy the pages and the executed notebooks to build/pages, from which Sphinx makes the site.

The copies keep the repository's layout, so that one set of links serves both.
"""

import re
import shutil
import sys
from pathlib import Path
from typing import Any

import nbformat

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "scripts"))  # which PYTHONSAFEPATH leaves out
from executed_copy import is_as_generated, tagged  # noqa: E402

PAGES = ROOT / "build/pages"
_KEPT_IN_PLACE = ["README.md", "LICENSE", "CITATION.cff", "CHANGELOG.md", "docs/*.md", "figures/*"]
_KEPT_IN_PLACE += ["fjlib/*.py", "extras/README.md", "extras/benchmarks/README.md", "extras/docs/*"]
_LINK_TO_SECTION = re.compile(r"(?P<page>\]\((?!\w+:)[^()\s#]*#)(?P<section>[^()\s]+)")
_ANCHOR_FOR_JUPYTER = re.compile(r'^<a id="[\w-]+"></a>\n', re.MULTILINE)
_YOUR_OWN = "\n```{toctree}\n:hidden:\n:glob:\n:caption: Your own\n\nnotebooks/20_*\n```\n"
# The search ignores numbers, unless the index has them.
_SEARCH_TERMS = {"08_errata.ipynb": "3.8452"}


def executed_notebooks() -> list[Path]:
    """Those of the pipeline, unless one is no longer as the pipeline wrote it."""
    paths = [
        source.parents[1] / source.name
        for pipeline in (ROOT, ROOT / "extras")
        for source in sorted(pipeline.glob("notebooks/src/*.ipynb"))
    ]
    problems = [
        f"{path.name} is not as the pipeline wrote it, perhaps because JupyterLab saved an "
        f"experiment. Restore it with `git restore {path.relative_to(ROOT)}`, or with `dvc repro "
        f"--force --single-item {path.stem.partition('_')[2]}`, which keeps edited cells in "
        "notebooks/edited/."
        for path in paths
        if not (path.exists() and is_as_generated(path, outputs_too=True))
    ]
    if problems:
        sys.exit("\n".join([*problems, "The site was not built."]))
    return paths


def for_sphinx(markdown: str) -> str:
    """JupyterLab names a section as its heading is written, and Sphinx in small letters alone."""

    def relinked(link: re.Match[str]) -> str:
        return link["page"] + re.sub(r"[^\w-]", "", link["section"].lower())

    markdown = markdown.replace("](../README.md)", "](../index.md)")  # the index includes it
    return _LINK_TO_SECTION.sub(relinked, _ANCHOR_FOR_JUPYTER.sub("", markdown))


def copy_notebook(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = for_sphinx(cell.source)
        for output in cell.get("outputs", []):
            if "text/markdown" in output.get("data", {}):
                output.data["text/markdown"] = for_sphinx(output.data["text/markdown"])
    _put_the_answer_first(notebook)
    if term := _SEARCH_TERMS.get(path.name):
        _add_to_index(notebook, term)
    nbformat.write(notebook, _place_for(path.relative_to(ROOT)))


def _add_to_index(notebook: Any, term: str) -> None:
    """Between a heading and its text, since the search quotes the text that follows an entry."""
    prose = (cell for cell in notebook.cells if cell.cell_type == "markdown")
    first = next(cell for cell in prose if term in cell.source)
    first.source = first.source.replace("\n\n", f"\n\n```{{index}} ! {term}\n```\n\n", 1)


def _put_the_answer_first(notebook: Any) -> None:
    """Nobody runs a page of the site, so its parameters can follow the introduction."""
    for parameters in tagged(notebook, "parameters"):
        notebook.cells.remove(parameters)
        _answer, imports, *_ = (cell for cell in notebook.cells if cell.cell_type == "code")
        notebook.cells.insert(notebook.cells.index(imports), parameters)


def _place_for(relative: Path) -> Path:
    (PAGES / relative).parent.mkdir(parents=True, exist_ok=True)
    return PAGES / relative


def main() -> None:
    notebooks = executed_notebooks()
    for folder in (PAGES, ROOT / "build/site"):
        shutil.rmtree(folder, ignore_errors=True)
    files = {path: ROOT for pattern in _KEPT_IN_PLACE for path in ROOT.glob(pattern)}
    files |= dict.fromkeys(ROOT.glob("docs/site/**/*.md"), ROOT / "docs/site")
    for path, top in files.items():
        copy = _place_for(path.relative_to(top))
        if path.suffix == ".md":
            copy.write_text(for_sphinx(path.read_text("utf-8")), "utf-8")
        else:
            shutil.copyfile(path, copy)
    for path in notebooks:
        copy_notebook(path)
    if any(path.name.startswith("20_") for path in notebooks):
        with (PAGES / "index.md").open("a", encoding="utf-8") as index:
            index.write(_YOUR_OWN)


if __name__ == "__main__":
    main()

"""The pages and notebooks as GitHub and JupyterLab show them, and what the site accepts."""

import re
import runpy
import shutil
import subprocess
import sys
from types import SimpleNamespace

import nbformat
import pytest
from traitlets.config import Config

from stages import EXECUTED
from support import EXTRAS, ROOT

MARKDOWN = sorted(
    {path for home in (ROOT, EXTRAS) for path in (*home.glob("*.md"), *home.glob("[a-z]*/*.md"))}
)
NOTEBOOKS = [*EXECUTED.values()]


def prose_of(page):
    """Its Markdown without the code, and with all that a notebook computed."""
    if page.suffix == ".md":
        text = page.read_text("utf-8")
    else:
        cells = nbformat.read(page, 4).cells
        outputs = [one.get("data", {}) for cell in cells for one in cell.get("outputs", [])]
        written = [cell.source for cell in cells if cell.cell_type == "markdown"]
        text = "\n".join(written + [data.get("text/markdown", "") for data in outputs])
    return re.sub(r"```.*?```", "", text, flags=re.DOTALL)


def sections_of(page):
    """The names by which JupyterLab, and for Markdown also GitHub, can reach a section."""
    text = prose_of(page)
    if page.suffix == ".md":
        return re.findall(r'^<a id="([\w-]+)"></a>\n\n#', text, re.MULTILINE)
    return [one.replace("`", "").replace(" ", "-") for one in re.findall(r"(?m)^#+ (.*)", text)]


@pytest.mark.parametrize("page", MARKDOWN + NOTEBOOKS, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_a_page_and_to_its_section(page):
    for file, section in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose_of(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        fix = f'put <a id="{section}"></a> and a blank line above its heading'
        if target.suffix == ".ipynb":
            fix = "write its heading as it stands, with hyphens for the spaces"
        assert not section or section in sections_of(target), f"{file}#{section}: {fix}"


@pytest.mark.parametrize("page", MARKDOWN + NOTEBOOKS, ids=lambda page: str(page.relative_to(ROOT)))
def test_github_can_typeset_the_formulas(page):
    text = re.sub(r"`[^`\n]*`", "", prose_of(page))
    for formula in re.finditer(r"\$\$.*?\$\$|\$[^$\n]+\$", text, re.DOTALL):
        assert r"\operatorname" not in formula[0], r"GitHub refuses it; write \mathrm"
        assert text[formula.start() - 1] != "-", f"GitHub opens no maths after a hyphen: {formula}"
        if page.suffix == ".md":
            assert not re.search(r"\\[^A-Za-z\s]", formula[0]), f"GitHub drops a \\ in {formula[0]}"


def test_a_link_that_names_an_erratum_leads_to_it():
    links = [
        link
        for page in MARKDOWN + NOTEBOOKS
        for link in re.findall(r"\[erratum (\d)\]\(([^)]*)\)", prose_of(page))
    ]
    assert links and all(f"#Erratum-{number}:" in target for number, target in links)


@pytest.mark.slow
@pytest.mark.parametrize("edit", ["source", "outputs"])
def test_the_site_refuses_a_notebook_that_an_experiment_changed(tmp_path, edit):
    name = "02_table1.ipynb"
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    (tmp_path / "notebooks/src").mkdir(parents=True)
    shutil.copy(ROOT / "notebooks/src" / name, tmp_path / "notebooks/src")
    notebook = nbformat.read(ROOT / "notebooks" / name, 4)
    command = [sys.executable, tmp_path / "scripts/site_pages.py"]
    nbformat.write(notebook, tmp_path / "notebooks" / name)
    subprocess.run(command, check=True)

    parameters = notebook.cells[1]
    if edit == "source":
        parameters.source = "mus = [0.9]"
    else:
        failure = nbformat.v4.new_output("error", ename="ValueError", evalue="", traceback=[])
        parameters.outputs.append(failure)
    nbformat.write(notebook, tmp_path / "notebooks" / name)
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode and f"git restore notebooks/{name}" in done.stderr


def test_jupyterlab_saves_a_notebook_that_was_only_read_as_it_was():
    settings, path = Config(), "notebooks/02_table1.ipynb"
    runpy.run_path(ROOT / "scripts/jupyter_lab_config.py", {"get_config": lambda: settings})
    opened = nbformat.read(ROOT / path, 4)
    opened.metadata.language_info = {"name": "python", "version": "3.99"}
    opened.metadata.kernelspec.display_name = "Another name"
    folded = [cell for cell in opened.cells if cell.metadata.pop("jupyter", None)]  # unfolded now
    folded[-1].metadata.collapsed = opened.cells[0].metadata["jp-MarkdownHeadingCollapsed"] = True
    settings.FileContentsManager.pre_save_hook(
        model={"type": "notebook", "content": opened},
        path=path,
        contents_manager=SimpleNamespace(root_dir=ROOT),
    )
    assert nbformat.writes(opened) + "\n" == (ROOT / path).read_text("utf-8")

"""Run one stage: execute notebooks/src/NN_<stage>.ipynb with its section of params.yaml.

The executed copy is cleared of all that varies between runs, so equal results give equal bytes.
"""

import ast
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

try:
    import matplotlib.font_manager  # noqa: F401  (builds its cache here, not in a notebook's output)
    import nbformat
    import papermill
    from nbconvert.preprocessors import CoalesceStreamsPreprocessor
    from ruamel.yaml import YAML
    from traitlets.config import Config
except ImportError as missing:
    sys.exit(f"{missing}. Use `make repro`, or activate the environment: . .venv/bin/activate")

ROOT = Path(__file__).resolve().parents[1]


def source_of(stage: str) -> Path:
    sources = {path.stem.partition("_")[2]: path for path in ROOT.glob("notebooks/src/*.ipynb")}
    if stage not in sources:
        sys.exit(f"there is no notebook for {stage!r}; the stages are {', '.join(sorted(sources))}")
    return sources[stage]


def parameters_of(stage: str, notebook: Any) -> dict[str, Any]:
    # ruamel reads 1e-3 as a number, as DVC does; papermill's own reader would give a string.
    given = YAML(typ="safe").load(ROOT / "params.yaml").get(stage) or {}
    code = "\n".join(c.source for c in notebook.cells if "parameters" in c.metadata.get("tags", []))
    declared = [
        node.id
        for node in ast.walk(ast.parse(code))
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    ]
    if unknown := [name for name in given if name not in declared]:
        sys.exit(
            f"params.yaml: {stage} has no parameter {unknown[0]!r}; it takes {', '.join(declared)}"
        )
    return given


def make_stable(notebook: Any) -> None:
    CoalesceStreamsPreprocessor().preprocess(notebook, {})
    notebook.metadata.pop("papermill", None)
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    for cell in notebook.cells:
        tags = cell.metadata.get("tags")
        cell.metadata = {"tags": tags} if tags else {}
        if "injected-parameters" in (tags or []):
            cell.id = "injected-parameters"


def main(stage: str) -> None:
    source = source_of(stage)
    notebook = nbformat.read(source, as_version=4)
    parameters = parameters_of(stage, notebook)
    # `dvc exp run --temp` works in a copy, whose fjlib must win over the installed one.
    paths = filter(None, [str(ROOT), os.environ.get("PYTHONPATH")])
    os.environ.update(FJLIB_OUTPUT=str(ROOT), PYTHONPATH=os.pathsep.join(paths))
    os.environ.pop("MPLBACKEND", None)
    try:
        with TemporaryDirectory() as sockets:
            # Private sockets, where there are any, keep the kernel off the network.
            private = {"transport": "ipc", "ip": f"{sockets}/kernel"} if os.name == "posix" else {}
            executed = papermill.execute_notebook(
                notebook,
                None,
                parameters,
                progress_bar=False,
                cwd=ROOT / "notebooks",
                kernel_name="python3",
                # A kernel logs its own orderly shutdown as an error.
                extra_arguments=["--log-level=CRITICAL"],
                config=Config(KernelManager=Config(private)),
            )
    except papermill.PapermillExecutionError as error:
        sys.exit(f"{source.name} failed at:\n\n{error.source}\n\n{error.ename}: {error.evalue}")
    make_stable(executed)
    text = nbformat.writes(executed) + "\n"
    (ROOT / "notebooks" / source.name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python scripts/run_notebook.py STAGE")
    main(sys.argv[1])

"""Run one stage: execute notebooks/src/NN_<stage>.ipynb with its section of params.yaml.

Outputs go to a scratch folder first, and replace the last good ones only if the notebook succeeds.
The stage then prints what it found. With a FILE of parameters in place of params.yaml, the run is
private: all its outputs go to a folder that git ignores.
"""

import logging
import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PIPELINES = (ROOT, ROOT / "extras")


def say_if_stopped(kind: type[BaseException], error: BaseException, trace: Any) -> None:
    """Answer Ctrl-C with a sentence, and leave the exit status as the shell expects it."""
    if issubclass(kind, KeyboardInterrupt):
        print("Stopped. A stage that had not finished keeps its last outputs.", file=sys.stderr)
    else:
        sys.__excepthook__(kind, error, trace)


sys.excepthook = say_if_stopped  # before the imports, which take a second
sys.path[:0] = [str(ROOT / "scripts"), str(ROOT / "notebooks")]
# If it can, jsonschema loads this parser, which notebooks do not need and which takes two seconds.
sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
try:
    import matplotlib.font_manager  # noqa: F401  (builds its cache here, not in a notebook's output)
    import nbformat
    import papermill
    from executed_copy import declared_parameters, finish, keep_if_edited
    from ruamel.yaml import YAML, YAMLError
    from show_tables import findings, show
    from traitlets.config import Config

    from helpers.kernel_settings import ignore_own_settings
except ImportError as missing:
    sys.exit(f"{missing}. Use `make paper`, or activate the environment: . .venv/bin/activate")


def source_of(stage: str) -> Path:
    paths = (path for folder in PIPELINES for path in folder.glob("notebooks/src/*.ipynb"))
    sources = {path.stem.partition("_")[2]: path for path in paths}
    if stage not in sources:
        sys.exit(f"there is no notebook for {stage!r}; the stages are {', '.join(sorted(sources))}")
    return sources[stage]


def parameters_of(stage: str, notebook: Any, file: Path, is_private: bool) -> dict[str, Any]:
    """The stage's section. A private file may also hold its parameters alone."""
    try:
        # ruamel reads 1e-3 as a number, as DVC does; papermill's own reader would give a string.
        given = YAML(typ="safe").load(file) or {}
    except (OSError, YAMLError) as error:
        sys.exit(f"{file.name} cannot be read: {error}")
    if isinstance(given, dict) and (stage in given or not is_private):
        given = given.get(stage) or {}
    if not isinstance(given, dict):
        sys.exit(f"{file.name}: {stage} must list its parameters by name, as in {{seed: 1}}")
    declared = declared_parameters(notebook)
    for name in given:
        if name not in declared:
            takes = ", ".join(declared)
            sys.exit(f"{file.name}: {stage} has no parameter {name!r}; it takes {takes}")
    return given


def execute(notebook: Any, parameters: dict[str, Any], pipeline: Path, scratch: str) -> Any:
    """Run the notebook, with the files that it saves going under ``scratch``/outputs."""
    # `dvc exp run --temp` works in a copy, whose code must win over the installed one.
    own = [str(path) for folder in PIPELINES for path in (folder, folder / "notebooks")]
    paths = filter(None, [*own, os.environ.get("PYTHONPATH")])
    os.environ.update(FJLIB_OUTPUT=f"{scratch}/outputs", PYTHONPATH=os.pathsep.join(paths))
    ignore_own_settings(f"{scratch}/ipython")
    # A kernel that dies raises an error anyway. Its death is also logged, even after Ctrl-C.
    logging.disable(logging.ERROR)
    with private_sockets() as sockets:
        return papermill.execute_notebook(
            notebook,
            None,
            parameters,
            progress_bar=False,
            cwd=pipeline / "notebooks",
            kernel_name="python3",
            coalesce_streams=True,
            # A kernel logs its own orderly shutdown as an error.
            extra_arguments=["--log-level=CRITICAL"],
            config=Config(KernelManager=Config(sockets)),
        )


@contextmanager
def private_sockets() -> Iterator[dict[str, str]]:
    """Where there are any, they keep the kernel off the network."""
    if os.name != "posix":
        yield {}
        return
    with TemporaryDirectory(dir="/tmp") as folder:  # TMPDIR can be too long for a socket's path
        yield {"transport": "ipc", "ip": f"{folder}/kernel"}


def explained(error: papermill.PapermillExecutionError, source: Path) -> str:
    """Wrong input has a sentence of its own. Any other failure also needs its traceback."""
    # papermill's own count would include the cell of parameters that it adds.
    cells = [cell.source for cell in nbformat.read(source, 4).cells if cell.cell_type == "code"]
    number = cells.index(error.source) + 1 if error.source in cells else 1
    first_line, *_ = error.source.strip().splitlines()
    where = (
        f"{source.name} stopped at code cell {number}, which begins `{first_line}`. "
        "The stage's last good outputs are untouched."
    )
    if len(error.traceback) <= 2:  # the notebook has left out its frames
        return f"{where}\n{error.evalue}"
    traceback = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))  # without its colours
    return f"{traceback}\n\n{where}\n{error.ename}: {error.evalue}"


def main(stage: str, private_file: str | None = None) -> None:
    source = source_of(stage)
    notebook, pipeline = nbformat.read(source, as_version=4), source.parents[2]
    if private_file is None:
        file, target = pipeline / "params.yaml", pipeline
        copy, command = pipeline / "notebooks" / source.name, f"dvc repro {stage}"
        parameters = parameters_of(stage, notebook, file, is_private=False)
    else:
        if not (file := Path(private_file).expanduser().resolve()).is_file():
            sys.exit(f"there is no file {private_file!r}; write: make report FILE=my-system.yaml")
        target = pipeline / "reports" / file.stem
        copy, command = target.with_name(f"{file.stem}.ipynb"), "make report"
        given = parameters_of(stage, notebook, file, is_private=True)
        parameters = given | {"folder": str(file.parent)}

    with TemporaryDirectory() as scratch:
        try:
            executed = execute(notebook, parameters, pipeline, scratch)
        except papermill.PapermillExecutionError as error:
            sys.exit(explained(error, source))
        edit = "your file" if private_file else f"`{file.relative_to(ROOT).as_posix()}`"
        finish(executed, command, source.relative_to(ROOT).as_posix(), edit)
        if kept := keep_if_edited(copy):
            print(
                f"{copy.relative_to(ROOT)} had been edited, so it is kept as "
                f"{kept.relative_to(ROOT)}. For a lasting change, edit {file.name} or "
                f"{source.relative_to(ROOT)}.",
                file=sys.stderr,
            )
        outputs = Path(scratch, "outputs")
        for path in filter(Path.is_file, outputs.rglob("*")):
            saved = target / path.relative_to(outputs)
            saved.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, saved)
    copy.write_text(nbformat.writes(executed) + "\n", encoding="utf-8", newline="\n")
    show(f"\n{findings(executed)}\n")
    if private_file:
        show(f"Read {copy.relative_to(ROOT)}. Its results are in {target.relative_to(ROOT)}.")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit("usage: python scripts/run_notebook.py STAGE [FILE]")
    main(*sys.argv[1:])

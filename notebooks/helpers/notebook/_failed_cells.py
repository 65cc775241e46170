"""Keep a notebook from answering with old variables after one of its cells has failed.

A notebook's own cells are those of its source, known by the ids that JupyterLab sends with them.
Once one has failed, the own cells below it are skipped until it has run again. A cell that a
reader added is neither watched nor skipped.
"""

import ast
import json
from pathlib import Path
from typing import Any, NamedTuple

from IPython import get_ipython
from IPython.display import display

from ._display import NO_ANSWER_YET, fill_answer, literal, say

# After a run of all cells JupyterLab scrolls to the last one, however early the run stopped.
_SCROLL_HERE = "setTimeout(() => element.scrollIntoView({block: 'center'}), 1000)"


class _Failure(NamedTuple):
    notice: str
    cells_below: set[str]


class _Watch(ast.NodeTransformer):
    """IPython tells it of each run, and lets it rewrite the code that is about to run."""

    def __init__(self, shell: Any, sources: list[Path]) -> None:
        self._sources = sources
        self._failures: dict[str, _Failure] = {}
        self._is_skipping = False
        shell.events.register("pre_run_cell", self.before)
        shell.events.register("post_run_cell", self.after)
        shell.ast_transformers.append(self)

    def before(self, cell: Any) -> None:
        name = _name_of(cell)
        notices = [one.notice for one in self._failures.values() if name in one.cells_below]
        self._is_skipping = bool(notices)
        if notices:
            say(notices[0])

    def visit_Module(self, code: ast.Module) -> ast.Module:
        return ast.Module(body=[], type_ignores=[]) if self._is_skipping else code

    def after(self, run: Any) -> None:
        was_skipped, self._is_skipping = self._is_skipping, False
        if was_skipped or run is None:
            return
        name = _name_of(run.info)
        if run.success:
            if self._failures.pop(name, None):
                fill_answer(NO_ANSWER_YET)
        elif own_cells := self._own_cells_from(run.info):
            self._failures[name] = _Failure(_notice(run), cells_below=own_cells - {name})
            fill_answer(_notice(run))
            display({"application/javascript": _SCROLL_HERE, "text/plain": ""}, raw=True)

    def _own_cells_from(self, cell: Any) -> set[str]:
        """The names from this cell to the end of its notebook; none if a reader added it."""
        found = set()
        for source in self._sources:  # a notebook that was copied from another shares its ids
            cells = json.loads(source.read_text("utf-8"))["cells"]
            names = [own.get("id") if cell.cell_id else "".join(own["source"]) for own in cells]
            if _name_of(cell) in names:
                found.update(names[names.index(_name_of(cell)) :])
        return found


def _name_of(cell: Any) -> str:
    """papermill and nbval send no ids, but nor do they edit a cell."""
    return cell.cell_id or cell.raw_cell


def _notice(run: Any) -> str:
    error = run.error_before_exec or run.error_in_exec
    first_line, *_ = run.info.raw_cell.strip().splitlines()
    return (
        f"**There is no answer, since cell [{run.execution_count}] failed:** "
        f"{literal(str(error) or type(error).__name__)}. That cell begins with "
        f"{literal(first_line)}. Correct it or the parameters, and run all cells from there on."
    )


def watch_cells(sources: list[Path]) -> None:
    shell = get_ipython()
    if shell and not any(isinstance(one, _Watch) for one in shell.ast_transformers):
        watch = _Watch(shell, sources)
        watch.after(shell.last_execution_result)  # the parameters ran before there was a watch

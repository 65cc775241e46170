"""How a notebook shows warnings, and the errors that wrong input raises."""

import traceback
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from types import TracebackType
from typing import Any

from IPython import get_ipython
from IPython.display import display

from .._cautions import Caution
from ._display import fill_answer, literal, say

_WRONG_INPUT = (ValueError, TypeError, FileNotFoundError)
# After a run of all cells JupyterLab scrolls to the last one, however early the run stopped.
_SCROLL_HERE = "setTimeout(() => element.scrollIntoView({block: 'center'}), 1000)"
_FJLIB = Path(__file__).parents[1]


class _Cautions:
    """Shows each caution once. Python's own warning would put a local path into the notebook."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.wording: Callable[[Any], str] = literal
        self._shown: set[str] = set()

    def show(self, caution: Any) -> None:
        if str(caution) not in self._shown:
            self._shown.add(str(caution))
            say(f"**Caution:** {self.wording(caution)}")

    def show_warning(self, message: Any, *where: Any, **options: Any) -> None:
        """fjlib warns with the caution itself, so the wording can use its parts."""
        cautions = [one for one in getattr(message, "args", ()) if isinstance(one, Caution)]
        self.show(cautions[0] if cautions else str(message))


_CAUTIONS = _Cautions()


def word_cautions(wording: Callable[[Any], str]) -> None:
    """From now on, show each caution as the Markdown that this function makes of it."""
    _CAUTIONS.wording = wording


def show_cautions(cautions: Iterable[Any]) -> None:
    """Show those that have not been shown yet, as if they were warned now."""
    for caution in cautions:
        _CAUTIONS.show(caution)


def take_over_interruptions() -> None:
    _CAUTIONS.restart()
    warnings.showwarning = _CAUTIONS.show_warning
    warnings.simplefilter("always", UserWarning)  # on a rerun too
    if shell := get_ipython():
        shell.set_custom_exc(_WRONG_INPUT, _show_error)


def _show_error(
    shell: Any, kind: type, error: Exception, trace: TracebackType, **options: Any
) -> None:
    """Show our own errors as their sentence alone, which a traceback would push out of view."""
    *_, raised_at = traceback.extract_tb(trace)
    file = Path(raised_at.filename)
    is_ours = file.is_relative_to(_FJLIB) or "helpers" in file.parts
    shell.showtraceback((kind, error, trace), exception_only=is_ours)
    if is_ours:
        fill_answer(f"**There is no answer, since the run stopped:** {literal(error)}")
        display({"application/javascript": _SCROLL_HERE, "text/plain": ""}, raw=True)

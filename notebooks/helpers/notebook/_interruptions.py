"""How a notebook shows warnings, and the errors that wrong input raises."""

import warnings
from collections.abc import Callable, Iterable
from types import TracebackType
from typing import Any

from IPython import get_ipython

from fjlib.errors import Caution, InputError, Refusal

from ._display import literal, say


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
        shell.set_custom_exc((InputError, Refusal), _show_sentence)


def _show_sentence(
    shell: Any, kind: type, error: Exception, trace: TracebackType, **options: Any
) -> None:
    """A traceback would push the sentence out of view."""
    shell.showtraceback((kind, error, trace), exception_only=True)

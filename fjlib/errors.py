"""The errors and the cautions that fjlib gives on purpose. Any other error from it is a fault."""

import warnings
from collections.abc import Iterable
from typing import Any, Self


class InputError(Exception):
    """Wrong input, with a sentence that names the cause and the fix.

    Each is also the built-in error of its kind, such as a ValueError or a TypeError.
    """


class InputValueError(InputError, ValueError):
    pass


class InputTypeError(InputError, TypeError):
    pass


class Refusal(ValueError):
    """A question that is well put but has no answer. Its ``kind`` is a word for code to test."""

    def __init__(self, kind: str, sentence: str) -> None:
        super().__init__(sentence)
        self.kind = kind

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.kind, *self.args), vars(self)


class Caution(str):
    """A sentence that gives a reason to doubt a result. Its ``kind`` is a word for code to test."""

    kind: str
    label = ""  # the few words that stand for it on a figure, if any

    def __new__(cls, kind: str, sentence: str) -> Self:
        caution = super().__new__(cls, sentence)
        caution.kind = kind
        return caution

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.kind, str(self)), vars(self)


class CautionWarning(UserWarning):
    """The warning with which a caution is given. Its first argument is the `Caution`."""


def warn(cautions: Iterable[str], already_warned: Iterable[str] = (), depth: int = 1) -> None:
    """Warn of each new caution at the user's line. The public function is ``depth`` calls up."""
    for caution in cautions:
        if caution not in already_warned:
            warnings.warn(caution, CautionWarning, stacklevel=2 + depth)

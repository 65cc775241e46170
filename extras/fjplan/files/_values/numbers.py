"""Numbers with either decimal mark, and with or without marks between their thousands."""

import re
from collections.abc import Iterable


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    group = rf"[{thousands}\s'’]"
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(
        rf"[-+]?(?=[{decimal}]?\d)(?:\d*|{grouped})(?:[{decimal}]\d*)?(?:[eE][-+]?\d+)?", re.ASCII
    )


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


def marks_of(text: str) -> list[str]:
    """The decimal marks with which the text is a number: both for 12, and also for 1,234."""
    return [mark for mark, number in _NUMBER.items() if number.fullmatch(text)]


def settled_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of the first text that can be read in only one way, such as 1,5."""
    marked = (marks_of(text) for text in texts if "." in text or "," in text)
    return next((marks[0] for marks in marked if len(marks) == 1), None)


def plain(text: str, mark: str) -> str:
    """The number as Python spells it."""
    return text.translate(_TO_PLAIN[mark])

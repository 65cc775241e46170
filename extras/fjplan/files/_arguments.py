"""Doubt an argument that was given to no effect, and a unit that nothing confirms."""

import re

import numpy as np

from fjlib.checks import Floats

from .._logs.tasks import Tasks
from ._options import Options
from ._sheet import Sheet
from ._tasks import Entries
from ._values.forms import Instants

_ACTS_ON = {
    "date": "times of day without dates",
    "days": "times of day that date= does not date",
    "clock": "times of that form",
    "timezone": "dates, which date= can give to times of day",
    "dayfirst": "dates",
    "unit": "plain numbers that it is for",
    "timestamp_unit": "plain numbers that it is for",
    "decimal": "numbers written as text",
}
_IS_FOR = {
    "encoding": "text files",
    "delimiter": "delimited text",
    "header": "delimited text and workbooks",
    "sheet": "workbooks",
}
_WHY_IDLE = {
    name: f"the columns that are read hold no {cells}; check those columns"
    for name, cells in _ACTS_ON.items()
} | {name: f"it is only for {formats}; check the source" for name, formats in _IS_FOR.items()}
_IN_SECONDS = (
    "other times are in seconds, and so the plain numbers in {} are taken as seconds too; pass "
    "{}=1 to confirm that, or 0.001 for milliseconds, or 60 for minutes"
)
_WORD = re.compile(r"[A-Z]?[^\W_A-Z]+|[A-Z]+")  # also within wait_s and durationSecs
_FRACTIONS = {"milli", "micro", "nano", "m", "µ", "u", "n"}


def doubt_idle_arguments(sheet: Sheet, options: Options) -> None:
    for name, reason in _WHY_IDLE.items():
        if (value := getattr(options, name)) is not None and name not in sheet.applied:
            sheet.doubt(f"{name}={value!r} was not applied, since {reason}, or leave it out")


def doubt_units(
    sheet: Sheet, options: Options, entries: Entries, instants: list[Instants], arrivals: Floats
) -> None:
    """Doubt plain numbers beside times in seconds, since another unit makes every load wrong.

    ``instants`` are the arrivals, and any others that do not give the task times.
    """
    in_seconds = [one.in_seconds for one in instants]
    if not (options.unit or entries.has_spans or any(in_seconds)):
        return
    if not all(in_seconds):
        sheet.doubt(_IN_SECONDS.format("the instants", "timestamp_unit"))
    unnamed = [name for name in entries.plain if not _says_seconds(name)]
    if options.unit is None and unnamed and not _record_agrees(entries.tasks, arrivals):
        sheet.doubt(_IN_SECONDS.format(repr(unnamed[0]), "unit"))


def _says_seconds(name: str) -> bool:
    words = [word.lower() for word in _WORD.findall(name)]
    is_named = "seconds" in words or words[-1:] in (["s"], ["sec"], ["secs"])
    return is_named and _FRACTIONS.isdisjoint(words)


def _record_agrees(tasks: Tasks, arrivals: Floats) -> bool:
    """Whether the task times, beside their starts or their ends, show that they are in seconds.

    A task tends to start as its job arrives, or as another task ends. The starts that do neither
    must be at most half as many as they would be if each task took twice as long.
    """
    if (tasks.start is None) == (tasks.end is None):
        return False

    def unexplained(sizes: Floats) -> int:
        start = tasks.end - sizes if tasks.start is None else tasks.start
        starts, ends, came = np.rint([start, start + sizes, arrivals[tasks.job]])
        return int(np.sum((starts != came) & ~np.isin(starts, ends)))

    return 2 * (unexplained(tasks.size) + 1) <= unexplained(2 * tasks.size)

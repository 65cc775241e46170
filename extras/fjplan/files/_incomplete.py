"""The jobs and stations that are kept, where a file lacks some tasks."""

import itertools
import re
import string
import unicodedata

import numpy as np
import pandas as pd

from fjlib.errors import InputValueError

from .._logs.tasks import Tasks
from ._jobs import JobRows
from ._options import Options
from ._sheet import Sheet
from ._tasks import Entries

_MOST_CELLS = 10**8  # of a table that is mostly skips
_ESCAPE = r"(?:\x1b|\\x1b|\\u001b|\\0?33|\\e|\^\[|_x001b_)"  # itself, or as programs spell it out
_UNSEEN = re.compile(
    rf"{_ESCAPE}\[[0-9;?]*[a-z]|\[[0-9;]+m"  # a terminal's codes, perhaps without their escape
    r"|\\[tnr]|_x000[9ad]_"  # a tab or a line break that is spelled out
)


def keep_complete(
    jobs: JobRows, entries: Entries, options: Options, wanted: np.ndarray
) -> tuple[Entries, np.ndarray]:
    """The tasks of those wanted jobs that are kept, which are numbered anew; and which they are."""
    entries = entries._replace(tasks=entries.tasks.take(wanted[entries.tasks.job]))
    entries = _at_used_stations(jobs.sheet, entries, options.incomplete)
    kept, stations = _kept(jobs, entries, options, wanted), len(entries.names)
    if kept.sum() * stations > max(_MOST_CELLS, len(entries.tasks.job)):
        raise InputValueError(
            f"{jobs.sheet.origin} has {kept.sum():,} jobs at {stations:,} stations, too large a "
            "table; check that station= names the right column, or choose fewer with stations="
        )
    tasks = entries.tasks.of_jobs(kept)
    _doubt_names(jobs.sheet, tasks, entries.names)
    return entries._replace(tasks=tasks), kept


def _at_used_stations(sheet: Sheet, entries: Entries, incomplete: str) -> Entries:
    tasks, names = entries.tasks, entries.names
    used = np.bincount(tasks.station, minlength=len(names)) > 0
    if used.all():
        return entries
    unused = [*itertools.compress(names, ~used)]
    problem = f"no job has a time for {', '.join(map(repr, unused[:5]))}"
    problem += f" ({len(unused):,} of {len(names):,} stations)"
    if not used.any():
        raise InputValueError(f"{sheet.origin}: {problem}; check which columns hold the task times")
    if incomplete == "error":
        raise InputValueError(
            f"{sheet.origin}: {problem}; choose the others with stations=, or pass "
            "incomplete='drop' or 'skip' to leave such stations out"
        )
    sheet.doubt(f"{problem}; such stations were left out")
    tasks = tasks._replace(station=(np.cumsum(used) - 1)[tasks.station])
    return entries._replace(tasks=tasks, names=[*itertools.compress(names, used)])


def _kept(jobs: JobRows, entries: Entries, options: Options, wanted: np.ndarray) -> np.ndarray:
    tasks, count, stations = entries.tasks, len(wanted), len(entries.names)
    job, station = np.divmod(pd.unique(tasks.job * stations + tasks.station), stations)
    may_skip = options.incomplete == "skip" or (options.is_long and options.job is None)
    kept = np.bincount(job, minlength=count) >= (1 if may_skip else stations)
    if not (lost := wanted & ~kept).any():
        return kept
    problem = f"{jobs.sheet.origin}: {lost.sum():,} of {count:,} jobs"
    fixes = ["pass incomplete='drop' to leave them out"] if kept.any() else []
    if may_skip and (options.incomplete == "skip" or stations > 1):
        problem += f" have no task at all (first {jobs.first(lost)})"
    else:
        rarest = int(np.argmin(np.bincount(station)))
        lacks = wanted & ~np.isin(np.arange(count), job[station == rarest])
        problem += (
            f" are incomplete ({entries.names[rarest]!r} is missing from {lacks.sum():,}, "
            f"first from {jobs.first(lacks)})"
        )
    if stations > 1 and not may_skip:
        fixes.insert(0, "pass incomplete='skip' if those jobs skip the station")
        if np.bincount(station).max() == wanted.sum():
            fixes.append("choose stations that every job visits with stations=")
    if options.incomplete == "error" or not kept.any():
        raise InputValueError(f"{problem}; {', or '.join(fixes)}")
    jobs.sheet.cautions.append(f"{problem} and were dropped")
    return kept


def _doubt_names(sheet: Sheet, tasks: Tasks, names: list[str]) -> None:
    """Doubt two names that look alike. With skips, a second spelling passes for a station."""
    first_with: dict[str, int] = {}
    for k, name in enumerate(names):
        other = first_with.setdefault(_letters_of(name), k)
        if (
            other != k
            and not np.isin(*(tasks.job[tasks.station == one] for one in (k, other))).any()
        ):
            sheet.doubt(
                f"{names[other]!r} and {name!r} are read as two stations, and no job visits both; "
                "if they are one station, spell them alike in the file"
            )
            return


def _letters_of(name: str) -> str:
    """The name without its case, its spaces, the punctuation around it, and what is invisible."""
    text = _UNSEEN.sub("", unicodedata.normalize("NFKC", name).casefold())
    seen = (letter for letter in text if letter.isprintable() and not letter.isspace())
    return "".join(seen).strip(string.punctuation)

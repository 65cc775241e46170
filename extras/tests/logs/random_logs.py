"""Logs with known instants, written in random ways, and read with some true arguments left out."""

import io
import re
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

import fjplan as fj

ZONES = ["UTC", "Europe/London", "Europe/Paris", "America/New_York", "Asia/Kolkata"]
# Some have a day above 12, some a change of the clocks, and one ends a century.
FIRST_DAYS = ["2025-04-07", "2025-06-17", "2025-03-08", "2025-03-29", "2025-10-25", "1999-12-30"]
MINUTE, SPREADSHEET_ZERO = pd.Timedelta(minutes=1), pd.Timestamp("1899-12-30")


class Spelling(NamedTuple):
    write: Callable  # a column of instants in their zone
    kind: str  # "zoned", "wall", "date", or "time" of day
    arguments: dict = {}  # noqa: RUF012


def as_text(pattern, kind, **arguments):
    return Spelling(lambda times: times.dt.strftime(pattern), kind, arguments)


def unix(unit):
    return Spelling(lambda times: times.dt.as_unit(unit).astype("int64"), "zoned")


def spreadsheet_days(times):
    return (times.dt.tz_localize(None) - SPREADSHEET_ZERO).dt.days


def in_utc(times):
    return times.dt.tz_convert("UTC").dt.strftime("%Y-%m-%dT%H:%M:%SZ")


INSTANTS = [
    Spelling(in_utc, "zoned"),
    as_text("%Y-%m-%dT%H:%M:%S%z", "zoned"),
    as_text("%Y-%m-%d %H:%M:%S %Z", "zoned"),
    as_text("%a %b %d %H:%M:%S %Y %z", "zoned"),
    unix("s"),
    unix("ms"),
    as_text("%Y-%m-%d %H:%M:%S", "wall"),
    as_text("%b %d, %Y %I:%M %p", "wall"),
    as_text("%d/%m/%Y %H:%M", "wall", dayfirst=True),
    as_text("%d.%m.%y %H:%M:%S", "wall", dayfirst=True),
    as_text("%H:%M:%S", "time"),
    as_text("%I:%M %p", "time"),
    as_text("%H:%M", "time", clock="h:mm"),
    as_text("%H.%M", "time", clock="h:mm"),
    as_text("%H%M", "time", clock="hhmm"),
    as_text("1900-01-01 %H:%M:%S", "time"),
]
DATES = [
    as_text("%Y-%m-%d", "date"),
    as_text("%d/%m/%y", "date", dayfirst=True),
    as_text("%Y%m%d", "date"),
    as_text("%Y-%m-%dT00:00:00Z", "date"),
    Spelling(spreadsheet_days, "date"),
    Spelling(lambda times: in_utc(times.dt.normalize()), "zoned"),
]
TASK_NAMES = {"seconds": 1, "took": 1, "minutos": 60, "Dauer": 0.001}  # with their units


class Written(NamedTuple):
    text: str
    arguments: dict
    truth: pd.DataFrame
    # What a message may rightly name: arguments that were left out, and faults in the file.
    causes: list[str]
    is_faulty: bool


def draw_instants(rng, zone):
    count, days = rng.integers(12, 30), rng.choice([1, 2, 3])
    minutes = np.sort(rng.choice(np.arange(4 * 60, 24 * 60 * days), count, replace=False))
    waits, tasks = rng.integers(0, 20, count), rng.integers(1, 90, count)
    tasks[rng.integers(count)] *= rng.choice([1, 7])  # a long task must not hide other faults
    came = pd.Series(pd.Timestamp(str(rng.choice(FIRST_DAYS)), tz=zone) + MINUTE * minutes)
    seen = came + MINUTE * waits
    return pd.DataFrame({"came": came, "seen": seen, "left": seen + MINUTE * tasks})


def draw_spellings(rng, columns):
    """Half of the logs mix spellings, but one call has only one clock=."""
    while True:
        picks = rng.integers(len(INSTANTS), size=len(columns))
        picks = picks if rng.random() < 0.5 else np.full_like(picks, picks[0])
        spellings = [INSTANTS[pick] for pick in picks]
        if len({one.arguments.get("clock") for one in spellings} - {None}) < 2:
            return dict(zip(columns, spellings, strict=True))


def draw_log(seed):
    rng = np.random.default_rng(seed)
    zone = str(rng.choice(ZONES))
    truth = draw_instants(rng, zone)
    named = {"arrival": "came", "start": "seen", "end": "left"}
    named = dict([*named.items()][: rng.choice([1, 2, 3, 3, 3])])
    spellings = draw_spellings(rng, [*named.values()])
    kinds = [one.kind for one in spellings.values()]
    causes, needed = [], {"timezone": zone}

    # An end before midnight for a start after it would be a task of nearly a day, as it is written.
    is_faulty, row = "end" in named and rng.random() < 0.15, truth.seen.dt.hour.idxmax()
    if is_faulty:
        truth.loc[row, "left"] = truth.seen[row] - 90 * MINUTE
        causes.append(f"row {row + 2}\\b")
    table = pd.DataFrame({name: one.write(truth[name]) for name, one in spellings.items()})
    if is_faulty and rng.random() < 0.3:
        table["left"] = table.left.astype(str).mask(table.index == row, "-1")

    if "time" in kinds and kinds[0] != "time" and rng.random() < 0.5:
        needed["date"] = "came"
    elif "time" in kinds:
        spellings["day"], needed["date"] = DATES[rng.integers(len(DATES))], "day"
        table["day"] = spellings["day"].write(truth.came)
    truth["task"] = (truth.left - truth.seen).dt.total_seconds()
    if "end" not in named:
        named["duration"] = name = str(rng.choice([*TASK_NAMES]))
        needed["unit"] = TASK_NAMES[name]
        table[name] = truth.task / needed["unit"]
    for one in spellings.values():
        needed |= one.arguments

    given = {name: value for name, value in needed.items() if rng.random() < 0.75}
    causes += [f"{name}=" for name in needed if name not in given]
    if wall_is_ambiguous(truth[[*table.columns.intersection(truth.columns)]], zone):
        causes.append("where the clocks change|on the next day|start before their job")
    if "timezone" not in given and "zoned" not in kinds:  # then there is no summer time
        truth = on_the_wall(truth, has_ends="end" in named)
    return Written(table.to_csv(index=False), named | given, truth, causes, is_faulty)


def on_the_wall(truth, has_ends):
    wall = truth.drop(columns="task").apply(lambda times: times.dt.tz_localize(None))
    return wall.assign(task=(wall.left - wall.seen).dt.total_seconds() if has_ends else truth.task)


def wall_is_ambiguous(instants, zone):
    wall = instants.stack().dt.tz_localize(None)
    return wall.dt.tz_localize(zone, ambiguous="NaT").isna().any()


def is_the_truth(log, written):
    came, seen, tasks = written.truth.came, written.truth.seen, written.truth.task
    same = [
        np.allclose(np.diff(log.arrivals), came.diff().dt.total_seconds()[1:], rtol=0),
        np.allclose(log.tasks.ravel(), tasks, rtol=0),
    ]
    if "start" in written.arguments:
        sojourn = (seen - came).dt.total_seconds() + tasks
        recorded = log.recorded_sojourn
        same.append(recorded is not None and np.allclose(recorded, sojourn, rtol=0))
    if log.start is not None and "dayfirst=" not in written.causes:  # its zone may be unknown
        same.append(abs(log.start.timestamp() - came[0].timestamp()) <= 24 * 3600)
    return all(same)


def outcome(seed):
    """What became of one log, and what the reader said of it."""
    written = draw_log(seed)

    def names_a_cause(message):
        return any(re.search(cause, message) for cause in written.causes)

    try:
        with warnings.catch_warnings(action="ignore"):
            log = fj.read_log(io.StringIO(written.text), **written.arguments)
    except ValueError as error:
        return "refused" if names_a_cause(str(error)) else "refused for no cause", str(error)
    said = " ".join(log.cautions)
    if not written.is_faulty and is_the_truth(log, written):
        return "right", said
    return "cautioned" if names_a_cause(said) else "silent", said

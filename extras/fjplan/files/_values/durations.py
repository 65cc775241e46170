"""Read cells as durations: numbers in any common spelling, or spans. Never guess in silence."""

import datetime
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from numbers import Number
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fjlib.checks import Floats
from fjlib.errors import InputValueError

from .._options import Options
from .._sheet import MISSING, Sheet, by_pandas
from .numbers import marks_of, plain, settled_mark
from .spans import clock_seconds, has_units, parts_of, unit_seconds
from .twelve_hours import is_twelve_hour, twelve_hour_seconds

_EXCEL_DAY_ZERO = datetime.datetime(1899, 12, 31)


@dataclass(eq=False)
class _Column:
    """The distinct cells of a column, and for each row the position of its cell."""

    sheet: Sheet
    position: int
    codes: np.ndarray
    values: Floats  # NaN for a missing cell, or for text that is still to read
    spans: np.ndarray  # whether a value is a time span, and so in seconds
    texts: dict[int, str] = field(default_factory=dict)  # plain numbers
    with_units: dict[int, str] = field(default_factory=dict)
    way_out: str = ""  # what an error adds, for a cell that cannot be read

    @cached_property
    def amounts(self) -> list[dict[int, str]]:
        """The numbers that are written in it: the plain ones, and then those of each unit."""
        by_unit: dict[str, dict[int, str]] = defaultdict(dict)
        for i, text in self.with_units.items():
            for amount, unit in parts_of(text):
                by_unit[unit][i] = amount
        return [self.texts, *by_unit.values()]

    def read(self, cells: Iterable[tuple[int, Any]], value_of: Callable[[Any], float]) -> None:
        """Fill in the values of these cells, or count those that cannot be read."""
        problems = {}
        for i, cell in cells:
            try:
                self.values[i] = value_of(cell)
            except (ValueError, OverflowError) as error:
                problems[i] = str(error)
        if problems:
            raise self.error(problems, problems[min(problems)] + self.way_out)

    def error(self, faulty: Iterable[int], problem: str) -> ValueError:
        return self.sheet.error(np.isin(self.codes, [*faulty]), self.position, problem)


class Durations(NamedTuple):
    values: Floats  # (rows, columns), with NaN for missing cells
    plain: np.ndarray  # for each column, whether it holds numbers without a unit

    def scaled(self, unit: float | None) -> Floats:
        """The values, with each plain number standing for this many seconds."""
        return self.values * np.where(self.plain, unit or 1.0, 1.0)


def read_durations(
    sheet: Sheet, columns: Sequence[int], options: Options, signed: bool = False
) -> Durations:
    """The cells of a ``signed`` column are instants, which may be negative or times of day."""
    read = [_read_column(sheet, position, options, signed) for position in columns]
    mark = options.decimal or _settled(read) or _likely_mark(sheet, read)
    for column in read:
        _read_numbers(column, mark)
        own_mark = options.decimal or (column.with_units and _settled([column])) or mark
        column.read(column.with_units.items(), partial(unit_seconds, mark=own_mark))
        bad = np.isinf(column.values) | ((column.values < 0) & (not signed))
        if bad.any():
            problem = f"{column.values[bad][0]:g} is negative or infinite"
            if signed:  # an instant is left out only for being blank
                fix = "correct it, or empty the cell and pass incomplete='drop'"
                raise column.error(np.flatnonzero(bad), f"{problem}; {fix}")
            faulty = np.append(bad, False)[column.codes]
            sheet.leave_out(faulty, column.position, problem, options.incomplete)
            column.values[bad] = np.nan
        _refuse_mixed_units(column)
        if column.texts or column.with_units:
            sheet.applied.add("decimal")
        if not (signed or column.spans.any()):
            sheet.applied.add("unit")
    return Durations(
        np.column_stack([np.append(column.values, np.nan)[column.codes] for column in read]),
        np.array([not column.spans.any() for column in read]),
    )


def _read_numbers(column: _Column, mark: str) -> None:
    joined = "|".join(column.texts.values())
    if re.fullmatch(rf"[0-9{mark}eE|+-]+", joined) and joined.count("|") < len(column.texts):
        with suppress(ValueError):  # the usual column, at several times the speed
            column.values[[*column.texts]] = [*map(float, joined.replace(",", ".").split("|"))]
            return
    column.read(column.texts.items(), partial(_number, mark=mark))


def _number(text: str, mark: str) -> float:
    if mark not in marks_of(text):
        raise InputValueError(
            f"{text!r} is not a duration; write a number (decimal={mark!r}) or a span, "
            "such as 1:02:03, 1h 2m 3s or PT1H2M3S"
        )
    return float(plain(text, mark))


def _read_column(sheet: Sheet, position: int, options: Options, signed: bool) -> _Column:
    """Read all cells but the numbers in text, whose decimal mark the other columns may settle."""
    codes, cells = pd.factorize(sheet.cells[position])
    values, spans = np.full(len(cells), np.nan), np.zeros(len(cells), bool)
    way_out = f"; {by_pandas(sheet.names[position])}" if signed else ""
    column = _Column(sheet, position, codes, values, spans, way_out=way_out)
    if cells.dtype.kind in "iuf":
        values[:] = cells
        return column
    items, clocks, of_day, typed = cells.tolist(), {}, {}, {}
    if cells.inferred_type == "string" and re.fullmatch(r"[0-9.,eE+-]*", "".join(items)):
        column.texts = {i: text for i, text in enumerate(items) if text not in ("", "-")}
        return column
    for i, cell in enumerate(items):
        if not isinstance(cell, str):
            typed[i], spans[i] = cell, not isinstance(cell, Number)
            continue
        text = cell.strip() if cell.isascii() else " ".join(cell.replace("−", "-").split())
        if is_twelve_hour(text):
            of_day[i], spans[i] = text, True
        elif ":" in text:
            clocks[i], spans[i] = text, True
        elif has_units(text):
            column.with_units[i], spans[i] = text, True
        elif text.lower() not in MISSING:
            column.texts[i] = text
    if clocks and options.clock in ("h:mm", "mm:ss"):
        sheet.applied.add("clock")
    column.read(typed.items(), _typed_cell)
    column.read(clocks.items(), partial(clock_seconds, clock=options.clock))
    column.read(of_day.items(), twelve_hour_seconds if signed else _not_a_duration)
    return column


def _not_a_duration(text: str) -> float:
    raise InputValueError(
        f"{text!r} is a time of day, not a duration; name such columns with start= and end="
    )


def _typed_cell(cell: Any) -> float:
    if isinstance(cell, Number) and not isinstance(cell, bool | complex):
        return float(cell)  # type: ignore[arg-type]
    if isinstance(cell, datetime.timedelta):
        return pd.Timedelta(cell) / pd.Timedelta(seconds=1)
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(_EXCEL_DAY_ZERO, cell)
    # A cell formatted h:mm:ss that passes 24 hours comes back as a date in January 1900.
    if isinstance(cell, datetime.datetime) and cell.year <= 1900:
        return (cell - _EXCEL_DAY_ZERO).total_seconds()
    raise InputValueError(f"{cell} is not a duration; correct it or choose another column")


def _settled(columns: list[_Column]) -> str | None:
    """The decimal mark, if a cell settles it. Plain numbers go first, as they must all agree."""
    groups = [one.texts for one in columns] + [g for one in columns for g in one.amounts[1:]]
    return settled_mark(text for group in groups for text in group.values())


def _likely_mark(sheet: Sheet, columns: list[_Column]) -> str:
    """The decimal mark, where the only numbers with a mark are like 1,234 and 1.234."""
    groups = [
        (column, amounts, marked)
        for column in columns
        for amounts in column.amounts
        if (marked := [i for i, text in amounts.items() if _is_open(text)])
    ]
    if not groups:
        return "."
    column, amounts, marked = groups[0]
    text = amounts[marked[0]]
    mark, other = (",", ".") if "," in text else (".", ",")
    # Decimals would hardly come as exactly three digits or none at all; thousands always do.
    mixed = max(min(len(some), len(every) - len(some)) for _, every, some in groups)
    if (
        mark == "."
        and sheet.delimiter != ";"
        and (not mixed or (sheet.delimiter == "," and mixed < 5))
    ):
        return "."
    if (mark, sheet.delimiter) in ((",", ","), (".", ";")) and mixed:
        return other
    question = column.error(
        marked,
        f"{text!r} may be {plain(text, mark)} or {plain(text, other)}; "
        f"pass decimal={mark!r} for the first or decimal={other!r} for the second",
    )
    if mark == "," or any(every is holder.texts for holder, every, _ in groups):
        raise question
    # Programs write spans such as 1.234s with a decimal point, whatever the file's delimiter.
    sheet.cautions.append(f"{question}. It was read as the first")
    return "."


def _is_open(text: str) -> bool:
    return ("." in text or "," in text) and bool(marks_of(text))


def _refuse_mixed_units(column: _Column) -> None:
    bare = (np.nan_to_num(column.values) != 0) & ~column.spans
    if column.spans.any() and bare.any():
        raise column.error(
            np.flatnonzero(bare),
            "a plain number stands among spans such as 1:02:03 or 5s, so its unit is unknown; "
            "write them all one way",
        )

"""Read cells as durations: numbers in any common spelling, or h:mm:ss. Never guess in silence."""

import datetime
import numbers
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Floats
from ._cells import MISSING, Sheet, label


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    group = rf"[{thousands}\s'’]"
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(
        rf"[-+]?(?=[{decimal}]?\d)(?:\d*|{grouped})(?:[{decimal}]\d*)?(?:[eE][-+]?\d+)?", re.ASCII
    )


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]?\d)(?::([0-5]?\d))?([.,]\d+)?")
_EXCEL_DAY_ZERO = datetime.datetime(1899, 12, 31)


@dataclass(eq=False)
class _Column:
    """The distinct cells of a column, and for each row the position of its cell."""

    position: int
    codes: np.ndarray
    values: Floats  # NaN for a missing cell, or for text that is still to read
    texts: dict[int, str]
    spans: np.ndarray  # whether a value is a time span, and so in seconds


def read_durations(
    sheet: Sheet,
    columns: Sequence[int],
    decimal: str | None,
    clock: str | None,
    signed: bool = False,
) -> Floats:
    """Shape (rows, columns), with NaN for missing cells."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    if clock not in (None, "h:mm", "mm:ss"):
        raise ValueError(f"clock must be 'h:mm' or 'mm:ss', not {clock!r}")
    read = [_read_column(sheet, position, clock) for position in columns]
    mark = decimal or _detect_decimal(sheet, read)
    for column in read:
        column.values[list(column.texts)] = _read_numbers(sheet, column, mark)
        bad = np.isinf(column.values) | ((column.values < 0) & (not signed))
        if bad.any():
            raise _error(
                sheet,
                column,
                int(np.argmax(bad)),
                f"{column.values[bad][0]:g} is negative "
                "or infinite; correct it, or empty the cell and pass incomplete='drop'",
            )
    _check_units(sheet, read)
    return np.column_stack([np.append(column.values, np.nan)[column.codes] for column in read])


def holds_clock_times(sheet: Sheet, column: int) -> bool:
    cells = sheet.cells[column].head(20)
    return any(":" in label(cell) or isinstance(cell, datetime.timedelta) for cell in cells)


def _read_numbers(sheet: Sheet, column: _Column, mark: str) -> list[float]:
    joined = "|".join(column.texts.values())
    if re.fullmatch(rf"[0-9{mark}eE|+-]+", joined) and joined.count("|") < len(column.texts):
        with suppress(ValueError):  # the usual column, at several times the speed
            return list(map(float, joined.replace(",", ".").split("|")))
    for i, text in column.texts.items():
        if not _NUMBER[mark].fullmatch(text):
            raise _error(
                sheet,
                column,
                i,
                f"{text!r} is not a duration; write a number (decimal={mark!r}) or h:mm:ss",
            )
    return [float(text.translate(_TO_PLAIN[mark])) for text in column.texts.values()]


def _error(sheet: Sheet, column: _Column, i: int, problem: str) -> ValueError:
    return sheet.error(sheet.cells.index[np.argmax(column.codes == i)], column.position, problem)


def _read_column(sheet: Sheet, position: int, clock: str | None) -> _Column:
    codes, cells = pd.factorize(sheet.cells[position])
    column = _Column(position, codes, np.full(len(cells), np.nan), {}, np.zeros(len(cells), bool))
    if cells.dtype.kind in "iuf":
        column.values[:] = cells
        return column
    listed = cells.tolist()
    if cells.inferred_type == "string" and re.fullmatch(r"[0-9.,eE+-]*", "".join(listed)):
        column.texts = {i: text for i, text in enumerate(listed) if text not in ("", "-")}
        return column
    for i, cell in enumerate(listed):
        try:
            if not isinstance(cell, str):
                column.values[i], column.spans[i] = _typed_cell(cell)
                continue
            text = cell if cell.isascii() else " ".join(cell.replace("−", "-").split())
            text = text.strip()
            if ":" in text:
                column.values[i], column.spans[i] = _clock_seconds(text, clock), True
            elif text.lower() not in MISSING:
                column.texts[i] = text
        except ValueError as error:
            raise _error(sheet, column, i, str(error)) from None
    return column


def _typed_cell(cell: Any) -> tuple[float, bool]:
    if isinstance(cell, numbers.Number) and not isinstance(cell, bool | complex):
        return float(cell), False  # type: ignore[arg-type]
    if isinstance(cell, datetime.timedelta):
        return pd.Timedelta(cell) / pd.Timedelta(seconds=1), True
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(_EXCEL_DAY_ZERO, cell)
    # A cell formatted h:mm:ss that passes 24 hours comes back as a date in January 1900.
    if isinstance(cell, datetime.datetime) and cell.year <= 1900:
        return (cell - _EXCEL_DAY_ZERO).total_seconds(), True
    raise ValueError(f"{cell} is not a duration; correct it or choose another column")


def _clock_seconds(text: str, clock: str | None) -> float:
    match = _CLOCK.fullmatch(text)
    if not match:
        raise ValueError(f"{text!r} is not a duration; write h:mm:ss or a number, zero or more")
    days, first, second, third, decimals = match.groups()
    if third is None and clock is None and decimals is None:
        raise ValueError(
            f"{text!r} may be hours and minutes or minutes and seconds; "
            "pass clock='h:mm' or clock='mm:ss'"
        )
    whole = 60 * int(first) + int(second)
    whole = whole if third is None else 60 * whole + int(third)
    unit = 60 if third is None and clock == "h:mm" else 1
    return 86400 * int(days or 0) + unit * float(f"{whole}.{(decimals or '.0')[1:]}")


def _detect_decimal(sheet: Sheet, columns: list[_Column]) -> str:
    """The decimal mark. Only cells like 1,234 and 1.234 leave it open; the others settle it."""
    open_cells = []
    for column in columns:
        for i, text in column.texts.items():
            if "." in text or "," in text:
                marks = [mark for mark, number in _NUMBER.items() if number.fullmatch(text)]
                if len(marks) == 1:
                    return marks[0]
                if marks:
                    open_cells.append((column, i, text))
    if not open_cells:
        return "."
    column, i, text = open_cells[0]
    mark, other = (",", ".") if "," in text else (".", ",")
    # Decimals would hardly come as exactly three digits or none at all; thousands always do.
    marked = Counter(holder for holder, _, _ in open_cells)
    mixed = max(min(count, len(c.texts) - count) for c, count in marked.items())
    if (
        mark == "."
        and sheet.delimiter != ";"
        and (not mixed or (sheet.delimiter == "," and mixed < 5))
    ):
        return "."
    if (mark, sheet.delimiter) in ((",", ","), (".", ";")) and mixed:
        return other
    raise _error(
        sheet,
        column,
        i,
        f"{text!r} may be {text.translate(_TO_PLAIN[mark])} or "
        f"{text.translate(_TO_PLAIN[other])}; pass decimal={mark!r} for the first or "
        f"decimal={other!r} for the second",
    )


def _check_units(sheet: Sheet, columns: list[_Column]) -> None:
    plain = [(np.nan_to_num(column.values) != 0) & ~column.spans for column in columns]
    for column, numbers_only in zip(columns, plain, strict=True):
        if column.spans.any() and numbers_only.any():
            raise _error(
                sheet,
                column,
                int(np.argmax(numbers_only)),
                "a plain number stands among "
                "h:mm:ss durations, so its unit is unknown; write them all one way",
            )
    if any(column.spans.any() for column in columns) and any(cells.any() for cells in plain):
        sheet.doubt(
            "it has columns of h:mm:ss and columns of plain numbers; "
            "the plain numbers are taken as seconds"
        )

"""Read cells as durations: numbers in any common spelling, or spans. Never guess in silence."""

import datetime
import numbers
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Floats
from ._cells import MISSING, Sheet
from ._spans import clock_seconds, has_units, unit_seconds


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    group = rf"[{thousands}\s'’]"
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(
        rf"[-+]?(?=[{decimal}]?\d)(?:\d*|{grouped})(?:[{decimal}]\d*)?(?:[eE][-+]?\d+)?", re.ASCII
    )


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_EXCEL_DAY_ZERO = datetime.datetime(1899, 12, 31)


@dataclass(eq=False)
class _Column:
    """The distinct cells of a column, and for each row the position of its cell."""

    position: int
    codes: np.ndarray
    values: Floats  # NaN for a missing cell, or for text that is still to read
    texts: dict[int, str]
    spans: np.ndarray  # whether a value is a time span, and so in seconds


class Durations(NamedTuple):
    values: Floats  # (rows, columns), with NaN for missing cells
    plain: np.ndarray  # for each column, whether it holds numbers without a unit

    def scaled(self, unit: float | None) -> Floats:
        """The values, with each plain number standing for this many seconds."""
        return self.values * np.where(self.plain, unit or 1.0, 1.0)


def read_durations(
    sheet: Sheet,
    columns: Sequence[int],
    decimal: str | None,
    clock: str | None,
    signed: bool = False,
) -> Durations:
    _checks.choice("decimal", decimal, None, ".", ",")
    _checks.choice("clock", clock, None, "h:mm", "mm:ss")
    read = [_read_column(sheet, position, decimal, clock) for position in columns]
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
        _refuse_mixed_units(sheet, column)
    return Durations(
        np.column_stack([np.append(column.values, np.nan)[column.codes] for column in read]),
        np.array([not column.spans.any() for column in read]),
    )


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
                f"{text!r} is not a duration; write a number (decimal={mark!r}) or a span, "
                "such as 1:02:03, 1h 2m 3s or PT1H2M3S",
            )
    return [float(text.translate(_TO_PLAIN[mark])) for text in column.texts.values()]


def _error(sheet: Sheet, column: _Column, i: int, problem: str) -> ValueError:
    return sheet.error(sheet.cells.index[np.argmax(column.codes == i)], column.position, problem)


def _read_column(sheet: Sheet, position: int, decimal: str | None, clock: str | None) -> _Column:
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
                column.values[i], column.spans[i] = clock_seconds(text, clock), True
            elif has_units(text):
                column.values[i], column.spans[i] = unit_seconds(text, decimal), True
            elif text.lower() not in MISSING:
                column.texts[i] = text
        except (ValueError, OverflowError) as error:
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


def _refuse_mixed_units(sheet: Sheet, column: _Column) -> None:
    plain = (np.nan_to_num(column.values) != 0) & ~column.spans
    if column.spans.any() and plain.any():
        raise _error(
            sheet,
            column,
            int(np.argmax(plain)),
            "a plain number stands among spans such as 1:02:03 or 5s, so its unit is unknown; "
            "write them all one way",
        )

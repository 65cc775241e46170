"""Read cells as durations: numbers in any common spelling, or spans. Never guess in silence."""

import datetime
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Number
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._checks import Floats
from .._options import Options
from .._sheet import MISSING, Sheet
from .numbers import marks_of, plain, settled_mark
from .spans import amounts_in, clock_seconds, has_units, unit_seconds

_EXCEL_DAY_ZERO = datetime.datetime(1899, 12, 31)


@dataclass(eq=False)
class _Column:
    """The distinct cells of a column, and for each row the position of its cell."""

    sheet: Sheet
    position: int
    codes: np.ndarray
    values: Floats  # NaN for a missing cell, or for text that is still to read
    texts: dict[int, str]
    spans: np.ndarray  # whether a value is a time span, and so in seconds

    def error(self, i: int, problem: str) -> ValueError:
        row = self.sheet.cells.index[np.argmax(self.codes == i)]
        return self.sheet.error(row, self.position, problem)


class Durations(NamedTuple):
    values: Floats  # (rows, columns), with NaN for missing cells
    plain: np.ndarray  # for each column, whether it holds numbers without a unit

    def scaled(self, unit: float | None) -> Floats:
        """The values, with each plain number standing for this many seconds."""
        return self.values * np.where(self.plain, unit or 1.0, 1.0)


def read_durations(
    sheet: Sheet, columns: Sequence[int], options: Options, signed: bool = False
) -> Durations:
    read = [_read_column(sheet, position, options) for position in columns]
    settled = options.decimal or settled_mark(text for one in read for text in one.texts.values())
    mark = settled or _likely_mark(sheet, read)
    for column in read:
        column.values[list(column.texts)] = _read_numbers(column, mark)
        bad = np.isinf(column.values) | ((column.values < 0) & (not signed))
        if bad.any():
            raise column.error(
                int(np.argmax(bad)),
                f"{column.values[bad][0]:g} is negative "
                "or infinite; correct it, or empty the cell and pass incomplete='drop'",
            )
        _refuse_mixed_units(column)
    return Durations(
        np.column_stack([np.append(column.values, np.nan)[column.codes] for column in read]),
        np.array([not column.spans.any() for column in read]),
    )


def _read_numbers(column: _Column, mark: str) -> list[float]:
    joined = "|".join(column.texts.values())
    if re.fullmatch(rf"[0-9{mark}eE|+-]+", joined) and joined.count("|") < len(column.texts):
        with suppress(ValueError):  # the usual column, at several times the speed
            return list(map(float, joined.replace(",", ".").split("|")))
    for i, text in column.texts.items():
        if mark not in marks_of(text):
            raise column.error(
                i,
                f"{text!r} is not a duration; write a number (decimal={mark!r}) or a span, "
                "such as 1:02:03, 1h 2m 3s or PT1H2M3S",
            )
    return [float(plain(text, mark)) for text in column.texts.values()]


def _read_column(sheet: Sheet, position: int, options: Options) -> _Column:
    """All but its plain numbers in text, whose decimal mark the other columns may settle."""
    codes, cells = pd.factorize(sheet.cells[position])
    values, spans = np.full(len(cells), np.nan), np.zeros(len(cells), bool)
    column = _Column(sheet, position, codes, values, {}, spans)
    if cells.dtype.kind in "iuf":
        values[:] = cells
        return column
    items = cells.tolist()
    if cells.inferred_type == "string" and re.fullmatch(r"[0-9.,eE+-]*", "".join(items)):
        column.texts = {i: text for i, text in enumerate(items) if text not in ("", "-")}
        return column
    mark = options.decimal or settled_mark(amounts_in(items))
    for i, cell in enumerate(items):
        try:
            if not isinstance(cell, str):
                values[i], spans[i] = _typed_cell(cell)
                continue
            text = cell if cell.isascii() else " ".join(cell.replace("−", "-").split())
            text = text.strip()
            if ":" in text:
                values[i], spans[i] = clock_seconds(text, options.clock), True
            elif has_units(text):
                values[i], spans[i] = unit_seconds(text, mark), True
            elif text.lower() not in MISSING:
                column.texts[i] = text
        except (ValueError, OverflowError) as error:
            raise column.error(i, str(error)) from None
    return column


def _typed_cell(cell: Any) -> tuple[float, bool]:
    if isinstance(cell, Number) and not isinstance(cell, bool | complex):
        return float(cell), False  # type: ignore[arg-type]
    if isinstance(cell, datetime.timedelta):
        return pd.Timedelta(cell) / pd.Timedelta(seconds=1), True
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(_EXCEL_DAY_ZERO, cell)
    # A cell formatted h:mm:ss that passes 24 hours comes back as a date in January 1900.
    if isinstance(cell, datetime.datetime) and cell.year <= 1900:
        return (cell - _EXCEL_DAY_ZERO).total_seconds(), True
    raise ValueError(f"{cell} is not a duration; correct it or choose another column")


def _likely_mark(sheet: Sheet, columns: list[_Column]) -> str:
    """The decimal mark, where the only cells with a mark are like 1,234 and 1.234."""
    open_cells = [
        (column, i, text)
        for column in columns
        for i, text in column.texts.items()
        if ("." in text or "," in text) and marks_of(text)
    ]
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
    raise column.error(
        i,
        f"{text!r} may be {plain(text, mark)} or {plain(text, other)}; "
        f"pass decimal={mark!r} for the first or decimal={other!r} for the second",
    )


def _refuse_mixed_units(column: _Column) -> None:
    bare = (np.nan_to_num(column.values) != 0) & ~column.spans
    if column.spans.any() and bare.any():
        raise column.error(
            int(np.argmax(bare)),
            "a plain number stands among spans such as 1:02:03 or 5s, so its unit is unknown; "
            "write them all one way",
        )

"""Find the header among titles and blank rows, and keep the table below it."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fjlib.errors import InputValueError

from .._options import Options
from .._sheet import MISSING, ROWS_SEARCHED, Sheet, folded, has_all, in_all, is_value, label
from .._values.spans import has_units

_Rows = dict[int, list[Any]]  # the cells that are not blank, by the number of their row


def _blank(column: pd.Series) -> np.ndarray:
    if column.dtype.kind != "O":
        return column.isna().to_numpy()
    codes, cells = pd.factorize(column)
    return np.array([isinstance(cell, str) and not cell.strip() for cell in cells] + [True])[codes]


def without_blank_rows(cells: pd.DataFrame) -> pd.DataFrame:
    blank = cells
    for column in cells:
        blank = blank[_blank(blank[column])]
    return cells.drop(index=blank.index)


def under_header(
    cells: pd.DataFrame, origin: str, options: Options, delimiter: str | None = None
) -> Sheet:
    """The table in the cells of a text file, or of a workbook if there is no ``delimiter``."""
    cells = without_blank_rows(cells.set_axis(range(1, len(cells) + 1)))
    if cells.empty:
        raise InputValueError(f"{origin} is empty")
    if (header := options.header) is None:
        header = _detect_header(cells.head(ROWS_SEARCHED), origin, options.wanted)
    if header and header not in cells.index:
        raise InputValueError(f"{origin}: header={header} is a blank row or past the end")
    body = cells.loc[header + 1 :]
    names = [label(cell) for cell in cells.loc[header]] if header else [""] * cells.shape[1]
    if header and all(not is_value(cell) for cell in cells.loc[header]):
        repeats = body  # logs that were joined repeat their header
        for column in body:
            repeats = repeats[repeats[column] == cells.at[header, column]]
        body = body.drop(index=repeats.index)
    used = [i for i, name in enumerate(names) if name or not _blank(body[i]).all()]
    if header and not names[used[-1]]:
        last = max(i for i in used if names[i])
        wider = without_blank_rows(body.loc[:, last + 1 :])
        # A few cells beside the table are notes, unless a stray delimiter may have put them there.
        if (delimiter and last + 1 in used) or 2 * len(wider) > len(body):
            fix = "quote cells that hold the delimiter, or pass delimiter=" if delimiter else ""
            raise InputValueError(
                f"{origin}, row {wider.index[0]}, has more cells than the header in row {header}"
                f"{in_all(body.index.isin(wider.index))}; {fix or 'name their column'}, or pass "
                "header= if the names are in another row"
            )
        used = [i for i in used if i <= last]
        body = without_blank_rows(body[used])
    if body.empty:
        raise InputValueError(f"{origin} has a header and no data below it")
    names = [names[i] if header else str(place + 1) for place, i in enumerate(used)]
    return Sheet(body[used].set_axis(range(len(used)), axis=1), names, origin, delimiter)


def _detect_header(top: pd.DataFrame, origin: str, wanted: Sequence[Any]) -> int:
    """The header's row number, past any title; 0 if the data begin without one."""
    rows = {
        number: [cell for cell in row if label(cell)]
        for number, row in zip(top.index, top.to_numpy(), strict=True)
    }
    # A number among the wanted names proves nothing, since a row of data can hold it too.
    if not all(map(is_value, wanted)):
        for number, row in rows.items():
            if has_all(row, wanted):
                return number
    first = _past_titles(top, rows)
    if not _has_values(rows[first], last_row=rows[max(rows)]):
        return first
    if wanted and all(map(is_value, wanted)):
        return _numbered_header(rows, first, origin, wanted, top.shape[1])
    return _header_of_data(rows, first, origin)


def _past_titles(top: pd.DataFrame, rows: _Rows) -> int:
    """The first row of the table itself, be it names or data."""
    widths = Counter(len(row) for row in rows.values() if any(map(is_value, row)))
    width = max(widths, key=lambda w: (widths[w], w), default=1)
    # The column of an index has no name, so a header may be one cell short.
    first, *later = (
        number
        for number, row in rows.items()
        if len(row) >= width or (len(row) == width - 1 and not label(top.at[number, 0]))
    )
    for number in later:
        row = rows[number]
        if any(map(_is_datum, row)) or all(cell[0].isdigit() for cell in row):
            break
        # Text above more text is a title, but a lone word just below a name is a bad value.
        if len(row) > 1 or number > first + 1 or label(rows[first][0]).count(" ") > 2:
            first = number
    return first


def _has_values(row: list[Any], last_row: list[Any]) -> bool:
    """Whether a row holds data. Cells such as 2D and 3D are names, unless the data are spans."""
    cells = [label(cell) for cell in row]
    are_names = any(map(has_units, cells)) and not any(map(has_units, map(label, last_row)))
    return any(map(is_value, cells)) and not are_names


def _is_datum(cell: Any) -> bool:
    return is_value(cell) or folded(cell) in MISSING


def _header_of_data(rows: _Rows, first: int, origin: str) -> int:
    """As `_detect_header`, where the first full row holds some numbers."""
    cells, above = [label(cell) for cell in rows[first]], [one for one in rows if one < first]
    if not all(map(_is_datum, cells)):
        return first
    if above and len(rows[above[-1]]) > 1:
        return above[-1]  # the data are wider than their header, which is reported later
    if not above and not all(cell.isdecimal() for cell in cells):
        return 0
    raise _names_or_data(origin, first)


def _numbered_header(
    rows: _Rows, first: int, origin: str, wanted: Sequence[Any], width: int
) -> int:
    """As `_detect_header`, where both the wanted names and the first full row hold numbers."""
    could_be_places = set(map(label, wanted)) <= {str(place) for place in range(1, width + 1)}
    if not has_all(rows[first], wanted):
        if could_be_places and first == min(rows):
            return 0
        raise _names_or_data(origin, first)
    numbers = [int(text) for text in map(label, rows[first]) if text.isdecimal()]
    below = [label(cell) for number, row in rows.items() if number > first for cell in row]
    fractions_below = any(is_value(text) and not text.isdecimal() for text in below)
    counts_up = len(numbers) >= (2 if fractions_below else 3) and (np.diff(numbers) == 1).all()
    if could_be_places and not counts_up:
        raise _names_or_data(origin, first)
    return first


def _names_or_data(origin: str, row: int) -> ValueError:
    return InputValueError(
        f"{origin}, row {row}, has numbers where the names should be; pass "
        f"header={row} if they are names, or header=False if they are data"
    )

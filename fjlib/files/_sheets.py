"""Open a CSV, TSV, workbook or DataFrame as a table of raw cells under its header."""

import io
import os
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ._cells import ROWS_SEARCHED, Sheet, find, folded, has_all, is_value, label
from ._header import under_header, without_blank_rows
from ._text import decode, split

_LARGEST_FILE = 5 * 10**8  # bytes, unpacked


def open_sheet(
    source: Any,
    wanted: Sequence[Any],
    encoding: str | None,
    delimiter: str | None,
    header: int | None,
    sheet: str | int | None,
) -> Sheet:
    """``wanted`` holds names that the header is known to contain."""
    if header is not None and (header is True or not isinstance(header, int) or header < 0):
        raise ValueError(f"header must be a row number from 1, or False for none, not {header!r}")
    if isinstance(source, pd.DataFrame | pd.Series):
        return _from_frame(pd.DataFrame(source), wanted)
    origin, data = _read_bytes(source)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return under_header(_workbook_cells(data, origin, sheet, wanted), origin, wanted, header)
    cautions: list[str] = []
    cells, delimiter = split(decode(data, origin, encoding, cautions), origin, delimiter, wanted)
    return replace(under_header(cells, origin, wanted, header, delimiter), cautions=cautions)


def _from_frame(frame: pd.DataFrame, wanted: Sequence[Any]) -> Sheet:
    if not has_all(frame.columns, wanted) and set(map(folded, wanted)) & set(
        map(folded, frame.index.names)
    ):
        frame = frame.reset_index()
    if frame.empty:
        raise ValueError("the DataFrame is empty")
    cells = frame.set_axis(range(frame.shape[1]), axis=1)
    if not cells.index.is_unique:
        cells = cells.reset_index(drop=True)
    return Sheet(without_blank_rows(cells), [*map(label, frame.columns)], "the DataFrame")


def _read_bytes(source: Any) -> tuple[str, bytes]:
    if hasattr(source, "read"):
        origin, data = "the file", source.read(_LARGEST_FILE + 1)
        data = data.encode() if isinstance(data, str) else data
        _check_size(len(data), origin)
        return origin, data
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"give a file's path or a DataFrame, not {type(source).__name__}")
    path = Path(source).expanduser()
    _check_size(path.stat().st_size, path.name)
    return path.name, path.read_bytes()


def _check_size(size: int, origin: str) -> None:
    if size > _LARGEST_FILE:
        raise ValueError(
            f"{origin} holds {size / 1e6:,.0f} MB, and the limit is 500 MB; "
            "keep a shorter period or a random subset of the jobs"
        )


def _workbook_cells(
    data: bytes, origin: str, sheet: str | int | None, wanted: Sequence[Any]
) -> pd.DataFrame:
    from python_calamine import CalamineError

    try:
        if data.startswith(b"PK"):
            parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
            _check_size(sum(part.file_size for part in parts), origin)
        book = pd.ExcelFile(io.BytesIO(data), engine="calamine")
        names = book.sheet_names
        if isinstance(sheet, int) and 0 <= sheet < len(names):
            names = [names[sheet]]
        elif sheet is not None:
            names = [names[find(sheet, names, f"{origin}: sheet={sheet!r}", "sheets")]]
        sheets = {
            name: pd.read_excel(book, name, header=None, dtype=object, na_filter=False)
            for name in names
        }
    except (CalamineError, zipfile.BadZipFile) as error:
        raise ValueError(
            f"{origin} cannot be opened as a workbook ({error}); save it again as xlsx or CSV"
        ) from None
    tops = {name: cells.head(ROWS_SEARCHED).to_numpy() for name, cells in sheets.items()}
    fitting = (
        [name for name, top in tops.items() if any(has_all(row, wanted) for row in top)]
        or [name for name, top in tops.items() if any(map(is_value, top.flat))]
        or names[:1]
    )
    if len(fitting) > 1:
        raise ValueError(f"{origin} has data on the sheets {fitting}; choose one with sheet=")
    return sheets[fitting[0]]

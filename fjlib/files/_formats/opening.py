"""Open a file or a DataFrame as a table of raw cells under its header."""

import io
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
from pandas.api.types import infer_dtype, is_scalar

from .._options import Options
from .._sheet import ROWS_SEARCHED, Sheet, find, folded, has_all, is_value, label
from .header import under_header, without_blank_rows
from .records import is_json, json_frame, parquet_frame
from .text import decode, split
from .unpacking import PASS_A_FRAME, check_size, read_bytes, refuse_other_formats


def open_sheet(source: Any, options: Options) -> Sheet:
    """The contents decide the format."""
    if isinstance(source, pd.DataFrame | pd.Series):
        return _from_frame(pd.DataFrame(source), "the DataFrame", options.wanted)
    origin, data = read_bytes(source)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return under_header(_workbook_cells(data, origin, options), origin, options)
    if data.startswith(b"PAR1") and b"\0" in data:
        return _from_frame(parquet_frame(data, origin), origin, options.wanted)
    refuse_other_formats(data, origin)
    cautions: list[str] = []
    text = decode(data, origin, options.encoding, cautions)
    if options.delimiter is None and is_json(text):
        frame = json_frame(text, origin, options.wanted)
        return replace(_from_frame(frame, origin, options.wanted), cautions=cautions)
    refuse_other_formats(text[:10_000].encode(), origin)  # which may have been in UTF-16
    cells, delimiter = split(text, origin, options)
    return replace(under_header(cells, origin, options), delimiter=delimiter, cautions=cautions)


def _from_frame(frame: pd.DataFrame, origin: str, wanted: Sequence[Any]) -> Sheet:
    if not has_all(frame.columns, wanted) and set(map(folded, wanted)) & set(
        map(folded, frame.index.names)
    ):
        frame = frame.reset_index()
    if frame.empty:
        raise ValueError(f"{origin} is empty")
    cells = frame.set_axis(range(frame.shape[1]), axis=1)
    if not cells.index.is_unique:
        cells = cells.reset_index(drop=True)
    for column in cells:  # a list or a record within a cell can only be text to us
        if cells[column].dtype == object and infer_dtype(cells[column]).startswith("mixed"):
            cells[column] = cells[column].map(lambda cell: cell if is_scalar(cell) else str(cell))
    return Sheet(without_blank_rows(cells), [*map(label, frame.columns)], origin)


def _workbook_cells(data: bytes, origin: str, options: Options) -> pd.DataFrame:
    from python_calamine import CalamineError

    try:
        if data.startswith(b"PK"):
            parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
            check_size(sum(part.file_size for part in parts), origin)
        book = pd.ExcelFile(io.BytesIO(data), engine="calamine")
        names, sheet = book.sheet_names, options.sheet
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
            f"{origin} cannot be opened as a workbook ({error}); save it again as xlsx or CSV, "
            f"or {PASS_A_FRAME}"
        ) from None
    tops = {name: cells.head(ROWS_SEARCHED).to_numpy() for name, cells in sheets.items()}
    fitting = (
        [name for name, top in tops.items() if any(has_all(row, options.wanted) for row in top)]
        or [name for name, top in tops.items() if any(map(is_value, top.flat))]
        or names[:1]
    )
    if len(fitting) > 1:
        raise ValueError(f"{origin} has data on the sheets {fitting}; choose one with sheet=")
    return sheets[fitting[0]]

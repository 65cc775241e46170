"""Open a file or a DataFrame as a table of raw cells under its header."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
from pandas.api.types import infer_dtype, is_scalar

from fjlib.errors import InputValueError
from fjlib.limits import denial_explained

from .._options import Options
from .._sheet import Sheet, folded, has_all, label
from .encoding import decode
from .header import under_header, without_blank_rows
from .records import is_json, json_frame, parquet_frame
from .text import split
from .unpacking import LESS_OF_IT, PASS_A_FRAME, read_bytes
from .workbooks import workbook_cells

_MEMORY_PER_BYTE = 20
# Text that is no table, by how it begins.
_OTHER_FORMATS = {
    "ARFF": r"(?i)(?:%.*\n|\s)*@relation\s",
    "HTML": r"(?i)\s*<(?:!doctype html|html|table)\b",
    "XML": r"\s*<(?:\?xml\b|[A-Za-z][^<>,;\t]*>\s*<)",
    "YAML": r"%YAML|(?:---\s+)?(?:\w+:\s+)?- \w+: .*\n +\w+: ",
    "PDF": r"%PDF-",
}


def open_sheet(source: Any, options: Options) -> Sheet:
    """The contents decide the format."""
    if isinstance(source, pd.DataFrame | pd.Series):
        return _from_frame(pd.DataFrame(source), "the DataFrame", options.wanted)
    origin, data = read_bytes(source)
    with denial_explained(_MEMORY_PER_BYTE * len(data), f"reading {origin}", LESS_OF_IT):
        return _from_bytes(data, origin, options)


def _from_bytes(data: bytes, origin: str, options: Options) -> Sheet:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        sheet = under_header(workbook_cells(data, origin, options), origin, options)
        return replace(sheet, applied={"sheet", "header"})
    if data.startswith(b"PAR1") and b"\0" in data:
        return _from_frame(parquet_frame(data, origin), origin, options.wanted)
    cautions: list[str] = []
    text = decode(data, origin, options.encoding, cautions)
    if options.delimiter is None and is_json(text):
        frame = json_frame(text, origin, options.wanted)
        sheet = _from_frame(frame, origin, options.wanted)
        return replace(sheet, cautions=cautions, applied={"encoding"})
    for name, opening in _OTHER_FORMATS.items():
        if re.match(opening, text[:65_536]):
            raise InputValueError(
                f"{origin} is in the {name} format, which is not read; {PASS_A_FRAME}"
            )
    cells, delimiter = split(text, origin, options, cautions)
    sheet = under_header(cells, origin, options, delimiter)
    return replace(sheet, cautions=cautions, applied={"encoding", "delimiter", "header"})


def _from_frame(frame: pd.DataFrame, origin: str, wanted: Sequence[Any]) -> Sheet:
    if not has_all(frame.columns, wanted) and set(map(folded, wanted)) & set(
        map(folded, frame.index.names)
    ):
        frame = frame.reset_index()
    if frame.empty:
        raise InputValueError(f"{origin} is empty")
    cells = frame.set_axis(range(frame.shape[1]), axis=1)
    if not cells.index.is_unique:
        cells = cells.reset_index(drop=True)
    for column in cells:  # a list or a record within a cell can only be text to us
        if cells[column].dtype == object and infer_dtype(cells[column]).startswith("mixed"):
            cells[column] = cells[column].map(lambda cell: cell if is_scalar(cell) else str(cell))
    return Sheet(without_blank_rows(cells), [*map(label, frame.columns)], origin)

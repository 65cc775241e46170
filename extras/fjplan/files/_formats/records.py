"""Formats that name their own columns: JSON, JSON Lines and Parquet."""

import io
import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from pandas.api.types import is_scalar

from fjlib.errors import InputValueError

from .._sheet import folded, has_all
from .unpacking import PASS_A_FRAME, check_size, memory_for_cells

_SPACE = re.compile(r"(?:\s|(?:#|//|```).*+)*+")  # with any comments between documents
_OPENING = re.compile(rf'{_SPACE.pattern}(?:\{{\s*["}}]|\[\s*(?:[\[\]{{"]|[-\d.]+\s*,))')
_PAGE_KEY = re.compile(
    r"(?i)(?:total_?)?count|total(?:_entries)?|(?:next|previous)\w*|page|limit|offset|meta\w*|schema"
)


def is_json(text: str) -> bool:
    """A table's first name may well begin with a bracket, as in [s] or {id}."""
    return bool(_OPENING.match(text))


def json_frame(text: str, origin: str, wanted: Sequence[Any]) -> pd.DataFrame:
    """One row per record, numbered from 1. A record within one gives columns such as a.b."""
    try:
        records = [one for document in _documents(text) for one in _records_in(document, wanted)]
        if not all(isinstance(record, dict) for record in records):
            raise InputValueError(f"{origin} is JSON, but no list of records; {PASS_A_FRAME}")
        rows = [dict(_fields(record)) for record in records]
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputValueError(f"{origin} is damaged JSON ({error}); mend it there") from None
    # As objects, whole numbers keep all their digits, which times in nanoseconds need.
    with memory_for_cells(len(rows), len(set().union(*rows)), origin):
        frame = pd.DataFrame(rows, index=range(1, len(rows) + 1), dtype=object)
    nested = [name for name, cell in (rows[0] if rows else {}).items() if isinstance(cell, list)]
    if nested and not has_all(frame.columns, wanted):
        raise InputValueError(
            f"{origin} has the columns {[*frame.columns][:30]}, and lists within {nested[0]!r} are "
            "not read; name other columns, or flatten it with pandas.json_normalize and pass the "
            "DataFrame"
        )
    return frame


def parquet_frame(data: bytes, origin: str) -> pd.DataFrame:
    try:
        import pyarrow as pa
        from pyarrow import parquet
    except ImportError:
        raise InputValueError(
            f"{origin} is in the Parquet format, which needs pyarrow; run pip install pyarrow, "
            f"or {PASS_A_FRAME}"
        ) from None
    try:
        file, batches, size = parquet.ParquetFile(io.BytesIO(data)), [], 0
        for batch in file.iter_batches(batch_size=4096):
            batches.append(batch)
            check_size(size := size + batch.nbytes, origin)
        table = pa.Table.from_batches(batches, file.schema_arrow)
    except (pa.ArrowException, OSError) as error:
        raise InputValueError(f"{origin} is damaged Parquet ({error}); export it again") from None
    return table.to_pandas(integer_object_nulls=True)


def _documents(text: str) -> Iterator[Any]:
    """One JSON value, or several in turn, as in JSON Lines or the pages of a web service."""
    decoder, end = json.JSONDecoder(), 0
    while space := _SPACE.match(text, end):
        if space.end() == len(text):
            return
        document, end = decoder.raw_decode(text, space.end())
        yield document


def _records_in(document: Any, wanted: Sequence[Any]) -> list[Any]:
    """A page such as {"total_count": 2, "jobs": [...]} stands for its one list of records."""
    if not isinstance(document, dict):
        return document if isinstance(document, list) else [document]
    columns = [[*one.values()] if isinstance(one, dict) else one for one in document.values()]
    if all(isinstance(one, list) and all(map(is_scalar, one)) for one in columns):
        # Records within a record look the same, but then a name such as a.b is wanted.
        inner = {folded(name) for name, _ in _fields(document) if name not in document}
        return [document] if inner & set(map(folded, wanted)) else _by_column(document)
    content = [value for key, value in document.items() if not _PAGE_KEY.fullmatch(key)]
    is_page = len(content) == 1 and isinstance(content[0], list)
    return content[0] if is_page else [document]


def _by_column(document: dict[str, Any]) -> list[Any]:
    """The records of a table that is stored a column at a time, as pandas writes it by default."""
    places = [[*one] if isinstance(one, dict) else range(len(one)) for one in document.values()]
    if not places or any(other != places[0] for other in places):
        return [document]
    return [{name: cells[place] for name, cells in document.items()} for place in places[0]]


def _fields(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _fields(value, f"{prefix}{key}.")
        elif isinstance(value, int) and value.bit_length() > 63:
            yield prefix + key, str(value)  # pandas overflows on the largest
        else:
            yield prefix + key, value

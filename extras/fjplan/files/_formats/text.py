"""From a file's text to cells, by its delimiter."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import pandas as pd

from fjlib.errors import InputValueError

from .._options import Options
from .._sheet import ROWS_SEARCHED, has_all, in_all, is_value
from .lines import NO_DELIMITER, cut_at_spaces, top_of, without_comments
from .unpacking import memory_for_cells

_DELIMITERS = "\t;|,"  # the comma is last, as it also serves within numbers


def split(
    text: str, origin: str, options: Options, cautions: list[str]
) -> tuple[pd.DataFrame, str]:
    """Every row as raw cells, with comments as blank rows; and the delimiter."""
    delimiter = options.delimiter
    if declared := re.match(r'"?sep=(.)"?\r?\n', text):  # Excel's own hint
        delimiter, text = delimiter or declared[1], "\n" + text[declared.end() :]
    if delimiter is not None and len(delimiter) != 1:
        raise InputValueError(f"delimiter must be one character, not {delimiter!r}")
    try:
        delimiter = delimiter or _detect_delimiter(top_of(text), options.wanted)
        if delimiter == NO_DELIMITER:
            text = cut_at_spaces(text, origin, options, cautions)
        else:
            text = without_comments(text, delimiter, partial(_cells_of, delimiter), options)
        width = max(map(len, _first_rows(text, delimiter)), default=1)
        with memory_for_cells(text.count("\n"), width, origin):
            return _table(text, delimiter, width), delimiter
    except csv.Error as error:
        raise InputValueError(
            f"{origin} is not a regular table ({error}); mend that "
            "row's quotes or delimiters, or pass delimiter="
        ) from None


def _table(text: str, delimiter: str, width: int) -> pd.DataFrame:
    try:
        return pd.read_csv(
            io.StringIO(text),
            sep=delimiter,
            header=None,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        if "out of memory" in str(error):
            raise MemoryError from None
        too_wide = [len(row) > width for row in _rows(text, delimiter)]
        raise csv.Error(str(error).strip() + in_all(too_wide)) from None


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)


def _cells_of(delimiter: str, line: str) -> list[str]:
    return next(_rows(line, delimiter), [])


def _first_rows(text: str, delimiter: str) -> list[list[str]]:
    return list(itertools.islice(filter(None, _rows(text[: 2**22], delimiter)), ROWS_SEARCHED))


def _detect_delimiter(text: str, wanted: Sequence[Any]) -> str:
    """The first delimiter that splits most rows alike; one that is absent for a single column."""
    for delimiter in _DELIMITERS:
        try:
            rows = [row for row in _first_rows(text, delimiter) if "".join(row).strip()]
        except csv.Error:
            continue
        if len(wanted) > 1 and any(has_all(row, wanted) for row in rows):
            return delimiter
        split = [row for row in rows if len(row) > 1]
        if (
            not split
            or 2 * len(split) < len(rows)
            or not any(map(is_value, itertools.chain(*split)))
        ):
            continue
        # Under a lone name, "1,5" is a number with a decimal comma, not two columns.
        if len(rows[0]) > 1 or delimiter != "," or not all(map(is_value, split[0])):
            return delimiter
    return NO_DELIMITER

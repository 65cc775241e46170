"""Open a CSV, TSV, workbook or DataFrame as a table of raw cells under its header."""

import codecs
import csv
import io
import itertools
import os
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import chardet
import numpy as np
import pandas as pd

_LARGEST_FILE = 10**9  # bytes, unpacked
_ROWS_SEARCHED = 200  # for the delimiter and the header
_DELIMITERS = "\t;|,"  # the comma is last, as it also serves within numbers
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 874, 932, 949)] + ["gb18030", "big5"]
_VALUE = re.compile(r"[-+]?[.,]?\d[\d\s.,:'’/TZeE+-]*")
MISSING = ("", "-", "–", "na", "n/a", "#n/a", "nan", "nat", "<na>", "null", "none")


@dataclass(frozen=True, eq=False)
class Sheet:
    """Cells as they stand in the file, indexed by the row number that a spreadsheet would show."""

    cells: pd.DataFrame  # columns by position
    names: list[str]
    origin: str
    delimiter: str | None = None

    def find(self, name: Any, argument: str) -> int:
        return find(name, self.names, f"{self.origin}: {argument}={name!r}", "columns")

    def error(self, row: Any, column: int, problem: str) -> ValueError:
        return ValueError(f"{self.origin}, row {row}, column {self.names[column]!r}: {problem}")


def label(cell: Any) -> str:
    """A cell as a name: without stray spaces, and without the .0 that a workbook gives to 7."""
    if not isinstance(cell, str):
        whole = isinstance(cell, float) and cell.is_integer()
        return "" if pd.isna(cell) is True else str(int(cell) if whole else cell)
    return " ".join(
        unicodedata.normalize("NFC", cell).replace("\ufeff", "").replace("\u200b", "").split()
    )


def labels(sheet: Sheet, column: int) -> tuple[np.ndarray, list[str]]:
    """For each row a code, and the names that the codes stand for, in order of appearance."""
    codes, cells = pd.factorize(sheet.cells[column], use_na_sentinel=False)
    merged, names = pd.factorize(np.array([label(cell) for cell in cells.tolist()], dtype=object))
    codes, names = merged[codes], names.tolist()
    if "" in names:
        raise sheet.error(
            sheet.cells.index[np.argmax(codes == names.index(""))],
            column,
            "the cell is empty; fill it in or remove the row",
        )
    return codes, names


def find(name: Any, names: Sequence[str], asked: str, noun: str) -> int:
    """The position of a name, in any letter case."""
    matches = [i for i, other in enumerate(names) if other == label(name)]
    matches = matches or [i for i, other in enumerate(names) if _key(other) == _key(name)]
    if len(matches) != 1:
        problem = f"matches {len(matches)} {noun}; rename one" if matches else "is not there"
        raise ValueError(f"{asked} {problem}; the {noun} are {list(names[:30])}")
    return matches[0]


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
        return _under_header(_workbook_cells(data, origin, sheet, wanted), origin, wanted, header)
    text = _decode(data, origin, encoding)
    if declared := re.match(r'"?sep=(.)"?\r?\n', text):  # Excel's own hint
        delimiter, text = delimiter or declared[1], "\n" + text[declared.end() :]
    try:
        delimiter = delimiter or _detect_delimiter(text, wanted)
        width = max(map(len, _first_rows(text, delimiter)))
        cells = pd.read_csv(
            io.StringIO(text),
            sep=delimiter,
            header=None,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except (pd.errors.ParserError, csv.Error) as error:
        raise ValueError(
            f"{origin} is not a regular table ({str(error).strip()}); mend that "
            "row's quotes or delimiters, or pass delimiter="
        ) from None
    return _under_header(cells, origin, wanted, header, delimiter)


def _key(name: Any) -> str:
    return label(name).casefold().replace("_", " ")


def _has_all(row: Iterable[Any], wanted: Sequence[Any]) -> bool:
    return bool(wanted) and set(map(_key, wanted)) <= set(map(_key, row))


def _is_value(cell: Any) -> bool:
    return bool(_VALUE.fullmatch(label(cell)) if isinstance(cell, str) else label(cell))


def _from_frame(frame: pd.DataFrame, wanted: Sequence[Any]) -> Sheet:
    if not _has_all(frame.columns, wanted) and set(map(_key, wanted)) & set(
        map(_key, frame.index.names)
    ):
        frame = frame.reset_index()
    if frame.empty:
        raise ValueError("the DataFrame is empty")
    cells = frame.set_axis(range(frame.shape[1]), axis=1)
    if not cells.index.is_unique:
        cells = cells.reset_index(drop=True)
    return Sheet(_without_blank_rows(cells), [*map(label, frame.columns)], "the DataFrame")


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
            f"{origin} holds {size / 1e9:.2f} GB, and the limit is 1 GB; "
            "keep a shorter period or a random subset of the jobs"
        )


def _decode(data: bytes, origin: str, encoding: str | None) -> str:
    marked = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE))
    if encoding is None and (marked or b"\0" in data[:4096]):
        encoding = chardet.detect(data[:4096])["encoding"]
        if not (encoding or "").lower().startswith(("utf-16", "utf-32")):
            raise ValueError(
                f"{origin} is neither text nor a workbook; unpack it or save it as CSV"
            )
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"encoding={encoding!r} is unknown; try 'utf-8' or 'cp1252'") from None
    except UnicodeDecodeError as error:
        readable = data.decode("utf-8", "ignore")
        good, bad = len(re.findall(r"[^\0-\x7f]", readable)), len(data) - len(readable.encode())
        if encoding is None and good <= bad:  # otherwise it is UTF-8 with a damaged spot
            return _decode(data, origin, _guess_code_page(data, origin))
        line = data[: error.start].count(b"\n") + 1
        raise ValueError(
            f"{origin}, row {line}, is not {encoding or 'UTF-8'} text; pass the right "
            "encoding=, or save the file as UTF-8"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text.strip():
        raise ValueError(f"{origin} is empty")
    if "\0" in text:  # pandas would end the cell there, in silence
        row = text[: text.index("\0")].count("\n") + 1
        raise ValueError(f"{origin}, row {row}, holds a NUL character; the file is damaged there")
    return text


def _guess_code_page(data: bytes, origin: str) -> str:
    # Digits only dilute the evidence.
    cells = (cell for cell in re.finditer(rb"[^\d\r\n]+", data) if not cell[0].isascii())
    words = b" ".join(dict.fromkeys(cell[0] for cell in itertools.islice(cells, 10_000)))
    guesses = chardet.detect_all(words, ignore_threshold=True, include_encodings=_CODE_PAGES)
    # On a few words the candidates are close, and the Western page is by far the commonest.
    likely = [
        guess["encoding"] or "Windows-1252"
        for guess in guesses
        if guess["confidence"] >= 0.4 * guesses[0]["confidence"]
    ]
    page = "Windows-1252" if "Windows-1252" in likely else likely[0]
    warnings.warn(
        f"{origin} is not UTF-8 and was read as {page}, which gives "
        f"{words.decode(page, 'replace')[:60]!r}; pass encoding= to confirm or correct it",
        stacklevel=6,
    )
    return page


def _first_rows(text: str, delimiter: str) -> list[list[str]]:
    if len(delimiter) != 1:
        raise ValueError(f"delimiter must be one character, not {delimiter!r}")
    lines = io.StringIO(text[: 2**22], newline=None)
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return list(itertools.islice(filter(None, rows), _ROWS_SEARCHED))


def _detect_delimiter(text: str, wanted: Sequence[Any]) -> str:
    """The first delimiter that splits most rows alike; one that is absent for a single column."""
    for delimiter in _DELIMITERS:
        try:
            rows = [row for row in _first_rows(text, delimiter) if "".join(row).strip()]
        except csv.Error:
            continue
        if len(wanted) > 1 and any(_has_all(row, wanted) for row in rows):
            return delimiter
        split = [row for row in rows if len(row) > 1]
        if (
            not split
            or 2 * len(split) < len(rows)
            or not any(map(_is_value, itertools.chain(*split)))
        ):
            continue
        # Under a lone name, "1,5" is a number with a decimal comma, not two columns.
        if len(rows[0]) > 1 or delimiter != "," or not all(map(_is_value, split[0])):
            return delimiter
    return "\x1f"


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
            name: book.parse(name, header=None, dtype=object, na_filter=False) for name in names
        }
    except (CalamineError, zipfile.BadZipFile) as error:
        raise ValueError(
            f"{origin} cannot be opened as a workbook ({error}); save it again as xlsx or CSV"
        ) from None
    tops = {name: cells.head(_ROWS_SEARCHED).to_numpy() for name, cells in sheets.items()}
    fitting = (
        [name for name, top in tops.items() if any(_has_all(row, wanted) for row in top)]
        or [name for name, top in tops.items() if any(map(_is_value, top.flat))]
        or names[:1]
    )
    if len(fitting) > 1:
        raise ValueError(f"{origin} has data on the sheets {fitting}; choose one with sheet=")
    return sheets[fitting[0]]


def _blank(column: pd.Series) -> np.ndarray:
    if column.dtype.kind != "O":
        return column.isna().to_numpy()
    codes, cells = pd.factorize(column)
    return np.array([isinstance(cell, str) and not cell.strip() for cell in cells] + [True])[codes]


def _without_blank_rows(cells: pd.DataFrame) -> pd.DataFrame:
    blank = cells
    for column in cells:
        blank = blank[_blank(blank[column])]
    return cells.drop(index=blank.index)


def _under_header(
    cells: pd.DataFrame,
    origin: str,
    wanted: Sequence[Any],
    header: int | None,
    delimiter: str | None = None,
) -> Sheet:
    cells = _without_blank_rows(cells.set_axis(range(1, len(cells) + 1)))
    if cells.empty:
        raise ValueError(f"{origin} is empty")
    if header is None:
        header = _detect_header(cells.head(_ROWS_SEARCHED), origin, wanted)
    if header and header not in cells.index:
        raise ValueError(f"{origin}: header={header} is a blank row or past the end")
    body = cells.loc[header + 1 :]
    names = [label(cell) for cell in cells.loc[header]] if header else [""] * cells.shape[1]
    if header and all(not _is_value(cell) for cell in cells.loc[header]):
        repeats = body  # logs that were joined repeat their header
        for column in body:
            repeats = repeats[repeats[column] == cells.at[header, column]]
        body = body.drop(index=repeats.index)
    if body.empty:
        raise ValueError(f"{origin} has a header and no data below it")
    used = [i for i, name in enumerate(names) if name or not _blank(body[i]).all()]
    if header and not names[used[-1]]:
        row = body.index[~_blank(body[used[-1]])][0]
        raise ValueError(
            f"{origin}, row {row}, has more cells than the header in row {header}; "
            "quote cells that hold the delimiter, or pass delimiter= or header="
        )
    names = [names[i] if header else str(place + 1) for place, i in enumerate(used)]
    return Sheet(body[used].set_axis(range(len(used)), axis=1), names, origin, delimiter)


def _detect_header(top: pd.DataFrame, origin: str, wanted: Sequence[Any]) -> int:
    """The header's row number, past any title; 0 if the data begin without one."""
    rows = {
        number: [cell for cell in row if label(cell)]
        for number, row in zip(top.index, top.to_numpy(), strict=True)
    }
    for number, row in rows.items():
        if _has_all(row, wanted):
            return number
    widths = Counter(len(row) for row in rows.values() if any(map(_is_value, row)))
    width = max(widths, key=lambda w: (widths[w], w), default=1)
    # The column of an index has no name, so a header may be one cell short.
    full = [
        number
        for number, row in rows.items()
        if len(row) >= width or (len(row) == width - 1 and not label(top.at[number, 0]))
    ]
    header = full[0]
    for number in full[1:]:
        if any(_is_value(cell) or _key(cell) in MISSING for cell in rows[number]):
            break
        # Text above more text is a title, but a lone word just below a name is a bad value.
        if len(rows[number]) > 1 or number > header + 1 or label(rows[header][0]).count(" ") > 2:
            header = number
    first = [label(cell) for cell in rows[header]]
    if not all(map(_is_value, first)):
        return header
    if header == top.index[0] and not all(cell.isdecimal() for cell in first):
        return 0
    raise ValueError(
        f"{origin}, row {header}, has numbers where the names should be; pass "
        f"header={header} if they are names, or header=False if they are data"
    )

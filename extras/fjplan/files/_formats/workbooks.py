"""The cells of the one sheet in a workbook that holds the data."""

import io
import re
import zipfile
from xml.etree import ElementTree

import pandas as pd

from fjlib.errors import InputValueError

from .._options import Options
from .._sheet import ROWS_SEARCHED, find, has_all, is_value
from .unpacking import PASS_A_FRAME, check_size

# A cell of an xlsx sheet that has content, and not only a style: its column and its row.
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]{1,3})(\d+)["'][^>]*(?<!/)>\s*<(?!/)""")
_MOST_EMPTY = 3 * 10**6  # cells, where they are also over 50 times those with content


def workbook_cells(data: bytes, origin: str, options: Options) -> pd.DataFrame:
    from python_calamine import CalamineError

    try:
        archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
        check_size(sum(part.file_size for part in archive.infolist()) if archive else 0, origin)
        book = pd.ExcelFile(io.BytesIO(data), engine="calamine")
        names, sheet = book.sheet_names, options.sheet
        if isinstance(sheet, int) and 0 <= sheet < len(names):
            names = [names[sheet]]
        elif sheet is not None:
            names = [names[find(sheet, names, f"{origin}: sheet={sheet!r}", "sheets")]]
        if archive and "xl/workbook.xml" in archive.namelist():
            for name in names:
                _refuse_stray_cells(_sheet_xml(archive, name), f"{origin}: sheet {name!r}")
        sheets = {
            name: pd.read_excel(book, name, header=None, dtype=object, na_filter=False)
            for name in names
        }
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError) as error:
        raise InputValueError(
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
        raise InputValueError(f"{origin} has data on the sheets {fitting}; choose one with sheet=")
    return sheets[fitting[0]]


def _sheet_xml(archive: zipfile.ZipFile, name: str) -> bytes:
    book, links = (
        ElementTree.fromstring(archive.read(f"xl/{part}"))
        for part in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    sheet = next(one for one in book.iterfind(".//{*}sheet") if one.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    target = next(one.attrib["Target"] for one in links if one.get("Id") == link)
    file = "/" + target.rpartition("/")[2].lower()
    return b"".join(archive.read(one) for one in archive.namelist() if one.lower().endswith(file))


def _refuse_stray_cells(xml: bytes, sheet: str) -> None:
    """The library fills in every cell up to the farthest, and may abort for lack of memory."""
    cells = _CELL.findall(xml)
    letters = max((column for column, _ in cells), key=lambda text: (len(text), text), default=b"")
    columns = sum((letter - ord("@")) * 26**i for i, letter in enumerate(reversed(letters)))
    rows = max((int(row) for _, row in cells), default=0)
    if rows * columns > max(_MOST_EMPTY, 50 * len(cells)):
        raise InputValueError(
            f"{sheet} has only {len(cells):,} cells, but reaches to column {letters.decode()} and "
            f"row {rows:,}; delete the stray cells there, or choose another sheet with sheet="
        )

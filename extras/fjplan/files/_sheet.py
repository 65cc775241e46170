"""A table of raw cells, and how its names and values are recognised."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from fjlib.errors import InputValueError

from ._values.spans import has_units
from ._values.twelve_hours import is_twelve_hour

ROWS_SEARCHED = 200  # for the delimiter and the header
_VALUE = re.compile(r"[-+]?[.,]?\d[\d\s.,:'’/TZeE+-]*")
_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
DATE = re.compile(
    r"\d+[-/.] ?\d\d?[-/.] ?\d+(?:$|[\sT,])|\d{8}T\d"
    rf"|\d[a-z.]*[ /-]{_MONTH}.*\d\d|\b{_MONTH}\.? \d\d?\D.*\d{{4}}"
)
MISSING = ("", "-", "–", "na", "n/a", "#n/a", "nan", "nat", "<na>", "null", "none")


@dataclass(frozen=True, eq=False)
class Sheet:
    """Cells as they stand in the file, indexed by the row number that a spreadsheet would show."""

    cells: pd.DataFrame  # columns by position
    names: list[str]
    origin: str
    delimiter: str | None = None
    cautions: list[str] = field(default_factory=list)  # they stay on the law that is read
    applied: set[str] = field(default_factory=set)  # the arguments that had something to act on

    def find(self, name: Any, argument: str) -> int:
        asked = self._after_cautions(f"{self.origin}: {argument}={name!r}")
        return find(name, self.names, asked, "columns")

    def rows(self, chosen: np.ndarray) -> "Sheet":
        """Some of its rows. Their cautions are this sheet's."""
        return self if chosen.all() else replace(self, cells=self.cells[chosen])

    def doubt(self, caution: str) -> None:
        self.cautions.append(f"{self.origin}: {caution}")

    def error(self, faulty: np.ndarray, column: int, problem: str) -> ValueError:
        """An error that names the first of the ``faulty`` rows, and counts them all."""
        row, name = self.cells.index[np.argmax(faulty)], self.names[column]
        return InputValueError(
            f"{self.origin}, row {row}, column {name!r}: {problem}{in_all(faulty)}"
        )

    def cell_error(self, faulty: np.ndarray, columns: Sequence[int], problem: str) -> ValueError:
        """As `error`, for ``faulty`` cells by row and column. It quotes the first."""
        row, place = np.argwhere(faulty)[0]
        cell = label(self.cells[columns[place]].iloc[row])
        return self.error(faulty.sum(axis=1) > 0, columns[place], f"{cell!r} {problem}")

    def leave_out(self, faulty: np.ndarray, column: int, problem: str, incomplete: str) -> None:
        """Refuse cells that cannot be used, or count them in a caution if they may be left out."""
        if not faulty.any():
            return
        if incomplete == "error":
            fix = "correct it, or pass incomplete='drop' or 'skip' to leave it out"
            error = self.error(faulty, column, f"{problem}; {fix}")
            raise InputValueError(self._after_cautions(str(error)))
        self.cautions.append(str(self.error(faulty, column, f"{problem}; it was left out")))

    def _after_cautions(self, error: str) -> str:
        """An earlier guess, such as of the encoding or the zone, may be the error's cause."""
        return ". ".join([*self.cautions, error])


def in_all(faulty: Any) -> str:
    count = int(np.sum(faulty))
    return f" ({count:,} rows in all have this fault)" if count > 1 else ""


def by_pandas(name: str) -> str:
    """The way out for a column of instants in a spelling that is not read."""
    column = f"table[{name!r}]"
    return (
        f"for another spelling, give its format in {column} = pd.to_datetime({column}, "
        "format='%Y-%m-%d %Hh%M'), and pass that DataFrame"
    )


def label(cell: Any) -> str:
    """A cell as a name: without stray spaces, and without the .0 that a workbook gives to 7."""
    if not isinstance(cell, str):
        whole = isinstance(cell, float) and cell.is_integer()
        return "" if pd.isna(cell) is True else str(int(cell) if whole else cell)
    return " ".join(
        unicodedata.normalize("NFC", cell).replace("\ufeff", "").replace("\u200b", "").split()
    )


def distinct(sheet: Sheet, column: int) -> tuple[np.ndarray, list[str]]:
    """For each row a code, and the labels that the codes stand for, in order of appearance."""
    codes, cells = pd.factorize(sheet.cells[column], use_na_sentinel=False)
    merged, names = pd.factorize(np.array([label(cell) for cell in cells.tolist()], dtype=object))
    return merged[codes], names.tolist()


def labels(sheet: Sheet, column: int) -> tuple[np.ndarray, list[str]]:
    """As `distinct`, for a column in which every row needs a name."""
    codes, names = distinct(sheet, column)
    if "" in names:
        raise sheet.error(
            codes == names.index(""),
            column,
            "the cell is empty; fill it in, or leave such rows out with "
            f"without={{{sheet.names[column]!r}: ''}}",
        )
    return codes, names


def find(name: Any, names: Sequence[str], asked: str, noun: str) -> int:
    """The position of a name, in any letter case."""
    matches = [i for i, other in enumerate(names) if other == label(name)]
    matches = matches or [i for i, other in enumerate(names) if folded(other) == folded(name)]
    if len(matches) != 1:
        problem = f"matches {len(matches)} {noun}; rename one" if matches else "is not there"
        raise InputValueError(f"{asked} {problem}; the {noun} are {list(names[:30])}")
    return matches[0]


def folded(name: Any) -> str:
    return label(name).casefold().replace("_", " ")


def has_all(row: Iterable[Any], wanted: Sequence[Any]) -> bool:
    return bool(wanted) and set(map(folded, wanted)) <= set(map(folded, row))


def is_value(cell: Any) -> bool:
    text = label(cell)
    if not isinstance(cell, str):
        return bool(text)
    return bool(_VALUE.fullmatch(text)) or is_spelled_time(text)


def is_spelled_time(text: str) -> bool:
    """Whether it is a date, a span with units, or a time on the 12-hour clock."""
    return bool(DATE.search(text) or has_units(text) or is_twelve_hour(text))

"""The rows of a file that are wanted, and the job to which each belongs."""

import difflib
import re
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fjlib.errors import InputValueError

from ._formats.opening import open_sheet
from ._options import Options, as_list
from ._sheet import Sheet, distinct, is_value, label, labels

_JOB_ID = re.compile(r"(?i)job.?id")
_STEP = re.compile(r"(.+)[./:]\w+")  # 501.batch
_ROWS_CHECKED = 10_000  # for steps
_FEW_STEPS = 0.02  # of the ids; so few may look like steps by chance


class JobRows(NamedTuple):
    sheet: Sheet  # with the wanted rows only
    of_row: np.ndarray  # the number of each row's job, in order of appearance
    ids: pd.Index  # what the file calls each job
    noun: str  # "job" or "row", to go with that

    def first(self, chosen: np.ndarray) -> str:
        """The first of the chosen jobs, for a message."""
        return self.name(int(np.argmax(chosen)))

    def name(self, job: int) -> str:
        (name,) = self.ids[job : job + 1].tolist()
        return f"job {name!r}" if self.noun == "job" else f"row {name}"


def open_jobs(source: Any, options: Options) -> JobRows:
    sheet = open_sheet(source, options)
    for argument, keep in ("where", True), ("without", False):
        for name, values in (getattr(options, argument) or {}).items():
            sheet = _filtered(sheet, sheet.find(name, argument), values, keep)
    id_columns = [sheet.find(name, "job") for name in as_list(options.job)]
    for column in id_columns or [i for i, name in enumerate(sheet.names) if _JOB_ID.match(name)]:
        _doubt_steps(sheet, column)
    if options.station is not None:
        _doubt_sub_samples(sheet, sheet.find(options.station, "station"))
    if not id_columns:
        return JobRows(sheet, np.arange(len(sheet.cells)), sheet.cells.index, "row")
    codes, names = zip(*(labels(sheet, column) for column in id_columns), strict=True)
    if len(id_columns) == 1:
        cells = sheet.cells[id_columns[0]]  # a DataFrame's whole numbers stay numbers
        ids = pd.Index(cells.unique()) if cells.dtype.kind in "iu" else pd.Index(names[0], object)
        return JobRows(sheet, codes[0], ids, "job")
    of_row, ids = pd.MultiIndex(levels=names, codes=codes).factorize()
    return JobRows(sheet, of_row, ids, "job")


def unnamed_columns(sheet: Sheet, options: Options) -> list[int]:
    """The columns that are not among ``options.columns``."""
    named = {sheet.find(name, "a column") for name in options.columns}
    return [i for i in range(len(sheet.names)) if i not in named]


def _filtered(sheet: Sheet, column: int, values: Any, keep: bool) -> Sheet:
    """The rows whose cell matches one of the values, or else the other rows."""
    codes, cells = distinct(sheet, column)
    matches, asked = np.zeros(len(cells), bool), "where" if keep else "without"
    for given in as_list("" if values is None else values):
        value = label(given)
        pattern = re.compile(re.escape(value).replace(r"\*", ".*").replace(r"\?", "."), re.I)
        found = np.array([bool(pattern.fullmatch(cell)) for cell in cells])
        if isinstance(given, Real) and not isinstance(given, bool):  # 1 also matches 1.0
            found |= pd.to_numeric(cells, errors="coerce") == given
        matches |= found
        is_absent_word = not (found.any() or is_value(value) or "*" in value)
        if is_absent_word and (near := difflib.get_close_matches(value, cells[:1000], 1, 0.85)):
            sheet.doubt(f"no row has {value!r}, which {asked}= names, but some have {near[0]!r}")
    chosen = matches[codes] == keep
    if not chosen.any():
        raise InputValueError(
            f"{sheet.origin}: {asked}={{{sheet.names[column]!r}: {values!r}}} leaves no row; "
            f"that column holds {cells[:30]}"
        )
    return sheet.rows(chosen)


def _doubt_steps(sheet: Sheet, column: int) -> None:
    ids = dict.fromkeys(map(label, sheet.cells[column].head(_ROWS_CHECKED)))
    steps = [step for step in map(_STEP.fullmatch, ids) if step and step[1] in ids]
    if len(steps) > _FEW_STEPS * len(ids):
        step, job = steps[0].group(0, 1)
        sheet.doubt(
            f"ids such as {step!r} look like steps of jobs such as {job!r}, but count as jobs; "
            f"leave them out with without={{{sheet.names[column]!r}: '*{step[len(job)]}*'}}"
        )


def _doubt_sub_samples(sheet: Sheet, column: int) -> None:
    """Doubt names such as basket-0, under which JMeter lists the parts of basket again."""
    names = dict.fromkeys(distinct(sheet, column)[1])
    split = (name.rpartition("-") for name in names)
    parts = {
        f"{whole}-{'?' * len(number)}": whole
        for whole, _, number in split
        if number.isdecimal() and whole in names and f"{whole}-0" in names
    }
    if parts:
        whole = next(iter(parts.values()))
        sheet.doubt(
            f"stations such as {whole + '-0'!r} look like parts of {whole!r}, whose work then "
            f"counts twice; leave them out with without={{{sheet.names[column]!r}: {[*parts]}}}"
        )

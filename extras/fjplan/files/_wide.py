"""Tell a wide table's stations from its other columns, and its jobs from its other rows."""

import re

import numpy as np
import pandas as pd

from fjlib.checks import Floats
from fjlib.errors import InputValueError

from ._jobs import JobRows, unnamed_columns
from ._options import Options, as_list
from ._sheet import DATE, Sheet, distinct, label
from ._values.spans import has_units

_ID_NAME = re.compile(
    r"(?i:|#|unnamed:.*|index|idx|rows?|jobs?|runs?|seq|id|no\.?|nr\.?|"
    r".*[ _.-](?:id|no|nr|number|#)|(?:job|run|task)id|time ?stamp)|.*[a-z]I[dD]"
)
_TOTAL = re.compile(r"(?i)(?:grand )?(?:totals?|sum|mean|average):?")


def station_columns(jobs: JobRows, options: Options) -> list[int]:
    """The columns that stations= picks, or else all that no other argument names."""
    sheet = jobs.sheet
    columns = [sheet.find(name, "stations") for name in as_list(options.stations)]
    if not columns:
        columns = unnamed_columns(sheet, options)
        for column in columns:
            _refuse_if_not_times(sheet, column)
    if not columns:
        raise InputValueError(f"{sheet.origin} has no column of times beside {options.columns}")
    if len(jobs.ids) < len(jobs.of_row):
        twice = pd.Series(jobs.of_row).duplicated().to_numpy()
        raise sheet.error(
            twice,
            sheet.find(as_list(options.job)[0], "job"),
            f"{jobs.name(jobs.of_row[twice][0])} is given twice; "
            "for a table with one row per task pass station= and duration=",
        )
    return columns


def refuse_counters(sheet: Sheet, columns: list[int], times: Floats) -> None:
    for column, values in zip(columns, times.T, strict=True):
        if _counts_rows(sheet.names[column], values[~np.isnan(values)]):
            raise _not_a_station(sheet, column, "a job id, an index or a clock")


def refuse_totals(sheet: Sheet, times: Floats) -> None:
    sums = np.nansum(times[:-1], axis=0)
    if any(_TOTAL.fullmatch(label(cell)) for cell in sheet.cells.iloc[-1]) or (
        len(times) > 5 and sums.all() and np.allclose(times[-1], sums, rtol=1e-4, atol=0)
    ):
        raise InputValueError(
            f"{sheet.origin}, row {sheet.cells.index[-1]}, looks like a row of totals "
            "or averages, not a job; remove it"
        )


def _refuse_if_not_times(sheet: Sheet, column: int) -> None:
    cells = [cell for cell in map(label, sheet.cells[column].head(50)) if cell]
    words = [cell for cell in cells if not has_units(cell)]
    others = [cell for cell in words if re.match(r"[^\d.,+-]", cell) or DATE.match(cell)]
    if 2 * len(others) > len(cells) > 1:
        raise _not_a_station(sheet, column, f"names or dates ({others[0]!r})")


def _counts_rows(name: str, values: Floats) -> bool:
    steps, whole = np.diff(values), bool((values == np.round(values)).all())
    if whole and _ID_NAME.fullmatch(name):
        return True
    # Eight random values stand in order once in 20,000 times.
    in_order = (steps > 0).all() or (steps < 0).all()
    return bool(in_order and len(values) >= (8 if whole else 20))


def _not_a_station(sheet: Sheet, column: int, kind: str) -> ValueError:
    name, (codes, cells) = sheet.names[column], distinct(sheet, column)
    could_be_ids = len(cells) == len(codes) and "" not in cells
    as_ids = f", or set this column aside with job={name!r}" if could_be_ids else ""
    return InputValueError(
        f"{sheet.origin}: column {name!r} (number {column + 1}) looks like {kind}, not task times; "
        f"list the stations with stations=[...]{as_ids}. "
        "For a table with one row per task, pass job=, station= and duration="
    )

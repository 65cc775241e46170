"""Tell instants from lengths of time by their values, and find instants that cannot be right."""

import itertools
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fjlib.checks import Floats

from .._sheet import MISSING, Sheet, label

HOUR, DAY = 3600, 86_400
_YEAR = 365 * DAY
_UNIX_SECONDS = (9e8, 4.2e9)  # 1998 to 2103
SPREADSHEET_DAYS = (36_000, 60_000)  # 1998 to 2064
SPREADSHEET_1970 = 25_569
# The spread of the middle half of some values, over their size. Lengths of time vary far more.
_CLOSE = 0.1  # as Unix times within some years are
_VERY_CLOSE = 0.02  # as those within one year are
_FEW_STEPS = 7  # all go one way by chance once in 20,000 times
_MANY_STEPS = 20
_MOST_STEPS = 0.8  # of so many steps go one way more seldom still
_REALLY_OLD = 20 * _YEAR  # beside a time before 1990, one in 1970 is no placeholder
_STRAY_SPREADS = 50  # of the middle half, beyond which a time is a stray
_STRAY_TIME = _YEAR / 2  # but never one that is nearer than this
_STRAY_TIME_OF_FEW = 5 * _YEAR  # or than this, with so few rows that the spread says little
_FEW_ROWS = 20
_NO_TIME = {*MISSING, "unknown", "0001-01-01t00:00:00z"}  # as Slurm and Go write "not yet"


def has_time(sheet: Sheet, column: int) -> np.ndarray:
    """For each row, whether its cell holds anything."""
    cells = sheet.cells[column]
    if cells.dtype.kind != "O":
        return cells.notna().to_numpy()
    codes, values = pd.factorize(cells, use_na_sentinel=False)
    filled = [str(value).strip().lower() not in _NO_TIME for value in values.tolist()]
    return np.array(filled)[codes]


def first_times(sheet: Sheet, column: int) -> list[str]:
    """The first cells that hold anything, which are enough to tell how a column is written."""
    filled = (text for text in map(label, sheet.cells[column]) if text.lower() not in _NO_TIME)
    return [*itertools.islice(filled, 20)]


def within(values: Floats, bounds: tuple[float, float]) -> bool:
    low, high = bounds
    return bool(((values > low) & (values < high) | np.isnan(values)).all())


def unix_unit(values: Floats) -> float | None:
    """The seconds in a unit, if all values are Unix times, or most are and lie close together."""
    most = _middle_half(values[values > 0])
    close = most.size and np.ptp(most) < _CLOSE * most.max() and (len(most) > 2 or not values.all())
    chosen = most if close else values[~np.isnan(values)]
    units = (1.0, 1e-3, 1e-6, 1e-9) if chosen.size else ()
    return next((unit for unit in units if within(chosen * unit, _UNIX_SECONDS)), None)


def runs_one_way(values: Floats) -> bool:
    """Whether values rise, or fall, far too steadily for independent lengths of time."""
    steps = np.diff(values[~np.isnan(values)])
    most, moves = max((steps > 0).sum(), (steps < 0).sum()), np.count_nonzero(steps)
    nearly_all = moves >= _MANY_STEPS and most > _MOST_STEPS * moves
    return bool(most == moves >= _FEW_STEPS or nearly_all)


def are_unix_times(values: Floats) -> bool:
    """Whether values of the size of Unix times also behave like them."""
    if not unix_unit(values):
        return False
    most = _middle_half(values[values > 0])
    close = np.nanmax(values) > np.nanmin(values) and np.ptp(most) < _VERY_CLOSE * most.max()
    return bool(close) or runs_one_way(values)


def refuse_strays(sheet: Sheet, columns: Sequence[int], since_1970: Floats) -> None:
    """Refuse a placeholder or a mistyped year, which would make one gap outweigh all others."""
    known = since_1970[~np.isnan(since_1970)]
    is_that_old = known.max() < _YEAR or known[known >= _YEAR].min() < _REALLY_OLD
    earliest = -np.inf if is_that_old else _YEAR  # what lies before is a placeholder
    most = _middle_half(known[known >= earliest])
    least_reach = _STRAY_TIME if len(since_1970) >= _FEW_ROWS else _STRAY_TIME_OF_FEW
    reach = max(_STRAY_SPREADS * np.ptp(most), least_reach)
    stray = (since_1970 < max(earliest, most.min() - reach)) | (since_1970 > most.max() + reach)
    if stray.any():
        distance = abs(since_1970[stray][0] - np.median(most)) / _YEAR
        fix = "correct it, or leave the row out with without="
        problem = f"lies {distance:.3g} years from most other times; {fix}"
        raise sheet.cell_error(stray, columns, problem)


def _middle_half(values: Floats) -> Floats:
    quarter = (len(values) + 1) // 4
    return np.sort(values)[quarter : len(values) - quarter]

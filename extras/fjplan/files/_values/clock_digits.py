"""Times of day without their colons, such as 0850 or 08.50, and numbers that may be such times."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fjlib.checks import Floats
from fjlib.errors import InputValueError

from .._options import Options
from .._sheet import Sheet, label
from .clues import DAY, HOUR

# For each value of clock=, the number that stands for one o'clock.
ONE_O_CLOCK = {"hhmm": 100, "hhmmss": 10_000}
_PADDED = re.compile(r"0\d{3}|0\d{5}|0\d[.,]\d\d")
_BY_CHANCE = 0.05  # plain numbers that would pass for times more often than this raise no question


def clock_digit_seconds(
    sheet: Sheet, column: int, numbers: Floats, clock: str, is_dotted: bool
) -> Floats:
    """The seconds since midnight, for a column that the user says is written so."""
    digits = _without_dot(numbers) if is_dotted else numbers
    form = "hhmmss" if clock == "hhmmss" and not is_dotted else "hhmm"
    if (faulty := ~_can_be_times(digits, form) & ~np.isnan(digits)).any():
        problem = f"is no time of day of the form {clock}; correct it, or leave such rows out with "
        raise sheet.cell_error(faulty[:, np.newaxis], [column], f"{problem}without=")
    sheet.applied.add("clock")
    return _seconds(digits, form)


def doubt_clock_digits(
    sheet: Sheet, columns: Sequence[int], values: Floats, options: Options
) -> None:
    """From 0850 to 0910 is 20 minutes and not 60, so ask before such numbers are subtracted."""
    if options.clock == "plain":
        sheet.applied.add("clock")
        return
    numbers = values[values >= 0]  # a -1 for no time must not silence the question
    if not numbers.size or numbers.max() > 24 * max(ONE_O_CLOCK.values()):
        return
    cells = pd.unique(sheet.cells[[*columns]].to_numpy().ravel())
    texts = (cell.strip() for cell in cells if isinstance(cell, str))
    padded = next(filter(_PADDED.fullmatch, texts), "")
    if (numbers % 1).any():
        digits, form, clock = _without_dot(numbers), "hhmm", "h:mm"
    else:
        has_seconds = len(padded) == 6 or np.median(numbers) >= ONE_O_CLOCK["hhmmss"]
        digits, form = numbers, (clock := "hhmmss" if has_seconds else "hhmm")
    if not _can_be_times(digits, form).all():
        return
    question = (
        f"in {sheet.names[columns[0]]!r}, numbers such as {padded or label(numbers.max())} may be "
        f"times of day; pass clock={clock!r} to read them so, or clock='plain' if they are plain "
        "numbers"
    )
    is_evident = bool(padded and np.ptp(digits // ONE_O_CLOCK[form]))
    if is_evident and options.clock is None:
        raise InputValueError(f"{sheet.origin}: {question}")
    if is_evident or _chance_of_passing(digits, form) < _BY_CHANCE:
        sheet.doubt(f"{question}. They were read as plain numbers")


def _without_dot(numbers: Floats) -> Floats:
    return (100 * numbers).round(6)


def _chance_of_passing(numbers: Floats, clock: str) -> float:
    """The chance that so many plain numbers, in this range and as round, could all be times."""
    distinct = np.unique(numbers).astype(np.int64)
    step = max(np.gcd.reduce(np.diff(distinct)), 1)
    possible = np.arange(distinct.min(), distinct.max() + 1, step)
    return float(_can_be_times(possible.astype(float), clock).mean() ** len(distinct))


def _can_be_times(numbers: Floats, clock: str) -> np.ndarray:
    pairs_below_60 = (numbers % 100 < 60) & (numbers // 100 % 100 < 60)
    in_the_day = (numbers >= 0) & (_seconds(numbers, clock) <= DAY)
    return (numbers % 1 == 0) & pairs_below_60 & in_the_day


def _seconds(numbers: Floats, clock: str) -> Floats:
    hhmmss = numbers * (ONE_O_CLOCK["hhmmss"] / ONE_O_CLOCK[clock])
    hours, minutes, seconds = hhmmss // 10_000, hhmmss // 100 % 100, hhmmss % 100
    return HOUR * hours + 60 * minutes + seconds

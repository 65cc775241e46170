"""Lengths of time that carry their unit, such as 1-02:03:04, 1m 3s and PT1M3S, in seconds."""

import re

import pandas as pd

from fjlib.errors import InputValueError

from .numbers import plain, settled_mark

_DAYS = r"(?P<days>\d+)(?: days?,? |-|\.(?=\d\d:\d\d:))"  # as Python, Slurm and .NET write them
_CLOCK = re.compile(rf"(?:{_DAYS})?(\d+):([0-5]?\d)(?::([0-5]?\d))?([.,]\d+)?")
# Each unit as pandas names it, and its spellings. A month or a year has no fixed length.
_UNITS = {
    "W": "weeks?|wks?|w",
    "D": "days?|d",
    "h": "hours?|hrs?|h",
    "ms": "millis(?:ec(?:ond)?s?)?|ms(?:ecs?)?",
    "us": "micros(?:ec(?:ond)?s?)?|[uµμ]s(?:ecs?)?",
    "ns": "nanos(?:ec(?:ond)?s?)?|ns(?:ecs?)?",
    "min": "minutes?|mins?|(?-i:m)",  # a capital M may be months or megabytes
    "s": "seconds?|secs?|s",
}
_SECOND = pd.Timedelta(seconds=1)
_AMOUNT = r"(?:\d+(?:\.\d{3})+,\d+|\d+(?:,\d{3})+\.\d+|\d+(?:[.,]\d+)?|\.\d+)"
_NAMED_UNIT = "|".join(f"(?P<{unit}>{spellings})" for unit, spellings in _UNITS.items())
_PART = re.compile(rf"(?i)(?P<amount>{_AMOUNT}) ?(?:{_NAMED_UNIT})")
_PARTS = re.compile(rf"(?i)(?:{_AMOUNT} ?(?:{'|'.join(_UNITS.values())})(?:,? (?:and )?)?)+")
_ISO = re.compile(
    rf"P(?=.*\d)(?:{_AMOUNT}W)?(?:{_AMOUNT}D)?(?:T(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?"
)


def has_units(text: str) -> bool:
    return bool(_PARTS.fullmatch(text) or _ISO.fullmatch(text))


def parts_of(text: str) -> list[tuple[str, str]]:
    """Each amount as it is written, with its unit. pandas would take 1,5s for 15 seconds."""
    parts = _PART.finditer(text.lower() if _ISO.fullmatch(text) else text)
    return [(part["amount"], str(part.lastgroup)) for part in parts]


def unit_seconds(text: str, mark: str) -> float:
    """The seconds in a text such as 1m 3s. ``mark`` is the decimal mark where that is open."""
    try:
        spans = [
            pd.Timedelta(float(plain(amount, settled_mark([amount]) or mark)), unit)
            for amount, unit in parts_of(text)
        ]
        return sum(spans, pd.Timedelta(0)) / _SECOND
    except (OverflowError, pd.errors.OutOfBoundsTimedelta, pd.errors.OutOfBoundsDatetime):
        raise InputValueError(f"{text!r} is centuries long; correct it") from None


def clock_seconds(text: str, clock: str | None) -> float:
    match = _CLOCK.fullmatch(text)
    if not match:
        raise InputValueError(
            f"{text!r} is not a duration; write h:mm:ss or a number, zero or more"
        )
    days, first, second, third, decimals = match.groups()
    clock = "h:mm" if days else clock
    if third is None and clock not in ("h:mm", "mm:ss") and decimals is None:
        raise InputValueError(
            f"{text!r} may be hours and minutes or minutes and seconds; "
            "pass clock='h:mm' or clock='mm:ss'"
        )
    whole = 60 * int(first) + int(second)
    whole = whole if third is None else 60 * whole + int(third)
    unit = 60 if third is None and clock == "h:mm" else 1
    return 86400 * int(days or 0) + unit * float(f"{whole}.{(decimals or '.0')[1:]}")

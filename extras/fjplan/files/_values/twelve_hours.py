"""Times on the 12-hour clock, such as 9:05:00 AM, 9.05pm and 9 a.m."""

import re

from fjlib.errors import InputValueError

_HALF_OF_DAY = r"(?i:(?P<half>[ap])\.? ?m\b\.?)"
_DIGITS = r"(?P<hour>\d\d?)(?:[:.]?(?P<minute>[0-5]\d)(?:[:.](?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
_SPELLINGS = [
    re.compile(rf"{_DIGITS} ?{_HALF_OF_DAY}"),
    re.compile(rf"{_HALF_OF_DAY} ?{_DIGITS}"),  # as much of East Asia writes it
    re.compile(rf"(?=\d+:){_DIGITS} ?(?P<half>[apAP])"),  # as timetables do
]


def is_twelve_hour(text: str) -> bool:
    return _match(text) is not None


def twelve_hour_seconds(text: str) -> float:
    """The seconds since midnight, which is 12 AM. Some programs write 13:05 PM for 13:05."""
    match = _match(text)
    assert match
    hour, is_afternoon = int(match["hour"]), match["half"].lower() == "p"
    if hour > (23 if is_afternoon else 12):
        raise InputValueError(f"{text!r} is no time of day; correct it")
    minutes = 60 * (hour % 12 + 12 * is_afternoon) + int(match["minute"] or 0)
    return 60 * minutes + float((match["second"] or "0").replace(",", "."))


def _match(text: str) -> re.Match[str] | None:
    if text[:1].isdigit() and text[-1].isdigit():  # as nearly all cells are, so this saves time
        return None
    return next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)

"""Time zones: cut them from the cells, and then use them to turn stamps into true instants.

Left to a parser, UTC+2 is read as two hours behind UTC, and a name such as CEST may be dropped.
"""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from fjlib.checks import Floats

from .._sheet import Sheet
from .clues import HOUR
from .forms import SECOND, Stamps, as_span

_NOT_ZONES = "AM|PM|JAN|FEB|MAR|APR|MAY|JUNE?|JULY?|AUG|SEPT?|OCT|NOV|DEC|MARCH|APRIL|AT|OF"
_NOT_ZONES += "|MON|TUE|WED|THU|FRI|SAT|SUN"
_CLOCK = r"\d:\d\d(?:[.,]\d+)?(?: ?[AaPp][Mm])?|T\d+(?:\.\d+)?"
_OFFSET = r"[-+]\d\d?(?::?\d\d)?(?![-/.\d])"
_REMARKS = r"(?: [A-Z]{2,5}\b| [-+]\d+\b)?(?: m=\S+| ?[(\[].*[)\]])?"  # as Go and Java add
_NAME = rf"(?<![A-Za-z])(?!(?:{_NOT_ZONES})\b)[A-Z]{{2,5}}\b"
_ZONE = rf"(?:(?:UTC|GMT)? ?(?P<offset>{_OFFSET}|Z\b){_REMARKS}|\(?(?P<name>{_NAME})\)?)"
_AFTER_THE_CLOCK = re.compile(rf"(?P<before>{_CLOCK}) ?{_ZONE}")
_AT_THE_END = re.compile(rf"(?P<before>\d:\d\d.*) {_ZONE}$")
_MAY_HAVE_ZONE = re.compile(r":\d\d[^-+A-Z(]*+.|T\d")

_HOURS_AHEAD = {"Z": 0, "UTC": 0, "GMT": 0, "BST": 1}
# Each name of summer time, with that of its winter time an hour behind.
_WINTER = (
    {f"{zone}ST": f"{zone}T" for zone in ("CE", "EE", "ME", "WE")}
    | {f"{zone}DT": f"{zone}ST" for zone in ("A", "AC", "AE", "AK", "C", "E", "M", "N", "NZ", "P")}
    | {"MESZ": "MEZ"}
)
_LEAST_OFFSET = 900  # seconds between any two zones


def split_zone(text: str) -> tuple[str, str]:
    """The text without its zone, and the zone as it is written, or "" if it has none."""
    if not _MAY_HAVE_ZONE.search(text):
        return text, ""
    if zone := _AFTER_THE_CLOCK.search(text) or _AT_THE_END.search(text):
        return text[: zone.end("before")] + text[zone.end() :], zone["offset"] or zone["name"]
    # A name anywhere else makes the cell unreadable, lest it be dropped.
    return "" if set(re.findall(_NAME, text)) - {"UTC", "GMT"} else text, ""


def on_the_wall(stamps: Stamps, timezone: str | None) -> np.ndarray:
    """The stamps as a clock in this zone showed them. Without a zone, they stay as written."""
    if timezone is None:
        return stamps.wall
    utc = pd.DatetimeIndex(stamps.wall - as_span(_offsets(stamps.zone, {})), tz="UTC")
    return np.where(utc.isna(), stamps.wall, utc.tz_convert(timezone).tz_localize(None))


def in_utc(sheet: Sheet, stamps: Mapping[int, Stamps], timezone: str | None) -> np.ndarray:
    """The true instants, by row and column. With no zone at all, there is no summer time."""
    every = Stamps(
        wall=np.column_stack([one.wall for one in stamps.values()]),
        zone=np.column_stack([one.zone for one in stamps.values()]),
    )
    columns, local = [*stamps], every.lacks_zone
    offsets = _offsets(every.zone, _known_names(every, timezone))
    if (unknown := np.isnan(offsets) & (every.zone != "")).any():
        problem = (
            "names its zone, but other times are not in that zone, and such names are ambiguous; "
            "pass timezone= with the zone that has this name, or write an offset, such as +02:00"
        )
        raise sheet.cell_error(unknown, columns, problem)
    times = every.wall - as_span(np.nan_to_num(offsets))
    if timezone is not None:
        times[local] = _localised(times[local], timezone)
        if (lost := local & np.isnat(times)).any():
            problem = (
                f"falls where the clocks change in {timezone}, so it occurs twice or never; "
                "write it with its date and offset, as in 2025-10-26 02:30+02:00"
            )
            raise sheet.cell_error(lost, columns, problem)
    elif local.any() and (zoned := every.zone != "").any():
        _ask_for_the_zone(sheet, columns, times, local, zoned)
    return times


def _ask_for_the_zone(
    sheet: Sheet, columns: list[int], times: np.ndarray, local: np.ndarray, zoned: np.ndarray
) -> None:
    """An error, unless whole columns lack a zone, and in UTC their times fit those beside them."""
    problem = (
        "has no time zone, but other times are Unix times or have one; name its zone with timezone="
    )
    question = sheet.cell_error(local, columns, problem)
    lags = np.diff(times)[:, np.diff(local.any(axis=0))] / SECOND  # between unlike neighbours
    is_mixed = (local.any(axis=0) & zoned.any(axis=0)).any()
    if is_mixed or abs(np.nanmin(lags, initial=np.inf)) >= _LEAST_OFFSET:
        raise question
    sheet.cautions.append(f"{question}. It was read as UTC")


def _known_names(stamps: Stamps, timezone: str | None) -> dict[str, float]:
    """The hours ahead of UTC for the names that can be read.

    If all stamps are in one zone, they may count from its winter time, which leaves the gaps right.
    """
    zones, year = {*stamps.zone[~np.isnat(stamps.wall)]}, pd.Timestamp(np.nanmin(stamps.wall)).year
    seasons = [pd.Timestamp(year, month, 1, tz=timezone or "UTC") for month in (1, 7)]
    known = {season.tzname(): season.utcoffset().total_seconds() / HOUR for season in seasons}
    if len({_WINTER.get(zone, zone) for zone in zones}) == 1 and not zones <= {*known}:
        return {zone: float(zone in _WINTER) for zone in zones if zone.isalpha()}
    return known


def _offsets(zones: np.ndarray, names: Mapping[str, float]) -> Floats:
    """The seconds by which each zone is ahead of UTC; NaN for none, or for an unknown name."""

    def hours_ahead(zone: str) -> float:
        if written := re.fullmatch(r"([-+]\d\d??):?(\d\d)?", zone):
            return np.copysign(abs(int(written[1])) + int(written[2] or 0) / 60, float(written[1]))
        return {**names, **_HOURS_AHEAD}.get(zone, np.nan)

    codes, distinct = pd.factorize(zones.ravel())
    return np.rint(HOUR * np.array([*map(hours_ahead, distinct)]))[codes].reshape(zones.shape)


def _localised(wall: np.ndarray, timezone: str) -> np.ndarray:
    local = pd.DatetimeIndex(wall).tz_localize(timezone, ambiguous="NaT", nonexistent="NaT")
    return local.tz_convert(None).to_numpy()

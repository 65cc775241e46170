"""Respell every time zone as a numeric offset at the end, the one form that parsers agree on.

Left to them, UTC+2 is read as two hours behind UTC, and a name such as CEST may be dropped.
"""

import re
from collections.abc import Callable

import pandas as pd

# The error for some of the texts, given by their index, and what is wrong with each.
Fault = Callable[[pd.Index, str], ValueError]

_NOT_ZONES = "AM|PM|JAN|FEB|MAR|APR|MAY|JUNE?|JULY?|AUG|SEPT?|OCT|NOV|DEC|MARCH|APRIL|AT|OF"
_NOT_ZONES += "|MON|TUE|WED|THU|FRI|SAT|SUN"
_CLOCK = r"\d:\d\d(?:[.,]\d+)?(?: ?[AaPp][Mm])?"
_OFFSET = r"[-+]\d\d?(?::?\d\d)?(?![-/.\d])"
_REMARKS = r"(?: [A-Z]{2,5}\b| [-+]\d+\b)?(?: m=\S+| ?[(\[].*[)\]])?"  # as Go and Java add
_NAME = rf"(?<![A-Za-z])(?!(?:{_NOT_ZONES})\b)[A-Z]{{2,5}}\b"
_ZONE = re.compile(
    rf"(?P<clock>{_CLOCK}) ?"
    rf"(?:(?:UTC|GMT)? ?(?P<offset>{_OFFSET}|Z\b){_REMARKS}|\(?(?P<name>{_NAME})\)?)"
)
ENDS_IN_ZONE = rf"(?:\d:\d\d.*|T\d+)(?:Z|UTC|GMT|{_OFFSET})$"  # once it has been respelled
_MORE_THAN_ISO = r":\d\d.*(?:[A-Y]{2}|[(\[]|[-+]\d+ )"
# Each name of summer time, with that of its winter time an hour behind.
_WINTER = (
    {f"{zone}ST": f"{zone}T" for zone in ("CE", "EE", "ME", "WE")}
    | {f"{zone}DT": f"{zone}ST" for zone in ("A", "AC", "AE", "AK", "C", "E", "M", "N", "NZ", "P")}
    | {"BST": "GMT", "MESZ": "MEZ"}
)


def with_numeric_offsets(texts: pd.Series, fault: Fault) -> pd.Series:
    """A zone's name counts from its own winter time, which leaves the gaps right."""
    spelled = texts[texts.str.contains(_MORE_THAN_ISO)]
    zones = spelled.str.extract(_ZONE)
    names = zones["name"].dropna()
    local = names[~names.isin(["UTC", "GMT"])]
    if len(local) and (len(names) < len(texts) or names.replace(_WINTER).nunique() > 1):
        raise fault(
            local.index,
            "names its zone, but not all rows are in that zone, and "
            "such names are ambiguous; write each zone as an offset, such as +02:00",
        )
    return pd.concat([texts.drop(spelled.index), spelled.map(_respelled)]).reindex(texts.index)


def without_zone(text: str) -> str:
    return _ZONE.sub(r"\g<clock>", text)


def _respelled(text: str) -> str:
    zone = _ZONE.search(text)
    if zone is None:
        # A name elsewhere than after the clock makes the cell unreadable, lest it be dropped.
        return "" if set(re.findall(_NAME, text)) - {"UTC", "GMT"} else text
    written = zone["offset"] or ("+1" if zone["name"] in _WINTER else "Z")
    sign, digits = ("+", "0") if written == "Z" else (written[0], written[1:].replace(":", ""))
    hours, minutes = (digits[:-2], digits[-2:]) if len(digits) > 2 else (digits, "00")
    return f"{text[: zone.end('clock')]}{text[zone.end() :]} {sign}{int(hours):02}:{minutes}"

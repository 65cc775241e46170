"""The two forms in which a column of instants is held."""

import datetime
from typing import NamedTuple

import numpy as np

from fjlib.checks import Floats

SECOND, NO_TIME = np.timedelta64(1, "s"), np.datetime64("NaT", "ns")


class Stamps(NamedTuple):
    """Dates and times as they are written, before they can be compared."""

    wall: np.ndarray  # what the clock showed, or NO_TIME
    zone: np.ndarray  # such as "+02:00" or "EDT"; "" for none
    unit: float = 1.0  # the seconds in a unit of the file's Unix times

    @classmethod
    def of(cls, wall: np.ndarray, zone: str = "", unit: float = 1.0) -> "Stamps":
        return cls(wall, np.where(np.isnat(wall), "", np.array(zone, object)), unit)

    @property
    def lacks_zone(self) -> np.ndarray:
        return (self.zone == "") & ~np.isnat(self.wall)


class Instants(NamedTuple):
    """Times since some zero, with NaN for none."""

    values: Floats
    in_seconds: bool  # false for plain numbers of an unknown unit
    start: datetime.datetime | None = None  # the date at 0, if there are dates
    unit: float = 1.0  # as in `Stamps`


def as_span(seconds: Floats) -> np.ndarray:
    return np.rint(1e9 * seconds).astype("timedelta64[ns]")

"""What serves the jobs, in a network and in a replay alike."""

from typing import Any, NamedTuple

import numpy as np

from fjlib import checks
from fjlib.checks import Floats, Ints

# Common ratios of two units: how to write each for unit=, and the least load that makes it likely.
_UNITS = {
    60: ("1/60", 0.1),
    1000: ("0.001", 0.01),
    3600: ("1/3600", 0.1),
    10**6: ("1e-6", 0.01),
    10**9: ("1e-9", 0.01),
}


class Capacity(NamedTuple):
    """The arguments of `Network` that have these names. They need not keep up with the jobs."""

    rates: Floats
    servers: Ints
    join: int

    @classmethod
    def checked(
        cls, stations: int, rates: Any, servers: Any, join: Any, most_tasks: int = 0
    ) -> "Capacity":
        """Check the user's arguments. Only in a log can a job have more tasks than stations."""
        rates, tasks = checks.per_station("rates", rates, stations), max(stations, most_tasks)
        return cls(rates, join=checks.join(join, tasks), servers=checks.servers(servers, stations))

    @classmethod
    def of(cls, system: Any) -> "Capacity":
        """That of a network or of a replay."""
        return cls(system.rates, system.servers, system.join)

    def loads(self, mean_work: Floats, mean_gap: float) -> Floats:
        work = mean_work / self.rates / self.servers
        return work / mean_gap if mean_gap else np.where(work, np.inf, 0.0)


def unit_hint(load: float, timestamp_unit: float | None) -> str:
    """Sentences, each after a space, if the load would be usual with the tasks in a finer unit."""
    if timestamp_unit is None:
        return ""
    known, guesses = "", []
    for ratio, (unit, least) in _UNITS.items():
        fit = f"unit={unit} gives a load of {load / ratio:.3g}"
        if load < ratio == round(1 / timestamp_unit):
            known = f" The tasks may be in the unit of the timestamps: reading them with {fit}."
        elif least <= load / ratio < 1:
            guesses.append(fit)
    start = "A guess from the load alone is that the tasks are in a finer unit than the arrivals"
    return known + (f" {start}: {', and '.join(guesses)}." if guesses else "")

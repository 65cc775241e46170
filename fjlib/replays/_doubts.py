"""When a replay says little about any log but its own."""

import numpy as np

from .._capacity import FULL_LOAD, Capacity, unit_hint
from .._checks import Floats
from .._series.stretches import STRETCHES
from ._log import Log

_LEAST_STRETCH = 25  # jobs
_MEMORIES = 10  # of the slowest queue, that a stretch must last
_LAST_PART = 0.25  # of the jobs; a queue that lasts through it has not cleared


def doubts(log: Log, capacity: Capacity, demand: float, waiting: Floats) -> tuple[str, ...]:
    loads = capacity.loads(log._mean_work * demand, log.mean_gap)
    doubt = (
        _overloaded(log.names, loads)
        or _never_clears(log.names, waiting)
        or _too_short(waiting, _memory(log, capacity, demand, loads))
    )
    return (doubt,) if doubt else ()


def _overloaded(names: tuple[str, ...], loads: Floats) -> str:
    k = int(np.argmax(loads))
    if not FULL_LOAD <= loads[k] < np.inf:
        return ""
    return (
        f"The backlog never clears at {names[k]!r}, whose load is {loads[k]:.4g}. "
        "The figures hold for this log alone, and would grow with a longer one."
        f"{unit_hint(loads[k])}"
    )


def _never_clears(names: tuple[str, ...], waiting: Floats) -> str:
    last = waiting[-max(int(_LAST_PART * len(waiting)), _LEAST_STRETCH) :]
    stuck = ~(last == 0).any(axis=0) & ((last > 0).sum(axis=0) >= _LEAST_STRETCH)
    if not stuck.any():
        return ""
    return (
        f"The backlog never clears at {names[int(np.argmax(stuck))]!r} during the last "
        f"{len(last):,} jobs. The figures depend on where the log ends, so its intervals say "
        "little about another log."
    )


def _too_short(waiting: Floats, memory: float) -> str:
    needed = STRETCHES * max(_LEAST_STRETCH, _MEMORIES * memory, _longest_queue(waiting))
    if len(waiting) >= needed:
        return ""
    return (
        f"The log is too short for its intervals: it has {len(waiting):,} jobs, and its queues "
        f"call for at least {float(f'{needed:.2g}'):,.0f}. The figures are exact for this log, "
        "but another like it could differ by more than the intervals say."
    )


def _memory(log: Log, capacity: Capacity, demand: float, loads: Floats) -> float:
    """The jobs over which the slowest queue would forget its past, were they independent.

    A log that is short for its load may by luck hold no long queue, and then looks most precise.
    """
    if not log.mean_gap:
        return 0.0
    gaps = np.diff(log.arrivals) / demand
    work = np.nan_to_num(log.tasks).var(axis=0) / (capacity.rates * capacity.servers) ** 2
    return float(np.max((work + gaps.var()) / (gaps.mean() * (1 - loads)) ** 2))


def _longest_queue(waiting: Floats) -> int:
    """The most jobs from one task that did not wait to the next, with some waiting between."""
    longest = 0
    for waits in waiting.T:
        visits = np.flatnonzero(~np.isnan(waits))
        firsts = np.flatnonzero(waits[visits] == 0)
        lasts = np.append(firsts[1:], len(visits)) - 1
        longest = max(longest, int((visits[lasts] - visits[firsts]).max()))
    return longest

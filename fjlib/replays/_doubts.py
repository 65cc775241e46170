"""When a replay says little about any log but its own."""

from typing import TYPE_CHECKING

import numpy as np

from ..network import _FULL_LOAD, _unit_hint
from ._stretches import STRETCHES

if TYPE_CHECKING:
    from ._replay import Replay

_LEAST_STRETCH = 25  # jobs
_MEMORIES = 10  # of the slowest queue, that a stretch must last
_LAST_PART = 0.25  # of the jobs; a queue that lasts through it has not cleared


def doubts(result: "Replay") -> tuple[str, ...]:
    doubt = _overloaded(result) or _never_clears(result) or _too_short(result)
    return (doubt,) if doubt else ()


def _overloaded(result: "Replay") -> str:
    k = int(np.argmax(result.loads))
    if not _FULL_LOAD <= result.loads[k] < np.inf:
        return ""
    return (
        f"The backlog never clears at {result.names[k]!r}, whose load is {result.loads[k]:.4g}. "
        "The figures hold for this log alone, and would grow with a longer one."
        f"{_unit_hint(result.loads[k])}"
    )


def _never_clears(result: "Replay") -> str:
    last = result.waiting[-max(int(_LAST_PART * len(result)), _LEAST_STRETCH) :]
    stuck = ~(last == 0).any(axis=0) & ((last > 0).sum(axis=0) >= _LEAST_STRETCH)
    if not stuck.any():
        return ""
    return (
        f"The backlog never clears at {result.names[int(np.argmax(stuck))]!r} during the last "
        f"{len(last):,} jobs. The figures depend on where the log ends, so its intervals say "
        "little about another log."
    )


def _too_short(result: "Replay") -> str:
    needed = STRETCHES * max(_LEAST_STRETCH, _MEMORIES * _memory(result), _longest_queue(result))
    if len(result) >= needed:
        return ""
    return (
        f"The log is too short for its intervals: it has {len(result):,} jobs, and its queues call "
        f"for at least {float(f'{needed:.2g}'):,.0f}. The figures are exact for this log, but "
        "another like it could differ by more than the intervals say."
    )


def _memory(result: "Replay") -> float:
    """The jobs over which the slowest queue would forget its past, were they independent.

    A log that is short for its load may by luck hold no long queue, and then looks most precise.
    """
    if not result.log.mean_gap:
        return 0.0
    gaps = np.diff(result.log.arrivals) / result.demand
    work = np.nan_to_num(result.log.tasks).var(axis=0) / (result.rates * result.servers) ** 2
    return float(np.max((work + gaps.var()) / (gaps.mean() * (1 - result.loads)) ** 2))


def _longest_queue(result: "Replay") -> int:
    """The most jobs from one task that did not wait to the next, with some waiting between."""
    longest = 0
    for waits in result.waiting.T:
        visits = np.flatnonzero(~np.isnan(waits))
        firsts = np.flatnonzero(waits[visits] == 0)
        lasts = np.append(firsts[1:], len(visits)) - 1
        longest = max(longest, int((visits[lasts] - visits[firsts]).max()))
    return longest

"""When a replay says little about any log but its own."""

import numpy as np

from fjlib.checks import Floats, Ints
from fjlib.network import FULL_LOAD

from .._capacity import Capacity, unit_hint
from .._cautions import Caution
from .._logs.stretches import STRETCHES
from .._logs.work import Workload
from ._log import Log

_LEAST_STRETCH = 25  # jobs
_MEMORIES = 10  # of the slowest queue, that a stretch must last
_LAST_PART = 0.25  # of the jobs; a queue that lasts through it has not cleared

_Queues = list[tuple[Ints, np.ndarray]]  # for each station, its tasks' jobs and whether they waited


def about_other_logs(
    log: Log, capacity: Capacity, demand: float, waiting: Floats
) -> tuple[Caution, ...]:
    """A caution if a backlog never clears, or the log is too short. ``waiting`` is by task."""
    work, waited = log._work, waiting > 0
    loads = capacity.loads(work.mean_work * demand, log.mean_gap)
    queues = [(work.tasks.job[own], waited[own]) for own in work.by_station]
    if reason := _overloaded(log, loads) or _never_clears(log, queues):
        return (Caution("overloaded", reason),)
    reason = _too_short(len(log), queues, _memory(work, capacity, demand, loads))
    return (Caution("short_log", reason),) if reason else ()


def _overloaded(log: Log, loads: Floats) -> str:
    k = int(np.argmax(loads))
    if not FULL_LOAD <= loads[k] < np.inf:
        return ""
    return (
        f"The backlog never clears at {log.names[k]!r}, whose load is {loads[k]:.4g}. "
        "The results hold for this log alone, and would grow with a longer one."
        + unit_hint(loads[k], log._origin.unit_in_doubt)
    )


def _never_clears(log: Log, queues: _Queues) -> str:
    last = min(max(int(_LAST_PART * len(log)), _LEAST_STRETCH), len(log))
    for name, (jobs, waited) in zip(log.names, queues, strict=True):
        first = jobs.searchsorted(len(log) - last)
        if waited[first:].all() and len(np.unique(jobs[first:])) >= _LEAST_STRETCH:
            return (
                f"The backlog never clears at {name!r} during the last {last:,} jobs. The results "
                "depend on where the log ends, so its intervals say little about another log."
            )
    return ""


def _too_short(jobs: int, queues: _Queues, memory: float) -> str:
    longest = max(_longest_queue(*queue) for queue in queues)
    needed = STRETCHES * max(_LEAST_STRETCH, _MEMORIES * memory, longest)
    if jobs >= needed:
        return ""
    return (
        f"The log is too short for its intervals: it has {jobs:,} jobs, and its queues "
        f"call for at least {float(f'{needed:.2g}'):,.0f}. The results are exact for this log, "
        "but another like it could differ by more than the intervals say."
    )


def _memory(work: Workload, capacity: Capacity, demand: float, loads: Floats) -> float:
    """The greatest memory of a queue, Var(T / c - I) / (E[I] - E[T] / c)^2 jobs.

    That is the number of jobs over which it would forget its past, were they independent. It is
    taken from the tasks and gaps, since a short log may by luck hold no long queue.
    """
    if not work.gaps.any():
        return 0.0
    gaps = work.gaps / demand
    variance = work.work_variance / (capacity.rates * capacity.servers) ** 2
    return float(np.max((variance + gaps.var()) / (gaps.mean() * (1 - loads)) ** 2))


def _longest_queue(jobs: Ints, waited: np.ndarray) -> int:
    """The most jobs from one task that did not wait to the next, with some waiting between."""
    firsts = np.flatnonzero(~waited)
    lasts = np.append(firsts[1:], len(jobs)) - 1
    return int((jobs[lasts] - jobs[firsts]).max())

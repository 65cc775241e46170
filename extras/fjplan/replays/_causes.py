"""The likeliest cause, when a replay disagrees with what its log recorded."""

import numpy as np
from numpy.typing import ArrayLike

from .._logs.clock import blur
from .._logs.record import Record, servers_seen
from .._logs.tasks import in_stages
from .._logs.work import Workload

ALLOWED = 0.1  # of a recorded quantity, by which the replay's may differ
# The share of the replay's error that a cause must remove, in order to be named.
_BY_SHARING = 0.8
_BY_STAGES = 0.5  # less, since the stages are inferred and so only roughly right
_BY_STAGES_TOO = 0.9  # where shared servers explain it as well
_MOSTLY_NESTED = 0.9  # of the later tasks; a few lie inside a long first one by chance
_STAGES = "name the time at which each task became ready with ready="


def likeliest_cause(record: Record, replayed: float, station: int | None) -> str:
    """A cause is tested, where it can be, by a replay that takes it to be true.

    ``replayed`` is the mean sojourn time, and ``station`` the one whose waits are off, if any.
    """
    work, recorded = record.work, float(record.sojourn.mean())

    def explains(mean: float, share: float) -> bool:
        return abs(mean - recorded) <= (1 - share) * abs(replayed - recorded)

    if merged := len(record.tasks.job) - len(work.tasks.job):
        return (
            f"A job's tasks at one station were summed or cut to one, which hides {merged:,} "
            "tasks; pass repeated='keep'"
        )
    if nested := _nested_jobs(work):
        return (
            f"In {nested:,} of the {len(work):,} jobs one task lasts from before the others until "
            "after them, as with nested spans, whose time then counts twice; keep only the "
            "innermost, with without="
        )
    if replayed < recorded:
        shared = work.stations > 1 and explains(_mean_if_shared(work), _BY_SHARING)
        if work.most_tasks > 1 and not record.has_ready:
            staged = _mean_if_staged(record, work)
            # One server that all stations share also keeps tasks apart, but then jobs queue for it.
            if _never_overlap(work) and (explains(staged, _BY_STAGES_TOO) or not shared):
                return f"A job's tasks never overlap, so they seem to run in stages; {_STAGES}"
            if explains(staged, _BY_STAGES) and not shared:
                return f"Many tasks start only as others of their job end, as in stages; {_STAGES}"
        if shared:
            return (
                "The stations seem to share servers; leave out station=, or name the column of "
                "pools with it" + ("" if record.keeps_repeats else ", and pass repeated='keep'")
            )
    if replayed < (1 + ALLOWED) * recorded and record.idle_share(station) > ALLOWED:
        return (
            "Tasks waited while a server was free, as when a scheduler is slow, servers are "
            "away or shared, or a task takes several. fjplan cannot replay that"
            + ("" if record.has_ready else f", but if they were not yet ready, {_STAGES}")
        )
    return (
        "Tasks seem not to have been served in the order in which they came, as with priorities, "
        "which fjplan cannot replay; or else their times are wrong, or too coarsely rounded"
    )


def _mean_with(servers: ArrayLike, work: Workload) -> float:
    return float(work.serve(work.capacity(None, servers, None)).sojourn.mean())


def _mean_if_shared(work: Workload) -> float:
    """The mean sojourn time with one pool for all tasks, as large as it was ever seen to be."""
    tasks = work.tasks._replace(station=np.zeros_like(work.tasks.station))
    return _mean_with([servers_seen(tasks)], Workload(work.arrivals, tasks, 1))


def _mean_if_staged(record: Record, work: Workload) -> float:
    """The mean sojourn time if each task waits for those of its job that ended before it began."""
    tasks, stages = in_stages(work.tasks._replace(ready=work.tasks.start), work.arrivals)
    staged = Workload(
        work.arrivals, tasks._replace(ready=tasks.start - stages.delay), work.stations
    )
    return _mean_with(record.servers, staged)


def _nested_jobs(work: Workload) -> int:
    """The number of jobs whose first task spans all their others; 0 unless that is the rule."""
    tasks = work.tasks.take(np.lexsort((-work.tasks.end, work.tasks.start, work.tasks.job)))
    first = tasks.job.searchsorted(tasks.job)  # of each task's job
    others = first != np.arange(len(first))
    inside = (tasks.start > tasks.start[first]) & (tasks.end <= tasks.end[first])
    if not (others.any() and inside[others].mean() > _MOSTLY_NESTED):
        return 0
    return len(np.setdiff1d(tasks.job[others], tasks.job[others & ~inside]))


def _never_overlap(work: Workload) -> bool:
    tasks = work.tasks.take(np.lexsort((work.tasks.start, work.tasks.job)))
    apart = tasks.start[1:] >= tasks.end[:-1] - blur(tasks.end)
    return bool(apart[np.diff(tasks.job) == 0].all())

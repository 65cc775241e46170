"""Whether a log's tasks seem to have queued before the times at which it has them ready.

Its replay then matches the record trivially. The sign is a *handover*: a task that is ready just as
another ends, because it took that one's server. In a system that is merely idle, only chance
brings the two together.
"""

import numpy as np

from fjlib.checks import Ints

from .._cautions import Caution
from .clock import blur
from .work import Workload

NO_QUEUEING = Caution(
    "no_queueing",
    "The log knows nothing of queueing: its tasks' starts seem to stand in for the times at which "
    "they joined their queues. The replay then matches the record trivially, and cannot tell "
    "what more or fewer servers, speed or demand would do. For that, the log needs those earlier "
    "times.",
)
_SMALL_LAG = 0.1  # of the mean task; a record with longer waits shows its queues
_LEAST_REACH = 0.01  # of the mean task, within which two times count as together
_LEAST_SHARE = 0.05  # of the tasks, that must be handovers
_DEVIATIONS = 5  # by which their number must exceed what chance gives


def hides_queues(work: Workload, servers: Ints, tick: float, only_starts: bool) -> bool:
    """Whether more tasks become ready just as another ends than chance explains.

    Let n be the number of ends within a small distance of a ready time. The same count at ten
    other distances has the mean m and the standard deviation d. The test is n - m > 5 d, and
    n - m must also be over 5% of the tasks. The arguments are those of a `Record`.
    """
    tasks = work.tasks
    waits, mean_task = tasks.start - tasks.ready, tasks.size.mean()
    if waits.mean() > _SMALL_LAG * mean_task:
        return False
    reach = max(2 * np.median(waits), _LEAST_REACH * mean_task, blur(tasks.end))
    if tick:  # every distance must then take in the same number of ticks
        reach = (round(reach / tick) + 0.5) * tick
    # A task that is ready as its own predecessor ends is no handover. Siblings count once.
    free = (work.stages.after < 0) | (work.stages.delay > reach) if work.stages else slice(None)
    ready = np.unique((tasks.ready + 1j * tasks.job)[free]).real
    ends = np.sort(tasks.end[tasks.size > reach])
    # The ends within reach of a ready time, and for comparison those at ten other distances.
    edges = [ends.searchsorted(ready + shift * reach).sum() for shift in range(-11, 12, 2)]
    counts = np.diff(edges)
    together, by_chance = counts[len(counts) // 2], np.delete(counts, len(counts) // 2)
    if only_starts:  # nothing can have queued unless tasks overlapped or followed at once
        return bool(together or servers.max() > 1)
    noise = max(by_chance.std(), np.sqrt(by_chance.mean()), 0.5)
    return bool(together - by_chance.mean() > max(_DEVIATIONS * noise, _LEAST_SHARE * len(ready)))

"""Why a tail may be wrong although its intervals are narrow."""

import math
from collections.abc import Iterator

from fjlib.intervals import Interval
from fjlib.joint import JointEmpirical
from fjlib.laws import Empirical
from fjlib.network import Network

from .._cautions import Caution, of_kind
from .._sampler.rare_events import Slow
from .._sampler.sizing import ENOUGH_EVENTS
from ._cuts import laws_at, of_the_tables, unmixed
from ._intervals import TailIntervals

_LARGE_ALLOWANCE = 0.1  # of the slow jobs' mean
_SLIGHT_WAIT = 1e-3  # of a mean task; a mean below that is as good as 0
_FAR_BELOW = 0.1  # slow jobs to be expected in a log


def of_the_run(intervals: TailIntervals, head_start: bool) -> tuple[Caution, ...]:
    if not intervals.too_few:
        return ()
    runs, events = intervals.n, intervals.events
    found = (
        f"The weights rest on about {events:,.0f} of the {runs:,} draws"
        if head_start
        else f"{runs:,} runs observed too few slow jobs, in about {events:,.0f} clusters"
    )
    enough = float(f"{1.5 * runs * ENOUGH_EVENTS / max(events, 1):.2g}")
    caution = (
        f"{found}, so the estimates may be off by more than their intervals show. At least "
        f"n={enough:.0f} is needed."
    )
    return (Caution("too_few", caution),)


def of_rare_tasks(network: Network, intervals: TailIntervals) -> tuple[Caution, ...]:
    caution = Caution(
        "rare_tasks",
        "Much of the slow jobs' mean may be due to rare, very long tasks or very short gaps, "
        "which a run of this size seldom observes. The intervals for that mean and its gradient "
        "are wide to allow for them, and only a far lower rtol or a far larger n will narrow them.",
    )
    least = _SLIGHT_WAIT * (network.joint.mean / network.rates).max()
    is_large = intervals.allowance > _LARGE_ALLOWANCE * max(intervals.mean_beyond.high, least)
    return (caution,) if is_large else ()


def of_the_precision(
    intervals: TailIntervals, sought: Interval, rtol: float
) -> tuple[Caution, ...]:
    """A caution if a run that a pilot sized observed too few slow jobs, or ended too wide."""
    if intervals.events < ENOUGH_EVENTS / 2:
        caution = (
            f"The run observed far fewer slow jobs than its pilot foretold, in about "
            f"{intervals.events:,.0f} clusters, so the estimates may be off by more than their "
            "intervals show. Ask for a lower rtol."
        )
        return (Caution("too_few", caution),)
    caution = (
        f"The result, {sought}, is less precise than rtol={rtol:g}. Either the run varied more "
        "than its pilot, and a lower rtol will help, or the quantile lies at the very edge of an "
        "atom or a gap of the law."
    )
    return (Caution("precision", caution),) if sought.half_width > rtol * sought.mean else ()


def of_the_laws(
    network: Network, time: float, chance: float, of: str = "sojourn"
) -> tuple[Caution, ...]:
    """Cautions if the jobs beyond this time, of this chance, rest on the far end of a law."""
    found = of_the_tables(network, Slow(time, chance, own_task=of == "sojourn"))
    shortest = min(_lengths_of_logs(network), default=math.inf)
    if shortest < math.inf and chance * shortest < _FAR_BELOW:
        found.append(
            f"A chance of {chance:.2g} is far below one in the {shortest:,} measured values that a "
            "law came from. Jobs that rare may owe their time to events that the log never saw."
        )
    return of_kind("end_of_law", dict.fromkeys(found))


def _lengths_of_logs(network: Network) -> Iterator[int]:
    if isinstance(network.tasks, JointEmpirical):
        yield len(network.tasks.table)
    laws = [law for k in range(network.stations) for _, law in laws_at(network, k)]
    laws += [law for _, law in unmixed(1.0, network.arrivals)]
    yield from (len(law.values) for law in laws if isinstance(law, Empirical))

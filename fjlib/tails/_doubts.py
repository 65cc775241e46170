"""Why a tail may be wrong although its intervals are narrow."""

import math
from collections.abc import Iterator

from ..intervals import Interval
from ..joint import JointEmpirical
from ..laws import Empirical, Law, Mixture
from ..network import Network
from ..tabulation import Tabulated
from ._figures import ENOUGH_EVENTS, Figures

_SHARE_THAT_MATTERS = 0.01  # of the slow jobs, that are due to tasks beyond a cut
_FAR_BELOW = 0.1  # slow jobs to be expected in a log


def of_the_run(figures: Figures, head_start: bool) -> list[str]:
    if not figures.too_few:
        return []
    found = (
        f"The weights rest on about {figures.events:,.0f} of the {figures.n:,} draws"
        if head_start
        else f"{figures.n:,} runs met too few slow jobs, in about {figures.events:,.0f} clusters"
    )
    enough = float(f"{1.5 * figures.n * ENOUGH_EVENTS / max(figures.events, 1):.2g}")
    return [
        f"{found}, so the figures may be off by more than their intervals show. At least "
        f"n={enough:.0f} is needed."
    ]


def of_the_width(sought: Interval, rtol: float, n: int) -> list[str]:
    caution = (
        f"The result, {sought}, is less precise than rtol={rtol:g}. Either the run varied more "
        f"than its pilot, and an n above {n:,} will help, or the quantile lies at the very edge of "
        "an atom or a gap of the law."
    )
    return [caution] if sought.half_width > rtol * sought.mean else []


def of_the_laws(network: Network, time: float, chance: float) -> list[str]:
    """For the jobs that exceed this time with this chance."""
    found = [
        f"This tail depends on where {law._shown['source']} was cut off, at {law.tail_cut:.4g}, "
        "so the true one may be longer. Pass a smaller loss= to from_scipy, and see if it changes."
        for k in range(network.stations)
        for share, law in _laws_at(network, k)
        if isinstance(law, Tabulated) and _cut_matters(network, k, share, law, time, chance)
    ]
    shortest = min(_lengths_of_logs(network), default=math.inf)
    if chance * shortest < _FAR_BELOW:
        found.append(
            f"A chance of {chance:.2g} is far below one in the {shortest:,} measured values that a "
            "law came from. Jobs that rare may owe their time to events that the log never saw."
        )
    return list(dict.fromkeys(found))


def _cut_matters(
    network: Network, k: int, share: float, law: Tabulated, time: float, chance: float
) -> bool:
    """Whether station k's tasks beyond the cut slow many of these jobs, or could do so unseen."""
    task, beyond_cut = law._pieces.high / network.rates[k], share * law.tail_probability
    if not (0 < chance < 1 and time > 0):
        return False
    # Such a task saves the queue that much of its climb, on which the chance falls by a factor e
    # in every e_fold. It then makes slow jobs for as long as its work lasts.
    e_fold, slack = time / -math.log(chance), network.arrivals.mean * (1 - network.loads[k])
    completes_climb = math.exp(min(task - time, 0) / e_fold)
    slowed = completes_climb * (1 + (abs(time - task) + e_fold) / slack / network.servers[k])
    unseen = chance < beyond_cut and time > law.tail_cut / network.rates[k]
    return unseen or beyond_cut * slowed > _SHARE_THAT_MATTERS * chance


def _lengths_of_logs(network: Network) -> Iterator[int]:
    if isinstance(network.tasks, JointEmpirical):
        yield len(network.tasks.table)
    laws = [law for k in range(network.stations) for _, law in _laws_at(network, k)]
    laws += [law for _, law in _unmixed(1.0, network.arrivals)]
    yield from (len(law.values) for law in laws if isinstance(law, Empirical))


def _laws_at(network: Network, k: int) -> Iterator[tuple[float, Law]]:
    """The laws that go into station k's tasks, each with the share of the jobs that draw on it."""
    joint = network._joint
    if joint._common:
        yield from _unmixed(1.0, joint._common)
    for share, laws in zip(joint._probs, joint._own, strict=False):  # a table has no laws
        yield from _unmixed(share, laws[k])


def _unmixed(share: float, law: Law) -> Iterator[tuple[float, Law]]:
    if not isinstance(law, Mixture):
        yield share, law
        return
    for probability, part in zip(law._shown["probs"], law._shown["laws"], strict=True):
        if probability:
            yield from _unmixed(share * probability, part)

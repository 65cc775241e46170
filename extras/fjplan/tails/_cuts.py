"""Whether a tail depends on the far ends of a law that `from_scipy` tabulated.

A table has one piece for all its longest values, and one for all its shortest. Jobs are made slow
by long tasks and by short gaps, so those are the two ends that can matter.
"""

import math
from collections.abc import Iterator

from fjlib.laws import Law, Mixture
from fjlib.network import Network

from .._cautions import Caution, advice
from .._sampler.rare_events import Slow
from .._sampler.tilts import Station, analyse
from ..tabulation import Tabulated

_SHARE_THAT_MATTERS = 0.01  # of the slow jobs or of their time, that is due to such an end


def of_the_tables(network: Network, slow: Slow) -> list[str]:
    """A caution for each such law."""
    gap, found = network.arrivals, []
    gaps = [(share, law) for share, law in unmixed(1.0, gap) if isinstance(law, Tabulated)]
    for k, station in enumerate(analyse(network)):
        queue = _Queue(station, network.rates[k], gap, slow)
        found += [
            _cut_too_soon(law)
            for share, law in laws_at(network, k)
            if isinstance(law, Tabulated) and queue.feels_long_tasks(share, law)
        ]
        found += [
            f"This tail depends on the very shortest gaps of {law.source}, which are too "
            f"rare for its table (below a chance of {law._unresolved:.0e}), so it may be far off."
            for share, law in gaps
            if queue.feels_short_gaps(share, law)
        ]
    return found


def _cut_too_soon(law: Tabulated) -> str:
    return Caution(
        "end_of_law",
        f"This tail depends on where {law.source} was cut off, at {law.tail_cut:.4g}, "
        "so the true one may be longer.",
        advice("loss", " Pass a smaller loss= to from_scipy, and see if it changes."),
    )


class _Queue:
    """One station's queue, and whether the far ends of a tabulated law make it slow many jobs."""

    def __init__(self, station: Station, rate: float, gap: Law, slow: Slow) -> None:
        self.station, self.rate, self.slow = station, rate, slow
        self.shortest_gap, self.mean_task = gap.pieces.low, station.moments.mean
        self.slack = gap.mean * station.servers - self.mean_task  # the work that a gap clears

    def feels_long_tasks(self, share: float, law: Tabulated) -> bool:
        (time, chance, own_task), beyond_cut = self.slow, share * law.tail_probability
        if not chance:  # the table's tasks cannot make a job slow, but the true ones might
            shortfall = (law._true_high - law.pieces.high) / self.rate
            harmless = min(self.shortest_gap, time) if own_task else self.shortest_gap
            return shortfall > 0 and self.station.longest_task + shortfall > harmless
        unseen = chance < beyond_cut and time > law.tail_cut / self.rate
        # The Pollaczek-Khinchine wait that is lost with the second moment belongs to slow jobs.
        lost = share * law.second_moment_lost * (law.variance + law.mean**2) / self.rate**2
        lost_wait = lost / (2 * self.slack * self.station.servers)
        too_short = lost_wait > _SHARE_THAT_MATTERS * chance * (time + law.mean / self.rate)
        task = law.pieces.high / self.rate + self.mean_task  # the mean is for a task's other parts
        return unseen or too_short or self._slows_many(beyond_cut, task)

    def feels_short_gaps(self, share: float, law: Tabulated) -> bool:
        station, theta = self.station, self.station.theta
        if not (theta and self.slow.chance):  # the table's gaps slow no job, but true ones might
            can_queue = station.longest_task > law._true_low * station.servers
            return can_queue and self.slow.chance < law._unresolved
        # Such a gap passes on all of a task, as long as tasks are while the queue climbs.
        task = station.log_mgf(theta) / theta
        jump = task - law._true_low + task * self.slow.own_task
        return self._slows_many(share * law._unresolved, jump)

    def _slows_many(self, probability: float, jump: float) -> bool:
        """Whether a jump of the queue by j, of this probability, makes over 1% of the slow jobs.

        The slow jobs take longer than x, and their chance P falls by a factor e over each length
        f = x / log(1 / P). After the jump, the queue climbs the rest with the chance
        exp(-(x - j) / f), and then slows about 1 + (|x - j| + f) / slack jobs. The product of the
        three is compared with P.
        """
        time, chance, _ = self.slow
        e_fold = time / max(-math.log(chance), 1)
        completes_climb = math.exp((jump - time) / e_fold) if max(jump, 0) < time else 1.0
        slowed = completes_climb * (1 + (abs(time - jump) + e_fold) / self.slack)
        return probability * slowed > _SHARE_THAT_MATTERS * chance


def laws_at(network: Network, k: int) -> Iterator[tuple[float, Law]]:
    """The laws that go into station k's tasks, each with the share of the jobs that draw on it."""
    joint = network.joint
    if joint.common:
        yield from unmixed(1.0, joint.common)
    for share, laws in zip(joint.probs, joint.own, strict=False):  # a table has no laws
        yield from unmixed(share, laws[k])


def unmixed(share: float, law: Law) -> Iterator[tuple[float, Law]]:
    if not isinstance(law, Mixture):
        yield share, law
        return
    for probability, part in zip(law.parameters["probs"], law.parameters["laws"], strict=True):
        if probability:
            yield from unmixed(share * probability, part)

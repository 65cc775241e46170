"""The share of the jobs that stay within a time at given servers, in a network or in a replay."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import SeedSequence

from fjlib.checks import Ints
from fjlib.chunks import Seed, child_seeds, root_seed
from fjlib.intervals import Interval
from fjlib.network import Network

from .. import tails
from .._capacity import Capacity
from .._cautions import Caution, Part
from .._logs.replay import Served
from .._logs.stretches import mean_over_jobs
from .._running import Runner
from .._sampler.compiled.stream import LANES
from .._sampler.sizing import RunSize, Unit
from .._share import Share
from ..replays import Replay, _replayed

HIGHEST_LOAD = 0.995  # that is tried in a network; a draw's time grows as 1 / (1 - load)^2
_CLEAR = 4  # standard errors from q, at which a share is known to lie on one side
_FINEST = 0.02  # of 1 - q, the half-width at which a share that is still unclear is left so
_VARIATES_PER_VERDICT = 6e8  # some seconds' work, after which it is left so too
# For a share that is reported: at least, and at most unless a sound interval needs more.
_VARIATES_PER_SHARE = 1e7, 1e8
_FIRST_EVENTS = 0.07  # of those that a sound interval needs; enough to tell most choices apart
_SCREEN_STEP = 4  # so that the short runs together cost a third of the first full one at most
_ROUNDING = 1e-9


class Target(NamedTuple):
    """A share q of the jobs stay ``within`` a time, ``of`` "sojourn" or "waiting"."""

    within: float
    q: float
    of: str


class InNetwork:
    """Shares in the steady state: from forward runs for the search, and exact to be reported."""

    def __init__(self, network: Network, target: Target, seed: Seed, runner: Runner) -> None:
        self.network, self.target, self.runner = network, target, runner
        self.seeds = child_seeds(root_seed(seed))
        self._search_seed = next(self.seeds)  # all choices of servers are tried on the same jobs
        self.busy = network.loads * network.servers
        self.fewest = (self.busy / HIGHEST_LOAD).astype(np.int64) + 1
        self._blocks: dict[bytes, int] = {}  # that it took to tell, at each choice of servers
        self._screened: dict[bytes, Interval | None] = {}

    def plenty(self) -> Ints:
        """Servers at which no task is seen to wait."""
        spare = 4 * np.sqrt(self.busy) + 2
        while True:
            servers = self.fewest + spare.astype(np.int64)
            simulation = self._simulation(servers, "waiting", self._search_seed)
            if not simulation.beyond(0.0, _first_work(simulation, 1 - self.target.q)).chance.mean:
                return servers
            spare *= 1.5

    def judged(self, servers: Ints) -> Interval:
        """The share in time, from ever more jobs until it is clear whether it reaches q."""
        within, q, of = self.target
        if share := self._far_short(servers):
            return share
        simulation = self._simulation(servers, of, self._search_seed)
        work = _first_work(simulation, 1 - q)
        share, blocks = _complement(simulation.beyond(within, work).chance), work.amount
        while (
            abs(share.mean - q) < _CLEAR * share.standard_error
            and share.half_width > _FINEST * (1 - q)
            and (more := min(blocks, _blocks_for(simulation, _VARIATES_PER_VERDICT) - blocks))
            >= LANES
        ):
            further = simulation.beyond(within, work._replace(amount=more)).chance
            share = _average(share, _complement(further))
            blocks += more
        self._blocks[servers.tobytes()] = blocks
        return share

    def meets_target(self, share: Interval) -> bool:
        """Whether it clearly reaches q. Of many close choices, one would pass by luck."""
        return share.low >= self.target.q

    def clearly_short(self, share: Interval) -> Part | None:
        """The share for a sentence, if it is known to lie below q."""
        is_short = share.mean + _CLEAR * share.standard_error < self.target.q
        return Part(repr(share), "share", share) if is_short else None

    def measured(self, servers: Ints) -> Interval:
        """The share to report, from exact starts and new jobs, which the search cannot bias."""
        within, q, of = self.target
        simulation = self._simulation(servers, of, next(self.seeds))
        far_short = self._far_short(servers)
        sound = simulation.blocks_to_observe(1 - (far_short.high if far_short else q))
        fewest, most = (_blocks_for(simulation, variates) for variates in _VARIATES_PER_SHARE)
        to_tell = self._blocks.get(servers.tobytes(), 0)
        blocks = math.ceil(max(sound, fewest, min(to_tell, most)))
        return _complement(simulation.beyond(within, RunSize(blocks, Unit.EXACT_BLOCKS)).chance)

    def cautions(self, servers: Ints) -> tuple[tuple[Caution, ...], tuple[Caution, ...]]:
        """The cautions at these servers, and those among them that have been warned of."""
        within, q, of = self.target
        chosen = self.network.with_servers(servers)  # a log's network checks its order anew
        found = chosen.cautions + tails._doubt_the_laws(chosen, within, 1 - q, of)
        if ((servers == self.fewest) & (self.busy < servers - 1)).any():
            found += (not_the_cheapest(f"Loads above {HIGHEST_LOAD} were not tried"),)
        return found, chosen.cautions

    def _far_short(self, servers: Ints) -> Interval | None:
        """The share, if runs much shorter than a close choice needs show that it is below q."""
        if (key := servers.tobytes()) not in self._screened:
            self._screened[key] = self._screen(servers)
        return self._screened[key]

    def _screen(self, servers: Ints) -> Interval | None:
        within, q, of = self.target
        simulation = self._simulation(servers, of, self._search_seed)
        # Each run would show a share of slow jobs that is some times smaller than the last one's.
        slow = 1.0
        while (slow := slow / _SCREEN_STEP) > _SCREEN_STEP * (1 - q):
            share = _complement(simulation.beyond(within, _first_work(simulation, slow)).chance)
            if self.clearly_short(share):
                return share
        return None

    def _simulation(self, servers: Ints, of: str, seed: SeedSequence) -> tails._TailSimulation:
        network = Network.with_servers(self.network, servers)
        return tails._TailSimulation(network, seed, self.runner, of)


class InReplay:
    """Shares that are exact for a log, with their intervals for other logs like it."""

    def __init__(self, present: Replay, target: Target) -> None:
        self.present, self.target, self.work = present, target, present.log._work
        self.fewest = np.ones(len(present.names), np.int64)

    def plenty(self) -> Ints:
        """Servers at which no task waits."""
        servers = self.fewest
        while (waits := self._served(servers).waiting > 0).any():
            queues = np.bincount(self.work.tasks.station[waits], minlength=len(servers)) > 0
            servers = np.where(queues, 2 * servers, servers)
        return servers

    def measured(self, servers: Ints) -> Interval:
        served, (within, q, of) = self._served(servers), self.target
        times = self.work.job_times(served.sojourn, served.waiting, of)
        share = mean_over_jobs((times <= within * (1 + _ROUNDING)).astype(float), level=0.95)
        # Even independent jobs would leave this error in a share near q.
        error = np.fmax(share.standard_error, math.sqrt(q * (1 - q) / len(times)))
        return Share(float(share.mean), float(error), max(share.n, 2))

    judged = measured

    def meets_target(self, share: Interval) -> bool:
        return share.mean >= self.target.q

    def clearly_short(self, share: Interval) -> Part | None:
        is_short = share.mean < self.target.q  # which is exact for this log
        return Part(f"{share.mean:.6g}", "share", share.mean) if is_short else None

    def cautions(self, servers: Ints) -> tuple[tuple[Caution, ...], tuple[Caution, ...]]:
        """The cautions at these servers, and those among them that have been warned of."""
        present, capacity = self.present, Capacity.of(self.present)._replace(servers=servers)
        of_the_log = present.log._cautions_with(
            present._check, default_servers=False, changes=False
        )
        found = _replayed(present.log, capacity, present.demand, of_the_log, None).cautions
        if self.work.chained:
            reason = "Where tasks wait for one another, one more server can make some jobs slower"
            found += (not_the_cheapest(reason),)
        return found, present.cautions

    def _served(self, servers: Ints) -> Served:
        capacity = Capacity.of(self.present)._replace(servers=servers)
        return self.work.serve(capacity, self.present.demand)


def not_the_cheapest(reason: str) -> Caution:
    return Caution("search", f"{reason}, so these servers may not be the cheapest of all.")


def _first_work(simulation: tails._TailSimulation, slow: float) -> RunSize:
    """The size of a first run, which holds some dozens of slow jobs if ``slow`` is their share."""
    blocks = _FIRST_EVENTS * simulation.blocks_to_observe(slow)
    return RunSize(LANES * math.ceil(blocks / LANES), Unit.FORWARD_BLOCKS)


def _blocks_for(simulation: tails._TailSimulation, variates: float) -> int:
    return math.ceil(variates / simulation.plan.forward().variates_per_draw)


def _complement(chance: Interval) -> Interval:
    return Share(1 - chance.mean, chance.standard_error, chance.n)


def _average(one: Interval, other: Interval) -> Interval:
    """The share from two independent runs together, each weighted by its blocks."""
    n = one.n + other.n
    error = math.hypot(one.n * one.standard_error, other.n * other.standard_error) / n
    return Share((one.n * one.mean + other.n * other.mean) / n, error, n)

"""The share of the jobs that keep a promise at given servers, in a network or in a replay."""

import math
from typing import NamedTuple

import numpy as np

from .. import tails
from .._capacity import Asked
from .._checks import Caution, Ints
from .._logs.replay import Served
from .._logs.stretches import mean_over_jobs
from .._running.chunks import Runner, Seed, child_seeds, root_seed
from .._sampler.compiled.stream import LANES
from .._sampler.sizing import Unit, Work
from ..intervals import Interval, _Share
from ..network import Network
from ..replays import Replay, _replayed

HIGHEST_LOAD = 0.995  # that is tried in a network; a draw's time grows as 1 / (1 - load)^2
_CLEAR = 4  # standard errors from q, at which a share is known to lie on one side
_FINEST = 0.02  # of 1 - q, the half-width at which a share that is still unclear is left so
_VARIATES_PER_FIGURE = 1e7  # at least, for a share that is reported; a tenth of a second's work
_VARIATES_PER_VERDICT = 5e8  # beyond which a share that is still unclear is left so too
_FIRST_EVENTS = 0.07  # of those that a sound interval needs; enough to tell most choices apart
_ROUNDING = 1e-9


class Promise(NamedTuple):
    """A share q of the jobs stay ``within`` a time, ``of`` "sojourn" or "waiting"."""

    within: float
    q: float
    of: str


class InNetwork:
    """Shares in the steady state: from forward runs for the search, and exact to be reported."""

    def __init__(self, network: Network, promise: Promise, seed: Seed, runner: Runner) -> None:
        self.network, self.promise, self.runner = network, promise, runner
        self.seeds = child_seeds(root_seed(seed))
        self._search_seed = next(self.seeds)  # all choices of servers are tried on the same jobs
        self.busy = network.loads * network.servers
        self.fewest = (self.busy / HIGHEST_LOAD).astype(np.int64) + 1
        self._blocks: dict[bytes, int] = {}  # that it took to tell, at each choice of servers

    def plenty(self) -> Ints:
        """Servers at which no task is seen to wait."""
        spare = 4 * np.sqrt(self.busy) + 2
        while True:
            servers = self.fewest + spare.astype(np.int64)
            stages = self._stages(servers, "waiting", self._search_seed)
            if not stages.beyond(0.0, self._first_work(stages)).chance.mean:
                return servers
            spare *= 1.5

    def judged(self, servers: Ints) -> Interval:
        """From twice as many jobs each time, until it is clear whether the share reaches q."""
        within, q, of = self.promise
        stages = self._stages(servers, of, self._search_seed)
        work = self._first_work(stages)
        share = _complement(stages.beyond(within, work).chance)
        while (
            abs(share.mean - q) < _CLEAR * share.standard_error
            and share.half_width > _FINEST * (1 - q)
            and work.amount * stages.plan.forward().variates_per_draw < _VARIATES_PER_VERDICT
        ):
            share = _average(share, _complement(stages.beyond(within, work).chance))
            work = work._replace(amount=2 * work.amount)
        self._blocks[servers.tobytes()] = work.amount
        return share

    def keeps_promise(self, share: Interval) -> bool:
        """Of many close choices one would pass by luck, so a close one counts as failing."""
        return share.low >= self.promise.q

    def clearly_short(self, share: Interval) -> str:
        """The share as text if it is known to lie below q, and otherwise nothing."""
        return repr(share) if share.mean + _CLEAR * share.standard_error < self.promise.q else ""

    def measured(self, servers: Ints) -> Interval:
        """From exact starts and new jobs of a fixed number, so that the search cannot bias it."""
        within, q, of = self.promise
        stages = self._stages(servers, of, next(self.seeds))
        ample = _VARIATES_PER_FIGURE / stages.plan.forward().variates_per_draw
        to_tell = self._blocks.get(servers.tobytes(), 0)
        blocks = math.ceil(max(stages.blocks_to_meet(1 - q), to_tell, ample))
        return _complement(stages.beyond(within, Work(blocks, Unit.EXACT_BLOCKS)).chance)

    def cautions(self, servers: Ints) -> tuple[tuple[Caution, ...], tuple[Caution, ...]]:
        """Those at these servers, and those among them that have been warned of."""
        within, q, of = self.promise
        chosen = self.network.with_servers(servers)  # a log's network checks its order anew
        found = chosen.cautions + tails._doubt_the_laws(chosen, within, 1 - q, of)
        if ((servers == self.fewest) & (self.busy < servers - 1)).any():
            found += (not_the_cheapest(f"Loads above {HIGHEST_LOAD} were not tried"),)
        return found, chosen.cautions

    def _stages(self, servers: Ints, of: str, seed: np.random.SeedSequence) -> tails._Stages:
        return tails._Stages(Network.with_servers(self.network, servers), seed, self.runner, of)

    def _first_work(self, stages: tails._Stages) -> Work:
        """Blocks that would meet some dozens of slow jobs apart, were the promise just kept."""
        blocks = _FIRST_EVENTS * stages.blocks_to_meet(1 - self.promise.q)
        return Work(LANES * math.ceil(blocks / LANES), Unit.FORWARD_BLOCKS)


class InReplay:
    """Shares that are exact for a log, with their intervals for other logs like it."""

    def __init__(self, present: Replay, promise: Promise) -> None:
        self.present, self.promise, self.work = present, promise, present.log._work
        self.fewest = np.ones(len(present.names), np.int64)

    def plenty(self) -> Ints:
        """Servers at which no task waits."""
        servers = self.fewest
        while (waits := self._served(servers).waiting > 0).any():
            queues = np.bincount(self.work.tasks.station[waits], minlength=len(servers)) > 0
            servers = np.where(queues, 2 * servers, servers)
        return servers

    def measured(self, servers: Ints) -> Interval:
        served, (within, q, of) = self._served(servers), self.promise
        times = self.work.job_times(served.sojourn, served.waiting, of)
        share = mean_over_jobs((times <= within * (1 + _ROUNDING)).astype(float), level=0.95)
        # Even independent jobs would leave this much doubt about a share near q.
        error = np.fmax(share.standard_error, math.sqrt(q * (1 - q) / len(times)))
        return _Share(float(share.mean), float(error), max(share.n, 2))

    judged = measured

    def keeps_promise(self, share: Interval) -> bool:
        return share.mean >= self.promise.q

    def clearly_short(self, share: Interval) -> str:
        return f"{share.mean:.6g}" if share.mean < self.promise.q else ""  # exact for this log

    def cautions(self, servers: Ints) -> tuple[tuple[Caution, ...], tuple[Caution, ...]]:
        """Those at these servers, and those among them that have been warned of."""
        present, capacity = self.present, self.present._capacity._replace(servers=servers)
        of_the_log = present.log._doubts(present._check, False, Asked())
        found = _replayed(present.log, capacity, present.demand, of_the_log, None).cautions
        if self.work.chained:
            reason = "Where tasks wait for one another, one more server can make some jobs slower"
            found += (not_the_cheapest(reason),)
        return found, present.cautions

    def _served(self, servers: Ints) -> Served:
        capacity = self.present._capacity._replace(servers=servers)
        return self.work.serve(capacity, self.present.demand)


def not_the_cheapest(reason: str) -> Caution:
    return Caution("search", f"{reason}, so these servers may not be the cheapest of all.")


def _complement(chance: Interval) -> Interval:
    return _Share(1 - chance.mean, chance.standard_error, chance.n)


def _average(one: Interval, other: Interval) -> Interval:
    """Of two independent runs of the same size."""
    error = math.hypot(one.standard_error, other.standard_error) / 2
    return _Share((one.mean + other.mean) / 2, error, one.n + other.n)

"""The share of the jobs that keep a promise at given servers, in a network or in a replay."""

import math
from typing import NamedTuple

import numpy as np

from .. import tails
from .._checks import Ints
from .._logs.stretches import mean_over_jobs
from .._running.chunks import Runner, Seed, child_seeds, root_seed
from .._sampler.compiled.replay import Served
from ..intervals import Interval
from ..network import Network
from ..replays import Replay, _replayed

HIGHEST_LOAD = 0.995  # that is tried in a network; a draw's time grows as 1 / (1 - load)^2
_CLEAR = 4  # standard errors from q, at which a share is known to lie on one side
_FINEST = 0.01  # of 1 - q, the half-width at which a share that is still unclear is left so
_VARIATES_PER_FIGURE = 1e8  # at least, for a share that is reported; about a second's work
_VARIATES_PER_VERDICT = 5e8  # beyond which a share that is still unclear is left so too
_FIRST_EVENTS = 0.08  # of those that a sound interval needs; enough to tell most choices apart
_ROUNDING = 1e-9


class Promise(NamedTuple):
    """A share q of the jobs stay ``within`` a time, ``of`` "sojourn" or "waiting"."""

    within: float
    q: float
    of: str


class InNetwork:
    """Shares in the steady state, from `tail`."""

    def __init__(self, network: Network, promise: Promise, seed: Seed) -> None:
        self.network, self.promise, self.seeds = network, promise, child_seeds(root_seed(seed))
        self.busy = network.loads * network.servers
        self.fewest = (self.busy / HIGHEST_LOAD).astype(np.int64) + 1
        self._draws: dict[bytes, int] = {}  # that it took to tell, at each choice of servers

    def plenty(self) -> Ints:
        """Servers at which no task is seen to wait."""
        spare = 4 * np.sqrt(self.busy) + 2
        while True:
            servers = self.fewest + spare.astype(np.int64)
            stages = self._stages(servers, "waiting")
            if not stages.beyond(0.0, self._first_size(stages)).chance.mean:
                return servers
            spare *= 1.5

    def judged(self, servers: Ints) -> Interval:
        """From ever more draws, until it is clear whether the share reaches q."""
        stages, allowed = self._stages(servers, self.promise.of), 1 - self.promise.q
        n = self._first_size(stages)
        while True:
            chance = stages.beyond(self.promise.within, n).chance
            clear = abs(chance.mean - allowed) >= _CLEAR * chance.standard_error
            costly = n * stages.plan.variates_per_draw > _VARIATES_PER_VERDICT
            if clear or costly or chance.half_width <= _FINEST * allowed:
                self._draws[servers.tobytes()] = n
                return _complement(chance)
            n *= 4

    def clearly_short(self, share: Interval) -> str:
        """The share as text if it is known to lie below q, and otherwise nothing."""
        return repr(share) if share.mean + _CLEAR * share.standard_error < self.promise.q else ""

    def measured(self, servers: Ints) -> Interval:
        """From new draws of a fixed number, so that the search cannot have biased it."""
        stages = self._stages(servers, self.promise.of)
        ample = math.ceil(_VARIATES_PER_FIGURE / stages.plan.variates_per_draw)
        n = max(4 * self._first_size(stages), self._draws.get(servers.tobytes(), 0), ample)
        return _complement(stages.beyond(self.promise.within, n).chance)

    def cautions(self, servers: Ints) -> tuple[list[str], tuple[str, ...]]:
        """Those at these servers, and those among them that have been warned of."""
        within, q, of = self.promise
        chosen = self.network.with_servers(servers)  # a log's network checks its order anew
        found = tails._doubt_the_laws(chosen, within, 1 - q, of)
        if ((servers == self.fewest) & (self.busy < servers - 1)).any():
            found.append(
                f"Loads above {HIGHEST_LOAD} were not tried, so these servers may not be the "
                "cheapest of all."
            )
        return [*chosen.cautions, *found], chosen.cautions

    def _stages(self, servers: Ints, of: str) -> tails._Stages:
        network = Network.with_servers(self.network, servers)
        return tails._Stages(network, next(self.seeds), Runner(None, None, None), of)

    def _first_size(self, stages: tails._Stages) -> int:
        """Draws that would meet some dozens of slow jobs apart, were the promise just kept."""
        return math.ceil(_FIRST_EVENTS * stages.runs_to_meet(1 - self.promise.q))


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
        times = served.sojourn
        if of == "waiting":
            times = np.zeros(len(times))
            np.maximum.at(times, self.work.tasks.job, served.waiting)
        share = mean_over_jobs((times <= within * (1 + _ROUNDING)).astype(float), level=0.95)
        # Even independent jobs would leave this much doubt about a share near q.
        error = np.fmax(share.standard_error, math.sqrt(q * (1 - q) / len(times)))
        return Interval(float(share.mean), float(error), max(share.n, 2))

    judged = measured

    def clearly_short(self, share: Interval) -> str:
        return f"{share.mean:.6g}" if share.mean < self.promise.q else ""  # exact for this log

    def cautions(self, servers: Ints) -> tuple[list[str], tuple[str, ...]]:
        """Those at these servers, and those among them that have been warned of."""
        log, capacity = self.present.log, self.present._capacity._replace(servers=servers)
        found = [*_replayed(log, capacity, self.present.demand, log._doubts(servers)).cautions]
        if self.work.chained:
            found.append(
                "Where tasks wait for one another, one more server can make some jobs slower, so "
                "these servers may not be the cheapest of all."
            )
        return found, self.present.cautions

    def _served(self, servers: Ints) -> Served:
        capacity = self.present._capacity._replace(servers=servers)
        return self.work.serve(capacity, self.present.demand)


def _complement(chance: Interval) -> Interval:
    return Interval(1 - chance.mean, chance.standard_error, chance.n)

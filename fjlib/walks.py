"""`reference` for many draws at once, and for any gaps, any joint law of the tasks and any join.

The steps have the same names, and the method notebook derives them. Three things are new.

- Draws are the last axis of every array, and a step goes back a *block* of jobs.
- Sums that differ by less than a station's *tolerance* are equal, as 0.1 + 0.2 and 0.3 are. So a
  walk on a lattice that returns to its maximum sets no record.
- Only the start of the past is stored, since the tasks that are still present are the latest ones.
  If that proves too little, the same walks are drawn again from their seed, and more is stored.
"""

import math
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .checks import Floats, Ints
from .jobs import Jobs
from .network import Network
from .reference import Draw
from .tilts import usual_steps

# These affect the speed and the memory alone. Any block, and any safe level up to 1, is exact.
_SAFE = 0.5  # the sum of the weights at which a walk tries to end
_LEAST_JOBS, _MEMORIES_PER_BLOCK = 6, 0.7  # a usual block; see `Station.memory`
_FEWEST_NUMBERS = 12_000  # in a block, below which NumPy's calls cost more than its work
_MOST_NUMBERS = 150_000  # so that it stays in the cache
_STORED_NUMBERS = 2_300_000  # about, in the past of one chunk of draws
_SHARE_STORED = 0.3  # of `Station.path_rows`, which is too little for one draw in three million
_WIDEST_CHUNK = 32_768  # draws times stations
_WIDE_ROW = 200  # numbers, from which a row is added faster by a call of its own


class Walks(NamedTuple):
    """Some of a chunk's walks. The last three arrays have a row for each station."""

    draw: Ints  # the draw that each belongs to
    steps: Ints
    elapsed: Floats  # the sum of the gaps so far
    position: Floats  # R, the sum of (task - gap) so far
    maximum: Floats  # L, the highest position noted so far; M once the walk has ended
    record_time: Floats  # the time that had elapsed when L was set

    def take(self, chosen: Ints) -> "Walks":
        return Walks._make(values.take(chosen, axis=-1) for values in self)

    def where(self, is_chosen: np.ndarray) -> "Walks":
        return self.take(np.flatnonzero(is_chosen))


class Block(NamedTuple):
    """Further jobs of some walks, a row for each job."""

    tasks: Floats  # (jobs, K, walks)
    position: Floats  # (jobs, K, walks): R after each job
    elapsed: Floats  # (jobs, walks)


class Plan:
    """All that a worker needs in order to draw from a network, and what that will cost."""

    def __init__(self, network: Network, on_arrival: bool) -> None:
        self.jobs, self.on_arrival = Jobs(network), on_arrival
        self.rates, self.join = network.rates[:, np.newaxis], network.join
        stations = self.jobs.stations
        self.theta = self.jobs.theta[:, np.newaxis]
        self.tolerance = np.array([[one.tolerance + np.finfo(float).tiny] for one in stations])
        self.memory = max(one.memory for one in stations)
        self.stored_steps = _SHARE_STORED * max(one.path_rows for one in stations)

        steps = usual_steps(stations)
        self.variates_per_draw = steps * (len(stations) + 1)
        stored = min(self.stored_steps, 2 * steps) * len(stations)
        self.chunk_size = math.ceil(min(_STORED_NUMBERS / stored, _WIDEST_CHUNK / len(stations)))
        # Each station has its own tilt of the gaps' pieces and of the classes of job.
        tilted = 8 * len(network.arrivals.pieces.weight) + 2 * len(network.joint.probs)
        self.working_bytes = 8.0 * (2 * stored + tilted * len(stations))

    def draw(
        self, seed: np.random.SeedSequence, rows: range, stop: np.ndarray, into: Draw | None
    ) -> Draw:
        """Draws for these rows of a sample, which are also written ``into`` its arrays if given."""
        drawn, stored_steps = None, self.stored_steps
        while not drawn:
            chunk = _Chunk(self, Generator(np.random.SFC64(seed)), stop, stored_steps)
            with np.errstate(over="ignore"), suppress(_PastTooShortError):  # see `accept`
                drawn = chunk.observe(chunk.find_maximum(len(rows)))
            stored_steps *= 4
        if into:
            copy_rows(drawn, into, rows.start)
        return drawn


def copy_rows(chunk: Draw, into: Draw, start: int) -> None:
    for part, whole in zip(chunk, into, strict=True):
        whole[start : start + len(part)] = part


class _PastTooShortError(Exception):
    pass


class _Chunk:
    """The algorithm, with the past that it has drawn."""

    def __init__(self, plan: Plan, rng: Generator, stop: np.ndarray, stored_steps: float) -> None:
        self.plan, self.rng, self.stop, self.stored_steps = plan, rng, stop, stored_steps
        # For each block, in order: its draws, its tasks, and the last row that each walk took.
        self.past: list[tuple[Ints, Floats, Ints]] = []

    def step(self, walks: Walks, tilts: Ints | None = None) -> Block:
        """Go a block of jobs further back, with each walk tilted towards its station, if any."""
        jobs = self._block_size(walks)
        if tilts is None:
            gaps, tasks = self.plan.jobs.draw(self.rng, jobs, len(walks.draw))
        else:
            gaps, tasks = self.plan.jobs.draw_tilted(self.rng, jobs, tilts)
        steps = np.subtract(tasks, gaps[:, np.newaxis], order="C")
        return Block(tasks, _running_sum(walks.position, steps), _running_sum(walks.elapsed, gaps))

    def advance(self, walks: Walks, block: Block, last: Ints | None = None) -> Walks:
        """The walks at the end of the block, or each at its own ``last`` row of it."""
        if last is None:
            last = np.full(len(walks.draw), len(block.tasks) - 1)
            position, elapsed = block.position[-1].copy(), block.elapsed[-1].copy()
        else:
            position, elapsed = _at_rows(block.position, last), _at_rows(block.elapsed, last)
        if len(early := np.flatnonzero(walks.steps < self.stored_steps)):
            tasks = block.tasks if len(early) == len(last) else block.tasks[..., early]
            self.past.append((walks.draw[early], tasks, last[early]))
        return walks._replace(steps=walks.steps + last + 1, elapsed=elapsed, position=position)

    def note_records(self, walks: Walks, position: Floats, elapsed: Floats) -> Walks:
        """Raise the maximum of every station that has passed it in these rows."""
        highest = position.max(axis=0)
        is_record = highest > walks.maximum + self.plan.tolerance
        first_there = (position >= highest - self.plan.tolerance).argmax(axis=0)
        return walks._replace(
            maximum=np.where(is_record, highest, walks.maximum),
            record_time=np.where(is_record, _at_rows(elapsed, first_there), walks.record_time),
        )

    def weigh(self, walks: Walks) -> Floats:
        """Each station's weight, exp(theta (R - L)), which bounds its chance of another record."""
        return np.exp(self.plan.theta * (walks.position - (walks.maximum + self.plan.tolerance)))

    def walk_until_safe(self, walks: Walks) -> Walks:
        """Take ordinary steps until the weights sum to at most 1, and here to a little less."""
        safe = []
        while len(walks.draw):
            block = self.step(walks)
            walks = self.note_records(self.advance(walks, block), block.position, block.elapsed)
            is_safe = self.weigh(walks).sum(axis=0) <= _SAFE
            safe.append(walks.where(is_safe))
            walks = walks.where(~is_safe)
        return _together(safe)

    def propose_record(self, walks: Walks, stations: Ints) -> Walks:
        """Take steps tilted towards each walk's station, until any of its records falls."""
        order = stations.argsort(kind="stable")
        walks, stations, proposals = walks.take(order), stations[order], []
        while len(walks.draw):
            block = self.step(walks, tilts=stations)
            is_record = (block.position > walks.maximum + self.plan.tolerance).any(axis=1)
            has_record = is_record.any(axis=0)
            last = np.where(has_record, is_record.argmax(axis=0), len(is_record) - 1)
            walks = self.advance(walks, block, last)
            proposals.append(walks.where(has_record))
            walks, stations = walks.where(~has_record), stations[~has_record]
        return _together(proposals)

    def accept(self, proposals: Walks) -> np.ndarray:
        """True with probability 1 / Z, where Z is the sum of the weights at a proposal's end.

        A weight may overflow, and that is a sure rejection.
        """
        return self.rng.random(len(proposals.draw)) < 1 / self.weigh(proposals).sum(axis=0)

    def find_maximum(self, size: int) -> Walks:
        """Walk into the past until no record will ever follow, for each of so many draws."""
        stations = len(self.plan.rates)
        zeros = np.zeros((stations, size))
        walks = Walks(np.arange(size), np.zeros(size, int), zeros[0], zeros, zeros, zeros)
        ended = []
        while len(walks.draw):
            walks = self.walk_until_safe(walks)
            # Each station is picked with the chance of its weight, and otherwise the walk ends.
            chance = self.rng.random(len(walks.draw))
            picked = (chance >= _running_sum(0, self.weigh(walks))).sum(axis=0)
            goes_on = picked < stations
            ended.append(walks.where(~goes_on))
            if not goes_on.any():
                break
            proposals = self.propose_record(walks.where(goes_on), picked[goes_on])
            is_accepted = self.accept(proposals)
            ended.append(proposals.where(~is_accepted))  # their record is never noted
            walks = proposals.where(is_accepted)
            walks = self.note_records(walks, walks.position[np.newaxis], walks.elapsed[np.newaxis])
        walks = _together(ended)
        return walks.take(walks.draw.argsort(kind="stable"))

    def count_tasks(self, workload: Floats) -> Ints:
        """How many of the past's tasks, latest first, make up the work that is left."""
        counts = np.zeros(workload.shape, int)
        uncounted = workload - self.plan.tolerance
        is_open = (uncounted > 0).any(axis=0)
        for draws, tasks, last in self.past:
            chosen = np.flatnonzero(is_open.take(draws))
            if not len(chosen):
                continue
            draws, last = draws.take(chosen), last.take(chosen)
            before = uncounted.take(draws, axis=1)
            after = _running_sum(before, -tasks.take(chosen, axis=2))
            present = (before > 0) + (after > 0).sum(axis=0)  # a task is, if work is left for it
            counts[:, draws] += np.minimum(present, last + 1)
            uncounted[:, draws] = left = _at_rows(after, last)
            is_open[draws] = (left > 0).any(axis=0)
        if is_open.any():
            raise _PastTooShortError
        return counts

    def observe(self, walks: Walks) -> Draw:
        """Let the latest job arrive. It waits for the maximum at each station.

        The counts are those that it finds, or those of a random instant before the next job.
        """
        plan, size = self.plan, len(walks.draw)
        _, (tasks,) = plan.jobs.draw(self.rng, 1, size)
        times = walks.maximum + tasks
        if plan.on_arrival:
            in_station = self.count_tasks(walks.maximum)
        else:
            age = plan.jobs.draw_equilibrium_gaps(self.rng, size)
            in_station = self.count_tasks(walks.maximum - age) + (times - age > plan.tolerance)
        jobs_present = _ranked(in_station, plan.join)
        unsynchronized = np.maximum(jobs_present - in_station, 0)

        sojourn = _ranked(times, plan.join)
        is_last = np.abs(times - sojourn) <= plan.tolerance  # stations that tie share the gradient
        busy_work = times + walks.record_time
        gradient = 0 - busy_work * is_last / (plan.rates * is_last.sum(axis=0))  # and never -0
        return Draw(sojourn, walks.maximum.T, in_station.T, unsynchronized.T, gradient.T)

    def _block_size(self, walks: Walks) -> int:
        """The jobs in the next block, unless the run must end."""
        if self.stop[0]:
            raise CancelledError
        if walks.steps.max() > 1e4 * (self.plan.memory + 100):  # a fault must not hang a run
            raise RuntimeError(
                "a walk grew beyond a bound that it passes with probability below exp(-50); please "
                "report this with the network and the seed"
            )
        usual, width = _LEAST_JOBS + _MEMORIES_PER_BLOCK * self.plan.memory, walks.position.size
        worth_a_call = min(_FEWEST_NUMBERS / width, 10 * usual)
        return math.ceil(min(max(usual, worth_a_call), _MOST_NUMBERS / width))


def _running_sum(start: Floats | float, rows: Floats) -> Floats:
    """The sums down the rows from ``start``, in place."""
    rows[0] += start
    if rows[0].size < _WIDE_ROW:
        return rows.cumsum(axis=0, out=rows)
    for above, row in pairwise(rows):
        row += above
    return rows


def _at_rows(values: Floats, rows: Ints) -> Floats:
    """``values[rows[i], ..., i]`` for each walk i."""
    size = values[0].size
    return values.take(rows * size + np.arange(size).reshape(values.shape[1:]))


def _ranked(values: np.ndarray, rank: int) -> np.ndarray:
    """The rank-th smallest over the stations."""
    return values.max(axis=0) if rank == len(values) else np.sort(values, axis=0)[rank - 1]


def _together(parts: Sequence[Walks]) -> Walks:
    return Walks._make(np.concatenate(values, axis=-1) for values in zip(*parts, strict=True))

"""A network made ready for the compiled code, and the calls that draw one chunk from it."""

import math
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from fjlib import limits
from fjlib.checks import Floats, read_only
from fjlib.network import Network, require_network
from fjlib.reference import Draw
from fjlib.sampling import empty_draws

from . import costs, layout
from .compiled import kernels
from .compiled.arrays import SERVER, Draws, Laws, Model, RunPair, State, aligned_zeros, idle_pools
from .compiled.jit import require_compiler
from .compiled.lanes import JOB, JOB_SUMS, STATION_SUMS, TASK, JobSums, Lanes, StationSums, averages
from .compiled.slow_jobs import BIN, Question, Tally
from .compiled.stream import LANES, new_stream
from .counts import Counts, by_kind

# A chunk should dwarf the cost of scheduling it, yet its arrays should stay small.
_VARIATES_PER_CHUNK = 2**22
_CELLS_PER_CHUNK = 2**16
_BLOCKS_PER_WARM_UP = 8  # at least; each chunk of a forward run first serves a block in every lane
_ARRAYS = (
    "the stored path and the servers",
    "lower the highest load, or use fewer stations or servers",
)


class _Arguments(NamedTuple):
    """What every entry point of the compiled code takes first."""

    model: Model
    laws: Laws | None
    state: State
    pair: RunPair | None


@dataclass(frozen=True, eq=False)
class Plan:
    """All that a worker needs in order to draw."""

    model: Model
    laws: Laws | None
    coupled: bool
    path_rows: int
    variates_per_draw: float
    table_bytes: float
    batch: int  # the fewest draws in a chunk
    start_jobs: float  # this and the next as in `Costs`; 0 where no runs follow the draws
    block: int

    def with_runs_of(self, jobs: int) -> "Plan":
        variates = (self.start_jobs + jobs) * (self.stations + 1)
        return replace(self, model=self.model._replace(run_length=jobs), variates_per_draw=variates)

    def on_arrival(self) -> "Plan":
        return replace(self, model=self.model._replace(on_arrival=True))

    def forward(self) -> "Plan":
        """The plan for an ordinary run from empty queues, each block of which counts as a draw."""
        if not self.block:
            return self
        model = self.model._replace(exact_starts=False)
        plan = replace(self, model=model, path_rows=0, start_jobs=0.0)
        return replace(plan.with_runs_of(self.block), batch=_BLOCKS_PER_WARM_UP * LANES)

    @property
    def chunk_size(self) -> int:
        """The draws in a chunk. The network alone sets it, so no result depends on the workers."""
        # An executor ships the tables with every chunk, so large tables call for longer chunks.
        size = max(_VARIATES_PER_CHUNK, self.table_bytes) / self.variates_per_draw
        size = min(size, _CELLS_PER_CHUNK / self.stations)
        return max(2 ** math.floor(math.log2(size)), self.batch)

    @property
    def stations(self) -> int:
        return len(self.model.stations)

    @property
    def servers(self) -> int:
        """The number of servers whose state the coupling and the runs must keep."""
        return int(self.model.stations["servers"].sum()) if self.coupled else 0

    def draw(
        self, seed: np.random.SeedSequence, rows: range, stop: np.ndarray, into: Draw | None
    ) -> Draws:
        """Draws for these rows of a sample, in new arrays or straight into the sample's own."""
        if into is None:
            out = Draws._make(empty_draws(len(rows), self.stations))
        else:
            out = Draws._make(whole[rows.start : rows.stop] for whole in into)
        return self._completed(seed, stop, lambda first: kernels.fill_draws(*first, out) and out)

    def runs(
        self, seed: np.random.SeedSequence, size: int, stop: np.ndarray
    ) -> tuple[JobSums, StationSums]:
        """The averages over each of ``size`` runs, in arrays of shapes (size,) and (K, size)."""
        warm_up = int(not self.model.exact_starts)

        def attempt(first: _Arguments) -> list[np.ndarray] | bool:
            batches = warm_up + math.ceil(size / LANES)
            by_job = aligned_zeros(JOB_SUMS, batches)
            sums = [by_job, aligned_zeros(STATION_SUMS, batches, self.stations)]
            return kernels.fill_runs(*first, self._lanes(), size, *sums) and sums

        sums = self._completed(seed, stop, attempt)
        job, station = (averages(one[warm_up:], size, self.model.run_length) for one in sums)
        return JobSums(*job), StationSums(*station)

    def slow_jobs(
        self,
        question: Question,
        shares: Floats | None,
        bins: int,
        seed: np.random.SeedSequence,
        rows: range,
        stop: np.ndarray,
    ) -> Counts:
        """Count slow jobs: by head starts to the stations with these ``shares``, or by runs."""

        def attempt(first: _Arguments) -> Counts | bool:
            sums, histogram = np.zeros((3 + 2 * self.stations, len(rows))), np.zeros(bins, BIN)
            histogram["least"] = np.inf
            tally = Tally(question, *by_kind(sums), histogram)
            if shares is None:
                done = kernels.tally_runs(*first, self._lanes(), tally)
            else:
                done = kernels.tally_head_starts(*first, read_only(shares), tally)
            return done and Counts.of(sums, histogram)

        return self._completed(seed, stop, attempt)

    def go_back(self, seed: np.random.SeedSequence) -> tuple[Floats, RunPair | None]:
        """The tasks and the gap of each step of one walk, or of each job that a coupling serves.

        Also return that coupling's two runs as they start.
        """

        def attempt(first: _Arguments) -> tuple[Floats, RunPair | None] | bool:
            steps, path = kernels.go_back_once(*first), first.state.path
            return 0 <= steps < len(path) and (path[:steps], first.pair)

        return self._completed(seed, np.zeros(1, np.uint8), attempt)

    def _lanes(self) -> Lanes:
        job, tasks = aligned_zeros(JOB, 1)[0], aligned_zeros(TASK, self.stations)
        tournaments = idle_pools(self.model.stations[: self.stations * self.coupled], LANES)
        return Lanes(job, tasks, tournaments, aligned_zeros(TASK, self.servers))

    def _completed(
        self, seed: np.random.SeedSequence, stop: np.ndarray, attempt: Callable[[_Arguments], Any]
    ) -> Any:
        """The attempt's result. If the stored path is too short, try again with a longer one."""
        rows = self.path_rows
        while not (result := attempt(self._arguments(seed, rows, stop))):
            if stop[0]:
                raise CancelledError
            if rows > self.model.most_steps:
                raise RuntimeError(
                    "a walk or a queue grew beyond a bound that it passes with probability "
                    "below exp(-50); please report this with the network and the seed"
                )
            rows = 4 * rows + 4
            limits.refuse_if_too_large(_array_bytes(self.stations, self.servers, rows), *_ARRAYS)
        return result

    def _arguments(self, seed: np.random.SeedSequence, rows: int, stop: np.ndarray) -> _Arguments:
        with limits.denial_explained(_array_bytes(self.stations, self.servers, rows), *_ARRAYS):
            state = State.empty(new_stream(seed), read_only(stop), self.stations, rows)
            pair = RunPair.empty(self.model.stations, rows) if self.coupled else None
        return _Arguments(_read_only(self.model), self.laws and _read_only(self.laws), state, pair)


def plan_draws(network: Network, horizon: int | None = None) -> Plan:
    require_network(network)
    return _plan(network, costs.of_draws(network, horizon), batch=1)


def plan_runs(network: Network, length: float = 1.0, least_memory: float = 1.0) -> Plan:
    """The plan for draws that are each followed by a run, ``length`` times the usual one."""
    require_network(network)
    return _plan(network, costs.of_runs(network, length, least_memory), batch=LANES)


def _plan(network: Network, cost: costs.Costs, batch: int) -> Plan:
    require_compiler()
    variates = (cost.steps + cost.run_length) * (network.stations + 1)
    limits.refuse_if_too_slow(network, variates, cost.slowest)
    servers = float(network.servers.sum(dtype=float)) * batch * cost.coupled
    limits.refuse_if_too_large(_array_bytes(network.stations, servers, cost.path_rows), *_ARRAYS)
    tables = layout.table_bytes(network)
    fix = "use fewer stations, or a random subset of the observed values"
    with limits.memory_for(3 * tables, "the tilted laws", fix):
        model, laws = layout.build(network, cost)
    runs = cost.start_jobs, cost.block
    return Plan(model, laws, cost.coupled, cost.path_rows, variates, tables, batch, *runs)


def _array_bytes(stations: int, servers: float, rows: int) -> float:
    """The size of a thread's arrays. The coupling also keeps a time for each task of the path."""
    return 8.0 * rows * (stations + 1) * (2 if servers else 1) + 3 * SERVER.itemsize * servers


def _read_only(arrays: Any) -> Any:
    """A `Model` or `Laws`, whose arrays are then of one kind however they travelled."""
    return arrays._make(read_only(one) if isinstance(one, np.ndarray) else one for one in arrays)

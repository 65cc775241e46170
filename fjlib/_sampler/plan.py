"""A network made ready for the compiled code, and the calls that draw one chunk from it."""

import math
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._checks import Floats
from ..network import Network, _require_network
from . import kernels, layout, limits
from .arrays import Draws, Laws, Model, State
from .runs import JOB_RECORD, RUN_LENGTH, STATION_RECORD, JobSums, StationSums, averages
from .tilts import Station, analyse

# A chunk should dwarf the cost of scheduling it, yet its arrays should stay small.
_VARIATES_PER_CHUNK = 2**22
_CELLS_PER_CHUNK = 2**16


class _Arguments(NamedTuple):
    """What every entry point of the compiled code takes first."""

    rng: np.random.Generator
    model: Model
    laws: Laws | None
    state: State
    stop: np.ndarray


@dataclass(frozen=True, eq=False)
class Plan:
    """All that a worker needs in order to draw."""

    model: Model
    laws: Laws | None
    path_rows: int
    variates_per_draw: float
    chunk_size: int  # set by the network alone, so that no result depends on the workers

    @property
    def stations(self) -> int:
        return len(self.model.theta)

    def draw(
        self, seed: np.random.SeedSequence, rows: range, stop: np.ndarray, into: Draws | None = None
    ) -> Draws:
        """Draws for these rows of a sample, in new arrays or straight into the sample's own."""
        if into is None:
            out = Draws.empty(len(rows), self.stations)
        else:
            out = Draws._make(whole[rows.start : rows.stop] for whole in into)
        complete = kernels.fill_draws(*self._arguments(seed, self.path_rows, stop), out)
        _require(complete, stop)
        return out

    def runs(
        self, seed: np.random.SeedSequence, size: int, stop: np.ndarray
    ) -> tuple[JobSums, StationSums]:
        """For each of ``size`` runs, the averages of what `follow` sums."""
        job, station = np.zeros(size, JOB_RECORD), np.zeros((size, self.stations), STATION_RECORD)
        complete = kernels.fill_runs(*self._arguments(seed, self.path_rows, stop), job, station)
        _require(complete, stop)
        return averages(job, station)

    def walk(self, seed: np.random.SeedSequence) -> Floats:
        """The task times and the gap of each step of one walk."""
        rows, steps = -1, self.path_rows
        while rows < steps:  # replay the same walk until all of it is stored
            rows, arguments = steps, self._arguments(seed, steps, np.zeros(1, np.uint8))
            steps = kernels.walk_once(*arguments)
        _require(steps >= 0, arguments.stop)
        return arguments.state.path[:steps]

    def _arguments(
        self, seed: np.random.SeedSequence, path_rows: int, stop: np.ndarray
    ) -> _Arguments:
        with limits.memory_for(*_path_memory(path_rows, self.stations)):
            state = State.empty(self.stations, path_rows)
        # Inputs are read-only however they travelled, so that numba compiles one version.
        return _Arguments(
            rng=np.random.Generator(np.random.SFC64(seed)),
            model=Model(*map(_read_only, self.model)),
            laws=None if self.laws is None else Laws(*map(_read_only, self.laws)),
            state=state,
            stop=_read_only(stop),
        )


def prepare(network: Network, runs: bool = False) -> tuple[Plan, list[Station]]:
    """The plan for single draws, or for draws that are each followed by a run."""
    _require_network(network)
    stations = analyse(network)
    variates = limits.variates_per_draw(network, stations, RUN_LENGTH if runs else 0)
    path_rows = 0 if runs else math.ceil(max(station.path_rows for station in stations))
    limits.refuse_if_too_large(*_path_memory(path_rows, network.stations))
    tables = layout.table_bytes(network)
    fix = "use fewer stations, or a random subset of the observed values"
    with limits.memory_for(3 * tables, "the tilted laws", fix):
        model, laws = layout.build(network, stations)
    # An executor ships the tables with every chunk, so large tables call for longer chunks.
    size = min(max(_VARIATES_PER_CHUNK, tables) / variates, _CELLS_PER_CHUNK / network.stations)
    chunk_size = 2 ** max(0, math.floor(math.log2(size)))
    return Plan(model, laws, path_rows, variates, chunk_size), stations


def _path_memory(rows: int, stations: int) -> tuple[float, str, str]:
    fix = "lower the highest load or use fewer stations"
    return 8.0 * rows * (stations + 1), "the walk's stored path", fix


def _require(complete: bool, stop: np.ndarray) -> None:
    if stop[0]:
        raise CancelledError
    if not complete:
        raise RuntimeError(
            "a walk or a queue grew beyond a bound that it passes with probability "
            "below exp(-50); please report this with the network and the seed"
        )


def _read_only(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value = np.require(value, requirements=["C", "A"]).view()
        value.flags.writeable = False
    return value

"""Prepare a network for sampling: judge the cost, refuse what cannot finish, and draw a chunk."""

import math
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any

import numpy as np
import psutil

from . import _kernels, _model
from ._checks import Floats
from ._outputs import JOB_SUMS, RUN_LENGTH, STATION_SUMS, Draws
from ._stations import Station, analyse
from ._variates import Laws, Model
from ._walk import State
from .network import Network

# The limits count random variates, not seconds, so that every machine refuses the same runs.
_SECONDS_PER_VARIATE = 5e-9
_MOST_PER_DRAW = 3600 / _SECONDS_PER_VARIATE
_MOST_PER_RUN = 365 * 86400 / _SECONDS_PER_VARIATE
# A chunk should dwarf the cost of scheduling it, yet its arrays should stay small.
_VARIATES_PER_CHUNK = 2**22
_CELLS_PER_CHUNK = 2**16


@dataclass(frozen=True, eq=False)
class Plan:
    """All that a worker needs in order to draw."""

    model: Model
    laws: Laws | None
    path_rows: int
    variates_per_draw: float
    chunk_size: int  # set by the network alone, so that no result depends on the workers

    def draw(
        self, seed: np.random.SeedSequence, rows: range, stop: np.ndarray, into: Draws | None = None
    ) -> Draws:
        """Draws for these rows of a sample, in new arrays or straight into the sample's own."""
        if into is None:
            out = empty_draws(len(rows), self.stations)
        else:
            out = Draws._make(whole[rows.start : rows.stop] for whole in into)
        complete = _kernels.fill_draws(*self._arguments(seed, self.path_rows, stop), out)
        _require(complete, stop)
        return out

    def runs(
        self, seed: np.random.SeedSequence, size: int, stop: np.ndarray
    ) -> tuple[Floats, Floats]:
        """The sums of `follow` over the run's length, with shapes (sums, n) and (sums, K, n)."""
        job, station = np.zeros((size, JOB_SUMS)), np.zeros((size, STATION_SUMS, self.stations))
        complete = _kernels.fill_runs(*self._arguments(seed, self.path_rows, stop), job, station)
        _require(complete, stop)
        return job.T / RUN_LENGTH, np.divide(station.transpose(1, 2, 0), RUN_LENGTH, order="C")

    def walk(self, seed: np.random.SeedSequence) -> Floats:
        """The task times and the gap of each step of one walk."""
        rows, steps = -1, self.path_rows
        while rows < steps:  # replay the same walk until all of it is stored
            rows, arguments = steps, self._arguments(seed, steps, np.zeros(1, np.uint8))
            steps = _kernels.walk_once(*arguments)
        _require(steps >= 0, arguments[4])
        return arguments[3].path[:steps]

    @property
    def stations(self) -> int:
        return len(self.model.theta)

    def _arguments(self, seed: np.random.SeedSequence, path_rows: int, stop: np.ndarray) -> tuple:
        # The padding keeps two threads' working arrays off the same cache line.
        rows = np.zeros((9, self.stations + 16))[1:8, : self.stations]
        path = np.empty((path_rows + 17, self.stations + 1))[8:-8]
        state = State(
            rows[0], rows[1], rows[2], rows[3].view(np.int64), rows[4], rows[5], rows[6], path
        )
        # Inputs are read-only however they travelled, so that numba compiles one version.
        laws = None if self.laws is None else Laws(*map(_read_only, self.laws))
        return (
            np.random.Generator(np.random.SFC64(seed)),
            Model(*map(_read_only, self.model)),
            laws,
            state,
            _read_only(stop),
        )

    def refuse_if_endless(self, draws: float, fix: str) -> None:
        variates = draws * self.variates_per_draw
        if variates > _MOST_PER_RUN:
            raise ValueError(
                f"{draws:.3g} draws would take about {variates / _MOST_PER_RUN:.3g} "
                f"years of processor time, and the limit is one; {fix}"
            )


def require_network(network: Any) -> None:
    if not isinstance(network, Network):
        raise TypeError(f"network must be a fjlib.Network, not {network!r}")


def prepare(network: Network, runs: bool = False) -> tuple[Plan, list[Station]]:
    """The plan for single draws, or for draws that are each followed by a run."""
    require_network(network)
    stations = analyse(network)
    memories = np.array([station.memory for station in stations])
    slowest = int(np.argmax(memories))
    rivals = memories.sum() / memories[slowest] if memories[slowest] else 1.0
    steps = 4 + memories[slowest] * (2 + math.log(rivals)) + runs * RUN_LENGTH
    variates = float(steps * (network.stations + 1))
    if variates > _MOST_PER_DRAW:
        raise ValueError(
            f"one draw would take about {variates / _MOST_PER_DRAW:.3g} hours, and the limit is "
            f"one: station {network.names[slowest]!r} has load {network.loads[slowest]:.12g}, and "
            "time grows as its variability over (1 - load)^2; raise its rate or slow the arrivals"
        )
    path_rows = 0 if runs else math.ceil(max(station.path_rows for station in stations))
    refuse_if_too_large(
        8.0 * path_rows * (network.stations + 1),
        "the walk's stored path",
        "lower the highest load or use fewer stations",
    )
    tables = _model.table_bytes(network)
    refuse_if_too_large(
        3 * tables,
        "the tilted laws",
        "use fewer stations, or a random subset of the observed values",
    )
    # An executor ships the tables with every chunk, so large tables call for longer chunks.
    size = min(max(_VARIATES_PER_CHUNK, tables) / variates, _CELLS_PER_CHUNK / network.stations)
    chunk_size = 2 ** max(0, math.floor(math.log2(size)))
    return Plan(*_model.build(network, stations), path_rows, variates, chunk_size), stations


def refuse_if_too_large(size: float, what: str, fix: str) -> None:
    if size > 1e6 and size > (available := psutil.virtual_memory().available):
        raise ValueError(
            f"{what} would need about {size / 1e9:,.1f} GB of memory, and "
            f"{available / 1e9:,.1f} GB is available; {fix}"
        )


def empty_draws(size: int, stations: int) -> Draws:
    shape = (size, stations)
    return Draws(
        np.empty(size),
        np.empty(shape),
        np.empty(shape, np.int64),
        np.empty(shape, np.int64),
        np.empty(shape),
    )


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

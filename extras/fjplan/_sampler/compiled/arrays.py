"""The arrays that the compiled code reads and writes. K is the number of stations."""

import math
from typing import Any, NamedTuple

import numpy as np

from fjlib.checks import Floats, Ints

# The kinds of tilt towards a station of c servers. Both reweight the gap I by exp(-theta I). One
# reweights the station's task T by exp(theta T), and the other its share T / c by exp(theta T / c).
NO_TILT, WHOLE, SHARED = range(3)
SKIPPED = -1  # in place of a law, where a class of job has no task

# A piece of a law, as in `Pieces`, with what its gamma draws need.
PIECE = np.dtype(
    [(name, float) for name in ("kind", "offset", "scale", "shape", "gamma_constant")]
    + [("phases", np.int64)]
)
# Where a law's rows stand in the arrays that all laws share.
SPAN = np.dtype([("first", np.int64), ("count", np.int64)])
# A station's constants. `tilts.Station` explains most of them.
CONSTANTS = np.dtype(
    [(name, float) for name in ("theta", "tolerance", "rate", "mean_task", "share", "lag")]
    + [(name, float) for name in ("whole_chance", "shared_chance")]
    + [(name, np.int64) for name in ("servers", "first_server")]
)
# Node i of a tournament in `pools` holds the server at `leaf`, which is next free at `free_at`. The
# work of the busy period up to then is that of the i-th server, so that it need not move.
SERVER = np.dtype([("free_at", float), ("leaf", np.uint64), ("busy_work", float)])


def aligned_zeros(dtype: np.dtype, *shape: int) -> np.ndarray:
    """Zeros on cache lines of their own, which no vector straddles and no other thread shares."""
    size = dtype.itemsize * math.prod(shape)
    space = np.zeros(size + 128, np.uint8)
    return space[-space.ctypes.data % 64 :][:size].view(dtype).reshape(shape)


def idle_pools(stations: np.ndarray, copies: int = 1, dtype: np.dtype = SERVER) -> np.ndarray:
    """Rows of all the stations' servers, in which each match was won by its left side."""
    size, first = (
        stations[name].repeat(stations["servers"]) for name in ("servers", "first_server")
    )
    leaf = 2 * (np.arange(len(size)) - first) + 1
    while (inner := leaf < size).any():
        leaf[inner] *= 2
    pools = aligned_zeros(dtype, copies, len(size))
    pools["leaf"] = leaf
    return pools


class Tilt(NamedTuple):
    """Which law a part of a step is drawn from. It indexes arrays of shape (3, K)."""

    kind: int
    station: int


UNTILTED = Tilt(NO_TILT, 0)


class Model(NamedTuple):
    """The constants of a network."""

    stations: np.ndarray  # (K,) of CONSTANTS
    pools_or_skips: bool | None  # None, not False, so that numba compiles a leaner step
    join: int  # K if every job waits for all the tasks that it has
    memory: float  # the longest of any station
    most_steps: int  # a right walk outlasts this with probability far below exp(-50)
    horizon: int  # the jobs that the coupling first goes back
    clock_period: float  # after this time the servers' clock is set back to 0
    run_length: int  # the jobs of a run
    exact_starts: bool  # or else each run goes on from its lane's last, and the first from empty
    on_arrival: bool  # whether a draw counts what its job finds, or else at a random instant
    mean_gap: float
    gap_means: Floats  # (3, K) for Poisson arrivals, else empty
    task_means: Floats  # (3, K); read only where there are no Laws


class Laws(NamedTuple):
    """General laws as arrays; a law is an index into ``spans``.

    A network of plain exponentials has None instead, and numba compiles a leaner walk for it.
    """

    spans: np.ndarray  # (laws,) of SPAN
    cut: Floats  # (rows,): with ``alias``, the tables that pick a piece in constant time
    alias: Ints  # (rows,)
    pieces: np.ndarray  # (rows,) of PIECE
    gap: Ints  # (3, K)
    biased_gap: int  # the law of the gap in which a random instant falls
    job_class: Ints  # (3, K)
    table: Floats  # (classes, K) the task times of an observed table, else empty
    common: Ints  # (3, K) for a common shock, else empty
    own: Ints  # (3, classes, K)


class State(NamedTuple):
    """What one thread works with. The arrays have shape (K,), unless another is given."""

    rng: Any  # a `Stream`
    stop: np.ndarray  # (1,): set from outside, to end the work at once
    # The walk.
    position: Floats  # R
    maximum: Floats  # L, the maximum so far; M once the walk has ended
    record_step: Ints  # the step that set L
    record_elapsed: Floats  # the sum of the gaps up to that step
    weight: Floats  # exp(theta (R - L))
    path: Floats  # (rows, K + 1): the first steps' tasks and gap; later steps share the last row
    # The job being served.
    wait: Floats
    time: Floats  # its wait and its task together; NaN where it skips the station
    busy_work: Floats  # the work so far in the station's busy period
    to_join: Floats  # scratch space for `serving.joined`

    @classmethod
    def empty(cls, rng: Any, stop: np.ndarray, stations: int, path_rows: int) -> "State":
        # The margins keep two threads' arrays off the same cache line.
        names = [name for name in cls._fields if name not in ("rng", "stop", "path")]
        rows = np.zeros((len(names) + 2, stations + 16))[1:-1, :stations]
        arrays: dict[str, np.ndarray] = dict(zip(names, rows, strict=True))
        arrays["record_step"] = arrays["record_step"].view(np.int64)
        return cls(rng, stop, **arrays, path=np.empty((path_rows + 17, stations + 1))[8:-8])


class RunPair(NamedTuple):
    """One thread's further arrays for the coupling. A network that needs none has None instead."""

    lower: np.ndarray  # (all servers,) of SERVER, in the run from empty
    upper: np.ndarray  # the same in the run from the bound
    times: Floats  # (rows, K): in the lower run, the times at the stations of the path's jobs
    longest_time: Floats  # (K,): of those
    ceiling: Floats  # (K,): the walk beyond the stored path never rises by more than this
    headroom: Floats  # (K,): the same beyond the horizon

    @classmethod
    def empty(cls, stations: np.ndarray, path_rows: int) -> "RunPair":
        lower, upper = idle_pools(stations, copies=2)
        by_station = np.zeros((3, len(stations) + 16))[:, 8:-8]  # margins, as in State
        return cls(lower, upper, np.empty((path_rows + 1, len(stations))), *by_station)


class Draws(NamedTuple):
    """The arrays of a `Sample`."""

    sojourn: Floats
    waiting: Floats
    in_station: Ints
    unsynchronized: Ints
    gradient: Floats

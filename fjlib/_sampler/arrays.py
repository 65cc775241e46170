"""The arrays that the compiled code reads and writes. K is the number of stations.

A *tilt* is the station towards which the laws are tilted, or UNTILTED. It indexes the arrays of
length K + 1, whose last entry is the untilted one.
"""

from typing import NamedTuple

import numpy as np

from .._checks import Floats, Ints

UNTILTED = -1
# A piece of a law, as in `Pieces`, with the constant that its gamma draws need.
PIECE = np.dtype([(name, float) for name in ("kind", "offset", "scale", "shape", "gamma_constant")])
# Where a law's rows stand in the arrays that all laws share.
SPAN = np.dtype([("first", np.int64), ("count", np.int64)])


class Model(NamedTuple):
    """The constants of a network's walk. `tilts.Station` explains those that it shares."""

    join: int
    memory: float  # the longest of any station
    theta: Floats  # (K,)
    leak: Floats  # (K,)
    tolerance: Floats  # (K,)
    rates: Floats  # (K,)
    gap_means: Floats  # (K + 1,) for Poisson arrivals, else empty
    task_means: Floats  # (2, K): untilted, then tilted; read only where there are no Laws


class Laws(NamedTuple):
    """General laws as arrays; a law is an index into ``spans``.

    A network of plain exponentials has None instead, and numba compiles a leaner walk for it.
    """

    spans: np.ndarray  # (laws,) of SPAN
    cut: Floats  # (rows,): with ``alias``, the tables that pick a piece in constant time
    alias: Ints  # (rows,)
    pieces: np.ndarray  # (rows,) of PIECE
    gap: Ints  # (K + 1,)
    biased_gap: int  # the law of the gap in which a random instant falls
    job_class: Ints  # (K + 1,)
    table: Floats  # (classes, K) for an observed table, else empty
    common: Ints  # (K + 1,) for a common shock, else empty
    own: Ints  # (2, classes, K): untilted, then tilted


class State(NamedTuple):
    """One thread's working arrays, each of shape (K,) but for the path."""

    # The walk.
    position: Floats  # R
    maximum: Floats  # M
    record_step: Ints  # the step that set M
    record_elapsed: Floats  # the sum of the gaps up to that step
    weight: Floats  # exp(theta (R - M))
    path: Floats  # (rows, K + 1): the first steps' tasks and gap; later steps share the last row
    # The job being served.
    wait: Floats
    time: Floats  # its wait and its task together
    busy_work: Floats  # the work so far in the station's busy period
    to_join: Floats  # values for `serving.joined`, which reorders them

    @classmethod
    def empty(cls, stations: int, path_rows: int) -> "State":
        # The margins keep two threads' arrays off the same cache line.
        names = [name for name in cls._fields if name != "path"]
        rows = np.zeros((len(names) + 2, stations + 16))[1:-1, :stations]
        arrays: dict[str, np.ndarray] = dict(zip(names, rows, strict=True))
        arrays["record_step"] = arrays["record_step"].view(np.int64)
        return cls(**arrays, path=np.empty((path_rows + 17, stations + 1))[8:-8])


class Draws(NamedTuple):
    """The arrays of a `Sample`."""

    sojourn: Floats
    waiting: Floats
    in_station: Ints
    unsynchronized: Ints
    gradient: Floats

    @classmethod
    def empty(cls, size: int, stations: int) -> "Draws":
        shape = (size, stations)
        return cls(
            sojourn=np.empty(size),
            waiting=np.empty(shape),
            in_station=np.empty(shape, np.int64),
            unsynchronized=np.empty(shape, np.int64),
            gradient=np.empty(shape),
        )

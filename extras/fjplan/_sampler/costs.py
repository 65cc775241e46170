"""What a draw will cost, and the lengths that are chosen to make it cheap.

They depend on the network alone. They change how fast the draws come, and never their law.
"""

import math
from typing import NamedTuple

import numpy as np

from fjlib.network import Network
from fjlib.tilts import usual_steps

from .compiled.variates import phases
from .tilts import Station, analyse

_OVERHEAD = 120  # in steps of the walk, about what it costs to set up a run and to correct its sums
_SPARE_PATH = 6  # times the usual length; if a coupling outgrows that, its chunk is drawn again
# The jobs of a run that take as long as a step of the walk, as timed: a job is cheapest if it is
# drawn, served and joined in lanes.
_JOBS_IN_LANES, _JOBS_JOINED_IN_LANES, _JOBS_JOINED_SINGLY = 1.2, 0.75, 0.5
_MEMORIES_PER_BLOCK = 20  # blocks this long understate a long run's variance by about a tenth


class Costs(NamedTuple):
    coupled: bool  # whether the walk alone is not enough
    memory: float  # the longest of any station
    slowest: int  # the station that most of the cost is due to
    steps: float  # about how many it takes to find an exact state
    horizon: int = 0
    path_rows: int = 0
    start_jobs: float = 0.0  # the jobs of a run that cost as much as its exact start
    run_length: int = 0  # the usual one
    block: int = 0  # the jobs after which a run has forgotten its past


def of_draws(network: Network, horizon: int | None) -> Costs:
    if network.has_pools or network.has_skips:
        return _of_coupling(network, horizon)
    rows = max(station.path_rows for station in analyse(network))
    return of_walk(network)._replace(path_rows=math.ceil(rows))


def of_runs(network: Network, length: float, least_memory: float) -> Costs:
    """A run of ``length`` 1 costs twice its start. ``least_memory`` is added to the queues' own."""
    # Without pools the maximum is the exact backlog, and skips complicate only a draw's counts.
    start = _of_coupling(network, None) if network.has_pools else of_walk(network)
    jobs = _jobs_per_step(network) * (start.steps + _OVERHEAD)
    block = max(
        _MEMORIES_PER_BLOCK * (station.queue_memory + least_memory)
        + _last_task(station, network.arrivals.mean)
        for station in set(analyse(network))
    )
    return start._replace(
        start_jobs=jobs, run_length=math.ceil(2 * jobs * length), block=math.ceil(block)
    )


def of_walk(network: Network) -> Costs:
    stations = analyse(network)
    memories = np.array([station.memory for station in stations])
    return Costs(False, float(memories.max()), int(np.argmax(memories)), usual_steps(stations))


def _of_coupling(network: Network, horizon: int | None) -> Costs:
    walk, stations = of_walk(network), analyse(network)
    usual = np.array([_usual_horizon(station, network.arrivals.mean) for station in stations])
    horizon = horizon or math.ceil(usual.max())
    serving = 3 * max(horizon, usual.max()) + network.servers.mean()  # drawn, and served twice
    slowest = int(np.argmax(usual + [station.memory for station in stations]))
    path_rows = math.ceil(_SPARE_PATH * (horizon + walk.steps))
    return Costs(True, walk.memory, slowest, float(walk.steps + serving), horizon, path_rows)


def _usual_horizon(station: Station, mean_gap: float) -> float:
    """The jobs within which the two runs most often agree."""
    mean, last_task = station.moments.mean, _last_task(station, mean_gap)
    backlog = 1 / station.theta if station.theta else 0.0
    if station.servers == 1:
        return 2 + last_task + 4 * backlog / mean_gap
    to_drain = (backlog + 1.5 * station.lag) / (mean_gap - mean / station.servers)
    return 2 + last_task + to_drain + math.sqrt(to_drain * station.memory)


def _last_task(station: Station, mean_gap: float) -> float:
    """The jobs that arrive until all tasks now in service are done."""
    mean, variance, _ = station.moments
    return (mean + math.sqrt(variance) * (2 + math.log(station.servers))) / mean_gap


def _jobs_per_step(network: Network) -> float:
    if not network.waits_for_all:
        return _JOBS_JOINED_SINGLY
    joint = network.joint
    laws = [law.pieces for law in (network.arrivals, *(joint.own[0] if joint.own else ()))]
    simple = all(len(law.weight) == 1 and phases(law)[0] >= 0 for law in set(laws))
    in_lanes = simple and len(joint.own) <= 1 and not network.has_pools
    return _JOBS_IN_LANES if in_lanes else _JOBS_JOINED_IN_LANES

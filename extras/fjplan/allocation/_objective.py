"""What is minimised for a network: the mean time of all jobs, or of the slowest share 1 - q."""

import math
from typing import NamedTuple

import numpy as np

from fjlib.intervals import Interval
from fjlib.network import Network

from .. import estimates, tails
from .._cautions import Caution
from .._running import Runner
from .._sampler.sizing import RunSize, Unit

_DRAWS_PER_BLOCK = 4  # of `estimate`, that cost about as much


class Measured(NamedTuple):
    """The objective at some rates, from n draws. They may be ``too_few`` for its rare events."""

    mean: Interval
    gradient: Interval
    n: int
    too_few: bool


def measure(
    network: Network, q: float | None, n: int, seed: np.random.SeedSequence, runner: Runner
) -> Measured:
    """The objective and its gradient for the search, whose runs need no exact start."""
    if q is None:
        work = RunSize(math.ceil(n / _DRAWS_PER_BLOCK), Unit.FORWARD_BLOCKS)
        means = estimates._of_size(network, work, seed, runner)
        too_few = any(caution.kind == "rare_tasks" for caution in means.cautions)
        return Measured(means.sojourn, means.gradient, n, too_few)
    simulation = tails._TailSimulation(network, seed, runner)
    simulation.refuse_if_out_of_reach(1 - q)
    slow = simulation.widened(simulation.slowest(1 - q, RunSize(n, Unit.FORWARD_BLOCKS)))
    return Measured(slow.mean_beyond, slow.gradient, n, slow.too_few)


def measure_to(
    network: Network, q: float | None, rtol: float, seed: np.random.SeedSequence, runner: Runner
) -> tuple[Interval, tuple[Caution, ...]]:
    """The objective to within about ``rtol``, and the cautions that go with it."""
    if q is None:
        means = estimates._to_precision(network, rtol, seed, runner)
        return means.sojourn, means.cautions
    slow = tails._TailSimulation(network, seed, runner).mean_of_slowest_to(rtol, 1 - q)
    mean, found = slow.mean_beyond, tails._doubt_the_laws(network, slow.time.mean, 1 - q)
    if mean.half_width > rtol * mean.mean:
        caution = (
            f"The slowest jobs' mean of {mean} is less precise than rtol={rtol:g}. For more, pass "
            "that network to tail() with a large n."
        )
        found += (Caution("precision", caution),)
    return mean, found

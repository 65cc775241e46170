"""The shortest exact sampler for the paper's network, in plain NumPy: one maximum gives a draw.

Jobs arrive as a Poisson stream of rate 1, and station k serves exponential tasks at ``rates[k]``.
Station k's steady-state wait is the all-time maximum of a random walk that runs into the past. The
method notebook derives each step; `walks` takes the same steps for many draws and any laws.

>>> draws = sample([1.4, 1.4], 1000, seed=1)
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from . import checks
from .errors import InputValueError

# A draw takes a tenth of a second on average at this rate, and several seconds at 1.01.
_LOWEST_RATE = 1.02


class Walk(NamedTuple):
    """The past drawn so far. Each array has one entry per station."""

    tasks: tuple[NDArray, ...]  # the task times of job -1, job -2, ...
    position: NDArray  # R, the sum of (task - gap) over those jobs
    maximum: NDArray  # L, the highest position noted so far; M once the walk has ended
    record_step: NDArray  # the number of steps at which L was set


class Draw(NamedTuple):
    """Job 0's times, and the counts that it finds. All but the first are by station."""

    sojourn: NDArray
    waiting: NDArray
    in_station: NDArray
    unsynchronized: NDArray
    gradient: NDArray


def step(rng: Generator, rates: NDArray, walk: Walk, tilt: int | None = None) -> Walk:
    """Go one job further back. A tilt towards a station swaps its rate with the arrival rate."""
    task_rates, arrival_rate = rates.copy(), 1.0
    if tilt is not None:
        task_rates[tilt], arrival_rate = arrival_rate, rates[tilt]
    tasks = rng.standard_exponential(len(rates)) / task_rates
    gap = rng.standard_exponential() / arrival_rate
    return walk._replace(tasks=(*walk.tasks, tasks), position=walk.position + tasks - gap)


def note_records(walk: Walk) -> Walk:
    """Raise the maximum of every station that has passed it."""
    return walk._replace(
        maximum=np.maximum(walk.position, walk.maximum),
        record_step=np.where(walk.position > walk.maximum, len(walk.tasks), walk.record_step),
    )


def weigh(rates: NDArray, walk: Walk) -> NDArray:
    """Each station's weight, exp(theta (R - L)), which bounds its chance of another record."""
    theta = rates - 1
    return np.exp(theta * (walk.position - walk.maximum))


def walk_until_safe(rng: Generator, rates: NDArray, walk: Walk) -> Walk:
    """Take ordinary steps until the weights sum to at most 1."""
    while weigh(rates, walk).sum() > 1:
        walk = note_records(step(rng, rates, walk))
    return walk


def propose_record(rng: Generator, rates: NDArray, walk: Walk) -> Walk:
    """Pick a station by its weight, and take steps tilted towards it until any record falls."""
    weights = weigh(rates, walk)
    station = rng.choice(len(rates), p=weights / weights.sum())
    while not (walk.position > walk.maximum).any():
        walk = step(rng, rates, walk, tilt=station)
    return walk


def accept(rng: Generator, rates: NDArray, proposal: Walk) -> bool:
    """True with probability 1 / Z, where Z is the sum of the weights at the proposal's end."""
    return rng.random() < 1 / weigh(rates, proposal).sum()


def find_maximum(rng: Generator, rates: NDArray) -> Walk:
    """Walk into the past until no record will ever follow."""
    zeros = np.zeros(len(rates))
    walk = Walk(tasks=(), position=zeros, maximum=zeros, record_step=zeros.astype(int))
    while True:
        walk = walk_until_safe(rng, rates, walk)
        if rng.random() >= weigh(rates, walk).sum():
            return walk
        proposal = propose_record(rng, rates, walk)
        if not accept(rng, rates, proposal):
            return walk
        walk = note_records(proposal)


def count_tasks(busy_period: NDArray, workload: float) -> int:
    """How many of a busy period's tasks, latest first, make up the work that is left."""
    later_work = np.cumsum(busy_period) - busy_period
    return int((later_work < workload).sum())


def observe(rng: Generator, rates: NDArray, walk: Walk) -> Draw:
    """Let job 0 arrive. It waits for the maximum at each station."""
    past = np.reshape(walk.tasks, (-1, len(rates)))
    busy_periods = [past[:steps, k] for k, steps in enumerate(walk.record_step)]
    in_station = np.array(list(map(count_tasks, busy_periods, walk.maximum)))

    tasks = rng.standard_exponential(len(rates)) / rates
    times = walk.maximum + tasks
    last = times.argmax()
    gradient = np.zeros(len(rates))
    gradient[last] = -(busy_periods[last].sum() + tasks[last]) / rates[last]
    return Draw(times[last], walk.maximum, in_station, in_station.max() - in_station, gradient)


def sample(rates: ArrayLike, n: int, seed: Any = None) -> Draw:
    """n independent draws from the steady state of exponential stations with these rates.

    Returns
    -------
    Draw
        Its arrays have one row per draw.

    References
    ----------
    Ensor and Glynn (2000), and Blanchet and Chen (2015), for the maximum of the walk.

    Examples
    --------
    >>> from fjlib import reference
    >>> reference.sample([2, 2], 100, seed=1).waiting.shape
    (100, 2)
    """
    rates, n = checks.exponential_rates(rates), checks.count("n", n)
    if rates.min() < _LOWEST_RATE:
        raise InputValueError(
            f"at a rate of {rates.min()} a single draw can take minutes, one job at a time; give "
            f"rates of at least {_LOWEST_RATE}, or use fj.sample"
        )
    rng = np.random.default_rng(checks.seed(seed))
    draws = [observe(rng, rates, find_maximum(rng, rates)) for _ in range(n)]
    return Draw._make(map(np.array, zip(*draws, strict=True)))

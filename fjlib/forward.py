"""An ordinary forward simulation, as a check that shares no drawing code with the samplers.

It starts empty and drops a warm-up, so it is an approximation. As for the five steps, a network is
a `fjlib.Network`, a list of rates or a hand-written `Model`, of which only ordinary jobs are drawn.
"""

import heapq
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from .joint import JointEmpirical, JointLaw
from .laws import Law
from .models import Model, as_network
from .pieces import GAMMA


def waits(gaps: NDArray, times: NDArray, servers: ArrayLike = 1) -> NDArray:
    """The waits from an empty start; ``gaps[i]`` passes between jobs i - 1 and i.

    At one server, Lindley's recursion makes a wait the height of a walk above its lowest point.

    Returns
    -------
    numpy.ndarray
        Shape (n, K), with NaN where a job skips a station.

    Examples
    --------
    >>> from fjlib import forward
    >>> import numpy as np
    >>> forward.waits(np.ones(3), np.full((3, 1), 2.0)).ravel()
    array([0., 1., 2.])
    """
    walk, work = np.zeros_like(times, dtype=float), np.fmax(times, 0.0)  # a skip brings none
    np.cumsum(work[:-1] - gaps[1:, None], axis=0, out=walk[1:])
    walk -= np.minimum.accumulate(walk, axis=0)
    for k, count in enumerate(np.broadcast_to(servers, times.shape[1])):
        if count > 1:
            walk[:, k] = _waits_at_pool(np.cumsum(gaps), work[:, k], count)
    walk[np.isnan(times)] = np.nan
    return walk


def simulate(
    network: Any, *, jobs: int, warm_up: int, runs: int, seed: int, step: float = 2e-3
) -> dict[str, NDArray]:
    """The means of the five outputs in independent runs.

    Counts are averages over time. The gradient is a central difference over ``step`` times
    each rate, on common random numbers.

    Returns
    -------
    dict
        For each of the five outputs, an array with one row per run.

    Examples
    --------
    >>> from fjlib import forward
    >>> means = forward.simulate([2, 2], jobs=200, warm_up=20, runs=3, seed=1)
    >>> means["waiting"].shape
    (3, 2)
    """

    draw_jobs, rates, join, servers = _parts_of(network)

    def one_run(rng: Generator) -> dict[str, Any]:
        gap, times = draw_jobs(rng, warm_up + jobs)
        wait = waits(gap, times, servers)
        at_station = wait + times
        sojourn = _joined(at_station, join)

        arrival = np.cumsum(gap)
        start, end = arrival[warm_up], arrival[-1]

        def past(delays: NDArray) -> NDArray:
            """For each job, the share of the run's time that comes later than this after it."""
            return (end - np.fmax(np.fmin(arrival + delays.T, end), start)) / (end - start)

        def mean_sojourn(k: int, factor: float) -> float:
            changed, faster = at_station.copy(order="F"), times[:, [k]] / factor
            changed[:, [k]] = waits(gap, faster, servers[k]) + faster
            return _joined(changed, join)[warm_up:].mean()

        served, left = past(at_station), past(np.maximum(at_station, sojourn[:, None]))
        return {
            "sojourn": sojourn[warm_up:].mean(),
            "waiting": np.nanmean(wait[warm_up:], axis=0),
            "in_station": ((past(np.zeros(1)) - served) * ~np.isnan(times.T)).sum(axis=1),
            "unsynchronized": (served - left).sum(axis=1),
            "gradient": [
                (mean_sojourn(k, 1 + step) - mean_sojourn(k, 1 - step)) / (2 * step * rate)
                for k, rate in enumerate(rates)
            ],
        }

    return _independent_runs(one_run, runs, seed)


def from_empty(network: Any, *, jobs: int, runs: int, seed: int) -> NDArray:
    """The sojourn times of the first jobs after an empty start.

    Returns
    -------
    numpy.ndarray
        Shape (runs, jobs).

    Examples
    --------
    >>> from fjlib import forward
    >>> forward.from_empty([2, 2], jobs=10, runs=3, seed=1).shape
    (3, 10)
    """

    draw_jobs, _, join, servers = _parts_of(network)

    def one_run(rng: Generator) -> dict[str, Any]:
        gap, times = draw_jobs(rng, jobs)
        return {"sojourn": _joined(waits(gap, times, servers) + times, join)}

    return _independent_runs(one_run, runs, seed)["sojourn"]


class _Parts(NamedTuple):
    draw_jobs: Callable[[Generator, int], tuple[NDArray, NDArray]]  # gaps, and task times
    rates: NDArray
    join: int | None  # None for all
    servers: NDArray


def _parts_of(given: Any) -> _Parts:
    if isinstance(given, Model):
        rates = np.asarray(given.rates, float)
        return _Parts(
            lambda rng, n: given.draw_jobs(rng, n, None), rates, None, np.ones(len(rates))
        )
    network = as_network(given)

    def draw_jobs(rng: Generator, n: int) -> tuple[NDArray, NDArray]:
        gaps, work = _draw(rng, network.arrivals, n), _draw_work(rng, network.joint, n)
        return gaps, np.asfortranarray(work / network.rates)  # by columns, which sum faster

    join = None if network.waits_for_all else network.join
    return _Parts(draw_jobs, network.rates, join, network.servers)


def _draw(rng: Generator, law: Law, n: int) -> NDArray:
    """A piece is an offset plus a scale times a gamma or a uniform. An atom's scale is 0."""
    pieces = law.pieces
    chosen = rng.choice(len(pieces.weight), n, p=pieces.weight) if len(pieces.weight) > 1 else 0
    is_gamma = pieces.kind[chosen] == GAMMA
    standard = rng.standard_gamma(pieces.shape[chosen], n)
    if not is_gamma.all():
        standard = np.where(is_gamma, standard, rng.random(n))
    return pieces.offset[chosen] + pieces.scale[chosen] * standard


def _draw_work(rng: Generator, joint: JointLaw, n: int) -> NDArray:
    """The requirements of n jobs, shape (n, K), with NaN where a job skips a station."""
    if isinstance(joint, JointEmpirical):
        return rng.choice(joint.table, n)
    work, classes = np.full((len(joint), n), np.nan), rng.choice(len(joint.probs), n, p=joint.probs)
    for job_class, laws in enumerate(joint.own):
        members = np.flatnonzero(classes == job_class)
        for k in np.flatnonzero(joint.visited[job_class]):
            work[k][members] = _draw(rng, laws[k], len(members))
    return (work + _draw(rng, joint.common, n) if joint.common else work).T


def _waits_at_pool(arrivals: NDArray, work: NDArray, servers: int) -> NDArray:
    """Each task takes the server that is free first."""
    free_at, starts = [0.0] * servers, []
    for arrival, task in zip(arrivals.tolist(), work.tolist(), strict=True):
        start = free_at[0] if free_at[0] > arrival else arrival
        heapq.heapreplace(free_at, start + task)
        starts.append(start)
    return starts - arrivals


def _joined(at_station: NDArray, join: int | None) -> NDArray:
    """The join-th of a job's times, or its last if it has fewer."""
    soonest = at_station if join is None else np.sort(at_station, axis=1)[:, :join]
    return np.fmax.reduce(soonest, axis=1)


def _independent_runs(
    one_run: Callable[[Generator], dict[str, Any]], runs: int, seed: int
) -> dict[str, NDArray]:
    results = [one_run(rng) for rng in np.random.default_rng(seed).spawn(runs)]
    return {name: np.array([result[name] for result in results]) for name in results[0]}

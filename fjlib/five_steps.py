"""The paper's algorithm, step by step and with the errata's corrections, in plain NumPy.

Jobs arrive as a Poisson stream of rate 1, and station k serves exponential tasks at ``rates[k]``.
Job 0 arrives at time 0. R(n) sums task - gap over the n jobs before it, and M(n) is the maximum of
R from n on. A *piece* of the past has a row for each job: the gap after it, and then its tasks.
"""

from collections.abc import Iterator
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

_GAP, _TASKS = np.s_[:, :1], np.s_[:, 1:]  # of a piece
_MOST_NUMBERS = 5e6  # in a block; a draw holds several, and copies of them, so nearly a gigabyte


class Path(NamedTuple):
    arrivals: NDArray  # A(-n) of the jobs n = 1, 2, ... before job 0
    tasks: NDArray  # J_k(n) / mu_k
    waiting: NDArray  # W_k(-n)


class Draw(NamedTuple):
    sojourn: NDArray  # S(0)
    waiting: NDArray  # W(0)
    in_station: NDArray  # Q(0)
    unsynchronized: NDArray  # D(0)
    gradient: NDArray  # H
    wait_gradient: NDArray  # V
    jobs_back: NDArray  # N


def draw_piece(rng: Generator, rates: NDArray, block: int) -> NDArray:
    """Jobs whose walk holds the maximum of all that follows: `reference.find_maximum` in blocks."""
    theta, piece = rates - 1, _draw_jobs(rng, rates, block)
    while True:
        walk = _walk(piece)
        maximum = walk.max(axis=0)
        weights = np.exp(theta * (walk[-1] - maximum))
        if weights.sum() > 1:  # the walk is not safe yet
            piece = np.vstack([piece, _draw_jobs(rng, rates, block)])
            continue
        if rng.random() >= weights.sum():  # no record will ever follow
            return piece
        station, proposal = rng.choice(len(rates), p=weights / weights.sum()), piece
        while not (is_record := (walk > maximum).any(axis=1)).any():  # propose the next one
            proposal = np.vstack([proposal, _draw_jobs(rng, rates, block, tilt=station)])
            walk = _walk(proposal)
        if rng.random() >= 1 / np.exp(theta * (walk[is_record.argmax()] - maximum)).sum():
            return piece  # the proposal is rejected, so the maximum is final
        piece = proposal[: is_record.argmax()]


def longer_paths(rng: Generator, rates: NDArray, block: int) -> Iterator[Path]:
    """Section 3.1: ever more of one stationary path, W(-n) = M(n) - R(n) (erratum 6)."""
    past, ceiling = np.empty((0, len(rates) + 1)), np.full(len(rates), np.inf)
    while True:
        longer = np.vstack([past, draw_piece(rng, rates, block)])
        walk, known = _walk(longer), len(past)  # the new piece supplies M for the jobs so far
        maximum = np.maximum.accumulate(walk[::-1])[::-1]
        if (maximum[known] <= ceiling).all():  # the last piece promised that nothing passes it
            if known:
                yield Path(-past[_GAP].cumsum(), past[_TASKS], (maximum - walk)[1 : known + 1])
            past, ceiling = longer, maximum[known]


def go_back(paths: Iterator[Path]) -> tuple[Path, int]:
    """Step 1: go back to the latest job -N whose tasks all left *before* time 0 (erratum 3)."""
    while True:
        path = next(paths)
        if (gone := path.arrivals + sojourn_times(path.waiting, path.tasks) < 0).any():
            return path, int(gone.argmax()) + 1


def sojourn_times(waiting: NDArray, tasks: NDArray) -> NDArray:
    """Step 2: a job stays until its last task is done."""
    return (waiting + tasks).max(axis=-1)


def count_tasks(path: Path, jobs_back: int) -> tuple[NDArray, NDArray]:
    """Step 3: Q(0) and D(0), by the equation of Section 3.2."""
    arrivals, tasks, waiting = (values[:jobs_back] for values in path)
    in_station = arrivals[:, None] + waiting + tasks > 0
    job_present = arrivals + sojourn_times(waiting, tasks) > 0
    return in_station.sum(axis=0), (~in_station & job_present[:, None]).sum(axis=0)


def differentiate(path: Path, waiting: NDArray, tasks: NDArray, rates: NDArray) -> tuple:
    """Step 4: H and V of Theorem 3.1. It needs step 1's whole path, past job -N (erratum 4)."""
    still_busy = np.logical_and.accumulate(np.vstack([waiting, path.waiting[:-1]]) > 0)
    wait_gradient = (-path.tasks / rates).sum(axis=0, where=still_busy)
    is_last = waiting + tasks == sojourn_times(waiting, tasks)
    return np.where(is_last, wait_gradient - tasks / rates, 0.0), wait_gradient


def output(path: Path, jobs_back: int, tasks: NDArray, rates: NDArray) -> Draw:
    """Step 5: one draw, for a job 0 with these tasks and a path from step 1."""
    waiting = np.maximum(path.arrivals[0] + path.waiting[0] + path.tasks[0], 0)  # equation (1)
    counts, gradients = count_tasks(path, jobs_back), differentiate(path, waiting, tasks, rates)
    return Draw._make((sojourn_times(waiting, tasks), waiting, *counts, *gradients, jobs_back))


def sample(rates: ArrayLike, n: int, seed: Any = None) -> Draw:
    """n independent draws from the steady state, as arrays with one row per draw."""
    rng, mus, block = _checked(rates, seed, n=n)
    paths = (go_back(longer_paths(rng, mus, block)) for _ in range(int(n)))
    draws = [output(path, jobs_back, rng.exponential(1 / mus), mus) for path, jobs_back in paths]
    return Draw._make(map(np.array, zip(*draws, strict=True)))


def stationary_path(rates: ArrayLike, jobs: int, seed: Any = None) -> Path:
    """Jobs -1, -2, ..., -jobs of a network in its steady state, a row each."""
    path = next(longer_paths(*_checked(rates, seed, jobs=jobs)))
    return Path._make(values[: int(jobs)] for values in path)


def _draw_jobs(rng: Generator, rates: NDArray, jobs: int, tilt: int | None = None) -> NDArray:
    speeds = np.append(1, rates)
    if tilt is not None:  # swap that station's rate with the arrival rate
        speeds[[0, 1 + tilt]] = rates[tilt], 1
    return rng.standard_exponential((len(speeds), jobs)).T / speeds  # by columns, for speed


def _walk(piece: NDArray) -> NDArray:
    walk = np.zeros((1 + len(piece), piece.shape[1] - 1), order="F")  # R(0), R(1), ...
    np.cumsum(piece[_TASKS] - piece[_GAP], axis=0, out=walk[1:])
    return walk


def _checked(given: Any, seed: Any, n: Any = 1, jobs: Any = 1) -> tuple:
    """A generator, the rates, and a block so long that most walks are safe after it."""
    rates = list(given) if np.iterable(given) else []
    if not rates or not all(isinstance(mu, Real) and 1 < float(mu) < np.inf for mu in rates):
        raise ValueError(f"give a list of rates above the arrival rate of 1, not {given!r}")
    for name, count in (("n", n), ("jobs", jobs)):
        if isinstance(count, bool) or not isinstance(count, Real) or count < 1 or count % 1:
            raise ValueError(f"{name} must be a whole number of at least 1, not {count!r}")
    block = int(max(30 + (2 / (min(rates) - 1)) ** 2, jobs))
    if block * (len(rates) + 1) > _MOST_NUMBERS:
        raise ValueError(
            f"a path of {block:,} jobs at {len(rates)} stations is too long for plain NumPy; ask "
            "for fewer jobs or rates further from 1, or use fj.sample, which keeps no path"
        )
    try:
        return np.random.default_rng(seed), np.array(rates, float), block
    except (TypeError, ValueError):
        raise ValueError(f"seed must be None or a whole number from 0 up, not {seed!r}") from None

"""How many blocks a pilot needs before its fit of a control can be trusted.

Too few have not seen the tail. A control's mean in a typical run is then far from 0, or its
coefficient rests on a stray event. The laws give the tail, and the pilot must confirm it.
"""

import math
from functools import cache

import numpy as np

from fjlib.checks import Floats
from fjlib.network import Network
from fjlib.pieces import LawMoments

from .._sampler.extremes import extremes
from .._sampler.tilts import Station, analyse
from ._controls import CONTROLS, MARTINGALES, Means, Runs

_LEAST_EVENTS = 50  # of a pilot's blocks must show a control at work
_MOST_ERRORS = 4  # standard errors, by which a control's mean in the pilot may differ from 0


def pilots_needed(network: Network, means: Means, jobs: int) -> Floats:
    """Roughly how many runs of so many jobs a pilot needs, for each station and control.

    The mean of n values is near normal once n is some times their squared skewness g^2, so this
    is 4 g^2. It is infinite where the control's mean is unknown.
    """
    stations, gap = analyse(network), network.arrivals.pieces
    gap_skewness = {0: 0.0} | {
        p: (extremes(gap).norm(3 * p) / extremes(gap).norm(2 * p)) ** (3 * p) for p in (1, 2)
    }
    solved = {one: _time_skewness(one.as_one_server, gap.moments.mean) for one in set(stations)}
    rare_gap = _square_skewness(gap.moments)
    rare_task = np.array([_square_skewness(station.moments) for station in stations])
    loads = np.maximum((means.task / means.gap).ravel(), 1e-100).clip(max=1)
    rare_wait = np.array([*map(cache(_rarity_of_long_waits), stations)]) / loads
    needed = np.empty((len(stations), len(CONTROLS)))
    for column, control in zip(needed.T, CONTROLS, strict=True):
        skewness = np.array([solved[station][control.time_power] for station in stations])
        skewness = skewness.max() if control.of_level else skewness
        column[:] = 4 * (skewness + gap_skewness[control.gap_power]) ** 2
        if control in MARTINGALES:
            # Until a rare value falls in a queue, g (T - E[T]) can look like a mere multiple of g.
            # In light traffic the long waits, which follow rare values, are the rarest of all.
            rare_queue = np.maximum(1 / loads, rare_wait * control.by_wait)
            column += 4 * (rare_gap if control.gap_power else rare_task) * rare_queue / jobs
        if control.needs:
            column[np.isnan(getattr(means, control.needs)).ravel()] = np.inf
    return needed


def event_sums(values: Floats) -> Floats:
    """The sums of |x| and of x^2 over the runs, which make up the last axis."""
    return np.array([np.abs(values).sum(axis=-1), np.einsum("...n,...n->...", values, values)])


def at_work(runs: Runs, controls: Floats) -> Floats:
    """For each station, control and run, a value that is 0 unless the run tells of that control.

    That is the wait for a control that only waiting jobs set apart, and otherwise the control.
    """
    needs_waits = np.array([[control.needs_waits] for control in CONTROLS])
    return np.where(needs_waits, runs.station.wait[:, None], controls)


def confirmed(products: Floats, at_work_sums: Floats) -> np.ndarray:
    """For each station and control x, whether the pilot shows that it may be used.

    Its mean must be near 0, (sum x)^2 <= 16 sum x^2. Its values y from `at_work` must rest on
    over 50 runs, (sum |y|)^2 > 50 sum y^2. ``products`` holds each station's sums of products of
    (1, its controls, ...).
    """
    own = np.arange(1, len(CONTROLS) + 1)
    centred = products[:, 0, own] ** 2 <= _MOST_ERRORS**2 * products[:, own, own]
    sizes, squares = at_work_sums
    return centred & (sizes**2 > _LEAST_EVENTS * squares)


def centred_together(correlation: Floats, scores: Floats, usable: np.ndarray) -> np.ndarray:
    """The usable controls, less those whose mean is far from 0 beside the earlier ones.

    Two controls may differ only in events that the pilot did not observe. Each then looks
    centred, but their difference is not, and a fit would turn it into a bias. ``scores`` are the
    controls' means in standard errors, for a stack of problems.
    """
    while True:
        both_usable = usable[:, :, None] & usable[:, None, :]
        matrix = np.where(both_usable, correlation, np.eye(usable.shape[-1]))
        # What the earlier controls leave of each score, again in standard errors.
        left = np.linalg.solve(np.linalg.cholesky(matrix), (scores * usable)[..., None])[..., 0]
        is_off = np.abs(left) > _MOST_ERRORS
        if not is_off.any():
            return usable
        # A control that is off makes the later ones look so, and so only the first is dropped.
        usable = usable & ~(is_off & (is_off.cumsum(axis=-1) == 1))


def _square_skewness(law: LawMoments) -> float:
    """E[(X - E[X])^3]^2 / Var(X)^3, or 0 for a constant."""
    _, variance, third = law
    return float((third / variance) ** 2 / variance) if variance else 0.0


def _rarity_of_long_waits(station: Station) -> float:
    """E[R^3]^2 / E[R^2]^3. At a light load, a wait is the rest R of the task in service."""
    if not (mean := station.moments.mean):
        return 0.0
    second, third = (
        (sum(extremes(part).norm(p + 1) for part in station.parts) / mean) ** (p + 1) / (p + 1)
        for p in (2, 3)
    )
    return third**2 / second**3


def _time_skewness(station: Station, mean_gap: float) -> dict[int, float]:
    """Roughly the skewness of each power of S, taking it to be exponential or one long task."""
    mean, variance, _ = station.moments
    if mean == 0:
        return {0: 0.0, 1: 0.0, 2: 0.0}
    slack = mean_gap - mean
    unit = mean + (variance + mean**2) / (2 * slack)
    # The moments of T and of S, by their order, in units of E[S].
    task = {
        p: (sum(extremes(part).norm(p) for part in station.parts) / unit) ** p for p in range(2, 8)
    }
    time = {
        p: math.factorial(p) + task[p] + task[p + 1] * unit / slack / (p + 1) for p in range(2, 7)
    }
    return {0: 0.0} | {p: time[3 * p] / time[2 * p] ** 1.5 for p in (1, 2)}

"""Intervals from one log, by cutting it into a few consecutive stretches (batch means).

Neighbouring jobs wait alike, so their spread says little about another log. Long stretches are
nearly independent, and theirs says more.
"""

import itertools
from typing import Any

import numpy as np
from scipy.special import stdtrit

from fjlib import checks
from fjlib.checks import Floats
from fjlib.intervals import Interval
from fjlib.results import quantile

from .tasks import Tasks

STRETCHES = 8


def mean_over_jobs(values: Floats, level: float) -> Interval:
    """The mean along the first axis. A stretch holds an equal share of the jobs."""
    parts = _cut(values)
    sizes = np.reshape([len(part) for part in parts], (-1, *[1] * (values.ndim - 1)))
    return _ratio(np.array([part.sum(axis=0) for part in parts]), sizes, level)


def mean_over_tasks(values: Floats, tasks: Tasks, level: float) -> Interval:
    """The mean at each station. A stretch holds the tasks of an equal share of the jobs."""
    firsts = [jobs[0] for jobs in _cut(np.arange(tasks.job[-1] + 1))]
    stretch = np.searchsorted(firsts, tasks.job, "right") - 1
    sums, sizes = np.zeros((2, len(firsts), tasks.station.max() + 1))
    np.add.at(sums, (stretch, tasks.station), values)
    np.add.at(sizes, (stretch, tasks.station), 1)
    return _ratio(sums, sizes, level)


def mean_over_time(
    since: Floats, until: Floats, tasks: Tasks, end: float, level: float
) -> Interval:
    """At each station, the time average of the number of tasks between ``since`` and ``until``.

    The time runs from 0 to ``end``, and a stretch holds an equal share of it.
    """
    edges = np.linspace(0, end, min(STRETCHES, tasks.job[-1] + 1) + 1)
    sums = [
        np.bincount(tasks.station, np.clip(until, first, last) - np.clip(since, first, last))
        for first, last in itertools.pairwise(edges)
    ]
    return _ratio(np.array(sums), np.diff(edges)[:, None], level)


def quantile_ranks(values: Floats, level: float, probs: Floats, quantiles: Floats) -> tuple:
    """The ranks n (q - t e) and n (q + t e), whose values bound each q-quantile of n values.

    Here t is Student's quantile, and e the standard error of the share within the q-quantile.
    """
    parts = _cut(values)
    within = np.array([np.searchsorted(np.sort(part), quantiles, side="right") for part in parts])
    shares = _ratio(within.astype(float), np.array([[len(part)] for part in parts]), level)
    # Even independent jobs would leave this standard error.
    error = np.fmax(shares.standard_error, np.sqrt(probs * (1 - probs) / len(values)))
    reach = stdtrit(max(len(parts) - 1, 1), (1 + level) / 2) * error
    return np.floor(len(values) * (probs - reach)), np.ceil(len(values) * (probs + reach))


def slow_weights(values: Floats, q: float) -> Floats:
    """Weights that average the largest share 1 - q of the values, the last of them in part."""
    slow, weights = (1 - q) * len(values), np.zeros(len(values))
    whole = min(int(slow), len(values) - 1)
    largest = np.argpartition(-values, whole)
    weights[largest[:whole]], weights[largest[whole]] = 1.0, slow - whole
    return weights / slow


def mean_of_slowest(values: Floats, q: float, level: float) -> Interval:
    """The mean of the largest share 1 - q: x + E[max(X - x, 0)] / (1 - q), for x the quantile."""
    time = quantile(values, q)
    return mean_over_jobs(time + np.maximum(values - time, 0) / (1 - q), level)


def fall_of_quantile(before: Floats, after: Floats, q: float, level: float) -> Interval:
    """The q-quantile of ``before`` less that of ``after``.

    A stretch may hold no slow job, so the error comes from the jackknife. It is sqrt(m - 1) times
    the standard deviation of the m results that each leave one stretch out.
    """

    def fall(left_out: Any) -> float:
        old, new = (quantile(np.delete(one, left_out), q) for one in (before, after))
        return old - new

    falls = [fall(jobs) for jobs in _cut(np.arange(len(before)))] if len(before) > 1 else [np.nan]
    return Interval(fall([]), np.std(falls) * np.sqrt(len(falls) - 1), len(falls), level)


def _cut(values: np.ndarray) -> list[np.ndarray]:
    return np.array_split(values, min(STRETCHES, len(values)))


def _ratio(sums: Floats, sizes: Floats, level: float) -> Interval:
    """r = sum(Y) / sum(n), where stretch j has the sum Y_j and the size n_j.

    With m stretches, its standard error is sqrt(sum (Y_j - r n_j)^2 / (m (m - 1))) / mean(n).
    """
    count = len(sums)
    with np.errstate(invalid="ignore", divide="ignore"):  # one stretch, or no time at all
        mean = sums.sum(axis=0) / sizes.sum(axis=0)
        variance = ((sums - mean * sizes) ** 2).sum(axis=0) / (count - 1)
        error = np.sqrt(variance / count) / sizes.mean(axis=0)
    return Interval(mean, error, count, checks.fraction("level", level))

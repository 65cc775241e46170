"""Intervals from one log, by cutting it into a few consecutive stretches (batch means).

Neighbouring jobs wait alike, so their spread says little about another log. Long stretches are
nearly independent, and theirs says more.
"""

import itertools

import numpy as np
from scipy.special import stdtrit

from .. import _checks
from .._checks import Floats
from ..intervals import Interval

STRETCHES = 8


def mean_over_jobs(values: Floats, level: float) -> Interval:
    """The mean along the first axis, without NaN. A stretch holds an equal share of the jobs."""
    parts = _cut(values)
    sums = np.array([np.nansum(part, axis=0) for part in parts])
    return _ratio(sums, np.array([(~np.isnan(part)).sum(axis=0) for part in parts]), level)


def mean_over_time(since: Floats, until: Floats, end: float, level: float) -> Interval:
    """For each column, the mean number of spells that cover an instant from 0 to the end.

    A stretch holds an equal share of the time. NaN stands for no spell.
    """
    edges = np.linspace(0, end, min(STRETCHES, len(until)) + 1)
    sums = [
        np.nansum(np.clip(until, first, last) - np.clip(since, first, last), axis=0)
        for first, last in itertools.pairwise(edges)
    ]
    return _ratio(np.array(sums), np.diff(edges)[:, None], level)


def quantile_ranks(values: Floats, level: float, probs: Floats, quantiles: Floats) -> tuple:
    """An interval for the number of the values that lie within each quantile."""
    parts = _cut(values)
    within = np.array([np.searchsorted(np.sort(part), quantiles, side="right") for part in parts])
    shares = _ratio(within.astype(float), np.array([[len(part)] for part in parts]), level)
    # Even independent jobs would leave this much doubt.
    error = np.fmax(shares.standard_error, np.sqrt(probs * (1 - probs) / len(values)))
    reach = stdtrit(max(len(parts) - 1, 1), (1 + level) / 2) * error
    return np.floor(len(values) * (probs - reach)), np.ceil(len(values) * (probs + reach))


def _cut(values: Floats) -> list[Floats]:
    return np.array_split(values, min(STRETCHES, len(values)))


def _ratio(sums: Floats, sizes: Floats, level: float) -> Interval:
    """All sums over all sizes, given a row a stretch."""
    count = len(sums)
    with np.errstate(invalid="ignore", divide="ignore"):  # one stretch, or no time at all
        mean = sums.sum(axis=0) / sizes.sum(axis=0)
        variance = ((sums - mean * sizes) ** 2).sum(axis=0) / (count - 1)
        error = np.sqrt(variance / count) / sizes.mean(axis=0)
    return Interval(mean, error, count, _checks.fraction("level", level))

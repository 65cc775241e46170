"""Cut a law into single values or uniform pieces, and merge its far tail into one."""

from typing import NamedTuple

import numpy as np

from fjlib.checks import Floats
from fjlib.errors import InputValueError

from ._source import Source

MOST_ATOMS = 1_000_000
FARTHEST = 1e-13  # the probability down to which both tails are resolved
_WIDEST = 0.08  # a bin, in log-odds


class Bins(NamedTuple):
    """Uniform pieces in rising order. A half-width of 0 makes a single value."""

    mass: Floats
    mean: Floats
    half_width: Floats

    def where(self, chosen: np.ndarray) -> "Bins":
        return Bins(*(column[chosen] for column in self))


def atoms(source: Source) -> Bins:
    """The values of a discrete law: all of them, or else all but its far tails."""
    assert source.pmf is not None
    values = source.listed_values
    if values is None:
        low, high = source.low, source.high
        if high - low >= MOST_ATOMS:
            low, high = np.floor(_end(source, -1)), np.ceil(_end(source, +1))
        if high - low > 4 * MOST_ATOMS:
            raise InputValueError(
                f"{source.name} spreads over more than {MOST_ATOMS:,} values; "
                "use a continuous law of the same shape"
            )
        values = np.arange(low, high + 1)
    return Bins(source.pmf(values), values + source.shift, np.zeros(len(values)))


def uniform_pieces(source: Source) -> Bins:
    """Bins of about equal width in log-odds, each with a uniform piece of its mass and mean.

    Bins are halved until they are fine enough. That needs only the distribution function, since
    SciPy's quantile functions can be very slow.
    """
    left = _points(source, np.array([source.low]))
    right = _points(source, np.array([_end(source, +1)]))
    finest, finished = 1e-13 * np.sqrt(source.variance), []
    while left.x.size:
        middle = _points(source, (left.x + right.x) / 2)
        lower, upper = _mass_between(left, middle), _mass_between(middle, right)
        mass, width = lower + upper, right.x - left.x
        lopsided = (np.abs(lower - upper) > 0.2 * mass) & (mass > 1e-6)  # as beside a gap
        coarse = (_log_odds(right) - _log_odds(left) > _WIDEST) | lopsided
        split = coarse & (width > finest) & (left.x < middle.x) & (middle.x < right.x)
        # Simpson's rule for the mean within the bin.
        lean = width / 3 * (upper - lower) / np.maximum(mass, 1e-300)
        finished.append(Bins(mass, middle.x + lean, width / 2 - np.abs(lean)).where(~split))
        left, right = _joined(left, middle, split), _joined(middle, right, split)
    bins = Bins(*np.hstack(finished))
    return bins._replace(mean=bins.mean + source.shift).where(np.argsort(bins.mean))


def cut_tail(bins: Bins, loss: float, second_moment: float) -> tuple[Bins, float]:
    """Merge as many of the last bins into one as the loss allows. Also return where they began."""
    mass, mean, half_width = bins
    tail_mass, tail_first, tail_second = (
        np.cumsum(column[::-1])[::-1]
        for column in (mass, mass * mean, mass * (mean**2 + half_width**2 / 3))
    )
    start, tail_mean = mean - half_width, tail_first / tail_mass
    tails = Bins(tail_mass, tail_mean, np.maximum(tail_mean - start, 0) * (half_width > 0))
    merging_loses = tail_second - tail_mass * (tail_mean**2 + tails.half_width**2 / 3)
    # A light tail is cheap to keep, so keep it down to any quantile that a sample could show.
    allowed = (merging_loses <= loss * second_moment) & (tail_mass <= loss * 1e-4)
    cut = int(np.argmax(allowed)) if allowed.any() else len(mass) - 1
    merged = (np.append(body[:cut], tail[cut]) for body, tail in zip(bins, tails, strict=True))
    return Bins(*merged), float(start[cut])


class _Points(NamedTuple):
    x: Floats
    below: Floats  # the probability; each side is precise only in its own tail
    above: Floats


def _points(source: Source, x: Floats) -> _Points:
    return _Points(x, source.cdf(x), source.sf(x))


def _joined(first: _Points, second: _Points, chosen: np.ndarray) -> _Points:
    return _Points(*(np.append(a[chosen], b[chosen]) for a, b in zip(first, second, strict=True)))


def _mass_between(left: _Points, right: _Points) -> Floats:
    mass = np.where(right.below < 0.5, right.below - left.below, left.above - right.above)
    return np.fmax(mass, 0)


def _log_odds(points: _Points) -> Floats:
    return np.log(np.fmax(points.below, FARTHEST) / np.fmax(points.above, FARTHEST))


def _end(source: Source, side: int) -> float:
    """A point beyond which, upward (+1) or downward (-1), the law has next to no probability."""
    beyond, limit = (source.sf, source.high) if side > 0 else (source.cdf, source.low)
    centre, reach, last = source.mean - source.shift, np.sqrt(source.variance) or 1.0, 1.0
    while side * (limit - centre) > reach:
        chance = float(beyond(centre + side * reach))
        if not chance <= last:  # a numerical integral has broken down this far out
            return centre + side * reach / 2
        if chance <= FARTHEST or (chance == last and chance < 1e-8):
            return centre + side * reach
        last, reach = chance, 2 * reach
    return limit

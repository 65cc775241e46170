"""From the sums over slow jobs to means and intervals."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fjlib.checks import Floats
from fjlib.intervals import Interval

from .._sampler.compiled.slow_jobs import ABOVE, BUSY_WORK, EXCESS, LAST, SLOW
from .._sampler.counts import Counts, by_kind
from .._sampler.rare_events import Run
from .._sampler.sizing import ENOUGH_EVENTS
from .._share import Share


class TailIntervals(NamedTuple):
    """The intervals of a `Tail`, the number of events that they rest on, and the draws."""

    time: Interval
    chance: Interval
    mean_beyond: Interval
    gradient: Interval
    last: Interval
    events: float
    n: int
    rank_error: float = 0.0  # for a quantile, the half-width of the chance of exceeding it
    share: float = 0.0  # of all jobs, that mean_beyond is over; at an atom it exceeds the chance
    share_error: float = 0.0  # its standard error, relative to it
    run: Run = Run(0)
    allowance: float = 0.0  # in the error of mean_beyond, for outsized events that it may lack

    @classmethod
    def of_no_job(cls, time: float, stations: int, level: float) -> "TailIntervals":
        """The intervals for a time that no job can exceed, which take no draws to tell."""
        none = np.full(stations, np.nan)
        known = (Interval(value, 0 * value, 2, level) for value in (time, 0.0, np.nan, none, none))
        return cls._make([*known, np.inf, 0, *cls._field_defaults.values()])

    @property
    def too_few(self) -> bool:
        return self.events < ENOUGH_EVENTS


class Crossing(NamedTuple):
    """The bin of a histogram in which the weight of the slowest jobs reaches some amount."""

    least: float
    most: float
    share: float  # of the bin's weight, that belongs to those jobs
    weight: float = 0.0  # of the whole bin

    def is_atom(self, tolerance: float) -> bool:
        """Whether it holds several jobs, of a weight of at most 1 each, that took the same time."""
        return self.weight > 1 and self.most - self.least <= tolerance


@dataclass(frozen=True)
class Counted:
    """Sums over the slow jobs of some draws.

    Each slow job has a weight, and the chance of a slow job is ``unit`` times the mean weight of a
    draw.
    """

    counts: Counts
    rates: Floats
    level: float
    unit: float
    events: float
    run: Run
    unseen: float  # the share of all jobs that events which were not observed may make slow
    skew: float = 1.0  # the factor that widens the other intervals

    def chance(self, row: int = SLOW) -> Interval:
        scale = self.unit / self.counts.n
        error = np.hypot(scale * self.counts.noise()[row], self.unseen)
        return self.interval(scale * self.counts.sums[row], error, Share)

    def crossing(self, chance: float) -> Crossing:
        """The bin that holds the time x with P(time > x) = ``chance``."""
        bins = self.counts.bins[self.counts.bins["weight"] > 0][::-1]
        if chance <= 0 or not len(bins):
            return Crossing(np.inf, np.inf, 0.0)
        weight, reached = chance * self.counts.n / self.unit, np.cumsum(bins["weight"])
        i = min(int(np.searchsorted(reached, weight, "right")), len(bins) - 1)
        share = min(1 - (reached[i] - weight) / bins["weight"][i], 1)
        least, most, whole = (float(bins[field][i]) for field in ("least", "most", "weight"))
        return Crossing(least, most, float(share), whole)

    def beyond(self, time: float) -> TailIntervals:
        """The intervals, if the jobs were counted from this given time."""
        return self._intervals(self.interval(time, 0.0), self.chance(), self._per_slow_job)

    def at_quantile(self, chance: float, wider: "Counted", tolerance: float) -> TailIntervals:
        """The intervals, if the jobs were the slowest share ``chance`` of those in ``wider``."""
        tied, reach = wider.crossing(chance), self.chance().half_width
        # Woodruff (1952): the interval holds the times whose chance could be the one asked for.
        lowest, highest = wider.crossing(chance + reach), wider.crossing(chance - reach)
        time, low, high = tied.most, lowest.least, highest.most
        half_width = max(time - low, high - time) * (high - low > tolerance)
        timed = self.interval(time, half_width / self.interval(0.0, 1.0).half_width)
        # At an atom, fewer jobs than asked for are strictly slower.
        above = self.chance(ABOVE)
        near_atom = above.high < chance or any(one.is_atom(tolerance) for one in (tied, lowest))
        exceeded = above if near_atom else self.interval(chance, 0.0, Share)
        # Noise moves the quantile, and so swaps jobs for others that are only just slow.
        between = wider.counts.sums - self.counts.sums
        just_slow = between / between[SLOW] if between[SLOW] > 0 else self._per_slow_job
        just_slow[EXCESS] = 0.0
        intervals = self._intervals(timed, exceeded, just_slow)
        # Such jobs, and those that share the quantile's bin, count as taking the time itself. They
        # may take as little as its lower end, which matters where two atoms lie there.
        in_its_bin = max(chance - above.mean, 0) * (tied.most - tied.least > tolerance)
        between_share = min((reach + in_its_bin) / chance, 1)
        second_order = between_share * (time - low) * (time - low > tolerance) / 2
        mean = intervals.mean_beyond.wider_by(second_order)
        return intervals._replace(mean_beyond=mean, rank_error=reach)

    def interval(
        self, mean: Floats | float, error: Floats | float, kind: type = Interval
    ) -> Interval:
        if not np.ndim(mean):
            mean, error = float(mean), float(error)
        return kind(mean, error, max(self.counts.n, 2), self.level)

    @property
    def _per_slow_job(self) -> Floats:
        return self.counts.sums / (self.counts.sums[SLOW] or np.nan)

    def _intervals(self, time: Interval, chance: Interval, slopes: Floats) -> TailIntervals:
        """The ratios sum(Y) / sum(w) of each output Y to the slow jobs' weights w.

        By the delta method, a ratio's error is that of sum(Y - b w), over sum(w). The ``slopes`` b
        are what one more slow job adds to each output.
        """
        slow = self.counts.sums[SLOW] or np.nan
        job, station = by_kind(self._per_slow_job)
        job_error, station_error = by_kind(self.skew * self.counts.noise(slopes) / slow)
        work, work_error = station[BUSY_WORK], station_error[BUSY_WORK]
        return TailIntervals(
            time,
            chance,
            mean_beyond=self.interval(time.mean + job[EXCESS], job_error[EXCESS]),
            gradient=self.interval(0 - work / self.rates, work_error / self.rates),
            last=self.interval(station[LAST], station_error[LAST], Share),
            events=self.events,
            n=self.counts.n,
            share=self.chance().mean,
            share_error=self.counts.noise()[SLOW] / slow,
            run=self.run,
        )

"""The simulation behind one tail: pilots that find the slow jobs, and the main run."""

import math
import sys
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from fjlib.chunks import child_seeds
from fjlib.limits import refuse_if_endless
from fjlib.network import Network
from fjlib.results import is_seldom

from .._cautions import Part, refusal
from .._running import Runner
from .._sampler import sizing
from .._sampler.compiled.slow_jobs import BINS, EXCESS, LAST, SLOW, Question
from .._sampler.counts import Counts, by_kind
from .._sampler.plan import Plan, plan_runs
from .._sampler.rare_events import UNSEEN, Allowance, RareEvents, Run, Slow
from .._sampler.sizing import ENOUGH_EVENTS, Pilot, RunSize, Unit
from .._sampler.tilts import analyse
from . import _rare
from ._head_start import HeadStart
from ._intervals import Counted, TailIntervals

_PILOT_SHARE = 16  # the draws of a quantile, over those of the pilot that finds its floor
_CLUSTER_KURTOSIS = 7  # of the slow jobs that come together, as measured
_LIGHTEST_EVENT = 0.5  # of the most that a head start can count for
_SKEW_ALLOWANCE = 0.15  # widens the slow jobs' mean and gradient, which in the least run hold 92%
_FLOOR_BELOW = 2.5  # half-widths of a pilot, by which the next floor lies below its quantile
_RUN_LENGTH = 2.5  # over that of `estimate`, whose jobs cost more, since it sums its controls
_ALL_JOBS = -1e-300  # a floor that even a wait of 0 is above
_GRAIN = 1e-6  # of the longest mean task
_FINEST_RANK = 0.2  # times rtol; a quantile that such a rank leaves open lies in a gap or at 0
# A tail is out of reach if merely to observe enough events takes both more random numbers than
# this, which is some minutes' work, and more blocks.
_REACH_IN_VARIATES, _REACH_IN_BLOCKS = 5e10, 1e5


class TailSimulation:
    """The pilots and the main run of a tail, each with its own draws. ``of`` is as in `tail`.

    ``remedy`` is what the caller's user can do about slow jobs that are out of reach.
    """

    def __init__(
        self,
        network: Network,
        seed: np.random.SeedSequence,
        runner: Runner,
        of: str = "sojourn",
        level: float = 0.95,
        remedy: Sequence[str | Part] = ("ask for a lower q",),
    ) -> None:
        self._remedy = remedy
        self.own_task = of == "sojourn"
        if not (self.own_task or network.waits_for_all):  # the longest wait ignores the join
            network = Network(
                network.arrivals, network.tasks, network.rates, None, network.names, network.servers
            )
        self.runs, self.walk = plan_runs(network, _RUN_LENGTH), HeadStart(network, self.own_task)
        self.network, self.rates, self.runner, self.level = network, network.rates, runner, level
        self.seeds, self.draws = child_seeds(seed), 0
        constants = self.runs.model.stations
        self.tolerance = float(constants["tolerance"].max())
        self.grain = _GRAIN * float(constants["mean_task"].max() or 1.0)
        # Where the next run starts to count, and whether by head starts; see `_start_from`.
        self.floor, self.head_start = _ALL_JOBS, False
        self._located = False

    def beyond(self, time: float, work: RunSize) -> TailIntervals:
        """The jobs that take longer than ``time``."""
        self.floor = time + self.tolerance
        self.head_start = self.walk.pays(self.floor)
        if self.never_exceeds(time):
            return TailIntervals.of_no_job(time, len(self.rates), self.level)
        return self._count(self._question(), work, next(self.seeds)).beyond(time)

    def never_exceeds(self, time: float) -> bool:
        """Whether no job can take longer, or only with a chance that rounds to 0."""
        floor = time + self.tolerance
        return floor >= self.walk.longest_time or self.walk.log_bound(floor) < math.log(1e-308)

    def slowest(self, chance: float, work: RunSize) -> TailIntervals:
        """The slowest share ``chance`` of the jobs, after a pilot if none came yet.

        The draws are made twice, since to keep them would take memory: once to find the quantile
        in a histogram, and again to sum the jobs beyond it.
        """
        if not self._located:
            self._located = True
            self._start_from(math.log(2 * chance))
            if work.amount > sizing.FIRST_PILOT:
                pilot = max(work.amount // _PILOT_SHARE, sizing.FIRST_PILOT)
                self.slowest(chance, RunSize(pilot, Unit.FORWARD_BLOCKS))
        seed = next(self.seeds)
        wider = self._histogram(chance, work, seed)
        tied = wider.crossing(chance)
        question = self._question()._replace(
            time=tied.most, tied_from=tied.least, tied_share=tied.share
        )
        self.draws -= wider.counts.n
        intervals = self._count(question, work, seed).at_quantile(chance, wider, self.tolerance)
        below = wider.crossing(chance + _FLOOR_BELOW * intervals.rank_error).least
        self.floor = max(self.floor, below - 2 * self.tolerance)
        return intervals

    def beyond_to(self, rtol: float, time: float) -> TailIntervals:
        """`beyond`, with the chance to within ``rtol``."""

        def too_wide_by(pilot: TailIntervals) -> float:
            return pilot.chance.half_width / (rtol * pilot.chance.mean)

        if self.never_exceeds(time):
            return TailIntervals.of_no_job(time, len(self.rates), self.level)
        self.refuse_if_out_of_reach(math.exp(min(self.walk.log_bound(time), 0)))
        return self._sized(partial(self.beyond, time), too_wide_by, rtol)

    def slowest_to(self, rtol: float, chance: float) -> TailIntervals:
        """`slowest`, with the time to within ``rtol``."""

        def too_wide_by(pilot: TailIntervals) -> float:
            by_rank = pilot.rank_error / (_FINEST_RANK * rtol * min(chance, 1 - chance))
            time = max(pilot.time.low, pilot.time.mean / 2)  # on the safe side
            return min(pilot.time.half_width / (rtol * time or 1e-300), by_rank)

        self.refuse_if_out_of_reach(chance)
        return self._sized(partial(self.slowest, chance), too_wide_by, rtol)

    def mean_of_slowest_to(self, rtol: float, chance: float) -> TailIntervals:
        """`slowest`, with their mean to within ``rtol``, or as near as some minutes' work comes."""

        def too_wide_by(pilot: TailIntervals) -> float:
            wanted = pilot.mean_beyond.half_width / (rtol * pilot.mean_beyond.mean)
            return min(wanted, math.sqrt(_most_blocks(self.plan) / pilot.n))

        self.refuse_if_out_of_reach(chance)
        return self._sized(lambda work: self.widened(self.slowest(chance, work)), too_wide_by, rtol)

    def widened(self, intervals: TailIntervals) -> TailIntervals:
        """The latest run's intervals, with an allowance for rare events in the slow jobs' means.

        This takes a millisecond, so it is left to those who want more than the time or the chance.
        """
        return _rare.widened(self.network, intervals, self.own_task)

    def blocks_to_observe(self, chance: float) -> float:
        """Roughly the blocks that hold enough events of this chance p, or a `Refusal`.

        One event takes 1 + c / (b p) blocks of b jobs, if slow jobs come in clusters of c.
        """
        if chance < self._least_in_runs:
            raise self._out_of_reach(f"a chance of {chance:.2g} or less is out of reach")
        return ENOUGH_EVENTS * (1 + self._cluster / self.runs.block / chance)

    def refuse_if_out_of_reach(self, chance: float) -> None:
        """Refuse before any draw, if only runs can be used and the chance is too small for them."""
        if self.walk.time_at(math.log(2 * chance)) is None:
            self.blocks_to_observe(chance)

    @property
    def plan(self) -> Plan:
        if not self.head_start:
            return self.runs
        variates = self.walk.steps(self.floor) * (self.runs.stations + 1)
        return replace(self.runs, variates_per_draw=variates, batch=1, block=0)

    def _sized(
        self,
        run: Callable[[RunSize], TailIntervals],
        too_wide_by: Callable[[TailIntervals], float],
        rtol: float,
    ) -> TailIntervals:
        def run_pilot(work: RunSize) -> Pilot:
            found = run(work)
            if found.events >= sizing.PILOT_EVENTS:
                relative_variance = _CLUSTER_KURTOSIS * found.share_error**2
                return Pilot(self.plan, too_wide_by(found) ** 2, found.events, relative_variance)
            if found.n * ENOUGH_EVENTS / max(found.events, 1) > _most_blocks(self.plan):
                raise self._out_of_reach(
                    f"{found.n:,} draws held hardly any job that slow, so it is out of reach"
                )
            return Pilot(self.plan, math.inf, found.events, math.inf)

        return run(sizing.for_precision(run_pilot, rtol))

    def _histogram(self, chance: float, work: RunSize, seed: np.random.SeedSequence) -> Counted:
        """Count the jobs above a floor, which is lowered until it is well below the quantile."""
        while True:
            counted = self._count(self._question(), work, seed, BINS)
            reached = counted.chance()
            if self.floor < 0 or reached.low > chance:
                return counted
            short_by = max(2 * chance / (reached.mean + reached.standard_error), 2)
            log_bound = self.walk.log_bound(self.floor) if self.head_start else np.inf
            self._start_from(log_bound + math.log(short_by))

    def _start_from(self, log_bound: float) -> None:
        """Use head starts from the time that has this bound if they pay, and otherwise runs."""
        floor = self.walk.time_at(log_bound)
        self.floor, self.head_start = (_ALL_JOBS, False) if floor is None else (floor, True)

    def _question(self) -> Question:
        return Question(float(self.own_task), self.floor, self.grain, self.floor, self.floor, 0.0)

    def _count(
        self, question: Question, work: RunSize, seed: np.random.SeedSequence, bins: int = 0
    ) -> Counted:
        plan, n = work.cut(self.plan)
        shares = self.walk.shares(self.floor) if self.head_start else None
        refuse_if_endless(n, plan.variates_per_draw, "lower n")
        self.draws += n
        count = partial(plan.slow_jobs, question, shares, bins)
        with closing(self.runner.run(count, n, plan.chunk_size, seed)) as chunks:
            counts = reduce(Counts.merged, chunks)
        slow, counted = counts.sums[SLOW], partial(Counted, counts, self.rates, self.level)
        by_row = sizing.count_events(counts.sums, counts.squares, plan, n)
        of_job, of_station = by_kind(is_seldom(by_row))
        events, run = float(by_row[SLOW]), Run(n, 1, of_job[EXCESS], of_station[LAST])
        if self.head_start:  # no draw counts for more than the unit, which protects the chance
            unit = math.exp(self.walk.log_bound(self.floor))
            run = run._replace(draws=min(n / unit, sys.float_info.max), tilted=True)
            # Light draws show nothing of the heavy ones that may not have been observed.
            return counted(unit, min(events, slow / _LIGHTEST_EVENT), run, UNSEEN * unit / n)
        run = run._replace(length=plan.model.run_length)
        found = Slow(max(question.time, 0), slow / run.jobs, self.own_task)
        unseen = Allowance(RareEvents(self.network, found), run).unseen
        return counted(
            1 / run.length, events, run, unseen, sizing.for_skew(_SKEW_ALLOWANCE, events)
        )

    @property
    def _cluster(self) -> float:
        """Roughly, the slow jobs that come together."""
        return 1 + 3 * max(station.queue_memory for station in analyse(self.network))

    @property
    def _least_in_runs(self) -> float:
        """The least chance that runs can reach."""
        jobs = _most_blocks(self.runs) * self.runs.block
        return ENOUGH_EVENTS * self._cluster / jobs

    def _out_of_reach(self, finding: str) -> ValueError:
        feasible = 1.2 * self._least_in_runs  # so that it still is when rounded to two digits
        return refusal(
            "out_of_reach",
            f"{finding}. Slow jobs cannot be drawn on their own at pools, with a join that leaves "
            "many tasks behind, or where single long tasks make the tail, so they must be waited "
            f"for. That is feasible here down to a chance of about {feasible:.2g}: ",
            *self._remedy,
        )


def _most_blocks(plan: Plan) -> float:
    return max(_REACH_IN_VARIATES / plan.forward().variates_per_draw, _REACH_IN_BLOCKS)

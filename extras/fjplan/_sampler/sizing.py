"""How much to simulate for a precision, and among how many exact starts to share it.

One exact start makes a run of any length stationary. So the precision sets the total of jobs, and
few starts share them. That total is counted in *blocks*, stretches of jobs so long that their
averages are nearly independent. Pilots find it. They are set aside, so they need no exact start.
"""

import math
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from fjlib.checks import Floats
from fjlib.limits import refuse_if_endless

from .compiled.stream import LANES
from .plan import Plan

# Long waits come in clusters of very unequal size, so the mean of too few is skewed and its
# interval too short. A block counts as one event at most. The coverage notebooks test this number.
ENOUGH_EVENTS = 400
PILOT_EVENTS = 50  # with fewer, a pilot's variance is no guide
FIRST_PILOT = 256  # blocks
_MOST_GROWTH = 16  # from one pilot to the next, since a small one may be far off
_SURE = 2.4  # standard deviations; up to three runs in a hundred end wider than was asked


class Unit(Enum):
    DRAWS = auto()  # exact starts, each with a run of the usual length; this is what n= counts
    EXACT_BLOCKS = auto()  # in long runs from few exact starts
    FORWARD_BLOCKS = auto()  # one after another from empty queues, for whatever is set aside


class RunSize(NamedTuple):
    """The size of a pilot or of a main run."""

    amount: int
    unit: Unit

    def cut(self, plan: Plan) -> tuple[Plan, int]:
        """The plan for its runs, and their number. A plan with no blocks can only count draws."""
        if self.unit is Unit.DRAWS or not plan.block:
            return plan, self.amount
        if self.unit is Unit.FORWARD_BLOCKS:
            return plan.forward(), self.amount
        # The starts' cost grows as their number, and the margin for the noise in Student's interval
        # falls as its root. This power balances the two.
        jobs = self.amount * plan.block
        runs = LANES * max(round((jobs / plan.start_jobs) ** (2 / 3) / LANES), 1)
        return plan.with_runs_of(math.ceil(jobs / runs)), runs


class Pilot(NamedTuple):
    """What a pilot found."""

    plan: Plan
    growth: float  # by which its size would just reach the precision, were its variance right
    events: float
    relative_variance: float  # of that variance, beyond that of normal values


def for_precision(run_pilot: Callable[[RunSize], Pilot], rtol: float) -> RunSize:
    """Run ever larger pilots, for as long as the next could save more than it costs."""
    size = FIRST_PILOT
    while True:
        pilot = run_pilot(RunSize(size, Unit.FORWARD_BLOCKS))
        if pilot.events < PILOT_EVENTS:
            size = math.ceil(size * min(1.5 * PILOT_EVENTS / max(pilot.events, 1), _MOST_GROWTH))
            continue
        needed, relative_variance = size * pilot.growth, pilot.relative_variance + 2 / size
        variates = pilot.plan.forward().variates_per_draw
        refuse_if_endless(needed, variates, f"raise rtol from {rtol:g}")
        # This size balances the next pilot's cost against the margin that it saves.
        balanced = (needed**2 * relative_variance * size / 4) ** (1 / 3)
        if balanced < 2 * size:
            sound = size * ENOUGH_EVENTS / pilot.events
            blocks = max(needed * _margin(pilot, max(needed, sound), size), sound)
            return RunSize(math.ceil(blocks), Unit.EXACT_BLOCKS)
        size = math.ceil(min(balanced, _MOST_GROWTH * size))


def _margin(pilot: Pilot, blocks: float, pilot_size: int) -> float:
    """The pilot's variance may be too low by chance, and that of the run too high."""
    _, runs = RunSize(math.ceil(blocks), Unit.EXACT_BLOCKS).cut(pilot.plan)
    relative_variance = (
        pilot.relative_variance * (1 + pilot_size / blocks) + 2 / pilot_size + 2 / runs
    )
    return math.exp(_SURE * math.sqrt(relative_variance))


def for_skew(allowance: float, events: float) -> float:
    """The factor that widens a skewed mean's interval: by all the allowance in the least run."""
    return 1 + allowance * ENOUGH_EVENTS / max(events, ENOUGH_EVENTS)


def count_events(total: Floats, squares: Floats, plan: Plan, runs: int) -> Floats:
    """The blocks that a positive quantity rests on, from its sum over the runs and its squares'.

    That is n if it is alike in n blocks and far smaller in the rest. For runs of one block it is
    total^2 / squares, and longer runs show the same by how little they vary.
    """
    blocks = max(plan.model.run_length / plan.block, 1) if plan.block and runs >= LANES else 1
    by_block = squares - total**2 / runs * (1 - 1 / blocks)
    return np.divide(total**2, by_block, out=np.zeros_like(total), where=by_block > 0)

"""How many draws observe enough of the rare events: for a precision, or to need no caution."""

import math
from collections.abc import Callable

import numpy as np

from ..._cautions import Caution, advice, as_time
from .curves import Curve
from .times import Cause, RareEvents, Run

_NEGLIGIBLE = 0.4  # standard errors; a bias of this size costs a 95% interval two points
_SURELY_OBSERVED = 5  # a pilot can be relied on for events that it holds this often on average
_STEP = 1.05  # from one size that is tried to the next
_SLIGHT = 0.02  # of a variance; the run's margin covers that, so it should not cost a step
_FEWEST_PILOTS = 0.1  # the search starts here, below any run that is sound
_SPARE = 1.2  # of the draws that are advised, so that rounding to two digits leaves enough


def least_sojourn(rare: RareEvents) -> float:
    """A low guess at the mean sojourn time: half of what the tasks alone give it."""
    return (rare.base + rare.tasks(Run(draws=1)).job.mean) / 2


def runs_for(rare: RareEvents, pilot: Run, variance: float, error: float) -> float:
    """(14) The runs like this pilot that bring the mean sojourn time's standard error to ``error``.

    That error includes the allowance. ``variance`` is that of the pilot's mean, as it found it.
    """
    causes = rare.tasks(pilot), *rare.backlogs(pilot), *rare.ordinary_waits(pilot, pilot.seldom)
    curves = [cause.job for cause in causes]
    in_the_pilot = sum(curve.variance(pilot.jobs / _SURELY_OBSERVED) for curve in curves)
    allowed = (1 + _SLIGHT) * error**2

    def enough(runs: float) -> bool:
        jobs = runs * pilot.jobs
        further = max(sum(curve.variance(jobs) for curve in curves) - in_the_pilot, 0)
        allowance = sum(curve.allowance(jobs) for curve in curves)
        return variance / runs + further / jobs + allowance**2 <= allowed

    with np.errstate(over="ignore"):
        ordinary = (math.sqrt(variance) / error) ** 2 if variance else 0.0
    return _first(enough, max(ordinary, _FEWEST_PILOTS))


def cautions(rare: RareEvents, run: Run) -> tuple[Caution, ...]:
    """A caution if the run holds too few outsized events, at a station or in the job's time."""
    outsized = rare.outsized(run)
    if not any(curve.chance.any() for cause in outsized for curve in cause):
        return ()
    causes = [rare.tasks(run), *rare.backlogs(run), *rare.ordinary_waits(run)]
    for_the_job = _enough([one.job for one in outsized], [one.job for one in causes], run)
    for_stations = _enough(_at_any_station(outsized), _at_any_station(causes), run)
    if for_stations > run.draws:
        by_station = np.sum([cause.stations.allowance(run.jobs) for cause in outsized], axis=0)
        name = rare.network.names[np.argmax(by_station)]
        events = f"very long tasks at station {name!r}, so its mean times"
        return (_too_few(run, events, by_station.max(), max(for_stations, for_the_job)),)
    if for_the_job > run.draws:
        missed = sum(cause.job.allowance(run.jobs) for cause in outsized)
        return (_too_few(run, "very slow jobs, so the mean sojourn time", missed, for_the_job),)
    return ()


def _at_any_station(causes: list[Cause]) -> list[Curve]:
    return [cause.stations.of_any_station() for cause in causes]


def _enough(outsized: list[Curve], whole: list[Curve], run: Run) -> float:
    """(15) The least draws, from the run's on, at which a(outsized) <= 0.4 sigma(N) / sqrt(N).

    That standard error comes from the laws. A run with more events than usual is wide but too
    high, so its own width is no excuse.
    """

    def suffice(draws: float) -> bool:
        jobs = draws * run.length
        error = math.sqrt(sum(curve.variance(jobs) for curve in whole) / jobs)
        return not sum(curve.allowance(jobs) for curve in outsized) > _NEGLIGIBLE * error

    return _first(suffice, run.draws)


def _too_few(run: Run, events: str, missed: float, enough: float) -> Caution:
    needed = float(f"{_SPARE * enough:.2g}")
    return Caution(
        "rare_tasks",
        f"{run.draws:,} draws hold too few of the rare, {events} may be off by about ",
        as_time(float(f"{missed:.2g}")),
        f" more than the draws show. About {needed:,.0f} draws are needed",
        advice("rtol", "; estimate(rtol=...) finds such a size itself"),
        ".",
    )


def _first(enough: Callable[[float], bool], size: float) -> float:
    """The least size from this one on that is enough, or one that every limit refuses."""
    while size < 1e30 and not enough(size):
        size *= _STEP
    return size

"""How many draws meet enough of the rare events: for a precision, or to need no caution."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._cautions import Caution, advice, as_time
from ...network import Network
from ..tilts import Station, analyse
from .curves import Curve
from .outputs import NEGLIGIBLE, RareEvents
from .times import Run

_SURELY_MET = 5  # a pilot can be relied on for events that it meets this often on average
_STEP = 1.05  # from one size that is tried to the next
_SLIGHT = 0.02  # of a variance; the run's margin covers that, so it should not cost a step
_FEWEST_PILOTS = 0.1  # the search starts here, below any run that is sound
_SPARE = 1.2  # of the draws that are advised, so that rounding to two digits leaves enough
_LOW_BY_CHANCE = 0.75  # of its usual standard error, the least that a sound run is credited with


def least_sojourn(rare: RareEvents) -> float:
    """A low guess at the mean sojourn time: half of what tasks or backlogs alone give it."""
    times = rare.times
    of_tasks = times.base + times.own_tasks(Run(1)).job.mean
    of_worst_station = (times.backlogs.stations.mean * rare.network.visits).max()
    return max(of_tasks, min(times.backlogs.job.mean, of_worst_station)) / 2


def runs_for(rare: RareEvents, pilot: Run, variance: float, error: float) -> float:
    """The runs like this pilot that bring the mean sojourn time's standard error to ``error``.

    That error includes the room. ``variance`` is that of the pilot's mean, as the pilot found it.
    """
    job = rare.of_the_job(pilot)
    in_the_pilot = job.variance(pilot.jobs / _SURELY_MET)
    allowed = (1 + _SLIGHT) * error**2

    def enough(runs: float) -> bool:
        jobs = runs * pilot.jobs
        noise = variance / runs + max(job.variance(jobs) - in_the_pilot, 0) / jobs
        return noise + (job.largest(jobs) / jobs) ** 2 + job.missed_time(jobs) ** 2 <= allowed

    with np.errstate(over="ignore"):
        ordinary = (math.sqrt(variance) / error) ** 2 if variance else 0.0
    return _first(enough, max(ordinary, _FEWEST_PILOTS))


def cautions(rare: RareEvents, run: Run, standard_error: float) -> tuple[Caution, ...]:
    """A caution if the run meets too few rare events, given its mean sojourn time's error."""
    network = rare.network
    stations, job = rare.times.outsized
    if not (stations.chance.any() or job.chance.any()):
        return ()
    missed = _as_large_as_usual(stations, run).missed_time(run.jobs)
    worst = int(np.argmax(missed))
    noise = {one: _ordinary_variance(one, network, run.length) for one in set(analyse(network))}
    # Controls that cut a station's ordinary noise cut its events alike, so those are weighed
    # against no less than that noise. A job that leaves stations behind can be far less noisy.
    least = noise[analyse(network)[worst]] * network._waits_for_all
    most = max(noise.values())
    seen = standard_error**2 * run.draws
    for_the_job = _enough(job, run, float(np.clip(seen, least, most)), standard_error)
    # The stations that a job leaves behind are judged by their own noise, not by the job's.
    for_stations = _enough(stations.of_any_station(), run, most, np.inf)
    if for_stations > run.draws:
        name = network.names[worst]
        events = f"very long tasks at station {name!r}, so its mean times"
        return (_too_few(run, events, missed[worst], max(for_stations, for_the_job)),)
    if for_the_job > run.draws:
        events = "very slow jobs, so the mean sojourn time"
        return (
            _too_few(run, events, _as_large_as_usual(job, run).missed_time(run.jobs), for_the_job),
        )
    return ()


def _too_few(run: Run, events: str, missed: float, enough: float) -> Caution:
    needed = float(f"{_SPARE * enough:.2g}")
    return Caution(
        "rare_tasks",
        f"{run.draws:,} draws meet too few of the rare, {events} may be off by about ",
        as_time(float(f"{missed:.2g}")),
        f" more than the draws show. About {needed:,.0f} draws are needed",
        advice("rtol", "; estimate(rtol=...) finds such a size itself"),
        ".",
    )


def _enough(curve: Curve, run: Run, ordinary_variance: float, standard_error: float) -> float:
    """The run's draws if they meet enough events, given its standard error; else what would."""
    in_draws, events = curve.in_draws_of(run.length), _as_large_as_usual(curve, run)

    def suffice(draws: float, error: float) -> bool:
        jobs = draws * run.length
        usual = math.sqrt(ordinary_variance / draws + in_draws.variance(jobs) / jobs)
        # A run that met more events than usual is wide but too high, so its width is no excuse.
        credited = np.clip(error, _LOW_BY_CHANCE * usual, usual)
        return not events.missed_time(jobs) > NEGLIGIBLE * credited

    if suffice(run.draws, standard_error):
        return run.draws
    return _first(lambda draws: suffice(draws, 0.0), run.draws)


def _as_large_as_usual(curve: Curve, run: Run) -> Curve:
    """The events at their own size, since a caution that erred on the safe side would cry wolf.

    The room takes all jobs of a backlog to wait its full height, and on average they wait half.
    """
    return replace(curve, cluster=np.maximum(curve.cluster / 2, 1)).in_draws_of(run.length)


def _ordinary_variance(station: Station, network: Network, jobs: int) -> float:
    """Roughly the variance of a draw's mean time at a station, with no outsized task or control."""
    (excess, probability), gap = station.outsized, network.arrivals
    mean = max(station.moments.mean - (probability * excess).sum(), 0)
    variance = max(station.moments.variance - (probability * excess**2).sum(), 0)
    servers = station.servers
    slack = gap.mean - mean / servers
    # The wait is exact for Poisson arrivals, and the variance for exponential tasks as well.
    wait = (variance + (mean / gap.mean) ** 2 * gap.variance) / (2 * slack * servers**2)
    correlated_jobs = 1 + 2 * (mean / servers + wait) / slack
    queueing = variance / servers**2 + wait * (wait + 2 * mean / servers)
    return queueing * min(correlated_jobs / jobs, 1) + variance * (1 - servers**-2) / jobs


def _first(enough: Callable[[float], bool], size: float) -> float:
    """The least size from this one on that is enough, or one that every limit refuses."""
    while size < 1e30 and not enough(size):
        size *= _STEP
    return size

"""How large a pilot must be before a control can be trusted.

A smaller one has not seen the control's tail. Its mean in a typical run is then far from 0, or its
coefficient rests on a stray event.
"""

import math

import numpy as np

from .._checks import Floats
from .._pieces import Pieces
from .._sampler.tilts import Station
from ._controls import CONTROLS, Control, Means


def pilots_needed(stations: list[Station], gap: Pieces, means: Means) -> Floats:
    """Roughly, for each station and control; infinite where the control's mean is unknown."""
    gap_skewness = {0: 0.0} | {p: (gap.norm(3 * p) / gap.norm(2 * p)) ** (3 * p) for p in (1, 2)}

    def for_station(station: Station) -> list[float]:
        time_skewness = _time_skewness(station, gap.moments.mean)
        return [
            max(
                4 * (time_skewness[control.time_power] + gap_skewness[control.gap_power]) ** 2,
                _draws_to_see_waits(control, station),
            )
            for control in CONTROLS
        ]

    solved = {station: for_station(station) for station in set(stations)}
    needed = np.array([solved[station] for station in stations])
    for column, control in zip(needed.T, CONTROLS, strict=True):
        if control.needs:
            column[np.isnan(getattr(means, control.needs)).ravel()] = np.inf
    return needed


def _draws_to_see_waits(control: Control, station: Station) -> float:
    """The draws in which the control meets fifty tasks that wait."""
    # About the chance that a task waits; for an exponential one in light traffic, closely.
    waits = max(math.exp(-0.5 / station.memory) / 4 if station.memory else 0.0, 1e-100)
    return 50 / waits / control.waits_seen if control.waits_seen else 0.0


def _time_skewness(station: Station, mean_gap: float) -> dict[int, float]:
    """Of each power of S, roughly: for Poisson arrivals, and S exponential or one long task."""
    mean, variance, _ = station.moments
    if mean == 0:
        return {0: 0.0, 1: 0.0, 2: 0.0}
    slack = mean_gap - mean
    unit = mean + (variance + mean**2) / (2 * slack)
    # The moments of T and of S, by their order, in units of E[S].
    task = {p: (sum(part.norm(p) for part in station.parts) / unit) ** p for p in range(2, 8)}
    time = {
        p: math.factorial(p) + task[p] + task[p + 1] * unit / slack / (p + 1) for p in range(2, 7)
    }
    return {0: 0.0} | {p: time[3 * p] / time[2 * p] ** 1.5 for p in (1, 2)}

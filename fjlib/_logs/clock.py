"""Instants far from 0, whose differences a float would blur."""

import numpy as np

from .._checks import Floats

_TICKS = (60, 1, 0.1, 0.01, 1e-3, 1e-6)  # to which logs commonly round their times


def since_first(instants: Floats) -> Floats:
    """The time from the earliest instant to each. NaN stays NaN.

    A float holds 1927872000.01 only to 2e-7, which is enough to make a task wait. So where all
    instants are decimals of no more places than a float can tell apart, their differences are too.
    """
    elapsed = instants - np.nanmin(instants)
    error = np.spacing(max(np.nanmax(np.abs(instants)), 1.0))
    places = int(np.floor(-np.log10(4 * error)))
    are_decimals = not (np.abs(instants.round(places) - instants) > np.spacing(abs(instants))).any()
    return elapsed.round(places) if are_decimals else elapsed


def blur(times: Floats) -> float:
    """How far sums of these times can be off through the rounding of floats."""
    return 8 * float(np.spacing(np.nanmax(np.abs(times))))


def tick(times: Floats) -> float:
    """The step to which the times seem to have been rounded; 0 if none."""
    elapsed, noise = times - np.nanmin(times), blur(times)
    fits = (
        one for one in _TICKS if not (abs(elapsed - one * np.rint(elapsed / one)) > noise).any()
    )
    return next(fits, 0.0)

"""Instants far from 0, whose differences a float would blur."""

import numpy as np

from fjlib.checks import Floats

_TICKS = (60, 1, 0.1, 0.01, 1e-3, 1e-6)  # to which logs commonly round their times


def sharpened(instants: Floats) -> Floats:
    """Instants with the same differences, but free of the rounding of floats where that is known.

    A float holds 1927872000.01 only to 2e-7, which is enough to make a task wait. So if all are
    decimals of no more places than a float can tell apart, they count from the first, as decimals.
    """
    error = np.spacing(np.nanmax(np.abs(instants), initial=1.0))
    places = int(np.floor(-np.log10(4 * error)))
    if (np.abs(instants.round(places) - instants) > np.spacing(np.abs(instants))).any():
        return instants
    return (instants - np.nanmin(instants, initial=np.inf)).round(places)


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

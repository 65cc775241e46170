"""What both searches refuse, and what they cannot promise."""

import itertools
from collections.abc import Sequence

import numpy as np

from .._checks import Floats, Ints


def refuse_idle_stations(names: Sequence[str], work: Floats) -> None:
    if not work.all():
        raise ValueError(
            f"station {names[int(np.argmin(work))]!r} never gets any work, "
            "so it has no best rate; leave it out"
        )


def not_convex(names: Sequence[str], servers: Ints, join: int, waits_for_all: bool) -> list[str]:
    """Why a local search may miss the best rates; empty if it cannot."""
    found = []
    if not waits_for_all:
        found.append(
            f"With join={join} of {len(names)} the problem is not convex: these "
            "rates are the best of several local searches, and others may be better."
        )
    if (servers > 1).any():
        found.append(
            f"With several servers at {listed(names, servers > 1)} the problem need not be "
            "convex: no small change improves on these rates, but others may be better."
        )
    return found


def listed(names: Sequence[str], chosen: np.ndarray) -> str:
    quoted = [repr(name) for name in itertools.compress(names, chosen)]
    return ", ".join(quoted[:5]) + (f" and {len(quoted) - 5} more" if len(quoted) > 5 else "")

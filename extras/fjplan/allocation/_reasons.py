"""What both searches refuse, and the cautions that both give."""

import itertools
from collections.abc import Sequence

import numpy as np

from fjlib.checks import Floats
from fjlib.errors import InputValueError

from .._capacity import Capacity
from .._cautions import Caution, of_kind


def refuse_idle_stations(names: Sequence[str], work: Floats) -> None:
    if not work.all():
        raise InputValueError(
            f"station {names[int(np.argmin(work))]!r} never gets any work, "
            "so it has no best rate; leave it out"
        )


def not_convex(names: Sequence[str], capacity: Capacity, most_tasks: int) -> tuple[Caution, ...]:
    """Why a local search may miss the best rates; empty if it cannot."""
    found, pools = [], capacity.servers > 1
    if capacity.join < most_tasks:
        found.append(
            f"With join={capacity.join} of {max(len(names), most_tasks)} the search may miss the "
            "best rates (the problem is not convex). These are the best of several local searches, "
            "and others may be better."
        )
    if pools.any():
        found.append(
            f"With several servers at {quoted(names, pools)} the search may miss the best rates "
            "(the problem need not be convex). No small change improves on these rates, but others "
            "may be better."
        )
    return of_kind("not_convex", found)


def quoted(names: Sequence[str], chosen: np.ndarray) -> str:
    texts = [repr(name) for name in itertools.compress(names, chosen)]
    return ", ".join(texts[:5]) + (f" and {len(texts) - 5} more" if len(texts) > 5 else "")

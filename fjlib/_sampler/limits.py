"""Judge what a run will cost, and refuse one that could not finish."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..network import Network
from .machine import available_memory
from .tilts import Station

# The limits count random variates, not seconds, so that every machine refuses the same runs.
_SECONDS_PER_VARIATE = 5e-9
_MOST_PER_DRAW = 3600 / _SECONDS_PER_VARIATE
_MOST_PER_RUN = 365 * 86400 / _SECONDS_PER_VARIATE


def variates_per_draw(network: Network, stations: list[Station], jobs_served: int) -> float:
    """About how many random numbers one draw takes; refused if that means over an hour."""
    memories = np.array([station.memory for station in stations])
    slowest = int(np.argmax(memories))
    rivals = memories.sum() / memories[slowest] if memories[slowest] else 1.0
    steps = 4 + memories[slowest] * (2 + math.log(rivals)) + jobs_served
    variates = float(steps * (network.stations + 1))
    if variates > _MOST_PER_DRAW:
        raise ValueError(
            f"one draw would take about {variates / _MOST_PER_DRAW:.3g} hours, and the limit is "
            f"one: station {network.names[slowest]!r} has load {network.loads[slowest]:.12g}, and "
            "time grows as its variability over (1 - load)^2; raise its rate or slow the arrivals"
        )
    return variates


def refuse_if_endless(draws: float, variates_per_draw: float, fix: str) -> None:
    years = draws * variates_per_draw / _MOST_PER_RUN
    if years > 1:
        raise ValueError(
            f"{draws:.3g} draws would take about {years:.3g} "
            f"years of processor time, and the limit is one; {fix}"
        )


def refuse_if_too_large(size: float, what: str, fix: str) -> None:
    if size > 1e6 and size > (available := available_memory()):
        raise _too_large(size, what, f"{_bytes(available)} is available", fix)


@contextmanager
def memory_for(size: float, what: str, fix: str) -> Iterator[None]:
    """Refuse at once if the bytes are not free, and alike if the system then denies them."""
    refuse_if_too_large(size, what, fix)
    try:
        yield
    except MemoryError:
        raise _too_large(size, what, "the system would not give that much", fix) from None


def _too_large(size: float, what: str, supply: str, fix: str) -> ValueError:
    return ValueError(f"{what} would need about {_bytes(size)} of memory, and {supply}; {fix}")


def _bytes(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:,.0f} MB"

"""Refuse a run that could not finish, or that would not fit in memory."""

from collections.abc import Iterator
from contextlib import contextmanager

from .errors import Refusal
from .machine import available_memory
from .network import Network

# The limits count random variates, not seconds, so that every machine refuses the same runs.
_SECONDS_PER_VARIATE = 5e-9
_MOST_PER_DRAW = 3600 / _SECONDS_PER_VARIATE
_MOST_PER_RUN = 365 * 86400 / _SECONDS_PER_VARIATE


def refuse_if_too_slow(network: Network, variates_per_draw: float, slowest: int) -> None:
    if variates_per_draw > _MOST_PER_DRAW:
        pool = "" if network.servers[slowest] == 1 else ", and with its servers"
        raise Refusal(
            "too_slow",
            f"one draw would take about {variates_per_draw / _MOST_PER_DRAW:.3g} hours, and the "
            f"limit is one: station {network.names[slowest]!r} has load "
            f"{network.loads[slowest]:.12g}, and time grows as its variability over (1 - load)^2"
            f"{pool}; raise its rate or slow the arrivals",
        )


def refuse_if_endless(draws: float, variates_per_draw: float, fix: str) -> None:
    years = draws * variates_per_draw / _MOST_PER_RUN
    if years > 1:
        raise Refusal(
            "too_slow",
            f"{draws:.3g} draws would take about {years:.3g} "
            f"years of processor time, and the limit is one; {fix}",
        )


def refuse_if_too_large(size: float, what: str, fix: str) -> None:
    if size > 1e6 and size > (available := available_memory()):
        raise _too_large(size, what, f"{_bytes(available)} is available", fix)


@contextmanager
def memory_for(size: float, what: str, fix: str) -> Iterator[None]:
    """Refuse at once if the bytes are not free, and alike if the system then denies them."""
    refuse_if_too_large(size, what, fix)
    with denial_explained(size, what, fix):
        yield


@contextmanager
def denial_explained(size: float, what: str, fix: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise _too_large(size, what, "the system would not give that much", fix) from None


def _too_large(size: float, what: str, supply: str, fix: str) -> ValueError:
    return Refusal(
        "memory", f"{what} would need about {_bytes(size)} of memory, and {supply}; {fix}"
    )


def _bytes(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:,.0f} MB"

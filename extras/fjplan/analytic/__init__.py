"""The known answers of `fjlib.analytic`, and those for pools and for the best rates."""

from fjlib.analytic import (
    GIM1,
    TwoStationChain,
    deterministic_arrivals_cdf,
    dm1,
    gim1,
    mm1,
    nelson_tantawi,
    pollaczek_khinchine,
    two_station_derivative,
    two_station_sojourn,
    two_station_unsynchronized,
)

from ._best_rates import best_two_rates
from ._pools import GIMC, gimc, mmc

__all__ = [
    "GIM1",
    "GIMC",
    "TwoStationChain",
    "best_two_rates",
    "deterministic_arrivals_cdf",
    "dm1",
    "gim1",
    "gimc",
    "mm1",
    "mmc",
    "nelson_tantawi",
    "pollaczek_khinchine",
    "two_station_derivative",
    "two_station_sojourn",
    "two_station_unsynchronized",
]

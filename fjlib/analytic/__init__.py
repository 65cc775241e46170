"""Known answers to check the sampler against: closed forms, and a Markov chain for two stations.

``mu`` is the rate of an exponential server, and ``arrival_rate`` that of Poisson arrivals. This
package imports nothing from the rest of fjlib, so it cannot share a fault with the sampler.
"""

from ._chain import *
from ._formulas import *
from ._pools import *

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

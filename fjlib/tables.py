"""The paper's experiments, with its plain estimator, as one call each.

The notebooks do the same step by step, and a test keeps the two equal.

A table has one row per figure. ``printed`` is the paper's estimate, where it has one for the same
rates; ``ours`` comes with a 95% half-width. ``attrs["seconds"]`` holds the running times.
"""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from . import analytic, paper
from .intervals import Interval
from .laws import Exponential
from .network import Network
from .sampling import Sample, sample


def network(rates: Sequence[float]) -> Network:
    """The paper's network: Poisson arrivals of rate 1 and exponential requirements of mean 1."""
    return Network(Exponential(rate=1.0), [Exponential(rate=1.0)] * len(rates), rates)


def table1(
    mus: Sequence[float] = paper.MUS, draws: int = paper.DRAWS, seed: int = 1
) -> pd.DataFrame:
    """The mean sojourn time and the mean of all unsynchronised tasks, at two equal stations."""
    return _two_station_table(1, ["E[S]", "E[D]"], mus, draws, seed)


def table2(
    mus: Sequence[float] = paper.MUS, draws: int = paper.DRAWS, seed: int = 1
) -> pd.DataFrame:
    """The derivative of the mean sojourn time in the common rate of two stations."""
    return _two_station_table(2, ["dE[S]/dmu"], mus, draws, seed)


def table3(
    rates: Sequence[float] = paper.TABLE_RATES, draws: int = paper.DRAWS, seed: int = 1
) -> pd.DataFrame:
    """The mean sojourn time and each station's mean of unsynchronised tasks."""
    drawn, seconds = _timed(rates, draws, [seed, 3])
    figures: dict[str, tuple[float, Any]] = {"E[S]": (np.nan, drawn.sojourn)}
    figures |= {f"E[D_{k + 1}]": (mu, drawn.unsynchronized[:, k]) for k, mu in enumerate(rates)}
    return _station_table(3, figures, rates, seconds)


def table4(
    rates: Sequence[float] = paper.TABLE_RATES, draws: int = paper.DRAWS, seed: int = 1
) -> pd.DataFrame:
    """The gradient of the mean sojourn time in the rates."""
    drawn, seconds = _timed(rates, draws, [seed, 4])
    figures = {f"dE[S]/dmu_{k + 1}": (mu, drawn.gradient[:, k]) for k, mu in enumerate(rates)}
    return _station_table(4, figures, rates, seconds)


def repeated_intervals(
    mu: float, intervals: int = paper.COVERAGE_INTERVALS, draws: int = paper.DRAWS, seed: int = 1
) -> dict[str, tuple[Interval, float]]:
    """For each figure of Tables 1 and 2: many independent intervals, as arrays, and the truth."""
    runs = [
        {
            name: (Interval.of(values), truth)
            for name, (values, truth) in _two_station_figures(
                sample(network([mu, mu]), draws, child)
            ).items()
        }
        for child in np.random.SeedSequence(seed).spawn(intervals)
    ]
    return {
        name: (Interval.stack([run[name][0] for run in runs]), truth)
        for name, (_, truth) in runs[0].items()
    }


def _two_station_figures(drawn: Sample) -> dict[str, tuple[Any, float]]:
    mu = drawn.network.rates[0]
    return {
        "E[S]": (drawn.sojourn, analytic.two_station_sojourn(mu)),
        "E[D]": (drawn.unsynchronized.sum(axis=1), analytic.two_station_unsynchronized(mu)),
        "dE[S]/dmu": (drawn.gradient.sum(axis=1), analytic.two_station_derivative(mu)),
    }


def _two_station_table(
    number: int, quantities: list[str], mus: Sequence[float], draws: int, seed: int
) -> pd.DataFrame:
    rows, times = [], []
    for case, mu in enumerate(mus):
        drawn, seconds = _timed([mu, mu], draws, [seed, number, case])
        rows += [
            _row(name, mu, [mu, mu], values, analytic=truth)
            for name, (values, truth) in _two_station_figures(drawn).items()
            if name in quantities
        ]
        times.append({"mu": mu, "paper": paper.seconds(number, [mu, mu]), "ours": seconds})
    table = pd.DataFrame(sorted(rows, key=lambda row: quantities.index(row["quantity"])))
    table.attrs["seconds"] = times
    return table


def _station_table(
    number: int, figures: dict[str, tuple[float, Any]], rates: Sequence[float], seconds: float
) -> pd.DataFrame:
    table = pd.DataFrame([_row(name, mu, rates, values) for name, (mu, values) in figures.items()])
    table.attrs["seconds"] = [{"paper": paper.seconds(number, rates), "ours": seconds}]
    return table


def _timed(rates: Sequence[float], draws: int, entropy: list[int]) -> tuple[Sample, float]:
    stations = network(rates)
    sample(stations, 1, seed=0)  # compiling is no part of the running time
    start = time.perf_counter()
    # Runs of different sizes get different seeds, so a large run is independent of a small one.
    drawn = sample(stations, draws, np.random.SeedSequence([*entropy, abs(int(draws))]))
    return drawn, time.perf_counter() - start


def _row(name: str, mu: float, rates: Sequence[float], values: Any, **truth: float) -> dict:
    ours, (printed, printed_half_width) = Interval.of(values), paper.printed(name, rates)
    return {
        "quantity": name,
        "mu": mu,
        "printed": printed,
        "printed_half_width": printed_half_width,
        **truth,
        "ours": ours.mean,
        "half_width": ours.half_width,
    }

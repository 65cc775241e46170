"""The paper's four experiments, with its plain estimator.

The tables' notebooks call `experiment`, and ``python -m fjlib`` prints `table1` to `table4`.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from . import analytic, checks, five_steps, paper, sampling
from .intervals import Interval
from .network import Network
from .network import exponential_network as network

SAMPLERS: dict[str, Callable[..., Any]] = {"walks": sampling.sample, "paper": five_steps.sample}
_FORMULAS = {
    "E[S]": analytic.two_station_sojourn,
    "E[D]": analytic.two_station_unsynchronized,
    "dE[S]/dmu": analytic.two_station_derivative,
}


class Run(NamedTuple):
    """One run of a table's experiment."""

    table: pd.DataFrame  # a row for each quantity, with what the paper prints for its rates
    means: Interval  # ours, for those rows
    drawn: list[Any]  # the draws from each network


def experiment(
    number: int, networks: Sequence[Network], sample: Callable[..., Any], draws: int, seed: int
) -> Run:
    """Take so many draws from each network, and average what that table of the paper holds.

    Tables 1 and 2 take any number of networks, each of two equal stations, and Tables 3 and 4 one.

    Returns
    -------
    Run
        Its table also holds our means, as ``ours`` with a 95% ``half_width``.

    Examples
    --------
    >>> from fjlib import five_steps, tables
    >>> run = tables.experiment(1, [tables.network([1.8, 1.8])], five_steps.sample, 100, seed=1)
    >>> run.table.printed.tolist()
    [1.7901, 1.0756]
    """
    draws, seed = checks.count("draws", draws), checks.count("seed", seed, least=0)
    drawn, rows, means = [], [], []
    for case, one in enumerate(networks):
        # Runs of different sizes get different seeds, so a large run is independent of a small one.
        entropy = [seed, number, case, draws] if number <= 2 else [seed, number, draws]
        drawn.append(sample(one, draws, np.random.SeedSequence(entropy)))
        for name, mu, values in _quantities(number, drawn[-1], one.rates):
            rows.append((name, mu, *paper.printed(name, one.rates)))
            means.append(Interval.of(values))

    table = pd.DataFrame(rows, columns=["quantity", "mu", "printed", "printed_half_width"])
    if number <= 2:  # one quantity at all rates, and then the next
        table["analytic"] = [_FORMULAS[name](mu) for name, mu, *_ in rows]
        table = table.sort_values("quantity", ascending=False, kind="stable")
    ours = Interval.stack([means[row] for row in table.index])
    table = table.reset_index(drop=True).assign(ours=ours.mean, half_width=ours.half_width)
    return Run(table, ours, drawn)


def _quantities(number: int, drawn: Any, rates: Any) -> list[tuple[str, float, Any]]:
    """For each row of a table: its name, the rate that it is about, and each draw's value."""
    if number == 1:
        total = drawn.unsynchronized.sum(axis=1)
        return [("E[S]", rates[0], drawn.sojourn), ("E[D]", rates[0], total)]
    if number == 2:
        return [("dE[S]/dmu", rates[0], drawn.gradient.sum(axis=1))]
    if number == 3:
        each = [(f"E[D_{k + 1}]", mu, drawn.unsynchronized[:, k]) for k, mu in enumerate(rates)]
        return [("E[S]", np.nan, drawn.sojourn), *each]
    return [(f"dE[S]/dmu_{k + 1}", mu, drawn.gradient[:, k]) for k, mu in enumerate(rates)]


def table1(
    mus: Sequence[float] = paper.MUS,
    draws: int = paper.DRAWS,
    seed: int = 1,
    sampler: str = "walks",
) -> pd.DataFrame:
    """The mean sojourn time and the mean of all unsynchronised tasks, at two equal stations.

    Here and in the other three, ``sampler`` is "walks" for `fjlib.sample`, or "paper" for the five
    steps. With "paper", a table is the first run of its notebook.

    Returns
    -------
    pandas.DataFrame
        A row for each quantity, with our estimate beside the ``printed`` one.

    Examples
    --------
    >>> from fjlib import tables
    >>> tables.table1(mus=[1.8], draws=1000).printed.tolist()
    [1.7901, 1.0756]
    """
    return _table(1, [[mu, mu] for mu in mus], draws, seed, sampler)


def table2(
    mus: Sequence[float] = paper.MUS,
    draws: int = paper.DRAWS,
    seed: int = 1,
    sampler: str = "walks",
) -> pd.DataFrame:
    """As `table1`, for the derivative of the mean sojourn time in the two stations' common rate."""
    return _table(2, [[mu, mu] for mu in mus], draws, seed, sampler)


def table3(
    rates: Sequence[float] = paper.TABLE_RATES,
    draws: int = paper.DRAWS,
    seed: int = 1,
    sampler: str = "walks",
) -> pd.DataFrame:
    """As `table1`, for the mean sojourn time and each station's mean of unsynchronised tasks."""
    return _table(3, [rates], draws, seed, sampler)


def table4(
    rates: Sequence[float] = paper.TABLE_RATES,
    draws: int = paper.DRAWS,
    seed: int = 1,
    sampler: str = "walks",
) -> pd.DataFrame:
    """As `table1`, for the gradient of the mean sojourn time in each station's rate."""
    return _table(4, [rates], draws, seed, sampler)


def _table(number: int, cases: Sequence[Any], draws: int, seed: int, sampler: str) -> pd.DataFrame:
    checks.choice("sampler", sampler, *SAMPLERS)
    return experiment(number, [*map(network, cases)], SAMPLERS[sampler], draws, seed).table

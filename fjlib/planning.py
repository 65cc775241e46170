"""What more speed, another server or more demand would do, and how much rests on a short log.

`savings` and `growth` take a `Replay`, whose figures are exact for its log, or a `Network`. Every
function returns a DataFrame, which carries the cautions of what it was given.
"""

import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from . import _checks
from ._capacity import Capacity
from ._logs.stretches import mean_over_jobs
from ._results import marked
from ._running.chunks import Seed, child_seeds, root_seed
from .estimates import estimate
from .intervals import Interval
from .joint import JointEmpirical
from .laws import Empirical
from .network import Network, _require_network
from .replays import Replay, _replayed
from .sampling import sample

_LARGE_LOG = 200_000  # values; merely to prepare a larger one for sampling takes seconds
_HIGHEST_LOAD = 0.95  # to which a network is pushed; a draw's time grows as 1 / (1 - load)^2


def savings(
    present: Replay | Network,
    speed_up: float = 0.1,
    stations: Iterable[int] | None = None,
    seed: Seed = None,
    *,
    rtol: float = 2e-3,
) -> pd.DataFrame:
    """The mean sojourn time that is saved if one station is faster, or has one more server.

    A row is a station. The columns ``faster`` and ``one_more_server`` each have a 95% half-width
    beside them: for a replay over logs like it, and for a network from `estimate` at ``rtol``.
    ``stations`` picks some by position, and the other rows are then NaN.
    """
    speed_up, runs = _checks.number("speed_up", speed_up), _Runs(present, seed)
    now, count = present._capacity, len(present.names)
    before: Any = (
        present if isinstance(present, Replay) else runs.simulate(estimate, now, rtol=rtol)
    )

    def saved(changed: Capacity) -> tuple[float, float]:
        if isinstance(present, Replay):  # job by job, so that what both runs share cancels
            after = present.log._work.serve(changed, present.demand)
            difference = mean_over_jobs(present.sojourn - after.sojourn, level=0.95)
            return difference.mean, difference.half_width
        old, new = before.sojourn, runs.simulate(estimate, changed, rtol=rtol).sojourn
        return old.mean - new.mean, np.hypot(old.half_width, new.half_width)

    rows = {}
    for k in range(count) if stations is None else stations:
        here = np.arange(count) == range(count)[k]
        faster = saved(now._replace(rates=now.rates * (1 + speed_up * here)))
        rows[present.names[k]] = *faster, *saved(now._replace(servers=now.servers + here))
    columns = ["faster", "faster_half_width", "one_more_server", "one_more_server_half_width"]
    table = pd.DataFrame.from_dict(rows, "index", float, columns)
    return runs.marked(table.reindex(pd.Index(present.names, name="station")))


def growth(
    present: Replay | Network,
    demands: Sequence[float],
    q: float = 0.99,
    draws: int = 20_000,
    seed: Seed = None,
) -> pd.DataFrame:
    """The mean sojourn time and its q-quantile when jobs come ``demand`` times as fast.

    A row is a demand, with its ``highest_load``. The ``mean``, its ``half_width`` and the
    ``quantile`` come from a replay, or from this many draws of a network. For a network they are
    NaN where more demand takes a load past 0.95. For a replay, they hold for that log alone once
    the load passes 1.
    """
    rows, runs = {}, _Runs(present, seed)
    for demand in _checks.array("demands", demands).tolist():
        row = rows[demand] = {"highest_load": present.loads.max() * demand}
        if isinstance(present, Replay):
            result = _replayed(present.log, present._capacity, present.demand * demand, ())
            mean, scale = result.mean_sojourn, 1.0
        elif demand <= 1 or row["highest_load"] <= _HIGHEST_LOAD:
            # Faster arrivals are slower servers, on a clock that runs faster.
            slower = present._capacity._replace(rates=present.rates / demand)
            result = runs.simulate(sample, slower, n=draws)
            mean, scale = Interval.of(result.sojourn), demand
        else:
            continue
        row["mean"], row["half_width"] = mean.mean / scale, mean.half_width / scale
        row["quantile"] = result.quantile(q)["value"] / scale
    columns = ["highest_load", "mean", "half_width", "quantile"]
    table = pd.DataFrame([*rows.values()], pd.Index(rows, name="demand"), columns, float)
    return runs.marked(table)


def bootstrap(
    network: Network, q: float = 0.99, logs: int | None = None, draws: int = 5000, seed: Seed = None
) -> pd.DataFrame:
    """The model's ``mean`` sojourn time and ``quantile``, from other logs of the same length.

    A row is one such log: the network's measured gaps and jobs, each drawn again with replacement.
    Its figures come from this many draws, whose noise widens their spread. They are infinite where
    its load is above 1, or too near it. The table is empty if the network holds no measured data.
    By default there are 80 logs, or 20 if there are over 200,000 measured values.
    """
    _require_network(network)
    runs, rows = _Runs(network, seed), []
    measured = network.arrivals.values.size if isinstance(network.arrivals, Empirical) else 0
    measured += network.tasks.table.size if isinstance(network.tasks, JointEmpirical) else 0
    logs = (80 if measured <= _LARGE_LOG else 20) if logs is None else _checks.count("logs", logs)
    highest_load = max(1 - (1 - network.loads.max()) / 4, _HIGHEST_LOAD)
    for _ in range(logs if measured else 0):
        other = _resampled(network, np.random.default_rng(next(runs.seeds)))
        if other is None or other.loads.max() > highest_load:
            rows.append([np.inf, np.inf])
        else:
            result = runs.quietly(sample, other, n=draws)
            rows.append([result.sojourn.mean(), result.quantile(q)["value"]])
    return runs.marked(pd.DataFrame(rows, columns=["mean", "quantile"], dtype=float))


def _resampled(network: Network, rng: np.random.Generator) -> Network | None:
    """None if it is unstable."""
    arrivals, tasks, kept = network.arrivals, network.tasks, np.ones(network.stations, bool)
    if isinstance(arrivals, Empirical):
        arrivals = Empirical(rng.choice(arrivals.values, len(arrivals.values)))
    if isinstance(tasks, JointEmpirical):
        table = rng.choice(tasks.table, len(tasks.table))
        kept = ~np.isnan(table).all(axis=0)  # another log may lack a rare station
        tasks = JointEmpirical(table[:, kept], missing="skip")
    rates, servers, join = network.rates[kept], network.servers[kept], min(network.join, kept.sum())
    try:
        return Network(arrivals, tasks, rates, join, servers=servers)
    except ValueError:
        return None


class _Runs:
    """Simulations of one system with changes. Their many cautions become one."""

    def __init__(self, present: Replay | Network, seed: Seed) -> None:
        if not isinstance(present, Replay | Network):
            raise TypeError(f"give a network or the result of replay(), not {present!r}")
        self.present, self._doubted = present, False
        self.seeds = child_seeds(root_seed(seed), first=1)

    def simulate(self, run: Callable[..., Any], capacity: Capacity, **size: Any) -> Any:
        assert isinstance(self.present, Network)
        laws = self.present.arrivals, self.present.tasks
        return self.quietly(run, Network(*laws, **capacity._asdict()), **size)

    def quietly(self, run: Callable[..., Any], network: Network, **size: Any) -> Any:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            result = run(network, seed=next(self.seeds), **size)
        self._doubted |= result.cautions != network.cautions
        return result

    def marked(self, table: pd.DataFrame) -> pd.DataFrame:
        doubt = (
            "Some of the simulations behind a table were too short for the network's rare, very "
            "long tasks, so its figures are less precise than they look."
        )
        cautions = self.present.cautions + (doubt,) * self._doubted
        if self._doubted:
            warnings.warn(doubt, stacklevel=3)
        return marked(table, self.present.approximations, cautions)

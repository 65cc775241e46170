"""Tables of what a change of speed, servers, demand or log would do."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fjlib import checks
from fjlib.chunks import Seed, child_seeds, root_seed
from fjlib.errors import InputTypeError, Refusal
from fjlib.intervals import Interval
from fjlib.joint import JointEmpirical
from fjlib.laws import Empirical
from fjlib.network import Network, require_network
from fjlib.results import marked

from .. import _cautions, tails
from .._capacity import Capacity
from .._cautions import Caution
from .._logs.stretches import fall_of_quantile, mean_over_jobs
from .._measured import witness_of
from .._running import Runner
from .._sampler.sizing import RunSize, Unit
from ..estimates import estimate
from ..replays import Replay, _replayed
from ..sampling import sample

_LARGE_LOG = 200_000  # values; merely to prepare a larger one for sampling takes seconds
_TAIL_RTOL = 5  # times the mean's rtol, for a quantile, which takes far more draws at pools
_HIGHEST_LOAD = 0.95  # to which a network is pushed; a draw's time grows as 1 / (1 - load)^2
# For a change, the fall of the mean and perhaps that of a quantile, each with its half-width.
_Saved = Callable[[Capacity], list[tuple[float, float]]]


def savings(
    present: Replay | Network,
    speed_up: float = 0.1,
    stations: Iterable[int] | None = None,
    seed: Seed = None,
    *,
    rtol: float = 2e-3,
    q: float | None = None,
) -> pd.DataFrame:
    """The mean sojourn time that is saved if one station is faster, or has one more server.

    ``stations`` picks some by position, and the other rows are then NaN. With ``q``, four more
    columns follow for the q-quantile, each named ``quantile_`` and so on. For a network they come
    from `tail` at five times ``rtol``.

    Returns
    -------
    pandas.DataFrame
        A row for each station. The columns ``faster`` and ``one_more_server`` each have a 95%
        half-width beside them: for a replay over logs like it, and for a network from `estimate`
        at ``rtol``.

    Examples
    --------
    >>> import fjplan as fj
    >>> saved = fj.planning.savings(fj.tables.network([2]), speed_up=0.5, seed=1)
    >>> print(f"{saved.faster.item():.1f}")  # M/M/1 goes from 1 / (2 - 1) to 1 / (3 - 1)
    0.5
    """
    speed_up = checks.number("speed_up", speed_up)
    rtol, q = checks.fraction("rtol", rtol), None if q is None else checks.fraction("q", q)
    runs = _Runs(present, seed, q)
    now, count = Capacity.of(present), len(present.names)
    saved = _saved_in(present, q) if isinstance(present, Replay) else _saved_by(runs, q, rtol)
    rows = {}
    for k in range(count) if stations is None else stations:
        here = np.arange(count) == range(count)[k]
        faster = saved(now._replace(rates=now.rates * (1 + speed_up * here)))
        larger = saved(now._replace(servers=now.servers + here))
        rows[present.names[k]] = np.hstack([faster, larger]).ravel()
    columns = [
        f"{quantity}{change}{part}"
        for quantity in (["", "quantile_"] if q else [""])
        for change in ("faster", "one_more_server")
        for part in ("", "_half_width")
    ]
    table = pd.DataFrame.from_dict(rows, "index", float, columns)
    return runs.marked(table.reindex(pd.Index(present.names, name="station")))


def _saved_in(present: Replay, q: float | None) -> _Saved:
    def saved(changed: Capacity) -> list[tuple[float, float]]:
        before, after = present.sojourn, present.log._work.serve(changed, present.demand).sojourn
        falls = [mean_over_jobs(before - after, level=0.95)]  # what both runs share cancels
        falls += [fall_of_quantile(before, after, q, level=0.95)] if q else []
        return [(fall.mean, fall.half_width) for fall in falls]

    return saved


def _saved_by(runs: "_Runs", q: float | None, rtol: float) -> _Saved:
    def values(capacity: Capacity) -> list[Interval]:
        network = runs.network_at(capacity)
        mean = runs.quietly(estimate, network, rtol=rtol).sojourn
        return [mean, runs.quantile(network, q, rtol=_TAIL_RTOL * rtol)] if q else [mean]

    before = values(Capacity.of(runs.present))
    return lambda changed: [
        (old.mean - new.mean, np.hypot(old.half_width, new.half_width))
        for old, new in zip(before, values(changed), strict=True)
    ]


def growth(
    present: Replay | Network,
    demands: Sequence[float],
    q: float = 0.99,
    draws: int = 20_000,
    seed: Seed = None,
) -> pd.DataFrame:
    """The mean sojourn time and its q-quantile when jobs come ``demand`` times as fast.

    For a network they come from this many draws of `sample` and a fifth as many of `tail`, and are
    NaN where more demand takes a load past 0.95. For a replay, they hold for that log alone once
    the load passes 1.

    Returns
    -------
    pandas.DataFrame
        A row for each demand, with its ``highest_load``, the ``mean`` and the ``quantile``, and
        their 95% ``half_width`` and ``quantile_half_width``.

    Examples
    --------
    >>> import fjplan as fj
    >>> table = fj.planning.growth(fj.tables.network([2]), demands=[1, 1.5], seed=1)
    >>> table["mean"].round().tolist()  # M/M/1 gives 1 / (2 - demand)
    [1.0, 2.0]
    """
    q, draws = checks.fraction("q", q), checks.count("draws", draws)
    rows, runs = {}, _Runs(present, seed, q)
    columns = ["highest_load", "mean", "half_width", "quantile", "quantile_half_width"]
    for demand in checks.array("demands", demands).tolist():
        row = rows[demand] = {"highest_load": present.loads.max() * demand}
        if isinstance(present, Replay):
            result = _replayed(present.log, Capacity.of(present), present.demand * demand, (), None)
            mean, (value, low, high) = result.mean_sojourn, result.quantile(q).iloc[:3]
            values = [mean.mean, mean.half_width, value, max(value - low, high - value)]
        elif demand <= 1 or row["highest_load"] <= _HIGHEST_LOAD:
            # Faster arrivals are slower servers, on a clock that runs faster.
            slower = runs.network_at(Capacity.of(present)._replace(rates=present.rates / demand))
            mean = Interval.of(runs.quietly(sample, slower, n=draws).sojourn)
            far = runs.quantile(slower, q, n=draws // 5 + 1)  # each is worth far more
            values = [x / demand for x in (mean.mean, mean.half_width, far.mean, far.half_width)]
        else:
            continue
        row.update(zip(columns[1:], values, strict=True))
    table = pd.DataFrame([*rows.values()], pd.Index(rows, name="demand"), columns, float)
    return runs.marked(table)


def bootstrap(
    network: Network, q: float = 0.99, logs: int | None = None, draws: int = 5000, seed: Seed = None
) -> pd.DataFrame:
    """The model's mean sojourn time and its q-quantile, from other logs of the same length.

    Each such log is the network's measured gaps and jobs, drawn again with replacement. Its values
    come from this many draws, whose noise widens their spread. By default there are 80 logs, or 20
    if there are over 200,000 measured values.

    Returns
    -------
    pandas.DataFrame
        A row for each such log, with its ``mean`` and ``quantile``. They are infinite where its
        load is above 1, or too near it. The table is empty if the network holds no measured data.

    Examples
    --------
    >>> import fjplan as fj
    >>> network = fj.Network(fj.Empirical([4, 6, 9]), [fj.Exponential(mean=1)])
    >>> fj.planning.bootstrap(network, logs=5, seed=1).shape
    (5, 2)
    """
    require_network(network)
    runs, rows = _Runs(network, seed, checks.fraction("q", q), changes=False), []
    measured = network.arrivals.values.size if isinstance(network.arrivals, Empirical) else 0
    measured += network.tasks.table.size if isinstance(network.tasks, JointEmpirical) else 0
    logs = (80 if measured <= _LARGE_LOG else 20) if logs is None else checks.count("logs", logs)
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
    """The network of another log, drawn from this one with replacement; None if it is unstable."""
    arrivals, tasks, kept = network.arrivals, network.tasks, np.ones(network.stations, bool)
    if isinstance(arrivals, Empirical):
        arrivals = Empirical(rng.choice(arrivals.values, len(arrivals.values)))
    if isinstance(tasks, JointEmpirical):
        table = rng.choice(tasks.table, len(tasks.table))
        kept = ~np.isnan(table).all(axis=0)  # another log may lack a rare station
        tasks = JointEmpirical(table[:, kept], missing="skip")
    rates, servers, join = network.rates[kept], network.servers[kept], min(network.join, kept.sum())
    if not arrivals.mean:  # all its jobs come at once
        return None
    try:
        return Network(arrivals, tasks, rates, join, servers=servers)
    except Refusal:
        return None


def require_system(present: Any) -> None:
    if not isinstance(present, Replay | Network):
        raise InputTypeError(f"give a network or the result of replay(), not {present!r}")


class _Runs:
    """Simulations of one system with changes. Their many cautions become one of each kind.

    ``q`` is the quantile that is asked about, if any. Without ``changes``, only its log is varied.
    """

    def __init__(
        self, present: Replay | Network, seed: Seed, q: float | None, changes: bool = True
    ) -> None:
        require_system(present)
        self.present, self.seeds = present, child_seeds(root_seed(seed), first=1)
        found = present.cautions + (witness_of(present).of_changes() if changes else ())
        found += witness_of(present).of_quantiles(q) if q else ()
        self._found = dict.fromkeys(found)  # a set that keeps its order

    def network_at(self, capacity: Capacity) -> Network:
        assert isinstance(self.present, Network)
        return Network(self.present.arrivals, self.present.tasks, **capacity._asdict())

    def quietly(self, run: Callable[..., Any], network: Network, **size: Any) -> Any:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            result = run(network, seed=next(self.seeds), **size)
        if any(not (one in network.cautions or one.slight) for one in result.cautions):
            self._doubt("were too short for the network's rare events")
        return result

    def quantile(self, network: Network, q: float, n: int = 0, rtol: float = 0.0) -> Interval:
        """The q-quantile as `tail` would give it, for one of n and rtol."""
        simulation = tails._TailSimulation(network, next(self.seeds), Runner(None, None, None))
        found = (
            simulation.slowest(1 - q, RunSize(n, Unit.DRAWS))
            if n
            else simulation.slowest_to(rtol, 1 - q)
        )
        if n and found.too_few:
            self._doubt("had too few draws to observe enough slow jobs")
        self._found |= dict.fromkeys(tails._doubt_the_laws(network, found.time.mean, 1 - q))
        return found.time

    def marked(self, table: pd.DataFrame) -> pd.DataFrame:
        _cautions.warn(self._found, already_warned=self.present.cautions, depth=2)
        return marked(table, self.present.approximations, tuple(self._found))

    def _doubt(self, finding: str) -> None:
        caution = (
            f"Some of the simulations behind a table {finding}, so its values are less precise "
            "than they look."
        )
        self._found[Caution("too_few", caution)] = None

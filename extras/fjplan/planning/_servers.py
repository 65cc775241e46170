"""`fewest_servers` and its result."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fjlib import checks
from fjlib.checks import Floats, Ints
from fjlib.chunks import Seed, progress_bar
from fjlib.intervals import Interval
from fjlib.network import Network
from fjlib.results import described, marked

from .. import _cautions
from .._cautions import Caution, Part, advice
from .._logs.work import INFERRED_ORDER
from .._measured import witness_of
from .._running import Runner
from .._share import Share
from ..replays import Replay
from ._cheapest import Cheapest
from ._shares import InNetwork, InReplay, Target, not_the_cheapest
from ._what_if import require_system

_Tried = dict[tuple[int, ...], Interval]  # the share at each choice of servers
_UNPROVEN = not_the_cheapest(
    "No one server can be spared, but there were too many other choices to rule them all out"
)


@dataclass(frozen=True, eq=False)
class ServerPlan:
    """The cheapest numbers of servers found that meet a service-level target.

    Attributes
    ----------
    servers
        Shape (K,): the number at each station.
    cost
        The sum of their costs.
    share
        The share of the jobs that then stay within the time, with its 95% interval. For a replay
        the share is exact, and the interval is for other logs like it.
    one_fewer
        Shape (K,): that share with one server fewer at each station in turn. It is NaN where none
        would be left, or where a network's load would pass 0.995.
    present
        That share at the servers that the network or the replay has now, or NaN likewise.
    cautions
        Reasons to doubt the result, a sentence each; empty if all is well.
    """

    servers: Ints
    cost: float
    share: Interval
    one_fewer: Interval
    present: Interval
    names: tuple[str, ...]
    approximations: tuple[str, ...]
    cautions: tuple[Caution, ...]

    def summary(self) -> pd.DataFrame:
        """The servers, and the share with one fewer, one row per station."""
        columns = {"servers": self.servers, "one_fewer": self.one_fewer.mean}
        for part in ("half_width", "low", "high"):
            columns[f"one_fewer_{part}"] = getattr(self.one_fewer, part)
        table = pd.DataFrame(columns, pd.Index(self.names, name="station"))
        return marked(table, self.approximations, self.cautions)

    def __repr__(self) -> str:
        shares = f"share {self.share}", f"with one fewer {self.one_fewer}"
        return described(self, f"servers {self.servers.tolist()}", *shares)


def fewest_servers(
    present: Replay | Network,
    within: float,
    q: float,
    of: str = "sojourn",
    costs: ArrayLike | None = None,
    seed: Seed = None,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> ServerPlan:
    """The cheapest numbers of servers at which a share ``q`` of the jobs stay ``within`` a time.

    A caution says if the choice is too close to call, or if cheaper servers were not all ruled out.
    For a single M/M/c station, `analytic.mmc` gives the share at once.

    Parameters
    ----------
    present
        A network or a replay. Its rates, its join and its demand are kept.
    of
        As in `tail`: "sojourn", or "waiting" for a job's longest wait.
    costs
        The price of one server at each station, all 1 by default.
    seed, workers, executor, progress
        As in `sample`. The bar counts the choices of servers that have been tried.

    Returns
    -------
    ServerPlan
        The servers, and the shares that they and one fewer give.

    Raises
    ------
    Refusal
        If it is clear that no number will do, since the tasks themselves take too long.

    Examples
    --------
    >>> import fjplan as fj
    >>> calls = fj.Network(fj.Exponential(mean=18), [fj.Exponential(mean=180)], servers=12)
    >>> fj.planning.fewest_servers(calls, within=20, q=0.8, of="waiting", seed=1).servers
    array([14])
    """
    require_system(present)
    checks.choice("of", of, "sojourn", "waiting")
    target = Target(checks.number("within", within, zero_ok=True), checks.fraction("q", q), of)
    prices = checks.per_station("costs", costs, len(present.names))
    shares = (
        InReplay(present, target)
        if isinstance(present, Replay)
        else InNetwork(present, target, seed, Runner(workers, executor, progress=False))
    )
    tried: _Tried = {}
    with progress_bar(None, "choices", progress) as bar:

        def meets_target(servers: Ints) -> bool:
            share = tried[tuple(servers.tolist())] = shares.judged(servers)
            bar.update()
            return shares.meets_target(share)

        def share_at(servers: Ints) -> Interval:
            bar.update()
            if (servers < shares.fewest).any():
                return Interval(np.nan, np.nan, 10**9)  # so that a stack keeps the n of the others
            return shares.measured(servers)

        plenty = shares.plenty()
        if not meets_target(plenty) and (best := shares.clearly_short(share_at(plenty))):
            raise _no_servers_will_do(best, target, present)
        search = Cheapest(meets_target, prices, shares.fewest, plenty)
        servers, share = search.servers, share_at(search.servers)
        neighbours = servers - np.eye(len(servers), dtype=int)
        fewer = {tuple(one.tolist()): share_at(one) for one in neighbours}
        now = share_at(present.servers)
    found, warned = shares.cautions(servers)
    found += witness_of(present).of_changes() + witness_of(present).of_tail(q, within, of)
    found += _doubt_the_call(servers, share, tried | fewer, prices, q)  # `fewer` is more precise
    found = tuple(dict.fromkeys(found + (() if search.proven else (_UNPROVEN,))))
    _cautions.warn(found, already_warned=present.cautions + warned)
    one_fewer = Share.stack([*fewer.values()])
    values = float(prices @ servers), share, one_fewer, now
    return ServerPlan(servers, *values, present.names, present.approximations, found)


def _no_servers_will_do(best: Part, target: Target, present: Replay | Network) -> ValueError:
    within, q, of = target
    chained = isinstance(present, Replay) and present.log._work.chained
    cause = "A job's chain of tasks takes" if chained else "The tasks themselves take"
    pieces: list[str | Part] = [
        "no number of servers will do: even if no task waits, a share of only ",
        best,
        " of the jobs stay within ",
        Part(f"{within:g}", "time", within),
        ", and ",
        Part(f"{q:g}", "share", q),
        f" was asked for. {cause} too long, so raise the rates, or ask for less",
    ]
    if of == "sojourn":
        pieces += [". For a target about the wait alone, ", advice("of", 'pass of="waiting"')]
    if chained:
        pieces += [f". {INFERRED_ORDER}"]
    for caution in witness_of(present).of_tail(q, within, of):
        pieces += [". ", caution]
    return _cautions.refusal("impossible", *pieces)


def _doubt_the_call(
    servers: Ints, share: Interval, others: _Tried, prices: Floats, q: float
) -> tuple[Caution, ...]:
    """A caution if the servers chosen may miss the target, or cheaper ones may meet it."""
    close = [(tuple(servers.tolist()), share)] if share.low < q else []
    cheaper = {
        choice: given for choice, given in others.items() if prices @ choice < prices @ servers
    }
    close += [(choice, given) for choice, given in cheaper.items() if given.high >= q]
    if not close:
        return ()
    choice, given = close[0]
    caution = Caution(
        "close_call",
        f"The choice is too close to call: the servers {list(choice)} give a share of ",
        Part(repr(given), "share", given),
        ", which may lie on either side of ",
        Part(f"{q:g}", "share", q),
        ".",
    )
    return (caution,)

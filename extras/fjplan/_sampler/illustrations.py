"""What lies behind one draw, for teaching."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fjlib.checks import Floats
from fjlib.chunks import Seed, root_seed
from fjlib.errors import InputValueError
from fjlib.limits import memory_for
from fjlib.network import Network

from .compiled.pools import pool_of
from .plan import plan_draws


class Sandwich(NamedTuple):
    """The wait that each job would have in the two runs, shape (jobs, K), from the horizon on."""

    lower: Floats
    upper: Floats


def backward_walk(network: Network, seed: Seed = None) -> Floats:
    """The backward walk behind one draw, to illustrate the method.

    It starts at 0 and ends where the sampler found that no record will ever follow, so its
    maximum over the first axis is a draw of the stationary waiting times. At a pool of servers the
    walk is that of the single server which bounds the pool.

    Returns
    -------
    numpy.ndarray
        Shape (steps + 1, K): the sums of task minus gap over the latest 0, 1, 2, ... jobs.

    References
    ----------
    Loynes (1962), for the wait as the maximum of this walk.

    Examples
    --------
    >>> import fjplan as fj
    >>> walk = fj.backward_walk(fj.tables.network([1.8, 1.8]), seed=1)
    >>> walk[0], walk.max(axis=0).shape
    (array([0., 0.]), (2,))
    """
    plan = plan_draws(network)
    with memory_for(32 * plan.variates_per_draw, "the whole walk", "lower the load"):
        path, _ = replace(plan, coupled=False).go_back(root_seed(seed))
    tasks, gaps = np.hsplit(np.nan_to_num(path), [network.stations])
    work = np.maximum(tasks / network.servers, tasks - plan.model.stations["lag"])
    return np.vstack([np.zeros(network.stations), np.cumsum(work - gaps, axis=0)])


def sandwich(network: Network, seed: Seed = None) -> Sandwich:
    """The two runs behind one draw from a network with pools, to illustrate the method.

    Both serve the same past jobs. The lower starts empty and the upper from a bound on the work, so
    the true waits lie between them. At a single server the work is known, and both start from it.

    Returns
    -------
    Sandwich
        The waits in the ``lower`` and the ``upper`` run.

    References
    ----------
    Connor and Kendall (2015), for two such runs at one pool.

    Examples
    --------
    >>> import fjplan as fj
    >>> runs = fj.sandwich(fj.tables.network([1.5]).with_servers(2), seed=1)
    >>> bool((runs.lower <= runs.upper).all())
    True
    """
    plan = plan_draws(network)
    if not network.has_pools:
        raise InputValueError(
            "no station has several servers, so there is no sandwich; see backward_walk"
        )
    path, pair = plan.go_back(root_seed(seed))
    assert pair is not None
    tasks, gaps = np.nan_to_num(path[::-1, :-1]), path[::-1, -1]
    waits = np.empty((2, *tasks.shape))
    for run, servers in zip(waits, (pair.lower, pair.upper), strict=True):
        for k, station in enumerate(plan.model.stations.view(np.recarray)):
            work = pool_of.py_func(station, servers)["free_at"].copy()
            for job, gap in enumerate(gaps):
                run[job, k] = work.min()
                work[work.argmin()] += tasks[job, k]
                work = np.maximum(work - gap, 0)
    return Sandwich(*waits)

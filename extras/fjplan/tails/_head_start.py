"""The bound U on the chance of a slow job, and whether a walk with a head start pays.

Station k adds E[exp(theta_k T_k)] exp(-theta_k x) to U, where job 0's task T_k counts as 0 for a
wait, and the mean leaves out the jobs that skip the station.

No draw counts more than U, so for a chance p its relative variance is below U / p. That of a run is
about 1 / p for each memory that it lasts, and a draw too takes a few memories. So the head start
pays where U is below 1, whatever p is.
"""

import math

import numpy as np
from scipy.optimize import brentq

from fjlib.checks import Floats
from fjlib.network import Network

from .._sampler import costs
from .._sampler.tilts import analyse


class HeadStart:
    """Walks that draw a slow job outright. Without ``own_task``, its time is its wait alone."""

    def __init__(self, network: Network, own_task: bool) -> None:
        stations, self._walk = analyse(network), costs.of_walk(network)
        self._theta = np.array([one.theta for one in stations])
        self._queues, self._pools = self._theta > 0, network.has_pools
        tasks = np.array([one.longest_task if own_task else 0.0 for one in stations])
        # A station that never queues has no tilt, so U holds only out of its reach.
        self._lowest = tasks[~self._queues].max(initial=0)
        reach = np.sort(np.where(self._queues, np.inf, tasks))
        self.longest_time = float(reach[-1 if network.has_skips else network.join - 1])
        solved = {one: one.log_mgf(one.theta * own_task) for one in set(stations)}
        log_mgfs = np.array([solved[one] for one in stations])
        visiting = log_mgfs + np.log1p((network.visits - 1) * np.exp(-log_mgfs))
        lags = np.array([one.lag for one in stations])  # a pool's wait may exceed its walk by this
        self._log_means = np.where(self._queues, visiting + self._theta * lags, -np.inf)

    def log_bound(self, time: float) -> float:
        """log U. It bounds the chance at pools too, although they have no head start."""
        if time < self._lowest:
            return np.inf
        return float(np.logaddexp.reduce(self._log_means - self._theta * time))

    def pays(self, time: float) -> bool:
        return not self._pools and self.log_bound(time) < 0

    def shares(self, time: float) -> Floats:
        """Each station's part of the bound U on the chance of exceeding this time."""
        return np.exp(self._log_means - self._theta * time - self.log_bound(time))

    def steps(self, time: float) -> float:
        """Roughly the steps of one draw: an ordinary walk's, and log(1 / U) memories to climb."""
        return self._walk.steps - self._walk.memory * self.log_bound(time)

    def time_at(self, log_bound: float) -> float | None:
        """The time that has this bound, if a head start pays there."""
        if self._pools or log_bound >= min(self.log_bound(self._lowest), 0):
            return None
        # By then each station's part has fallen below an equal share of half the bound.
        to_fall = self._log_means + math.log(2 * len(self._theta)) - log_bound
        end = (to_fall[self._queues] / self._theta[self._queues]).max()
        return brentq(lambda x: self.log_bound(x) - log_bound, self._lowest, end, xtol=1e-12 * end)

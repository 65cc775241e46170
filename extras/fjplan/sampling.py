"""The compiled sampler: the draws of `fjlib.sample`, faster, and with pools and skips."""

from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fjlib import Network, Sample, checks
from fjlib.checks import Seed
from fjlib.chunks import root_seed
from fjlib.results import is_seldom
from fjlib.sampling import draw_in_chunks

from . import _cautions
from ._measured import witness_of
from ._results import checked_quantiles, checked_summary
from ._running import Runner
from ._sampler import rare_events
from ._sampler.plan import plan_draws
from ._sampler.rare_events import Allowance, RareEvents, Run


class _CheckedSample(Sample):
    """A `Sample` whose allowances know of pools and skips, and whose tables heed a log's record."""

    def allowances(self) -> dict[str, Any]:
        seldom_waits, seldom_last = (
            is_seldom((np.abs(values) > 0).sum(axis=0), len(self))
            for values in (self.waiting, self.gradient)
        )
        run = Run(len(self), seldom_waits=seldom_waits, seldom_last=seldom_last)
        return Allowance(RareEvents(self.network), run).in_sample

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        return checked_summary(super().summary(level), witness_of(self.network))

    def quantile(self, q: ArrayLike, level: float = 0.95) -> Any:
        return checked_quantiles(super().quantile(q, level), q, self, witness_of(self.network))


def sample(
    network: Network,
    n: int,
    seed: Seed = None,
    *,
    on_arrival: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    horizon: int | None = None,
) -> Sample:
    """Draw n independent samples from the steady state, as `fjlib.sample` does.

    The network may also have pools and skipped stations. The first call compiles for some seconds.

    Parameters
    ----------
    network, n, seed, on_arrival, executor, progress
        As for `fjlib.sample`. The draws for a seed are not the same as there.
    workers
        The same, but by default there is a thread for every core.
    horizon
        With pools or skipped stations, how many jobs back the coupling first goes; see `sandwich`.
        Any value gives exact draws, and the default is chosen for speed.

    Returns
    -------
    fjlib.Sample
        The draws, one per row. A caution says if they are too few for the network's rare events.

    Examples
    --------
    >>> import fjplan as fj
    >>> network = fj.tables.network([1.8, 1.8])  # whose mean sojourn time is 1.788
    >>> drawn = fj.sample(network, 100_000, seed=1)
    >>> print(f"{drawn.sojourn.mean():.1f}", drawn.gradient.shape)
    1.8 (100000, 2)
    """
    checks.choice("on_arrival", on_arrival, True, False)
    n, root = checks.count("n", n), root_seed(seed)
    runner = Runner(workers, executor, progress)
    plan = plan_draws(network, None if horizon is None else checks.count("horizon", horizon))
    plan = plan.on_arrival() if on_arrival else plan
    arrays = draw_in_chunks(plan, n, network.stations, root, runner)
    cautions = rare_events.cautions(RareEvents(network), Run(n))
    _cautions.warn(cautions)
    return _CheckedSample(*arrays, network, root, on_arrival, network.cautions + cautions)

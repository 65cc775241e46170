"""Whether a log's order matters, by a permutation test.

If gaps and jobs are independent, as the model assumes, then the recorded order is one more shuffle.
So its replay ranks among those of the shuffles at random, whatever the laws and the load.
"""

from typing import NamedTuple

import numpy as np

from .._capacity import Capacity
from .._cautions import Caution, as_time
from .._logs.patterns import has_pattern
from .._logs.work import Workload

_MOST_SHUFFLES, _FEWEST_SHUFFLES = 999, 19
_MOST_TASKS = 5 * 10**7  # to serve in all, unless that allows fewer than the fewest shuffles
_CHANCE = 0.004  # of ranking so far out on one side, if the order is random
_CHANCE_WITH_PATTERN = 0.1  # enough where other tests have shown that it is not
_NEGLIGIBLE = 1e-4
_SPREADS = 6  # the standard deviations to ask for, where the shuffles are too few for that rank
_LEAST_RATIO = 1.1  # a smaller difference does not matter, however clear


class OrderCheck(NamedTuple):
    """The result of `Log.check_order`.

    Attributes
    ----------
    in_order
        The mean sojourn time of the replay.
    shuffled
        The same, averaged over replays with the gaps shuffled and, apart from them, the jobs.
    matters
        Whether one is over 10% above the other, and chance would hardly put it there.
    """

    in_order: float
    shuffled: float
    matters: bool

    def _cautions(self, load: float) -> tuple[Caution, ...]:
        caution = Caution(
            "order",
            f"The order of the log matters: at a highest load of {load:.3g}, its mean sojourn time "
            "is ",
            as_time(self.in_order),
            " in its own order and ",
            as_time(self.shuffled),
            " when shuffled. The model ignores the order, so believe a replay of the log instead.",
        )
        return (caution,) if self.matters else ()


def compare_with_shuffles(work: Workload, capacity: Capacity) -> OrderCheck:
    rng = np.random.default_rng(0)  # so that one log always gets one verdict
    sizes = work.tasks.size
    most = int(np.clip(_MOST_TASKS // len(sizes), _FEWEST_SHUFFLES, _MOST_SHUFFLES))
    patterned = has_pattern([work.gaps, *(sizes[own] for own in work.by_station)])
    chance = _CHANCE_WITH_PATTERN if patterned else _CHANCE
    ranks_out = int(chance * (most + 1))  # on each side; 0 if the shuffles are too few
    in_order, means = float(work.serve(capacity).sojourn.mean()), []
    above = below = 0
    for done in range(1, most + 1):
        means.append(float(work.serve(capacity, shuffle=rng).sojourn.mean()))
        above, below = above + (means[-1] >= in_order), below + (means[-1] <= in_order)
        ordinary = min(above, below) >= max(ranks_out, 1)
        # Were its rank ordinary, some shuffle would almost surely have passed it by now.
        outside = not min(above, below) and (1 - chance) ** done < _NEGLIGIBLE
        if done >= _FEWEST_SHUFFLES and (ordinary or _is_settled(in_order, means, outside)):
            break  # more shuffles cannot change the verdict
    shuffled = float(np.mean(means))
    far = ranks_out > 0 or abs(in_order - shuffled) > _SPREADS * np.std(means, ddof=1)
    large = max(in_order, shuffled) > _LEAST_RATIO * min(in_order, shuffled)
    return OrderCheck(in_order, shuffled, bool(not ordinary and far and large))


def _is_settled(in_order: float, means: list[float], outside: bool) -> bool:
    """Whether more shuffles cannot change the verdict.

    That is so if their mean is surely within 10% of ``in_order``, or else surely not within it
    while ``in_order`` lies ``outside`` all the shuffles so far.
    """
    mean, margin = np.mean(means), _SPREADS * np.std(means, ddof=1) / np.sqrt(len(means))
    excess = max(mean - in_order * _LEAST_RATIO, in_order / _LEAST_RATIO - mean)
    return excess < -margin or (outside and excess > margin)

"""What a tail's draws may miss of rare, very long tasks, worked out as for `estimate`.

Such a task can make most of the slow jobs' time, although it makes few of the slow jobs.
"""

from dataclasses import replace

from .._checks import Floats
from .._sampler.plan import Plan
from .._sampler.rare_events import RareEvents, Slow
from ..intervals import Interval
from ..network import Network
from ._figures import Figures


def missed_chance(network: Network, slow: Slow, n: int, plan: Plan, grain: float) -> float:
    """By n runs of this plan."""
    jobs = plan.model.run_length
    extra_time, *_ = RareEvents(network, jobs, slow).allowance(n)
    # It takes about that much extra time to make a job slow, and a backlog ends within two blocks.
    return min(extra_time / max(slow.time, grain), 2 * min(plan.block / jobs, 1) / n)


def widened(network: Network, figures: Figures, own_task: bool, head_start: bool) -> Figures:
    if not figures.share:
        return figures
    slow = Slow(figures.time.mean, figures.share, own_task)
    if head_start:
        allowance = _for_head_starts(network, slow, figures.n / figures.unit)
    else:
        run_length = round(1 / figures.unit)
        allowance = RareEvents(network, run_length, slow).allowance(figures.n) / slow.chance
    time, *_ = allowance.tolist()
    return figures._replace(
        mean_beyond=_wider(figures.mean_beyond, time),
        gradient=_wider(figures.gradient, allowance[-network.stations :]),
        allowance=time,
    )


def _wider(interval: Interval, allowance: Floats | float) -> Interval:
    return replace(interval, standard_error=(interval.standard_error**2 + allowance**2) ** 0.5)


def _for_head_starts(network: Network, slow: Slow, plain_draws: float) -> Floats:
    """No draw counts for more than U, so n of them meet a slow job as often as n / U plain draws.

    A rare task may be what makes the job slow, and then the tilt helps to find it. Or it may lie
    further back, where the walk is ordinary again, and add to a job that is slow anyway.
    """
    as_the_cause = RareEvents(network, 1, slow, tilted=True).allowance(plain_draws)
    further_back = RareEvents(network, 1, Slow()).allowance(plain_draws * slow.chance)
    return as_the_cause / slow.chance + further_back

"""An allowance in a tail's intervals for the events that its draws may lack, as in `estimate`.

Such an event can make most of the slow jobs' time, although it makes few of the slow jobs.
"""

from fjlib.network import Network

from .._sampler.rare_events import Allowance, RareEvents, Slow
from ._intervals import TailIntervals


def widened(network: Network, intervals: TailIntervals, own_task: bool) -> TailIntervals:
    """A mean over the slow jobs is one over all jobs, divided by their share."""
    if not (share := intervals.share):
        return intervals
    rare = RareEvents(network, Slow(intervals.time.mean, share, own_task))
    allowance = Allowance(rare, intervals.run)
    return intervals._replace(
        mean_beyond=intervals.mean_beyond.wider_by(allowance.sojourn / share),
        gradient=intervals.gradient.wider_by(allowance.gradient / share),
        last=intervals.last.wider_by(allowance.unseen / share * (network.stations > 1)),
        allowance=allowance.without_ordinary_waits / share,
    )

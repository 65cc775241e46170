"""Room in a tail's figures for the events that its draws may lack, by the rule of `estimate`.

Such an event can make most of the slow jobs' time, although it makes few of the slow jobs.
"""

import numpy as np

from .._sampler.rare_events import RareEvents, Slow
from ..network import Network
from ._figures import Figures, wider_by


def widened(network: Network, figures: Figures, own_task: bool) -> Figures:
    if not figures.share:
        return figures
    rare = RareEvents(network, Slow(figures.time.mean, figures.share, own_task))
    room = rare.room(figures.run)
    # A station that was seldom last could be so in those events, with the work that is usual there.
    others_last = figures.unseen / figures.share * (network.stations > 1)
    usual_work = -(figures.gradient.mean * network.rates).sum()
    gradient = np.maximum(room.gradient / figures.share, others_last * usual_work / network.rates)
    of_outsized = rare.of_the_job(figures.run._replace(ordinary=False))
    return figures._replace(
        mean_beyond=wider_by(figures.mean_beyond, room.sojourn / figures.share),
        gradient=wider_by(figures.gradient, gradient),
        last=wider_by(figures.last, others_last),
        allowance=float(of_outsized.missed_time(figures.run.jobs)) / figures.share,
    )

"""Room in a tail's figures for the events that its draws may lack, by the rule of `estimate`.

Such an event can make most of the slow jobs' time, although it makes few of the slow jobs.
"""

from .._sampler.rare_events import RareEvents, Slow
from ..network import Network
from ._figures import Figures


def widened(network: Network, figures: Figures, own_task: bool) -> Figures:
    if not figures.share:
        return figures
    rare = RareEvents(network, Slow(figures.time.mean, figures.share, own_task))
    room = rare.room(figures.run)
    usual_work = -(figures.gradient.mean * network.rates).sum()
    last, gradient = room.of_slow_jobs(figures.unseen, usual_work)
    of_outsized = rare.of_the_job(figures.run._replace(ordinary=False))
    return figures._replace(
        mean_beyond=figures.mean_beyond._wider_by(room.sojourn / figures.share),
        gradient=figures.gradient._wider_by(gradient),
        last=figures.last._wider_by(last),
        allowance=float(of_outsized.missed_time(figures.run.jobs)) / figures.share,
    )

"""The section that describes the network."""

from functools import partial

import pandas as pd

import fjplan as fj

from .cautions import as_text, in_prose
from .system import Finding, System
from helpers import notebook as nb


def show_network(system: System) -> Finding:
    present = system.present
    stations = system.stations(rate=present.rates, servers=present.servers)
    if system.replay:
        sentence, stations = _of_log(system, system.replay, stations)
    else:
        sentence, stations = _of_laws(system, present, stations)
    stations["load"] = present.loads
    nb.say(
        sentence
        + ("" if system.unit == "seconds" else " A time unit is that of your data or laws.")
    )
    system.show(stations, "mean_task_time")
    # Only now is the unit known, so the cautions of reading and building have waited until here.
    nb.word_cautions(partial(in_prose, unit=system.unit))
    nb.show_cautions(present.cautions)
    for approximation in present.approximations:
        nb.say(f"**Approximation:** {as_text(approximation)}")
    values = {"highest_load": present.loads.max(), "load": stations.set_index("station").load}
    return Finding(by_station=stations, values=values)


def _of_log(system: System, replay: fj.Replay, stations: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    served = replay.task_frame()
    mean_times = (served.end - served.start).groupby(served.station).mean()
    arrivals = _arrivals(system, replay.log.mean_gap, served.job.value_counts().max())
    return f"The log holds {len(replay):,} jobs. {arrivals}", stations.assign(
        share_of_jobs=replay.log.visits, mean_task_time=stations.station.map(mean_times)
    )


def _of_laws(
    system: System, network: fj.Network, stations: pd.DataFrame
) -> tuple[str, pd.DataFrame]:
    gap = network.arrivals.mean
    mean_times = network.loads * network.servers * gap / network.visits
    stations = stations.assign(share_of_jobs=network.visits, mean_task_time=mean_times)
    return _arrivals(system, gap, network.stations), stations


def _arrivals(system: System, gap: float, most_tasks: int) -> str:
    join = system.present.join
    needed = (
        "all its tasks" if join >= most_tasks else f"{join} of its tasks, or all if it has fewer"
    )
    return f"A job arrives every {system.time(gap)} on average, and waits for {needed}."

"""A figure is believed only if the replay of the recorded system gives its recorded value."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._capacity import Asked, Capacity
from .._checks import Caution, Floats, Ints
from .._logs.record import Record
from .._logs.stretches import slow_weights
from .._results import quantile
from ._causes import ALLOWED, likeliest_cause
from ._order import short


class _Times(NamedTuple):
    sojourn: Floats  # of each job
    waiting: Floats  # of each task


class RecordCheck:
    """The record beside a replay with these servers, at rates and a demand of 1."""

    def __init__(self, record: Record, servers: Ints, names: tuple[str, ...]) -> None:
        self.record, self.servers, self.names = record, servers, names
        work = self.work = record.work
        served = work.serve(work.capacity(None, servers, None))
        recorded = _Times(record.sojourn, np.maximum(work.tasks.start - work.tasks.ready, 0))
        self._both = recorded, _Times(served.sojourn, served.waiting)
        self.error = float(np.abs(served.sojourn - record.sojourn).mean())
        self._causes: dict[int | None, str] = {}  # by station, since finding one takes replays

    @cached_property
    def of_all_figures(self) -> tuple[Caution, ...]:
        """If the mean is wrong, or a station's waits are too far off to be negligible."""
        recorded, replayed = (times.sojourn.mean() for times in self._both)
        if abs(replayed - recorded) <= ALLOWED * recorded + self.record.blur:
            return self.of_waits(beside_tasks=True)
        caution = Caution(
            "recorded_mean",
            f"The replay disagrees with the log: the recorded mean sojourn time is "
            f"{short(recorded)}, but with the recorded servers the replay's is {short(replayed)}. "
            f"No result from this log describes that system. {self._cause()}.",
        )
        return (caution,)

    def of_waits(self, beside_tasks: bool = False) -> tuple[Caution, ...]:
        """For the station whose mean wait is furthest off, and if asked, far beside its tasks."""
        recorded, replayed = (self.work.station_means(times.waiting) for times in self._both)
        sizes = self.work.tasks.size
        negligible = ALLOWED * np.maximum(self.work.station_means(sizes), sizes.mean())
        rounding = self.record.tick / 4 + self.record.blur  # most of it averages out
        allowed = ALLOWED * recorded + rounding
        excess = np.abs(replayed - recorded) - np.maximum(allowed, negligible * beside_tasks)
        k = int(np.argmax(excess))
        figure = f"mean wait at {self.names[k]!r}"
        return self._doubt("waits", figure, recorded[k], replayed[k], k) if excess[k] > 0 else ()

    def differs_from(self, capacity: Capacity, demand: float = 1.0) -> bool:
        return bool((capacity.servers != self.servers).any() or {*capacity.rates, demand} != {1})

    def of(self, asked: Asked) -> tuple[Caution, ...]:
        found = self.record.no_queueing if asked.changes else ()
        if asked.q is None and asked.within is None:
            return found
        times = [self.work.job_times(*one, asked.of) for one in self._both]
        if asked.within is not None:
            return found + self._of_share(times, asked.within, asked)
        return found + self._of_quantiles(times, np.ravel(asked.q), asked)

    def _of_share(self, times: list[Floats], within: float, asked: Asked) -> tuple[Caution, ...]:
        limit = within + self.record.blur
        recorded, replayed = (float(np.mean(one <= limit)) for one in times)
        # Rounding can move a job across the time, and a promise is about the jobs that miss it.
        most_recorded, most_replayed = (np.mean(one <= limit + self.record.tick) for one in times)
        allowed = ALLOWED * max(1 - recorded, 0 if asked.q is None else 1 - asked.q)
        if max(replayed - most_recorded, recorded - most_replayed) <= allowed:
            return ()
        does = "wait at most" if asked.of == "waiting" else "leave within"
        return self._doubt("share", f"share of the jobs that {does} {within:g}", recorded, replayed)

    def _of_quantiles(self, times: list[Floats], qs: Floats, asked: Asked) -> tuple[Caution, ...]:
        if asked.slowest:
            recorded, replayed = (np.array([one @ slow_weights(one, *qs)]) for one in times)
        else:
            recorded, replayed = (quantile(one, qs) for one in times)
        allowed = ALLOWED * recorded + self.record.tick + self.record.blur
        excess = np.abs(replayed - recorded) - allowed
        worst = int(np.argmax(excess))
        figure = "mean time beyond the " * asked.slowest + f"{qs[worst]:.6g}-quantile"
        figure += " of the wait" * (asked.of == "waiting")
        values = recorded[worst], replayed[worst]
        return self._doubt("quantile", figure, *values) if excess[worst] > 0 else ()

    def _doubt(
        self, kind: str, figure: str, recorded: float, replayed: float, station: int | None = None
    ) -> tuple[Caution, ...]:
        finding = (
            f"The {figure} is {short(recorded)} in the log's record, but {short(replayed)} in a "
            "replay of the recorded system, so do not believe answers that rest on that figure."
        )
        return (Caution(f"recorded_{kind}", f"{finding} {self._cause(station)}."),)

    def _cause(self, station: int | None = None) -> str:
        if station not in self._causes:
            _, replayed = self._both
            self._causes[station] = likeliest_cause(self.record, replayed.sojourn.mean(), station)
        return self._causes[station]


def doubt_default_servers(check: RecordCheck) -> tuple[Caution, ...]:
    k, pools = int(np.argmax(check.servers)), int((check.servers > 1).sum())
    others = f", and several at {pools - 1:,} more stations" if pools > 1 else ""
    caution = Caution(
        "default_servers",
        f"servers was left at its default of one per station, but the log recorded "
        f"{check.servers[k]:,} busy at once at {check.names[k]!r}{others}; pass "
        "servers=log.recorded_servers (in params.yaml, servers: recorded), or numbers of your own.",
    )
    return (caution,) if pools else ()

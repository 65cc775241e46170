"""A quantity is believed only if the replay of the recorded system gives its recorded value."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fjlib.checks import Floats, Ints
from fjlib.results import quantile

from .._capacity import Capacity
from .._cautions import Caution, Part, Witness, advice, as_share, as_time
from .._logs.record import Record
from .._logs.stretches import slow_weights
from ._causes import ALLOWED, likeliest_cause


class _Times(NamedTuple):
    sojourn: Floats  # of each job
    waiting: Floats  # of each task


class RecordCheck(Witness):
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
    def of_all_results(self) -> tuple[Caution, ...]:
        """A caution if the mean is wrong, or a station's waits are too far off to be negligible."""
        recorded, replayed = (times.sojourn.mean() for times in self._both)
        if abs(replayed - recorded) <= ALLOWED * recorded + self.record.blur:
            return self._of_waits(beside_tasks=True)
        caution = Caution(
            "recorded_mean",
            "The replay disagrees with the log: the recorded mean sojourn time is ",
            as_time(recorded),
            ", but with the recorded servers the replay's is ",
            as_time(replayed),
            f". No result from this log describes that system. {self._cause()}.",
        )
        return (caution,)

    def of_waits(self) -> tuple[Caution, ...]:
        """A caution for waits that are off, unless one about all results has said more."""
        return () if self.of_all_results else self._of_waits(beside_tasks=False)

    def of_quantiles(self, q: Any, of: str = "sojourn") -> tuple[Caution, ...]:
        """A caution for the quantile that is furthest off, if any is."""
        qs = np.ravel(q).astype(float)
        recorded, replayed = (quantile(times, qs) for times in self._job_times(of))
        worst = int(np.argmax(self._excess(recorded, replayed)))
        return self._of_time(f"{qs[worst]:.6g}-quantile", of, recorded[worst], replayed[worst])

    def of_slowest(self, q: float, of: str = "sojourn") -> tuple[Caution, ...]:
        recorded, replayed = (float(one @ slow_weights(one, q)) for one in self._job_times(of))
        return self._of_time(f"mean time beyond the {q:.6g}-quantile", of, recorded, replayed)

    def of_tail(self, q: float | None, within: float | None, of: str) -> tuple[Caution, ...]:
        """The quantity that was asked for, and if that holds, the mean of the slow jobs."""
        if within is None:
            assert q is not None
            return self.of_quantiles(q, of) or self.of_slowest(q, of)
        if q is not None:
            return self._of_share(within, of, wanted=q)
        recorded, _ = self._shares_within(within, of)
        found = self._of_share(within, of, wanted=1.0)
        return found or (self.of_slowest(recorded, of) if 0 < recorded < 1 else ())

    def of_changes(self) -> tuple[Caution, ...]:
        return self.record.no_queueing

    def differs_from(self, capacity: Capacity, demand: float = 1.0) -> bool:
        return bool((capacity.servers != self.servers).any() or {*capacity.rates, demand} != {1})

    def _of_waits(self, beside_tasks: bool) -> tuple[Caution, ...]:
        """A caution for the station whose mean wait is furthest off, if that is by over 10%.

        With ``beside_tasks``, the difference must also be over 10% of a mean task.
        """
        recorded, replayed = (self.work.station_means(times.waiting) for times in self._both)
        sizes = self.work.tasks.size
        usual_tasks = np.maximum(self.work.station_means(sizes), sizes.mean())
        rounding = self.record.tick / 4 + self.record.blur  # most of it averages out
        allowed = np.maximum(ALLOWED * recorded + rounding, ALLOWED * usual_tasks * beside_tasks)
        excess = np.abs(replayed - recorded) - allowed
        k = int(np.argmax(excess))
        if excess[k] <= 0:
            return ()
        quantity = [f"mean wait at {self.names[k]!r}"]
        times = as_time(recorded[k]), as_time(replayed[k])
        return self._doubt("waits", quantity, *times, station=k, usual_task=usual_tasks[k])

    def _of_share(self, within: float, of: str, wanted: float) -> tuple[Caution, ...]:
        """A caution if the shares within a time differ by over 0.1 (1 - min(recorded, wanted))."""
        recorded, replayed = self._shares_within(within, of)
        # Rounding can move a job across the time, and a target is about the jobs that miss it.
        most_recorded, most_replayed = self._shares_within(within + self.record.tick, of)
        allowed = ALLOWED * (1 - min(recorded, wanted))
        if max(replayed - most_recorded, recorded - most_replayed) <= allowed:
            return ()
        does = "wait at most" if of == "waiting" else "leave within"
        quantity = f"share of the jobs that {does} ", Part(f"{within:g}", "time", within)
        return self._doubt("share", quantity, as_share(recorded), as_share(replayed))

    def _of_time(
        self, quantity: str, of: str, recorded: float, replayed: float
    ) -> tuple[Caution, ...]:
        if self._excess(recorded, replayed) <= 0:
            return ()
        times = as_time(recorded), as_time(replayed)
        if of == "sojourn":
            return self._doubt("quantile", [quantity], *times)
        usual_task = self.work.tasks.size.mean()
        return self._doubt("quantile", [f"{quantity} of the wait"], *times, usual_task=usual_task)

    def _excess(self, recorded: Any, replayed: Any) -> Any:
        """|replayed - recorded|, less 10% of the recorded time and less what rounding explains."""
        allowed = ALLOWED * recorded + self.record.tick + self.record.blur
        return np.abs(replayed - recorded) - allowed

    def _job_times(self, of: str) -> list[Floats]:
        """Each job's time in the record, and in the replay."""
        return [self.work.job_times(*times, of) for times in self._both]

    def _shares_within(self, time: float, of: str) -> list[float]:
        return [float(np.mean(times <= time + self.record.blur)) for times in self._job_times(of)]

    def _doubt(
        self,
        kind: str,
        quantity: Sequence[str | Part],
        recorded: Part,
        replayed: Part,
        *,
        station: int | None = None,
        usual_task: float = 0.0,
    ) -> tuple[Caution, ...]:
        """The caution in words. For a wait, ``usual_task`` tells whether the error is slight."""
        is_slight = bool(abs(replayed.value - recorded.value) <= ALLOWED * usual_task)
        pieces = ["The ", *quantity, " is ", recorded, " in the log's record, but ", replayed]
        pieces += [" in a replay of the recorded system"]
        if is_slight:
            where = "there" if usual_task > self.work.tasks.size.mean() else "over all stations"
            pieces += [". That is little beside a mean task of ", as_time(usual_task), f" {where}"]
            pieces += [", but allow for it where the wait itself matters"]
        else:
            pieces += [", so do not believe answers that rest on that quantity"]
        pieces += [f". {self._cause(station)}."]
        return (Caution(f"recorded_{kind}", *pieces, slight=is_slight),)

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
        f"{check.servers[k]:,} busy at once at {check.names[k]!r}{others}; ",
        advice("servers", "pass servers=log.recorded_servers (in a report, servers: recorded)"),
        ", or numbers of your own.",
    )
    return (caution,) if pools else ()

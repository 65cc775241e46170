"""The section that sets the replay beside what the log recorded."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import fjplan as fj
from fjplan import planning

from .cautions import about_record, in_prose
from .system import Finding, System
from helpers import notebook as nb

_UNCHECKED = (
    "**The replay could not be checked**, since the file gives no starts or ends on the clock of "
    "its arrivals. It is right only if the servers and the assumptions below are. To check it, "
    "name a `start` or an `end` under `read`."
)
_SLIGHT = " It misses a station's recorded wait, but by an amount that is small beside the tasks."
_ANOTHER_SYSTEM = (
    " **The report's results are for another system**, since their servers, rates or join are not "
    "those recorded. For the recorded one, set `servers: recorded` and the others to null."
)


@dataclass(frozen=True)
class RecordFinding(Finding):
    compared: str = ""  # the two means, in words
    mismatch: str = ""  # the caution, if they are too far apart for any result to be believed


def check_record(
    system: System, as_it_was: fj.Replay | None, quantiles: Sequence[float], slow: float
) -> RecordFinding:
    """``as_it_was`` replays the recorded system. ``slow`` is the quantile of the savings."""
    if not as_it_was:
        nb.say(_UNCHECKED if system.replay else "There is no log, and so no record to check.")
        return RecordFinding(_UNCHECKED if system.replay else "")
    with warnings.catch_warnings(action="ignore"):  # the answer at the top gives the cautions
        # A quantity is checked when it is asked for, so ask for each kind that the report gives.
        asked = (
            as_it_was.summary(),
            as_it_was.quantile(quantiles),
            planning.growth(as_it_was, [1], slow),
        )
    doubted = about_record(caution for table in asked for caution in table.attrs["cautions"])
    tasks = as_it_was.task_frame()
    waits, mismatch = _waits(system, as_it_was, tasks), doubted.get("recorded_mean", "")
    system.show(waits, "recorded_wait", "replayed_wait")

    recorded = as_it_was.to_frame().recorded_sojourn.mean()
    compared = (
        f"The log recorded a mean sojourn time of **{system.time(recorded)}**, and a replay of "
        f"that system gives **{system.time(as_it_was.sojourn.mean())}**."
    )
    serious = {kind: one for kind, one in doubted.items() if not one.slight}
    sentence = verdict(serious, tasks, system.unit, misses_a_wait=serious != doubted)
    is_another_system = not np.array_equal(system.present.sojourn, as_it_was.sojourn)
    if is_another_system and not mismatch:
        sentence += _ANOTHER_SYSTEM
    nb.say(f"{compared} {sentence}{_SLIGHT if serious != doubted else ''}")
    values = {"recorded_mean_sojourn": recorded, "agrees_with_record": not mismatch}
    values |= _doubted_values(doubted, _misses(as_it_was, quantiles), is_another_system)
    cautions = () if mismatch else tuple(serious.values())
    return RecordFinding(sentence, cautions, waits, values, compared, mismatch)


def _misses(as_it_was: fj.Replay, quantiles: Sequence[float]) -> pd.Series:
    """For each quantile, whether the replay misses its recorded value."""
    with warnings.catch_warnings(action="ignore"):
        found = [about_record(as_it_was.quantile(q).attrs["cautions"]) for q in quantiles]
    return pd.Series(["recorded_quantile" in one for one in found], pd.Index(quantiles, name="q"))


def _doubted_values(
    doubted: Mapping[str, Any], missed_quantiles: pd.Series, is_another_system: bool
) -> dict[str, Any]:
    """For a program that reads results/your_network.json. docs/pipeline.md explains each."""
    mismatch, waits = "recorded_mean" in doubted, doubted.get("recorded_waits")
    changes = mismatch or "no_queueing" in doubted or bool(waits and not waits.slight)
    everything = mismatch or (changes and is_another_system)
    return {
        "doubted_mean_sojourn": everything,
        "doubted_quantile": missed_quantiles | everything,
        "doubted_waits": everything or bool(waits),
        "doubted_changes": changes,
    }


def _waits(system: System, as_it_was: fj.Replay, tasks: pd.DataFrame) -> pd.DataFrame:
    by_station, names = tasks.groupby("station"), list(as_it_was.names)
    return system.stations(
        recorded_servers=as_it_was.servers,
        recorded_wait=by_station.recorded_waiting.mean().reindex(names).to_numpy(),
        replayed_wait=by_station.waiting.mean().reindex(names).to_numpy(),
    )


def verdict(serious: Mapping[str, str], tasks: pd.DataFrame, unit: str, misses_a_wait: bool) -> str:
    """``serious`` holds the cautions about the record that are not slight, by their kinds."""
    if mismatch := serious.get("recorded_mean"):
        return f"**So do not believe any result in this report.** {in_prose(mismatch, unit)}"
    if serious:
        return (
            "The replay gives the recorded mean, but **some other results cannot be believed**. "
            "The cautions in the answer say which."
        )
    what = "the recorded mean and quantiles" if misses_a_wait else "what the log recorded"
    agrees = f"The replay agrees with {what}, so **it can be believed**."
    if tasks.ready.any():
        return f"{agrees} The order of the stages is inferred, so trust small changes most."
    return agrees

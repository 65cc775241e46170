"""The sections on how long a job takes, and on how sure that is."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import fjplan as fj

from .cautions import in_prose
from .record import RecordFinding
from .system import Belief, Finding
from helpers import notebook as nb

_MOST_CHECKED = 10  # stations; among hundreds, one would miss by chance


class _Range(NamedTuple):
    source: str
    sojourn_time: str
    value: float
    low: float
    high: float


def at_most(q: float) -> str:
    return f"{100 * q:g}% of jobs take at most"


def show_times(belief: Belief, quantiles: Sequence[float], record: RecordFinding) -> Finding:
    replay, times = belief.system.replay, {}
    cautions: list[Any] = []
    if replay:
        times["replay"] = [replay.sojourn.mean(), *replay.quantile(quantiles)["value"]]
        cautions += replay.cautions
    if belief.means and belief.drawn:
        times["model"] = [belief.means.sojourn.mean, *belief.drawn.quantile(quantiles)["value"]]
        cautions += [] if belief.in_replay else [*belief.means.cautions, *belief.drawn.cautions]
        own = [one for one in belief.means.cautions if one not in belief.drawn.network.cautions]
        nb.show_cautions(one for one in own if not one.slight)  # the others go with the waits
    table = pd.DataFrame({"sojourn_time": ["mean", *map(at_most, quantiles)], **times})
    belief.system.show(table, *times)
    nb.say(
        f"{which_to_believe(belief, bool(record.mismatch))} The waits, savings and rates below "
        f"come from the {belief.source}."
    )
    _, *believed_quantiles = times[belief.source]
    values = {f"{source}_mean_sojourn": mean for source, (mean, *_) in times.items()}
    values["quantile"] = pd.Series(believed_quantiles, pd.Index(quantiles, name="q"))
    serious = tuple(one for one in cautions if not one.slight)
    return Finding(cautions=serious, values=values | {"believe_replay": belief.in_replay})


def which_to_believe(belief: Belief, mismatch: bool) -> str:
    system, order = belief.system, belief.order
    if system.no_model:
        return f"The replay stands alone, since {in_prose(system.no_model, system.unit)}"
    if mismatch:
        return "Neither the replay nor the model describes the recorded system."
    if not belief.means:
        return (
            "**Believe the replay** rather than the model. With a load of "
            f"{system.present.loads.max():.3g}, the model has no steady state that a log could "
            "measure."
        )
    if not order:
        return (
            "This is the model alone, which assumes that the order of the jobs does not matter. "
            "Give a `log` to check that."
        )
    if order.matters:
        return (
            "**Believe the replay** rather than the model. The model gives "
            f"{system.time(belief.means.sojourn.mean)}, but it ignores the order of the jobs, and "
            "that matters: shuffling the log changes the replay's mean from "
            f"{nb.rounded(order.in_order)} to {system.time(order.shuffled)}."
        )
    short = any(caution.kind in ("short_log", "overloaded") for caution in system.present.cautions)
    return (
        f"**Believe the model.** The replay gives {system.time(order.in_order)}, and "
        f"{system.time(order.shuffled)} with the log shuffled, so its order does not clearly "
        "matter. The model depends on neither the luck of one order nor the log's empty start."
        + (" But this log is too short to rule out an effect of its order." if short else "")
    )


def plot_times(belief: Belief) -> None:
    replay, unit, ax = belief.system.replay, belief.system.unit, plt.gca()
    shown = {name: one for name, one in [("replay", replay), ("model", belief.drawn)] if one}
    for result in shown.values():
        fj.plot_tail(result, ax)
    ax.legend(ax.lines, [*shown])
    ax.set_xlabel(f"sojourn time t, in {unit}")
    nb.save_figure(
        "your_network_tail",
        "The share of jobs that take longer than $t$, with 95% bands. To read off a target, pick "
        "a share on the left and find its time below. A band with no upper limit is cut off at the "
        "longest time seen.",
    )
    if replay:
        times, _ = fj.plot_replay(replay)
        times.set_ylabel(f"sojourn time, in {unit}")
        nb.show_figure(
            "The replay. Above, a dot is a job. Below is each station's backlog, the tasks in its "
            "queue, all on one scale. A tall backlog shows which station held up the slow jobs."
        )


def show_ranges(belief: Belief, q: float, other_logs: pd.DataFrame | None) -> Finding:
    """``other_logs`` is the model's bootstrap."""
    system = belief.system
    rows = _ranges_of_replay(system.replay, q) if system.replay else []
    if belief.means and belief.drawn and other_logs is not None:
        rows += _ranges_of_model(belief.means.sojourn, belief.drawn, q, other_logs)
    system.show(pd.DataFrame(rows), "value", "low", "high")
    if other_logs is not None and other_logs.empty:
        nb.say("No law here was measured from a log, so the only error is the simulation's.")
    if any(np.isinf(row.high) for row in rows):
        nb.say(
            "Where *high* is `inf`, this log is too short to put any upper limit on the quantile."
        )

    mean = next(row for row in rows if row.source.startswith(belief.source))
    long_run = "The log is too short to put an upper limit on the long-run mean."
    if mean.high < np.inf:
        ends = f"{nb.rounded(mean.low)} and {system.time(mean.high)}"
        long_run = f"The long-run mean is probably between {ends}."
    sentence = f"**A job takes {system.time(mean.value)} on average.** {long_run}"
    nb.say(sentence)
    return Finding(sentence, values={"mean_sojourn": mean.value})


def _ranges_of_replay(replay: fj.Replay, q: float) -> list[_Range]:
    mean, tail = replay.mean_sojourn, replay.quantile(q)
    return [
        _Range("replay", "mean", mean.mean, max(mean.low, 0.0), mean.high),
        _Range("replay", at_most(q), *tail[["value", "low", "high"]]),
    ]


def _ranges_of_model(
    mean: fj.Interval, drawn: fj.Sample, q: float, other_logs: pd.DataFrame
) -> list[_Range]:
    tail, noise = drawn.quantile(q), "model, simulation noise"
    rows = [
        _Range(noise, "mean", mean.mean, mean.low, mean.high),
        _Range(noise, at_most(q), *tail[["value", "low", "high"]]),
    ]
    if other_logs.empty:
        return rows
    ends = other_logs[["mean", "quantile"]].quantile([0.025, 0.975], interpolation="nearest")
    return [
        _Range("model", "mean", mean.mean, *ends["mean"]),
        _Range("model", at_most(q), tail["value"], *ends["quantile"]),
        *rows,
    ]


def check_model(belief: Belief) -> Finding:
    """Fail unless the draws are as busy as the loads say, and agree with the estimate."""
    if not (belief.means and belief.drawn):
        return Finding(values={"largest_z": np.nan})
    drawn, network, draws = belief.drawn, belief.drawn.network, len(belief.drawn)
    busiest = np.argsort(-network.loads)[:_MOST_CHECKED]
    busy = np.minimum(drawn.in_station / network.servers, 1)[:, busiest].mean(axis=0)
    loads = network.loads[busiest]
    # The error for one server. A pool's share of busy servers varies less.
    error = np.sqrt(np.maximum(loads * (1 - loads), 1 / draws) / draws)
    checks = [nb.compare(["busy"] * len(busy), fj.Interval(busy, error, draws), loads)]
    if drawn.cautions == network.cautions:  # otherwise the draws are too few for their mean
        checks.append(nb.compare("mean sojourn time", drawn.sojourn, belief.means.sojourn))
    result = nb.agreement(nb.stack(checks), "what they should be", draws)
    nb.say(
        "As a check on the model, each station's servers must be busy for the share of time that "
        f"its load says, and plain draws must agree with the estimate. {result.sentence}"
    )
    return Finding(values={"largest_z": result.largest_z})

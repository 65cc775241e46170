"""The sections on where tasks wait, and on what more speed, servers or demand would do."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

import fjplan as fj

from .system import Belief, Finding
from .times import at_most
from helpers import notebook as nb

_TITLES = {"waiting": "wait", "in_station": "in_the_station", "unsynchronized": "done,_waiting"}
_SLOPE, _SLOPE_HALF_WIDTH, _LARGER = "saved_per_1%", "per_1%_half_width", "saved_by_one_more_server"
_MOST_TRIED = 10  # stations of a model, where each takes a simulation
_CLEAR_LEAD = 1.1  # of one station's saving over another's, where both are exact


def show_waits(belief: Belief, summary: pd.DataFrame) -> Finding:
    nb.show_cautions(one for one in summary.attrs["cautions"] if one.slight)
    waits = belief.system.stations()
    for quantity, title in _TITLES.items():
        waits[[title, f"{title}_half_width"]] = summary.loc[
            quantity, ["mean", "half_width"]
        ].to_numpy()
    counts = {title: f"{title} (tasks)" for title in ("in_the_station", "done,_waiting")}
    belief.system.show(_with_notes(waits, summary, *_TITLES).rename(columns=counts), "wait")
    fj.plot_counts(belief.result, _axes_for(len(waits)))
    nb.save_figure(
        "your_network_counts",
        "The mean number of tasks at each station. One with many tasks in the station holds jobs "
        "up; one with many that are done and waiting is ahead of the others.",
    )
    return Finding(by_station=waits)


def _with_notes(table: pd.DataFrame, summary: pd.DataFrame, *quantities: str) -> pd.DataFrame:
    """Mark the stations at which one of these quantities rests on few events."""
    marks = "note" in summary and np.any([summary.note[one] != "" for one in quantities], axis=0)
    return table.assign(note=np.where(marks, "rests on few events", "")) if np.any(marks) else table


def _axes_for(stations: int, scale: float = 1.0) -> Axes:
    _, ax = plt.subplots(figsize=(7, scale * min(1.4 + 0.45 * stations, 12)))
    return ax


def stations_to_try(belief: Belief, summary: pd.DataFrame) -> list[int]:
    """By position, from the one where more speed saves most."""
    ranked = _slopes(belief, summary).index.tolist()
    return ranked if belief.in_replay else ranked[:_MOST_TRIED]


def _slopes(belief: Belief, summary: pd.DataFrame) -> pd.DataFrame:
    gradient, per_percent = summary.loc["gradient"], belief.system.present.rates / 100
    slopes = belief.system.stations()
    slopes[_SLOPE] = gradient["mean"].abs().to_numpy() * per_percent
    slopes[_SLOPE_HALF_WIDTH] = gradient.half_width.to_numpy() * per_percent
    return slopes.sort_values(_SLOPE, ascending=False, kind="stable")


def show_savings(
    belief: Belief, summary: pd.DataFrame, savings: pd.DataFrame, speed_up: float, q: float
) -> Finding:
    system, faster = belief.system, f"saved_at_{100 * speed_up:g}%"
    titles = {
        "faster": faster,
        "faster_half_width": "saved_half_width",
        "one_more_server": _LARGER,
        "one_more_server_half_width": "server_half_width",
    }
    of_the_mean = savings[[*titles]].rename(columns=titles).reset_index(drop=True)
    gains = _slopes(belief, summary).join(of_the_mean)
    noted = _with_notes(gains.sort_index(), summary, "gradient").loc[gains.index]
    system.show(noted, _SLOPE, faster, _LARGER)

    top = gains.iloc[0]
    by_speed = _saving(belief, top[faster], top.saved_half_width)
    by_server = _saving(belief, top[_LARGER], top.server_half_width)
    sentence = (
        f"{bottleneck(gains, belief.in_replay)} Making it {100 * speed_up:g}% faster saves a job "
        f"{by_speed}, and one more server there saves {by_server}."
    )
    nb.say(sentence)
    ax = fj.plot_gradient(belief.result, _axes_for(len(gains), 0.8), per_percent=True)
    ax.set_xlabel(f"{system.unit} saved per job by 1% more speed")
    nb.save_figure(
        "your_network_gradient",
        "The table's column *saved per 1%*, with 95% intervals. More speed saves most at the "
        "station with the longest bar.",
    )

    nb.say(f"The same changes cut the time that {100 * q:g}% of jobs stay within by this much:")
    of_the_tail = {f"quantile_{name}": title for name, title in titles.items()}
    falls = savings[[*of_the_tail]].rename(columns=of_the_tail).reset_index()
    system.show(falls.loc[stations_to_try(belief, summary)], faster, _LARGER)
    return Finding(sentence, by_station=gains)


def bottleneck(ranked: pd.DataFrame, exact: bool) -> str:
    """A replay's gradient is ``exact`` for its log, and the model's has noise."""
    top, rest = ranked.iloc[0], ranked.iloc[1:]
    if exact:
        leads = top[_SLOPE] > _CLEAR_LEAD * rest[_SLOPE]
    else:
        z = nb.errors_apart(
            top[_SLOPE], top[_SLOPE_HALF_WIDTH], rest[_SLOPE], rest[_SLOPE_HALF_WIDTH]
        )
        leads = z > nb.TOLERANCE
    name = nb.literal(top.station)
    if leads.all():
        return f"**The bottleneck is station** {name}, where more speed would help most."
    return f"**No station is clearly the bottleneck.** One candidate is station {name}."


def _saving(belief: Belief, value: float, half_width: float) -> str:
    in_the_noise = not belief.in_replay and abs(value) <= half_width
    return "nothing that can be measured" if in_the_noise else belief.system.time(value)


def show_growth(belief: Belief, growths: Mapping[str, pd.DataFrame], q: float) -> None:
    """``growths`` has a table for the replay, for the model, or for both."""
    growth, times = growths[belief.source][["highest_load"]].reset_index(), []
    for name, table in growths.items():
        mean, tail = f"{name}_mean", f"{name}_{100 * q:g}%"
        growth[[mean, f"{name}_half_width", tail]] = table[
            ["mean", "half_width", "quantile"]
        ].to_numpy()
        times += [mean, tail]
    nb.save_table("your_network_demand", growth)
    belief.system.show(growth.assign(demand=growth.demand.map("{:g}".format)), *times)

    _, (left, right) = plt.subplots(1, 2, sharex=True)
    for ax, column, title in (left, "mean", "mean sojourn time"), (right, "quantile", at_most(q)):
        for name, table in growths.items():
            ax.plot(table[column], "o-", label=name)
        ax.set(xlabel="demand", ylabel=f"{title}, in {belief.system.unit}", ylim=(0, None))
        ax.axvline(1, color="grey", linewidth=1)
    left.legend()
    nb.save_figure(
        "your_network_demand",
        "The mean and the tail of the sojourn time against demand. The grey line marks the "
        "present.",
    )


def show_allocation(
    belief: Belief, best: fj.Allocation | fj.LogAllocation | None, prices: ArrayLike = 1.0
) -> Finding:
    if best is None:
        nb.say("No allocation is made, since that needs work at every station and several jobs.")
        return Finding()
    system, present = belief.system, belief.system.present
    found = system.stations(best_rate=best.rates, best_load=best.summary().load.to_numpy())
    prices = np.asarray(prices, float)
    now = system.stations(
        price=prices, rate=present.rates, servers=present.servers, load=present.loads
    )
    system.show(now.merge(found))
    budget, cost = ((rates * prices).sum() for rates in (best.rates, present.rates))
    nb.say(
        f"The budget is {budget:,.6g}, and the present rates cost {cost:,.6g}. "
        f"The best rates found for the budget give a mean of **{system.time(best.sojourn.mean)}**, "
        f"and equal loads would give {system.time(best.equal_load_sojourn.mean)}."
    )
    if isinstance(best, fj.LogAllocation):
        half = {name: system.time(mean) for name, mean in best.second_half.items()}
        nb.say(
            "Those rates were fitted to this very log, which flatters them. In a fairer test, "
            f"rates fitted on its first half give **{half['fitted_on_first_half']}** on its second "
            f"half. There equal loads give {half['equal_load']}, and the best rates in hindsight "
            f"give {half['fitted_on_second_half']}."
        )
    return Finding(by_station=found, values={"best_rate": found.set_index("station").best_rate})

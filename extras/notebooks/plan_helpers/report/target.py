"""The section that judges the user's target."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fjlib.errors import InputValueError
from fjplan import Refusal
from fjplan.planning import ServerPlan

from .cautions import about_record, in_prose, percent, percent_with_range
from .system import Belief, Finding, System
from helpers import notebook as nb
from helpers.notebook import need

_MOST_NAMED = 3  # stations, in a sentence


def need_target(target: Any) -> None:
    if target is None:
        return
    if not isinstance(target, dict) or set(target) - {"of", "costs"} != {"within", "q"}:
        raise InputValueError(
            "target must be null or like {within: 20, q: 0.8}, and may add of and costs; "
            f"it is {target!r}"
        )
    need.number("the target's within", target["within"], zero_ok=True)
    need.fraction("the target's q", target["q"])
    if target.get("of", "sojourn") not in ("sojourn", "waiting"):
        raise InputValueError(f"the target's of must be sojourn or waiting, not {target['of']!r}")


def need_prices(system: System, target: Any, budget: Any, costs: Any) -> None:
    """These need the number of stations, and are checked as soon as that is known."""
    given = {"costs": costs, "the target's costs": (target or {}).get("costs")}
    for name, prices in given.items():
        if prices is not None:
            need.each(need.number, name, prices, len(system.present.names))
    if budget is not None:
        need.number("budget", budget)


def show_target(
    belief: Belief, target: Mapping[str, Any], plan: ServerPlan | Refusal | None
) -> Finding:
    """``plan`` is None without a target, and the refusal if no servers could be found."""
    if plan is None:
        nb.say("No target is set. To have one judged, write it under `target` in your parameters.")
        return Finding()
    if isinstance(plan, Refusal):
        finding = _without_plan(plan, belief.system.unit)
    else:
        _show_plan(belief.system, plan, target["q"])
        finding = _with_plan(belief, target, plan)
    nb.say(finding.sentence)
    return finding


def _show_plan(system: System, plan: ServerPlan, wanted: float) -> None:
    places, fewer = places_for(wanted), plan.one_fewer
    shares = {
        "share_with_one_fewer_than_planned": fewer.mean,
        "low": fewer.low,
        "high": fewer.high,
    }
    choice = system.stations(servers_today=system.present.servers, planned_servers=plan.servers)
    for name, values in shares.items():
        choice[name] = [percent(share, places) for share in values]
    system.show(choice)
    planned = f"{percent_with_range(plan.share, places)} with the planned servers"
    if np.isnan(plan.present.mean):
        nb.say(f"The share in time is {planned}.")
    else:
        today = percent_with_range(plan.present, places)
        nb.say(f"The share in time is {today} today, and {planned}.")


def _without_plan(refusal: Refusal, unit: str) -> Finding:
    hopeless = refusal.kind == "impossible"
    verdict = (
        "**The target is not met**, and" if hopeless else "**The target cannot be judged**, since"
    )
    sentence = f"{verdict} {in_prose(refusal, unit)}"
    return Finding(sentence, values={"target_met": 0 if hopeless else np.nan})


def _with_plan(belief: Belief, target: Mapping[str, Any], plan: ServerPlan) -> Finding:
    system, now, wanted = belief.system, plan.present, target["q"]
    does = "wait at most" if target.get("of") == "waiting" else "leave within"
    asked = f"{100 * wanted:g}% of jobs should {does} {target['within']:,.10g} {system.unit}"
    changes = changes_to(system, plan.servers.tolist())
    remedy = f"At the present rates, the cheapest way found to meet it is {changes}."
    met = np.nan
    if "recorded_share" in about_record(plan.cautions):
        verdict = "cannot be judged, since the replay misses the share that the log recorded"
        remedy += " Do not rely on that."
    elif np.isnan(now.mean):
        verdict = "cannot be judged at so high a load"
    else:
        met = now.mean >= wanted
        verdict = "is met" if met else "is not met"
        if now.covers(wanted):
            verdict += f" in this {'log' if belief.in_replay else 'run'}, though the call is close"
        asked += f", and {percent(now.mean, places_for(wanted))} do"
    fewest = system.stations(fewest_servers=plan.servers)
    values = {"fewest_servers": fewest.set_index("station").fewest_servers}
    values |= {"target_share": now.mean, "target_met": met}
    return Finding(f"**The target {verdict}.** {asked}. {remedy}", plan.cautions, fewest, values)


def places_for(wanted: float) -> int:
    """Enough decimals of a per cent to tell a share from the one that is wanted."""
    return 1 + max(int(-np.log10(2 * (1 - wanted))), 0)


def changes_to(system: System, servers: list[int]) -> str:
    changes = [
        f"{new} server{'s' * (new > 1)} at {nb.literal(name)}"
        for name, old, new in zip(
            system.present.names, system.present.servers, servers, strict=True
        )
        if new != old
    ]
    if len(changes) > _MOST_NAMED:
        return f"to change the servers at {len(changes)} stations, as the report shows"
    return f"to have {' and '.join(changes)}" if changes else "to keep the present servers"

"""The section that judges the user's target."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fjlib import notebook as nb
from fjlib.planning import ServerPlan

from .cautions import about_record, in_prose
from .system import Belief, Finding, System

_MOST_NAMED = 3  # stations, in a sentence


def need_target(target: Any) -> None:
    keys = set(target) - {"of", "costs"} if isinstance(target, dict) else None
    if target is not None and keys != {"within", "q"}:
        raise ValueError(
            "target must be null or like {within: 20, q: 0.8}, and may add of and costs; "
            f"it is {target!r}"
        )


def show_target(
    belief: Belief, target: Mapping[str, Any], plan: ServerPlan | ValueError | None
) -> Finding:
    """``plan`` is None without a target, and the refusal if no servers could be found."""
    if plan is None:
        nb.say("No target is set. To have one judged, write it under `target` in `params.yaml`.")
        return Finding()
    if isinstance(plan, ValueError):
        finding = _without_plan(plan)
    else:
        _show_plan(belief.system, plan)
        finding = _with_plan(belief, target, plan)
    nb.say(finding.sentence)
    return finding


def _show_plan(system: System, plan: ServerPlan) -> None:
    fewer = plan.one_fewer
    choice = system.stations(servers=system.present.servers, fewest_servers=plan.servers)
    system.show(choice.assign(share_with_one_fewer=fewer.mean, low=fewer.low, high=fewer.high))
    today = "" if np.isnan(plan.present.mean) else f"{plan.present} today, and "
    nb.say(f"The share is {today}{plan.share} with the fewest servers.")


def _without_plan(refusal: Any) -> Finding:
    hopeless = refusal.kind == "impossible"
    verdict = (
        "**The target is not met**, and" if hopeless else "**The target cannot be judged**, since"
    )
    sentence = f"{verdict} {in_prose(str(refusal))}"
    return Finding(sentence, figures={"target_met": 0 if hopeless else np.nan})


def _with_plan(belief: Belief, target: Mapping[str, Any], plan: ServerPlan) -> Finding:
    system, now, promised = belief.system, plan.present, target["q"]
    does = "wait at most" if target.get("of") == "waiting" else "leave within"
    promise = f"{100 * promised:g}% of jobs should {does} {target['within']:,.10g} {system.unit}"
    remedy = f"The cheapest way found to meet it is {changes_to(system, plan.servers.tolist())}."
    met = np.nan
    if "recorded_share" in about_record(plan.cautions):
        verdict = "cannot be judged, since the replay misses the share that the log recorded"
        remedy += " Do not rely on that."
    elif np.isnan(now.mean):
        verdict = "cannot be judged at so high a load"
    else:
        met = now.mean >= promised
        verdict = "is met" if met else "is not met"
        if now.covers(promised):
            verdict += f" in this {'log' if belief.in_replay else 'run'}, though the call is close"
        promise += f", and {percent(now.mean, promised)} do"
    fewest = system.stations(fewest_servers=plan.servers)
    figures = {"fewest_servers": fewest.set_index("station").fewest_servers}
    figures |= {"target_share": now.mean, "target_met": met}
    return Finding(f"**The target {verdict}.** {promise}. {remedy}", plan.cautions, fewest, figures)


def percent(share: float, promised: float) -> str:
    """With enough decimals to tell it from the share that is promised."""
    places = 1 + max(int(-np.log10(2 * (1 - promised))), 0)
    return f"{share:.{places}%}"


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

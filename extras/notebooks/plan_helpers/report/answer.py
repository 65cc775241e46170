"""The report's answer and its files, from what its sections found."""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

import pandas as pd

from .cautions import about_record, in_prose
from .record import RecordFinding
from .system import Belief, Finding
from helpers import notebook as nb

_A_REPLAY = "a *replay*, which serves the log's jobs again in their recorded order"
_WHERE_ARGUMENTS_GO = "If a caution names an argument, write it under `read` in your parameters."


def finish(
    belief: Belief, record: RecordFinding, headline: Sequence[Finding], others: Sequence[Finding]
) -> None:
    """The answer opens with the findings of the ``headline``, in their order."""
    findings = [*others, record, *headline]
    tables = [one.by_station for one in findings if one.by_station is not None]
    nb.save_table("your_network", reduce(pd.merge, tables))
    values = {name: value for one in findings for name, value in one.values.items()}
    cautions = [sentence for one in findings for sentence in one.cautions]
    if "target_met" in values and "doubted_mean_sojourn" in values:
        misses_the_share = "recorded_share" in about_record(cautions)
        values["doubted_target"] = values["doubted_mean_sojourn"] or misses_the_share
    name = f"mean sojourn ({belief.system.unit})"
    nb.finish(
        "your_network",
        answer(belief, record, [one.sentence for one in headline], cautions),
        nb.Headline(name, values["mean_sojourn"], verdict(values)),
        **values,
    )


def answer(
    belief: Belief, record: RecordFinding, findings: Sequence[str], cautions: Iterable[Any]
) -> str:
    if record.mismatch:  # nothing may stand above this
        paragraphs = [
            f"This report rests on {_A_REPLAY}. {record.compared} {record.sentence}",
            *findings,
        ]
    else:
        paragraphs = [*findings, f"{_origin(belief)} {record.sentence}".strip()]
    distinct = dict.fromkeys(cautions)
    unit = belief.system.unit
    paragraphs += [
        f"**Caution:** {in_prose(one, unit)}" for one in distinct if one != record.mismatch
    ]
    if any(one.kind == "data" or about_record([one]) for one in distinct):
        paragraphs.append(_WHERE_ARGUMENTS_GO)
    return "\n\n".join(filter(None, paragraphs))


def _origin(belief: Belief) -> str:
    origin = f"These results come from {_A_REPLAY}."
    if not belief.in_replay:
        origin = "These results come from a *model* in which the jobs are independent."
        origin += f" It is consistent with {_A_REPLAY}." if belief.system.replay else ""
    if belief.system.present.approximations:
        origin += " A distribution is approximated, as said below."
    return origin


def verdict(values: dict[str, Any]) -> str:
    if not values.get("agrees_with_record", True):
        return "misses the record"
    if "target_met" not in values:
        return "no target"
    return {1: "target met", 0: "target not met"}.get(values["target_met"], "target not judged")

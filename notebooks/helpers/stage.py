"""How every notebook ends: with its figures saved, its headline for DVC, and its answer."""

import json
import math
import os
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from fjlib import notebook as nb

HOLDS, INCONCLUSIVE = "holds", "inconclusive"
FIVE_STEPS, COMPILED = "five steps", "compiled"  # the samplers, as a verdict names them


class Headline(NamedTuple):
    """A stage's row in ``dvc metrics show``. Short texts keep that table within 120 columns."""

    quantity: str
    value: float
    verdict: str


def verdict_of(result: nb.Agreement) -> str:
    return HOLDS if result.conclusive else INCONCLUSIVE


def finish(stage: str, answer: str, headline: Headline, largest_z: float, **figures: Any) -> None:
    """All figures go to results/<stage>.json, and the headline to metrics/<stage>.json."""
    nb.save_metrics(stage, largest_z=largest_z, **figures)
    if outputs := os.environ.get("FJLIB_OUTPUT"):
        row = headline._replace(value=float(f"{headline.value:.5g}"))._asdict()
        row["largest_z"] = round(largest_z, 1) if math.isfinite(largest_z) else None
        path = Path(outputs, "metrics", f"{stage}.json")
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps(row, indent=2) + "\n", encoding="utf-8", newline="\n")
    nb.answer(answer)


def finish_check(
    stage: str,
    finding: str,
    first_row: str,
    table: pd.DataFrame,
    result: nb.Agreement,
    **figures: Any,
) -> None:
    """For a notebook that sets a table from `nb.compare` beside its truths.

    The answer is the ``finding`` if the check is conclusive. ``first_row`` names the headline.
    """
    nb.save_table(stage, table)
    finish(
        stage,
        finding if result.conclusive else result.answer,
        Headline(first_row, table.ours.iloc[0], verdict_of(result)),
        result.largest_z,
        conclusive=result.conclusive,
        ours=table.set_index([name for name in ("case", "quantity") if name in table]).ours,
        **figures,
    )

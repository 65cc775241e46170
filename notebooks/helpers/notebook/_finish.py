"""How every notebook ends: with its results saved, its headline for DVC, and its answer."""

import json
import math
from typing import Any, NamedTuple

import pandas as pd

from . import _display
from ._save import save_file, save_metrics, save_table
from ._verdicts import Agreement


class Headline(NamedTuple):
    """A stage's row in ``dvc metrics show``. Short texts keep that table within 120 columns."""

    quantity: str
    value: float
    verdict: str


def finish(stage: str, answer: str, headline: Headline, largest_z: float, **values: Any) -> None:
    """Give the answer. All values go to results/<stage>.json, and the headline to metrics/."""
    save_metrics(stage, largest_z=largest_z, **values)
    row = headline._replace(value=float(f"{headline.value:.5g}"))._asdict()
    row["largest_z"] = round(largest_z, 1) if math.isfinite(largest_z) else None
    save_file("metrics", f"{stage}.json", json.dumps(row, indent=2) + "\n")
    _display.answer(answer)


def finish_check(
    stage: str,
    finding: str,
    first_row: str,
    table: pd.DataFrame,
    result: Agreement,
    **values: Any,
) -> None:
    """`finish`, for a notebook that sets a table from `compare` beside its truths.

    The answer is the ``finding`` if the check is conclusive. ``first_row`` names the headline.
    """
    save_table(stage, table)
    finish(
        stage,
        finding if result.conclusive else result.answer,
        Headline(first_row, table.ours.iloc[0], result.verdict),
        result.largest_z,
        conclusive=result.conclusive,
        ours=table.set_index([name for name in ("case", "quantity") if name in table]).ours,
        **values,
    )

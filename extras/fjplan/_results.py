"""What fjplan adds to the tables of `fjlib.results`: the cautions about one quantity alone."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fjlib import Interval, results
from fjlib.results import PER_STATION, marked

from . import _cautions
from ._cautions import Caution, Witness


def by_quantity(outputs: np.ndarray) -> dict[str, np.ndarray]:
    """Split outputs that are in a summary's order into the K values of each quantity."""
    return dict(zip(PER_STATION, outputs[1:].reshape(len(PER_STATION), -1), strict=True))


def summary_table(
    result: Any, names: Sequence[str], intervals: dict[str, Interval], few_events: ArrayLike
) -> pd.DataFrame:
    table = results.summary_table(result, names, intervals, few_events)
    return _marked_by_row(table, result.approximations, result.cautions)


def checked_summary(table: pd.DataFrame, witness: Witness) -> pd.DataFrame:
    """The summary with any caution about its waits, which is also warned of at the user's line."""
    _cautions.warn(found := witness.of_waits(), depth=2)
    return _marked_by_row(table, table.attrs["approximations"], table.attrs["cautions"] + found)


def checked_quantiles(table: Any, q: ArrayLike, result: Any, witness: Witness) -> Any:
    """The same for a table of these quantiles, which also gets the result's own cautions."""
    _cautions.warn(found := witness.of_quantiles(q), depth=2)
    return marked(table, result.approximations, result.cautions + found)


def _marked_by_row(
    summary: pd.DataFrame, approximations: Sequence[str], cautions: tuple[Caution, ...]
) -> pd.DataFrame:
    """A slight caution marks only the rows of the waits, if there are any."""
    summary = marked(summary, approximations, cautions)
    if cautions and "waiting" in summary.index:
        is_other = summary.index.get_level_values("quantity") != "waiting"
        summary.loc[is_other, "caution"] = " ".join(one for one in cautions if not one.slight)
    return summary

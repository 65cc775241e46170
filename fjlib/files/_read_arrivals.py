"""Measured arrivals, from gaps or timestamps to the law of the gaps."""

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .. import _checks
from .._checks import Floats
from ..laws import Empirical
from ._cells import Sheet, label, labels
from ._durations import read_durations
from ._sheets import open_sheet
from ._timestamps import holds_dates, read_timestamps

_GAP_NAME = re.compile(r"(?i)gap|inter.?arrival|interval|delta|between|\biat")
_INSTANT_NAME = re.compile(r"(?i)stamp|created|submitted|arrived|arrival.?time|epoch|unix|[ _]at$")
_TIME_NAME = re.compile(r"(?i)time|arriv|date|start|^ts?$")
_UNIX_SECONDS = (9e8, 4.2e9)  # 1998 to 2103
_SPREADSHEET_DAYS = (36_000, 60_000)  # 1998 to 2064
_CLEAR = 1e-4  # the p-value below which a departure from renewal arrivals counts as clear


def read_arrivals(
    source: Any,
    column: str | None = None,
    *,
    job: str | None = None,
    kind: str | None = None,
    unit: float | None = None,
    dayfirst: bool | None = None,
    timezone: str | None = None,
    decimal: str | None = None,
    clock: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    sheet: str | int | None = None,
) -> Empirical:
    """Read the gaps between jobs, or their timestamps, into an empirical law of the gaps.

    Timestamps may be unsorted, tied (a gap of 0) and in several time zones. Dates, Unix times and
    h:mm:ss give seconds; other numbers keep their unit. The model takes gaps to be independent and
    alike, so a warning is given if they are clearly autocorrelated or drifting.

    Parameters
    ----------
    column
        The column to read; needed if there are several.
    job
        A column of job ids, if a job has several rows. Its arrival is its earliest timestamp.
    kind : "gaps" or "timestamps"
    unit
        A factor for plain numbers, such as 86400 to turn days into seconds.
    dayfirst
        Whether 01/02/2025 is 1 February.
    timezone
        The zone of timestamps that name none, such as "Europe/Paris". Without it they are read as
        a clock with no summer time.
    source, decimal, clock, delimiter, encoding, header, sheet
        As in `read_tasks`.
    """
    if kind not in (None, "gaps", "timestamps"):
        raise ValueError(f"kind must be 'gaps' or 'timestamps', not {kind!r}")
    unit = None if unit is None else _checks.number("unit", unit)
    wanted = [name for name in (column, job) if name is not None]
    table = open_sheet(source, wanted, encoding, delimiter, header, sheet)
    ids = None if job is None else table.find(job, "job")
    others = [i for i in range(len(table.names)) if i != ids]
    if column is None and len(others) != 1:
        raise ValueError(f"{table.origin} has the columns {table.names}; name one with column=")
    position = others[0] if column is None else table.find(column, "column")

    if kind != "gaps" and holds_dates(table, position):
        values, kind = read_timestamps(table, position, dayfirst, timezone), "timestamps"
    else:
        values = read_durations(table, [position], decimal, clock, signed=True)[:, 0]
        kind = kind or _detect_kind(table, position, values)
        bad = np.isnan(values) | ((values < 0) & (kind == "gaps"))
        if bad.any():
            raise table.error(
                table.cells.index[np.argmax(bad)],
                position,
                "the cell is empty or negative; correct it or remove the row",
            )
        if kind == "timestamps":
            unit = unit or _detect_unit(table, position, values)
            values = values - values.min()
        values = values * (unit or 1.0)
    if ids is not None:
        values = _once_a_job(table, position, ids, values, kind)
    gaps = np.diff(np.sort(values)) if kind == "timestamps" else values
    if not gaps.any():
        raise ValueError(
            f"{table.origin}: column {table.names[position]!r} needs at least two "
            "arrivals at different times"
        )
    for doubt in _doubts(gaps, ask_for_job=ids is None):
        warnings.warn(f"{table.origin}: {doubt}", stacklevel=2)
    return Empirical(gaps)


def _within(values: Floats, bounds: tuple[float, float]) -> bool:
    low, high = bounds
    return bool(((values > low) & (values < high) | np.isnan(values)).all())


def _unix_unit(values: Floats) -> float | None:
    return next((u for u in (1.0, 1e-3, 1e-6, 1e-9) if _within(values * u, _UNIX_SECONDS)), None)


def _detect_kind(sheet: Sheet, column: int, values: Floats) -> str:
    name, steps = sheet.names[column], np.diff(values[~np.isnan(values)])
    if _GAP_NAME.search(name):
        return "gaps"
    in_order = steps.any() and ((steps >= 0).all() or (steps <= 0).all())
    about_time = bool(_TIME_NAME.search(name))
    if _INSTANT_NAME.search(name) or _unix_unit(values) or (about_time and in_order):
        return "timestamps"
    # Gaps go up as often as down; timestamps that are nearly in order do not.
    climbing = len(steps) >= 20 and np.mean(steps >= 0) > 0.8 and steps.any()
    if not (about_time or in_order or climbing):
        return "gaps"
    raise ValueError(
        f"{sheet.origin}: column {name!r} may hold gaps or timestamps; "
        "pass kind='gaps' or kind='timestamps'"
    )


def _detect_unit(sheet: Sheet, column: int, values: Floats) -> float | None:
    if _within(values, _SPREADSHEET_DAYS) and ":" not in label(sheet.cells[column].iloc[0]):
        raise ValueError(
            f"{sheet.origin}: column {sheet.names[column]!r} looks like a spreadsheet's "
            "dates, in days; pass unit=86400 to get seconds, or unit=1 to keep the unit"
        )
    return _unix_unit(values)


def _once_a_job(sheet: Sheet, column: int, ids: int, values: Floats, kind: str) -> Floats:
    codes, names = labels(sheet, ids)
    earliest = pd.Series(values).groupby(codes).min().to_numpy()
    differs = values != earliest[codes]
    if differs.any():
        i = int(np.argmax(differs))
        problem = sheet.error(
            sheet.cells.index[i], column, f"the rows of job {names[codes[i]]!r} differ"
        )
        if kind == "gaps":
            raise ValueError(f"{problem}; give each job one gap")
        warnings.warn(f"{problem}; each job's earliest time is taken as its arrival", stacklevel=3)
    return earliest


def _doubts(gaps: Floats, ask_for_job: bool) -> list[str]:
    """Signs that the gaps are not independent and alike. The tests use ranks, so fit any law."""
    doubts, n = [], len(gaps)
    if ask_for_job and np.mean(gaps == 0) > 0.45:
        doubts.append(
            f"{np.mean(gaps == 0):.0%} of the gaps are 0; if a job has several rows, "
            "name its id column with job="
        )
    if n < 30 or np.ptp(gaps) <= 1e-6 * gaps.max():
        return doubts
    ranks = stats.rankdata(gaps) - (n + 1) / 2
    lags = np.arange(1, min(10, n // 5) + 1)
    correlations = np.array([ranks[lag:] @ ranks[:-lag] for lag in lags]) / (ranks @ ranks)
    ljung_box = n * (n + 2) * (correlations**2 / (n - lags)).sum()
    strongest = int(np.argmax(np.abs(correlations)))
    if stats.chi2.sf(ljung_box, len(lags)) < _CLEAR and abs(correlations[strongest]) > 0.1:
        doubts.append(
            f"the gaps are autocorrelated (rank correlation {correlations[strongest]:.2f} "
            f"at lag {lags[strongest]}), but the model assumes renewal arrivals; if jobs "
            "come in bursts or daily waves, real waits are longer than computed"
        )
    quarters = np.array_split(gaps, 4)
    means = [quarter.mean() for quarter in quarters]
    if stats.kruskal(*quarters).pvalue < _CLEAR and max(means) > 1.15 * min(means):
        doubts.append(
            f"the gaps drift (their mean by quarter of the log is "
            f"{', '.join(f'{mean:.4g}' for mean in means)}), but the model assumes renewal "
            "arrivals at a steady rate; use a period in which the rate is steady"
        )
    return doubts

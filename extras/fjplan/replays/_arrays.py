"""The arguments of `Log`, checked and turned into a list of tasks."""

import datetime
from typing import Any

import numpy as np

from fjlib import checks
from fjlib.errors import InputValueError
from fjlib.joint import JointEmpirical

from .. import _cautions
from .._logs.given import Given
from .._logs.tasks import Tasks

_EXACT = 2**53  # a float holds every whole number up to this


def given_as_arrays(
    arrivals: Any, tasks: Any, names: Any, job: Any, station: Any, ready: Any, start: Any
) -> Given:
    only_starts = start is (arrivals if ready is None else ready)
    if ready is not None and start is None:
        raise InputValueError("ready= needs start= too, to tell which tasks had ended by then")
    is_long = job is not None or station is not None
    sizes = checks.array("tasks", tasks, ndim=2 - is_long, zero_ok=True, nan_ok=not is_long)
    clocks, date = _on_one_clock({"arrivals": arrivals, "ready": ready, "start": start}, sizes)
    arrivals, present = clocks.pop("arrivals"), ~np.isnan(sizes)
    if is_long:
        import pandas as pd

        of_task, ids = _numbered("job", np.arange(len(sizes)) if job is None else job, len(sizes))
        places, names = _places(station, names, len(sizes))
        arrivals = pd.Series(arrivals).groupby(of_task).min().to_numpy()
    else:
        names = JointEmpirical(tasks, names=names, missing="skip").names  # which checks the skips
        names = checks.station_names(names, sizes.shape[1])
        ids = np.arange(len(sizes))
        of_task, places = np.divmod(np.flatnonzero(present), len(names))
    times = {name: values[present] for name, values in clocks.items()}
    if start is not None and (lacking := np.isnan(times["start"]).sum()):
        raise InputValueError(
            f"start lacks {lacking:,} of the tasks; give each a time, or leave it out"
        )
    listed = Tasks(of_task, places, sizes[present], **times)
    return Given(ids, arrivals, listed, names, _cautions.Origin(start=date), "keep", only_starts)


def _numbered(name: str, labels: Any, length: int) -> tuple[np.ndarray, np.ndarray]:
    """A number for each task, and the distinct labels in order of appearance."""
    import pandas as pd

    if np.ndim(labels) == 0 or len(labels) != length or pd.Series(labels).isna().any():
        raise InputValueError(
            f"{name} must be a list with a label for each of the {length:,} tasks"
        )
    numbers, distinct = pd.Series(labels).factorize()
    return numbers, distinct.to_numpy()


def _places(station: Any, names: Any, length: int) -> tuple[np.ndarray, tuple[str, ...]]:
    if station is None:
        return np.zeros(length, np.int64), checks.station_names(names, 1)
    places, labels = _numbered("station", station, length)
    found = checks.station_names(labels, len(labels))
    names = found if names is None else checks.station_names(names, len(found))
    if set(names) != set(found):
        raise InputValueError(
            f"names must list the labels in station, which are {list(found[:30])}"
        )
    return np.array([*map(names.index, found)])[places], names


def _on_one_clock(given: dict[str, Any], sizes: np.ndarray) -> tuple[dict[str, Any], Any]:
    """The instants as numbers, and the date that they count from if they were dates."""
    arrays = {name: np.asarray(values) for name, values in given.items() if values is not None}
    arrivals = arrays["arrivals"] = np.asarray(given["arrivals"])
    if arrivals.ndim == 1 and len(arrivals) != len(sizes):
        raise InputValueError(
            f"there are {len(arrivals):,} arrivals but {len(sizes):,} rows of tasks; "
            "give each row one of each"
        )
    for name, values in arrays.items():
        if name != "arrivals" and values.shape != sizes.shape:
            raise InputValueError(f"{name} has the shape {values.shape}; give it that of tasks")
    dated, date = {_are_dates(values) for values in arrays.values()}, None
    if len(dated) > 1:
        raise InputValueError("arrivals, ready and start must be all dates or all numbers")
    if dated == {True}:
        import pandas as pd

        dates = {name: pd.DatetimeIndex(values.ravel()) for name, values in arrays.items()}
        date = dates["arrivals"].min()
        for name, values in dates.items():
            seconds = (values - date) / pd.Timedelta(seconds=1)
            arrays[name] = seconds.to_numpy().reshape(arrays[name].shape)
    elif arrivals.dtype.kind in "iu" and arrivals.max() > _EXACT:
        arrays = {name: values - arrivals.min() for name, values in arrays.items()}
    for name, values in arrays.items():
        skips = name != "arrivals"
        ndim = sizes.ndim if skips else 1
        arrays[name] = checks.array(name, values, ndim=ndim, nan_ok=skips, signed=True)
    return arrays, date


def _are_dates(values: np.ndarray) -> bool:
    return bool(values.size) and isinstance(values.flat[0], np.datetime64 | datetime.datetime)

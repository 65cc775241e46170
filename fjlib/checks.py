"""Checks of users' arguments. Each returns the clean value or says what to change."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputTypeError, InputValueError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Seed = int | np.random.SeedSequence | np.random.Generator | None

_MOST_SERVERS = 10**9


def number(name: str, value: Any, *, zero_ok: bool = False) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputTypeError(f"{name} must be a number, not {value!r}")
    result = float(value)
    if not math.isfinite(result) or result < 0 or (result == 0 and not zero_ok):
        raise InputValueError(f"{name} must be {_allowed(zero_ok)}, not {result}")
    return result


def choice(name: str, value: Any, *choices: Any) -> None:
    if value not in choices:
        shown = [repr(one) for one in choices if one is not None]
        allowed = " or ".join(shown) if len(shown) == 2 else f"one of {', '.join(shown)}"
        raise InputValueError(f"{name} must be {allowed}, not {value!r}")


def count(name: str, value: Any, *, least: int = 1) -> int:
    """A whole number; a float such as 1e6 passes."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputTypeError(f"{name} must be a whole number, not {value!r}")
    whole: Any = value
    if not math.isfinite(whole) or whole != int(whole) or whole < least:
        raise InputValueError(f"{name} must be a whole number of at least {least}, not {value}")
    return int(whole)


def fraction(name: str, value: Any) -> float:
    result = number(name, value)
    if result >= 1:
        raise InputValueError(f"{name} must lie strictly between 0 and 1, not {value}; 5% is 0.05")
    return result


def array(
    name: str,
    values: Any,
    *,
    ndim: int = 1,
    zero_ok: bool = False,
    nan_ok: bool = False,
    signed: bool = False,
) -> Floats:
    """A read-only copy, so that a later edit of the input cannot change a law."""
    shape = "a list of numbers" if ndim == 1 else "a table of numbers with rows of equal length"
    if hasattr(values, "isna") and np.any(values.isna()):  # pandas has other blanks too
        values = values.astype(object).where(values.notna(), np.nan)
    try:
        given = np.asarray(values)
        result = np.array(given, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputValueError(f"{name} must be {shape} ({error})") from None
    if given.dtype.kind in "mM":
        raise InputValueError(f"{name} holds dates or time spans; convert them to seconds first")
    if result.ndim != ndim or result.size == 0:
        raise InputValueError(f"{name} must be {shape}, and not empty; its shape is {result.shape}")
    bad = np.isinf(result) | ((result < 0 if zero_ok else result <= 0) & (not signed))
    bad |= np.isnan(result) & (not nan_ok)
    if bad.any():
        first = np.argwhere(bad)[0]
        allowed = "finite" if signed else _allowed(zero_ok)
        raise InputValueError(
            f"{name}{first.tolist()} is {result[tuple(first)]}; it must be {allowed}"
        )
    return read_only(result)


def read_only(values: np.ndarray) -> np.ndarray:
    """A view that is contiguous, aligned and read-only, whatever the array was."""
    view = np.require(values, requirements=["C", "A"]).view()
    view.flags.writeable = False
    return view


def probabilities(values: Any, *, one_per: str, length: int) -> Floats:
    probs = array("probs", values, zero_ok=True)
    if len(probs) != length:
        raise InputValueError(
            f"probs has {len(probs)} entries but {one_per} has {length}; "
            "give one probability for each"
        )
    if abs(probs.sum() - 1) > 1e-6:
        raise InputValueError(f"probs sum to {probs.sum():.8g}, not 1; divide them by their sum")
    return array("probs", probs / probs.sum(), zero_ok=True)


def per_station(name: str, values: Any, stations: int) -> Floats:
    """One positive number per station; all 1 if none are given."""
    return _one_each(name, array(name, np.ones(stations) if values is None else values), stations)


def servers(values: Any, stations: int) -> Ints:
    """One whole number per station, or one for them all; 1 if none is given."""
    if values is None or isinstance(values, str) or not np.iterable(values):
        counts = [count("servers", 1 if values is None else values)] * stations
    else:
        counts = [count(f"servers[{k}]", value) for k, value in enumerate(values)]
    if max(counts, default=1) > _MOST_SERVERS:
        raise InputValueError(
            f"servers holds {max(counts):.3g}, and the limit is {_MOST_SERVERS:,}; "
            "a few times the mean number of busy servers already means no queue"
        )
    return read_only(per_station("servers", counts, stations).astype(np.int64))


def join(value: Any, tasks: int) -> int:
    """How many of its tasks a job waits for; all if none is given."""
    result = tasks if value is None else count("join", value)
    if result > tasks:
        raise InputValueError(f"join is {result} but a job has only {tasks} tasks; lower it")
    return result


def exponential_rates(given: Any) -> Floats:
    """The short form of the paper's network, in which jobs arrive at rate 1."""
    rates = list(given) if np.iterable(given) else []
    if not rates or not all(
        isinstance(mu, numbers.Real) and 1 < float(mu) < np.inf for mu in rates
    ):
        raise InputValueError(f"give a list of rates above the arrival rate of 1, not {given!r}")
    return np.array(rates, float)


def seed(value: Any) -> Any:
    """What `numpy.random.default_rng` takes, with a sentence for anything else."""
    try:
        np.random.default_rng(value)
    except (TypeError, ValueError) as error:
        kind = InputTypeError if isinstance(error, TypeError) else InputValueError
        raise kind(
            "seed must be a whole number from 0 up, a SeedSequence, a Generator or None, "
            f"not {value!r}"
        ) from None
    return value


def column_names(table: Any) -> list[Any] | None:
    """A DataFrame's column labels, unless they only count the columns."""
    labels = list(getattr(table, "columns", []))
    return None if labels == [*range(len(labels))] else labels


def station_names(names: Any, stations: int) -> tuple[str, ...]:
    """One name per station; "1" to "K" if none are given."""
    if isinstance(names, str) or not (names is None or np.iterable(names)):
        given = f"the text {names!r}" if isinstance(names, str) else repr(names)
        raise InputTypeError(f"names must be a list with one name per station, not {given}")
    result = tuple(map(str, range(1, stations + 1) if names is None else names))
    _one_each("names", result, stations)
    if len(set(result)) < stations:
        repeated = next(name for name in result if result.count(name) > 1)
        raise InputValueError(f"the name {repeated!r} is used twice; give each station its own")
    return result


def _one_each(name: str, values: Any, stations: int) -> Any:
    if len(values) != stations:
        raise InputValueError(
            f"{name} has {len(values)} entries but there are {stations} stations; give one for each"
        )
    return values


def _allowed(zero_ok: bool) -> str:
    return "finite and zero or more" if zero_ok else "finite and positive"

"""Checks of a notebook's parameters. Each returns the clean value, or says what to change."""

from collections.abc import Callable
from typing import Any

from fjlib.checks import count, fraction, number
from fjlib.errors import InputTypeError, InputValueError

__all__ = ["count", "draws", "each", "fraction", "number", "rate", "seed"]

_FEWEST_DRAWS = 10


def draws(name: str, value: Any) -> int:
    """A number of draws or of runs that is enough for an interval."""
    return count(name, value, least=_FEWEST_DRAWS)


def seed(value: Any) -> int:
    return count("seed", value, least=0)


def rate(name: str, value: Any) -> float:
    """A service rate that keeps up with jobs arriving at rate 1."""
    result = number(name, value)
    if result <= 1:
        raise InputValueError(
            f"{name} is {result:g}, so the network is unstable: jobs arrive at rate 1, and a "
            "steady state needs every service rate above that"
        )
    return result


def each(
    check: Callable[[str, Any], Any], name: str, values: Any, length: int | None = None
) -> list[Any]:
    """A list that is not empty, of the given length if any, whose items all pass the check."""
    if isinstance(values, str):
        raise InputTypeError(
            f"{name} must be a list, not the text {values!r}; "
            f"with papermill, pass a list as -y '{name}: [...]'"
        )
    if not hasattr(values, "__len__") or isinstance(values, dict):
        raise InputTypeError(f"{name} must be a list, not {values!r}; put it in square brackets")
    if not len(values) or length not in (None, len(values)):
        raise InputValueError(f"{name} has {len(values)} entries; give {length or 'at least one'}")
    return [check(f"{name}[{i}]", value) for i, value in enumerate(values)]

"""Laws of one non-negative quantity: a gap between arrivals, or a task's requirement.

Parameters are keyword-only, so that nobody confuses a rate with a mean.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats
from .errors import InputTypeError, InputValueError
from .pieces import ATOM, GAMMA, UNIFORM, Pieces


class Qualified:
    """A law, or what is made of laws: it keeps what was said of them, and results inherit that.

    Attributes
    ----------
    approximations
        A sentence for each law within that only stands for another; empty if all are exact.
    cautions
        What was doubted when its laws were made, a `Caution` each.
    """

    approximations: tuple[str, ...] = ()
    cautions: tuple[Any, ...] = ()

    def _inherit_from(self, *parts: "Qualified") -> None:
        self.approximations = tuple(dict.fromkeys(s for one in parts for s in one.approximations))
        self.cautions = tuple(dict.fromkeys(s for one in parts for s in one.cautions))


class Law(Qualified):
    """What every law offers. Build one with a subclass.

    Attributes
    ----------
    pieces
        The law as the samplers read it; see `fjlib.pieces`.
    parameters
        The arguments that its ``repr`` shows.
    """

    def __init__(self, pieces: Pieces, **parameters: Any) -> None:
        self.pieces, self.parameters = pieces, parameters

    @property
    def mean(self) -> float:
        return float(self.pieces.moments.mean)

    @property
    def variance(self) -> float:
        return float(self.pieces.moments.variance)

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.parameters.items())
        return f"{type(self).__name__}({arguments})"


class Exponential(Law):
    """The exponential law, given by its ``rate`` or by its ``mean``."""

    def __init__(self, *, rate: float | None = None, mean: float | None = None) -> None:
        if (rate is None) == (mean is None):
            raise InputValueError("give Exponential exactly one of rate= and mean=")
        if mean is None:
            rate = checks.number("rate", rate)
            scale = 1 / rate
        else:
            scale = checks.number("mean", mean)
            rate = 1 / scale
        super().__init__(Pieces.of(1, GAMMA, scale=scale, shape=1), rate=rate)

    @property
    def rate(self) -> float:
        return self.parameters["rate"]


class Gamma(Law):
    """The gamma law, with mean ``shape / rate``."""

    def __init__(self, *, shape: float, rate: float) -> None:
        shape, rate = checks.number("shape", shape), checks.number("rate", rate)
        super().__init__(Pieces.of(1, GAMMA, scale=1 / rate, shape=shape), shape=shape, rate=rate)

    @property
    def shape(self) -> float:
        return self.parameters["shape"]

    @property
    def rate(self) -> float:
        return self.parameters["rate"]


class Erlang(Gamma):
    """The sum of ``shape`` exponentials, each of the given ``rate``."""

    def __init__(self, *, shape: int, rate: float) -> None:
        super().__init__(
            shape=checks.count("an Erlang's shape (Gamma takes any)", shape), rate=rate
        )


class HyperExponential(Law):
    """With probability ``probs[i]``, an exponential of rate ``rates[i]``."""

    def __init__(self, *, probs: ArrayLike, rates: ArrayLike) -> None:
        rates = checks.array("rates", rates)
        probs = checks.probabilities(probs, one_per="rates", length=len(rates))
        pieces = Pieces.of(probs, GAMMA, scale=1 / rates, shape=1)
        super().__init__(pieces, probs=probs.tolist(), rates=rates.tolist())


class Deterministic(Law):
    """Always ``value``, which may be 0."""

    def __init__(self, *, value: float) -> None:
        value = checks.number("value", value, zero_ok=True)
        super().__init__(Pieces.of(1, ATOM, offset=value), value=value)


class Uniform(Law):
    """Uniform between ``low`` and ``high``."""

    def __init__(self, *, low: float, high: float) -> None:
        low = checks.number("low", low, zero_ok=True)
        high = checks.number("high", high, zero_ok=True)
        if high < low:
            raise InputValueError(f"high ({high}) is below low ({low}); swap them")
        pieces = Pieces.of(1, UNIFORM if high > low else ATOM, offset=low, scale=high - low)
        super().__init__(pieces, low=low, high=high)


class Empirical(Law):
    """One of the observed ``values``, each equally likely."""

    def __init__(self, values: ArrayLike) -> None:
        self._values = checks.array("values", values, zero_ok=True)
        atoms, repeats = np.unique(self._values, return_counts=True)
        super().__init__(Pieces.of(repeats, ATOM, offset=atoms))

    @property
    def values(self) -> Floats:
        return self._values

    def __repr__(self) -> str:
        return f"Empirical({len(self.values):,} values, mean {self.mean:.6g})"


class Mixture(Law):
    """With probability ``probs[i]``, a draw from ``laws[i]``."""

    def __init__(self, *, probs: ArrayLike, laws: Sequence[Law]) -> None:
        laws = _law_list("laws", laws)
        probs = checks.probabilities(probs, one_per="laws", length=len(laws))
        pieces = Pieces.mix(probs, [law.pieces for law in laws])
        super().__init__(pieces, probs=probs.tolist(), laws=laws)
        self._inherit_from(*laws)


def _one_law(name: str, law: Any) -> Law:
    if not isinstance(law, Law):
        fix = (
            "wrap it in fjplan.from_scipy" if hasattr(law, "rvs") else "say, Exponential(rate=1.0)"
        )
        raise InputTypeError(f"{name} must be a law of one quantity, not {law!r}; {fix}")
    return law


def _law_list(name: str, laws: Any) -> list[Law]:
    if isinstance(laws, str) or not isinstance(laws, Iterable):
        raise InputTypeError(
            f"{name} must be a list of laws, such as [Exponential(rate=1.0)] * 2, not {laws!r}"
        )
    result = [_one_law(f"{name}[{i}]", law) for i, law in enumerate(laws)]
    if not result:
        raise InputValueError(f"{name} is empty; give at least one law")
    return result

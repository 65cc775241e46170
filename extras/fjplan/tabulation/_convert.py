"""`from_scipy`: choose the conversion, and check its result against SciPy's own moments."""

import math
import warnings
from typing import Any

import numpy as np

from fjlib import checks
from fjlib.errors import InputValueError
from fjlib.laws import Exponential, Gamma, Law, Mixture, Uniform
from fjlib.pieces import ATOM, GAMMA, UNIFORM, Pieces

from .. import _cautions
from ._bins import FARTHEST, MOST_ATOMS, Bins, atoms, cut_tail, uniform_pieces
from ._source import Source, source_of

_LOSS_THAT_MATTERS = 1e-3


class Tabulated(Law):
    """A bounded approximation of a scipy law with the same mean, made by `from_scipy`."""

    _true_low, _true_high = 0.0, math.inf  # the ends of that law, which the table may not reach
    _unresolved = FARTHEST  # the probability of its shortest values, which one piece stands for

    def __init__(
        self,
        pieces: Pieces,
        source: str,
        tail_cut: float,
        tail_probability: float,
        second_moment_lost: float,
    ) -> None:
        note = (
            f"{source} is approximated by a tabulation: its tail beyond {tail_cut:.4g} "
            f"(probability {tail_probability:.2g}) is cut, the mean is kept, and "
            f"{100 * second_moment_lost:.2g}% of the second moment is lost."
        )
        super().__init__(
            pieces,
            source=source,
            tail_cut=tail_cut,
            tail_probability=tail_probability,
            second_moment_lost=second_moment_lost,
        )
        self.approximations = (note,)
        if second_moment_lost > _LOSS_THAT_MATTERS:
            caution = (
                f"For {source}, {100 * second_moment_lost:.2g}% of the second moment is lost. Mean "
                "waits are too low by about that share, and far quantiles by more."
            )
            self.cautions = (_cautions.Caution("end_of_law", caution),)

    @property
    def source(self) -> str:
        """The name of the law that it stands for."""
        return self.parameters["source"]

    @property
    def tail_cut(self) -> float:
        """Values beyond this are replaced by a bounded piece with their mean."""
        return self.parameters["tail_cut"]

    @property
    def tail_probability(self) -> float:
        return self.parameters["tail_probability"]

    @property
    def second_moment_lost(self) -> float:
        """The share of E[Y^2] lost. An M/G/1 mean wait falls short by the same share."""
        return self.parameters["second_moment_lost"]


def from_scipy(frozen: Any, *, loss: float = 1e-4) -> Law:
    """The law of a ``scipy.stats`` distribution on [0, inf).

    That is a frozen one, or an object such as those from ``make_distribution``, ``truncate`` and
    ``Mixture``. The result's mass, mean and variance are checked against SciPy's.

    Exponential, gamma, Erlang, chi-square and uniform laws, shifted or not, and discrete laws on up
    to a million points map exactly. Others become `Tabulated`.

    Parameters
    ----------
    loss
        The share of the second moment that the tail cut may lose. A larger one cuts earlier and
        samples faster. A caution says if more than 0.1% is lost in the end.

    Returns
    -------
    Law
        The same law where fjlib has it, and otherwise a `Tabulated` one.

    Examples
    --------
    >>> import fjplan as fj
    >>> from scipy import stats
    >>> print(f"{fj.from_scipy(stats.lognorm(s=0.5)).mean:.4f}")  # exp(1 / 8)
    1.1331
    """
    loss = checks.fraction("loss", loss)
    with warnings.catch_warnings(action="ignore"):  # SciPy complains of its far tails
        law = _convert(frozen, loss)
    _cautions.warn(law.cautions)
    return law


def _convert(given: Any, loss: float) -> Law:
    if hasattr(given, "components"):
        return Mixture(probs=given.weights, laws=[_convert(one, loss) for one in given.components])
    source = source_of(given)
    _refuse_if_unfit(source)
    if native := _native(source):
        _check_moments(source, 1.0, native.pieces, is_cut=False)
        return native
    bins = atoms(source) if source.pmf else uniform_pieces(source)
    bins = bins.where(bins.mass > 0)
    is_whole = source.listed_values is not None or source.high - source.low < MOST_ATOMS
    if source.pmf and is_whole:
        _check_moments(source, bins.mass.sum(), _pieces(bins), is_cut=False)
        return Law(_pieces(bins), source=source.name)
    _check_moments(source, bins.mass.sum(), _pieces(bins), is_cut=True)
    second_moment = source.variance + source.mean**2
    bins, tail_cut = cut_tail(bins, loss, second_moment)
    pieces = _pieces(bins)
    if not source.pmf:  # atoms have their mean already, and must not move off a tie
        pieces = pieces.scaled(source.mean / pieces.moments.mean)
    lost = max((source.variance - pieces.moments.variance) / second_moment, 0.0)
    law = Tabulated(pieces, source.name, tail_cut, float(bins.mass[-1]), float(lost))
    law._true_low, law._true_high = source.shift + source.low, source.shift + source.high
    return law


def _pieces(bins: Bins) -> Pieces:
    kind = np.where(bins.half_width > 0, UNIFORM, ATOM)
    return Pieces.of(
        bins.mass, kind, np.maximum(bins.mean - bins.half_width, 0), 2 * bins.half_width
    )


def _refuse_if_unfit(source: Source) -> None:
    low = source.shift + source.low
    if low < -1e-12 * np.nan_to_num(abs(source.mean), posinf=0):  # any less is rounding
        raise InputValueError(
            f"{source.name} has negative support (from {low}), but gaps and tasks cannot "
            "be negative; truncate it at 0 (truncnorm) or set its loc to 0"
        )
    if not 0 <= source.variance < np.inf:
        raise InputValueError(
            f"{source.name} has infinite variance, so a mean wait or a time average would "
            "be infinite; use a bounded law such as truncpareto, or Empirical"
        )


def _native(source: Source) -> Law | None:
    given, shift = source.parameters, max(source.shift, 0.0)
    scale = float(given.get("scale", 1))
    if source.family == "uniform":
        return Uniform(low=max(shift + source.low, 0), high=shift + source.high)
    if source.family == "expon" or (source.family == "weibull_min" and given["c"] == 1):
        shape = 1.0
    elif source.family in ("gamma", "erlang"):
        shape = float(given["a"])
    elif source.family == "chi2":
        shape, scale = given["df"] / 2, 2 * scale
    else:
        return None
    if shift:
        return Law(Pieces.of(1, GAMMA, shift, scale, shape), source=source.name)
    return Exponential(mean=scale) if shape == 1 else Gamma(shape=shape, rate=1 / scale)


def _check_moments(source: Source, mass: float, pieces: Pieces, is_cut: bool) -> None:
    """Refuse a conversion that is not SciPy's law. One that is cut may lose a tail's variance."""
    mean, variance, _ = pieces.moments
    tolerance, rounding = 1e-3 if is_cut else 1e-6, 1e-9 * source.mean
    excess = variance - source.variance
    agree = (
        abs(mass - 1) <= 1e-6
        and abs(mean - source.mean) <= tolerance * math.sqrt(source.variance) + rounding
        and (excess if is_cut else abs(excess)) <= tolerance * source.variance + rounding**2
    )
    if not agree:
        raise InputValueError(
            f"{source.name} cannot be converted: its probabilities give a mass of {mass:.6g}, a "
            f"mean of {mean:.6g} and a variance of {variance:.6g}, but SciPy reports 1, "
            f"{source.mean:.6g} and {source.variance:.6g}; use Empirical on many draws from it"
        )

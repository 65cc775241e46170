"""Laws from scipy.stats: exact where fjlib has the same law, otherwise tabulated.

The sampler needs light tails, which a lognormal or a Pareto lacks. A tabulation has them, since it
is bounded. The draws are then exact for the tabulated law, and an approximation for the one given.
"""

import warnings
from typing import Any

import numpy as np
from scipy.special import expit

from . import _checks
from ._checks import Floats
from ._pieces import ATOM, GAMMA, UNIFORM, Pieces
from .laws import Exponential, Gamma, Law, Uniform

# Bins are equally wide in log-odds, so both tails are resolved, down to probability 1e-13.
_LOG_ODDS = np.linspace(-30, 30, 1201)
_MOST_ATOMS = 1_000_000
_LOSS_THAT_MATTERS = 1e-3


class Tabulated(Law):
    """A bounded approximation of a scipy law with the same mean, made by `from_scipy`."""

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
            [note],
            source=source,
            tail_cut=tail_cut,
            tail_probability=tail_probability,
            second_moment_lost=second_moment_lost,
        )

    @property
    def tail_cut(self) -> float:
        """Values beyond this are replaced by a bounded piece with their mean."""
        return self._shown["tail_cut"]

    @property
    def tail_probability(self) -> float:
        return self._shown["tail_probability"]

    @property
    def second_moment_lost(self) -> float:
        """The share of E[Y^2] lost. An M/G/1 mean wait falls short by the same share."""
        return self._shown["second_moment_lost"]


def from_scipy(frozen: Any, *, loss: float = 1e-4) -> Law:
    """The law of a frozen ``scipy.stats`` distribution on [0, inf).

    Exponential, gamma, Erlang, chi-square and uniform laws, shifted or not, and discrete laws on up
    to a million points map exactly. Others become `Tabulated`.

    Parameters
    ----------
    loss
        The share of the second moment that the tail cut may lose. A larger one cuts earlier and
        samples faster. A warning is given if more than 0.1% is lost in the end.
    """
    from scipy import stats

    loss = _checks.fraction("loss", loss)
    families = (stats.rv_continuous, stats.rv_discrete)
    if isinstance(frozen, families) and frozen.numargs == 0:
        frozen = frozen.freeze()
    if not isinstance(getattr(frozen, "dist", None), families):
        raise TypeError(
            "from_scipy needs a frozen scipy.stats law, one with its parameters given, "
            f"such as scipy.stats.lognorm(s=1.0); it got {frozen!r}"
        )
    shapes = (frozen.dist.shapes or "").replace(",", " ").split()
    given = {**dict(zip([*shapes, "loc", "scale"], frozen.args, strict=False)), **frozen.kwds}
    source = f"{frozen.dist.name}({', '.join(f'{k}={v}' for k, v in given.items())})"
    _refuse_if_unfit(frozen, source)
    discrete = isinstance(frozen.dist, stats.rv_discrete)
    exact = _finite(frozen, source) if discrete else _native(frozen.dist.name, given, source)
    if exact is not None:
        return exact
    law = _cut_tail(frozen, source, *(_atoms(frozen, source) if discrete else _bins(frozen)), loss)
    if law.second_moment_lost > _LOSS_THAT_MATTERS:
        warnings.warn(
            f"{law.approximations[0]} Mean waits are too low by about that share, and "
            "far quantiles by more.",
            stacklevel=2,
        )
    return law


def _refuse_if_unfit(frozen: Any, source: str) -> None:
    low, _ = frozen.support()
    if np.ndim(low) or np.isnan(low):
        raise ValueError(f"{source} is not one valid law; check its parameters")
    if low < 0:
        raise ValueError(
            f"{source} has negative support (from {low}), but gaps and tasks cannot "
            "be negative; truncate it at 0 (truncnorm) or set its loc to 0"
        )
    if not 0 <= frozen.var() < np.inf:
        raise ValueError(
            f"{source} has infinite variance, so a mean wait or a time average would "
            "be infinite; use a bounded law such as truncpareto, or Empirical"
        )


def _native(family: str, given: dict[str, Any], source: str) -> Law | None:
    loc, scale = float(given.get("loc", 0)), float(given.get("scale", 1))
    if family == "uniform":
        return Uniform(low=loc, high=loc + scale)
    if family == "expon" or (family == "weibull_min" and given["c"] == 1):
        shape = 1.0
    elif family in ("gamma", "erlang"):
        shape = float(given["a"])
    elif family == "chi2":
        shape, scale = given["df"] / 2, 2 * scale
    else:
        return None
    if loc:
        return Law(Pieces.of(1, GAMMA, loc, scale, shape), source=source)
    return Exponential(mean=scale) if shape == 1 else Gamma(shape=shape, rate=1 / scale)


def _finite(frozen: Any, source: str) -> Law | None:
    low, high = frozen.support()
    if hasattr(frozen.dist, "xk"):  # built from a list of values, which need not be whole
        values, probs = frozen.dist.xk + (low - frozen.dist.xk.min()), frozen.dist.pk
    elif high - low < _MOST_ATOMS:
        values = np.arange(low, high + 1)
        probs = frozen.pmf(values)
    else:
        return None
    return Law(Pieces.of(probs, ATOM, offset=values), source=source)


def _atoms(frozen: Any, source: str) -> tuple[Floats, Floats, Floats]:
    """The probability, mean and half-width (0) of each value of a discrete law."""
    low, size = frozen.ppf(expit(_LOG_ODDS[0])), 64
    while frozen.sf(low + size) > expit(_LOG_ODDS[0]):
        size *= 2
        if size > 2 * _MOST_ATOMS:
            raise ValueError(
                f"{source} spreads over more than {_MOST_ATOMS:,} values; "
                "use a continuous law of the same shape"
            )
    values = low + np.arange(size + 1.0)
    return frozen.pmf(values), values, np.zeros(size + 1)


def _bins(frozen: Any) -> tuple[Floats, Floats, Floats]:
    """The probability, mean and half-width of a uniform piece within each bin."""

    def quantile(log_odds: Floats) -> Floats:
        upper, values = log_odds > 0, np.empty_like(log_odds)
        values[upper] = frozen.isf(expit(-log_odds[upper]))
        values[~upper] = frozen.ppf(expit(log_odds[~upper]))
        return values

    step = _LOG_ODDS[1] - _LOG_ODDS[0]
    nodes, weights = np.polynomial.legendre.leggauss(3)
    inner = _LOG_ODDS[:-1, None] + step * (nodes + 1) / 2
    mass = step / 2 * weights * expit(inner) * expit(-inner)
    with warnings.catch_warnings():  # some quantile functions complain this far out
        warnings.simplefilter("ignore")
        edges, means = quantile(_LOG_ODDS), (mass * quantile(inner)).sum(axis=1) / mass.sum(axis=1)
        half = np.clip(np.minimum(means - edges[:-1], edges[1:] - means), 0, np.abs(means))
    usable = np.isfinite(means + half)
    return mass.sum(axis=1)[usable], np.maximum(means[usable], 0), half[usable]


def _cut_tail(
    frozen: Any, source: str, mass: Floats, means: Floats, half: Floats, loss: float
) -> Tabulated:
    """Merge as many of the last bins into one piece as the loss allows."""
    mass, means, half = (column[mass > 0] for column in (mass, means, half))
    mean, second = frozen.mean(), frozen.var() + frozen.mean() ** 2
    tail_mass, tail_first, tail_second = (
        np.cumsum(column[::-1])[::-1]
        for column in (mass, mass * means, mass * (means**2 + half**2 / 3))
    )
    tail_mean = tail_first / tail_mass
    tail_half = np.maximum(tail_mean - (means - half), 0) * (half > 0)
    merging_loses = tail_second - tail_mass * (tail_mean**2 + tail_half**2 / 3)
    # A light tail is cheap to keep, so keep it down to any quantile that a sample could show.
    allowed = (merging_loses <= loss * second) & (tail_mass <= loss * 1e-4)
    cut = int(np.argmax(allowed)) if allowed.any() else len(mass) - 1
    tail_cut = means[cut] - half[cut]
    mass, means, half = (
        np.append(body[:cut], tail[cut])
        for body, tail in ((mass, tail_mass), (means, tail_mean), (half, tail_half))
    )
    pieces = Pieces.of(
        mass, np.where(half > 0, UNIFORM, ATOM), np.maximum(means - half, 0), 2 * half
    )
    pieces = pieces.scaled(mean / pieces.moments.mean)
    lost = max(1 - (pieces.moments.variance + mean**2) / second, 0.0)
    return Tabulated(pieces, source, float(tail_cut), float(tail_mass[cut]), float(lost))

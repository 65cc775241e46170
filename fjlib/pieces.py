"""The one form that every law takes inside: a finite mixture of simple pieces.

A piece is ``offset + scale * Y`` with ``Y`` an atom at 0, a gamma or a uniform on [0, 1]. Moments,
generating functions, exponential tilts and length-biasing all have closed forms on such mixtures.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .checks import Floats

# The last two kinds arise only from tilting and length-biasing a uniform, and are only drawn from.
ATOM, GAMMA, UNIFORM, TILTED_UNIFORM, RAMP = range(5)


class LawMoments(NamedTuple):
    """The three moments that add over independent sums."""

    mean: float
    variance: float
    third: float  # central


@dataclass(frozen=True, eq=False)
class Pieces:
    """Parallel arrays, one entry per piece. ``shape`` is a gamma's shape or a uniform's tilt."""

    weight: Floats
    kind: Floats
    offset: Floats
    scale: Floats
    shape: Floats

    @classmethod
    def of(
        cls,
        weight: ArrayLike,
        kind: ArrayLike,
        offset: ArrayLike = 0.0,
        scale: ArrayLike = 0.0,
        shape: ArrayLike = 0.0,
    ) -> "Pieces":
        columns = np.array(
            np.broadcast_arrays(np.atleast_1d(weight), kind, offset, scale, shape), dtype=float
        )
        kept = cls(*columns[:, cls(*columns).weight > 0])
        return replace(kept, weight=kept.weight / kept.weight.sum())

    @classmethod
    def mix(cls, probs: ArrayLike, parts: Sequence["Pieces"]) -> "Pieces":
        weights = [p * part.weight for p, part in zip(np.asarray(probs), parts, strict=True)]
        rows = np.concatenate([part.rows() for part in parts])
        return cls.of(np.concatenate(weights), *rows.T)

    def rows(self) -> Floats:
        return np.column_stack([self.kind, self.offset, self.scale, self.shape])

    def scaled(self, factor: float) -> "Pieces":
        return replace(self, offset=self.offset * factor, scale=self.scale * factor)

    @cached_property
    def _gamma(self) -> np.ndarray:
        return np.flatnonzero(self.kind == GAMMA)

    @cached_property
    def _uniform(self) -> np.ndarray:
        return np.flatnonzero(self.kind == UNIFORM)

    @cached_property
    def moments(self) -> LawMoments:
        uniform = self.kind == UNIFORM
        means = self.offset + self.scale * np.where(uniform, 0.5, self.shape)
        variances = self.scale**2 * np.where(uniform, 1 / 12, self.shape)
        thirds = 2 * self.scale**3 * self.shape
        mean = (self.weight * means).sum()
        away = means - mean
        variance = (self.weight * (variances + away**2)).sum()
        third = (self.weight * (thirds + away * (3 * variances + away**2))).sum()
        return LawMoments(mean, variance, third)

    @property
    def low(self) -> float:
        return float(self.offset.min())

    @property
    def high(self) -> float:
        return np.inf if self._gamma.size else float((self.offset + self.scale).max())

    @property
    def pole(self) -> float:
        """Where the generating function becomes infinite."""
        return 1 / float(self.scale[self._gamma].max()) if self._gamma.size else np.inf

    @cached_property
    def is_gamma(self) -> bool:
        return self.kind.tolist() == [GAMMA] and not self.offset.any()

    @cached_property
    def is_exponential(self) -> bool:
        # One rate can be written in ways that round apart, such as 49 and 1 / (1 / 49).
        return np.allclose(self.rows(), [GAMMA, 0, self.scale[0], 1], rtol=1e-14, atol=0)

    def _piece_log_mgfs(self, s: float) -> Floats:
        logs = s * self.offset
        if self._gamma.size:
            logs[self._gamma] -= self.shape[self._gamma] * np.log1p(-s * self.scale[self._gamma])
        if self._uniform.size:
            logs[self._uniform] += _uniform_log_mgf(s * self.scale[self._uniform])
        return logs

    def log_mgf(self, s: float) -> float:
        """log E[exp(s Y)], for s below the pole."""
        logs = self._piece_log_mgfs(s)
        if len(logs) == 1:
            return float(logs[0])
        if np.abs(logs).max() < 1:  # keeps the digits that heavy traffic needs
            return float(np.log1p((self.weight * np.expm1(logs)).sum()))
        top = logs.max()
        return float(top + np.log((self.weight * np.exp(logs - top)).sum()))

    def tilted(self, s: float) -> "Pieces":
        """The law reweighted by exp(s y)."""
        kind, scale, shape = self.kind.copy(), self.scale.copy(), self.shape.copy()
        scale[self._gamma] /= 1 - s * scale[self._gamma]
        kind[self._uniform] = TILTED_UNIFORM
        shape[self._uniform] = s * scale[self._uniform]
        weight = reweighted(self.weight, self._piece_log_mgfs(s))
        return Pieces.of(weight, kind, self.offset, scale, shape)

    def length_biased(self) -> "Pieces":
        """The law reweighted by y: each piece splits in two, for its offset and for the rest."""
        uniform = self.kind == UNIFORM
        rest = self.scale * np.where(uniform, 0.5, self.shape)
        biased = replace(self, kind=np.where(uniform, RAMP, self.kind), shape=self.shape + 1)
        weight = np.concatenate([self.weight * self.offset, self.weight * rest])
        return Pieces.of(weight, *np.concatenate([self.rows(), biased.rows()]).T)


def reweighted(weight: Floats, log_factor: Floats) -> Floats:
    result = weight * np.exp(log_factor - log_factor.max())
    return result / result.sum()


def _uniform_log_mgf(c: Floats) -> Floats:
    """log((exp(c) - 1) / c), without overflow for large c or cancellation for small c."""
    size = np.maximum(np.abs(c), 1e-2)
    far = np.maximum(c, 0) + np.log(-np.expm1(-size) / size)
    small = np.clip(c, -1e-2, 1e-2)
    near = small / 2 + small**2 / 24 - small**4 / 2880 + small**6 / 181440
    return np.where(np.abs(c) < 1e-2, near, far)

"""The far ends of a law, from which the sizes of rare events are judged."""

from dataclasses import dataclass, fields
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import gammaincc, gammainccinv, poch

from fjlib.checks import Floats
from fjlib.pieces import ATOM, GAMMA, UNIFORM, Pieces


@dataclass(frozen=True, eq=False)
class Extremes(Pieces):
    """The same pieces, with more to ask of them."""

    def norm(self, p: float) -> float:
        """A close upper bound on E[Y^p]^(1/p), by Minkowski's inequality."""
        base = np.where(self.kind == GAMMA, poch(self.shape, p) ** (1 / p), 1.0)
        return float((self.weight * (self.offset + self.scale * base) ** p).sum() ** (1 / p))

    def beyond(self, levels: Floats) -> Floats:
        """P(Y > level), for levels of any shape."""
        atoms, above = self._atoms_and_chances_above
        chance = above[atoms.searchsorted(levels, side="right")]
        if (gamma := self._of_kind(GAMMA)).size:
            each = gammaincc(self.shape[gamma], self._standardised(levels, gamma))
            chance = chance + (self.weight[gamma] * each).sum(axis=-1)
        if (uniform := self._of_kind(UNIFORM)).size:
            each = np.maximum(1 - self._standardised(levels, uniform), 0)
            chance = chance + (self.weight[uniform] * each).sum(axis=-1)
        return np.minimum(chance, 1)

    def _standardised(self, levels: Floats, pieces: np.ndarray) -> Floats:
        return np.maximum(levels[..., np.newaxis] - self.offset[pieces], 0) / self.scale[pieces]

    @cached_property
    def _atoms_and_chances_above(self) -> tuple[Floats, Floats]:
        is_atom = self.kind == ATOM
        atoms, _, from_here = _in_order(self.offset[is_atom], self.weight[is_atom])
        return atoms, np.append(from_here, 0)

    @cached_property
    def _as_values(self) -> tuple[Floats, Floats]:
        """Single values and their chances. Gamma and uniform pieces are coarsely cut for this."""
        atoms = self.kind == ATOM
        gamma, uniform = self._of_kind(GAMMA)[:, None], self._of_kind(UNIFORM)[:, None]
        tail = np.exp(-np.arange(45.0))  # a gamma is cut where its tail falls to these
        quarters = (np.arange(4) + 0.5) / 4
        gamma_values = gammainccinv(self.shape[gamma], tail * np.exp(-0.5))
        slices = [
            (self.offset[atoms], self.weight[atoms]),
            (
                self.offset[gamma] + self.scale[gamma] * gamma_values,
                self.weight[gamma] * tail * (1 - 1 / np.e),
            ),
            (
                self.offset[uniform] + self.scale[uniform] * quarters,
                self.weight[uniform].repeat(4) / 4,
            ),
        ]
        values, weights = (
            np.concatenate(column, axis=None) for column in zip(*slices, strict=True)
        )
        return values, weights

    @cached_property
    def coarsened(self) -> tuple[Floats, Floats]:
        """The law rounded up to at most some dozens of values, and their chances."""
        values, weights, from_here = _in_order(*self._as_values)
        _, starts = np.unique(np.floor(-2 * np.log(from_here)), return_index=True)
        return np.maximum.reduceat(values, starts), np.add.reduceat(weights, starts)

    def excess_beyond(self, margin: float) -> tuple[Floats, Floats]:
        """By how much values exceed the mean, if by more than ``margin``, and their chances."""
        return self._far_from_mean(margin, direction=1)

    def shortfall_beyond(self, margin: float) -> tuple[Floats, Floats]:
        """The same below the mean."""
        if margin >= self.moments.mean:  # no value is negative
            return np.empty(0), np.empty(0)
        return self._far_from_mean(margin, direction=-1)

    def _far_from_mean(self, margin: float, direction: int) -> tuple[Floats, Floats]:
        values, weights = self._as_values
        distance = direction * (values - self.moments.mean)
        beyond = distance > margin + 1e-12 * self.moments.mean
        return distance[beyond], weights[beyond]

    @property
    def far(self) -> float:
        """The highest value, or for a gamma one that no run reaches."""
        # By Bernstein's inequality, a gamma passes this many scales with a chance below exp(-45).
        scales = np.where(self.kind == GAMMA, self.shape + np.sqrt(90 * self.shape) + 45, 1)
        return float((self.offset + self.scale * scales).max())

    def _of_kind(self, kind: int) -> np.ndarray:
        return np.flatnonzero(self.kind == kind)


_known: WeakKeyDictionary[Pieces, Extremes] = WeakKeyDictionary()


def extremes(law: Pieces) -> Extremes:
    """One for each law, so that what it has worked out is kept."""
    if law not in _known:
        _known[law] = Extremes(*(getattr(law, field.name) for field in fields(law)))
    return _known[law]


def _in_order(values: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """The values, rising, with their weights and the total weight from each one on."""
    order = np.argsort(values, kind="stable")
    return values[order], weights[order], weights[order][::-1].cumsum()[::-1]

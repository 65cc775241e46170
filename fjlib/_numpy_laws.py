"""Draw a network's jobs in plain NumPy, ordinary or tilted, as `five_steps.Model` asks for them.

Only each station's theta comes from the compiled sampler's package. No draw does.
"""

import numpy as np
from numpy.random import Generator

from ._checks import Floats
from ._pieces import ATOM, GAMMA, RAMP, TILTED_UNIFORM, UNIFORM, Pieces, reweighted
from ._sampler.tilts import analyse
from .joint import JointEmpirical, JointLaw
from .network import Network


class Jobs:
    """The gaps and task times of a network with single servers and no skips."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._stations = analyse(network)
        # There a theta of 0 marks a station that never queues.
        self.theta = np.array([station.theta or np.inf for station in self._stations])
        self._long_gaps = _Mixture(network.arrivals._pieces.length_biased())
        self._laws: dict[int | None, tuple[_Mixture, _Classes | _Rows]] = {}

    def draw(self, rng: Generator, jobs: int, tilt: int | None) -> tuple[Floats, Floats]:
        if tilt not in self._laws:
            self._laws[tilt] = self._tilted_laws(tilt)
        gap_law, task_law = self._laws[tilt]
        gaps = gap_law.draw(rng, jobs)
        tasks = task_law.draw(rng, jobs) / self._network.rates
        if tilt is not None and (chance := self._stations[tilt].whole_chance) < 1:
            # The root was beyond floating point, so theta is lower and the tilted law has only this
            # mass. The rest goes to an endless task, which makes the proposal's rejection sure.
            tasks[rng.random(jobs) >= chance, tilt] = np.inf
        return gaps, tasks

    def draw_equilibrium_gap(self, rng: Generator) -> float:
        (long_gap,) = self._long_gaps.draw(rng, 1)
        return rng.random() * long_gap

    def _tilted_laws(self, tilt: int | None) -> "tuple[_Mixture, _Classes | _Rows]":
        theta = np.zeros(self._network.stations)
        if tilt is not None:
            theta[tilt] = self.theta[tilt]
        gap_law = _Mixture(self._network.arrivals._pieces, tilt=-theta.sum())
        joint = self._network._joint
        tilts = theta / self._network.rates  # per unit of requirement
        if isinstance(joint, JointEmpirical):
            return gap_law, _Rows(joint, tilts)
        return gap_law, _Classes(joint, tilts)


class _Rows:
    """The rows J of a table, reweighted by exp(tilts . J)."""

    def __init__(self, joint: JointEmpirical, tilts: Floats) -> None:
        self._table = joint.table
        self._row = _Choice(reweighted(joint._probs, joint.table @ tilts))

    def draw(self, rng: Generator, jobs: int) -> Floats:
        return self._table[self._row.draw(rng, jobs)]


class _Classes:
    """Requirements J that are a common part plus a class's own parts, reweighted by exp(tilts . J).

    The tilt acts on each part alone, and favours the classes whose parts are long.
    """

    def __init__(self, joint: JointLaw, tilts: Floats) -> None:
        own = [[*zip((law._pieces for law in laws), tilts, strict=True)] for laws in joint._own]
        self._own = [[_Mixture(pieces, tilt) for pieces, tilt in parts] for parts in own]
        log_factors = [sum(pieces.log_mgf(tilt) for pieces, tilt in parts) for parts in own]
        self._job_class = _Choice(reweighted(joint._probs, np.array(log_factors)))
        self._common = _Mixture(joint._common._pieces, tilts.sum()) if joint._common else None
        self._stations = len(joint)

    def draw(self, rng: Generator, jobs: int) -> Floats:
        requirements = np.empty((jobs, self._stations))
        classes = self._job_class.draw(rng, jobs)
        for job_class, laws in enumerate(self._own):
            members = np.flatnonzero(classes == job_class)
            for station, law in enumerate(laws):
                requirements[members, station] = law.draw(rng, len(members))
        if self._common:
            requirements += self._common.draw(rng, jobs)[:, np.newaxis]
        return requirements


class _Mixture:
    """One law of Y, reweighted by exp(tilt Y)."""

    def __init__(self, pieces: Pieces, tilt: float = 0.0) -> None:
        self._pieces = pieces.tilted(tilt) if tilt else pieces
        self._piece = _Choice(self._pieces.weight)
        self._random_kinds = sorted(set(self._pieces.kind) - {ATOM})

    def draw(self, rng: Generator, n: int) -> Floats:
        pieces = self._pieces
        chosen = self._piece.draw(rng, n)
        standard = np.zeros(n)
        for kind in self._random_kinds:
            is_of_kind = pieces.kind[chosen] == kind
            standard[is_of_kind] = _STANDARD_DRAWS[kind](rng, pieces.shape[chosen[is_of_kind]])
        return pieces.offset[chosen] + pieces.scale[chosen] * standard


class _Choice:
    """An index with the given probabilities. `Generator.choice` would check them at every call."""

    def __init__(self, probs: Floats) -> None:
        self._boundaries = probs.cumsum()[:-1]

    def draw(self, rng: Generator, n: int) -> np.ndarray:
        return self._boundaries.searchsorted(rng.random(n), side="right")


def _tilted_uniform(rng: Generator, tilts: Floats) -> Floats:
    """The density on (0, 1) that is proportional to exp(tilt y), by inversion.

    A rising density is the mirror image of a falling one, whose exponential cannot overflow.
    """
    slope = -np.abs(tilts)
    falling = np.log1p(rng.random(len(tilts)) * np.expm1(slope)) / slope
    return np.where(tilts > 0, 1 - falling, falling)


# For each kind of piece, a draw for each of the given shapes, before its offset and scale.
_STANDARD_DRAWS = {
    GAMMA: lambda rng, shapes: rng.standard_gamma(shapes),
    UNIFORM: lambda rng, shapes: rng.random(len(shapes)),
    TILTED_UNIFORM: _tilted_uniform,
    RAMP: lambda rng, shapes: np.sqrt(rng.random(len(shapes))),
}

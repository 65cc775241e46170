"""Draw a network's jobs, ordinary or tilted, for many walks at once.

A tilt towards station k reweights the joint law of a job's gap and all its tasks by
exp(theta_k (T_k - I)). Gaps have the shape (jobs, walks), and task times (jobs, K, walks).
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .checks import Floats, Ints
from .joint import JointEmpirical
from .laws import Law
from .network import Network
from .pieces import ATOM, GAMMA, TILTED_UNIFORM, UNIFORM, Pieces, reweighted
from .tilts import analyse

Shape = tuple[int, ...]
_MOST_PHASES = 3  # beyond this, a gamma draw is quicker than a sum of exponentials


class Jobs:
    """The jobs of a network with single servers and no skips.

    A job has a class, or a row of a table, and a task is a common part plus a part of its own. A
    tilt acts on each part alone, and favours the classes that bring the station more work.
    """

    def __init__(self, network: Network) -> None:
        self.stations = analyse(network)
        # A station that never queues has no chance of a record, and so a weight of 0.
        self.theta = np.array([station.theta or np.inf for station in self.stations])
        self._rates, self._gap, self._joint = network.rates, network.arrivals.pieces, network.joint
        self._own = [_stations_by_law(laws) for laws in self._joint.own]
        common = _Mixture(self._joint.common.pieces) if self._joint.common else None
        self._ordinary = _Laws(_Mixture(self._gap), _Choice(self._joint.probs), common, own=[])
        self._tilted: dict[int, _Laws] = {}
        self._long_gap = _Mixture(self._gap.length_biased())

    def draw(self, rng: Generator, jobs: int, walks: int) -> tuple[Floats, Floats]:
        """Ordinary gaps and task times."""
        laws, shape = self._ordinary, (jobs, walks)
        work = self._draw_own_parts(rng, laws.job_class.draw(rng, shape))
        if laws.common:
            work += laws.common.draw(rng, shape)
        return laws.gap.draw(rng, shape), self._as_times(work)

    def draw_tilted(self, rng: Generator, jobs: int, tilts: Ints) -> tuple[Floats, Floats]:
        """Walk i is tilted towards station ``tilts[i]``, and these stations are in rising order."""
        gaps, classes = np.empty((jobs, len(tilts))), np.empty((jobs, len(tilts)), np.intp)
        groups = _walks_by_station(tilts)
        for k, walks in groups.items():
            laws, shape = self._towards(k), gaps[:, walks].shape
            gaps[:, walks] = laws.gap.draw(rng, shape)
            classes[:, walks] = laws.job_class.draw(rng, shape)
        work = self._draw_own_parts(rng, classes)
        for k, walks in groups.items():
            self._tilt_work(rng, k, work[..., walks], classes[:, walks])
        return gaps, self._as_times(work)

    def draw_equilibrium_gaps(self, rng: Generator, n: int) -> Floats:
        """The time from the latest arrival to a random instant: a share of a length-biased gap."""
        return rng.random(n) * self._long_gap.draw(rng, (n,))

    def _draw_own_parts(self, rng: Generator, classes: Ints) -> Floats:
        """The tasks' own parts for jobs of these classes, untilted, shape (K, jobs, walks)."""
        if isinstance(self._joint, JointEmpirical):
            return np.moveaxis(self._joint.table.take(classes, axis=0), -1, 0)
        if len(self._own) == 1:
            return self._draw_class(rng, 0, classes.shape)
        work = np.empty((len(self._rates), classes.size))
        for job_class in range(len(self._own)):
            members = np.flatnonzero(classes == job_class)
            work[:, members] = self._draw_class(rng, job_class, members.shape)
        return work.reshape(-1, *classes.shape)

    def _draw_class(self, rng: Generator, job_class: int, shape: Shape) -> Floats:
        work = np.empty((len(self._rates), *shape))
        for law, stations in self._own[job_class]:
            drawn = law.draw(rng, (len(stations), *shape))
            if len(drawn) == len(work):  # all stations share this law, which spares a copy
                return drawn
            work[stations] = drawn
        return work

    def _tilt_work(self, rng: Generator, k: int, work: Floats, classes: Ints) -> None:
        """Replace station k's own parts by tilted ones, and add the tilted common part."""
        laws = self._towards(k)
        for job_class, law in enumerate(laws.own):
            ordinary = self._joint.own[job_class][k].pieces
            if len(laws.own) == 1 and ordinary.is_gamma:  # which a tilt only stretches
                work[k] *= law.pieces.scale / ordinary.scale
            else:
                is_member = classes == job_class
                work[k][is_member] = law.draw(rng, (int(np.count_nonzero(is_member)),))
        if laws.common:
            work += laws.common.draw(rng, classes.shape)
        if (chance := self.stations[k].whole_chance) < 1:
            # The root was out of reach, so theta is lower and the tilted law has only this mass.
            # The rest goes to an endless task, which makes the proposal's rejection sure.
            work[k][rng.random(classes.shape) >= chance] = np.inf

    def _as_times(self, work: Floats) -> Floats:
        work *= 1 / self._rates[:, np.newaxis, np.newaxis]
        return work.transpose(1, 0, 2)

    def _towards(self, k: int) -> "_Laws":
        if k not in self._tilted:
            joint, tilt = self._joint, self.theta[k] / self._rates[k]  # per unit of requirement
            own = [laws[k].pieces for laws in joint.own]
            self._tilted[k] = _Laws(
                gap=_Mixture(self._gap.tilted(-self.theta[k])),
                job_class=_Choice(reweighted(joint.probs, joint.log_mgf_by_class(k, tilt))),
                common=_Mixture(joint.common.pieces.tilted(tilt)) if joint.common else None,
                own=[_Mixture(pieces.tilted(tilt)) for pieces in own],
            )
        return self._tilted[k]


class _Choice:
    """An index with the given probabilities, by inversion.

    A search is slow, so a guide holds the first index of each short stretch of (0, 1).
    """

    def __init__(self, probs: Floats) -> None:
        self._ends = np.append(probs.cumsum()[:-1], 1)
        stretches = len(probs) * max(256 // len(probs), 1)
        self._guide = self._ends.searchsorted(np.arange(stretches) / stretches, side="right")

    def draw(self, rng: Generator, shape: Shape) -> Ints:
        if len(self._ends) == 1:
            return np.zeros(shape, np.intp)
        uniform = rng.random(shape)
        index = self._guide.take((uniform * len(self._guide)).astype(np.intp))
        is_later = uniform >= self._ends.take(index)
        index[is_later] = self._ends.searchsorted(uniform[is_later], side="right")
        return index


class _Mixture:
    """One law: pick a piece, and draw from it."""

    def __init__(self, pieces: Pieces) -> None:
        self.pieces, self._piece = pieces, _Choice(pieces.weight)
        self._random_kinds = np.unique(pieces.kind[pieces.kind != ATOM]).tolist()

    def draw(self, rng: Generator, shape: Shape) -> Floats:
        pieces = self.pieces
        if len(pieces.weight) == 1:
            values = _draw_standard(rng, pieces.kind[0], pieces.shape[0], shape)
            if pieces.scale[0] != 1:
                values *= pieces.scale[0]
            return values + pieces.offset[0] if pieces.offset[0] else values
        chosen = self._piece.draw(rng, shape).ravel()
        values = pieces.offset.take(chosen)
        for kind in self._random_kinds:
            places = np.flatnonzero(pieces.kind.take(chosen) == kind)
            own = chosen.take(places)
            standard = _draw_standard(rng, kind, pieces.shape.take(own), own.shape)
            values[places] += pieces.scale.take(own) * standard
        return values.reshape(shape)


class _Laws(NamedTuple):
    """The laws that a tilt changes."""

    gap: _Mixture
    job_class: _Choice
    common: _Mixture | None
    own: list[_Mixture]  # the own part at the station of the tilt, in each class


def _draw_standard(rng: Generator, kind: float, form: Floats, shape: Shape) -> Floats:
    """Pieces of one kind before their offset and scale. ``form`` is their `Pieces.shape`."""
    if kind == ATOM:
        return np.zeros(shape)
    if kind == GAMMA:
        is_erlang = np.ndim(form) == 0 and form in range(1, _MOST_PHASES + 1)
        return _draw_erlang(rng, int(form), shape) if is_erlang else rng.standard_gamma(form, shape)
    uniform = rng.random(shape)
    if kind == UNIFORM:
        return uniform
    if kind == TILTED_UNIFORM:
        # By inversion. A rising density mirrors a falling one, whose exponential cannot overflow.
        slope = -np.abs(form)
        falling = np.log1p(uniform * np.expm1(slope)) / slope
        return np.where(form > 0, 1 - falling, falling)
    return np.sqrt(uniform)  # a ramp


def _draw_erlang(rng: Generator, phases: int, shape: Shape) -> Floats:
    total = rng.standard_exponential(shape)
    for _ in range(phases - 1):
        total += rng.standard_exponential(shape)
    return total


def _stations_by_law(laws: Sequence[Law]) -> list[tuple[_Mixture, list[int]]]:
    """Stations that share a law are drawn in one call."""
    stations = defaultdict(list)
    for k, law in enumerate(laws):
        stations[law.pieces].append(k)
    return [(_Mixture(pieces), its_stations) for pieces, its_stations in stations.items()]


def _walks_by_station(tilts: Ints) -> dict[int, slice]:
    counts = np.bincount(tilts)
    ends = counts.cumsum()
    return {k: slice(ends[k] - counts[k], ends[k]) for k in np.flatnonzero(counts).tolist()}

"""Lay a network out as the arrays that the compiled walk reads, with a tilt for each station."""

import numpy as np
from numpy.lib.recfunctions import unstructured_to_structured

from .._checks import Floats, Ints
from .._pieces import Pieces, reweighted
from ..joint import JointEmpirical, JointLaw
from ..network import Network
from .arrays import PIECE, SPAN, Laws, Model
from .tilts import Station
from .variates import build_alias, gamma_constant


class _LawTable:
    """Gathers laws into shared arrays, each law once."""

    def __init__(self) -> None:
        self._index: dict[tuple[Pieces, float], int] = {}
        self._weights: list[Floats] = []
        self._rows: list[Floats] = []

    def add(self, pieces: Pieces, tilt: float = 0.0) -> int:
        if (pieces, tilt) not in self._index:
            law = pieces.tilted(tilt) if tilt else pieces
            self._rows.append(np.column_stack([law.rows(), gamma_constant(law.shape)]))
            self._index[pieces, tilt] = self.add_choice(law.weight)
        return self._index[pieces, tilt]

    def add_choice(self, weight: Floats) -> int:
        """A law of an index alone. It has no pieces, so it must follow all laws that do."""
        self._weights.append(weight)
        return len(self._weights) - 1

    def arrays(self) -> tuple[np.ndarray, Floats, Ints, np.ndarray]:
        """The spans, cut, alias and pieces of `Laws`."""
        sizes = np.array([len(weight) for weight in self._weights], dtype=np.int64)
        spans = np.column_stack([np.cumsum(sizes) - sizes, sizes])
        cut = np.concatenate([weight * len(weight) for weight in self._weights])
        alias = np.zeros(len(cut), dtype=np.int64)
        for first, size in spans[sizes > 1]:
            small, large = np.empty((2, size), dtype=np.int64)
            build_alias(cut[first : first + size], alias[first : first + size], small, large)
        pieces = unstructured_to_structured(np.concatenate(self._rows), PIECE)
        return unstructured_to_structured(spans, SPAN), cut, alias, pieces


def table_bytes(network: Network) -> float:
    """About the size of the arrays that `build` returns."""
    joint, tilts = network._joint, network.stations + 1
    shared = [law for law in (network.arrivals, joint._common) if law]
    own = sum(len(law._pieces.weight) for row in joint._own for law in row)
    pieces = tilts * sum(len(law._pieces.weight) for law in shared) + own
    return 56.0 * pieces + 24.0 * tilts * len(joint._probs)


def build(network: Network, stations: list[Station]) -> tuple[Model, Laws | None]:
    gap = network.arrivals._pieces
    theta = np.array([station.theta for station in stations])
    gap_means, task_means = np.empty(0), np.empty((0, 0))
    if gap.is_exponential:
        gap_means = gap.scale[0] / (1 + np.append(theta, 0.0) * gap.scale[0])
    plain = gap.is_exponential and _independent_exponentials(network._joint)
    if plain:
        means = network._joint.mean / network.rates
        task_means = np.array([means, means / (1 - theta * means)])
    model = Model(
        join=network.join,
        memory=float(max(station.memory for station in stations)),
        theta=theta,
        leak=np.array([station.leak for station in stations]),
        tolerance=np.array([station.tolerance for station in stations]),
        rates=network.rates,
        gap_means=gap_means,
        task_means=task_means,
    )
    return model, None if plain else _general_laws(network, theta)


def _general_laws(network: Network, theta: Floats) -> Laws:
    joint, gap, laws = network._joint, network.arrivals._pieces, _LawTable()
    gaps = [laws.add(gap, tilt) for tilt in np.append(-theta, 0.0)]
    biased_gap = laws.add(gap.length_biased())
    tilts = np.append(theta / network.rates, 0.0)  # per unit of requirement, not of time
    own = np.empty((2, len(joint._own), network.stations), dtype=np.int64)
    for c, row in enumerate(joint._own):
        for k, law in enumerate(row):
            own[:, c, k] = laws.add(law._pieces), laws.add(law._pieces, tilts[k])
    common = [laws.add(joint._common._pieces, tilt) for tilt in tilts] if joint._common else []
    classes = [laws.add_choice(_class_weights(joint, k, tilt)) for k, tilt in enumerate(tilts)]
    return Laws(
        *laws.arrays(),
        gap=np.array(gaps, dtype=np.int64),
        biased_gap=biased_gap,
        job_class=np.array(classes, dtype=np.int64),
        table=joint.table if isinstance(joint, JointEmpirical) else np.empty((0, 0)),
        common=np.array(common, dtype=np.int64),
        own=own,
    )


def _independent_exponentials(joint: JointLaw) -> bool:
    single_class = len(joint._own) == 1 and not joint._common
    return single_class and all(law._pieces.is_exponential for law in joint._own[0])


def _class_weights(joint: JointLaw, k: int, tilt: float) -> Floats:
    """A tilt towards station k favours the classes that bring it more work."""
    if not tilt or len(joint._probs) == 1:
        return joint._probs
    if isinstance(joint, JointEmpirical):
        return reweighted(joint._probs, tilt * joint.table[:, k])
    return reweighted(joint._probs, np.array([row[k]._pieces.log_mgf(tilt) for row in joint._own]))

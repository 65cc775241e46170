"""Lay a network out as the arrays that the compiled walk reads, with a tilt for each station."""

from collections.abc import Callable

import numpy as np
from numpy.lib.recfunctions import unstructured_to_structured

from fjlib.checks import Floats, Ints
from fjlib.joint import JointEmpirical, JointLaw
from fjlib.network import Network
from fjlib.pieces import Pieces, reweighted

from .._capacity import Capacity
from .compiled.arrays import CONSTANTS, PIECE, SHARED, SKIPPED, SPAN, WHOLE, Laws, Model
from .compiled.variates import build_alias, gamma_constant, phases
from .costs import Costs
from .tilts import analyse


class _LawTable:
    """Gathers laws into shared arrays, each law once."""

    def __init__(self) -> None:
        self._index: dict[tuple[Pieces, float], int] = {}
        self._weights: list[Floats] = []
        self._rows: list[Floats] = []

    def add(self, pieces: Pieces, tilt: float = 0.0) -> int:
        if (pieces, tilt) not in self._index:
            law = pieces.tilted(tilt) if tilt else pieces
            self._rows.append(np.column_stack([law.rows(), gamma_constant(law.shape), phases(law)]))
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
    joint, tilts = network.joint, network.stations + (network.servers > 1).sum() + 1
    shared = [law for law in (network.arrivals, joint.common) if law]
    own = sum(len(law.pieces.weight) for row in joint.own for law in row)
    pieces = tilts * sum(len(law.pieces.weight) for law in shared) + own
    return 64.0 * pieces + 32.0 * tilts * len(joint.probs)


def build(network: Network, costs: Costs) -> tuple[Model, Laws | None]:
    gap, constants = network.arrivals.pieces, constants_of(Capacity.of(network))
    constants["mean_task"] = network.joint.mean / network.rates
    for name in ("theta", "tolerance", "lag", "whole_chance", "shared_chance"):
        constants[name] = [getattr(station, name) for station in analyse(network)]
    # For each kind of tilt and each station, the exponents of the gap and of the task.
    gap_tilts, task_tilts = np.zeros((2, 3, network.stations))
    for kind, chance, share in (
        (WHOLE, "whole_chance", 1.0),
        (SHARED, "shared_chance", constants["share"]),
    ):
        theta = constants["theta"] * (constants[chance] > 0)
        gap_tilts[kind], task_tilts[kind] = -theta, theta * share
    plain = gap.is_exponential and _independent_exponentials(network.joint)
    nothing = np.empty((0, 0))
    model = Model(
        stations=constants,
        pools_or_skips=network.has_pools or network.has_skips or None,
        join=network.stations if network.waits_for_all else network.join,
        memory=costs.memory,
        most_steps=int(1e4 * (costs.memory + costs.horizon + 10)),
        horizon=costs.horizon,
        # Setting the clock back touches every server, so large pools do it less often.
        clock_period=network.arrivals.mean * (32 + float(network.servers.mean())),
        run_length=costs.run_length,
        exact_starts=True,
        on_arrival=gap.is_exponential,
        mean_gap=network.arrivals.mean,
        gap_means=_tilted_means(network.arrivals.mean, gap_tilts)
        if gap.is_exponential
        else nothing,
        task_means=_tilted_means(constants["mean_task"], task_tilts) if plain else nothing,
    )
    return model, None if plain else _general_laws(network, gap_tilts, task_tilts)


def constants_of(capacity: Capacity) -> np.ndarray:
    """The stations' `CONSTANTS`, as far as they do not depend on the jobs."""
    constants = np.zeros(len(capacity.rates), CONSTANTS)
    constants["rate"], constants["share"] = capacity.rates, 1 / capacity.servers
    constants["servers"] = capacity.servers
    constants["first_server"] = np.cumsum(capacity.servers) - capacity.servers
    return constants


def _tilted_means(means: Floats | float, tilts: Floats) -> Floats:
    """A tilted exponential is another exponential."""
    return means / (1 - tilts * means)


def _general_laws(network: Network, gap_tilts: Floats, task_tilts: Floats) -> Laws:
    joint, gap, laws = network.joint, network.arrivals.pieces, _LawTable()
    tilts = task_tilts / network.rates  # per unit of requirement, not of time

    def for_each(exponents: Floats, law_of: Callable[[int, float], int]) -> Ints:
        indices = [law_of(k, tilt) for (_, k), tilt in np.ndenumerate(exponents)]
        return np.array(indices, np.int64).reshape(exponents.shape)

    gaps = for_each(gap_tilts, lambda _, tilt: laws.add(gap, tilt))
    biased_gap = laws.add(gap.length_biased())
    own = np.empty((3, len(joint.own), network.stations), dtype=np.int64)
    for (kind, c, k), _ in np.ndenumerate(own):
        pieces, visited = joint.own[c][k].pieces, joint.visited[c, k]
        own[kind, c, k] = laws.add(pieces, float(tilts[kind, k])) if visited else SKIPPED
    common = np.empty((0, 0), np.int64)
    if shock := joint.common:
        common = for_each(tilts, lambda _, tilt: laws.add(shock.pieces, tilt))
    untilted = laws.add_choice(joint.probs)
    classes = for_each(
        tilts, lambda k, tilt: laws.add_choice(_class_weights(joint, k, tilt)) if tilt else untilted
    )
    return Laws(
        *laws.arrays(),
        gap=gaps,
        biased_gap=biased_gap,
        job_class=classes,
        table=joint.table / network.rates
        if isinstance(joint, JointEmpirical)
        else np.empty((0, 0)),
        common=common,
        own=own,
    )


def _independent_exponentials(joint: JointLaw) -> bool:
    single_class = len(joint.own) == 1 and not joint.common
    return single_class and all(law.pieces.is_exponential for law in joint.own[0])


def _class_weights(joint: JointLaw, k: int, tilt: float) -> Floats:
    """A tilt towards station k favours the classes that bring it more work."""
    if len(joint.probs) == 1:
        return joint.probs
    return reweighted(joint.probs, joint.log_mgf_by_class(k, tilt))

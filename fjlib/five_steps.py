"""The paper's algorithm, step by step and with the errata's corrections, in plain NumPy.

Job 0 arrives at time 0. Job -n has the task time T_k(n) = J_k(n) / mu_k at each of K stations, and
is followed by the gap I(n). The walk R(n) sums T - I over the n jobs before job 0, and M(n) is the
maximum of R from n on. A *piece* of the past is an array of shape (jobs, 1 + K), with a row for
each job: the gap after it, and then its task times.

A network is a `fjlib.Network` in the paper's class, or a `Model` that was written by hand. A list
of rates stands for that of the paper's tables: Poisson arrivals of rate 1, and exponential tasks.

>>> draws = sample([1.4, 1.4], 1000, seed=1)

Read from `longer_paths` down to `sample`. `draw_piece` is `reference.find_maximum` in blocks, and
all that follows `stationary_path` is detail, which a first reading can skip.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from . import checks, errors, models
from .errors import Caution, InputTypeError, InputValueError, Refusal
from .models import Model
from .network import Network
from .tilts import analyse

AnyNetwork = Network | Model | ArrayLike

# The columns of a piece.
_GAP = np.s_[:, :1]
_TASKS = np.s_[:, 1:]
# Sums that differ by less than this share of their terms are equal, as 0.1 + 0.2 and 0.3 are.
_ROUNDING = 1e-10
# The most numbers in a block. A draw holds several, and copies of them, so nearly a gigabyte.
_MOST_NUMBERS = 5e6


class Path(NamedTuple):
    """The jobs n = 1, 2, ... before job 0, a row each."""

    arrivals: NDArray  # A(-n), shape (jobs,)
    tasks: NDArray  # T_k(n), shape (jobs, K)
    waiting: NDArray  # W_k(-n), shape (jobs, K)


class Draw(NamedTuple):
    """All but the sojourn time and N have one entry per station.

    A draw is one state of the network. With Poisson arrivals, or ``on_arrival``, it holds job 0's
    times and the counts that job 0 finds. With other gaps it holds the counts at a random instant,
    and the times of job -1, which is then the latest to have arrived (erratum 5).
    """

    sojourn: NDArray  # S(0)
    waiting: NDArray  # W(0)
    in_station: NDArray  # Q(0)
    unsynchronized: NDArray  # D(0)
    gradient: NDArray  # H
    wait_gradient: NDArray  # V
    jobs_back: Any  # N


def draw_piece(rng: Generator, network: AnyNetwork, block: int) -> NDArray:
    """Jobs whose walk holds the maximum of all that follows, drawn ``block`` at a time.

    With L the maximum so far, a station's weight exp(theta (R - L)) bounds its chance of a record.
    """
    model = models.as_model(network)
    piece = _draw_block(rng, model, block)
    while True:
        headroom = _headroom(piece)
        weights = np.exp(-model.theta * headroom)
        if weights.sum() > 1:  # the walk is not safe yet
            piece = _extend(rng, model, piece, block)
            continue
        if rng.random() >= weights.sum():  # no record will ever follow
            return piece
        station = rng.choice(len(weights), p=weights / weights.sum())
        proposal = _propose_record(rng, model, station, headroom, block)
        if not _accept(rng, model, proposal, headroom):  # none will follow after all
            return piece
        piece = np.vstack([piece, proposal])


def longer_paths(rng: Generator, network: AnyNetwork, block: int) -> Iterator[Path]:
    """Section 3.1: ever more of one stationary path.

    W(-n) = M(n) - R(n), where M(n) is the maximum of R(m) over m >= n (erratum 6).
    """
    model = models.as_model(network)
    past = draw_piece(rng, model, block)
    ceiling = _headroom(past)  # how far the walk may still rise from its end
    while True:
        piece = draw_piece(rng, model, block)
        longer = np.vstack([past, piece])
        walk = _walk(longer)
        known = len(past)  # the new piece supplies M for these jobs
        later_maximum = walk[known:].max(axis=0)
        if (later_maximum - walk[known] > ceiling).any():
            continue  # we have already decided that this never happens

        position = walk[1 : known + 1]
        maximum = np.maximum(_maximum_from_each_row_on(position), later_maximum)
        waiting = _without_rounding(maximum - position, terms=longer[_TASKS].sum(axis=0))
        yield Path(arrivals=-past[_GAP].cumsum(), tasks=past[_TASKS], waiting=waiting)
        past = longer
        ceiling = _headroom(piece)


def go_back(paths: Iterator[Path], equilibrium_gap: float | None = None) -> tuple[Path, int]:
    """Step 1: the first of the paths that holds a job that has left, and that job's number N.

    N is the least n with A(-n) + S(-n) < 0; the paper has = for < (erratum 3). Time 0 is a random
    instant if an ``equilibrium_gap`` is given, and job 0's arrival otherwise. With that gap,
    step 4 is about job -1, so the path must also reach the start of its busy periods.
    """
    if isinstance(paths, Path):
        raise InputTypeError("go_back takes ever longer paths, not one; pass it longer_paths(...)")
    for path in paths:
        arrivals = _at_random_instant(path, equilibrium_gap).arrivals
        has_left = _ends(arrivals, sojourn_times(path.waiting, path.tasks)) < 0
        is_enough = equilibrium_gap is None or (path.waiting == 0).any(axis=0).all()
        if has_left.any() and is_enough:
            return path, int(has_left.argmax()) + 1
    raise InputValueError(
        "no job of these paths left before time 0, so step 1 needs a longer one; "
        "longer_paths(...) never runs out"
    )


def sojourn_times(waiting: NDArray, tasks: NDArray) -> NDArray:
    """Step 2: S = max_k (W_k + T_k), for one job, shape (K,), or for many, shape (jobs, K)."""
    return (waiting + tasks).max(axis=-1)


def count_tasks(path: Path, jobs_back: int) -> tuple[NDArray, NDArray]:
    """Step 3: Q(0) and D(0), each of shape (K,), by equation (2).

    Q_k counts the jobs -1 to -N with A + W_k + T_k > 0, and D_k the others with A + S > 0.
    """
    recent = _latest(path, jobs_back)
    arrivals = recent.arrivals[:, np.newaxis]
    in_station = _ends(arrivals, recent.waiting + recent.tasks) > 0
    job_is_present = in_station.any(axis=1, keepdims=True)
    if in_station[-1].any():
        raise _cut_short("before job -N, so Q and D would miss older jobs")
    unsynchronized = job_is_present & ~in_station
    return in_station.sum(axis=0), unsynchronized.sum(axis=0)


def differentiate(
    path: Path, waiting: NDArray, tasks: NDArray, rates: NDArray
) -> tuple[NDArray, NDArray]:
    """Step 4: H and V of Theorem 3.1, for a job 0 with these waits and tasks. All have shape (K,).

    V_k = -(T_k(1) + ... + T_k(tau_k)) / mu_k, where job -tau_k is the latest that did not wait.
    H_k = V_k - T_k(0) / mu_k at the station that finishes last, and 0 elsewhere. Stations that tie
    share it equally.

    Job -tau_k can be older than job -N (erratum 4), so this needs the whole path from `go_back`.
    A path that was cut short of that job, as one from `stationary_path` may be, is an error.
    """
    wait_gradient = 0 - _busy_period_work(path, waiting) / rates  # a bare minus would print -0
    is_last = waiting + tasks >= sojourn_times(waiting, tasks) * (1 - _ROUNDING)
    gradient_if_last = wait_gradient - tasks / rates
    gradient = np.where(is_last, gradient_if_last / is_last.sum(), 0.0)
    return gradient, wait_gradient


def output(
    path: Path,
    jobs_back: int,
    tasks: NDArray,
    rates: NDArray,
    equilibrium_gap: float | None = None,
) -> Draw:
    """Step 5: one draw, from a path that `go_back` found with the same ``equilibrium_gap``.

    Without that gap, job 0 arrives with these ``tasks``, shape (K,), and by equation (1) it waits
    W(0) = max(W(-1) + T(1) - I(1), 0). With it, job -1 takes job 0's place (erratum 5).
    """
    in_station, unsynchronized = count_tasks(_at_random_instant(path, equilibrium_gap), jobs_back)
    if equilibrium_gap is None:
        previous_done = _ends(path.arrivals[0], path.waiting[0] + path.tasks[0])
        waiting, earlier = np.maximum(previous_done, 0), path
    else:
        waiting, tasks = path.waiting[0].copy(), path.tasks[0]  # a view would keep the whole path
        earlier = Path(*(values[1:] for values in path))
    gradient, wait_gradient = differentiate(earlier, waiting, tasks, rates)
    return Draw(
        sojourn=sojourn_times(waiting, tasks),
        waiting=waiting,
        in_station=in_station,
        unsynchronized=unsynchronized,
        gradient=gradient,
        wait_gradient=wait_gradient,
        jobs_back=jobs_back,
    )


def sample(network: AnyNetwork, n: int, seed: Any = None, *, on_arrival: bool = False) -> Draw:
    """n independent draws from the steady state.

    With ``on_arrival``, the counts are those that job 0 finds, whatever the gaps; see `Draw`.

    Returns
    -------
    Draw
        Its arrays have one row per draw.

    References
    ----------
    Chen and Shi (2016), arXiv:1607.00748, Section 3.

    Examples
    --------
    >>> from fjlib import five_steps
    >>> drawn = five_steps.sample([2, 2], 1000, seed=1)
    >>> drawn.sojourn.shape, drawn.gradient.shape
    ((1000,), (1000, 2))
    """
    n, rng = checks.count("n", n), np.random.default_rng(checks.seed(seed))
    checks.choice("on_arrival", on_arrival, True, False)
    model, block = _model_and_block(network, on_arrival)
    model = models.with_stock(model._replace(draw_equilibrium_gap=None) if on_arrival else model)
    draws = [_draw(rng, model, block) for _ in range(n)]
    return Draw._make(map(np.array, zip(*draws, strict=True)))


def stationary_path(network: AnyNetwork, jobs: int, seed: Any = None) -> Path:
    """Jobs -1, -2, ..., -jobs of a network in its steady state, with job 0 arriving at time 0.

    Every wait on it is exact. But it is cut at ``jobs``, whether or not job -N and the start of
    each busy period have been reached. So `output` may refuse it; use `sample`, or
    ``go_back(longer_paths(...))``.

    Returns
    -------
    Path
        Their arrivals, tasks and waits, the latest job first.

    Examples
    --------
    >>> from fjlib import five_steps
    >>> five_steps.stationary_path([2, 2], jobs=5, seed=1).waiting.shape
    (5, 2)
    """
    jobs, rng = checks.count("jobs", jobs), np.random.default_rng(checks.seed(seed))
    model, block = _model_and_block(network, on_arrival=True, least_block=jobs)
    return _latest(next(longer_paths(rng, model, block)), jobs)


def _draw(rng: Generator, model: Model, block: int) -> Draw:
    """The five steps, once."""
    equilibrium_gap = model.draw_equilibrium_gap(rng) if model.draw_equilibrium_gap else None
    path, jobs_back = go_back(longer_paths(rng, model, block), equilibrium_gap)
    _, (tasks,) = model.draw_jobs(rng, 1, None)
    return output(path, jobs_back, tasks, model.rates, equilibrium_gap)


def _model_and_block(
    network: AnyNetwork, on_arrival: bool, least_block: int = 1
) -> tuple[Model, int]:
    """A block is so many jobs that most walks are safe after one. It affects the speed alone."""
    if isinstance(network, Model):
        model = models.tried(network, with_equilibrium_gap=not on_arrival)
        memory = models.memory(model)
    else:
        network = models.as_network(network)
        model, memory = models.as_model(network), max(one.memory for one in analyse(network))
        # The draws are bare arrays, which cannot say this themselves.
        tabulated = [Caution("end_of_law", sentence) for sentence in network.approximations]
        errors.warn([*network.cautions, *tabulated], depth=2)
    # Below 30 jobs, NumPy's calls cost more than the jobs do.
    block, stations = max(int(30 + 4 * memory), least_block), len(model.rates)
    if block * (1 + stations) > _MOST_NUMBERS:
        raise Refusal(
            "memory",
            f"a path of {block:,} jobs at {stations} stations is too long for the five steps; ask "
            "for fewer jobs or loads further from 1, or use fj.sample, which keeps no whole path",
        )
    return model, block


# Paths.


def _latest(path: Path, jobs: int) -> Path:
    return Path(arrivals=path.arrivals[:jobs], tasks=path.tasks[:jobs], waiting=path.waiting[:jobs])


def _at_random_instant(path: Path, equilibrium_gap: float | None) -> Path:
    """Section 3.2: the same jobs, with I(1) replaced. No wait of theirs depends on that gap."""
    if equilibrium_gap is None:
        return path
    latest_arrival, age = path.arrivals[0], models.checked_gap(equilibrium_gap)
    return path._replace(arrivals=path.arrivals - latest_arrival - age)


def _ends(arrivals: NDArray, stays: NDArray) -> NDArray:
    """Arrival plus stay, which is exactly 0 for a stay that ends at time 0."""
    return _without_rounding(arrivals + stays, terms=stays)


def _without_rounding(sums: NDArray, terms: NDArray) -> NDArray:
    """The sums, with 0 for those that only the rounding of terms of this size keeps from 0."""
    return np.where(np.abs(sums) <= _ROUNDING * terms, 0.0, sums)


def _busy_period_work(path: Path, waiting: NDArray) -> NDArray:
    """T_k(1) + ... + T_k(tau_k) at each station, for a job 0 with these waits."""
    waited = np.vstack([waiting, path.waiting]) > _ROUNDING * path.tasks.sum(axis=0)
    # Row n says whether jobs 0 to -n all waited, so that task n + 1 is in the period.
    all_waited = np.logical_and.accumulate(waited)
    if all_waited[-1].any():
        raise _cut_short("inside a busy period, so V and H would miss older tasks (erratum 4)")
    return path.tasks.sum(axis=0, where=all_waited[:-1])


def _cut_short(where: str) -> InputValueError:
    return InputValueError(f"this path ends {where}; use the one from go_back(longer_paths(...))")


# Pieces and their walks.


def _draw_block(rng: Generator, model: Model, jobs: int, tilt: int | None = None) -> NDArray:
    gaps, tasks = model.draw_jobs(rng, jobs, tilt)
    piece = np.empty((jobs, 1 + len(model.rates)), order="F")  # by columns, which sum faster
    piece[_GAP] = gaps[:, np.newaxis]
    piece[_TASKS] = tasks
    return piece


def _extend(
    rng: Generator, model: Model, piece: NDArray, block: int, tilt: int | None = None
) -> NDArray:
    """Add a block. A very long piece gets more, or copying it would take most of the time."""
    if piece.size > 10 * _MOST_NUMBERS:
        raise RuntimeError(
            f"a walk has not ended after {len(piece):,} jobs; check that the model is stable and "
            "that its tilts are right, or use fj.sample, which keeps no whole path"
        )
    jobs = max(block, len(piece) // 8)
    return np.vstack([piece, _draw_block(rng, model, jobs, tilt)])


def _walk(piece: NDArray) -> NDArray:
    """R(0) = 0, R(1), ..., shape (1 + jobs, K)."""
    steps = piece[_TASKS] - piece[_GAP]
    jobs, stations = steps.shape
    walk = np.zeros((1 + jobs, stations), order="F")
    steps.cumsum(axis=0, out=walk[1:])
    return walk


def _maximum_from_each_row_on(values: NDArray) -> NDArray:
    return np.maximum.accumulate(values[::-1])[::-1]


def _headroom(piece: NDArray) -> NDArray:
    """L - R at a piece's end: how far each station's walk can rise without a record, shape (K,).

    It is a trifle more, so that a return to L is no record, however the sums were rounded.
    """
    walk = _walk(piece)
    elapsed = piece[_GAP].sum()
    trifle = _ROUNDING * elapsed + np.finfo(float).tiny
    return walk.max(axis=0) * (1 + _ROUNDING) - walk[-1] + trifle


def _propose_record(
    rng: Generator, model: Model, station: int, headroom: NDArray, block: int
) -> NDArray:
    """Jobs that are tilted towards a station, up to the first at which any station has a record."""
    proposal = _draw_block(rng, model, block, tilt=station)
    while True:
        is_record = (_walk(proposal) > headroom).any(axis=1)
        if is_record.any():
            return proposal[: is_record.argmax()]
        proposal = _extend(rng, model, proposal, block, tilt=station)


def _accept(rng: Generator, model: Model, proposal: NDArray, headroom: NDArray) -> bool:
    """True with probability 1 / Z, where Z is the sum of the weights at the proposal's end."""
    above_maximum = _walk(proposal)[-1] - headroom
    with np.errstate(over="ignore"):  # an infinite Z is a sure rejection
        total_weight = np.exp(model.theta * above_maximum).sum()
    return rng.random() < 1 / total_weight

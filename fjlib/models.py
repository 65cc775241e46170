"""A network as the five steps take it: four things, which may also be written by hand.

A `Network` gives them exactly. Those that were written by hand are first tried on some jobs.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from . import checks
from .errors import InputTypeError, InputValueError
from .jobs import Jobs
from .network import Network, exponential_network, require_papers_class

_STOCK = 50_000  # gaps and tasks of ordinary jobs that are drawn at once
_TRIAL_JOBS = 20_000


class Model(NamedTuple):
    """The four things that the five steps need of a network, for laws that fjlib lacks.

    Attributes
    ----------
    rates
        The service rates mu_k, shape (K,).
    theta
        For each station the root theta_k > 0 of E[exp(theta_k (T_k - I))] = 1, shape (K,). It is
        infinite at a station whose task never outlasts a gap, so that nothing queues there. If
        there is no root, take a theta_k at which that mean is p < 1, and make each tilted task at
        station k infinite with the chance 1 - p.
    draw_jobs
        ``draw_jobs(rng, jobs, tilt)`` returns the gaps, shape (jobs,), and the task times, shape
        (jobs, K). If ``tilt`` is a station k and not None, the joint law of a gap and all of a
        job's tasks is reweighted by exp(theta_k (T_k - I)).
    draw_equilibrium_gap
        ``draw_equilibrium_gap(rng)`` returns the time from the latest arrival to a random instant,
        which is a uniform share of a length-biased gap. For Poisson arrivals, whose ordinary gap
        has that law already, it may be None.
    """

    rates: NDArray
    theta: NDArray
    draw_jobs: Callable[[Generator, int, int | None], tuple[NDArray, NDArray]]
    draw_equilibrium_gap: Callable[[Generator], float] | None


def as_network(given: Any) -> Network:
    """A `Network` itself, or the paper's for a list of rates."""
    return given if isinstance(given, Network) else _network_of(*checks.exponential_rates(given))


def as_model(given: Any) -> Model:
    """The model of a `Network`, or of a list of rates. A `Model` passes untried."""
    return given if isinstance(given, Model) else _model_of(as_network(given))


# These two are cached, since a notebook takes the steps many times for one network.
@lru_cache(maxsize=4)
def _network_of(*rates: float) -> Network:
    return exponential_network(rates)


@lru_cache(maxsize=4)
def _model_of(network: Network) -> Model:
    require_papers_class(network)
    if not network.waits_for_all:
        raise InputValueError(
            "this network has jobs that leave before all their tasks are done, which the paper's "
            "five steps do not cover; use fj.sample"
        )
    source = Jobs(network)

    def draw_jobs(rng: Generator, jobs: int, tilt: int | None) -> tuple[NDArray, NDArray]:
        if tilt is None:
            gaps, tasks = source.draw(rng, jobs, walks=1)
        else:
            gaps, tasks = source.draw_tilted(rng, jobs, np.array([tilt]))
        return gaps[:, 0], tasks[:, :, 0]

    def draw_equilibrium_gap(rng: Generator) -> float:
        return source.draw_equilibrium_gaps(rng, 1).item()

    is_poisson = network.arrivals.pieces.is_exponential
    return Model(
        network.rates, source.theta, draw_jobs, None if is_poisson else draw_equilibrium_gap
    )


def with_stock(model: Model) -> Model:
    """The same model, but it takes small blocks of ordinary jobs from a stock, for speed.

    Jobs are independent, and each is handed out at most once, so the draws keep their law.
    """
    gaps = tasks = np.empty(0)
    stock = _STOCK // (1 + len(model.rates))

    def draw_jobs(rng: Generator, jobs: int, tilt: int | None) -> tuple[NDArray, NDArray]:
        nonlocal gaps, tasks
        if tilt is not None or jobs > stock // 10:
            return model.draw_jobs(rng, jobs, tilt)
        if jobs > len(gaps):
            gaps, tasks = model.draw_jobs(rng, stock, None)
        taken = gaps[:jobs], tasks[:jobs]
        gaps, tasks = gaps[jobs:], tasks[jobs:]
        return taken

    return model._replace(draw_jobs=draw_jobs)


def tried(model: Model, with_equilibrium_gap: bool = True) -> Model:
    """A model that was written by hand, unless some jobs show that its parts do not fit together.

    A sample can show gross slips, though it proves nothing. Its seed is fixed, so that one model
    always gets one verdict.
    """
    rng = np.random.default_rng(0)
    model = _checked_fields(model)
    gaps, tasks = _checked_jobs(model, rng)
    for station in np.flatnonzero(np.isfinite(model.theta)).tolist():
        _try_tilt(model, rng, station, ordinary=tasks[:, station] - gaps)
    if with_equilibrium_gap:
        _try_equilibrium_gap(model, rng, gaps)
    return model


def memory(model: Model) -> float:
    """The jobs over which a new record stays likely, at the station where they are most.

    In heavy traffic a walk drifts down by theta E[(T - I)^2] / 2 a job. This is the time in which
    it falls by 1 / theta.
    """
    gaps, tasks = model.draw_jobs(np.random.default_rng(0), _TRIAL_JOBS, None)
    mean_squares = np.mean((tasks - gaps[:, np.newaxis]) ** 2, axis=0)
    queues = np.isfinite(model.theta)
    return 2 / max(np.min(model.theta[queues] ** 2 * mean_squares[queues], initial=np.inf), 1e-30)


def checked_gap(gap: Any) -> float:
    if gap is None or not 0 <= gap < np.inf:
        raise InputValueError(f"an equilibrium gap must be finite and zero or more, not {gap}")
    return gap


def _checked_fields(model: Model) -> Model:
    rates, theta = checks.array("a Model's rates", model.rates), np.asarray(model.theta, float)
    if theta.shape != rates.shape or not (theta > 0).all():
        raise InputValueError(
            f"a Model's theta must hold a positive number for each of its {len(rates)} rates, not "
            f"{model.theta!r}"
        )
    if not callable(model.draw_jobs):
        raise InputTypeError("draw_jobs must be a function of (rng, jobs, tilt)")
    if not (model.draw_equilibrium_gap is None or callable(model.draw_equilibrium_gap)):
        raise InputTypeError("draw_equilibrium_gap must be a function of rng")
    return model._replace(rates=rates, theta=theta)


def _checked_jobs(model: Model, rng: Generator) -> tuple[NDArray, NDArray]:
    drawn, stations = model.draw_jobs(rng, _TRIAL_JOBS, None), len(model.rates)
    if [np.shape(values) for values in drawn] != [(_TRIAL_JOBS,), (_TRIAL_JOBS, stations)]:
        raise InputValueError(
            "draw_jobs must return two arrays: the gaps, of shape (jobs,), and the task times, of "
            f"shape (jobs, {stations})"
        )
    if not all((np.isfinite(times) & (times >= 0)).all() for times in drawn):
        raise InputValueError("draw_jobs must return times that are finite and zero or more")
    gaps, tasks = drawn
    outlasts_a_gap = tasks.max(axis=0) > gaps.min() * (1 + 1e-10)
    if (np.isinf(model.theta) & outlasts_a_gap).any():
        raise InputValueError("theta may be infinite only where tasks never outlast a gap")
    return gaps, tasks


def _try_tilt(model: Model, rng: Generator, station: int, ordinary: NDArray) -> None:
    """With X = T_k - I, the tilted law is the ordinary one times exp(theta X).

    So ordinary steps tell the tilted chance of a fall, and tilted steps the ordinary chance of a
    rise, each by weights of at most 1.
    """
    theta = model.theta[station]
    gaps, tasks = model.draw_jobs(rng, _TRIAL_JOBS, station)
    tilted = tasks[:, station] - gaps
    weighted_falls = (ordinary <= 0) * np.exp(-theta * np.abs(ordinary))
    weighted_rises = (tilted > 0) * np.exp(-theta * np.abs(tilted))
    falls_fit = _has_mean_0(weighted_falls - (tilted <= 0))
    if not (falls_fit and _has_mean_0(weighted_rises - (ordinary > 0))):
        raise InputValueError(
            f"theta[{station}] = {theta:g} does not fit the jobs that draw_jobs returns; it must "
            f"solve E[exp(theta (T - I))] = 1, and tilt={station} must reweight both the gap and "
            "the tasks by exp(theta (T - I))"
        )


def _try_equilibrium_gap(model: Model, rng: Generator, gaps: NDArray) -> None:
    """An equilibrium gap G has P(G <= x) = E[min(I, x)] / E[I].

    A sample may lack the rare, long gaps that carry E[I], so we compare that chance at x and x / 2.
    """
    if draw := model.draw_equilibrium_gap:
        drawn = np.array([checked_gap(draw(rng)) for _ in gaps])
        finding = "draw_equilibrium_gap does not fit the gaps that draw_jobs returns"
    else:
        drawn, _ = model.draw_jobs(rng, len(gaps), None)
        finding = "the gaps are not exponential, so draw_equilibrium_gap cannot be None"
    for x in (*np.quantile(drawn, [0.25, 0.5, 0.75, 0.9, 1]), 2 * drawn.max()):
        errors = (drawn <= x / 2) * np.minimum(gaps, x) - (drawn <= x) * np.minimum(gaps, x / 2)
        if x == 0 or not _has_mean_0(errors / x):
            raise InputValueError(
                f"{finding}; give a function that draws a uniform share of a length-biased gap"
            )


def _has_mean_0(errors: NDArray) -> bool:
    """For values of at most 1 in size."""
    noise = 6 * errors.std() / np.sqrt(len(errors))
    rare_jobs_unseen = 20 / len(errors)
    return abs(errors.mean()) <= noise + rare_jobs_unseen

"""The paper's own algorithm: its path as a process, and its draws against the Markov chain."""

import itertools

import numpy as np
import pytest
from scipy import stats

import fjlib as fj
from fjlib import analytic, five_steps, forward, reference

from support import assert_continuous_law, assert_discrete_law, assert_mean, assert_same_mean

RATES = np.array([1.6, 2.0, 2.6])
JOBS = 12


@pytest.fixture(scope="module", params=["short pieces", "stationary_path"])
def waits(request):
    """Of many independent paths, with the shape (paths, jobs, stations)."""
    rng = np.random.default_rng(1)
    if request.param == "stationary_path":
        return np.array([five_steps.stationary_path(RATES, JOBS, rng).waiting for _ in range(8000)])

    def joined_from_many_pieces():  # long blocks seldom come near their ceiling
        paths = five_steps.longer_paths(rng, RATES, block=2)
        return next(path for path in paths if len(path.waiting) >= JOBS).waiting[:JOBS]

    return np.array([joined_from_many_pieces() for _ in range(4000)])


@pytest.mark.parametrize("job", [0, 4, JOBS - 1])
def test_every_job_of_a_path_has_the_wait_of_an_mm1_queue(waits, job):
    assert_mean(waits[:, job] > 0, 1 / RATES)
    for wait, rate in zip(waits[:, job].T, RATES, strict=True):
        assert_continuous_law(wait[wait > 0], stats.expon(scale=1 / (rate - 1)).cdf)


@pytest.mark.parametrize("lag", [1, 4, JOBS - 1])
def test_the_waits_are_correlated_as_in_a_forward_run(waits, lag):
    def products(later, earlier):
        """For every pair of stations, around the true means."""
        means = 1 / (RATES * (RATES - 1))
        return np.einsum("nj,nk->njk", later - means, earlier - means).reshape(len(later), -1)

    rng, jobs = np.random.default_rng(2), 500_000
    run = forward.waits(rng.exponential(size=jobs), rng.exponential(1 / RATES, (jobs, 3)))[1000:]
    batches = [one.mean(axis=0) for one in np.array_split(products(run[lag:], run[:-lag]), 100)]
    assert_same_mean(products(waits[:, 0], waits[:, lag]), batches)


@pytest.mark.parametrize("seed", range(5))
def test_a_path_obeys_lindleys_recursion(seed):
    arrivals, tasks, waiting = five_steps.stationary_path(RATES, jobs=500, seed=seed)
    assert arrivals.shape == (500,) and tasks.shape == waiting.shape == (500, 3)
    gaps = -np.diff(arrivals)
    assert arrivals[0] < 0 and (gaps > 0).all()
    expected = np.maximum(waiting[1:] + tasks[1:] - gaps[:, None], 0)
    np.testing.assert_allclose(waiting[:-1], expected, atol=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_a_longer_path_never_changes_the_waits_that_were_known(seed):
    paths = five_steps.longer_paths(np.random.default_rng(seed), RATES, block=1)
    for shorter, longer in itertools.pairwise(itertools.islice(paths, 10)):
        np.testing.assert_array_equal(longer.waiting[: len(shorter.waiting)], shorter.waiting)


BY_HAND = five_steps.Path(
    arrivals=np.array([-1.0, -2.0, -5.0, -6.0]),
    tasks=np.array([[2.0, 0.5], [1.5, 0.5], [2.5, 1.0], [2.5, 0.5]]),
    waiting=np.array([[1.5, 0.0], [1.0, 0.0], [1.5, 0.0], [0.0, 0.0]]),
)
JOB_0 = {"tasks": np.array([1.0, 3.0]), "rates": np.array([2.0, 4.0])}


def latest(path, jobs):
    return five_steps.Path(*(values[:jobs] for values in path))


def test_the_steps_on_a_path_that_was_worked_by_hand():
    _, jobs_back = five_steps.go_back(iter([BY_HAND]))
    draw = five_steps.output(BY_HAND, jobs_back, **JOB_0)
    expected = five_steps.Draw(3.5, [2.5, 0], [2, 0], [0, 2], [-9.5 / 2, 0], [-8.5 / 2, 0], 3)
    np.testing.assert_equal(draw, expected)  # the busy period is one job older than job -N


@pytest.mark.parametrize(
    ("gap", "in_station", "unsynchronized", "jobs_back"),
    [(0.25, [2, 1], [0, 1], 3), (2.0, [1, 0], [0, 1], 2), (4.0, [0, 0], [0, 0], 1)],
)
def test_with_an_equilibrium_gap_the_times_are_those_of_the_latest_job(
    gap, in_station, unsynchronized, jobs_back
):
    _, found = five_steps.go_back(iter([BY_HAND]), equilibrium_gap=gap)
    draw = five_steps.output(BY_HAND, found, **JOB_0, equilibrium_gap=gap)
    gradient, wait_gradient = [-8.5 / 2, 0], [-6.5 / 2, 0]
    counts = in_station, unsynchronized
    expected = five_steps.Draw(3.5, [1.5, 0], *counts, gradient, wait_gradient, jobs_back)
    np.testing.assert_equal(draw, expected)


def test_a_path_that_was_cut_short_is_an_error():
    with pytest.raises(fj.InputError, match="ends inside a busy period"):
        five_steps.differentiate(latest(BY_HAND, 3), np.array([2.5, 0]), **JOB_0)
    for path, jobs_back in (latest(BY_HAND, 2), 3), (BY_HAND, 2):
        with pytest.raises(fj.InputError, match="ends before job -N"):
            five_steps.count_tasks(path, jobs_back)


def test_at_a_random_instant_step_1_goes_on_to_the_start_of_the_latest_jobs_busy_period():
    path, jobs_back = five_steps.go_back(iter([latest(BY_HAND, 3), BY_HAND]), equilibrium_gap=4.0)
    assert path is BY_HAND and jobs_back == 1


def test_step_1_says_what_it_needs():
    with pytest.raises(ValueError, match="needs a longer one"):
        five_steps.go_back(iter([latest(BY_HAND, 2)]))
    with pytest.raises(TypeError, match="not one;"):
        five_steps.go_back(BY_HAND)


def test_one_maximum_gives_the_same_counts_on_every_path():
    rng = np.random.default_rng(3)
    for _ in range(300):
        path, jobs_back = five_steps.go_back(five_steps.longer_paths(rng, RATES, block=3))
        draw = five_steps.output(path, jobs_back, np.ones(3), RATES)
        lengths = (np.vstack([draw.waiting, path.waiting]) == 0).argmax(axis=0)
        periods = [path.tasks[:length, k] for k, length in enumerate(lengths)]
        counts = np.array(list(map(reference.count_tasks, periods, draw.waiting)))
        np.testing.assert_equal([draw.in_station, jobs_back], [counts, counts.max() + 1])
        np.testing.assert_equal(draw.unsynchronized, counts.max() - counts)


@pytest.mark.slow
def test_the_draws_against_the_chain():
    rates = np.array([1.7, 2.5])
    chain, drawn = analytic.TwoStationChain(rates), five_steps.sample(rates, 30_000, seed=1)
    assert_continuous_law(drawn.sojourn, chain.sojourn_cdf)
    states = np.ravel_multi_index(drawn.in_station.T, chain.joint.shape)
    assert_discrete_law(states, chain.joint.ravel())
    assert_mean(drawn.waiting, 1 / (rates * (rates - 1)))
    assert_mean(drawn.unsynchronized, chain.unsynchronized)
    assert_mean(drawn.gradient, chain.gradient)
    assert_mean(drawn.wait_gradient, -(2 * rates - 1) / (rates * (rates - 1)) ** 2)
    assert_mean(drawn.jobs_back - 1, chain.mean_sojourn)  # Little's law


def test_a_seed_fixes_the_draws_of_one_station_too():
    drawn = five_steps.sample([2], 1e1, seed=4)
    np.testing.assert_equal(drawn, five_steps.sample(np.array([2.0]), 10, seed=4))
    assert drawn.sojourn.shape == drawn.jobs_back.shape == (10,)
    assert drawn.wait_gradient.shape == (10, 1) and not drawn.unsynchronized.any()


@pytest.mark.parametrize(
    "function", [five_steps.sample, five_steps.stationary_path, reference.sample]
)
@pytest.mark.parametrize(
    ("rates", "count", "seed", "sentence"),
    [
        *[
            (rates, 1, 1, "rates above the arrival rate")
            for rates in ([1, 2], 2.0, [], [np.nan], [np.inf], ["2"], [[2, 2]], None)
        ],
        *[([2], count, 1, "must be a whole number") for count in (0, 2.5, "9", True, np.nan, None)],
        *[([2], 1, seed, "seed must be") for seed in (-1, 1.5, "a")],
        ([2, 1.0001], 1, 1, "use fj.sample"),
        ([1 + 1e-11], 1, 1, "use fj.sample"),
    ],
)
def test_bad_input_gets_a_sentence(function, rates, count, seed, sentence):
    with pytest.raises(fj.InputError if "use" not in sentence else ValueError, match=sentence):
        function(rates, count, seed)


def test_a_path_of_gigabytes_is_refused():
    with pytest.raises(ValueError, match="fewer jobs"):
        five_steps.stationary_path([2, 2], jobs=10**9)

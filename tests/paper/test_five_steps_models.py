"""The five steps for any gaps and correlated tasks, against formulas and forward simulations."""

import numpy as np
import pytest

import fjlib as fj
from fjlib import analytic, five_steps, forward, models

from support import (
    EXP,
    GAPS,
    JOINT,
    LAWS,
    QUANTITIES,
    assert_continuous_law,
    assert_discrete_law,
    assert_mean,
    assert_same_mean,
    fixed,
    lattice,
    markov,
    rarely,
)

# One law of each form is quick; the rest add no new kind of piece.
SOME_QUICK = [
    pytest.param(name, marks=[] if name == "mixture" else pytest.mark.slow) for name in LAWS
]


def maxima_from_single_steps(network, n, seed):
    """A long block seldom needs a tilt. With blocks of one job, nearly every record does."""
    model, rng = models.as_model(network), np.random.default_rng(seed)
    pieces = (five_steps.draw_piece(rng, model, block=1) for _ in range(n))
    steps = (piece[:, 1:] - piece[:, :1] for piece in pieces)
    return np.array([one.cumsum(axis=0).max(axis=0, initial=0) for one in steps])


@pytest.mark.parametrize("name", SOME_QUICK)
def test_as_gaps_against_gim1(name):
    law, _, transform = LAWS[name]
    drawn = five_steps.sample(fj.Network(law, [EXP, EXP], [1.5, 2.0]), 6000, seed=1)
    for k, mu in enumerate([1.5, 2.0]):
        station, waits = analytic.gim1(mu, 1, transform), drawn.waiting[:, k]
        assert_mean(waits > 0, station.sigma)
        assert_continuous_law(waits[waits > 0], station.time_cdf)
        assert_discrete_law(drawn.in_station[:, k], station.count_pmf(np.arange(200)))
    assert_mean(drawn.jobs_back - 1 - drawn.sojourn, 0)  # Little's law


@pytest.mark.parametrize("name", SOME_QUICK)
def test_tilted_gaps_against_gim1(name):
    law, _, transform = LAWS[name]
    waits = maxima_from_single_steps(fj.Network(law, [EXP], [1.5]), 3000, seed=2)[:, 0]
    station = analytic.gim1(1.5, 1, transform)
    assert_mean(waits > 0, station.sigma)
    assert_continuous_law(waits[waits > 0], station.time_cdf)


@pytest.mark.parametrize("name", SOME_QUICK)
def test_tilted_tasks_against_pollaczek_khinchine(name):
    law, _, transform = LAWS[name]
    rates = np.array([2.0, 3.0])
    waits = maxima_from_single_steps(fj.Network(EXP, [law, law], rates), 3000, seed=3)
    for s in (0.1, 0.5, 2, 8):
        assert_mean(np.exp(-s * waits), (1 - 1 / rates) * s / (s - 1 + transform(s / rates)))


@pytest.mark.parametrize("joint", JOINT)
def test_a_tilt_reweights_the_gap_and_all_the_tasks(joint):
    rates = np.array([1.61, 1.43, 1.77])
    (gap_law, draw_gaps), (task_law, draw_tasks) = GAPS["batches"], JOINT[joint]
    model = models.as_model(fj.Network(gap_law, task_law, rates))
    rng, jobs = np.random.default_rng(4), 100_000
    gaps, tasks = draw_gaps(rng, jobs), draw_tasks(rng, jobs) / rates

    def damped(gaps, tasks, k):
        """Figures of a job that stay bounded when they are multiplied by the tilt's weight."""
        return np.exp(-np.column_stack([gaps, tasks]) - model.theta[k] * tasks[:, [k]])

    for k, theta in enumerate(model.theta):
        weights = np.exp(theta * (tasks[:, [k]] - gaps[:, None]))
        tilted = model.draw_jobs(rng, jobs, k)
        assert_same_mean(damped(*tilted, k), weights * damped(gaps, tasks, k))


@pytest.mark.slow
@pytest.mark.parametrize("joint", JOINT)
def test_all_five_outputs_against_a_forward_simulation(joint):
    rates = [1.61, 1.43, 1.77]
    network = fj.Network(GAPS["batches"][0], JOINT[joint][0], rates)
    drawn = five_steps.sample(network, 20_000, seed=5)
    runs = forward.simulate(network, jobs=15_000, warm_up=1000, runs=100, seed=5)
    for name in QUANTITIES:
        assert_same_mean(getattr(drawn, name), runs[name])


def test_a_stationary_path_of_a_network_has_its_gaps_and_obeys_lindleys_recursion():
    network = fj.Network(fixed(1), JOINT["shock"][0], [1.6] * 3)
    arrivals, tasks, waiting = five_steps.stationary_path(network, jobs=500, seed=6)
    assert arrivals.tolist() == list(range(-1, -501, -1)) and waiting.any()
    np.testing.assert_allclose(waiting[:-1], np.maximum(waiting + tasks - 1, 0)[1:], atol=1e-9)


def test_stations_that_never_queue():
    drawn = five_steps.sample(fj.Network(fixed(1), [fixed(0.6), fixed(0.8)], [2, 1]), 3000, seed=7)
    assert (drawn.sojourn == 0.8).all() and not drawn.waiting.any()
    assert (drawn.gradient == [0, -0.8]).all()
    assert_mean(drawn.in_station, np.array([0.3, 0.8]))
    assert_mean(drawn.unsynchronized, np.array([0.5, 0]))


def test_a_station_that_never_queues_beside_one_that_does():
    network = fj.Network(fixed(0.3), [fixed(0.1 + 0.2 - 0.01), fixed(0), EXP], [1, 1, 5])
    waits = maxima_from_single_steps(network, 3000, seed=8)
    assert_mean(waits, np.array([0, 0, analytic.dm1(5, gap=0.3).mean_wait]))


def test_stations_that_tie_share_the_gradient():
    # The second station's times equal the others' only up to rounding.
    drawn = five_steps.sample(
        fj.Network(EXP, [fixed(0.7), fixed(2.1), fixed(0.7)], [1, 3, 1]), 5000, seed=9
    )
    assert np.allclose(drawn.gradient * [1, 3, 1], drawn.gradient[:, :1])
    assert not drawn.unsynchronized.any()
    wait = 0.49 / 0.6  # M/D/1, whose E[S] = d + d^2 / (2 (1 - d)) we differentiate
    assert_mean(drawn.gradient, -(0.7 + wait * (2 + 0.7 / 0.3)) / np.array([3, 9, 3]))


@pytest.mark.slow
@pytest.mark.parametrize("unit", [0.1, 0.3, 1e-9, 86400.0])
def test_the_draws_on_a_lattice(unit):
    drawn = five_steps.sample(lattice(unit), 15_000, seed=10)
    levels = np.round(drawn.waiting[:, 0] / unit).astype(int)
    assert_discrete_law(levels, (2 / 3) ** np.arange(60) / 3)
    # Level m is first reached after m / 0.2 steps on average, and B = W + the gaps in between.
    assert_mean(drawn.gradient, -(2 + 2 * 2 / 0.2 + 1.8) * unit)
    assert_mean(drawn.in_station, (2 + 1.8) / 2)


@pytest.mark.slow
@pytest.mark.parametrize("unit", [0.1, 0.3])
def test_a_walk_on_a_lattice_may_return_to_its_ceiling(unit):
    model, rng = models.as_model(lattice(unit)), np.random.default_rng(11)
    paths = (next(five_steps.longer_paths(rng, model, block=1)) for _ in range(6000))
    levels = [round(path.waiting[0, 0] / unit) for path in paths]
    assert_discrete_law(levels, (2 / 3) ** np.arange(60) / 3)


def test_a_path_on_a_lattice_is_read_as_in_whole_numbers():
    model = models.as_model(fj.Network(fj.Empirical([0, 0.1, 0.3]), [fj.Empirical([0, 0.1, 0.2])]))
    rng, one = np.random.default_rng(16), np.ones(1)
    for _ in range(1000):
        path, jobs_back = five_steps.go_back(five_steps.longer_paths(rng, model, block=30))
        whole = five_steps.Path(*(np.round(10 * values) for values in path))
        assert ((path.waiting == 0) == (whole.waiting == 0)).all()
        assert jobs_back == five_steps.go_back(iter([whole]))[1]
        ours, exact = (five_steps.output(each, jobs_back, one, one) for each in (path, whole))
        assert ours.in_station == exact.in_station
        assert 10 * ours.wait_gradient == pytest.approx(exact.wait_gradient)


def test_after_a_task_of_length_0_the_gradient_stays_in_its_busy_period():
    """Job 0 arrives just as the work runs out, and its wait is given as it was rounded."""
    path = five_steps.Path(
        arrivals=np.array([-0.3, -0.4, -0.5]),
        tasks=np.array([[0.0], [0.4], [0.05]]),
        waiting=np.array([[0.1 + 0.2], [0.0], [0.0]]),
    )
    rounded = path.arrivals[0] + path.waiting[0]
    _, wait_gradient = five_steps.differentiate(path, rounded, np.ones(1), np.ones(1))
    assert rounded > 0 and wait_gradient == 0


def test_a_tilt_far_short_of_its_root_is_still_exact():
    """A piece too rare to matter puts the pole well below the root, so proposals must die."""
    task = fj.Mixture(probs=[1, 1e-30], laws=[fj.Exponential(rate=2), fj.Exponential(rate=0.6)])
    waits = maxima_from_single_steps(fj.Network(EXP, [task]), 5000, seed=12)
    assert_mean(waits, analytic.mm1(2).mean_wait)
    assert_mean(waits > 0, 0.5)


@pytest.mark.parametrize("speed", [20, 1e9])
def test_a_far_faster_station(speed):
    drawn = five_steps.sample(fj.Network(fixed(1), [EXP, EXP], [1.5, 1.5 * speed]), 3000, seed=13)
    assert_mean(drawn.waiting[:, 0], analytic.dm1(1.5).mean_wait)


def test_a_seed_fixes_the_draws_however_often_the_network_is_used():
    network = fj.Network(GAPS["batches"][0], JOINT["mix"][0], [1.6] * 3)
    np.testing.assert_equal(five_steps.sample(network, 50, 1), five_steps.sample(network, 50, 1))


@pytest.mark.parametrize(
    ("network", "sentence"),
    [
        (markov([2, 2], servers=[1, 2]), "several servers"),
        (markov([2, 2], join=1), "leave before all their tasks"),
        (fj.Network(EXP, fj.JobMix(probs=[0.5] * 2, tasks=[[EXP, None], [None, EXP]])), "skip"),
        (markov([1.00001]), "too long for the five steps"),
    ],
    ids=["pool", "join", "skip", "load"],
)
def test_a_network_beyond_the_five_steps_is_sent_to_another_sampler(network, sentence):
    with pytest.raises(ValueError, match=rf"{sentence}.* use fj(plan)?\.sample"):
        five_steps.sample(network, 1, seed=1)


def mm1_jobs(rng, jobs, tilt):
    arrival_rate, rate = (1, 2) if tilt is None else (2, 1)
    return rng.exponential(1 / arrival_rate, jobs), rng.exponential(1 / rate, (jobs, 1))


BY_HAND = five_steps.Model(rates=[2], theta=[1], draw_jobs=mm1_jobs, draw_equilibrium_gap=None)


def test_a_model_that_was_written_by_hand():
    drawn = five_steps.sample(BY_HAND, 3000, seed=14)
    assert_continuous_law(drawn.sojourn, analytic.mm1(2).time_cdf)
    assert_mean(drawn.gradient, -1)


@pytest.mark.parametrize(
    ("slip", "sentence"),
    [
        ({"rates": [0]}, "Model's rates.* must be"),
        ({"rates": 2}, "Model's rates.* must be"),
        ({"theta": [1, 1]}, "a positive number for each"),
        ({"theta": [0]}, "a positive number for each"),
        ({"theta": [np.inf]}, "infinite only"),
        ({"theta": [0.5]}, "does not fit"),
        ({"theta": [2]}, "does not fit"),
        ({"draw_jobs": lambda rng, jobs, tilt: mm1_jobs(rng, jobs, None)}, "does not fit"),
        ({"draw_jobs": lambda rng, jobs, tilt: (np.ones(jobs), np.ones(jobs))}, "two arrays"),
        ({"draw_jobs": lambda rng, jobs, tilt: (np.ones(jobs), -np.ones((jobs, 1)))}, "or more"),
    ],
)
def test_a_slip_in_a_model_gets_a_sentence(slip, sentence):
    with pytest.raises(ValueError, match=sentence):
        five_steps.sample(BY_HAND._replace(**slip), 1)


@pytest.mark.parametrize("name", ["draw_jobs", "draw_equilibrium_gap"])
def test_a_models_functions_must_be_functions(name):
    with pytest.raises(TypeError, match=f"{name} must be a function"):
        five_steps.sample(BY_HAND._replace(**{name: np.ones(3)}), 1)


@pytest.mark.parametrize("gap", [np.nan, -1.0, np.inf, None])
def test_an_impossible_equilibrium_gap_is_refused(gap):
    with pytest.raises(ValueError, match="equilibrium gap must be finite"):
        five_steps.sample(BY_HAND._replace(draw_equilibrium_gap=lambda rng: gap), 1)


def test_an_equilibrium_gap_that_is_seldom_impossible_is_refused_too():
    seldom = BY_HAND._replace(draw_equilibrium_gap=lambda rng: rng.normal(2.5))
    with pytest.raises(ValueError, match="equilibrium gap must be finite"):
        five_steps.sample(seldom, 5000, seed=17)


@pytest.mark.parametrize("name", [name for name in LAWS if name != "exponential"])
def test_only_exponential_gaps_may_do_without_an_equilibrium_gap(name):
    model = models.as_model(fj.Network(LAWS[name][0], [EXP], [2]))._replace(
        draw_equilibrium_gap=None
    )
    with pytest.raises(ValueError, match="gaps are not exponential"):
        five_steps.sample(model, 1)
    assert five_steps.stationary_path(model, 5).waiting.shape == (5, 1)  # it needs no such gap


def constant_gaps(draw_equilibrium_gap):
    model = models.as_model(fj.Network(fixed(1), [EXP], [2]))
    return model._replace(draw_equilibrium_gap=draw_equilibrium_gap)


@pytest.mark.parametrize(
    "wrong",
    [
        lambda rng: rng.exponential(),
        lambda rng: 2 * rng.random(),
        lambda rng: rng.random() / 2,
        lambda rng: 0.5,
        lambda rng: 0.0,
    ],
    ids=["exponential", "too long", "too short", "its mean", "none"],
)
def test_an_equilibrium_gap_that_does_not_fit_the_gaps_is_refused(wrong):
    with pytest.raises(fj.InputError, match="does not fit the gaps"):
        five_steps.sample(constant_gaps(wrong), 1)


def test_the_right_equilibrium_gap_gives_the_time_average():
    drawn = five_steps.sample(constant_gaps(lambda rng: rng.random()), 5000, seed=18)
    assert_mean(drawn.in_station, analytic.dm1(2).mean_count)


@pytest.mark.parametrize(
    "gaps",
    [LAWS["gamma below 1"][0], LAWS["mixture"][0], rarely(1e-6, 1e6), fj.Exponential(mean=7)],
)
def test_a_right_model_passes_its_trial(gaps):
    network = fj.Network(gaps, [EXP], [2])
    assert models.tried(models.as_model(network)).rates == 2


def test_a_law_with_no_root_takes_an_endless_task():
    """Inverse Gaussian tasks of mean 0.3 and shape 0.1, whose tilts end at theta = 5 / 9."""
    mean, shape, theta = 0.3, 0.1, 0.5
    tilted_mean = (mean**-2 - 2 * theta / shape) ** -0.5
    mass = np.exp(shape / mean - shape / tilted_mean) / (1 + theta)

    def draw_jobs(rng, jobs, tilt):
        if tilt is None:
            return rng.exponential(1, jobs), rng.wald(mean, shape, (jobs, 1))
        tasks = rng.wald(tilted_mean, shape, (jobs, 1))
        tasks[rng.random(jobs) >= mass] = np.inf
        return rng.exponential(1 / (1 + theta), jobs), tasks

    model = five_steps.Model(np.ones(1), np.array([theta]), draw_jobs, None)
    wait = analytic.pollaczek_khinchine(mean, mean**2 + mean**3 / shape)
    assert_mean(five_steps.sample(model, 3000, seed=19).waiting, wait)
    rng = np.random.default_rng(19)  # with single steps every record needs the tilt
    pieces = [five_steps.draw_piece(rng, model, block=1) for _ in range(5000)]
    assert_mean([np.diff(piece).cumsum().max(initial=0) for piece in pieces], wait)


def test_a_walk_that_never_ends_is_stopped(monkeypatch):
    monkeypatch.setattr(five_steps, "_MOST_NUMBERS", 1000)
    unstable = five_steps.Model(
        rates=np.ones(2),
        theta=np.ones(2),
        draw_jobs=lambda rng, jobs, tilt: (np.ones(jobs), np.full((jobs, 2), 2)),
        draw_equilibrium_gap=None,
    )
    with pytest.raises(RuntimeError, match="check that the model is stable"):
        five_steps.draw_piece(np.random.default_rng(1), unstable, block=10)

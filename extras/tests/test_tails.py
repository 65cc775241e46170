"""`tail` against formulas, the Markov chain and forward runs, and its refusals and doubts."""

import numpy as np
import pytest
from scipy import stats

import fjplan as fj
from fjplan import analytic, forward

from support import EXP, LAWS, assert_mean, assert_same_mean, fixed, markov

PAIR, POOL = markov([1.4, 1.4]), markov([0.5], servers=3)
# Steps of -1 and +1, so that the wait is geometric: P(W >= n) = 3^-n.
LATTICE = fj.Network(fixed(1), [fj.Empirical([0, 0, 0, 2])])


@pytest.mark.parametrize(
    ("chance", "time", "mean", "slope"),
    [(1e-2, 13.16608, 15.69098, -19.5923), (1e-6, 36.27011, 38.77056, -48.4641)],
)
def test_two_stations_match_the_markov_chain(chance, time, mean, slope):
    by_share = fj.tail(PAIR, q=1 - chance, n=200_000, seed=1)
    by_time = fj.tail(PAIR, within=time, n=200_000, seed=2)
    assert_mean(by_share.time, time)
    assert_mean(by_time.chance, chance)
    for found in (by_share, by_time):
        assert found.head_start and not found.cautions
        assert_mean(found.mean_beyond, mean)
        assert_mean(found.gradient, slope)
        assert_mean(found.last, 0.5)


@pytest.mark.parametrize("time", [4, 12, 30])
def test_unequal_stations_match_the_markov_chain(time):
    truth = 1 - analytic.TwoStationChain([1.4, 1.5]).sojourn_cdf(time)
    assert_mean(fj.tail(markov([1.4, 1.5]), within=time, n=100_000, seed=3).chance, truth)


def test_one_station_is_exponential_as_far_out_as_one_likes():
    found = fj.tail(markov([1.5]), within=400, seed=4)
    assert_mean(found.chance, np.exp(-200))
    assert_mean(found.mean_beyond, 402)
    assert_mean(found.gradient, -402 / 0.5)
    assert_mean(fj.tail(markov([1.5]), within=40, of="waiting", seed=4).chance, np.exp(-20) / 1.5)


def test_a_pool_matches_erlangs_formula():
    truth = analytic.mmc(0.5, 3)
    found = fj.tail(POOL, q=0.99, of="waiting", seed=5)
    time = 2 * np.log(truth.chance_of_waiting / 0.01)
    assert not found.head_start and found.time.half_width < 0.01 * time
    assert_mean(found.time, time)
    assert_mean(found.mean_beyond, time + 2)
    assert_mean(fj.tail(POOL, within=0, of="waiting", seed=5).chance, truth.chance_of_waiting)


TABLE = np.array([[0.2, np.nan, 0.9], [1.6, 1.3, np.nan], [np.nan, 0.4, 0.3], [0.9, 1.1, 1.5]])


@pytest.mark.parametrize(
    ("join", "servers", "of", "time"),
    [
        (3, 1, "sojourn", 8),
        (3, 1, "waiting", 7),
        (2, 1, "sojourn", 7),
        (2, [2, 1, 1], "sojourn", 6),
    ],
)
@pytest.mark.filterwarnings("ignore:A chance of")
def test_correlated_jobs_that_skip_match_a_forward_run(join, servers, of, time):
    rng, shares = np.random.default_rng(6), []
    for _ in range(40):
        tasks = rng.choice(TABLE, 50_000)
        times = forward.waits(rng.exponential(size=50_000), tasks, servers)
        times = np.sort(times + tasks * (of == "sojourn"), axis=1)[1000:, :join]
        shares.append(np.mean(np.nanmax(times, axis=1) > time))
    network = fj.Network(EXP, fj.JointEmpirical(TABLE, missing="skip"), None, join, None, servers)
    assert_same_mean(fj.tail(network, within=time, of=of, seed=6).chance, shares)


@pytest.mark.parametrize("law", LAWS)
def test_every_law_matches_exact_draws(law):
    network = fj.Network(EXP, [LAWS[law][0], EXP], [1.5, 2])
    drawn = fj.sample(network, 200_000, seed=7)
    time = np.quantile(drawn.sojourn[:20_000], 0.97)
    sojourn, gradient = drawn.sojourn[20_000:], drawn.gradient[20_000:]
    found = fj.tail(network, within=time, seed=7)
    assert_same_mean(found.chance, sojourn > time)
    assert_same_mean(found.gradient, gradient[sojourn > time])


@pytest.mark.filterwarnings("ignore:A chance of")
@pytest.mark.parametrize(("chance", "atom"), [(0.5, 0), (0.2, 1), (1e-3, 6), (1e-8, 16)])
def test_a_lattice_law_gets_its_atom(chance, atom):
    found = fj.tail(LATTICE, q=1 - chance, of="waiting", seed=8)
    assert found.time.mean == pytest.approx(atom) and found.time.half_width == 0
    assert_mean(found.chance, 3.0 ** -(atom + 1))
    assert_mean(found.mean_beyond, atom + 1.5 * 3.0 ** -(atom + 1) / chance)
    assert_mean(fj.tail(LATTICE, within=atom, of="waiting", seed=8).chance, 3.0 ** -(atom + 1))


def test_a_time_that_no_job_can_exceed_has_chance_0():
    network = fj.Network(fixed(2), [fj.Uniform(low=0, high=1)] * 2)
    found = fj.tail(network, within=1)
    assert (found.chance.mean, found.chance.half_width, found.draws) == (0, 0, 0)
    assert np.isnan(found.mean_beyond.mean) and not found.cautions
    assert_mean(fj.tail(network, within=0.9, seed=9).chance, 1 - 0.9**2)


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (POOL, {"q": 1 - 1e-9}, "out of reach.*feasible here down to"),
        (POOL, {"within": 200}, "out of reach"),
        (PAIR, {}, "either q=.*or within="),
        (PAIR, {"q": 0.9, "within": 3}, "either q=.*or within="),
        (PAIR, {"q": 99}, "q must"),
        (PAIR, {"within": -1}, "within must"),
        (PAIR, {"q": 0.9, "of": "wait"}, "waiting"),
        (PAIR, {"q": 0.9, "n": 10, "rtol": 0.1}, "not both"),
        (PAIR, {"q": 0.9, "rtol": 1e-10}, "raise rtol"),
    ],
)
def test_what_cannot_be_done_is_refused(network, options, message):
    with pytest.raises(ValueError, match=message):
        fj.tail(network, seed=1, **options)


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (POOL, {"within": 40, "n": 100}, "observed too few slow jobs"),
        (PAIR, {"q": 0.999, "n": 50}, "weights rest on about"),
        (fj.Network(EXP, [fj.Empirical(np.linspace(0, 1, 500))]), {"q": 1 - 1e-6}, "500 measured"),
    ],
)
def test_doubts_travel_with_the_result(network, options, message):
    with pytest.warns(UserWarning, match=message):
        found = fj.tail(network, seed=1, **options)
    assert message in repr(found) and found.summary().caution.str.contains(message).all()


@pytest.mark.slow
def test_only_a_far_tail_depends_on_the_cut_of_a_tabulated_law():
    network = fj.Network(fj.Exponential(rate=0.3), [fj.from_scipy(stats.lognorm(s=1))])
    near = fj.tail(network, q=0.9, seed=1)
    assert near.approximations and not near.cautions
    with pytest.warns(UserWarning, match="was cut off"):
        fj.tail(network, q=1 - 1e-9, seed=1)

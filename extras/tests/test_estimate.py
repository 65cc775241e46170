from functools import cache

import numpy as np
import pytest
from scipy import integrate, stats

import fjplan as fj
from fjplan import analytic
from fjplan._sampler.plan import plan_runs
from fjplan.estimates._controls import CONTROLS, Runs, true_means

from support import ALPHA, EXP, FEW_STARTS, assert_mean, assert_same_mean, fixed, markov


def test_every_output_against_the_chain():
    chain, result = (
        analytic.TwoStationChain([1.5, 2.5]),
        fj.estimate(markov([1.5, 2.5]), n=400_000, seed=1),
    )
    assert_mean(result.sojourn, chain.mean_sojourn)
    assert_mean(result.waiting, np.array([4 / 3, 4 / 15]))
    for name in ("in_station", "unsynchronized", "gradient"):
        assert_mean(getattr(result, name), getattr(chain, name))
    assert result.summary().loc["gradient", "mean"].tolist() == result.gradient.mean.tolist()


def test_renewal_arrivals_against_the_product_law():
    rates = [1.2, 1.3, 1.5]
    truth, _ = integrate.quad(
        lambda t: 1 - analytic.deterministic_arrivals_cdf(t, rates), 0, np.inf
    )
    assert_mean(
        fj.estimate(fj.Network(fixed(1), [EXP] * 3, rates), n=200_000, seed=2).sojourn, truth
    )


OPTIONAL = fj.JobMix(probs=[0.4, 0.6], tasks=[[EXP, None, EXP], [fixed(1), EXP, EXP]])
ERLANG = fj.Erlang(shape=2, rate=2)
# Each network, and for each station the number of controls whose mean is not known there.
CONTROLLED = {
    "M/G/1": (fj.Network(EXP, [fj.Uniform(low=0, high=2), EXP], [1.5, 2]), [0, 0]),
    "GI/M/1": (fj.Network(ERLANG, [EXP] * 2, [1.5, 2]), [1, 1]),
    "GI/G/1": (fj.Network(fj.Uniform(low=0, high=2), [ERLANG] * 3, [1.5] * 3, join=2), [3, 3, 3]),
    "skips": (fj.Network(EXP, OPTIONAL, [1.5, 1, 2], join=2), [0, 0, 0]),
    "pools": (fj.Network(EXP, OPTIONAL, [0.6, 1, 0.8], servers=[3, 1, 2]), [5, 0, 3]),
    "M/M/c": (fj.Network(EXP, [EXP, EXP, ERLANG], [0.8, 0.2, 1], servers=[2, 7, 2]), [3, 3, 5]),
}


@cache
def averages(case):
    network, _ = CONTROLLED[case]
    plan = plan_runs(network, length=1 / 32)  # short runs, in which their ends matter most
    sums = plan.runs(np.random.SeedSequence(1), 60_000, np.zeros(1, np.uint8))
    return Runs.of(*sums, true_means(network), network.join)


@pytest.mark.parametrize("control", CONTROLS, ids=lambda control: control.name)
@pytest.mark.slow
def test_every_control_has_mean_zero(control):
    """At every station of every case where its mean is known. The next test counts the others."""
    values = np.vstack([control.formula(averages(case)) for case in CONTROLLED])
    known = values[~np.isnan(values).any(axis=1)]
    assert len(known) >= (6 if control.needs else len(values)) and known.any(axis=1).all()
    assert_mean(known.T, 0)


@pytest.mark.parametrize("case", CONTROLLED)
@pytest.mark.slow
def test_a_control_is_missing_only_where_its_mean_is_unknown(case):
    _, unknown = CONTROLLED[case]
    missing = [np.isnan(control.formula(averages(case))).any(axis=-1) for control in CONTROLS]
    assert sum(missing).tolist() == unknown


def test_variance_saved_is_what_the_intervals_show():
    network = markov([1.4, 1.4])
    result, drawn = fj.estimate(network, n=100_000, seed=3), fj.sample(network, 100_000, seed=3)
    ratio = (fj.Interval.of(drawn.sojourn).half_width / result.sojourn.half_width) ** 2
    assert result.variance_saved == pytest.approx(ratio, rel=0.05) and ratio > 1000
    assert (result.n, result.draws) == (100_000, 100_000 + result.pilot)


@pytest.mark.parametrize("rtol", [8e-4, 4e-4, 1e-4])
def test_rtol_is_met_without_much_waste(rtol):
    result = fj.estimate(markov([1.4, 1.4]), rtol=rtol, seed=4)
    reached = result.sojourn.half_width / result.sojourn.mean
    assert rtol / 2 < reached <= rtol


@pytest.mark.parametrize("mu", [1.4, 1.06])
def test_a_loose_rtol_still_gets_enough_draws_for_an_interval(mu):
    """Cochran's rule asks for 25 times the squared skewness, which is largest for the gradient."""
    network, plan = markov([mu, mu]), plan_runs(markov([mu, mu]))
    _, runs = plan.runs(np.random.SeedSequence(1), 30_000, np.zeros(1, np.uint8))
    needed = 25 * stats.skew(runs.gradient.ravel()) ** 2 * plan.model.run_length
    result = fj.estimate(network, rtol=0.5, seed=4)
    assert needed < result.n * result.run_length < 4 * needed


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "servers"),
    [(EXP, 32), (fj.from_scipy(stats.lognorm(1, scale=np.exp(-0.5))), 4)],
    ids=["exponential", "lognormal"],
)
def test_a_loose_rtol_takes_few_of_a_pools_slow_draws(law, servers):
    network = fj.Network(EXP, [law] * 2, [1 / (0.8 * servers)] * 2, servers=servers)
    result = fj.estimate(network, rtol=0.02, seed=1)
    assert result.n < FEW_STARTS and not result.cautions
    assert result.sojourn.half_width <= 0.02 * result.sojourn.mean
    assert_same_mean(result.sojourn, fj.sample(network, 5000, seed=2).sojourn)


def test_a_rtol_that_no_run_could_meet_is_refused_at_a_pool_too():
    with pytest.raises(ValueError, match="raise rtol"):
        fj.estimate(markov([0.6, 0.6], servers=2), rtol=1e-10, seed=1)


SHARED = fj.CommonShock(common=EXP, own=[fixed(0)] * 2)


@pytest.mark.parametrize(
    ("network", "truth"),
    [
        (markov([2]), 1.0),
        (fj.Network(EXP, SHARED, [2, 2]), 1.0),
        (markov([2, 2000]), analytic.TwoStationChain([2, 2000]).mean_sojourn),
    ],
    ids=["one", "collinear", "lopsided"],
)
@pytest.mark.slow
def test_intervals_keep_their_level_where_controls_could_mislead(network, truth):
    runs = [fj.estimate(network, rtol=0.01, seed=seed, level=0.8).sojourn for seed in range(300)]
    assert stats.binomtest(int(sum(run.covers(truth) for run in runs)), 300, 0.8).pvalue > ALPHA
    assert_mean([run.mean for run in runs], truth)


def test_no_closed_form_stands_in_for_the_answer():
    first, second = (fj.estimate(markov([2]), n=5000, seed=seed).summary() for seed in (5, 6))
    simulated = ["sojourn", "waiting", "in_station", "gradient"]
    assert (first.half_width[simulated] > 1e-4).all()
    assert (np.abs(first["mean"] - second["mean"])[simulated] > 1e-6).all()


def test_a_rare_huge_task_that_the_job_does_not_wait_for():
    """The second station's mean wait is 25, but no run of this size sees any of it."""
    rare = fj.Mixture(probs=[1 - 1e-8, 1e-8], laws=[EXP, fixed(1e5)])
    network = fj.Network(EXP, [EXP, rare], [2, 2], join=1)
    # Without that task, the smaller and the larger time add up to the two M/M/1 times.
    with pytest.warns(UserWarning, match="station '2', so its mean times may be off by about 25"):
        result = fj.estimate(network, n=500, seed=7)
    assert_mean(result.sojourn, 2 - analytic.two_station_sojourn(2))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:1,000 draws hold too few")
@pytest.mark.parametrize(
    "network",
    [
        fj.Network(fixed(1), [EXP] * 6, [1.5, 1.6, 6, 8, 10, 12]),
        markov([2, 2000]),
        fj.Network(EXP, fj.JobMix(probs=[0.999, 0.001], tasks=[[EXP, None], [EXP] * 2]), [2, 0.5]),
    ],
    ids=["seldom queue", "seldom near the level", "seldom visited"],
)
@pytest.mark.filterwarnings("ignore:With n=")
def test_stations_that_rarely_matter_do_not_spoil_the_fit(network):
    """A coefficient fitted to a pilot's one or two events can blow an interval up."""
    widths = [fj.estimate(network, n=1000, seed=seed).sojourn.half_width for seed in range(100)]
    assert max(widths) < 2 * np.median(widths)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:With n=")
def test_a_gradient_that_rests_on_a_few_long_busy_periods_is_marked():
    """The slow station finishes first in most runs, but seldom late in a long busy period."""
    network = markov([2, 200], join=1)
    for seed in range(50):
        marked = fj.estimate(network, n=1000, seed=seed).summary().note != ""
        assert marked["gradient", "1"] and not marked["gradient", "2"]


@pytest.mark.slow
def test_hundreds_of_stations():
    network = markov(np.linspace(1.8, 2.4, 300))
    result = fj.estimate(network, n=3000, seed=8)
    assert_same_mean(result.sojourn, fj.sample(network, 30_000, seed=9).sojourn)
    assert result.gradient.mean.shape == (300,) and result.variance_saved > 5
    waits = [analytic.mm1(mu).mean_wait for mu in network.rates]
    assert_mean(
        fj.Interval(result.waiting.mean[::30], result.waiting.standard_error[::30], 3000),
        np.array(waits[::30]),
    )


@pytest.mark.filterwarnings("ignore:With n=")
def test_a_short_run_needs_no_pilot():
    result = fj.estimate(markov([2, 2]), n=100, seed=10)
    assert result.pilot == 0
    assert_mean(result.sojourn, analytic.two_station_sojourn(2))


def test_the_last_digit_of_a_rate_changes_no_estimate():
    """Processors differ in such digits, and a notebook must give the same output on all."""
    rates = np.full(5, 1.4)
    nudged = rates * (1 + 1e-15 * np.array([3, 0, 1, 0, 2]))
    one, other = (fj.estimate(markov(mu), rtol=2e-3, seed=1).sojourn for mu in (rates, nudged))
    assert (one.mean, one.half_width) == pytest.approx((other.mean, other.half_width), rel=1e-7)


def test_a_run_below_the_size_for_a_sound_interval_says_so():
    network = fj.Network(fj.Gamma(shape=0.1, rate=0.1), [fj.Exponential(mean=0.9)])
    with pytest.warns(UserWarning, match="With n=32 the intervals may be too short"):
        (caution,) = fj.estimate(network, n=32, seed=1).cautions
    enough = int(caution.rpartition("n=")[2].split()[0])
    assert not fj.estimate(network, n=enough, seed=1).cautions

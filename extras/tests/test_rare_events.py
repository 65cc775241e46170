"""Each term of the allowance for rare events, in the order of docs/methods.md.

A term has a test here that fails without it, against a truth that owes nothing to the allowance.
"""

import numpy as np
import pytest
from scipy import stats

import fjplan as fj
from fjplan import analytic, paper

from exact_cases import (
    Values,
    decay_rate,
    hyperexponential_pool,
    poisson_wait,
    pool_of_phases,
    slope,
)
from pool_chain import Phases
from support import ALPHA, EXP, assert_coverage, assert_mean, fixed, markov, rarely

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

UNIT_GAPS = Values(np.ones(1), np.ones(1))
AROUND_1 = fj.Uniform(low=0.5, high=1.5)


def rare_values(chance, value, usual=1):
    return Values(np.array([usual, value]), np.array([1 - chance, chance]))


def row(drawn, quantity, station="1"):
    """A row of a sample's summary, as an interval."""
    found = drawn.summary().loc[quantity, "job" if quantity == "sojourn" else station]
    return fj.Interval(found["mean"], found.half_width / stats.t.ppf(0.975, len(drawn) - 1), 2)


def wait_at_constant_tasks(task, servers):
    """M/D/c with arrivals at rate 1, by Crommelin's series."""
    periods, arrived = np.ogrid[1:50, :1000]
    left = np.maximum(arrived - periods * servers, 0)
    return (stats.poisson.pmf(arrived, periods * task) * left / periods).sum()


def waits_on_a_lattice(gaps, tasks, size):
    """The chances of waiting 0, 1, 2, ... at one server, from Lindley's recursion as a chain."""
    waits, steps = np.arange(size), np.zeros((size, size))
    for gap, gap_chance in zip(*gaps, strict=True):
        for task, chance in zip(*tasks, strict=True):
            steps[np.clip(waits + task - gap, 0, size - 1), waits] += gap_chance * chance
    balance = steps - np.eye(size)
    balance[0] = 1  # one equation is implied by the others, and gives way to the chances' sum
    return np.linalg.solve(balance, waits == 0)


# (2) A job's own tasks.


def test_a_long_task_that_a_sample_lacks():
    network = fj.Network(fixed(200), [rarely(0.005, 100, AROUND_1)])
    samples = (fj.sample(network, 500, seed) for seed in range(200))  # one in twelve lacks it
    drawn = next(one for one in samples if one.sojourn.max() < 100)
    assert_mean(row(drawn, "sojourn"), 1.495)
    assert_mean(row(drawn, "gradient"), -1.495)
    assert f"± {drawn.summary().half_width.iloc[0]:.2f}" in repr(drawn)


# (3) Ordinary queues.


@pytest.mark.parametrize("servers", [22, 26])
def test_waits_that_a_run_seldom_meets(servers):
    waiting = analytic.mmc(1, servers, 10).mean_wait
    network = fj.Network(fj.Exponential(rate=10), [EXP], servers=servers)
    for seed in range(5):
        assert_mean(fj.tail(network, q=0.9, of="waiting", seed=seed).mean_beyond, waiting / 0.1)
        assert_mean(fj.estimate(network, n=32, seed=seed).waiting, waiting)
    found = fj.sample(network, 500, seed=1).summary().loc["waiting", "1"]
    assert found.low <= waiting <= found.high


def test_a_sample_in_which_no_job_waits():
    drawn = fj.sample(fj.Network(EXP, [fixed(5)], servers=14), 1000, seed=0)
    assert not drawn.waiting.any()
    assert wait_at_constant_tasks(5, 14) == pytest.approx(0.00032, abs=1e-5)
    assert_mean(row(drawn, "sojourn"), 5 + wait_at_constant_tasks(5, 14))


def test_jobs_that_come_together_at_an_idle_pool():
    """From the fifth of a batch on, each job waits a quarter of a task more than the last."""
    network = fj.Network(rarely(0.03, 0, fixed(1)), [fj.Exponential(mean=0.01)], servers=4)
    for seed in range(5):
        found = fj.estimate(network, rtol=0.05, seed=seed)
        assert_mean(found.waiting, 0.03**4 * 0.01 / 4 / 0.97)


def test_regular_gaps_are_not_allowed_the_waits_of_poisson_arrivals():
    """A task waits only after one that passed 1, and then for 0.01."""
    network = fj.Network(fixed(1), [rarely(1e-7, 1.01, fixed(0.99))])
    found = fj.estimate(network, n=32, seed=1).waiting
    assert found.covers(1e-7 * 0.01) and found.high < 0.01 / 100


def test_a_station_that_is_last_only_in_its_longest_queues():
    """The other station never queues. Past its task, the first one's time is exponential."""
    other, theta = 32, decay_rate(UNIT_GAPS, 1.1)
    network = fj.Network(fixed(1), [EXP, fixed(other)], [1.1, 1], servers=[1, other + 1])
    found = [fj.estimate(network, n=32, seed=seed).sojourn for seed in range(100)]
    assert_coverage(found, other + np.exp(-theta * other) / theta)


# (4) to (6) Backlogs.


def test_the_backlog_behind_a_long_task():
    law = rare_values(1e-8, 3000)
    found = fj.estimate(fj.Network(fj.Exponential(rate=0.3), [law.law]), n=32, seed=1)
    assert_mean(found.waiting, poisson_wait(law, 0.3))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rare", "long", "servers", "arrival_rate", "runs"),
    [(0.003, 100, 4, 1, 300), (0.02, 20, 6, 1.3, 600)],
    ids=["outsized", "within 15 standard deviations"],
)
def test_several_long_tasks_at_once_at_a_pool(rare, long, servers, arrival_rate, runs):
    case = hyperexponential_pool(rare, long, servers, arrival_rate)
    found = [fj.estimate(case.network, rtol=0.05, seed=seed) for seed in range(runs)]
    assert_coverage([one.waiting for one in found if not one.cautions], case.means["waiting"])


def test_ordinary_tasks_at_a_pool_that_few_jobs_visit_are_no_rare_events():
    """The visitors' arrivals are Poisson too, so the pool has the waits of its Markov chain."""
    erlang, phases = fj.Erlang(shape=2, rate=2), Phases(0, 2, 2, goes_on=1)
    alone = pool_of_phases(erlang, phases, servers=3, arrival_rate=1.8)
    kinds = [[fixed(0), None], [None, erlang]]
    jobs = fj.JobMix(probs=[0.98, 0.02], tasks=kinds)
    network = fj.Network(fj.Exponential(rate=1.8 / 0.02), jobs, servers=[1, 3])
    drawn = fj.sample(network, 1000, seed=1)
    assert not drawn.cautions
    assert_mean(row(drawn, "waiting", "2"), alone.means["waiting"])


@pytest.mark.slow
def test_a_pool_that_loses_a_server_to_one_long_task():
    case = hyperexponential_pool(rare=2e-9, long=2e4, servers=2, arrival_rate=0.99)
    assert_mean(fj.estimate(case.network, n=32, seed=1).waiting, case.means["waiting"])


def test_a_rare_short_gap():
    """The job after it waits 0.99, the next 0.98, and so on, which is 49.5 in all."""
    network = fj.Network(rarely(1e-6, 0, fixed(1)), [fixed(0.99)])
    for seed in range(5):
        found = fj.estimate(network, rtol=0.01, seed=seed)
        assert_mean(found.sojourn, 0.99 + 1e-6 * 49.5)
        assert_mean(found.in_station, 0.99 / (1 - 1e-6) + 1e-6 * 49.5)
        assert_mean(found.gradient, -0.99 - 1e-6 * 0.99 * 100 * 99 / 2)


def test_a_rare_short_gap_among_many_short_waits():
    gaps, tasks = rare_values(1e-6, 0, usual=100), rare_values(0.02, 101, usual=99)
    found = fj.estimate(fj.Network(gaps.law, [tasks.law]), rtol=0.05, seed=1)
    assert_mean(found.waiting, waits_on_a_lattice(gaps, tasks, 400) @ np.arange(400))


# (7) A partial join.


def test_a_hedged_job_is_not_allowed_the_backlog_that_it_leaves_behind():
    """Each station is behind a long task for 1 job in 1,000, so both are for one in a million."""
    network = fj.Network(fixed(2), [rarely(1e-6, 1000, fixed(1))] * 2, join=1)
    found = fj.estimate(network, n=32, seed=1).sojourn
    assert_mean(found, 1 + 1e-6 * 1000 / 3)
    assert found.half_width < 0.5 / 4  # 0.5 is the mean wait at each station


def test_a_hedged_job_cannot_leave_a_common_task_behind():
    law = rare_values(3e-9, 1e4)
    twice = fj.CommonShock(common=law.law, own=[fixed(0)] * 2)
    found = fj.estimate(fj.Network(fj.Exponential(rate=0.3), twice, join=1), n=32, seed=1)
    assert_mean(found.sojourn, law.moment(1) + poisson_wait(law, 0.3))


def test_a_hedged_job_cannot_leave_a_burst_of_jobs_behind():
    drawn = fj.sample(fj.Network(EXP, [fixed(5)] * 2, join=1, servers=17), 1000, seed=1)
    assert_mean(row(drawn, "sojourn"), 5 + wait_at_constant_tasks(5, 17))
    twins = fj.Network(rarely(1e-7, 0, fixed(1)), [fixed(0.99)] * 2, join=1)
    assert_mean(fj.estimate(twins, rtol=0.01, seed=1).sojourn, 0.99 + 1e-7 * 49.5)


def test_a_job_leaves_behind_the_long_tasks_of_one_station_in_a_job_mix():
    """The second station always takes 1, and the first never less."""
    kinds = [[fixed(1), fixed(1)], [fixed(1000), fixed(1)]]
    network = fj.Network(fixed(2), fj.JobMix(probs=[1 - 1e-6, 1e-6], tasks=kinds), join=1)
    found = fj.estimate(network, n=32, seed=1).sojourn
    assert found.mean == pytest.approx(1) and found.half_width < 0.5 / 4  # as above


# (8) and (9) Slow jobs.


def test_a_wait_that_makes_a_job_slow():
    """A long task leaves waits of 998, 997 and so on. With its own, 900 jobs take over 100."""
    usual = fj.Mixture(probs=[0.9, 0.1], laws=[fixed(0.99), fixed(1.09)])
    network = fj.Network(fixed(2), [rarely(1e-8, 1000, usual)])
    found = fj.tail(network, within=1, n=1000, seed=1)
    assert_mean(found.mean_beyond, 1.09 + 1e-8 * 1000**2 / 2 / 0.1)


def test_a_wait_that_adds_to_a_job_that_is_slow_anyway():
    """A task of 1.5 and a gap of 1.2 make a wait of 0.3, which slows only another such task."""
    network = fj.Network(rarely(1e-5, 1.2, fixed(1.6)), [rarely(0.2, 1.5, fixed(0.5))])
    found = fj.tail(network, q=0.9, n=32, seed=1)
    assert_mean(found.mean_beyond, 1.5 + 0.2 * 1e-5 * 0.2 * 0.3 / 0.1)


def test_a_backlog_that_adds_to_the_chance_of_a_slow_job():
    """Only the job with the long task and the 4,998 behind it are slow."""
    network = fj.Network(fixed(2), [rarely(1e-7, 5000, fixed(1))])
    assert_mean(fj.tail(network, within=1.5, n=32, seed=1).chance, 4999e-7)


def test_the_gradient_at_a_station_that_few_slow_jobs_visit():
    """Each job goes to one of two M/D/1 queues, and at the second hardly any waits."""
    shares = np.array([0.99, 0.01])
    jobs = fj.JobMix(probs=shares, tasks=[[fixed(1), None], [None, fixed(1)]])
    network = fj.Network(fj.Exponential(rate=0.04), jobs)
    loads = network.loads
    wait_slopes = -loads * (2 - loads) / (2 * (1 - loads) ** 2)
    for seed in range(5):
        found = fj.tail(network, within=0, of="waiting", rtol=0.05, seed=seed)
        assert_mean(found.gradient, shares * wait_slopes / (shares @ loads))


def test_stations_that_head_starts_seldom_find_last_do_not_widen_the_mean_beyond():
    found = [
        fj.tail(markov(paper.TABLE_RATES), q=0.99, rtol=0.05, seed=seed) for seed in range(200)
    ]
    spread = np.std([one.mean_beyond.mean for one in found], ddof=1)
    assert np.median([one.mean_beyond.standard_error for one in found]) < 1.15 * spread


# (10) to (13) The counts and the gradient.


def test_counts_with_a_long_task_that_the_run_lacks():
    network = fj.Network(fixed(2e4), [rarely(1e-6, 1e4, fixed(1)), fixed(1)])
    found = fj.estimate(network, n=32, seed=1)
    assert_mean(found.in_station, np.array([1.01, 1]) / 2e4)
    assert_mean(found.unsynchronized, np.array([0, 0.01]) / 2e4)
    own, other = found.unsynchronized.half_width
    assert own < other / 10  # the long task never waits for its job


def test_counts_and_gradient_with_a_short_task_that_the_run_lacks():
    """Only then is the second station last, and the first one's task waits for it."""
    network = fj.Network(fixed(2), [rarely(1e-6, 0.1, fixed(1)), fixed(1 - 1e-6)])
    found = fj.estimate(network, n=32, seed=1)
    assert_mean(found.in_station, np.array([1 - 0.9e-6, 1 - 1e-6]) / 2)
    assert_mean(found.unsynchronized, np.array([0.9e-6, 1e-6]) / 2)
    assert_mean(found.gradient, np.array([-1 + 1e-6, -1e-6]))
    assert_mean(fj.tail(network, within=0.5, n=32, seed=1).last, np.array([1 - 1e-6, 1e-6]))


def test_a_task_that_varies_although_its_job_does_not():
    network = fj.Network(fixed(2), [fixed(1), rarely(1e-6, 0.1, fixed(0.5))])
    found = fj.estimate(network, n=32, seed=1)
    assert_mean(found.unsynchronized, np.array([0, 0.5 + 0.4e-6]) / 2)


def test_the_gradient_of_waits_that_no_run_meets_at_a_large_pool():
    network = fj.Network(fj.Exponential(rate=10), [EXP], servers=34)
    truth = slope(lambda rate: analytic.mmc(rate, 34, 10).mean_wait) / 0.1
    assert_mean(fj.tail(network, q=0.9, of="waiting", n=32, seed=1).gradient, truth)


def test_counts_that_no_draw_of_a_sample_shows():
    drawn = fj.sample(fj.Network(fixed(1000), [fixed(1), fixed(0.5)]), 100, seed=1)
    assert not drawn.in_station.any()
    assert_mean(row(drawn, "in_station"), 1e-3)
    assert_mean(row(drawn, "unsynchronized", "2"), 0.5e-3)


def test_a_samples_counts_lack_a_backlog_too():
    law = rare_values(2e-7, 1e4)
    drawn = fj.sample(fj.Network(fj.Exponential(rate=0.1), [law.law, fixed(0)]), 300, seed=1)
    jobs = 0.1 * (law.moment(1) + poisson_wait(law, 0.1))
    assert_mean(row(drawn, "in_station"), jobs)
    assert_mean(row(drawn, "unsynchronized", "2"), jobs)


# (14) The size for a precision.


@pytest.mark.slow
def test_a_run_is_sized_for_the_noise_of_events_that_its_pilot_lacks():
    law = rare_values(3e-6, 30)
    network = fj.Network(fixed(40), [law.law])
    found = [fj.estimate(network, rtol=3e-5, seed=seed) for seed in range(10)]
    for one in found:
        assert_mean(one.sojourn, law.moment(1))
    missed_rtol = sum(bool(one.cautions) for one in found)
    assert missed_rtol <= stats.binom.isf(ALPHA, len(found), 0.03)


@pytest.mark.parametrize("task", [1, 40])
def test_a_mean_that_lies_wholly_in_events_that_the_pilot_lacks(task):
    """Some dozens of them give this precision. Each job behind one waits 2 less than the last."""
    found = fj.estimate(fj.Network(fixed(2), [rarely(1e-6, task, fixed(0))]), rtol=0.9, seed=1)
    assert_mean(found.sojourn, 1e-6 * sum(range(task, 0, -2)))
    assert 1e-6 * found.n * found.run_length < 200


# A quantile.


def test_two_atoms_that_share_the_bin_of_a_quantile():
    law = fj.Mixture(probs=[0.88, 0.08, 0.04], laws=[fixed(1), fixed(150), fixed(150.01)])
    found = fj.tail(fj.Network(fixed(200), [law]), q=0.9, n=200, seed=1)
    assert_mean(found.mean_beyond, 150 + 0.4 * 0.01)


@pytest.mark.parametrize("rates", [*([mu, mu] for mu in paper.MUS), paper.TABLE_RATES])
def test_a_summary_of_the_papers_draws_is_hardly_wider_than_the_plain_intervals(rates):
    drawn = fj.sample(markov(rates), paper.DRAWS, seed=1)
    plain = fj.Interval.of(drawn.to_frame()).half_width
    assert (drawn.summary().half_width < 1.02 * plain).all()

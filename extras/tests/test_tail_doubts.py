"""A tail that rests on rare tasks, or on the far end of a table, is widened or cautioned."""

import numpy as np
import pytest
from scipy import stats

import fjplan as fj
from fjplan import analytic, paper
from fjplan._sampler.rare_events import Allowance, RareEvents, Run, Slow

from support import EXP, assert_mean, fixed, markov, rarely

LOGNORMAL, NEARLY_REGULAR = stats.lognorm(s=0.5), stats.lognorm(s=0.25)
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def law(given):
    return fixed(given) if np.isscalar(given) else fj.from_scipy(given)


def rare_job(chance, task, servers=1):
    """Jobs are an M/M/1 queue's, but for a few with one long task at a station of their own."""
    kinds = [[fj.Exponential(mean=0.5), None], [None, fixed(task)]]
    return fj.Network(EXP, fj.JobMix(probs=[1 - chance, chance], tasks=kinds), servers=servers)


def rare_task(chance, task):
    """One station, with the mean wait of the jobs that wait and its derivative, by formula."""
    law = rarely(chance, task)
    load = 0.3 * law.mean
    mean = 0.3 * (law.variance + law.mean**2) / (2 * (1 - load)) / load
    return fj.Network(fj.Exponential(rate=0.3), [law]), mean, -mean * (2 - load) / (1 - load)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("question", "mean", "slope"),
    [({"within": 3, "rtol": 0.05}, 19.06, -25.1), ({"q": 0.9}, 10.80, -12.5)],
    ids=["within", "q"],
)
def test_a_rare_job_that_is_most_of_the_slow_jobs_time(question, mean, slope):
    found = fj.tail(rare_job(1e-5, 5e4), **question, seed=1)
    assert found.head_start and "rare, very long tasks" in found.cautions[0]
    assert found.mean_beyond.covers(mean) and found.gradient.covers(slope)[1]


def test_a_rare_job_that_no_mean_would_notice_still_counts_among_few_slow_jobs():
    network = rare_job(1e-9, 5e3, servers=[9, 1])
    allowance = Allowance(RareEvents(network, Slow(20, np.exp(-40))), Run(draws=1000, length=1000))
    # All of it, since none will be met. The levels that measure it are a quarter apart.
    assert allowance.sojourn == pytest.approx(1e-9 * 5e3, rel=0.125)


def test_a_chance_at_the_end_of_floating_point_keeps_its_figures():
    found = fj.tail(markov([2]), within=707, n=1000, seed=1)
    assert_mean(found.mean_beyond, 708)


@pytest.mark.slow
def test_the_best_rates_for_the_slowest_allow_for_a_rare_job():
    """At equal loads the rates are 1, and the slowest tenth are the rare jobs and an M/M/1 tail."""
    chance, task = 2e-4, 2500
    found = fj.allocate(rare_job(chance, task), q=0.9, rtol=0.05, seed=1).equal_load_sojourn
    others = 0.1 - chance
    truth = (others * (1 - np.log(others)) + chance * 1.5 * task) / 0.1
    assert_mean(found, truth, truth_error=0.01)
    assert found.half_width <= 0.05 * found.mean


@pytest.mark.parametrize("seed", range(20))
def test_a_rare_task_further_back_than_the_climb(seed):
    network, mean, slope = rare_task(1e-7, 3000)
    found = fj.tail(network, within=0, of="waiting", rtol=0.05, seed=seed)
    assert mean == pytest.approx(2.071, abs=1e-3)
    assert_mean(found.mean_beyond, mean)
    assert_mean(found.gradient, slope)


def test_enough_draws_narrow_the_interval_around_the_truth():
    network, mean, slope = rare_task(1e-5, 150)
    found = fj.tail(network, within=0, of="waiting", n=1_000_000, seed=1)
    assert found.mean_beyond.half_width < 0.02 * mean and not found.cautions
    assert_mean(found.mean_beyond, mean)
    assert_mean(found.gradient, slope)


@pytest.mark.slow
def test_a_rare_job_that_the_tilt_finds_often_raises_no_alarm():
    found = fj.tail(rare_job(2e-4, 300), within=3, rtol=0.1, seed=1)
    assert found.mean_beyond.half_width < 0.1 * found.mean_beyond.mean and not found.cautions
    # The M/M/1 queue's time is exponential with a mean of about 1. The rare job's queue is M/D/1.
    usual, rare_time = np.exp(-3), 300 + analytic.pollaczek_khinchine(300, 300**2, 2e-4)
    assert_mean(found.mean_beyond, (usual * 4 + 2e-4 * rare_time) / (usual + 2e-4), 0.001)


@pytest.mark.parametrize("rates", [[1.8, 1.8], [1.1, 1.1], paper.TABLE_RATES])
@pytest.mark.parametrize("q", [0.5, 0.99, 1 - 1e-9])
def test_the_papers_networks_get_no_caution(rates, q):
    assert not fj.tail(markov(rates), q=q, rtol=0.1, seed=1).cautions


@pytest.mark.parametrize(
    ("gaps", "tasks", "question", "caution"),
    [
        (20, LOGNORMAL, {"within": 20}, "was cut off"),  # the truth is at least 1e-9
        (20, LOGNORMAL, {"within": 0, "of": "waiting"}, "was cut off"),
        (20, LOGNORMAL, {"q": 1 - 1e-10, "of": "waiting", "n": 100}, "was cut off"),
        (15, LOGNORMAL, {"within": 0, "of": "waiting", "n": 10**7}, "was cut off"),
        (NEARLY_REGULAR, 0.25, {"within": 0.12, "of": "waiting", "rtol": 0.1}, "shortest gaps"),
        (NEARLY_REGULAR, 0.25, {"within": 0.37, "rtol": 0.1}, "shortest gaps"),
        (NEARLY_REGULAR, 0.1, {"within": 0.05, "of": "waiting"}, "shortest gaps"),
        (stats.poisson(10_000), 9100, {"within": 0, "of": "waiting"}, "shortest gaps"),
    ],
)
def test_a_tail_that_depends_on_the_end_of_a_table_says_so(gaps, tasks, question, caution):
    found = fj.tail(fj.Network(law(gaps), [law(tasks)]), **question, seed=1)
    assert any(caution in one for one in found.cautions)


@pytest.mark.parametrize(
    ("gaps", "tasks", "question", "chance"),
    [
        (20, LOGNORMAL, {"within": 5}, LOGNORMAL.sf(5)),
        (2, stats.beta(2, 2), {"within": 1}, 0),
        (2, stats.beta(2, 2), {"within": 0.5, "of": "waiting"}, 0),
        (stats.pareto(4), 0.9, {"within": 0, "of": "waiting"}, 0),
        (NEARLY_REGULAR, 0.1, {"within": 0.05}, 1),
    ],
)
def test_one_that_does_not_is_right_and_silent(gaps, tasks, question, chance):
    found = fj.tail(fj.Network(law(gaps), [law(tasks)]), **question, seed=1)
    assert_mean(found.chance, chance)
    assert not found.cautions


def test_tabulated_gaps_are_not_doubted_where_long_tasks_make_the_tail():
    found = fj.tail(fj.Network(law(NEARLY_REGULAR), [EXP], [1.3]), within=100, seed=1)
    assert found.chance.mean < 1e-20 and not found.cautions

"""No interval that the run has not earned: `estimate` and `tail` against random exact truths.

Cases that we think of hold the faults that we know. These are drawn by `exact_cases.py`, and every
field that has a truth is checked. To see one case, call ``figures_of(family, seed)``.
"""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fjlib as fj

from exact_cases import FAMILIES
from support import ALPHA, EXP, assert_mean, fixed

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

RTOL = 0.05
ROUNDING = 1e-9
# A figure from 32 runs is twice its half-width off with a chance of 0.0003, by Student's law. An
# answer holds up to 21 figures, but they vary together, as about seven would that were independent.
FAR_OFF_BY_CHANCE = 7 * 2 * stats.t.sf(2 * stats.t.ppf(0.975, 31), 31)
MOST_DOUBTED = 0.15
# The median error of a normal mean is 0.34 half-widths. Room for unseen events may take a third
# of that, and so make the typical interval half as wide again.
LEAST_TYPICAL_ERROR = 2 / 3 * stats.norm.ppf(0.75) / stats.norm.ppf(0.975)


def figures_of(family, seed):
    """A row for each figure of one case's two answers. A refusal is one row, with a doubt."""
    case = family(np.random.default_rng([FAMILIES.index(family), seed]))
    calls = (fj.estimate, {}, case.means), (fj.tail, case.question, case.slow)
    for call, question, truths in calls:
        answer = {"family": family.__name__, "seed": seed, "call": call.__name__}
        try:
            found = call(case.network, **question, rtol=RTOL, seed=seed, workers=1)
        except ValueError as error:
            assert error.kind  # a refusal, and no other error
            yield answer | {"doubted": True}
            continue
        for field in comparable(found, truths):
            interval = getattr(found, field)
            for mean, half_width, truth in np.broadcast(
                interval.mean, interval.half_width, truths[field]
            ):
                error = abs(mean - truth) - ROUNDING * abs(truth)
                figure = {"field": field, "error": error, "half_width": half_width}
                yield answer | figure | {"doubted": bool(found.cautions)}


def comparable(found, truths):
    """A measured chance is that of the time that was found, which may be a neighbouring atom."""
    is_of_another_time = (
        "time" in truths
        and found.chance.half_width
        and not np.isclose(found.time.mean, truths["time"], rtol=ROUNDING)
    )
    return [field for field in truths if not (field == "chance" and is_of_another_time)]


def assert_sound(figures):
    figures["far_off"] = ~figures.doubted & ~(figures.error <= 2 * figures.half_width)
    answers = figures.groupby(["family", "seed", "call"])[["far_off", "doubted"]].any()
    by_chance = stats.binom.isf(ALPHA, len(answers), FAR_OFF_BY_CHANCE)
    assert answers.far_off.sum() <= by_chance, figures[figures.far_off].to_string()
    assert answers.doubted.mean() <= MOST_DOUBTED

    # Chance explains no error at all where there is no width.
    claimed_exact = figures[(figures.half_width == 0) & (figures.field != "time")]
    assert (claimed_exact.error <= 0).all(), claimed_exact[claimed_exact.error > 0].to_string()


def assert_no_wider_than_needed(figures):
    for field in ("sojourn", "in_station", "mean_beyond"):
        rows = figures[(figures.field == field) & (figures.half_width > 0)]
        is_small = rows.error < LEAST_TYPICAL_ERROR * rows.half_width
        cases = len(rows.groupby(["family", "seed"]))
        assert is_small.mean() <= stats.binom.isf(ALPHA, cases, 0.5) / cases, field


def sweep(seeds):
    cases = (figures_of(family, seed) for seed in seeds for family in FAMILIES)
    figures = pd.DataFrame(figure for case in cases for figure in case)
    assert_sound(figures)
    assert_no_wider_than_needed(figures)


def test_a_short_sweep():
    sweep(range(5))


@pytest.mark.slow
@pytest.mark.parametrize("first", [5, 80])
def test_a_long_sweep(first):
    sweep(range(first, first + 75))


# The faults that the sweep has found, one of each kind.

HEDGED_TASK = fj.Mixture(probs=[0.99, 0.01], laws=[fj.Uniform(low=0.5, high=1.5), fixed(1e4)])
# No task waits at these pools. The job takes the least of the uniform tasks that it has, if any.
SHORT_TASKS = np.arange(1, 4)
HEDGED_MEAN = stats.binom.pmf(SHORT_TASKS, 3, 0.99) @ (0.5 + 1 / (SHORT_TASKS + 1)) + 1e-6 * 1e4


def hedged():
    return fj.Network(fj.Exponential(mean=100), [HEDGED_TASK] * 3, join=1, servers=12)


@pytest.mark.slow
def test_a_job_that_is_slow_far_more_rarely_than_its_stations():
    assert pytest.approx(0.7625, abs=1e-4) == HEDGED_MEAN
    assert_mean(fj.estimate(hedged(), rtol=0.05, seed=1).sojourn, HEDGED_MEAN)
    slow = fj.tail(hedged(), q=0.99, seed=1)
    assert_mean(slow.mean_beyond, 2.347)  # 1.347 without the job in a million, which adds 1


def test_a_sample_that_lacks_such_a_job_says_so():
    never_queues = fj.Network(fixed(2e4), [HEDGED_TASK] * 3, join=1)
    (caution,) = fj.sample(never_queues, 10_000, seed=1).cautions
    assert "rare, very slow jobs" in caution and caution.kind == "rare_tasks"


@pytest.mark.parametrize("servers", [22, 26])
def test_waits_that_a_run_seldom_meets(servers):
    waiting = fj.analytic.mmc(1, servers, 10).mean_wait
    network = fj.Network(fj.Exponential(rate=10), [EXP], servers=servers)
    for seed in range(5):
        assert_mean(fj.tail(network, q=0.9, of="waiting", seed=seed).mean_beyond, waiting / 0.1)
        assert_mean(fj.estimate(network, n=32, seed=seed).waiting, waiting)
    row = fj.sample(network, 500, seed=1).summary().loc["waiting", "1"]
    assert row.low <= waiting <= row.high


def test_a_rare_short_gap():
    """The job after it waits 0.99, the next 0.98, and so on, which is 49.5 in all."""
    gaps = fj.Mixture(probs=[1 - 1e-6, 1e-6], laws=[fixed(1), fixed(0)])
    for seed in range(5):
        found = fj.estimate(fj.Network(gaps, [fixed(0.99)]), rtol=0.01, seed=seed)
        assert_mean(found.sojourn, 0.99 + 1e-6 * 49.5)


def test_a_quantile_at_an_atom_that_nearly_all_of_the_slow_share_exceed():
    network = fj.Network(fixed(3), [fj.Mixture(probs=[0.901, 0.099], laws=[fixed(1), fixed(2)])])
    for seed in range(10):
        found = fj.tail(network, q=0.9, n=200, seed=seed)
        assert_mean(found.chance, {1: 0.099, 2: 0}[found.time.mean])


@pytest.mark.slow
def test_a_control_that_works_only_when_one_long_task_waits_for_another():
    """Fitted on a pilot that met no such pair, it made the wait's noise four times as large."""
    law = fj.Mixture(probs=[0.87, 0.12, 0.01], laws=[fixed(0.6), fixed(0.8), fixed(7.5)])
    twice = fj.CommonShock(common=law, own=[fixed(0)] * 2)
    network = fj.Network(fj.Exponential(rate=0.04), twice, [2, 1.2])
    found = [fj.estimate(network, rtol=RTOL, seed=seed).waiting for seed in range(200)]
    widths = np.array([one.half_width for one in found])
    assert (widths.max(axis=0) < 2 * np.median(widths, axis=0)).all()


def test_a_figure_that_the_laws_fix_has_no_width():
    found = fj.estimate(fj.Network(fixed(2), [fixed(1), fixed(0.5)]), seed=1)
    assert not found.summary().half_width.gt(1e-12).any()


def test_controls_that_differ_only_in_a_task_that_the_pilot_did_not_meet():
    """The first station's squared task looks centred among the totals, but is far from it."""
    usual = fj.Mixture(probs=[0.6 - 1e-6, 0.4, 1e-6], laws=[fixed(1), fixed(1.3), fixed(100)])
    other = fj.Mixture(probs=[0.6, 0.4], laws=[fixed(0.59), fixed(0.64)])
    jobs = fj.JobMix(probs=[0.95, 0.05], tasks=[[usual, None], [None, other]])
    network = fj.Network(fj.Exponential(rate=0.5), jobs)
    truth = [
        fj.analytic.pollaczek_khinchine(law.mean, law.variance + law.mean**2, 0.5 * share)
        for law, share in ((usual, 0.95), (other, 0.05))
    ]
    for seed in range(20):
        assert_mean(fj.estimate(network, rtol=RTOL, seed=seed).waiting, np.array(truth))


def test_two_atoms_that_share_the_bin_of_a_quantile():
    law = fj.Mixture(probs=[0.88, 0.08, 0.04], laws=[fixed(1), fixed(150), fixed(150.01)])
    found = fj.tail(fj.Network(fixed(200), [law]), q=0.9, n=200, seed=1)
    assert_mean(found.mean_beyond, 150 + 0.4 * 0.01)


def test_jobs_that_come_together_at_an_idle_pool():
    """From the fifth of a batch on, each job waits a quarter of a task more than the last."""
    gaps = fj.Mixture(probs=[0.03, 0.97], laws=[fixed(0), fixed(1)])
    network = fj.Network(gaps, [fj.Exponential(mean=0.01)], servers=4)
    for seed in range(5):
        found = fj.estimate(network, rtol=RTOL, seed=seed)
        assert_mean(found.waiting, 0.03**4 * 0.01 / 4 / 0.97)

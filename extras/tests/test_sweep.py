"""No interval that the run has not earned: three calls against random exact truths.

Cases that we think of hold the faults that we know. These are drawn by `exact_cases.py`, and every
field that has a truth is checked. To see one case, call ``figures_of(family, seed)``.
"""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fjplan as fj
from fjplan import analytic

from exact_cases import FAMILIES, log_uniform
from pool_chain import Phases, waits_at_pool
from support import ALPHA, QUANTITIES, assert_mean, fixed

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

RTOL = 0.05
ROUNDING = 1e-9
# A figure from 32 runs is twice its half-width off with a chance of 0.0003, by Student's law. An
# answer holds up to 21 figures, but they vary together, as about seven would that were independent.
FAR_OFF_BY_CHANCE = 7 * 2 * stats.t.sf(2 * stats.t.ppf(0.975, 31), 31)
MOST_DOUBTED = 0.15
# The median error of a normal mean is 0.34 half-widths. The allowance may take a third of that,
# and so make the typical interval half as wide again.
LEAST_TYPICAL_ERROR = 2 / 3 * stats.norm.ppf(0.75) / stats.norm.ppf(0.975)


def sample(network, **options):
    """The rows of a sample's summary. They must hold even if its draws are too few."""
    table = fj.sample(network, **options).summary()
    rows = {name: SimpleNamespace(**table.loc[name].to_dict("list")) for name in QUANTITIES}
    return SimpleNamespace(**rows, cautions=())


def figures_of(family, seed):
    """A row for each figure of one case's three answers. A refusal is one row, with a doubt."""
    rng = np.random.default_rng([FAMILIES.index(family), seed])
    case = family(rng)
    calls = (
        (fj.estimate, {"rtol": RTOL}, case.means),
        (fj.tail, {"rtol": RTOL, **case.question}, case.slow),
        (sample, {"n": round(log_uniform(rng, 300, 3000))}, case.means),
    )
    for call, question, truths in calls:
        answer = {"family": family.__name__, "seed": seed, "call": call.__name__}
        try:
            found = call(case.network, **question, seed=seed, workers=1)
        except fj.Refusal:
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
    # A sample with under two visits to a station has no interval for the wait there.
    is_unknown = (
        (figures.call == "sample") & (figures.field == "waiting") & figures.half_width.isna()
    )
    figures["far_off"] = ~figures.doubted & ~is_unknown & ~(figures.error <= 2 * figures.half_width)
    answers = figures.groupby(["family", "seed", "call"])[["far_off", "doubted"]].any()
    by_chance = stats.binom.isf(ALPHA, len(answers), FAR_OFF_BY_CHANCE)
    assert answers.far_off.sum() <= by_chance, figures[figures.far_off].to_string()
    assert answers.doubted.drop("sample", level="call").mean() <= MOST_DOUBTED

    # Chance explains no error at all where there is no width.
    claimed_exact = figures[(figures.half_width == 0) & (figures.field != "time")]
    assert (claimed_exact.error <= 0).all(), claimed_exact[claimed_exact.error > 0].to_string()


def assert_no_wider_than_needed(figures):
    for field in ("sojourn", "in_station", "mean_beyond"):
        rows = figures.query("field == @field and half_width > 0 and call != 'sample'")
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


def test_the_pools_chain_against_formulas():
    exponential = Phases(starts_in_second=0.3, first_rate=1, second_rate=1, goes_on=0)
    erlang_c = analytic.mmc(1, 4, 3)
    assert waits_at_pool(exponential, 4, 3) == pytest.approx(
        (erlang_c.chance_of_waiting, erlang_c.mean_wait)
    )
    erlang = Phases(starts_in_second=0, first_rate=2, second_rate=2, goes_on=1)
    one_server = 0.5, analytic.pollaczek_khinchine(1, 1.5, 0.5)
    assert waits_at_pool(erlang, 1, 0.5) == pytest.approx(one_server)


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

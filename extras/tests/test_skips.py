"""Jobs that skip stations, alone and together with pools, bursts and partial joins."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import fjplan as fj
from fjplan import analytic, events

from support import (
    EXP,
    GAPS,
    QUANTITIES,
    assert_continuous_law,
    assert_discrete_law,
    assert_mean,
    assert_same_mean,
    fixed,
)

NAN = np.nan
EITHER = fj.JobMix(probs=[0.3, 0.7], tasks=[[EXP, None], [None, EXP]])


def test_poisson_jobs_that_choose_one_station_make_independent_queues():
    network = fj.Network(EXP, EITHER, [0.5, 0.5], servers=[1, 2])
    first, second = analytic.mm1(0.5, 0.3), analytic.mmc(0.5, 2, 0.7)
    drawn, waits = fj.sample(network, 100_000, 1), np.array([first.mean_wait, second.mean_wait])
    visits = ~np.isnan(drawn.waiting[:, 0])
    assert np.array_equal(visits, np.isnan(drawn.waiting[:, 1])) and not drawn.unsynchronized.any()
    assert not drawn.gradient[np.isnan(drawn.waiting)].any()
    assert_mean(visits, 0.3)
    assert_continuous_law(drawn.sojourn[visits], first.time_cdf)
    joint = np.outer(*(queue.count_pmf(np.arange(100)) for queue in (first, second)))
    assert_discrete_law(drawn.in_station @ [100, 1], joint.ravel())
    for result in (drawn, fj.estimate(network, n=5000, seed=1)):
        assert_mean(result.waiting, waits)
        assert_mean(result.sojourn, 2 + waits @ [0.3, 0.7])
        assert_mean(result.in_station, (2 + waits) * [0.3, 0.7])


def test_a_task_of_zero_queues_and_a_skipped_one_does_not():
    """The second station is M/D/1 for half of the jobs, and its wait is 0.5."""
    skipped = fj.JointEmpirical([[0, 1], [0, NAN]], missing="skip")
    for table, truth in ((skipped, 0.75), (fj.JointEmpirical([[0, 1], [0, 0]]), 1.0)):
        network = fj.Network(EXP, table)
        assert network.loads.tolist() == [0, 0.5]
        for result in (fj.sample(network, 50_000, seed=2), fj.estimate(network, n=2000, seed=2)):
            assert_mean(result.sojourn, truth)


@pytest.mark.parametrize(("join", "times"), [(1, {1, 2, 5}), (2, {2, 4, 5}), (3, {3, 4, 5})])
def test_a_job_waits_for_join_tasks_or_all_that_it_has(join, times):
    table = fj.JointEmpirical([[1, 2, 3], [2, NAN, 4], [NAN, 5, NAN]], missing="skip")
    network = fj.Network(fixed(10), table, join=join)
    assert set(fj.sample(network, 200, seed=3).sojourn) == times
    assert_mean(fj.estimate(network, n=2000, seed=3).sojourn, sum(times) / 3)


def test_tables_and_plots_leave_skips_out_of_the_mean_wait():
    drawn = fj.sample(fj.Network(EXP, EITHER), 2000, seed=4)
    summary, frame = drawn.summary(), drawn.to_frame()
    waits = frame[["waiting_1", "waiting_2"]]
    assert summary.loc["waiting", "mean"].tolist() == pytest.approx(waits.mean().tolist())
    assert summary.half_width["waiting"].tolist() == pytest.approx(1.96 * waits.sem(), rel=0.01)
    assert all(np.isfinite(bar.get_width()) for bar in fj.plot_counts(drawn).patches)
    plt.close("all")


def test_a_station_that_no_draw_visits_has_no_mean_wait_and_says_so():
    seldom = fj.JobMix(probs=[1 - 1e-9, 1e-9], tasks=[[EXP, None], [EXP, fixed(1e-3)]])
    row = fj.sample(fj.Network(EXP, seldom, [2, 2]), 100, seed=5).summary().loc["waiting", "2"]
    assert np.isnan(row["mean"]) and row.note == "rests on few events"


def test_any_blank_of_a_dataframe_is_a_skip():
    frame = pd.DataFrame({"a": pd.array([1, None], "Float64"), "b": [None, 3]})
    law = fj.JointEmpirical(frame, missing="skip")
    assert law.mean.tolist() == [0.5, 1.5] and law.visits.tolist() == [0.5, 0.5]


def mix(rng, n):
    small = np.column_stack([rng.exponential(0.5, n), np.full(n, NAN), rng.uniform(0, 1, n)])
    large = np.column_stack([rng.gamma(3, 0.5, n), rng.exponential(2, n), rng.gamma(2, 0.6, n)])
    return np.where(rng.random((n, 1)) < 0.6, small, large)


MIX = fj.JobMix(
    probs=[0.6, 0.4],
    tasks=[
        [fj.Exponential(mean=0.5), None, fj.Uniform(low=0, high=1)],
        [fj.Gamma(shape=3, rate=2), fj.Exponential(mean=2), fj.Gamma(shape=2, rate=1 / 0.6)],
    ],
)
TABLE = mix(np.random.default_rng(0), 40)
TABLE[::7, 0] = NAN
TASKS = {
    "mix": MIX,
    "table": fj.JointEmpirical(TABLE, missing="skip"),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tasks", "gaps", "join", "servers"),
    [
        ("mix", "batches", 2, [1, 1, 1]),
        ("mix", "poisson", 1, [2, 2, 1]),
        ("table", "batches", 3, [3, 1, 2]),
    ],
)
def test_all_five_outputs_against_simpy(tasks, gaps, join, servers):
    task_law, (gap_law, _) = TASKS[tasks], GAPS[gaps]
    rates = task_law.mean / servers / [0.55, 0.5, 0.6]
    network = fj.Network(gap_law, task_law, rates, join, servers=servers)
    size = {"jobs": 1000, "warm_up": 200, "runs": 50}
    runs = events.simulate(network, seed=6, **size)
    drawn, estimated = fj.sample(network, 300_000, seed=6), fj.estimate(network, n=10_000, seed=6)
    for name in QUANTITIES:
        assert_same_mean(getattr(drawn, name), runs[name])
        assert_same_mean(getattr(estimated, name), getattr(drawn, name))

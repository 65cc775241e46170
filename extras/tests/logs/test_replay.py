"""A replay against sums done by hand, SimPy and formulas; its cautions; and what builds on it."""

import itertools
import pickle
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import fjplan as fj
from fjplan import events, planning

from support import ALPHA, EXP, assert_mean

NAN = np.nan
quiet = pytest.mark.filterwarnings("ignore::UserWarning")


def poisson_log(jobs, means, seed=1):
    rng = np.random.default_rng(seed)
    return fj.Log(rng.exponential(size=jobs).cumsum(), rng.exponential(means, (jobs, len(means))))


def rushed_log(jobs=2000, means=(0.5, 0.3)):
    rng = np.random.default_rng(1)
    gaps = rng.exponential(np.resize(np.repeat([0.3, 1.7], 50), jobs))
    return fj.Log(gaps.cumsum(), rng.exponential(means, (jobs, len(means))))


def test_a_log_is_sorted_named_and_fixed():
    times = pd.to_datetime(["2025-03-03 08:01", "2025-03-03 08:00", "2025-03-03 08:01"], utc=True)
    tasks = pd.DataFrame({"a": [1, 2, 3], "b": pd.array([4, None, 6], dtype="Int64")})
    for arrivals in (times, pd.Series(times), times.tz_localize(None).to_numpy(), [*times]):
        log = fj.Log(arrivals, tasks)
        assert log.arrivals.tolist() == [0, 60, 60] and log.names == ("a", "b")
        assert np.array_equal(log.tasks, [[2, NAN], [1, 4], [3, 6]], equal_nan=True)
        assert (log.start.hour, log.mean_gap, len(log)) == (8, 30, 3)
    with pytest.raises(ValueError, match="read-only"):
        log.tasks[0, 0] = 1
    assert fj.Log([5, -1], [[1], [2]]).arrivals.tolist() == [-1, 5]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fj.Log([0, 1], [[1]]), "2 arrivals but 1 rows"),
        (lambda: fj.Log([0, NAN], [[1], [1]]), r"arrivals\[1\] is nan"),
        (lambda: fj.Log([0, 1], [[1], [-1]]), r"tasks\[1, 0\]"),
        (lambda: fj.Log([0, 1], [[1], [NAN]]), "a job needs a task"),
        (lambda: fj.Log([0, 0], [[1], [1]]).network(), "different times"),
        (lambda: fj.replay(fj.Network(EXP, [EXP], [2])), "must be a Log"),
        (lambda: fj.replay(fj.Log([0], [[1]]), demand=0), "demand must be"),
        (lambda: fj.replay(fj.Log([0], [[1]]), join=2), "join is 2"),
        (lambda: fj.sample(fj.Log([0], [[1]]), 10), r"log.network\(\)"),
        (lambda: fj.allocate(fj.Network(EXP, [EXP], [2]), servers=2), "for a log"),
        (lambda: fj.allocate(fj.Log([0, 1], [[1, 0], [1, 0]])), "never gets any work"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@quiet
def test_three_jobs_by_hand():
    log = fj.Log([10, 11, 12], [[4, 1], [2, NAN], [2, 8]], names=["a", "b"])
    result = fj.replay(log, rates=[1, 2])
    assert result.sojourn.tolist() == [4, 5, 6]
    assert np.array_equal(result.waiting, [[0, 0], [3, NAN], [4, 0]], equal_nan=True)
    assert result.gradient.tolist() == [[-4, 0], [-6, 0], [-8, 0]]
    means = result.summary()["mean"]
    assert means["waiting"].tolist() == pytest.approx([7 / 3, 0])
    assert means["in_station"].tolist() == pytest.approx([15 / 8, 4.5 / 8])
    assert means["unsynchronized"].tolist() == pytest.approx([0, 5.5 / 8])
    assert result.quantile(0.5)["value"] == 5 and result.to_frame().arrival.tolist() == [10, 11, 12]
    assert fj.replay(log, [1, 2], join=1).sojourn.tolist() == [0.5, 5, 4]
    assert fj.replay(log, [1, 2], servers=[10**9, 1]).sojourn.tolist() == [4, 2, 4]
    assert fj.replay(log, [1, 2], demand=2).sojourn.tolist() == [4, 5.5, 7]


@quiet
@pytest.mark.parametrize("arrivals", [[0], [0, 0, 0]])
def test_jobs_that_all_come_at_once(arrivals):
    result = fj.replay(fj.Log(arrivals, [[2.0, 0.0]] * len(arrivals)))
    assert result.summary().loc["sojourn", "mean"].item() == len(arrivals) + 1
    assert result.quantile(0.9).high == np.inf and "too short" in repr(result)
    fj.plot_replay(result)
    plt.close("all")


@quiet
@given(
    seed=st.integers(0, 1000),
    servers=st.lists(st.integers(1, 12), min_size=1, max_size=4),
    join=st.integers(1, 4),
    demand=st.sampled_from([0.3, 1, 5]),
    whole=st.booleans(),
)
def test_every_job_matches_simpy(seed, servers, join, demand, whole):
    rng, count = np.random.default_rng(seed), len(servers)
    gaps, tasks = rng.exponential(size=60), rng.exponential(servers, (60, count))
    gaps, tasks = (gaps.round(), tasks.round()) if whole else (gaps, tasks)  # ties and zeros
    tasks[1:, 1:][rng.random((59, count - 1)) < 0.3] = NAN
    rates, join = rng.uniform(0.5, 2, count), min(join, count)

    def simpy(rates):
        return events.sojourn_times(gaps / demand, tasks / rates, join, servers)

    result = fj.replay(fj.Log(gaps.cumsum(), tasks), rates, join, servers, demand)
    assert result.sojourn == pytest.approx(simpy(rates), abs=1e-9)
    if not whole:
        slopes = [(simpy(rates + nudge) - simpy(rates)) / 1e-7 for nudge in 1e-7 * np.eye(count)]
        assert result.gradient == pytest.approx(np.transpose(slopes), rel=1e-4, abs=1e-4)


@quiet
def test_short_tasks_keep_their_digits_late_in_a_long_log():
    log = fj.Log(1.7e9 + np.repeat(1e5 * np.arange(500), 3), np.full((1500, 1), 1e-6))
    assert fj.replay(log).sojourn == pytest.approx(np.tile([1e-6, 2e-6, 3e-6], 500), rel=1e-9)


def test_intervals_hold_the_formula_nine_times_in_ten():
    replays = [fj.replay(poisson_log(3000, [0.5], seed)) for seed in range(400)]
    assert_mean([one.sojourn.mean() for one in replays], 1.0)
    tails = pd.DataFrame(one.quantile(0.9) for one in replays)
    for held in (
        sum(one.mean_sojourn.covers(1.0) for one in replays),
        sum((tails.low <= np.log(10)) & (np.log(10) <= tails.high)),
    ):
        assert stats.binom.ppf(ALPHA, 400, 0.92) <= held <= stats.binom.isf(ALPHA, 400, 0.95)


@pytest.mark.parametrize(
    ("log", "demand", "message"),
    [
        (poisson_log(5000, [0.6]), 2, "never clears at '1', whose load is 1.* longer one.$"),
        (poisson_log(5000, [600]), 1, "never clears.* longer one.$"),  # no file, so no unit=
        (fj.Log([0, *range(5000, 7000)], np.full((2001, 1), 1.5)), 1, "during the last 500 jobs"),
        (poisson_log(100, [0.1]), 1, "too short.*100 jobs.*at least 200"),
        (poisson_log(2000, [0.9]), 1, "too short"),
        (fj.Log(range(2000), [[1.5]] * 500 + [[0.5]] * 1500), 1, "least 8,000"),
    ],
    ids=["overload", "unit", "late rush", "few jobs", "high load", "one long queue"],
)
def test_a_replay_says_when_it_does_not_generalise(log, demand, message):
    with pytest.warns(UserWarning, match=message):
        result = fj.replay(log, demand=demand)
    assert result.cautions[0] in repr(result) and "caution" in result.summary()


def test_the_order_caution_has_both_numbers_and_reaches_every_result():
    log = rushed_log()
    with pytest.warns(UserWarning, match="order of the log matters"):
        network = log.network()
    (caution,), order = network.cautions, log.check_order()
    assert order.in_order == fj.replay(log).sojourn.mean() > 2 * order.shuffled
    assert f"{order.in_order:.4g}" in caution and f"{order.shuffled:.4g}" in caution
    estimated = fj.estimate(pickle.loads(pickle.dumps(network)), n=2000, seed=1)
    assert estimated.sojourn.mean == pytest.approx(order.shuffled, rel=0.05)
    rebuilt = fj.Network(EXP, network.tasks)
    for result in (estimated, fj.sample(network, 100, seed=1), fj.sample(rebuilt, 100, seed=1)):
        assert caution in result.cautions
    with pytest.warns(UserWarning, match="order of the log matters"):
        assert caution in fj.allocate(network, seed=1, rtol=0.05).cautions


def test_the_order_is_checked_again_at_other_rates_and_servers():
    idle = rushed_log().network(rates=[100, 100])
    assert not idle.cautions
    with pytest.warns(UserWarning, match="order of the log matters"):
        busy = idle.with_rates([1, 1])
    assert busy.cautions and not busy.with_servers(20).cautions


@quiet
@pytest.mark.parametrize(
    ("arrivals", "tasks", "mean"),
    [
        (10 * np.arange(60), np.resize(np.repeat([14, 2], 10), 60), (320 + 140) / 20),
        (np.repeat(50 * np.arange(6), 4), np.full(24, 8), 20),
    ],
    ids=["long tasks in runs", "regular batches"],
)
def test_order_can_matter_either_way(arrivals, tasks, mean):
    log = fj.Log(arrivals, tasks[:, None])
    assert fj.replay(log).sojourn.mean() == pytest.approx(mean)
    assert log.network().cautions


@pytest.mark.slow
def test_independent_logs_are_rarely_doubted():
    rng, doubted = np.random.default_rng(1), []
    cases = itertools.product([25, 200, 1500], [0.4, 0.9], [0.1, 1, 2], range(50))
    for jobs, load, sigma, _ in cases:
        size = rng.lognormal(-(sigma**2) / 2, sigma, (jobs, 1))  # shared by a job's tasks
        gaps = rng.gamma(0.5, 2, jobs).round(1)
        log = fj.Log(gaps.cumsum(), load * size * rng.uniform(0.5, 1.5, (jobs, 2)))
        doubted.append(log.check_order().matters)
    assert np.mean(doubted) < 0.02


def test_a_log_too_long_for_many_shuffles_is_still_judged(monkeypatch):
    monkeypatch.setattr("fjplan.replays._order._MOST_TASKS", 1)
    monkeypatch.setattr("fjplan.replays._order.has_pattern", lambda *_: False)
    assert rushed_log().check_order().matters
    assert sum(poisson_log(300, [0.8], seed).check_order().matters for seed in range(300)) < 6


@quiet
@pytest.mark.parametrize("options", [{}, {"servers": [1, 2, 1]}, {"join": 2}], ids=str)
def test_no_search_without_gradients_beats_the_allocation(options):
    log, costs = rushed_log(600, [0.5, 0.3, 0.1]), np.array([1, 2, 0.5])
    best = fj.allocate(log, budget=4, costs=costs, **options)

    def mean(weights):
        shares = np.exp(weights) / np.exp(weights).sum()
        return fj.replay(log, 4 * shares / costs, **options).sojourn.mean()

    rival = optimize.minimize(mean, np.zeros(3), method="Nelder-Mead").fun
    assert best.rates @ costs == pytest.approx(4) and best.convex == (not options)
    assert best.sojourn.mean == pytest.approx(mean(np.log(best.rates * costs)))
    assert best.sojourn.mean <= min(1.001 * rival, best.equal_load_sojourn.mean)
    assert np.ptp(best.summary().equal_load) < 1e-12


@quiet
def test_the_second_half_exposes_rates_that_suit_only_the_first():
    """With no queue a job takes max(a / rate, b / rate), so the best rates are as a to b."""
    log = fj.Log(100 * np.arange(40), np.repeat([[3, 1], [1, 1]], 20, axis=0))
    best = fj.allocate(log, budget=2)
    expected = {"fitted_on_first_half": 2, "equal_load": 2, "fitted_on_second_half": 1}
    assert best.second_half == pytest.approx(expected, rel=1e-4) and "hindsight 1" in repr(best)
    assert best.rates == pytest.approx([2, 2] * np.sqrt([3, 1]) / (np.sqrt(3) + 1), rel=1e-3)

    bursts = np.tile([[3, 0.0]] * 5 + [[0.0, 1]] * 15, (2, 1))  # station 1 queues, at first
    gaps = np.where(np.arange(40) % 20 < 5, 0, 50)
    swapped = fj.Log(np.append(gaps, gaps).cumsum(), np.vstack([bursts, bursts[:, ::-1]]))
    assert "may suit this log alone" in fj.allocate(swapped).cautions[-1]


@quiet
def test_a_station_that_one_half_never_visits():
    best = fj.allocate(fj.Log(range(6), [[0.5, NAN]] * 4 + [[0.5, 0.2]] * 2))
    assert np.isfinite([*best.second_half.values()]).all()


@quiet
def test_plots_use_the_logs_clock():
    start, name = pd.Timestamp("2025-03-03 08:00", tz="Asia/Tokyo"), "$\\x$"
    log = fj.Log(start + pd.to_timedelta([0, 0, 0, 60], "s"), [[10, 1]] * 4, names=[name, "b"])
    result = fj.replay(log, servers=[1, 3], demand=2)
    top, bottom = fj.plot_replay(result)
    top.figure.canvas.draw()
    assert top.lines[0].get_xdata()[-1] == np.datetime64("2025-03-03T08:01")
    assert [text.get_text() for text in bottom.get_yticklabels()] == [name, "b"]
    assert [text.get_text() for text in bottom.child_axes[0].get_yticklabels()] == ["2", "0"]
    assert fj.plot_gradient(result).patches[0].get_width() == pytest.approx(-17.5)
    assert fj.plot_tail(result).lines and fj.plot_counts(result).patches
    plt.close("all")


@pytest.mark.slow
def test_planning_a_network_follows_the_formulas():
    network = fj.Network(EXP, [fj.Exponential(mean=0.5)])
    saved = planning.savings(network, 0.25, seed=1).iloc[0]
    assert abs(saved.faster - (1 - 1 / 1.5)) <= 2 * saved.faster_half_width
    erlang = 0.5 / (1 - 0.25**2)
    assert abs(saved.one_more_server - (1 - erlang)) <= 2 * saved.one_more_server_half_width
    grown = planning.growth(network, [0.5, 1.5, 1.95], q=0.9, draws=100_000, seed=1)
    stable = grown.head(2)
    assert (abs(stable["mean"] - [1 / 1.5, 2]) <= 2 * stable.half_width).all()
    assert grown["quantile"][1.5] == pytest.approx(2 * np.log(10), rel=4 * 0.0042)
    assert np.isnan(grown["mean"][1.95]) and planning.bootstrap(network).empty


@quiet
def test_planning_a_replay_is_replaying():
    log = rushed_log()
    present = fj.replay(log, demand=0.5)

    def mean(**options):
        return fj.replay(log, **{"demand": 0.5} | options).sojourn.mean()

    saved = planning.savings(present, stations=[1])
    assert np.isnan(saved.faster["1"])
    assert saved.faster["2"] == pytest.approx(mean() - mean(rates=[1, 1.1]))
    assert saved.one_more_server["2"] == pytest.approx(mean() - mean(servers=[1, 2]))
    assert planning.growth(present, [6])["mean"].item() == pytest.approx(mean(demand=3))


@pytest.mark.slow
def test_the_bootstrap_spreads_as_other_logs_do():
    """The truth is the Pollaczek-Khinchine formula, on fresh logs of the same length."""
    fresh = np.random.default_rng(2).uniform(0, 1, (4000, 300))
    means = fresh.mean(axis=1) + (fresh**2).mean(axis=1) / 2 / (1 - fresh.mean(axis=1))
    measured = fj.JointEmpirical(np.linspace(0, 1, 300)[:, None])
    others = planning.bootstrap(fj.Network(EXP, measured), logs=200, draws=20_000, seed=1)["mean"]
    assert others.std() == pytest.approx(means.std(), rel=4 / np.sqrt(2 * 200))
    with warnings.catch_warnings(action="ignore"):
        unsure = planning.bootstrap(
            fj.Network(EXP, fj.JointEmpirical([[0.1], [1.7]])), draws=10, seed=1
        )
    assert_mean(np.isinf(unsure["mean"]), 0.25)  # both jobs are the long one

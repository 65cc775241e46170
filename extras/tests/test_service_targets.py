"""Decisions about the slow jobs: the fewest servers, the best rates, and what a change saves."""

import itertools
import re

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import fjplan as fj
from fjplan import analytic, forward, planning
from fjplan.planning._cheapest import Cheapest

from support import EXP, assert_mean, fixed, markov

CALLS = fj.Network(fj.Exponential(mean=18), [fj.Exponential(mean=180)], servers=11)


def poisson_log(jobs, means, seed):
    rng = np.random.default_rng(seed)
    gaps, tasks = rng.exponential(size=jobs), rng.exponential(means, (jobs, len(means)))
    return fj.Log(gaps.cumsum(), tasks), gaps, tasks


def test_a_call_centre_needs_what_erlangs_formula_says():
    plan = planning.fewest_servers(CALLS, within=20, q=0.8, of="waiting", seed=1)
    assert plan.servers.tolist() == [14] and plan.cost == 14 and not plan.cautions
    for share, servers in ((plan.share, 14), (plan.one_fewer, 13), (plan.present, 11)):
        assert_mean(share, analytic.mmc(1 / 180, servers, 1 / 18).wait_cdf(20))


def test_a_promise_on_the_edge_is_too_close_to_call():
    edge = float(analytic.mmc(1 / 180, 13, 1 / 18).wait_cdf(20))
    with pytest.warns(UserWarning, match=r"too close to call: the servers \[13\]"):
        plan = planning.fewest_servers(CALLS, within=20, q=edge, of="waiting", seed=2)
    assert plan.servers[0] in (13, 14)


def test_no_number_of_servers_shortens_a_task():
    log, *_ = poisson_log(2000, [0.5], seed=3)
    for present in (markov([2]), fj.replay(log)):
        with pytest.raises(ValueError, match=r"no number of servers will do.*only 0\.8[5-7]"):
            planning.fewest_servers(present, within=1, q=0.9, seed=3)


def test_only_a_promise_about_the_sojourn_time_is_pointed_to_the_wait():
    with pytest.raises(ValueError, match=r'only 0\.10.*pass of="waiting"'):
        planning.fewest_servers(CALLS, within=20, q=0.8, seed=1)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The choice is too close")
@pytest.mark.parametrize("seed", [2, 3])
def test_a_promise_that_can_only_just_be_kept_is_not_refused(seed):
    """With no waiting 99.0023% keep it, and by Erlang's formula seven servers are the fewest."""
    network = fj.Network(fj.Exponential(rate=2), [EXP], servers=3)
    plan = planning.fewest_servers(network, within=np.log(100) * 1.0005, q=0.99, seed=seed)
    assert plan.servers.tolist() == [7] or "too close to call" in plan.cautions[0]


def test_the_slowest_jobs_mean_is_as_precise_as_asked():
    """This quantile is an atom at 1, which is known at once, unlike the mean beyond it."""
    network = fj.Network(fixed(1), [fj.Empirical([0, 0, 0, 2])])
    found = fj.allocate(network, q=0.6, rtol=0.005, seed=1)
    assert found.sojourn.half_width <= 0.005 * found.sojourn.mean and not found.cautions
    assert_mean(found.sojourn, 0.9 / 0.4)  # all take 1 on average; half take 0, and a tenth take 1


@pytest.mark.parametrize("seed", range(30))
def test_the_search_finds_the_cheapest_of_all(seed):
    rng = np.random.default_rng(seed)
    prices, weights = rng.uniform(0.2, 5, (2, 3))

    def passes(servers):
        return (weights / servers).sum() <= weights.sum() / 4

    search = Cheapest(passes, prices, np.ones(3, int), np.full(3, 12))
    choices = np.array([*itertools.product(range(1, 13), repeat=3)])
    least = min(prices @ choice for choice in choices if passes(choice))
    assert search.proven and prices @ search.servers == pytest.approx(least)


def test_a_search_that_gives_up_says_so():
    search = Cheapest(lambda servers: servers.sum() >= 40, *np.ones((2, 10), int), np.full(10, 9))
    assert search.servers.sum() == 40 and not search.proven


@pytest.mark.filterwarnings("ignore:The choice is too close")
@pytest.mark.parametrize("costs", [[1, 1], [1, 10], [10, 1]])
@pytest.mark.parametrize(("of", "within"), [("sojourn", 9.5), ("waiting", 1)])
def test_a_replays_servers_are_the_cheapest_by_a_forward_run(costs, of, within):
    log, gaps, tasks = poisson_log(20_000, [2.5, 1.5], seed=4)
    shares = {}
    for servers in itertools.product(range(1, 9), repeat=2):
        times = forward.waits(gaps, tasks, servers) + tasks * (of == "sojourn")
        shares[servers] = np.mean(times.max(axis=1) <= within)
    plan = planning.fewest_servers(fj.replay(log, servers=4), within, 0.95, of, costs)
    first, second = plan.servers
    assert plan.cost == min(np.dot(costs, one) for one, share in shares.items() if share >= 0.95)
    assert plan.share.mean == pytest.approx(shares[first, second])
    assert plan.present.mean == pytest.approx(shares[4, 4])
    assert plan.one_fewer.mean == pytest.approx(
        [shares[first - 1, second], shares[first, second - 1]]
    )


def chain_mean_of_slowest(rates, q):
    times = np.linspace(0, 60, 3001)
    slower = 1 - analytic.TwoStationChain(rates).sojourn_cdf(times)
    return np.trapezoid(np.minimum(slower / (1 - q), 1), times)


@pytest.mark.slow
def test_the_best_rates_for_the_slowest_match_the_markov_chain():
    def objective(rate):
        return chain_mean_of_slowest([rate, (3.5 - rate) / 0.25], 0.99)

    truth = minimize_scalar(objective, bounds=(2, 3.1))
    network = fj.Network(EXP, [EXP, fj.Exponential(mean=0.25)], [2.5, 1])
    found = fj.allocate(network, q=0.99, seed=5)
    assert found.rates == pytest.approx([truth.x, 3.5 - truth.x], rel=0.004)
    assert_mean(found.sojourn, objective(found.rates[0]))
    assert "slowest 1%" in repr(found) and not found.cautions


def test_the_best_rates_for_a_logs_slowest_match_a_forward_run():
    log, gaps, tasks = poisson_log(20_000, [0.5, 0.1], seed=6)

    def objective(rate):
        times = tasks / [rate, 2 - rate]
        return np.sort((forward.waits(gaps, times) + times).max(axis=1))[-1000:].mean()

    found, truth = fj.allocate(log, q=0.95), minimize_scalar(objective, bounds=(1, 1.85))
    assert found.rates[0] == pytest.approx(truth.x, rel=1e-3)
    assert found.sojourn.mean == pytest.approx(truth.fun, rel=1e-5)


def test_a_short_log_cannot_place_the_slowest():
    with pytest.warns(UserWarning, match="slowest jobs of this log are few"):
        fj.allocate(fj.Log(np.arange(500), np.full((500, 2), 0.3)), q=0.999)


def test_savings_show_a_quantile():
    row = planning.savings(markov([2]), 0.25, seed=7, q=0.99).iloc[0]
    assert (
        abs(row.quantile_faster - np.log(100) * (1 - 1 / 1.5)) < 2 * row.quantile_faster_half_width
    )
    assert "quantile_faster" not in planning.savings(
        fj.Network(EXP, [fixed(0.1)]), rtol=0.1, seed=7
    )

    log, gaps, tasks = poisson_log(5000, [0.5], seed=7)
    one, two = (np.sort(forward.waits(gaps, tasks, c) + tasks, None)[4499] for c in (1, 2))
    row = planning.savings(fj.replay(log), q=0.9).iloc[0]
    assert row.quantile_one_more_server == pytest.approx(one - two)


def test_growth_reaches_a_quantile_that_plain_draws_cannot():
    table = planning.growth(markov([2]), [1, 1.5], q=1 - 1e-6, seed=8)
    truth = np.log(1e6) / (2 - table.index)
    assert (abs(table["quantile"] - truth) < 2 * table.quantile_half_width).all()
    assert (table.quantile_half_width < 0.01 * truth).all()


def desk(servers):
    return fj.Network(fj.Exponential(rate=49), [EXP], servers=servers)


@pytest.mark.slow
@pytest.mark.parametrize(("q", "fewest"), [(0.998, 67), (0.9999, 73)])
def test_tight_staffing_today_does_not_put_a_strict_promise_out_of_reach(q, fewest):
    def share(servers):
        return analytic.mmc(1, servers, 49).wait_cdf(0.1)

    plan = planning.fewest_servers(desk(50), 0.1, q, "waiting", seed=1)
    assert share(fewest - 1) < q <= share(fewest) and plan.servers.tolist() == [fewest]
    assert_mean(plan.share, share(fewest))
    assert_mean(plan.present, share(50))


def test_a_promise_out_of_reach_is_told_what_is_feasible_in_its_own_terms():
    with pytest.raises(ValueError, match=r"out of reach.*: ask for a lower q$") as refused:
        planning.fewest_servers(desk(70), 0.1, 1 - 1e-9, "waiting", seed=1)
    asked, feasible = map(float, re.findall(r"chance of (?:about )?([\d.e-]+)", str(refused.value)))
    assert asked == 1e-9 < feasible


def test_a_promise_that_no_job_can_break_takes_one_server():
    network = fj.Network(fixed(2), [fixed(1)], servers=3)
    plan = planning.fewest_servers(network, within=0.1, q=0.95, of="waiting", seed=1)
    assert plan.servers.tolist() == [1] and plan.share.low == 1

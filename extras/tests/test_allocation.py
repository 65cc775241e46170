import numpy as np
import pytest
from scipy import optimize

import fjplan as fj
from fjplan import analytic, paper

from support import EXP, assert_mean, fixed, markov

UNEQUAL = fj.Network(EXP, [EXP, fj.Exponential(mean=0.5)], [5, 5], names=["a", "b"])


@pytest.mark.parametrize(("budget", "costs"), [(3, [1, 1]), (7, [1, 4]), (1.9, [1, 1])])
@pytest.mark.slow
def test_against_the_chains_optimum(budget, costs):
    best, _ = analytic.best_two_rates([1, 0.5], budget, costs)
    found = fj.allocate(UNEQUAL, budget=budget, costs=costs, seed=1)
    assert found.rates == pytest.approx(best, rel=0.004)  # twice the precision aimed at
    assert found.rates @ costs == pytest.approx(budget, rel=1e-12)
    assert_mean(found.sojourn, analytic.TwoStationChain(found.rates / [1, 0.5]).mean_sojourn)
    assert_mean(
        found.equal_load_sojourn, analytic.two_station_sojourn(budget / (costs[0] + costs[1] / 2))
    )
    assert found.convex and not found.cautions and list(found.summary().index) == ["a", "b"]


@pytest.mark.slow
def test_equal_work_gets_equal_rates_from_the_present_budget():
    assert fj.allocate(markov(paper.TABLE_RATES), seed=2).rates == pytest.approx(
        [1.775] * 10, rel=0.004
    )


@pytest.mark.slow
def test_an_optimum_at_a_kink():
    """With constant times the job lasts as long as its longest task, so all must be equal."""
    work, costs = np.array([0.1, 0.5, 0.2]), [1, 2, 3]
    found = fj.allocate(fj.Network(fixed(1), [fixed(w) for w in work]), 3, costs, seed=3)
    assert found.rates == pytest.approx(work * 3 / 1.7, rel=0.002)


@pytest.mark.slow
def test_a_partial_join_is_said_not_to_be_convex():
    with pytest.warns(UserWarning) as warned:
        found = fj.allocate(markov([2, 2], join=1), 4, [1, 1.2], seed=4, rtol=0.01)
    assert found.cautions == tuple(str(warning.message) for warning in warned)
    assert "not convex" in found.summary().caution.iloc[0]
    assert not found.convex and found.sojourn.high < found.equal_load_sojourn.low
    assert "held at a tenth" in repr(found) and (found.network.loads < 1).all()


@pytest.mark.slow
@pytest.mark.parametrize(("join", "best"), [(1, [1.1, 1.1, 3.8]), (2, [1.1, 2.45, 2.45])])
def test_a_symmetric_start_is_no_trap(join, best):
    """The job leaves with the join-th fastest of stations that are each M/D/1."""
    with pytest.warns(UserWarning):
        found = fj.allocate(fj.Network(EXP, [fixed(1)] * 3, [2] * 3, join=join), seed=5, rtol=0.01)
    assert np.sort(found.rates) == pytest.approx(best, rel=0.01)
    time = 1 / max(best)
    assert found.sojourn.mean == pytest.approx(time + time**2 / (2 * (1 - time)), rel=0.02)


@pytest.mark.slow
def test_a_nearly_free_station_does_not_make_the_search_endless():
    with pytest.warns(UserWarning, match="limit of 4,000 draws per step.*'2'"):
        found = fj.allocate(markov([2, 2]), costs=[1, 1e-12], seed=6, rtol=0.005)
    assert found.rates[0] == pytest.approx(2, rel=0.005)
    assert found.sojourn.mean == pytest.approx(1, rel=0.01)  # the first station alone


EITHER = fj.JobMix(probs=[0.3, 0.7], tasks=[[EXP, None], [None, EXP]])


@pytest.mark.slow
def test_jobs_that_choose_one_station_get_the_square_root_rule():
    """The stations are independent M/M/1 queues, so spare capacity goes as the root of the flow."""
    flows = np.array([0.3, 0.7])
    found = fj.allocate(fj.Network(EXP, EITHER), budget=2, seed=7)
    assert found.rates == pytest.approx(flows + np.sqrt(flows) / np.sqrt(flows).sum(), rel=0.004)
    assert found.convex and not found.cautions


@pytest.mark.slow
def test_a_pool_gets_erlangs_optimum_and_no_promise():
    def sojourn(mu):
        pool, alone = analytic.mmc(mu, 3, 0.7), analytic.mm1(2 - 3 * mu, 0.3)
        return 0.3 * alone.mean_time + 0.7 * (pool.mean_wait + 1 / mu)

    best = optimize.minimize_scalar(sojourn, bounds=(0.25, 0.55)).x
    network = fj.Network(EXP, EITHER, servers=[1, 3])
    with pytest.warns(UserWarning, match="several servers at '2'"):
        found = fj.allocate(network, budget=2, costs=network.servers, seed=8)
    assert [caution.kind for caution in found.cautions] == ["not_convex"]
    assert found.rates == pytest.approx([2 - 3 * best, best], rel=0.004) and not found.convex
    assert_mean(found.sojourn, sojourn(found.rates[1]))


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (UNEQUAL, {"budget": 1.5}, "must be above 1.5"),
        (UNEQUAL, {"budget": 3, "costs": [2, 4]}, "must be above 4"),
        (UNEQUAL, {"costs": [1]}, "costs has 1"),
        (UNEQUAL, {"costs": [1, 0]}, r"costs\[1\]"),
        (fj.Network(EXP, [fixed(0), fixed(0.5)]), {}, "never gets any work"),
    ],
)
def test_impossible_requests(network, options, message):
    with pytest.raises(ValueError, match=message):
        fj.allocate(network, **options)


@pytest.mark.slow
def test_rare_long_tasks_raise_the_draws_for_good_and_bring_no_false_caution():
    bursty = fj.HyperExponential(probs=[0.9, 0.1], rates=[5, 0.4])
    network = fj.Network(fj.Exponential(rate=1), [fj.Deterministic(value=1), bursty], [2, 1])
    assert not fj.allocate(network, seed=1).cautions

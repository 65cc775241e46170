"""A precision is reached by few exact starts and long runs, and only they are reported."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import fjplan as fj
from fjplan import analytic, forward, planning
from fjplan._sampler import sizing
from fjplan._sampler.compiled.stream import LANES
from fjplan._sampler.plan import Plan, plan_runs
from fjplan._sampler.sizing import RunSize, Unit

from support import EXP, FEW_STARTS, assert_mean, assert_same_mean, fixed, markov

NEVER = np.zeros(1, np.uint8)


def pool(busy, servers):
    return fj.Network(fj.Exponential(rate=busy), [EXP], servers=servers)


@pytest.mark.parametrize(
    ("busy", "servers", "within", "rtol"), [(100, 106, 1 / 9, 0.04), (48, 55, 1 / 16, 0.05)]
)
def test_a_large_pool_takes_few_exact_starts(busy, servers, within, rtol):
    found = fj.tail(pool(busy, servers), within=within, of="waiting", rtol=rtol, seed=1)
    assert_mean(found.chance, 1 - analytic.mmc(1, servers, busy).wait_cdf(within))
    assert found.n < FEW_STARTS and rtol / 3 < found.chance.half_width / found.chance.mean <= rtol


def test_the_precision_sets_the_jobs_and_the_starts_grow_more_slowly():
    loose, tight = (fj.estimate(pool(10, 12), rtol=rtol, seed=1) for rtol in (4e-3, 1e-3))
    jobs = tight.n * tight.run_length / (loose.n * loose.run_length)
    assert 8 < jobs < 32 and 1 < tight.n / loose.n < jobs / 2
    assert_mean(tight.sojourn, 1 + analytic.mmc(1, 12, 10).mean_wait)


def test_with_n_the_network_alone_sets_the_length_of_a_run():
    few, many = (fj.estimate(pool(10, 12), n=n, seed=1) for n in (300, 1200))
    assert (few.n, many.n, few.run_length) == (300, 1200, many.run_length)


def test_a_percentile_of_0_at_a_pool_that_hardly_queues():
    lognormal = fj.from_scipy(stats.lognorm(s=1.18, scale=0.15))
    network = fj.Network(fj.Exponential(mean=0.05), [lognormal], servers=25)
    found = fj.tail(network, q=0.99, of="waiting", seed=1)
    assert (found.time.mean, found.time.half_width) == (0, 0) and not found.cautions
    assert found.n < FEW_STARTS


def test_very_many_stations_that_never_queue():
    task = fj.Mixture(probs=[1 - 1e-4, 1e-4], laws=[fixed(0.01), fixed(1)])
    found = fj.tail(fj.Network(fixed(2), [task] * 2000), within=0.5, rtol=0.05, seed=1)
    assert_mean(found.chance, 1 - (1 - 1e-4) ** 2000)
    assert not found.cautions


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "figure",
    [
        lambda net: fj.estimate(net, rtol=0.01, seed=1).sojourn,
        lambda net: fj.tail(net, within=3, rtol=0.1, seed=1).chance,
        lambda net: fj.tail(net, q=0.9, rtol=0.1, seed=1).time,
        lambda net: fj.allocate(net, rtol=0.05, seed=1).equal_load_sojourn,
        lambda net: planning.fewest_servers(net, 0.5, 0.8, "waiting", seed=1).present,
    ],
)
def test_a_reported_figure_comes_from_exact_starts(figure, monkeypatch):
    """Forward runs are made at another load here, which must not show in any result."""
    network, forward_plan = pool(2, 3), Plan.forward
    right = figure(network)

    def with_longer_gaps(plan):
        plan = forward_plan(plan)
        return replace(plan, model=plan.model._replace(mean_gap=1.1 * plan.model.mean_gap))

    monkeypatch.setattr(Plan, "forward", with_longer_gaps)

    assert_same_mean(figure(network), right)


@pytest.mark.parametrize(("busy", "servers"), [(0.9, 1), (48, 55), (480, 520)])
def test_a_forward_run_has_warmed_up_by_its_first_block(busy, servers):
    plan = plan_runs(pool(busy, servers)).forward()
    waits = [plan.runs(np.random.SeedSequence(seed), LANES, NEVER)[1].wait for seed in range(20)]
    assert_mean(np.ravel(waits), analytic.mmc(1, servers, busy).mean_wait)


def test_events_are_counted_alike_however_the_jobs_are_split():
    """One block in fifty holds an event, all of one size."""
    plan, blocks = plan_runs(markov([2])), np.random.default_rng(1).random(2**18) < 0.02
    for runs in (2**18, 2**12):
        sums = blocks.reshape(runs, -1).sum(axis=1, dtype=float)
        split = plan.with_runs_of(plan.block * len(blocks) // runs)
        events = sizing.count_events(sums.sum(keepdims=True), np.array([sums @ sums]), split, runs)
        assert events == pytest.approx(blocks.sum(), rel=4 * np.sqrt(2 / 2**12))


def test_a_large_run_is_cut_into_many_chunks():
    plan, runs = RunSize(10**6, Unit.EXACT_BLOCKS).cut(plan_runs(pool(100, 106)))
    assert runs / plan.chunk_size > 30
    assert runs * plan.start_jobs < 0.05 * runs * plan.model.run_length


@pytest.mark.parametrize("servers", [9, 12, 33])
def test_a_large_pools_lanes_break_ties_as_a_forward_run_does(servers):
    """On a lattice several servers are often free at once, and the gradient depends on which."""
    lengths = np.array([1, 2, 3]) * round(0.43 * servers)
    network = fj.Network(fj.Empirical([0, 1, 2]), [fj.Empirical(lengths)], servers=servers)
    result, drawn = fj.estimate(network, rtol=1e-3, seed=1), fj.sample(network, 40_000, seed=2)
    assert_same_mean(result.gradient, drawn.gradient)
    rng = np.random.default_rng(3)
    waits = [
        forward.waits(rng.integers(3, size=50_000), rng.choice(lengths, (50_000, 1)), servers)
        for _ in range(40)
    ]
    assert_same_mean(result.waiting, np.mean(waits, axis=(1, 2)))


def test_the_search_for_servers_runs_anywhere_and_shows_its_progress(capsys):
    def plan(**options):
        return planning.fewest_servers(pool(10, 12), 1 / 9, 0.8, "waiting", seed=1, **options)

    with ThreadPoolExecutor(3) as threads:
        assert repr(plan(workers=1)) == repr(plan(executor=threads))
    assert not capsys.readouterr().err
    assert plan(progress=True).servers.tolist() == [14] and "choices" in capsys.readouterr().err
    with pytest.raises(ValueError, match="workers"):
        plan(workers=0)

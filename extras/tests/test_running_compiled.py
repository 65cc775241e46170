"""Threads, executors, Dask and Ctrl-C, for fjplan's calls."""

import multiprocessing
import os
import pickle
import signal
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster

import fjlib
import fjplan as fj

from running import Watched, assert_identical, assert_stops_within_a_draw, posix_only, watched
from support import EXP, QUANTITIES, markov

NETWORKS = [
    markov([1.2, 1.3]),
    fj.Network(fj.Erlang(shape=2, rate=2), fj.JointEmpirical([[0, 1], [1.7, 0.5]]), join=1),
    fj.Network(EXP, fj.JointEmpirical([[1, np.nan], [0.9, 1.2]], missing="skip"), servers=[3, 1]),
]


def results(network, **options):
    drawn = fj.sample(network, 100_000, seed=1, **options)
    estimated = fj.estimate(network, n=10_000, seed=1, **options)
    with warnings.catch_warnings(action="ignore"):  # two rows say little of a tail
        slowest = fj.tail(network, q=0.99, n=5000, seed=1, **options)
        sized = [
            fj.estimate(network, rtol=2e-3, seed=1, **options),
            fj.tail(network, q=0.9, seed=1, **options),
        ]
    tables = [one.summary()[["mean", "half_width"]] for one in (estimated, slowest, *sized)]
    return [getattr(drawn, name) for name in QUANTITIES] + tables


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.slow
def test_one_seed_gives_one_result_everywhere(network, client):
    alone = results(network, workers=1)
    assert_identical(alone, results(network, workers=3))
    with (
        ThreadPoolExecutor(2) as threads,
        ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes,
    ):
        for executor in (threads, processes, client.get_executor()):
            assert_identical(alone, results(network, executor=executor))


@pytest.mark.slow
@pytest.mark.parametrize("network", NETWORKS[:2])
def test_the_sampler_in_numpy_runs_on_dask(network, client):
    alone, spread = (
        fjlib.sample(network, 100_000, seed=1, executor=one)
        for one in (None, client.get_executor())
    )
    assert alone.to_frame().equals(spread.to_frame())


@pytest.mark.slow
def test_a_dask_worker_killed_mid_run_changes_nothing(client):
    network, workers = markov([1.06, 1.06]), client.run(os.getpid)
    victim = next(iter(workers))

    def kill(futures):
        if len(futures) == 20:
            os.kill(workers[victim], signal.SIGTERM if sys.platform == "win32" else signal.SIGKILL)

    executor = Watched(client.get_executor(), kill)
    survived = fj.estimate(network, n=60_000, seed=2, executor=executor, workers=4)
    assert len(executor.futures) > 40 and victim not in client.nthreads()
    assert survived.summary().equals(fj.estimate(network, n=60_000, seed=2).summary())


def test_few_chunks_are_in_flight_and_estimate_returns_only_sums():
    in_flight = []
    with ThreadPoolExecutor(1) as threads:
        executor = Watched(
            threads, lambda futures: in_flight.append(sum(not f.done() for f in futures))
        )
        fj.estimate(markov([2, 2]), n=300_000, seed=3, executor=executor, workers=2)
    assert len(in_flight) > 12 and max(in_flight) <= 4
    sizes = [len(pickle.dumps(future.result())) for future in executor.futures]
    assert max(sizes) < 60_000 and sizes[-1] < 1000  # a pilot's cross products are the larger


ENDLESS = (
    "import fjplan as fj;"
    "law = fj.Exponential(rate=1); net = fj.Network(law, [law], [1.00001]);"
    "pools = fj.Network(law, [law], [0.502], servers=2);"
)


@posix_only
@pytest.mark.parametrize(
    "call",
    [
        "sample(net, 100, 1, workers=1)",
        "estimate(net, n=100, seed=1)",
        "sample(pools, 10**6, 1)",
        "estimate(pools, n=10**6, seed=1)",
        "tail(net, within=1e6, n=100, seed=1)",
        "tail(pools, within=100, n=10**6, seed=1)",
    ],
)
@pytest.mark.slow
def test_a_long_run_shows_progress_and_ctrl_c_stops_it_within_a_draw(call):
    assert_stops_within_a_draw(f"{ENDLESS} fj.{call}")


@posix_only
@pytest.mark.slow
def test_without_a_cache_folder_it_compiles_and_says_so():
    process, lines = watched(
        "from numba.core import caching; caching.CacheImpl._locator_classes = [];"
        "import fjplan as fj; law = fj.Exponential(rate=1);"
        "fj.sample(fj.Network(law, [law], [2]), 10, progress=True)"
    )
    assert "compiling" in "".join(lines) and process.wait() == 0

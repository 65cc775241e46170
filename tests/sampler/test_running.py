"""Seeds, threads, executors, progress and Ctrl-C."""

import multiprocessing
import signal
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import fjlib as fj
from fjlib.chunks import progress_bar

from running import Watched, assert_stops_within_a_draw, posix_only
from support import EXP, assert_mean, markov


def test_seeds(sample):
    def draws(seed):
        return sample(markov([2]), 5, seed).sojourn.tolist()

    sequence, unseeded = np.random.SeedSequence(7), sample(markov([2]), 5)
    assert draws(sequence) == draws(sequence) == draws(7) != draws(8)
    assert draws(unseeded.seed) == unseeded.sojourn.tolist() != draws(None)
    generator = np.random.default_rng(1)
    assert draws(generator) == draws(np.random.default_rng(1)) != draws(generator)


@pytest.mark.parametrize(("wanted", "shows"), [(True, True), (False, False), (None, False)])
def test_progress_shows_when_asked_and_not_for_a_short_run(sample, wanted, shows, capsys):
    sample(markov([2]), 1, seed=1, progress=False)
    sample(markov([2]), 10, seed=1, progress=wanted)
    assert ("draws" in capsys.readouterr().err) == shows


@pytest.mark.parametrize(("presses", "finishes"), [(1, True), (2, False)])
def test_only_a_second_ctrl_c_breaks_into_the_executor(sample, presses, finishes):
    """An error inside it can leave one of its locks held, and the process then never ends."""
    finished = []

    def press(futures):
        if len(futures) == 1:
            for _ in range(presses):
                signal.raise_signal(signal.SIGINT)
            finished.append(True)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with ThreadPoolExecutor(1) as threads, pytest.raises(KeyboardInterrupt):
        sample(markov([2]), 10, seed=1, executor=Watched(threads, press))
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert bool(finished) == finishes


def test_a_call_works_outside_the_main_thread(sample):
    with ThreadPoolExecutor(1) as threads:
        drawn = threads.submit(sample, markov([2]), 10, seed=1).result()
    assert np.array_equal(drawn.sojourn, sample(markov([2]), 10, seed=1).sojourn)


def test_no_bar_goes_to_a_file_or_to_nowhere(sample, monkeypatch, capsys):
    monkeypatch.delenv("FJLIB_PROGRESS", raising=False)
    assert progress_bar(10, "draws", wanted=None).disable
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert not progress_bar(10, "draws", wanted=None).disable
    monkeypatch.setattr(sys, "stderr", None)
    for wanted in (None, True):
        assert len(sample(markov([2]), 10, seed=1, progress=wanted)) == 10


def test_a_failing_executor_raises(sample):
    executor = ThreadPoolExecutor(1)
    executor.shutdown()
    with pytest.raises(RuntimeError, match="shutdown"):
        sample(fj.Network(EXP, [EXP], [2]), 10, executor=executor)


@pytest.mark.parametrize("gaps", [EXP, fj.Erlang(shape=2, rate=2)])
@pytest.mark.slow
def test_one_seed_gives_one_result_on_threads_and_processes(gaps):
    network = fj.Network(gaps, fj.JointEmpirical([[0, 1], [1.7, 0.5]]), join=1)
    alone = fj.sample(network, 100_000, seed=1, workers=1).to_frame()
    assert alone.equals(fj.sample(network, 100_000, seed=1, workers=3).to_frame())
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        assert alone.equals(fj.sample(network, 100_000, seed=1, executor=processes).to_frame())


@posix_only
@pytest.mark.slow
def test_a_long_run_shows_progress_and_ctrl_c_stops_it_within_a_draw():
    assert_stops_within_a_draw(
        "import fjlib as fj; fj.sample(fj.tables.network([1.00001]), 100, 1)"
    )


def test_the_length_of_the_stored_past_changes_no_draw(monkeypatch):
    usual = fj.sample(markov([1.05, 1.5]), 300, seed=1).to_frame()
    monkeypatch.setattr("fjlib.walks._SHARE_STORED", 1e-4)
    assert usual.equals(fj.sample(markov([1.05, 1.5]), 300, seed=1).to_frame())


def test_with_blocks_of_one_job_the_proposals_decide_the_draws(monkeypatch):
    """Long blocks end far below the maximum, so that a wrong tilt or test would hardly show."""
    monkeypatch.setattr("fjlib.walks._MOST_NUMBERS", 1)
    monkeypatch.setattr("fjlib.walks._SAFE", 1)
    chain, drawn = (
        fj.analytic.TwoStationChain([1.7, 2.5]),
        fj.sample(markov([1.7, 2.5]), 200_000, 1),
    )
    assert_mean(drawn.sojourn, chain.mean_sojourn)
    assert_mean(drawn.in_station, chain.in_station)
    assert_mean(drawn.gradient, chain.gradient)

"""Doubts travel with a result, and rare events leave no narrow interval around a wrong mean."""

import re
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fjplan as fj
from fjplan import analytic, paper

from support import EXP, assert_coverage, assert_mean, fixed, markov, rarely


def alone(law, load):
    """One station with Poisson arrivals, and its mean sojourn time."""
    rate, second_moment = load / law.mean, law.variance + law.mean**2
    truth = law.mean + analytic.pollaczek_khinchine(law.mean, second_moment, rate)
    return fj.Network(fj.Exponential(rate=rate), [law]), truth


@pytest.mark.slow
def test_rtol_runs_long_enough_to_meet_a_one_in_a_million_task():
    network, truth = alone(rarely(1e-6, 1000), 0.3)
    result = fj.estimate(network, rtol=0.02, seed=2)
    assert truth == pytest.approx(1.643, abs=1e-3) and not result.cautions
    assert result.sojourn.half_width <= 0.02 * result.sojourn.mean
    assert result.variance_saved > 0.8  # this pilot's controls would quadruple the variance
    assert_mean(result.sojourn, truth)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The half-width")
@pytest.mark.parametrize(
    ("law", "load"),
    [
        (rarely(1e-5, 150), 0.3),
        (rarely(2e-5, 5, fixed(1)), 1e-3),  # the runs that meet none have next to no variance
        (rarely(2e-5, 5, fj.Uniform(low=0.999, high=1.001)), 1e-3),
        (rarely(1e-4, 100, fixed(0)), 1e-3),  # and here no mean either
        (fj.from_scipy(stats.pareto(3)), 0.5),
    ],
    ids=["mixture", "nearly constant", "nearly narrow", "nearly nothing", "Pareto"],
)
def test_runs_sized_by_rtol_cover_and_meet_it(law, load):
    network, truth = alone(law, load)
    results = [fj.estimate(network, rtol=0.2, seed=seed) for seed in range(100)]
    assert_coverage([one.sojourn for one in results], truth)
    missed = [one.sojourn.half_width > 0.2 * one.sojourn.mean for one in results]
    assert missed == [bool(one.cautions) for one in results] and sum(missed) <= 15


@pytest.mark.slow
@pytest.mark.parametrize("jitter", [1e-9, 1e-4, 1e-2])
@pytest.mark.filterwarnings("ignore:With n=")
def test_a_rare_long_gap_does_not_turn_a_control_into_the_output(jitter):
    """Between the long gaps, S (I - E[I]) is nearly a multiple of S, whose mean is not 0."""
    chance, low, high = 1e-6, 1 - jitter, 1 + jitter

    def transform(s):
        usual = np.exp(-s) * np.sinh(s * jitter) / (s * jitter)
        return (1 - chance) * usual + chance * np.exp(-100 * s)

    gaps = rarely(chance, 100, fj.Uniform(low=low, high=high))
    truth = analytic.gim1(2, gaps.mean, transform).mean_time
    runs = [fj.estimate(fj.Network(gaps, [EXP], [2]), n=1000, seed=seed) for seed in range(100)]
    assert_coverage([one.sojourn for one in runs], truth)


@pytest.mark.parametrize("draw", [fj.sample, fj.estimate])
def test_too_few_draws_are_told_how_many_are_needed(draw):
    network, truth = alone(rarely(1e-5, 150), 0.3)
    with pytest.warns(UserWarning, match="rare, very long tasks at station '1'") as warned:
        result = draw(network, n=1000, seed=1)
    (caution,) = result.cautions
    assert [(str(one.message), one.filename) for one in warned] == [(caution, __file__)]
    assert caution in repr(result) and (result.summary().caution == caution).all()

    needed = int(re.search(r"About ([\d,]+) draws", caution)[1].replace(",", ""))
    enough = draw(network, n=needed, seed=1)
    assert not enough.cautions
    assert_mean(enough.sojourn, truth)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_backlogs_are_judged_at_their_own_size():
    """An allowance for 1.5 events of one size is 0.4 standard errors once a run expects 14."""
    chance = 1e-4
    network, _ = alone(rarely(chance, 60), 0.3)
    events_per_draw = chance * fj.estimate(network, n=500, seed=1).run_length
    for events, is_doubted in ((7, True), (28, False)):
        found = fj.estimate(network, n=round(events / events_per_draw), seed=1)
        assert any(caution.kind == "rare_tasks" for caution in found.cautions) == is_doubted


def test_a_missed_rtol_is_said(monkeypatch):
    monkeypatch.setattr("fjplan._sampler.rare_events.runs_for", lambda *_: 1)
    with pytest.warns(UserWarning, match=r"above rtol=0\.0001"):
        assert fj.estimate(markov([1.4, 1.4]), rtol=1e-4, seed=1).cautions


def test_a_station_that_the_job_does_not_wait_for_keeps_an_honest_row():
    network = fj.Network(EXP, [EXP, rarely(1e-10, 1e5)], [2, 2], join=1)
    result = fj.estimate(network, rtol=0.01, seed=1)
    assert result.n * result.run_length < 1e9  # far too few jobs to meet that task
    assert result.waiting.covers([0.5, 0.5 + 0.25])[1]
    assert result.summary().note["waiting"].tolist() == ["", "rests on few events"]


@pytest.mark.parametrize("draw", [fj.sample, fj.estimate])
def test_a_station_that_hardly_queues_is_marked_without_a_warning(draw):
    result = draw(fj.Network(fixed(1), [EXP, EXP, fixed(0.1)], [1.5, 14, 1]), n=3000, seed=1)
    marked = result.summary().note == "rests on few events"
    assert marked["waiting"].tolist() == [False, True, False]  # the third never queues at all
    assert not marked["sojourn"].any() and not result.cautions


@pytest.mark.parametrize("rates", [*([mu, mu] for mu in paper.MUS), paper.TABLE_RATES])
def test_the_papers_networks_raise_no_doubt(rates):
    network = markov(rates)
    for result in (
        fj.sample(network, paper.DRAWS, seed=1),
        fj.estimate(network, n=paper.DRAWS, seed=1),
        fj.estimate(network, rtol=0.01, seed=1),
    ):
        assert not result.cautions and not {"note", "caution"} & set(result.summary())
    assert not any(fj.sample(network, n, seed=1).cautions for n in (1, 2, 50))


def test_a_readers_doubt_reaches_every_result_and_is_warned_once():
    log = pd.DataFrame({"gap": np.tile(np.repeat([1.0, 5.0], 20), 5)})
    with warnings.catch_warnings(record=True, action="always") as warned:
        gaps, tasks = fj.read_arrivals(log), fj.read_tasks(log / 10)
        network = fj.Network(fj.Mixture(probs=[1], laws=[gaps]), tasks)
        drawn = fj.sample(network, 2000, seed=1)
        results = [drawn, fj.estimate(network, n=2000, seed=1)]
        results.append(fj.allocate(network.with_rates([2]), seed=1, rtol=0.1))
    doubts = tuple(str(warning.message) for warning in warned)
    assert len(doubts) == 2 and all("autocorrelated" in doubt for doubt in doubts)
    for result in results:
        assert result.cautions == doubts == result.summary().attrs["cautions"]
        assert all(doubt in repr(result) for doubt in doubts)
    assert "caution" in drawn.quantile(0.9) and drawn.to_frame().attrs["cautions"] == doubts
    (stamp,) = fj.plot_tail(drawn, fj.plot_tail(drawn)).texts  # however many results it shows
    assert stamp.get_text().count("caution: ") == len({one.kind for one in drawn.cautions})
    plt.close("all")
    assert fj.CommonShock(common=gaps, own=[EXP]).cautions == gaps.cautions
    assert fj.JobMix(probs=[1], tasks=[[EXP, gaps]]).cautions == gaps.cautions

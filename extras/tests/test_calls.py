"""What fjplan's calls refuse, show and plot, where tests/ does the same for fjlib's."""

import inspect
import re
import subprocess
import sys
import warnings

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fjlib
import fjplan as fj
from fjplan import analytic, reference
from fjplan._sampler.compiled import draws, walk

from helpers import notebook as nb
from observer import pairs_of_fields, states_of_a_run
from support import EXP, GAPS, assert_mean, assert_same_mean, markov

NET, RATES = markov([2, 2]), [1.5, 2.5]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fj.sample(markov([0.5 + 1e-7], servers=2), 1), "hours.*its servers"),
        (lambda: fj.sample(markov([1], servers=2), 1, horizon=10**10), "GB of memory.*lower"),
        (lambda: fj.sample(NET, 5, horizon=0), "horizon"),
        (lambda: fj.sandwich(NET), "no station has several servers"),
        (lambda: fj.estimate(NET, rtol=0.1, n=5), "not both"),
        (lambda: fj.estimate(NET, rtol=0), "rtol"),
        (lambda: fj.estimate(NET, level=95), "level"),
        (lambda: fj.estimate(markov([1 + 1e-11]), n=5), "hours"),
        (lambda: fj.estimate(NET, n=10**18), "years.*lower n"),
        (lambda: fj.estimate(NET, rtol=1e-12, seed=1), "years.*raise rtol"),
        (lambda: fj.estimate(NET, rtol=1e-300, seed=1), "years.*raise rtol"),
    ],
)
def test_bad_values(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("on_arrival", [False, True])
@pytest.mark.parametrize(
    "gaps", [GAPS["batches"][0], fj.Empirical([0, 1, 3])], ids=["bursts", "lattice"]
)
def test_at_pools_and_with_skips_a_row_is_one_state(gaps, on_arrival):
    small, large = fj.Empirical([0, 1, 2]), fj.Empirical([1, 3])
    jobs = fj.JobMix(probs=[0.5, 0.5], tasks=[[small, None, small], [large, small, large]])
    network = fj.Network(gaps, jobs, join=2, servers=[2, 1, 3])
    drawn = fj.sample(network, 100_000, seed=1, on_arrival=on_arrival)
    assert_same_mean(pairs_of_fields(drawn), states_of_a_run(network, on_arrival, seed=1))


def test_fjplan_offers_fjlibs_names_and_the_same_classes():
    differ = [name for name in fjlib.__all__ if getattr(fj, name) is not getattr(fjlib, name)]
    assert differ == ["Caution", "sample"] and issubclass(fj.Caution, fjlib.Caution)
    drawn = fj.sample(NET, 500, seed=1)
    assert isinstance(drawn, fjlib.Sample) and repr(drawn).startswith("Sample(500 exact draws")


@pytest.mark.filterwarnings("ignore:With n=")
def test_one_draw_has_no_interval():
    assert np.isnan(fj.estimate(markov([2]), n=1, seed=1).sojourn.half_width)


@pytest.mark.parametrize(
    ("plot", "quantity"), [(fj.plot_counts, "in_station"), (fj.plot_gradient, "gradient")]
)
def test_bars_show_an_estimates_means(plot, quantity):
    result = fj.estimate(NET, n=2000, seed=1)
    ax = plot(result)
    assert [bar.get_width() for bar in ax.patches[:2]] == pytest.approx(
        getattr(result, quantity).mean
    )
    plt.close(ax.figure)


def test_the_plot_of_a_replay_names_a_wrong_object_without_its_arrays():
    with pytest.raises(fj.InputError, match=r"result of .*not an object of the type Path$"):
        fj.plot_replay(fj.five_steps.stationary_path([2, 3], 50, seed=1))


def test_the_days_of_a_replays_plot_do_not_read_as_hours():
    log = fj.Log(pd.date_range("2025-03-03", "2025-03-16", freq="h"), np.ones((313, 1)))
    _, ax = fj.plot_replay(fj.replay(log))
    labels = [label.get_text() for label in ax.get_xticklabels()]
    assert labels and all(re.fullmatch(r"\d\d Mar", label) for label in labels)
    plt.close(ax.figure)


def test_the_traced_walks_maximum_is_the_stationary_wait():
    walks = [fj.backward_walk(markov(RATES), seed) for seed in range(1500)]
    assert not walks[0][0].any()
    assert_mean([walk.max(axis=0) for walk in walks], [analytic.mm1(mu).mean_wait for mu in RATES])


def test_the_compiled_code_mirrors_it_by_name():
    steps = {name for name, value in vars(reference).items() if inspect.isfunction(value)}
    public = {name for name in steps if not name.startswith("_")}
    assert public - {"sample", "NamedTuple"} <= {*vars(walk), *vars(draws)}


def test_a_tabulated_law_is_named():
    law = fj.from_scipy(stats.weibull_min(2))
    with pytest.warns(UserWarning, match="weibull_min"):
        fj.five_steps.sample(fj.Network(EXP, [law], [2]), 1)


def test_a_caution_is_shown_once_and_in_the_chosen_words(shown, monkeypatch):
    monkeypatch.setenv("FJLIB_PROGRESS", "0")  # so that what start() sets is undone
    with warnings.catch_warnings(), matplotlib.rc_context():
        nb.start()
        nb.word_cautions(lambda caution: caution.kind)
        for seed in (1, 2):
            nb.show_cautions(fj.estimate(markov([1.1]), n=2, seed=seed).cautions)
    assert [one["text/markdown"] for one in shown] == ["**Caution:** too_few"]


@pytest.mark.slow
@pytest.mark.parametrize("call", ["sample(net, 9)", "estimate(net)", "replay(fj.Log([0], [[1]]))"])
def test_without_the_compiler_there_is_a_sentence(call, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    code = (
        f"import fjplan as fj; e = fj.Exponential(rate=1); net = fj.Network(e, [e], [2]); fj.{call}"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "so unset NUMBA_DISABLE_JIT" in done.stderr.splitlines()[-1]

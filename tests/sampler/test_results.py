"""Tables, quantiles and plots of a result."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fjlib as fj
from fjlib import five_steps, reference

from helpers import notebook
from support import ALPHA, markov, rarely

NAMES = ["$\\oops{$", "=1+1 <b>`x`</b>"]


@pytest.fixture(scope="module")
def drawn(sample):
    return sample(markov([2, 3], names=NAMES), 500, seed=1)


def test_summary_holds_students_intervals(drawn):
    row = drawn.summary(level=0.9).loc["waiting", NAMES[1]]
    waits, allowance = drawn.waiting[:, 1], drawn.allowances()["waiting"][1]
    expected = stats.t.interval(0.9, 499, waits.mean(), np.hypot(stats.sem(waits), allowance))
    assert (row["low"], row["high"]) == pytest.approx(expected)
    assert drawn.summary().loc["in_station", "seen"].eq("time average").all()


def test_counts_on_arrival_are_named_so(sample):
    summary = sample(markov([2]), 500, seed=1, on_arrival=True).summary()
    assert summary["seen"].eq("on arrival").all()


def test_the_allowances_of_exponential_stations_worked_by_hand():
    n, rates = 1000, np.array([2.0, 3.0])
    wait = (1 + np.log(n)) / (rates - 1)
    shares = np.linspace(0.5, 0.99, 500)  # of the rate, for s
    time = wait + np.min((np.log(n) - np.log(1 - shares)) / shares) / rates
    sizes = time.max(), wait, 1 + time, 1 + time.max(), time / (rates - 1)
    allowances = fj.sample(markov(rates), n, seed=1).allowances()
    for allowance, size in zip(allowances.values(), sizes, strict=True):
        assert n * allowance == pytest.approx(size, rel=0.01)


def test_a_summary_allows_for_a_long_task_that_the_draws_lack():
    """One task in 100,000 carries a quarter of the mean wait, and most of these runs meet none."""
    network = fj.Network(fj.Exponential(rate=0.3), [rarely(1e-5, 250)])
    truth = fj.analytic.pollaczek_khinchine(1.0025, 2.625, 0.3)
    samples = [fj.sample(network, 1000, seed) for seed in range(40)]
    rows = pd.DataFrame([one.summary().loc["waiting"].iloc[0] for one in samples])
    assert sum(fj.Interval.of(one.waiting).covers(truth).item() for one in samples) < 30
    assert ((rows.low <= truth) & (truth <= rows.high)).sum() >= stats.binom.ppf(ALPHA, 40, 0.95)
    assert (rows.note == "rests on few events").any()


def test_frame_has_a_row_a_draw(drawn):
    frame = drawn.to_frame()
    assert frame.shape == (500, 9)
    assert np.array_equal(frame[f"gradient_{NAMES[0]}"], drawn.gradient[:, 0])


@pytest.mark.filterwarnings("ignore:With n=")
def test_one_draw_has_no_interval(sample):
    assert sample(markov([2]), 1, seed=1).summary()["half_width"].isna().all()


@pytest.mark.slow
def test_quantile_intervals_keep_their_level(sample):
    probs, runs = np.array([0.5, 0.95]), 600
    truth = -np.log(1 - probs)
    tables = (sample(markov([2]), 400, seed).quantile(probs, level=0.8) for seed in range(runs))
    covered = sum((table["low"] <= truth) & (truth <= table["high"]) for table in tables)
    # Ranks are whole, so the level is a little above the one asked for.
    assert covered.between(
        stats.binom.ppf(ALPHA, runs, 0.8), stats.binom.isf(ALPHA, runs, 0.87)
    ).all()


def test_a_quantile_beyond_the_draws_is_unbounded(drawn):
    far = drawn.quantile(0.9999)
    assert far["value"] == drawn.sojourn.max() and far["high"] == np.inf


@pytest.mark.parametrize("plot", [fj.plot_counts, fj.plot_gradient])
def test_bars_show_the_means_and_names_stay_text(drawn, plot):
    figure, ax = plt.subplots()
    assert plot(drawn, ax=ax) is ax
    figure.canvas.draw()  # a name typeset as a formula would raise
    means = drawn.summary().loc["gradient" if plot is fj.plot_gradient else "in_station", "mean"]
    assert [bar.get_width() for bar in ax.patches[:2]] == pytest.approx(means.tolist())
    assert [label.get_text() for label in ax.get_yticklabels()] == NAMES
    plt.close(figure)


def test_tail_plot_shows_the_share_beyond_each_time(drawn):
    ax = fj.plot_tail(drawn)
    times, shares = ax.lines[0].get_data()
    assert (drawn.sojourn[:, None] > times).mean(axis=0) == pytest.approx(shares, abs=1 / 499)
    plt.close(ax.figure)


@pytest.mark.parametrize("sampler", [five_steps, reference])
def test_the_plots_take_bare_draws(sampler):
    bare = sampler.sample([2, 3], 500, seed=1)
    times, shares = fj.plot_tail(bare).lines[0].get_data()
    assert (bare.sojourn[:, None] > times).mean(axis=0) == pytest.approx(shares, abs=1 / 499)
    counts = [*bare.in_station.mean(axis=0), *bare.unsynchronized.mean(axis=0)]
    for plot, means in (fj.plot_counts, counts), (fj.plot_gradient, bare.gradient.mean(axis=0)):
        assert [bar.get_width() for bar in plot(bare).patches] == pytest.approx(means)
    with pytest.raises(fj.InputError, match="needs the rates"):
        fj.plot_gradient(bare, per_percent=True)
    plt.close("all")


@pytest.mark.parametrize("plot", [fj.plot_tail, fj.plot_counts, fj.plot_gradient])
def test_a_plot_names_a_wrong_object_without_its_arrays(plot):
    with pytest.raises(fj.InputError, match=r"result of .*not an object of the type Path$"):
        plot(five_steps.stationary_path([2, 3], 50, seed=1))


def test_names_stay_text_in_a_notebooks_outputs(drawn, tmp_path, monkeypatch, shown):
    table = notebook.compare(NAMES, drawn.waiting, 0.0)
    monkeypatch.setenv("FJLIB_OUTPUT", str(tmp_path))
    notebook.show(table)
    notebook.save_table("names", table)
    assert "&lt;b&gt;" in shown[0]["text/html"] and "tex2jax_ignore" in shown[0]["text/html"]
    assert "\n'=1+1" in (tmp_path / "results/names.csv").read_text()
    assert notebook.literal(NAMES[1]) == f"`` {NAMES[1]} ``"


@pytest.mark.parametrize("z", [[0, -4.1], [0, np.nan]])
def test_a_notebooks_check_can_fail(z):
    with pytest.raises(AssertionError, match="standard errors"):
        notebook.check(z)


def test_a_name_that_no_font_can_draw_is_numbered():
    names = ["Prüfung", "ビルド", "\U0010fffd"]  # the second depends on the fonts installed
    ax = fj.plot_counts(fj.sample(markov([2, 2, 2], names=names), 100, seed=1))
    ax.figure.canvas.draw()  # a missing glyph would warn
    first, second, third = (label.get_text() for label in ax.get_yticklabels())
    assert (first, third) == ("Prüfung", "no. 3") and second in ("ビルド", "no. 2")
    plt.close(ax.figure)


def test_an_exact_value_has_no_half_width():
    assert repr(fj.Interval(np.array([0.0, 0.01]), np.zeros(2), 9)) == "[0, 0.01]"

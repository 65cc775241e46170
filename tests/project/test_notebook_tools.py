"""The words and numbers that the notebooks print."""

import json

import numpy as np
import pandas as pd
import pytest

import fjlib as fj
from fjlib import paper

from helpers import notebook as nb
from helpers.notebook import need


def one_row(printed, mean, half_width):
    table = pd.DataFrame(
        [{"quantity": "E[S]", "mu": np.nan, "printed": printed, "printed_half_width": 0.04}]
    )
    run = fj.Interval(np.array([mean]), np.array([half_width / 1.96]), 10_000)
    return nb.with_runs(table, run, run)


@pytest.mark.parametrize(
    ("printed", "mean", "half_width", "word"),
    [
        (3.55, 3.53, 0.004, "replicates"),
        (3.85, 3.53, 0.004, "does not replicate"),
        (3.85, 3.53, 0.5, "inconclusive"),  # the two agree only because our run is short
        (3.85, 0.01, 0.02, "inconclusive"),  # a short run that saw one rare event
        (3.85, 0.0, 0.0, "inconclusive"),  # and one that saw none
    ],
)
def test_a_verdict_needs_a_precise_run(printed, mean, half_width, word, shown):
    table = one_row(printed, mean, half_width)
    assert table.verdict.item() == word and word in nb.verdict(table)
    nb.show_as_printed(table)
    fails = word == "does not replicate"
    assert ("†" in shown[0]["text/markdown"]) == fails
    assert (r"\textbf{3.8500 $\pm$ 0.0400} $\dagger$" in nb.as_latex(table, "")) == fails


def test_a_table_of_ones_own_becomes_latex_in_which_labels_stay_text():
    ours = fj.Interval(np.array([-1.5, 2.0]), np.array([0.1, 0.2]) / 1.96, 10**6)
    latex = nb.as_latex(nb.compare(["[D_1] at μ", r"5% & $\input"], ours, [-1.5, 2]), "$S$", "t")
    assert r"\caption{$S$}" in latex and r"quantity & ours & truth & z \\" in latex
    assert r"{[}D\_1] at $\mu$ & $-$1.5000 $\pm$ 0.1000 & $-$1.5000 & 0.0 \\" in latex
    assert r"5\% \& \$\textbackslash{}input & 2.0000" in latex


def test_other_rates_get_no_printed_value():
    assert paper.printed("E[D_10]", 2.05 - 0.05 * np.arange(1, 11)) == (1.7216, 0.0383)
    assert np.isnan(paper.printed("E[S]", paper.TEXT_RATES)).all()
    assert "prints nothing" in nb.verdict(one_row(np.nan, 3.5, 0.1))


def test_agreement_is_claimed_only_where_an_error_would_show():
    def judged(mean, error, draws):
        return nb.agreement(nb.compare("x", fj.Interval(mean, error, draws), 1.0), "1", draws)

    close = judged(1.0234, 0.01, 5000)
    assert close.verdict is nb.Verdict.HOLDS and close.largest_z == pytest.approx(2.34)
    assert "2.4 standard errors" in close.answer and "4%" in close.answer  # which it would catch
    assert not judged(1.1, 0.1, 5000).conclusive and not judged(1.0, 0.01, 50).conclusive
    with pytest.raises(AssertionError, match="never varied"):
        judged(0.0, 0.0, 5000)
    assert judged(1.0, 0.0, 5000).conclusive  # a constant may be right
    with pytest.raises(AssertionError, match=r"5\.0 standard errors"):
        judged(1.05, 0.01, 5000)


@pytest.mark.parametrize(
    ("z", "values", "phrase"),
    [(3, 1, "once in 370 runs"), (3, 10, "once in 37 runs"), (2.6, 500, "most runs"), (2, 1, None)],
)
def test_a_value_that_is_far_out_comes_with_its_chance(z, values, phrase):
    means = 1 + 0.01 * z * (np.arange(values) == 0)
    table = nb.compare(map(str, means), fj.Interval(means, np.full(values, 0.01), 5000), 1.0)
    sentence = nb.agreement(table, "1", 5000).sentence
    assert phrase in sentence if phrase else "Chance" not in sentence


@pytest.mark.parametrize(
    ("covered", "runs", "word"),
    [(950, 1000, "Yes"), (19, 20, "Inconclusive"), (928, 1000, "Doubtful"), (880, 1000, "No")],
)
def test_coverage_in_words(covered, runs, word):
    means = np.where(np.arange(runs) < covered, 0.0, 3.0) * (-1) ** np.arange(runs)
    table = nb.coverage({"x": (fj.Interval(means, np.ones(runs), 10_000), 0.0)})
    assert nb.coverage_verdict(table).startswith(f"**{word}.** {covered} of {runs}")
    if word == "No":
        with pytest.raises(AssertionError, match="880 of 1000"):
            nb.check_coverage(table, 10_000)


@pytest.mark.parametrize("digits", [1, 4, None])
def test_a_half_width_never_prints_as_nothing(digits, shown):
    nb.show(pd.DataFrame({"saved": [400.0, 0.0002948], "half_width": [1.0, 0.00001724]}), digits)
    assert "0.000295 ± 0.000017" in shown[0]["text/plain"]


def test_a_list_of_metrics_gets_a_key_for_each_place(tmp_path, monkeypatch):
    monkeypatch.setenv("FJLIB_OUTPUT", str(tmp_path))
    nb.save_metrics("m", one=1.5, many=pd.Series([2.0, np.nan], [7, 9]))
    saved = json.loads((tmp_path / "results/m.json").read_text())
    assert saved == {"one": 1.5, "many_1": 2.0, "many_2": None}


def test_labelled_metrics_also_get_keys_that_say_what_they_are(tmp_path, monkeypatch):
    monkeypatch.setenv("FJLIB_OUTPUT", str(tmp_path))
    table = pd.DataFrame([{"quantity": "E[S]", "mu": 1.4, "ours": 3.5}])
    nb.save_metrics("m", ours=table.set_index(["quantity", "mu"]).ours)
    saved = json.loads((tmp_path / "results/m.json").read_text())
    assert saved == {"ours: E[S], mu=1.4": 3.5, "ours_1": 3.5}


@pytest.mark.parametrize(
    ("value", "sentence"),
    [
        (1.4, "mus must be a list, not 1.4"),
        (None, "mus must be a list"),
        ("[1.4, 1.2]", "with papermill, pass a list as -y"),
        ([], "mus has 0 entries; give 2"),
        ([1.4], "mus has 1 entries; give 2"),
        ([1.4, "fast"], r"mus\[1\] must be a number"),
        ([1.4, 0.9], r"mus\[1\] is 0.9, so the network is unstable"),
    ],
)
def test_a_wrong_list_gets_a_sentence(value, sentence):
    with pytest.raises((TypeError, ValueError), match=sentence):
        need.each(need.rate, "mus", value, length=2)

"""The verdicts and the wording of notebooks/helpers, also where the shipped runs never go."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from show_tables import findings, plain

import fjlib as fj

from helpers import notebook as nb
from helpers.paper import claims, coverage, errata, summary, tables
from support import ROOT


def table_of(printed, ours, half_width=0.01):
    """Rows of a paper's table, whose printed half-widths are 0.04."""
    table = pd.DataFrame({"quantity": "E[S]", "mu": np.nan, "printed": printed})
    run = fj.Interval(np.array(ours, float), np.full(len(ours), half_width / 1.96), 10_000)
    return nb.with_runs(table.assign(printed_half_width=0.04), run, run)


@pytest.mark.parametrize(
    ("printed", "half_width", "verdict", "tally"),
    [
        ([2.01, 1.0], 0.01, "replicates", "2 of 2 replicate"),
        ([2.01, 1.5], 0.01, "does not replicate", "1 of 2 replicate"),
        ([2.01, 1.0], 0.5, "inconclusive", "inconclusive"),
        ([np.nan, np.nan], 0.01, "not tested", "not in the paper"),
    ],
)
def test_the_worst_row_decides_a_claim(printed, half_width, verdict, tally):
    table = table_of(printed, [2, 1], half_width)
    assert claims.printed_values(table).verdict == verdict and tables.tally(table) == tally


@pytest.mark.parametrize(
    ("last", "verdict"), [(1.0, "holds"), (1.99, "inconclusive"), (2.5, "refuted")]
)
def test_the_last_station_must_be_clearly_the_least(last, verdict):
    assert claims.last_station_is_least(table_of([3, 2, 1], [3, 2, last])).verdict == verdict


@pytest.mark.parametrize(
    ("last", "verdict"), [(0.6, "holds"), (0.51, "inconclusive"), (0.4, "refuted")]
)
def test_the_last_station_must_clearly_be_last_most_often(last, verdict):
    shares = {"finishes_last_1": 1 - last, "finishes_last_2": last}
    assert claims.last_to_finish(table_of([2, 1], [2, 1]), shares).verdict == verdict


@pytest.mark.parametrize(
    ("of_steps", "verdict"),
    [(62, "holds"), (8, "inconclusive"), (480, "inconclusive"), (None, "not tested")],
)
def test_the_printed_times_must_grow_like_our_steps(of_steps, verdict):
    assert claims.growth(of_steps).verdict == verdict


@pytest.mark.parametrize(
    ("covered", "printed", "verdict"),
    [(948, 956, "replicates"), (880, 956, "does not replicate"), (948, np.nan, "not tested")],
)
def test_a_count_replicates_if_chance_explains_the_difference(covered, printed, verdict):
    rows = pd.DataFrame([{"covered": covered, "of": 1000, "printed": printed}])
    assert claims.coverage(rows).verdict == verdict


@pytest.mark.parametrize(
    ("confirmed", "wrong", "lead", "phrase"),
    [
        (3, [], "Yes.", "We confirm 3 of the paper's 3"),
        (2, [claims.TABLE3_MEAN], "Yes, except for one result.", "of 3.85, and we find 3.53"),
        (1, ["A.", "B."], "Only in part.", "does not replicate: *B.*"),
        (2, [], "This run decides only some of the results.", "open on 1 of them"),
    ],
)
def test_the_summarys_answer(confirmed, wrong, lead, phrase):
    answer = summary.answer(confirmed, wrong, 3, table_of([3.85], [3.53]), has_errata=False)
    assert answer.startswith(f"**{lead}**") and phrase in answer and "errata" not in answer


@pytest.mark.parametrize(
    ("covered", "runs", "verdict"),
    [(950, 1000, "holds"), (19, 20, "inconclusive"), (928, 1000, "doubtful"), (880, 1000, "fails")],
)
def test_the_headline_of_a_coverage(covered, runs, verdict):
    means = np.where(np.arange(runs) < covered, 0.0, 3.0)
    table = nb.coverage({"x": (fj.Interval(means, np.ones(runs), 10_000), 0.0)})
    assert coverage.headline(table) == ("least coverage", covered / runs, verdict)


@pytest.mark.parametrize(
    ("draws", "is_shown", "lead"),
    [(5000, True, "Typo"), (5000, False, "Inconclusive"), (50, True, "Inconclusive")],
)
def test_an_erratum_needs_evidence_and_enough_draws(draws, is_shown, lead, shown):
    page = errata.Errata(draws)
    for _ in range(2):  # a cell that is run twice is still one finding
        page.rates(9.0, 1.0, shown=is_shown)
    page.finish(nb.compare("x", [1, 2], 1.5), nb.Agreement(0.0, True, ""), mean=3.53, z=16)
    first, *_, answer = (one["text/markdown"] for one in shown)
    assert first.startswith(f"**{lead}.**")
    assert ("inconclusive on 1 of" in answer) == (lead == "Inconclusive") != ("slips" in answer)


def test_an_ambiguity_is_not_called_refuted(shown, tmp_path, monkeypatch):
    monkeypatch.setenv("FJLIB_OUTPUT", str(tmp_path))
    page = errata.Errata(5000)
    page.meaning_of_d(1.0, 2.0, 2.0, shown=True)
    page.finish(nb.compare("x", [1, 2], 1.5), nb.Agreement(0.0, False, ""), mean=3.53, z=16)
    assert pd.read_csv(tmp_path / "results/errata_findings.csv").verdict.item() == "ambiguous"
    assert "sound" not in shown[-1]["text/markdown"]  # since the corrections were not confirmed


def test_the_other_samplers_rows_are_no_evidence_for_the_five_steps(tmp_path):
    results = shutil.copytree(ROOT / "results", tmp_path / "results")
    simpy = pd.read_csv(results / "event_simulation.csv").query("sampler == 'fj.sample'")
    simpy.drop(columns="sampler").to_csv(results / "event_simulation.csv")  # as in format 4
    saved = {number: pd.read_csv(results / f"table{number}.csv") for number in (1, 2, 3, 4)}
    verdicts = {one.notebook: one.judgement.verdict for one in claims.judge_all(saved, results)}
    assert (verdicts["10_event_simulation"], verdicts["11_gradients"]) == ("not tested", "holds")


def test_an_inconclusive_check_does_not_give_its_finding(shown, tmp_path, monkeypatch):
    monkeypatch.setenv("FJLIB_OUTPUT", str(tmp_path))
    table = nb.compare("x", fj.Interval(1.2345678, 0.1, 50), 1.0)
    nb.finish_check("s", "**Yes.**", "the mean", table, nb.agreement(table, "1", 50), other=7)
    assert shown[-1]["text/markdown"].startswith("**This run cannot tell.**")
    headline, results = (
        json.loads((tmp_path / one / "s.json").read_text()) for one in ("metrics", "results")
    )
    assert headline == {
        "quantity": "the mean",
        "value": 1.2346,
        "verdict": "inconclusive",
        "largest_z": 2.3,
    }
    assert (results["ours: x"], results["other"], results["conclusive"]) == (1.23457, 7, 0)


def test_a_stage_prints_its_table_and_its_answer_as_plain_text():
    def cell(tag, markdown):
        return {"metadata": {"tags": [tag]}, "outputs": [{"data": {"text/markdown": markdown}}]}

    table = "| $\\mu$ | 1.8 |\n| :-- | --: |\n| True $E[S]$ | **1.79** |"
    answer = "> **Yes.** See the [errata](08_errata.ipynb)."
    cells = [{"source": "# Title", "metadata": {}}, cell("answer", answer), cell("result", table)]
    title, table, answer = findings({"cells": cells}).split("\n\n")
    assert (title, answer) == ("Title", "Yes. See the errata.")
    rows = table.splitlines()
    assert [row.split() for row in rows] == [["mu", "1.8"], ["True", "E[S]", "1.79"]]
    assert len({len(row) for row in rows}) == 1  # so the columns line up


@pytest.mark.parametrize("name", ["$a*b{c}$", "`x` ``y``", "[a](b) \\mu"])
def test_a_users_name_reaches_the_terminal_as_it_is(name):
    assert (
        plain(f"**At** {nb.literal(name)}, and {nb.literal(chr(27) + '[2J')}.")
        == f"At {name}, and [2J."
    )

"""The paper's claims, each judged by the results that the other notebooks have saved."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from fjlib import analytic, paper
from fjlib import notebook as nb
from fjlib.notebook import Verdict

from helpers.paper import COMPILED, FIVE_STEPS

TABLE3_MEAN = "Table 3's mean sojourn time is 3.8452."
_OTHER_RATES = "Other rates were run."
_NO_TIES = "The theorem needs stations that never tie (erratum 8)."
_LAST_DIGIT = 0.5e-4  # the rounding of the paper's true values


class Judgement(NamedTuple):
    ours: str  # what we find
    verdict: str
    about: str = "as corrected"  # the algorithm that it is about
    sampler: str = COMPILED  # the code that made the draws


class Claim(NamedTuple):
    text: str
    notebook: str  # the one that holds the evidence
    judgement: Judgement


class _Saved(NamedTuple):
    """A stage's results, of which only one sampler's are evidence."""

    path: Path  # without its ending
    sampler: str


def judge_all(tables: Mapping[int, pd.DataFrame], results: Path) -> list[Claim]:
    return _about_the_algorithm(results) + _about_the_numbers(tables, results)


def _about_the_algorithm(results: Path) -> list[Claim]:
    steps = _Saved(results / "five_steps", FIVE_STEPS)
    simpy = _Saved(results / "event_simulation", FIVE_STEPS)
    differences = _Saved(results / "gradients", COMPILED)
    return [
        Claim(
            "The draws follow the steady state.",
            "01b_five_steps",
            _checked_by(steps, "[SWQD]", "the formulas"),
        ),
        Claim(
            "They do so for general gaps and correlated tasks too.",
            "10_event_simulation",
            _checked_by(simpy, "sojourn|waiting|in_station|unsynchronized", "an event simulation"),
        ),
        Claim(
            "Theorem 3.1: the wait's derivative $V$ is unbiased.",
            "01b_five_steps",
            _checked_by(steps, "V", "the formula"),
        ),
        Claim(
            "Theorem 3.1: the gradient $H$ is unbiased.",
            "11_gradients",
            _checked_by(differences, "station", "finite differences", _NO_TIES),
        ),
    ]


def _about_the_numbers(tables: Mapping[int, pd.DataFrame], results: Path) -> list[Claim]:
    is_mean = tables[3].quantity == "E[S]"
    mean, by_station = tables[3][is_mean], tables[3][~is_mean]
    by_notebook = {
        "02_table1": {
            "Tables 1 and 2: the true values, from the formulas.": _true_values(),
            "Table 1: the simulated $E[S]$ and $E[D]$ at two stations.": printed_values(tables[1]),
        },
        "03_table2": {
            r"Table 2: the simulated $\partial E[S]/\partial\mu$.": printed_values(tables[2]),
        },
        "06_coverage_means": {
            "956 of 1,000 intervals hold $E[S]$ and $E[D]$; we count each alone.": coverage(
                pd.read_csv(results / "coverage_means.csv")
            ),
        },
        "07_coverage_gradient": {
            "954 of 1,000 intervals hold the derivative.": coverage(
                pd.read_csv(results / "coverage_gradient.csv")
            ),
        },
        "04_table3": {
            TABLE3_MEAN: printed_values(mean),
            "Table 3: the ten values of $E[D_k]$.": printed_values(by_station),
            "Station 10 has the lowest $E[D_k]$.": last_station_is_least(by_station),
        },
        "05_table4": {
            r"Table 4: the ten values of $\partial E[S]/\partial\mu_k$.": printed_values(tables[4]),
            "Station 10 has the steepest derivative.": last_station_is_least(tables[4]),
        },
    }
    return [
        Claim(text, notebook, judgement)
        for notebook, claims in by_notebook.items()
        for text, judgement in claims.items()
    ]


def printed_values(rows: pd.DataFrame) -> Judgement:
    """For some rows of a table. The worst of their verdicts is that of all."""
    z = nb.printed_z(rows).abs()
    if z.isna().all():
        return Judgement(_OTHER_RATES, Verdict.NOT_TESTED)
    verdict = next(
        word
        for word in (Verdict.DOES_NOT_REPLICATE, Verdict.INCONCLUSIVE, Verdict.REPLICATES)
        if word in rows.verdict.values
    )
    if len(rows) == 1:
        ours = f"We find {rows.large.item():.3g}, which is {z.item():.0f} standard errors away."
    else:
        ours = f"The furthest of {z.count()} is {z.max():.1f} standard errors from our value."
    return Judgement(ours, verdict)


def last_station_is_least(rows: pd.DataFrame) -> Judgement:
    if rows.printed.isna().any():
        return Judgement(_OTHER_RATES, Verdict.NOT_TESTED)
    last, rival = rows.iloc[-1], rows.iloc[:-1].sort_values("large").iloc[0]
    # The two values come from the same draws, so we add their half-widths to be safe.
    z = nb.errors_apart(rival.large, rival.large_half_width + last.large_half_width, last.large)
    sure = abs(z) > nb.TOLERANCE and last.large_draws >= nb.ENOUGH_DRAWS
    ours = f"It has {last.large:.3f}, and the lowest of the others {rival.large:.3f}."
    return Judgement(
        ours, (Verdict.HOLDS if z > 0 else Verdict.REFUTED) if sure else Verdict.INCONCLUSIVE
    )


def coverage(rows: pd.DataFrame) -> Judgement:
    ours = f"{' and '.join(map(str, rows.covered))} of {rows['of'].max():,} do."
    if rows.printed.isna().any():
        return Judgement(f"{ours} Other parameters were run.", Verdict.NOT_TESTED)
    same = all(nb.same_share(row.covered, int(row.printed), row.of) for row in rows.itertuples())
    return Judgement(ours, Verdict.REPLICATES if same else Verdict.DOES_NOT_REPLICATE)


def _checked_by(saved: _Saved, quantities: str, truth: str, remark: str = "") -> Judgement:
    """Only the rows that match ``quantities`` are evidence."""
    rows = pd.read_csv(saved.path.with_suffix(".csv"))
    rows = rows[rows.quantity.str.match(quantities)]
    if "case" in rows:  # several networks, which are the compiled sampler's unless a column says so
        rows = rows[rows.get("sampler", pd.Series(COMPILED, rows.index)) == saved.sampler]
    if rows.empty:
        return Judgement(
            "The saved results hold no such run.", Verdict.NOT_TESTED, sampler=saved.sampler
        )
    furthest = f"The furthest of {len(rows)} means" if len(rows) > 1 else "Our mean"
    ours = f"{furthest} is {rows.z.abs().max():.1f} standard errors from {truth}. {remark}"
    conclusive = json.loads(saved.path.with_suffix(".json").read_text())["conclusive"]
    return Judgement(
        ours.strip(), Verdict.HOLDS if conclusive else Verdict.INCONCLUSIVE, sampler=saved.sampler
    )


def _true_values() -> Judgement:
    printed = {
        analytic.two_station_sojourn: paper.TABLE1_TRUE_SOJOURN,
        analytic.two_station_unsynchronized: paper.TABLE1_TRUE_UNSYNCHRONIZED,
        analytic.two_station_derivative: paper.TABLE2_TRUE_DERIVATIVE,
    }
    misses = [np.subtract([*map(formula, paper.MUS)], row) for formula, row in printed.items()]
    matches = np.abs(misses) <= _LAST_DIGIT
    ours = f"{matches.sum()} of {matches.size} match to the last digit."
    verdict = Verdict.REPLICATES if matches.all() else Verdict.DOES_NOT_REPLICATE
    return Judgement(ours, verdict, about="as printed", sampler="none")

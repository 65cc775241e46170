"""The paper's claims, each judged by the results that the other notebooks have saved."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from fjlib import analytic, paper

from helpers import notebook as nb
from helpers.notebook import Verdict
from helpers.paper import BOTH, FIVE_STEPS, FJ_SAMPLE, NO_SAMPLER

TABLE3_MEAN = "Table 3's mean sojourn time is 3.8452."
_OTHER_RATES = "Other rates were run."
_NO_TIES = "The theorem must exclude ties, between stations or within one (erratum 8)."
_NO_SUCH_RUN = "The saved results hold no such run."
_TIME_GROWTH = paper.TABLE1_SECONDS[-1] / paper.TABLE1_SECONDS[0]
_LAST_DIGIT = 0.5e-4  # the rounding of the paper's true values


class Judgement(NamedTuple):
    ours: str  # what we find
    verdict: str
    about: str = "as corrected"  # the algorithm that it is about
    sampler: str = FJ_SAMPLE  # the code that made the draws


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
    differences = _Saved(results / "gradients", FJ_SAMPLE)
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
            "A draw has the joint law of the sojourn time and the numbers of tasks.",
            "09b_joint_law",
            _joint_law(results),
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
        "01_method": {
            rf"Table 1: the running time grows {_TIME_GROWTH:.0f}-fold with the load.": growth(
                _metrics(results / "method").get("growth_of_steps")
            ),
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
            "Station 10 is the likeliest to finish last.": last_to_finish(
                by_station, _metrics(results / "table3")
            ),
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
    ours = f"It has {last.large:.3f}, and the lowest of the others {rival.large:.3f}."
    return Judgement(ours, _lead_verdict(z, last.large_draws))


def last_to_finish(rows: pd.DataFrame, metrics: Mapping[str, float]) -> Judgement:
    """``rows`` are Table 3's for its stations, and ``metrics`` are its stage's."""
    if rows.printed.isna().any():
        return Judgement(_OTHER_RATES, Verdict.NOT_TESTED)
    *others, last = (metrics.get(f"finishes_last_{k}", np.nan) for k in range(1, len(rows) + 1))
    rival, draws = max(others), rows.large_draws.max()
    z = (last - rival) / np.sqrt((last + rival) / draws)  # for two shares of the same draws
    ours = f"It is last in {last:.1%} of the jobs, and no other station in more than {rival:.1%}."
    return Judgement(ours, _lead_verdict(z, draws))


def _lead_verdict(z: float, draws: int) -> Verdict:
    """On a claim that a station leads, which it does by z standard errors."""
    if abs(z) > nb.TOLERANCE and draws >= nb.ENOUGH_DRAWS:
        return Verdict.HOLDS if z > 0 else Verdict.REFUTED
    return Verdict.INCONCLUSIVE


def growth(of_steps: float | None) -> Judgement:
    """The printed times fit our steps if both grow nearest to the same power of 1 / (1 - rho).

    Another program's time need not follow our steps, so a misfit would refute nothing.
    """
    if of_steps is None:
        return Judgement(_NO_SUCH_RUN, Verdict.NOT_TESTED, sampler=FIVE_STEPS)
    lightest, *_, heaviest = (1 / (1 - 1 / mu) for mu in paper.MUS)
    ratio = heaviest / lightest
    printed_power, our_power = np.log([_TIME_GROWTH, of_steps]) / np.log(ratio)
    ours = (
        rf"The steps of our walk grow about {of_steps:.0f}-fold, and $1/(1 - \rho)^2$ "
        rf"{ratio**2:.0f}-fold. As powers of $1/(1 - \rho)$, the paper's growth is "
        f"{printed_power:.1f} and ours {our_power:.1f}."
    )
    fits = round(printed_power) == round(our_power)
    return Judgement(ours, Verdict.HOLDS if fits else Verdict.INCONCLUSIVE, sampler=FIVE_STEPS)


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
    if "case" in rows:  # several networks, which are those of fj.sample unless a column says so
        rows = rows[rows.get("sampler", pd.Series(FJ_SAMPLE, rows.index)) == saved.sampler]
    if rows.empty:
        return Judgement(_NO_SUCH_RUN, Verdict.NOT_TESTED, sampler=saved.sampler)
    furthest = f"The furthest of {len(rows)} means" if len(rows) > 1 else "Our mean"
    ours = f"{furthest} is {rows.z.abs().max():.1f} standard errors from {truth}. {remark}"
    return Judgement(ours.strip(), _stage_verdict(saved.path), sampler=saved.sampler)


def _joint_law(results: Path) -> Judgement:
    tests = pd.read_csv(results / "joint_law.csv").query("should_fit")
    ours = (
        f"The least $p$-value of {len(tests)} tests is {tests.p.min():.2g}. Unless arrivals are "
        "Poisson, the time must be read off job $-1$ (erratum 5)."
    )
    return Judgement(ours, _stage_verdict(results / "joint_law"), sampler=BOTH)


def _stage_verdict(path: Path) -> Verdict:
    """A stage whose checks fail saves nothing, so it holds unless it was too short to tell."""
    return Verdict.HOLDS if _metrics(path)["conclusive"] else Verdict.INCONCLUSIVE


def _metrics(path: Path) -> dict[str, float]:
    return json.loads(path.with_suffix(".json").read_text())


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
    return Judgement(ours, verdict, about="as printed", sampler=NO_SAMPLER)

"""The tallies, the figure and the answer of the notebook on the intervals of `estimate`."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import fjplan as fj
from fjlib.errors import InputValueError

from helpers import notebook as nb
from helpers.notebook import need
from helpers.paper import coverage


def need_case(name: str, case: Any) -> dict[str, Any]:
    if not isinstance(case, dict) or set(case) - {"servers"} != {"rates", "rtol"}:
        raise InputValueError(
            f"{name} must be like {{rates: [1.8, 1.8], rtol: 0.003}}, not {case!r}"
        )
    checked = {"rtol": need.fraction(f"{name}.rtol", case["rtol"])}
    if "servers" not in case:
        return checked | {"rates": need.each(need.rate, f"{name}.rates", case["rates"], length=2)}
    servers = need.each(need.count, f"{name}.servers", case["servers"])
    rates = need.each(need.number, f"{name}.rates", case["rates"], length=len(servers))
    return checked | {"rates": rates, "servers": servers}


def name_of(case: dict[str, Any]) -> str:
    return f"rates {case['rates']}" + (f", servers {case['servers']}" if "servers" in case else "")


def stacked(results: Sequence[fj.Estimate], quantity: str) -> fj.Interval:
    """The intervals of all runs, for the job or for the first station."""
    intervals = [getattr(one, quantity) for one in results]
    means = np.array([np.ravel(one.mean)[0] for one in intervals])
    errors = np.array([np.ravel(one.standard_error)[0] for one in intervals])
    return fj.Interval(means, errors, np.array([one.n for one in results]))


def effort_of(case: dict[str, Any], results: Sequence[fj.Estimate]) -> dict[str, Any]:
    reached = np.array([one.sojourn.half_width / one.sojourn.mean for one in results])
    return {
        "case": name_of(case),
        "rtol": f"{case['rtol']:g}",
        "runs": len(results),
        "runs_that_met_it": np.sum(reached <= case["rtol"]),
        "median_reached": f"{np.median(reached):.2g}",
        "median_draws": int(np.median([one.draws for one in results])),
        "median_jobs": int(np.median([one.n * one.run_length for one in results])),
        "mean_sojourn": np.mean([one.sojourn.mean for one in results]),
    }


def plot(table: pd.DataFrame) -> None:
    nb.plot_binomial(plt.gca(), table)
    nb.save_figure(
        "estimate_coverage",
        "Each row's count of intervals that hold the truth, on the binomial distribution that it "
        "should follow. Intervals that are too short would put a dot far to the left.",
    )


def show_together(together: pd.DataFrame) -> None:
    nb.show(together)
    nb.say(f"In all, {together.covered.sum() / together['of'].sum():.1%} of the intervals hold.")


def show_effort(effort: pd.DataFrame) -> None:
    nb.show(effort.drop(columns="mean_sojourn"))
    nb.say(f"Of {effort.runs.sum():,} runs, {effort.runs_that_met_it.sum():,} meet their `rtol`.")


def show_rare(rare: pd.DataFrame, sized: pd.DataFrame) -> None:
    """``sized`` holds the rows of ``rare`` that were sized by rtol."""
    nb.show(rare, digits=2)
    nb.say(
        f"Of the {rare.without_caution.sum():,} runs without a caution, "
        f"{rare.of_those_covered.sum():,} hold the truth. Of the {sized.runs.sum():,} runs sized "
        f"by `rtol`, {sized.without_caution.sum():,} need no caution."
    )


def finish(
    table: pd.DataFrame,
    further: pd.DataFrame,
    effort: pd.DataFrame,
    rare: pd.DataFrame,
    largest_z: float,
) -> None:
    nb.save_table("estimate_coverage_rare", rare)
    nb.save_table("estimate_coverage", nb.stack([table, further]))
    by_case = effort.astype({"rtol": float}).set_index(["case", "rtol"])
    by_law, least = rare.set_index(["law", "sized_by"]), coverage.headline(table)
    nb.finish(
        "estimate_coverage",
        f"{nb.coverage_verdict(table)} Further checks pass at loose and tight precision, with "
        "several servers per station, and with rare, very long tasks.",
        least,
        largest_z,
        least_coverage=least.value,
        mean_sojourn=by_case.mean_sojourn,
        median_draws=by_case.median_draws,
        share_that_met_rtol=by_case.runs_that_met_it / by_case.runs,
        rare_without_caution=by_law.without_caution,
        rare_covered=by_law.of_those_covered,
    )

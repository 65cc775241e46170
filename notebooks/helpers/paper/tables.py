"""The layout, the figures and the answers of the notebooks for Tables 1-4."""

from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fjlib import Interval, paper

from helpers import notebook as nb
from helpers.notebook import Verdict

_SUBJECTS = {
    1: "The mean sojourn time and the mean number of unsynchronised tasks at two stations",
    2: "The derivative of the mean sojourn time in the common rate of two stations",
    3: "The mean sojourn time and each station's mean number of unsynchronised tasks",
    4: "The derivative of the mean sojourn time in each station's rate",
}


class Checks(NamedTuple):
    """Of our two runs."""

    first: nb.Agreement
    second: nb.Agreement


def show_verdicts(table: pd.DataFrame, printed_z: pd.Series) -> None:
    """``printed_z`` is each printed value's distance from our second run."""
    if not _has_printed(table):
        return
    rows = table.assign(z=printed_z).dropna(subset="printed")
    nb.show(rows[["quantity", "mu", "z", "verdict"]])
    nb.say(
        "A printed value **replicates** if it lies within four standard errors of our second run, "
        "and that run is about as precise as the paper's or better. The furthest is "
        f"{printed_z.abs().max():.1f} standard errors away."
    )


def too_far(comparison: pd.DataFrame) -> str:
    """The message of a check that failed, for a table from `nb.compare`."""
    worst = comparison.iloc[np.argmax(comparison.z.abs().to_numpy())]
    return (
        f"our {worst.quantity} is {abs(worst.z):.1f} standard errors from the truth. A run that is "
        "too short for its network can cause this, so first try more draws; if it persists, please "
        "report it with the parameters."
    )


def show_checks(first: nb.Agreement, second: nb.Agreement) -> Checks:
    nb.say(f"**First run.** {first.sentence}\n\n**Second run.** {second.sentence}")
    return Checks(first, second)


def show_implied_sojourn(implied: NDArray) -> None:
    nb.say(f"**{_own_rows(implied)}**, but it prints {nb.plus_minus(*paper.TABLE3_SOJOURN)}.")


def show_last_station(is_last: Interval) -> None:
    """``is_last`` is the share of the jobs that each station finishes last."""
    stations = np.arange(1, len(is_last.mean) + 1)
    shares = {"finishes_last_(%)": 100 * is_last.mean, "half_width": 100 * is_last.half_width}
    nb.show(pd.DataFrame({"station": stations, **shares}), digits=2)
    nb.say(
        f"In this run station {stations[is_last.mean.argmax()]} is last most often, in "
        f"{is_last.mean.max():.1%} of the jobs."
    )


def _own_rows(implied: NDArray) -> str:
    return f"The paper's own rows imply {implied.min():.2f} to {implied.max():.2f}"


def plot_against_formula(name: str, table: pd.DataFrame) -> None:
    labels = [f"${nb.symbol(row.quantity)}$\n$\\mu = {row.mu:g}$" for row in table.itertuples()]
    nb.plot_errors(labels, table, table.analytic, "the formula", *_draws(table))
    nb.save_figure(
        name,
        "Each estimate with its 95% interval, as a percentage off the formula. If the estimates "
        "are unbiased, about 19 intervals in 20 cross the black line.",
    )


def plot_against_second_run(table: pd.DataFrame) -> None:
    labels = [f"${nb.symbol(name)}$" for name in table.quantity]
    nb.plot_errors(labels, table, table.large, "our second run", *_draws(table))
    caption = "Each estimate with its 95% interval, as a percentage off our second run."
    if _has_printed(table):
        caption += (
            " A printed value that lies several half-widths from the black line does not replicate."
        )
    nb.save_figure("table3", caption)


def plot_gradient(table: pd.DataFrame) -> None:
    stations = np.arange(1, len(table) + 1)
    label = f"Ours, {table.large_draws.max():,} draws (fj.sample)"
    plt.bar(stations, -table.large, 0.7, yerr=table.large_half_width, color="C5", label=label)
    if _has_printed(table):
        errors = table.printed_half_width
        plt.errorbar(stations + 0.2, -table.printed, errors, fmt="C3s", label="Printed")
    plt.xticks(stations, [f"{k}\n{mu:g}" for k, mu in enumerate(table.mu, 1)])
    plt.xlabel(r"station $k$ and its rate $\mu_k$")
    plt.ylabel(r"$-\partial E[S]/\partial\mu_k$")
    plt.grid(False, axis="x")
    plt.legend()
    nb.save_figure(
        "table4",
        "The time that a job saves per unit of extra rate at each station, with 95% intervals. The "
        "tallest bar marks the bottleneck.",
    )


def _has_printed(table: pd.DataFrame) -> bool:
    return bool(table.printed.notna().any())


def _draws(table: pd.DataFrame) -> tuple[int, int]:
    return table.draws.max(), table.large_draws.max()


def finish_table1(table: pd.DataFrame, checks: Checks) -> None:
    large = table.set_index(["quantity", "mu"]).large
    _finish_with_formula(1, table, checks, sojourn=large["E[S]"], unsynchronized=large["E[D]"])


def finish_table2(table: pd.DataFrame, checks: Checks) -> None:
    _finish_with_formula(2, table, checks, derivative=table.set_index("mu").large)


def finish_table3(table: pd.DataFrame, checks: Checks, implied: NDArray, is_last: Interval) -> None:
    """``is_last`` is the share of the jobs that each station finishes last."""
    labelled = table.set_index("quantity")
    remarks = _if_conclusive(checks, "Our own values pass three independent checks.")
    if labelled.verdict["E[S]"] == Verdict.DOES_NOT_REPLICATE:
        remarks = f"{_own_rows(implied)}. {remarks}"
    mean, by_station = labelled.large["E[S]"], labelled.large.drop("E[S]")
    headline = nb.Headline("E[S]", mean, tally(table))
    values = {"mean_sojourn": mean, "unsynchronized": by_station}
    stations = pd.RangeIndex(1, len(by_station) + 1, name="station")
    values["finishes_last"] = pd.Series(is_last.mean, stations)
    _finish(3, table, checks, remarks, headline, **values)


def finish_table4(table: pd.DataFrame, checks: Checks, lead: Interval) -> None:
    """``lead`` is how much steeper the steepest station is than each of the others."""
    gradient = table.set_index("quantity").large
    bottleneck = "No station is clearly the bottleneck."
    if lead.n >= nb.ENOUGH_DRAWS and (lead.mean > nb.TOLERANCE * lead.standard_error).all():
        bottleneck = f"The bottleneck is station {gradient.argmin() + 1}."
    agree = "Our own values agree with finite differences in an ordinary simulation."
    remarks = f"{bottleneck} {_if_conclusive(checks, agree)}"
    headline = nb.Headline(gradient.idxmin(), gradient.min(), tally(table))
    _finish(4, table, checks, remarks, headline, steepest=gradient.min(), gradient=gradient)


def _if_conclusive(checks: Checks, finding: str) -> str:
    return finding if checks.second.conclusive else checks.second.sentence


def tally(table: pd.DataFrame) -> str:
    """The verdicts on the printed values, in a few words."""
    verdicts = table.verdict[table.printed.notna()]
    if verdicts.empty:
        return Verdict.NOT_PRINTED
    if (verdicts == Verdict.INCONCLUSIVE).any():
        return Verdict.INCONCLUSIVE
    return f"{(verdicts == Verdict.REPLICATES).sum()} of {len(verdicts)} replicate"


def _finish_with_formula(number: int, table: pd.DataFrame, checks: Checks, **values: Any) -> None:
    agree, first = "Our own values agree with the formula.", table.iloc[0]
    _finish(
        number,
        table,
        checks,
        _if_conclusive(checks, agree),
        nb.Headline(f"{first.quantity} at mu={first.mu:g}", first.large, tally(table)),
        largest_error=(table.large / table.analytic - 1).abs().max(),
        mu=table.mu[table.quantity == first.quantity].tolist(),
        **values,
    )


def _finish(
    number: int,
    table: pd.DataFrame,
    checks: Checks,
    remarks: str,
    headline: nb.Headline,
    **values: Any,
) -> None:
    name = f"table{number}"
    # The summary rounds these values for its tables, so they keep more digits than others do.
    nb.save_text(
        f"{name}.csv", table.to_csv(index=False, float_format="%.12g", lineterminator="\n")
    )
    nb.save_text(f"{name}.tex", nb.as_latex(table, _caption(number, table), f"tab:fjlib-{name}"))
    labelled = table.set_index(["quantity", "mu"] if "analytic" in table else "quantity")
    values |= {"ours": labelled.ours, "half_width": labelled.half_width}
    largest_z = max(run.largest_z for run in checks)
    nb.finish(name, f"{nb.verdict(table)} {remarks}", headline, largest_z, **values)


def _caption(number: int, table: pd.DataFrame) -> str:
    source = f", after Table~{number} of Chen and Shi (2016)" if _has_printed(table) else ""
    return rf"{_SUBJECTS[number]}{source}, with 95\% intervals."

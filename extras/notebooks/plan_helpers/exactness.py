"""The figure and the answer of the notebook on what exactness buys."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from helpers import notebook as nb
from helpers.axes import log_x_axis


def show_bias(bias: pd.DataFrame, exact: pd.DataFrame) -> None:
    nb.show(nb.stack([bias, exact]).rename(columns={"ours": "mean"}), digits=2)
    nb.say(
        f"This run shows a bias for {(bias.z < -nb.TOLERANCE).sum()} of the {len(bias)} warm-ups."
    )


def show_errors(errors: pd.DataFrame) -> None:
    nb.show(errors, digits=3)
    worst = _worst(errors)
    nb.say(f"The largest error is {worst['error_%']:.1f}%, at ${worst.quantity}$ and {worst.case}.")


def _worst(errors: pd.DataFrame) -> Any:
    return errors.loc[errors["error_%"].abs().idxmax()]


def plot(
    mu: float,
    warm_ups: Sequence[int],
    bias: pd.DataFrame,
    stations: Sequence[int],
    errors: pd.DataFrame,
) -> None:
    _, (left, right) = plt.subplots(1, 2, figsize=(7.8, 3))
    error, half_width = 100 * (bias.ours / bias.truth - 1), 100 * bias.half_width / bias.truth
    left.errorbar(warm_ups, error, half_width, fmt="o-")
    left.set(xlabel="jobs dropped as a warm-up", ylabel="error in $E[S]$ (%)")
    left.set_title(rf"Empty start, $\mu = {mu:g}$")
    for name, rows in errors.groupby("case"):
        right.errorbar(stations, rows["error_%"], rows.error_half_width, fmt="o-", label=name)
    right.set_title("Nelson-Tantawi approximation")
    log_x_axis(right, "stations $K$", stations, [str(count) for count in stations])
    right.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    for ax in (left, right):
        ax.axhline(0, color="black", linewidth=1)
    nb.save_figure(
        "exactness",
        "The errors of the two alternatives, with 95% intervals. A distance from the black line "
        "that is well beyond its interval is a bias, which no amount of computing removes.",
    )


def finish(
    mu: float,
    jobs: int,
    warm_ups: Sequence[int],
    bias: pd.DataFrame,
    exact: pd.DataFrame,
    errors: pd.DataFrame,
    result: nb.Agreement,
) -> None:
    shortest, worst = bias.iloc[np.argmin(warm_ups)], _worst(errors)["error_%"]
    start = f"after a warm-up of {min(warm_ups):,}" if min(warm_ups) else "from an empty start"
    found = "shows no clear bias in this run"
    if shortest.z < -nb.TOLERANCE:
        found = f"is {1 - shortest.ours / shortest.truth:.0%} too low, however often it is repeated"
    nb.save_table("exactness", nb.stack([bias, exact, errors]))
    nb.finish(
        "exactness",
        f"**It leaves noise as the only error.** At a load of {1 / mu:.2f}, the mean of {jobs:,} "
        f"jobs {start} {found}. The usual approximate formula is off by up to {abs(worst):.0f}%.",
        nb.Headline(f"E[S] at mu={mu:g}", exact.ours.item(), result.verdict),
        max(result.largest_z, bias.z.max()),
        worst_approximation_percent=worst,
        exact_sojourn=exact.ours.item(),
        sojourn_after_warm_up=bias.set_index("quantity").ours,
    )

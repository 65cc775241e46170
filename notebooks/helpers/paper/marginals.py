"""The figure and the answer of the notebook on other laws than the exponential."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import fjlib as fj

from helpers import notebook as nb


def plot_tail(drawn: fj.Sample, true_cdf: Callable[[NDArray], NDArray]) -> None:
    ax = fj.plot_tail(drawn)
    times = np.linspace(0, drawn.quantile(max(1 - 10 / len(drawn), 0.5))["value"], 25)
    ax.plot(times, 1 - true_cdf(times), "k.", label="product formula")
    ax.set(xlabel="time $t$", ylabel="$P(S > t)$")
    ax.legend()
    nb.save_figure(
        "marginals",
        "The share of jobs that take longer than $t$, with a 95% band. The dots of the formula "
        "should follow the line, which grows noisy in the far tail, where few draws are left.",
    )


def finish(table: pd.DataFrame, result: nb.Agreement, p_value: float) -> None:
    finding = (
        "**Yes.** The draws agree with the formulas for single stations, over many distributions "
        "of gaps and tasks, and with the whole distribution of the sojourn time where that is "
        "known."
    )
    nb.finish_check("marginals", finding, "wait, constant tasks", table, result, p_value=p_value)

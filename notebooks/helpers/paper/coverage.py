"""The figure and the answer of the two notebooks that repeat the paper's counts of intervals."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from fjlib import Interval, paper

from helpers import notebook as nb

Repeats = Mapping[str, tuple[Interval, float]]  # for each quantity, many intervals and its truth


def printed_count(counts: Mapping[float, int], mu: float, intervals: int, draws: int) -> int | None:
    """The paper's count, if these are its parameters."""
    return counts.get(mu) if (intervals, draws) == (paper.COVERAGE_INTERVALS, paper.DRAWS) else None


def plot(name: str, repeats: Repeats, table: pd.DataFrame) -> None:
    _, (*panels, last) = plt.subplots(1, len(repeats) + 1, figsize=(7.5, 2.8))
    for ax, (quantity, (intervals, truth)) in zip(panels, repeats.items(), strict=True):
        nb.plot_intervals(ax, intervals, truth, f"${nb.symbol(quantity)}$")
    nb.plot_binomial(last, table)
    nb.save_figure(
        name,
        f"The first {min(table['of'].max(), 100)} intervals around the true value, with those that "
        "miss it in bold; about one in twenty should. The last panel places the count over all "
        "repetitions on the binomial distribution that it should follow.",
    )


def show_pooled(repeats: Repeats, draws: int) -> None:
    """Say how far the mean of all the repetitions lies from each truth."""
    table = nb.stack(
        nb.compare(name, _pooled(ours), truth) for name, (ours, truth) in repeats.items()
    )
    nb.say(f"**All repetitions together.** {nb.agreement(table, 'the formula', draws).sentence}")


def _pooled(intervals: Interval) -> Interval:
    runs = len(intervals.mean)
    error = np.linalg.norm(intervals.standard_error) / runs
    return Interval(intervals.mean.mean(), error, runs * intervals.n)


def show_joint_count(both: int, intervals: int, printed: int | None) -> None:
    nb.say(f"In {both} of {intervals} repetitions, both intervals hold their truths.")
    if printed and not nb.same_share(both, printed, intervals):
        nb.say(
            f"That is clearly not the paper's {printed}, so we read its count as one for each mean."
        )


def headline(table: pd.DataFrame) -> nb.Headline:
    """For a table from `nb.coverage`."""
    least = (table.covered / table["of"]).min()
    return nb.Headline("least coverage", least, nb.judge_coverage(table))


def finish(
    name: str,
    repeats: Repeats,
    table: pd.DataFrame,
    largest_z: float,
    printed: int | None,
    **values: float,
) -> None:
    nb.save_table(name, table.assign(printed=printed))
    means = {quantity: intervals.mean.mean() for quantity, (intervals, _) in repeats.items()}
    least = headline(table)
    nb.finish(
        name,
        nb.coverage_verdict(table) + (f" The paper reports {printed}." if printed else ""),
        least,
        largest_z,
        least_coverage=least.value,
        covered=table.set_index("quantity").covered,
        mean=pd.Series(means).rename_axis("quantity"),
        **values,
    )

"""Plots of a result. Each draws on ``ax``, or on a new figure, and returns its axes.

A result is a `Sample`, the bare draws of `five_steps` or `reference`, or anything else with a
summary and cautions. matplotlib is slow to load, so that waits for the first plot.
"""

import textwrap
import warnings
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from .checks import Floats
from .errors import Caution, CautionWarning, InputTypeError
from .intervals import Interval
from .results import QUANTITIES, marked, quantiles_of_draws, summary_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS = 30
_STAMP = "fjlib-cautions"  # the id of the text that names them


def plot_tail(result: Any, ax: "Axes | None" = None) -> "Axes":
    """P(sojourn > t) on a log scale, with pointwise 95% intervals for the quantiles.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import fjlib as fj
    >>> ax = fj.plot_tail(fj.five_steps.sample([1.8, 2.5], 200, seed=1))
    """
    result = _as_result(result)
    if not hasattr(result, "quantile"):
        raise InputTypeError("plot_tail needs draws, as from sample(); this result has only means")
    beyond = np.geomspace(0.999, min(10 / len(result.sojourn), 0.5), 300)
    quantiles = result.quantile(1 - beyond)
    ax = axes_for(result, ax, more_cautions=quantiles.attrs["cautions"])
    label = getattr(result, "plot_label", "draws")
    (line,) = ax.plot(quantiles["value"], beyond, label=label)
    ax.fill_betweenx(
        beyond,
        quantiles["low"],
        np.minimum(quantiles["high"], result.sojourn.max()),
        color=line.get_color(),
        alpha=0.25,
        linewidth=0,
    )
    ax.set(yscale="log", xlabel="sojourn time t of an arriving job", ylabel="P(sojourn > t)")
    return ax


def plot_counts(result: Any, ax: "Axes | None" = None) -> "Axes":
    """The mean tasks at each station and waiting for the join, with intervals.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import fjlib as fj
    >>> ax = fj.plot_counts(fj.sample(fj.tables.network([1.8, 2.5]), 1000, seed=1))
    """
    result = _as_result(result)
    ax = axes_for(result, ax)
    summary = _means(result)
    _bars(ax, summary.loc["in_station"], -0.2, 0.4, "in the station")
    _bars(ax, summary.loc["unsynchronized"], 0.2, 0.4, "done, waiting for the join")
    ax.set_xlabel("tasks (time average)")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0)
    return ax


def plot_gradient(
    result: Any,
    ax: "Axes | None" = None,
    *,
    per_percent: bool = False,
) -> "Axes":
    """The derivative of the mean sojourn time in each station's rate, with intervals.

    With ``per_percent``, it is shown as the time that a job saves per 1% of a station's speed.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import fjlib as fj
    >>> ax = fj.plot_gradient(fj.sample(fj.tables.network([1.8, 2.5]), 1000, seed=1))
    """
    result = _as_result(result)
    if per_percent and isinstance(result, _BareDraws):
        raise InputTypeError("per_percent needs the rates, which bare draws lack; use fj.sample")
    ax = axes_for(result, ax)
    rows, label = _means(result).loc["gradient"], "change in mean sojourn time per unit of rate"
    if per_percent:
        rates = getattr(result, "network", result).rates
        rows = rows[["mean", "half_width"]].abs().mul(rates / 100, axis=0)
        label = "time saved per job by 1% more speed"
    _bars(ax, rows, 0, 0.7, None)
    ax.set_xlabel(label)
    return ax


def axes_for(
    result: Any,
    ax: "Axes | None",
    height: float = 0.01,
    more_cautions: Sequence[Caution] = (),
) -> "Axes":
    """The axes, with the result's cautions written at this height."""
    import matplotlib.pyplot as plt

    ax = plt.subplots(layout="constrained")[1] if ax is None else ax
    labels = [one.label for one in (*result.cautions, *more_cautions) if one.label]
    cautions = ["approximate: a law is tabulated"] if result.approximations else []
    cautions += [f"caution: {label}" for label in labels]
    if cautions:
        _stamp(ax, cautions, height)
    return ax


def _stamp(ax: "Axes", cautions: list[str], height: float) -> None:
    """Write a line for each caution, after those of any result that is already on these axes."""
    earlier = [text for text in ax.texts if text.get_gid() == _STAMP]
    lines = [line for text in earlier for line in text.get_text().splitlines()]
    for text in earlier:
        text.remove()
    ax.text(
        0.99,
        height,
        "\n".join(dict.fromkeys(lines + cautions)),
        transform=ax.transAxes,
        ha="right",
        va="bottom" if height < 0.5 else "top",
        size="small",
        style="italic",
        bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1},
        gid=_STAMP,
    )


class _BareDraws:
    """The arrays of `five_steps` or `reference`, with the plain intervals that the paper uses."""

    cautions = approximations = ()

    def __init__(self, drawn: Any) -> None:
        self.sojourn, self._drawn = drawn.sojourn, drawn

    def summary(self) -> Any:
        means = {name: Interval.of(getattr(self._drawn, name)) for name in QUANTITIES}
        names = [str(k + 1) for k in range(self._drawn.waiting.shape[1])]
        return summary_table(self, names, means, few_events=False)

    def quantile(self, q: Floats) -> Any:
        return marked(quantiles_of_draws(self.sojourn, q, level=0.95), (), ())


def _as_result(result: Any) -> Any:
    if all(hasattr(result, name) for name in ("summary", "cautions", "waiting")):
        return result
    if isinstance(result, tuple) and np.ndim(getattr(result, "in_station", 0)) == 2:
        return _BareDraws(result)
    kind = type(result).__name__  # its repr could be pages of arrays
    raise InputTypeError(
        f"give the result of sample() or the like, not an object of the type {kind}"
    )


def _bars(ax: "Axes", rows: Any, shift: float, height: float, label: str | None) -> None:
    """A bar for each row of a summary."""
    ax.barh(np.arange(len(rows)) + shift, rows["mean"], height, xerr=rows.half_width, label=label)
    label_stations(ax, list(rows.index))


def label_stations(ax: "Axes", names: Sequence[str]) -> range:
    """Give each station a row, from the top. Return those that there is space to name."""
    shown = range(0, len(names), -(-len(names) // _MOST_LABELS))
    fonts = {k: _fonts_for(names[k]) for k in shown}
    labels = [textwrap.fill(names[k], 28) if fonts[k] else f"no. {k + 1}" for k in shown]
    # Without parse_math, a name with dollar signs would be typeset as a formula.
    ax.set_yticks(shown, labels, parse_math=False)
    for text, families in zip(ax.get_yticklabels(), fonts.values(), strict=True):
        if families:
            text.set_fontfamily(families)
    ax.set(ylabel="station", ylim=(len(names) - 0.4, -0.6))
    ax.grid(False, axis="y")
    return shown


def _fonts_for(name: str) -> list[str]:
    """Font families that together can draw the name; none if those installed cannot."""
    from matplotlib import font_manager, rcParams

    usual = font_manager.findfont(font_manager.FontProperties())
    missing = {letter for letter in name if not (letter.isspace() or _draws(usual, letter))}
    others = {_family_with(letter) for letter in missing}
    return [] if "" in others else [*rcParams["font.family"], *sorted(others)]


@cache
def _family_with(letter: str) -> str:
    from matplotlib import font_manager

    # The "Last Resort" fonts have every letter, but draw each as a box.
    families = sorted(
        font.name
        for font in font_manager.fontManager.ttflist
        if (font.style, font.weight) == ("normal", 400)
        and not font.name.replace(" ", "").startswith(("LastResort", "."))
        and _draws(font.fname, letter)
    )
    return next(iter(families), "")


def _draws(font_file: str, letter: str) -> bool:
    from matplotlib import font_manager

    try:
        return bool(font_manager.get_font(font_file).get_char_index(ord(letter)))
    except (OSError, RuntimeError):  # the font was removed, or is damaged
        return False


def _means(result: Any) -> Any:
    """The summary, without a warning of what is off by too little to show here."""
    with warnings.catch_warnings(action="ignore", category=CautionWarning):
        return result.summary()

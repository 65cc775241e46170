"""Plots of a result. Each draws on ``ax``, or on a new figure, and returns the axes."""

import textwrap
from functools import cache

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes

from .estimates import Estimate
from .intervals import Interval
from .sampling import Sample

_MOST_LABELS = 30


def plot_tail(result: Sample, ax: Axes | None = None) -> Axes:
    """P(sojourn > t) on a log scale, with pointwise 95% intervals for the quantiles."""
    if not isinstance(result, Sample):
        raise TypeError("plot_tail needs the draws from sample(); an estimate holds only means")
    ax = _axes(result, ax)
    beyond = np.geomspace(0.999, min(10 / len(result), 0.5), 300)
    quantiles = result.quantile(1 - beyond)
    (line,) = ax.plot(quantiles["value"], beyond, label="draws")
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


def plot_counts(result: Sample | Estimate, ax: Axes | None = None) -> Axes:
    """The mean tasks at each station and waiting for the join, with intervals."""
    ax = _axes(result, ax)
    _bars(ax, result, "in_station", -0.2, 0.4, "in the station")
    _bars(ax, result, "unsynchronized", 0.2, 0.4, "done, waiting for the join")
    ax.set_xlabel("tasks (time average)")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0)
    return ax


def plot_gradient(result: Sample | Estimate, ax: Axes | None = None) -> Axes:
    """The derivative of the mean sojourn time in each station's rate, with intervals."""
    ax = _axes(result, ax)
    _bars(ax, result, "gradient", 0, 0.7, None)
    ax.set_xlabel("change in mean sojourn time per unit of rate")
    return ax


def _axes(result: Sample | Estimate, ax: Axes | None) -> Axes:
    if not isinstance(result, Sample | Estimate):
        raise TypeError(f"give the result of sample() or estimate(), not {result!r}")
    ax = plt.subplots(layout="constrained")[1] if ax is None else ax
    doubts = ["approximate: a law is tabulated"] if result.approximations else []
    doubts += ["see the result's cautions"] if result.cautions else []
    if doubts:
        ax.text(
            0.99,
            0.01,
            "; ".join(doubts),
            transform=ax.transAxes,
            ha="right",
            va="bottom",
            size="small",
            style="italic",
        )
    return ax


def _bars(
    ax: Axes,
    result: Sample | Estimate,
    quantity: str,
    shift: float,
    height: float,
    label: str | None,
) -> None:
    values = getattr(result, quantity)
    interval = values if isinstance(values, Interval) else Interval.of(values)
    names = result.network.names
    ax.barh(
        np.arange(len(names)) + shift, interval.mean, height, xerr=interval.half_width, label=label
    )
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


def _fonts_for(name: str) -> list[str]:
    """Font families that together can draw the name; none if those installed cannot."""
    usual = font_manager.findfont(font_manager.FontProperties())
    missing = {letter for letter in name if not (letter.isspace() or _draws(usual, letter))}
    others = {_family_with(letter) for letter in missing}
    return [] if "" in others else [*plt.rcParams["font.family"], *sorted(others)]


@cache
def _family_with(letter: str) -> str:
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
    try:
        return bool(font_manager.get_font(font_file).get_char_index(ord(letter)))
    except (OSError, RuntimeError):  # the font was removed, or is damaged
        return False

"""Show tables and computed prose, the same on every run."""

import os
import re
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display


def start() -> None:
    """Make output compact and the same on every run."""
    os.environ["FJLIB_PROGRESS"] = "0"
    plt.rcParams.update(
        {
            "figure.figsize": (7, 3.4),
            "figure.dpi": 100,
            "axes.grid": True,
            "figure.constrained_layout.use": True,
            "grid.alpha": 0.25,
            "axes.axisbelow": True,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "font.size": 9,
        }
    )


def show(table: pd.DataFrame, digits: int | None = 4) -> None:
    """Display a table, with each half-width joined to the value on its left.

    With ``digits=None`` each column gets the decimals that its size calls for.
    """

    def text(value: Any) -> str:
        if isinstance(value, float):
            return "" if np.isnan(value) else f"{value:z,.{places}f}"
        return "" if value is None else str(value)

    shown: dict[str, Any] = {}
    for name, column in table.items():
        if name.endswith("half_width"):
            left = list(shown)[-1]
            shown[left] = [
                f"{value} ± {half}" if half else value
                for value, half in zip(shown[left], map(text, column), strict=True)
            ]
        elif name == "mu":
            shown["μ"] = ["" if np.isnan(mu) else f"{mu:g}" for mu in column]
        else:
            places = 1 if name == "z" or name.startswith("z_") else digits
            if places is None and column.dtype.kind == "f":
                places = _places(column[np.isfinite(column)].abs().max())
            shown[name.replace("_", " ")] = [text(value) for value in column]
    frame = pd.DataFrame(shown)
    with pd.option_context("display.html.use_mathjax", False, "display.max_colwidth", None):
        html = frame.to_html(index=False, border=0)
        display({"text/plain": frame.to_string(index=False), "text/html": html}, raw=True)


def rounded(value: float) -> str:
    """A number to four significant digits, without an exponent."""
    return f"{value:,.{_places(abs(value))}f}"


def _places(size: float) -> int:
    return max(3 - int(np.floor(np.log10(size))), 0) if size > 0 else 0


def say(markdown: str) -> None:
    """Display prose that was computed. Pass users' text through `literal` first."""
    display({"text/plain": markdown, "text/markdown": markdown}, raw=True)


def literal(text: Any) -> str:
    """Markdown that shows the text as it is, whatever markup or formula it resembles."""
    line = " ".join(str(text).split())
    fence = "`" * (1 + max(map(len, re.findall("`+", line)), default=0))
    return f"{fence} {line} {fence}"

"""Show tables and computed prose, the same on every run."""

import re
import textwrap
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import DisplayHandle, display

from fjlib.intervals import Interval

NO_ANSWER_YET = "The answer will stand here once all cells have run."
_ANSWER = DisplayHandle("fjlib-answer")


def reserve_answer() -> None:
    """Keep a place near the top of a notebook, which `answer` fills once it is known.

    It belongs just below the parameters, so that a run from there on clears the last answer.
    """
    _ANSWER.display(_markdown(f"> {NO_ANSWER_YET}"), raw=True)


def answer(markdown: str) -> None:
    """Display a notebook's answer, here and in the place that `reserve_answer` kept."""
    say(markdown)
    fill_answer(markdown)


def fill_answer(markdown: str) -> None:
    _ANSWER.update(_markdown(textwrap.indent(markdown, "> ", lambda line: True)), raw=True)


def show(table: pd.DataFrame, digits: int | None = 4) -> None:
    """Display a table as plain text, with each half-width joined to the value on its left.

    With ``digits=None`` each column gets the decimals that its size calls for.
    """
    frame = as_text(table, digits)
    with pd.option_context("display.html.use_mathjax", False, "display.max_colwidth", None):
        html = frame.to_html(index=False, border=0)
        display({"text/plain": frame.to_string(index=False), "text/html": html}, raw=True)


def as_text(table: pd.DataFrame, digits: int | None = 4) -> pd.DataFrame:
    """The titles and the cells that `show` displays."""
    shown: dict[str, list[str]] = {}
    for (name, column), following in zip(table.items(), [*table.columns[1:], ""], strict=True):
        places = 1 if name == "z" or name.startswith("z_") else digits
        if places is None and column.dtype.kind == "f":
            places = _places(column[np.isfinite(column)].abs().max())
        if name == "mu":
            shown["μ"] = ["" if np.isnan(mu) else f"{mu:g}" for mu in column]
        elif not name.endswith("half_width"):
            halves = table[following] if following.endswith("half_width") else [np.nan] * len(table)
            shown[name.replace("_", " ")] = [
                _cell(value, half, places) for value, half in zip(column, halves, strict=True)
            ]
    return pd.DataFrame(shown)


def _cell(value: Any, half_width: float, places: int | None) -> str:
    if isinstance(value, float):
        return plus_minus(value, half_width, 4 if places is None else places)
    return "" if value is None else str(value)


def typeset(table: pd.DataFrame, align: str = "right") -> None:
    """Display a table whose cells are Markdown, formulas included; not for users' text."""
    rule = [":--", *["--:" if align == "right" else ":--"] * (table.shape[1] - 1)]
    say("\n".join(f"| {' | '.join(row)} |" for row in [table.columns, rule, *table.values]))


def plus_minus(value: float, half_width: float = np.nan, places: int = 4) -> str:
    """A value and its half-width, with more places if the half-width would round to nothing."""
    if np.isnan(value):
        return ""
    if np.isnan(half_width):
        return f"{value:z,.{places}f}"
    if half_width < 10.0**-places:
        return Interval.in_words(value, half_width)
    return f"{value:z,.{places}f} ± {half_width:,.{places}f}"


def symbol(quantity: str) -> str:
    """The LaTeX for the name of a quantity in the paper's tables, such as ``dE[S]/dmu_10``."""
    latex = re.sub(r"_(\d+)", r"_{\1}", quantity)
    return latex.replace("dE[S]/dmu", r"\partial E[S]/\partial\mu")


def rounded(value: float) -> str:
    """A number to four significant digits, without an exponent."""
    return f"{value:,.{_places(abs(value))}f}"


def _places(size: float) -> int:
    return max(3 - int(np.floor(np.log10(size))), 0) if size > 0 else 0


def say(markdown: str) -> None:
    """Display prose that was computed. Pass users' text through `literal` first."""
    display(_markdown(markdown), raw=True)


def _markdown(text: str) -> dict[str, str]:
    return {"text/plain": text, "text/markdown": text}


def literal(text: Any) -> str:
    """Markdown that shows the text as it is, whatever markup or formula it resembles."""
    line = " ".join(str(text).split())
    fence = "`" * (1 + max(map(len, re.findall("`+", line)), default=0))
    return f"{fence} {line} {fence}"

"""The paper's tables with our runs beside them, in its own layout, as Markdown or LaTeX."""

import re

import numpy as np
import pandas as pd

from fjlib.intervals import Interval

from ._display import as_text, plus_minus, say, symbol, typeset
from ._verdicts import Verdict, verdicts

_MARK = "†"
_NOTE = f"{_MARK} This printed value does not replicate."
# How LaTeX prints each letter that it would take for markup, or that pdfLaTeX does not know.
# After a row's end it would read [ and * as options.
_ESCAPES = str.maketrans(
    {letter: rf"\{letter}" for letter in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "[": "{[}", "*": "{*}", "\n": " "}
    | {"<": "$<$", ">": "$>$", "|": "$|$", "−": "$-$", "±": r"$\pm$", "∂": r"$\partial$"}
    | {"λ": r"$\lambda$", "μ": r"$\mu$", "ρ": r"$\rho$", "θ": r"$\theta$"}
)


def with_runs(table: pd.DataFrame, ours: Interval, large: Interval) -> pd.DataFrame:
    """Add our two runs to a table of ``printed`` values, and the verdict on each row.

    A column ``sampler`` may say which one made the first run, as in `fjlib.tables`.
    """
    table = table.assign(
        ours=ours.mean,
        half_width=ours.half_width,
        large=large.mean,
        large_half_width=large.half_width,
        draws=ours.n,
        large_draws=large.n,
    )
    return table.assign(verdict=verdicts(table))


def show_as_printed(table: pd.DataFrame) -> None:
    """Display a table from `with_runs`, and mark each printed value that does not replicate."""
    typeset(_layout(table))
    if (table.verdict == Verdict.DOES_NOT_REPLICATE).any():
        say(_NOTE)


def as_latex(table: pd.DataFrame, caption: str, label: str | None = None) -> str:
    """A table as LaTeX, for booktabs and graphicx. The caption is LaTeX too.

    One from `with_runs` gets the paper's layout. Any other, such as one from `compare`, gets the
    columns that `show` displays, and its labels stay plain text.
    """
    is_papers = {"printed", "large", "verdict"} <= set(table)
    layout, as_cell = (_layout(table), _latex) if is_papers else (as_text(table), _escaped)
    head, *body = (
        " & ".join(map(as_cell, row)) + r" \\" for row in [layout.columns, *layout.values]
    )
    is_marked = is_papers and (table.verdict == Verdict.DOES_NOT_REPLICATE).any()
    note = f" {_latex(_NOTE)}" if is_marked else ""
    lines = [
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{caption}{note}}}",
        *([rf"\label{{{label}}}"] if label else []),
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{l{'r' * (layout.shape[1] - 1)}}}",
        *(r"\toprule", head, r"\midrule", *body, r"\bottomrule"),
        r"\end{tabular}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def run_titles(table: pd.DataFrame, draws: int, large_draws: int) -> tuple[str, str]:
    """The titles of our two runs, in a table or a legend."""
    first, second = f"Ours, {draws:,} draws", f"Ours, {large_draws:,} draws"
    if "sampler" not in table:
        return first, second
    sampler = "five steps" if table.sampler.iloc[0] == "paper" else "fj.sample"
    return f"{first} ({sampler})", f"{second} (fj.sample)"


def _layout(table: pd.DataFrame) -> pd.DataFrame:
    """One column per rate for Tables 1 and 2, which have a formula; else one row per station."""
    return _by_rate(table) if "analytic" in table else _by_station(table)


def _by_rate(table: pd.DataFrame) -> pd.DataFrame:
    quantities = dict(list(table.groupby("quantity", sort=False)))
    mus = next(iter(quantities.values())).mu
    rows = [[r"$1-\rho$", *(f"{1 - 1 / mu:.4f}" for mu in mus)]]
    for name, cases in quantities.items():
        rows.append([f"True ${symbol(name)}$", *map(plus_minus, cases.analytic)])
        rows += [[title, *cells] for title, cells in _estimates(cases)]
    return pd.DataFrame(rows, columns=[r"$\mu$", *(f"{mu:g}" for mu in mus)])


def _by_station(table: pd.DataFrame) -> pd.DataFrame:
    columns = [
        ("Quantity", [f"${symbol(name)}$" for name in table.quantity]),
        (r"$\mu_k$", ["" if np.isnan(mu) else f"{mu:g}" for mu in table.mu]),
        (r"$1-\rho_k$", ["" if np.isnan(mu) else f"{1 - 1 / mu:.4f}" for mu in table.mu]),
        *_estimates(table),
    ]
    titles, cells = zip(*columns, strict=True)
    return pd.DataFrame(np.transpose(cells), columns=titles)


def _estimates(table: pd.DataFrame) -> list[tuple[str, list[str]]]:
    """A title and the cells for the paper, if it prints any, and for each of our runs."""
    printed = [
        f"**{cell}** {_MARK}" if word == Verdict.DOES_NOT_REPLICATE else cell
        for cell, word in zip(
            map(plus_minus, table.printed, table.printed_half_width), table.verdict, strict=True
        )
    ]
    first, second = run_titles(table, table.draws.max(), table.large_draws.max())
    runs = [
        (first, list(map(plus_minus, table.ours, table.half_width))),
        (second, list(map(plus_minus, table.large, table.large_half_width))),
    ]
    return [("Printed", printed), *runs] if any(printed) else runs


def _escaped(text: str) -> str:
    return re.sub(r"^-(?=\d)", "−", text).translate(_ESCAPES)


def _latex(cell: str) -> str:
    cell = re.sub(r"\*\*(.*)\*\*", r"\\textbf{\1}", re.sub("^-", "$-$", cell))
    return cell.replace("±", r"$\pm$").replace(_MARK, r"$\dagger$")

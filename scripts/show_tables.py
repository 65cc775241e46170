"""Print Tables 1-4 as the pipeline last wrote them, in the paper's layout, each with a verdict."""

import re
from pathlib import Path

import pandas as pd

from fjlib.notebook._paper_tables import _layout
from fjlib.notebook._verdicts import verdict

TITLES = {
    1: "the mean sojourn time S and the mean number D of unsynchronised tasks, at two stations",
    2: "the derivative of E[S] in the common rate of two stations",
    3: "E[S], and each station's mean number of unsynchronised tasks",
    4: "the derivative of E[S] in each station's rate",
}
SYMBOLS = {r"\mu": "mu", r"\rho": "rho", r"\partial ": "d", r"\partial": "d"}


def plain(markdown: str) -> str:
    for latex, text in SYMBOLS.items():
        markdown = markdown.replace(latex, text)
    return re.sub(r"[$*{}]", "", markdown)


for number, title in TITLES.items():
    table = pd.read_csv(Path(__file__).parents[1] / f"results/table{number}.csv")
    print(f"\nTable {number}: {title}\n")
    print(_layout(table).map(plain).rename(columns=plain).to_string(index=False))
    print(f"\n{plain(verdict(table))}")
print("\nEach ± is the half-width of a 95% interval, and † marks a value that does not replicate.")

"""The layout, the figure and the answer of the summary."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

from fjlib import notebook as nb

from . import stage
from .claims import FAILS, REFUTED, REPLICATES, TABLE3_MEAN, Claim

_CONFIRMED = (REPLICATES, stage.HOLDS)
_CAPTIONS = {
    1: "The mean sojourn time and the mean number of unsynchronised tasks at two stations",
    2: "The derivative of the mean sojourn time in the common rate of two stations",
    3: "The mean sojourn time and each station's mean number of unsynchronised tasks",
    4: "The derivative of the mean sojourn time in each station's rate",
}


def show_claims(claims: Sequence[Claim]) -> None:
    rows = []
    for text, notebook, (ours, verdict, about) in claims:
        shown = verdict if verdict in _CONFIRMED else f"**{verdict}**"
        rows.append((text, ours, f"[{shown}]({notebook}.ipynb), {about}"))
    nb.typeset(pd.DataFrame(rows, columns=["The paper", "We find", "Verdict"]), align="left")


def show_errata(errata: pd.DataFrame) -> None:
    rest = errata.query("erratum > 1")  # the first is among the claims
    kinds = rest.get("kind", rest.verdict).where(rest.verdict == REFUTED, stage.INCONCLUSIVE)
    links = [
        f"[{kind}](08_errata.ipynb) ({number}), as printed"
        for kind, number in zip(kinds, rest.erratum, strict=True)
    ]
    columns = {"The paper": rest.claim, "We find": rest.evidence, "Erratum": links}
    nb.typeset(pd.DataFrame(columns), align="left")


def plot_distances(tables: Mapping[int, pd.DataFrame]) -> None:
    values = nb.stack({f"Table {number}": table for number, table in tables.items()})
    values = values.assign(z=nb.printed_z(values)).dropna(subset="z").reset_index()
    fails = values.verdict == FAILS
    plt.plot(values.z[~fails], "C0o")
    plt.plot(values.z[fails], "C3o", markersize=6)
    for row in values[fails].itertuples():
        plt.annotate(
            f"{row.case}'s ${nb.symbol(row.quantity)}$ does not replicate:\n"
            f"it is printed as {row.printed}, and we find {row.large:.3g}",
            (row.Index, row.z),
            (40, -40),
            textcoords="offset points",
            color="C3",
            arrowprops={"arrowstyle": "->", "color": "C3", "shrinkB": 5},
        )
    plt.text(0, nb.TOLERANCE - 0.3, "within the noise", color="dimgrey", va="top")
    middles = values.index.to_series().groupby(values.case).mean()
    plt.xticks(middles, middles.index)
    plt.axhspan(-nb.TOLERANCE, nb.TOLERANCE, color="grey", alpha=0.15, linewidth=0)
    plt.ylabel("printed − ours, in standard errors")
    plt.grid(False, axis="x")
    nb.save_figure(
        "summary",
        f"The {len(values)} printed estimates that were rerun, against ours. A dot outside the "
        "grey band is too far off to be noise.",
    )


def save_latex(tables: Mapping[int, pd.DataFrame]) -> None:
    for number, table in tables.items():
        source = rf"after Table~{number} of Chen and Shi (2016), with 95\% intervals"
        nb.save_text(f"table{number}.tex", nb.as_latex(table, f"{_CAPTIONS[number]}, {source}."))


def finish(
    claims: Sequence[Claim], table3: pd.DataFrame, errata: pd.DataFrame, results: Path
) -> None:
    judged = pd.DataFrame({"claim": one.text, **one.judgement._asdict()} for one in claims)
    nb.save_table("summary", judged)
    confirmed = judged.verdict.isin(_CONFIRMED).sum()
    wrong = judged.claim[judged.verdict.isin([FAILS, REFUTED])].tolist()
    evidence = {results / f"{one.notebook.partition('_')[2]}.json" for one in claims}
    stage.finish(
        "summary",
        answer(confirmed, wrong, len(judged), table3, (errata.verdict == REFUTED).any()),
        stage.Headline("results confirmed", confirmed, f"{len(wrong)} of {len(judged)} refuted"),
        max(json.loads(path.read_text())["largest_z"] or 0 for path in evidence),
        claims=len(judged),
        confirmed=confirmed,
        refuted=len(wrong),
    )


def answer(
    confirmed: int, wrong: Sequence[str], claims: int, table3: pd.DataFrame, has_errata: bool
) -> str:
    if undecided := claims - confirmed - len(wrong):
        lead = "This run decides only some of the results."
    else:
        lead = {0: "Yes.", 1: "Yes, except for one result."}.get(len(wrong), "Only in part.")
    sentences = [
        f"**{lead}** With the algorithm as corrected, we confirm {confirmed} of the paper's "
        f"{claims} results."
    ]
    if TABLE3_MEAN in wrong:
        mean = table3.set_index("quantity").loc["E[S]"]
        sentences.append(
            f"Table 3 prints a mean sojourn time of {mean.printed}, and we find {mean.large:.3g}, "
            "as its own rows imply."
        )
    sentences += [
        f"This claim does not replicate: *{text}*" for text in wrong if text != TABLE3_MEAN
    ]
    if undecided:
        sentences.append(f"The verdict is open on {undecided} of them.")
    if has_errata:
        sentences.append(
            "As printed, the algorithm has faults, which the [errata](08_errata.ipynb) show and "
            "mend."
        )
    return " ".join(sentences)

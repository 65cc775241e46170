"""The layout, the figure and the answer of the summary."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

from helpers import notebook as nb
from helpers.notebook import Verdict
from helpers.paper.claims import TABLE3_MEAN, Claim

_CONFIRMED = (Verdict.REPLICATES, Verdict.HOLDS)
_ERRATA = {  # as their headings have them
    2: "the rates of the ten stations",
    3: "the stopping rule of step 1",
    4: "the busy period in step 4",
    5: "which gap comes last",
    6: "the definition of the maximum",
    7: "what Table 1 means by D",
    8: "slips in the proof and the notation",
    9: "one count for two means",
}


def show_claims(claims: Sequence[Claim]) -> None:
    rows = []
    for text, notebook, judgement in claims:
        verdict = judgement.verdict
        shown = verdict if verdict in _CONFIRMED else f"**{verdict}**"
        rows.append((text, judgement.ours, judgement.sampler, f"[{shown}]({notebook}.ipynb)"))
    columns = ["The paper", "We find", "Sampler", "Verdict"]
    nb.typeset(pd.DataFrame(rows, columns=columns), align="left")


def show_errata(errata: pd.DataFrame) -> None:
    rest = errata.query("erratum > 1")  # the first is among the claims
    kinds = rest.get("kind", rest.verdict).mask(rest.verdict == Verdict.INCONCLUSIVE, rest.verdict)
    links = [
        f"[{kind}]({_link_to(number)}) ({number})"
        for kind, number in zip(kinds, rest.erratum, strict=True)
    ]
    columns = {
        "The paper": rest.claim,
        "We find": rest.evidence,
        "Sampler": rest.get("sampler", ""),
        "Erratum": links,
    }
    nb.typeset(pd.DataFrame(columns), align="left")


def _link_to(erratum: int) -> str:
    """JupyterLab names a section by its heading, with hyphens for the spaces."""
    heading = f"Erratum {erratum}: {_ERRATA[erratum]}"
    return f"08_errata.ipynb#{heading.replace(' ', '-')}"


def plot_distances(tables: Mapping[int, pd.DataFrame]) -> None:
    values = nb.stack({f"Table {number}": table for number, table in tables.items()})
    values = values.assign(z=nb.printed_z(values)).dropna(subset="z").reset_index()
    fails = values.verdict == Verdict.DOES_NOT_REPLICATE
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


def finish(
    claims: Sequence[Claim], table3: pd.DataFrame, errata: pd.DataFrame, results: Path
) -> None:
    judged = pd.DataFrame({"claim": one.text, **one.judgement._asdict()} for one in claims)
    nb.save_table("summary", judged)
    confirmed = judged.verdict.isin(_CONFIRMED).sum()
    wrong = judged.claim[
        judged.verdict.isin([Verdict.DOES_NOT_REPLICATE, Verdict.REFUTED])
    ].tolist()
    evidence = {results / f"{one.notebook.partition('_')[2]}.json" for one in claims}
    nb.finish(
        "summary",
        answer(confirmed, wrong, len(judged), table3, (errata.verdict == Verdict.REFUTED).any()),
        nb.Headline("results confirmed", confirmed, f"{len(wrong)} of {len(judged)} refuted"),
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
    sentences = [f"**{lead}** We confirm {confirmed} of the paper's {claims} results."]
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
            "The paper's text has slips that matter to anyone who programs the algorithm, and the "
            "[errata](08_errata.ipynb) list them."
        )
    return " ".join(sentences)

"""The errata in words. The notebook computes the evidence, and says if it is enough: ``shown``."""

from collections.abc import Mapping
from typing import NamedTuple

import matplotlib.pyplot as plt
import pandas as pd
from numpy.typing import NDArray

from fjlib import Interval, paper
from fjlib import notebook as nb

from . import stage

_PRINTED_MEAN, _PRINTED_HALF_WIDTH = paper.TABLE3_SOJOURN


class _Finding(NamedTuple):
    erratum: int
    claim: str
    evidence: str
    verdict: str
    kind: str


class Errata:
    """A method for each erratum, in their order, which shows the finding and keeps it."""

    def __init__(self, draws: int) -> None:
        self._enough_draws = draws >= nb.ENOUGH_DRAWS
        self._found: dict[int, _Finding] = {}

    def table3_mean(self, exact: Interval, z: float, implied: NDArray, *, shown: bool) -> None:
        evidence = (
            f"We find {exact}, which is {abs(z):.0f} standard errors away. The table's own rows "
            f"imply {implied.min():.2f} to {implied.max():.2f}."
        )
        claim = f"At Table 3's rates, $E[S] = {_PRINTED_MEAN}$."
        self._conclude(1, "wrong result", claim, evidence, shown)

    def rates(self, z_of_text: float, z_of_tables: float, *, shown: bool) -> None:
        evidence = (
            f"Table 3's rows are up to {z_of_text:.1f} standard errors off at those rates, and up "
            f"to {z_of_tables:.1f} at the tables' rates."
        )
        self._conclude(2, "typo", r"The ten rates are $\mu_k = 2 - 0.05k$.", evidence, shown)

    def stopping_rule(self, paths: pd.DataFrame, *, shown: bool) -> None:
        evidence = (
            f"As printed, {paths.ends_as_printed.sum()} of {len(paths):,} searches end. With $< 0$ "
            f"they end after {paths.jobs_back.mean():.1f} jobs on average."
        )
        self._conclude(3, "typo", "Step 1 ends at a job that left at time 0.", evidence, shown)

    def busy_period(
        self, mu: float, older: int, cut: Interval, truth: float, *, shown: bool
    ) -> None:
        evidence = (
            rf"At $\mu = {mu:g}$ the busy period is older on {older:,} of {cut.n:,} paths. Relying "
            f"on the claim gives a derivative of {cut} for a true {truth:.4g}."
        )
        claim = "Step 4's busy period lies within the jobs of step 1."
        self._conclude(4, "bias", claim, evidence, shown)

    def equilibrium_gap(self, found: Interval, truth: float, *, shown: bool) -> None:
        evidence = (
            f"With constant gaps, the equilibrium gap gives $E[S]$ = {found} for a true "
            f"{truth:.4f}."
        )
        claim = "The equilibrium gap also serves for the sojourn time."
        self._conclude(5, "bias", claim, evidence, shown)

    def maximum(self, printed: Interval, mended: Interval, truth: float, *, shown: bool) -> None:
        evidence = (
            f"As printed, the mean wait is {printed}. With $R(m)$ it is {mended}, for a true "
            f"{truth:.4g}."
        )
        self._conclude(6, "typo", r"The maximum is $M(n) = \max_{m \ge n} R(n)$.", evidence, shown)

    def meaning_of_d(self, single: float, total: float, formula: float, *, shown: bool) -> None:
        evidence = (
            f"One station has {single:.4g} and both together {total:.4g}, where the formula gives "
            f"{formula:.4g}."
        )
        claim = "Table 1's $E[D]$ is an entry of the vector $D$."
        self._conclude(7, "ambiguity", claim, evidence, shown)

    def _conclude(self, number: int, kind: str, claim: str, evidence: str, shown: bool) -> None:
        shown = shown and self._enough_draws
        verdict = "refuted" if shown else stage.INCONCLUSIVE
        self._found[number] = _Finding(number, claim, evidence, verdict, kind)
        nb.say(f"**{kind.capitalize() if shown else 'Inconclusive'}.** {evidence}")

    def finish(self, table: pd.DataFrame, result: nb.Agreement, mean: float, z: float) -> None:
        """``mean`` is Table 3's, and ``z`` the printed value's distance from it."""
        findings = pd.DataFrame(self._found.values())
        nb.save_table("errata", table)
        nb.save_table("errata_findings", findings)
        kinds = findings.kind[findings.verdict == "refuted"].tolist()
        verdict = f"{len(kinds)} of {len(findings)} errata shown"
        stage.finish(
            "errata",
            _answer(kinds, len(findings) - len(kinds), mean),
            stage.Headline("Table 3's E[S]", mean, verdict),
            result.largest_z,
            table3_sojourn=mean,
            printed_z=z,
            ours=table.set_index("quantity").ours,
        )


def _answer(kinds_shown: list[str], undecided: int, mean: float) -> str:
    biases = "two biases" if kinds_shown.count("bias") == 2 else "a bias"
    should_read = f"should read {mean:.3g}, not {_PRINTED_MEAN}"
    found = {
        "wrong result": f"**Table 3's mean sojourn time {should_read}.**",
        "bias": f"Followed to the letter, the algorithm also has {biases} that we mend.",
        "typo": "Some formulas have typos.",
        "ambiguity": "One quantity in Table 1 is ambiguous.",
    }
    sentences = [sentence for kind, sentence in found.items() if kind in kinds_shown]
    if undecided:
        sentences.append(
            f"**This run is inconclusive on {undecided} of the errata**; try more draws."
        )
    return " ".join(sentences)


def plot_implied(implied: NDArray, half_widths: NDArray, exact: Interval) -> None:
    low, high = _PRINTED_MEAN - _PRINTED_HALF_WIDTH, _PRINTED_MEAN + _PRINTED_HALF_WIDTH
    rows = range(1, len(implied) + 1)
    plt.axhspan(low, high, color="C3", alpha=0.3, label="printed $E[S]$")
    plt.errorbar(rows, implied, half_widths, fmt="o", label="implied by the printed row")
    plt.axhline(exact.mean, color="black", linewidth=1, label="exact draws")
    plt.gca().set(xlabel="row $k$ of Table 3", ylabel="$E[S]$", xticks=rows)
    plt.legend(loc="center left")
    nb.save_figure(
        "errata",
        "The mean sojourn time that each printed row implies, with its 95% interval. The rows "
        "agree with each other, and none comes near the printed value.",
    )


def show_readings(fits: Mapping[str, Mapping[str, float]]) -> None:
    nb.show(pd.DataFrame({"rates": reading, **fit} for reading, fit in fits.items()))

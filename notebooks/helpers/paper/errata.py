"""The errata in words. The notebook computes the evidence, and says if it is enough: ``shown``."""

from collections.abc import Mapping
from typing import NamedTuple

import matplotlib.pyplot as plt
import pandas as pd
from numpy.typing import NDArray

from fjlib import Interval, paper

from helpers import notebook as nb
from helpers.notebook import Verdict
from helpers.paper import FIVE_STEPS, FJ_SAMPLE, NO_SAMPLER

_PRINTED_MEAN, _PRINTED_HALF_WIDTH = paper.TABLE3_SOJOURN
# What a programmer must know, by the number of its erratum.
_ADVICE = {
    3: "step 1 ends at a job that left before time 0",
    4: "step 4 can need older jobs than step 1",
    5: "the times and the counts need different gaps unless arrivals are Poisson",
    6: "the walk's maximum is taken over all later steps",
}


class _Finding(NamedTuple):
    erratum: int
    claim: str
    evidence: str
    verdict: str
    kind: str
    sampler: str  # the code behind the evidence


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
        self._conclude(1, "wrong result", claim, evidence, FJ_SAMPLE, shown)

    def rates(self, z_of_text: float, z_of_tables: float, *, shown: bool) -> None:
        evidence = (
            f"Table 3's rows are up to {z_of_text:.1f} standard errors off at the text's rates, "
            f"and up to {z_of_tables:.1f} at the tables' rates."
        )
        claim = r"The text's ten rates are $\mu_k = 2 - 0.05k$."
        self._conclude(2, "typo", claim, evidence, FJ_SAMPLE, shown)

    def origin(self, mean: float, deviation: float, likelihood: float, *, shown: bool) -> None:
        """Of the printed mean, with the likelihood of 3.5452 over 3.4852. This is no erratum."""
        given_rows = (
            f"Given the ten printed rows, that run's mean was {mean:.3f}, with a standard "
            f"deviation of {deviation:.3f}."
        )
        if not shown:
            nb.say(f"**This run cannot tell the origin.** {given_rows}")
            return
        nb.say(
            "**The likeliest origin is a slip of one digit, for 3.5452.** The printed half-width "
            f"fits a run at the tables' rates, and rules out one at the text's. {given_rows} "
            f"That makes 3.5452 about {float(f'{likelihood:.1g}'):,.0f} times as likely as "
            "3.4852. It is no proof, and only the authors' own output could settle it."
        )

    def stopping_rule(self) -> None:
        evidence = (
            "With continuous laws no job leaves at exactly time 0, so that search would never end. "
            "Section 3.2 has $< 0$."
        )
        claim = "Step 1 ends at a job whose time of leaving is $= 0$."
        self._conclude(3, "typo", claim, evidence, NO_SAMPLER, shown=True)

    def busy_period(
        self, mu: float, older: int, cut: Interval, truth: float, *, shown: bool
    ) -> None:
        evidence = (
            rf"At $\mu = {mu:g}$ some station's busy period is older on {older:,} of {cut.n:,} "
            f"paths. A program that relies on the remark gives a derivative of {cut} for a true "
            f"{truth:.4g}. The remark is right if step 1 was meant to end at an empty network."
        )
        claim = "Step 4 remarks that every busy period lies within the jobs of step 1."
        self._conclude(4, "false remark", claim, evidence, FIVE_STEPS, shown)

    def equilibrium_gap(self, counts: pd.Series, times: pd.Series, *, shown: bool) -> None:
        """The rows from `nb.compare` that each reading gets wrong."""
        evidence = (
            f"Each is needed. With constant gaps, the ordinary gap gives $E[Q_1]$ = "
            f"{counts.ours:.2f} for a true {counts.truth:.2f}, and the equilibrium gap gives "
            f"$E[S]$ = {times.ours:.2f} for a true {times.truth:.2f}. The job that goes with the "
            "counts is job $-1$."
        )
        claim = (
            "The latest gap is an ordinary one in step 1, and an equilibrium gap in Section 3.2."
        )
        self._conclude(5, "ambiguity", claim, evidence, FIVE_STEPS, shown)

    def maximum(self) -> None:
        evidence = "As printed, $M(n)$ is $R(n)$ itself, so every wait would be 0."
        claim = r"The maximum is $M(n) = \max_{m \ge n} R(n)$."
        self._conclude(6, "typo", claim, evidence, NO_SAMPLER, shown=True)

    def meaning_of_d(self, single: float, total: float, formula: float, *, shown: bool) -> None:
        evidence = (
            f"It is the sum, as Section 4.1 says. One station has {single:.4g} and both together "
            f"{total:.4g}, where the formula gives {formula:.4g}."
        )
        claim = "Table 1's caption writes $D$ as a vector, over one number."
        self._conclude(7, "ambiguity", claim, evidence, FJ_SAMPLE, shown)

    def proof(self, mu: float, measured: pd.DataFrame, *, shown: bool) -> None:
        """The rows from `nb.compare` for the proof's sum, the jobs that do not wait, the slopes."""
        proved, no_wait, below, above, left, right = measured.itertuples()
        evidence = (
            rf"At $\mu = {mu:g}$ the proof's sum has the mean {proved.ours:.1f} for a true "
            f"{proved.truth:.1f}, and {no_wait.ours:.0%} of the tasks do not wait. With identical "
            f"tasks the slope of $E[S]$ jumps from {below.ours:.1f} to {above.ours:.0f}, and at "
            f"one station with a lattice law from {left.truth:.3f} to {right.truth:.3f}."
        )
        claim = (
            "Theorem 3.1's proof sums up to job 0 and takes it to wait, and the theorem does not "
            "exclude ties."
        )
        self._conclude(8, "slips", claim, evidence, FIVE_STEPS, shown)

    def one_count(self, covered: pd.Series, printed: int, *, shown: bool) -> None:
        evidence = (
            f"We count {covered['E[S]']} for $E[S]$, {covered['E[D]']} for $E[D]$ and "
            f"{covered['both']} for both."
        )
        if shown:
            evidence += f" So {printed} fits each mean alone, and not both together."
        claim = f"One count, {printed} of 1,000 intervals, stands for two means."
        self._conclude(9, "ambiguity", claim, evidence, FJ_SAMPLE, shown)

    def _conclude(
        self, number: int, kind: str, claim: str, evidence: str, sampler: str, shown: bool
    ) -> None:
        verdict = Verdict.AMBIGUOUS if kind == "ambiguity" else Verdict.REFUTED
        lead = kind
        if not (shown and (self._enough_draws or sampler == NO_SAMPLER)):
            lead = verdict = Verdict.INCONCLUSIVE
        self._found[number] = _Finding(number, claim, evidence, verdict, kind, sampler)
        nb.say(f"**{lead.capitalize()}.** {evidence}")

    def finish(self, table: pd.DataFrame, result: nb.Agreement, mean: float, z: float) -> None:
        """``mean`` is Table 3's, and ``z`` the printed value's distance from it."""
        findings = pd.DataFrame(self._found.values())
        nb.save_table("errata", table)
        nb.save_table("errata_findings", findings)
        shown = findings.erratum[findings.verdict != Verdict.INCONCLUSIVE].tolist()
        nb.finish(
            "errata",
            _answer(shown, len(findings) - len(shown), mean, is_sound=result.conclusive),
            nb.Headline("Table 3's E[S]", mean, f"{len(shown)} of {len(findings)} errata shown"),
            result.largest_z,
            table3_sojourn=mean,
            printed_z=z,
            ours=table.set_index("quantity").ours,
        )


def _answer(shown: list[int], undecided: int, mean: float, *, is_sound: bool) -> str:
    """``shown`` holds the numbers of the errata that this run has shown."""
    sentences = []
    if 1 in shown:
        sentences.append(
            f"**Table 3's mean sojourn time should read {mean:.3g}, not {_PRINTED_MEAN}.**"
        )
    if is_sound:
        sentences.append("**The method is sound.**")
    if advice := [clause for number, clause in _ADVICE.items() if number in shown]:
        sentences.append(f"Whoever programs it must know this: {'; '.join(advice)}.")
    if set(shown) - {1, *_ADVICE}:
        sentences.append("The other errata are slips and ambiguities of the text.")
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


def show_readings(
    at_tables_rates: Mapping[str, float], at_texts_rates: Mapping[str, float]
) -> None:
    readings = {"the tables'": at_tables_rates, "the text's": at_texts_rates}
    nb.show(pd.DataFrame({"rates": name, **values} for name, values in readings.items()))

"""Put comparisons into words. Where the draws cannot tell, the word is "inconclusive"."""

import math
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import fisher_exact, norm

from ._compare import ALPHA, TOLERANCE, check, errors_apart, require
from ._display import symbol
from ._start import project_folder

# With fewer draws, the mean of so skewed a law as the gradient's is too far from normal.
ENOUGH_DRAWS = 1000
_ENOUGH_INTERVALS = 200  # fewer cannot tell a coverage of 95% from one of 90%
_LARGEST_HIDDEN_ERROR = 0.2  # a comparison that could miss more than this shows little
_WIDEST = 1.5  # our interval over the paper's, for a verdict on a printed value
_FAR_OUT = 2.5  # standard errors, from which a reader is told how often chance goes so far


class Verdict(StrEnum):
    """Every word with which a notebook judges, as it also stands in the saved results."""

    # On a value that the paper prints.
    REPLICATES = "replicates"
    DOES_NOT_REPLICATE = "does not replicate"
    NOT_PRINTED = "not in the paper"
    # On a statement of the paper.
    HOLDS = "holds"
    REFUTED = "refuted"
    AMBIGUOUS = "ambiguous"
    NOT_TESTED = "not tested"
    # On a count of intervals, which may also hold.
    DOUBTFUL = "doubtful"
    FAILS = "fails"
    # On any of these, where the run is too short to tell.
    INCONCLUSIVE = "inconclusive"


# For each verdict on a count of intervals: the answer to whether they hold, and its reason.
_OF_COVERAGE = {
    Verdict.HOLDS: ("Yes", "as 95% intervals should"),
    Verdict.INCONCLUSIVE: ("Inconclusive", "but so few intervals could hide a poor coverage"),
    Verdict.DOUBTFUL: ("Doubtful", "which chance alone would seldom give"),
    Verdict.FAILS: ("No", "which chance alone would seldom give"),
}


class Agreement(NamedTuple):
    """The outcome of a comparison with a truth that did not fail."""

    largest_z: float
    conclusive: bool
    sentence: str

    @property
    def verdict(self) -> Verdict:
        return Verdict.HOLDS if self.conclusive else Verdict.INCONCLUSIVE

    @property
    def answer(self) -> str:
        """The sentence, as the answer to a question of whether fjlib is right."""
        return f"**{'Yes' if self.conclusive else 'This run cannot tell'}.** {self.sentence}"


def agreement(table: pd.DataFrame, truth: str, draws: int) -> Agreement:
    """Judge a table from `compare`, and fail if enough draws are too far from the ``truth``."""
    if draws < ENOUGH_DRAWS:
        sentence = (
            f"The comparison with {truth} is inconclusive, since {draws:,} draws are too few for "
            f"their intervals to be trusted; use at least {ENOUGH_DRAWS:,}."
        )
        return Agreement(float(table.z.abs().max()), False, sentence)
    stuck = table[(table.half_width == 0) & (table.z.abs() > TOLERANCE)]
    require(stuck.empty, f"{len(stuck)} of our values never varied, and differ from {truth}")
    largest = check(table.z)
    spread = np.hypot(table.half_width, np.nan_to_num(table.get("truth_half_width", 0.0)))
    # The error that would put a value as far off as the tolerance, as a share of its truth.
    hidden = (TOLERANCE / errors_apart(table.truth.abs(), spread, 0.0))[table.truth != 0].median()
    ours = f"Our {len(table)} values lie" if len(table) > 1 else "Our value lies"
    found = f"{ours} within {_at_most(largest)} standard errors of {truth}"
    if largest >= _FAR_OUT:
        found += f". {_by_chance(largest, len(table))}"
    size = np.format_float_positional(100 * hidden, 2, fractional=False, trim="-")
    if hidden > _LARGEST_HIDDEN_ERROR:
        sentence = (
            f"{found}. That is inconclusive, since an error of {size}% could hide in the noise."
        )
        return Agreement(largest, False, sentence)
    would_catch = f"[would typically catch]({_path_to('docs/glossary.md')}#our-checks)"
    return Agreement(largest, True, f"{found}. The check {would_catch} an error of {size}%.")


def verdicts(table: pd.DataFrame) -> pd.Series:
    """For each row, whether its ``printed`` value replicates, judged by its ``large`` run."""
    # Widths are relative, since a run that misses a rare event has a small mean and a small width.
    ours, theirs = table.large_half_width / table.large, table.printed_half_width / table.printed
    precise = ours.abs() <= _WIDEST * theirs.abs()
    words = np.select(
        [table.printed.isna(), ~precise, printed_z(table).abs() > TOLERANCE],
        [Verdict.NOT_PRINTED, Verdict.INCONCLUSIVE, Verdict.DOES_NOT_REPLICATE],
        Verdict.REPLICATES,
    )
    return pd.Series(words, table.index)


def printed_z(table: pd.DataFrame) -> pd.Series:
    """The distance of each ``printed`` value from the ``large`` run, in standard errors."""
    return errors_apart(
        table.printed, table.printed_half_width, table.large, table.large_half_width
    )


def verdict(table: pd.DataFrame) -> str:
    """The `verdicts` of a table, in plain words."""
    table = table.dropna(subset="printed")
    if table.empty:
        return "The paper prints nothing for these rates."
    words = verdicts(table)
    right, unsure = words == Verdict.REPLICATES, words == Verdict.INCONCLUSIVE
    sentences = []
    if right.any():
        verb = "replicates" if right.sum() == 1 else "replicate"
        sentences.append(f"**{_share_of(right).capitalize()} {verb}.**")
    sentences += [
        f"**The printed ${symbol(row.quantity)} = {row.printed}$ does not replicate**: we find "
        f"{row.large:.3g}."
        for row in table[words == Verdict.DOES_NOT_REPLICATE].itertuples()
    ]
    if unsure.any():
        sentences.append(
            f"**The run is inconclusive for {_share_of(unsure)}**, since it is less precise than "
            "the paper's own; raise `large_draws`."
        )
    return " ".join(sentences)


def judge_coverage(table: pd.DataFrame) -> Verdict:
    """The verdict on a table from `coverage`, allowing for the number of its rows."""
    p = min(table.p.min() * len(table), 1)
    if p <= 0.01:
        return Verdict.DOUBTFUL if p > ALPHA else Verdict.FAILS
    return Verdict.INCONCLUSIVE if table["of"].min() < _ENOUGH_INTERVALS else Verdict.HOLDS


def coverage_verdict(table: pd.DataFrame) -> str:
    """The same in a sentence."""
    counts = " to ".join(str(count) for count in sorted({table.covered.min(), table.covered.max()}))
    lead, reason = _OF_COVERAGE[judge_coverage(table)]
    return f"**{lead}.** {counts} of {table['of'].min()} intervals hold the truth, {reason}."


def check_coverage(table: pd.DataFrame, draws: int) -> float:
    """Fail if intervals of enough draws lose their level or are biased; return the largest z."""
    if draws < ENOUGH_DRAWS:
        return float(table.z.abs().max())
    worst = table.loc[table.p.idxmin()]
    require(
        worst.p > ALPHA,
        f"only {worst.covered} of {worst['of']} intervals hold the true {worst.quantity}, where "
        f"{worst.expected} should",
    )
    return check(table.z)


def same_share(count: int, other: int, runs: int) -> bool:
    """Whether two counts out of ``runs`` could come from one chance, by Fisher's test at 1%."""
    return bool(fisher_exact([[count, runs - count], [other, runs - other]]).pvalue > 0.01)


def _path_to(page: str) -> str:
    """From the executed notebook to a page of the root's, in either pipeline."""
    return f"../../{page}" if project_folder().name == "extras" else f"../{page}"


def _by_chance(z: float, values: int) -> str:
    """How often the furthest of so many independent normal values is z standard errors out."""
    chance = 1 - (1 - 2 * norm.sf(z)) ** values
    which = f"one of {values} values" if values > 1 else "a single value"
    if chance > 2 / 3:
        return f"Chance alone puts {which} that far out in most runs"
    runs = round(float(f"{1 / chance:.2g}"))
    return f"Chance alone puts {which} that far out about once in {runs:,} runs"


def _share_of(chosen: pd.Series) -> str:
    if len(chosen) == 1:
        return "the one printed value"
    return f"{'all' if chosen.all() else f'{chosen.sum()} of the'} {len(chosen)} printed values"


def _at_most(z: float) -> str:
    return f"{max(math.ceil(10 * z), 1) / 10:.1f}"

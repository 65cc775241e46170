"""What the notebooks share: checking parameters, comparing with a truth, showing and saving.

Files are written only when the pipeline sets FJLIB_OUTPUT, so trying a notebook by hand or testing
it never overwrites a result.
"""

from . import need
from ._compare import ALPHA, TOLERANCE, check, compare, coverage, errors_apart, require, stack
from ._display import (
    answer,
    literal,
    plus_minus,
    reserve_answer,
    rounded,
    say,
    show,
    symbol,
    typeset,
)
from ._figures import plot_binomial, plot_errors, plot_intervals
from ._finish import Headline, finish, finish_check
from ._interruptions import show_cautions, word_cautions
from ._paper_tables import as_latex, show_as_printed, with_runs
from ._save import save_figure, save_metrics, save_table, save_text, show_figure
from ._start import project_folder, start
from ._verdicts import (
    ENOUGH_DRAWS,
    Agreement,
    Verdict,
    agreement,
    check_coverage,
    coverage_verdict,
    judge_coverage,
    printed_z,
    same_share,
    verdict,
    verdicts,
)

__all__ = [name for name in dir() if not name.startswith("_")]

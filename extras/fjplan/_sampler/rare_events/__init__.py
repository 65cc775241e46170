"""Rare events, which can leave a run with a narrow interval around a wrong mean.

A run may have observed one or two events fewer than usual, and nothing in it shows that. So each
standard error gets an *allowance* for them, at the size that the laws give such events. The sizes
are rough. They decide how wide an interval is, how long to run and what to doubt, and never enter a
mean.

docs/methods.md gives the formulas, and its numbers (1) to (15) stand beside them here. The files
follow its order: `curves` holds the rule, `tasks` and `waits` the events at a station, and `times`
what they do to a job. `allowance` turns that into an allowance for each output, and `sizes` into a
number of draws.
"""

from .allowance import Allowance
from .curves import UNSEEN
from .sizes import cautions, least_sojourn, runs_for
from .times import RareEvents, Run, Slow

__all__ = [
    "UNSEEN",
    "Allowance",
    "RareEvents",
    "Run",
    "Slow",
    "cautions",
    "least_sojourn",
    "runs_for",
]

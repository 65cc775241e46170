"""Rare events, which can leave a run with a narrow interval around a wrong mean.

One rule serves every figure. A run may have met one or two events fewer than usual, and nothing in
it shows that. So its interval leaves *room* for them, at the size that the laws give such events.

The sizes are rough. They decide how wide an interval is, how long to run and what to doubt, and
never enter a mean. `curves` holds the rule. `tasks`, `waits` and `times` say how often a time
passes each level. `room` turns that into room for each figure, and `sizes` into draws. `outputs`
puts these together for one network.
"""

from .curves import UNSEEN
from .outputs import RareEvents, is_seldom
from .sizes import cautions, least_sojourn, runs_for
from .times import Run, Slow

__all__ = [
    "UNSEEN",
    "RareEvents",
    "Run",
    "Slow",
    "cautions",
    "is_seldom",
    "least_sojourn",
    "runs_for",
]

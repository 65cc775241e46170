"""Serve a recorded log as it came, in place of a model of it.

The model takes gaps and jobs to be independent, which amounts to shuffling the log. Real demand
comes in rushes, so the order can change the answer many times over. A replay keeps the order. Its
numbers are exact for that log, but they are not a steady state.
"""

# Inside: _log holds the jobs, _replay serves them, _doubts gives the cautions, and _order the
# comparison with shuffles.
from ._log import Log
from ._order import OrderCheck
from ._replay import Replay, replay
from ._replay import replayed as _replayed  # noqa: F401 (for `allocate` and `planning`)

__all__ = ["Log", "OrderCheck", "Replay", "replay"]

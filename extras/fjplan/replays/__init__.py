"""Serve a recorded log as it came, in place of a model of it.

The model takes gaps and jobs to be independent, which amounts to shuffling the log. Real demand
comes in rushes, so the order can change the answer many times over. A replay keeps the order. Its
numbers are exact for that log, but they are not a steady state.
"""

# Inside: _log holds the jobs, which _arrays checks, and _replay serves them. _check compares them
# with the record, and _causes says why they differ. _order compares them with shuffles, and
# _reasons says if the log is too short.
from ._log import Log
from ._order import OrderCheck
from ._replay import Replay, replay
from ._replay import replayed as _replayed  # noqa: F401 (for `allocate` and `planning`)

__all__ = ["Log", "OrderCheck", "Replay", "replay"]

"""The best use of a budget: service rates that minimise the mean sojourn time, or its tail.

Part of the budget only keeps the stations stable. The search shares out the rest, the spare, and so
never leaves the stable region. It is stochastic mirror descent from equal loads: a station's share
grows when a unit of budget saves more there than on average, and the late iterates are averaged.
Where the problem is not convex, short searches from several unequal points first pick the start.

A log's replay has an exact mean and gradient, so there SciPy's SLSQP does the search.
"""

# Inside: _allocate checks the request, _search moves a network's shares by what _objective
# measures, _for_log fits a log, and _reasons and _results report.
from ._allocate import allocate
from ._results import Allocation, LogAllocation

__all__ = ["Allocation", "LogAllocation", "allocate"]

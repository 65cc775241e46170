"""The best use of a budget: service rates that minimise the mean sojourn time.

Part of the budget only keeps the stations stable. The search shares out the rest, the spare, and so
never leaves the stable region. It is stochastic mirror descent from equal loads: a station's share
grows when a unit of budget saves more there than on average, and the late iterates are averaged.
Where the problem is not convex, short searches from several unequal points first pick the start.
"""

# Inside: _search moves the shares, and _allocate checks the request and reports. They import the
# model, the sampler and `estimates`.
from ._allocate import Allocation, allocate

__all__ = ["Allocation", "allocate"]

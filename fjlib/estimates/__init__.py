"""Steady-state means from exact draws and control variates, in constant memory.

Each exact draw starts a run of jobs, all of which are then in the steady state too. The run's
averages are corrected by *controls*, other averages whose mean is known to be zero. A pilot fits
the controls' coefficients and chooses the number of draws. It is then set aside, so the result is
the mean of a fixed number of independent, unbiased values, and its intervals keep their level.
"""

# Inside: _controls defines the controls, _trust says how many draws can be trusted,
# _regression fits them, and _estimate runs the stages. They import the model, the sampler and
# `intervals`, and nothing else.
from ._estimate import Estimate, estimate
from ._estimate import Stages as _Stages  # noqa: F401 (for `allocate`)

__all__ = ["Estimate", "estimate"]

"""Steady-state means from exact draws and control variates, in constant memory.

Each exact draw starts a run of jobs, all of which are then in the steady state too. The run's
averages are corrected by *controls*, other averages whose mean is known to be zero. A pilot fits
the controls' coefficients and chooses the number of jobs. It is then set aside, so the result is
the mean of a fixed number of independent, unbiased values, and its intervals keep their level.
"""

# Inside: _controls defines the controls, _trust says which a pilot can fit, _regression fits them,
# _simulation runs the pilots and the main run, and _estimate is the public face.
from ._estimate import Estimate, estimate
from ._estimate import of_size as _of_size  # noqa: F401 (for `allocate`)
from ._estimate import to_precision as _to_precision  # noqa: F401 (likewise)

__all__ = ["Estimate", "estimate"]

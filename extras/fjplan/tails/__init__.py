"""The slowest jobs: a far quantile or a small chance, with their mean and its gradient.

Where it pays, the paper's tilted walk gets a head start and draws slow jobs alone, each with the
weight that makes the result unbiased. Its cost hardly grows as the chance shrinks. Elsewhere the
slow jobs are counted in runs from exact draws, like those of `estimate`.
"""

# Inside: _head_start says when the walk can be used, _simulation finds the slow jobs and sizes the
# run, _intervals turns their sums into intervals, _rare widens them, _reasons and _cuts give the
# cautions, and _tail is the public face.
from ._reasons import of_the_laws as _doubt_the_laws  # noqa: F401 (for `allocate` and `planning`)
from ._simulation import TailSimulation as _TailSimulation  # noqa: F401 (likewise)
from ._tail import Tail, tail

__all__ = ["Tail", "tail"]

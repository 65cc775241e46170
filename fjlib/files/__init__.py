"""Laws from measured data: CSV, TSV, xlsx or a DataFrame.

A file is opened as a sheet of raw cells, whose columns are then read as durations or timestamps.
Where a file is ambiguous, the error names the argument that settles it. This package imports only
the laws, and no part of the algorithm imports it.
"""

from ._read_arrivals import read_arrivals
from ._read_tasks import read_tasks

__all__ = ["read_arrivals", "read_tasks"]

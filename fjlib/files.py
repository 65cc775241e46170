"""Laws from measured data: CSV, TSV, xlsx or a DataFrame. See docs/input-files.md."""

from ._read_arrivals import read_arrivals
from ._read_tasks import read_tasks

__all__ = ["read_arrivals", "read_tasks"]

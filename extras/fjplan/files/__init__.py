"""Logs and laws from measured data: text tables, workbooks, JSON, Parquet or a DataFrame.

All three readers take one path. A file is opened as a sheet of raw cells (`_formats`), its rows are
chosen and grouped into jobs (`_jobs`), and their `_tasks`, `_arrivals` and `_record` are read from
its `_values`. Then `_incomplete` says which jobs and stations to keep, and `_arguments` what the
call left in doubt.

Where a file is ambiguous, the error names the argument that settles it. No part of the algorithm
imports this package.
"""

from ._readers import read_arrivals, read_log, read_tasks

__all__ = ["read_arrivals", "read_log", "read_tasks"]

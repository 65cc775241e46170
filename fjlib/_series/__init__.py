"""Statistics of a log's values, which come in order and need not be independent.

`patterns` tests whether they are, and `stretches` gives intervals that do not assume it.
"""

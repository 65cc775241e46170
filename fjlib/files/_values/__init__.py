"""From cells to values.

`durations` reads lengths of time, which are `numbers` or `spans` with a unit. `instants` reads
points in time, which are such values or `dates`, perhaps with `zones`. `clues` tells the two apart.

An instant may also be one of the `times_of_day`, perhaps in `twelve_hours` or as `clock_digits`.
Then `days` finds the day that it belongs to.
"""

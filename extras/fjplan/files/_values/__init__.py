"""From cells to values.

`durations` reads lengths of time, which are `numbers` or `spans` with a unit. `clues` tells them
from points in time, which `instants` reads, all of a row's in one call.

An instant is written as one of the `dates`, as one of the `counts` from some zero, or as one of the
`times_of_day`, perhaps in `twelve_hours` or as `clock_digits`. For those, `days` finds the day,
often in a `date_column`. Last, `zones` puts all that have a date on one clock.
"""

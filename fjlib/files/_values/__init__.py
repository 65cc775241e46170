"""From cells to values.

`durations` reads lengths of time, which are `numbers` or `spans` with a unit. `instants` reads
points in time, which are such values or `dates`, perhaps with `zones`. `clues` tells the two apart.
"""

"""What the notebooks share, and the wording and figures that would crowd their cells.

A notebook builds its network, calls fjlib and makes its checks with the tools in `notebook`.
It then hands the results to its own module in `paper`, which it imports as ``page``.

The wheel leaves this package out. An editable install, as `make` and conda do it, finds it here.
"""

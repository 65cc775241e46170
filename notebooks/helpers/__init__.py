"""The wording, the layout and the figures of the notebooks, which would crowd their cells.

A notebook builds its network, calls fjlib and makes its checks. It then hands the results to its
module here, which it imports as ``page``. `stage` holds what all of them share.

`fjlib.notebook.start` makes this package importable. It is not installed, and its names may change.
"""

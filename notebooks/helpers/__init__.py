"""The wording and the figures of the notebooks, which would crowd their cells.

A notebook builds its network, calls fjlib and makes its checks. It then hands the results to its
module here, which it imports as ``page``. Those of the replication are in `paper`, and the others
in `extras`. The mechanisms that all notebooks share are in `fjlib.notebook`.

`fjlib.notebook.start` makes this package importable. It is not installed.
"""

from pathlib import Path

# So that a notebook of your own may also import them without the folder, as `helpers.tables`.
__path__ += [str(Path(__file__).with_name(folder)) for folder in ("paper", "extras")]

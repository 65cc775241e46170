"""Keep a user's own settings out of the kernels that make and test the results."""

import os


def ignore_own_settings(empty_folder: str) -> None:
    """For the kernels that this process starts from now on."""
    # IPython's profile and its start-up files lie in the first, and plots are styled by the second.
    os.environ.update(IPYTHONDIR=empty_folder, MATPLOTLIBRC=os.devnull)
    for name in ("MPLBACKEND", "PYTHONSTARTUP"):
        os.environ.pop(name, None)

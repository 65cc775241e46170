"""All that goes beyond Chen and Shi's paper, on top of `fjlib`, whose names it offers too.

- `sampling` is the compiled sampler, which also serves pools of servers and skipped stations;
- `estimates`, `tails` and `allocation` give means, far percentiles and the best rates;
- `tabulation` turns a law of SciPy's into one of ours;
- `files` reads measured data, and `replays` serves a recorded log in its order;
- `planning` asks "what if" of a network or a replay, and `settings` builds either from plain data.

The works that docstrings cite by author and year are in docs/references.md.
"""

import importlib.util

_NEEDED = ("chardet", "numba", "python_calamine")
if _missing := [name for name in _NEEDED if not importlib.util.find_spec(name)]:
    raise ImportError(
        f'fjplan needs {", ".join(_missing)}; in fjlib\'s folder, run: pip install ".[plan]"'
    )

from fjlib import (
    CautionWarning,
    CommonShock,
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    Gamma,
    HyperExponential,
    InputError,
    Interval,
    JobMix,
    JointEmpirical,
    JointLaw,
    Law,
    Mixture,
    Network,
    Refusal,
    Sample,
    Uniform,
    events,
    five_steps,
    forward,
    paper,
    plot_counts,
    plot_gradient,
    plot_tail,
    reference,
    tables,
)
from fjlib import __version__ as __version__

from . import analytic, planning, settings
from ._cautions import Caution
from ._sampler.illustrations import Sandwich, backward_walk, sandwich
from .allocation import Allocation, LogAllocation, allocate
from .estimates import Estimate, estimate
from .files import read_arrivals, read_log, read_tasks
from .plots import plot_replay
from .replays import Log, OrderCheck, Replay, replay
from .sampling import sample
from .tabulation import Tabulated, from_scipy
from .tails import Tail, tail

# Every class and function above.
__all__ = [name for name, value in sorted(vars().items()) if callable(value) and name[0] != "_"]

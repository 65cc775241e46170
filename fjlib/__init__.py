"""Exact steady-state samples and gradients for fork-join networks.

After X. Chen and X. Shi, "Perfect Sampling and Gradient Simulation for Fork-Join Networks".

Read `reference` first, which is the shortest way to one exact draw. `walks` does the same for many
draws at once, behind `sample`, and `five_steps` is the paper's own algorithm. README.md in this
folder lists the other files, and docs/references.md the works that docstrings cite.
"""

from . import analytic, events, five_steps, forward, paper, reference, tables
from .errors import Caution, CautionWarning, InputError, Refusal
from .intervals import Interval
from .joint import CommonShock, JobMix, JointEmpirical, JointLaw
from .laws import (
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    Gamma,
    HyperExponential,
    Law,
    Mixture,
    Uniform,
)
from .network import Network
from .plots import plot_counts, plot_gradient, plot_tail
from .sampling import Sample, sample

__version__ = "0.2.0"
# Every class and function above.
__all__ = [name for name, value in sorted(vars().items()) if callable(value) and name[0] != "_"]

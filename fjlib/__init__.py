"""Exact steady-state samples and gradients for fork-join networks.

After X. Chen and X. Shi, "Perfect Sampling and Gradient Simulation for Fork-Join Networks".
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .allocation import Allocation, allocate
from .estimates import Estimate, estimate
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
from .sampling import Sample, backward_walk, sample
from .tabulation import Tabulated, from_scipy

if TYPE_CHECKING:
    from .files import read_arrivals, read_tasks
    from .plots import plot_counts, plot_gradient, plot_tail

__all__ = [
    "Allocation",
    "CommonShock",
    "Deterministic",
    "Empirical",
    "Erlang",
    "Estimate",
    "Exponential",
    "Gamma",
    "HyperExponential",
    "Interval",
    "JobMix",
    "JointEmpirical",
    "JointLaw",
    "Law",
    "Mixture",
    "Network",
    "Sample",
    "Tabulated",
    "Uniform",
    "allocate",
    "backward_walk",
    "estimate",
    "from_scipy",
    "plot_counts",
    "plot_gradient",
    "plot_tail",
    "read_arrivals",
    "read_tasks",
    "sample",
]

# These need pandas or matplotlib, which would double the time of `import fjlib`.
_LAZY = {
    "read_arrivals": "files",
    "read_tasks": "files",
    "plot_counts": "plots",
    "plot_gradient": "plots",
    "plot_tail": "plots",
}
_MODULES = ("analytic", "events", "files", "forward", "paper", "plots", "settings", "tables")


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)
    if name in _MODULES:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module 'fjlib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_MODULES]

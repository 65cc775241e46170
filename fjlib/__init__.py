"""Exact steady-state samples and gradients for fork-join networks.

After X. Chen and X. Shi, "Perfect Sampling and Gradient Simulation for Fork-Join Networks".

Read `fjlib.reference` first: it is the whole algorithm in plain NumPy. Then:

- the model is in `laws`, `joint`, `tabulation` and `network`;
- the algorithm is in `sampling`, `estimates` and `allocation`, over the compiled `_sampler`;
- `replays` serves a recorded log in its order, and `planning` asks "what if" of either;
- `files` reads measured data, and `plots` draws results;
- `analytic`, `forward` and `events` are independent truths, which import no sampler;
- `paper`, `tables`, `settings` and `notebook` serve the replication.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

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

if TYPE_CHECKING:
    from .allocation import Allocation, LogAllocation, allocate
    from .estimates import Estimate, estimate
    from .files import read_arrivals, read_log, read_tasks
    from .plots import plot_counts, plot_gradient, plot_replay, plot_tail
    from .replays import Log, OrderCheck, Replay, replay
    from .sampling import Sample, Sandwich, backward_walk, sample, sandwich
    from .tabulation import Tabulated, from_scipy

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
    "Log",
    "LogAllocation",
    "Mixture",
    "Network",
    "OrderCheck",
    "Replay",
    "Sample",
    "Sandwich",
    "Tabulated",
    "Uniform",
    "allocate",
    "backward_walk",
    "estimate",
    "from_scipy",
    "plot_counts",
    "plot_gradient",
    "plot_replay",
    "plot_tail",
    "read_arrivals",
    "read_log",
    "read_tasks",
    "replay",
    "sample",
    "sandwich",
]

# These modules load on first use. So a program, or a stage of the pipeline, depends only on what it
# uses, and does not wait for numba, pandas or matplotlib unless it needs them.
_LAZY = {
    "allocation": ("Allocation", "LogAllocation", "allocate"),
    "analytic": (),
    "estimates": ("Estimate", "estimate"),
    "events": (),
    "files": ("read_arrivals", "read_log", "read_tasks"),
    "forward": (),
    "paper": (),
    "planning": (),
    "plots": ("plot_counts", "plot_gradient", "plot_replay", "plot_tail"),
    "reference": (),
    "replays": ("Log", "OrderCheck", "Replay", "replay"),
    "sampling": ("Sample", "Sandwich", "backward_walk", "sample", "sandwich"),
    "settings": (),
    "tables": (),
    "tabulation": ("Tabulated", "from_scipy"),
}


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return import_module(f"{__name__}.{name}")
    for module, names in _LAZY.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module 'fjlib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_LAZY]

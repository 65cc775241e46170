"""The honest limit: the lanes and controls of `estimate`, run forward with no exact start."""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fjplan._running import Runner
from fjplan._sampler.plan import Plan
from fjplan._sampler.sizing import RunSize, Unit
from fjplan.estimates._simulation import SOJOURN, EstimateSimulation

from .forward_runs import Case, Run

_LONGER = 3  # a batch over a block of `estimate`, so that its ends and set-up cost little
_BATCHES = 4096


@dataclass(frozen=True, eq=False)
class _InOneChunk(Plan):
    """So that there is only one warm-up."""

    @property
    def chunk_size(self) -> Any:
        return _BATCHES


def lanes_run(case: Case, seed: int) -> Run:
    """The pilot that fits the controls is not charged."""
    simulation = EstimateSimulation(
        case.network, np.random.SeedSequence(seed), Runner(1, None, progress=False)
    )
    longer = replace(simulation.plan, block=_LONGER * simulation.plan.block)
    simulation.plan = _InOneChunk(**vars(longer))
    fit, start = simulation.fitted(2 * _BATCHES), time.process_time()
    moments = simulation.moments(fit, RunSize(_BATCHES, Unit.FORWARD_BLOCKS))
    seconds = time.process_time() - start
    return Run(moments.means[SOJOURN], moments.variances[SOJOURN] / _BATCHES, seconds, 0)

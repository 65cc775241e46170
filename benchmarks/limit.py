"""The honest limit: the lanes and controls of `estimate`, run forward with no exact start."""

import math
import time
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numba import njit

from fjlib._running.chunks import Runner
from fjlib._sampler.compiled import lanes as in_lanes
from fjlib._sampler.compiled.arrays import aligned_zeros
from fjlib._sampler.compiled.runs import follow
from fjlib._sampler.compiled.stream import LANES
from fjlib._sampler.plan import Plan
from fjlib.estimates._estimate import SOJOURN, Stages

from .forward_runs import Case, Run

_LONGER = 8  # a batch over a run of `estimate`, so that its ends and set-up cost little
_BATCHES = 4096


@njit(nogil=True, error_model="numpy")
def _fill(
    first: Any, lanes: in_lanes.Lanes, job_sums: np.ndarray, station_sums: np.ndarray
) -> None:
    rng, model, laws, state, _, stop = first
    for batch in range(len(job_sums)):
        follow(rng, model, laws, state, lanes, job_sums[batch], station_sums[batch], stop)


@dataclass(frozen=True, eq=False)
class _Forward(Plan):
    """Each batch goes on from where its lane's last one ended."""

    lanes: in_lanes.Lanes

    def runs(self, seed: np.random.SeedSequence, size: int, stop: np.ndarray) -> Any:
        batches = math.ceil(size / LANES)
        job = aligned_zeros(in_lanes.JOB_SUMS, batches)
        station = aligned_zeros(in_lanes.STATION_SUMS, batches, self.stations)
        _fill(self._arguments(seed, 0, stop), self.lanes, job, station)
        averages = partial(in_lanes.averages, size=size, run_length=self.model.run_length)
        return in_lanes.JobSums(*averages(job)), in_lanes.StationSums(*averages(station))


def lanes_run(case: Case, seed: int) -> Run:
    """The pilot serves as a warm-up, and is not charged."""
    stages = Stages(case.network, np.random.SeedSequence(seed), Runner(1, None, progress=False))
    plan = stages.plan
    model = plan.model._replace(run_length=_LONGER * plan.model.run_length)
    stages.plan = _Forward(**vars(replace(plan, model=model)), lanes=plan._lanes())
    fit, start = stages.fit(_BATCHES), time.process_time()
    moments = stages.moments(fit, _BATCHES)
    seconds = time.process_time() - start
    return Run(moments.means[SOJOURN], moments.variances[SOJOURN] / _BATCHES, seconds, 0)

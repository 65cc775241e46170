"""The states that an observer finds in an ordinary forward run, with which a row must agree."""

import itertools
from types import SimpleNamespace

import numpy as np

from fjlib import forward

from support import QUANTITIES

_JOBS, _WARM_UP, _RUNS, _STEP = 4000, 500, 60, 1e-7


def pairs_of_fields(state):
    """For each row, the product of each two fields. Each is summed over stations and bounded."""
    rows = (np.reshape(getattr(state, name), (len(state.sojourn), -1)) for name in QUANTITIES)
    totals = [np.abs(np.nansum(values, axis=1)) for values in rows]
    bounded = [total / (2 + total) for total in totals]
    return np.column_stack([a * b for a, b in itertools.combinations_with_replacement(bounded, 2)])


def states_of_a_run(network, on_arrival, seed):
    """The means of those products in independent runs."""
    runs = np.random.default_rng(seed).spawn(_RUNS)
    return np.array([pairs_of_fields(_observe(network, on_arrival, rng)).mean(0) for rng in runs])


def _observe(network, on_arrival, rng):
    gaps, tasks = forward._parts_of(network).draw_jobs(rng, _WARM_UP + _JOBS)
    arrivals, waits = gaps.cumsum(), forward.waits(gaps, tasks, network.servers)
    times = waits + tasks
    sojourn = forward._joined(times, network.join)

    faster = tasks / (1 + _STEP)
    saved = (forward.waits(gaps, faster, network.servers) + faster - times) / _STEP
    is_last = np.abs(times - sojourn[:, None]) < 1e-8
    gradient = is_last * saved / network.rates / is_last.sum(axis=1, keepdims=True)

    if on_arrival:
        latest = np.arange(_WARM_UP, len(gaps))
        instants, came = arrivals[latest], latest
    else:
        instants = rng.uniform(arrivals[_WARM_UP], arrivals[-1], _JOBS)
        came = arrivals.searchsorted(instants)
        latest = came - 1
    recent = came[:, None] - np.arange(1, 60)  # older jobs are too seldom present to matter
    ages = instants[:, None] - arrivals[recent] + 1e-8
    is_present = sojourn[recent] > ages
    return SimpleNamespace(
        sojourn=sojourn[latest],
        waiting=waits[latest],
        gradient=gradient[latest],
        in_station=(times[recent] > ages[..., None]).sum(axis=1),
        unsynchronized=((times[recent] <= ages[..., None]) & is_present[..., None]).sum(axis=1),
    )

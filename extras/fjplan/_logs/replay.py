"""Serve a log's tasks in the order in which they become ready, and trace the gradient.

Tasks are numbered job by job. A task's times count from its own job's arrival, so that they keep
their digits late in a long log. Nothing is random here, and nothing cuts it short.
"""

import heapq
from typing import NamedTuple

import numpy as np

from fjlib.checks import Floats, Ints

from .._sampler.compiled.arrays import SERVER
from .._sampler.compiled.jit import allocating, compiled, inlined
from .._sampler.compiled.pools import pool_of, rewind, serve_at_pool, server_at
from .._sampler.compiled.serving import joined

NONE = -1  # in place of a task
TRACED_SERVER = np.dtype([*SERVER.descr, ("source", np.int64)])  # as in `Served`


class ReplayModel(NamedTuple):
    """What serves the jobs: `Model`'s fields of these names, and the servers, which start idle."""

    stations: np.ndarray
    join: int
    pools: np.ndarray  # of TRACED_SERVER


class Jobs(NamedTuple):
    first: Ints  # (n + 1,): job j has the tasks from first[j] up to first[j + 1]
    station: Ints  # (tasks,)
    size: Floats  # (tasks,): the time in service at a rate of 1
    most_tasks: int  # of one job
    in_turn: Ints  # the tasks in the order to serve, where those that come together swap; or empty


class Precedence(NamedTuple):
    """When each task is ready. With None instead, all are ready as their job arrives."""

    job: Ints
    after: Ints  # it waits for all its job's tasks up to this one, or for NONE
    delay: Floats  # and then for this long
    turn: Ints  # its rank among tasks that are ready at the same time


class Served(NamedTuple):
    """What a replay writes: a sojourn time for each job, and the rest for each task."""

    sojourn: Floats
    waiting: Floats
    end: Floats
    busy_work: Floats  # the work of its server's busy period, up to its end
    ready: Floats  # this and the next are written only where there are stages
    source: Ints  # the task whose end made the first of that busy period ready, or NONE

    @classmethod
    def empty(cls, jobs: int, tasks: int) -> "Served":
        waiting, end, busy_work = (np.empty(tasks) for _ in range(3))
        return cls(
            np.empty(jobs), waiting, end, busy_work, np.zeros(tasks), np.zeros(tasks, np.int64)
        )


class _Lists(NamedTuple):
    """For each task, a linked list of other tasks. The list under NONE has the last head."""

    head: Ints
    following: Ints


class _Pending(NamedTuple):
    """The tasks that are still to be served, where there are stages."""

    heap: list[tuple[float, int, int]]  # those whose ready time is known, by that and their turn
    followers: _Lists  # the others, under the task that is their ``after``
    arrival: Floats  # of each job, on the servers' clock
    front: Ints  # each job's first task that is not yet served
    latest: Ints  # of its tasks before that, the one that ends last


@compiled
def serve_jobs(
    model: ReplayModel,
    jobs: Jobs,
    stages: Precedence | None,
    order: Ints,
    gaps: Floats,
    out: Served,
) -> None:
    """Serve all jobs from empty. They arrive in this order, with these gaps between them."""
    # This gives the list its type. With a comprehension, numba drops the filling of `out.end`.
    heap = [(0.0, 0, 0)]
    heap.pop()
    if stages is not None:
        first, arrival = jobs.first, np.empty(len(order))
        pending = _Pending(heap, _lists_under(stages.after), arrival, first.copy(), first.copy())
        out.end[:] = np.nan
    # Setting the clock back touches every server, so large pools do it less often.
    now, period = 0.0, len(model.pools) // len(model.stations)
    for place, job in enumerate(order):
        for task in range(jobs.first[job], jobs.first[job + 1]):
            if stages is None:
                next_up = jobs.in_turn[task] if len(jobs.in_turn) else task
                _serve(model, jobs, stages, out, next_up, now)
            elif stages.after[task] == NONE:
                pending.arrival[job] = now
                _make_ready(model, stages, pending, out, task, NONE)
        now += gaps[place] if place < len(gaps) else np.inf
        if stages is not None:
            while heap and heap[0][0] < _rounded(model, now):
                _, _, task = heapq.heappop(heap)
                ready = pending.arrival[stages.job[task]] + out.ready[task]
                _serve(model, jobs, stages, out, task, ready)
                _release(model, jobs, stages, pending, out, stages.job[task])
        if not heap and place % period == 0:
            rewind(model.pools, now)
            now = 0.0
    _join(model, jobs, out, np.empty(jobs.most_tasks))


@allocating
def _release(
    model: ReplayModel, jobs: Jobs, stages: Precedence, pending: _Pending, out: Served, job: int
) -> None:
    """Pass the served tasks at the front of the job's list, and make their followers ready."""
    for task in range(pending.front[job], jobs.first[job + 1]):
        if np.isnan(out.end[task]):
            break
        pending.front[job] += 1
        if out.end[task] > out.end[pending.latest[job]]:
            pending.latest[job] = task
        while pending.followers.head[task] != NONE:
            follower = _take(pending.followers, task)
            _make_ready(model, stages, pending, out, follower, pending.latest[job])


@allocating
def _make_ready(
    model: ReplayModel, stages: Precedence, pending: _Pending, out: Served, task: int, source: int
) -> None:
    out.ready[task] = stages.delay[task] + (0.0 if source == NONE else out.end[source])
    out.source[task] = source
    time = _rounded(model, pending.arrival[stages.job[task]] + out.ready[task])
    heapq.heappush(pending.heap, (time, stages.turn[task], task))


@inlined
def _rounded(model: ReplayModel, time: float) -> float:
    """The time in units of the tolerance, so that times which differ by rounding alone tie."""
    return np.rint(time / model.stations[0].tolerance)


@inlined
def _serve(
    model: ReplayModel, jobs: Jobs, stages: Precedence | None, out: Served, task: int, now: float
) -> None:
    station = model.stations[jobs.station[task]]
    pool, time = pool_of(station, model.pools), jobs.size[task] / station.rate
    server = server_at(pool, pool[0].leaf)
    wait, earlier_work = serve_at_pool(pool, now, time, station.tolerance)
    out.waiting[task], out.end[task] = abs(wait), wait + time  # abs turns -0.0 into 0.0
    out.busy_work[task] = earlier_work + time
    if stages is not None:
        out.end[task] += out.ready[task]
        server.source = out.source[task] = server.source if wait else out.source[task]


@inlined
def _join(model: ReplayModel, jobs: Jobs, out: Served, scratch: Floats) -> None:
    for job in range(len(out.sojourn)):
        out.sojourn[job] = joined(model, out.end[jobs.first[job] : jobs.first[job + 1]], scratch)


@compiled
def trace_gradient(
    model: ReplayModel, jobs: Jobs, stages: Precedence | None, out: Served, gradient: Floats
) -> None:
    """Theorem 3.1 of the paper, along a chain of busy periods. ``gradient`` starts as zeros.

    A job's time is made of the busy period of the task that decides it, that of this task's source,
    and so on. Each gives its work over its rate. Tasks that tie for the decision share it.
    """
    tied = np.zeros(len(gradient))
    for job in range(len(gradient)):
        tasks = range(jobs.first[job], jobs.first[job + 1])
        for task in tasks:
            tied[job] += _decides(model, out, task, job)
        for task in tasks:
            if _decides(model, out, task, job):
                k = jobs.station[task]
                gradient[job, k] -= out.busy_work[task] / tied[job] / model.stations[k].rate
    if stages is None:
        return
    # The sources form a tree. One walk through it, with one vector, spares a vector for each task.
    branches, task = _lists_under(out.source), NONE
    chain, before = np.zeros(len(model.stations)), np.empty(len(jobs.size))
    while branches.head[task] != NONE or task != NONE:
        if branches.head[task] == NONE:
            chain[jobs.station[task]], task = before[task], out.source[task]
            continue
        task = _take(branches, task)
        job, k = stages.job[task], jobs.station[task]
        if _decides(model, out, task, job):
            for other, work in enumerate(chain):
                gradient[job, other] -= work / tied[job]
        before[task] = chain[k]
        chain[k] += out.busy_work[task] / model.stations[k].rate


@inlined
def _decides(model: ReplayModel, out: Served, task: int, job: int) -> bool:
    return abs(out.end[task] - out.sojourn[job]) <= model.stations[0].tolerance


@allocating
def _lists_under(parents: Ints) -> _Lists:
    lists = _Lists(np.full(len(parents) + 1, NONE), np.empty_like(parents))
    for task, parent in enumerate(parents):
        lists.following[task], lists.head[parent] = lists.head[parent], task
    return lists


@inlined
def _take(lists: _Lists, parent: int) -> int:
    """Remove a task from the parent's list, and return it."""
    task = lists.head[parent]
    lists.head[parent] = lists.following[task]
    return task

"""The baselines: ordinary forward runs, tuned as well as we can, with no warm-up charged."""

import time
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numba import njit

import fjplan as fj
from fjplan import analytic, events


class Case(NamedTuple):
    """Gaps and requirements are Erlang with mean 1; one phase is the exponential."""

    rates: tuple[float, ...]
    gap_phases: int = 1
    task_phases: int = 1
    observed: bool = False  # the requirements are instead the rows of `table`
    servers: tuple[int, ...] = ()
    leaves_one: bool = False  # a job then waits for all its tasks but the last

    @property
    def is_plain(self) -> bool:
        return not (self.observed or self.servers or self.leaves_one)

    @property
    def table(self) -> np.ndarray:
        """5,000 jobs of different sizes, so that a job's tasks are correlated."""
        rng = generator(0)
        table = rng.gamma(2, size=(5000, 1)) * rng.gamma(3, size=(5000, len(self.rates)))
        return table / table.mean(axis=0)

    @property
    def network(self) -> fj.Network:
        gaps, task = (fj.Erlang(shape=n, rate=n) for n in (self.gap_phases, self.task_phases))
        tasks = fj.JointEmpirical(self.table) if self.observed else [task] * len(self.rates)
        join = len(self.rates) - self.leaves_one
        return fj.Network(gaps, tasks, self.rates, join, servers=self.servers or None)


class Run(NamedTuple):
    mean: float
    variance: float  # of that mean
    seconds: float  # of processor time
    jobs: int


def generator(seed: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(seed))


@cache
def _compiled(case: Case, extra: str | None, within: float) -> Any:
    """Everything about the case is a compile-time constant, so the loops unroll.

    Each batch sums the sojourn time, and for each station either two "moments" of its time or
    its "gradient". For the "tail", it counts the jobs that are not done ``within`` a time.
    """
    stations, gap_phases, task_phases = len(case.rates), case.gap_phases, case.task_phases
    means = tuple(1 / (rate * task_phases) for rate in case.rates)
    observed, times = case.observed, case.table / case.rates
    moments, gradient = extra == "moments", extra == "gradient"
    tail, leaves_one = extra == "tail", case.leaves_one

    @njit(fastmath=True, error_model="numpy")
    def run(rng: np.random.Generator, batches: int, size: int) -> np.ndarray:
        sums = np.zeros((batches, 1 + 2 * stations))
        at_station, busy_work = np.zeros(stations), np.zeros(stations)
        for batch in range(batches):
            total = 0.0
            for _ in range(size):
                gap = sojourn = second = 0.0
                for _ in range(gap_phases):
                    gap += rng.standard_exponential() / gap_phases
                row = int(rng.random() * len(times)) if observed else 0
                for k in range(stations):
                    task = times[row, k] if observed else 0.0
                    for _ in range(0 if observed else task_phases):
                        task += rng.standard_exponential() * means[k]
                    wait = max(at_station[k] - gap, 0.0)
                    time = at_station[k] = wait + task
                    if leaves_one:
                        second = max(second, min(sojourn, time))
                    sojourn = max(sojourn, time)
                    if moments:
                        sums[batch, 1 + k] += time
                        sums[batch, 1 + stations + k] += time * time
                    if gradient:
                        busy_work[k] = busy_work[k] * (wait > 0) + task
                sojourn = second if leaves_one else sojourn
                total += sojourn > within if tail else sojourn
                for k in range(stations if gradient else 0):
                    sums[batch, 1 + k] += busy_work[k] * (at_station[k] == sojourn)
            sums[batch, 0] = total
        return sums / size

    run(generator(0), 1, 1)
    return run


@cache
def _compiled_pools(case: Case, extra: str | None, within: float) -> Any:
    """Poisson arrivals at small pools, whose sorted workloads are kept without a branch."""
    stations, servers, phases = len(case.rates), case.servers, case.task_phases
    means = tuple(1 / (rate * phases) for rate in case.rates)
    most, moments, tail = max(servers), extra == "moments", extra == "tail"

    @njit(fastmath=True, error_model="numpy")
    def run(rng: np.random.Generator, batches: int, size: int) -> np.ndarray:
        sums, work = np.zeros((batches, 1 + 2 * stations)), np.zeros((stations, most))
        for batch in range(batches):
            total = 0.0
            for _ in range(size):
                gap, sojourn = rng.standard_exponential(), 0.0
                for k in range(stations):
                    time = work[k, 0]
                    for _ in range(phases):
                        time += rng.standard_exponential() * means[k]
                    sojourn = max(sojourn, time)
                    if moments:
                        sums[batch, 1 + k] += time
                        sums[batch, 1 + stations + k] += time * time
                    for i in range(servers[k] - 1):
                        work[k, i] = max(min(time, work[k, i + 1]) - gap, 0.0)
                        time = max(time, work[k, i + 1])
                    work[k, servers[k] - 1] = max(time - gap, 0.0)
                total += sojourn > within if tail else sojourn
            sums[batch, 0] = total
        return sums / size

    run(generator(0), 1, 1)
    return run


@njit(fastmath=True, error_model="numpy")
def _large_pool(
    rng: np.random.Generator, gap: float, task: float, servers: int, within: float, size: int
) -> np.ndarray:
    """For each of 200 batches, the share that waits over ``within`` and the mean sojourn time."""
    means, free_at, now = np.zeros((200, 2)), np.zeros(servers + 1), 0.0
    free_at[servers] = 1e300  # the rest is a heap
    for batch in range(len(means)):
        slow = total = 0.0
        for _ in range(size):
            now += rng.standard_exponential() * gap
            done = max(free_at[0], now) + rng.standard_exponential() * task
            slow, total = slow + (free_at[0] - now > within), total + done - now
            place, child = 0, 1
            while child < servers:
                child += free_at[child + 1] < free_at[child]
                if free_at[child] >= done:
                    break
                free_at[place], place, child = free_at[child], child, 2 * child + 1
            free_at[place] = done
        means[batch] = slow / size, total / size
    return means


def large_pool_run(network: fj.Network, seed: int, within: float | None) -> Run:
    """At an M/M/c station: the chance of a wait over ``within``, or the mean sojourn time."""
    (load,), (servers,), gap = network.loads, network.servers, network.arrivals.mean
    size = int(max(50 / (1 - load) ** 2, 200_000))
    run = partial(_large_pool, generator(seed), gap, load * servers * gap, servers, within or 0.0)
    run(1)
    start = time.process_time()
    shares, sojourns = run(size).T
    means, seconds = sojourns if within is None else shares, time.process_time() - start
    return Run(means.mean(), means.var(ddof=1) / len(means), seconds, len(means) * size)


def _batch_means(
    case: Case, seed: int, extra: str | None, within: float = 0.0
) -> tuple[np.ndarray, float, int]:
    """The means of 500 batches, the seconds that they took, and their jobs."""
    size = int(max(100 / (1 - case.network.loads.max()) ** 2, 100_000 / len(case.rates)))
    run = (_compiled_pools if case.servers else _compiled)(case, extra, within)
    start = time.process_time()
    return run(generator(seed), 500, size), time.process_time() - start, 500 * size


def numba_run(case: Case, seed: int, within: float = 0.0) -> Run:
    """For the mean sojourn time, or else for the chance that it is not ``within`` a time."""
    means, seconds, jobs = _batch_means(case, seed, "tail" if within else None, within)
    return Run(means[:, 0].mean(), means[:, 0].var(ddof=1) / len(means), seconds, jobs)


def controlled_run(case: Case, seed: int) -> Run | None:
    """The batch means are regressed on each station's two known moments, where there are any."""
    if case.task_phases > 1:
        return None
    means, seconds, jobs = _batch_means(case, seed, "moments")
    values, centred = means[:, 0], means[:, 1:] - _known_moments(case)
    slopes = np.linalg.lstsq(centred - centred.mean(axis=0), values - values.mean())[0]
    values = values - centred @ slopes
    return Run(values.mean(), values.var(ddof=1 + len(slopes)) / len(values), seconds, jobs)


def gradient_run(case: Case, seed: int) -> Run | None:
    """The gradient's mean over the stations, and the mean of its variances."""
    if case.servers:
        return None
    means, seconds, jobs = _batch_means(case, seed, "gradient")
    values = -means[:, 1 : 1 + len(case.rates)] / case.rates
    return Run(values.mean(), values.var(axis=0, ddof=1).mean() / len(values), seconds, jobs)


def _known_moments(case: Case) -> np.ndarray:
    """The means of the stations' times, and then those of their squares."""
    if case.observed:  # Pollaczek-Khinchine and Takacs
        mean, square, cube = (((case.table / case.rates) ** p).mean(axis=0) for p in (1, 2, 3))
        wait = square / (2 * (1 - mean))
        wait_square = 2 * wait**2 + cube / (3 * (1 - mean))
        return np.append(wait + mean, wait_square + 2 * wait * mean + square)
    if case.servers:  # Erlang's C formula; a wait that is not 0 is exponential
        pools = [analytic.mmc(mu, c) for mu, c in zip(case.rates, case.servers, strict=True)]
        wait, chance = np.transpose([(pool.mean_wait, pool.chance_of_waiting) for pool in pools])
        mean = 1 / np.array(case.rates)
        return np.append(wait + mean, 2 * (wait**2 / chance + wait * mean + mean**2))
    phases = case.gap_phases
    queues = [analytic.gim1(mu, 1, lambda s: (1 + s / phases) ** -phases) for mu in case.rates]
    times = np.array([queue.mean_time for queue in queues])
    return np.append(times, 2 * times**2)


def _draw(rng: np.random.Generator, phases: int, shape: tuple[int, ...]) -> np.ndarray:
    return (
        rng.standard_exponential(shape)
        if phases == 1
        else (rng.standard_exponential((phases, *shape)).mean(axis=0))
    )


def numpy_run(case: Case, seed: int) -> Run:
    """Lindley's recursion by running sums and minima, in blocks that fit the cache."""
    rng, stations, start = generator(seed), len(case.rates), time.process_time()
    means, size, blocks = 1 / np.array(case.rates)[:, None], 2**15 // stations, 400
    last, total = np.zeros((stations, 1)), 0.0
    for _ in range(blocks):
        times = _draw(rng, case.task_phases, (stations, size))
        times *= means
        walk = np.cumsum(times - _draw(rng, case.gap_phases, (size,)), axis=1)
        floor = np.minimum.accumulate(np.subtract(walk, times, out=times), axis=1)
        walk -= np.minimum(floor, -last, out=floor)
        last, total = walk[:, -1:], total + walk.max(axis=0).mean()
    return Run(total / blocks, np.nan, time.process_time() - start, blocks * size)


def simpy_run(case: Case, seed: int) -> Run:
    rng, jobs, start = generator(seed), 100_000 // len(case.rates), time.process_time()
    times = _draw(rng, case.task_phases, (jobs, len(case.rates))) / case.rates
    mean = events.sojourn_times(_draw(rng, case.gap_phases, (jobs,)), times).mean()
    return Run(mean, np.nan, time.process_time() - start, jobs)

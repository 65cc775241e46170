"""Random networks whose every figure is known exactly, for `test_sweep.py`.

Each family is a function from a generator to a `Case`. Rare chances and long times are drawn on a
logarithmic scale. No truth comes from the sampler or from what it works out of the laws.
"""

import itertools
from typing import NamedTuple

import numpy as np
from scipy import integrate, linalg, optimize, signal, stats

import fjplan as fj
from fjplan import analytic

from pool_chain import Phases, waits_at_pool
from support import fixed

STEP = 1e-5  # of a rate, for a central difference


class Case(NamedTuple):
    """The truths are by the name of the field. One that is not known is left out."""

    network: fj.Network
    means: dict  # of `estimate`
    question: dict  # for `tail`
    slow: dict  # and its answer


class Values(NamedTuple):
    """A law of a few values."""

    values: np.ndarray
    probs: np.ndarray

    @property
    def law(self):
        return fj.Mixture(probs=self.probs, laws=[*map(fixed, self.values)])

    def moment(self, power):
        return self.probs @ self.values**power


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def three_values(rng, longest=1e4):
    """Two ordinary times, and a rare one that may be far longer or far shorter."""
    rare, first = log_uniform(rng, 1e-6, 0.2), rng.uniform(0.1, 0.9)
    values = [*rng.uniform(0.5, 1.5, 2), log_uniform(rng, 0.05, longest)]
    return Values(np.array(values), np.array([first * (1 - rare), (1 - first) * (1 - rare), rare]))


def slow_share(rng):
    return log_uniform(rng, 0.003, 0.3)


def with_counts(network, sojourn, waiting, unsynchronized, **others):
    """The counts follow from the times by Little's law. ``unsynchronized`` is given as a time."""
    gap = network.arrivals.mean
    busy = network.loads * network.servers
    return {
        "sojourn": sojourn,
        "waiting": waiting,
        "in_station": network.visits * waiting / gap + busy,
        "unsynchronized": unsynchronized / gap,
        **others,
    }


def slope(of_rate):
    return (of_rate(1 + STEP) - of_rate(1 - STEP)) / (2 * STEP)


def slowest_of(times, probs, share):
    """The least time that at most this share exceed, and each outcome's part in that share."""
    order = np.argsort(-times, kind="stable")
    time = times[order][np.searchsorted(probs[order].cumsum(), share, "right")]
    above, tied = probs * (times > time), probs * (times == time)
    return time, (above + tied * (share - above.sum()) / tied.sum()) / share


# No queueing: the gaps are constant and longer than any task, so all outcomes can be listed.


def outcomes_of(laws):
    """The chances of a class's outcomes, and their requirements, with NaN where it skips."""
    skipped = Values(np.array([np.nan]), np.ones(1))
    values, probs = zip(*(law or skipped for law in laws), strict=True)
    return np.prod([*itertools.product(*probs)], axis=1), np.array([*itertools.product(*values)])


def without_queueing(rng, joint, probs, requirements):
    stations = requirements.shape[1]
    rates = log_uniform(rng, 0.5, 2, stations) if rng.random() < 0.5 else np.ones(stations)
    tasks, join = requirements / rates, rng.integers(1, stations + 1)
    network = fj.Network(fixed(1.01 * np.nanmax(tasks)), joint, rates, join)

    sojourn = np.fmax.reduce(np.sort(tasks)[:, :join], axis=1)
    is_last = tasks == sojourn[:, None]
    last = is_last / is_last.sum(axis=1, keepdims=True)
    gradient = -last * sojourn[:, None] / rates
    unsynchronized = probs @ np.fmax(sojourn[:, None] - tasks, 0)
    means = with_counts(
        network, probs @ sojourn, np.zeros(stations), unsynchronized, gradient=probs @ gradient
    )

    share = slow_share(rng)
    time, weights = slowest_of(sojourn, probs, share)
    chance = probs @ (sojourn > time)
    question = {"q": 1 - share}
    if chance > 1e-3 and rng.random() < 0.5:
        question, weights = {"within": time}, probs * (sojourn > time) / chance
    slow = {"time": time, "chance": chance, "mean_beyond": weights @ sojourn}
    slow |= {"gradient": weights @ gradient, "last": weights @ last}
    return Case(network, means, question, slow)


def some_laws(rng, stations):
    """All alike, as for hedged requests, or all different."""
    if rng.random() < 0.5:
        return [three_values(rng)] * stations
    return [three_values(rng) for _ in range(stations)]


def independent_tasks(rng):
    laws = some_laws(rng, rng.integers(2, 6))
    return without_queueing(rng, [one.law for one in laws], *outcomes_of(laws))


def job_mix(rng):
    """A usual class of job, and a rarer one. One of the two may skip stations."""
    stations, rare = rng.integers(2, 5), log_uniform(rng, 1e-6, 0.5)
    skips = rng.permutation([False, *(rng.random(stations - 1) < 0.5)])
    partial = [None if skip else three_values(rng) for skip in skips]
    classes = [partial, some_laws(rng, stations)]
    shares = rng.permutation([1 - rare, rare])
    joint = fj.JobMix(probs=shares, tasks=[[one and one.law for one in row] for row in classes])
    probs, requirements = zip(*map(outcomes_of, classes), strict=True)
    probs = np.hstack([share * within for share, within in zip(shares, probs, strict=True)])
    return without_queueing(rng, joint, probs, np.vstack(requirements))


def common_shock(rng):
    common, own = three_values(rng), some_laws(rng, rng.integers(2, 5))
    probs, parts = outcomes_of([common, *own])
    joint = fj.CommonShock(common=common.law, own=[one.law for one in own])
    return without_queueing(rng, joint, probs, parts[:, :1] + parts[:, 1:])


# Poisson arrivals at single servers: the formula of Pollaczek and Khinchine.


def poisson_wait(law, arrival_rate, rate=1.0):
    return analytic.pollaczek_khinchine(law.moment(1) / rate, law.moment(2) / rate**2, arrival_rate)


def identical_tasks(rng):
    """M/G/1 stations that all get the same task, so a slower one always finishes later."""
    law, stations = three_values(rng, longest=1e3), rng.integers(1, 4)
    rates, join = np.sort(rng.uniform(1, 3, stations))[::-1], rng.integers(1, stations + 1)
    load = log_uniform(rng, 0.01, 0.8)
    arrival_rate = load * rates.min() / law.moment(1)
    joint = fj.CommonShock(common=law.law, own=[fixed(0)] * stations)
    network = fj.Network(fj.Exponential(rate=arrival_rate), joint, rates, join)

    def wait(rate):
        return poisson_wait(law, arrival_rate, rate)

    def time(rate):
        return wait(rate) + law.moment(1) / rate

    deciding, slowest = rates[join - 1], rates.min()
    times = np.array([*map(time, rates)])
    gradient = (rates == deciding) * slope(lambda faster: time(faster * deciding)) / deciding
    means = with_counts(
        network,
        time(deciding),
        np.array([*map(wait, rates)]),
        np.maximum(time(deciding) - times, 0),
        gradient=gradient,
    )
    wait_slope = slope(lambda faster: wait(faster * slowest)) / slowest
    slow = {"time": 0, "chance": load, "mean_beyond": wait(slowest) / load}
    slow |= {"gradient": (rates == slowest) * wait_slope / load, "last": rates == slowest}
    return Case(network, means, {"within": 0, "of": "waiting"}, slow)


def routed_jobs(rng):
    """Each job skips all stations but one, so these are M/G/1 queues of their own."""
    laws, rare = [three_values(rng, longest=1e3) for _ in range(2)], log_uniform(rng, 1e-5, 0.5)
    shares = np.array([1 - rare, rare])
    tasks = np.array([law.moment(1) for law in laws])
    arrival_rate = log_uniform(rng, 0.02, 0.8) / (shares * tasks).max()
    usual, seldom = (one.law for one in laws)
    joint = fj.JobMix(probs=shares, tasks=[[usual, None], [None, seldom]])
    network = fj.Network(fj.Exponential(rate=arrival_rate), joint)

    def waits(rate):
        streams = zip(laws, shares * arrival_rate, strict=True)
        return np.array([poisson_wait(law, arrivals, rate) for law, arrivals in streams])

    gradient = shares * (slope(waits) - tasks)
    sojourn = shares @ (waits(1) + tasks)
    means = with_counts(network, sojourn, waits(1), np.zeros(2), gradient=gradient)
    waiting_jobs = shares * network.loads
    chance = waiting_jobs.sum()
    slow = {"time": 0, "chance": chance, "mean_beyond": shares @ waits(1) / chance}
    slow |= {"gradient": shares * slope(waits) / chance, "last": waiting_jobs / chance}
    return Case(network, means, {"within": 0, "of": "waiting"}, slow)


# Exponential tasks: a wait is 0, or with some chance it is exponential.


def with_exponential_waits(rng, network, queue_at):
    """``queue_at(rate)`` is the chance of waiting, and the mean of a wait that is not 0."""
    task, share = network.tasks[0].mean, slow_share(rng)

    def wait(rate):
        return np.prod(queue_at(rate))

    def slowest(rate):
        chance, scale = queue_at(rate)
        time = scale * np.log(max(chance / share, 1))
        return time, time + scale * min(chance / share, 1)

    gradient = slope(wait) - task
    means = with_counts(network, wait(1) + task, wait(1), 0, gradient=gradient)
    (time, mean), (chance, _) = slowest(1), queue_at(1)
    slow = {"time": time, "chance": min(chance, share), "mean_beyond": mean, "last": 1}
    slow["gradient"] = slope(lambda rate: slowest(rate)[1])
    return Case(network, means, {"q": 1 - share, "of": "waiting"}, slow)


def rare_short_gaps(rng):
    chance = log_uniform(rng, 1e-6, 0.3)
    return Values(np.array([rng.choice([0, rng.random()]), 1]), np.array([chance, 1 - chance]))


def decay_rate(gaps, mu):
    """Of the time in a GI/M/1 queue: the root of theta = mu (1 - E[exp(-theta I)])."""

    def excess(theta):
        return -mu * gaps.probs @ np.expm1(-theta * gaps.values) - theta

    return optimize.brentq(excess, 1e-6, 1.001 * mu, xtol=1e-15, rtol=1e-15)


def gi_m_1(rng):
    gaps = rare_short_gaps(rng)
    mu = 1 / (log_uniform(rng, 0.02, 0.8) * gaps.moment(1))

    def queue_at(rate):
        theta = decay_rate(gaps, mu * rate)
        return gaps.probs @ np.exp(-theta * gaps.values), 1 / theta

    return with_exponential_waits(rng, fj.Network(gaps.law, [fj.Exponential(rate=mu)]), queue_at)


def m_m_c(rng):
    busy = log_uniform(rng, 1, 20)
    servers = int(busy + 1 + rng.uniform(0.5, 6) * np.sqrt(busy))

    def queue_at(rate):
        return analytic.mmc(rate, servers, busy).chance_of_waiting, 1 / (servers * rate - busy)

    network = fj.Network(fj.Exponential(rate=busy), [fj.Exponential(rate=1)], servers=servers)
    return with_exponential_waits(rng, network, queue_at)


def gi_m_c(rng):
    """Jobs sometimes come together, which can fill a pool that is mostly idle."""
    chance, servers = log_uniform(rng, 0.01, 0.3), rng.integers(2, 5)
    gaps = Values(np.array([0, 1]), np.array([chance, 1 - chance]))
    mu = 1 / (servers * log_uniform(rng, 0.01, 0.7) * gaps.moment(1))

    def transform(matrix):
        return chance * np.eye(len(matrix)) + (1 - chance) * linalg.expm(-matrix)

    def queue_at(rate):
        queue = analytic.gimc(mu * rate, servers, gaps.moment(1), transform)
        return queue.chance_of_waiting, 1 / decay_rate(gaps, servers * mu * rate)

    network = fj.Network(gaps.law, [fj.Exponential(rate=mu)], servers=servers)
    return with_exponential_waits(rng, network, queue_at)


def constant_tasks(rng):
    """Only a short gap makes a job wait. Spitzer's identity sums over the n gaps before it."""
    gaps = rare_short_gaps(rng)
    (short, _), (chance, _) = gaps
    task = short + (gaps.moment(1) - short) * (1 - log_uniform(rng, 0.01 + chance, 0.9))
    network = fj.Network(gaps.law, [fixed(task)])

    n, shorts = np.ogrid[1:3000, :600]
    climb = n * (task - 1) + shorts * (1 - short)
    climbs = stats.binom.pmf(shorts, n, chance) * (climb > 0)
    wait, waits = (climbs * climb / n).sum(), -np.expm1(-(climbs / n).sum())
    gradient = -task * climbs.sum()
    means = with_counts(network, task + wait, wait, 0, gradient=gradient - task)
    share = max(slow_share(rng), min(2 * waits, (1 + waits) / 2))
    slow = {"time": task, "chance": waits, "mean_beyond": task + wait / share, "last": 1}
    slow["gradient"] = gradient / share - task
    return Case(network, means, {"q": 1 - share}, slow)


# Poisson arrivals at a pool whose tasks have two phases: a Markov chain.


def pool_of_phases(law, phases, servers, arrival_rate):
    network = fj.Network(fj.Exponential(rate=arrival_rate), [law], servers=servers)
    chance, wait = waits_at_pool(phases, servers, arrival_rate)
    wait_slope = slope(lambda rate: waits_at_pool(phases.faster(rate), servers, arrival_rate)[1])
    means = with_counts(network, law.mean + wait, wait, 0, gradient=wait_slope - law.mean)
    slow = {"time": 0, "chance": chance, "mean_beyond": wait / chance}
    slow |= {"gradient": wait_slope / chance, "last": 1}
    return Case(network, means, {"within": 0, "of": "waiting"}, slow)


def hyperexponential_pool(rare, long, servers, arrival_rate):
    """The tasks have the mean 1, or with the chance ``rare`` the mean ``long``."""
    law = fj.HyperExponential(probs=[1 - rare, rare], rates=[1, 1 / long])
    return pool_of_phases(law, Phases(rare, 1, 1 / long, goes_on=0), servers, arrival_rate)


def m_ph_c(rng):
    servers, load = rng.integers(2, 9), rng.uniform(0.15, 0.7)
    if rng.random() < 0.25:
        erlang = fj.Erlang(shape=2, rate=2)
        return pool_of_phases(erlang, Phases(0, 2, 2, goes_on=1), servers, load * servers)
    long = log_uniform(rng, 10, 300)
    rare = log_uniform(rng, 0.01, 1) / long
    return hyperexponential_pool(rare, long, servers, load * servers / (1 - rare + rare * long))


# Constant gaps leave the stations independent, so the job's law is that of an order statistic.


def at_least(count, chances):
    """The chance that so many of some independent events occur, for arrays of chances too."""
    total = 0
    for occur in itertools.product([False, True], repeat=len(chances)):
        if sum(occur) >= count:
            each = [p if does else 1 - p for p, does in zip(chances, occur, strict=True)]
            total = total + np.prod(each, axis=0)
    return total


def d_m_1_stations(rng):
    """The time at each station is exponential."""
    stations, share = rng.integers(2, 4), slow_share(rng)
    mus, join = 1 / log_uniform(rng, 0.02, 0.8, stations), rng.integers(1, stations + 1)
    network = fj.Network(fixed(1), [fj.Exponential(rate=mu) for mu in mus], join=join)
    gaps, late = Values(np.ones(1), np.ones(1)), stations - join + 1
    thetas = np.array([decay_rate(gaps, mu) for mu in mus])
    theta_slopes = np.array([slope(lambda rate, mu=mu: decay_rate(gaps, mu * rate)) for mu in mus])

    def slower(t):
        return at_least(late, np.exp(-thetas * t))

    def deciding(t):
        """The density of each station's finishing as the last that the job needs."""
        busy = np.exp(-thetas * t)
        others = [np.delete(busy, k) for k in range(stations)]
        just_enough = [at_least(late - 1, rest) - at_least(late, rest) for rest in others]
        return thetas * busy * just_enough

    def beyond(start):
        """Over the jobs that take longer: each station's share, and the time that it sets."""
        t = start + np.append(0, np.geomspace(1e-4 / thetas.max(), 40 / thetas.min(), 400))
        density = np.transpose([*map(deciding, t)])
        return integrate.simpson(density, x=t), integrate.simpson(density * t, x=t)

    _, decided = beyond(0)
    time = optimize.brentq(lambda t: slower(t) - share, 0, 40 / thetas.min(), xtol=1e-14)
    last, slow_decided = beyond(time)
    waiting = np.exp(-thetas) / thetas
    means = {"sojourn": decided.sum(), "waiting": waiting, "in_station": 1 / thetas}
    means["gradient"] = -decided * theta_slopes / thetas
    slow = {"time": time, "chance": share, "mean_beyond": slow_decided.sum() / share}
    slow |= {"gradient": -slow_decided * theta_slopes / thetas / share, "last": last / share}
    return Case(network, means, {"q": 1 - share}, slow)


def hedged_queues(rng):
    """Like stations on a lattice: gaps of 2, and tasks of 1 or, rarely, of a long whole number."""
    stations, long = rng.integers(2, 4), int(log_uniform(rng, 4, 300))
    join, chance = rng.integers(1, stations + 1), log_uniform(rng, 1e-4, 0.5) / long
    law = Values(np.array([1, long]), np.array([1 - chance, chance]))
    network = fj.Network(fixed(2), [law.law] * stations, join=join)

    # The wait falls by 1 at most, so the flow down across each level equals the flow up.
    times, rise = np.arange(40 * long), np.full(long - 2, chance / (1 - chance))
    waits = signal.lfilter([1], [1, *-rise], times == 0)
    waits /= waits.sum()
    at_station = np.convolve(waits, np.bincount(law.values, law.probs))[: len(times)]
    longer = at_station[::-1].cumsum()[::-1] - at_station
    slower = at_least(stations - join + 1, [longer] * stations)

    wait, share = waits @ times, slow_share(rng)
    unsynchronized = (1 - longer) @ at_least(
        stations - join + 1, [longer] * (stations - 1) + [0 * longer]
    )
    means = with_counts(network, slower.sum(), wait, unsynchronized)
    time = np.argmax(slower <= share)
    slow = {"time": time, "chance": slower[time], "last": 1 / stations}
    slow["mean_beyond"] = time + slower[time:].sum() / share
    return Case(network, means, {"q": 1 - share}, slow)


FAMILIES = (
    independent_tasks,
    job_mix,
    common_shock,
    identical_tasks,
    routed_jobs,
    gi_m_1,
    m_m_c,
    constant_tasks,
    d_m_1_stations,
    hedged_queues,
    gi_m_c,
    m_ph_c,
)

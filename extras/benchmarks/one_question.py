"""Print the processor seconds, the elapsed seconds and the answer of one question."""

import sys
import time
import warnings
from functools import partial

from scipy import stats

import fjplan as fj
from fjplan import planning


def mmc(gap: float, task: float, servers: int, stations: int = 1) -> fj.Network:
    tasks = [fj.Exponential(mean=task)] * stations
    return fj.Network(fj.Exponential(mean=gap), tasks, servers=servers)


def lognormal_pool() -> fj.Network:
    tasks = [fj.from_scipy(stats.lognorm(s=1.18, scale=0.15))]
    return fj.Network(fj.Exponential(mean=0.05), tasks, servers=25)


def seldom_slow() -> fj.Network:
    quick, slow = fj.Deterministic(value=0.01), fj.Deterministic(value=1)
    task = fj.Mixture(probs=[1 - 1e-4, 1e-4], laws=[quick, slow])
    return fj.Network(fj.Deterministic(value=2), [task] * 2000)


_wait = partial(fj.tail, of="waiting")
_staffing = partial(planning.fewest_servers, q=0.8, of="waiting")
QUESTIONS: dict[str, partial] = {
    "106 servers": partial(_wait, mmc(0.01, 1, 106), within=1 / 9, rtol=0.04),
    "55 servers": partial(_wait, mmc(5, 240, 55), within=15, rtol=0.05),
    "1,000 servers": partial(_wait, mmc(1 / 990, 1, 1000), within=0, rtol=0.1),
    "mean at 106": partial(fj.estimate, mmc(0.01, 1, 106), rtol=0.01),
    "mean at 55": partial(fj.estimate, mmc(5, 240, 55), rtol=0.002),
    "lognormal": partial(_wait, lognormal_pool(), q=0.99),
    "one pool": partial(_staffing, mmc(0.9, 180, 215), within=20),
    "ten pools": partial(_staffing, mmc(1 / 6, 1, 12, stations=10), within=0.1),
    "2,000 stations": partial(fj.tail, seldom_slow(), within=0.5, rtol=0.05),
    "1,000 stations": partial(fj.tail, mmc(1 / 0.9, 1, 1, stations=1000), q=0.99),
    "70 today": partial(_staffing, mmc(1 / 49, 1, 70), within=0.1, q=0.999),
    "50 today": partial(_staffing, mmc(1 / 49, 1, 50), within=0.1, q=0.999),
    "50 today, stricter": partial(_staffing, mmc(1 / 49, 1, 50), within=0.1, q=0.9999),
}


def compile_all() -> None:
    for servers in (1, 2):
        for law in (fj.Exponential(rate=1), fj.Erlang(shape=2, rate=2)):
            network = fj.Network(law, [law], [2], servers=servers)
            fj.sample(network, 1)
            fj.estimate(network, n=1)
            for within in (0, 9):  # runs, and head starts
                fj.tail(network, within=within, n=1)


def answer_to(question: partial, seed: int) -> object:
    try:
        found = question(seed=seed)
    except fj.Refusal:
        return "refused"
    if isinstance(found, planning.ServerPlan):
        return found.servers.sum()
    if isinstance(found, fj.Estimate):
        return found.sojourn
    return found.time if "q" in question.keywords else found.chance


if __name__ == "__main__":
    import signal

    warnings.simplefilter("ignore")  # cautions are not what is timed
    name, seed, most_seconds = sys.argv[1:]
    compile_all()
    signal.setitimer(signal.ITIMER_PROF, float(most_seconds))  # which ends the process
    start, start_of_clock = time.process_time(), time.perf_counter()
    answer = answer_to(QUESTIONS[name], int(seed))
    print(time.process_time() - start, time.perf_counter() - start_of_clock, answer, sep="\n")

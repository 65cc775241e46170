"""Compile the sampler for every kind of network now, so that later processes do not each do it.

Two processes share the work about equally.
"""

import itertools
import warnings
from concurrent.futures import ProcessPoolExecutor

import fjlib as fj

UNIT, ERLANG = fj.Exponential(rate=1), fj.Erlang(shape=2, rate=2)
SINGLE, POOL = (
    [fj.Network(UNIT, [law], [2], servers=servers) for law in (UNIT, ERLANG)] for servers in (1, 2)
)
SKIPS = fj.Network(UNIT, fj.JobMix(probs=[0.5, 0.5], tasks=[[UNIT, None], [None, UNIT]]))


def compile_draws() -> None:
    for network in SINGLE + POOL:
        fj.sample(network, 1, progress=False)
    compile_tails(POOL)
    fj.backward_walk(SINGLE[0])
    fj.sandwich(POOL[0])
    with warnings.catch_warnings(action="ignore"):  # that these logs are too short
        fj.replay(fj.Log([0], [[1]]))
        fj.replay(fj.Log([0], [[1]], ready=[[1]], start=[[2]]))


def compile_runs() -> None:
    with warnings.catch_warnings(action="ignore"):  # that one draw is too few
        for network in [*SINGLE, *POOL, SKIPS]:
            fj.estimate(network, n=1, progress=False)
    compile_tails(SINGLE)


def compile_tails(networks: list[fj.Network]) -> None:
    with warnings.catch_warnings(action="ignore"):
        for network, within in itertools.product(networks, (0, 9)):  # runs, and head starts
            fj.tail(network, within=within, n=1, progress=False)


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as processes:
        for future in [processes.submit(compile_draws), processes.submit(compile_runs)]:
            future.result()

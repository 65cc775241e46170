"""Run most-queue or line-solver on one case. This script lives in their own environment.

usage: rivals.py PACKAGE CASE_AS_JSON SEED; the last line printed is the run, as JSON.
"""

import json
import resource
import sys
import time

import numpy as np


def most_queue(rates: list[float], gap_phases: int, task_phases: int, seed: int) -> list[float]:
    from most_queue.random.utils.params import ErlangParams
    from most_queue.sim.fork_join import ForkJoinSim
    from most_queue.sim.utils.servers import Server

    def law(rate: float, phases: int) -> tuple:
        return (rate, "M") if phases == 1 else (ErlangParams(r=phases, mu=rate * phases), "E")

    jobs, simulator = 60_000 // len(rates), ForkJoinSim(len(rates), len(rates), verbose=False)
    simulator.generator = np.random.default_rng(seed)
    simulator.set_sources(*law(1.0, gap_phases))
    simulator.set_servers(*law(rates[0], task_phases))
    # Its interface gives all stations one law, so the unequal ones are put in by hand.
    simulator.servers = [Server(*law(rate, task_phases), simulator.generator) for rate in rates]
    start = time.process_time()
    mean = simulator.run(jobs).v[0]
    return [mean, np.nan, time.process_time() - start, jobs]


def line_solver(rates: list[float], gap_phases: int, task_phases: int, seed: int) -> list[float]:
    import line_solver as line

    if line.LDES._get_ldes_native_path() is None:
        sys.exit("its bundled LDES engine does not run here, and it would download another")

    def law(rate: float, phases: int) -> object:
        return line.Exp(rate) if phases == 1 else line.Erlang.fit_mean_and_order(1 / rate, phases)

    model = line.Network("fork-join")
    source, fork, sink = line.Source(model, "in"), line.Fork(model, "fork"), line.Sink(model, "out")
    join = line.Join(model, "join", fork)
    queues = [line.Queue(model, f"q{k}", line.SchedStrategy.FCFS) for k in range(len(rates))]
    jobs = line.OpenClass(model, "jobs")
    source.set_arrival(jobs, law(1.0, gap_phases))
    routes = model.init_routing_matrix()
    for queue, rate in zip(queues, rates, strict=True):
        queue.set_service(jobs, law(rate, task_phases))
        routes.set(jobs, jobs, fork, queue, 1.0)
        routes.set(jobs, jobs, queue, join, 1.0)
    routes.set(jobs, jobs, source, fork, 1.0)
    routes.set(jobs, jobs, join, sink, 1.0)
    model.link(routes)

    # It counts events, not jobs, so its variance is measured over independent runs.
    means, start = [], sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    for run in range(10):
        solver = line.LDES(model, seed=1000 * seed + run + 1, samples=1_000_000, verbose=False)
        solver.runAnalyzer()
        means.append(float(np.ravel(solver.result.CN)[0]))
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start
    return [float(np.mean(means)), float(np.var(means, ddof=1)) / len(means), seconds, 0]


if __name__ == "__main__":
    package = {"most-queue": most_queue, "line-solver": line_solver}[sys.argv[1]]
    rates, gap_phases, task_phases = json.loads(sys.argv[2])
    print(f"\n{json.dumps(package(rates, gap_phases, task_phases, int(sys.argv[3])))}")

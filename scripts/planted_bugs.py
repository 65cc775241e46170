"""Plant bugs in a copy of the sampler, one at a time, and see that the checks catch each."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
COMPILED, WALKS = "extras/fjplan/_sampler/compiled", "fjlib/walks.py"


class Bug(NamedTuple):
    """An edit to a file of either package, with the stage and the tests that should notice it."""

    file: str
    right: str
    wrong: str
    stage: str
    tests: tuple[str, ...] = ("tests/paper/test_exponential.py", "-m", "not extras")


COMPILED_TESTS = ("tests/paper/test_exponential.py", "-m", "extras")
JOINT_TESTS = ("tests/paper/test_joint_law.py",)
POOL_TESTS = ("extras/tests/test_pools.py", "-m", "not slow")
BUGS = {
    "ignore the ceiling": Bug(
        "fjlib/five_steps.py",
        "if (later_maximum - walk[known] > ceiling).any():",
        "if False:",
        "five_steps",
        ("tests/paper/test_five_steps.py",),
    ),
    "count with the ordinary gap": Bug(
        "fjlib/five_steps.py",
        "equilibrium_gap = model.draw_equilibrium_gap(rng) if model.draw_equilibrium_gap else None",
        "equilibrium_gap = None",
        "event_simulation",
        ("tests/paper/test_five_steps_models.py", "-m", "not slow"),
    ),
    # The next three leave each output's own law right, and so every mean.
    "take job 0's times with the counts of a random instant": Bug(
        "fjlib/five_steps.py",
        "    if equilibrium_gap is None:\n        previous_done",
        "    if True:\n        previous_done",
        "joint_law",
        JOINT_TESTS,
    ),
    "give the times of another job": Bug(
        WALKS,
        "return Draw(sojourn, ",
        "return Draw(np.roll(sojourn, 1), ",
        "joint_law",
        JOINT_TESTS,
    ),
    "give the times of another job, compiled": Bug(
        f"{COMPILED}/draws.py",
        "    add_gradient(model, state, out.sojourn[i], out.gradient[i])\n",
        "    add_gradient(model, state, out.sojourn[i], out.gradient[i])\n"
        "    out.sojourn[0], out.sojourn[i] = out.sojourn[i], out.sojourn[0]\n",
        "compiled",
        JOINT_TESTS,
    ),
    "skip the acceptance test": Bug(
        WALKS, "< 1 / self.weigh(proposals).sum(axis=0)", "< 1", "table1"
    ),
    "never propose": Bug(WALKS, "goes_on = picked < stations", "goes_on = picked < 0", "table1"),
    "forget to tilt the gaps": Bug(
        "fjlib/jobs.py", "self._gap.tilted(-self.theta[k])", "self._gap", "table2"
    ),
    "drop job 0's task from the gradient": Bug(
        WALKS, "times + walks.record_time", "walks.maximum + walks.record_time", "table2"
    ),
    "count one task too many": Bug(
        WALKS, "(after > 0).sum(axis=0)", "(after > 0).sum(axis=0) + (before > 0)", "table3"
    ),
    "skip the acceptance test, compiled": Bug(
        f"{COMPILED}/walk.py",
        "passed and accept(model, state, chance / bound)",
        "passed",
        "compiled",
        COMPILED_TESTS,
    ),
    "forget to tilt the gaps, compiled": Bug(
        f"{COMPILED}/walk.py",
        "draw_gap(state.rng, model, laws, tilt)",
        "draw_gap(state.rng, model, laws, UNTILTED)",
        "compiled",
        COMPILED_TESTS,
    ),
    "drop job 0's task from the gradient, compiled": Bug(
        f"{COMPILED}/draws.py",
        "    out.sojourn[i] = joined(",
        "        state.busy_work[k] -= state.time[k] - state.wait[k]\n    out.sojourn[i] = joined(",
        "compiled",
        COMPILED_TESTS,
    ),
    "count one task too many, compiled": Bug(
        f"{COMPILED}/draws.py",
        "count, later_work = 0, 0.0",
        "count, later_work = int(workload > 0), 0.0",
        "compiled",
        COMPILED_TESTS,
    ),
    "put no condition on the extended walk": Bug(
        f"{COMPILED}/coupling.py",
        "        note_ceiling(model, state, pair, horizon, stored)\n",
        "",
        "pools",
        POOL_TESTS,
    ),
    "start from a bound that is too low": Bug(
        f"{COMPILED}/coupling.py",
        "bound = maximum + station.lag * (1 + i / (station.servers - 1))",
        "bound = maximum",
        "pools",
        POOL_TESTS,
    ),
    "weigh a slow job by the chosen station alone": Bug(
        f"{COMPILED}/slow_jobs.py",
        "weight = 1 / weigh(model, state)",
        "weight = math.exp(model.stations[k].theta * (question.floor - state.position[k]))",
        "tails",
        # These fix their draws. A run that sizes itself on such wild weights takes far too long.
        ("extras/tests/test_tails.py", "-k", "markov_chain"),
    ),
}


def run(folder: Path, *arguments: str) -> tuple[bool, str]:
    """Whether a check failed, as opposed to a crash, and the last line printed."""
    try:
        done = subprocess.run(
            [sys.executable, *arguments],
            cwd=folder,
            text=True,
            timeout=600,
            env={
                **os.environ,
                "PYTHONPATH": os.pathsep.join([str(folder), str(folder / "extras")]),
            },
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
    except subprocess.TimeoutExpired:
        return False, "did not finish"
    last = done.stdout.strip().rpartition("\n")[2]
    return bool(
        re.match(r"\d+ failed|AssertionError|RuntimeError: a walk|this path ends", last)
    ), last


def main(word: str = "") -> None:
    """Plant the bugs whose names hold this word."""
    missed = []
    for bug in filter(lambda bug: word in bug, BUGS):
        name, right, wrong, stage, tests = BUGS[bug]
        with TemporaryDirectory() as scratch:
            # The compiled cache comes along, so this also shows that an edit invalidates it.
            copy = shutil.copytree(
                ROOT, Path(scratch, "copy"), ignore=shutil.ignore_patterns(".*", "build")
            )
            source = (copy / name).read_text()
            if source.count(right) != 1:
                sys.exit(f"{name} no longer holds {right!r} once; update BUGS")
            (copy / name).write_text(source.replace(right, wrong))
            print(bug, flush=True)
            checks = {
                "tests": ["-m", "pytest", "-q", "--tb=no", "--exitfirst", *tests],
                stage: ["scripts/run_notebook.py", stage],
            }
            for check, command in checks.items():
                caught, summary = run(copy, *command)
                print(f"  {check}: {summary}", flush=True)
                missed += [] if caught else [f"{check} missed: {bug}"]
    sys.exit("\n".join(missed) or 0)


if __name__ == "__main__":
    main(*sys.argv[1:])

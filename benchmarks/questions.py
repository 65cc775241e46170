"""Whole calls for questions that users bring, beside a forward run and an earlier release."""

import itertools
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd

import fjlib as fj
from fjlib import analytic

from .efficiency import two_digits
from .forward_runs import large_pool_run
from .one_question import QUESTIONS, compile_all, mmc

_ROOT, _EARLIER = Path(__file__).parents[1], "1b5a8d9"
_BEFORE_SHORT_RUNS = "f1c6afb"
_MOST_SECONDS, _SEEDS = 100, 3
_SOUND_MEMORIES = 8000  # a shorter forward run gives no sound interval


def _draws(network: fj.Network, n: int) -> float:
    start = time.process_time()
    fj.sample(network, n, seed=1, workers=1, progress=False)
    return time.process_time() - start


def _forward(network: fj.Network, within: float | None, rtol: float) -> float:
    run, memory = large_pool_run(network, 1, within), (1 - network.loads[0]) ** -2
    precise = run.variance * (1.96 / (rtol * run.mean)) ** 2
    return run.seconds * max(precise, _SOUND_MEMORIES * memory / run.jobs)


class Target(NamedTuple):
    """The seconds that are allowed, and those of the forward run if there is one."""

    allowed: float
    forward: float = np.nan


def _rule(network: fj.Network, within: float | None, rtol: float, times: int = 1) -> Target:
    forward = _forward(network, within, rtol)
    return Target(times * (_draws(network, 64) + 3 * forward), forward)


def _by_rule(question: partial, _: float) -> Target:
    return _rule(question.args[0], question.keywords.get("within"), question.keywords["rtol"])


def _as_sample(question: partial, _: float) -> Target:
    chance = 1 - (1 - 1e-4) ** 2000
    return Target(_draws(question.args[0], round((1.96 / 0.05) ** 2 * (1 - chance) / chance)))


# For each question: its text, the right answer, the target, and that in seconds given the earlier.
_ROWS: dict[str, tuple[str, str, str, Callable[[partial, float], Target]]] = {
    "106 servers": ("106 servers, 100 busy: a wait over 1/9, to 4%", "0.2289", "rule", _by_rule),
    "55 servers": ("55 servers, 48 busy: a wait over 1/16, to 5%", "0.1541", "rule", _by_rule),
    "1,000 servers": ("1,000 servers, 990 busy: any wait, to 10%", "0.6591", "rule", _by_rule),
    "mean at 106": ("106 servers, 100 busy: the mean, to 1%", "1.0743", "rule", _by_rule),
    "mean at 55": ("55 servers, 48 busy: the mean, to 0.2%", "248.18", "rule", _by_rule),
    "lognormal": (
        "25 servers, 6 busy, lognormal tasks: the wait's 99th percentile",
        "0",
        "128 draws",
        lambda question, _: Target(_draws(question.args[0], 128)),
    ),
    "one pool": (
        "Fewest servers for 200 busy, so that 80% wait under 1/9",
        "208",
        "5 × rule",
        lambda *_: _rule(mmc(0.9, 180, 208), 20, 0.05, times=5),
    ),
    "ten pools": (
        "Fewest servers for ten pools of 6 busy, so that 80% wait under 1/10",
        "109",
        "earlier / 5",
        lambda _, earlier: Target(earlier / 5),
    ),
    "2,000 stations": ("2,000 stations: any slow task, to 5%", "0.1813", "`sample`", _as_sample),
    "1,000 stations": (
        "1,000 stations at load 0.9: the 99th percentile, to 1%",
        "about 107.7",
        "earlier / 3",
        lambda _, earlier: Target(earlier / 3),
    ),
}


class Answer(NamedTuple):
    """The seconds are infinite if the question was given up."""

    seconds: float  # of the processors
    elapsed: float
    text: str


def _ask(name: str, seed: int, release: Path) -> Answer:
    script = Path(__file__).with_name("one_question.py")
    done = subprocess.run(
        [sys.executable, script, name, str(seed), str(_MOST_SECONDS)],
        env=os.environ | {"PYTHONPATH": str(release), "FJLIB_PROGRESS": "0"},
        stdout=subprocess.PIPE,
        text=True,
    )
    if done.returncode < 0:
        return Answer(np.inf, np.inf, "")
    seconds, elapsed, text = done.stdout.splitlines()
    return Answer(float(seconds), float(elapsed), text)


def _median_answer(name: str) -> Answer:
    return sorted(_ask(name, seed, _ROOT) for seed in range(_SEEDS))[_SEEDS // 2]


@contextmanager
def _release(commit: str) -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        files = subprocess.check_output(["git", "archive", commit, "fjlib"], cwd=_ROOT)
        subprocess.run(["tar", "-x"], input=files, cwd=folder, check=True)
        yield Path(folder)


def _shown(seconds: float) -> str:
    return f"over {_MOST_SECONDS}" if np.isinf(seconds) else two_digits(seconds)


def measure() -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore"):  # that one draw is too few
        compile_all()
    rows = []
    with _release(_EARLIER) as earlier_release:
        for name, (text, truth, target, target_of) in _ROWS.items():
            earlier = _ask(name, 1, earlier_release).seconds
            seconds, _, answer = _median_answer(name)
            allowed, forward = target_of(QUESTIONS[name], min(earlier, _MOST_SECONDS))
            times = [*map(_shown, (seconds, earlier, forward)), f"{_shown(allowed)} ({target})"]
            rows.append([text, truth, answer, *times])
            print(*rows[-1], sep=" | ", flush=True)
    columns = ["Question", "Right", "Found", "Seconds", f"At {_EARLIER}", "Forward run", "Target"]
    return pd.DataFrame(rows, columns=columns)


def _by_erlang(question: partial) -> int:
    """The fewest servers that keep a promise about the wait, where tasks have a mean of 1."""
    busy = 1 / question.args[0].arrivals.mean
    within, q = question.keywords["within"], question.keywords["q"]
    stable = itertools.count(round(busy) + 1)
    return next(one for one in stable if analytic.mmc(1, one, busy).wait_cdf(within) >= q)


def staffing() -> pd.DataFrame:
    """Whether the time of `fewest_servers` depends on the servers that there are today."""
    targets = {"70 today": "≤ 8", "50 today": "≤ 8", "50 today, stricter": "an answer"}
    rows = []
    with _release(_BEFORE_SHORT_RUNS) as earlier_release:
        for name, target in targets.items():
            question = QUESTIONS[name]
            earlier, found = _ask(name, 1, earlier_release), _median_answer(name)
            if np.isinf(earlier.seconds):
                before = f"over {_MOST_SECONDS} of the processors"
            else:
                before = earlier.text if earlier.text == "refused" else _shown(earlier.elapsed)
            rows.append(
                {
                    "Servers today": str(question.args[0].servers.item()),
                    "Share": str(question.keywords["q"]),
                    "Right": str(_by_erlang(question)),
                    "Found": found.text,
                    "Seconds": _shown(found.elapsed),
                    f"At {_BEFORE_SHORT_RUNS}": before,
                    "Target": target,
                }
            )
    return pd.DataFrame(rows)

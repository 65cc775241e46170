"""Whole calls for questions that users bring, beside a forward run and an earlier release."""

import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd

import fjlib as fj

from .efficiency import two_digits
from .forward_runs import large_pool_run
from .one_question import QUESTIONS, compile_all, mmc

_ROOT, _EARLIER = Path(__file__).parents[1], "1b5a8d9"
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


def _ask(name: str, seed: int, release: Path) -> tuple[float, str]:
    """The seconds are infinite if the question was given up."""
    script = Path(__file__).with_name("one_question.py")
    done = subprocess.run(
        [sys.executable, script, name, str(seed), str(_MOST_SECONDS)],
        env=os.environ | {"PYTHONPATH": str(release), "FJLIB_PROGRESS": "0"},
        stdout=subprocess.PIPE,
        text=True,
    )
    if done.returncode < 0:
        return np.inf, ""
    seconds, answer = done.stdout.splitlines()
    return float(seconds), answer


def _shown(seconds: float) -> str:
    return f"over {_MOST_SECONDS}" if np.isinf(seconds) else two_digits(seconds)


def measure() -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore"):  # that one draw is too few
        compile_all()
    rows = []
    with TemporaryDirectory() as earlier_release:
        files = subprocess.check_output(["git", "archive", _EARLIER, "fjlib"], cwd=_ROOT)
        subprocess.run(["tar", "-x"], input=files, cwd=earlier_release, check=True)
        for name, (text, truth, target, target_of) in _ROWS.items():
            earlier, _ = _ask(name, 1, Path(earlier_release))
            seconds, answer = sorted(_ask(name, seed, _ROOT) for seed in range(_SEEDS))[_SEEDS // 2]
            allowed, forward = target_of(QUESTIONS[name], min(earlier, _MOST_SECONDS))
            times = [*map(_shown, (seconds, earlier, forward)), f"{_shown(allowed)} ({target})"]
            rows.append([text, truth, answer, *times])
            print(*rows[-1], sep=" | ", flush=True)
    columns = ["Question", "Right", "Found", "Seconds", f"At {_EARLIER}", "Forward run", "Target"]
    return pd.DataFrame(rows, columns=columns)

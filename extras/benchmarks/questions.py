"""Whole calls for questions that users bring, beside a forward run."""

import itertools
import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import fjplan as fj
from fjplan import analytic

from .efficiency import two_digits
from .forward_runs import large_pool_run
from .one_question import QUESTIONS, mmc

_MOST_SECONDS, _SEEDS = 100, 3
_SOUND_MEMORIES = 8000  # a shorter forward run gives no sound interval


def _forward(network: fj.Network, within: float | None, rtol: float) -> float:
    run, memory = large_pool_run(network, 1, within), (1 - network.loads[0]) ** -2
    precise = run.variance * (1.96 / (rtol * run.mean)) ** 2
    return run.seconds * max(precise, _SOUND_MEMORIES * memory / run.jobs)


class Row(NamedTuple):
    text: str
    right: str
    has_rival: bool = True  # whether a forward run that is compiled for one pool can answer it


_ROWS = {
    "106 servers": Row("106 servers, 100 busy: a wait over 1/9, to 4%", "0.2289"),
    "55 servers": Row("55 servers, 48 busy: a wait over 1/16, to 5%", "0.1541"),
    "1,000 servers": Row("1,000 servers, 990 busy: any wait, to 10%", "0.6591"),
    "mean at 106": Row("106 servers, 100 busy: the mean, to 1%", "1.0743"),
    "mean at 55": Row("55 servers, 48 busy: the mean, to 0.2%", "248.18"),
    "lognormal": Row(
        "25 servers, 6 busy, lognormal tasks: the wait's 99th percentile", "0", has_rival=False
    ),
    "one pool": Row("Fewest servers for 200 busy, so that 80% wait under 1/9", "208"),
    "ten pools": Row(
        "Fewest servers for ten pools of 6 busy, so that 80% wait under 1/10",
        "109",
        has_rival=False,
    ),
    "2,000 stations": Row("2,000 stations: any slow task, to 5%", "0.1813", has_rival=False),
    "1,000 stations": Row(
        "1,000 stations at load 0.9: the 99th percentile, to 1%", "about 107.7", has_rival=False
    ),
}


def _seconds_of_rival(name: str) -> float:
    if name == "one pool":  # the rival only checks the right answer, and does not search for it
        return _forward(mmc(0.9, 180, 208), within=20, rtol=0.05)
    question = QUESTIONS[name]
    return _forward(question.args[0], question.keywords.get("within"), question.keywords["rtol"])


class Answer(NamedTuple):
    """The seconds are infinite if the question was given up."""

    seconds: float  # of the processors
    elapsed: float
    text: str


def _ask(name: str, seed: int) -> Answer:
    script = Path(__file__).with_name("one_question.py")
    done = subprocess.run(
        [sys.executable, script, name, str(seed), str(_MOST_SECONDS)],
        env=os.environ | {"FJLIB_PROGRESS": "0"},
        stdout=subprocess.PIPE,
        text=True,
    )
    if done.returncode < 0:
        return Answer(np.inf, np.inf, "")
    seconds, elapsed, text = done.stdout.splitlines()
    return Answer(float(seconds), float(elapsed), text)


def _median_answer(name: str) -> Answer:
    return sorted(_ask(name, seed) for seed in range(_SEEDS))[_SEEDS // 2]


def _shown(seconds: float) -> str:
    return f"over {_MOST_SECONDS}" if np.isinf(seconds) else two_digits(seconds)


def measure() -> pd.DataFrame:
    rows = []
    for name, row in _ROWS.items():
        seconds, _, answer = _median_answer(name)
        forward = _seconds_of_rival(name) if row.has_rival else np.nan
        rows.append([row.text, row.right, answer, _shown(seconds), _shown(forward)])
        print(*rows[-1], sep=" | ", flush=True)
    return pd.DataFrame(rows, columns=["Question", "Right", "Found", "Seconds", "Forward run"])


def _by_erlang(question: partial) -> int:
    """The fewest servers that meet a target for the wait, where tasks have a mean of 1."""
    busy = 1 / question.args[0].arrivals.mean
    within, q = question.keywords["within"], question.keywords["q"]
    stable = itertools.count(round(busy) + 1)
    return next(one for one in stable if analytic.mmc(1, one, busy).wait_cdf(within) >= q)


def staffing() -> pd.DataFrame:
    """Whether the time of `fewest_servers` depends on the servers that there are today."""
    rows = []
    for name in ("70 today", "50 today", "50 today, stricter"):
        question, found = QUESTIONS[name], _median_answer(name)
        rows.append(
            {
                "Servers today": str(question.args[0].servers.item()),
                "Share": str(question.keywords["q"]),
                "Right": str(_by_erlang(question)),
                "Found": found.text,
                "Seconds": _shown(found.elapsed),
            }
        )
    return pd.DataFrame(rows)

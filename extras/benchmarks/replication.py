"""The paper's experiment: its five steps beside the compiled sampler, and the stages' times."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import fjplan as fj
from fjplan import five_steps, paper, tables

from .resources import Rows, _sample, _seconds


def samplers() -> Rows:
    networks = [*([mu, mu] for mu in paper.MUS), paper.TABLE_RATES]
    _sample(tables.network(paper.TABLE_RATES), 1)  # compiling is no part of the running time
    plain = compiled = 0.0
    for rates in networks:
        plain += _seconds(partial(five_steps.sample, rates, paper.DRAWS, seed=1))
        compiled += _seconds(partial(_sample, tables.network(rates), paper.DRAWS))
    yield "The five steps: 10,000 draws of each of the five networks", f"{plain:.0f} s"
    yield "The compiled sampler, for the same", f"{compiled:.2f} s"

    shock = fj.CommonShock(common=fj.Exponential(mean=0.5), own=[fj.Uniform(low=0, high=1)] * 3)
    general = fj.Network(fj.Erlang(shape=2, rate=2), shock, [1.8, 1.6, 2.0])
    seconds = _seconds(partial(five_steps.sample, general, paper.DRAWS, seed=1))
    measure = "The five steps: 10,000 draws with Erlang gaps and three correlated tasks"
    yield measure, f"{seconds:.1f} s"


def stages() -> Rows:
    with TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as two_at_a_time:
        ignored = shutil.ignore_patterns(".*", "__pycache__")
        copy = shutil.copytree(Path(__file__).parents[2], Path(scratch, "copy"), ignore=ignored)
        commands = [[sys.executable, copy / "scripts/run_notebook.py", f"table{n}"] for n in "1234"]
        seconds = _seconds(lambda: list(two_at_a_time.map(subprocess.check_call, commands)))
    yield "The four table stages, two at a time", f"{seconds:.0f} s"


def measure() -> pd.DataFrame:
    return pd.DataFrame([*samplers(), *stages()], columns=["Measure", "Result"])

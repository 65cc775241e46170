"""Each public call says what it returns, and its example runs."""

import inspect

import pytest

import fjlib as fj
from fjlib import analytic, events, five_steps, forward, paper, reference, tables

from support import assert_example_runs

CALLS = [*filter(inspect.isfunction, (getattr(fj, name) for name in fj.__all__))]
CALLS += [five_steps.sample, five_steps.stationary_path, reference.sample]
CALLS += [tables.network, tables.experiment, tables.table1]  # the other tables refer to the first
CALLS += [
    call
    for module in (analytic, events, forward, paper)
    for name, call in inspect.getmembers(module, inspect.isfunction)
    if call.__module__ == module.__name__ and not name.startswith("_")
]


def name_of(call):
    return f"{call.__module__}.{call.__qualname__}"


@pytest.mark.parametrize("call", CALLS, ids=name_of)
def test_a_call_says_what_it_returns(call):
    assert "\nReturns\n-------\n" in inspect.getdoc(call)


@pytest.mark.parametrize("call", [*CALLS, fj.Network], ids=name_of)
def test_its_example_runs(call):
    assert_example_runs(call)

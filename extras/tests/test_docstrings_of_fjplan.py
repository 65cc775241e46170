"""Each public call says what it returns, and its example runs."""

import inspect

import pytest

import fjplan as fj
from fjplan import analytic, planning, settings

from support import assert_example_runs

OFFERED = [getattr(module, name) for module in (fj, planning, analytic) for name in module.__all__]
CALLS = [one for one in OFFERED if inspect.isfunction(one) and one.__module__.startswith("fjplan")]
CALLS += [fj.Log.network, fj.Log.check_order]
CALLS += [settings.build_law, settings.build_network, settings.build_replay]


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__qualname__)
def test_a_call_says_what_it_returns(call):
    assert "\nReturns\n-------\n" in inspect.getdoc(call)


@pytest.mark.parametrize("call", [*CALLS, fj.Log], ids=lambda call: call.__qualname__)
@pytest.mark.filterwarnings("ignore:The log is too short")
def test_its_example_runs(call):
    assert_example_runs(call)

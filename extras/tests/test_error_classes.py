"""Errors and cautions have classes, and are still the built-in ones that programs catch."""

import errno
import pickle
import re

import pytest

import fjplan as fj
from fjplan import analytic, planning, settings

from support import EXP, EXTRAS, ROOT, markov

WRONG_INPUT = {
    "a value": (ValueError, lambda: fj.Exponential(rate=-1)),
    "a type": (TypeError, lambda: fj.sample("network", 5)),
    "a formula's": (ValueError, lambda: analytic.mm1(0.5)),
    "a missing file": (FileNotFoundError, lambda: fj.read_tasks("no-such.csv")),
    "a folder": (IsADirectoryError, lambda: fj.read_tasks(ROOT)),
    "a file as a folder": (NotADirectoryError, lambda: fj.read_tasks(ROOT / "LICENSE/a.csv")),
    "options": (TypeError, lambda: settings.build_replay({"file": "a.csv", "read": "job"})),
    "files": (TypeError, lambda: settings.build_replay({"file": ["a.csv", "b.csv"]})),
}


@pytest.mark.parametrize("case", WRONG_INPUT)
def test_wrong_input_is_an_input_error_of_its_built_in_kind(case):
    built_in, call = WRONG_INPUT[case]
    with pytest.raises(built_in) as caught:
        call()
    copy = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(copy, fj.InputError) and isinstance(copy, built_in)
    assert str(copy) == str(caught.value) and not hasattr(copy, "kind")
    assert isinstance(copy, ValueError) == (built_in is ValueError)


def test_a_missing_file_keeps_its_number_and_its_name():
    with pytest.raises(FileNotFoundError, match="check the spelling") as caught:
        fj.read_tasks("no-such.csv")
    assert (caught.value.errno, caught.value.filename) == (errno.ENOENT, "no-such.csv")


def test_a_refusal_keeps_its_kind_and_parts_when_pickled():
    with pytest.raises(ValueError) as caught:
        fj.Log([0], [[1]]).network()
    copy = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(copy, fj.Refusal) and not isinstance(copy, fj.InputError)
    assert (copy.kind, copy.args) == ("no_model", caught.value.args)
    assert [part.role for part in copy.parts] == ["text", "advice"]


def test_a_caution_is_warned_with_its_own_class():
    with pytest.warns(UserWarning) as warned:
        result = fj.estimate(markov([1.1]), n=2, seed=1)
    (caution,) = (copy := pickle.loads(pickle.dumps(warned[0].message))).args
    assert isinstance(copy, fj.CautionWarning) and isinstance(caution, fj.Caution)
    assert (caution, caution.kind) == (result.cautions[0], "too_few")


def test_no_error_about_input_is_raised_without_our_class():
    bare = re.compile(r"(raise|return) (ValueError|TypeError|FileNotFoundError)\b")
    paths = [*ROOT.glob("fjlib/*.py"), *EXTRAS.glob("fjplan/**/*.py")]
    assert not [path.name for path in paths if bare.search(path.read_text("utf-8"))]


def test_a_bootstrap_takes_only_an_unstable_log_for_one(monkeypatch):
    network = fj.Network(fj.Empirical([0, 0, 9]), [EXP])  # three gaps of 0 are often drawn
    means = planning.bootstrap(network, logs=10, draws=500, seed=1)["mean"]
    assert 0 < (means == float("inf")).sum() < 10

    def faulty(*arguments, **options):
        raise ValueError("a fault")

    monkeypatch.setattr("fjlib.checks.servers", faulty)
    with pytest.raises(ValueError, match="a fault"):
        planning.bootstrap(network, logs=10, draws=500, seed=1)

"""The package's shape: what may import what, and the paths that users rely on."""

import subprocess
import sys

import pytest

from import_graph import PARTS, closure
from support import ROOT

MODEL = {"_checks", "_pieces", "laws", "joint", "tabulation", "network"}
ALGORITHM = MODEL | {"_sampler", "intervals", "sampling", "estimates", "allocation", "replays"}
TRUTHS = {"analytic", "forward", "events"}
# Each group of parts, and all that it may import.
RULES = {
    "the reference": ({"reference"}, set()),
    "the model": (MODEL, set()),
    "the compiled sampler": ({"_sampler"}, MODEL),
    "the algorithm": (ALGORITHM, set()),
    "the truths": (TRUTHS, set()),
    "the readers": ({"files"}, MODEL | {"replays", "intervals", "_sampler"}),
    "the replay": ({"replays"}, MODEL | {"intervals", "_sampler"}),
    "the plots and plans": ({"plots", "planning"}, ALGORITHM),
    "the notebook helpers": ({"notebook"}, MODEL | {"intervals"}),
    "the package itself": ({"__init__"}, MODEL | {"intervals"}),
}


def loaded_by(code):
    listing = "; import sys; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", code + listing], text=True).split())


@pytest.mark.parametrize("group", RULES)
def test_import_rules(group):
    parts, allowed = RULES[group]
    assert closure(*parts) - parts - allowed == set()


def test_the_import_graph_is_what_python_loads():
    loaded = loaded_by("import fjlib.settings, fjlib.tables")
    parts = {name.split(".")[1] for name in loaded if name.startswith("fjlib.")}
    assert parts | {"__init__"} == closure("__init__", "settings", "tables")


def test_the_truths_and_the_reference_load_no_sampler():
    loaded = loaded_by("import fjlib.analytic, fjlib.forward, fjlib.events, fjlib.reference")
    assert not loaded & {"numba", "fjlib._sampler"}


@pytest.mark.slow
def test_every_public_module_is_an_attribute_of_the_package():
    names = [name for name in PARTS if not name.startswith("_") and name != "notebook"]
    loaded = loaded_by(f"import fjlib; [getattr(fjlib, name) for name in {names}]")
    assert {f"fjlib.{name}" for name in names} <= loaded


def test_the_package_stays_small():
    assert sum(path.is_file() for path in (ROOT / "fjlib").iterdir()) <= 20
    assert len((ROOT / "fjlib/reference.py").read_text("utf-8").splitlines()) <= 150

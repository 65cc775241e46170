"""The parameter files of every released format are carried over whole."""

import json
import shutil

import nbformat
import pytest
from executed_copy import declared_parameters

from stages import BEYOND, FORMATS, PAPER, SOURCES, copy_notebooks, run_script, yaml


def sections_in(folder):
    return {name: one for path in folder.rglob("*.yaml") for name, one in yaml.load(path).items()}


def migrated(project, old):
    run_script(project, "migrate_params.py", old, check=True)
    names = ("params.yaml", "extras/params.yaml", "my-system.yaml")
    return [yaml.load(project / name) for name in names]


@pytest.mark.parametrize("in_place", [False, True], ids=["from a copy", "in place"])
@pytest.mark.parametrize("version", "123456")
def test_every_section_arrives_with_its_values(tmp_path, version, in_place):
    copy_notebooks(tmp_path)
    old = shutil.copytree(FORMATS / version, tmp_path / "old")
    for path in old.rglob("*.yaml"):  # so that no value can pass for ours
        path.write_text(path.read_text("utf-8").replace("seed: 1", "seed: 77"), "utf-8")
    given = sections_in(old)
    if in_place:
        old = shutil.copytree(old, tmp_path, dirs_exist_ok=True)
    paper, extras, system = migrated(tmp_path, old)

    described = given.pop("your_network")
    assert all((extras if name in BEYOND else paper)[name] == given[name] for name in given)
    assert paper["five_steps"] == given["method"] and extras["your_network"]["seed"] == 1
    assert set(PAPER) - {"summary"} <= set(paper) and not set(BEYOND) & set(paper)
    jobs = {"log"} if "log" in described else {"tasks", "arrivals"}
    others = set(described) - {"log", "tasks", "arrivals"}
    assert set(system) == jobs | others and all(system[key] == described[key] for key in others)
    assert all(
        system[key] == described[key] | {"file": f"extras/{described[key]['file']}"} for key in jobs
    )
    for stage, section in (paper | extras | {"your_network": system}).items():
        if stage in SOURCES:
            assert set(section) <= set(declared_parameters(nbformat.read(SOURCES[stage], 4)))


OWN, LAW = {"file": "data/mine.csv"}, {"use": {"law": "Exponential", "mean": 1}}
EXAMPLE = {"file": "data/synthetic-example.csv"}
MOVED = {"file": "extras/data/synthetic-example.csv"}


@pytest.mark.parametrize(
    ("changes", "kept"),
    [
        ({"log": OWN}, {"log": OWN}),
        ({"log": OWN, "tasks": OWN}, {"log": OWN}),
        ({"tasks": OWN}, {"tasks": OWN, "arrivals": MOVED}),
        ({"log": None, "arrivals": EXAMPLE | LAW}, {"log": None, "tasks": MOVED, "arrivals": LAW}),
        ({"log": OWN, "arrivals": LAW}, {"log": OWN, "tasks": MOVED, "arrivals": LAW}),
    ],
)
def test_a_system_keeps_the_description_that_the_old_report_took(tmp_path, changes, kept):
    copy_notebooks(tmp_path)
    shipped = {"log": {"file": "data/synthetic-uploads.csv"}, "tasks": EXAMPLE, "arrivals": EXAMPLE}
    (tmp_path / "old").mkdir()
    (tmp_path / "old/params.yaml").write_text(json.dumps({"your_network": shipped | changes}))
    assert migrated(tmp_path, tmp_path / "old")[-1] == kept


def test_nothing_is_overwritten_or_half_done(tmp_path):
    copy_notebooks(tmp_path)
    (tmp_path / "my-system.yaml").write_text("seed: 5")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.yaml")}
    for folder, cause in (FORMATS / "6", "exists already"), (tmp_path / "none", "cannot be read"):
        assert cause in run_script(tmp_path, "migrate_params.py", folder).stderr
    assert before == {path: path.read_bytes() for path in tmp_path.rglob("*.yaml")}

"""The README's commands: which Python they take, what they run, and how they fail."""

import os
import re
import shutil
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from ruamel.yaml import YAML

from stages import AS_IF_INSTALLED
from support import EXTRAS, ROOT

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")

MAKEFILE = (ROOT / "Makefile").read_text("utf-8")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
yaml = YAML(typ="safe")
STAGES = yaml.load(ROOT / "dvc.yaml")["stages"]
MATRIX = yaml.load(ROOT / ".github/workflows/test.yml")["jobs"]["test"]["strategy"]["matrix"]
# In place of a notebook's run, it writes an executed notebook with a title alone.
QUICK_STAGE = """
import json, sys
cell = {"source": f"# What {sys.argv[1]} found", "metadata": {}}
json.dump({"cells": [cell]}, open(f"notebooks/00_{sys.argv[1]}.ipynb", "w"))
"""


def make(*arguments, folder=ROOT, path=os.environ["PATH"]):
    # The make that started these tests would pass its own variables on.
    passed_on = ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "PYTHON", "VENV")
    environment = {name: value for name, value in os.environ.items() if name not in passed_on}
    return subprocess.run(
        [shutil.which("make"), *arguments],
        cwd=folder,
        env=environment | {"PATH": str(path)},
        capture_output=True,
        text=True,
    )


def commands_of(*targets):
    done = make("--dry-run", *AS_IF_INSTALLED, "--assume-old=.dvc/config.local", *targets)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def stages_before(name):
    read = set(STAGES[name]["deps"])
    return [
        other
        for other, stage in STAGES.items()
        if any(path in read for output in (*stage["outs"], *stage["metrics"]) for path in output)
    ]


def test_make_paper_reruns_the_summary_and_just_the_stages_before_it():
    *before, last = re.findall(r"--single-item (\w+)", "\n".join(commands_of("paper")))
    assert all(set(stages_before(name)) <= set(before[:i]) for i, name in enumerate(before))
    assert sorted(before) == sorted(stages_before("summary")) and last == "summary"


def test_the_same_pythons_are_named_everywhere():
    newest, *_, oldest = re.search(r"^SUPPORTED := (.*)", MAKEFILE, re.MULTILINE)[1].split()
    assert f"Python {oldest} to {newest}" in (ROOT / "README.md").read_text("utf-8")
    assert PROJECT["requires-python"] == f">={oldest}"
    assert f"\nNEWEST={newest}\n" in (ROOT / ".ci/run").read_text("utf-8")
    assert MATRIX["python"] == [oldest, newest]


def test_the_workflows_jobs_are_test_all_together():
    in_jobs = {line for targets in MATRIX["targets"] for line in commands_of(*targets.split())}
    assert in_jobs == set(commands_of("test-all"))


def test_only_test_all_checks_the_lock_and_does_so_first():
    assert "dvc status" in commands_of("test-all")[0]
    assert not [line for line in commands_of("test") if "dvc" in line]


def test_make_test_reruns_the_summary_and_every_notebook_that_it_reads():
    (nbval,) = (line for line in commands_of("test") if "--nbval" in line)
    patterns = [word for word in nbval.split() if word.endswith(".ipynb")]
    rerun = [path.stem.partition("_")[2] for pattern in patterns for path in ROOT.glob(pattern)]
    assert sorted(rerun) == sorted(["summary", *stages_before("summary")])


@pytest.mark.parametrize(
    ("machine", "name", "version", "allowed"),
    [
        ("x86_64", "numba", "0.62.1", True),
        ("x86_64", "numba", "0.63.0", False),
        ("x86_64", "llvmlite", "0.46.0", False),
        ("arm64", "numba", "0.63.0", True),
    ],
)
def test_a_mac_gets_a_compiler_that_has_wheels_for_it(machine, name, version, allowed):
    mac = {"sys_platform": "darwin", "platform_machine": machine}
    bounds = [
        requirement.specifier
        for requirement in map(Requirement, PROJECT["optional-dependencies"]["plan"])
        if requirement.name == name and (not requirement.marker or requirement.marker.evaluate(mac))
    ]
    assert all(version in bound for bound in bounds) == allowed


def pins_in(text):
    return set(re.findall(r"(?m)^ *(?:- )?([\w-]+)==?([\w.]+)", text))


def test_the_papers_lock_holds_nothing_that_only_the_extras_need():
    paper, extras = (pins_in((home / "requirements.lock").read_text()) for home in (ROOT, EXTRAS))
    heavy = {"numba", "dask", "sphinx", "selenium"}
    assert not heavy & dict(paper).keys() and heavy <= dict(extras).keys()
    assert {pin for pin in extras if pin[0] in dict(paper)} <= paper


@pytest.mark.parametrize(("target", "extras"), [("paper", ["notebooks"]), ("test", ["test"])])
def test_a_target_installs_only_its_own_extra(target, extras, tmp_path):
    commands = make("--dry-run", target, f"VENV={tmp_path}").stdout
    assert sorted(set(re.findall(r'--editable "\.\[(\w+)\]"', commands))) == extras


def test_conda_names_the_main_packages_at_the_locks_versions():
    named = pins_in((ROOT / "environment.yml").read_text()) - {("python", "3.11")}
    main = {"jupyterlab", "papermill", "numpy", "scipy", "matplotlib", "pandas", "nbval", "dvc"}
    assert dict(named).keys() == main and named <= pins_in((ROOT / "requirements.lock").read_text())


def test_pip_is_kept_from_installing_for_the_user(monkeypatch):
    monkeypatch.setenv("PIP_USER", "true")
    monkeypatch.setenv("PIP_TARGET", "elsewhere")
    done = make("--silent", "--eval", "pip-settings: ; echo $$PIP_USER$$PIP_TARGET", "pip-settings")
    assert done.stdout == "0\n"


def fake_pythons(folder, versions):
    """Programs that claim these versions, and fail when they are asked for an environment."""
    for name, version in versions.items():
        claim = f"import sys; sys.version_info = {version}; "
        program = folder / name
        program.write_text(
            f'#!/bin/sh\n[ "$1" = -c ] && exec "{sys.executable}" -c "{claim}$2"\n'
            f"echo {name} was chosen; exit 1\n"
        )
        program.chmod(0o755)


@pytest.mark.parametrize(
    ("versions", "outcome"),
    [
        ({"python3": (3, 12), "python3.14": (3, 14)}, "python3 was chosen"),
        ({"python3": (3, 9), "python3.11": (3, 11), "python3.13": (3, 13)}, "python3.13 was"),
        ({"python3": (3, 9), "python3.12": (3, 12), "python3.13": "broken"}, "python3.12 was"),
        ({"python3": (3, 9), "python3.10": (3, 10)}, "fjlib needs Python 3.11 or later"),
    ],
    ids=["recent", "too old", "a stub that does not run", "none"],
)
def test_make_takes_a_python_that_is_recent_enough(tmp_path, versions, outcome):
    fake_pythons(tmp_path, versions)
    shutil.copy(ROOT / "Makefile", tmp_path)
    for name in ("requirements.lock", "pyproject.toml"):
        (tmp_path / name).touch()
    done = make("env", folder=tmp_path, path=tmp_path)
    assert outcome in done.stdout + done.stderr


def small_project(folder, git=True):
    """The project's own Makefile and runner, around three stages that take no time."""
    shutil.copytree(ROOT / "scripts", folder / "scripts")
    (folder / "scripts/run_notebook.py").write_text(QUICK_STAGE)
    (folder / "notebooks").mkdir()
    (folder / ".dvc").mkdir()
    for name in ("Makefile", "params.yaml", ".dvcignore", ".dvc/config"):
        shutil.copy(ROOT / name, folder / name)
    stages = {
        name: {key: STAGES[name][key] for key in ("cmd", "params") if key in STAGES[name]}
        for name in ("table1", "method", "summary")
    }
    yaml.dump({"stages": stages}, folder / "dvc.yaml")
    (folder / ".venv").symlink_to(sys.prefix)
    if git:
        subprocess.run(["git", "init", "--quiet"], cwd=folder, check=True)
    return folder


def make_paper(folder):
    return make(*AS_IF_INSTALLED, "paper", "TABLES=table1", "CHECKS=method", folder=folder)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "git"), [("Ada's thesis", True), ("archive", False)], ids=["apostrophe", "no git"]
)
def test_make_paper_prints_the_findings_and_nothing_of_dvcs(tmp_path, name, git):
    done = make_paper(small_project(tmp_path / name, git))
    assert (done.returncode, done.stderr) == (0, "")
    assert re.findall(r"What (\w+) found", done.stdout) == ["table1", "method", "summary"]
    assert "dvc.lock" not in done.stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "right", "wrong", "cause"),
    [
        ("params.yaml", "1.06]", "1.06", "params.yaml"),
        ("params.yaml", "table1:", "table_1:", "table1"),
        ("dvc.yaml", "cmd:", "command:", "dvc.yaml"),
        ("scripts/run_notebook.py", "cell =", "sys.exit('mus is wrong'); cell =", "mus is wrong"),
    ],
    ids=["a missing bracket", "a missing section", "a wrong key", "a failing stage"],
)
def test_make_paper_stops_at_a_failure_and_names_its_cause(tmp_path, file, right, wrong, cause):
    path = small_project(tmp_path) / file
    path.write_text(path.read_text("utf-8").replace(right, wrong), "utf-8")
    done = make_paper(tmp_path)
    assert done.returncode and cause in done.stderr
    assert "Next come" not in done.stdout

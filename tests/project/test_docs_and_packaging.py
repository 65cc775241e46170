"""The documentation's examples, and the wheel."""

import os
import re
import subprocess
import sys
import zipfile

import matplotlib.pyplot as plt
import pytest
from ruamel.yaml import YAML

import fjlib as fj

from support import EXTRAS, ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "docs/site/api/replication.md"]
PAGES += [EXTRAS / "README.md", *sorted(EXTRAS.glob("docs/*.md"))]
yaml = YAML(typ="safe")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(p, marks=[pytest.mark.extras] * p.is_relative_to(EXTRAS))
        for p in PAGES
        if blocks(p, "python")
    ],
    ids=lambda p: str(p.relative_to(ROOT)),
)
@pytest.mark.slow
def test_examples_run(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    namespace = {}
    for code in blocks(page, "python"):
        exec(code, namespace)
    plt.close("all")
    assert "fj" in namespace


@pytest.mark.extras
def test_the_api_reference_lists_every_public_name_once():
    import fjplan

    page = "".join(path.read_text("utf-8") for path in ROOT.glob("docs/site/api/*.md"))
    listed = re.findall(r"^\.\. auto(?:class|function):: (\w+)\.(\w+)$", page, re.MULTILINE)
    own = [name for name in fjplan.__all__ if getattr(fjplan, name) is not getattr(fj, name, None)]
    names = [("fjlib", name) for name in fj.__all__] + [("fjplan", name) for name in own]
    assert sorted(listed) == names


def test_the_version_is_the_one_that_is_cited():
    assert fj.__version__ == yaml.load(ROOT / "CITATION.cff")["version"]


def test_the_command_ends_quietly_when_its_reader_does():
    command = [sys.executable, "-m", "fjlib", "--sampler", "paper", "--draws", "5"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 0


@pytest.mark.slow
def test_the_wheel_prints_the_tables_without_jupyter_or_dvc(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path)
    assert (tmp_path / "fjplan/sampling.py").exists() and not (tmp_path / "helpers").exists()
    code = (
        "import sys, runpy;"
        "sys.modules.update(dict.fromkeys(['IPython', 'dvc', 'simpy', 'numba']));"
        "from fjlib import *; import fjlib; print(fjlib.__file__);"
        "runpy.run_module('fjlib', run_name='__main__')"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", code],
        cwd=tmp_path,
        text=True,
        env={**os.environ, "FJLIB_PROGRESS": "0"},
    )
    assert output.startswith(str(tmp_path))
    assert re.findall(r"^Table (\d) \(10,000", output, re.MULTILINE) == list("1234")

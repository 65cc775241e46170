"""The documentation's examples, the wheel and the pipeline's plumbing."""

import os
import re
import shutil
import subprocess
import sys
import zipfile

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pytest
from ruamel.yaml import YAML

from fjlib import analytic, settings

from support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SOURCES = sorted(ROOT.glob("notebooks/src/*.ipynb"))
yaml = YAML(typ="safe")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_examples_run(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    namespace = {}
    for code in blocks(page, "python"):
        exec(code, namespace)
    plt.close("all")
    assert "fj" in namespace


def test_the_pipeline_pages_networks_build(tmp_path):
    (tmp_path / "data").mkdir()
    log = pd.read_csv(ROOT / "data/synthetic-example.csv").rename(columns={"job": "run"})
    log.to_csv(tmp_path / "data/my-log.csv", index=False)
    from_file, from_laws = (
        settings.build_network(**yaml.load(block), folder=tmp_path)
        for block in blocks(ROOT / "docs/pipeline.md", "yaml")
    )
    assert from_file.stations == 4
    assert from_laws.names == ("parse", "index") and from_laws.loads[0] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"law": "Gama"}, "needs a 'law' among"),
        ({"law": "scipy.describe"}, "needs a 'law'"),
        ({"law": "Gamma", "shape": 2, "scale": 1}, "takes shape, rate"),
        ({"law": "scipy.lognorm", "sigma": 1}, "takes s, loc and scale"),
    ],
)
def test_a_mistyped_law_is_named(spec, message):
    with pytest.raises(ValueError, match=message):
        settings.build_law(spec)


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert not [target for target in targets if not (page.parent / target).exists()]


@pytest.mark.parametrize("source", SOURCES, ids=lambda p: p.stem)
def test_an_executed_notebook_is_its_source_with_outputs(source):
    """nbval would pass a notebook that has no outputs."""
    written = nbformat.read(source, 4).cells
    executed = [
        cell
        for cell in nbformat.read(ROOT / "notebooks" / source.name, 4).cells
        if cell.id != "injected-parameters"
    ]
    assert [cell.source for cell in executed] == [cell.source for cell in written]
    assert not any(cell.get("outputs") for cell in written)
    assert any(
        "image/png" in out.get("data", {}) for cell in executed for out in cell.get("outputs", [])
    )
    assert source.stem.partition("_")[2] in yaml.load(ROOT / "dvc.yaml")["stages"]


def run_stage(folder, stage, parameters):
    for part in ("scripts", "notebooks/src"):
        shutil.copytree(ROOT / part, folder / part, dirs_exist_ok=True)
    yaml.dump({stage: parameters}, folder / "params.yaml")
    return subprocess.run(
        [sys.executable, folder / "scripts/run_notebook.py", stage], capture_output=True, text=True
    )


def test_a_mistyped_parameter_stops_the_stage(tmp_path):
    done = run_stage(tmp_path, "table1", {"draw": 5})
    assert done.returncode and "no parameter 'draw'" in done.stderr


def test_the_report_on_another_network_is_right_and_repeatable(tmp_path):
    name = "=$\\x$ <img src=x> `a`"
    parameters = {
        "arrivals": {"use": {"law": "Exponential", "rate": 1}},
        "names": [name, "b"],
        "tasks": {"use": [{"law": "Exponential", "mean": 1}] * 2},
        "rates": [1.5, 2.5],
        "draws": 5000,
        "rtol": 0.01,
    }
    runs = []
    for _ in range(2):
        done = run_stage(tmp_path, "your_network", parameters)
        assert done.returncode == 0, done.stderr
        runs.append({path: path.read_bytes() for path in tmp_path.rglob("*your_network*")})
    assert runs[0] == runs[1]
    row = pd.read_csv(tmp_path / "results/your_network.csv").iloc[0]
    assert row["station"] == f"'{name}"
    slope = -analytic.TwoStationChain([1.5, 2.5]).gradient[0] * 1.5 / 100
    assert abs(row["saved_per_1%"] - slope) < 2 * row["per_1%_half_width"]
    assert row["best_rate"] == pytest.approx(2, rel=0.02)


def test_the_wheel_prints_the_tables_without_jupyter_or_dvc(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path)
    code = (
        "import sys, runpy; sys.modules.update(dict.fromkeys(['IPython', 'dvc', 'simpy', 'dask']));"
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

"""The stages: what they declare, what they wrote, and what a user's changes do to them."""

import json
import re
import shlex
import shutil
import subprocess
import sys

import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

import fjlib as fj
from fjlib import tables

from helpers import notebook as nb
from helpers.paper import tables as table_page
from stages import (
    BEYOND,
    EXECUTED,
    FORMATS,
    HOME,
    PARAMETERS,
    SOURCES,
    STAGES,
    Clone,
    answer_of,
    prose_of,
    run_stage,
    tags,
    yaml,
)
from support import EXTRAS, ROOT


@pytest.mark.parametrize("stage", SOURCES)
def test_an_answer_is_in_plain_words(stage):
    answer = answer_of(EXECUTED[stage])
    assert not re.search(r"standard error|\$p\$|±", answer.partition("Caution")[0])


@pytest.mark.parametrize("stage", SOURCES)
def test_every_numbered_metric_also_has_a_key_that_says_what_it_is(stage):
    metrics = json.loads((HOME[stage] / f"results/{stage}.json").read_text())
    for name in {key[:-2] for key in metrics if key.endswith("_1")} - {"mu"}:
        numbered = [value for key, value in metrics.items() if re.fullmatch(rf"{name}_\d+", key)]
        assert numbered == [value for key, value in metrics.items() if key.startswith(f"{name}: ")]


@pytest.mark.parametrize("stage", SOURCES)
def test_a_run_from_the_parameters_down_clears_the_answer(stage):
    marked = [tags(cell) for cell in nbformat.read(SOURCES[stage], 4).cells]
    order = [tag for cell in marked for tag in cell if tag in ("parameters", "answer")]
    assert order in (["parameters", "answer"], ["answer"]), "put the answer below the parameters"


@pytest.mark.parametrize("stage", SOURCES)
def test_no_interval_has_a_half_width_of_0(stage):
    text = (EXECUTED[stage]).read_text("utf-8")
    assert not re.search(r"± 0(?:\.0+)?(?![\d.])", text)


@pytest.mark.slow
def test_the_metrics_of_all_stages_share_their_columns():
    dvc = [sys.executable, "-m", "dvc", "metrics", "show"]
    head, *rows = subprocess.check_output(dvc, cwd=ROOT, text=True).strip().splitlines()
    assert head.split() == ["Path", "largest_z", "quantity", "value", "verdict"]
    assert len(rows) == len(STAGES)


@pytest.mark.parametrize("stage", SOURCES)
def test_a_stages_outputs_survive_its_failure(stage):
    outputs = [*STAGES[stage]["outs"], *STAGES[stage]["metrics"]]
    assert all(flags["persist"] for output in outputs for flags in output.values())


@pytest.mark.parametrize("stage", SOURCES)
def test_an_executed_notebook_is_its_source_with_outputs(stage):
    """nbval would pass a notebook that has no outputs."""
    path = EXECUTED[stage]
    written, executed = (nbformat.read(one, 4).cells for one in (SOURCES[stage], path))
    generated = executed.pop([cell.id for cell in executed].index("generated"))
    assert f"notebooks/src/{path.name}" in generated.source
    for ours, theirs in zip(executed, written, strict=True):
        assert ours.source == theirs.source or "parameters" in tags(theirs)
    assert not any(cell.get("outputs") for cell in written)

    shown = [output.get("data", {}) for cell in executed for output in cell.get("outputs", [])]
    quoted = [f"> {line}" for line in shown[-1]["text/markdown"].splitlines()]
    assert answer_of(path).splitlines() == quoted
    captions = [shown[i + 1] for i, data in enumerate(shown) if "image/png" in data]
    is_captioned = [one.get("text/markdown", "").startswith("**Figure.**") for one in captions]
    assert all(is_captioned), "give each figure a caption, with nb.save_figure or nb.show_figure"


@pytest.mark.slow
@pytest.mark.parametrize("stage", ["table1", "table2", "table3", "table4"])
def test_a_tables_notebook_equals_the_librarys_table(stage):
    given = PARAMETERS[stage]
    rates = given["mus"][:1] if "mus" in given else given["rates"]  # nbval reruns the slow ones
    written = pd.read_csv(ROOT / f"results/{stage}.csv")
    expected = getattr(tables, stage)(rates, int(given["draws"]), given["seed"], written.sampler[0])
    if "mus" in given:
        written = written[written.mu == rates[0]].reset_index(drop=True)
    pd.testing.assert_frame_equal(written[expected.columns], expected, check_dtype=False, rtol=1e-6)


def test_the_readme_shows_table_1_and_the_mean_of_table_3_as_they_were_computed():
    released = yaml.load(FORMATS / "1/params.yaml")
    released["table1"]["large_draws"] = 250_000
    if any(PARAMETERS[stage] != released[stage] for stage in ("table1", "table3")):
        pytest.skip("the tables were run with other parameters than the README's")
    readme = (ROOT / "README.md").read_text("utf-8")
    computed = prose_of(ROOT / "notebooks/02_table1.ipynb").splitlines()
    rows = [line for line in computed if line.startswith("|")]
    assert len(rows) == 11 and "\n".join(rows) in readme and "(five steps)" in readme
    mean = pd.read_csv(ROOT / "results/table3.csv").set_index("quantity").loc["E[S]"]
    for run in ("printed", "ours", "large"):
        half_width = "half_width" if run == "ours" else f"{run}_half_width"
        assert nb.plus_minus(mean[run], mean[half_width]) in readme


@pytest.mark.parametrize("stage", ["table1", "table2", "table3", "table4"])
def test_the_summary_shows_a_table_with_the_digits_of_its_notebook(stage):
    computed = prose_of(EXECUTED[stage]).splitlines()
    rows = "\n".join(line for line in computed if line.startswith("|"))
    assert rows and rows in prose_of(ROOT / "notebooks/00_summary.ipynb")


def test_a_claim_of_the_summary_cites_only_its_own_evidence():
    claims = pd.read_csv(ROOT / "results/summary.csv").set_index("claim")
    steps = pd.read_csv(ROOT / "results/five_steps.csv").set_index("quantity").z.abs()
    largest = steps.drop(["V, per station", "H, in all"]).max()
    assert f"4 means is {largest:.1f} standard" in claims.ours["The draws follow the steady state."]
    general = claims.loc["They do so for general gaps and correlated tasks too."]
    simpy = pd.read_csv(ROOT / "results/event_simulation.csv").query("sampler == 'five steps'")
    largest = simpy.z[~simpy.quantity.str.startswith("gradient")].abs().max()
    assert f"20 means is {largest:.1f} standard" in general.ours and general.sampler == "five steps"
    assert claims.sampler["Table 3: the ten values of $E[D_k]$."] == "fj.sample"


def outputs_in(folder):
    paths = [
        *folder.glob("notebooks/*.ipynb"),
        *folder.glob("results/*"),
        *folder.glob("metrics/*"),
        *folder.glob("figures/*"),
    ]
    return {path: path.read_bytes() for path in paths}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stage", "parameters", "sentence"),
    [
        ("table1", {"draw": 5}, "no parameter 'draw'"),
        ("table1", {"mus": 1.4}, "mus must be a list"),
        ("errata", {"draws": 1}, "draws must be a whole number of at least"),
        ("gradients", {"rates": [1.5, 0.9, 2]}, "rates[1] is 0.9, so the network is unstable"),
    ],
)
def test_a_wrong_parameter_gets_a_sentence(tmp_path, stage, parameters, sentence):
    done = run_stage(tmp_path, stage, parameters)
    assert done.returncode and sentence in done.stderr.splitlines()[-1]
    assert len(done.stderr.splitlines()) <= 2


@pytest.mark.slow
def test_in_jupyter_a_wrong_parameter_replaces_the_answer_with_its_sentence():
    """As when a reader opens the executed copy, and runs it from the parameters down."""
    notebook = nbformat.read(ROOT / "notebooks/02_table1.ipynb", 4)
    notebook.cells[1].source += "\nmus = [0.9]"
    with pytest.raises(CellExecutionError):
        NotebookClient(notebook, resources={"metadata": {"path": ROOT / "notebooks"}}).execute()
    answer, error = [output for cell in notebook.cells for output in cell.get("outputs", [])][:2]
    assert "unstable" in answer.data["text/markdown"] and "unstable" in error.evalue
    assert not any("need.py" in line for line in error.traceback)  # no frames hide the sentence


@pytest.mark.slow
def test_a_short_run_is_inconclusive_and_nothing_is_lost_afterwards(tmp_path):
    short = {"mus": [1.4], "draws": 50, "large_draws": 50}
    printed = run_stage(tmp_path, "table1", short).stdout
    assert re.search(r"True E\[S\] +3.5268\n", printed) and "The run is inconclusive" in printed
    copy = tmp_path / "notebooks/02_table1.ipynb"
    assert "inconclusive" in answer_of(copy) and "replicate" not in answer_of(copy)

    # A reader's edit of the parameters takes effect, since no other cell sets them.
    notebook = nbformat.read(copy, 4)
    (cell,) = (cell for cell in notebook.cells if re.search(r"^mus = ", cell.source, re.MULTILINE))
    cell.source = cell.source.replace("mus = [1.4]  #", "mus = [1.1]  #")
    nbformat.write(notebook, copy)
    good = outputs_in(tmp_path)

    # This stage fails at its very end, after saving all its outputs.
    source = nbformat.read(SOURCES["table1"], 4)
    source.cells.append(nbformat.v4.new_code_cell("1 / 0"))
    nbformat.write(source, tmp_path / "notebooks/src/02_table1.ipynb")
    yaml.dump({"table1": short | {"seed": 2}}, tmp_path / "params.yaml")
    script = [sys.executable, tmp_path / "scripts/run_notebook.py", "table1"]
    message = subprocess.run(script, capture_output=True, text=True).stderr
    number = sum(cell.cell_type == "code" for cell in source.cells)
    assert "ZeroDivisionError" in message and f"code cell {number}, which begins `1 / 0`" in message
    assert outputs_in(tmp_path) == good

    assert "notebooks/edited/02_table1-1.ipynb" in run_stage(tmp_path, "table1", short).stderr
    assert (tmp_path / "notebooks/edited/02_table1-1.ipynb").read_bytes() == good[copy]


@pytest.mark.slow
def test_the_pipeline_pages_papermill_command(tmp_path):
    (command,) = re.findall(
        r"^papermill notebooks.*", (ROOT / "docs/pipeline.md").read_text("utf-8"), re.M
    )
    shutil.copytree(ROOT / "notebooks/src", tmp_path / "notebooks/src")
    subprocess.run(
        [sys.executable, "-m", *shlex.split(command)], cwd=tmp_path, check=True, capture_output=True
    )
    assert "prints nothing for these rates" in answer_of(tmp_path / "my-table1.ipynb")
    assert "| 1.3 | 1.2 |" in (tmp_path / "my-table1.ipynb").read_text("utf-8")


@pytest.mark.slow
def test_the_summary_follows_the_results_that_it_reads(tmp_path):
    shutil.copytree(ROOT / "results", tmp_path / "results")
    table = pd.read_csv(ROOT / "results/table4.csv")
    table = table.assign(printed=table.large * 2, printed_half_width=table.large_half_width * 2)
    table.assign(verdict=nb.verdicts(table)).to_csv(tmp_path / "results/table4.csv", index=False)
    assert run_stage(tmp_path, "summary", {}).returncode == 0
    assert "Table 4" in answer_of(tmp_path / "notebooks/00_summary.ipynb")


@pytest.mark.slow
def test_a_table_at_other_rates_writes_its_latex_and_says_nothing_of_printed_values(tmp_path):
    other = {"rates": [1.5, 2.5], "draws": 1000, "large_draws": 5000, "forward_jobs": 5000}
    done = run_stage(tmp_path, "table3", other)
    assert done.returncode == 0, done.stderr
    latex = (tmp_path / "results/table3.tex").read_text()
    mean = pd.read_csv(tmp_path / "results/table3.csv").ours[0]
    assert r"\label{tab:fjlib-table3}" in latex and f"{mean:.4f}" in latex
    executed = tmp_path / "notebooks/04_table3.ipynb"
    assert "printed value" not in prose_of(executed) + latex and "MATLAB" not in prose_of(executed)


@pytest.mark.parametrize("stage", ["table1", "table2", "table3", "table4"])
def test_a_tables_notebook_asserts_in_plain_sight(stage):
    (cell,) = (
        one.source for one in nbformat.read(SOURCES[stage], 4).cells if "assert " in one.source
    )
    for line in re.findall(r"^assert .*", cell, re.MULTILINE):
        near, far = (nb.compare("E[S]", fj.Interval(1.0, 0.1, 1000), truth) for truth in (1.3, 1.5))
        given = {"draws": 1000, "large_draws": 1000, "page": table_page}
        exec(line, given | {"first": near, "second": near})
        with pytest.raises(AssertionError, match=r"E\[S\] is 5\.0 standard errors"):
            exec(line, given | {"first": far, "second": far})


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_names_its_code_and_has_a_section_of_its_own(stage):
    deps = {(HOME[stage] / path).resolve() for path in STAGES[stage]["deps"]}
    shared = ("fjlib", "notebooks/helpers", "scripts/run_notebook.py", "scripts/executed_copy.py")
    assert {ROOT / path for path in shared} | {HOME[stage] / "requirements.lock"} <= deps
    assert any(path.is_relative_to(EXTRAS) for path in deps) == (stage in BEYOND)
    assert STAGES[stage].get("params") == ([stage] if stage in PARAMETERS else None)
    assert SOURCES[stage].stem.partition("_")[2] == stage and STAGES[stage]["desc"]


@pytest.mark.parametrize("version", ["1", "6"])
def test_results_keep_their_columns_and_keys(version):
    speed_up = f"saved_at_{100 * PARAMETERS['your_network']['speed_up']:g}%"
    for name, fields in json.loads((FORMATS / version / "results.json").read_text("utf-8")).items():
        (path,) = (path for home in (ROOT, EXTRAS) for path in home.glob(f"results/{name}"))
        if fields:
            present = json.loads(path.read_text()) if path.suffix == ".json" else pd.read_csv(path)
            assert {field.replace("saved_at_10%", speed_up) for field in fields} <= set(present), (
                name
            )


@pytest.mark.slow
def test_no_edit_under_extras_makes_a_stage_of_the_paper_stale(tmp_path):
    clone = Clone(tmp_path)
    for name in ("fjplan/sampling.py", "notebooks/plan_helpers/pools.py", "requirements.lock"):
        with (clone.folder / "extras" / name).open("a") as file:
            file.write("# edited\n")
    stale = clone.stale()
    assert stale and all(name.startswith("extras/") for name in stale)


@pytest.mark.slow
def test_one_command_adds_a_notebook_that_passes_and_leaves_the_others_current(tmp_path):
    clone = Clone(tmp_path)
    before = clone.stale()
    done = clone.make("notebook", "NAME=my_check", PYTHONSAFEPATH="1")
    assert done.returncode == 0 and "agree with the formula" in done.stdout, done.stderr
    assert clone.stale() == before
    checks = ["tests/project/test_pipeline.py", "tests/project/test_pages.py", "-m", "not slow"]
    checked = clone.run(sys.executable, "-m", "pytest", *checks, "-k", "my_check")
    assert checked.returncode == 0, checked.stdout
    taken = [(name, "already") for name in ("my_check", "summary", "pools", "errata_findings")]
    for name, cause in (*taken, ("a; touch b", "no name"), ("", "NAME="), ("no", "no name")):
        assert cause in clone.make("notebook", f"NAME={name}").stderr

    clone.run("git", "add", "--all")  # as the manual says, or the copy would lack the new files
    done = clone.run("dvc", "exp", "run", "--temp", "my_check", "-S", "my_check.draws=3000")
    assert done.returncode == 0 and "agree with the formula" in done.stdout, done.stderr

"""The stages: what they declare, what they wrote, and what a user's changes do to them."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import nbformat
import numpy as np
import pandas as pd
import pytest
from import_graph import code_of, names_in
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from ruamel.yaml import YAML
from write_deps import with_deps

import fjlib as fj
from fjlib import analytic, events, tables
from helpers import notebook as nb

from helpers.paper import tables as table_page
from support import ROOT

SOURCES = {path.stem.partition("_")[2]: path for path in sorted(ROOT.glob("notebooks/src/*.ipynb"))}
yaml = YAML(typ="safe")
STAGES = yaml.load(ROOT / "dvc.yaml")["stages"]
PARAMETERS = yaml.load(ROOT / "params.yaml")
FORMAT_1 = ROOT / "tests/format_1"


def tags(cell):
    return cell.metadata.get("tags", [])


def answer_of(path):
    (cell,) = (cell for cell in nbformat.read(path, 4).cells if "answer" in tags(cell))
    return cell.outputs[0].data["text/markdown"]


def prose_of(path):
    """All the text that a notebook computed."""
    outputs = [one for cell in nbformat.read(path, 4).cells for one in cell.get("outputs", [])]
    return "\n".join(one.get("data", {}).get("text/markdown", "") for one in outputs)


@pytest.mark.parametrize("stage", SOURCES)
def test_an_answer_is_in_plain_words(stage):
    answer = answer_of(ROOT / "notebooks" / SOURCES[stage].name)
    assert not re.search(r"standard error|\$p\$|±", answer.partition("Caution")[0])


@pytest.mark.parametrize("stage", SOURCES)
def test_every_numbered_metric_also_has_a_key_that_says_what_it_is(stage):
    metrics = json.loads((ROOT / f"results/{stage}.json").read_text())
    for name in {key[:-2] for key in metrics if key.endswith("_1")} - {"mu"}:
        numbered = [value for key, value in metrics.items() if re.fullmatch(rf"{name}_\d+", key)]
        assert numbered == [value for key, value in metrics.items() if key.startswith(f"{name}: ")]


def test_the_lists_of_dependencies_are_as_the_script_writes_them():
    written = (ROOT / "dvc.yaml").read_text("utf-8")
    is_current = with_deps(written) == written
    assert is_current, "a notebook's imports have changed, so run: make deps"


def test_the_script_adds_what_is_imported_and_keeps_what_is_not_code():
    others = ["data/my log.csv", "${a.file}"]
    listed = ", ".join(map(json.dumps, ["notebooks/src/02_table1.ipynb", "fjlib/files", *others]))
    deps = yaml.load(with_deps(f"    deps: [\n      {listed},\n    ]\n"))["deps"]
    assert {"fjlib/five_steps.py", "fjlib/_sampler", "notebooks/helpers/paper/tables.py"} < {*deps}
    assert set(others) < set(deps) and "fjlib/files" not in deps


def test_the_papers_stages_come_first_and_depend_on_no_code_for_logs_or_extras():
    names = [*STAGES]
    paper = names[: names.index("summary") + 1]
    assert paper[:4] == ["table1", "table2", "table3", "table4"] and "marginals" in paper
    extras = ("fjlib/_logs", "fjlib/replays", "fjlib/files", "notebooks/helpers/extras")
    assert not [path for name in paper for path in STAGES[name]["deps"] if path.startswith(extras)]
    assert all(stage["desc"] for stage in STAGES.values())


@pytest.mark.parametrize("stage", SOURCES)
def test_a_notebook_uses_nothing_private(stage):
    assert not [name for name in names_in(SOURCES[stage]) if any(part[0] == "_" for part in name)]


@pytest.mark.parametrize("stage", SOURCES)
def test_a_run_from_the_parameters_down_clears_the_answer(stage):
    marked = [tags(cell) for cell in nbformat.read(SOURCES[stage], 4).cells]
    order = [tag for cell in marked for tag in cell if tag in ("parameters", "answer")]
    assert order in (["parameters", "answer"], ["answer"]), "put the answer below the parameters"


@pytest.mark.parametrize("stage", SOURCES)
def test_no_interval_has_a_half_width_of_0(stage):
    text = (ROOT / "notebooks" / SOURCES[stage].name).read_text("utf-8")
    assert not re.search(r"± 0(?:\.0+)?(?![\d.])", text)


@pytest.mark.slow
def test_the_metrics_of_all_stages_share_their_columns():
    dvc = [sys.executable, "-m", "dvc", "metrics", "show"]
    head, *rows = subprocess.check_output(dvc, cwd=ROOT, text=True).strip().splitlines()
    assert head.split() == ["Path", "largest_z", "quantity", "value", "verdict"]
    assert len(rows) == len(STAGES)


def test_only_the_report_depends_on_the_readers():
    assert [stage for stage in STAGES if "fjlib/files" in STAGES[stage]["deps"]] == ["your_network"]


@pytest.mark.parametrize("stage", SOURCES)
def test_a_stages_outputs_survive_its_failure(stage):
    outputs = [*STAGES[stage]["outs"], *STAGES[stage]["metrics"]]
    assert all(flags["persist"] for output in outputs for flags in output.values())


@pytest.mark.parametrize("stage", SOURCES)
def test_an_executed_notebook_is_its_source_with_outputs(stage):
    """nbval would pass a notebook that has no outputs."""
    path = ROOT / "notebooks" / SOURCES[stage].name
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
    released = yaml.load(FORMAT_1 / "params.yaml")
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
    computed = prose_of(ROOT / "notebooks" / SOURCES[stage].name).splitlines()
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
    assert claims.sampler["Table 3: the ten values of $E[D_k]$."] == "compiled"


def test_results_keep_the_columns_and_keys_of_format_1():
    speed_up = f"saved_at_{100 * PARAMETERS['your_network']['speed_up']:g}%"
    for name, fields in json.loads((FORMAT_1 / "results.json").read_text()).items():
        path = ROOT / "results" / name
        present = json.loads(path.read_text()) if path.suffix == ".json" else pd.read_csv(path)
        assert {field.replace("saved_at_10%", speed_up) for field in fields} <= set(present), name


@pytest.mark.parametrize("stage", SOURCES)
def test_a_params_file_of_format_1_still_fits(stage):
    released = yaml.load(FORMAT_1 / "params.yaml")
    sections = [one for one in STAGES[stage].get("params", []) if isinstance(one, str)]
    assert set(sections) <= set(released)  # a mapping names a section of another file
    defaults = {}
    for cell in nbformat.read(SOURCES[stage], 4).cells:
        if "parameters" in tags(cell):
            exec(cell.source, defaults)
    assert set(released.get(stage, {})) <= set(defaults)


def run_stage(folder, stage, parameters):
    for part in ("scripts", "notebooks/src", "notebooks/helpers"):
        shutil.copytree(ROOT / part, folder / part, dirs_exist_ok=True)
    yaml.dump({stage: parameters}, folder / "params.yaml")
    shutil.copy(ROOT / "validation.yaml", folder)
    return subprocess.run(
        [sys.executable, folder / "scripts/run_notebook.py", stage], capture_output=True, text=True
    )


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
        ("your_network", {"target": {"within": 20}}, "target must be null or like"),
        ("your_network", {"target": {"within": 20, "q": 98}}, "the target's q must lie"),
        ("your_network", {"log": {"file": "lgo.csv", "read": {"arrival": "at"}}}, "the spelling"),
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
def test_one_command_adds_a_notebook_that_passes_and_leaves_the_others_current(tmp_path):
    ignored = shutil.ignore_patterns(".git", ".venv*", ".*_cache", ".hypothesis", "build", "tmp")
    clone = shutil.copytree(ROOT, tmp_path / "clone", ignore=ignored)
    (clone / ".venv").symlink_to(sys.prefix)
    subprocess.run(["git", "init", "--quiet"], cwd=clone, check=True)

    def run(*command):
        environment = {name: value for name, value in os.environ.items() if "MAKE" not in name}
        environment |= {"PYTHONPATH": str(clone), "VENV": ".venv"}
        return subprocess.run(command, cwd=clone, env=environment, capture_output=True, text=True)

    def stale():
        return json.loads(run(sys.executable, "-m", "dvc", "status", "--json").stdout)

    before, add = stale(), ["make", "--assume-old=.venv/ready", "notebook"]
    done = run(*add, "NAME=my_check")
    assert done.returncode == 0 and "agree with the formula" in done.stdout, done.stderr
    assert stale() == before
    checks = ["tests/project/test_pipeline.py", "tests/project/test_pages.py", "-m", "not slow"]
    checked = run(sys.executable, "-m", "pytest", *checks, "-k", "my_check or dependencies")
    assert checked.returncode == 0, checked.stdout
    for name, cause in (("my_check", "already"), ("a; touch b", "no name"), ("", "NAME=")):
        assert cause in run(*add, f"NAME={name}").stderr


@pytest.mark.slow
def test_dvc_runs_with_a_validation_file_that_has_no_section_for_the_tails(tmp_path):
    for name in ("dvc.yaml", "params.yaml"):
        shutil.copy(ROOT / name, tmp_path)
    for path in STAGES["tails"]["deps"]:
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).touch()
    (tmp_path / "validation.yaml").write_text("pools: {seed: 1}\nreplay: {seed: 1}\n")
    (tmp_path / "scripts/run_notebook.py").write_text("raise SystemExit('the stage was started')")
    dvc = [sys.executable, "-m", "dvc"]
    subprocess.run([*dvc, "init", "--no-scm"], cwd=tmp_path, check=True, capture_output=True)
    done = subprocess.run([*dvc, "repro", "tails"], cwd=tmp_path, capture_output=True, text=True)
    assert "the stage was started" in done.stderr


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
    assert b"ZeroDivisionError" in subprocess.run(script, capture_output=True).stderr
    assert outputs_in(tmp_path) == good

    assert "notebooks/edited/02_table1-1.ipynb" in run_stage(tmp_path, "table1", short).stderr
    assert (tmp_path / "notebooks/edited/02_table1-1.ipynb").read_bytes() == good[copy]


@pytest.mark.slow
def test_a_costly_first_run_is_compiled_and_says_so(tmp_path):
    costly = {"rates": [1.5, 2.5], "draws": 2_000_000, "large_draws": 1000, "forward_jobs": 5000}
    done = run_stage(tmp_path, "table3", costly)
    assert done.returncode == 0, done.stderr
    assert "The first run is compiled too" in prose_of(tmp_path / "notebooks/04_table3.ipynb")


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
    assert "paper (seconds)" not in executed.read_text("utf-8")


@pytest.mark.parametrize("stage", ["table1", "table2", "table3", "table4"])
def test_a_tables_notebook_asserts_in_plain_sight(stage):
    (cell,) = (cell for cell in code_of(SOURCES[stage]) if "assert " in cell)
    for line in re.findall(r"^assert .*", cell, re.MULTILINE):
        near, far = (nb.compare("E[S]", fj.Interval(1.0, 0.1, 1000), truth) for truth in (1.3, 1.5))
        given = {"draws": 1000, "large_draws": 1000, "page": table_page}
        exec(line, given | {"first": near, "second": near})
        with pytest.raises(AssertionError, match=r"E\[S\] is 5\.0 standard errors"):
            exec(line, given | {"first": far, "second": far})


@pytest.mark.slow
def test_the_report_on_another_network_is_right_and_repeatable(tmp_path):
    name = "=$\\x$ <img src=x> `a`"
    parameters = {
        "arrivals": {"use": {"law": "Exponential", "rate": 1}},
        "names": [name, "b"],
        "tasks": {"use": [{"law": "Exponential", "mean": 1}] * 2},
        "rates": [1.5, 2.5],
        "target": {"within": 2, "q": 0.9, "of": "waiting"},
        "draws": 5000,
        "rtol": 0.01,
    }
    runs = []
    for _ in range(2):
        done = run_stage(tmp_path, "your_network", parameters)
        assert done.returncode == 0, done.stderr
        runs.append({path: path.read_bytes() for path in tmp_path.rglob("*your_network*")})
    assert runs[0] == runs[1] and not (tmp_path / "notebooks/edited").exists()
    row = pd.read_csv(tmp_path / "results/your_network.csv").iloc[0]
    assert row["station"] == f"'{name}"
    chain = analytic.TwoStationChain([1.5, 2.5])
    slope = -chain.gradient[0] * 1.5 / 100
    assert abs(row["saved_per_1%"] - slope) < 2 * row["per_1%_half_width"]
    assert row["best_rate"] == pytest.approx(2, rel=0.02)
    # One server at the first station makes 25% wait longer. With two there, 2.2% do at most.
    answer = answer_of(tmp_path / "notebooks/15_your_network.ipynb")
    mean, bottleneck, target = re.findall(r"^> \*\*(.*?)\*\*", answer, re.MULTILINE)
    (time,) = re.fullmatch(r"A job takes (\S+) time units on average\.", mean).groups()
    assert float(time) == pytest.approx(chain.mean_sojourn, rel=0.02)
    assert bottleneck == "The bottleneck is station"
    assert target == "The target is not met." and row["fewest_servers"] == 2
    assert f"The bottleneck is station {name}, where" in done.stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rates", "source", "phrase"),
    [([1, 1], "model", "long-run mean is probably"), ([0.4, 1], "replay", "never clears at 'a'")],
    ids=["independent", "overloaded"],
)
def test_the_report_on_a_log_says_which_answer_to_believe(tmp_path, rates, source, phrase):
    rng = np.random.default_rng(1)
    jobs = pd.DataFrame(rng.exponential([1, 0.5, 0.2], (1000, 3)), columns=["at", "a", "b"])
    jobs.assign(at=jobs["at"].cumsum()).to_csv(tmp_path / "log.csv", index=False)
    log = {"file": "log.csv", "read": {"arrival": "at"}}
    done = run_stage(tmp_path, "your_network", {"log": log, "rates": rates, "draws": 20_000})
    assert done.returncode == 0, done.stderr
    report = tmp_path / "notebooks/15_your_network.ipynb"
    assert f"Believe the {source}" in prose_of(report) and phrase in answer_of(report)
    assert f"come from a *{source}*" in answer_of(report)
    metrics = json.loads((tmp_path / "results/your_network.json").read_text())
    assert metrics["mean_sojourn"] == metrics[f"{source}_mean_sojourn"]
    simpy = events.sojourn_times(jobs["at"].to_numpy(), jobs[["a", "b"]].to_numpy() / rates)
    assert metrics["replay_mean_sojourn"] == pytest.approx(simpy.mean(), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("wrong", "sentence"),
    [({"budget": 0}, "budget must be"), ({"costs": [2]}, "costs has 1 entries; give 2")],
    ids=["budget", "costs"],
)
def test_the_report_on_a_replay_refuses_a_wrong_budget(tmp_path, wrong, sentence):
    overloaded = pd.DataFrame({"at": np.arange(50) / 2, "a": 1.25, "b": 0.75})
    overloaded.to_csv(tmp_path / "log.csv", index=False)
    log = {"file": "log.csv", "read": {"arrival": "at"}}
    done = run_stage(tmp_path, "your_network", {"log": log, **wrong})
    assert done.returncode and sentence in done.stderr.splitlines()[-1]


@pytest.mark.slow
def test_the_report_of_format_1_runs_and_writes_all_outputs(tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    released = yaml.load(FORMAT_1 / "params.yaml")["your_network"]
    done = run_stage(tmp_path, "your_network", released)
    assert done.returncode == 0, done.stderr
    assert all((tmp_path / path).exists() for out in STAGES["your_network"]["outs"] for path in out)
    columns = json.loads((FORMAT_1 / "results.json").read_text())["your_network.csv"]
    assert set(columns) <= set(pd.read_csv(tmp_path / "results/your_network.csv"))
    assert "long-run mean is probably" in answer_of(tmp_path / "notebooks/15_your_network.ipynb")


@pytest.mark.slow
def test_the_report_of_format_2_runs_and_says_that_it_has_no_record(tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    read = {"job": "job", "arrival": "created", "station": "task", "duration": "seconds"}
    log = {"file": "data/synthetic-uploads.csv", "read": read | {"incomplete": "skip"}}
    released = {"log": log | {"servers": {"transcode": 3}}, "draws": 5000, "rtol": 0.02}
    done = run_stage(tmp_path, "your_network", released)
    assert done.returncode == 0, done.stderr
    answer = answer_of(tmp_path / "notebooks/15_your_network.ipynb")
    assert "**The replay could not be checked**" in answer and "target" not in answer


@pytest.mark.slow
@pytest.mark.parametrize(
    ("jobs", "ready", "phrases"),
    [
        (60, "ready", ["that system gives **9.000 time units**", "stands alone"]),
        (1, "ready", ["it can be believed", "No allocation"]),
        (60, None, ["that system gives **5.000 time units**", "ready="]),
    ],
    ids=["stages", "one job", "stages unnamed"],
)
def test_the_report_opens_with_the_record(tmp_path, jobs, ready, phrases):
    """Two tasks share a server, and a third follows them elsewhere."""
    tasks = [("a", 0, 0, 2), ("a", 0, 2, 5), ("b", 5, 5, 9)]
    rows = [(j, pool, *20 * j + np.array(times)) for j in range(jobs) for pool, *times in tasks]
    table = pd.DataFrame(rows, columns=["job", "pool", "ready", "start", "end"])
    table.to_csv(tmp_path / "log.csv", index=False)
    read = {"job": "job", "station": "pool", "start": "start", "end": "end", "repeated": "keep"}
    log = {"file": "log.csv", "read": read | {"ready": ready}, "servers": "recorded"}
    done = run_stage(tmp_path, "your_network", {"log": log, "target": {"within": 1, "q": 0.5}})
    assert done.returncode == 0, done.stderr
    report = tmp_path / "notebooks/15_your_network.ipynb"
    answer, prose = answer_of(report), prose_of(report)
    assert all(phrase in prose for phrase in phrases) and "nan" not in answer
    assert "sojourn time of **9.000 time units**" in prose and "no number of servers" in answer
    assert ("do not believe" in answer.splitlines()[0]) == (
        not ready
    ) and "Believe the" not in prose
    waits = pd.read_csv(tmp_path / "results/your_network.csv")
    assert waits.recorded_wait.tolist() == [1, 0 if ready else 5]
    assert waits.replayed_wait.tolist() == [1, 0]


@pytest.mark.slow
def test_the_report_does_not_judge_a_promise_about_waits_that_the_replay_misses(tmp_path):
    came = 10_000 * np.arange(12)
    jobs = pd.DataFrame({"came": came, "start": came + 400, "end": came + 5400})
    jobs.to_csv(tmp_path / "log.csv", index=False)
    read = {"arrival": "came", "start": "start", "end": "end"}
    target = {"within": 60, "q": 0.95, "of": "waiting"}
    parameters = {"log": {"file": "log.csv", "read": read}, "target": target, "draws": 2000}
    done = run_stage(tmp_path, "your_network", parameters)
    assert done.returncode == 0, done.stderr
    answer = answer_of(tmp_path / "notebooks/15_your_network.ipynb")
    assert "> **The target cannot be judged" in answer and "is 0% in the log" in answer
    metrics = json.loads((tmp_path / "results/your_network.json").read_text())
    assert metrics["agrees_with_record"] == 1 and not metrics.get("target_met")
    assert metrics["doubted_target"] == metrics["doubted_waits"] == 1

"""The report as a whole: on a system of one's own, in private, and from old parameters."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest

from fjplan import analytic, events

from stages import (
    FORMATS,
    STAGES,
    Clone,
    answer_of,
    copy_notebooks,
    prose_of,
    run_script,
    yaml,
)
from support import EXTRAS

NOTEBOOK, SAVED = "extras/reports/my-system.ipynb", "extras/reports/my-system"


def run_report(folder, parameters):
    copy_notebooks(folder)
    yaml.dump(parameters, folder / "my-system.yaml")
    return run_script(folder, "run_notebook.py", "your_network", folder / "my-system.yaml")


EXAMPLE = {
    "log": {"file": str(EXTRAS / "data/synthetic-example.csv"), "read": {"arrival": "created"}}
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("parameters", "sentence"),
    [
        ({"target": {"within": 20}}, "target must be null or like"),
        ({"target": {"within": 20, "q": 98}}, "the target's q must lie"),
        ({"log": {"file": "lgo.csv", "read": {"arrival": "at"}}}, "the spelling"),
        ({}, "have none of them"),
        (EXAMPLE | {"tasks": {"use": []}}, "have log and tasks"),
        ({"your_network": {"logg": None}}, "no parameter 'logg'"),
    ],
)
def test_a_wrong_parameter_gets_a_sentence(tmp_path, parameters, sentence):
    done = run_report(tmp_path, parameters)
    assert done.returncode and sentence in done.stderr.splitlines()[-1]
    assert len(done.stderr.splitlines()) <= 2


@pytest.mark.slow
def test_a_users_own_log_and_report_stay_out_of_git(tmp_path):
    clone = Clone(tmp_path)
    jobs = pd.DataFrame({"at": np.arange(50) * 3, "secret station": 1.25})
    jobs.to_csv(clone.folder / "extras/data/mine.csv", index=False)
    system = {"log": {"file": "extras/data/mine.csv", "read": {"arrival": "at"}}, "draws": 2000}
    yaml.dump(system, clone.folder / "my-system.yaml")
    done = clone.make("report", "FILE=my-system.yaml")
    assert done.returncode == 0, done.stderr
    assert "secret station" in (clone.folder / SAVED / "results/your_network.csv").read_text()
    assert not clone.run("git", "status", "--porcelain").stdout
    assert "FILE=" in clone.make("report").stderr

    own = ["-S", "your_network.log.file=data/mine.csv"]
    refused = clone.run("dvc", "--cd", "extras", "exp", "run", "your_network", *own)
    assert refused.returncode and "git does not track 'data/mine.csv'" in refused.stderr
    assert "mine.csv" not in clone.run("git", "log", "--all", "--name-only").stdout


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
        done = run_report(tmp_path, parameters)
        assert done.returncode == 0, done.stderr
        runs.append({path: path.read_bytes() for path in tmp_path.glob("extras/reports/**/*.*")})
    assert runs[0] == runs[1] and not (tmp_path / "extras/reports/edited").exists()
    row = pd.read_csv(tmp_path / SAVED / "results/your_network.csv").iloc[0]
    assert row["station"] == f"'{name}"
    chain = analytic.TwoStationChain([1.5, 2.5])
    slope = -chain.gradient[0] * 1.5 / 100
    assert abs(row["saved_per_1%"] - slope) < 2 * row["per_1%_half_width"]
    assert row["best_rate"] == pytest.approx(2, rel=0.02)
    # One server at the first station makes 25% wait longer. With two there, 2.2% do at most.
    answer = answer_of(tmp_path / NOTEBOOK)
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
    done = run_report(tmp_path, {"log": log, "rates": rates, "draws": 20_000})
    assert done.returncode == 0, done.stderr
    report = tmp_path / NOTEBOOK
    assert f"Believe the {source}" in prose_of(report) and phrase in answer_of(report)
    assert f"come from a *{source}*" in answer_of(report)
    metrics = json.loads((tmp_path / SAVED / "results/your_network.json").read_text())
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
    done = run_report(tmp_path, {"log": log, **wrong})
    assert done.returncode and sentence in done.stderr.splitlines()[-1]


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
    done = run_report(tmp_path, {"log": log, "target": {"within": 1, "q": 0.5}})
    assert done.returncode == 0, done.stderr
    report = tmp_path / NOTEBOOK
    answer, prose = answer_of(report), prose_of(report)
    assert all(phrase in prose for phrase in phrases) and "nan" not in answer
    assert "sojourn time of **9.000 time units**" in prose and "no number of servers" in answer
    assert ("do not believe" in answer.splitlines()[0]) == (
        not ready
    ) and "Believe the" not in prose
    waits = pd.read_csv(tmp_path / SAVED / "results/your_network.csv")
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
    done = run_report(tmp_path, parameters)
    assert done.returncode == 0, done.stderr
    answer = answer_of(tmp_path / NOTEBOOK)
    assert "> **The target cannot be judged" in answer and "is 0% in the log" in answer
    metrics = json.loads((tmp_path / SAVED / "results/your_network.json").read_text())
    assert metrics["agrees_with_record"] == 1 and not metrics.get("target_met")
    assert metrics["doubted_target"] == metrics["doubted_waits"] == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("version", "phrase"),
    [(1, "long-run mean is probably"), (2, "**The replay could not be checked**"), (3, "target")],
)
def test_a_report_of_an_old_format_runs_and_writes_all_outputs(tmp_path, version, phrase):
    """Later formats describe the jobs as the third does."""
    copy_notebooks(tmp_path)
    shutil.copytree(EXTRAS / "data", tmp_path / "extras/data")
    run_script(tmp_path, "migrate_params.py", FORMATS / str(version), check=True)
    system = yaml.load(tmp_path / "my-system.yaml")
    done = run_report(tmp_path, system | {"draws": 5000, "rtol": 0.02})
    assert done.returncode == 0, done.stderr
    assert phrase in answer_of(tmp_path / NOTEBOOK)
    _, *outputs = (path for out in STAGES["your_network"]["outs"] for path in out)
    assert all((tmp_path / SAVED / path).exists() for path in outputs)
    columns = json.loads((FORMATS / "1/results.json").read_text())["your_network.csv"]
    assert set(columns) <= set(pd.read_csv(tmp_path / SAVED / "results/your_network.csv"))

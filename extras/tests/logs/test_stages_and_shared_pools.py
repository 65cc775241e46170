"""Logs of real shapes, against a SimPy system that knows its graph; and the check of a record."""

import io
import pickle
import tracemalloc
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import simpy
from hypothesis import given
from hypothesis import strategies as st

import fjplan as fj
from fjplan import planning, settings

quiet = pytest.mark.filterwarnings("ignore::UserWarning")
COLUMNS = {"job": "run", "station": "pool", "arrival": "came", "start": "start", "end": "end"}
STAGED = COLUMNS | {"ready": "ready", "repeated": "keep", "incomplete": "skip"}


def plan(jobs, stages, seed=1, gap=10.0, delay=0.0):
    """One row per task. ``stages`` lists the pools of each stage's tasks."""
    rng = np.random.default_rng(seed)
    tasks = [(stage, pool) for stage, pools in enumerate(stages) for pool in pools]
    arrivals = enumerate(rng.exponential(gap, jobs).cumsum())
    rows = [(run, came, *task) for run, came in arrivals for task in tasks]
    table = pd.DataFrame(rows, columns=["run", "came", "stage", "pool"])
    return table.assign(work=rng.exponential(3, len(table)), delay=delay * table.stage)


def run(tasks, servers, rates=None, demand=1.0, dispatch=0.0, shortest_first=False):
    """The log of a system in which each stage waits for the one before it."""
    env, times = simpy.Environment(), np.empty((len(tasks), 3))
    pools = {name: simpy.PriorityResource(env, count) for name, count in servers.items()}

    def serve(task, before):
        yield env.timeout(task.came / demand)
        yield env.all_of(before)
        yield env.timeout(task.delay)
        ready = env.now
        yield env.timeout(dispatch)
        with pools[task.pool].request(task.work * shortest_first) as turn:
            yield turn
            start = env.now
            yield env.timeout(task.work / (rates or {}).get(task.pool, 1))
        times[task.Index] = ready, start, env.now

    started = {}
    for task in tasks.itertuples():
        process = env.process(serve(task, started.get((task.run, task.stage - 1), [])))
        started.setdefault((task.run, task.stage), []).append(process)
    env.run()
    log = tasks.assign(came=tasks.came / demand)
    return log.assign(ready=times[:, 0], start=times[:, 1], end=times[:, 2])


def sojourn(log):
    return (log.end - log.came).groupby(log.run).max().to_numpy()


def about_the_record(result):
    return [caution for caution in result.cautions if "recorded" in caution]


def recorded_replay(table, **options):
    with warnings.catch_warnings(action="ignore"):
        log = fj.read_log(table, **options)
        return fj.replay(log, servers=log.recorded_servers)


SYSTEMS = st.lists(st.text("abc", min_size=1, max_size=4), min_size=1, max_size=4)


@quiet
@given(seed=st.integers(0, 999), stages=SYSTEMS, delay=st.sampled_from([0, 0.7]), data=st.data())
def test_a_log_in_stages_is_replayed_task_by_task(seed, stages, delay, data):
    servers = {pool: data.draw(st.integers(1, 4)) for pool in sorted({*"".join(stages)})}
    table = run(plan(25, stages, seed, delay=delay), servers)
    log = fj.read_log(table.sample(frac=1, random_state=seed), stations=[*servers], **STAGED)
    result = fj.replay(log, servers=log.recorded_servers)
    assert log.jobs.tolist() == [*range(25)] and (log.recorded_servers <= [*servers.values()]).all()
    assert log.recorded_sojourn == pytest.approx(sojourn(table), abs=1e-9)
    assert result.sojourn == pytest.approx(sojourn(table), abs=1e-9)
    tasks = result.task_frame()
    for name in ("ready", "start", "end", "waiting"):
        assert tasks[name].to_numpy() == pytest.approx(tasks[f"recorded_{name}"], abs=1e-9)
    waits = (table.start - table.ready).groupby([table.run, table.pool]).mean().unstack()
    assert result.waiting == pytest.approx(waits.to_numpy(), abs=1e-9)
    assert result.summary()["mean"]["waiting"].to_numpy() == pytest.approx(waits.mean(), abs=1e-9)

    slopes = []
    for pool in servers:
        nudged = run(plan(25, stages, seed, delay=delay), servers, {pool: 1 + 1e-8})
        slopes.append((sojourn(nudged) - sojourn(table)) / 1e-8)
    assert result.gradient == pytest.approx(np.transpose(slopes), rel=1e-3, abs=1e-3)


@quiet
@pytest.mark.parametrize(
    "change",
    [{"servers": {"a": 5, "b": 2}}, {"rates": {"a": 1.3, "b": 0.8}}, {"demand": 1.4}],
    ids=["servers", "rates", "demand"],
)
def test_what_if_is_exact_where_stages_wait_for_whole_stages(change):
    tasks, servers = plan(200, ["a", "aaab", "bb"], delay=0.5), {"a": 2, "b": 3}
    log = fj.read_log(run(tasks, servers), **STAGED)
    system = {"servers": servers} | change
    listed = {key: [*one.values()] if key != "demand" else one for key, one in system.items()}
    assert fj.replay(log, **listed).sojourn == pytest.approx(sojourn(run(tasks, **system)))


@quiet
def test_a_job_in_stages_by_hand():
    """Two tasks share a server, and a third follows a unit of time after both."""
    times = {"ready": [0, 0, 6], "start": [0, 2, 6]}
    log = fj.Log([0, 0, 0], [2, 3, 4], job=[*"xxx"], station=[*"aab"], **times)
    result = fj.replay(log, rates=[0.5, 2])
    assert log.tasks.tolist() == [[5, 4]] and log.recorded_sojourn.tolist() == [10]
    assert result.sojourn.tolist() == [13] and result.gradient.tolist() == [[-20, -1]]
    means = result.summary()["mean"]
    assert means["waiting"].tolist() == [2, 0]
    assert means["in_station"].tolist() == pytest.approx([14 / 13, 2 / 13])
    assert means["unsynchronized"].tolist() == pytest.approx([12 / 13, 0])
    assert result.to_frame()[["job", "recorded_sojourn"]].values.tolist() == [["x", 10]]
    assert fj.replay(log, servers=2).sojourn.tolist() == [8]


@quiet
def test_a_task_of_length_0_precedes_neither_itself_nor_its_siblings():
    zeros = {"ready": [[0, 0, 5, 5]], "start": [[0, 0, 5, 5]]}
    assert fj.replay(fj.Log([0], [[0, 5, 0, 1]], **zeros), [1, 5, 1, 1]).sojourn.tolist() == [2]
    on_arrival = fj.Log([0, 9], [[0, 5]] * 2, ready=[[0, 0], [9, 9]], start=[[0, 0], [9, 9]])
    assert on_arrival.network().stations == 2


@quiet
def test_a_partial_join_counts_tasks_and_is_refused_across_stages():
    replicas = fj.Log([0] * 3, [5, 1, 3], job=[7] * 3)
    assert [fj.replay(replicas, join=k, servers=3).sojourn.item() for k in (1, 2, 3)] == [1, 3, 5]
    with pytest.raises(ValueError, match="several tasks at one station; use replay"):
        replicas.network()
    staged = fj.read_log(run(plan(9, ["a", "b"]), {"a": 1, "b": 1}), **STAGED)
    for call in (fj.replay, fj.allocate):
        with pytest.raises(ValueError, match="join=1 has no meaning"):
            call(staged, join=1)
    with pytest.raises(ValueError, match="9 of its tasks become ready only after"):
        staged.network()


@quiet
def test_arrays_give_the_log_that_a_file_does():
    table = run(plan(50, ["ab", "ba"]), {"a": 1, "b": 2})
    read = fj.replay(fj.read_log(table, **STAGED), servers=[2, 1])
    for spell in (lambda s: s, lambda s: pd.Timestamp("2025-03-03") + pd.to_timedelta(s, "s")):
        times = {name: spell(table[name]) for name in ("ready", "start")}
        sizes = (spell(table.end) - times["start"]) / (spell(1) - spell(0))
        log = fj.Log(
            spell(table.came), sizes, ["b", "a"], job=table.run, station=table.pool, **times
        )
        assert fj.replay(log, servers=[1, 2]).sojourn == pytest.approx(read.sojourn)
        assert log.recorded_servers.tolist() == [2, 1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ready": [[0], [1]]}, "ready= needs start="),
        ({"start": [0, 1]}, r"start has the shape \(2,\)"),
        ({"start": [[0], [np.nan]]}, "start lacks 1 of the tasks"),
        ({"start": np.array([["2025-03-03"]] * 2, "M8[s]")}, "all dates or all numbers"),
        ({"job": ["a"], "tasks": [1, 1]}, "job must be a list with a label for each of the 2"),
        ({"job": ["a", None], "tasks": [1, 1]}, "job must be a list"),
        ({"station": ["a", "b"], "tasks": [1, 1], "names": ["a", "c"]}, "names must list the"),
    ],
)
def test_wrong_arrays(options, message):
    with pytest.raises(ValueError, match=message):
        fj.Log(**{"arrivals": [0, 1], "tasks": [[1], [1]]} | options)


@pytest.mark.slow
@quiet
def test_everything_that_builds_on_a_replay_takes_stages():
    tasks, servers = plan(300, ["a", "aab", "b"]), {"a": 2, "b": 1}
    log = pickle.loads(pickle.dumps(fj.read_log(run(tasks, servers), **STAGED)))
    now = fj.replay(log, servers=[2, 1])

    def mean(**change):
        return sojourn(run(tasks, **{"servers": servers} | change)).mean()

    saved = planning.savings(now).loc["b"]
    assert saved.faster == pytest.approx(mean() - mean(rates={"b": 1.1}))
    assert saved.one_more_server == pytest.approx(mean() - mean(servers={"a": 2, "b": 2}))
    assert planning.growth(now, [1.2])["mean"].item() == pytest.approx(mean(demand=1.2))
    assert now.quantile(0.9)["value"] == pytest.approx(np.sort(log.recorded_sojourn)[269])
    best = fj.allocate(log, servers=[1, 1], budget=3)
    rivals = [fj.replay(log, [a, 3 - a], servers=1).sojourn.mean() for a in np.arange(1, 2.5, 0.02)]
    assert best.sojourn.mean < 1.01 * min(rivals) and not best.convex
    for plot in (fj.plot_replay, fj.plot_tail, fj.plot_counts, fj.plot_gradient):
        plot(now)
    plt.close("all")


@pytest.mark.slow
@quiet
def test_memory_is_linear_in_the_tasks():
    """One job in 20,000 stages, each at a station of its own."""
    times = np.arange(20_000.0)
    fj.replay(fj.Log([0], [[1]], ready=[[1]], start=[[2]]))  # which compiles
    tracemalloc.start()
    log = fj.Log(0 * times, 1 + 0 * times, job=0 * times, station=times, ready=times, start=times)
    result = fj.replay(log)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert result.sojourn == [20_000] and (result.gradient == -1).all() and peak < 4e7


def by_step(table):
    return table.assign(pool=table.groupby("run").cumcount())


ONE_BY_ONE, WIDE = {"a": 9, "b": 9, "c": 9}, {"a": 30}
# The log, how it is misread, the cause that is named, and the arguments that mend it.
MISREAD = {
    "stages": (run(plan(300, "abc"), ONE_BY_ONE), {}, "never overlap.*ready=", {"ready": "ready"}),
    "busy stages": (
        run(plan(300, "abc", gap=4), dict.fromkeys("abc", 1)),
        {},
        "never overlap.*ready=",
        {"ready": "ready"},
    ),
    "stages with pauses": (
        run(plan(300, "abc", delay=5), ONE_BY_ONE),
        {},
        "never overlap.*ready=",
        {"ready": "ready"},
    ),
    "wide stages": (
        by_step(run(plan(300, ["aaa", "aa", "a"]), WIDE)),
        {},
        "as in stages.*ready=",
        {"ready": "ready"},
    ),
    "shared pool": (
        by_step(run(plan(300, ["aaaa"]), {"a": 2})),
        {},
        "share servers.*leave out station=.*repeated='keep'",
        {"station": None, "repeated": "keep"},
    ),
    "one shared server": (
        by_step(run(plan(300, ["aa"]), {"a": 1})),
        {},
        "share servers",
        {"station": None, "repeated": "keep"},
    ),
    "summed": (
        run(plan(300, ["aaaa"]), WIDE),
        {"repeated": "sum"},
        "summed.*900 tasks.*repeated='keep'",
        {"repeated": "keep"},
    ),
    "delayed": (
        run(plan(300, ["a"]).assign(delay=2.0), WIDE),
        {},
        "waited while a server was free.*ready=",
        {"ready": "ready"},
    ),
    "slow scheduler": (
        run(plan(300, ["a", "a"]), {"a": 3}, dispatch=2),
        STAGED,
        "waited while a server was free",
        None,
    ),
    "priorities": (
        run(plan(300, ["a"], gap=3.5), {"a": 1}, shortest_first=True),
        {},
        "as with priorities",
        None,
    ),
}


@pytest.mark.parametrize("case", MISREAD)
def test_a_mismatch_names_its_cause_and_the_argument_mends_it(case):
    table, options, cause, fix = MISREAD[case]
    log = fj.read_log(table, **COLUMNS | options)
    with pytest.warns(UserWarning) as warned:
        result = fj.replay(log, servers=log.recorded_servers)
    (caution,) = about_the_record(result)
    assert pd.Series([caution]).str.contains(cause).item(), caution
    assert caution in [str(one.message) for one in warned]
    for mean in sojourn(table).mean(), result.sojourn.mean():
        assert f"is {mean:.4g}" in caution
    if fix:
        mended = recorded_replay(table, **COLUMNS | options | fix)
        assert not about_the_record(mended) and mended.sojourn == pytest.approx(sojourn(table))


@quiet
def test_the_mismatch_reaches_every_result():
    log = fj.read_log(MISREAD["stages"][0], **COLUMNS)
    faster, network = fj.replay(log, [2, 2, 2], servers=3), log.network(servers=3)
    (caution,) = about_the_record(faster)
    results = [fj.sample(network.with_rates([2, 2, 2]), 10, seed=1), fj.estimate(network, n=10)]
    results += [fj.allocate(log, servers=3), fj.allocate(log, servers=3).equal_load]
    tables = [planning.savings(faster), planning.growth(network, [1], draws=10, seed=1)]
    tables += [faster.summary(), faster.quantile([0.5]), faster.to_frame(), faster.task_frame()]
    assert all(caution in one.cautions for one in results)
    assert all(caution in one.attrs["cautions"] for one in tables)


@quiet
def test_servers_that_were_left_at_the_default_are_doubted_and_a_choice_is_not():
    log = fj.read_log(run(plan(300, ["ab"]), {"a": 1, "b": 3}), **COLUMNS)
    for call in (fj.replay, fj.allocate, fj.Log.network):
        assert "recorded 3 busy at once at 'b'" in about_the_record(call(log))[0]
        assert not about_the_record(call(log, servers=1))
    assert about_the_record(log.network().with_rates([2, 2]))
    assert not about_the_record(log.network().with_servers([1, 1]))
    with pytest.raises(ValueError, match=r"unstable.*recorded 3 busy at once"):
        log.network(rates=[1, 0.1])


def test_starts_that_are_given_as_ready_times_are_doubted():
    table = run(plan(50, ["a"], gap=4), {"a": 1})
    for ready in ("start", "copy"):
        with pytest.warns(UserWarning, match="knows nothing of queueing"):
            fj.read_log(table.assign(copy=table.start), ready=ready, **COLUMNS)
    assert not fj.read_log(run(plan(50, "abc"), ONE_BY_ONE), **STAGED).cautions


@pytest.mark.slow
@pytest.mark.parametrize("seconds", [0.4, 5, 30, 200], ids="tasks of {} s".format)
def test_a_true_fork_join_system_is_never_doubted(seconds):
    rng = np.random.default_rng(1)
    for seed in range(60):
        servers = dict(
            zip("abc", rng.choice([1, 1, 2, 5], rng.integers(1, 4)).tolist(), strict=False)
        )
        gap = 3 / min(servers.values()) / rng.choice([0.1, 0.5, 0.8, 0.95])
        tasks = plan(rng.choice([10, 150]), ["".join(servers)], seed, gap)
        tasks = tasks[(rng.random(len(tasks)) < 0.8) | (tasks.pool == "a")].reset_index(drop=True)
        exact = run(tasks, servers).sample(frac=1, random_state=seed)
        exact[["came", "start", "end"]] *= seconds / 3
        floored = exact.assign(**np.floor(exact[["came", "start", "end"]]))
        variants = [(exact, {}), (exact.round(), {}), (floored, {})]
        if seconds > 10:  # on shorter tasks, rounding the durations apart really changes a replay
            lasting = exact.assign(took=exact.end - exact.start).round()
            variants += [(lasting, {side: None, "duration": "took"}) for side in ("start", "end")]
        for table, options in variants:
            result = recorded_replay(
                table, **COLUMNS | options, incomplete="skip", timestamp_unit=1
            )
            assert not about_the_record(result) and not any("before" in c for c in result.cautions)
            assert (result.servers <= [servers[name] for name in result.names]).all()


ROWS = "came,start,end\n2025-03-03 23:59:50,{},{}\n2025-03-04 00:00:00,{},{}"


@quiet
@pytest.mark.parametrize(
    "spell",
    [
        lambda s: f"2025-03-04T01:00:{s:02}+01:00",
        lambda s: 1_741_046_400 + s,
        lambda s: (1_741_046_400 + s) * 10**9,
    ],
    ids=["another zone", "unix", "nanoseconds"],
)
def test_arrivals_and_starts_meet_on_one_clock(spell):
    file = io.StringIO(ROWS.format(*map(spell, [1, 4, 4, 9])))
    log = fj.read_log(file, arrival="came", start="start", end="end")
    assert log.recorded_sojourn.tolist() == [14, 9] and log.recorded_servers.tolist() == [1]


def test_times_of_day_that_pass_midnight_are_recorded():
    rows = [
        "23:59:50,00:00:01,00:00:04",
        "00:00:00,00:00:04,00:00:09",
        "00:01:00,00:01:00,00:01:02",
    ]
    file = io.StringIO("\n".join(["came,start,end", *rows]))
    log = fj.read_log(file, arrival="came", start="start", end="end", days="consecutive")
    assert log.recorded_sojourn.tolist() == [14, 9, 2]


@quiet
def test_without_a_common_clock_there_is_no_record(tmp_path):
    (tmp_path / "log.csv").write_text(ROWS.format(1, 4, 4, 9))
    read = {"arrival": "came", "start": "start", "end": "end", "unit": 1}
    with pytest.warns(UserWarning, match="no replay can be checked"):
        log = fj.read_log(tmp_path / "log.csv", **read)
    assert log.recorded_sojourn is log.recorded_servers is None and log.tasks.tolist() == [[3], [5]]
    with pytest.raises(ValueError, match="recorded needs the tasks' starts or ends"):
        settings.build_replay(
            {"file": "log.csv", "read": read}, None, None, None, tmp_path, "recorded"
        )


def test_tasks_that_start_before_their_job_are_counted():
    table = run(plan(20, ["ab"]), {"a": 1, "b": 1})
    table.loc[[4, 7], ["start", "end"]] -= 500
    with pytest.warns(UserWarning, match="2 of 40 tasks start before their job arrives"):
        fj.read_log(table, **COLUMNS)


@pytest.mark.parametrize(("incomplete", "jobs", "work"), [("skip", 2, 6), ("drop", 1, 4)])
def test_a_kept_task_without_a_time_is_not_lost_in_silence(incomplete, jobs, work):
    table = pd.DataFrame({"run": [1, 1, 2], "at": [0, 0, 9], "took": [2, None, 4]})
    options = {"job": "run", "arrival": "at", "duration": "took", "repeated": "keep"}
    with pytest.raises(ValueError, match="row 1, column 'took': the task has no time"):
        fj.read_log(table, **options)
    with pytest.warns(UserWarning):
        log = fj.read_log(table, incomplete=incomplete, **options)
    assert (len(log), log.tasks.sum()) == (jobs, work) and "left out" in log.cautions[0]


def test_with_a_station_and_no_job_each_row_is_a_job():
    table = pd.DataFrame({"at": [0, 0, 5], "label": [*"aab"], "took": [1.5, 2.5, 3.5]})
    log = fj.read_log(table, arrival="at", station="label", duration="took")
    assert log.jobs.tolist() == [0, 1, 2] and log.visits == pytest.approx([2 / 3, 1 / 3])


@pytest.mark.parametrize("seconds", [0.5, 3, 50], ids="tasks of {} s".format)
def test_stages_that_were_rounded_to_seconds_are_not_doubted(seconds):
    for seed in range(10):
        table = run(plan(100, ["a", "aaab", "bb"], seed, delay=0.4), {"a": 2, "b": 3})
        times = (table[["came", "ready", "start", "end"]] * seconds / 3).round()
        result = recorded_replay(table.assign(**times), **STAGED)
        assert not about_the_record(result)
        assert result.sojourn.mean() == pytest.approx(result.log.recorded_sojourn.mean(), rel=0.04)


@quiet
def test_the_rounding_of_large_floats_makes_no_overlap():
    table = run(plan(200, ["a", "a"]), {"a": 1})
    came, ready, start = (1.7e9 + table[name] for name in ("came", "ready", "start"))
    log = fj.Log(came, table.work, job=table.run, ready=ready, start=start)
    faster = sojourn(run(plan(200, ["a", "a"]), {"a": 1}, {"a": 2}))
    assert log.recorded_servers == [1]
    assert fj.replay(log, [2]).sojourn == pytest.approx(faster, abs=1e-4)

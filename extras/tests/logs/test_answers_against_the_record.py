"""An answer from a log is checked against the same figure of its record."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest

import fjplan as fj
from fjplan import forward, planning

from support import EXP, markov

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
READ = {"arrival": "came", "start": "start", "end": "end"}


def served(servers, load, jobs=2000, mean=100.0, seed=1):
    """The faithful log of one pool."""
    rng = np.random.default_rng(seed)
    gaps, sizes = rng.exponential(mean / (load * servers), jobs), rng.gamma(4, mean / 4, (jobs, 1))
    start = gaps.cumsum() + forward.waits(gaps, sizes, servers).ravel()
    return pd.DataFrame({"came": gaps.cumsum(), "start": start, "end": start + sizes.ravel()})


def as_recorded(table, **options):
    log = fj.read_log(table, **READ | options)
    return fj.replay(log, servers=log.recorded_servers)


def rebuilt(model):
    """A plain network, from the laws of a log's model."""
    return fj.Network(model.arrivals, model.tasks, servers=model.servers)


def of_kind(kind, result):
    cautions = result.attrs["cautions"] if hasattr(result, "attrs") else result.cautions
    return [caution for caution in cautions if caution.kind.startswith(kind)]


def launched_late(lag, share=1.0):
    """An idle pool, where this share of the tasks wait for a slow launch."""
    table = served(40, 0.1)
    lags = lag * (np.random.default_rng(2).random(len(table)) < share)
    return table.assign(start=table.start + lags, end=table.end + lags)


def test_a_negligible_wait_matters_only_to_questions_about_waits():
    replay = as_recorded(launched_late(5))
    about_times = [replay, replay.quantile(0.9), planning.savings(replay, q=0.9)]
    about_times += [fj.allocate(replay.log, servers=replay.servers, q=0.9)]
    assert not any(of_kind("recorded", one) for one in about_times)
    with pytest.warns(UserWarning, match="wait at .* is 5 in the log.*but 0 in.*was free"):
        marked = replay.summary().caution.str.contains("mean wait")
    assert marked["waiting"].all() and marked.sum() == 1
    for present in (replay, replay.log.network(servers=replay.servers)):
        with pytest.warns(UserWarning, match="wait at most 1 is 0 in the log's record, but 1 in"):
            plan = planning.fewest_servers(present, 1, 0.95, "waiting", seed=1)
        assert len(of_kind("recorded_share", plan)) == 1
        assert not of_kind("recorded", planning.fewest_servers(present, 6, 0.95, "waiting", seed=1))


def test_a_wait_that_is_not_negligible_reaches_every_result_and_leaves_the_mean_standing():
    """Short tasks wait long for their launch, beside a station whose long ones set the mean."""
    long, short = served(40, 0.1, mean=400), launched_late(80).eval("end = start + 10")
    short[["start", "end"]] += (long.came - short.came).to_numpy()[:, None]
    table = pd.concat([long.assign(at="long"), short.assign(came=long.came, at="short")])
    replay = as_recorded(table.reset_index(), job="index", station="at")
    (caution,) = of_kind("recorded", planning.savings(replay))
    assert caution.kind == "recorded_waits" and "No result" not in caution
    assert "at 'short'" in caution


@pytest.mark.parametrize(
    "ask",
    [
        lambda replay, q: replay.quantile([0.5, q]),
        lambda replay, q: planning.savings(replay, q=q),
        lambda replay, q: planning.growth(replay, [1], q),
        lambda replay, q: planning.growth(replay.log.network(servers=20), [1], q, 500, seed=1),
        lambda replay, q: planning.bootstrap(replay.log.network(servers=20), q, 2, 50, seed=1),
        lambda replay, q: fj.sample(replay.log.network(servers=20), 500, seed=1).quantile(q),
        lambda replay, q: fj.sample(rebuilt(replay.log.network(servers=20)), 9, seed=1).quantile(q),
    ],
)
def test_a_quantile_is_checked_by_that_quantile(ask):
    table = launched_late(300, share=0.02)
    replay = as_recorded(table)
    assert not of_kind("recorded", ask(replay, 0.7))
    (caution,) = of_kind("recorded", ask(replay, 0.99))
    for times in (table.end - table.came, table.end - table.start):
        assert f"{np.quantile(times, 0.99, method='inverted_cdf'):.4g} in" in caution


def test_each_figure_of_a_tail_is_checked_by_that_figure():
    table = launched_late(300, share=0.02)
    model, recorded = as_recorded(table).log.network(servers=20), table.end - table.came

    def doubts(**question):
        return " ".join(of_kind("recorded", fj.tail(model, **question, rtol=0.1, seed=1)))

    assert not doubts(q=0.2) and not doubts(within=50)
    assert f"0.99-quantile is {recorded.nlargest(21).min():.4g} in" in doubts(q=0.99)
    assert f"within 250 is {(recorded <= 250).mean():.4g} in" in doubts(within=250)
    # Here the quantile and the share hold, but the slow jobs' mean does not.
    assert f"beyond the 0.7-quantile is {recorded.nlargest(600).mean():.4g} in" in doubts(q=0.7)
    assert f"quantile is {recorded[recorded > 130].mean():.4g} in" in doubts(within=130)


@pytest.mark.parametrize(
    "summary_of",
    [
        lambda model: fj.sample(model, 500, seed=1).summary(),
        lambda model: fj.estimate(model, rtol=0.05, seed=1).summary(),
    ],
    ids=["sample", "estimate"],
)
def test_the_waits_of_a_logs_model_are_checked(summary_of):
    model = as_recorded(launched_late(5)).log.network(servers=20)
    with pytest.warns(UserWarning, match="wait at .* is 5 in the log.*but 0 in") as warned:
        summary = summary_of(model)
    assert [one.filename for one in warned] == [__file__]
    marked = summary.caution.str.contains("mean wait")
    assert marked["waiting"].all() and marked.sum() == 1
    assert "caution" not in summary_of(as_recorded(served(4, 0.7)).log.network(servers=4))


def test_an_estimates_waits_need_no_summary_to_be_doubted_and_spoil_no_other_answer():
    model = as_recorded(launched_late(5)).log.network(servers=20)
    assert of_kind("recorded_waits", fj.estimate(model, rtol=0.05, seed=1))
    assert not model.cautions and not planning.savings(model, rtol=0.05, seed=1).attrs["cautions"]


def test_the_words_fit_the_size_of_the_doubt():
    slightly_late = as_recorded(launched_late(5))
    model = slightly_late.log.network(servers=20)
    for result in (slightly_late.summary(), fj.tail(model, q=0.9, of="waiting", n=50, seed=1)):
        (caution,) = of_kind("recorded", result)
        assert caution.slight and pickle.loads(pickle.dumps(caution)).slight
        assert "not believe" not in caution and "a mean task of 9" in caution
    (caution,) = of_kind("recorded", as_recorded(launched_late(300, share=0.02)).quantile(0.99))
    assert not caution.slight and "do not believe" in caution


def test_the_best_rates_for_the_slowest_are_checked_by_their_mean():
    table = launched_late(300, share=0.02)
    log = fj.read_log(table, **READ)
    assert not of_kind("recorded", fj.allocate(log, servers=20))
    slowest = (table.end - table.came).nlargest(20).mean()
    for one in (
        fj.allocate(log, servers=20, q=0.99),
        fj.allocate(log.network(servers=20), q=0.99, rtol=0.1, seed=1),
    ):
        (caution,) = of_kind("recorded", one)
        assert f"beyond the 0.99-quantile is {slowest:.4g}" in caution


def test_a_refusal_gives_the_recorded_share_too():
    with pytest.raises(ValueError, match=r"no number of servers.*in the log's record") as refusal:
        planning.fewest_servers(as_recorded(launched_late(9)), 150, 0.99)
    assert refusal.value.kind == "impossible"


def test_a_replay_that_has_too_many_jobs_wait_is_doubted_too():
    """A long task comes first, and in the record lets three short ones go before it."""
    rng = np.random.default_rng(1)
    sizes = np.tile([0.9, 0.9, 0.9, 9], 100) + rng.uniform(0, 0.01, 400)
    starts = 100 * (np.arange(400) // 4) + np.tile([0.001, 1, 2, 3], 100)
    came = np.where(sizes > 5, starts - 3, starts)
    replay = as_recorded(pd.DataFrame({"came": came, "start": starts, "end": starts + sizes}))
    (caution,) = of_kind("recorded_share", planning.fewest_servers(replay, 0, 0.5, "waiting"))
    assert "is 0.75 in the log's record, but 0.25 in" in caution


def test_nested_spans_are_named():
    rng, rows = np.random.default_rng(1), []
    for trace, (first, second) in enumerate(rng.uniform(30, 50, (100, 2))):
        spans = [("web", 0, first + second + 25), ("db", 15, 15 + first)]
        spans += [("db", 15 + first, 15 + first + second)]
        rows += [(trace, name, 1000 * trace + a, 1000 * trace + b) for name, a, b in spans]
    rows += [(trace, "web", 1000 * trace, 1000 * trace + 60) for trace in range(100, 500)]
    table = pd.DataFrame(rows, columns=["trace", "service", "start", "end"])
    spans = {"job": "trace", "station": "service", "repeated": "keep", "incomplete": "skip"}
    replay = as_recorded(table, arrival=None, **spans)
    (caution,) = of_kind("recorded", planning.savings(replay))
    assert caution.kind == "recorded_waits" and "nested spans" in caution and "'db'" in caution
    assert "In 100 of the 500 jobs" in caution


HIDDEN = {
    "only starts": (lambda table: table, {"arrival": None}),
    "one column for both": (lambda table: table, {"arrival": "start"}),
    "a copy of the starts": (lambda table: table.eval("came = start"), {}),
    "a small lag": (lambda table: table.eval("came = start - 0.3"), {}),
    "a lag, rounded": (lambda table: table.eval("came = start - 0.3").round(), {}),
    "ready after a lag": (lambda table: table.eval("ready = start - 0.3"), {"ready": "ready"}),
}


@pytest.mark.parametrize(("servers", "load"), [(1, 0.5), (4, 0.7), (32, 0.9)])
@pytest.mark.parametrize("case", HIDDEN)
def test_a_log_that_hides_its_queues_answers_no_question_about_capacity(case, servers, load):
    hide, options = HIDDEN[case]
    replay = as_recorded(hide(served(servers, load)), **options)
    log, recorded = replay.log, replay.servers
    questions = [
        fj.replay(log, servers=recorded + 1),
        fj.replay(log, [1.1], servers=recorded),
        fj.replay(log, servers=recorded, demand=1.1),
        planning.savings(replay),
        planning.growth(replay, [1.2]),
        planning.fewest_servers(replay, 1000, 0.5),
        fj.allocate(log, servers=recorded),
    ]
    assert all(len(of_kind("no_queueing", one)) == 1 for one in questions)
    assert bool(of_kind("no_queueing", replay)) == ("ready" in options)


@pytest.mark.parametrize("lag", [0, 0.3])
@pytest.mark.parametrize("servers", [5, 200])
def test_a_system_that_is_merely_idle_is_not_doubted(servers, lag):
    table = served(servers, 0.1).eval(f"came = came - {lag}")
    for one in (table, table.round()):
        assert not of_kind("no_queueing", planning.savings(as_recorded(one)))


def test_starts_alone_are_enough_where_no_task_came_near_another():
    table = pd.DataFrame({"start": 1000.0 * np.arange(20)}).eval("end = start + 70")
    assert not of_kind("no_queueing", planning.savings(as_recorded(table, arrival=None)))


@pytest.mark.parametrize("servers", [2, 16, 128])
def test_ends_that_are_stamped_late_do_not_enlarge_a_pool(servers):
    table = served(servers, 1.3, jobs=20 * servers)
    late = table.assign(end=table.end + np.random.default_rng(3).uniform(0, 0.8, len(table)))
    replay = as_recorded(late)
    assert replay.servers == [servers] and not of_kind("recorded", replay.summary())
    assert replay.sojourn.mean() == pytest.approx((table.end - table.came).mean(), rel=0.03)


def test_the_users_own_numbers_are_believed_if_they_reproduce_the_record():
    table = served(4, 0.9)
    table.loc[table.start.sub(table.came)[:1000].idxmax(), "end"] += 60  # stamped far too late
    log = fj.read_log(table, **READ)
    assert log.recorded_servers == [5]
    assert all(of_kind("recorded_mean", fj.replay(log, servers=wrong)) for wrong in (3, 5))
    right, model = fj.replay(log, servers=4), log.network(servers=4)
    results = [right.summary(), planning.fewest_servers(right, 300, 0.9), model.with_servers(6)]
    assert not any(of_kind("recorded", one) for one in results)


def test_no_advice_names_an_option_that_was_passed():
    table = launched_late(50)
    assert "ready=" in of_kind("recorded", as_recorded(table))[0]
    assert "ready=" not in of_kind("recorded", as_recorded(table, ready="came"))[0]
    rng = np.random.default_rng(1)
    came, sizes = rng.exponential(size=300).cumsum().repeat(2), rng.exponential(0.4, (600, 1))
    start = came + forward.waits(np.diff(came, prepend=0), sizes).ravel()
    shared = pd.DataFrame({"came": came, "start": start, "end": start + sizes.ravel()})
    shared["job"], shared["step"] = np.divmod(np.arange(600), 2)
    for repeated in ("error", "keep"):
        replay = as_recorded(shared, job="job", station="step", repeated=repeated)
        (caution,) = of_kind("recorded", replay)
        assert "share servers" in caution and ("repeated=" in caution) == (repeated != "keep")


def test_the_timestamps_unit_is_suggested_first():
    table = pd.DataFrame({"at": 1_700_000_000_000_000 + 10**9 * np.arange(12), "took": 100_000})
    log = fj.read_log(table, arrival="at")
    hint = r"unit of the timestamps.*unit=1e-6 gives.*from the load alone.*unit=0.001 gives"
    with pytest.warns(UserWarning, match=hint):
        fj.replay(log)
    with pytest.raises(ValueError, match=hint):
        log.network()


def test_a_refusal_says_that_it_rests_on_the_inferred_order():
    log = fj.Log([0] * 3, [30, 1, 30], job=[1] * 3, ready=[0, 0, 31], start=[0, 30, 31])
    for call in (
        lambda: planning.fewest_servers(fj.replay(log), 40, 0.5),
        lambda: fj.replay(log, join=1),
    ):
        with pytest.raises(ValueError, match="which tasks were taken to wait for which"):
            call()


def test_a_shares_interval_lies_within_0_and_1():
    plan = planning.fewest_servers(fj.replay(fj.Log([0, 1], [[5], [5]]), servers=2), 6, 0.9)
    slow = fj.tail(markov([0.5], servers=3), within=60, n=40, seed=1)
    for share in (plan.share, plan.present, plan.one_fewer, slow.chance):
        assert 0 <= share.low <= share.mean <= share.high <= 1 and "±" not in repr(share)
    assert plan.summary().one_fewer_high.item() == 1 and slow.summary().low["chance"].item() == 0


def test_a_kind_survives_copying_and_a_caution_stays_a_sentence():
    replay = as_recorded(launched_late(50))
    for caution in (
        pickle.loads(pickle.dumps(replay)).cautions[0],
        copy.deepcopy(replay.cautions[0]),
    ):
        assert caution.kind == "recorded_mean" and caution == str(replay.cautions[0])
        assert caution.startswith("The replay disagrees")


@pytest.mark.parametrize(
    ("call", "kind"),
    [
        (lambda: markov([0.9]), "unstable"),
        (lambda: fj.allocate(markov([2]), budget=0.5), "unstable"),
        (lambda: fj.estimate(markov([2]), rtol=1e-12), "too_slow"),
        (lambda: fj.sample(markov([2]), 10**13), "memory"),
        (lambda: fj.tail(markov([0.5], servers=3), within=200), "out_of_reach"),
        (lambda: planning.fewest_servers(markov([2]), 0.1, 0.9, seed=1), "impossible"),
        (lambda: fj.Log([0], [[1]]).network(), "no_model"),
        (lambda: fj.Network(EXP, [EXP], [-1]), None),
    ],
)
def test_a_refusal_has_a_kind_and_wrong_input_has_none(call, kind):
    with pytest.raises(ValueError) as refusal:
        call()
    assert getattr(pickle.loads(pickle.dumps(refusal.value)), "kind", None) == kind

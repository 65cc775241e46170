"""The report's sections one by one, on systems whose answers can be worked out by hand."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

import fjplan as fj
from fjplan import planning
from fjplan._cautions import Caution

from plan_helpers import report
from plan_helpers.report import answer, capacity, cautions, target, times
from plan_helpers.report.record import RecordFinding
from plan_helpers.report.system import Finding
from support import fixed, markov

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def spaced_out(wait=0.0):
    """Jobs that never meet. Each takes 5 at `a` and 2 at `b`, after this recorded wait."""
    came = 100.0 * np.arange(400)
    tasks = np.tile([5.0, 2.0], (400, 1))
    return fj.replay(fj.Log(came, tasks, ["a", "b"], start=came[:, None] + wait + 0 * tasks))


def belief_in(replay):
    return report.Belief(report.System(replay, None), None, None, None)


def text_of(shown):
    return "\n".join(one["text/plain"] for one in shown)


MARKUP = [
    "*a*",
    "_a_",
    "$x$",
    "<b>",
    "[a](b)",
    "`",
    "\\",
    "~~a~~",
    "&amp;",
    "www.a.org",
    "a@b.c",
    ".",
]


@settings(max_examples=200)
@given(st.lists(st.sampled_from([*MARKUP, " ", " ", "word", "'", "#"]) | st.text(max_size=3)))
def test_any_name_in_a_caution_stays_text(parts):
    sentence = " ".join(f"At {''.join(parts)} it waits.".replace("\0", "").split())
    parser = MarkdownIt("commonmark").enable("strikethrough").use(dollarmath_plugin)
    (line,) = parser.parseInline(cautions.as_text(sentence))
    assert {token.type for token in line.children} <= {"text", "code_inline"}
    assert "".join(token.content for token in line.children) == sentence
    # MathJax and the makers of links work on what is left outside the code.
    prose = " ".join(token.content for token in line.children if token.type == "text")
    assert not re.search(r"[$\\@]|www\.|://", prose)


def test_an_ordinary_caution_has_no_code_in_it():
    sentence = "The backlog never clears at 'Prüfung 2', whose load is 1.25 (125%)."
    assert cautions.in_prose(sentence, "seconds") == sentence


def caution_of(result, kind):
    return next(one for one in result.cautions if one.kind == kind)


def refusal_of(call, *arguments, **options):
    with pytest.raises(ValueError) as refused:
        call(*arguments, **options)
    return refused.value


def test_advice_to_a_programmer_is_put_in_terms_of_the_parameters():
    together = fj.replay(fj.Log([0, 0], [[5.0], [5.0]], start=[[0], [0]]))
    long_now_and_then = fj.Mixture(probs=[1 - 1e-5, 1e-5], laws=[fixed(1), fixed(150)])
    few = fj.sample(fj.Network(fj.Exponential(mean=3), [long_now_and_then]), 100, seed=1)
    for sentence, in_the_report in [
        (caution_of(together, "default_servers"), "servers: recorded"),
        (caution_of(few, "rare_tasks"), "raise draws"),
        (refusal_of(planning.fewest_servers, together, 1, 0.5), "of: waiting"),
        (refusal_of(fj.tail, markov([0.5], servers=3), within=200), "a lower q"),
    ]:
        assert "".join(part.text for part in sentence.parts) == str(sentence)
        worded = cautions.in_prose(sentence, "seconds")
        assert in_the_report in worded and "=" in str(sentence) and "=" not in worded


def test_a_caution_gives_its_times_a_unit_and_its_shares_in_per_cent():
    mean = cautions.in_prose(caution_of(spaced_out(3000), "recorded_mean"), "seconds")
    assert "3,005 seconds" in mean and " 5 seconds" in mean
    plan = planning.fewest_servers(late_now_and_then(), 6, 0.99)
    share = cautions.in_prose(caution_of(plan, "recorded_share"), "seconds")
    assert "within 6 seconds is 98% " in share and "100%" in share


def test_units_stand_in_the_heads_of_the_columns(shown):
    came = pd.date_range("2025-03-03", periods=3, freq="10min")
    report.show_network(report.System(fj.replay(fj.Log(came, [[30.0]] * 3)), None))
    report.show_network(report.System(None, markov([2, 4], join=1)))
    text = text_of(shown)
    assert "every 600.0 seconds on average, and waits for all" in text and "waits for 1 of" in text
    assert "mean task time (seconds)" in text and "mean task time (time units)" in text


@pytest.mark.parametrize(
    ("wait", "phrase", "agrees"),
    [
        (0, "so **it can be believed**.", True),
        (0.32, "the recorded mean and quantiles, so **it can be believed**.", True),
        (3, "do not believe any result", False),
    ],
)
def test_the_verdict_on_the_record(wait, phrase, agrees, shown):
    replay = spaced_out(wait)
    found = report.check_record(report.System(replay, None), replay, [0.5], 0.9)
    assert phrase in found.sentence and "another system" not in found.sentence
    assert found.values["recorded_mean_sojourn"] == pytest.approx(5 + wait)
    assert found.values["agrees_with_record"] == agrees
    assert found.by_station.recorded_wait.tolist() == pytest.approx([wait, wait])


def test_a_slight_doubt_stays_out_of_the_opening_answer(shown):
    replay = spaced_out(0.32)
    network = replay.log.network()
    means, drawn = fj.estimate(network, rtol=0.1, seed=1), fj.sample(network, 100, seed=1)
    belief = report.Belief(report.System(replay, network), means, drawn, replay.log.check_order())
    record = report.check_record(belief.system, replay, [0.5], 0.9)
    assert means.cautions and "misses a station's recorded wait" in text_of(shown)
    found = record.cautions + report.show_times(belief, [0.5], record).cautions
    assert "wait" not in answer.answer(belief, record, [], found)


def late_now_and_then():
    """One job in fifty starts late, which moves the far tail and hardly the mean."""
    return spaced_out(10.0 * (np.arange(400)[:, None] % 50 == 7))


def hiding_its_queues():
    starts = 5.0 * np.arange(400)
    return fj.replay(fj.Log(starts, np.full(400, 5.0), job=range(400), start=starts))


EVERYTHING = {"mean_sojourn", "quantile: q=0.5", "quantile: q=0.99", "waits", "changes", "target"}


@pytest.mark.parametrize(
    ("recorded", "rates", "doubted"),
    [
        (spaced_out, None, set()),
        (lambda: spaced_out(0.32), None, {"waits"}),
        (late_now_and_then, None, {"quantile: q=0.99", "target"}),
        (lambda: spaced_out(3), None, EVERYTHING),
        (hiding_its_queues, None, {"changes"}),
        (hiding_its_queues, [1.1], EVERYTHING),
    ],
)
def test_a_program_can_see_which_figures_are_doubted(
    recorded, rates, doubted, shown, tmp_path, monkeypatch
):
    monkeypatch.setenv("FJLIB_OUTPUT", str(tmp_path))
    as_it_was, promise = recorded(), {"within": 6, "q": 0.99}
    belief = belief_in(fj.replay(as_it_was.log, rates))
    record = report.check_record(belief.system, as_it_was, [0.5, 0.99], 0.99)
    judged = report.show_target(
        belief, promise, planning.fewest_servers(belief.believed, **promise)
    )
    mean = Finding(values={"mean_sojourn": 5, "largest_z": np.nan})
    report.finish(belief, record, [mean, judged], [])
    saved = json.loads((tmp_path / "results/your_network.json").read_text())
    assert {name for name in EVERYTHING if saved[f"doubted_{name}"]} == doubted


def test_figures_for_another_system_than_the_recorded_one_say_so(shown):
    recorded = spaced_out()
    faster = report.System(fj.replay(recorded.log, rates=[2, 2]), None)
    assert "for another system" in report.check_record(faster, recorded, [0.5], 0.9).sentence


def test_a_log_that_hides_its_queues_is_not_simply_believed(shown):
    replay = hiding_its_queues()
    found = report.check_record(report.System(replay, None), replay, [0.5], 0.9)
    assert "cannot be believed" in found.sentence and found.cautions[0].kind == "no_queueing"


@pytest.mark.parametrize(
    ("order", "mismatch", "lead"),
    [
        (fj.OrderCheck(9, 5, True), False, "**Believe the replay**"),
        (fj.OrderCheck(5, 5, False), False, "**Believe the model.**"),
        (fj.OrderCheck(5, 5, False), True, "Neither"),
        (None, False, "This is the model alone"),
    ],
)
def test_which_answer_is_believed(order, mismatch, lead):
    network = markov([2, 2])
    system = report.System(order and spaced_out(), network)
    belief = report.Belief(system, fj.estimate(network, n=50, seed=1), None, order)
    assert times.which_to_believe(belief, mismatch).startswith(lead)
    assert belief.source == ("replay" if "the replay" in lead else "model")


def test_the_savings_name_the_bottleneck_and_show_no_empty_interval(shown):
    belief = belief_in(spaced_out())
    summary = belief.result.summary()
    savings = planning.savings(
        belief.believed, 0.25, report.stations_to_try(belief, summary), q=0.9
    )
    found = report.show_savings(belief, summary, savings, 0.25, 0.9)
    assert found.sentence.startswith("**The bottleneck is station** ` a `")
    assert "25% faster saves a job 1.000 time units" in found.sentence
    assert found.by_station["saved_per_1%"].tolist() == pytest.approx([0.05, 0])
    assert "0 ± 0" not in text_of(shown)


@pytest.mark.parametrize(
    ("second", "half_width", "exact", "clear"),
    [
        (0.5, 9, True, True),
        (0.95, 0, True, False),
        (0.95, 0.01, False, True),
        (0.5, 0.3, False, False),
    ],
)
def test_a_bottleneck_must_clearly_lead(second, half_width, exact, clear):
    slopes = {"saved_per_1%": [1, second], "per_1%_half_width": half_width}
    ranked = pd.DataFrame({"station": ["a", "b"], **slopes})
    assert capacity.bottleneck(ranked, exact).startswith("**The bottleneck is") == clear


@pytest.mark.parametrize(
    ("servers", "within", "lead", "rest", "met"),
    [
        (
            2,
            6,
            "is met.**",
            "100.0% do. At the present rates, the cheapest way found to meet it is to keep the",
            True,
        ),
        (
            1,
            6,
            "is not met.**",
            "50.0% do. At the present rates, the cheapest way found to meet it is to have 2",
            False,
        ),
        (2, 4, "is not met**, and", "no number of servers will do", False),
    ],
)
def test_the_verdict_on_a_target(servers, within, lead, rest, met, shown):
    pairs = fj.Log(100.0 * (np.arange(4000) // 2), np.full((4000, 1), 5.0))
    belief, promise = belief_in(fj.replay(pairs, servers=servers)), {"within": within, "q": 0.9}
    try:
        plan = planning.fewest_servers(belief.believed, **promise)
    except ValueError as error:
        plan = error
    found = report.show_target(belief, promise, plan)
    assert found.sentence.startswith(f"**The target {lead}") and rest in found.sentence
    assert found.values["target_met"] == met
    assert answer.verdict(found.values) == ("target met" if met else "target not met")
    assert not re.search(r"1(?:\.0+)? ±|to 1\.0*[1-9]", text_of(shown))  # no share passes 1


def test_a_share_has_the_decimals_that_its_promise_needs():
    assert cautions.percent(0.8123, target.places_for(0.8)) == "81.2%"
    assert cautions.percent(0.99894, target.places_for(0.999)) == "99.894%"


def test_a_share_that_is_all_but_certain_shows_no_rounding_error():
    nearly = fj.Interval(1 - 1e-14, 8e-16, 1000)
    assert cautions.percent_with_range(nearly, 2) == "over 99.99%"


@pytest.mark.parametrize(
    ("wrong", "named"), [({"q": 98}, "q"), ({"within": "1h"}, "within"), ({"of": "wait"}, "of")]
)
def test_a_wrong_target_is_refused_before_any_simulation(wrong, named):
    with pytest.raises((TypeError, ValueError), match=f"the target's {named} must"):
        report.need_target({"within": 20, "q": 0.9} | wrong)


def test_the_answer_keeps_its_order_unless_nothing_can_be_believed():
    belief, findings = belief_in(spaced_out()), ["Mean.", "Bottleneck.", "", "Target."]
    odd, far_off = Caution("short_log", "Odd."), Caution("recorded_mean", "Far off.")
    lines = answer.answer(belief, RecordFinding("Fine."), findings, [odd] * 2).split("\n\n")
    assert lines[:3] == ["Mean.", "Bottleneck.", "Target."] and lines[4:] == ["**Caution:** Odd."]
    wrong = RecordFinding("Do not believe it.", mismatch=far_off)
    first, *rest = answer.answer(belief, wrong, findings, [far_off]).split("\n\n")
    assert first.endswith("Do not believe it.") and rest[:3] == lines[:3]
    assert not any("Far off" in line for line in rest)  # since the first has said it


def test_each_stations_figures_meet_in_one_row(shown, tmp_path, monkeypatch):
    monkeypatch.setenv("FJLIB_OUTPUT", str(tmp_path))
    loads = Finding(by_station=pd.DataFrame({"station": ["a", "b"], "load": [0.1, 0.2]}))
    ranked = pd.DataFrame({"station": ["b", "a"], "saved": [9, 1]})
    mean = Finding("Mean.", by_station=ranked, values={"mean_sojourn": 5, "largest_z": np.nan})
    report.finish(belief_in(spaced_out()), RecordFinding(), [mean], [loads])
    saved = (tmp_path / "results/your_network.csv").read_text()
    assert saved == "station,load,saved\na,0.1,1\nb,0.2,9\n"

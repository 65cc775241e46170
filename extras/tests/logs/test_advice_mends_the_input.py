"""Each argument that a reader's message advises mends the input that brought the message."""

import inspect
import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import fjplan as fj

LOG, TASKS, GAPS = fj.read_log, fj.read_tasks, fj.read_arrivals
ARGUMENTS = {name for read in (LOG, GAPS) for name in inspect.signature(read).parameters}
SPAN, TOOK = {"start": "from", "end": "to"}, {"arrival": "at", "duration": "took"}
LONG = {"job": "run", "station": "step", "duration": "took"}
DROP, SKIP = {"incomplete": "drop"}, {"incomplete": "skip"}
TWO_DAYS = "2025-04-07,9:00:00,9:05:00\n2025-04-08,10:00:00,10:05:00"
UNIX = "".join(f"{1740988800 + 7 * i},{1740988805 + 7 * i},5.5\n" for i in range(9))


def workbook(**sheets):
    with pd.ExcelWriter(file := io.BytesIO()) as book:
        for name, cell in sheets.items():
            pd.DataFrame({"a": [1.5, 2.5]}).to_excel(book, sheet_name=name, index=False)
            book.sheets[name][cell] = 1.5
    return file.getvalue()


# What the message says, and then for each input: its reader, its arguments and the fixes.
CASES = {
    "gaps or timestamps": [("x\n1\n4\n6", GAPS, {}, {"kind": "gaps"}, {"kind": "timestamps"})],
    "name one with": [("a,gap\n1,2", GAPS, {}, {"column": "gap"})],
    "of the gaps are 0": [
        ("run,time\n1,1\n1,1\n2,5\n2,5", GAPS, {"column": "time"}, {"job": "run"})
    ],
    "is not UTF-8 and": [("Prüfung\n1.5".encode("cp1252"), TASKS, {}, {"encoding": "cp1252"})],
    "is not ascii text": [("Prüfung\n1.5", TASKS, {"encoding": "ascii"}, {"encoding": "utf-8"})],
    "numbers where the names": [("1,2\n3,4", TASKS, {}, {"header": 1}, {"header": False})],
    "more cells than the header": [
        ("a,b\n1,5,2\n3,5,4", TASKS, {"delimiter": ",", "header": 1}, {"header": 2}),
        ("a;b\n1,5;2\n3,5;4", TASKS, {"delimiter": ",", "header": 1}, {"delimiter": ";"}),
    ],
    "not a regular table": [
        ("a;b\n" + "1;2\n" * 300 + "1,5;2", TASKS, {"delimiter": ","}, {"delimiter": ";"})
    ],
    "read as one column": [("a b\n100 200", TASKS, {}, {"delimiter": " "}, {"delimiter": ";"})],
    "data on the sheets": [(workbook(one="A2", two="A2"), TASKS, {}, {"sheet": "two"})],
    "stray cells": [(workbook(one="A2", two="XFD1048576"), TASKS, {}, {"sheet": "one"})],
    "are incomplete": [("a,b\n1.5,2\n3,", TASKS, {}, DROP, SKIP, {"stations": "a"})],
    "2 of 2 jobs are incomplete": [("a,b\n1.5,\n,2", TASKS, {}, SKIP)],
    "no job has a time": [("a,b\n1.5,\n3,", TASKS, {}, DROP, SKIP, {"stations": "a"})],
    "have no time": [("at,took\n1,2\n,3", LOG, TOOK, DROP)],
    "no task at all": [("at,step,took\n1,a,2\n2,b,3\n3,b,", LOG, TOOK | {"station": "step"}, DROP)],
    "is negative": [("a,b\n1.5,-1\n3,4", TASKS, {}, DROP, SKIP), ("gap\n1\n-2", GAPS, {}, DROP)],
    "ends before it starts;": [("from,to\n1,2\n9,5", LOG, SPAN, DROP, SKIP)],
    "pass midnight": [
        (
            "on,from,to\n2025-04-07,9:00:00,9:01:00\n2025-04-07,18:00:00,8:00:00",
            LOG,
            SPAN,
            DROP,
            {"days": "consecutive"},
            {"date": "on"},
        )
    ],
    "the cell is empty; fill": [
        ("run,step,took\n1,a,2\n,a,3", TASKS, LONG, {"without": {"run": ""}})
    ],
    "twice, here": [
        (
            "run,step,at,took\n1,a,0,2\n1,b,0,3",
            LOG,
            TOOK | {"job": "run"},
            {"station": "step"},
            *({"repeated": rule} for rule in ("keep", "first", "last", "sum")),
        )
    ],
    "is given twice": [("run,step,took\n1,7,2\n1,8,3", TASKS, {"job": "run"}, LONG)],
    "looks like names": [
        ("who,a\nann,1\nbob,2", TASKS, {}, {"stations": "a"}, {"job": "who"}),
        ("run,step,took\n1,a,2\n1,b,3", TASKS, {}, LONG),
    ],
    "holds Unix times": [
        ("from,to,took\n" + UNIX, TASKS, {"duration": "to"}, {"duration": "took"}),
        ("from,to,took\n" + UNIX, TASKS, {"stations": "to"}, {"stations": "took"}),
        ("from,to,took\n" + UNIX, TASKS, {"duration": "to"}, SPAN | {"duration": None}),
    ],
    "steps of jobs": [("id,a\n7,1.5\n7.b,1.5", TASKS, {"job": "id"}, {"without": {"id": "*.*"}})],
    "look like parts": [
        (
            "at,step,took\n1,b,3\n1,b-0,1\n2,b-1,2",
            LOG,
            TOOK | {"station": "step"},
            {"without": {"step": ["b-?"]}},
        )
    ],
    "taken as seconds too": [
        ("at,took\n1,2s", LOG, TOOK, {"timestamp_unit": 1}),
        ("at,ms\n2025-03-03,2", LOG, {"arrival": "at"}, {"unit": 0.001}),
        ("a,b\n1:00:00,2", TASKS, {}, {"unit": 60}),
    ],
    "not on one clock": [
        ("from,to\n2025-03-03 9:00:00,9:05:00", LOG, SPAN, {"date": "from"}),
        ("from,to\n9:00:00,32700", LOG, SPAN, {"unit": 1}),
    ],
    "names its zone": [
        ("from,to\n2025-04-07 09:05 EDT,2025-04-07 13:07Z", LOG, SPAN, {"timezone": "EST5EDT"})
    ],
    "read with the month first": [
        ("from,to\n07/04/2025 09:00,2025-07-04 09:05", LOG, SPAN, {"dayfirst": False})
    ],
    "dates were taken as they stand": [
        (
            "on,from,to\n2025-04-08T01:00Z,21:00:00,21:05:00",
            LOG,
            SPAN | {"date": "on"},
            {"timezone": "America/New_York"},
        )
    ],
    "spreadsheet's dates": [
        ("created\n45700.5\n45700.75", GAPS, {}, {"unit": 86400}, {"unit": 1}),
        ("at,took\n45700.5,1\n45700.75,1", LOG, TOOK, {"timestamp_unit": 86400}),
    ],
    "no start or end": [
        ("at,from,took\n1,1,2\n5,,2", LOG, TOOK | {"start": "from"}, {"without": {"from": ""}})
    ],
    "only one of": [
        (
            "at,free,from,to\n2025-03-03,1,2,3",
            LOG,
            SPAN | {"arrival": "at", "ready": "free"},
            {"arrival": None, "ready": "free"},
        ),
        (
            "at,from,to\n2025-03-03 9:00,9:01:00,9:05:00",
            LOG,
            SPAN | {"arrival": "at"},
            {"date": "at"},
        ),
    ],
    "years from most": [("t\n1740988800\n1740988801\n0", GAPS, {}, {"without": {"t": 0}})],
    "no time zone": [("t\n2025-03-01 10:00Z\n2025-03-01 11:01", GAPS, {}, {"timezone": "UTC"})],
    "begin with its year": [("t\n01-03-24\n01-03-25", GAPS, {}, {"dayfirst": True})],
    "day or the month": [("t\n01/02/2025\n02/02/2025", GAPS, {}, {"dayfirst": False})],
    "may be 1": [
        ("a;b\n1,234;2", TASKS, {}, {"decimal": ","}, {"decimal": "."}),
        ("a;b\n1.234s;2s", TASKS, {}, {"decimal": ","}, {"decimal": "."}),
    ],
    "hours and minutes or": [("a\n12:30", TASKS, {}, {"clock": "h:mm"}, {"clock": "mm:ss"})],
    "hours are missing": [
        (f"at,took\n{rows}", LOG, TOOK | {"unit": 1}, {"clock": "mm:ss", "days": "one"})
        for rows in ("01:00.5,1\n02:00.5,1", "01:00.5,1\n50:00.5,1\n02:00.5,1\n03:00.5,1")
    ],
    "may be times of day": [
        (f"from,to\n{rows}", LOG, SPAN, {"clock": "hhmm"}, {"clock": "plain"})
        for rows in ("0850,0910", "850,910\n912,932\n945,1005\n1050,1110")
    ],
    "numbers beside the dates": [
        (
            "on,from,to\n2025-04-07,850,910",
            LOG,
            SPAN | {"date": "on"},
            {"clock": "hhmm"},
            {"unit": 1},
        )
    ],
    "have no dates, and column": [
        (f"{name},from,to\n{TWO_DAYS}", LOG, SPAN, {"date": name}, {"days": "one"})
        for name in ("day", "booked")
    ],
    "the order of the rows shows": [
        (f"on,from,to\n{TWO_DAYS}", LOG, SPAN | {"days": "consecutive"}, {"date": "on"})
    ],
    "but no date": [
        (f"on,from,to\n{TWO_DAYS}\n,11:00:00,11:05:00", LOG, SPAN | {"date": "on"}, DROP, SKIP)
    ],
    "has no time zone, but other times": [
        (
            "from,to\n2025-04-07T09:00:00+02:00,9:05:00",
            LOG,
            SPAN | {"date": "from"},
            {"timezone": "Europe/Paris"},
        )
    ],
    "times of day without": [
        ("stamp\n8:00:00\n20:00:00\n9:00:00\n9:30:00", GAPS, {}, {"days": days})
        for days in ("one", "consecutive")
    ]
    + [(f"on,from,to\n{TWO_DAYS}\n2025-04-09,8:00:00,8:05:00", LOG, SPAN, {"date": "on"})],
}


def outcome(content, read, options):
    """Whether the input was read, and all that was said of it."""
    data = content if isinstance(content, bytes) else content.encode()
    try:
        with warnings.catch_warnings(action="ignore"):
            return True, " ".join(read(io.BytesIO(data), **options).cautions)
    except ValueError as error:
        return False, str(error)


@pytest.mark.parametrize("phrase", CASES)
def test_every_remedy_mends_its_input(phrase):
    advised, tried = set(), set()
    for content, read, options, *fixes in CASES[phrase]:
        _, message = outcome(content, read, options)
        assert phrase in message
        advised |= set(re.findall(r"(\w+)=", message)) & ARGUMENTS
        for fix in fixes:
            was_read, cautions = outcome(content, read, options | fix)
            assert was_read, cautions
            assert "incomplete" in fix or phrase not in cautions
            tried |= set(fix)
    assert advised <= tried


@pytest.mark.parametrize("options", [{}, DROP], ids=str)
def test_an_infinite_instant_is_mended_as_advised(options):
    was_read, message = outcome("at,took\n1,2\n1e999,3\n5,1", LOG, TOOK | options)
    assert not was_read and "empty the cell and pass incomplete='drop'" in message
    assert outcome("at,took\n1,2\n,3\n5,1", LOG, TOOK | DROP)[0]


def test_job_is_not_advised_for_a_column_that_cannot_hold_ids():
    assert "aside" not in outcome("state,a\nok,1\nok,2", TASKS, {})[1]


def test_a_unit_is_advised_only_where_it_applies():
    times = np.arange(60) * 1000
    spans = pd.DataFrame({"from": times, "to": times + 10_000})
    for table in (spans, spans + 1_740_988_800_000):
        log = fj.read_log(table, **SPAN)
        with pytest.warns(UserWarning) as warned:
            fj.replay(log)
        with pytest.raises(ValueError, match="10 busy at once") as error:
            log.network()
        assert "unit=" not in " ".join([str(error.value), *(str(one.message) for one in warned)])
    with pytest.raises(ValueError, match=r"slow the arrivals\.$"):
        fj.Network(fj.Exponential(mean=1), fj.read_tasks(table, **SPAN))


@pytest.mark.parametrize(
    ("good", "bad", "read", "options"),
    [
        ("1,2", "1,soon", TASKS, {}),
        ("1,2", "1,-2", TASKS, {}),
        ("1,2", "1,2,3", TASKS, {}),
        ("1,2s", "1,2", TASKS, {"stations": "b"}),
        ("1,1:00:00", "1,1:99:00", TASKS, {"stations": "b"}),
        ("1,2", "2,1", TASKS, {"start": "a", "end": "b"}),
        ("1,2", "1,soon", TASKS, {"start": "a", "end": "b"}),
        ("x,2", ",2", TASKS, {"job": "a", "duration": "b", "repeated": "sum"}),
        ("1,2025-03-03", "1,2025-13-03", GAPS, {"column": "b"}),
        ("1,2025-03-03 08:00Z", "1,2025-03-03 08:00", GAPS, {"column": "b"}),
        ("1,2025-03-03", "1,1970-01-01", GAPS, {"column": "b"}),
        ("1,2025-03-03", "1,", GAPS, {"column": "b"}),
    ],
)
@pytest.mark.parametrize("before", [8, 300])
def test_an_error_counts_the_rows_of_its_kind(good, bad, read, options, before):
    was_read, message = outcome(
        "\n".join(["a,b", *[good] * before, bad, good, bad, bad]), read, options
    )
    assert not was_read and re.search(rf"(row|line) {before + 2}\b.*3 rows in all", message)


@pytest.mark.parametrize("incomplete", ["skip", "drop"])
def test_unusable_tasks_and_stations_are_left_out_and_counted(incomplete):
    rows = ["run,step,from,to", "1,a,0,5", "1,never,0,", "1,back,9,2", "2,a,9,4", "3,a,20,27"]
    with pytest.warns(UserWarning):
        log = LOG(
            io.StringIO("\n".join(rows)), job="run", station="step", incomplete=incomplete, **SPAN
        )
    assert (log.names, log.tasks.tolist(), log.dropped) == (("a",), [[5], [7]], 1)
    tasks, stations, jobs = log.cautions
    assert "2 rows in all" in tasks and "'never', 'back' (2 of 3" in stations and "1 of 3" in jobs


@pytest.mark.parametrize("absent", ["00:00:00", 2000, "2025-03-04", "*-0"])
def test_a_filter_for_a_value_that_happens_to_be_absent_is_not_doubted(absent):
    table = pd.DataFrame({"x": ["00:10:00", "200", "2025-03-03", "a-00x"], "a": [1.5, 3, 2, 4]})
    assert not TASKS(table, stations="a", without={"x": absent}).cautions

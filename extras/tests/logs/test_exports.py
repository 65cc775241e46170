"""Logs as real systems export them: their columns, their durations and their formats."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import sys
import tarfile
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest

import fjplan as fj

from support import text

START = 1_740_988_800  # 3 March 2025, 08:00
EVENTS = pd.DataFrame(
    {
        "case": ["b", "a", "a", "b"],
        "step": ["x", "x", "y", "y"],
        "from": [3600, 0, 30, 3660],
        "to": [4800, 600, 330, 4080],
    }
)
BY_STEP = {"job": "case", "station": "step", "start": "from", "end": "to"}
CSV = EVENTS.to_csv(index=False).encode()


def assert_events(log):
    assert np.diff(log.arrivals).tolist() == pytest.approx([3600]) and log.names == ("x", "y")
    assert log.tasks == pytest.approx(np.array([[600, 300], [1200, 420]]))


def dates(seconds):
    return pd.to_datetime(START + seconds, unit="s")


@pytest.mark.parametrize(
    "spell",
    [
        lambda s: s,
        lambda s: START + s,
        lambda s: (START + s) * 10**9,
        dates,
        lambda s: dates(s).dt.tz_localize("Asia/Tokyo"),
        lambda s: dates(s).dt.strftime("%Y-%m-%dT%H:%M:%SZ"),
        lambda s: dates(s).dt.strftime("%H:%M:%S"),
    ],
    ids=["plain", "unix", "nanoseconds", "typed", "zoned", "iso", "times of day"],
)
def test_start_and_end(spell):
    events = EVENTS.sort_values("from").apply(lambda c: spell(c) if c.dtype.kind == "i" else c)
    for source in (lambda: events, lambda: io.StringIO(events.to_csv(index=False))):
        assert_events(fj.read_log(source(), **BY_STEP))
        assert fj.read_tasks(source(), **BY_STEP).mean == pytest.approx([900, 360])


@pytest.mark.parametrize(
    ("start", "end", "options", "seconds"),
    [
        ("1740988800000000001", "1740988800000000038", {}, 37e-9),
        ("2025-03-03 09:00+01:00", "2025-03-03 08:10Z", {}, 600),
        ("2025-03-30 01:59 CET", "2025-03-30 03:01 CEST", {}, 120),
        ("12/04/2025 23:00", "13/04/2025 01:00", {}, 7200),
        ("23:50:00", "00:05:00", {"days": "consecutive"}, 900),
        ("100", "350", {"unit": 0.001}, 0.25),
    ],
)
def test_start_and_end_are_read_on_one_clock(start, end, options, seconds):
    law = fj.read_tasks(text("from,to", f"{start},{end}"), start="from", end="to", **options)
    assert law.table.item() == pytest.approx(seconds, rel=1e-9) and law.names == ("from to to",)


@pytest.mark.parametrize(
    ("row", "options", "message"),
    [
        ("9,5", {}, "row 3, column 'to': the task ends before it starts"),
        ("9,soon", {}, "row 3, column 'to': 'soon'"),
        ("9,", {}, "1 of 2 jobs are incomplete"),
        (",9", {}, "row 3, column 'from'.*incomplete='drop'"),
        ("5,9", {"duration": "took"}, "duration=, or by both start= and end="),
        ("5,9", {"start": None, "end": None}, "arrival="),
        ("5,9", {"where": {"to": "7"}}, r"leaves no row; that column holds \['2', '9'\]"),
        ("5,9", {"without": {"state": "x"}}, "without='state' is not there"),
        ("5,9", {"where": "to"}, "must map columns to values"),
        ("5,9", {"end": "from"}, "must name different columns"),
        ("5,9", {"job": []}, "job is empty"),
        ("5,9", {"unit": 0}, "unit must be"),
    ],
)
def test_a_wrong_log_names_the_cause(row, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fj.read_log(text("from,to", "1,2", row), **{"start": "from", "end": "to"} | options)


@pytest.mark.parametrize("spell", [lambda s: START + s, dates], ids=["seconds", "dates"])
def test_arrivals_may_be_on_another_clock_than_starts_and_ends(spell):
    events = EVENTS.assign(at=spell(EVENTS["from"] // 3600 * 3600))
    in_millis = events.assign(**{name: 1000 * (START + EVENTS[name]) for name in ("from", "to")})
    assert_events(fj.read_log(in_millis, arrival="at", timezone="UTC", **BY_STEP))
    plain = events.assign(**{name: 1000 * EVENTS[name] for name in ("from", "to")})
    with pytest.warns(UserWarning, match="no replay can be checked"):
        assert_events(fj.read_log(plain, arrival="at", unit=0.001, **BY_STEP))
    assert_events(fj.read_log(in_millis.assign(**{"from": START + EVENTS["from"]}), **BY_STEP))


def test_a_wide_log_keeps_each_job_with_its_arrival():
    rows = ["id,sent,cpu,disk,state", "c,2025-03-03 08:02,5,6,ok", "a,2025-03-03 08:00,1,,ok"]
    options = {"job": "id", "arrival": "sent", "where": {"state": "ok"}, "incomplete": "skip"}
    log = fj.read_log(text(*rows, "b,2025-03-03 08:01,3,4,bad"), unit=1, **options)
    assert log.arrivals.tolist() == [0, 120] and log.start == pd.Timestamp("2025-03-03 08:00")
    assert np.array_equal(log.tasks, [[1, np.nan], [5, 6]], equal_nan=True)


def test_a_job_is_named_by_several_columns():
    orders = pd.DataFrame(
        [(who, at, test, 1.5) for at, who in enumerate("pqpq") for test in "AB"],
        columns=["client", "ordered", "test", "hours"],
    )
    job, long = ["client", "ordered"], {"station": "test", "duration": "hours"}
    assert (
        fj.read_arrivals(orders, "ordered", job=job, kind="timestamps").values.tolist() == [1] * 3
    )
    assert fj.read_tasks(orders, job=job, **long).table.shape == (4, 2)
    assert len(fj.read_log(orders, job=job, arrival="ordered", **long)) == 4
    with pytest.raises(ValueError, match=r"job \('p', '0'\) has 'A' twice"):
        fj.read_tasks(pd.concat([orders, orders]), job=job, **long)


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({"where": {"name": "test [linux]"}}, [1]),
        ({"where": {"name": "TEST*"}}, [1, 2]),
        ({"where": {"name": ["lint", "test?"]}}, [2, 3]),
        ({"where": {"code": 200, "ok": True}}, [1]),
        ({"without": {"code": [500], "ok": "false"}}, [1]),
        ({"where": {"code": "2*"}, "without": {"name": None}}, [1, 2]),
        ({"where": {"code": 500}}, [3]),
        ({"without": {"name": "absent"}}, [1, 2, 3, 4]),
    ],
)
def test_filters(options, kept):
    rows = ["name,code,ok,time", "test [linux],200,true,1", "tests,200,false,2"]
    rows += ["lint,500.0,true,3", ",200,false,4"]
    assert fj.read_tasks(text(*rows), stations="time", **options).table.ravel().tolist() == kept
    assert fj.read_arrivals(text(*rows), "time", kind="gaps", **options).values.tolist() == kept


def test_a_misspelt_filter_is_doubted():
    with pytest.warns(UserWarning, match="no row has 'CANCELED'.*some have 'CANCELLED'"):
        fj.read_tasks(text("state,a", "CANCELLED,1.5"), without={"state": "CANCELED"})


@pytest.mark.parametrize("blank", ["", "NA", "Unknown", "None", "0001-01-01T00:00:00Z"])
@pytest.mark.parametrize(
    "spell", [lambda s: s, lambda s: START + s, dates], ids=["plain", "unix", "dates"]
)
@pytest.mark.parametrize("incomplete", ["drop", "skip"])
def test_jobs_without_a_timestamp(blank, spell, incomplete):
    rows = ["created,seconds", *[f"{blank},9"] * 21, *(f"{spell(s)},1.5" for s in (100, 160, 220))]
    for read in (fj.read_arrivals, lambda file, name, **o: fj.read_log(file, arrival=name, **o)):
        with pytest.raises(ValueError, match=r"row 2.*21 of 24 jobs.*incomplete='drop'"):
            read(text(*rows), "created")
        with pytest.warns(UserWarning, match="21 of 24 jobs have no time"):
            result = read(text(*rows), "created", incomplete=incomplete)
        assert result.dropped == 21 and len(result.cautions) == 1
    assert np.diff(result.arrivals).tolist() == [60, 60] and result.tasks.max() == 1.5
    assert result.network().cautions == result.cautions


def test_steps_that_count_as_jobs_are_doubted():
    rows = [f"{job}{step}|{600 * job}|0:05:00" for job in (7, 8) for step in ("", ".batch", ".0")]
    rows, options = ["JobID|Submit|Elapsed", *rows], {"arrival": "Submit", "duration": "Elapsed"}
    for job in ("JobID", None):
        with pytest.warns(UserWarning, match=r"'7.batch'.*without=\{'JobID': '\*\.\*'\}"):
            fj.read_log(text(*rows), job=job, timestamp_unit=1, **options)
    assert len(fj.read_log(text(*rows), without={"JobID": "*.*"}, timestamp_unit=1, **options)) == 2


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        ("1-02:03:04", 93784),
        ("1-02:03", 93780),
        ("1.02:03:04", 93784),
        ("1m 3s", 63),
        ("1h2m5.5s", 3725.5),
        ("1d 2h", 93600),
        ("340ms", 0.34),
        ("12.5 µs", 12.5e-6),
        ("1 hour, 2 mins and 3 Seconds", 3723),
        ("2,5 s", 2.5),
        ("1.25s", 1.25),
        ("1.234,5 ms", 1.2345),
        ("PT1M3S", 63),
        ("PT1.5M", 90),
        ("P1DT0,25S", 86400.25),
        ("P2W", 1_209_600),
    ],
)
def test_spans(cell, seconds):
    assert fj.read_tasks(text("id;a", f"p;{cell}", f"q;{cell}"), job="id").mean == [seconds]
    assert fj.read_tasks(text("a;b", f"{cell};0", f"{cell};0"), unit=60).mean[0] == seconds
    with pytest.warns(UserWarning, match="unit=60 was not applied"):
        gaps = fj.read_arrivals(pd.DataFrame({"gap": [cell, cell, "0"]}), unit=60)
    assert gaps.values.tolist() == [seconds, seconds, 0]


@pytest.mark.parametrize(
    "cell", ["5M", "3 MB", "P1M", "P1Y", "P", "-1m 3s", "1 2s", "1m 3", "1,234ms", "1" * 30 + "d"]
)
def test_spans_that_could_be_misread_are_refused(cell):
    with pytest.raises(ValueError, match="row 3, column 'a'"):
        fj.read_tasks(text("a;b", "1s;1s", f"{cell};2s"), stations=["a", "b"])


def test_a_span_takes_its_decimal_mark_from_its_column():
    law = fj.read_tasks(text("a;b", "1.250 ms;1.250 ms", "980,5 ms;0.5 ms"))
    assert law.table == pytest.approx(np.array([[1.25, 0.00125], [0.9805, 0.0005]]))


def test_names_that_look_like_spans():
    assert fj.read_tasks(text("2d,3d", "1,2", "3,4")).names == ("2d", "3d")
    assert fj.read_tasks(text("2s,3s", "1s,2s")).table.tolist() == [[2, 3], [1, 2]]


def test_a_unit_applies_to_plain_task_times_alone():
    jobs = pd.DataFrame({"at": 1000 * (START + np.arange(3)), "took": [400, 500, 600]})
    misnamed = fj.read_log(jobs.rename(columns={"took": "seconds"}), arrival="at")
    with pytest.raises(ValueError, match=r"unstable.*unit=0.001 gives a load of 0.5\b"):
        misnamed.network()
    with pytest.warns(UserWarning, match="never clears.*unit=0.001 gives a load of 0.5"):
        fj.replay(misnamed)
    for clock in (jobs["at"], jobs["at"] // 1000):
        log = fj.read_log(jobs.assign(at=clock), arrival="at", unit=0.001)
        assert log.network().loads == pytest.approx([0.5])
    with pytest.warns(UserWarning, match="'took_ms' are taken as seconds"):
        fj.read_log(jobs.rename(columns={"took": "took_ms"}), arrival="at")
    plain = jobs.assign(at=[0, 1000, 2000])
    with pytest.warns(UserWarning, match="timestamp_unit="):
        fj.read_log(plain, arrival="at", unit=0.001)
    assert fj.read_log(plain, arrival="at", unit=0.001, timestamp_unit=0.001).mean_gap == 1


@pytest.mark.parametrize(
    ("load", "unit"), [(1.5, None), (40, "1/60"), (2000, "1/3600"), (7e5, "1e-6"), (3e8, "1e-9")]
)
def test_an_unstable_network_suggests_a_unit_only_for_a_file(load, unit):
    gaps, no_hint = fj.Exponential(mean=1), r"slow the arrivals\.$"
    with pytest.raises(ValueError, match=f"unit={unit}" if unit else no_hint):
        fj.Network(gaps, fj.read_tasks(text("a", str(load - 0.25), str(load + 0.25))))
    for tasks in ([fj.Exponential(mean=load)], fj.JointEmpirical([[load]])):
        with pytest.raises(ValueError, match=no_hint):
            fj.Network(gaps, tasks)


def zipped(data, names=("logs/", "logs/a.csv", "__MACOSX/._a.csv")):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, b"" if name.endswith("/") else data)
    return file.getvalue()


def tarred(data):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        member = tarfile.TarInfo("a.csv")
        member.size = len(data)
        archive.addfile(member, io.BytesIO(data))
    return file.getvalue()


PACKERS = [gzip.compress, bz2.compress, lambda data: lzma.compress(data, preset=0), zipped, tarred]
RECORDS = EVENTS.to_dict("records")


@pytest.mark.parametrize("pack", PACKERS)
def test_compressed_files(pack):
    for content in (CSV, json.dumps(RECORDS).encode()):
        assert_events(fj.read_log(io.BytesIO(pack(content)), **BY_STEP))
    with pytest.raises(ValueError, match=r"cannot be (unpacked|opened)"):
        fj.read_log(io.BytesIO(pack(CSV)[:-12]), **BY_STEP)


@pytest.mark.parametrize("pack", PACKERS)
def test_unpacking_stops_at_the_limit(pack, monkeypatch):
    monkeypatch.setattr("fjplan.files._formats.unpacking._LARGEST_FILE", 10**6)
    file = io.BytesIO(pack(bytes(3 * 10**7)))
    tracemalloc.start()
    with pytest.raises(ValueError, match="limit"):
        fj.read_tasks(file)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 10**7


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(RECORDS, indent=2),
        json.dumps(RECORDS).encode("utf-16"),
        "// an export\n" + "\n\n".join(map(json.dumps, RECORDS)),
        EVENTS.to_json(),
        json.dumps(EVENTS.to_dict("list")),
        "".join(json.dumps({"total_count": 4, "jobs": RECORDS[i : i + 2]}) for i in (0, 2)),
        json.dumps([{**one, "steps": [{"a": 1}], "runner": {"id": None}} for one in RECORDS]),
    ],
    ids=["list", "utf-16", "lines", "by column", "lists", "pages", "with nested extras"],
)
def test_json(content):
    data = content if isinstance(content, bytes) else content.encode()
    assert_events(fj.read_log(io.BytesIO(data), **BY_STEP))


def test_json_keeps_inner_fields_and_all_digits():
    spans = [{"t": {"from": START * 10**9 + 1, "to": end}} for end in (START * 10**9 + 8, None)]
    with pytest.warns(UserWarning, match="1 of 2 jobs"):
        log = fj.read_log(text(json.dumps(spans)), start="t.from", end="t.to", incomplete="drop")
    assert log.tasks.item() == pytest.approx(7e-9, rel=1e-9)


def test_a_table_may_begin_with_a_bracket_or_with_json_in_a_comment():
    assert fj.read_tasks(text("[a],{b}", "1,2")).names == ("[a]", "{b}")
    assert fj.read_tasks(text('# settings {"k": 1}', "a,b", "1,2")).names == ("a", "b")


def test_parquet(tmp_path, monkeypatch):
    pytest.importorskip("pyarrow")
    path = tmp_path / "log.parquet"
    EVENTS.assign(**{name: dates(EVENTS[name]) for name in ("from", "to")}).to_parquet(path)
    assert_events(fj.read_log(path, **BY_STEP))
    with pytest.raises(ValueError, match="damaged Parquet"):
        fj.read_tasks(io.BytesIO(path.read_bytes()[:-20]))
    pd.DataFrame({"a": np.ones(10**6)}).to_parquet(path)
    monkeypatch.setattr("fjplan.files._formats.unpacking._LARGEST_FILE", 10**6)
    with pytest.raises(ValueError, match="limit"):
        fj.read_tasks(path)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ValueError, match="pip install pyarrow"):
        fj.read_tasks(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"% made up\n@RELATION runs\n@data\n1,2\n", "ARFF.*DataFrame"),
        (b'<?xml version="1.0"?>\n<testResults/>', "XML.*DataFrame"),
        ("<results>\n<sample t='1'/>".encode("utf-16"), "XML.*DataFrame"),
        (b"<!DOCTYPE html><p>Sign in", "HTML.*DataFrame"),
        (b"jobs:\n- id: 1\n  time: 2\n", "YAML.*DataFrame"),
        (b"SQLite format 3\0", "(?i)SQLite.*DataFrame"),
        (gzip.compress(pickle.dumps(RECORDS)), "binary format.*DataFrame"),
        (b"\x28\xb5\x2f\xfd\0", "zstd.*DataFrame"),
        (bytes(range(256)), "binary format.*DataFrame"),
        (b"[[1, 2], [3, 4]]", "no list of records.*DataFrame"),
        (b'{"spans": [{"scope": [{"a": 1}]}]}', "json_normalize.*DataFrame"),
        (b'[{"a": 1},\n{"a": ]', "damaged JSON.*line 2"),
        (b"[]", "empty"),
        (b'[{"a": 1' + b"0" * 400 + b"}]", "row 1, column 'a'"),
        (zipped(CSV, ["a.csv", "b.csv"]), r"holds 2 files, \['a.csv', 'b.csv'\]"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_named(content, message):
    with pytest.raises(ValueError, match=message):
        fj.read_tasks(io.BytesIO(content))

"""Files as people save them give the clean file's result, or an error that says what to pass."""

import datetime
import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import fjplan as fj

NAMES = ("Prüfung", "build")
TIMES = [[1234.5, 60], [2.25, 3725], [0, 7]]
CLEAN = "Prüfung,build\n1234.5,60\n2.25,3725\n0,7\n"
GERMAN = "Prüfung;build\n1.234,5;60\n2,25;3.725\n0;7\n"
LONG = (
    "run,task,seconds\n1,Prüfung,1234.5\n2,build,3725\n1,build,60\n"
    "2,Prüfung,2.25\n3,build,7\n3,Prüfung,0\n"
)
COLUMNS = {"job": "run", "station": "task", "duration": "seconds"}


@pytest.fixture
def save(tmp_path):
    def write(content, name="log.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


def assert_clean(law):
    assert (law.names, law.table.tolist()) == (NAMES, TIMES)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        GERMAN,
        *(CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("\n", "\n\n,\n"),
        CLEAN.replace("ü", "u\u0308"),
        "sep=;\n" + GERMAN,
        "Task times\n\n" + CLEAN,
        "Task times, March\n" + CLEAN,
        "Zeiten, März;\n;\n" + GERMAN,
        "Exported,2025-03-01\n" + CLEAN,
        CLEAN.replace("0,7", "Prüfung,build\n0,7"),
        'Prüfung,build\n"1,234.5",60\n2.25,"3,725"\n0,7\n',
        'Prüfung,build\n"1234,5",60\n"2,25",3725\n0,7\n',
        "Prüfung;build\n1\u202f234,5;60\n2,25;3'725\n0;7\n",
        "Prüfung,build\n0:20:34.5,0:01:00\n0:00:02.25,1:02:05\n0:00:00,0 days 00:00:07\n",
        "# exported in March\n#\n" + CLEAN + "# the end\n",
        "#Version: 1.0\n#Software: a, b, c\n" + CLEAN.replace("0,7", '# 5" disk, spare\n0,7'),
        "% made up\n// really\n#comment\n" + CLEAN.replace("\n", "\r\n"),
        "; made up; really; truly\n;\n" + GERMAN,
        CLEAN.replace(",", " "),
        CLEAN.replace(",", "\xa0\xa0"),
        "Task times for March\n" + CLEAN.replace(",", "    ").replace("\n", " \n  "),
        "; MaxProcs: 8\n; Note 3\n" + CLEAN.replace(",", "  ") + "; 3 jobs",
        "# " + CLEAN.replace(",", " "),
        "Prüfung  build\n20m 34.5s  1m\n2.25s  1h 2m 5s\n0s  7s\n",
    ],
)
def test_wide_spellings(save, content):
    assert_clean(fj.read_tasks(save(content)))


@pytest.mark.parametrize(
    ("name", "page"), [("Prüfung", "cp1252"), ("Сборка", "cp1251"), ("Měření", "cp1250")]
)
def test_a_code_page_is_guessed_aloud(save, name, page):
    path = save(CLEAN.replace("Prüfung", name).encode(page))
    with pytest.warns(UserWarning, match="encoding="):
        assert fj.read_tasks(path).names[0] == name
    assert fj.read_tasks(path, encoding=page).names[0] == name


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Qualitätsprüfung", "cp1252"),
        ("Время сборки", "cp1251"),
        ("処理時間", "cp932"),
        ("Größe", "utf-8"),
    ],
)
@pytest.mark.parametrize("rows_before", [0, 30_000])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_one_word_among_many_numbers_shows_the_encoding(save, name, page, rows_before):
    rows = [f"{i};build;{i % 7}\n" for i in range(31_000)]
    rows[rows_before] = f"{rows_before};{name};5\n"
    path = save("".join(["run;task;seconds\n", *rows]).encode(page))
    assert name in fj.read_tasks(path, **COLUMNS, incomplete="skip").names


def test_a_column_that_a_guessed_encoding_may_hide_is_explained(save):
    with pytest.raises(ValueError, match=r"pass encoding=.*'Größe' is not there"):
        fj.read_tasks(save(CLEAN.encode("cp1252")), stations=["Größe"])


@pytest.mark.parametrize("row", [3, 7], ids=["beside", "below"])
@pytest.mark.parametrize("column", ["C", "E"])
def test_a_note_beside_the_table_is_no_data(tmp_path, row, column):
    with pd.ExcelWriter(path := tmp_path / "log.xlsx") as book:
        pd.DataFrame(TIMES, columns=NAMES).to_excel(book, index=False)
        book.sheets["Sheet1"][f"{column}{row}"] = "checked"
    assert_clean(fj.read_tasks(path))
    if column == "E":  # in column C of a text file, it may be what a stray comma left
        assert_clean(fj.read_tasks(io.StringIO(CLEAN.replace("3725", "3725,,,checked"))))


def test_a_column_without_a_name_is_no_note(tmp_path):
    pd.DataFrame(TIMES, columns=["a", ""]).to_excel(tmp_path / "log.xlsx", index=False)
    with pytest.raises(ValueError, match="name their column"):
        fj.read_tasks(tmp_path / "log.xlsx", header=1)


@pytest.mark.parametrize(
    "content",
    [
        LONG,
        "Log of March\n" + LONG.replace("run,task,seconds", " RUN , Task,Seconds"),
        LONG.replace(",", ";").replace(".", ","),
        LONG.replace("1,build", " 1, build "),
        "# runs\n" + re.sub(r"\n(?=\d)", "\n#", LONG),
        "# runs\n" + re.sub(r"\n(?=\d)", "\n# ", LONG),
        "# runs\n" + re.sub(r"\n(?=\d)", "\n#pr", LONG).replace(",", "  "),
        LONG.replace("\n", ',"a note\n# on two lines"\n'),
    ],
)
def test_long_spellings(save, content):
    assert_clean(fj.read_tasks(save(content), **COLUMNS))


def test_rows_that_all_look_like_comments_are_data(save):
    assert fj.read_tasks(save("id,a\n# x,1.5\n# y,2.5\n"), job="id").mean == [2]


def test_frames_and_open_files():
    frame = pd.DataFrame(TIMES, columns=NAMES)
    for source in (
        frame,
        frame.apply(pd.to_timedelta, unit="s"),
        frame.astype(str),
        frame.convert_dtypes(),
        io.StringIO(CLEAN),
    ):
        assert_clean(fj.read_tasks(source))
    long = pd.read_csv(io.StringIO(LONG)).astype({"task": "category"})
    assert_clean(fj.read_tasks(long.set_index("run"), **COLUMNS))


def test_workbooks(tmp_path):
    path, frame = tmp_path / "log.xlsx", pd.DataFrame(TIMES, columns=NAMES)
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"Read me": ["No data here"]}).to_excel(book, sheet_name="notes", index=False)
        frame.to_excel(book, sheet_name="March", index=False, startrow=2, startcol=1)
        book.sheets["March"]["A1"] = "Task times"
        for row, (_, seconds) in enumerate(TIMES, 4):
            book.sheets["March"][f"C{row}"] = datetime.timedelta(seconds=seconds)
            book.sheets["March"][f"C{row}"].number_format = "[h]:mm:ss" if row == 4 else "h:mm:ss"
    with pytest.warns(UserWarning, match="taken as seconds"):
        assert_clean(fj.read_tasks(path))
    with pd.ExcelWriter(path, mode="a") as book:
        frame.to_excel(book, sheet_name="April", index=False)
    with pytest.raises(ValueError, match="sheet="):
        fj.read_tasks(path)
    assert_clean(fj.read_tasks(path, sheet="april"))


def test_a_time_cell_beyond_a_day(tmp_path):
    with pd.ExcelWriter(tmp_path / "log.xlsx") as book:
        pd.DataFrame({"a": [0.5, 1.25]}).to_excel(book, index=False)
        for cell in ("A2", "A3"):
            book.sheets["Sheet1"][cell].number_format = "h:mm:ss"
    assert fj.read_tasks(tmp_path / "log.xlsx").table.ravel().tolist() == [43200, 108000]


@pytest.mark.parametrize(
    ("content", "table"),
    [
        ("a\n1,5\n2,25\n", [[1.5], [2.25]]),
        ("a,b\n1.234,2.345\n", [[1.234, 2.345]]),
        ('a,b\n"1,234",5\n625,6\n', [[1234, 5], [625, 6]]),
        ("1.5,2\n3,4\n", [[1.5, 2], [3, 4]]),
        ("a,b\n1e-3,2E2\n", [[0.001, 200]]),
        ("# a,b\n1,2\n3,4\n", [[1, 2], [3, 4]]),
        ("% cpu\n1\n3\n", [[1], [3]]),
        ("task time\n1 250\n980\n", [[1250], [980]]),
        ("task time\n1m 3s\n2m 5s\n", [[63], [125]]),
        ("a\n1 day, 0:00:01\n2 days, 0:00:00\n", [[86401], [172800]]),
        ("  1.5     0 300\n 12.5   300 300\n", [[1.5, 0, 300], [12.5, 300, 300]]),
        ("a;b\n1.250 ms;980,5 ms\n", [[1.25, 0.9805]]),
        ("a;b\n1.250 ms;1s\n980 ms;2s\n", [[1.25, 1], [0.98, 2]]),
        ("a,b\n1.250s,1s\n980ms,2s\n", [[1.25, 1], [0.98, 2]]),
    ],
)
def test_spellings_that_look_alike(save, content, table):
    assert fj.read_tasks(save(content)).table.tolist() == table


@pytest.mark.parametrize(
    ("content", "message", "fix", "table"),
    [
        ("a;b\n1,234;2,345\n", "row 2, column 'a'.*decimal=", {"decimal": ","}, [[1.234, 2.345]]),
        ("a;b\n1.234;2.345\n", "decimal=", {"decimal": ","}, [[1234, 2345]]),
        ("a\n12:30\n", "row 2.*clock=", {"clock": "h:mm"}, [[45000]]),
        ("a\n12:30\n", "clock=", {"clock": "mm:ss"}, [[750]]),
        ("Job ID,a\n7,1.5\n3,2\n", "'Job ID'.*stations=", {"job": "job id"}, [[1.5], [2]]),
        (",a\n0,1.5\n1,2\n", "number 1.*stations=", {"stations": ["A"]}, [[1.5], [2]]),
        ("x,a\n" + "".join(f"{3 * i},1\n" for i in range(9)), "'x'", {"job": "x"}, [[1]] * 9),
        ("who,a\nann,1\nbob,2\n", "'who'.*stations=", {"stations": "a"}, [[1], [2]]),
        ("when,a\n2025-03-01,1\n2025-03-02,2\n", "'when'", {"stations": ["a"]}, [[1], [2]]),
        ("101,102\n3,4\n", "header=1.*header=False", {"header": 1}, [[3, 4]]),
        ("1,2\n3,4\n", "header=", {"header": False}, [[1, 2], [3, 4]]),
    ],
)
def test_an_ambiguous_file_names_the_argument_that_settles_it(save, content, message, fix, table):
    with pytest.raises(ValueError, match=message):
        fj.read_tasks(save(content))
    assert fj.read_tasks(save(content), **fix).table.tolist() == table


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("Title\n\na,b\n1,2\n\n3,-4\n", {}, "row 6, column 'b': -4 is negative"),
        ("a,b\n1,soon\n2,3\n", {}, "row 2, column 'b': 'soon'"),
        ("a\nsoon\n2.5\n3.5\n", {}, "row 2, column 'a': 'soon'"),
        ("a;b\n1,5;2\n2.25;3\n", {}, "row 3, column 'a'"),
        ("a,b\n1,2\n3,4,5\n6,7\n", {}, "row 3, has more cells"),
        ("a,b\n1,5,2,5\n3,5,4,5\n", {}, "row 2, has more cells"),
        ("a,b\n" + "1,2\n" * 300 + "3,4,5\n", {}, "line 302"),
        ('a,b\n1,"2\n3,4\n', {}, "quotes"),
        ("a\n0:01:00\n90\n", {}, "row 3.*unit is unknown"),
        pytest.param(f"a\n0:01:00\n{'9' * 400}-01:02:03\n", {}, "row 3, column 'a'", id="overflow"),
        ("a,a\n1,2\n", {}, "used twice"),
        ("id,a\n1,2\n2,3\nTotal,5\n", {"job": "id"}, "row 4.*totals"),
        ("a,b\n" + "1,2\n" * 6 + "6,12\n", {}, "row 8.*totals"),
        ("id,a\n1,2\n1,3\n", {"job": "id"}, "row 3.*twice"),
        ("a,b\n", {}, "no data"),
        ("a  b  c\n1  2  3\n4     6\n7  8  9\n", {}, "row 3, does not have 3 cells"),
        ("1.5  2\n4  5  6\n7  8  9\n", {}, "row 1, does not have 3 cells"),
        ("# note\na,b\n# note\n1,soon\n2,3\n", {}, "row 4, column 'b'"),
        ("a,b\n1,2\n#REF!,3\n", {}, "row 3, column 'a'"),
        ("", {}, "empty"),
        (b"\x1f\x8b\x08\0\0\0\0\0\x03\xff", {}, "unpack"),
        (b"PK\x03\x04broken", {}, "workbook"),
        (CLEAN.encode() + b"1,\xff\n", {"encoding": "utf-8"}, "row 5, is not utf-8"),
        (CLEAN, {"stations": ["lint"]}, "'lint' is not there.*build"),
        (CLEAN, {"incomplete": "fill"}, "must be one of"),
        (LONG, {}, "job=, station= and duration="),
        (LONG, {"station": "task"}, "needs the task times"),
        (LONG + "2,build,5\n", COLUMNS, "row 8.*row 3.*repeated="),
        (LONG + ",build,5\n", COLUMNS, "row 8, column 'run'"),
        (LONG + "4,biuld,5\n", COLUMNS, "4 of 4 jobs.*'biuld' is missing from 3"),
    ],
)
def test_a_wrong_file_names_the_place(save, content, options, message):
    with pytest.raises(ValueError, match=message):
        fj.read_tasks(save(content), **options)


def test_a_file_over_the_limit_is_refused(save, monkeypatch):
    monkeypatch.setattr("fjplan.files._formats.unpacking._LARGEST_FILE", 10)
    with pytest.raises(ValueError, match="limit"):
        fj.read_tasks(save(CLEAN))


@pytest.mark.parametrize(
    ("content", "options"),
    [(CLEAN + "5,\nNA,6\n", {}), (LONG + "4,build,1\n5,build,2\n5,Prüfung,\n", COLUMNS)],
)
def test_incomplete_jobs(save, content, options):
    with pytest.raises(ValueError, match=r"2 of 5 jobs are incomplete.*incomplete='drop'"):
        fj.read_tasks(save(content), **options)
    with pytest.warns(UserWarning, match="2 of 5 jobs"):
        law = fj.read_tasks(save(content), incomplete="drop", **options)
    assert_clean(law)
    assert law.dropped == 2


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (CLEAN + "5,\nNA,6\nNA,-\n", {}),
        (LONG + "4,Prüfung,5\n5,build,6\n5,Prüfung,\n6,build,NA\n", COLUMNS),
    ],
)
def test_incomplete_jobs_can_skip_stations(save, content, options):
    with pytest.raises(ValueError, match="incomplete='skip'"):
        fj.read_tasks(save(content), **options)
    with pytest.warns(
        UserWarning, match=r"1 of 6 jobs have no task at all \(first (row 7|job '6')"
    ):
        law = fj.read_tasks(save(content), incomplete="skip", **options)
    assert np.array_equal(law.table, [*TIMES, [5, np.nan], [np.nan, 6]], equal_nan=True)
    assert law.dropped == 1 and law.visits == pytest.approx([0.8, 0.8])


def test_skips_need_no_caution_and_hide_no_drift():
    times = np.random.default_rng(1).exponential(size=(400, 2))
    times[::2, 0] = times[1::2, 1] = np.nan
    frame = pd.DataFrame(times, columns=["a", "b"])
    assert not fj.read_tasks(frame, incomplete="skip").cautions
    frame.loc[300:, "b"] *= 3
    with pytest.warns(UserWarning):
        assert "drift at 'b'" in " ".join(fj.read_tasks(frame, incomplete="skip").cautions)


@pytest.mark.parametrize("spelling", ["Build", "build.", "\uff42uild"])
def test_a_second_spelling_does_not_pass_silently_for_a_skipped_station(spelling):
    log = pd.DataFrame({"run": [1, 2], "task": ["build", spelling], "seconds": [1.5, 2.5]})
    with pytest.warns(UserWarning, match=f"'build' and '{spelling}' are read as two stations"):
        fj.read_tasks(log, incomplete="skip", **COLUMNS)
    assert not fj.read_tasks(log.assign(run=1), incomplete="skip", **COLUMNS).cautions


def test_skips_are_refused_where_they_make_no_sense(save):
    with pytest.raises(ValueError, match="no job has a time for 'lint'"):
        fj.read_tasks(save(LONG + "1,lint,\n"), stations="lint", incomplete="skip", **COLUMNS)
    ids = pd.DataFrame({"run": range(20_000), "task": range(20_000), "seconds": 1.5})
    with pytest.raises(ValueError, match=r"20,000 stations.*check that station= names the right"):
        fj.read_tasks(ids, incomplete="skip", **COLUMNS)


def test_picking_stations_ignores_the_others(save):
    law = fj.read_tasks(save(LONG + "1,lint,oops\n"), stations=["BUILD", "prüfung"], **COLUMNS)
    assert law.table[:, ::-1].tolist() == TIMES
    assert fj.Network(fj.Exponential(mean=1e4), law).names == NAMES[::-1]


@pytest.mark.parametrize(("rule", "time"), [("first", 3725), ("last", 5), ("sum", 3730)])
def test_repeated_tasks(save, rule, time):
    assert fj.read_tasks(save(LONG + "2,build,5\n"), repeated=rule, **COLUMNS).table[1, 1] == time


INSTANTS = pd.to_datetime(
    [
        "2025-03-13 10:00:00",
        "2025-03-02 09:00:30",
        "2025-03-02 09:00:00",
        "2025-03-13 10:00:00",
        "2025-04-01 22:00:00",
    ]
)
GAPS = [30, 11 * 86400 + 3570, 0, 19.5 * 86400]


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y/%m/%d %H:%M:%S",
        "%d/%m/%Y %H:%M:%S",
        "%m/%d/%y %I:%M:%S %p",
        "%d.%m.%Y, %H:%M:%S",
        "%b %d, %Y %I:%M:%S %p",
        "%d %B %Y %H:%M:%S",
        "%a, %d %b %Y %H:%M:%S GMT",
        "%d-%b-%y %H:%M:%S",
        "%Y%m%dT%H%M%S",
        "%a %b %d %H:%M:%S %Y",
        "%d/%b/%Y:%H:%M:%S +0000",
        "%Y%m%d%H%M%S",
        "%H:%M:%S %d/%m/%Y",
    ],
)
def test_date_spellings(save, spelling):
    content = pd.DataFrame({"Created": INSTANTS.strftime(spelling)}).to_csv(index=False)
    assert fj.read_arrivals(save(content), column="created").values.tolist() == GAPS
    assert fj.read_arrivals(save(content)).values.tolist() == GAPS


def test_typed_and_unix_timestamps(tmp_path):
    pd.DataFrame({"t": INSTANTS}).to_excel(tmp_path / "log.xlsx", index=False)
    unix = [
        pd.DataFrame({"t": INSTANTS.as_unit(unit).astype("int64")}) for unit in ("s", "ms", "ns")
    ]
    for source in (
        tmp_path / "log.xlsx",
        pd.Series(INSTANTS),
        pd.Series(INSTANTS.tz_localize("UTC")),
        *unix,
    ):
        assert fj.read_arrivals(source).values == pytest.approx(GAPS)


@pytest.mark.parametrize(
    ("content", "options", "gaps"),
    [
        ("gap\n1,5\n0\n2\n", {}, [1.5, 0, 2]),
        ("seconds\n3\n1\n2\n", {}, [3, 1, 2]),
        ("gap\n0:01:30\n1:00:00\n", {}, [90, 3600]),
        ("time\n1\n4\n6\n", {}, [3, 2]),
        ("timestamp\n6\n1\n4\n", {}, [3, 2]),
        ("t\n2025-03-01 12:00+02:00\n2025-03-01 10:01Z\n2025-03-01 07:03 UTC-3\n", {}, [60, 120]),
        ("t\n01/02/2025 10:00\n01/02/2025 10:01\n", {}, [60]),
        ("t\n2025-03-30 01:30\n2025-03-30 03:30\n", {"timezone": "Europe/Paris"}, [3600]),
        ("run,t\n1,2025-03-01\n2,2025-03-02\n1,2025-03-01\n", {"job": "run"}, [86400]),
    ],
)
def test_arrivals(save, content, options, gaps):
    assert fj.read_arrivals(save(content), **options).values.tolist() == gaps


@pytest.mark.parametrize(
    ("content", "message", "fix", "gaps"),
    [
        ("t\n01/02/2025\n02/02/2025\n", "row 2.*dayfirst=", {"dayfirst": True}, [86400]),
        ("t\n01/02/2025\n02/02/2025\n", "dayfirst=", {"dayfirst": False}, [31 * 86400]),
        (
            "t\n2025-03-01 10:00Z\n2025-03-01 11:01\n",
            "row 3.*timezone=",
            {"timezone": "Europe/Paris"},
            [60],
        ),
        ("x\n1\n4\n6\n", "kind=", {"kind": "gaps"}, [1, 4, 6]),
        ("time\n6\n1\n4\n", "kind=", {"kind": "timestamps"}, [3, 2]),
        ("created\n45700.5\n45700.75\n", "unit=86400", {"unit": 86400}, [21600]),
        ("a,gap\n1,2\n", "column=", {"column": "gap"}, [2]),
    ],
)
def test_ambiguous_arrivals(save, content, message, fix, gaps):
    with pytest.raises(ValueError, match=message):
        fj.read_arrivals(save(content))
    assert fj.read_arrivals(save(content), **fix).values.tolist() == gaps


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("gap\n1\n-2\n", {}, "row 3.*negative"),
        ("gap\n1\nabout 2017\n", {}, "row 3.*not a duration"),
        ("t\n2025-03-01\nnow\n", {}, "row 3"),
        ("t\n2025-03-01\n2025-13-01\n", {}, "row 3"),
        ("t\n13/01/2025\n01/14/2025\n", {"dayfirst": True}, "row 3"),
        ("t\n2025-03-01 10:00 CEST\n2025-03-01 11:00 EST\n", {}, "row 2"),
        ("t\n2025-10-26 02:30\n2025-10-27\n", {"timezone": "Europe/Paris"}, "row 2.*clocks change"),
        ("t\n2025-03-01\n2025-03-02\n", {"timezone": "Mars"}, "unknown"),
        ("t\n2025-03-01\n", {}, "at least two"),
        ("t\n25-03-01\n25-03-02\n", {}, "four-digit years"),
        ("run,gap\n1,2\n1,3\n", {"job": "run"}, "row 3.*one gap"),
    ],
)
def test_wrong_arrivals(save, content, options, message):
    with pytest.raises(ValueError, match=message):
        fj.read_arrivals(save(content), **options)


def doubts_about(gaps):
    with warnings.catch_warnings(record=True, action="always") as caught:
        fj.read_arrivals(pd.DataFrame({"gap": gaps}))
    return " ".join(str(warning.message) for warning in caught)


def test_only_clear_departures_from_renewal_arrivals_warn():
    rng = np.random.default_rng(1)
    assert not any(doubts_about(rng.gamma(0.3, size=n)) for n in (40, 400, 40_000) * 10)
    assert not doubts_about(np.full(100, 0.1))
    gaps = rng.exponential(size=2000)
    assert "autocorrelated" in doubts_about(gaps * np.tile(np.repeat([1, 5], 20), 50))
    assert "drift" in doubts_about(gaps * np.linspace(1, 2, 2000))
    assert "job=" in doubts_about(gaps * np.tile([1, 0, 0, 0], 500))


@pytest.mark.parametrize(
    "content",
    [
        "at took\n2025-03-03 08:00:00 5s\n2025-03-03 08:01:00 7s",
        "at     took  remark\n3/3/2025 8:00 AM  5s   all well\n3/3/2025 8:01 AM  7s   ok",
        "at took\n2025-03-03T08:00:00Z 5s\n2025-03-03T08:01:00Z 7s",
        '{"at": {"t": 0}, "took": {"t": 5}}\n{"at": {"t": 60}, "took": {"t": 7}}',
        '{"runs": [{"at": 0, "took": 5}, {"at": 60, "took": 7}], "total_entries": 2}',
    ],
)
def test_logs_between_spaces_and_in_nested_records(save, content):
    at, took = ("at.t", "took.t") if '"t"' in content else ("at", "took")
    log = fj.read_log(save(content), arrival=at, duration=took)
    assert log.arrivals.tolist() == [0, 60] and log.tasks.tolist() == [[5], [7]]
    assert fj.read_arrivals(save(content), at, kind="timestamps").values.tolist() == [60]

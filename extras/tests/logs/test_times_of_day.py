"""Times of day as people write them, and the days that they belong to."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest

import fjplan as fj

from support import text

CALL = {"arrival": "rang", "start": "answered", "end": "ended"}
HOUR, DAY = 3600, 86_400
MONDAY = pd.Timestamp("2025-04-07")
# Calls around noon and midnight. One is answered after midnight, and another ends after it.
RANG = 60 * np.array([5, 545, 715, 725, 1439, 1440 + 30, 1440 + 780, 1440 + 1430, 2880 + 600])
WAITS, TALKS = np.full(9, 120), 60 * np.array([3, 40, 9, 5, 7, 2, 70, 25, 4])


def saved(table):
    return io.StringIO(table.to_csv(index=False))


def calls(spell=lambda time: f"{time:%H:%M:%S}", date="%Y-%m-%d"):
    instants = {"rang": RANG, "answered": RANG + WAITS, "ended": RANG + WAITS + TALKS}
    stamps = {name: MONDAY + pd.to_timedelta(times, "s") for name, times in instants.items()}
    table = pd.DataFrame({name: [*map(spell, times)] for name, times in stamps.items()})
    return table.assign(on=stamps["rang"].strftime(date))


def assert_the_calls(log):
    assert (log.arrivals - log.arrivals[0]).tolist() == (RANG - RANG[0]).tolist()
    assert log.tasks.ravel().tolist() == TALKS.tolist() and not log.cautions
    assert log.recorded_sojourn.tolist() == (WAITS + TALKS).tolist()


def twelve(template, am="AM", pm="PM"):
    def spell(time):
        half = pm if time.hour >= 12 else am
        return template.format(h=(time.hour - 1) % 12 + 1, m=time.minute, half=half)

    return spell


SPELLINGS = {
    "9:05:00 AM": (twelve("{h}:{m:02}:00 {half}"), None),
    "09:05am": (twelve("{h:02}:{m:02}{half}", "am", "pm"), None),
    "9:05 a.m.": (twelve("{h}:{m:02} {half}", "a.m.", "p.m."), None),
    "9:05:00 a. m.": (twelve("{h}:{m:02}:00 {half}", "a. m.", "p. m."), None),
    "9.05 am": (twelve("{h}.{m:02} {half}", "am", "pm"), None),
    "905 AM": (twelve("{h}{m:02} {half}"), None),
    "9:05a": (twelve("{h}:{m:02}{half}", "a", "p"), None),
    "a narrow space": (twelve("{h}:{m:02}:00.000\u202f{half}"), None),
    "AM 9:05": (twelve("{half} {h}:{m:02}"), None),
    "13:05 PM": (lambda time: f"{time:%H:%M} {'PM' if time.hour >= 12 else 'AM'}", None),
    "09:05": (lambda time: f"{time:%H:%M}", "h:mm"),
    "09.05": (lambda time: f"{time:%H.%M}", "h:mm"),
    "9.05": (lambda time: float(f"{time:%H.%M}"), "hhmm"),
    "from pandas": (lambda time: f"1900-01-01 {time:%H:%M:%S}", None),
    "0905": (lambda time: f"{time:%H%M}", "hhmm"),
    "905": (lambda time: int(f"{time:%H%M}"), "hhmm"),
    "090500": (lambda time: f"{time:%H%M%S}", "hhmmss"),
}


@pytest.mark.parametrize("days", [{"date": "on"}, {"days": "consecutive"}], ids=str)
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_gives_the_same_log(spelling, days):
    spell, clock = SPELLINGS[spelling]
    assert_the_calls(fj.read_log(saved(calls(spell)), **CALL, **days, clock=clock))
    gaps = fj.read_arrivals(saved(calls(spell)), "rang", **days, clock=clock)
    assert gaps.values.tolist() == np.diff(RANG).tolist()
    tasks = fj.read_tasks(saved(calls(spell)), start="answered", end="ended", **days, clock=clock)
    assert tasks.table.ravel().tolist() == TALKS.tolist()


@pytest.mark.parametrize("spelling", ["9:05:00 AM", "09:05am", "9:05 a.m.", "9:05:00 a. m."])
def test_the_same_spellings_after_a_date(spelling):
    spell, _ = SPELLINGS[spelling]
    table = calls(lambda time: f"{time:%Y-%m-%d} {spell(time)}")
    assert_the_calls(fj.read_log(saved(table), **CALL))


def test_whole_hours_under_no_header():
    gaps = fj.read_arrivals(text("12 AM", "9am", "12 PM", "1 p.m."))
    assert (gaps.values / HOUR).tolist() == [9, 3, 1]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("9:00 AM,13:05 AM", {"start": "a", "end": "b"}, "row 2.*'13:05 AM' is no time of day"),
        ("1,9:05 AM", {"arrival": "a", "duration": "b"}, "a time of day, not a duration"),
        ("0850,0875", {"start": "a", "end": "b", "clock": "hhmm"}, "'b'.*'0875' is no time"),
        ("0850,0905\n0910,-1", {"start": "a", "end": "b", "clock": "hhmm"}, "row 3.*'-1' is no"),
        ("0850,0905\n0910,-1", {"start": "a", "end": "b"}, "clock='hhmm'"),
        ("07.50,08.10", {"start": "a", "end": "b"}, "07.50 may be times of day; pass clock='h:mm'"),
        ("0850,12:30", {"arrival": "a", "duration": "b", "clock": "hhmm"}, "hours and minutes or"),
    ],
)
def test_what_is_no_time_of_day_is_refused(rows, options, message):
    with pytest.raises(ValueError, match=message):
        fj.read_log(text("a,b", rows), **options)


# The column of dates.


@pytest.mark.parametrize(
    ("date", "options"),
    [
        ("%d/%m/%Y", {"dayfirst": True}),
        ("%m/%d/%y", {"dayfirst": False}),
        ("%d-%b-%Y", {}),
        ("%A, %B %d, %Y", {}),
        ("%Y%m%d", {}),
        ("%y%m%d", {}),
        ("%d%m%y", {"dayfirst": True}),
        ("%Y-%m-%d 00:00:00", {}),
        ("%Y-%m-%dT00:00:00+02:00", {}),
        ("%m/%d/%Y 12:00:00 AM", {"dayfirst": False}),
    ],
)
def test_each_spelling_of_the_date(date, options):
    log = fj.read_log(saved(calls(date=date)), **CALL, date="on", **options)
    assert_the_calls(log)
    assert log.start == MONDAY + pd.Timedelta(minutes=5)


@pytest.mark.parametrize("date", ["%d%m%y", "%m%d%y"])
def test_six_digits_that_do_not_begin_with_the_year_are_asked_about(date):
    with pytest.raises(ValueError, match="dayfirst="):
        fj.read_log(saved(calls(date=date)), **CALL, date="on")


def test_typed_cells_in_any_order():
    table = calls(lambda time: time.time()).sample(frac=1, random_state=1)
    dates = pd.to_datetime(table.on)
    in_a_spreadsheet = (dates - pd.Timestamp("1899-12-30")).dt.days
    unix = (dates - pd.Timestamp(0)) // pd.Timedelta(milliseconds=1)
    for on in (dates, dates.dt.date, dates.dt.tz_localize("Asia/Tokyo"), in_a_spreadsheet, unix):
        assert_the_calls(fj.read_log(table.assign(on=on), **CALL, date="on"))


def test_a_workbook():
    from openpyxl import Workbook

    book, table = Workbook(), calls(lambda time: time.time())
    book.active.append([*table.columns])
    for *times, on in table.to_numpy():
        book.active.append([*times, datetime.date.fromisoformat(on)])
    book.save(data := io.BytesIO())
    assert_the_calls(fj.read_log(io.BytesIO(data.getvalue()), **CALL, date="on"))


def test_beside_a_date_two_parts_are_hours_and_minutes():
    assert_the_calls(fj.read_log(saved(calls(lambda time: f"{time:%H:%M}")), **CALL, date="on"))
    cut = calls(lambda time: f"{time:%M:%S}.0")
    with pytest.raises(ValueError, match="hours are missing"):
        fj.read_log(saved(cut), **CALL, date="on")


def test_a_whole_timestamp_may_date_the_times_after_it():
    table = calls().assign(rang=lambda table: table.on + " " + table.rang)
    assert_the_calls(fj.read_log(saved(table), **CALL, date="rang"))


def test_the_dates_are_no_station_of_a_wide_table():
    log = fj.read_log(calls()[["on", "rang"]].assign(talk_s=TALKS), arrival="rang", date="on")
    assert log.names == ("talk_s",) and np.diff(log.arrivals).tolist() == np.diff(RANG).tolist()


def test_a_night_in_which_the_clocks_change():
    rows = text("on,a,b", "2025-03-29,11:00 PM,4:00 AM")
    log = fj.read_log(rows, start="a", end="b", date="on", timezone="Europe/Paris")
    assert log.tasks.item() == 4 * HOUR


def test_the_error_points_to_the_dates():
    with pytest.raises(ValueError, match=r"clock runs back; pass date='on'"):
        fj.read_log(saved(calls()), **CALL)


def test_other_dates_in_the_file_raise_no_question():
    table = calls().head(4).assign(updated=pd.date_range(MONDAY, periods=4, freq="37min"))
    assert not fj.read_log(saved(table), **CALL).cautions


# Stamps that are early.


@pytest.mark.parametrize("days", [{"date": "on"}, {"days": "consecutive"}], ids=str)
@pytest.mark.parametrize(
    ("rang", "answered", "early"),
    [("10:05:00", "10:04:59", 1), ("10:05:00", "9:55:00", 600), ("0:00:00", "23:59:59", 1)],
)
def test_a_start_that_is_early_stays_on_its_day(rang, answered, early, days):
    rows = ["2025-04-07,11:00:00,11:00:00,11:01:00", "2025-04-07,12:00:00,12:00:07,12:02:00"]
    rows += [f"2025-04-08,{rang},{answered},10:07:00"]
    with pytest.warns(UserWarning, match=f"1 of 3 tasks start before .* by up to {early}\\."):
        log = fj.read_log(text("on,rang,answered,ended", *rows), **CALL, **days)
    stay = (pd.Timedelta("10:07:00") - pd.Timedelta(rang)).seconds
    assert log.recorded_sojourn.tolist() == [60, 120, stay] and len(log.cautions) == 1


def test_an_end_that_is_early_is_no_task_of_a_whole_day():
    with pytest.raises(ValueError, match="ends before it starts; correct"):
        fj.read_log(text("a,b", "9:00:00,8:59:59"), start="a", end="b", days="consecutive")


def test_a_placeholder_is_not_moved_to_the_next_midnight_in_silence():
    table = calls()
    table.loc[1, ["answered", "ended"]] = "0:00:00"
    with pytest.warns(UserWarning, match=r"row 3, column 'answered'.* next day"):
        fj.read_log(saved(table), **CALL, date="on")


def test_an_afternoons_placeholder_is_named_although_midnight_is_nearer():
    table = calls()
    table.loc[6, "ended"] = "0:00:00"
    with pytest.warns(UserWarning, match=r"row 8, column 'ended'.* next day"):
        fj.read_log(saved(table), **CALL, date="on")


def test_every_row_that_moves_far_is_counted_once_however_long_the_others_take():
    rows = ["8:00:00,8:00:00,19:00:00", "9:00:00,9:00:00,8:00:00", "10:00:00,9:00:00,9:10:00"]
    rows += ["11:00:00,10:00:00,9:00:00", "23:00:00,23:30:00,3:00:00"]
    table = text("on,rang,answered,ended", *(f"2025-04-07,{row}" for row in rows))
    with pytest.warns(UserWarning, match=r"row 3, column 'ended'.* next day.*\(3 rows in all"):
        fj.read_log(table, **CALL, date="on")


def test_without_days_a_time_moves_only_to_a_nearer_next_day():
    rows = ["0:05:00,0:05:00,23:55:00", "23:58:00,0:01:00,0:03:00"]
    log = fj.read_log(text("rang,answered,ended", *rows), **CALL)
    assert log.recorded_sojourn.tolist() == [DAY - 600, 300]


def test_long_nights_and_long_days_are_kept():
    rows = text("a,b", "6:00:00,22:00:00", "18:00:00,8:00:00", "23:00:00,25:00:00")
    with pytest.warns(UserWarning, match=r"row 3, column 'b'.* next day[^(]*$"):
        log = fj.read_log(rows, start="a", end="b", days="consecutive")
    assert (log.tasks.ravel() / HOUR).tolist() == [16, 14, 2]


def test_rows_that_swapped_at_midnight_pass_it_once():
    times = ["23:00:00", "23:30:00", "00:00:01", "23:59:59", "00:00:05", "00:30:00"]
    gaps = fj.read_arrivals(text("stamp", *times), days="consecutive")
    assert gaps.values.tolist() == [1800, 1799, 2, 4, 1795]


def test_a_row_without_its_first_time_keeps_its_day():
    rows = ["1,23:00:00,23:00:00,23:10:00", "2,1:00:00,1:00:00,1:10:00", "2,,1:20:00,1:25:00"]
    table = text("job,rang,answered,ended", "0,22:00:00,22:00:00,22:01:00", *rows)
    log = fj.read_log(table, job="job", **CALL, days="consecutive", repeated="keep")
    assert log.recorded_sojourn.tolist() == [60, 600, 1500]


# Numbers that may be times of day.


def visits(count, rng):
    came = np.sort(rng.integers(8 * 60, 17 * 60, count))
    minutes = pd.DataFrame({"a": came, "b": came + rng.integers(5, 40, count)})
    return minutes // 60 * 100 + minutes % 60


@pytest.mark.parametrize("read", [fj.read_log, fj.read_tasks])
@pytest.mark.parametrize("options", [{}, {"unit": 60}], ids=str)
def test_clock_times_are_not_subtracted_in_silence(read, options):
    table, span = visits(5, np.random.default_rng(1)), {"start": "a", "end": "b", **options}
    with pytest.raises(ValueError, match="clock='hhmm'"):
        read(text("a,b", "0900,1000"), **span)
    for clock, numbers in (("hhmm", table), ("hhmmss", 100 * table + 7)):
        with pytest.warns(UserWarning, match=f"clock='{clock}'"):
            read(numbers, **span)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("step", [1, 10, 50, 100])
def test_plain_numbers_are_read_as_they_are_and_seldom_asked_about(step):
    rng, asked = np.random.default_rng(step), []
    for _ in range(40):
        starts = np.sort(step * rng.integers(0, 2000 // step, rng.integers(2, 12)))
        sizes = step * rng.integers(1, 1 + 300 // step, len(starts))
        log = fj.read_log(pd.DataFrame({"a": starts, "b": starts + sizes}), start="a", end="b")
        assert log.tasks.ravel().tolist() == sizes.tolist()
        asked.append(any("times of day" in caution for caution in log.cautions))
    assert sum(asked) <= 4  # the rule allows one in twenty at the very most

"""A row's instants are compared on one clock, and no argument or unit is guessed in silence."""

import re
from functools import partial

import numpy as np
import pandas as pd
import pytest

import fjplan as fj
from fjplan import forward

from support import text

CALL = {"arrival": "came", "start": "seen", "end": "left"}
NEW_YORK = "America/New_York"
# A visit at 21:05 on 7 April in New York, where it is already the 8th in UTC.
CAME = ["2025-04-08T01:05:00Z", "2025-04-08 03:05+02:00", "1744074300", "2025-04-07 21:05 EDT"]


@pytest.mark.parametrize("came", CAME)
@pytest.mark.parametrize(
    ("later", "options"),
    [("2025-04-07 21:05:10,2025-04-07 21:07:10", {}), ("9:05:10 PM,9:07:10 PM", {"date": "came"})],
    ids=["stamps", "times of day"],
)
def test_an_arrival_with_a_zone_beside_local_times(came, later, options):
    rows = ["came,seen,left", f"{came},{later}"]
    log = fj.read_log(text(*rows), **CALL, **options, timezone=NEW_YORK)
    assert log.recorded_sojourn.tolist() == [130]
    assert log.start == pd.Timestamp("2025-04-08 01:05")
    with pytest.raises(fj.InputError, match="timezone="):
        fj.read_log(text(*rows), **CALL, **options)


@pytest.mark.parametrize("day", [*CAME, "2025-04-07T00:00:00Z", "1743984000"])
def test_the_date_is_that_in_the_given_zone_unless_it_is_a_mere_date(day):
    rows = text("day,seen,left", f"{day},21:05:10,21:07:10")
    log = fj.read_log(rows, start="seen", end="left", date="day", timezone=NEW_YORK)
    assert log.start == pd.Timestamp("2025-04-07 21:05:10", tz=NEW_YORK)


def test_a_zones_name_counts_only_in_a_zone_that_has_it():
    rows = ["came,seen,left", "2025-04-07 21:05 EDT,2025-04-08T01:05:10Z,2025-04-08T01:07:10Z"]
    assert fj.read_log(text(*rows), **CALL, timezone=NEW_YORK).recorded_sojourn.tolist() == [130]
    for timezone in (None, "Europe/Paris"):
        with pytest.raises(fj.InputError, match="names its zone"):
            fj.read_log(text(*rows), **CALL, timezone=timezone)


def test_local_times_that_agree_with_utc_are_read_so_aloud():
    rows = text("came,seen,left", "2025-04-08T01:05:00Z,2025-04-08 01:05:10,2025-04-08 01:07:10")
    with pytest.warns(UserWarning, match="timezone=.*read as UTC"):
        assert fj.read_log(rows, **CALL).recorded_sojourn.tolist() == [130]


@pytest.mark.parametrize(
    ("day", "year"), [("31/03/99", 1999), ("990331", 1999), ("31.03.25", 2025)]
)
def test_two_digit_years(day, year):
    rows = text("day,seen,left", f"{day},9:00:00,9:05:00")
    log = fj.read_log(rows, start="seen", end="left", date="day")
    assert log.start == pd.Timestamp(year, 3, 31, 9)


@pytest.mark.parametrize(
    ("cells", "spelling"),
    [(["2025-04-07 09u05", "2025-04-07 09u07"], "%Y-%m-%d %Hu%M"), (["9u05", "9u07"], "%Hu%M")],
)
def test_the_line_of_pandas_that_an_error_shows_reads_the_column(cells, spelling):
    names = {"pd": pd, "table": pd.DataFrame({"came": cells})}
    with pytest.raises(fj.InputError) as error:
        fj.read_arrivals(names["table"])
    line = re.search(r"table\['came'\] = .*format='(.*?)'\)", str(error.value))
    exec(line[0].replace(line[1], spelling), names)
    assert fj.read_arrivals(names["table"]).values.tolist() == [120]


STAMPS, OF_DAY, PLAIN = "2025-04-07 09:00,2025-04-07 09:05", "9:00:00,9:05:00", "100,400"


@pytest.mark.parametrize(
    ("row", "argument"),
    [
        (STAMPS, {"date": "day"}),
        (STAMPS, {"days": "consecutive"}),
        (STAMPS, {"clock": "hhmm"}),
        (STAMPS, {"unit": 60}),
        (STAMPS, {"timestamp_unit": 60}),
        (STAMPS, {"decimal": ","}),
        (OF_DAY, {"clock": "plain"}),
        (OF_DAY, {"timezone": NEW_YORK}),
        (PLAIN, {"clock": "h:mm"}),
        (PLAIN, {"dayfirst": True}),
    ],
    ids=str,
)
def test_an_argument_with_nothing_to_act_on_is_named(row, argument):
    with pytest.warns(UserWarning, match=f"{next(iter(argument))}=.* was not applied"):
        log = fj.read_log(text("day,a,b", f"2025-04-09,{row}"), start="a", end="b", **argument)
    assert log.tasks.item() == 300


TABLE = pd.DataFrame({"a": [1, 2], "b": [3, 4]})
ABOUT_THE_FILE = {"sheet": "Sheet1", "header": 1, "delimiter": ",", "encoding": "utf-8"}
# How each format is saved, and the arguments that it has a use for.
FORMATS = {
    "csv": (partial(TABLE.to_csv, index=False), {"header", "delimiter", "encoding"}),
    "xlsx": (partial(TABLE.to_excel, index=False), {"sheet", "header"}),
    "json": (partial(TABLE.to_json, orient="records"), {"encoding"}),
    "parquet": (TABLE.to_parquet, set()),
}


@pytest.mark.parametrize("suffix", FORMATS)
def test_an_argument_for_another_format_is_named(suffix, tmp_path, recwarn):
    save, useful = FORMATS[suffix]
    save(path := tmp_path / f"tasks.{suffix}")
    given = dict(ABOUT_THE_FILE)
    if suffix == "json":
        del given["delimiter"]  # it would have the file read as delimited text
    fj.read_tasks(path, **given)
    said = " ".join(str(warning.message) for warning in recwarn)
    assert set(re.findall(r"(\w+)=\S+ was not applied", said)) == set(given) - useful


def log_with(name):
    table = pd.DataFrame({"came": ["10:00:00", "10:01:00"], name: [3, 2]})
    return fj.read_log(table, arrival="came", duration=name)


@pytest.mark.parametrize(
    "name", ["seconds", "wait_s", "Time (sec)", "durationSecs", "Seconds used"]
)
def test_a_name_may_say_seconds(name):
    assert not log_with(name).cautions


@pytest.mark.parametrize(
    "name", ["menit", "took", "ms", "µs", "msec", "milli_seconds", "timeMs", "s1", "second step"]
)
def test_any_other_name_leaves_the_unit_in_doubt(name):
    with pytest.warns(UserWarning, match=f"{name!r} are taken as seconds too; pass unit=1"):
        log_with(name)


@pytest.mark.parametrize("recorded", ["start", "end"])
@pytest.mark.parametrize("mean_gap", [2, 200], ids=["every second", "sparse"])
def test_starts_or_ends_confirm_seconds_and_no_other_unit(recorded, mean_gap):
    rng = np.random.default_rng(1)
    came = rng.exponential(mean_gap, 200).cumsum().round()
    took = rng.exponential(0.8 * mean_gap, 200).round()
    end = came + forward.waits(np.diff(came, prepend=0), took[:, None]).ravel() + took
    instants = {"arrival": came, recorded: end - took if recorded == "start" else end}
    table = pd.DataFrame(instants) + 1_744_000_000
    call = {"arrival": "arrival", recorded: recorded, "duration": "took"}
    if mean_gap > 2:
        assert not fj.read_log(table.assign(took=took), **call).cautions
    for unit in (60, 0.001):
        with pytest.warns(UserWarning) as warned:
            fj.read_log(table.assign(took=took / unit), **call)
        assert any("pass unit=1" in str(one.message) for one in warned)

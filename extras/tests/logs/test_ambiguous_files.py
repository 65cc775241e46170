"""Files that could be misread without a word get the right value, or a question."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest

import fjplan as fj

from support import text

START = 1_740_988_800  # 3 March 2025
GAPS = np.random.default_rng(1).integers(1, 15, 200)
INSTANTS = np.append(0, GAPS.cumsum())


def column(name, values):
    return io.StringIO(pd.DataFrame({name: values}).to_csv(index=False))


def dates(seconds, spelling="%Y-%m-%d %H:%M:%S"):
    return pd.to_datetime(seconds, unit="s").strftime(spelling)


@pytest.mark.parametrize("label", ["a,", ""])
def test_a_data_row_that_holds_the_columns_number_is_no_header(label):
    rows = [f"{label}{time},{size}" for time, size in [(10, 7), (25, 1), (45, 2), (47, 3), (50, 9)]]
    place = "2" if label else "1"
    assert fj.read_arrivals(text(*rows), place, kind="timestamps").values.tolist() == [15, 20, 2, 3]
    assert fj.read_tasks(text(*rows), stations=[place]).table.ravel().tolist() == [
        10,
        25,
        45,
        47,
        50,
    ]


def test_a_first_row_that_holds_the_columns_number_is_asked_about():
    rows = ["200,81,1", "700,93,1", "1200,78,1"]
    with pytest.raises(ValueError, match="header=False"):
        fj.read_arrivals(text(*rows), "1")
    gaps = fj.read_arrivals(text(*rows), "1", kind="timestamps", header=False)
    assert gaps.values.tolist() == [500, 500]


@pytest.mark.parametrize(
    ("header", "wanted"), [("1,2,3", "2"), ("job,1,2", "1"), ("job,101,7", "101"), ("a,b,2", "b")]
)
def test_numbers_that_really_are_names(header, wanted):
    law = fj.read_tasks(text(header, "7,1.5,9", "4,2.5,8"), stations=[wanted])
    assert law.table.ravel().tolist() == [1.5, 2.5]


def test_a_first_row_with_a_missing_cell_is_still_data():
    with pytest.warns(UserWarning, match="1 of 3 jobs"):
        assert fj.read_tasks(text("NA,2.5", "1,2", "3,4"), incomplete="drop").names == ("1", "2")


@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize(("first", "stretch"), [(86_000, 1), (3600, 150)], ids=["night", "days"])
def test_times_of_day_need_their_days(first, stretch, order):
    times = dates(first + stretch * INSTANTS, "%H:%M:%S")[::order]
    for options in ({}, {"kind": "timestamps"}):
        with pytest.raises(ValueError, match=r"row \d+.*clock runs back.*days="):
            fj.read_arrivals(column("timestamp", times), **options)
    gaps = fj.read_arrivals(column("timestamp", times), days="consecutive")
    assert gaps.values.tolist() == (stretch * GAPS).tolist()


def test_a_next_day_that_starts_only_a_little_earlier():
    times = ["08:00:00", "12:00:00", "17:00:00", "16:00:00", "18:00:00"]
    gaps = fj.read_arrivals(column("timestamp", times), days="consecutive")
    assert (gaps.values / 3600).tolist() == [4, 5, 23, 2]


def test_times_of_one_day_may_be_shuffled_or_a_little_out_of_order():
    times = dates(3600 + INSTANTS, "%H:%M:%S")
    shuffled = np.random.default_rng(1).permutation(times)
    swapped = times[[1, 0, *range(2, len(times))]]
    for law in (
        fj.read_arrivals(column("timestamp", shuffled), days="one"),
        fj.read_arrivals(column("timestamp", swapped)),
    ):
        assert law.values.tolist() == GAPS.tolist()


@pytest.mark.parametrize("stray", [0, -1, 3600, START - 365 * 86400, 4_102_444_800])
@pytest.mark.parametrize(
    "spell", [lambda s: s, lambda s: s * 1000, dates], ids=["seconds", "milliseconds", "dates"]
)
def test_a_stray_timestamp_is_named(stray, spell):
    with pytest.raises(ValueError, match=r"row 7, .* years from most other times"):
        fj.read_arrivals(column("t", spell(np.insert(START + INSTANTS, 5, stray))))


@pytest.mark.parametrize(("zeros", "others"), [(1, 2), (1, 3), (100, 50)])
def test_placeholders_in_a_short_log_or_in_most_rows(zeros, others):
    values = np.append(START + INSTANTS[:others], [0] * zeros)
    for spelled in (values, dates(values)):
        with pytest.raises(ValueError, match=f"row {others + 2}, "):
            fj.read_arrivals(column("created", spelled))


def test_one_pause_that_sets_the_rate_is_named():
    with pytest.warns(UserWarning, match="from row 2 to row 3 is 100% of the whole log"):
        fj.read_arrivals(column("timestamp", np.append(0, 200_000 + INSTANTS[:29])))


@pytest.mark.parametrize("name", ["interval_start", "created_singapore", "delta", "gap"])
def test_unix_times_outrank_their_columns_name(name):
    assert fj.read_arrivals(column(name, START + INSTANTS)).values.tolist() == GAPS.tolist()
    for unclear in (np.random.default_rng(1).permutation(START + INSTANTS), INSTANTS):
        with pytest.raises(ValueError, match="kind="):
            fj.read_arrivals(column(name, unclear))


@pytest.mark.parametrize("unit", [1, 10**3, 10**9])
def test_unix_times_are_no_task_times(unit):
    ends = np.random.default_rng(1).permutation(START + INSTANTS) * unit
    log = pd.DataFrame({"job": range(len(ends)), "task": "a", "end": ends})
    for options in ({"stations": "end"}, {"job": "job", "station": "task", "duration": "end"}):
        with pytest.raises(ValueError, match="'end' holds Unix times"):
            fj.read_tasks(log, **options)


def test_a_second_or_two_in_nanoseconds_is_no_unix_time():
    rng = np.random.default_rng(1)
    spread, steady = rng.uniform(1e9, 4e9, 100), rng.normal(2e9, 1e6, 100)
    assert fj.read_arrivals(column("gap", spread)).values == pytest.approx(spread)
    law = fj.read_tasks(pd.DataFrame({"a": spread, "sleep_ns": steady}))
    assert law.mean == pytest.approx([spread.mean(), steady.mean()])


@pytest.mark.parametrize(
    ("winter", "summer"),
    [
        ("Sun Mar 30 2025 {} GMT+0100 (CET)", "Sun Mar 30 2025 {} GMT+0200 (CEST)"),
        ("Sun Mar 30 2025 {} GMT-0500 (Eastern Time)", "Sun Mar 30 2025 {} GMT-0400 (Summer Time)"),
        ("Sun Mar 30 {} GMT+01:00 2025", "Sun Mar 30 {} GMT+02:00 2025"),
        ("Sun Mar 30 {} CET 2025", "Sun Mar 30 {} CEST 2025"),
        ("2025-03-30 {} +0100 CET", "2025-03-30 {} +0200 CEST m=+0.5"),
        ("2025-03-30T{}+01:00[Europe/Paris]", "2025-03-30T{}+02:00[Europe/Paris]"),
        ("2025-03-30T{}CET", "2025-03-30T{}CEST"),
        ("2025-03-30 {} CET", "2025-03-30 {} CEST"),
        ("Mar 30 {} 2025 CET", "Mar 30 {} 2025 CEST"),
        ("Sun Mar 30 {} 2025 +0100", "Sun Mar 30 {} 2025 +0200"),
        ("2025-03-30 {} (PST)", "2025-03-30 {} (PDT)"),
        ("30/03/2025 {} AM GMT", "30/03/2025 {} AM BST"),
        ("{} UTC+1 30.03.2025", "{} UTC+2 30.03.2025"),
    ],
)
def test_the_night_when_the_clocks_go_forward(winter, summer):
    times = [winter.format("01:59:00"), summer.format("03:01:00")]
    assert fj.read_arrivals(column("t", times)).values.tolist() == [120]


@pytest.mark.parametrize("other", ["EST", "UTC", "+01:00", ""])
def test_a_named_zone_among_others_is_refused(other):
    with pytest.raises(ValueError, match=r"row 2.*offset"):
        fj.read_arrivals(column("t", ["2025-03-30 01:00 CET", f"2025-03-30 02:00 {other}"]))


def test_a_zone_in_an_odd_place_is_not_dropped():
    times = ["01:59:00 Mar 30 CET 2025", "03:01:00 Mar 30 CEST 2025"]
    with pytest.raises(ValueError, match=r"row 2.*with a zone as"):
        fj.read_arrivals(column("t", times))


@pytest.mark.parametrize("day", ["2025-03-31 {}", "31.03.2025 {}", "31 Mar 2025 {} +0200"])
def test_a_fraction_of_a_second_after_a_comma(day):
    times = [day.format(clock) for clock in ("14:05:00,123", "14:05:00,623", "14:05:02,5")]
    assert fj.read_arrivals(column("t", times)).values == pytest.approx([0.5, 1.877])


def doubts_about(times):
    with warnings.catch_warnings(action="ignore"):
        return " ".join(fj.read_tasks(pd.DataFrame(times).add_prefix("s")).cautions)


def test_only_a_clear_order_in_the_task_times_is_doubted():
    rng = np.random.default_rng(1)
    assert not any(doubts_about(rng.gamma(0.3, size=(n, 20))) for n in (40, 400, 4000) * 5)
    times = rng.exponential(size=(2000, 2))
    in_runs = np.tile(np.repeat([[1, 1], [1, 5]], 20, axis=0), (50, 1))
    assert "autocorrelated at 's1'" in doubts_about(times * in_runs)
    assert "drift at 's0'" in doubts_about(times * np.linspace([1, 1], [2, 1], 2000))


def test_every_doubt_about_a_file_stays_on_its_law():
    content = "Prüfung,build\n0:01:00,5\n0:02:00,\n".encode("cp1252")
    with pytest.warns(UserWarning) as warned:
        law = fj.read_tasks(io.BytesIO(content), incomplete="drop")
    assert len(law.cautions) == 3 and list(law.cautions) == [str(one.message) for one in warned]


@pytest.mark.parametrize("options", [{}, {"days": "consecutive"}, {"days": "one"}], ids=str)
@pytest.mark.parametrize("spelling", ["%M:%S.0", "%M:%S"])
def test_timestamps_that_a_spreadsheet_cut_to_minutes_are_refused(options, spelling):
    clock = {} if spelling.endswith("0") or options == {"days": "one"} else {"clock": "mm:ss"}
    with pytest.raises(
        ValueError, match=r"hours are missing.*export it again \(|hours and minutes"
    ):
        fj.read_arrivals(column("created", dates(9 * INSTANTS, spelling)), **options, **clock)


def test_a_stopwatch_past_an_hour_is_no_such_timestamp():
    assert fj.read_arrivals(column("stamp", ["59:00.5", "75:00.5"])).values.tolist() == [960]


TICKS = np.arange(500)


@pytest.mark.parametrize(
    ("times", "options"),
    [
        ([f"{START + i // 100}.{i % 100:02}" for i in TICKS], {}),
        ([f"{START + i // 100},{i % 100:02}0000123" for i in TICKS], {}),
        (START + TICKS / 100, {}),
        (START * 1000 + 10.0 * TICKS + 0.1, {}),
        (START * 10**9 + 1 + 10**7 * TICKS, {}),
        (5e7 + TICKS / 100, {"timestamp_unit": 1}),
        (5 * 10**10 + 10 * TICKS, {"timestamp_unit": 0.001}),
    ],
    ids=["text", "long text", "floats", "milliseconds", "nanoseconds", "plain", "plain, scaled"],
)
def test_large_instants_keep_their_digits(times, options):
    """Each task ends just as the next one comes, so none waits."""
    table = pd.DataFrame({"at": times, "took": 10})
    for source in (table, io.StringIO(table.to_csv(sep=";", index=False))):
        log = fj.read_log(source, arrival="at", duration="took", unit=0.001, **options)
        with warnings.catch_warnings(action="ignore"):
            result = fj.replay(log)
        assert not result.waiting.any() and result.gradient == pytest.approx(-0.01)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("first", "step"), [(START * 10**9 + 1, 1001), (START, 0.01)])
def test_large_instants_in_arrays_keep_their_digits(first, step):
    instants = first + step * TICKS
    result = fj.replay(fj.Log(instants, np.full((500, 1), step), start=instants[:, None]))
    assert not result.waiting.any() and result.log.recorded_servers == [1]
    assert result.log.recorded_sojourn == pytest.approx(step, rel=1e-9)


@pytest.mark.parametrize(
    "other",
    [
        "\x1b[32munit tests\x1b[0m",
        "\x1b[1;31munit\x1b[m tests\x1b[K",
        "\\u001b[32munit tests\\u001b[0m",
        "[32munit tests[0m",
        "unit te\tsts",
        "unit te\r\nsts",
        "unit tests\\n",
        "unit tests_x000D_",
        "unit\u00ad tests\u200e\x08",
    ],
    ids=ascii,
)
def test_what_a_reader_cannot_see_makes_no_second_station_in_silence(other):
    table = pd.DataFrame({"run": [1, 2], "step": ["unit tests", other], "took": [4.5, 6.5]})
    for source in (table, io.StringIO(table.to_csv(index=False))):
        with pytest.warns(UserWarning, match="are read as two stations") as warned:
            fj.read_tasks(source, job="run", station="step", duration="took", incomplete="skip")
        assert str(warned[0].message).isprintable()

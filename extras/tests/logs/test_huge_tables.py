"""Small files that stand for huge tables."""

import subprocess
import sys
from functools import partial

import pandas as pd
import pytest


def many_stations(path):
    rows = (f"{job},{60 * job},s{job % 5000},1.5" for job in range(20_000))
    path.write_text("\n".join(["job,at,step,took", *rows]))


def many_keys(path):
    path.write_text("\n".join(f'{{"at": {job}, "s{job % 5000}": 1.5}}' for job in range(20_000)))


def short_rows(path):
    path.write_text(",".join(["at", *(f"s{k}" for k in range(5000))]) + "\n1,2" * 20_000)


def stray_cell(cell, path):
    with path.open("wb") as file, pd.ExcelWriter(file, engine="openpyxl") as book:
        pd.DataFrame({"at": [0, 1], "took": [1.5, 2.5]}).to_excel(book, index=False)
        book.book.create_sheet("notes")[cell] = "x"


LONG = "job='job', station='step', duration='took', incomplete='skip'"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
@pytest.mark.parametrize(
    ("write", "call", "last_line"),
    [
        (many_stations, f"read_log(path, arrival='at', {LONG})", "20,000 jobs, 5000 stations"),
        (many_stations, f"read_log(path, arrival='at', {LONG}).tasks", "fewer with stations="),
        (many_stations, f"replay(read_log(path, arrival='at', {LONG}))", "fewer with stations="),
        (many_stations, f"read_tasks(path, {LONG})", "fewer with stations="),
        (many_keys, "read_log(path, arrival='at')", "20,000 rows of 5,001 columns"),
        (short_rows, "read_log(path, arrival='at')", "20,000 rows of 5,001 columns"),
        (partial(stray_cell, "Z1048576"), "read_log(path, arrival='at')", "column Z and row"),
        (partial(stray_cell, "XFD1048576"), "read_log(path, arrival='at')", "column XFD and row"),
        (partial(stray_cell, "XFD1048576"), "read_log(path, arrival='at', sheet=0)", "2 jobs"),
    ],
    ids=range(9),
)
def test_a_small_file_of_a_huge_table_gets_an_answer_or_a_refusal(tmp_path, write, call, last_line):
    """With 400 MB to spare and 30 s of processor time, which is some ten times what it needs."""
    write(tmp_path / "log")
    code = f"""if True:
        import resource, psutil, python_calamine
        from fjplan import read_log, read_tasks, replay
        path, limit = {str(tmp_path / "log")!r}, psutil.Process().memory_info().vms + 4 * 10**8
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
        try:
            print({call})
        except ValueError as error:
            print(error)
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert last_line in done.stdout, done.stderr

"""What fjplan adds to the running of chunks: a word while numba compiles, and a limit on tables."""

from contextlib import AbstractContextManager

from numba.core import event

from fjlib import chunks
from fjlib.limits import memory_for

TABLES_PER_LAW = 3  # of jobs by stations: a `JointEmpirical`'s own, the one it copies, and masks


class _Compilations(event.Listener):
    """Counts the functions that numba is compiling at this moment."""

    under_way = 0

    def on_start(self, _: event.Event) -> None:
        self.under_way += 1

    def on_end(self, _: event.Event) -> None:
        self.under_way -= 1


_compilations = _Compilations()
event.register("numba:compile", _compilations)


class Runner(chunks.Runner):
    def describe(self) -> str:
        return "compiling" if _compilations.under_way else ""


def memory_for_tables(count: int, jobs: int, stations: int) -> AbstractContextManager[None]:
    """`memory_for` so many tables of numbers with a row per job and a column per station."""
    fix = "check that station= names the right column, or choose fewer with stations="
    return memory_for(8.0 * count * jobs * stations, f"{jobs:,} jobs at {stations:,} stations", fix)

"""The progress bar: where it shows, and what it says while numba compiles."""

import os
import sys

from numba.core import event
from tqdm import tqdm


class _Compilations(event.Listener):
    """Counts the functions that numba is compiling at this moment."""

    under_way = 0

    def on_start(self, _: event.Event) -> None:
        self.under_way += 1

    def on_end(self, _: event.Event) -> None:
        self.under_way -= 1


_compilations = _Compilations()
event.register("numba:compile", _compilations)


def bar(total: int | None, unit: str, wanted: bool | None) -> tqdm:
    """A progress bar. By default it shows after two seconds, if a person is watching."""
    by_default = os.environ.get("FJLIB_PROGRESS") != "0" and _is_watched()
    return tqdm(
        total=total,
        unit=f" {unit}",
        unit_scale=(total or 0) >= 1000,
        leave=False,
        miniters=0,  # keeps the clock moving during a long draw
        disable=sys.stderr is None or not (by_default if wanted is None else wanted),
        delay=0 if wanted else 2,
    )


def advance(shown: tqdm, done: int) -> None:
    shown.set_description_str("compiling" if _compilations.under_way else "", refresh=False)
    shown.update(done)


def _is_watched() -> bool:
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or getattr(sys.stderr, "isatty", lambda: False)()

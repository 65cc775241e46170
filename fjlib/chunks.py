"""Cut a run into chunks with their own seeds, and run them on threads or on any executor.

Chunk i always has the same seed and size, and results return in order, so a seed fixes the
result wherever the chunks ran.
"""

import itertools
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

import numpy as np
from tqdm import tqdm

from . import checks, machine
from .checks import Seed
from .errors import InputTypeError

Result = TypeVar("Result")

_EXECUTOR_WORKERS = 32  # assumed of an executor, since the interface does not tell
_GLANCE = 0.1  # seconds between two looks at the bar and at Ctrl-C


def root_seed(seed: Seed) -> np.random.SeedSequence:
    if isinstance(seed, np.random.SeedSequence):
        return seed
    if isinstance(seed, np.random.Generator):
        return np.random.SeedSequence(seed.integers(2**63, size=2).tolist())
    return np.random.SeedSequence(checks.seed(seed))


def child_seeds(seed: np.random.SeedSequence, first: int = 0) -> Iterator[np.random.SeedSequence]:
    """The seeds of ``seed.spawn``, without changing a seed that the user may pass again."""
    for i in itertools.count(first):
        key = (*seed.spawn_key, i)
        yield np.random.SeedSequence(seed.entropy, spawn_key=key, pool_size=seed.pool_size)


class Runner:
    """Where chunks run and whether progress shows."""

    def __init__(self, workers: int | None, executor: Executor | None, progress: bool | None):
        if executor is not None and not isinstance(executor, Executor):
            raise InputTypeError(
                f"executor must be a concurrent.futures.Executor, not {executor!r}; "
                "for Dask pass client.get_executor()"
            )
        if workers is None:
            workers = machine.usable_threads() if executor is None else _EXECUTOR_WORKERS
        self._workers = checks.count("workers", workers)
        # Its threads start with the first chunk, serve every run, and end when it is dropped.
        self._executor = ThreadPoolExecutor(self._workers) if executor is None else executor
        self._progress = progress
        self.shares_memory = executor is None

    def bar(self, total: int, unit: str) -> tqdm:
        return progress_bar(total, unit, self._progress)

    def describe(self) -> str:
        """What the bar says beside its count."""
        return ""

    def run(
        self,
        work: Callable[[np.random.SeedSequence, range, np.ndarray], Result],
        n: int,
        chunk_size: int,
        seed: np.random.SeedSequence,
    ) -> Generator[Result, None, None]:
        """Yield ``work(seed, rows, stop)`` for each chunk of n draws, in order.

        Even one worker gets a thread of its own. The calling thread waits for Ctrl-C, and then
        raises the ``stop`` flag, which ends a chunk even within a draw.
        """
        stop = np.zeros(1, dtype=np.uint8)
        pending: deque[tuple[Future[Result], int]] = deque()
        submitted, seeds = 0, child_seeds(seed)
        try:
            with self.bar(n, "draws") as bar:
                while pending or submitted < n:
                    with _ctrl_c_held_back():
                        while submitted < n and len(pending) < 2 * self._workers:
                            rows = range(submitted, min(submitted + chunk_size, n))
                            future = self._executor.submit(work, next(seeds), rows, stop)
                            pending.append((future, len(rows)))
                            submitted = rows.stop
                        future, size = pending[0]
                        has_ended = wait([future], timeout=_GLANCE).done or future.cancelled()
                        bar.set_description_str(self.describe(), refresh=False)
                        bar.update(size if has_ended else 0)
                    if has_ended:
                        pending.popleft()
                        yield future.result()
        finally:
            stop[0] = 1
            for future, _ in pending:
                future.cancel()


def progress_bar(total: int | None, unit: str, wanted: bool | None) -> tqdm:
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


def _is_watched() -> bool:
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or getattr(sys.stderr, "isatty", lambda: False)()


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """A first Ctrl-C takes effect at the end of this block. A second does so at once.

    Python raises KeyboardInterrupt between any two steps. Inside `concurrent.futures` that can
    leave a lock held, and the worker threads, and with them the process, then never end.
    """
    usual = signal.getsignal(signal.SIGINT)
    # Only the main thread gets the signal, and only a handler in Python can raise the error.
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return

    def note_it(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)

    signal.signal(signal.SIGINT, note_it)
    try:
        yield
    finally:
        was_pressed = signal.signal(signal.SIGINT, usual) is usual
    if was_pressed:
        signal.raise_signal(signal.SIGINT)

"""What the tests of threads, executors and Ctrl-C share, in both packages."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import Executor

import numpy as np
import pytest


def assert_identical(first, second):
    assert all(np.array_equal(a, b, equal_nan=True) for a, b in zip(first, second, strict=True))


class Watched(Executor):
    """Passes work on, and calls ``watch`` with the futures so far after each submission."""

    def __init__(self, executor, watch=lambda futures: None):
        self.executor, self.watch, self.futures = executor, watch, []

    def submit(self, *arguments):
        self.futures.append(self.executor.submit(*arguments))
        self.watch(self.futures)
        return self.futures[-1]


def watched(code):
    """A Python whose standard error is a terminal, and the lines that it writes there."""
    import pty
    import termios

    environment = {key: value for key, value in os.environ.items() if key != "FJLIB_PROGRESS"}
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    process = subprocess.Popen([sys.executable, "-c", code], stderr=theirs, env=environment)
    os.close(theirs)

    def lines():
        with open(ours) as terminal, contextlib.suppress(OSError):  # as the process ends
            yield from terminal

    return process, lines()


posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT and a terminal")


def assert_stops_within_a_draw(code):
    """One draw takes minutes, so the process can end only if the walk itself stops."""
    process, lines = watched(
        f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler); {code}"
    )
    watchdog = threading.Timer(90, process.kill)
    watchdog.start()
    assert any("draws" in line and "compiling" not in line for line in lines)
    process.send_signal(signal.SIGINT)
    assert "KeyboardInterrupt" in "".join(lines)
    assert process.wait() == -signal.SIGINT
    watchdog.cancel()

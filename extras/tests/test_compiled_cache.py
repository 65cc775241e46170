"""Compiled code on disk: when it is reused, and that no fault in it stops a call."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from support import EXTRAS

TWO_FUNCTIONS = """
from fjplan._sampler.compiled.jit import compiled

@compiled
def double(x):
    return 2 * x

@compiled
def triple(x):
    return 3 * x

print(double(7), triple(7), len(double.stats.cache_misses) + len(triple.stats.cache_misses))
"""


def run_two_functions(folder, change=""):
    """How many of the two were compiled, and the warnings, after a change to numba."""
    (folder / "functions.py").write_text(TWO_FUNCTIONS)
    code = f"from numba.core import caching, ccallback\n{change}\nimport functions"
    done = subprocess.run(
        [sys.executable, "-Walways::RuntimeWarning", "-c", code],
        cwd=folder,
        env=os.environ | {"NUMBA_CACHE_DIR": str(folder)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    doubled, tripled, compilations = map(int, done.stdout.split())
    assert (doubled, tripled) == (14, 21)
    return compilations, done.stderr


@pytest.mark.parametrize(
    "damage",
    [
        pytest.param(lambda code: b"", id="empty"),
        pytest.param(lambda code: code[:-100], id="cut short", marks=pytest.mark.slow),
        pytest.param(
            lambda code: code[:200] + bytes(500) + code[700:], id="a hole", marks=pytest.mark.slow
        ),
    ],
)
def test_a_damaged_file_is_a_miss_and_is_written_anew(tmp_path, damage):
    assert run_two_functions(tmp_path) == (2, "")
    (path,) = tmp_path.rglob("double*.nbc")
    path.write_bytes(damage(path.read_bytes()))
    assert run_two_functions(tmp_path) == (1, "")
    assert run_two_functions(tmp_path) == (0, "")


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        "del caching.FunctionCache",
        "caching.FunctionCache.__init__ = lambda self, function, more: None",
        "caching.FunctionCache.__init__ = lambda self, _: setattr(self, '_cache_path', '.')",
        "caching.FunctionCache._load_overload = lambda self, *_: self._cache_file.read()",
        "caching.FunctionCache._save_overload = lambda self, *_: self._cache_file.save()",
        "import pathlib; pathlib.Path.write_bytes = lambda *_: open('/', 'wb')",
    ],
    ids=["gone", "other arguments", "other attribute", "other load", "other save", "failing disk"],
)
def test_with_a_changed_numba_it_runs_without_a_cache_and_says_so_once(tmp_path, change):
    compilations, warnings = run_two_functions(tmp_path, change)
    assert compilations == 2
    assert warnings.count("RuntimeWarning: fjplan cannot keep its compiled code on disk") == 1
    assert not [*tmp_path.rglob("*.nb?")]


@pytest.mark.slow
def test_only_an_edit_of_the_compiled_code_compiles_it_anew(tmp_path):
    package = tmp_path / "fjplan"
    shutil.copytree(EXTRAS / "fjplan", package, ignore=shutil.ignore_patterns("__pycache__"))
    code = (
        "import fjplan as fj; from fjplan._logs.replay import serve_jobs;"
        "fj.replay(fj.Log([0], [[1]])); print(len(serve_jobs.stats.cache_misses))"
    )

    def compiles_after_editing(*paths):
        for path in paths:
            (package / path).write_bytes((package / path).read_bytes() + b"# edited\n")
        return int(subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path))

    assert compiles_after_editing()
    assert not compiles_after_editing("_running.py", "_measured.py", "files/_jobs.py")
    assert compiles_after_editing("_sampler/compiled/pools.py")
    assert compiles_after_editing("_logs/replay.py")
    assert len([*package.rglob("*serve_jobs*.nb?")]) == 1  # the stale files are gone


@pytest.mark.slow
def test_two_kinds_of_log_compile_at_once_and_swapped_files_do_no_harm(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    logs = {"fj.Log([0], [[1]])": 1, "fj.Log([0], [[1]], ready=[[1]], start=[[2]])": 2}

    def compilations():
        code = (
            "import fjplan as fj; from fjplan._logs.replay import serve_jobs;"
            "assert fj.replay({}).sojourn[0] == {}; print(len(serve_jobs.stats.cache_misses))"
        )
        commands = [[sys.executable, "-Wignore", "-c", code.format(*one)] for one in logs.items()]
        with ThreadPoolExecutor() as threads:
            printed = threads.map(partial(subprocess.check_output, env=environment), commands)
            return [int(count) for count in printed]

    assert compilations() == [1, 1] and compilations() == [0, 0]
    first, second = tmp_path.rglob("serve_jobs*")
    contents = first.read_bytes(), second.read_bytes()
    second.write_bytes(contents[0])
    first.write_bytes(contents[1])
    assert compilations() == [1, 1]

"""The boundary between the two packages, and what the independent truths may import."""

import ast
import json
import re
import subprocess
import sys

import pytest

from support import EXTRAS, ROOT

FJLIB, FJPLAN = sorted(ROOT.glob("fjlib/*.py")), sorted(EXTRAS.glob("fjplan/**/*.py"))
PAPERS_CODE = [*FJLIB, *ROOT.glob("notebooks/helpers/**/*.py"), *ROOT.glob("notebooks/src/*.ipynb")]
NOTEBOOKS = [*ROOT.glob("notebooks/src/*.ipynb"), *EXTRAS.glob("notebooks/src/*.ipynb")]


def nodes_of(path):
    code = path.read_text("utf-8")
    if path.suffix == ".ipynb":
        cells = json.loads(code)["cells"]
        code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    return [*ast.walk(ast.parse(code))]


def imports_of(path):
    """Dotted names, of which the relative ones start with a dot."""
    for node in nodes_of(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = "." * node.level + (f"{node.module}." if node.module else "")
            yield from (module + alias.name for alias in node.names)


def private_names(paths, pattern):
    return {name for path in paths for name in re.findall(pattern, path.read_text("utf-8"), re.M)}


def test_fjlib_is_one_flat_folder():
    assert sorted(ROOT.glob("fjlib/**/*.py")) == FJLIB


def test_the_papers_code_imports_nothing_of_the_extras():
    tops = {name.split(".")[0] for path in PAPERS_CODE for name in imports_of(path)}
    assert "numpy" in tops and not tops & {"fjplan", "plan_helpers", "numba", "llvmlite"}


def test_fjplan_imports_no_private_name_of_fjlibs():
    names = {name for path in FJPLAN for name in imports_of(path) if name.startswith("fjlib")}
    assert names and not [name for name in names if re.search(r"\._[a-zA-Z]", name)]


def test_fjplan_uses_only_private_attributes_that_it_defines_itself():
    used = private_names(FJPLAN, r"[\w)\]]\.(_[a-zA-Z]\w*)") - {
        "_replace",
        "_make",
        "_asdict",
        "_fields",
    }
    definition = (
        r"(?:def |class |self\.(?=\w+(?:, [\w., ]+)?(?:: .*)? = )|^ *(?=\w+[:,= ]))(_[a-zA-Z]\w*)"
    )
    theirs = private_names(FJLIB, definition)
    assert {"_inherit_from", "_rates"} <= theirs
    assert not (used & theirs) - private_names(FJPLAN, definition)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_uses_nothing_private(path):
    attributes = [node.attr for node in nodes_of(path) if isinstance(node, ast.Attribute)]
    names = {part for name in imports_of(path) for part in name.split(".")} | set(attributes)
    assert not [name for name in names - {"_asdict", "_replace"} if re.match("_[a-zA-Z]", name)]


@pytest.mark.parametrize(
    ("module", "allowed"),
    [
        ("analytic", {"errors"}),
        ("forward", {"joint", "laws", "models", "pieces"}),
        ("events", {"forward"}),
        ("reference", {"checks", "errors"}),
    ],
)
def test_a_truth_imports_no_sampler_and_no_drawing_code(module, allowed):
    names = imports_of(ROOT / f"fjlib/{module}.py")
    assert {name.split(".")[1] for name in names if name.startswith(".")} == allowed


def run_without(modules, code):
    blocked = f"import sys; sys.modules.update(dict.fromkeys({modules})); {code}"
    return subprocess.run([sys.executable, "-c", blocked], capture_output=True, text=True)


def test_a_sample_and_its_summary_load_no_compiler_and_nothing_slow():
    code = "import fjlib as fj; print(fj.sample(fj.tables.network([2]), 99).summary())"
    done = run_without(["numba", "matplotlib", "scipy.stats", "simpy"], code)
    assert "sojourn" in done.stdout, done.stderr


def test_without_its_extra_fjplan_says_what_to_install():
    sentence = run_without(["numba"], "import fjplan").stderr.splitlines()[-1]
    assert re.fullmatch(r'ImportError: fjplan needs .*numba.* pip install "\.\[plan\]"', sentence)

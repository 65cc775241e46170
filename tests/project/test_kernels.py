"""Notebooks on real kernels: cell by cell as in JupyterLab, and under a user's own settings."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time

import nbformat
import pytest
from jupyter_client.manager import start_new_kernel

from support import ROOT

pytestmark = pytest.mark.slow

SMALL = "mus = [1.8, 1.4]\ndraws = 50\nlarge_draws = 20_000\nseed = 1"
VERDICT = "printed values replicate"


class Lab:
    """Table 1 as JupyterLab runs it: each cell with its id, and the next one whatever happened."""

    def __init__(self, client):
        self.client, self.answer = client, None
        cells = nbformat.read(ROOT / "notebooks/02_table1.ipynb", 4).cells
        self.cells = [cell for cell in cells if cell.cell_type == "code"]
        self.parameters = self.cells[0]
        self.parameters.source = SMALL

    def run(self, cell):
        """All that the cell shows."""
        content = {"code": cell.source, "silent": False, "stop_on_error": False}
        request = self.client.session.msg("execute_request", content, metadata={"cellId": cell.id})
        self.client.shell_channel.send(request)
        shown = []
        while True:
            message = self.client.get_iopub_msg(timeout=120)
            content = message["content"]
            if message["parent_header"].get("msg_id") != request["header"]["msg_id"]:
                continue
            if content.get("execution_state") == "idle":
                return "\n".join(shown)
            text = content.get("data", {}).get("text/plain", "")
            if content.get("transient", {}).get("display_id"):
                self.answer = text
            if message["msg_type"] != "update_display_data":
                shown += [text, *content.get("traceback", [])]

    def run_all(self):
        return [self.run(cell) for cell in self.cells]


@pytest.fixture
def lab():
    manager, client = start_new_kernel(cwd=ROOT / "notebooks")
    yield Lab(client)
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_no_verdict_follows_a_failed_cell_until_it_has_run_again(lab):
    assert VERDICT in lab.run_all()[-1] and VERDICT in lab.answer
    slips = {  # the cause, and how the cell that fails begins
        "mus = [1,05]": ("leading zeros", "mus = [1.8, 1.4]"),
        "rates = null": ("'null' is not defined", "mus = [1.8, 1.4]"),
        "mus = [1.8, 0.9]": ("unstable", "import fjlib as fj"),
    }
    for slip, (cause, beginning) in slips.items():
        lab.parameters.source = f"{SMALL}\n{slip}"
        shown = lab.run_all()
        assert "replicate" not in "".join(shown)
        for notice in (lab.answer, shown[-1]):
            assert cause in notice and beginning in notice and re.search(r"cell \[\d+\]", notice)
        lab.parameters.source = SMALL
        assert VERDICT in lab.run_all()[-1] and VERDICT in lab.answer


def test_parameters_that_fail_on_a_new_kernel_get_no_verdict(lab):
    lab.parameters.source += "\nrates = null"
    assert "cell [1] failed" in lab.run_all()[-1]


def test_an_added_cell_leaves_the_answer_alone_and_still_runs_after_a_failure(lab):
    lab.run_all()
    for code in ("fj.Exponential(rate=-1)", "1 / 0", "mus = [1,05]"):
        assert "Error" in lab.run(nbformat.v4.new_code_cell(code))
        assert VERDICT in lab.answer and VERDICT in lab.run(lab.cells[-1])
    lab.parameters.source = "mus = [1,05]"
    lab.run(lab.parameters)
    assert lab.run(nbformat.v4.new_code_cell("6 * 7")).strip() == "42"


def test_wrong_input_shows_its_sentence_and_a_fault_its_place(lab):
    for cell in lab.cells[:3]:
        lab.run(cell)
    wrong = lab.run(nbformat.v4.new_code_cell("fj.Exponential(rate='fast')"))
    assert "must be a number" in wrong and len(wrong.strip().splitlines()) <= 3
    fault = lab.run(nbformat.v4.new_code_cell("nb.plus_minus('a')"))  # NumPy raises, in our code
    assert "TypeError" in fault and "_display.py" in fault


def project_with(folder, *code):
    """A project whose one stage, `mine`, is the template with these cells before its last."""
    shutil.copytree(ROOT / "scripts", folder / "scripts")
    (folder / "notebooks/src").mkdir(parents=True)
    for name in ("pyproject.toml", "conftest.py", "params.yaml"):
        shutil.copy(ROOT / name, folder / name)
    template = (ROOT / "notebooks/template/notebook.ipynb").read_text("utf-8")
    notebook = nbformat.reads(template.replace("NEW_STAGE", "mine"), 4)
    notebook.cells[-1:-1] = [nbformat.v4.new_code_cell(one) for one in code]
    nbformat.write(notebook, folder / "notebooks/src/19_mine.ipynb")
    return [sys.executable, folder / "scripts/run_notebook.py", "mine"]


def plot_to(*names):
    lines = (f"plt.hist(drawn.sojourn); nb.save_figure({name!r}, 'Times.')" for name in names)
    return "\n".join(["import matplotlib.pyplot as plt", *lines])


def own_settings(home):
    """Each of these alone once changed or stopped a stage."""
    profile, temporary = home / "profile_default", home / ("t" * 92)
    (profile / "startup").mkdir(parents=True)
    temporary.mkdir()
    (home / "matplotlibrc").write_text("text.usetex: True\nfont.family: Missing\nno.such.key: 1\n")
    (profile / "ipython_kernel_config.py").write_text("c.InlineBackend.figure_formats = ['svg']\n")
    start_up = profile / "startup/mine.py"
    start_up.write_text("import pandas; pandas.DataFrame.to_html = None\n")
    paths = {"IPYTHONDIR": home, "PYTHONSTARTUP": start_up, "TMPDIR": temporary}
    paths |= {"MATPLOTLIBRC": home / "matplotlibrc"}
    others = {"MPLBACKEND": "Agg", "PYTHONIOENCODING": "latin-1", "PYTHONSAFEPATH": "1"}
    return os.environ | {name: str(path) for name, path in paths.items()} | others


def test_a_users_settings_reach_neither_a_stage_nor_nbval(tmp_path):
    project, theirs = tmp_path / "project", own_settings(tmp_path / "home")
    command = project_with(project, plot_to("mine", "mine.pdf", "mine.svg"))
    written = []
    for environment in (os.environ, theirs):
        subprocess.run(command, env=environment, check=True, capture_output=True)
        written.append({path: path.read_bytes() for path in project.glob("*/*mine.*")})
    assert len(written[0]) == 7 and written[0] == written[1]
    pdf = written[0][project / "figures/mine.pdf"]
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf and b"/Subtype /Image" not in pdf

    nbval = ["-m", "pytest", "--nbval", "--nbval-current-env", "notebooks/19_mine.ipynb"]
    done = subprocess.run([sys.executable, *nbval], cwd=project, env=theirs, capture_output=True)
    assert done.returncode == 0, done.stdout
    tables = [sys.executable, ROOT / "scripts/show_tables.py"]
    assert "3.8452 ± 0.0384".encode("latin-1") in subprocess.check_output(tables, env=theirs)


def test_a_cache_that_pytest_cannot_write_fails_no_test(tmp_path):
    (tmp_path / "file").touch()
    one_test = "tests/paper/test_analytic.py::test_three_jobs_worked_by_hand"
    command = [sys.executable, "-m", "pytest", "-o", f"cache_dir={tmp_path}/file/cache", one_test]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0 and "PytestCacheWarning" in done.stdout, done.stderr


def test_a_fault_in_a_stage_shows_its_place(tmp_path):
    command = project_with(tmp_path, "nb.plus_minus('a')")
    done = subprocess.run(command, capture_output=True, text=True)
    assert "_display.py" in done.stderr and done.stderr.splitlines()[-1].startswith("TypeError")


def test_ctrl_c_in_a_stage_gets_a_sentence(tmp_path):
    command = project_with(tmp_path, "import time; open('started', 'w'); time.sleep(100)")

    def heed_ctrl_c():  # a test run in the background would pass on that it is ignored
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=heed_ctrl_c) as stage:
        while stage.poll() is None and not (tmp_path / "notebooks/started").exists():
            time.sleep(0.2)
        stage.send_signal(signal.SIGINT)
        (sentence,) = stage.stderr.read().splitlines()
    assert stage.returncode and sentence.startswith(b"Stopped")
    assert not (tmp_path / "results").exists()

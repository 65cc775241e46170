"""The stages of both pipelines, and how a test runs one in a folder of its own."""

import json
import os
import shutil
import subprocess
import sys

import nbformat
from ruamel.yaml import YAML

from support import EXTRAS, ROOT

yaml = YAML(typ="safe")
FORMATS = ROOT / "tests/formats"
PAPER, BEYOND = (yaml.load(folder / "dvc.yaml")["stages"] for folder in (ROOT, EXTRAS))
STAGES = PAPER | BEYOND
PARAMETERS = yaml.load(ROOT / "params.yaml") | yaml.load(EXTRAS / "params.yaml")
HOME = dict.fromkeys(PAPER, ROOT) | dict.fromkeys(BEYOND, EXTRAS)
SOURCES = {name: HOME[name] / stage["deps"][0] for name, stage in STAGES.items()}
EXECUTED = {name: HOME[name] / "notebooks" / path.name for name, path in SOURCES.items()}

# For make, so that a test installs nothing.
AS_IF_INSTALLED = [
    f"--assume-old=.venv/has-{extra}" for extra in ("notebooks", "test", "report", "site", "dev")
]


def tags(cell):
    return cell.metadata.get("tags", [])


def answer_of(path):
    (cell,) = (cell for cell in nbformat.read(path, 4).cells if "answer" in tags(cell))
    return cell.outputs[0].data["text/markdown"]


def prose_of(path):
    """All the text that a notebook computed."""
    outputs = [one for cell in nbformat.read(path, 4).cells for one in cell.get("outputs", [])]
    return "\n".join(one.get("data", {}).get("text/markdown", "") for one in outputs)


def copy_notebooks(folder):
    """The scripts, the notebooks' sources and their parameters. Their code is the installed one."""
    for part in ("scripts", "notebooks/src", "extras/notebooks/src"):
        shutil.copytree(ROOT / part, folder / part, dirs_exist_ok=True)
    for name in ("dvc.yaml", "params.yaml", "extras/params.yaml"):
        shutil.copy(ROOT / name, folder / name)


def run_script(folder, script, *arguments, **options):
    command = [sys.executable, folder / "scripts" / script, *arguments]
    return subprocess.run(command, capture_output=True, text=True, **options)


def run_stage(folder, stage, parameters):
    copy_notebooks(folder)
    yaml.dump({stage: parameters}, folder / HOME[stage].relative_to(ROOT) / "params.yaml")
    return run_script(folder, "run_notebook.py", stage)


class Clone:
    """A copy of the project under git, which uses our environment."""

    def __init__(self, folder):
        ignored = shutil.ignore_patterns(
            ".git", ".venv*", ".*_cache", ".hypothesis", "build", "tmp"
        )
        self.folder = shutil.copytree(ROOT, folder / "clone", ignore=ignored)
        (self.folder / ".venv").symlink_to(sys.prefix)
        self.run("git", "init", "--quiet")
        (self.folder / ".git/info/exclude").write_text(".venv\n")
        self.commit()

    def run(self, *command, **settings):
        environment = {name: value for name, value in os.environ.items() if "MAKE" not in name}
        environment |= {"VENV": ".venv", "PATH": f"{sys.prefix}/bin:{os.environ['PATH']}"}
        for role in ("AUTHOR", "COMMITTER"):
            environment |= {f"GIT_{role}_NAME": "test", f"GIT_{role}_EMAIL": "test@example.org"}
        return subprocess.run(
            command, cwd=self.folder, env=environment | settings, capture_output=True, text=True
        )

    def commit(self):
        self.run("git", "add", "--all")
        self.run("git", "commit", "--quiet", "--no-gpg-sign", "--message", "All")

    def make(self, *arguments, **settings):
        return self.run("make", *AS_IF_INSTALLED, *arguments, **settings)

    def stale(self):
        return json.loads(self.run("dvc", "status", "--json").stdout)

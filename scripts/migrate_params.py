"""Carry the parameter files of release 0.1 over to the two pipelines and to `make report`.

FOLDER holds an old params.yaml, with any validation.yaml and params/ beside it. Each section
replaces that of its stage, and the section `your_network` becomes my-system.yaml.
"""

import copy
import shutil
import sys
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

ROOT = Path(__file__).resolve().parents[1]
SYSTEM = ROOT / "my-system.yaml"  # git ignores it, and its paths start from the root, as they did
_EXAMPLES = ("data/synthetic-example.csv", "data/synthetic-uploads.csv")
# What the old report took where its section was silent.
_OLD_DEFAULTS = {
    "tasks": {
        "file": _EXAMPLES[0],
        "read": {"job": "job", "station": "task", "duration": "seconds"},
    },
    "arrivals": {"file": _EXAMPLES[0], "read": {"column": "created", "job": "job"}},
}
yaml = YAML()  # which keeps the comments
yaml.width = 200


def read(path: Path) -> Any:
    try:
        sections = yaml.load(path) or {}
    except (OSError, YAMLError) as error:
        sys.exit(f"{path} cannot be read, and nothing was changed: {error}")
    if not isinstance(sections, dict):
        sys.exit(f"{path} must hold a section for each stage, and nothing was changed")
    return sections


def old_sections(folder: Path) -> dict[str, Any]:
    """A later file won over an earlier one, and the five steps shared the section `method`."""
    later = [*folder.glob("validation.yaml"), *sorted(folder.glob("params/*.yaml"))]
    sections = {}
    for path in (folder / "params.yaml", *later):
        sections.update(read(path))
    if "method" in sections:
        sections.setdefault("five_steps", copy.deepcopy(sections["method"]))
    return sections


def as_system(section: Any, folder: Path) -> Any:
    """The section, without the entries that only held a place, and with paths that still work."""
    for name, default in _OLD_DEFAULTS.items():
        section.setdefault(name, default)
    for name in _placeholders(section):
        section.pop(name, None)
    for name in ("log", "tasks", "arrivals"):
        part = section.get(name)
        if not (isinstance(part, dict) and isinstance(file := part.get("file"), str)):
            continue
        if file in _EXAMPLES and part.get("use") is not None:
            section[name] = {"use": part["use"]}
        elif file in _EXAMPLES:
            part["file"] = f"extras/{file}"
        elif folder != ROOT and (folder / file).exists():
            part["file"] = str(folder / file)
    return section


def _placeholders(section: Any) -> list[str]:
    """All three came filled in with an example, and what the user had changed decided."""
    log, apart = section.get("log"), [section["tasks"], section["arrivals"]]
    if not isinstance(log, dict):
        return []
    is_changed = all(isinstance(part, dict) for part in apart) and any(
        part.get("use") is not None or part.get("file") not in (*_EXAMPLES, log.get("file"), None)
        for part in apart
    )
    if not is_changed:
        return ["tasks", "arrivals"]
    return ["log"] if log.get("file") in _EXAMPLES else []  # then the report will ask, as it did


def main(folder: Path) -> None:
    sections = old_sections(folder)
    system = sections.pop("your_network", None)
    if system and SYSTEM.exists():
        sys.exit(f"{SYSTEM.name} exists already, and nothing was changed; rename it first")
    paper, extras = read(ROOT / "params.yaml"), read(ROOT / "extras/params.yaml")
    for stage, parameters in sections.items():
        (extras if stage in extras else paper)[stage] = parameters
    # The root's file may itself be the old one. An empty section takes its notebook's values.
    for stage in extras:
        paper.pop(stage, None)
    for stage, steps in read(ROOT / "dvc.yaml")["stages"].items():
        if "params" in steps:
            paper.setdefault(stage, {})

    if system:
        yaml.dump(as_system(system, folder), SYSTEM)
        print(f"your_network is now {SYSTEM.name}. Run: make report FILE={SYSTEM.name}")
    if folder == ROOT and not (kept := ROOT / "my-old-params.yaml").exists():
        shutil.copyfile(ROOT / "params.yaml", kept)
        print(f"The old params.yaml is kept as {kept.name}.")
    yaml.dump(paper, ROOT / "params.yaml")
    yaml.dump(extras, ROOT / "extras/params.yaml")
    print(f"{len(sections)} sections are now in params.yaml and extras/params.yaml.")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python scripts/migrate_params.py FOLDER")
    main(Path(sys.argv[1]).resolve())

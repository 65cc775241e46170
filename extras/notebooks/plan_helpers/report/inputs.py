"""Checks of what the report is asked to read."""

import subprocess
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from fjlib.errors import InputValueError

_EXTRAS = Path(__file__).resolve().parents[3]
# These pass in a downloaded archive too, where git tracks nothing.
_EXAMPLES = ("data/synthetic-example.csv", "data/synthetic-uploads.csv")


def need_one_description(log: Any, arrivals: Any, tasks: Any) -> None:
    parts = {"log": log, "tasks": tasks, "arrivals": arrivals}
    given = [name for name, part in parts.items() if part is not None]
    if given not in (["log"], ["tasks", "arrivals"]):
        raise InputValueError(
            "describe the jobs either under log, or under both tasks and arrivals; these "
            f"parameters have {' and '.join(given) or 'none of them'}"
        )


def folder_of_example(*parts: Any) -> Path:
    """The stage's outputs are in git, so it may read only what is in git too."""
    public = {(_EXTRAS / name).resolve() for name in (*_EXAMPLES, *_tracked())}
    for part in parts:
        file = part.get("file") if isinstance(part, Mapping) and part.get("use") is None else None
        if isinstance(file, str) and (_EXTRAS / file).resolve() not in public:
            raise InputValueError(
                f"git does not track {file!r}, and this stage would put what it holds into tracked "
                "files; describe your system in a file of its own, and run: "
                "make report FILE=my-system.yaml"
            )
    return _EXTRAS


def _tracked() -> list[str]:
    with suppress(OSError):  # git is not installed
        listing = subprocess.run(["git", "ls-files", "-z", ":/"], cwd=_EXTRAS, capture_output=True)
        return listing.stdout.decode(errors="replace").split("\0")
    return []

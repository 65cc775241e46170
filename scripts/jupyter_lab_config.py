"""Settings for `make lab`, so that merely opening an executed notebook leaves its file alone."""

import json
import warnings
from pathlib import Path
from typing import Any


def keep_metadata(model: dict[str, Any], path: str, contents_manager: Any) -> None:
    """JupyterLab notes its kernel and Python in a notebook, which DVC takes for a change."""
    if model["type"] != "notebook" or "generated_digest" not in model["content"]["metadata"]:
        return
    file = Path(contents_manager.root_dir, path.strip("/"))
    try:
        saved = json.loads(file.read_text("utf-8"))["metadata"]
        model["content"]["metadata"] |= {key: saved[key] for key in ("kernelspec", "language_info")}
    except (OSError, ValueError, KeyError):  # it is being saved under a new name
        return


# Jupyter reads this file twice, and would warn of that.
warnings.filterwarnings("ignore", "Overriding existing pre_save_hook")
c: Any = get_config()  # type: ignore[name-defined]  # noqa: F821 (Jupyter provides it)
c.FileContentsManager.pre_save_hook = keep_metadata
c.LabApp.default_url = "/lab/tree/notebooks/00_summary.ipynb"

"""Settings for `make lab`, so that merely opening an executed notebook leaves its file alone."""

import json
from pathlib import Path
from typing import Any


def keep_language_info(model: dict[str, Any], path: str, contents_manager: Any) -> None:
    """JupyterLab notes its Python's version in a notebook and saves it, which DVC would notice."""
    if model["type"] != "notebook" or "generated_digest" not in model["content"]["metadata"]:
        return
    file = Path(contents_manager.root_dir, path.strip("/"))
    try:
        saved = json.loads(file.read_text("utf-8"))["metadata"]["language_info"]
    except (OSError, ValueError, KeyError):  # it is being saved under a new name
        return
    model["content"]["metadata"]["language_info"] = saved


c: Any = get_config()  # type: ignore[name-defined]  # noqa: F821 (Jupyter provides it)
c.FileContentsManager.pre_save_hook = keep_language_info
c.LabApp.default_url = "/lab/tree/notebooks/00_summary.ipynb"

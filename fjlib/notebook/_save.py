"""Write a stage's tables, metrics and figures."""

import json
import os
import re
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd


def project_folder() -> Path:
    """The nearest folder at or above the working directory that holds params.yaml."""
    here = Path.cwd()
    return next((path for path in (here, *here.parents) if (path / "params.yaml").exists()), here)


def save_table(name: str, table: pd.DataFrame) -> None:
    """Write results/<name>.csv, to seven digits, which rounding in libraries does not reach."""

    def as_text(cell: Any) -> Any:  # a spreadsheet would run such a cell as a formula
        return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]", cell) else cell

    if path := _output("results", f"{name}.csv"):
        table.map(as_text).to_csv(path, index=False, float_format="%.7g", lineterminator="\n")


def save_metrics(name: str, **metrics: float) -> None:
    """Write results/<name>.json, for ``dvc metrics``."""
    if path := _output("results", f"{name}.json"):
        rounded = {
            key: float(f"{value:.6g}") if np.isfinite(value) else None
            for key, value in metrics.items()
        }
        path.write_text(json.dumps(rounded, indent=2) + "\n", newline="\n")


def save_figure(name: str) -> None:
    """Write the current figure to figures/<name>.png, and show it."""
    if path := _output("figures", f"{name}.png"):
        plt.savefig(path, dpi=130, metadata={"Software": None})
    plt.show()


def _output(folder: str, name: str) -> Path | None:
    if "FJLIB_OUTPUT" not in os.environ:
        return None
    path = Path(os.environ["FJLIB_OUTPUT"], folder, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    return path

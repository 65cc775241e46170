"""Write a stage's tables, metrics and figures."""

import json
import os
import re
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._display import say

# For each format of a figure, the metadata to leave out so that every run gives the same bytes.
_UNDATED = {
    ".png": {"Software": None},
    ".pdf": {"Creator": None, "Producer": None, "CreationDate": None},
    ".svg": {"Creator": None, "Date": None},
}


def save_table(name: str, table: pd.DataFrame) -> None:
    """Write results/<name>.csv, to seven digits, which rounding in libraries does not reach."""

    def as_text(cell: Any) -> Any:  # a spreadsheet would run such a cell as a formula
        return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]", cell) else cell

    if path := _output("results", f"{name}.csv"):
        table.map(as_text).to_csv(path, index=False, float_format="%.7g", lineterminator="\n")


def save_metrics(name: str, **metrics: ArrayLike) -> None:
    """Write results/<name>.json, for ``dvc metrics``.

    A list ``mu`` becomes ``mu_1``, ``mu_2`` and so on. These keys stay the same when a parameter
    changes, so that ``dvc metrics diff`` can pair the values. A Series whose index has names also
    gets keys that say what each value is, such as ``ours: E[S], mu=1.4``.
    """
    flat: dict[str, Any] = {}
    for key, values in metrics.items():
        if isinstance(values, pd.Series) and all(values.index.names):
            labels = values.index.to_frame().to_dict("records")
            flat |= {f"{key}: {_in_words(at)}": one for at, one in zip(labels, values, strict=True)}
        numbered = {f"{key}_{i}": value for i, value in enumerate(np.ravel(values), 1)}
        flat |= numbered if np.ndim(values) else {key: values}
    rounded = {
        key: float(f"{value:.6g}") if np.isfinite(value) else None for key, value in flat.items()
    }
    save_text(f"{name}.json", json.dumps(rounded, indent=2) + "\n")


def _in_words(labels: dict[Any, Any]) -> str:
    """A text speaks for itself, and a number needs its name."""
    return ", ".join(
        label if isinstance(label, str) else f"{name}={label:g}" for name, label in labels.items()
    )


def save_text(file_name: str, text: str) -> None:
    """Write results/<file_name>."""
    save_file("results", file_name, text)


def save_file(folder: str, file_name: str, text: str) -> None:
    if path := _output(folder, file_name):
        path.write_text(text, encoding="utf-8", newline="\n")


def save_figure(name: str, caption: str | None = None) -> None:
    """Write the current figure to figures/<name>.png, and show it above its Markdown caption.

    A name that ends in .pdf or .svg gives that vector format instead, with its fonts embedded.
    """
    file_name = name if Path(name).suffix in _UNDATED else f"{name}.png"
    if path := _output("figures", file_name):
        # Journals refuse matplotlib's Type 3 fonts, and an SVG's ids are random without a salt.
        with plt.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "fjlib"}):
            plt.savefig(path, dpi=220, metadata=_UNDATED[path.suffix])
    show_figure(caption)


def show_figure(caption: str | None = None) -> None:
    """Show the current figure without a file, for one that only some parameters produce."""
    plt.show()
    if caption:
        say(f"**Figure.** {caption}")


def _output(folder: str, name: str) -> Path | None:
    if "FJLIB_OUTPUT" not in os.environ:
        return None
    path = Path(os.environ["FJLIB_OUTPUT"], folder, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    return path

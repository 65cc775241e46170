"""Print what the paper's stages last found: those that are named, or else Tables 1-4."""

import json
import re
import sys
from pathlib import Path
from typing import Any

_SYMBOLS = {r"\mu": "mu", r"\rho": "rho", r"\partial ": "d", r"\partial": "d"}
_CODE = re.compile(r"(?P<fence>`+) ?(?P<text>.+?) ?(?<!`)(?P=fence)(?!`)")


def findings(notebook: dict[str, Any]) -> str:
    """Its title, the outputs of a cell that is tagged ``result``, and its answer."""
    title, *_ = "".join(notebook["cells"][0]["source"]).splitlines()
    blocks = [title.removeprefix("# "), *_shown(notebook, "result"), *_shown(notebook, "answer")]
    return "\n\n".join(_aligned(one) if one.startswith("|") else plain(one) for one in blocks)


def show(text: str) -> None:
    """Print it, with a question mark for a letter that the terminal lacks, such as †."""
    encoding = sys.stdout.encoding
    print(text.encode(encoding, "replace").decode(encoding), flush=True)


def _shown(notebook: dict[str, Any], tag: str) -> list[str]:
    cells = [cell for cell in notebook["cells"] if tag in cell["metadata"].get("tags", [])]
    outputs = [output.get("data", {}) for cell in cells for output in cell["outputs"]]
    texts = ["".join(data["text/markdown"]) for data in outputs if "text/markdown" in data]
    return [re.sub(r"(?m)^> ", "", text) for text in texts]


def plain(markdown: str) -> str:
    """A code span may hold a user's name, so it loses only what would command a terminal."""
    parts, end = [], 0
    for code in _CODE.finditer(markdown):
        parts += [_unmarked(markdown[end : code.start()]), code["text"]]
        end = code.end()
    text = "".join([*parts, _unmarked(markdown[end:])])
    return "".join(letter for letter in text if letter.isprintable() or letter == "\n")


def _unmarked(markdown: str) -> str:
    for latex, text in _SYMBOLS.items():
        markdown = markdown.replace(latex, text)
    return re.sub(r"[$*{}]", "", re.sub(r"\[([^][]+)\]\([^)]+\)", r"\1", markdown))


def _aligned(table: str) -> str:
    head, _, *body = (plain(line)[2:-2].split(" | ") for line in table.splitlines())
    widths = [max(map(len, column)) for column in zip(head, *body, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in [head, *body])


def main(stages: list[str]) -> None:
    paths = Path(__file__).parents[1].glob("notebooks/*.ipynb")
    executed = {path.stem.partition("_")[2]: path for path in paths}
    for stage in stages:
        if stage not in executed:
            sys.exit(f"there is no notebook for {stage!r}; try {', '.join(sorted(executed))}")
        show(f"\n{findings(json.loads(executed[stage].read_text('utf-8')))}\n")
    if stages[0].startswith("table"):
        show("Each ± is the half-width of a 95% interval.")


if __name__ == "__main__":
    main(sys.argv[1:] or ["table1", "table2", "table3", "table4"])

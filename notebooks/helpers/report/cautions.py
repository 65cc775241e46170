"""The library's cautions and refusals, as prose for a reader who writes params.yaml and no code."""

import inspect
import itertools
import re
import warnings
from collections.abc import Iterable
from typing import Any

import fjlib as fj
from fjlib import notebook as nb

# Advice to a programmer, and the same for the report's reader.
IN_THE_REPORT = {
    "; estimate(rtol=...) finds such a size itself": ", so raise draws in params.yaml",
    "pass servers=log.recorded_servers (in params.yaml, servers: recorded)": (
        "write servers: recorded in params.yaml"
    ),
    'pass of="waiting"': "add of: waiting to the target",
    ", or give tail() an n= to run as long as you like": "",
    " Pass a smaller loss= to from_scipy, and see if it changes.": "",
    "the problem need not be convex": "the search may miss the best rates",
    "the problem is not convex": "the search may miss the best rates",
}
_READ_ARGUMENT = re.compile(rf"\b({'|'.join(inspect.signature(fj.read_log).parameters)})=")
# No renderer of Markdown makes markup, a formula or a link of such a word.
_HARMLESS = re.compile(r"""(?!.*(?i:www)\.)(?:[^\W_]|[.,;'"()%/+±?-])+:?""")


def as_text(sentence: str) -> str:
    """Markdown in the ordinary font, but for words that could pass for markup, which are code."""
    parts = []
    for harmless, words in itertools.groupby(
        sentence.split(), lambda w: bool(_HARMLESS.fullmatch(w))
    ):
        text = " ".join(words)
        body = text.rstrip(".,;") or text
        parts.append(text if harmless else nb.literal(body) + text[len(body) :])
    return " ".join(parts)


def in_prose(sentence: str) -> str:
    for advice, instead in IN_THE_REPORT.items():
        sentence = sentence.replace(advice, instead)
    text = as_text(sentence if sentence.endswith(".") else f"{sentence}.")
    if argument := _READ_ARGUMENT.search(sentence):
        text += f" In `params.yaml`, `{argument[1]}` goes under `read`."
    return text


def caution(sentence: str) -> str:
    return f"**Caution:** {in_prose(sentence)}"


def show_cautions_as_prose() -> None:
    """From now on, and each once."""
    shown = set()

    def show(message: Any, *where: Any, **options: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            nb.say(caution(str(message)))

    warnings.showwarning = show


def about_record(cautions: Iterable[Any]) -> dict[str, Any]:
    """The first caution of each kind that concerns the log's record."""
    found: dict[str, Any] = {}
    for one in cautions:
        if one.kind.startswith(("recorded", "no_queueing")):
            found.setdefault(one.kind, one)
    return found


def refusal(error: ValueError) -> ValueError:
    """The error, if it says that a question has no answer. Wrong input stops the report."""
    if not hasattr(error, "kind"):
        raise error
    return error

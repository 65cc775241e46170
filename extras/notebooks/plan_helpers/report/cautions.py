"""The library's cautions and refusals, as prose for a reader who writes parameters and no code."""

import itertools
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from fjplan import Interval

from helpers import notebook as nb

# In place of the library's advice on each of these arguments. Advice on any other is left out.
_ADVICE = {
    "rtol": ", so raise draws",
    "servers": "write servers: recorded",
    "of": "add of: waiting to the target",
}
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


def in_prose(sentence: Any, unit: str) -> str:
    """A caution or a refusal, with its times in this unit and its shares in per cent."""
    parts = getattr(sentence, "parts", None)  # plain text has none
    text = "".join(_worded(part, unit) for part in parts) if parts else str(sentence)
    return as_text(text if text.endswith(".") else f"{text}.")


def _worded(part: Any, unit: str) -> str:
    match part.role:
        case "time":
            return f"{float(part.text):,.10g} {unit}"
        case "share" if isinstance(part.value, Interval):
            return percent_with_range(part.value, _places_for(part.value.half_width))
        case "share":
            return f"{100 * float(part.text):.10g}%"
        case "advice":
            return _ADVICE.get(part.value, "")
    return part.text


def percent(share: float, places: int) -> str:
    """A share below 1 is never rounded up to all."""
    if np.isnan(share):
        return ""
    almost_all = 1 - 10.0 ** -(places + 2)
    return f"over {almost_all:.{places}%}" if almost_all < share < 1 else f"{share:.{places}%}"


def percent_with_range(share: Interval, places: int) -> str:
    mean, low, high = (percent(one, places) for one in (share.mean, share.low, share.high))
    return mean if low == mean else f"{mean} (between {low} and {high})"


def _places_for(half_width: float) -> int:
    return int(np.clip(-np.log10(half_width or 1), 1, 6))


def about_record(cautions: Iterable[Any]) -> dict[str, Any]:
    """The first caution of each kind that concerns the log's record."""
    found: dict[str, Any] = {}
    for one in cautions:
        if one.kind.startswith(("recorded", "no_queueing")):
            found.setdefault(one.kind, one)
    return found

"""Cautions about a result: their sentences, and their parts as data."""

import datetime
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np

from fjlib import errors
from fjlib.errors import warn as warn

# A figure may be shown apart from its result, so it names each caution itself.
_LABELS = {
    "too_few": "too few draws",
    "rare_tasks": "too few draws for the rare, long tasks",
    "precision": "less precise than asked",
    "end_of_law": "rests on the far end of a law",
    "data": "some of the data are suspect",
    "overloaded": "a backlog never clears",
    "short_log": "the log is too short for these intervals",
    "order": "the model ignores the log's order, which matters",
    "recorded_mean": "misses the recorded mean",
    "recorded_waits": "misses a recorded wait",
    "recorded_quantile": "misses a recorded quantile",
    "no_queueing": "the log knows nothing of queueing",
    "default_servers": "fewer servers than the log shows",
}


class Part(NamedTuple):
    """A stretch of a sentence. A program that words the sentence anew can replace it by its role.

    The ``role`` is "text"; or "time" or "share", and ``value`` is the number or the interval; or
    "advice" for a caller in Python, and ``value`` is the argument that it is about.
    """

    text: str
    role: str = "text"
    value: Any = None


def as_time(value: float) -> Part:
    return Part(_four_digits(value), "time", float(value))


def as_share(value: float) -> Part:
    return Part(_four_digits(value), "share", float(value))


def advice(argument: str, text: str) -> Part:
    return Part(text, "advice", argument)


class Caution(errors.Caution):
    """A sentence that gives a reason to doubt a result.

    Its ``kind`` is a word for code to test, and its ``parts`` together make the sentence. It is
    ``slight`` if all that it doubts is a wait, by an amount that is small beside the tasks.
    """

    parts: tuple[Part, ...]
    slight: bool

    def __new__(cls, kind: str, *pieces: str | Part, slight: bool = False) -> Self:
        parts = _parts_of(pieces)
        caution = super().__new__(cls, kind, "".join(part.text for part in parts))
        caution.parts, caution.slight = parts, slight
        caution.label = "" if slight else _LABELS.get(kind, kind)
        return caution


def refusal(kind: str, *pieces: str | Part) -> errors.Refusal:
    """A refusal that has ``parts``, as a caution has."""
    sentence = Caution(kind, *pieces)
    error: Any = errors.Refusal(kind, str(sentence))
    error.parts = sentence.parts
    return error


def of_kind(kind: str, sentences: Iterable[str]) -> tuple[Caution, ...]:
    return tuple(Caution(kind, sentence) for sentence in sentences)


class Witness:
    """Evidence that came with measured data, and may speak against some results but not others.

    Each method gives the cautions about one kind of result. A caution about all of them is simply
    one of the data's own. This base class has no evidence.
    """

    def of_waits(self) -> tuple[Caution, ...]:
        return ()

    def of_quantiles(self, q: Any) -> tuple[Caution, ...]:
        return ()

    def of_slowest(self, q: float) -> tuple[Caution, ...]:
        """Cautions about the mean time beyond that quantile."""
        return ()

    def of_tail(self, q: float | None, within: float | None, of: str) -> tuple[Caution, ...]:
        """Cautions about the results of `tail`; with both q and ``within``, about that target."""
        return ()

    def of_changes(self) -> tuple[Caution, ...]:
        """Cautions about what other servers, speed or demand would do."""
        return ()


class Origin(NamedTuple):
    """What a reader knows of its data beyond their values. It passes this to a law or a log."""

    cautions: tuple[Caution, ...] = ()
    dropped: int = 0  # jobs
    start: datetime.datetime | None = None  # the date at time 0
    # If a file gave the task times as bare numbers: the seconds in a unit of its timestamps.
    unit_in_doubt: float | None = None
    witness: Witness = Witness()


def _parts_of(pieces: Iterable[str | Part]) -> tuple[Part, ...]:
    """A caution that is quoted in another keeps its parts."""
    parts: list[Part] = []
    for piece in pieces:
        if isinstance(piece, Caution):
            parts += piece.parts
        else:
            parts.append(piece if isinstance(piece, Part) else Part(piece))
    return tuple(parts)


def _four_digits(value: float) -> str:
    return np.format_float_positional(value, 4, fractional=False, trim="-")

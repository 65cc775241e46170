"""From the bytes of a text file to its text."""

import re

import chardet

from fjlib.errors import InputValueError

from .unpacking import PASS_A_FRAME

_NO_TEXT = f"is damaged, or in a binary format that is not read; save it as CSV, or {PASS_A_FRAME}"
# They say nothing of the encoding, and in a log they drown the few lines that do.
_ASCII_LINES = re.compile(rb"(?<![^\r\n])[\x01-\x7f]*(?:[\r\n]|\Z)")


def decode(data: bytes, origin: str, encoding: str | None, cautions: list[str]) -> str:
    """The text. A guess at its code page is added to ``cautions``."""
    try:
        text = data.decode(chosen := encoding or _detected(data, origin, cautions))
    except LookupError:
        raise InputValueError(
            f"encoding={encoding!r} is unknown; try 'utf-8' or 'cp1252'"
        ) from None
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputValueError(
            f"{origin}, row {line}, is not {chosen} text; pass the right encoding=, or save the "
            "file as UTF-8"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text.strip():
        raise InputValueError(f"{origin} is empty")
    if "\0" in text:  # pandas would end the cell there, in silence
        row = text[: text.index("\0")].count("\n") + 1
        raise InputValueError(f"{origin}, row {row}, holds a NUL character, so it {_NO_TEXT}")
    return text


def _detected(data: bytes, origin: str, cautions: list[str]) -> str:
    lines, in_use = _ASCII_LINES.sub(b"", data), chardet.EncodingEra.MODERN_WEB
    guess = chardet.detect(lines, encoding_era=in_use, prefer_superset=True)
    if (found := guess["encoding"]) is None:
        raise InputValueError(f"{origin} ({guess['mime_type']}) {_NO_TEXT}")
    if not found.lower().startswith("utf"):
        cautions.append(
            f"{origin} is not UTF-8 and was read as {found}, which gives "
            f"{lines[:60].decode(found, 'replace')!r}; pass encoding= to confirm or correct it"
        )
    return found

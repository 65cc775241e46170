"""What a reader of CSV does not know: comment lines, and columns that spaces set apart."""

import itertools
import re
from collections import Counter
from collections.abc import Callable

from fjlib.errors import InputValueError

from .._options import Options
from .._sheet import ROWS_SEARCHED, has_all, in_all, is_spelled_time, is_value
from .._values.numbers import marks_of

NO_DELIMITER = "\x1f"  # no file holds it

_MARKER = re.compile(r"#+|;|%+|//|#[-=!]\S*|#[A-Za-z][\w-]*:")
# A line that may be a comment. An id such as #123 is none, nor is a spreadsheet's #N/A or #REF!.
_MARKED = re.compile(rf"^(?:{_MARKER.pattern}|#[A-Za-z]\w*)(?![^ \r\n])[^\r\n]*", re.M)
# A cell between any spaces, where a date keeps its time; and one between wider gaps.
_WORD = re.compile(r'"[^"]*"|\d+[-/.]\d+[-/.]\d+ \d\d?:\d\d[^ ]*|[^ ]+')
_PHRASE = re.compile(r"[^ ]+(?: [^ ]+)*")

_Split = Callable[[str], list[str]]


def top_of(text: str) -> str:
    """The first lines, less any that may be comments, unless those hold all the numbers."""
    top = text[: 2**22]
    rest = _MARKED.sub("", top)
    return rest if re.search(r"(?<![A-Za-z])\d", rest) else top


def without_comments(text: str, delimiter: str, cells_of: _Split, options: Options) -> str:
    """A marked line is emptied, unless it has the shape of a row of data, or heads the first."""
    if not _MARKED.search(text) or _MARKED.search(top_of(text)):
        return text
    lines = _first_lines(text)
    width, _ = _usual_width(lines, cells_of)
    first_row = next((line for line in lines if len(cells_of(line)) == width), "")
    above = re.search(rf"\S(?=\s*\n\s*{re.escape(first_row)})", text[: 2**22])
    needs_header = options.header != 0 and _has_value(cells_of(first_row))
    header_end = above.end() if above and needs_header else -1

    def kept(match: re.Match[str]) -> str:
        line = match[0]
        if match["quoted"]:
            return line
        first, *others = cells = cells_of(line)
        if _MARKER.fullmatch(first) and delimiter == " ":  # the marker is no cell
            cells, others, line = others, [], line.removeprefix(first)
        is_header = match.start() < header_end <= match.end()
        return line if len(cells) == width and (is_header or _has_value(others)) else ""

    quoted = rf'(?:^|(?<={re.escape(delimiter)})) *"[^"]*+(?:""[^"]*+)*+"'  # which may span lines
    return re.sub(rf"(?P<quoted>{quoted})|{_MARKED.pattern}", kept, text, flags=re.M)


def cut_at_spaces(text: str, origin: str, options: Options, cautions: list[str]) -> str:
    """The text with NO_DELIMITER between its cells, if it has several columns, and no comments."""
    text = text.replace("\N{NO-BREAK SPACE}", " ")  # as in a table that was copied from a page
    lines = _first_lines(text)
    cells_of = _likelier_split(lines)
    width, share = _usual_width(lines, cells_of)
    if width == 1 or 2 * share < len(lines) or _is_one_column(lines, cells_of, options):
        if width > 1 and share == len(lines) and marks_of(lines[-1]):
            cautions.append(
                f"{origin} was read as one column, with {lines[-1]!r} as one number; "
                "pass delimiter=' ' if spaces set columns apart, or delimiter=';' to confirm it"
            )
        return without_comments(text, NO_DELIMITER, lambda line: [line], options)
    rows = [cells_of(line) for line in without_comments(text, " ", cells_of, options).splitlines()]
    first = next((i for i, row in enumerate(rows) if len(row) == width), 0)
    first = 0 if _has_value(rows[first]) else first  # only a header may have titles above it
    if any(uneven := [i >= first and len(row) not in (0, width) for i, row in enumerate(rows)]):
        raise InputValueError(
            f"{origin}, row {uneven.index(True) + 1}, does not have {width} cells between its "
            f"spaces, so their columns are unknown{in_all(uneven)}; write NA in an empty cell, and "
            "quote one that holds a space"
        )
    titles = [""] * first
    return "\n".join([*titles, *map(NO_DELIMITER.join, rows[first:])])


def _likelier_split(lines: list[str]) -> _Split:
    """Split at one space or at two: whichever gives more lines one width, or keeps values whole."""
    (_, by_words), (width, by_phrases) = (_usual_width(lines, c.findall) for c in (_WORD, _PHRASE))
    phrases = [cell for cell in _PHRASE.findall(lines[-1]) if len(_WORD.findall(cell)) > 1]
    are_whole = all(_is_time(cell) or not _has_value(cell.split()) for cell in phrases)
    by_gaps = width > 1 and by_phrases + are_whole > by_words
    return (_PHRASE if by_gaps else _WORD).findall


def _is_one_column(lines: list[str], cells_of: _Split, options: Options) -> bool:
    """Whether each line is one value that holds spaces, as 1 250, 1m 3s and Mar 3 2025 do."""
    names = [name for name in options.wanted if not is_value(name)]
    rows = [row for row in map(cells_of, lines) if len(row) > 1]
    if len(set(options.wanted)) > 1 or any(has_all(row, names) for row in rows):
        return False
    return 2 * sum(_is_time(line) or bool(marks_of(line)) for line in lines) >= len(rows)


def _is_time(text: str) -> bool:
    return is_spelled_time(text) or bool(re.fullmatch(r"\d+ days?,? \S+", text))


def _first_lines(text: str) -> list[str]:
    lines = filter(None, map(str.strip, top_of(text).splitlines()))
    return list(itertools.islice(lines, ROWS_SEARCHED))


def _usual_width(lines: list[str], cells_of: _Split) -> tuple[int, int]:
    """The commonest number of cells, and how many lines have it. A tie goes to the last lines."""
    return Counter(len(cells_of(line)) for line in reversed(lines)).most_common(1)[0]


def _has_value(cells: list[str]) -> bool:
    return any(map(is_value, cells))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers in a text file, as programs, people and spreadsheets write them."""

from __future__ import annotations

import codecs
import io
import itertools
import json
import re
from collections import Counter
from typing import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ..._softrs import BadValueError
from ..streams import note

Numbers = NDArray[np.float64]

_SEPARATORS = ";|[](){}\"'\x1a\ufeff\u200b"
_PLAIN = str.maketrans({**dict.fromkeys(_SEPARATORS, " "), "\u2212": "-", "\u2013": "-"})
# A spreadsheet's #N/A or #DIV/0! is no comment.
_COMMENT = re.compile(r"(^ *(#(?!N/A|[A-Z/0]+[!?])|%|//)|[ \t](#|%|//) ).*", re.M)
_DECIMAL_COMMA = re.compile(r"[-+]?(\d+(,\d+)?(e[-+]?\d+)?|nan|inf)", re.I)
_SAMPLE_CHARACTERS = 1 << 16  # at the start, from which the text's layout is read
_USUAL_LINE, _LONGEST_WORD = 1 << 10, 1 << 22  # characters


def looks_like_text(head: bytes) -> bool:
    text = head[:_SAMPLE_CHARACTERS].decode(json.detect_encoding(head), "replace")
    if re.search(r"[\0-\x08\x0e-\x19]", text):
        return False
    digits = len(re.findall(r"[0-9]", text))
    return digits > len(text) / 10 and digits + len(re.findall(r"[-+.,;\s\"]", text)) > \
        0.75 * len(text)


def decoded(chunks: Iterable[bytes], head: bytes) -> Iterator[str]:
    """A file's text, with LF for every line end. `head` is its first bytes."""
    decoder = io.IncrementalNewlineDecoder(
        codecs.getincrementaldecoder(json.detect_encoding(head))("replace"), translate=True)
    yield from map(decoder.decode, chunks)
    yield decoder.decode(b"", True)


def _pieces(chunks: Iterable[bytes], head: bytes, name: str) -> Iterator[str]:
    """The text with plain separators and no comments, cut between words."""
    held = ""
    for more in decoded(chunks, head):
        text = held + more.translate(_PLAIN)
        cut = text.rfind("\n") + 1
        if not cut and len(text) > _USUAL_LINE and not _COMMENT.search(text):
            cut = (max(text.rfind(" "), text.rfind("\t")) + 1 or text.rfind(",") + 1
                   or len(text) * (not text.strip("01")))
        held = text[cut:]
        if len(held) > _LONGEST_WORD:
            raise BadValueError(f"{name} has no separator in {len(held)} characters; check "
                                "--format")
        yield _COMMENT.sub("", text[:cut])
    yield _COMMENT.sub("", held)


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


def _words(line: str) -> list[str]:
    return line.replace(",", " ").split()


def _is_damaged_row(above: list[str], width: int) -> bool:
    """Whether the two lines above a table's first whole row are its headings and a row too."""
    rows = [_words(line) for line in above]
    return [len(row) for row in rows] == [width, width] and _is_number(rows[1][0])


def _header_lines(lines: list[str]) -> int:
    """Those before the first line of numbers. A table's columns may be headed 0, 1, 2 too."""
    for index, line in enumerate(lines):
        words = _words(line)
        counting = words in ([str(i + first) for i in range(len(words))] for first in (0, 1))
        # An index column has no heading, so its table's first line starts with a separator.
        if counting and (len(words) > 2 or line[:1] in ",\t"):
            continue
        numbers = list(filter(_is_number, words))
        signed = any(re.search("[-.]", word) for word in numbers)
        if numbers and (2 * len(numbers) >= len(words) if signed else numbers == words):
            return index - _is_damaged_row(lines[max(index - 2, 0):index], len(words))
    return len(lines)


def _has_decimal_commas(text: str) -> bool:
    """Between signed whole numbers, a comma would often come before a minus."""
    words = text.split()
    return "," in text and "-" in text and all(map(_DECIMAL_COMMA.fullmatch, words))


def _table_width(rows: list[list[str]]) -> int:
    """The number of columns, if nearly all rows have the same; else 0."""
    widths = Counter(map(len, rows)).most_common(1)
    return widths[0][0] if len(rows) >= 16 and widths[0][1] > 0.9 * len(rows) else 0


def _is_label(column: Sequence[str]) -> bool:
    """Whether a column holds no soft bits: it only counts up, or has no number at all."""
    numbers = [float(word) for word in column if _is_number(word)]
    return not numbers or (len(numbers) == len(column)
                           and all(a < b for a, b in zip(numbers, numbers[1:])))


def _odd_row(text: str, first_line: int, width: int) -> int | None:
    rows = enumerate(text.split("\n"), first_line)
    return next((number for number, row in rows if len(row.split()) not in (0, width)), None)


def _numbers(text: str, kept: Sequence[bool], first_line: int, name: str) -> Numbers:
    """`kept` says which columns to take, from the first word on."""
    try:
        return np.array(list(itertools.compress(text.split(), itertools.cycle(kept))), np.float64)
    except ValueError:
        words = ((number, word) for number, row in enumerate(text.split("\n"), first_line)
                 for word in row.split())
        line, word = next((number, word) for number, word
                          in itertools.compress(words, itertools.cycle(kept))
                          if not _is_number(word))
    raise BadValueError(f"{name}, line {line}: {word[:40]!r} is not a number; write 0 for a soft "
                        "bit that is missing")


def _sample(pieces: Iterator[str], name: str) -> tuple[str, int]:
    """Enough of the start to show the layout, without the header, and its first line's number."""
    text, skipped = "", 0
    for piece in pieces:
        text += piece
        if len(text) > _SAMPLE_CHARACTERS // 16:
            lines = text.split("\n")
            header = _header_lines(lines)
            text, skipped = "\n".join(lines[header:]), skipped + min(header, len(lines) - 1)
            if len(text) > _SAMPLE_CHARACTERS // 32:
                return text, skipped + 1
    lines = text.split("\n")
    header = _header_lines(lines)
    if header == len(lines):
        raise BadValueError(f"{name} has no line of numbers alone; as text it must hold real soft "
                            "bits, with nothing but an index or a time beside them")
    return "\n".join(lines[header:]), skipped + header + 1


def read(chunks: Iterable[bytes], head: bytes, name: str) -> Iterator[Numbers]:
    """`chunks` is the whole file, and `head` its first bytes."""
    pieces = _pieces(chunks, head, name)
    first, line = _sample(pieces, name)
    run_of_bits = bool(re.fullmatch(r"[01\s,]*", first) and re.search("[01]{2}", first))
    comma = "." if _has_decimal_commas(first) else " "
    if comma == ".":
        note(f"{name} has decimal commas; reading it so")
    start = first[:_SAMPLE_CHARACTERS * 16].replace(",", comma)
    rows = [row for row in map(str.split, start.split("\n")) if row]
    width = 0 if run_of_bits else _table_width(rows)
    columns = zip(*(row for row in rows[:-1] if len(row) == width))
    kept = [not _is_label(column) for column in columns] if width > 1 else [True]
    if not any(kept):
        raise BadValueError(f"{name} has no column of soft bits; each one only counts up, or is "
                            "text")
    for index in (index for index, keep in enumerate(kept) if not keep):
        note(f"column {index + 1} of {name} only counts up or is text, and was left out")
    # Long lines can come in pieces, so their widths are not checked.
    count, watching = 0, 1 < width <= _USUAL_LINE // 32
    for text in itertools.chain([first], pieces):
        text = text.replace(",", comma)
        words = len(text.split())
        if watching and words != width * text.count("\n") and (odd := _odd_row(text, line, width)):
            gap = f"{name}, line {odd}: it lacks the {width} values of the other lines"
            if not all(kept):
                raise BadValueError(gap)
            note(f"{gap}; write 0 for a value that is missing")
            watching = False
        at = count % len(kept)
        yield _numbers(re.sub("([01])", r"\1 ", text) if run_of_bits else text,
                       kept[at:] + kept[:at], line, name)
        line, count = line + text.count("\n"), count + words

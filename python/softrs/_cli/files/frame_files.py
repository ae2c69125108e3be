# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of frames: what `decode` writes, and the payloads that `encode` reads."""

from __future__ import annotations

import itertools
import json
import math
import re
from typing import Callable, Iterable, Iterator, NamedTuple

from ..._kiss import FEND, kiss_frame
from ..._receiver import Frame
from ..._softrs import BadValueError
from ..receiving.clock import Clock
from ..streams import note
from . import text_values
from .formats import ending

OUTPUT_FORMATS = ("bytes", "hex", "kiss", "cadu", "json")
INPUT_FORMATS = ("bytes", "hex", "kiss")
_BY_ENDING = {"hex": "hex", "txt": "hex", "kiss": "kiss", "kss": "kiss", "cadu": "cadu",
              "json": "json", "jsonl": "json"}
_LONGEST_RECORD = 1 << 22  # bytes: the longest frame of a wide code, written as 0xff, 0x03, ...


def format_by_ending(name: str) -> str | None:
    return _BY_ENDING.get(ending(name))


class Origin(NamedTuple):
    """The input that frames come from."""

    clock: Clock
    name: str | None  # if there are several


def _json_line(frame: Frame, origin: Origin) -> bytes:
    utc, esn0_db = origin.clock.utc(frame.offset), frame.esn0_db
    record = {"offset": frame.offset, "time": origin.clock.seconds(frame.offset),
              "utc": utc and utc.isoformat(timespec="milliseconds").replace("+00:00", "Z"),
              "ok": frame.ok, "stage": frame.stage, "reason": frame.reason,
              "corrected": frame.corrected, "inverted": frame.inverted,
              "esn0_db": round(esn0_db, 2) if math.isfinite(esn0_db) else None,
              "data": frame.data.hex()}
    if frame.frequency_offset is not None and frame.ebn0_db is not None:
        record.update(frequency_offset=round(frame.frequency_offset, 1),
                      ebn0_db=round(frame.ebn0_db, 2))
    if origin.name:
        record.update(file=origin.name)
    return json.dumps(record).encode() + b"\n"


WRITERS: dict[str, Callable[[Frame, Origin], bytes]] = {
    "bytes": lambda frame, _: frame.data, "hex": lambda frame, _: frame.data.hex().encode() + b"\n",
    "kiss": lambda frame, origin: kiss_frame(frame.data, origin.clock.utc(frame.offset)),
    "cadu": lambda frame, _: frame.coded, "json": _json_line}


def _records(chunks: Iterable[bytes], separator: bytes) -> Iterator[list[bytes]]:
    held = b""
    for chunk in chunks:
        *records, held = (held + chunk).split(separator)
        if len(held) > _LONGEST_RECORD:
            raise BadValueError(f"no payload ends within {len(held)} bytes; check the input's "
                                "format")
        yield records
    if separator != FEND:
        yield [held]
    elif held:
        note(f"the last KISS frame is cut off after {len(held)} bytes, and was left out")


def _from_hex(line: bytes, number: int) -> bytes:
    text = line.decode().strip()
    try:
        return bytes.fromhex(re.sub("0[xX]|[:,]", " ", text))
    except ValueError:
        raise BadValueError(f"line {number}, {text[:40]!r}, is not pairs of hex digits") from None


def is_hex(head: bytes) -> bool:
    """Whether a file starts with lines of hex, which have letters that no number has."""
    text = "".join(text_values.decoded([head[:4096]], head))
    pairs = r"(?!:)(?:[\s:,]|0[xX]|[\da-fA-F]{2})*[\da-fA-F]?"
    return bool(re.fullmatch(pairs, text) and re.search("[a-dfA-DF]", text))


def starts_as(named: str, head: bytes) -> bool:
    """Whether a file starts as payloads in kiss or hex do."""
    if named == "kiss":
        return head.startswith(FEND)
    lines = "".join(text_values.decoded([head[:4096]], head))
    # Intel's HEX is firmware to send as it is, and starts each line with a colon.
    return bool(re.fullmatch(r"(?!:)[\s\da-fA-FxX:,]*", lines))


def read_payloads(chunks: Iterable[bytes], chosen: str) -> Iterator[list[bytes]]:
    """The payloads of a hex or KISS file, as they arrive."""
    if chosen == "hex":
        chunks = iter(chunks)
        head = next(chunks, b"")
        chunks = map(str.encode, text_values.decoded(itertools.chain([head], chunks), head))
    count = 0
    for records in _records(chunks, FEND if chosen == "kiss" else b"\n"):
        if chosen == "kiss":
            plain = (r.replace(b"\xdb\xdc", FEND).replace(b"\xdb\xdd", b"\xdb") for r in records)
            # The low half of the first byte is the command, and 0 is data.
            payloads = [record[1:] for record in plain if record and not record[0] & 0x0f]
        else:
            payloads = [_from_hex(line, number) for number, line in enumerate(records, count + 1)]
        count += len(records)
        yield [payload for payload in payloads if payload]

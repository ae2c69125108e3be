# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio's File Meta Sink writes: stretches of values, each behind a header."""

from __future__ import annotations

import math
import re
import struct
from typing import Any, Iterator, NamedTuple

import numpy as np

from .. import streams
from ..streams import Source

_FIXED_BYTES = 149  # of a header: a serialised PMT dictionary. The user's own may follow.
_TYPES = ("i1", "<i2", "<i4", "<i4", "<i8", "<f4", "<f8")
# Each key, with the byte that PMT puts before its kind of value, and how that is packed.
_FIELDS = {b"type\x03": ">I", b"cplx": ">?", b"rx_rate\x04": ">d", b"strt\x0b": ">Q",
           b"bytes\x0b": ">Q"}


class Header(NamedTuple):
    dtype: np.dtype[Any]
    is_complex: bool
    sample_rate: float
    length: int  # its own bytes
    size: int  # the bytes of values behind it; 0 until the sink has finished them


def header_of(source: Source) -> Header | None:
    if not re.match(rb"[\x07\x09]\x07\x02\0", source.peek(4)):
        return None
    head = source.peek(_FIXED_BYTES)[:_FIXED_BYTES]
    try:
        kind, is_real, rate, length, size = (
            struct.unpack_from(packing, head, head.index(key) + len(key))[0]
            for key, packing in _FIELDS.items())
        return Header(np.dtype(_TYPES[kind]), not is_real, rate, max(length, _FIXED_BYTES), size)
    except (ValueError, IndexError, struct.error):
        return None


def values(source: Source, first: Header, name: str) -> Iterator[bytes]:
    header: Header | None = first
    while header:
        if header[:3] != first[:3]:
            raise streams.unlike_part(name, source.position)
        source.skip(header.length)
        yield from streams.chunks(source, header.size)
        header = header_of(source)
    yield from streams.chunks(source, math.inf)

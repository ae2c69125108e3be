# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files of plain samples. They are read here, as libsndfile stops where the header says.

A recorder that was killed, wrote to a pipe or went past 4 GiB leaves a false size there.
"""

from __future__ import annotations

import re
import struct
from typing import Any, Iterator, NamedTuple

import numpy as np

from ..._arrays import Floats
from .. import streams
from ..streams import Source
from .numbers import INT24, rows_of

_ORDERS = {b"RIFF": "<", b"RF64": "<", b"BW64": "<", b"RIFX": ">"}
_START_BYTES = 12  # such a mark, a size, and WAVE
_INTEGER, _FLOAT, _EXTENSIBLE = 1, 3, 0xfffe
_TYPES: dict[tuple[int, int], Any] = {
    (_INTEGER, 1): "u1", (_INTEGER, 2): "i2", (_INTEGER, 3): INT24, (_INTEGER, 4): "i4",
    (_FLOAT, 4): "f4", (_FLOAT, 8): "f8"}
_CHUNK_NAME = re.compile(rb"[\w ]{4}")
_LARGEST_CHUNK = 1 << 22  # bytes of tags and the like, before or after the samples


class Header(NamedTuple):
    dtype: np.dtype[Any]
    channels: int
    sample_rate: int
    order: str  # of its bytes, as struct has it
    length: int  # its own bytes
    size: int  # the bytes of samples that it claims


def _chunks(source: Source, order: str) -> Iterator[tuple[bytes, int, int]]:
    """The name, size and start of each, without taking any from the source."""
    at = _START_BYTES
    while at < _LARGEST_CHUNK and len(head := source.peek(at + 8)) >= at + 8:
        name, size = struct.unpack_from(f"{order}4sI", head, at)
        yield name, size, at + 8
        at += 8 + size + size % 2


def header_of(source: Source) -> Header | None:
    """None if it is compressed, or damaged, or no WAV file."""
    head = source.peek(_START_BYTES)
    if _find_start(head[:_START_BYTES]) < 0:
        return None
    order, described, long_size = _ORDERS[head[:4]], b"", None
    for name, size, at in _chunks(source, order):
        if name == b"fmt " and size < _LARGEST_CHUNK:
            described = source.peek(at + size)[at:at + size]
        elif name == b"ds64":
            long_size = int.from_bytes(source.peek(at + 16)[at + 8:at + 16], "little")
        elif name == b"data" and len(described) >= 16:
            kind, channels, rate, row, bits = struct.unpack_from(f"{order}HHI4xHH", described)
            if kind == _EXTENSIBLE and len(described) >= 28:
                kind = struct.unpack_from(f"{order}I", described, 24)[0]
            width = (bits + 7) // 8
            if (kind, width) not in _TYPES or not channels or row > width * channels:
                return None
            dtype = np.dtype(_TYPES[kind, width]).newbyteorder(">" if order == ">" else "<")
            return Header(dtype, channels, rate, order, at, long_size or size)
    return None


def _find_start(data: bytes) -> int:
    at = data.find(b"WAVE", 8)
    while at >= 0 and data[at - 8:at - 4] not in _ORDERS:
        at = data.find(b"WAVE", at + 1)
    return at - 8 if at >= 0 else -1


def _skip_chunk(source: Source, order: str) -> bool:
    """Samples can look like the start of one, but then no other, nor the end, is right behind."""
    head = source.peek(9)
    at = int(head.startswith(b"\0"))  # the byte that makes the chunk before it even
    if len(head) < at + 8 or not _CHUNK_NAME.match(head, at) or head[at:at + 4] in _ORDERS:
        return False
    name, size = struct.unpack_from(f"{order}4sI", head, at)
    end = at + 8 + size
    if size > _LARGEST_CHUNK or name == b"data" or len(head := source.peek(end + 5)) < end:
        return False
    behind = head[end:end + 5].removeprefix(b"\0")
    if behind and not _CHUNK_NAME.match(behind):
        return False
    source.skip(end + (head[end:end + 1] == b"\0"))
    return True


def _samples(source: Source, header: Header) -> Iterator[bytes]:
    """Up to the end of the input, or the start of another WAV file."""
    source.skip(header.length)
    size = header.size
    while True:
        yield from streams.chunks_before(source, _find_start, _START_BYTES, size)
        if not source.has_more(streams.STALL_SECONDS):
            yield b""
        while _skip_chunk(source, header.order):
            pass
        head = source.peek(_START_BYTES)
        if not head or _find_start(head[:_START_BYTES]) == 0:
            return
        size = 1 << 32  # by which the size is short, if it has wrapped


def rows(source: Source, first: Header, name: str) -> Iterator[Floats]:
    """Of this file, and of those that are chained to it."""
    header: Header | None = first
    while header and (header.channels, header.sample_rate) == (first.channels, first.sample_rate):
        yield from rows_of(_samples(source, header), header.dtype, header.channels,
                           header.order == ">", has_zero=True)
        header = header_of(source)
    if source.peek(1):
        raise streams.unlike_part(name, source.position)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading a file of soft bits, in whatever format it has."""

from __future__ import annotations

import itertools
import math
import time
from typing import Any, Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Floats, float_rows
from ..._code import Code, is_wide
from ..._softrs import BadValueError
from .. import streams
from ..streams import note
from . import file_meta, foreign, formats, frame_files, guessing, npy, text_values
from .guessing import COMPLEX_ADVICE, Layout
from .symbol_files import SymbolReader, symbol_bytes

_BYTE_FORMATS = ("int8", "uint8", "bits", "bytes")
# A pipe is read only until it has given this many bytes that are not zero, if they are enough.
_ENOUGH_BYTES = 256
_PATIENCE_SECONDS = 2  # for more of them, from a live source
_PACKED_BYTES = 1 << 16  # of the input's start, that are tried as packed bytes
_TRIED_FRAMES = 2  # that the input's start must hold, however long a bare code's are


def tried_values(code: Code | None) -> int:
    """The fewest soft bits on which a setting can be tried."""
    return _TRIED_FRAMES * code.n * code.m * code.interleave if code else 0


def _to_soft(values: NDArray[Any], chosen: str, code: Code | None) -> Floats:
    """In the format bytes, `values` are the symbols of a bare code, or else packed bits."""
    if chosen == "bits" and values.max(initial=0) > 1:
        raise BadValueError(f"--format bits has a 0 or 1 in each byte, but the input holds "
                            f"{values.max()}; packed bits are --format bytes")
    if chosen == "bytes":
        values = code.bits(values) if code else np.unpackbits(values)
    if chosen in formats.HARD_FORMATS:
        return values * np.float32(2) - np.float32(1)
    if values.dtype.kind == "u":
        values = values - 2.0 ** (8 * values.dtype.itemsize - 1)
    with np.errstate(invalid="ignore"):
        soft: Floats = float_rows(values)[0] if len(values) else np.empty(0, np.float32)
    return soft


def _are_offset_bytes(values: NDArray[Any]) -> bool:
    with np.errstate(invalid="ignore"):
        return bool((values == np.clip(np.rint(values), 0, 255)).all()
                    and 0.2 < np.mean(values >= formats.UINT8_ZERO) < 0.8)


def _centred(pieces: Iterable[NDArray[Any]]) -> Iterator[NDArray[Any]]:
    """Moves the zero of numbers that are plainly hard bits, or plainly offset bytes."""
    maybe_bits, bits, zero = True, False, None
    for values in pieces:
        if zero is None and len(values):
            zero = formats.UINT8_ZERO * _are_offset_bytes(values)
            if zero:
                note("the values run from 0 to 255; taking 128 for their zero")
        maybe_bits = maybe_bits and bool(((values == 0) | (values == 1)).all())
        if maybe_bits and not bits and values.any() and not values.all():
            note("the values are all 0 or 1; reading them as hard bits")
            bits = True
        yield 2.0 * values - 1 if bits and maybe_bits else values - float(zero) if zero else values


def _refuse_other_kinds(head: bytes, name: str, chosen: str | None) -> None:
    if head[:4] in formats.SOUND_MAGICS:
        raise BadValueError(f"{name} is a recording (WAV or the like); pass its --link, such as "
                            "--link ax100")
    if not chosen and formats.ending(name) in formats.COMPLEX_ENDINGS:
        raise BadValueError(f"{name} is named as a file of complex samples; {COMPLEX_ADVICE}. "
                            "If it does hold soft bits, pass --format")
    if (chosen or formats.format_by_ending(name)) == "npy":
        raise BadValueError(f"{name} has no .npy header; if it is raw, pass its --format")


class SoftFile:
    """Tells the format by the header, the flag, the data or the name, in that order.

    `holds_frames` says whether some soft bits decode, which alone can reveal packed bytes.
    """

    def __init__(self, source: streams.Source, name: str, chosen: str | None, big_endian: bool,
                 code: Code | None, holds_frames: Callable[[Floats], bool]) -> None:
        self._source, self._name = source, name
        self._code, self._holds_frames = code, holds_frames
        self._head_bytes = max(streams.CHUNK_BYTES, 8 * tried_values(code))
        self._npy_holds_symbols = False
        self._shape: tuple[int, ...] | None = None
        self._by_columns = False
        self.head, self.bytes_read, self._deadline = b"", 0, 0.0
        self._rest = streams.chunks(source)
        if header := file_meta.header_of(source):
            chosen = self._meta_format(header, chosen)
            self._rest = file_meta.values(source, header, name)
        is_at_hand = source.is_file and not header
        self._read_head(lambda: len(self.head) >= (self._head_bytes if is_at_hand else 8))
        self.is_raw = not self.head.startswith(npy.MAGIC)
        if self.is_raw:
            # Packed codewords start as the file that they hold does.
            if "bytes" not in (chosen, formats.format_by_ending(name)):
                if (refusal := foreign.refusal(self.head, name)) and not self._packed_layout():
                    raise refusal
                _refuse_other_kinds(self.head, name, chosen)
            self.layout = self._checked(Layout(chosen, big_endian)) if chosen else \
                self._guessed(big_endian)
            if code and self.layout.format == "bytes":
                self._check_first_frame(code)
        else:
            self.layout = self._npy_layout(chosen)

    def _meta_format(self, header: file_meta.Header, chosen: str | None) -> str | None:
        if header.is_complex:
            raise BadValueError(f"{self._name} holds complex samples; {COMPLEX_ADVICE}")
        note(f"{self._name} is File Meta Sink's, and is taken for soft bits; if it is audio, pass "
             f"--sample-rate {header.sample_rate:.10g}")
        is_plain = header.dtype.itemsize > 1 and header.dtype.name in formats.FORMATS
        return chosen or (header.dtype.name if is_plain else None)

    def _read_head(self, enough: Callable[[], bool] = lambda: False) -> None:
        while not enough() and len(self.head) < self._head_bytes:
            if len(self.head) - self.head.count(0) >= _ENOUGH_BYTES and not self._source.is_file:
                self._deadline = self._deadline or time.monotonic() + _PATIENCE_SECONDS
                left = self._deadline - time.monotonic()
                if left <= 0 or not self._source.has_more(left):
                    break
            more = next(filter(None, self._rest), b"")
            if not more:
                break
            self.head += more

    def _check_first_frame(self, code: Code) -> None:
        """A file that can give no frame is refused before an old output is emptied."""
        count = min(len(self.head) // symbol_bytes(code), code.n * code.interleave)
        SymbolReader([self.head[:count * symbol_bytes(code)]], code, self.layout.big_endian,
                     self._name).read_all()

    def start_as(self, layout: Layout, code: Code | None, count: int) -> Floats:
        """The soft bits of the first so many values, or of fewer, were they in this layout."""
        values: NDArray[Any]
        if layout.format == "bytes" and code:
            start = self.head[:count * symbol_bytes(code)]
            values = next(iter(SymbolReader([start], code, layout.big_endian)), np.empty(0))
        else:
            values = np.frombuffer(self.head, layout.dtype,
                                   min(len(self.head) // layout.dtype.itemsize, count))
        return _to_soft(values, layout.format, code)

    def _is_packed(self, layout: Layout) -> bool:
        count = max(_PACKED_BYTES, tried_values(self._code) // 8)
        return self._holds_frames(self.start_as(layout, self._code, count))

    def _packed_layout(self) -> Layout | None:
        orders = (False, True) if self._code and is_wide(self._code) else (False,)
        layouts = (Layout("bytes", big_endian) for big_endian in orders)
        return next((layout for layout in layouts if self._is_packed(layout)), None)

    def _checked(self, chosen: Layout) -> Layout:
        seen = guessing.guess(self.head)
        if seen is None or seen == chosen or chosen.format in ("bytes", "text", "hex"):
            return chosen
        if seen.format == chosen.format and seen.big_endian and seen.format != "int16":
            note(f"{self._name} is {seen}; reading it so")
            return seen
        note(f"[format] {self._name} looks like {seen}, not {chosen}; check --format")
        return chosen

    def _guessed(self, big_endian: bool) -> Layout:
        named = formats.format_by_ending(self._name)
        usual = Layout(named or "float32", big_endian)
        self._read_head(lambda: len(self.head) - self.head.count(0) >= _ENOUGH_BYTES)
        if frame_files.format_by_ending(self._name) == "hex" and \
                formats.ending(self._name) != "txt" and frame_files.starts_as("hex", self.head):
            return Layout("hex", big_endian)
        if frame_files.is_hex(self.head):
            note(f"{self._name} holds lines of hex; reading them as packed bytes (--format hex)")
            return Layout("hex", big_endian)
        seen = guessing.guess(self.head)
        if seen != usual:
            self._read_head()
            seen = guessing.guess(self.head)
            if not named and any(self.head):
                seen = self._packed_layout() or seen
        if seen and seen != usual and named != "bytes":
            note(f"{self._name} holds {seen}; reading it so ({seen.flags})")
            return seen
        if seen or named or len(self.head) - self.head.count(0) < _ENOUGH_BYTES:
            return usual
        raise BadValueError(f"{self._name} is not float32, and its values leave its format in "
                            f"doubt; pass --format, from {', '.join(formats.FORMATS[:-1])}")

    def _npy_layout(self, chosen: str | None) -> Layout:
        self._read_head()
        self._shape, self._by_columns, dtype, size = npy.read_header(self.head, self._name)
        self.head = self.head[size:]
        if dtype.kind == "c":
            raise BadValueError(f"{self._name} holds complex samples; {COMPLEX_ADVICE}")
        if dtype.kind not in "biuf":
            raise BadValueError(f"{self._name} holds {dtype}, but soft bits are real numbers")
        if dtype.kind == "b":
            return Layout("bits")
        if dtype.kind in "iu" and dtype.itemsize == symbol_bytes(self._code) > 1:
            self._npy_holds_symbols = chosen == "bytes" or not chosen and self._are_symbols(dtype)
        if dtype != np.uint8:
            return Layout(dtype.name, dtype.str[0] == ">")
        return Layout(chosen if chosen and chosen in _BYTE_FORMATS else self._npy_byte_format())

    def _are_symbols(self, dtype: np.dtype[Any]) -> bool:
        """As unsigned soft bits, values in the lower half of the range would all mean 0."""
        values = np.frombuffer(self.head, dtype, len(self.head) // dtype.itemsize)
        return bool(dtype.kind == "u" and values.max(initial=0) <= np.iinfo(dtype).max // 2
                    or self._is_packed(Layout("bytes", dtype.str[0] == ">")))

    def _npy_byte_format(self) -> str:
        values = np.frombuffer(self.head, np.uint8)
        seen = guessing.byte_format(values) if len(values) else None
        if seen != "bits" and self._is_packed(Layout("bytes")):
            seen = "bytes"
        if np.unique(values).tolist() == [1, 255]:
            raise BadValueError(f"{self._name} holds only 1 and 255, as 2 * bits - 1 does when it "
                                "wraps in uint8; pass --format int8 if so, else --format uint8")
        note(f"{self._name} has unsigned bytes; reading them as --format {seen or 'uint8'}")
        return seen or "uint8"

    def _chunks(self, unit: int) -> Iterator[bytes]:
        for data in streams.in_units(itertools.chain(filter(None, [self.head]), self._rest), unit):
            self.bytes_read += len(data)
            yield data

    def _columns_as_rows(self, shape: tuple[int, ...]) -> Iterator[NDArray[Any]]:
        """Fortran order, which has to be read whole."""
        data = bytearray()
        for chunk in self._chunks(1):
            data += chunk
        dtype, count = self.layout.dtype, math.prod(shape)
        if len(data) < count * dtype.itemsize:
            raise BadValueError(f"{self._name} is in Fortran order and cut off, so no frame is "
                                "whole")
        if extra := len(data) - count * dtype.itemsize:
            note(f"{self._name} has {extra} bytes behind its array, which were left unread")
        values = np.frombuffer(data, dtype, count).reshape(shape, order="F")
        for at in range(0, count, streams.CHUNK_BYTES):
            yield values.flat[at:at + streams.CHUNK_BYTES]

    def _raw_values(self) -> Iterator[NDArray[Any]]:
        dtype, count = self.layout.dtype, 0
        for data in self._chunks(dtype.itemsize):
            if len(data) % dtype.itemsize:
                note(f"the input is cut off inside a sample of {dtype.itemsize} bytes")
            count += len(data) // dtype.itemsize
            yield np.frombuffer(data, dtype, len(data) // dtype.itemsize)
        if self._shape is not None and count != math.prod(self._shape):
            note(f"the .npy header promises {math.prod(self._shape)} values, but {count} follow it")

    def _symbols(self, pieces: Iterable[NDArray[Any]], code: Code) -> Iterator[NDArray[Any]]:
        reader = SymbolReader((piece.tobytes() for piece in pieces), code, self.layout.big_endian,
                              self._name if self.is_raw else f"the array in {self._name}")
        yield from reader
        reader.raise_fault()

    def __iter__(self) -> Iterator[Floats]:
        """An empty piece says that the pipe has stalled."""
        pieces: Iterable[NDArray[Any]]
        chosen = self.layout.format
        if chosen == "hex":
            chosen, lines = "bytes", frame_files.read_payloads(self._chunks(1), "hex")
            pieces = (np.frombuffer(b"".join(some), np.uint8) for some in lines)
        elif chosen == "text":
            pieces = text_values.read(self._chunks(1), self.head, self._name)
        elif self._by_columns and self._shape:
            pieces = self._columns_as_rows(self._shape)
        else:
            pieces = self._raw_values()
        if self._npy_holds_symbols:
            chosen = "bytes"
        if chosen == "bytes" and self._code:
            pieces = self._symbols(pieces, self._code)
        elif chosen not in ("uint8", *formats.HARD_FORMATS):
            pieces = _centred(pieces)
        for values in pieces:
            if len(values):
                yield _to_soft(values, chosen, self._code)
            elif not self._source.has_more(0):
                yield np.empty(0, np.float32)

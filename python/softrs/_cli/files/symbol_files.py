# SPDX-License-Identifier: GPL-3.0-or-later
"""A code's symbols in a file: a byte each, or in a wide code two, with the low one first."""

from __future__ import annotations

from typing import Iterable, Iterator

import numpy as np

from ..._arrays import Words, symbol_type
from ..._code import Code
from ..._softrs import BadValueError
from .. import streams


def symbol_bytes(code: Code | None) -> int:
    """A link, which is no code, sends bytes."""
    return symbol_type(code.m).itemsize if code else 1


def as_bytes(symbols: Words) -> bytes:
    return symbols.astype(symbols.dtype.newbyteorder("<"), copy=False).tobytes()


def is_varied(data: bytes, width: int) -> bool:
    """Whether it is more than one symbol of so many bytes, repeated."""
    return data[width:] != data[:-width]


class SymbolReader:
    """Gives arrays of symbols, up to the first fault. An empty piece gives an empty array."""

    def __init__(self, pieces: Iterable[bytes], code: Code, big_endian: bool,
                 name: str = "the input") -> None:
        self._pieces, self._m, self._big_endian, self._name = pieces, code.m, big_endian, name
        self._dtype = symbol_type(code.m).newbyteorder(">" if big_endian else "<")
        self._fault: str | None = None

    def __iter__(self) -> Iterator[Words]:
        width, done, bits_used = self._dtype.itemsize, 0, 0
        for data in streams.in_units(self._pieces, width):
            if len(data) % width:
                self._fault = (f"{self._name} has an odd number of bytes, {done + len(data)}, but "
                               f"a symbol of m = {self._m} bits takes two; its last byte, "
                               f"{data[0]:#04x}, is left over")
                return
            symbols = np.frombuffer(data, self._dtype).astype(symbol_type(self._m), copy=False)
            bits_used |= int(np.bitwise_or.reduce(symbols))
            if bits_used >> self._m:
                first = int(np.argmax(symbols >> self._m != 0))
                self._fault = self._too_large(int(symbols[first]), done + first * width, bits_used)
                yield symbols[:first]
                return
            done += len(data)
            yield symbols

    def _too_large(self, value: int, offset: int, bits_used: int) -> str:
        fault = (f"{self._name} holds {value} ({value:#x}) at byte {offset}, but a symbol of "
                 f"m = {self._m} bits is from 0 to {(1 << self._m) - 1}")
        if self._dtype.itemsize == 1:
            return f"{fault}, one in each byte"
        order, other = ("high", "low") if self._big_endian else ("low", "high")
        fault += f", in two bytes with the {order} one first"
        if (bits_used & 0xff) >> self._m - 8:
            return fault
        return (f"{fault}. All that was read would fit with the {other} one first; for that, "
                f"{'leave out' if self._big_endian else 'pass'} --big-endian")

    def raise_fault(self) -> None:
        if self._fault:
            raise BadValueError(self._fault)

    def read_all(self) -> bytes:
        """With the low bytes first."""
        data = b"".join(map(as_bytes, self))
        self.raise_fault()
        return data

# SPDX-License-Identifier: GPL-3.0-or-later
"""From payloads to channel bits, for each kind of scheme."""

from __future__ import annotations

import argparse
import bisect
from typing import Sequence

import numpy as np

from .. import _softrs
from .._arrays import Bytes, symbol_type
from .._code import Code
from .._link import Link
from .._softrs import BadValueError
from . import schemes
from .files.symbol_files import symbol_bytes


class Sender:
    size: int  # the bytes of a payload that is cut from a stream
    rate: float  # message bits for each channel bit, at that size
    code: Code | None = None  # whose symbols the format bytes holds; None for packed bits

    def padded_size(self, length: int) -> int:
        """The least size that a frame can carry from `length` up, or `length` if there is none."""
        raise NotImplementedError

    def send(self, payloads: Sequence[bytes]) -> Bytes:
        raise NotImplementedError

    def finish(self) -> Bytes:
        return np.empty(0, np.uint8)


class _CodeSender(Sender):
    code: Code

    def __init__(self, code: Code) -> None:
        self.code = code
        self.size, self.rate = code.k * code.interleave * symbol_bytes(code), code.k / code.n

    def padded_size(self, length: int) -> int:
        return max(length, self.size)

    def send(self, payloads: Sequence[bytes]) -> Bytes:
        if max(map(len, payloads)) > self.size:
            raise BadValueError(f"a payload has {max(map(len, payloads))} bytes, but this code "
                                f"takes {self.size}")
        symbols = np.frombuffer(b"".join(payloads), symbol_type(self.code.m).newbyteorder("<"))
        return self.code.bits(self.code.encode(symbols.reshape(len(payloads), -1))).ravel()


class _LinkSender(Sender):
    def __init__(self, link: Link, size: int) -> None:
        self._sizes, self._transmitter = schemes.payload_sizes(link), _softrs.Transmitter(link)
        self.size, self.rate = size, link.rate(size)

    def padded_size(self, length: int) -> int:
        index = bisect.bisect_left(self._sizes, length)
        return self._sizes[index] if index < len(self._sizes) else length

    def send(self, payloads: Sequence[bytes]) -> Bytes:
        return np.concatenate([self._transmitter.send(payload) for payload in payloads])

    def finish(self) -> Bytes:
        return self._transmitter.finish()


class InBursts(Sender):
    """Each call of send() is a whole stream."""

    def __init__(self, sender: Sender) -> None:
        self._sender, self.size, self.rate = sender, sender.size, sender.rate

    def padded_size(self, length: int) -> int:
        return self._sender.padded_size(length)

    def send(self, payloads: Sequence[bytes]) -> Bytes:
        return np.concatenate([self._sender.send(payloads), self._sender.finish()])


def sender_for(scheme: schemes.Scheme, arguments: argparse.Namespace) -> Sender:
    if isinstance(scheme, Link):
        return _LinkSender(scheme, schemes.payload_size(arguments, scheme))
    return _CodeSender(scheme)

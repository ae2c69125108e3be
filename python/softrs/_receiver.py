# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding and decoding the frames in a stream of soft values held in NumPy arrays."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _softrs
from ._arrays import real_array, warn_of_unsigned
from ._code import Code
from ._decoder import decoder_options
from ._link import Link, as_link

_STAGES = _softrs.stage_names()
_CHUNK = 1 << 21  # values converted at a time: many frames for each thread, in little memory


class Word(NamedTuple):
    """The result of one codeword of a frame."""

    ok: bool
    stage: str
    corrected: int

    def __bool__(self) -> bool:
        return self.ok


@lru_cache(maxsize=1024)
def _words(pairs: bytes) -> tuple[Word, ...]:
    return tuple(Word(stage != 0, _STAGES[stage], corrected)
                 for stage, corrected in zip(pairs[::2], pairs[1::2]))


@dataclass(slots=True)
class Frame:
    """A frame that a Receiver found. It is true if it decoded."""

    ok: bool
    data: bytes  # the payload; if the frame failed, its message as far as it decoded
    offset: int  # soft values before its marker
    stage: str
    corrected: int
    rotation: int  # degrees that the signal was turned by
    swapped: bool  # I and Q were swapped
    lag: int  # symbols by which the second rail came late
    esn0_db: float
    coded: bytes = field(repr=False)  # marker, message and parity, without the randomiser
    _word_results: bytes = field(repr=False)
    reason: str | None = None  # why it failed

    @property
    def words(self) -> tuple[Word, ...]:
        return _words(self._word_results)

    @property
    def inverted(self) -> bool:
        return self.rotation >= 180

    def __bool__(self) -> bool:
        return self.ok


class _Stream:
    def __init__(self, finder: _softrs.FrameFinder) -> None:
        self._finder = finder
        self._lock = threading.Lock()
        self.hints: list[str] = list(iter(finder.hint, None))

    def feed(self, soft: ArrayLike) -> list[Frame]:
        """Takes the next soft values, and returns the frames that they complete, failed or not."""
        array = real_array("soft", soft).reshape(-1)
        warn_of_unsigned(array, stacklevel=2)
        is_wide = array.dtype.kind == "f" and array.dtype.itemsize > 4
        kind = array.dtype.newbyteorder("=") if is_wide else np.dtype(np.float32)
        with self._lock:
            if array.dtype == np.float32 and array.flags.c_contiguous:
                self._finder.feed(array)
            else:
                for at in range(0, array.size, _CHUNK):
                    self._finder.feed(np.ascontiguousarray(array[at:at + _CHUNK], kind))
            return self._take()

    def finish(self) -> list[Frame]:
        """Ends the stream, and returns the frames that waited. Later values start a new one."""
        with self._lock:
            self._finder.finish()
            return self._take()

    def _take(self) -> list[Frame]:
        self.hints.extend(iter(self._finder.hint, None))
        return [Frame(*row) for row in self._finder.take()]


class Receiver(_Stream):
    """Finds and decodes a link's frames in a stream of soft values, without the GIL.

    The options are the Decoder's. max_load bounds the seconds of searching for each second of
    signal. `hints` lists its advice so far, on settings that look wrong and frames that were lost.
    """

    def __init__(self, link: Link | str, algorithm: str = "auto", *, threads: int = 1,
                 max_load: float | None = None, **options: Any) -> None:
        self._link = as_link(link)
        super().__init__(_softrs.FrameFinder(self._link, decoder_options(algorithm, options),
                                             threads, max_load or 0))

    @property
    def link(self) -> Link:
        return self._link

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a Receiver is part of the way through a stream, and cannot be pickled or "
                        "copied; pass its Link, and make another")

    def __repr__(self) -> str:
        return f"<softrs.Receiver for {self._link!r}>"


class FramingReceiver(_Stream):
    """A Receiver for any code behind a standard marker. Its frames lack words, coded and Es/N0."""

    def __init__(self, code: Code, framing: _softrs.Framing, **options: Any) -> None:
        super().__init__(_softrs.FrameFinder(code, framing=framing, **options))

    def in_frame(self) -> bool:
        return self._finder.in_frame()

# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV, Ogg and FLAC, through libsndfile. Samples are read as floats, so that none is clipped."""

from __future__ import annotations

import os
import struct
import tempfile
import threading
from contextlib import ExitStack, suppress
from typing import Any, Iterator

import numpy as np

from ..._arrays import Floats
from ..streams import CHUNK_BYTES, Source, note

_FRAMES_A_READ = 1 << 16
_LIVE_READS_A_SECOND = 10
_WAV_TYPES = {(1, 8): "u1", (1, 16): "<i2", (1, 32): "<i4", (3, 32): "<f4", (3, 64): "<f8"}


def library() -> Any:
    try:
        import soundfile
    except (ImportError, OSError) as error:
        raise ValueError(f"WAV, Ogg and FLAC need the Python package soundfile ({error}); on "
                         "Debian or Ubuntu, `sudo apt install python3-soundfile`") from None
    return soundfile


def unfinished_wav(head: bytes) -> tuple[np.dtype[Any], int, int, int] | None:
    """The numbers, channels, rate and header size of a WAV whose length was never written."""
    at, described = 12, None
    while head[:4] == b"RIFF" and at + 8 <= len(head):
        name, size = struct.unpack_from("<4sI", head, at)
        if name == b"fmt " and at + 24 <= len(head):
            described = struct.unpack_from("<HHI6xH", head, at + 8)
        if name == b"data":
            if size or not described or (described[0], described[3]) not in _WAV_TYPES:
                return None
            kind, channels, rate, bits = described
            return np.dtype(_WAV_TYPES[kind, bits]), channels, rate, at + 8
        at += 8 + size + size % 2
    return None


def _copy(source: Source, descriptor: int) -> None:
    with suppress(OSError, ValueError), open(descriptor, "wb", buffering=0) as pipe:
        while data := memoryview(source.read1(CHUNK_BYTES)):
            while data:
                data = data[pipe.write(data):]


def _descriptor(source: Source, stack: ExitStack) -> int:
    """One that starts at the input's first byte. libsndfile reads FLAC only from a file."""
    if source.is_file:
        os.lseek(source.fileno(), 0, os.SEEK_SET)
        return os.dup(source.fileno())
    if source.peek(4).startswith(b"fLaC"):
        spool = stack.enter_context(tempfile.TemporaryFile())
        _copy(source, os.dup(spool.fileno()))
        spool.seek(0)
        return os.dup(spool.fileno())
    reading, writing = os.pipe()
    threading.Thread(target=_copy, args=(source, writing), daemon=True).start()
    return reading


class SoundFile:
    def __init__(self, source: Source, name: str, stack: ExitStack) -> None:
        try:
            self._file = stack.enter_context(library().SoundFile(_descriptor(source, stack)))
        except RuntimeError as error:
            reason = str(error).split(": ")[-1]
            raise ValueError(f"{name} cannot be read as WAV, Ogg or FLAC: {reason}") from None
        self._name = name
        self.sample_rate, self.channels = float(self._file.samplerate), int(self._file.channels)
        self._step = _FRAMES_A_READ if source.is_file else \
            min(int(self.sample_rate) // _LIVE_READS_A_SECOND + 1, _FRAMES_A_READ)

    def __iter__(self) -> Iterator[Floats]:
        """Rows of channels."""
        while True:
            rows = np.zeros((self._step, self.channels), np.float32)
            try:
                count = self._file.buffer_read_into(rows, "float32")
            except RuntimeError as error:
                note(f"{self._name} is damaged or cut off ({error}); decoding what came before")
                yield rows
                return
            if count <= 0:
                return
            yield rows[:count]

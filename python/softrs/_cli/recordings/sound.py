# SPDX-License-Identifier: GPL-3.0-or-later
"""Ogg, FLAC and compressed WAV, through libsndfile. Samples are floats, so that none is clipped."""

from __future__ import annotations

import os
import queue
import re
import tempfile
import threading
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from typing import Any, Generator, Iterable, Iterator

import numpy as np

from ..._arrays import Floats
from ..._softrs import BadValueError
from .. import streams
from ..streams import Source, note

_FRAMES_A_READ = 1 << 16  # libsndfile's frames: a sample of each channel
_LIVE_READS_A_SECOND = 50
# How a stream starts: Ogg's first page, and FLAC's first block.
_STARTS = {b"OggS": re.compile(rb"OggS\0\x02\0{8}"), b"fLaC": re.compile(rb"fLaC[\0\x80]\0\0\x22")}
_START_BYTES = 14  # the longer of those
_HEAD_BYTES = 256  # starts within these are of streams that run side by side
_UNKNOWN_FRAMES = 1 << 40  # libsndfile gives more than this for a stream of unknown length
_SLACK_BYTES = 4096  # of tags, that may lie behind the samples


def library() -> Any:
    try:
        import soundfile
    except (ImportError, OSError) as error:
        raise BadValueError(f"WAV, Ogg and FLAC need the Python package soundfile ({error}); on "
                            "Debian or Ubuntu, `sudo apt install python3-soundfile`") from None
    return soundfile


def _next_part(source: Source) -> Iterator[bytes]:
    """Up to the start of any stream that is chained to this one."""
    start = _STARTS.get(source.peek(_HEAD_BYTES)[:4])
    yield source.read1(_HEAD_BYTES)
    yield from streams.chunks_before(
        source, lambda data: found.start() if start and (found := start.search(data)) else -1,
        _START_BYTES)


def _until_error(chunks: Iterable[bytes], errors: list[Exception]) -> Iterator[bytes]:
    """So that what came before an error is still decoded."""
    try:
        yield from chunks
    except (OSError, ValueError) as error:
        errors.append(error)


@contextmanager
def _piped(chunks: Iterable[bytes]) -> Iterator[int]:
    reading, writing = os.pipe()

    def copy() -> None:
        with suppress(BrokenPipeError), open(writing, "wb") as pipe:
            for data in chunks:
                pipe.write(data)
                pipe.flush()

    threading.Thread(target=copy, daemon=True).start()
    try:
        yield reading
    finally:
        os.close(reading)


@contextmanager
def _spooled(chunks: Iterable[bytes]) -> Iterator[int]:
    with tempfile.TemporaryFile(buffering=0) as spool:
        for data in map(memoryview, chunks):
            try:
                while data:
                    data = data[spool.write(data):]
            except OSError as error:
                raise OSError(error.errno, f"{error.strerror}; FLAC from a pipe, or a file in "
                              "parts, is copied there, and TMPDIR names another folder",
                              tempfile.gettempdir()) from None
        spool.seek(0)
        yield spool.fileno()


def _is_one_part(source: Source) -> bool:
    """Whether libsndfile can have the file itself. Reading it through costs little."""
    if not source.is_file or source.position:
        return False
    try:
        return sum(map(len, _next_part(source))) == os.fstat(source.fileno()).st_size
    except OSError:
        return False
    finally:
        source.seek(0)


@contextmanager
def _descriptor(source: Source, name: str) -> Iterator[int]:
    """One for the next part of the input. What libsndfile leaves of that is an error."""
    errors: list[Exception] = []
    chunks = _until_error(_next_part(source), errors)
    needs_file = source.is_file or source.peek(4).startswith(b"fLaC")
    with nullcontext(source.fileno()) if _is_one_part(source) else \
            _spooled(chunks) if needs_file else _piped(chunks) as descriptor:
        try:
            yield descriptor
        except ValueError as error:
            raise errors[0] if errors else error from None
        unread = sum(map(len, iter(lambda: os.read(descriptor, streams.CHUNK_BYTES), b"")))
    if errors:
        raise errors[0]
    if unread > _SLACK_BYTES:
        raise BadValueError(f"{name} goes on for at least {unread} bytes behind the end of its "
                            "sound, and they were left unread: it is damaged, or has a false "
                            "length; ffmpeg may turn all of it into WAV")


class SoundFile:
    def __init__(self, source: Source, name: str, stack: ExitStack) -> None:
        self._source, self._name = source, name
        self.sample_rate = self.channels = 0
        self._rows = self._read()
        next(self._rows)
        if source.is_file:  # a pipe's rows belong to the thread that waits for them
            stack.callback(self._rows.close)

    def _open(self, descriptor: int) -> Any:
        try:
            file = library().SoundFile(os.dup(descriptor))
        except RuntimeError as error:
            reason = str(error).split(": ")[-1]
            raise BadValueError(f"{self._name} cannot be read as WAV, Ogg or FLAC" + (
                " from a later part on, which was left unread" * bool(self.channels))
                + f": {reason}") from None
        # Else it seeks after each read, which fails at the end of a FLAC of unknown length.
        file.seekable = lambda: False
        return file

    def _read(self) -> Generator[Floats, None, None]:
        """Its first item has no rows, and comes as soon as the header is read."""
        while not self.channels or self._source.peek(1):
            start = self._source.position
            with _descriptor(self._source, self._name) as descriptor, \
                    self._open(descriptor) as file:
                if not self.channels:
                    self.sample_rate, self.channels = file.samplerate, file.channels
                    yield np.empty((0, self.channels), np.float32)
                if (file.samplerate, file.channels) != (self.sample_rate, self.channels):
                    raise streams.unlike_part(self._name, start)
                yield from self._rows_in(file)

    def _rows_in(self, file: Any) -> Iterator[Floats]:
        step = _FRAMES_A_READ if self._source.is_file else \
            min(self.sample_rate // _LIVE_READS_A_SECOND + 1, _FRAMES_A_READ)
        left = file.frames  # asking for more would take bytes from behind them, unseen
        while left > 0:
            rows = np.zeros((min(step, left), self.channels), np.float32)
            try:
                count = file.buffer_read_into(rows, "float32")
            except RuntimeError as error:
                note(f"{self._name} is damaged or cut off ({error}); decoding what came before")
                yield rows
                return
            if count <= 0:
                if file.frames < _UNKNOWN_FRAMES:  # libsndfile skips Ogg's damaged pages
                    note(f"{self._name} is damaged or cut off: {left / self.sample_rate:.2g} s of "
                         "its sound could not be read, so later frames' times may be early")
                return
            left -= count
            yield rows[:count]

    def _with_stalls(self) -> Iterator[Floats]:
        """libsndfile waits on its pipe for ever, so it gets a thread of its own."""
        ready: queue.Queue[Floats | Exception | None] = queue.Queue(_LIVE_READS_A_SECOND)

        def read() -> None:
            try:
                for rows in self._rows:
                    ready.put(rows)
                ready.put(None)
            except Exception as error:
                ready.put(error)

        threading.Thread(target=read, daemon=True).start()
        while True:
            try:
                item = ready.get(timeout=streams.STALL_SECONDS)
            except queue.Empty:
                yield np.empty((0, self.channels), np.float32)
                item = ready.get()
            if isinstance(item, Exception):
                raise item
            if item is None:
                return
            yield item

    def __iter__(self) -> Iterator[Floats]:
        """Rows of channels. None at all say that the pipe has stalled."""
        return self._rows if self._source.is_file else self._with_stalls()

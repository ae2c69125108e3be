# SPDX-License-Identifier: GPL-3.0-or-later
"""Opening the input and output of `encode` and `decode`, where - is a pipe."""

from __future__ import annotations

import argparse
import math
import os
import select
import stat
import sys
from contextlib import contextmanager, nullcontext
from datetime import datetime, timezone
from io import FileIO
from pathlib import Path
from typing import Any, BinaryIO, Callable, Iterable, Iterator

from .._files import refuse_to_overwrite
from .._softrs import BadValueError
from . import stopping

# What the input, the flags or the machine can be blamed for. Any other error is a fault of ours.
USERS_ERRORS = (BadValueError, UnicodeError, OSError, MemoryError)
CHUNK_BYTES = 1 << 20
# A pipe that gives nothing for this many seconds has stalled. An SDR's buffers are shorter.
STALL_SECONDS = 0.7
_subject: list[str] = []  # the input that notes are about, where there are several


def add_arguments(parser: argparse.ArgumentParser, reads: str, writes: str) -> None:
    parser.add_argument("input", nargs="?", default="-", help=f"{reads} (default: standard input)")
    add_output_arguments(parser, writes)


def add_output_arguments(parser: argparse.ArgumentParser, writes: str) -> None:
    parser.add_argument("-o", "--output", default="-", metavar="FILE",
                        help=f"{writes} (default: standard output)")
    parser.add_argument("--force", action="store_true", help="replace an existing file")


class Source:
    """A file or a pipe, read as its bytes arrive."""

    def __init__(self, file: FileIO) -> None:
        self.file, self._held = file, b""
        self.is_file = stat.S_ISREG(os.fstat(file.fileno()).st_mode)
        self._alarm: list[int] = []  # a descriptor that a signal makes readable
        self._last_reads = 1  # after that, for what the pipe still holds
        self.position = 0  # the bytes that have been taken
        self.arrival: datetime | None = None  # of its first bytes

    def fileno(self) -> int:
        return self.file.fileno()

    @property
    def interrupted(self) -> bool:
        return self._last_reads < 1

    def has_more(self, seconds: float | None) -> bool:
        """Whether a read would return within this time."""
        if self._held or self.is_file or os.name != "posix":
            return True
        return bool(select.select([self.fileno(), *self._alarm], [], [], seconds)[0])

    def read1(self, size: int) -> bytes:
        if self._held:
            data, self._held = self._held[:size], self._held[size:]
        else:
            data = self._read(size)
        self.position += len(data)
        return data

    def _read(self, size: int) -> bytes:
        if self._alarm:
            ready = select.select([self.fileno(), *self._alarm], [], [])[0]
            self._last_reads -= self._alarm[0] in ready
            if self._last_reads < 0 or self.fileno() not in ready:
                return b""
        data = self.file.read(size) or b""
        self.arrival = self.arrival or datetime.now(timezone.utc)
        return data

    def peek(self, size: int) -> bytes:
        """At least `size` of the next bytes, unless the input ends."""
        while len(self._held) < size and (more := self._read(CHUNK_BYTES)):
            self._held += more
        if self.interrupted and not self.arrival:
            raise KeyboardInterrupt
        return self._held

    def put_back(self, data: bytes) -> None:
        self._held = data + self._held
        self.position -= len(data)

    def skip(self, size: int) -> None:
        for _ in chunks(self, size):
            pass

    def seek(self, position: int) -> None:
        self._held, self.position = b"", self.file.seek(position)

    @contextmanager
    def ending_on_interrupt(self) -> Iterator[None]:
        """The first Ctrl-C or SIGTERM ends a pipe's input, so that nothing is lost."""
        with nullcontext(self._alarm) if self.is_file else stopping.deferred() as self._alarm:
            try:
                yield
            finally:
                self._alarm = []


@contextmanager
def open_input(name: str) -> Iterator[Source]:
    if name == "-" and sys.stdin.isatty():
        raise BadValueError("no input; name a file, or pipe one in")
    with FileIO(sys.stdin.fileno() if name == "-" else name, "rb", closefd=name != "-") as file:
        yield Source(file)


@contextmanager
def open_output(arguments: argparse.Namespace, source: Source) -> Iterator[BinaryIO]:
    if arguments.output == "-":
        yield sys.stdout.buffer
        return
    path = Path(arguments.output)
    if path.is_file() and os.path.samestat(path.stat(), os.fstat(source.fileno())):
        raise BadValueError(f"{path} is the input too; name another output")
    if not arguments.force:
        refuse_to_overwrite(path)
    with open(path, "wb") as file:
        yield file


def progress_bar(source: Source, **look: Any) -> Any:
    from tqdm import tqdm

    status = os.fstat(source.fileno())
    size = status.st_size if stat.S_ISREG(status.st_mode) else None
    return tqdm(total=size, unit="B", unit_scale=True, leave=False, disable=None, **look)


def chunks(source: Source, size: float = math.inf) -> Iterator[bytes]:
    """Up to `size` bytes, as they arrive. An empty chunk says that the pipe has stalled."""
    while size > 0:
        if not source.has_more(STALL_SECONDS):
            yield b""
        if not (data := source.read1(int(min(size, CHUNK_BYTES)))):
            return
        size -= len(data)
        yield data


def chunks_before(source: Source, find: Callable[[bytes], int], mark_bytes: int,
                  size: float = math.inf) -> Iterator[bytes]:
    """The same, but only up to where `find` finds a mark of that length, such as a new header."""
    held = b""
    for data in chunks(source, size):
        held += data
        if (at := find(held)) >= 0:
            source.put_back(held[at:])
            held = held[:at]
            break
        cut = max(len(held) - mark_bytes, 0) if data and source.has_more(0) else len(held)
        if cut:
            yield held[:cut]
        if not data:
            yield data
        held = held[cut:]
    if held:
        yield held


def in_units(pieces: Iterable[bytes], unit: int) -> Iterator[bytes]:
    """Multiples of `unit` bytes, and the empty pieces; at the end, any shorter rest."""
    held = b""
    for data in pieces:
        held += data
        usable = len(held) - len(held) % unit
        if usable or not data:
            yield held[:usable]
            held = held[usable:]
    if held:
        yield held


def unlike_part(name: str, position: int) -> ValueError:
    return BadValueError(f"{name} goes on with samples of another rate or kind, which were left "
                         f"unread; `tail -c +{position + 1}` cuts that part out")


def format_of_ending(arguments: argparse.Namespace, named: str | None, flag: str,
                     name: str | None = None) -> str | None:
    """Commands without --link are older than the meaning of most endings, and keep their output."""
    if named and not arguments.link:
        note(f"without --link, the ending of {name or arguments.output} picks no format; for "
             f"{named}, pass {flag} {named}")
        return None
    return named


@contextmanager
def notes_about(name: str) -> Iterator[None]:
    _subject.append(name)
    try:
        yield
    finally:
        _subject.pop()


def wipe_progress() -> None:
    """What follows on a terminal takes the place of the progress bar, which is drawn again."""
    if sys.stderr.isatty():
        sys.stderr.write("\r\x1b[K")
        sys.stderr.flush()


def note(message: str) -> None:
    wipe_progress()
    about = "".join(f"{name}: " for name in _subject
                    if not message.startswith((f"{name} ", f"{name}:", f"{name},")))
    sys.stderr.write(f"softrs: {about}{message}\n")


def explained(error: Exception) -> str:
    if isinstance(error, OSError):
        return f"{error.filename}: " * bool(error.filename) + str(error.strerror or error)
    if isinstance(error, MemoryError):
        return "there is not enough memory for these settings" + f" ({error})" * bool(str(error))
    return str(error)

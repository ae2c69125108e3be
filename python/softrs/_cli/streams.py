# SPDX-License-Identifier: GPL-3.0-or-later
"""Opening the input and output of `encode` and `decode`, where - is a pipe."""

from __future__ import annotations

import argparse
import os
import stat
import sys
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path
from typing import Any, BinaryIO, Iterator

from .._files import refuse_to_overwrite

CHUNK_BYTES = 1 << 20


def add_arguments(parser: argparse.ArgumentParser, reads: str, writes: str) -> None:
    parser.add_argument("input", nargs="?", default="-", help=f"{reads} (default: standard input)")
    parser.add_argument("-o", "--output", default="-", metavar="FILE",
                        help=f"{writes} (default: standard output)")
    parser.add_argument("--force", action="store_true", help="replace an existing file")


@contextmanager
def open_input(name: str) -> Iterator[BufferedReader]:
    if name == "-" and sys.stdin.isatty():
        raise ValueError("no input; name a file, or pipe one in")
    with open(sys.stdin.fileno() if name == "-" else name, "rb", closefd=name != "-") as file:
        yield file


@contextmanager
def open_output(arguments: argparse.Namespace, source: BufferedReader) -> Iterator[BinaryIO]:
    if arguments.output == "-":
        yield sys.stdout.buffer
        return
    path = Path(arguments.output)
    if path.is_file() and os.path.samestat(path.stat(), os.fstat(source.fileno())):
        raise ValueError(f"{path} is the input too; name another output")
    if not arguments.force:
        refuse_to_overwrite(path)
    with open(path, "wb") as file:
        yield file


def progress_bar(source: BufferedReader) -> Any:
    from tqdm import tqdm

    status = os.fstat(source.fileno())
    size = status.st_size if stat.S_ISREG(status.st_mode) else None
    return tqdm(total=size, unit="B", unit_scale=True, leave=False, disable=None)


def whole_units(source: BufferedReader, unit: int, start: bytes = b"") -> Iterator[bytes]:
    """Multiples of `unit` bytes as soon as they arrive; at the end, any shorter rest."""
    held = bytearray(start)
    while True:
        usable = len(held) - len(held) % unit
        if usable:
            yield bytes(held[:usable])
            del held[:usable]
        more = source.read1(CHUNK_BYTES)
        if not more:
            break
        held += more
    if held:
        yield bytes(held)


def format_of_ending(arguments: argparse.Namespace, named: str | None, flag: str) -> str | None:
    """Commands without --link are older than the meaning of most endings, and keep their output."""
    if named and not arguments.link:
        note(f"without --link, the ending of {arguments.output} picks no format; for {named}, "
             f"pass {flag} {named}")
        return None
    return named


def note(message: str) -> None:
    # On a terminal it takes the place of the progress bar, which is drawn again below it.
    wipe = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(f"{wipe}softrs: {message}", file=sys.stderr)

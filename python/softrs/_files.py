# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing users' files without losing what they had."""

from __future__ import annotations

import contextlib
import itertools
import os
from io import FileIO
from pathlib import Path
from typing import Sequence, TextIO

from ._softrs import BadValueError

FilePath = str | os.PathLike[str]


def refuse_to_overwrite(path: Path, advice: str = "pass --force to replace it") -> None:
    if path.is_file() and path.stat().st_size:
        raise BadValueError(f"{path} exists; {advice}")


def check_writable(path: Path) -> None:
    """Refuses now a path that would fail only after a long run."""
    if path.is_dir():
        raise BadValueError(f"{path} is a folder; name a file")
    if not path.parent.is_dir():
        raise BadValueError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise BadValueError(f"cannot write {path}: permission denied")


def _identity(file: Path | int) -> object:
    """The same for all names of a file, and for a descriptor of it."""
    try:
        status = os.stat(file)
    except OSError:
        return file if isinstance(file, int) else os.path.realpath(file)
    return status.st_dev, status.st_ino


def check_outputs(paths: Sequence[Path], inputs: Sequence[str] = (),
                  with_standard_output: bool = False) -> None:
    """An input named - is standard input."""
    read = {_identity(0 if name == "-" else Path(name)): name for name in inputs}
    written = [*map(_identity, paths), *[_identity(1)] * with_standard_output]
    for path in paths:
        check_writable(path)
        if written.count(_identity(path)) > 1:
            raise BadValueError(f"{path} is named for two outputs; give each its own file")
        if path.is_file() and _identity(path) in read:
            raise BadValueError(f"{path} is the input too, or a part of it; name another output")


def append_records(file: FileIO, records: Sequence[bytes]) -> None:
    """If the disk fills up, the file ends with the last record that fitted whole."""
    data, done = memoryview(b"".join(records)), 0
    try:
        while done < len(data):
            done += file.write(data[done:])
    except OSError as error:
        whole = max(end for end in itertools.accumulate(map(len, records), initial=0)
                    if end <= done)
        with contextlib.suppress(OSError):  # a pipe or a device takes nothing back
            file.truncate(file.seek(whole - done, os.SEEK_CUR))
        raise OSError(error.errno, error.strerror, str(file.name)) from None


def free_name(path: Path) -> Path:
    """The first name like run.1.json that no file has."""
    names = (path.with_suffix(f".{number}{path.suffix}") for number in itertools.count(1))
    return next(name for name in names if not name.exists())


def set_aside(path: Path) -> Path | None:
    """Renames a file that holds something."""
    return path.rename(free_name(path)) if path.is_file() and path.stat().st_size else None


def say(text: str, console: TextIO) -> None:
    """For blocks, which have files to save even if the console is closed or full."""
    try:
        print(text, file=console, flush=True)
    except UnicodeEncodeError:
        say(text.encode("ascii", "backslashreplace").decode(), console)
    except (OSError, ValueError):
        with contextlib.suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), console.fileno())  # or Python would try again as it exits


def write_atomically(path: Path, data: bytes) -> None:
    """A crash or a full disk leaves the old file whole. Devices and pipes are written in place."""
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)
            return
        target = path.resolve()
        scratch = target.with_name(f".{target.name}.{os.getpid()}.part")
        try:
            with open(scratch, "wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            os.replace(scratch, target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None

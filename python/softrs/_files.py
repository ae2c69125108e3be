# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing users' files without losing what they had."""

from __future__ import annotations

import contextlib
import itertools
import os
from pathlib import Path
from typing import Sequence, TextIO


def refuse_to_overwrite(path: Path, advice: str = "pass --force to replace it") -> None:
    if path.is_file() and path.stat().st_size:
        raise ValueError(f"{path} exists; {advice}")


def check_writable(path: Path) -> None:
    """Refuses now a path that would fail only after a long run."""
    if path.is_dir():
        raise ValueError(f"{path} is a folder; name a file")
    if not path.parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ValueError(f"cannot write {path}: permission denied")


def check_outputs(paths: Sequence[Path]) -> None:
    for path in paths:
        check_writable(path)
        if [other.resolve() for other in paths].count(path.resolve()) > 1:
            raise ValueError(f"{path} is named for two outputs; give each its own file")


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

# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing users' files without losing what they had."""

from __future__ import annotations

import itertools
import os
from pathlib import Path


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


def set_aside(path: Path) -> Path | None:
    """Renames a file that holds something to the first free name like run.1.json."""
    if not (path.is_file() and path.stat().st_size):
        return None
    names = (path.with_suffix(f".{number}{path.suffix}") for number in itertools.count(1))
    return path.rename(next(name for name in names if not name.exists()))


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

# SPDX-License-Identifier: GPL-3.0-or-later
"""Running programs as a user would."""

import contextlib
import io
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["SOFTRS_BUILD_DIR"])
SOFTRS = [sys.executable, BUILD / "apps/softrs"]


def execute(*words, status=0, **options):
    """Checks the exit status. Output is text unless `input` is bytes."""
    options.setdefault("stdout", subprocess.PIPE)
    if "input" not in options:
        options["stdin"] = subprocess.DEVNULL
    done = subprocess.run(list(map(str, words)), stderr=subprocess.PIPE, timeout=900,
                          text=not isinstance(options.get("input"), bytes), **options)
    assert done.returncode == status, f"{words}\n{done.stdout!s:.9000}\n{done.stderr[-9000:]}"
    return done


def softrs_command(line, *more, **options):
    done = execute(*SOFTRS, *line.split(), *more, **options)
    assert "Traceback" not in str(done.stderr)
    return done


def softrs_here(line, *more, status=0):
    """Runs the command in this process, which is quicker, on files. Gives its bytes and its notes.

    `status` is the exit status, a choice of them, or None for any.
    """
    from gnuradio.softrs._cli import main

    output, notes = io.TextIOWrapper(io.BytesIO()), io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(notes):
        ended = main([*line.split(), *map(str, more)])
    allowed = status if isinstance(status, tuple) else (status,)
    assert status is None or ended in allowed, f"{line}\n{notes.getvalue()}"
    output.flush()
    return output.buffer.getvalue(), notes.getvalue()


def build_core(name, *settings):
    """Builds the core and its tests another way, in a folder of that name."""
    folder = BUILD / name
    cache = folder / "CMakeCache.txt"
    moved = cache.exists() and f"CMAKE_HOME_DIRECTORY:INTERNAL={ROOT}\n" not in cache.read_text()
    execute("cmake", *["--fresh"] * moved, "-S", ROOT, "-B", folder, "-G", "Ninja",
            "-DSOFTRS_GNURADIO=OFF", "-DSOFTRS_TESTS=ON", "-DSOFTRS_WERROR=ON",
            *(f"-D{setting}" for setting in settings))
    execute("ninja", "-C", folder)
    return folder / "tests"

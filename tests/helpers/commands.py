# SPDX-License-Identifier: GPL-3.0-or-later
"""Running programs as a user would."""

import atexit
import contextlib
import functools
import importlib.util
import io
import json
import os
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from graphs import PATIENCE

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["SOFTRS_BUILD_DIR"])
SOFTRS = [sys.executable, BUILD / "apps/softrs"]
_FORKS = ROOT / "tests/helpers/forks.py"
_FIRST_ENVIRONMENT = dict(os.environ)  # before a test changes it

# `./run test` installs these. Elsewhere, a test that needs a missing one is skipped.
PEERS = ("atest", "ffmpeg", "ffprobe", "gen_packets", "gr_satellites", "jt65code", "jt65sim", "man",
         "mpiexec", "xvfb-run", "zsh")
MODULES = {"gr_satellites": "satellites", "mpiexec": "mpi4py"}


def thorough(*cases):
    """Marks these cases of a test for --thorough."""
    return [pytest.param(*case, marks=pytest.mark.thorough) for case in cases]


def compiler_of_the_blocks():
    """The compiler and its flags, as the build runs it."""
    [entry] = [entry for entry in json.loads((BUILD / "compile_commands.json").read_text())
               if entry["file"].endswith("UnifiedSource.cc")]
    return shlex.split(entry["command"].partition(" -o ")[0])


def require(program):
    if program in PEERS and not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    # The system's program is on the path in a conda environment too, but is for another Python.
    if program in MODULES and not importlib.util.find_spec(MODULES[program]):
        pytest.skip(f"{MODULES[program]} is not installed for {sys.executable}")


def execute(*words, status=0, **options):
    """Checks the exit status. Output is text unless `input` is bytes."""
    require(words[0])
    options.setdefault("stdout", subprocess.PIPE)
    if "input" not in options:
        options["stdin"] = subprocess.DEVNULL
    done = subprocess.run(list(map(str, words)), stderr=subprocess.PIPE, timeout=3 * PATIENCE,
                          text=not isinstance(options.get("input"), bytes), **options)
    assert done.returncode == status, f"{words}\n{done.stdout!s:.9000}\n{done.stderr[-9000:]}"
    return done


@functools.cache
def _fork_server():
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with theirs:
        server = subprocess.Popen([sys.executable, _FORKS, "serve", str(theirs.fileno())],
                                  pass_fds=[theirs.fileno()], env=_FIRST_ENVIRONMENT,
                                  stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
    atexit.register(server.wait)
    atexit.register(ours.close)
    return ours.fileno()


def forked_python(*words, under=(), **options):
    """Runs a file or -c in a process of its own, which has GNU Radio, SciPy and Matplotlib loaded.

    It cannot test how Python starts or ends. `under` is a program to run it with.
    """
    channel = _fork_server()
    return execute(*under, sys.executable, "-IS", _FORKS, "run", channel, *words,
                   pass_fds=[channel], **options)


def softrs_command(line, *more, **options):
    """The command is forked, unless its environment, limits or standard output are its own."""
    words = *SOFTRS[1:], *line.split(), *more
    afresh = options.keys() & {"env", "preexec_fn", "stdout"}
    done = execute(SOFTRS[0], *words, **options) if afresh else forked_python(*words, **options)
    assert "Traceback" not in str(done.stderr)
    return done


def softrs_here(line, *more, status=0):
    """Runs the command in this process, which is quicker, on files. Gives its bytes and its notes.

    `status` is the exit status, a choice of them, or None for any that is not a fault of ours.
    """
    from gnuradio.softrs._cli import main

    output, notes = io.TextIOWrapper(io.BytesIO()), io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(notes):
        ended = main([*line.split(), *map(str, more)])
    allowed = (0, 1, 2) if status is None else status if isinstance(status, tuple) else (status,)
    assert ended in allowed, f"{line}\n{notes.getvalue()}"
    output.flush()
    return output.buffer.getvalue(), notes.getvalue()


def live(flags, data):
    """Starts the command on a pipe that stays open after the data.

    A shell's background job ignores Ctrl-C, and would hand that on.
    """
    process = subprocess.Popen([*map(str, SOFTRS), *flags.split()], stdin=subprocess.PIPE,
                               stdout=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0,
                               preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    watchdog = threading.Timer(PATIENCE, process.kill)
    watchdog.daemon = True
    watchdog.start()
    assert process.stdin.write(data) == len(data)
    return process


def interrupt(process):
    process.send_signal(signal.SIGINT)
    status = process.wait()
    output, notes = process.communicate()
    return status, output, notes.decode()

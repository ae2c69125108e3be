# SPDX-License-Identifier: GPL-3.0-or-later
"""A Python that has imported the slow libraries, and forks for each program that it is to run.

`forks.py serve FD` answers on that socket until it closes. `forks.py run FD WORDS...` stands for
`python WORDS...`: it hands over its streams, folder and environment, and ends with the status.
"""

import marshal
import os
import socket
import sys

LIBRARIES = ("gnuradio.softrs._cli", "matplotlib.backends.backend_agg", "matplotlib.figure",
             "scipy.signal", "scipy.stats")
LIFETIME = 1200  # seconds, after which a program that hangs is ended


def run(channel, words):
    socket.send_fds(channel, [marshal.dumps((words, os.getcwd(), dict(os.environ)))], [0, 1, 2])
    return int(channel.recv(16))


def serve(channel):
    """Returns in each child, with the words to run."""
    import gc
    import signal

    for name in LIBRARIES:
        __import__(name)
    gc.freeze()  # or each child would copy every page as it collects
    while True:
        request, streams, _, _ = socket.recv_fds(channel, 1 << 18, 3)
        if not request:
            os._exit(0)
        child = os.fork()
        for number, stream in enumerate(streams):
            if not child:
                os.dup2(stream, number)
            os.close(stream)
        if not child:
            break
        channel.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    channel.close()
    signal.alarm(LIFETIME)
    words, folder, environment = marshal.loads(request)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.stdin = sys.__stdin__ = open(0, closefd=False)
    sys.stdout = sys.__stdout__ = open(1, "w", closefd=False)
    return words


def interpret(words):
    """As Python does, for a file or for -c. Returns the exit status."""
    main = sys.modules["__main__"] = type(sys)("__main__")
    if words[0] == "-c":
        sys.argv, sys.path[0], source = [words[0], *words[2:]], "", words[1]
    else:
        sys.argv, main.__file__ = words, os.path.abspath(words[0])
        sys.path[0] = os.path.dirname(main.__file__)
        with open(words[0], "rb") as file:
            source = file.read()
    try:
        exec(compile(source, words[0], "exec"), vars(main))
    except SystemExit as stop:
        return stop.code or 0
    return 0


def end_after(words):
    """C++'s destructors must not run: GNU Radio's would wait for threads that a fork has lost."""
    import atexit
    import threading
    import traceback

    status = 1
    try:
        ended = interpret(words)
        threading._shutdown()
        atexit._run_exitfuncs()
        sys.stdout.flush()
        status = int(ended)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status)


if __name__ == "__main__":
    peer = socket.socket(fileno=int(sys.argv[2]))
    if sys.argv[1] == "run":
        sys.exit(run(peer, sys.argv[3:]))
    end_after(serve(peer))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Where chunks run: in processes of this machine, or on MPI ranks."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Iterator

from .._softrs import BadValueError

MAX_JOBS = 256


def usual_jobs() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


def _leave_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os._exit(1)


def _start_worker() -> None:
    threading.Thread(target=_leave_with_parent, daemon=True).start()


@contextmanager
def local_workers(jobs: int) -> Iterator[tuple[Executor, int]]:
    """Processes, which Ctrl-C can end in the middle of a chunk."""
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker)
    try:
        # Workers inherit this, so that Ctrl-C reaches the parent alone even while they start.
        previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
        for _ in range(jobs):
            pool.submit(int)
        signal.signal(signal.SIGINT, previous)
        yield pool, jobs
    finally:
        for child in multiprocessing.active_children():
            child.terminate()
        pool.shutdown()


@contextmanager
def mpi_workers() -> Iterator[tuple[Executor, int] | None]:
    """Rank 0 gets the executor. The other ranks serve it, and then get None."""
    try:
        from mpi4py import MPI
        from mpi4py.futures import MPICommExecutor
    except ImportError as error:
        raise BadValueError(f"--mpi needs mpi4py, in Debian python3-mpi4py ({error})") from None
    with MPICommExecutor(MPI.COMM_WORLD, root=0) as executor:
        yield None if executor is None else (executor, max(MPI.COMM_WORLD.Get_size() - 1, 1))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Passing Ctrl-C on to the threads of a sweep, which no signal reaches."""

from __future__ import annotations

import threading
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Callable, Iterator

_this_thread = threading.local()


class _Halt:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.is_set = False
        self.stoppers: list[Callable[[], None]] = []


@contextmanager
def halting_threads(jobs: int) -> Iterator[Executor]:
    """An executor whose chunks are cut short when the block is left."""
    halt = _Halt()
    pool = ThreadPoolExecutor(jobs, initializer=setattr, initargs=(_this_thread, "halt", halt))
    try:
        yield pool
    finally:
        with halt.lock:
            halt.is_set = True
            for stop in halt.stoppers:
                stop()
        pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def stopped_by(stop: Callable[[], None]) -> Iterator[None]:
    """For a long step of a chunk, which `stop` ends early if the sweep is halted."""
    halt = getattr(_this_thread, "halt", None) or _Halt()
    with halt.lock:
        halt.stoppers.append(stop)
        if halt.is_set:
            stop()
    try:
        yield
    finally:
        with halt.lock:
            halt.stoppers.remove(stop)

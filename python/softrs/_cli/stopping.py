# SPDX-License-Identifier: GPL-3.0-or-later
"""Ctrl-C, and SIGTERM, by which a station's scheduler ends a pass."""

from __future__ import annotations

import os
import signal
import threading
from contextlib import ExitStack, contextmanager
from typing import Any, Iterator

_UNTOUCHED = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
_received: list[int] = []
_is_deferred = False


def _handle(number: int, _: Any) -> None:
    if number == signal.SIGTERM and _received:  # `timeout` sends it twice
        return
    _received.append(number)
    if len(_received) > 1 or not _is_deferred:
        raise KeyboardInterrupt


def status() -> int:
    """The exit status after a KeyboardInterrupt: as a shell's, 128 and the signal's number."""
    return 128 + (_received[0] if _received else signal.SIGINT)


def is_asked() -> bool:
    return bool(_received)


def defer_no_longer() -> None:
    """For when the last frame is out, and a signal can lose nothing."""
    global _is_deferred
    _is_deferred = False


def _can_handle() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def on_signals() -> Iterator[None]:
    """SIGTERM raises KeyboardInterrupt too. A signal that is ignored stays so."""
    _received.clear()
    with ExitStack() as stack:
        for number, untouched in _UNTOUCHED.items():
            if _can_handle() and signal.getsignal(number) is untouched:
                stack.callback(signal.signal, number, signal.signal(number, _handle))
        yield


@contextmanager
def keeping_handlers() -> Iterator[None]:
    """Around gr_satellites, whose own would stop its flowgraph with frames still in it."""
    with ExitStack() as stack:
        if _is_deferred:
            stack.callback(setattr, signal, "signal", signal.signal)
            setattr(signal, "signal", lambda number, _: signal.getsignal(number))
        yield


@contextmanager
def deferred() -> Iterator[list[int]]:
    """The first signal raises nothing, and only makes the descriptors in the list readable."""
    global _is_deferred
    if os.name != "posix" or not _can_handle():
        yield []
        return
    with ExitStack() as stack:
        alarm, bell = os.pipe()
        stack.callback(os.close, alarm)
        stack.callback(os.close, bell)
        os.set_blocking(bell, False)
        stack.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(bell))
        _is_deferred = True
        try:
            yield [alarm]
        finally:
            defer_no_longer()

# SPDX-License-Identifier: GPL-3.0-or-later
"""The line on a terminal that shows what `softrs decode` hears in a recording."""

from __future__ import annotations

import os
import time
from contextlib import contextmanager
from typing import Any, Callable, Iterator

from ..._receiver import status_text
from ..streams import Source, progress_bar

_REFRESH_SECONDS = 0.25


@contextmanager
def status_line(stream: Source, read: Callable[[], dict[str, Any]]
                ) -> Iterator[Callable[[int, bool], None]]:
    """Gives a function to call with the good frames so far, and whether the input has stalled."""
    due = 0.0

    def show(good: int, has_stalled: bool) -> None:
        nonlocal due
        if bar.disable or (time.monotonic() < due and not has_stalled):
            return
        due, status = time.monotonic() + _REFRESH_SECONDS, read()
        minutes, seconds = divmod(int(status["time"]), 60)
        if stream.is_file:
            bar.n = os.lseek(stream.fileno(), 0, os.SEEK_CUR)
        bar.set_description_str(f"{minutes}:{seconds:02}, {good} frame{'s' * (good != 1)}, "
                                + ("waiting for input" if has_stalled else status_text(status)))

    with progress_bar(stream, bar_format="{percentage:3.0f}%  " * stream.is_file + "{desc}") as bar:
        yield show

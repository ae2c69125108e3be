# SPDX-License-Identifier: GPL-3.0-or-later
"""The time of each place in a stream of samples or soft values."""

from __future__ import annotations

import argparse
import bisect
import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from typing import Iterable, Iterator, Literal, Sized, TypeVar

Start = datetime | Literal["now"]
Piece = TypeVar("Piece", bound=Sized)

# A stream that is this far behind the computer's clock after a stall has lost samples in it.
_GAP = timedelta(seconds=1)
_REMEMBERED_GAPS = 1000


def parse_time(text: str) -> datetime | None:
    """ISO 8601, with any number of decimals. A time without a zone is UTC."""
    text = re.sub(r"\.(\d+)", lambda found: "." + found[1][:6].ljust(6, "0"), text)
    with suppress(ValueError):
        time = datetime.fromisoformat(re.sub("[zZ]$", "+00:00", text))
        if 1970 < time.year < 9000:
            return time.replace(tzinfo=time.tzinfo or timezone.utc).astimezone(timezone.utc)
    return None


def start_time(text: str) -> Start:
    """An argument type."""
    if text == "now":
        return "now"
    if time := parse_time(text):
        return time
    raise argparse.ArgumentTypeError(f"{text} must be now, or a time after 1970 such as "
                                     "2026-03-14T15:09:26")


class Clock:
    """It counts on from the latest place whose time is known."""

    def __init__(self, values_per_second: float | None,
                 known: Iterable[tuple[int, datetime | None]] = ()) -> None:
        self._rate, self._known = values_per_second, list(known)

    def seconds(self, offset: int) -> float | None:
        return round(offset / self._rate, 6) if self._rate else None

    def utc(self, offset: int) -> datetime | None:
        if not (self._rate and self._known):
            return None
        after = bisect.bisect(self._known, offset, key=lambda known: known[0])
        place, time = self._known[max(after - 1, 0)]
        with suppress(OverflowError):
            return time and time + timedelta(seconds=(offset - place) / self._rate)
        return None

    def started(self, start: Start | None, pieces: Iterable[Piece],
                arrival: datetime | None = None) -> Iterable[Piece]:
        """Takes the user's word for the start. `arrival` is for pieces that were read ahead."""
        if start == "now":
            self._known = [(0, arrival)] if arrival else []
            return self._following(pieces)
        if isinstance(start, datetime):
            first = self.utc(0)  # the gaps between a file's captures stay as they are
            self._known = [(0, start)] + [(place, time and start + (time - first))
                                          for place, time in self._known if first and place]
        return pieces

    def _following(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        """Reads the computer's clock at the first piece, and after each stall: an empty piece."""
        offset, has_stalled = 0, False
        for piece in pieces:
            if len(piece) and (has_stalled or not self._known):
                now, counted = datetime.now(timezone.utc), self.utc(offset)
                if not counted or now - counted > _GAP:
                    self._known = [*self._known[-_REMEMBERED_GAPS:], (offset, now)]
            offset, has_stalled = offset + len(piece), not len(piece)
            yield piece

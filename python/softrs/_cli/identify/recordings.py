# SPDX-License-Identifier: GPL-3.0-or-later
"""Searching a recording as it was read, and a file again from its start or by other channels."""

from __future__ import annotations

import io
from contextlib import contextmanager, redirect_stderr
from dataclasses import replace
from typing import Iterable, Iterator, NamedTuple

from ..._link import Link
from .. import streams
from ..recordings import reading
from ..recordings.reading import Recording
from .samples import in_samples
from .search import Finding, Search
from .tape import Tape


class Input(NamedTuple):
    stream: streams.Source
    name: str
    request: reading.Request

    @property
    def can_reopen(self) -> bool:
        return self.stream.is_file and isinstance(self.stream.file.name, str)

    @contextmanager
    def reopened(self, channels: str | None) -> Iterator[tuple[Input, Recording]]:
        request = replace(self.request, channels=channels or self.request.channels)
        with streams.open_input(str(self.stream.file.name)) as stream, \
                reading.open_recording(stream, self.name, request) as recording:
            yield Input(stream, self.name, request), recording

    def identify(self, search: Search, recording: Recording, tape: Tape | None) -> Finding | None:
        """Without a tape it reads the file again. Two channels may be two receivers' audio."""
        found = in_samples(search, tape, recording.sample_rate) if tape else None
        others = [name for name in ("iq", "right", "left") if self.can_reopen
                  and recording.channels not in (None, name) and not recording.label.is_iq]
        for channels in [None] * (not tape) + others:
            if not found and (not channels or search.has_signal or recording.channels != "iq"):
                # The reader's notes were given the first time.
                with redirect_stderr(io.StringIO()), self.reopened(channels) as (_, again):
                    found = in_samples(search, Tape(again.pieces), again.sample_rate)
                found = found and found._replace(channels=channels)
        return found

    def advise(self, links: Iterable[Link], recording: Recording, tape: Tape,
               command: str = "") -> None:
        """For when `links` gave nothing. The tape has the end of an input that cannot be reread."""
        last = f" in the last {(tape.end - tape.start) / recording.sample_rate:.0f} s"
        streams.note(f"looking for other settings{last * bool(tape.start)}; --no-identify turns "
                     "this off")
        search = Search(own=tuple(links))
        if found := self.identify(search, recording, None if self.can_reopen else tape):
            found._replace(frequency=found.frequency or (0 if recording.frequency else None)).tell(
                f"[other-settings] a part of the recording gives {len(found.proof.frames)} frames "
                f"with{command}")
        else:
            streams.note(f"[no-link] {search.failure()}")

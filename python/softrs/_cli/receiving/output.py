# SPDX-License-Identifier: GPL-3.0-or-later
"""Where `softrs decode` puts its frames."""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from contextlib import ExitStack, closing
from dataclasses import replace
from io import FileIO
from pathlib import Path
from typing import Any, Sequence

from ..._files import append_records, check_outputs, refuse_to_overwrite
from ..._receiver import Frame, outcome_of
from ..._softrs import BadValueError
from ..files import frame_files
from ..files.symbol_files import is_varied
from ..streams import note, wipe_progress
from . import network
from .clock import Clock


def summary(outcomes: Counter[str]) -> str:
    hard, soft, failed = (outcomes[name] for name in ("hard", "soft", "failed"))
    return (f"{hard + soft + failed} frames: {hard} by hard decoding, {soft} saved by the soft "
            f"stages, {failed} failed")


class Outputs(ExitStack):
    """The file and the network, which all inputs share. `kept` are the files that are read."""

    def __init__(self, arguments: argparse.Namespace, chosen: str | None,
                 kept: Sequence[str]) -> None:
        super().__init__()
        self._arguments, self._chosen = arguments, chosen
        self._file: FileIO | None = None
        self._server: network.KissServer | None = None
        self._senders: list[network.UdpSender] = []
        self.is_broken = False  # an error was the output's, and so no other input can help
        self.outcomes: Counter[str] = Counter()
        self.latest: FrameOutput | None = None
        paths = [Path(name) for name in (arguments.output, arguments.plot) if name not in
                 (None, "-")]
        check_outputs(paths, kept, with_standard_output=arguments.output == "-")
        for path in paths * (not arguments.force):
            refuse_to_overwrite(path)
        if arguments.kiss_server is None and (arguments.kiss_wait
                                              or arguments.kiss_server_address is not None):
            flag = "--kiss-wait" if arguments.kiss_wait else "--kiss-server-address"
            raise BadValueError(f"{flag} needs --kiss-server")

    def connect(self) -> None:
        arguments = self._arguments
        self._senders = [self.enter_context(closing(network.UdpSender(address)))
                         for address in dict.fromkeys(arguments.udp_out)]
        if arguments.kiss_server is not None:
            host = arguments.kiss_server_address
            self._server = network.KissServer(network.Address(
                network.LOOPBACK if host is None else host, arguments.kiss_server))
            self.callback(self._close_server, self._server)
            note(f"serving KISS on {self._server.address}"
                 + "; waiting for a client" * arguments.kiss_wait)
            if arguments.kiss_wait:
                self._server.wait_for_client()

    def _close_server(self, server: network.KissServer) -> None:
        server.close()
        if not server.has_had_client and self.outcomes["hard"] + self.outcomes["soft"]:
            note("no KISS client connected; --kiss-wait waits for one before it decodes")

    def begin(self, name: str, clock: Clock, keep_failed: bool, skipped: int = 0,
              symbol_bytes: int = 1) -> FrameOutput:
        """For an input that has been accepted. An old file is emptied no sooner than this."""
        if self._arguments.output != "-" and not self._file:
            self.is_broken = True
            self._file = self.enter_context(FileIO(self._arguments.output, "wb"))
            self.is_broken = False
        origin = frame_files.Origin(clock, name if len(self._arguments.inputs) > 1 else None)
        self.latest = FrameOutput(self, origin, keep_failed, skipped, symbol_bytes)
        return self.latest

    def write(self, frames: list[Frame], origin: frame_files.Origin) -> None:
        good = [frame for frame in frames if frame.ok]
        if self._server:
            self._server.send(b"".join(frame_files.WRITERS["kiss"](frame, origin)
                                       for frame in good))
        for sender in self._senders:
            for frame in good:
                sender.send(frame.data)
        file: Any = self._file or sys.stdout.buffer
        write = frame_files.WRITERS[self._chosen or ("hex" if file.isatty() else "bytes")]
        records = [write(frame, origin) for frame in frames]
        try:
            if self._file:
                append_records(self._file, records)
            else:
                if file.isatty():
                    wipe_progress()
                file.write(b"".join(records))
                file.flush()
        except OSError:
            self.is_broken = True
            raise


class FrameOutput:
    """Passes on one input's frames, and counts them."""

    def __init__(self, outputs: Outputs, origin: frame_files.Origin, keep_failed: bool,
                 skipped: int, symbol_bytes: int) -> None:
        self._outputs, self._origin = outputs, origin
        self._keep_failed, self._skipped, self._symbol_bytes = keep_failed, skipped, symbol_bytes
        self.outcomes: Counter[str] = Counter()
        self.good = self.inverted = self.unchecked = 0
        self.varied = False  # whether some message is more than one value repeated

    def add(self, frames: list[Frame]) -> None:
        outcomes = Counter(outcome_of(frame.stage) for frame in frames)
        self.outcomes += outcomes
        self._outputs.outcomes += outcomes
        for frame in frames:
            self.unchecked += frame.reason == "unchecked"
            if frame.ok:
                self.good += 1
                self.inverted += frame.inverted
                self.varied = self.varied or is_varied(frame.data, self._symbol_bytes)
        if kept := [replace(frame, offset=frame.offset + self._skipped) if self._skipped else frame
                    for frame in frames if frame.ok or self._keep_failed]:
            self._outputs.write(kept, self._origin)

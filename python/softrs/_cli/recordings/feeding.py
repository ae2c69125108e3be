# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads gr_satellites' input file for it, so that it takes every recording that `decode` does."""

from __future__ import annotations

import argparse
import os
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Iterator

import numpy as np

from ..._softrs import BadValueError
from .. import stopping, streams
from ..files import formats
from ..identify.recordings import Input
from ..identify.tape import Tape
from . import reading, sigmf, tuning
from .reading import Recording

_KEPT_SAMPLES = 1 << 23  # of a pipe, to search if nothing decodes
_STOP_SECONDS = 1  # to wait for a pipe that is being read when gr_satellites ends


@dataclass
class Feed:
    words: list[str]  # for gr_satellites
    recording: Recording | None = None
    input: Input | None = None
    frequency: float = 0
    interrupted: bool = False
    error: Exception | None = None  # which ended the input early
    tape: Tape = field(default_factory=lambda: Tape(kept=_KEPT_SAMPLES))


def _input_flags(words: list[str]) -> tuple[argparse.Namespace, list[str]]:
    parser = argparse.ArgumentParser("softrs satellite", add_help=False)
    for flag in ("--wavfile", "--rawfile", "--rawint16"):
        parser.add_argument(flag)
    parser.add_argument("--samp_rate", type=float)
    parser.add_argument("--iq", action="store_true")
    return parser.parse_known_args(words)


def _pump(feed: Feed, descriptor: int) -> None:
    """gr-satellites' loops never end on what is not a number, so that becomes 0."""
    assert feed.recording and feed.input
    shifter, step = tuning.Shifter(), -feed.frequency / feed.recording.sample_rate
    with suppress(BrokenPipeError), open(descriptor, "wb") as pipe, np.errstate(all="ignore"):
        try:
            for piece in filter(len, feed.recording.pieces):
                if not feed.input.can_reopen:
                    feed.tape.add(piece)
                piece = np.where(abs(piece) < 1e15, piece, piece.dtype.type(0))
                pipe.write(shifter(piece, step).tobytes())
                pipe.flush()
        except BrokenPipeError:
            raise  # gr_satellites has ended
        except (OSError, ValueError, MemoryError) as error:
            feed.error = error


def _start_flag(recording: Recording, words: list[str]) -> list[str]:
    start = recording.clock.utc(0)
    if not start or any(word.startswith("--start") for word in words):
        return []
    return ["--start_time", start.strftime("%Y-%m-%dT%H:%M:%S")]  # 4.4 takes no decimals


def _request(flags: argparse.Namespace, name: str, frequency: float | None,
             channels: str | None) -> reading.Request:
    usual = "int16" if flags.rawint16 else "float32" if flags.rawfile else None
    says_more = formats.ending(name) in (*formats.COMPLEX_ENDINGS, *sigmf.ENDINGS)
    return reading.Request(None if says_more else usual, False, flags.samp_rate,
                           channels or ("iq" if flags.iq else None), usual, frequency,
                           trusts_file=True)


@contextmanager
def fed(words: list[str], frequency: float | None, channels: str | None) -> Iterator[Feed]:
    flags, others = _input_flags(words)
    names = [name for name in (flags.wavfile, flags.rawfile, flags.rawint16) if name]
    if len(names) != 1 or "--help" in words or not os.path.isdir("/dev/fd"):
        if frequency or channels:
            raise BadValueError("--frequency and --channels need --wavfile, --rawfile or "
                                "--rawint16, and a system with /dev/fd")
        yield Feed(words)
        return
    name = names[0]
    if flags.wavfile and name != "-" and not os.path.exists(name):
        raise BadValueError(f"there is no WAV file {name}")
    request = _request(flags, name, frequency, channels)
    with stopping.on_signals(), streams.open_input(reading.data_file(name)) as source, \
            source.ending_on_interrupt(), \
            reading.open_recording(source, name, request) as recording:
        is_iq, shift = recording.input == "iq", recording.frequency
        if shift and not (is_iq and abs(shift) <= recording.sample_rate / 2):
            raise BadValueError(f"--frequency {frequency:.10g} must lie within IQ samples; for "
                                "BPSK in audio use --f_offset")
        reading_end, writing_end = os.pipe()
        feed = Feed([*others, "--rawfile", f"/dev/fd/{reading_end}", "--samp_rate",
                     repr(recording.sample_rate), *["--iq"] * is_iq,
                     *_start_flag(recording, others)], recording,
                    Input(source, name, request), shift)
        pump = threading.Thread(target=_pump, args=(feed, writing_end), daemon=True)
        pump.start()
        try:
            yield feed
        finally:
            os.close(reading_end)
            pump.join(_STOP_SECONDS)
            feed.interrupted = pump.is_alive() or source.interrupted

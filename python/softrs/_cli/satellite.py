# SPDX-License-Identifier: GPL-3.0-or-later
"""Run gr-satellites, with our decoder in place of its own, and our demodulator beside."""

from __future__ import annotations

import argparse
import runpy
import shutil
import sys
from contextlib import closing, contextmanager
from datetime import datetime, timezone
from pathlib import Path
from typing import TYPE_CHECKING, Iterator

from .. import _satellite
from .._files import write_atomically
from .._kiss import kiss_frame
from .._softrs import BadValueError
from . import options, stopping
from .receiving import network
from .streams import note

if TYPE_CHECKING:
    from .recordings.feeding import Feed

_LIVE_FLAGS = ("--audio", "--udp")
_LIVE_LOAD = 0.25  # seconds of searching for each second of signal, as in the deframer block


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "softrs satellite SATELLITE --wavfile FILE [any other option of gr_satellites]"
    parser.epilog = ("SATELLITE is a name, a NORAD number or a SatYAML file; --list_satellites "
                     "names them. `softrs satellite SATELLITE --help` adds gr_satellites' options.")
    parser.add_argument("-h", "--help", action="store_const", const=parser.print_help,
                        help="show this help message and exit")
    group = parser.add_argument_group("decoder")
    group.add_argument("--algorithm", type=str.lower, choices=("auto", "hard"), default="auto",
                       help="hard is the classic receiver, for comparison (default: auto)")
    options.add_effort_argument(group)
    group = parser.add_argument_group("recording")
    options.add_recording_arguments(group)
    group.add_argument("--no-identify", action="store_true",
                       help="when nothing decodes, do not look for settings that work")
    options.add_load_arguments(parser, f"{_LIVE_LOAD} with --audio or --udp, else no bound")


def _run_gr_satellites(words: list[str]) -> int:
    script = shutil.which("gr_satellites")
    if not script:
        raise BadValueError(f"there is no gr_satellites on the PATH; {_satellite.INSTALL_ADVICE}")
    sys.argv = [script, *words]
    try:
        runpy.run_path(script, run_name="__main__")
    except SystemExit as stop:
        if isinstance(stop.code, str):
            raise BadValueError(stop.code) from None
        return stop.code or 0
    except RuntimeError as error:  # how GNU Radio refuses a file or a device
        raise BadValueError(str(error).strip()) from None
    return 0


@contextmanager
def _keeping_old_frames(words: list[str]) -> Iterator[list[str]]:
    """gr_satellites empties its KISS file at once. Here old frames go only if there are new."""
    parser = argparse.ArgumentParser("softrs satellite", add_help=False, allow_abbrev=False)
    parser.add_argument("--kiss_out", type=Path)
    path = parser.parse_known_args(words)[0].kiss_out
    old = path.stat().st_size if path and path.is_file() and "--kiss_append" not in words else 0
    try:
        yield [*words, "--kiss_append"] if old else words
    finally:
        if old and path.stat().st_size > old:
            write_atomically(path, path.read_bytes()[old:])


@contextmanager
def _serving_kiss(words: list[str]) -> Iterator[None]:
    """gr_satellites' own server would open only once the input has told its sample rate."""
    parser = argparse.ArgumentParser("softrs satellite", add_help=False, allow_abbrev=False)
    parser.add_argument("--kiss_server", nargs="?", const=network.USUAL_KISS_PORT,
                        type=options.whole_number(0, (1 << 16) - 1))
    parser.add_argument("--kiss_server_address", default=network.LOOPBACK)
    flags = parser.parse_known_args(words)[0]
    if flags.kiss_server is None or "--help" in words or not _satellite.is_known():
        yield
        return
    address = network.Address(flags.kiss_server_address, flags.kiss_server)
    with closing(network.KissServer(address)) as server:
        note(f"serving KISS on {server.address}")
        _satellite.replace_kiss_server(
            lambda frame: server.send(kiss_frame(frame, datetime.now(timezone.utc))))
        yield


def _advise(tally: _satellite.Tally, feed: Feed, may_search: bool) -> None:
    note("no frame decoded; check the satellite, --samp_rate and --iq, and for BPSK --f_offset")
    if may_search and feed.input and feed.recording and not feed.interrupted:
        feed.input.advise(tally._links, feed.recording, feed.tape, " `softrs decode` and")


def run(arguments: argparse.Namespace) -> int:
    words = arguments.others
    if not words and not arguments.help:
        raise BadValueError("name a satellite; --help says how")
    if arguments.help:
        arguments.help()
        if not words:
            return 0
        words = [*words, "--help"]
    live = any(word.split("=")[0] in _LIVE_FLAGS for word in words)
    max_load = _LIVE_LOAD * live if arguments.max_load is None else arguments.max_load
    try:
        with options.starting_threads():
            tally = _satellite.use_in_gr_satellites(
                algorithm=arguments.algorithm, effort=arguments.effort, threads=arguments.threads,
                max_load=max_load)
    except ImportError as error:
        raise BadValueError(str(error)) from None
    from .recordings.feeding import fed

    with _serving_kiss(words), fed(words, arguments.frequency, arguments.channels) as feed, \
            _keeping_old_frames(feed.words) as words, stopping.keeping_handlers():
        status = _run_gr_satellites(words)
    if tally.transmitters:
        sys.stdout.flush()
        if not tally.frames and not feed.error:
            _advise(tally, feed, not arguments.no_identify)
        note(str(tally))
    if feed.error:
        raise feed.error
    return status

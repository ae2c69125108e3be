# SPDX-License-Identifier: GPL-3.0-or-later
"""Encode bytes into soft bits, codewords, audio or IQ samples."""

from __future__ import annotations

import argparse
import itertools
import math
from typing import Any, BinaryIO, Iterable, Iterator, Protocol

import numpy as np

from .._arrays import Bytes
from .._code import Code
from .._sim.signals.symbols import symbols_of
from .._softrs import BadValueError
from . import options, schemes, signals, streams
from .files import formats, frame_files
from .files.symbol_files import SymbolReader, as_bytes, symbol_bytes
from .senders import InBursts, Sender, sender_for

_SAMPLE_FORMATS = (*formats.SOUND_FORMATS, *formats.IQ_FORMATS)
_PLAIN_ENDINGS = ("f32", "float32", "i8", "s8", "int8", "npy", "wav")  # which need no --link


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [input] [--link NAME] [-o FILE] [other options: see --help]"
    streams.add_arguments(parser, "the file to send", "the file of soft bits or samples")
    parser.add_argument("--input-format", type=str.lower, choices=frame_files.INPUT_FORMATS,
                        help="bytes to cut into frames; or a payload on each line of hex, or in "
                        "each KISS frame, so that lengths can vary (default: with --link, by the "
                        "input's ending; else bytes)")
    parser.add_argument("--big-endian", action="store_true",
                        help="a symbol of 9 to 16 bits is two bytes of the input; take the high "
                        "one to come first")
    parser.add_argument("--format", type=formats.format_name, metavar="FORMAT",
                        choices=(*formats.FORMATS, *_SAMPLE_FORMATS),
                        help=f"of the output. Soft bits: {', '.join(formats.FORMATS)}. "
                        f"{formats.HELP}. An FM receiver's audio, or with --waveform psk an SSB "
                        f"one's: {', '.join(formats.SOUND_FORMATS)}. IQ: "
                        f"{', '.join(formats.IQ_FORMATS)} (default: by the output's ending, else "
                        "float32)")
    parser.add_argument("--ebn0", type=float, metavar="DB",
                        help="add Gaussian noise for this Eb/N0; FSK audio gets it before the "
                             "discriminator")
    parser.add_argument("--seed", type=options.whole_number(0, 2 ** 63), default=1,
                        help="picks that noise; the same seed repeats it (default: 1)")
    signals.add_arguments(parser)
    schemes.add_arguments(parser)


class _BitWriter(Protocol):
    def write(self, bits: Bytes) -> None: ...
    def finish(self) -> None: ...


class _Bpsk:
    def __init__(self, writer: formats.SoftWriter, snr: float | None, seed: int) -> None:
        self._writer, self._rng = writer, np.random.default_rng(seed)
        self._sigma = np.float32(math.sqrt(0.5 / snr) if snr else 0)

    def write(self, bits: Bytes) -> None:
        soft = bits * np.float32(2) - np.float32(1)
        if self._sigma:
            soft += self._rng.standard_normal(len(soft), np.float32) * self._sigma
        self._writer.write(soft)

    def finish(self) -> None:
        self._writer.finish()


class _Packer:
    def __init__(self, output: BinaryIO, sender: Sender) -> None:
        self._output, self._code = output, sender.code
        self._held: Bytes = np.empty(0, np.uint8)

    def write(self, bits: Bytes) -> None:
        if self._code:
            self._output.write(as_bytes(symbols_of(bits, self._code)))
            return
        bits = np.concatenate([self._held, bits])
        whole = len(bits) // 8 * 8
        self._output.write(np.packbits(bits[:whole]).tobytes())
        self._held = bits[whole:]

    def finish(self) -> None:
        self._output.write(np.packbits(self._held).tobytes())


def _format_from(arguments: argparse.Namespace) -> str:
    ending, named = formats.ending(arguments.output), formats.format_by_ending(arguments.output)
    if arguments.format or ending in _PLAIN_ENDINGS:
        return str(arguments.format or named or ending)
    if formats.format_name(ending) in _SAMPLE_FORMATS:
        named = formats.format_name(ending)
    return streams.format_of_ending(arguments, named, "--format") or "float32"


def _writer_maker(arguments: argparse.Namespace, scheme: schemes.Scheme, sender: Sender,
                  chosen: str) -> Any:
    """Checks the flags, and returns what makes a _BitWriter of the opened output."""
    if arguments.ebn0 is not None and (chosen == "bytes" or not abs(arguments.ebn0) <= 100):
        raise BadValueError(f"--ebn0 {arguments.ebn0} needs a soft format, and -100 to 100 dB")
    snr = None if arguments.ebn0 is None else math.pow(10, arguments.ebn0 / 10) * sender.rate
    if chosen in _SAMPLE_FORMATS:
        return signals.writer_maker(arguments, scheme, chosen, snr)
    signals.refuse_flags(arguments, chosen)
    if chosen == "bytes":
        return lambda output: _Packer(output, sender)
    return lambda output: _Bpsk(formats.SoftWriter(output, chosen), snr, arguments.seed)


def _cut(pieces: Iterable[bytes], size: int) -> Iterator[list[bytes]]:
    for data in streams.in_units(pieces, size):
        yield [data[at:at + size] for at in range(0, len(data), size)]


def _payloads(source: streams.Source, chosen: str, sender: Sender, big_endian: bool,
              bar: Any) -> Iterator[list[bytes]]:
    """A code's symbols come with their low bytes first. Those before a fault are still given."""
    def chunks() -> Iterator[bytes]:
        for data in filter(None, streams.chunks(source)):
            yield data
            bar.update(len(data))

    code, numbers = sender.code, itertools.count(1)
    if chosen != "bytes":
        for payloads in frame_files.read_payloads(chunks(), chosen):
            yield [SymbolReader([payload], code, big_endian, f"payload {next(numbers)}").read_all()
                   for payload in payloads] if code else payloads
    elif code:
        reader = SymbolReader(chunks(), code, big_endian)
        yield from _cut(map(as_bytes, reader), sender.size)
        reader.raise_fault()
    else:
        yield from _cut(chunks(), sender.size)


def _check_symbols(source: streams.Source, code: Code, big_endian: bool) -> None:
    """Reads a whole file, so that a bad one is refused before the output is opened."""
    start = source.file.tell()
    reader = SymbolReader(streams.chunks(source), code, big_endian)
    for _ in reader:
        pass
    reader.raise_fault()
    source.seek(start)


def _input_format(arguments: argparse.Namespace, source: streams.Source) -> str:
    """Any file can be sent as it is, so its ending counts only if its start agrees."""
    name, named = arguments.input, frame_files.format_by_ending(arguments.input)
    if arguments.input_format or not named or named not in frame_files.INPUT_FORMATS:
        return str(arguments.input_format or "bytes")
    agrees = frame_files.starts_as(named, source.peek(1))
    is_text = formats.ending(name) == "txt"
    if agrees and not is_text:
        return streams.format_of_ending(arguments, named, "--input-format", name) or "bytes"
    if agrees:
        streams.note(f"sending the characters of {name}; for a payload on each line of hex, pass "
                     "--input-format hex")
    elif not is_text:
        streams.note(f"{name} does not start as payloads in {named} do, so its bytes are sent as "
                     f"they are; else pass --input-format {named}")
    return "bytes"


def run(arguments: argparse.Namespace) -> int:
    scheme = schemes.scheme_from(arguments)
    sender = sender_for(scheme, arguments)
    chosen = _format_from(arguments)
    make_writer = _writer_maker(arguments, scheme, sender, chosen)
    # Output is up to a thousand times the input, so the pieces are cut by the output's size.
    step = max(int(streams.CHUNK_BYTES * sender.rate / 8 / sender.size), 1)
    if arguments.gap is not None:
        sender, step = InBursts(sender), 1
    frames = padded = zeros = 0
    with streams.open_input(arguments.input) as source:
        # Without --link, which a bare code lacks, the input's ending picks no format.
        if sender.code and source.is_file and arguments.input_format in (None, "bytes"):
            _check_symbols(source, sender.code, arguments.big_endian)
        with streams.open_output(arguments, source) as output, streams.progress_bar(source) as bar:
            writer: _BitWriter = make_writer(output)
            input_format = _input_format(arguments, source)
            for payloads in _payloads(source, input_format, sender, arguments.big_endian, bar):
                whole = [data.ljust(sender.padded_size(len(data)), b"\0") for data in payloads]
                added = [len(a) - len(b) for a, b in zip(whole, payloads) if len(a) > len(b)]
                padded, zeros = padded + len(added), zeros + sum(added)
                for at in range(0, len(whole), step):
                    writer.write(sender.send(whole[at:at + step]))
                output.flush()
                frames += len(whole)
            writer.write(sender.finish())
            writer.finish()
    if padded:
        which = "the last message" if input_format == "bytes" else f"{padded} messages"
        streams.note(f"padded {which} with {zeros // symbol_bytes(sender.code)} zeros")
    streams.note(f"encoded {frames} frames as {chosen}")
    return 0

# SPDX-License-Identifier: GPL-3.0-or-later
"""Decode soft bits into frames."""

from __future__ import annotations

import argparse
from collections import Counter
from io import BufferedReader
from typing import Callable, Iterator

import numpy as np

from .._arrays import Floats, float_rows
from . import options, soft_files, streams
from .receivers import BareReceiver, FramedReceiver


def _kiss(frame: bytes) -> bytes:
    escaped = frame.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc")
    return b"\xc0\x00" + escaped + b"\xc0"


_WRITERS: dict[str, Callable[[bytes], bytes]] = {
    "bytes": bytes, "hex": lambda frame: frame.hex().encode() + b"\n", "kiss": _kiss}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    streams.add_arguments(parser)
    parser.add_argument("--format", type=soft_files.format_name, choices=soft_files.FORMATS,
                        help="of the input (default: by its header or ending, else float32)")
    parser.add_argument("--output-format", choices=list(_WRITERS),
                        help="(default: hex on a terminal, else bytes)")
    parser.add_argument("--invert", action="store_true", help="take negative to mean 1")
    parser.add_argument("--keep-failed", action="store_true",
                        help="write the hard decisions of failed frames too")
    parser.add_argument("--threads", type=options.whole_number(1), default=1,
                        help="for bare codewords (default: 1)")
    options.add_framing_arguments(parser)
    options.add_decoder_arguments(parser, "auto", "one of")


def _receiver_for(arguments: argparse.Namespace) -> BareReceiver | FramedReceiver:
    code, framing = options.framed_code_from(arguments)
    [chosen] = options.decoder_options(arguments, code, [arguments.algorithm])
    chosen["algorithm"] = arguments.algorithm
    if framing is None:
        return BareReceiver(code, chosen, arguments.threads)
    if arguments.threads > 1:
        raise ValueError(f"--threads {arguments.threads} is for bare codewords; a deframer has one")
    return FramedReceiver(code, chosen, framing)


def _read_soft(source: BufferedReader, layout: soft_files.Layout, unit: int) -> Iterator[Floats]:
    size, count = layout.dtype.itemsize, 0
    for data in streams.whole_units(source, unit * size, layout.start):
        if len(data) % size:
            streams.note(f"the input is cut off inside a sample of {size} bytes")
        samples = np.frombuffer(data, layout.dtype, len(data) // size)
        count += len(samples)
        if len(samples):
            with np.errstate(invalid="ignore"):
                yield float_rows(samples)[0]
    if layout.samples is not None and count != layout.samples:
        streams.note(f"the .npy header promises {layout.samples} values, but {count} follow it")


def run(arguments: argparse.Namespace) -> int:
    receiver = _receiver_for(arguments)
    name = "the input" if arguments.input == "-" else arguments.input
    stages: Counter[str] = Counter()
    samples, status = 0, 0
    with streams.open_input(arguments.input) as source:
        layout = soft_files.read_layout(source, name, arguments.format)
        with streams.open_output(arguments, source) as output, streams.progress_bar(source) as bar:
            write = _WRITERS[arguments.output_format or ("hex" if output.isatty() else "bytes")]
            try:
                for soft in _read_soft(source, layout, receiver.unit):
                    if not samples and (doubt := soft_files.suspicion(soft)):
                        streams.note(doubt)
                    samples += len(soft)
                    for stage, message in receiver.receive(-soft if arguments.invert else soft):
                        stages[stage] += 1
                        if stage != "failed" or arguments.keep_failed:
                            output.write(write(message))
                    output.flush()
                    bar.update(len(soft) * layout.dtype.itemsize)
            except KeyboardInterrupt:
                status = 130
    receiver.finish()
    total, hard, failed = sum(stages.values()), stages["hard"], stages["failed"]
    if total == failed:
        streams.note(f"no frame decoded from {samples} soft bits; check --code, --framing and "
                     "--format, and that the input is not complex samples or audio")
    streams.note(f"{total} frames: {hard} by hard decoding, {total - hard - failed} saved by the "
                 f"soft stages, {failed} failed")
    return status or int(total == failed)

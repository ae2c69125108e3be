# SPDX-License-Identifier: GPL-3.0-or-later
"""Encode bytes into soft bits or codewords."""

from __future__ import annotations

import argparse

import numpy as np

from .. import _softrs
from .._arrays import Bytes
from .._code import Code
from . import options, soft_files, streams


def add_arguments(parser: argparse.ArgumentParser) -> None:
    streams.add_arguments(parser)
    parser.add_argument("--format", type=soft_files.format_name,
                        choices=(*soft_files.FORMATS, "bytes"),
                        help="soft bits of +-1 (+-32 in int8), or one byte a symbol "
                             "(default: by the output's ending, else float32)")
    parser.add_argument("--ebn0", type=float, metavar="DB", help="add Gaussian noise")
    parser.add_argument("--seed", type=options.whole_number(0, 2 ** 63), default=1,
                        help="of that noise (default: 1)")
    options.add_framing_arguments(parser)


def _symbols_for(data: bytes, code: Code, framing: _softrs.Framing | None) -> Bytes:
    size = code.k * code.interleave
    if len(data) % size and framing != _softrs.Framing.AX100:
        streams.note(f"padded the last message with {-len(data) % size} zeros")
        data += bytes(-len(data) % size)
    if framing is None:
        return code.encode(np.frombuffer(data, np.uint8).reshape(-1, size)).ravel()
    frames = (_softrs.enframe(code, framing, data[at:at + size])
              for at in range(0, len(data), size))
    return np.frombuffer(b"".join(frames), np.uint8)


def _bits_of(symbols: Bytes, code: Code) -> Bytes:
    bits = np.unpackbits(symbols[:, None], axis=1)[:, -code.m:]
    return (bits[:, ::-1] if code.lsb_first else bits).ravel()


def run(arguments: argparse.Namespace) -> int:
    from .._sim.flowgraph import bpsk_sigma

    code, framing = options.framed_code_from(arguments)
    size = code.k * code.interleave
    _symbols_for(bytes(size), code, framing)  # refuses a bad pairing before any file is opened
    chosen = arguments.format or soft_files.format_by_ending(arguments.output)
    if arguments.ebn0 is not None and (chosen == "bytes" or not abs(arguments.ebn0) <= 100):
        raise ValueError(f"--ebn0 {arguments.ebn0} needs a soft format, and -100 to 100 dB")
    sigma = 0 if arguments.ebn0 is None else bpsk_sigma(code, arguments.ebn0)
    rng = np.random.default_rng(arguments.seed)
    # Output is up to a thousand times the input, so the pieces are cut by the output's size.
    step = size * max(streams.CHUNK_BYTES // (code.n * code.interleave * code.m), 1)
    frames = samples = 0
    with streams.open_input(arguments.input) as source, \
            streams.open_output(arguments, source) as output, streams.progress_bar(source) as bar:
        if chosen == "npy":
            if not output.seekable():
                raise ValueError("--format npy cannot go to a pipe; name a file with -o")
            output.write(soft_files.npy_header(0))
        for data in streams.whole_units(source, size):
            for at in range(0, len(data), step):
                symbols = _symbols_for(data[at:at + step], code, framing)
                if chosen == "bytes":
                    output.write(symbols.tobytes())
                    continue
                soft = _bits_of(symbols, code) * np.float32(2) - np.float32(1)
                if sigma:
                    soft += rng.standard_normal(len(soft), np.float32) * np.float32(sigma)
                output.write(soft_files.to_bytes(soft, chosen))
                samples += len(soft)
            output.flush()
            frames += -(-len(data) // size)
            bar.update(len(data))
        if chosen == "npy":
            output.seek(0)
            output.write(soft_files.npy_header(samples))
    streams.note(f"encoded {frames} frames")
    return 0

# SPDX-License-Identifier: GPL-3.0-or-later
"""The formats of files: their names and endings, and writing soft bits in them."""

from __future__ import annotations

import argparse
from pathlib import PurePath
from typing import BinaryIO

import numpy as np

from ..._arrays import Floats
from ..._softrs import BadValueError
from . import npy

FORMATS = ("float32", "float64", "int8", "uint8", "int16", "bits", "bytes", "text", "npy")
HARD_FORMATS = ("bits", "bytes")
HELP = ("float32 is what File Sink writes; int8 is SatDump's .soft; uint8 has its zero at 128; "
        "bits is a 0 or 1 in each byte; bytes is packed bits, or a bare code's symbols, of which "
        "those over 8 bits take two bytes, the low one first")
IQ_FORMATS = {"cf32": "float32", "cs16": "int16", "cs8": "int8", "cu8": "uint8"}
IQ_INPUTS = {**IQ_FORMATS, "cs32": "int32", "cf64": "float64"}  # some are only read
SOFT_INPUTS = (*FORMATS, "hex")
COMPLEX_ENDINGS = {**{name: name for name in IQ_INPUTS}, "sc16": "cs16", "ci16": "cs16",
                   "sc8": "cs8", "ci8": "cs8", "sc32": "cs32", "ci32": "cs32", "iq": None,
                   **dict.fromkeys(("fc32", "cfile", "c32", "c64", "complex", "complex64"), "cf32")}
SOUND_FORMATS = ("wav", "ogg", "flac")
SOUND_MAGICS = (b"RIFF", b"RF64", b"BW64", b"RIFX", b"riff", b"OggS", b"fLaC")
UINT8_ZERO = 128

_SHORT_NAMES = {"f32": "float32", "f64": "float64", "i8": "int8", "s8": "int8", "u8": "uint8",
                "i16": "int16", "s16": "int16", "txt": "text", "csv": "text", "tsv": "text",
                "soft": "int8", "s": "int8"}
# What +-1 becomes in an integer: a quarter of the range, which leaves room for noise.
_UNIT = {"int8": 32, "uint8": 32, "int16": 8192}


def ending(name: str) -> str:
    return PurePath(name).suffix[1:].lower()


def format_name(text: str) -> str:
    return COMPLEX_ENDINGS.get(text.lower()) or _SHORT_NAMES.get(text.lower()) or text.lower()


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", type=format_name, metavar="FORMAT",
                        choices=(*IQ_INPUTS, *SOFT_INPUTS),
                        help=f"of the input. IQ: {', '.join(IQ_INPUTS)}; rtl_sdr gives cu8. Soft "
                        f"bits, or with --sample-rate audio: {', '.join(SOFT_INPUTS)}. {HELP}; "
                        "hex is such bytes as lines of text; rtl_fm gives int16 (default: by its "
                        "header, values or ending)")
    parser.add_argument("--big-endian", action="store_true",
                        help="each value of the input has its most significant byte first")


def format_by_ending(name: str) -> str | None:
    chosen = format_name(ending(name))
    return chosen if chosen in FORMATS else None


def _to_bytes(soft: Floats, chosen: str) -> bytes:
    if chosen == "text":
        return "".join(f"{value:.6g}\n" for value in soft.tolist()).encode()
    if chosen == "bits":
        return np.asarray(soft > 0, np.uint8).tobytes()
    if chosen in _UNIT:
        limit = 4 * _UNIT[chosen] - 1
        soft = np.clip(np.rint(soft * _UNIT[chosen]), -limit, limit)
        soft += UINT8_ZERO * (chosen == "uint8")
    return soft.astype(np.dtype("f4" if chosen == "npy" else chosen).newbyteorder("<")).tobytes()


class SoftWriter:
    """Writes soft bits in any format but bytes, which depends on the code."""

    def __init__(self, output: BinaryIO, chosen: str) -> None:
        self._output, self._format, self._count = output, chosen, 0
        if chosen == "npy":
            if not output.seekable():
                raise BadValueError("--format npy cannot go to a pipe; name a file with -o")
            npy.write_header(output, 0)

    def write(self, soft: Floats) -> None:
        self._output.write(_to_bytes(soft, self._format))
        self._count += len(soft)

    def finish(self) -> None:
        if self._format == "npy":
            self._output.seek(0)
            npy.write_header(self._output, self._count)

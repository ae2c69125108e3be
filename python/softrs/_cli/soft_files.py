# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of soft bits: raw float32, raw int8, and .npy."""

from __future__ import annotations

import io
import math
import tokenize
import warnings
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, BinaryIO

import numpy as np

from .._arrays import Floats

FORMATS = ("float32", "int8", "npy")
_ALIASES = {"f32": "float32", "i8": "int8", "s8": "int8", "int8": "int8", "npy": "npy"}
_COMPLEX_ENDINGS = ("cf32", "fc32", "cfile", "c32", "c64", "iq", "complex", "complex64", "cs8",
                    "cs16", "sc16", "cu8")
_NPY_MAGIC = b"\x93NUMPY"
_NPY_HEADER_BYTES = 128
_COMPLEX_ADVICE = "soft bits are real: demodulate it first, or for BPSK take the real part"


def format_name(text: str) -> str:
    return _ALIASES.get(text, text)


def format_by_ending(name: str) -> str:
    return _ALIASES.get(PurePath(name).suffix[1:].lower(), "float32")


@dataclass
class Layout:
    dtype: np.dtype[Any]
    start: bytes = b""  # samples that were read while looking for a header
    samples: int | None = None  # as the header promises


def _read_npy_header(source: BinaryIO, version: bytes, name: str) -> Layout:
    try:
        size = source.read(2 if version[:1] == b"\x01" else 4)
        header = io.BytesIO(size + source.read(min(int.from_bytes(size, "little"), 10_000)))
        read = (np.lib.format.read_array_header_1_0 if len(size) == 2
                else np.lib.format.read_array_header_2_0)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            shape, by_columns, dtype = read(header)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError) as error:
        raise ValueError(f"{name} has a damaged .npy header: {error}") from None
    if dtype.kind == "c":
        raise ValueError(f"{name} holds complex samples; {_COMPLEX_ADVICE}")
    if dtype.kind not in "if":
        raise ValueError(f"{name} holds {dtype}, but soft bits are signed integers or floats")
    if by_columns and sum(size > 1 for size in shape) > 1:
        raise ValueError(f"{name} is in Fortran order; save numpy.ascontiguousarray() of it")
    return Layout(dtype, samples=math.prod(shape))


def read_layout(source: BinaryIO, name: str, chosen: str | None) -> Layout:
    """Tells the format by the header, the flag or the name. Other kinds of file are refused."""
    start = source.read(8)
    if start.startswith(_NPY_MAGIC):
        return _read_npy_header(source, start[6:], name)
    if start[:4] in (b"RIFF", b"RF64", b"RIFX", b"OggS", b"fLaC"):
        raise ValueError(f"{name} is audio (WAV or the like), not soft bits; demodulate it first, "
                         "as the example fsk_receiver.grc does")
    if start[:4] == b"PK\x03\x04":
        raise ValueError(f"{name} is a zip or .npz archive; save its soft bits with numpy.save()")
    if not chosen and PurePath(name).suffix[1:].lower() in _COMPLEX_ENDINGS:
        raise ValueError(f"{name} is named as a file of complex samples; {_COMPLEX_ADVICE}. "
                         "If it does hold soft bits, pass --format")
    chosen = chosen or format_by_ending(name)
    if chosen == "npy":
        raise ValueError(f"{name} has no .npy header; if it is raw, pass --format float32 or int8")
    return Layout(np.dtype(chosen), start)


def suspicion(samples: Floats) -> str | None:
    """Why these samples may not be soft bits, if they look wrong."""
    if len(samples) < 128:
        return None
    with np.errstate(all="ignore"):
        sizes = np.nan_to_num(np.abs(samples[:1 << 16].astype(np.float64)), nan=1e38, posinf=1e38)
    low, high = np.quantile(sizes, [0.25, 0.75])
    if low > 0 and high > 1e6 * low:
        return "the values vary wildly, as other data read as float32 does; check --format"
    if np.median(sizes[1::2]) < 0.7 * np.median(sizes[::2]):
        return f"every second value is weak, as in a file of complex samples; {_COMPLEX_ADVICE}"
    if high > 0 and not (samples < 0).any():
        return "no value is negative; a soft bit is positive for 1 and negative for 0"
    return None


def npy_header(samples: int) -> bytes:
    """Always of one size, so that it can be rewritten once the count is known."""
    text = repr({"descr": "<f4", "fortran_order": False, "shape": (samples,)})
    body = text.ljust(_NPY_HEADER_BYTES - 11).encode() + b"\n"
    return _NPY_MAGIC + b"\x01\x00" + len(body).to_bytes(2, "little") + body


def to_bytes(soft: Floats, chosen: str) -> bytes:
    if chosen == "int8":
        return np.asarray(np.clip(np.rint(soft * 32), -127, 127), np.int8).tobytes()
    return soft.astype("<f4").tobytes()

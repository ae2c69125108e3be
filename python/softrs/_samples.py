# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's samples, as the demodulators take them."""

from __future__ import annotations

from numbers import Real
from typing import Any, Iterator

import numpy as np
from numpy.typing import ArrayLike

from . import _softrs
from ._arrays import Floats
from ._link import Link
from ._softrs import BadValueError

INPUTS = ("soft", "iq", "audio")
_CHUNK = 1 << 20  # samples converted at a time


def as_hertz(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} = {value!r} must be a number of hertz")
    return float(value)


def sample_format(link: Link, input: str, sample_rate: float | None, frequency: float,
                  tones: tuple[float, float] | None = None) -> _softrs.SampleFormat:
    if input not in INPUTS[1:]:
        raise BadValueError(f"input = {input!r} is no kind of samples; use iq or audio")
    if sample_rate is None:
        raise BadValueError(f"input = {input!r} needs sample_rate, in samples a second")
    return _softrs.SampleFormat(as_hertz("sample_rate", sample_rate), input,
                                as_hertz("frequency", frequency), link.waveform, tones or (0, 0))


def _checked(samples: ArrayLike, input: str) -> np.ndarray[Any, Any]:
    array = np.asarray(samples)
    if array.dtype.kind not in "iufc":
        raise TypeError(f"samples are {array.dtype}, but must be numbers")
    is_complex = array.dtype.kind == "c"
    channels = array.shape[-1] if array.ndim == 2 else 1
    if not array.size:
        return np.empty(0)
    if array.ndim > 2 or channels * (1 + is_complex) != (2 if input == "iq" else 1):
        wanted = "complex, or two columns" if input == "iq" else "one row of real numbers"
        raise BadValueError(f"samples are {array.dtype} of shape {array.shape}, but with input = "
                            f"{input!r} they must be {wanted}")
    return array if array.ndim else array[None]


def as_floats(samples: ArrayLike, input: str) -> Iterator[Floats]:
    """In pieces, with I and Q in turn. Unsigned integers have their zero in the middle."""
    array = _checked(samples, input)
    kind = np.complex64 if array.dtype.kind == "c" else np.float32
    for at in range(0, len(array), _CHUNK):
        with np.errstate(over="ignore", invalid="ignore"):
            piece = np.ascontiguousarray(array[at:at + _CHUNK], kind).view(np.float32).ravel()
        if array.dtype.kind == "u":
            piece = piece - np.float32(np.iinfo(array.dtype).max / 2)
        yield piece

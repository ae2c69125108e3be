# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns whatever the caller has into the contiguous rows that the extension takes."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Bytes = NDArray[np.uint8]
Floats = NDArray[np.float32]
Symbols = ArrayLike | bytes | bytearray

_COMPLEX_ADVICE = "; for BPSK take the real part, and for QPSK alternate I and Q"


def real_array(name: str, values: Symbols, *frame_shape: int) -> NDArray[Any]:
    """An array of real numbers whose shape ends in `frame_shape`."""
    is_bytes = isinstance(values, (bytes, bytearray))
    array = np.asarray(bytearray(values) if is_bytes else values)  # type: ignore[arg-type]
    if array.dtype.kind not in "biuf":
        advice = _COMPLEX_ADVICE if array.dtype.kind == "c" else ""
        raise TypeError(f"{name} has dtype {array.dtype}, but must hold real numbers{advice}")
    if frame_shape and array.shape[-len(frame_shape):] != frame_shape:
        wanted = ", ".join(map(str, frame_shape))
        raise ValueError(f"{name} has shape {array.shape}, but this code needs (..., {wanted})")
    return array


def warn_of_unsigned(soft: NDArray[Any]) -> None:
    """For a public function to call: soft bits that cannot be negative can never say 0."""
    if soft.dtype.kind in "bu" and soft.size:
        warnings.warn(
            f"soft has dtype {soft.dtype}, which is unsigned, but a soft bit is negative for 0; "
            "2 * bits - 1 wraps around in such a type, so write 2.0 * bits - 1, or subtract 127.5 "
            "from offset-binary values", RuntimeWarning, stacklevel=3)


def as_symbols(name: str, array: NDArray[Any], bits: int) -> Bytes:
    """Refuses any value that is not a symbol of that many bits."""
    largest = (1 << bits) - 1
    if array.size and not (array.dtype == np.uint8 and (bits == 8 or array.max() <= largest)):
        good = (array >= 0) & (array <= largest)
        if array.dtype.kind == "f":
            good &= array == np.floor(array)
        if not good.all():
            at = np.unravel_index(np.argmin(good), array.shape)
            raise ValueError(f"{name}{list(map(int, at))} = {array[at]}, but a symbol of "
                             f"m = {bits} bits is a whole number from 0 to {largest}")
    return np.ascontiguousarray(array, dtype=np.uint8)


def symbol_rows(name: str, array: NDArray[Any], bits: int) -> Bytes:
    return as_symbols(name, array, bits).reshape(-1, array.shape[-1])


def float_rows(array: NDArray[Any], rescale: bool = True) -> Floats:
    """Narrows to float32. A row beyond its range is scaled by a power of two, or else clipped."""
    rows = array.reshape(-1, array.shape[-1])
    if rows.dtype.kind == "f" and rows.dtype.itemsize > 4 and rows.size:
        finite = np.isfinite(rows)
        limit = np.finfo(np.float32).max
        peak = np.max(np.abs(rows), axis=1, where=finite, initial=0)
        odd = (peak > limit) | ((peak > 0) & (peak < 2.0 ** -100))
        if odd.any():
            rows = rows.copy()
            for index in np.flatnonzero(odd):
                row, usable = rows[index], finite[index]
                typical = np.median(np.abs(row[usable & (row != 0)]))
                with np.errstate(over="ignore", under="ignore"):
                    scaled = np.ldexp(row[usable], -np.frexp(typical)[1] if rescale else 0)
                row[usable] = np.clip(scaled, -limit, limit)
    with np.errstate(under="ignore"):
        return np.ascontiguousarray(rows, dtype=np.float32)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns whatever the caller has into the contiguous rows that the extension takes."""

from __future__ import annotations

import warnings
from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

Bytes = NDArray[np.uint8]
Floats = NDArray[np.float32]
Symbols = ArrayLike | bytes | bytearray

_DTYPE_ADVICE = {"c": "; for BPSK take the real part, and for QPSK alternate I and Q",
                 "U": "; for text pass text.encode()"}
_SIGN_ADVICE = ("but a soft bit is negative for 0. Write 2.0 * bits - 1, as 2 * bits - 1 wraps "
                "around in an unsigned type; from offset-binary bytes subtract 127.5")


def real_array(name: str, values: Symbols, *frame_shape: int,
               advise: Callable[[int], str] | None = None) -> NDArray[Any]:
    """An array of real numbers whose shape ends in `frame_shape`.

    `advise` gives the way out for a row of another length, or "".
    """
    is_bytes = isinstance(values, (bytes, bytearray))
    array = np.asarray(bytearray(values) if is_bytes else values)  # type: ignore[arg-type]
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} has dtype {array.dtype}, but must hold real numbers"
                        + _DTYPE_ADVICE.get(array.dtype.kind, ""))
    if frame_shape and array.shape[-len(frame_shape):] != frame_shape:
        wanted = ", ".join(map(str, frame_shape))
        length = array.shape[-1] if array.ndim else 0
        advice = advise(length) if advise else ""
        if not advice and len(frame_shape) == 1 and length and length % frame_shape[0] == 0:
            advice = f"for several frames use reshape(-1, {wanted})"
        raise ValueError(f"{name} has shape {array.shape}, but this code needs (..., {wanted})"
                         + (advice and f"; {advice}"))
    return array


def warn_of_unsigned(soft: NDArray[Any], stacklevel: int) -> None:
    if soft.dtype.kind in "bu" and soft.size:
        warnings.warn(f"soft has the unsigned dtype {soft.dtype}, {_SIGN_ADVICE}", RuntimeWarning,
                      stacklevel + 1)


def warn_of_one_sign(soft: NDArray[Any], stacklevel: int) -> None:
    """Whole frames of unsigned values give themselves away even after a conversion."""
    enough = 64  # so that chance does not explain it
    if soft.dtype.kind in "bu":
        warn_of_unsigned(soft, stacklevel + 1)
    elif soft.size >= enough and not (soft.flat[:enough] < 0).any():
        least, most = soft.min(), soft.max()
        # The word of all ones has no negative value either, but has few near zero.
        if least >= 0 and soft.size // 4 <= np.count_nonzero(soft < most / 4) < soft.size:
            warnings.warn(f"soft runs from {least} to {most}, {_SIGN_ADVICE}", RuntimeWarning,
                          stacklevel + 1)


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

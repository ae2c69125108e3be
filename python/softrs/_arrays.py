# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns whatever the caller has into the contiguous rows that the extension takes."""

from __future__ import annotations

import warnings
from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._softrs import BadValueError

Bytes = NDArray[np.uint8]
Words = NDArray[np.unsignedinteger[Any]]  # of symbols, in their symbol_type()
Floats = NDArray[np.float32]
Symbols = ArrayLike | bytes | bytearray

_DTYPE_ADVICE = {"c": "; for BPSK take the real part, and for QPSK alternate I and Q",
                 "U": "; for text pass text.encode()"}
_SIGN_ADVICE = ("but a soft bit is negative for 0. Write 2.0 * bits - 1, as 2 * bits - 1 wraps "
                "around in an unsigned type; from offset-binary bytes subtract 127.5")


def symbol_type(bits: int) -> np.dtype[np.unsignedinteger[Any]]:
    return np.dtype("u1" if bits <= 8 else "u2")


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
        raise BadValueError(f"{name} has shape {array.shape}, but this code needs (..., {wanted})"
                            + (advice and f"; {advice}"))
    return array


def symbol_array(name: str, values: Symbols, bits: int, *frame_shape: int,
                 advise: Callable[[int], str] = lambda _: "") -> NDArray[Any]:
    """As real_array(). Each item of an array is a symbol, but raw bytes could hold either way."""
    if bits <= 8:
        return real_array(name, values, *frame_shape, advise=advise)
    if isinstance(values, (bytes, bytearray)):
        raise TypeError(f"{name} is bytes, but a symbol of m = {bits} bits does not fit in one; "
                        "for two bytes a symbol, the low one first, use np.frombuffer(data, '<u2')")
    array = real_array(name, values)

    def advise_of_bytes(length: int) -> str:
        if array.dtype == np.uint8 and length and length % (2 * frame_shape[-1]) == 0:
            return "if those bytes are two a symbol, the low one first, use .view('<u2')"
        return advise(length)

    return real_array(name, array, *frame_shape, advise=advise_of_bytes)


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


def as_symbols(name: str, array: NDArray[Any], bits: int) -> Words:
    """Refuses any value that is not a symbol of that many bits."""
    largest, dtype = (1 << bits) - 1, symbol_type(bits)
    if array.size and not (array.dtype == dtype
                           and (bits == 8 * dtype.itemsize or array.max() <= largest)):
        good = (array >= 0) & (array < np.int32(largest + 1))
        if array.dtype.kind == "f":
            good &= array == np.floor(array)
        if not good.all():
            at = np.unravel_index(np.argmin(good), array.shape)
            raise BadValueError(f"{name}{list(map(int, at))} = {array[at]}, but a symbol of "
                                f"m = {bits} bits is a whole number from 0 to {largest}"
                                + _order_advice(array, bits))
    return np.ascontiguousarray(array, dtype=dtype)


def _order_advice(array: NDArray[Any], bits: int) -> str:
    if not (bits > 8 and array.dtype.kind in "iu" and array.itemsize == 2):
        return ""
    swapped = array.byteswap()
    fits = swapped.min() >= 0 and not int(swapped.max()) >> bits
    return "; every value would fit with its two bytes swapped, as by .byteswap()" * bool(fits)


def symbol_rows(name: str, array: NDArray[Any], bits: int) -> Words:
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
            rows, values, usable = rows.copy(), rows[odd], finite[odd]
            counted = usable & (values != 0)
            sizes = np.sort(np.where(counted, np.abs(values), np.inf))
            typical = sizes[np.arange(len(sizes)), counted.sum(axis=1) // 2, None]
            with np.errstate(over="ignore", under="ignore"):
                scaled = np.ldexp(values, -np.frexp(typical)[1] if rescale else 0)
            rows[odd] = np.where(usable, np.clip(scaled, -limit, limit), values)
    with np.errstate(under="ignore"):
        return np.ascontiguousarray(rows, dtype=np.float32)

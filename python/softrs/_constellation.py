# SPDX-License-Identifier: GPL-3.0-or-later
"""Constellations as users give them, and the soft bits of their points."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _softrs
from ._arrays import Floats
from ._softrs import BadValueError

# By name: the levels on each axis, or for PSK none. The bits of I come before those of Q.
MODULATIONS = {"bpsk": (2, 1), "qpsk": (2, 2), "8psk": None, "pam4": (4, 1), "16qam": (4, 4),
               "64qam": (8, 8), "256qam": (16, 16)}


def modulation_name(text: str) -> str:
    """Takes 16-QAM and QAM16 for 16qam too."""
    plain = "".join(filter(str.isalnum, str(text).lower()))
    for name in MODULATIONS:
        letters, digits = name.strip("0123456789"), "".join(filter(str.isdigit, name))
        if plain in (letters + digits, digits + letters):
            return name
    raise BadValueError(f"modulation = {text!r} is unknown; use {', '.join(MODULATIONS)}")


def _by_gray_code(values: NDArray[Any]) -> NDArray[Any]:
    places = np.arange(len(values))
    ordered: NDArray[Any] = values[np.argsort(places ^ places >> 1)]
    return ordered


def constellation_points(modulation: str) -> list[complex]:
    """The points of a modulation such as "16qam", Gray coded and with a mean power of 1.

    A point's index is its bits, the highest first.
    """
    levels = MODULATIONS[modulation_name(modulation)]
    if levels is None:
        points = _by_gray_code(np.exp(2j * np.pi * np.arange(8) / 8))
    else:
        i, q = (_by_gray_code(np.arange(1 - count, count, 2)) for count in levels)
        points = np.ravel(i[:, None] + 1j * q)
    return list(map(complex, points / np.sqrt(np.mean(np.abs(points) ** 2))))


def points_and_map(given: Any, symbol_map: bool = True) -> tuple[list[complex], list[int]]:
    """The map is the one that Constellation Modulator would apply, if `symbol_map`; else none."""
    if isinstance(given, str):
        return constellation_points(given), []
    if hasattr(given, "pre_diff_code"):
        if given.dimensionality() != 1:
            raise BadValueError("the constellation has a dimensionality of "
                                f"{given.dimensionality()}, but must send each group of bits as "
                                "one point")
        mapped = symbol_map and given.apply_pre_diff_code()
        return list(given.points()), list(given.pre_diff_code()) if mapped else []
    points = np.asarray(given)
    if points.ndim != 1 or points.dtype.kind not in "iufc":
        raise TypeError(f"constellation = {given!r:.60} must be a constellation object, a list of "
                        "points, or a name such as '16qam'")
    return list(map(complex, points)), []


def as_constellation(given: Any, symbol_map: bool = True) -> _softrs.Constellation:
    return _softrs.Constellation(*points_and_map(given, symbol_map))


def _complex_array(name: str, values: ArrayLike) -> NDArray[np.complex64]:
    array = np.atleast_1d(values)
    if array.dtype.kind not in "iufc":
        raise TypeError(f"{name} has dtype {array.dtype}, but must hold numbers")
    with np.errstate(over="ignore", under="ignore"):
        return array.astype(np.complex64, copy=False)


def demap(points: ArrayLike, constellation: Any, noise: float | None = None,
          gains: ArrayLike | None = None, *, symbol_map: bool = True) -> Floats:
    """The [..., count * bits] log-likelihood ratios of [..., count] points; positive means 1.

    `noise` is the complex noise's amplitude, and None estimates it. `gains` are what the channel
    multiplied each point by.
    """
    chosen = as_constellation(constellation, symbol_map)
    received = _complex_array("points", points)
    if gains is not None:
        given = _complex_array("gains", gains)
        try:
            gains = np.broadcast_to(given, received.shape).ravel()
        except ValueError:
            raise BadValueError(
                f"gains has shape {given.shape}, but points has {received.shape}") from None
    llrs = _softrs.demap(chosen, received.ravel(), gains, noise)
    return llrs.reshape(*received.shape[:-1], received.shape[-1] * chosen.bits)

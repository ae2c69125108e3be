# SPDX-License-Identifier: GPL-3.0-or-later
"""From a recording's bytes to rows of floats, with a column for each channel."""

from __future__ import annotations

from typing import Any, Iterable, Iterator

import numpy as np

from ..._arrays import Floats
from .. import streams

INT24 = np.dtype([("value", "u1", 3)])  # NumPy has none


def rows_of(chunks: Iterable[bytes], dtype: np.dtype[Any], channels: int,
            is_big_endian: bool = False, has_zero: bool = False) -> Iterator[Floats]:
    """Integers are scaled to +-1, as libsndfile does it. An empty chunk gives no rows.

    An SDR's unsigned values lie evenly around their middle. Those that have a zero are WAV's.
    """
    half = 2.0 ** (8 * dtype.itemsize - 1)
    zero, scale = (half - 0.5 * (not has_zero)) * (dtype.kind == "u"), 1 / half
    for data in streams.in_units(chunks, dtype.itemsize * channels):
        count = len(data) // (dtype.itemsize * channels)
        values = np.frombuffer(data, dtype, count * channels)
        if dtype == INT24:
            low, middle, high = values["value"].T[::-1 if is_big_endian else 1]
            values = high.view(np.int8) * np.float32(1 << 16) + middle * np.float32(1 << 8) + low
        with np.errstate(over="ignore", invalid="ignore"):
            rows = values.astype(np.float32)
        if dtype.kind != "f":
            rows = (rows - np.float32(zero)) * np.float32(scale)
        yield rows.reshape(count, channels)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Telling a raw file's format from its first bytes, where they leave no doubt."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Bytes, Floats
from . import text_values

COMPLEX_ADVICE = "soft bits are real; to demodulate samples, pass --link and --sample-rate"
_SAMPLE_BYTES = 1 << 17  # that are examined, after any zeros at the start
_FEWEST_VALUES = 24  # of four bytes, below which no guess is made
# A Gaussian tail keeps at least this share of what its last slope predicts.
_CLIPPED_AT_LEAST = 0.6
_NARROW_NOISE = 13  # its deviation, in steps of a byte
# Neighbouring soft bits are mostly within this many octaves; other data read as floats is not.
_OCTAVES = 12


class Layout(NamedTuple):
    format: str
    big_endian: bool = False

    def __str__(self) -> str:
        return "big-endian " * self.big_endian + self.format

    @property
    def flags(self) -> str:
        return f"--format {self.format}" + " --big-endian" * self.big_endian

    @property
    def dtype(self) -> np.dtype[Any]:
        name = "uint8" if self.format in ("bits", "bytes") else self.format
        return np.dtype(name).newbyteorder(">" if self.big_endian else "<")


def _lanes(sample: Bytes, width: int, big_endian: bool) -> Bytes:
    """A row for each value, with its least significant byte first."""
    rows = sample[:len(sample) // width * width].reshape(-1, width)
    return rows[:, ::-1] if big_endian else rows


def _are_floats(sample: Bytes, layout: Layout) -> bool:
    width = layout.dtype.itemsize
    rows = _lanes(sample, width, layout.big_endian)
    values = np.frombuffer(rows.tobytes(), f"<f{width}")
    if width == 4 and not rows[int(layout.big_endian)::2].any():
        return False  # the empty halves of round float64 values
    with np.errstate(invalid="ignore"):
        usable = np.isfinite(values) & (values != 0)
        if np.count_nonzero(usable) < _FEWEST_VALUES:
            return bool(width == 4 and np.isinf(values).mean() > 0.5)
        sizes = np.log2(np.abs(values[usable]).astype(np.float64))
    # Bytes of a steady size read as steady floats, but then every byte looks like an exponent.
    low, top = rows[usable, 0] & 0x7f, rows[usable, -1] & 0x7f
    return bool(np.mean(np.abs(np.diff(sizes)) < _OCTAVES) > 0.9
                and np.median(sizes) > np.finfo(values.dtype).minexp + _OCTAVES
                and np.mean(np.isin(low, top)) < 0.6)


def _entropy(lane: Bytes) -> float:
    shares = np.unique(lane, return_counts=True)[1] / len(lane)
    return float(-(shares * np.log2(shares)).sum())


def _unlike(a: Bytes, b: Bytes) -> bool:
    """Whether two lanes of bytes are spread differently, as the halves of wider values are."""
    shares = [np.bincount(lane >> 4, minlength=16) / len(lane) for lane in (a, b)]
    return bool(np.abs(shares[0] - shares[1]).sum() > 0.25 + 6 / len(a) ** 0.5)


def _are_int16(sample: Bytes, big_endian: bool) -> bool:
    low, high = _lanes(sample, 2, big_endian).T
    if len(low) < 4 * _FEWEST_VALUES or not 0.2 < np.mean(high >= 128) < 0.8:
        return False
    if not low.any():
        return True
    if np.abs(high.view(np.int8).astype(int)).max() <= 8:
        return len(np.unique(low)) > 32 and _unlike(low, high)
    # A low byte is as good as random, and a high byte is not.
    return len(low) >= 2048 and _entropy(low) > max(7.8, _entropy(high) + 0.25)


def _crossing(counts: NDArray[Any], at: int) -> float:
    """How many values are near `at`, if they plainly pass through it; else 0.

    Were the range to end there, the tails from both sides would pile up at it, clipped.
    """
    near = np.roll(counts, 17 - at)[:35]
    outer, inner = near[:8].sum() + near[27:].sum(), near[8:16].sum() + near[19:27].sum()
    clipped = inner * min(inner / max(outer, 1), 1)
    # A pile on one side alone is a squelch's zeros.
    piled = 2 * min(near[16], max(near[17], near[18]))
    distances = np.abs((np.arange(256) - at + 128) % 256 - 128)
    if np.cov(distances, fweights=counts, ddof=0) < _NARROW_NOISE ** 2:
        # Its tail is too steep to be predicted from, so the crossing itself must be well seen.
        beside = (near[13:16].sum() + near[19:22].sum()) / 3
        return float(inner) if beside >= 100 and piled < 1.1 * beside else 0.0
    return float(inner) if piled + 2 * clipped ** 0.5 < _CLIPPED_AT_LEAST * clipped else 0.0


def byte_format(sample: Bytes) -> str | None:
    """bits, int8 or uint8. Noise carries values across the zero, but never across the ends."""
    counts = np.bincount(sample, minlength=256)
    present = np.flatnonzero(counts).tolist()
    if present in ([0, 1], [0, 255]):
        return "bits" if present == [0, 1] else "uint8"
    signed, offset = _crossing(counts, 0), _crossing(counts, 128)
    # Both signs are about as common, and packed bytes of text or the like are lopsided.
    if not 0.3 < np.mean(sample >= 128) < 0.7:
        return None
    return "int8" if signed > 8 * offset else "uint8" if offset > 8 * signed else None


def guess(head: bytes) -> Layout | None:
    if text_values.looks_like_text(head):
        return Layout("text")
    silence = (len(head) - len(head.lstrip(b"\0"))) // 8 * 8
    sample = np.frombuffer(head[silence:silence + _SAMPLE_BYTES], np.uint8)
    if len(sample) < 4 * _FEWEST_VALUES:
        return None
    if sample.max() == 1 and sample[::2].any() and sample[1::2].any():
        return Layout("bits")
    for layout in (Layout(name, big) for name in ("float32", "float64") for big in (False, True)):
        if _are_floats(sample, layout):
            return layout
    for big_endian in (False, True):
        if _are_int16(sample, big_endian):
            return Layout("int16", big_endian)
    name = None if _unlike(sample[::2], sample[1::2]) else byte_format(sample)
    return Layout(name) if name and name != "bits" else None


def suspicion(samples: Floats) -> str | None:
    """Why these samples may not be soft bits, if they look wrong."""
    if len(samples) < 128:
        return None
    with np.errstate(all="ignore"):
        sizes = np.nan_to_num(np.abs(samples[:1 << 16].astype(np.float64)), nan=1e38, posinf=1e38)
    low, high = np.quantile(sizes, [0.25, 0.75])
    if low > 0 and high > 1e6 * low:
        return "[format] the values vary wildly, as other data read as floats does; check --format"
    if np.median(sizes[1::2]) < 0.7 * np.median(sizes[::2]):
        return f"[complex] every second value is weak, as in complex samples; {COMPLEX_ADVICE}"
    if high > 0 and not (samples < 0).any() and (samples != samples[0]).any():
        return "[one-sign] no value is negative; a soft bit is positive for 1 and negative for 0"
    return None

# SPDX-License-Identifier: GPL-3.0-or-later
"""How often the nearest point of a constellation has wrong bits."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .._constellation import MODULATIONS, constellation_points

Chances = NDArray[np.float64]

# Rayleigh fading, as powers with their weights: a geometric grid resolves the deep fades.
FADING_POWERS = np.geomspace(1e-13, 40, 300)
FADING_WEIGHTS = FADING_POWERS * np.exp(-FADING_POWERS)
FADING_WEIGHTS /= FADING_WEIGHTS.sum()


def _gray(places: Any) -> Any:
    return places ^ places >> 1


def _axis_changes(levels: int, spacing: Chances) -> Chances:
    """`spacing` is half the distance between levels, in the noise's deviations."""
    changes = np.zeros((len(spacing), levels))
    for sent in range(levels):
        for decided in range(levels):
            away = abs(decided - sent)
            beyond = special.ndtr(-(2 * away + 1) * spacing) * (0 < decided < levels - 1)
            if away:
                changes[:, _gray(sent) ^ _gray(decided)] += (
                    special.ndtr(-(2 * away - 1) * spacing) - beyond) / levels
    changes[:, 0] = 1 - changes.sum(axis=1)
    return changes


def _psk_changes(size: int, snr: Chances) -> Chances:
    """By Craig's integral for the chance that the phase is off by more than an angle, one way."""
    nodes, weights = special.roots_legendre(64)

    def past(angle: float) -> Any:
        half = (math.pi - angle) / 2
        exponents = snr[:, None] * (math.sin(angle) / np.sin(half * (nodes + 1))) ** 2
        return np.exp(-exponents) @ weights * half / (2 * math.pi)

    edges = [*(past((2 * away - 1) * math.pi / size) for away in range(1, size // 2 + 1)), 0]
    changes = np.zeros((len(snr), size))
    for sent in range(size):
        for away in (*range(-size // 2, 0), *range(1, size // 2 + 1)):
            changes[:, _gray(sent) ^ _gray((sent + away) % size)] += (
                edges[abs(away) - 1] - edges[abs(away)]) / size
    changes[:, 0] = 1 - changes.sum(axis=1)
    return changes


@lru_cache(maxsize=1024)  # a live plot asks for the same levels again and again
def bit_changes(modulation: str, point_snr: float, fading: bool) -> Chances:
    """By the XOR of a random point's bits with those decided, its chance at this Es/N0."""
    powers, weights = (FADING_POWERS, FADING_WEIGHTS) if fading else (np.ones(1), np.ones(1))
    levels, points = MODULATIONS[modulation], constellation_points(modulation)
    if levels is None:
        changes = _psk_changes(len(points), point_snr * powers)
    else:
        spacing = min(abs(point.real) for point in points) * np.sqrt(2 * point_snr * powers)
        i, q = (_axis_changes(count, spacing) for count in levels)
        changes = (i[:, :, None] * q[:, None, :]).reshape(len(powers), -1)
    mean: Chances = weights @ changes
    return mean


def bit_error_rate(changes: Chances) -> float:
    ones = [bin(change).count("1") for change in range(len(changes))]
    return float(changes @ ones) / math.log2(len(changes))


def _wrong_in_run(changes: Chances, m: int, first: int, count: int) -> Chances:
    """The chances of 0 to `count` wrong symbols, from symbol `first` of a stream of points on."""
    bits, every = len(changes).bit_length() - 1, np.arange(len(changes))
    by_wrong_set = np.eye(1, 1 << count)[0]
    for start in range(first * m // bits * bits, (first + count) * m, bits):
        hit = np.zeros_like(every)
        for bit in range(bits):
            if 0 <= (symbol := (start + bit) // m - first) < count:
                hit |= (every >> bits - 1 - bit & 1) << symbol
        by_wrong_set = np.bincount((np.arange(1 << count)[:, None] | hit).ravel(),
                                   np.outer(by_wrong_set, changes).ravel())
    sizes = [bin(wrong).count("1") for wrong in range(1 << count)]
    return np.asarray(np.bincount(sizes, by_wrong_set), float)


def _added(a: Chances, b: Chances, most: int) -> Chances:
    """The chances of the sum of two counts. The last is that of `most` or more."""
    both = np.convolve(a, b)
    return np.append(both[:most], both[most:].sum())


def _repeated(chances: Chances, times: int, most: int) -> Chances:
    if not times:
        return np.ones(1)
    half = _repeated(chances, times // 2, most)
    twice = _added(half, half, most)
    return _added(twice, chances, most) if times % 2 else twice


def wrong_symbols(changes: Chances, m: int, n: int, least: int) -> float:
    """The chance that at least so many symbols are wrong, in one of many words sent back to back.

    Symbols can share a point. After a period of them, both start together again.
    """
    bits = len(changes).bit_length() - 1
    period = bits // math.gcd(m, bits)
    whole, total = _wrong_in_run(changes, m, 0, period), 0.0
    starts = range(0, period, math.gcd(n, period))
    for first in starts:
        head = min(-first % period, n)
        periods, tail = divmod(n - head, period)
        ends = np.convolve(_wrong_in_run(changes, m, first, head),
                           _wrong_in_run(changes, m, 0, tail))
        total += _added(ends, _repeated(whole, periods, least), least)[-1]
    return total / len(starts)


def symbols_are_independent(modulation: str, m: int, fading: bool) -> bool:
    """Whether no two symbols share a point; without fading, an axis."""
    levels = MODULATIONS[modulation]
    shared = levels[0] if levels and not fading else len(constellation_points(modulation))
    return m % (shared.bit_length() - 1) == 0

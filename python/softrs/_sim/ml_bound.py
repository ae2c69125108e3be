# SPDX-License-Identifier: GPL-3.0-or-later
"""An upper bound on the frames that maximum-likelihood decoding loses, for BPSK in Gaussian noise.

It is Poltyrev's tangential sphere bound. The weights of a code's binary image depend on its basis
and multipliers, so it takes their mean over all multipliers, and holds for the mean of those codes.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

Numbers = NDArray[np.float64]

# Between what is sent and what is received. Its spread is some ten steps for a word of 2,000 bits.
_ANGLES = (np.arange(4096) + 0.5) * math.pi / 4096
MAX_ML_BITS = 1 << 16  # of a word. Past this, the angle's spread would fall between the steps.
_EXACT_BITS = 1 << 13  # of a word whose weights are exact, as their time grows with its square


def log_mean_weights(n: int, k: int, m: int) -> Numbers:
    """By number of ones, the logarithm of how many codewords other than zero have it, on average.

    Every code of this size has the same weights in symbols, and a random multiplier makes a symbol
    that is not zero any of those alike.
    """
    q, d = 1 << m, n - k + 1
    of_symbol = [math.log(math.comb(m, ones) / (q - 1)) for ones in range(1, m + 1)]
    chances, total = np.zeros(1), np.full(n * m + 1, -np.inf)
    on_support = 0  # the codewords that fill a given set of positions, over q - 1
    for symbols in range(1, n + 1):
        longer = np.full(len(chances) + m, -np.inf)
        for ones, chance in enumerate(of_symbol, 1):
            part = longer[ones:ones + len(chances)]
            np.logaddexp(part, chances + chance, out=part)
        chances = longer
        if symbols >= d:
            on_support *= q - 1
            on_support += (-1) ** (symbols - d) * math.comb(symbols - 2, d - 2)
            if on_support:
                part = total[:len(chances)]
                count = math.comb(n, symbols) * (q - 1) * on_support
                np.logaddexp(part, chances + math.log(count), out=part)
    return total


def log_most_weights(n: int, k: int, m: int) -> Numbers:
    """An upper bound on those, which a long code comes near.

    Of the words that fill a set of positions, at most one in (q - 1)^(n - k) is a codeword.
    """
    bits, ones = n * m, np.arange(n * m + 1)
    words = -special.betaln(ones + 1, bits - ones + 1) - math.log(bits + 1)
    return np.where(ones > n - k, words - (n - k) * math.log((1 << m) - 1), -np.inf)


def _log_caps(bits: int, squared_cosines: Numbers) -> Numbers:
    """The share of the directions across the signal that lie within an angle of a given one."""
    a, x = (bits - 2) / 2, 1 - squared_cosines
    exact = special.betainc(a, 0.5, x)
    # Where that underflows, this is just above it.
    tail = a * np.log(x) - np.log(a * np.sqrt(squared_cosines)) - special.betaln(a, 0.5)
    logs: Numbers = np.where(exact > 1e-280, np.log(exact.clip(1e-280)), tail) - math.log(2)
    return logs


@lru_cache(maxsize=16)
def _loss_by_angle(n: int, k: int, m: int) -> Numbers:
    """The union bound on a nearer codeword, given the angle. It rises, and is cut off at 1."""
    bits = n * m
    log_weights = (log_mean_weights if bits <= _EXACT_BITS else log_most_weights)(n, k, m)
    ones = np.flatnonzero(np.isfinite(log_weights[:-1]))
    losses = np.ones(len(_ANGLES))
    for index, angle in enumerate(_ANGLES[_ANGLES < math.pi / 2]):
        squared_cosines = ones / (bits - ones) / math.tan(angle) ** 2
        near = squared_cosines < 1
        loss = np.exp(log_weights[ones[near]] + _log_caps(bits, squared_cosines[near])).sum()
        if loss >= 1:
            break
        losses[index] = loss
    return losses


def ml_word_error_rate(n: int, k: int, m: int, bit_snr: float) -> float:
    """`bit_snr` is the energy of one coded bit over N0."""
    bits = n * m
    # The angle's density, with the received vector's length integrated out by Laplace's method.
    along = math.sqrt(2 * bits * bit_snr) * np.cos(_ANGLES)
    length = (along + np.sqrt(along ** 2 + 4 * (bits - 1))).clip(1e-300) / 2
    density = special.softmax(
        (bits - 2) * np.log(np.sin(_ANGLES)) + bits * np.log(length) + along * length
        - length ** 2 / 2 - np.log(length ** 2 + bits - 1) / 2)
    return min(float((density * _loss_by_angle(n, k, m)).sum()), 1)

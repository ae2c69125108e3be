# SPDX-License-Identifier: GPL-3.0-or-later
"""M-ary FSK, received without its phase, in units of the noise."""

import numpy as np
from scipy import special

from signals import random_words


def symbol_snr(code, ebn0_db):
    return 10 ** (ebn0_db / 10) * code.m * code.k / code.n


def _add_tone(powers, tones, power, rng):
    """Adds that power, at a random phase, to one tone of each symbol."""
    before = np.take_along_axis(powers, tones[..., None], -1)[..., 0]
    after = abs(np.sqrt(before) + np.sqrt(power) * np.exp(2j * np.pi * rng.random(before.shape)))
    np.put_along_axis(powers, tones[..., None], after[..., None] ** 2, -1)


def send_tones(code, ebn0_db, frames, rng, fading=False, carrier_db=None):
    """Random codewords and their powers. Each symbol may fade; a carrier sits on a random tone."""
    words = random_words(code, frames, rng)
    powers = rng.standard_exponential((*words.shape, 1 << code.m), np.float32)
    gain = rng.standard_exponential(words.shape) if fading else 1
    _add_tone(powers, words, symbol_snr(code, ebn0_db) * gain, rng)
    if carrier_db is not None:
        tones = rng.integers(0, 1 << code.m, (frames, 1)).repeat(words.shape[1], axis=1)
        _add_tone(powers, tones, 10 ** (carrier_db / 10), rng)
    return words, powers


def log_likelihoods(code, ebn0_db, powers):
    """On a steady path, for a receiver that knows the signal's level and the noise's."""
    x = np.sqrt(np.float32(4 * symbol_snr(code, ebn0_db)) * powers)
    return x + np.log(special.i0e(x))

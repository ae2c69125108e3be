# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates without a code, with hard decoding and with the best decoder or code."""

from __future__ import annotations

import math

import numpy as np
from scipy import integrate, optimize, special, stats

from .._code import Code
from . import decisions
from .ml_bound import MAX_ML_BITS, ml_word_error_rate
from .signals.channels import PLAIN, ChannelOptions, bit_snr, through

# Bits that are sent for GFSK's uncoded error rate, and the errors that it needs to be drawn.
_SIMULATED_BITS, _FEWEST_ERRORS = 400_000, 20
_RANGE_DB = (-100, 100)  # of the levels that a sweep takes


def _tone_error_rate(m: int, bit_energy: float) -> float:
    # The sent tone's magnitude is Rician; some other tone's, a Rayleigh one, exceeds it.
    peak, others = math.sqrt(2 * bit_energy * m), (1 << m) - 1

    def lost(x: float) -> float:
        beaten = -math.expm1(others * math.log1p(-min(math.exp(-x * x / 2), 1 - 1e-16)))
        return float(x * math.exp(-(x - peak) ** 2 / 2) * special.i0e(x * peak) * beaten)

    return float(integrate.quad(lost, 0, peak + 10, points=[peak / 2, peak], epsabs=0)[0])


def _bit_changes(channel: str, snr: float, options: ChannelOptions) -> decisions.Chances:
    def at(bit_energy: float) -> decisions.Chances:
        return decisions.bit_changes(options.modulation, bit_energy * options.bits,
                                     channel == "rayleigh")

    if channel != "burst":
        return at(snr)
    share = options.burst_share
    return (1 - share) * at(snr) + share * at(snr / math.pow(10, options.burst_db / 10))


def hard_theory(code: Code, channel: str, options: ChannelOptions = PLAIN) -> str | None:
    """What the formula for hard decoding is here: "exact", "approximate", or nothing."""
    if channel not in ("awgn", "rayleigh", "fsk") or options.fade_length > 1:
        return None
    exact = code.interleave == 1 or decisions.symbols_are_independent(
        options.modulation, code.m, channel == "rayleigh")
    return "exact" if exact else "approximate"


def has_limit(channel: str, options: ChannelOptions = PLAIN) -> bool:
    """Whether finite_length_limit() holds. In Gaussian noise, QPSK is BPSK twice."""
    return (channel in ("awgn", "rayleigh", "fsk") and options == PLAIN
            or channel == "awgn" and options.modulation == "qpsk")


def has_ml_bound(code: Code, channel: str, options: ChannelOptions = PLAIN) -> bool:
    return channel == "awgn" and has_limit(channel, options) and code.n * code.m <= MAX_ML_BITS


def symbol_error_rate(code: Code, channel: str, ebn0_db: float,
                      options: ChannelOptions = PLAIN) -> float:
    snr = bit_snr(code, ebn0_db)
    if channel == "fsk":
        return _tone_error_rate(code.m, snr)
    return decisions.wrong_symbols(_bit_changes(channel, snr, options), code.m, 1, 1)


def uncoded_bit_error_rate(channel: str, ebn0_db: float, m: int = 1,
                           options: ChannelOptions = PLAIN) -> float:
    """With fsk, for 2^m tones. GFSK has no formula, so it is simulated, and NaN where too rare."""
    snr = math.pow(10, ebn0_db / 10)
    if channel == "fsk":
        return _tone_error_rate(m, snr) * (1 << m - 1) / ((1 << m) - 1)
    if channel != "gfsk":
        return decisions.bit_error_rate(_bit_changes(channel, snr, options))
    rng = np.random.default_rng(0)
    bits = rng.integers(0, 2, _SIMULATED_BITS, np.uint8)
    errors = np.count_nonzero((through(channel, bits, snr, rng) > 0) != bits)
    return errors / len(bits) if errors >= _FEWEST_ERRORS else math.nan


def _any_word(code: Code, word_rate: float) -> float:
    return -math.expm1(code.interleave * math.log1p(-word_rate)) if word_rate < 1 else 1


def hard_frame_error_rate(code: Code, channel: str, ebn0_db: float,
                          options: ChannelOptions = PLAIN) -> float:
    """The chance of more than (n - k) / 2 wrong symbols in some word of the frame."""
    if code.interleave == 1 and channel != "fsk":
        changes = _bit_changes(channel, bit_snr(code, ebn0_db), options)
        return decisions.wrong_symbols(changes, code.m, code.n, (code.n - code.k) // 2 + 1)
    wrong = min(symbol_error_rate(code, channel, ebn0_db, options), 1)
    return _any_word(code, float(stats.binom.sf((code.n - code.k) // 2, code.n, wrong)))


def miscorrection_rate(code: Code, ebn0_db: float, options: ChannelOptions = PLAIN) -> float:
    """About how often hard decoding finds a wrong word, in Gaussian noise.

    It takes the fewest errors that can do so, with random values: all must match a codeword of the
    least weight.
    """
    t, errors = (code.n - code.k) // 2, (code.n - code.k + 1) // 2 + 1
    wrong = min(symbol_error_rate(code, "awgn", ebn0_db, options), 1)
    share = math.comb(code.n - errors, t) / ((1 << code.m) - 1) ** (errors - 1)
    return _any_word(code, share * float(stats.binom.pmf(errors, code.n, wrong)))


def hard_level(code: Code, channel: str, rate: float, options: ChannelOptions = PLAIN) -> float:
    """The Eb/N0 at which hard decoding loses that share of the frames, or the nearest there is."""
    def excess(level: float) -> float:
        return hard_frame_error_rate(code, channel, level, options) - rate

    lowest, highest = _RANGE_DB
    return float(lowest if excess(lowest) <= 0 else highest if excess(highest) >= 0
                 else optimize.brentq(excess, lowest, highest, xtol=1e-3))


def hard_bit_error_rate(code: Code, channel: str, ebn0_db: float,
                        options: ChannelOptions = PLAIN) -> float:
    """A wrong bit stays wrong if its frame fails. Words that decode wrongly are left out."""
    wrong = min(symbol_error_rate(code, channel, ebn0_db, options), 1)
    bit_rate = uncoded_bit_error_rate(channel, ebn0_db + 10 * math.log10(code.k / code.n), code.m,
                                      options)
    t = (code.n - code.k) // 2
    own_word, other_word = stats.binom.sf([t - 1, t], [code.n - 1, code.n], wrong)
    other_words = 1 - (1 - other_word) ** (code.interleave - 1)
    return bit_rate * float(own_word + (1 - own_word) * other_words)


def ml_bound(code: Code, ebn0_db: float) -> float:
    return _any_word(code, ml_word_error_rate(code.n, code.k, code.m, bit_snr(code, ebn0_db)))


def _capacity_and_dispersion(code: Code, channel: str, ebn0_db: float) -> tuple[float, float]:
    """The mean and variance of the information density of one symbol, in bits."""
    snr = bit_snr(code, ebn0_db)
    if channel == "fsk":
        tones = np.random.default_rng(0).normal(0, math.sqrt(0.5), (2, 4000, 1 << code.m))
        tones[0, :, 0] += math.sqrt(snr * code.m)
        x = 2 * math.sqrt(snr * code.m) * np.hypot(*tones)
        logs = x + np.log(special.i0e(x))
        density = code.m + (logs[:, 0] - special.logsumexp(logs, axis=1)) / math.log(2)
        return float(density.mean()), float(density.var())
    noise, noise_weights = special.roots_hermitenorm(100)
    power, power_weights = np.ones(1), np.ones(1)
    if channel == "rayleigh":
        power, power_weights = decisions.FADING_POWERS, decisions.FADING_WEIGHTS
    mean = 4 * snr * power[:, None]
    density = 1 - np.logaddexp(0, -mean - np.sqrt(2 * mean) * noise) / math.log(2)
    weights = np.outer(power_weights, noise_weights)
    capacity = float(np.average(density, weights=weights))
    return code.m * capacity, code.m * float(np.average((density - capacity) ** 2, weights=weights))


def finite_length_limit(code: Code, channel: str, ebn0_db: float) -> float:
    """The normal approximation to the best frame error rate of any code of this size."""
    capacity, dispersion = _capacity_and_dispersion(code, channel, ebn0_db)
    uses = code.n if channel == "fsk" else code.n * code.m
    margin = code.n * capacity - code.k * code.m + math.log2(uses) / 2
    return _any_word(code, float(stats.norm.sf(margin / math.sqrt(code.n * dispersion + 1e-30))))

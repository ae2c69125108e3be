# SPDX-License-Identifier: GPL-3.0-or-later
"""Importance sampling: frames are decoded under noise that loses many, and those are weighed.

Pilot runs choose the noise's tilt for one decoder at one level. Only the frames after them count,
so a poor tilt does not bias the mean. But a run of any length can miss a way of failing that its
tilt makes rare, and so a soft decoder gets a mixture of tilts.
"""

from __future__ import annotations

import time
from dataclasses import replace
from typing import NamedTuple, Sequence

import numpy as np
from numpy.typing import NDArray

from .. import _softrs
from .._code import Code
from .._constellation import demap
from . import theory
from .chunks import Chunk, Outcome
from .counts import Weights
from .results import Tilt
from .signals import bare
from .signals.channels import gives_llrs
from .tilts import SHAPES, Numbers, Tilts

# A pilot ends at so many lost frames, or after so many batches. There are at most so many pilots.
_PILOT_ERRORS, _PILOT_BATCHES, _PILOTS = 300, 12, 30
# A batch has at most so many frames, and so many bits, which bounds its memory.
_BATCH_FRAMES, _BATCH_BITS = 500, 2_000_000
# If a pilot has by then lost so many frames in all, most went to codewords that were not tilted.
_COMMON_ERRORS = 4 * _PILOT_ERRORS
# A fit rests on at least this many effective frames: a few for each shape.
_FIT_ERRORS = 3 * SHAPES
# So many pilots are pooled: from the first whose weights are even enough to fit to as they are, or
# else the last. They end sooner if they have as many effective frames as that would bring.
_POOLED_PILOTS = 6
# A soft decoder also loses frames by bad luck, with noise that is hardly worse than what the hard
# decoder fails on. So its tilts lie at these shares of the way from that decoder's to its own.
_MIXTURE = (1, 0.9, 0.6, 0)
# Of the hard decoder's rate. Below it, frames that auto's searches miss by luck can hold
# most of auto's rate, and yet be absent from most runs: so it is for RS(63,31) at effort low.
_REACH_OF_AUTO = 1e-7
# While too few frames are lost, the odds of a wrong symbol grow by this factor.
_HARSHER = 1.5


class _Batch(NamedTuple):
    decoded: bare.Decoded
    blamed: NDArray[np.bool_]  # the frame was lost, and first of all by its tilted word
    log_weights: Numbers
    tallies: NDArray[np.uint32]


def _run(chunk: Chunk, code: Code, tilts: Tilts, mixture: Sequence[Numbers], seeds: list[int],
         with_tallies: bool = False) -> _Batch:
    """One codeword of each frame is tilted, in turn. It stands for them all."""
    rng, options = np.random.default_rng(seeds[0]), chunk.channel_options
    messages = bare.random_messages(code, chunk.frames, rng)
    bits = code.bits(code.encode(messages)).ravel()
    padded = np.append(bits, rng.integers(0, 2, -len(bits) % options.bits, np.uint8))
    first_word = int(rng.integers(code.interleave))
    soft, log_weights, tallies = _softrs.tilted_noise(
        code, tilts.points, tilts.sigma, np.array([tilts.by_bin(tilt).ravel() for tilt in mixture]),
        padded, chunk.frames, first_word, seeds[1], with_tallies)
    if gives_llrs(chunk.channel, options):
        points = soft.view(np.complex64) if soft.size * options.bits > len(padded) else soft
        soft = demap(points, options.modulation, tilts.sigma * 2 ** 0.5)[:len(bits)]
    decoded = bare.decode(chunk, code, chunk.decoders[0], messages, soft)
    # A frame that fails gives up its other words' corrections, so those tell nothing.
    culprits = np.where(decoded.result.ok[:, None], decoded.wrong_words, ~decoded.result.words.ok)
    tilted = (first_word + np.arange(chunk.frames)) % code.interleave
    return _Batch(decoded, culprits.any(axis=1) & (culprits.argmax(axis=1) == tilted),
                  log_weights + np.log(code.interleave), tallies)


def _effective(weights: Numbers) -> float:
    return float(weights.sum() ** 2 / (weights * weights).sum())


def _evened(log_weights: Numbers) -> tuple[Numbers, float]:
    """Weights to the highest power up to 1 that leaves enough to fit to, and that power."""
    for power in 0.85 ** np.arange(40):
        weights = np.exp(power * (log_weights - log_weights.max()))
        if _effective(weights) >= _FIT_ERRORS:
            break
    return weights, float(power)


def _pilot(chunk: Chunk, code: Code, tilts: Tilts, tilt: Numbers,
           number: int) -> tuple[Numbers, Numbers, Numbers] | None:
    """The lost frames' log weights and sums, and all frames' mean sums; None if loss is common."""
    frames = max(min(_BATCH_FRAMES, _BATCH_BITS // (code.n * code.m * code.interleave)), 1)
    log_weights, sums, means, lost = [], [], [], 0
    for index in range(_PILOT_BATCHES * _BATCH_FRAMES // frames):
        batch = _run(replace(chunk, frames=frames), code, tilts, [tilt],
                     chunk.seeds(number, index), with_tallies=True)
        every = tilts.sums(batch.tallies)
        log_weights.append(batch.log_weights[batch.blamed])
        sums.append(every[batch.blamed])
        means.append(every.mean(axis=0))
        if sum(map(len, sums)) >= _PILOT_ERRORS:
            break
        if (lost := lost + batch.decoded.counts(chunk).frame_errors) >= _COMMON_ERRORS:
            return None
    return np.concatenate(log_weights), np.concatenate(sums), np.mean(means, axis=0)


def _odds_past_hard(code: Code) -> float:
    """Of a symbol to be wrong, at which hard decoding loses about half of the words."""
    t = (code.n - code.k) // 2
    return (t + 1) / (code.n - t - 0.5)


def _is_soft(chunk: Chunk) -> bool:
    return chunk.decoders[0].algorithm != "hard"


def find_tilt(chunk: Chunk, code: Code) -> Tilt:
    """By the cross-entropy method: each pilot's tilt is fitted to the frames lost in the last."""
    tilts = Tilts(code, chunk.channel_options.modulation, chunk.ebn0_db)
    odds = _odds_past_hard(code)
    weak_odds = odds / 2 * _is_soft(chunk)  # a pilot cannot learn of what it never draws
    tilt = tilts.with_errors(odds, weak_odds)
    pooled, effective, is_fitted = np.zeros(SHAPES), 0.0, False
    for number in range(_PILOTS):
        if not (found := _pilot(chunk, code, tilts, tilt, number)):
            return (0.0,) * SHAPES
        log_weights, sums, means = found
        if len(sums) < 2 * _FIT_ERRORS:
            if not is_fitted:
                odds *= _HARSHER
                tilt = tilts.with_errors(odds, weak_odds)
            continue
        is_fitted = True
        weights, power = _evened(log_weights)
        # The formula for the means is exact for BPSK alone. The pilot shows by how much it is off.
        wanted = np.average(sums, 0, weights) - means + tilts.means(tilt)
        if power == 1 or effective or number >= _PILOTS - _POOLED_PILOTS:
            pooled += _effective(weights) * wanted
            effective += _effective(weights)
            wanted = pooled / effective
        tilt = tilts.fit(wanted, tilt)
        if effective >= _POOLED_PILOTS * _FIT_ERRORS:
            break
    return tuple(map(float, tilt))


def _doubts(chunk: Chunk, code: Code) -> tuple[float, float]:
    """The weight due to miscorrections, and the least that can be trusted."""
    level, options = chunk.ebn0_db, chunk.channel_options
    if chunk.decoders[0].algorithm == "auto":  # which can overrule the hard decoder
        hard = theory.hard_frame_error_rate(code, chunk.channel, level, options)
        return 0, _REACH_OF_AUTO * hard * chunk.frames
    return theory.miscorrection_rate(code, level, options) * chunk.frames * _is_soft(chunk), 0


def run_code(chunk: Chunk, code: Code) -> Outcome:
    start = time.perf_counter()
    tilts = Tilts(code, chunk.channel_options.modulation, chunk.ebn0_db)
    own, plain = np.array(chunk.tilt), tilts.with_plain_errors(_odds_past_hard(code))
    shares = _MIXTURE if _is_soft(chunk) else (1,)
    mixture = [share * own + (1 - share) * plain for share in shares]
    decoded, blamed, log_weights, _ = _run(chunk, code, tilts, mixture, chunk.seeds())
    miscorrected = (decoded.wrong_words & (decoded.result.words.stage == "hard")).any(axis=1)
    weights, counts = np.exp(log_weights[blamed]), decoded.counts(chunk)
    counts.weights = Weights(*map(float, (
        weights.sum(), np.hypot.reduce(weights), weights.max(initial=0),
        (weights * decoded.bit_errors[blamed]).sum(),
        (weights * decoded.lost_words[blamed].sum(axis=1)).sum() * chunk.codewords,
        weights[miscorrected[blamed]].sum(), *_doubts(chunk, code))))
    return [counts], time.perf_counter() - start

# SPDX-License-Identifier: GPL-3.0-or-later
"""JT65's code on noncoherent 64-FSK: thresholds, false decodes, and the cost of a failure."""

import os
import statistics
import time

import numpy as np
from gnuradio import softrs
from scipy import stats

from signals import corrupt, lost, random_words
from tones import log_likelihoods, send_tones

from .native import Core, kernels

JT65 = softrs.Code.preset("jt65")
THREADS = min(os.cpu_count(), 8)
RATES, STEP_DB, ERRORS, MOST_FRAMES = (0.5, 0.1, 0.01), 0.4, 150, 20_000


def decode(decoder, ebn0_db, powers, known):
    if known:
        return decoder.decode_likelihoods(log_likelihoods(JT65, ebn0_db, powers), log=True)
    return decoder.decode_powers(powers)


def thresholds(title, decoder, ebn0_db, known=False, **path):
    """Steps up until the last rate is passed, and interpolates on a normal scale."""
    rng = np.random.default_rng(65)
    points, scores, wrong, total = [], [], 0, 0
    while not scores or scores[-1] < stats.norm.isf(RATES[-1]):
        frames = errors = 0
        while errors < ERRORS and frames < MOST_FRAMES:
            words, powers = send_tones(JT65, ebn0_db, 250, rng, **path)
            result = decode(decoder, ebn0_db, powers, known)
            frames += len(words)
            errors += lost(result, words).sum()
            wrong += (lost(result, words) & result.ok).sum()
        points.append(ebn0_db)
        scores.append(stats.norm.isf(max(errors, 1) / frames))
        ebn0_db, total = ebn0_db + STEP_DB, total + frames
    crossings = np.interp(stats.norm.isf(RATES), scores, points, left=np.nan)
    print(f"{title:<38}" + "".join(f"{x:7.2f}" for x in crossings) + f"{total:9}{wrong:7}",
          flush=True)


def sensitivity():
    def decoder(algorithm="auto", **options):
        return softrs.Decoder(JT65, algorithm, threads=THREADS, **options)

    print(f"Eb/N0 for a frame error rate of\n{'':<38}" + "".join(f"{rate:7}" for rate in RATES)
          + f"{'frames':>9}{'wrong':>7}")
    thresholds("hard", decoder("hard"), 6.0)
    thresholds("kv, likelihoods", decoder("kv"), 4.2, known=True)
    for effort, start_db in (("low", 3.4), ("normal", 3.1), ("high", 2.7)):
        thresholds(f"auto, {effort}, likelihoods", decoder(effort=effort), start_db, known=True)
    low = decoder(effort="low")
    thresholds("auto, low, powers", low, 3.5)
    thresholds("the same, Rayleigh fading", low, 2.9, fading=True)
    thresholds("the same, a carrier of 5 dB", low, 3.7, carrier_db=5)
    thresholds("the same, a carrier of 30 dB", low, 3.7, carrier_db=30)


def false_decodes(frames=500):
    print(f"\nDecodes of {frames} frames that hold no signal:")
    rng = np.random.default_rng(66)
    decoder = softrs.Decoder(JT65, threads=THREADS)
    for carrier_db in (None, -3, 0, 3, 10, 40):
        _, powers = send_tones(JT65, -np.inf, frames, rng, carrier_db=carrier_db)
        title = "noise" if carrier_db is None else f"and a carrier of {carrier_db} dB"
        print(f"  {title:<26}{decoder.decode_powers(powers).ok.sum():5}", flush=True)


def cost():
    print("A frame that fails, in ms and in libfec decodes of 25 errors; the median of 5 rounds:")
    rng = np.random.default_rng(67)
    plain = softrs.Code(63, 12, fcr=3)
    damaged = corrupt(plain, random_words(plain, 2000, rng), 25, rng)
    noise = log_likelihoods(JT65, 4, send_tones(JT65, -np.inf, 100, rng)[1])
    for name in ("avx512", "avx2", "neon", "portable"):
        with kernels(name) as present:
            for effort, frames in (("low", 100), ("normal", 20), ("high", 2)) if present else ():
                decoder = softrs.Decoder(softrs.Code.preset("jt65"), effort=effort)
                rounds = []
                for _ in range(5):
                    start = time.process_time()
                    assert not decoder.decode_likelihoods(noise[:frames], log=True).ok.any()
                    seconds = (time.process_time() - start) / frames
                    rounds.append((seconds * 1e3, seconds / Core(plain).libfec(damaged)[1]))
                ms, ratio = (statistics.median(column) for column in zip(*rounds))
                print(f"  {name:<10}{effort:<8}{ms:8.2f}{ratio:8.0f}", flush=True)
    print()


def main():
    cost()
    sensitivity()
    false_decodes()

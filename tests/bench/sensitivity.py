# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates of "auto" with little parity or symbols alone, and its false decodes of noise."""

import os

import numpy as np
from gnuradio import softrs

from signals import lost, transmit

CCSDS, SHORT, LIGHT = softrs.Code.preset("ccsds-223"), softrs.Code(63, 31), softrs.Code(255, 239)
THREADS = min(os.cpu_count(), 8)


def error_rate(code, effort, ebn0_db, frames, symbols_only=False):
    rng = np.random.default_rng([code.k, round(ebn0_db * 100)])
    decoder = softrs.Decoder(code, effort=effort, threads=THREADS)
    errors = wrong = 0
    for _ in range(frames // 10_000):
        words, soft = transmit(code, ebn0_db, 10_000, rng)
        result = (decoder.decode_symbols(*softrs.reliability(code, soft)) if symbols_only
                  else decoder.decode(soft))
        errors += lost(result, words).sum()
        wrong += (lost(result, words) & result.ok).sum()
    print(f"{f'({code.n},{code.k})':<11}{'symbols' if symbols_only else 'bits':<9}{effort:<8}"
          f"{ebn0_db:6.2f}{frames:9}{errors:8}{wrong:7}{errors / frames:10.1e}", flush=True)


def false_decodes(code, frames, **options):
    rng = np.random.default_rng(code.k)
    decoder = softrs.Decoder(code, threads=THREADS, **options)
    shape = frames, code.n * code.m
    for kind, noise in (("Gaussian", rng.standard_normal), ("Cauchy", rng.standard_cauchy)):
        stage = decoder.decode(noise(shape).astype(np.float32)).stage
        hard, failed = (stage == "hard").sum(), (stage == "failed").sum()
        print(f"{f'({code.n},{code.k})':<11}{kind:<10}{decoder.max_false_accept:9.1e}{frames:9}"
              f"{hard:7}{frames - hard - failed:7}", flush=True)


def main():
    print(f"{'code':<11}{'input':<9}{'effort':<8}{'Eb/N0':>6}{'frames':>9}{'errors':>8}"
          f"{'wrong':>7}{'FER':>10}")
    error_rate(LIGHT, "normal", 5.25, 100_000)
    error_rate(SHORT, "normal", 5.5, 100_000, symbols_only=True)

    print(f"\nPure noise, decoded by the hard and the soft stages:\n\n"
          f"{'code':<11}{'noise':<10}{'bound':>9}{'frames':>9}{'hard':>7}{'soft':>7}")
    for code in (CCSDS, LIGHT, SHORT):
        false_decodes(code, 5000)
    for bound in (1e-1, 1e-2):
        false_decodes(softrs.Code(15, 7), 20_000, max_false_accept=bound)

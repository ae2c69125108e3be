# SPDX-License-Identifier: GPL-3.0-or-later
"""The speed of codes with symbols of 9 to 16 bits."""

import numpy as np
from gnuradio import softrs

from signals import corrupt, random_words, transmit

from .native import Core
from .speed import Job, ratios

KP4 = softrs.Code(544, 514, m=10, poly=0x409, fcr=0)
LONGER = [KP4, softrs.Code(1023, 767), softrs.Code(4095, 4063), softrs.Code(4095, 3839, 16),
          softrs.Code(4095, 2047)]
DECODERS = [("hard", None), ("gmd", None), ("reduced", None), ("auto", "low"), ("auto", "normal")]


def jobs(rng):
    words = random_words(KP4, 20_000, rng)
    messages, damaged = words[:, :KP4.k].copy(), corrupt(KP4, words, 15, rng)
    yield Job("encode KP4", KP4, {}, messages, words, messages)
    yield Job("hard, no errors", KP4, {}, words, words, words)
    yield Job("hard, 15 errors", KP4, {}, damaged, words, damaged)
    for ebn0 in (6.9, 6.0):
        words, soft = transmit(KP4, ebn0, 4000, rng)
        yield Job(f"auto, {ebn0} dB", KP4, {"algorithm": "auto"}, soft, words,
                  corrupt(KP4, words, 15, rng), 0.999)


def failures(rng):
    print("\nMilliseconds for a word of noise; and the megabytes that auto allocates:\n")
    print(f"{'code':<22}" + "".join(f"{effort or name:>10}" for name, effort in DECODERS))
    for code in LONGER:
        noise = rng.standard_normal((2, code.n * code.m), np.float32)
        cores = [Core(code, *decoder) for decoder in DECODERS]
        seconds = [min(core.run(noise)[1] for _ in range(2)) for core in cores]
        print(f"({code.n},{code.k}), m = {code.m}".ljust(22)
              + "".join(f"{each * 1e3:10.3f}" for each in seconds)
              + f"{softrs.Decoder(code).bytes / 2 ** 20:8.0f}", flush=True)


def main():
    rng = np.random.default_rng(4)
    ratios(jobs(rng))
    failures(rng)

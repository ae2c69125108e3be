# SPDX-License-Identifier: GPL-3.0-or-later
"""Importance sampling against exact theory and plain counting, and how far it reaches."""

import math
import time

import numpy as np
from gnuradio import softrs
from scipy import optimize

SEEDS, RATES = 200, (1e-3, 1e-9, 1e-15)
CODES = [((15, 9), "bpsk"), ((63, 31), "bpsk"), ((255, 223), "bpsk"), ((204, 188), "64qam"),
         ((31, 27), "8psk")]
PAPER = softrs.Code(63, 31)
COUNTED = [(PAPER, "reduced", {"tau": 19, "L": 25}, 5.75), (PAPER, "graded", {}, 5.75),
           (PAPER, "kv", {}, 5.75), (PAPER, "auto", {"effort": "low"}, 3.5),
           (softrs.Code(255, 223), "auto", {"effort": "low"}, 5.25),
           (softrs.Code(15, 11), "auto", {}, 6.5),
           (softrs.Code(63, 31, interleave=3), "reduced", {"modulation": "16qam"}, 9.25)]


def level_for(code, modulation, rate):
    def excess(level):
        return math.log(softrs.bounds(code, level, modulation=modulation).hard_fer[0] / rate)
    return round(optimize.brentq(excess, 3, 10 if code.n > 200 and modulation == "bpsk" else 18), 2)


def coverage():
    print(f"Hard decoding, {SEEDS} seeds at a precision of 20 %: how many 95 % intervals hold the "
          "exact rate, and the mean estimate over it.")
    for size, modulation in CODES:
        code = softrs.Code(*size)
        levels = [level_for(code, modulation, rate) for rate in RATES]
        exact = softrs.bounds(code, levels, modulation=modulation).hard_fer
        runs = np.array([softrs.sweep(code, levels, algorithm="hard", modulation=modulation,
                                      importance=True, precision=0.2, seed=seed)["hard"]
                         for seed in range(SEEDS)])
        held = ((runs["fer_low"] <= exact) & (exact <= runs["fer_high"])).mean(axis=0)
        print(f"{size!s:<11}{modulation:<6}" + "".join(
            f"{rate:10.0e}: {share:4.0%} {ratio:5.2f}" for rate, share, ratio
            in zip(RATES, held, runs["fer"].mean(axis=0) / exact)), flush=True)


def agreement():
    print("\nAgainst 400 counted errors. The last column is their difference in deviations.")
    for code, algorithm, options, level in COUNTED:
        weighted, counted = (
            softrs.sweep(code, level, algorithm=algorithm, importance=importance, precision=0.1,
                         max_frames=10 ** 7, **options)[algorithm][0]
            for importance in (True, False))
        spread = math.sqrt(1 / weighted.effective_errors + 1 / counted.frame_errors)
        print(f"({code.n},{code.k}) {algorithm} {options}, {level} dB".ljust(58)
              + "".join(f"{p.fer:10.2e} from {p.frames:9,}" for p in (weighted, counted))
              + f"{math.log(weighted.fer / counted.fer) / spread:6.1f}", flush=True)


def timed(code, levels, **options):
    start = time.monotonic()
    print(softrs.sweep(code, levels, importance=True, **options))
    print(f"# {time.monotonic() - start:.0f} s\n", flush=True)


def reach():
    print()
    timed(PAPER, "5:8:0.5", algorithm="reduced", tau=19, L=25)
    timed(PAPER, "4:5.5:0.5", algorithm="auto", effort="low", precision=0.2)
    timed(PAPER, "3.5:4.5:0.5", algorithm="auto", precision=0.2)
    timed(softrs.Code(255, 223), "5.25:6.25:0.25", algorithm="auto", effort="low", precision=0.2)


def main():
    coverage()
    agreement()
    reach()

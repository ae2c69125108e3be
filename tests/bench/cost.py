# SPDX-License-Identifier: GPL-3.0-or-later
"""Time per frame, memory, the worth of each stage, and how cost grows."""

import statistics

import numpy as np
from gnuradio import softrs

from signals import corrupt, random_words, transmit

from .native import Core, call, kernels

CCSDS, SHORT = softrs.Code.preset("ccsds-223"), softrs.Code(63, 31)


def frame_times(core, soft):
    """The quicker of two runs for each frame, which leaves out the machine's own pauses."""
    runs = np.zeros((2, len(soft)))
    for each in runs:
        core.run(soft, each)
    return runs.min(axis=0) * 1e6


def latency(rng):
    print("Microseconds a frame for auto, CCSDS at 5.0 dB (30,000 frames), and for pure noise:\n")
    print(f"{'effort':<8}{'median':>9}{'99.9 %':>9}{'worst':>9}{'noise':>9}")
    _, soft = transmit(CCSDS, 5.0, 30_000, rng)
    noise = rng.standard_normal((20, 2040), np.float32)
    for effort in ("low", "normal", "high"):
        core = Core(CCSDS, "auto", effort)
        row = [*np.quantile(frame_times(core, soft), [0.5, 0.999, 1]),
               frame_times(core, noise).mean()]
        print(f"{effort:<8}" + "".join(f"{value:9.0f}" for value in row), flush=True)

    print("\nThe worst of 200 frames of noise at effort normal, in libfec decodes of t errors:")
    for code in (CCSDS, softrs.Code(255, 239), SHORT):
        damaged = corrupt(code, random_words(code, 2000, rng), (code.n - code.k) // 2, rng)
        noise = rng.standard_normal((200, code.n * code.m), np.float32)
        for name in ("avx512", "avx2", "neon"):
            with kernels(name) as present:
                if present:
                    core = Core(code, "auto")
                    peer = statistics.median(core.libfec(damaged)[1] for _ in range(5)) * 1e6
                    worst = frame_times(core, noise).max()
                    print(f"  ({code.n},{code.k}) {name:<7}{worst / peer:5.0f}")


def memory():
    print("\nMegabytes that a CCSDS decoder allocates:")
    for name in ("hard", "gmd", "reduced", "kv", "auto"):
        print(f"  {name:<9}{softrs.Decoder(CCSDS, name).bytes / 2 ** 20:5.1f}")


def stages(rng):
    print("\nEach stage alone, on the frames that hard decoding loses:\n")
    print(f"{'code':<22}{'stage':<22}{'saved':>7}{'us':>7}{'saved per ms':>14}")
    for code, ebn0 in ((CCSDS, 5.75), (CCSDS, 5.0), (SHORT, 4.5)):
        words, soft = transmit(code, ebn0, 10_000, rng)
        lost = ~softrs.Decoder(code, "hard").decode(soft).ok
        for index, name in enumerate(("GMD", "bit search", "Chase", "reduced", "graded")):
            core = Core(code, "auto")
            call("keep_one_stage", core.decoder, index)
            out, seconds = min((core.run(soft[lost]) for _ in range(3)), key=lambda run: run[1])
            saved = (out == words[lost]).all(axis=1).mean()
            print(f"{f'({code.n},{code.k}) at {ebn0} dB':<22}{name:<22}{saved:7.1%}"
                  f"{seconds * 1e6:7.1f}{saved / seconds / 1e3:14.0f}")


def growth(rng):
    def best(core, frames):
        return min(core.run(frames)[1] for _ in range(5)) * 1e6

    print("\nMicroseconds for t errors (hard), and for noise (reduced; auto at effort low):\n")
    print(f"{'n':>4}{'n - k':>7}{'hard':>8}{'reduced':>9}{'auto':>8}")
    for n, r in ((64, 32), (128, 32), (255, 32), (255, 8), (255, 16), (255, 64), (255, 128)):
        code = softrs.Code(n, n - r, 8)
        damaged = corrupt(code, random_words(code, 5000, rng), r // 2, rng)
        noise = rng.standard_normal((300, 8 * n), np.float32)
        print(f"{n:4}{r:7}{best(Core(code), damaged):8.2f}{best(Core(code, 'reduced'), noise):9.1f}"
              f"{best(Core(code, 'auto', 'low'), noise):8.0f}")

    print(f"\n(63,31), tau = 19, on noise:\n\n{'L':>4}{'conditions':>12}{'us':>8}")
    noise = rng.standard_normal((500, 378), np.float32)
    for L in (10, 15, 25, 35, 45, 63):
        conditions = softrs.Decoder(SHORT, "reduced", tau=19, L=L).conditions
        print(f"{L:4}{conditions:12}{best(Core(SHORT, 'reduced', tau=19, L=L), noise):8.1f}")


def main():
    rng = np.random.default_rng(3)
    latency(rng)
    memory()
    stages(rng)
    growth(rng)

# SPDX-License-Identifier: GPL-3.0-or-later
"""What finding frames costs in sensitivity."""

import numpy as np
from gnuradio import softrs

from graphs import deframe
from signals import add_noise, ax100_frame, ccsds_frame, lost, random_words, sigma_of, with_gaps


def error_rates(code, frame, deframer, ebn0_db, batches=10, count=1000):
    """The frame error rates of the bare decoder and the deframer, and the false frames."""
    bare = framed = false = 0
    for batch in range(batches):
        rng = np.random.default_rng(batch)
        words = random_words(code, count, rng)
        clean, ends = with_gaps([frame(word) for word in words], rng)
        noisy = add_noise(clean, sigma_of(code.n, code.k, ebn0_db), rng)
        body = ends[:, None] + np.arange(-8 * code.n, 0)
        undo = frame(np.zeros(code.n, np.uint8))[-8 * code.n:] * -1
        bare += lost(softrs.Decoder(code).decode(noisy[body] * undo), words).sum()
        sent = {word[:code.k].tobytes() for word in words}
        found = deframe(noisy, deframer())[0].payloads()
        framed += len(sent - set(found))
        false += len(found) - len(sent & set(found))
    return bare / (batches * count), framed / (batches * count), false


def main():
    print("Eb/N0 for a frame error rate of 1e-2, from 10,000 frames a point with random gaps:\n")
    print(f"{'framing':<8}{'n':>4}{'bare':>7}{'deframer':>10}{'loss':>7}{'false frames':>14}")
    cases = [("CCSDS", softrs.Code.preset("ccsds-223"), ccsds_frame, softrs.ccsds_deframer, 4.25)]
    cases += [("AX100", softrs.Code.preset("ccsds-223-conventional", n), ax100_frame,
               softrs.ax100_deframer, first) for n, first in ((255, 4.25), (128, 3), (64, 2.25),
                                                              (48, 2))]
    for name, code, frame, deframer, first in cases:
        levels, rates = [], []
        while not rates or max(rates[-1][:2]) > 1e-2:
            levels.append(first + len(levels) * 0.25)
            rates.append(error_rates(code, frame, deframer, levels[-1]))
        assert min(rates[0][:2]) > 1e-2, "start lower"
        bare, framed = (np.interp(2, [-np.log10(max(r[i], 1e-5)) for r in rates], levels)
                        for i in (0, 1))
        print(f"{name:<8}{code.n:4}{bare:7.2f}{framed:10.2f}{framed - bare:7.2f}"
              f"{sum(r[2] for r in rates):5} in {len(rates) * 10_000}", flush=True)

# SPDX-License-Identifier: GPL-3.0-or-later
"""DVB-T from gr-dtv's transmitter: the Es/N0 that each receiver needs, and their speeds."""

import numpy as np
from gnuradio import gr

import dvb

PACKETS, SHARE, STEP = 16_000, 1e-3, 0.1

# The constellation, the rate, the echo, and where to start for ours and for gr-dtv.
CASES = [("qpsk", "1/2", 0, 1.2, 4.0), ("qpsk", "3/4", 0, 4.1, 6.6),
         ("64qam", "2/3", 0, 13.8, 17.7), ("64qam", "2/3", 0.9, 16.9, 25.2)]


def threshold(lost_at, level):
    """Between the two levels on either side of the share."""
    shares = {}

    def at(steps):
        if steps not in shares:
            shares[steps] = max(lost_at(level + STEP * steps), 0.5 / PACKETS)
        return shares[steps]

    steps = 0
    while not at(steps) > SHARE >= at(steps + 1):
        steps += 1 if at(steps) > SHARE else -1
    return level + STEP * (steps + np.log(at(steps) / SHARE) / np.log(at(steps) / at(steps + 1)))


def measure(constellation, rate, echo, our_start, stock_start):
    rng, wrong = np.random.default_rng(1), []
    sent = dvb.programme(PACKETS, rng)
    clean, on_air = dvb.cells_of(sent, constellation, rate), dvb.dispersed(sent)

    def noisy(esn0_db):
        return dvb.with_noise(clean, esn0_db, rng, echo)

    def we_lose(esn0_db):
        got, _ = dvb.ours(noisy(esn0_db), constellation, rate)
        counts = dvb.lost_and_wrong(got, sent)
        wrong.append(counts[1])
        return counts[0] / len(got)

    def it_loses(esn0_db):
        got, _ = dvb.stock(noisy(esn0_db), constellation, rate)
        return (got != on_air[:len(got)]).any(axis=1)[16:].mean()

    theirs, own = threshold(it_loses, stock_start), threshold(we_lose, our_start)
    speeds = []
    for esn0_db in (theirs + 1, own, own - 0.5, own - 3):
        cells = noisy(esn0_db)[:len(clean) // 3]
        ours, stock = (receive(cells, constellation, rate)[1] for receive in (dvb.ours, dvb.stock))
        speeds.append(f"{stock / ours:4.1f} ({PACKETS // 3 * 1504e-6 / ours:3.0f})")
    print(f"{constellation:<6}{rate}  echo {echo:<4}{theirs:6.2f}{own:6.2f} dB, {sum(wrong)} wrong",
          *speeds, sep="  ", flush=True)


def main():
    gr.logging().set_default_level(gr.log_levels.err)  # gr-dtv's buffers each draw a warning
    print("Es/N0 for one packet lost in 1000, by gr-dtv and by us. Then how many times as fast we\n"
          "are, and our Mbit/s: where both decode, at our threshold, and 0.5 and 3 dB under it.\n")
    for case in CASES:
        measure(*case)

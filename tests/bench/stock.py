# SPDX-License-Identifier: GPL-3.0-or-later
"""The Eb/N0 that gr-satellites' demodulators need, with hard decoding, on the signals of ours."""

from multiprocessing import Pool

import numpy as np

from transmitters import receive

from .demodulators import AT_ONCE, CASES, lost_share
from .peers import demodulator, run_chain

STEP_DB, HIGHEST_DB, FRAMES = 0.5, 26, {0.1: 200, 0.01: 500}
LOCKING_FRAMES = 6  # go uncounted, so that its loops can pull in


def threshold(case):
    title, link, size, share, level, channel = case

    def hear(link, samples, rate):
        block = demodulator(link, rate, np.iscomplexobj(samples), channel.get("frequency", 0),
                            channel.get("h"))
        return receive(link, run_chain(samples, block)[0], algorithm="hard")

    before = 1
    for ebn0_db in np.arange(round(level) + 3, HIGHEST_DB + STEP_DB, STEP_DB):
        lost = lost_share(link, size, AT_ONCE, ebn0_db, channel, [], hear, LOCKING_FRAMES)
        if lost < 4 * share:
            lost = lost_share(link, size, FRAMES[share], ebn0_db, channel, [], hear, LOCKING_FRAMES)
        if lost <= share:
            needed = ebn0_db - STEP_DB * np.log(share / lost) / np.log(before / lost)
            return f"{title:<28}1 in {1 / share:<4.0f}{needed:6.1f} dB"
        before = lost
    return f"{title:<28}loses {lost:.0%} at {HIGHEST_DB} dB"


def main():
    with Pool() as pool:
        for line in pool.imap(threshold, [case for case in CASES if case[1].baud <= 9600]):
            print(line, flush=True)

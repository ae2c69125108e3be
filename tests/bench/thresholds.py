# SPDX-License-Identifier: GPL-3.0-or-later
"""The Eb/N0 at which each link loses one frame in 100, for the classic receiver and for ours."""

from multiprocessing import Pool

import numpy as np
from gnuradio import softrs

from signals import add_noise
from transmitters import CONCATENATED, good, payloads_for, receive, sigma_at, signal

STEP_DB, ENOUGH_ERRORS, MOST_FRAMES = 0.25, 30, 4000
CASES = [("ccsds", CONCATENATED), ("ccsds", {"puncturing": "3/4", **CONCATENATED}),
         *((name, {}) for name in softrs.links())]


def error_rate(link, algorithm, ebn0_db, rng, most=MOST_FRAMES):
    """Frames of the largest size, back to back. Returns the rate and the wrong frames."""
    frames = errors = wrong = 0
    while errors < ENOUGH_ERRORS and frames < most:
        payloads = payloads_for(link, min(most, 20 + frames, 500), rng)
        soft = add_noise(signal(link, payloads), sigma_at(link, ebn0_db), rng)
        found = set(good(receive(link, soft, algorithm=algorithm)))
        frames += len(payloads)
        errors += len(set(payloads) - found)
        wrong += len(found - set(payloads))
    return max(errors, 0.5) / frames, wrong


def threshold(link, algorithm, level):
    rng, rates, wrong = np.random.default_rng(1), [], 0
    while error_rate(link, algorithm, level, rng, most=20)[0] < 0.1:
        level -= STEP_DB
    while not rates or rates[-1] > 0.01:
        rate, more = error_rate(link, algorithm, level + STEP_DB * len(rates), rng)
        rates.append(rate)
        wrong += more
    before, last = np.log10(rates[-2:])
    return level + STEP_DB * (len(rates) - 2 + (before + 2) / (before - last)), wrong


def row(case):
    link = softrs.Link(case[0], **case[1])
    classic, its_wrong = threshold(link, "hard", 4 if link.convolutional else 9)
    ours, our_wrong = threshold(link, "auto", classic - 0.5)
    return f"{classic:8.2f}{ours:6.2f}{classic - ours:6.2f}{its_wrong:4}{our_wrong:4}  {link!r}"


def main():
    print(f"{'classic':>8}{'ours':>6}{'gain':>6}{'wrong':>8}  link")
    with Pool() as pool:
        for line in pool.imap(row, CASES):
            print(line, flush=True)

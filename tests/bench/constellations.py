# SPDX-License-Identifier: GPL-3.0-or-later
"""The Eb/N0 that each constellation needs, in flowgraphs that estimate the noise."""

from multiprocessing import Pool

import numpy as np
from gnuradio import softrs
from gnuradio.softrs._sim import theory
from gnuradio.softrs._sim.signals import channels
from scipy import optimize

from points import counted_in_a_flowgraph

TARGETS, ERRORS, MOST_FRAMES = (1e-2, 1e-3), 150, 150_000
CASES = [(size, name, fading) for size in ((63, 31), (255, 223)) for name, fading in (
    ("qpsk", False), ("8psk", False), ("pam4", False), ("16qam", False), ("64qam", False),
    ("16qam", True))]


def thresholds(code, name, fading, decoder, level):
    """Steps down to where many frames are lost, and then up past each target."""
    def rate(level, frames, errors):
        counter = counted_in_a_flowgraph(code, name, level, decoder, frames, fading,
                                         round(1000 * level), errors)
        return max(counter.frame_errors(), 0.5) / counter.frames(), counter.undetected_errors()

    step, rates, wrong = 0.5 if fading else 0.25, [], 0
    while rate(level, 1000, 30)[0] < 2 * TARGETS[0]:
        level -= step
    while not rates or rates[-1] > TARGETS[-1]:
        lost, more = rate(level + step * len(rates), MOST_FRAMES, ERRORS)
        rates.append(lost)
        wrong += more
    return level + step * np.interp(-np.log(TARGETS), -np.log(rates), range(len(rates))), wrong


def row(case):
    size, name, fading = case
    code = softrs.Code(*size)
    channel, options = "rayleigh" if fading else "awgn", channels.ChannelOptions(name)
    exact = [optimize.brentq(
        lambda level: theory.hard_frame_error_rate(code, channel, level, options) - target, 0, 40)
        for target in TARGETS]
    reduced = {"algorithm": "reduced", **({"tau": 19, "L": 25} if size == (63, 31) else {})}
    found = [thresholds(code, name, fading, decoder, exact[0])
             for decoder in ({"algorithm": "hard"}, reduced, {})]
    pairs = "".join(f"{first:8.2f};{second:6.2f}"
                    for first, second in (exact, *(levels for levels, _ in found)))
    return f"{size!s:<11}{name + ', Rayleigh' * fading:<16}{pairs}{sum(w for _, w in found):7}"


def main():
    print("Eb/N0 for one frame lost in 100; in 1000\n" + " " * 27 + "".join(
        f"{name:>15}" for name in ("hard, theory", "hard", "reduced", "auto")) + "  wrong")
    with Pool() as pool:
        for line in pool.imap(row, CASES):
            print(line, flush=True)

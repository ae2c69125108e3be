# SPDX-License-Identifier: GPL-3.0-or-later
"""The Eb/N0 at which one frame in 1000 is lost, by softrs.sweep(), and the manual's plot."""

from pathlib import Path

import numpy as np
from gnuradio import softrs

from transmitters import CONCATENATED

FIGURES = Path("bench-figures")
SHARE, ERRORS, MOST_FRAMES = 1e-3, 40, 30_000
CUBESAT = softrs.Link("ccsds", **CONCATENATED)

# What is sent, the step between levels, and a first level for hard decoding and for each effort.
CASES = [(CUBESAT, 0.15, 2.6, {"normal": 1.7, "high": 1.55}),
         (softrs.Link("goes-lrit"), 0.1, 2.3, {"normal": 1.7}),
         (softrs.Link("ax100-rs"), 0.25, 7.5, {"normal": 4.6}),
         (softrs.Code.preset("ccsds-223"), 0.2, 6.05, {"low": 5.1, "normal": 4.55, "high": 4.35}),
         (softrs.Code(63, 31), 0.3, 6.1, {"low": 3.3, "normal": 2.6})]


def threshold(sent, level, step, **options):
    """Between the levels on either side of the share. Also gives the wrong frames."""
    points = {}

    def at(steps):
        if steps not in points:
            result = softrs.sweep(sent, [round(level + steps * step, 2)], min_errors=ERRORS,
                                  max_frames=MOST_FRAMES, **options)
            [points[steps]] = result[options["algorithm"]]
        return max(points[steps].frame_errors, 0.5) / points[steps].frames

    steps = 0
    while not at(steps) > SHARE >= at(steps + 1):
        steps += 1 if at(steps) > SHARE else -1
    between = np.log(at(steps) / SHARE) / np.log(at(steps) / at(steps + 1))
    wrong = sum(point.undetected_errors for point in points.values())
    return f"{level + step * (steps + between):.2f} dB, {wrong} wrong"


def main():
    for sent, step, hard, efforts in CASES:
        print(f"{sent!r}\n  hard    {threshold(sent, hard, step, algorithm='hard')}", flush=True)
        for effort, level in efforts.items():
            print(f"  {effort:<8}{threshold(sent, level, step, algorithm='auto', effort=effort)}",
                  flush=True)
    FIGURES.mkdir(exist_ok=True)
    softrs.sweep(CUBESAT, "1.25:2.75:0.25", max_frames=10_000).plot(FIGURES / "concatenated.png")

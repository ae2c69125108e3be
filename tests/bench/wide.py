# SPDX-License-Identifier: GPL-3.0-or-later
"""KP4's curves, as far down as importance sampling is reliable."""

import numpy as np
from gnuradio import softrs
from gnuradio.softrs._sim.reports import charts, plots

from .curves import FIGURES

KP4 = softrs.Code.preset("kp4")
RATES = (1e-2, 1e-3, 1e-6, 1e-9, 1e-12)
# For each modulation: a level at which auto is also counted, and each algorithm's levels.
CASES = {"bpsk": (5.5, {"hard": "6:8.25:0.25", "reduced": "6:8.25:0.25", "auto": "5:6.5:0.25"}),
         "pam4": (9.1, {"hard": "9.75:12:0.25", "reduced": "9.75:12:0.25",
                        "auto": "8.75:10.25:0.25"})}


def levels_for_rates(curve):
    """Between reliable points; NaN past the last of them."""
    sure = curve[curve.reliable]
    return np.interp(-np.log(RATES), -np.log(sure.fer), sure.ebn0_db, left=np.nan, right=np.nan)


def main():
    FIGURES.mkdir(exist_ok=True)
    for modulation, (counted_at, algorithms) in CASES.items():
        print(softrs.sweep(KP4, counted_at, algorithm="auto", modulation=modulation, min_errors=0,
                           max_frames=50_000), flush=True)
        sweeps = []
        for algorithm, levels in algorithms.items():
            sweeps.append(softrs.sweep(KP4, levels, algorithm=algorithm, modulation=modulation,
                                       importance=True, precision=0.2, max_frames=50_000))
            found = levels_for_rates(sweeps[-1][algorithm])
            print(sweeps[-1], f"\n{modulation}, {algorithm}:",
                  *(f"{rate:.0e} at {level:.2f} dB;" for rate, level in zip(RATES, found)),
                  "\n", flush=True)
            sweeps[-1].save(FIGURES / f"kp4-{modulation}-{algorithm}.json")
        plots.plot_error_rates([sweep._results for sweep in sweeps],
                               FIGURES / f"kp4-{modulation}.png",
                               charts.Layout("fer", without=("ml", "limit")))
    noise = np.random.default_rng(5).standard_normal((10_000, KP4.n * KP4.m), np.float32)
    print(f"auto accepts {softrs.Decoder(KP4, threads=2).decode(noise).ok.sum()} of 10,000 words "
          "of noise")

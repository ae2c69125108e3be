# SPDX-License-Identifier: GPL-3.0-or-later
"""The questions that the paper leaves open, for RS(63,31) on BPSK."""

import itertools
import time

import numpy as np
from gnuradio import softrs
from gnuradio.softrs import _softrs
from gnuradio.softrs._sim import tilts

from signals import transmit

from .curves import FIGURES

CODE, LEVELS = softrs.Code(63, 31), (5.5, 7.5)
PAPER = softrs.Decoder(CODE, "reduced", tau=19, L=25)
COSTS, SHORTLIST = (0.25, 0.5, 1, 4, 16), 3
RATIOS = [(8, 14), (6, 11), (4, 8), (4, 9), (4, 10), (6, 16)]
RATES = (1e-4, 1e-8, 1e-12)


def lost_by_hard_decoding():
    _, soft = transmit(CODE, 5.5, 30_000, np.random.default_rng(1))
    return soft[~softrs.Decoder(CODE, "hard").decode(soft).ok]


def relative_time(decoder, frames):
    def once(timed):
        start = time.process_time()
        timed.decode(frames)
        return time.process_time() - start
    return np.median([once(decoder) / once(PAPER) for _ in range(9)])


def every_decoder():
    """With the least tau_L for each other choice, as a larger one only finds less."""
    for tau, L, s, ell in itertools.product(range(17, 25), range(8, 64), range(1, 9), range(1, 25)):
        conditions = L * s * (s + 1) // 2
        tau_L = (conditions + (2 * tau - 33) * ell * (ell + 1) // 2) // ((ell + 1) * s) + 1
        if tau_L <= min(tau, L) and conditions <= 1200:
            yield dict(tau=tau, L=L, tau_L=tau_L, s=s, ell=ell)


def guarantee_at(level):
    """The rate that the paper's guarantee promises. It only picks which decoders are measured."""
    pilot = softrs.sweep(CODE, level, algorithm=PAPER, importance=True, max_frames=1)
    of, frames = tilts.Tilts(CODE, "bpsk", level), 60_000
    tilt = of.by_bin(np.array(pilot._results.points[0].tilt)).reshape(1, -1)
    soft, log_weights, _ = _softrs.tilted_noise(
        CODE, of.points, of.sigma, tilt, np.zeros(frames * 378, np.uint8), frames, 0, 1, False)
    symbols, eta = softrs.reliability(CODE, soft.reshape(frames, -1))
    within = (np.take_along_axis(symbols, eta.argsort(), 1) != 0).cumsum(axis=1)
    # The weight of the frames that hard decoding loses, by L, errors within L, and all errors.
    table = np.array([np.bincount(64 * within[:, L] + within[:, -1], np.exp(log_weights), 64 * 64)
                      for L in range(63)]).reshape(63, 64, 64)[:, :, 17:]
    inside, errors = np.ogrid[:64, 17:64]
    return lambda tau, L, tau_L, s, ell: table[L - 1][
        s * inside + ell * (tau - errors) < s * tau_L].sum()


def row(decoder, frames):
    rates = softrs.sweep(CODE, LEVELS, algorithm=decoder, importance=True,
                         max_frames=100_000)[decoder.algorithm]
    assert rates.reliable.all()
    return rates.fer, (f"{decoder!r}".partition("), ")[2][:-1].ljust(54)
                       + f"{relative_time(decoder, frames):7.2f} x"
                       + "".join(f"{rate:10.2e}" for rate in rates.fer))


def best_for_each_cost(frames):
    def work(choice):
        return softrs.Decoder(CODE, "reduced", **choice).decode(frames[0]).work

    choices = [(work(choice) / PAPER.decode(frames[0]).work, choice) for choice in every_decoder()]
    print(f"The best of {len(choices)} choices, for work relative to the paper's L = 25. Time "
          f"over that one's, and frames lost at {LEVELS} dB.")
    for index, level in enumerate(LEVELS):
        promise = guarantee_at(level)
        ranked = sorted(choices, key=lambda pair: (promise(**pair[1]), pair[0]))
        for most in COSTS:
            distinct = {}
            for cost, choice in ranked:
                if cost <= most and len(distinct) < SHORTLIST:
                    distinct.setdefault(promise(**choice), choice)
            rows = [row(softrs.Decoder(CODE, "reduced", **c), frames) for c in distinct.values()]
            _, best = min(rows, key=lambda pair: pair[0][index])
            print(f"for {level} dB, {most:>4}: {best}", flush=True)


def ratios(frames):
    print("\nThe paper's tau, L and tau_L, with other ratios of ell to s.")
    for s, ell in RATIOS:
        decoder = softrs.Decoder(CODE, "reduced", tau=19, L=25, s=s, ell=ell)
        print(row(decoder, frames)[1], flush=True)


def ranking():
    print(f"\nThe Eb/N0 for frame error rates of {RATES}.")
    decoders = {"hard": softrs.Decoder(CODE, "hard"), "Wu": softrs.Decoder(CODE, "wu", tau=19),
                "Kötter-Vardy, sum 2n": softrs.Decoder(CODE, "kv"),
                "Kötter-Vardy, sum 4n": softrs.Decoder(CODE, "kv", multiplicity_sum=252),
                **{f"reduced, L = {L}": softrs.Decoder(CODE, "reduced", tau=19, L=L)
                   for L in (15, 25, 45)}, "graded": softrs.Decoder(CODE, "graded")}
    rates = softrs.sweep(CODE, "5:8.5:0.5", algorithm=list(decoders.values()), importance=True,
                         precision=0.2)
    for label, name in zip(decoders, rates.algorithms):
        curve = rates[name][rates[name].reliable]
        needed = np.interp(-np.log(RATES), -np.log(curve.fer), curve.ebn0_db, np.nan, np.nan)
        print(f"{label:<22}" + "".join(f"{level:7.2f}" for level in needed))
    FIGURES.mkdir(exist_ok=True)
    rates.plot(FIGURES / "paper-rare.png", labels=list(decoders), without=("ml", "limit"))


def main():
    frames = lost_by_hard_decoding()
    best_for_each_cost(frames)
    ratios(frames)
    ranking()

# SPDX-License-Identifier: GPL-3.0-or-later
"""The experiments of Mohamed, Nielsen and Bossert on RS(63,31) with tau = 19."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._arrays import Bytes, Floats
from .._code import Code
from .._decoder import Decoder, reliability
from .._noise import noise_amplitude
from .._softrs import BadValueError
from .planning import decoder_spec
from .reports import plots
from .settings import DecoderSpec, Settings

TAU = 19
DECODERS = (
    DecoderSpec("hard", "hard", {}),
    DecoderSpec("Wu", "wu", {"tau": TAU}),
    DecoderSpec("Kötter-Vardy", "kv", {"multiplicity_sum": 126}),
    *(DecoderSpec(f"reduced, L = {L}", "reduced", {"tau": TAU, "L": L}) for L in (15, 25, 45)),
    DecoderSpec("graded", "graded", {"conditions": 250}),
)


def settings(frames: int, seed: int) -> Settings:
    code = Code(63, 31)
    decoders = tuple(replace(decoder_spec(code, spec.algorithm, spec.options), name=spec.name)
                     for spec in DECODERS)
    return Settings(code, "awgn", decoders, (5.0, 5.25, 5.5, 5.75, 6.0), 0, frames, seed)


def _transmit(code: Code, ebn0_db: float, frames: int,
              rng: np.random.Generator) -> tuple[Bytes, Floats]:
    words = code.encode(rng.integers(0, 1 << code.m, (frames, code.k)))
    bits = code.bits(words)
    sigma = np.float32(noise_amplitude(ebn0_db, code, real=True))
    noise = rng.standard_normal(bits.shape, np.float32) * sigma
    return words, noise + (2 * bits.astype(np.float32) - 1)


def _list_ratios(code: Code) -> dict[int, float]:
    """ell / s for each L that the decoder takes."""
    ratios = {}
    for L in range(1, code.n + 1):
        try:
            decoder = Decoder(code, "reduced", tau=TAU, L=L)
        except BadValueError:
            continue
        ratios[L] = decoder.ell / decoder.s
    return ratios


def _mean_errors_within(code: Code, ebn0_db: float, frames: int, seed: int,
                        only_failures: bool) -> Floats:
    """The mean number of errors among the L least reliable positions, for L from 1 to n."""
    rng = np.random.default_rng([seed, round(ebn0_db * 100)])
    total, count = np.zeros(code.n), 0
    for done in range(0, frames, 10_000):
        words, soft = _transmit(code, ebn0_db, min(10_000, frames - done), rng)
        symbols, eta = reliability(code, soft, noise_amplitude(ebn0_db, code, real=True))
        wrong = np.take_along_axis(symbols != words, np.argsort(eta, axis=1), axis=1)
        if only_failures:
            wrong = wrong[wrong.sum(axis=1) > (code.n - code.k) // 2]
        total += wrong.sum(axis=0).cumsum()
        count += len(wrong)
    return (total / count if count else total * math.nan).astype(np.float32)


def plot_margin(sweep: Settings, path: Path) -> None:
    """The mean of eps_L + (l/s)(tau - eps) against L, over all frames and over hard failures."""
    code = sweep.code
    ratios = _list_ratios(code)
    lengths = np.array(list(ratios))
    axes = plots.new_axes(f"{sweep.title}, τ = {TAU}", "L",
                          r"Mean of $\epsilon_L + (\ell/s)(\tau - \epsilon)$")
    for index, ebn0_db in enumerate((5.0, 6.0)):
        for failures, style, which in ((False, "-", "all frames"),
                                       (True, "--", "frames that hard decoding loses")):
            within = _mean_errors_within(code, ebn0_db, sweep.max_frames, sweep.seed, failures)
            mean = within[lengths - 1] + np.array(list(ratios.values())) * (TAU - within[-1])
            axes.plot(lengths, mean, style, color=f"C{index}", marker=".", markersize=4,
                      label=f"{ebn0_db:g} dB, {which}", gid="listed")
    every = np.arange(1, code.n + 1)
    axes.plot(every, np.sqrt(every * (2 * TAU - (code.n - code.k + 1))), "k",
              label="bound √(L(2τ − d))", gid="listed")
    plots.add_legend(axes)
    plots.save(axes.figure, path)


def cost_table(sweep: Settings) -> str:
    """Times each decoder on the frames of 5.5 dB that hard decoding loses."""
    code = sweep.code
    _, soft = _transmit(code, 5.5, 30_000, np.random.default_rng(sweep.seed))
    lost = soft[~Decoder(code, "hard").decode(soft).ok]
    lines = [f"# Cost on {len(lost)} frames of 5.5 dB that hard decoding loses; best of 5 runs",
             f"# {'decoder':<16} | {'s':>4} | {'l':>4} | {'conditions':>10} | {'us a frame':>10}"]
    for spec in sweep.decoders:
        decoder = Decoder(code, spec.algorithm, **spec.options)
        best = math.inf
        for _ in range(5):
            start = time.process_time()
            decoder.decode(lost)
            best = min(best, time.process_time() - start)
        mark = "<=" if spec.algorithm == "kv" else ""
        s, ell, conditions = (f"{mark}{value}" if value else "-"
                              for value in (decoder.s, decoder.ell, decoder.conditions))
        lines.append(f"  {spec.name:<16} | {s:>4} | {ell:>4} | {conditions:>10} | "
                     f"{best / len(lost) * 1e6:10.1f}")
    return "\n".join(lines)

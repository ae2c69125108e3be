# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's speed against GNU Radio's Viterbi decoder, and its memory."""

import statistics
import subprocess
import sys
import time

import numpy as np
from gnuradio import blocks, fec, gr, softrs

from signals import add_noise
from transmitters import CONCATENATED, good, noisy_stream

from .native import kernels
from .soak import resident_megabytes

ROUNDS = 7


def peer_seconds_a_bit(soft):
    """cc_decoder in a flowgraph, on bytes made beforehand. Its source has the other core."""
    symbols = np.uint8(np.clip(soft[:16384 * 40] * 48 + 128, 0, 255))
    graph = gr.top_block()
    viterbi = fec.cc_decoder.make(8192, 7, 2, [79, 109], 0, -1, fec.CC_STREAMING, False)
    decoder = fec.decoder(viterbi, 1, 1)
    graph.connect(blocks.vector_source_b(symbols.tolist(), True), blocks.head(1, 16384 * 600),
                  decoder, blocks.null_sink(1))
    start = time.perf_counter()
    graph.run()
    return (time.perf_counter() - start) / decoder.nitems_written(0)


def timed(link, soft, **options):
    receiver = softrs.Receiver(link, **options)
    start = time.perf_counter()
    frames = receiver.feed(soft) + receiver.finish()
    return frames, time.perf_counter() - start


def against_viterbi(rng):
    print("The whole receiver at depth 4 and 3.5 dB, against cc_decoder alone, in Mbit/s:\n")
    payloads, soft = noisy_stream(softrs.Link("goes-lrit"), 3.5, 600, rng)
    for name in ("avx512", "avx2", "neon", "portable"):
        with kernels(name) as present:
            if not present:
                continue
            link, pairs = softrs.Link("goes-lrit"), []
            for _ in range(ROUNDS):
                frames, seconds = timed(link, soft)
                assert good(frames) == payloads
                pairs.append((seconds / (len(soft) / 2), peer_seconds_a_bit(soft)))
            ours, peer = (statistics.median(times) for times in zip(*pairs))
            print(f"  {name:<9}{1e-6 / ours:6.0f} against {1e-6 / peer:.0f}: "
                  f"{statistics.median(b / a for a, b in pairs):.2f} times as fast", flush=True)
    return soft


def failed_frames(rng, peer):
    print("\nA frame that fails at effort normal, in cc_decoder's times for a frame of its size:\n")
    for depth in (1, 4):
        link = softrs.Link("ccsds", interleave=depth, **CONCATENATED)
        for ebn0_db in (1.2, 0.8, 0):
            _, soft = noisy_stream(link, ebn0_db, 40, rng)
            receiver, costs = softrs.Receiver(link), []
            for piece in soft.reshape(40, -1):
                start = time.perf_counter()
                frames = receiver.feed(piece)
                if not good(frames):
                    costs.append((time.perf_counter() - start) / (peer * len(piece) / 2))
            if costs:
                print(f"  depth {depth}, {ebn0_db} dB: median {statistics.median(costs):.0f}, "
                      f"worst {max(costs):.0f}, of {len(costs)}", flush=True)


def load(rng):
    print("\nCPU seconds for a second of GOES HRIT:\n")
    link = softrs.Link("goes-hrit")
    for ebn0_db, count, options in ((1.9, 1000, {}), (1.9, 1000, {"threads": 2}), (1.2, 100, {}),
                                    (1.2, 2000, {"max_load": 0.25})):
        _, soft = noisy_stream(link, ebn0_db, count, rng)
        frames, seconds = timed(link, soft, **options)
        share = seconds * link.values_per_second / len(soft)
        print(f"  {ebn0_db} dB {options or ''}: {share:.3f}, "
              f"with {len(good(frames))} of {count} frames", flush=True)


def peak_megabytes(name):
    """What a receiver adds to a fresh process, with signals that take every path."""
    link, rng = softrs.Link(name), np.random.default_rng(1)
    _, soft = noisy_stream(link, 20, 6, rng)
    noisy = [add_noise(soft, sigma, rng) for sigma in (0.5, 0.65, 0.95)]
    before, receiver = resident_megabytes(), softrs.Receiver(link)
    for stream in noisy:
        receiver.feed(stream)
        receiver.finish()
    return resident_megabytes() - before


def memory():
    print("\nResident megabytes of one receiver:\n")
    for name in softrs.links():
        script = f"from bench.links import peak_megabytes; print(round(peak_megabytes({name!r})))"
        used = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
        print(f"  {name:<18}{int(used.stdout):4}", flush=True)


def main():
    rng = np.random.default_rng(1)
    soft = against_viterbi(rng)
    failed_frames(rng, statistics.median(peer_seconds_a_bit(soft) for _ in range(ROUNDS)))
    load(rng)
    memory()

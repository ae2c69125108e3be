# SPDX-License-Identifier: GPL-3.0-or-later
"""Ten million frames through a flowgraph: none lost or out of order, in flat memory."""

import os
import resource
import sys
import time
from pathlib import Path

from gnuradio import analog, blocks, digital, gr, softrs

from signals import sigma_of

FRAMES = 10_000_000


def resident_megabytes():
    if sys.platform != "linux":  # elsewhere the peak must do, which macOS gives in bytes
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return peak / 2 ** (20 if sys.platform == "darwin" else 10)
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 2 ** 20


def main():
    # The messages are random, so a frame lost or misplaced shows as an undetected error.
    code = softrs.Code(63, 31)
    graph, channel, counter = gr.top_block(), blocks.add_ff(), softrs.error_counter(code)
    messages = blocks.head(1, FRAMES * code.k)
    graph.connect(analog.random_uniform_source_b(0, 64, 1), messages, softrs.encoder_bb(code),
                  blocks.unpack_k_bits_bb(code.m), digital.chunks_to_symbols_bf([-1, 1]), channel,
                  softrs.soft_decoder_fb(code, threads=2), (counter, 1))
    graph.connect(analog.noise_source_f(analog.GR_GAUSSIAN, sigma_of(63, 31, 5.0), 2), (channel, 1))
    graph.connect(messages, counter)
    start = time.perf_counter()
    graph.start()
    for mark in (FRAMES // 10, FRAMES // 2, FRAMES):
        while counter.frames() < mark:
            time.sleep(0.01)
            assert time.perf_counter() < start + 3600, f"stalled at {counter.frames()} frames"
        print(f"{mark:>10} frames{time.perf_counter() - start:7.1f} s"
              f"{resident_megabytes():7.1f} MB", flush=True)
    graph.wait()
    print(f"{counter.frames()} frames of (63,31) at 5.0 dB on two threads: {counter.failures()} "
          f"failures, {counter.undetected_errors()} wrong or out of order")
    assert counter.frames() == FRAMES and counter.undetected_errors() == 0

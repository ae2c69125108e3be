# SPDX-License-Identifier: GPL-3.0-or-later
"""RS Soft Demapper against Constellation Soft Decoder without its table, in flowgraphs."""

import time

import numpy as np
from gnuradio import blocks, digital, gr, softrs

from points import POINTS, complex_noise

# Es/N0 in dB, at which auto loses about one frame of (63,31) in 100, and hard one of (255,223).
LEVELS = {"qpsk": (2.3, 8.4), "16qam": (7.6, 15), "64qam": (12, 21), "256qam": (16, 27)}


def seconds_a_point(make, received, count):
    """Processor time, the best of three, with the source and the sink."""
    def once():
        graph = gr.top_block()
        graph.connect(blocks.vector_source_c(received.tolist(), True), blocks.head(8, count),
                      make(), blocks.null_sink(4))
        start = time.process_time()
        graph.run()
        return (time.process_time() - start) / count

    return min(once() for _ in range(3))


def main():
    rng = np.random.default_rng(1)
    print(f"{'':8}{'Es/N0':>6}{'stock, ns':>11}{'times as fast: estimated':>26}{'given':>8}")
    for name, levels in LEVELS.items():
        points = digital.constellation_calcdist(POINTS[name].tolist(), [], 4, 1,
                                                digital.constellation.NO_NORMALIZATION).base()
        for level in levels:
            noise, count = 10 ** (-level / 20), 2 ** 23 // len(POINTS[name])
            received = rng.choice(POINTS[name], 50_000) + complex_noise(50_000, noise, rng)
            stock = seconds_a_point(lambda: digital.constellation_soft_decoder_cf(points), received,
                                    count)
            estimated, given = (seconds_a_point(lambda: softrs.soft_demapper(points, known),
                                                received, 8 * count) for known in (None, noise))
            print(f"{name:8}{level:6.1f}{stock * 1e9:11.0f}{stock / estimated:26.1f}"
                  f"{stock / given:8.1f}")

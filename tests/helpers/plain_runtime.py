# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the blocks that use GNU Radio's internals, in a process whose library does without them."""

import numpy as np
from gnuradio import analog, blocks, digital, gr, softrs

from graphs import deframe, run, through

CODE, LINK = softrs.Code.preset("paper"), softrs.Link("ccsds")
AMPLITUDES = [0.01, 9, 0.01]  # of the noise at each level: all frames come, or none


def only_the_unpadded_end_of_a_stream_is_lost(rng):
    sent = rng.integers(0, 64, 1000 * CODE.k, np.uint8)
    got, _ = through(
        sent, softrs.encoder_bb(CODE, constellation="16qam", sync_word="1acffc1d"),
        digital.chunks_to_symbols_bc(softrs.constellation_points("16qam")),
        softrs.soft_demapper("16qam"), softrs.frame_sync(CODE, "1acffc1d"),
        softrs.soft_decoder_fb(CODE))
    assert len(got) > 0.9 * len(sent) and np.array_equal(got, sent[:len(got)])

    payloads = [rng.bytes(223) for _ in range(3)]
    soft = np.append(2.0 * LINK.transmit(payloads) - 1, np.zeros(500_000))
    assert deframe(soft, softrs.deframer(LINK))[0].payloads() == payloads
    samples = np.repeat(np.complex64(soft), 4)
    assert deframe(samples, softrs.receiver(LINK, 4 * LINK.baud))[0].payloads() == payloads


def a_curve_counts_each_frame_at_its_own_level(sent):
    graph, channel = gr.top_block(), blocks.add_ff()
    noise = analog.noise_source_f(analog.GR_GAUSSIAN, 9, 2)
    mapper = digital.chunks_to_symbols_bf([-1, 1])
    curve = softrs.ber_curve(sent, lambda level: noise.set_amplitude(AMPLITUDES[int(level)]),
                             range(len(AMPLITUDES)), min_errors=0, max_frames=40)
    graph.connect(noise, (channel, 1))
    if sent is CODE:
        source = analog.random_uniform_source_b(0, 64, 1)
        graph.connect(source, curve)
        graph.connect(source, softrs.encoder_bb(CODE, output="bits"), mapper, channel,
                      softrs.soft_decoder_fb(CODE, "hard"), (curve, 1))
    else:
        framer, deframer = softrs.framer(LINK), softrs.deframer(LINK, "hard")
        graph.msg_connect(curve, "payloads", framer, "in")
        graph.connect(framer, mapper, channel, deframer)
        graph.msg_connect(deframer, "out", curve, "decoded")
    run(graph)
    points = curve.result()["input 1"]  # with the internals, it would be named after its decoder
    assert list(points.frames) == [40] * 3 and list(points.frame_errors) == [0, 40, 0]


if __name__ == "__main__":
    only_the_unpadded_end_of_a_stream_is_lost(np.random.default_rng(1))
    a_curve_counts_each_frame_at_its_own_level(CODE)
    a_curve_counts_each_frame_at_its_own_level(LINK)

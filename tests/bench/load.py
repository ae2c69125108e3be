# SPDX-License-Identifier: GPL-3.0-or-later
"""What the worst inputs cost under max_load, and whether a live source is ever held up."""

import time

import numpy as np
from gnuradio import blocks, gr, softrs

from transmitters import CONCATENATED, FRAMED_LINKS, noisy_stream, signal

from .native import kernels

LOAD, RATE, VALUES, LIVE_SECONDS = 0.25, 1e6, 1_000_000, 3
CASES = [*((name, {}) for name in FRAMED_LINKS if not name.endswith("80k")),
         ("ccsds", CONCATENATED), ("ccsds", {"interleave": 255}),
         ("meteor-lrpt", {"puncturing": "3/4"}), ("meteor-lrpt-oqpsk", {"puncturing": "7/8"})]


def seconds_for(link, soft):
    best = np.inf
    for _ in range(2):
        receiver = softrs.Receiver(link, max_load=LOAD * link.values_per_second / RATE)
        start = time.process_time()
        receiver.feed(soft)
        best = min(best, time.process_time() - start)
    return best


def hard_inputs(link, rng):
    count = VALUES // len(signal(link, [bytes(link.max_payload)])) + 2
    yield "clean", noisy_stream(link, 15, count, rng)[1]
    yield "noise", rng.standard_normal(VALUES, np.float32)
    yield "weak", noisy_stream(link, 0.5 if link.convolutional else 3.5, count, rng)[1]
    frame = signal(link, [rng.bytes(link.max_payload)])
    yield "markers", np.resize(frame[:136 if link.convolutional else 72], VALUES)
    yield "zeros", np.resize(signal(link, [bytes(link.max_payload)] * 2), VALUES)


def costs(rng):
    print(f"Each input's cost as a share of five clean signals plus {LOAD} of a core at 1 Mbaud:\n")
    for name, options in CASES:
        link = softrs.Link(name, **options)
        seconds = {kind: seconds_for(link, soft[:VALUES]) for kind, soft in hard_inputs(link, rng)}
        allowed = 5 * seconds.pop("clean") + LOAD * VALUES / RATE
        print(*(f"  {kind} {cost / allowed:.2f}" for kind, cost in seconds.items()), f" {link!r}",
              flush=True)


def live(link, soft):
    """The longest that a source at the link's rate fell behind, and the frames that came out."""
    graph, sink = gr.top_block(), blocks.message_debug()
    throttle = blocks.throttle(4, link.values_per_second)
    throttle.set_max_noutput_items(4096)
    deframer = softrs.deframer(link, max_load=LOAD)
    graph.connect(blocks.vector_source_f(soft, True), throttle, deframer)
    graph.msg_connect(deframer, "out", sink, "store")
    graph.start()
    start, behind = time.perf_counter(), []
    while (elapsed := time.perf_counter() - start) < LIVE_SECONDS:
        behind.append(elapsed - throttle.nitems_written(0) / link.values_per_second)
        time.sleep(0.005)
    graph.stop()
    graph.wait()
    return max(behind) - np.median(behind), sink.num_messages()


def main():
    rng = np.random.default_rng(1)
    costs(rng)
    print("\nGOES HRIT from a throttled source, which falls behind by at most:\n")
    for name in ("avx2", "neon", "portable"):
        with kernels(name) as present:
            for ebn0_db in (10, 1.5, 1.2, 0) if present else ():
                link = softrs.Link("goes-hrit")
                behind, frames = live(link, noisy_stream(link, ebn0_db, 200, rng)[1])
                print(f"  {name:<9}{ebn0_db:4} dB: {1e3 * behind:4.0f} ms, {frames} frames",
                      flush=True)

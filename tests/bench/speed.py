# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed as ratios to libfec: the core, NumPy, flowgraphs and threads."""

import statistics
import time
from dataclasses import dataclass

import numpy as np
from gnuradio import blocks, gr, softrs

from signals import corrupt, random_words, transmit

from .native import Core, call, kernels

ROUNDS = 7


@dataclass
class Job:
    title: str
    code: softrs.Code
    options: dict
    frames: np.ndarray  # ours
    words: np.ndarray  # as sent
    peer_frames: np.ndarray
    share_right: float = 1.0


def jobs():
    rng = np.random.default_rng(1)
    plain, dual = softrs.Code.preset("ccsds-223-conventional"), softrs.Code.preset("ccsds-223")
    short = softrs.Code(63, 31)
    words = random_words(plain, 100_000, rng)
    messages, damaged = words[:, :223].copy(), corrupt(plain, words, 16, rng)
    yield Job("encode (255,223)", plain, {}, messages, words, messages)
    yield Job("hard, no errors", plain, {}, words, words, words)
    yield Job("hard, 16 errors", plain, {}, damaged, words, damaged)
    for ebn0 in (6.2, 5.0):
        words, soft = transmit(dual, ebn0, 10_000, rng)
        yield Job(f"auto, CCSDS, {ebn0} dB", dual, {"algorithm": "auto"}, soft, words,
                  corrupt(dual, words, 16, rng), 0.999)
    words, soft = transmit(short, 5.0, 20_000, rng)
    lost = ~softrs.Decoder(short, "hard").decode(soft).ok
    yield Job("reduced, hard failures", short, {"algorithm": "reduced", "tau": 19, "L": 25},
              soft[lost], words[lost], corrupt(short, words[lost], 16, rng), 0.8)


def numpy_run(job):
    code = softrs.Code(job.code.n, job.code.k, job.code.m, job.code.poly, job.code.fcr,
                       job.code.prim, job.code.basis)
    decoder = softrs.Decoder(code, **(job.options or {"algorithm": "hard"}))
    start = time.process_time()
    if job.frames.dtype == np.float32:
        out = decoder.decode(job.frames).codewords
    elif job.frames.shape[1] == code.n:
        out = decoder.decode_symbols(job.frames).codewords
    else:
        out = code.encode(job.frames)
    return out, (time.process_time() - start) / len(out)


def checked(job, run, share_right):
    out, seconds = run
    right = (out == job.words[:len(out)]).all(axis=1).mean()
    assert right >= share_right, f"{job.title}: only {right:.2%} of the frames are right"
    return seconds


def ratios(all_jobs):
    print("libfec's time over ours, on one core: the median of", ROUNDS, "alternating rounds.")
    print("Against the soft decoders, libfec corrects all that it can in the same codewords.\n")
    print(f"{'work':<24}{'kernels':>9}{'libfec us':>11}{'core us':>9}{'core':>9}{'NumPy':>9}")
    for job in all_jobs:
        for name in ("avx512", "avx2", "neon", "portable"):
            with kernels(name) as present:
                if not present:
                    continue
                core = Core(job.code, **job.options)
                share = 1 if name != "portable" else 10
                rounds = [(checked(job, core.libfec(job.peer_frames[:2000]), 1),
                           checked(job, core.run(job.frames[:len(job.frames) // share]),
                                   job.share_right - (share > 1) * 0.002),
                           checked(job, numpy_run(job), job.share_right) if share == 1 else 1)
                          for _ in range(ROUNDS)]
            peer, ours = (statistics.median(r[i] for r in rounds) * 1e6 for i in (0, 1))
            in_c, in_numpy = (statistics.median(r[0] / r[i] for r in rounds) for i in (1, 2))
            print(f"{job.title:<24}{name:>9}{peer:11.2f}{ours:9.3f}{in_c:8.2f}x"
                  + (f"{in_numpy:8.2f}x" if share == 1 else ""), flush=True)
        if job.title.startswith("hard") and job.code.m == 8:
            against_libcorrect(job)
    for name in ("avx512", "avx2"):
        with kernels(name) as present:
            if not present:
                print(f"This machine has no {name} kernels.")


def against_libcorrect(job):
    core, messages = Core(job.code), np.zeros((5000, 223), np.uint8)
    if call("time_libcorrect", job.frames, messages, 1) < 0:
        return
    ratio = statistics.median(call("time_libcorrect", job.frames, messages, 5000) / 5000
                              / core.run(job.frames)[1] for _ in range(ROUNDS))
    assert (messages == job.words[:5000, :223]).all()
    print(f"{'':<24}{softrs.simd():>9} is {ratio:.1f}x libcorrect")


def flowgraph_seconds(frames, *block, seconds=0.5):
    """Seconds a frame once running, with the source repeating `frames`."""
    size = frames.itemsize
    source = (blocks.vector_source_f if size == 4 else blocks.vector_source_b)(frames.ravel(), True)
    sink = blocks.null_sink(1 if block else size)
    graph = gr.top_block()
    graph.connect(source, *block, sink)
    graph.start()
    marks = []
    for pause in (0.1, seconds):
        time.sleep(pause)
        reader = block[0] if block else sink
        before = reader.nitems_read(0)
        while reader.nitems_read(0) == before:  # counts move a batch at a time
            time.sleep(0.0005)
        marks.append((time.perf_counter(), reader.nitems_read(0)))
    graph.stop()
    graph.wait()
    return (marks[1][0] - marks[0][0]) / (marks[1][1] - marks[0][1]) * frames.shape[1]


def flowgraphs():
    print("\nFlowgraphs: vector source, our block, null sink. Frames a second, median of 5.\n")
    print(f"{'work':<24}{'core':>11}{'source':>11}{'flowgraph':>11}{'share of the lower':>20}")
    for job in jobs():
        if job.title.startswith("hard"):
            continue  # the stream decoders take soft values
        core = statistics.median(Core(job.code, **job.options).run(job.frames)[1] for _ in range(5))
        frames = job.frames[:5000]
        source = statistics.median(flowgraph_seconds(frames) for _ in range(5))
        graph = statistics.median(flowgraph_seconds(
            frames, softrs.soft_decoder_fb(job.code, **job.options) if job.options
            else softrs.encoder_bb(job.code)) for _ in range(5))
        print(f"{job.title:<24}{1 / core:11.0f}{1 / source:11.0f}{1 / graph:11.0f}"
              f"{max(core, source) / graph:20.0%}", flush=True)


def threads():
    code = softrs.Code.preset("ccsds-223")
    _, soft = transmit(code, 4.0, 1000, np.random.default_rng(2))

    def in_numpy(count):
        decoder = softrs.Decoder(code, threads=count)
        start = time.perf_counter()
        decoder.decode(soft)
        return time.perf_counter() - start

    def in_flowgraph(count):
        block = softrs.soft_decoder_fb(code, threads=count)
        return flowgraph_seconds(soft, block, seconds=1.5)

    print("\nTwo threads over one, CCSDS at 4.0 dB, median of 5:")
    for name, run in (("NumPy", in_numpy), ("flowgraph", in_flowgraph)):
        print(f"  {name:<10}{statistics.median(run(1) / run(2) for _ in range(5)):.2f}x")


def main():
    ratios(jobs())
    flowgraphs()
    threads()

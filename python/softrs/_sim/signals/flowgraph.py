# SPDX-License-Identifier: GPL-3.0-or-later
"""A chunk of a bare code's measurement: a flowgraph in which every decoder sees the same noise."""

from __future__ import annotations

import math
import threading
import time
from typing import Any, Sequence

import numpy as np
from gnuradio import analog, blocks, digital, gr
from numpy.typing import NDArray

from ... import _softrs
from ..._code import Code
from ..._noise import noise_amplitude
from ..chunks import Chunk, Outcome
from ..counts import Counts
from ..halting import stopped_by
from .channels import bit_snr, frame_samples

# GNU Radio's arithmetic blocks drop a stream's last few samples, so a few more frames are sent.
_SPARE_FRAMES = 16
# Decoders that are told where the frames start spend no time on trying other delays.
_START = "start"
# Flowgraphs that start at once in one process race for their buffers.
_STARTING = threading.Lock()


class _ToneLikelihood(gr.sync_block):
    """The log-likelihood ln I0(gain * x) of a tone, from the magnitude x of its filter."""

    def __init__(self, gain: float) -> None:
        from scipy import special
        super().__init__("tone_likelihood", [np.float32], [np.float32])
        self._gain, self._scaled_bessel = np.float32(gain), special.i0e

    def work(self, inputs: Sequence[NDArray[np.float32]],
             outputs: Sequence[NDArray[np.float32]]) -> int:
        x = self._gain * inputs[0]
        outputs[0][:] = x + np.log(self._scaled_bessel(x))
        return len(x)


def _join(graph: Any, block: Any, *sources: Any) -> Any:
    for port, source in enumerate(sources):
        graph.connect(source, (block, port))
    return block


def _chain(graph: Any, *chain: Any) -> Any:
    graph.connect(*chain)
    return chain[-1]


def _bpsk(graph: Any, chunk: Chunk, code: Code, messages: Any) -> Any:
    _, noise_seed, fading_seed = chunk.seeds()
    signal = _chain(graph, messages, _softrs.encoder_bb(code, output="bits"),
                    digital.chunks_to_symbols_bf([-1.0, 1.0]))
    noise = analog.noise_source_f(analog.GR_GAUSSIAN,
                                  noise_amplitude(chunk.ebn0_db, code, real=True), noise_seed)
    if chunk.channel == "awgn":
        return _join(graph, blocks.add_ff(), signal, noise)
    # Each bit fades on its own, and the receiver weights it by the gain, which it knows.
    gain = _chain(graph, analog.noise_source_c(analog.GR_GAUSSIAN, 1, fading_seed),
                  blocks.complex_to_mag())
    faded = _join(graph, blocks.multiply_ff(), signal, gain)
    return _join(graph, blocks.multiply_ff(), _join(graph, blocks.add_ff(), faded, noise), gain)


def _fsk(graph: Any, chunk: Chunk, code: Code, messages: Any) -> Any:
    """One of 2^m orthogonal tones for each symbol, received without its phase."""
    size = 1 << code.m
    snr = bit_snr(code, chunk.ebn0_db) * code.m
    tones = _chain(graph, messages, _softrs.encoder_bb(code),
                   digital.chunks_to_symbols_bc(np.eye(size).ravel().tolist(), size))
    noise = analog.noise_source_c(analog.GR_GAUSSIAN, 1 / math.sqrt(snr), chunk.seeds()[1])
    graph.likelihood = _ToneLikelihood(2 * snr)  # a flowgraph does not keep a Python block alive
    return _chain(graph, _join(graph, blocks.add_cc(), tones, noise), blocks.complex_to_mag(),
                  graph.likelihood)


def run_code(chunk: Chunk, code: Code) -> Outcome:
    message_seed = chunk.seeds()[0]
    symbols = (chunk.frames + _SPARE_FRAMES) * code.k * code.interleave
    graph = gr.top_block()
    source = analog.random_uniform_source_b(0, 1 << code.m, message_seed % (2 ** 31 - 1) + 1)
    messages = _chain(graph, source, blocks.head(1, symbols),
                      blocks.stream_to_tagged_stream(1, 1, symbols, _START))
    if chunk.channel == "fsk":
        received, kind = _fsk(graph, chunk, code, messages), "log_likelihoods"
    else:
        received, kind = _bpsk(graph, chunk, code, messages), "bits"
    samples = chunk.frames * frame_samples(code, chunk.channel)
    received = _chain(graph, received, blocks.head(gr.sizeof_float, samples))

    counters = []
    for spec in chunk.decoders:
        decoder = _softrs.soft_decoder_fb(code, spec.algorithm, input=kind, frame_tag=_START,
                                          **spec.options)
        counters.append(_join(graph, _softrs.error_counter(code), messages,
                              _chain(graph, received, decoder)))
    start = time.perf_counter()
    with _STARTING:
        graph.start()
    with stopped_by(graph.stop):
        graph.wait()
    seconds = time.perf_counter() - start
    if any(counter.frames() != chunk.frames for counter in counters):
        raise RuntimeError(f"a flowgraph of {chunk.frames} frames ended early")
    return [Counts(c.frames(), c.frame_errors(), c.undetected_errors(), c.bit_errors())
            for c in counters], seconds

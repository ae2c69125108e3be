# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-dtv's DVB-T transmitter and receiver on arrays, and transport streams to send."""

import tempfile
import time

import numpy as np
from gnuradio import blocks, dtv, gr, softrs

from graphs import make_tag, run

RATES = ("1/2", "2/3", "3/4", "5/6", "7/8")
BITS, CELLS = {"qpsk": 2, "16qam": 4, "64qam": 6}, {"2k": 1512, "8k": 6048}
_CODE = 2, 8, 0x11d, 255, 239, 8, 51, 8


def link_at(rate):
    return softrs.Link("dvb-s", puncturing=None if rate == "1/2" else rate)


def programme(count, rng, nulls=0.3):
    """Packets of a few streams with their counters, and null packets between them."""
    packets = rng.integers(0, 256, (count, 188), np.uint8)
    packets[:, :3] = 0x47, 0x01, 0
    packets[:, 2], packets[:, 3] = rng.integers(0, 3, count), 0x10 + np.arange(count) % 16
    packets[rng.random(count) < nulls] = [0x47, 0x1f, 0xff, 0x10, *[0xff] * 184]
    return packets


def through_blocks(items, chain, dtype, tagged=None):
    """The output, and the processor's seconds. `tagged` numbers the symbols from that on."""
    size_in = chain[0].input_signature().sizeof_stream_item(0)
    size_out = chain[-1].output_signature().sizeof_stream_item(0)
    with tempfile.NamedTemporaryFile() as given, tempfile.NamedTemporaryFile() as taken:
        items.tofile(given.name)
        graph, sink = gr.top_block(), blocks.file_sink(size_out, taken.name)
        if tagged is not None:
            width = size_in // gr.sizeof_gr_complex
            tags = [make_tag(at, "symbol_index", (at + tagged) % 68) for at in range(68)]
            chain = [blocks.add_cc(width), *chain]
            graph.connect(blocks.vector_source_c([0] * width * 68, True, width, tags),
                          (chain[0], 1))
        graph.connect(blocks.file_source(size_in, given.name), *chain, sink)
        start = time.process_time()
        run(graph)
        seconds = time.process_time() - start
        sink.close()
        return np.fromfile(taken.name, dtype), seconds


def _settings(constellation, rate, mode):
    names = "MOD_" + constellation.upper(), "C" + rate.replace("/", "_"), "T" + mode
    return *(getattr(dtv, name) for name in names), CELLS[mode]


def _coder(constellation, rate, mode):
    points, code, _, cells = _settings(constellation, rate, mode)
    return [dtv.dvbt_energy_dispersal(1), dtv.dvbt_reed_solomon_enc(*_CODE),
            dtv.dvbt_convolutional_interleaver(136, 12, 17),
            dtv.dvbt_inner_coder(1, cells, points, dtv.NH, code)]


def coded_bits(packets, rate):
    """What DVB-S sends too."""
    pairs, _ = through_blocks(packets, _coder("qpsk", rate, "2k"), np.uint8)
    return np.stack([pairs >> 1, pairs & 1], axis=1).ravel()


def cells_of(packets, constellation, rate, mode="2k"):
    """A row for each symbol."""
    points, _, size, cells = _settings(constellation, rate, mode)
    chain = [*_coder(constellation, rate, mode),
             dtv.dvbt_bit_inner_interleaver(cells, points, dtv.NH, size),
             dtv.dvbt_symbol_inner_interleaver(cells, size, 1),
             dtv.dvbt_map(cells, points, dtv.NH, size, 1)]
    return through_blocks(packets, chain, np.complex64)[0].reshape(-1, cells)


def with_noise(cells, esn0_db, rng, echo=0):
    """As behind a perfect equaliser, whose channel has a still echo of that amplitude."""
    gains = abs(1 + echo * np.exp(0.11j * np.arange(cells.shape[1]))) / np.hypot(1, echo)
    noise = rng.standard_normal((len(cells), 2 * cells.shape[1]), np.float32).view(np.complex64)
    return cells + noise * np.float32(np.sqrt(0.5 / 10 ** (esn0_db / 10)) / gains)


def ours(cells, constellation, rate, mode="2k", tagged=0, **options):
    decoder = softrs.dvbt_decoder(constellation, rate, mode, **options)
    stream, seconds = through_blocks(cells, [decoder], np.uint8, tagged)
    assert len(stream) == 188 * (decoder.decoded() + decoder.failed())
    return stream.reshape(-1, 188), seconds


def stock(cells, constellation, rate, mode="2k"):
    """The packets are still dispersed, as gr-dtv's search for groups would lose more."""
    points, code, size, width = _settings(constellation, rate, mode)
    stream, seconds = through_blocks(cells, [
        dtv.dvbt_demap(width, points, dtv.NH, size, 1),
        dtv.dvbt_symbol_inner_interleaver(width, size, 0),
        dtv.dvbt_bit_inner_deinterleaver(width, points, dtv.NH, size),
        blocks.vector_to_stream(1, width), dtv.dvbt_viterbi_decoder(points, dtv.NH, code, 768),
        dtv.dvbt_convolutional_deinterleaver(136, 12, 17), dtv.dvbt_reed_solomon_dec(*_CODE)],
        np.uint8, 0)
    return stream.reshape(-1, 188)[11:], seconds


def dispersed(packets):
    return through_blocks(packets, [dtv.dvbt_energy_dispersal(1)], np.uint8)[0].reshape(-1, 188)


def lost_and_wrong(got, sent):
    """Of a stream that starts with the first packet sent."""
    marked = got[:, 1] >= 0x80
    return int(marked.sum()), int(((got != sent[:len(got)]).any(axis=1) & ~marked).sum())

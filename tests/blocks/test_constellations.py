# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks behind any constellation, with GNU Radio's own modulators."""

import numpy as np
import pytest
from gnuradio import blocks, digital, gr, softrs
from gnuradio.softrs._sim import theory
from gnuradio.softrs._sim.signals import channels
from scipy import stats

from graphs import make_tag, reduced_chain, run, source, tag_values, through
from points import (POINTS, amplitude_at, brute_force_llrs, complex_noise, counted_in_a_flowgraph,
                    mapped, matched_receiver)
from signals import random_words

STOCK = {name: getattr(digital, f"constellation_{name}")
         for name in ("bpsk", "qpsk", "dqpsk", "8psk", "8psk_natural", "16qam")}
STOCK.update({
    "psk 16": lambda: digital.psk_constellation(16),
    "psk 8, plain": lambda: digital.psk_constellation(8, "gray", False),
    "qam 64": lambda: digital.qam_constellation(64),
    "qam 256, gray": lambda: digital.qam_constellation(256, False, "gray"),
    "qam 32": lambda: digital.qamlike.qam32_holeinside_constellation(),
    "rect": lambda: digital.constellation_rect([-1 - 1j, -1 + 1j, 1 + 1j, 1 - 1j], [0, 1, 3, 2], 4,
                                               2, 2, 1, 1),
    "a map that is not its inverse": lambda: digital.constellation_calcdist(
        [1, 1j, -1, -1j], [1, 2, 3, 0], 4, 1)})


@pytest.mark.parametrize("name", STOCK)
def test_every_stock_constellation_round_trips_through_every_stock_modulator(name, short, rng):
    points, messages = STOCK[name]().base(), random_words(short, 24, rng)[:, :31]
    senders = [
        lambda: (True, softrs.encoder_bb(short, constellation=points),
                 digital.constellation_encoder_bc(points)),
        lambda: (False, softrs.encoder_bb(short, output="bits"),
                 blocks.repack_bits_bb(1, points.bits_per_symbol(), "", False, gr.GR_MSB_FIRST),
                 digital.chunks_to_symbols_bc(points.points())),
        lambda: (True, softrs.encoder_bb(short, output="packed"),
                 digital.generic_mod(points, False, 4), *matched_receiver(4))]
    for sender in senders:
        for with_demapper in (False, True):
            symbol_map, *chain = sender()
            options = dict(constellation=points, symbol_map=symbol_map)
            receiver = [softrs.soft_demapper(**options), softrs.soft_decoder_fb(short, input="llrs")
                        ] if with_demapper else [softrs.soft_decoder_fb(short, **options)]
            decoded, tags = through(messages, *chain, *receiver)
            assert np.array_equal(decoded[:20 * 31], messages[:20].ravel())
            assert not any(count for _, count in tag_values(tags, "rs_errors")[1:20])


def demapped(demapper, *inputs, tags=(), items=0):
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    for port, values in enumerate(inputs):
        cutter = blocks.copy(8)
        cutter.set_max_noutput_items(items or 1 << 20)
        graph.connect(source(values, tags), cutter, (demapper, port))
    graph.connect(demapper, sink)
    run(graph)
    return np.float32(sink.data()), sink.tags()


@pytest.mark.parametrize("noise", [None, 0.3])
@pytest.mark.parametrize("count, items", [(1, 0), (2047, 0), (2048, 100), (30_001, 0), (9000, 777)])
def test_the_block_equals_the_function_however_buffers_are_cut(count, items, noise, rng):
    gains = complex_noise(count + 5, 1, rng)
    received = gains[:count] * rng.choice(POINTS["64qam"], count) + complex_noise(count, 0.3, rng)
    llrs, tags = demapped(softrs.soft_demapper("64qam", noise), received, gains, items=items,
                          tags=[make_tag(count - 1, "packet_len", 7), make_tag(0, "fft_len", 7)])
    assert np.array_equal(llrs, softrs.demap(received, "64qam", noise, gains[:count]))
    assert tag_values(tags, "packet_len") == [(6 * count - 6, 42)]
    assert tag_values(tags, "fft_len") == [(0, 7)]


@pytest.mark.parametrize("name", ["8psk", "16qam", "256qam"])
@pytest.mark.parametrize("frames", [1, 301])
def test_the_encoders_indices_run_on_across_frames(name, frames, short, rng):
    words = random_words(short, frames, rng)
    indices, _ = through(words[:, :31], softrs.encoder_bb(short, constellation=name))
    assert np.array_equal(POINTS[name][indices], mapped(short.bits(words), POINTS[name]))


def reliabilities(block, values):
    graph, symbols, eta = gr.top_block(), blocks.vector_sink_b(), blocks.vector_sink_f()
    graph.connect(source(values), block, symbols)
    graph.connect((block, 1), eta)
    run(graph)
    return np.float32(eta.data())


@pytest.mark.parametrize("name", ["pam4", "16qam"])
def test_eta_is_true_to_scale(name, short, rng):
    points = POINTS[name]
    noise = amplitude_at(8.5, short, points)
    sent = mapped(short.bits(random_words(short, 200, rng)), points)
    received = sent + complex_noise(len(sent), noise, rng)
    llrs = brute_force_llrs(received, points, noise)
    bits = short.bits(np.arange(64)[:, None]).astype(float)
    chances = np.sort(np.exp((llrs.reshape(-1, 6) @ bits.T).astype(np.longdouble)))
    expected = np.log(chances[:, -1] / chances[:, :-1].sum(1)
                      * (chances.sum(1) - chances[:, -2]) / chances[:, -2]).astype(float)
    for eta in (reliabilities(softrs.soft_to_reliability(short, input="llrs"), llrs), reliabilities(
            softrs.soft_to_reliability(short, noise / 2 ** 0.5, constellation=name), received)):
        np.testing.assert_allclose(eta, expected, atol=1e-3, rtol=1e-3)
    estimated = reliabilities(softrs.soft_to_reliability(short, constellation=name), received)
    assert np.median(estimated / expected) == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("bad", [np.nan, np.inf, 0, 1e25])
def test_bad_points_cost_only_the_frames_that_they_touch(bad, short, rng):
    words = random_words(short, 60, rng)
    sent = mapped(short.bits(words), POINTS["16qam"])
    received = sent + complex_noise(len(sent), amplitude_at(6, short, POINTS["16qam"]), rng)
    received[945:2835] = bad  # frames 10 to 29
    for chain in ([softrs.soft_decoder_fb(short, constellation="16qam")],
                  [softrs.soft_demapper("16qam"), softrs.soft_decoder_fb(short, input="llrs")]):
        decoded, tags = through(received, *chain)
        ok = np.array([ok for _, ok in tag_values(tags, "rs_ok")])
        assert list(np.flatnonzero(~ok)) == list(range(10, 30))
        assert np.array_equal(decoded.reshape(60, 31)[ok], words[ok, :31])


def test_frames_that_are_padded_to_whole_points_follow_their_tags(short, rng):
    words = random_words(short, 6, rng)
    frames = [mapped(bits, POINTS["16qam"]) for bits in short.bits(words)]
    frames[2] = frames[2][:-3]
    starts = np.cumsum([0, *map(len, frames[:-1])])
    tags = [make_tag(int(at), "packet_len", len(frame)) for at, frame in zip(starts, frames)]
    graph, options = gr.top_block(), dict(constellation="16qam", frame_tag="packet_len")
    sink = reduced_chain(graph, source(np.concatenate(frames), tags),
                         softrs.soft_to_reliability(short, **options),
                         softrs.reduced_list_decoder(short))
    run(graph)
    assert np.array_equal(sink.data(), words[:, :31].ravel())
    assert tag_values(sink.tags(), "packet_len") == [(31 * i, 31) for i in range(6)]


@pytest.mark.parametrize("make, reason", [
    (lambda code: softrs.encoder_bb(code, output="bits", constellation="qpsk"), "leave one"),
    (lambda code: softrs.soft_decoder_fb(code, input="points"), "needs a constellation"),
    (lambda code: softrs.encoder_bb(code, constellation="16qam", frame_tag="x"), "378 bits"),
    (lambda code: softrs.soft_to_reliability(code, 0.5, input="llrs"), "sigma = 0.5"),
    (lambda code: softrs.soft_demapper("qpsk").set_noise(-1), "noise = -1")])
def test_settings_that_contradict_each_other_are_refused(make, reason, short):
    with pytest.raises(ValueError, match=reason):
        make(short)


@pytest.mark.parametrize("name, fading, ebn0_db", [
    ("8psk", False, 8), ("pam4", False, 8.5), ("16qam", False, 8.5), ("64qam", False, 12.5),
    ("64qam", True, 17)])
def test_hard_decoding_lies_on_its_theory(name, fading, ebn0_db, short):
    counter = counted_in_a_flowgraph(short, name, ebn0_db, {"algorithm": "hard"}, 20_000, fading)
    exact = theory.hard_frame_error_rate(short, "rayleigh" if fading else "awgn", ebn0_db,
                                         channels.ChannelOptions(name))
    assert 0.02 < exact < 0.5
    assert stats.binomtest(counter.frame_errors(), 20_000, exact).pvalue > 1e-3


# The Eb/N0 at which decoding from the true noise level loses one frame in 100.
@pytest.mark.parametrize("name, fading, reduced_db, auto_db", [
    ("8psk", False, 7.96, 3.69), ("16qam", False, 8.58, 4.62), ("16qam", True, 12.85, 7.18)])
def test_an_estimated_noise_reaches_the_design_points(name, fading, reduced_db, auto_db, short):
    for decoder, level in (({"algorithm": "reduced", "tau": 19, "L": 25}, reduced_db),
                           ({}, auto_db)):
        counter = counted_in_a_flowgraph(short, name, level + 0.15, decoder, 3000, fading)
        assert stats.binomtest(counter.frame_errors(), 3000, 0.01, "greater").pvalue > 0.05
        assert counter.frames() == 3000 and counter.undetected_errors() == 0

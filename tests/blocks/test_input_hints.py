# SPDX-License-Identifier: GPL-3.0-or-later
"""The usual mistakes in a first flowgraph each get one hint, and a sound signal gets none."""

import numpy as np
import pytest
from gnuradio import analog, blocks, channels, digital, filter, gr, softrs

from graphs import reduced_chain, run, source, through
from signals import add_noise, modulate, random_words, transmit

SHORTENED = softrs.Code.preset("ccsds-223", 200)


def hints(capfd):
    return [line for line in "".join(capfd.readouterr()).splitlines() if ":warning:" in line]


def late(values):
    return lambda words: np.append(np.zeros(values, np.float32), modulate(words))


@pytest.mark.parametrize("sigma", [0, 0.4])
@pytest.mark.parametrize("mistake, words", [
    (late(5), "Skip Head of 5 "), (late(16), "Skip Head of 16 "),
    (late(1200), "Skip Head of 1200 "),
    (lambda words: modulate(words).ravel()[3:], "Delay of 3 "),
    (lambda words: -modulate(words), "not [1, -1]"),
    (lambda words: -late(9)(words), "Skip Head of 9 before this block; their sign"),
    (lambda words: (modulate(words) + 1) / 2, "zeros and ones"),
    (lambda words: np.float32(words), "Unpack K Bits, with K = 8"),
    (lambda words: np.float32(words.view(np.int8)), "Unpack K Bits"),
    (lambda words: modulate(words, lsb_first=True), "bit order")])
def test_a_mistake_is_named_once(mistake, words, sigma, rng, capfd):
    soft = add_noise(mistake(random_words(SHORTENED, 160, rng)).ravel()[:32_000], sigma, rng)
    through(soft, softrs.soft_decoder_fb(SHORTENED, effort="low"))
    [hint] = hints(capfd)
    assert words in hint


def test_a_channel_models_lead_is_found_in_a_short_run_through_two_blocks(ccsds, rng, capfd):
    graph, real = gr.top_block(), blocks.complex_to_real()
    graph.connect(source(modulate(random_words(ccsds, 8, rng))), blocks.float_to_complex(),
                  channels.channel_model(0.5), real)
    reduced_chain(graph, real, softrs.soft_to_reliability(ccsds),
                  softrs.reduced_list_decoder(ccsds))
    run(graph)
    [hint] = hints(capfd)
    assert "Delay of 3 " in hint


def through_a_modulator(code, *front, differential=False, skip=110):
    """GNU Radio's modulator and a matched filter of 45 taps, at 6 dB."""
    graph, channel = gr.top_block(), blocks.add_cc()
    graph.connect(analog.random_uniform_source_b(0, 1 << code.m, 1), *front,
                  digital.generic_mod(digital.constellation_bpsk().base(), differential, 4),
                  channel, blocks.skiphead(8, skip),
                  filter.fir_filter_ccf(4, filter.firdes.root_raised_cosine(1, 4, 1, 0.35, 44)),
                  softrs.soft_decoder_fb(code, "hard", input="complex"),
                  blocks.head(1, 30 * code.k), blocks.null_sink(1))
    graph.connect(analog.noise_source_c(analog.GR_GAUSSIAN, softrs.noise_amplitude(6, code, 4), 1),
                  (channel, 1))
    run(graph)


@pytest.mark.parametrize("output, options, words", [
    ("packed", {}, None), ("symbols", {}, "symbols of 6 bits were sent as bytes"),
    ("symbols", {"differential": True}, "symbols of 6 bits were sent as bytes"),
    ("bits", {}, "7 of every 8"), ("packed", {"differential": True}, "Differential"),
    ("packed", {"skip": 0}, "half a symbol"), ("packed", {"skip": 2}, "Skip Head of 27 ")])
def test_each_mistake_around_constellation_modulator_has_its_hint(short, output, options, words,
                                                                  capfd):
    through_a_modulator(short, softrs.encoder_bb(short, output=output), **options)
    assert [words in hint for hint in hints(capfd)] == [True] * bool(words)


def test_unpacking_eight_bits_of_a_smaller_symbol_is_named(short, rng, capfd):
    through(add_noise(modulate(random_words(short, 30, rng)), 0.55, rng),
            softrs.soft_decoder_fb(short, "hard"))
    [hint] = hints(capfd)
    assert "Unpack K Bits K = 6" in hint


@pytest.mark.parametrize("name", ["dvb-t", "ccsds-239"])
@pytest.mark.parametrize("places", [[20] * 16, range(0, 160, 10), range(188, 28, -10)], ids=str)
def test_aligned_words_with_all_their_parity_erased_get_no_hint(name, places, rng, capfd):
    code = softrs.Code.preset(name)
    soft = modulate(random_words(code, 16, rng))
    for word, place in zip(soft, places):
        word[8 * place:8 * (place + 16)] = 0
    through(soft, softrs.soft_decoder_fb(code))
    assert hints(capfd) == []


def test_floats_of_every_size_are_taken_for_a_table_read_past_its_end(ccsds, rng, capfd):
    table = rng.integers(0, 1 << 32, 256, np.uint32).view(np.float32)
    through(np.nan_to_num(table)[random_words(ccsds, 160, rng)],
            softrs.soft_decoder_fb(ccsds, "hard"))
    [hint] = hints(capfd)
    assert "Unpack K Bits" in hint


def test_the_error_counter_names_the_table_that_no_decoder_can_tell(ccsds, rng, capfd):
    words, soft = transmit(ccsds, 7, 20, rng)
    graph, counter = gr.top_block(), softrs.error_counter(ccsds)
    graph.connect(source(words[:, :223]), counter)
    graph.connect(source(-soft), softrs.soft_decoder_fb(ccsds), (counter, 1))
    run(graph)
    [hint] = hints(capfd)
    assert counter.undetected_errors() == 20 and "not [1, -1]" in hint


@pytest.mark.parametrize("code", [softrs.Code.preset("ccsds-223"), softrs.Code(63, 31),
                                  softrs.Code(15, 11), softrs.Code.preset("dvb-t", interleave=3),
                                  softrs.Code(255, 253)], ids=repr)
def test_a_sound_signal_gets_no_hint_at_any_strength(code, rng, capfd):
    streams = [transmit(code, ebn0, 20, rng)[1] for ebn0 in (-20, *np.arange(0, 9, 0.5), 40)]
    zeros, ones = (modulate(code.encode(np.full((20, code.k * code.interleave), symbol)), code.m)
                   for symbol in (0, 2 ** code.m - 1))
    for soft in (*streams, zeros, ones, 0 * ones, add_noise(ones, 0.3, rng)):
        through(soft, softrs.soft_decoder_fb(code, "hard"))
        assert hints(capfd) == []


def test_a_weak_signal_with_runs_in_its_messages_is_not_taken_for_bad_timing(ccsds, rng, capfd):
    messages = np.uint8([[0] * 56 + [255] * 56 + list(b"Hello, world. " * 8)[:111]] * 20)
    through(add_noise(modulate(ccsds.encode(messages)), 0.6, rng),
            softrs.soft_decoder_fb(ccsds, "hard"))
    assert hints(capfd) == []

# SPDX-License-Identifier: GPL-3.0-or-later
"""A mistake that decoding can prove gets one hint, and a sound signal gets none."""

import re

import numpy as np
import pytest
from gnuradio import analog, blocks, channels, digital, filter, gr, softrs

from commands import thorough
from graphs import hint_ids, hints, make_tag, reduced_chain, run, source, tag_values, through
from payloads import KINDS, messages_of
from points import POINTS, amplitude_at, complex_noise, mapped
from signals import add_noise, modulate, random_words, transmit

SHORTENED = softrs.Code.preset("ccsds-223", 200)
TABLE = re.escape("[-1, 1]")


def late(values):
    return lambda words: np.append(np.zeros(values, np.float32), modulate(words))


@pytest.mark.parametrize("sigma", [0, 0.4])
@pytest.mark.parametrize("mistake, name, cure", [
    (late(5), "misaligned", "Skip Head of 5 "), (late(16), "misaligned", "Skip Head of 16 "),
    (late(1200), "misaligned", "Skip Head of 1200 "),
    (lambda words: modulate(words).ravel()[3:], "misaligned", "Delay of 3 "),
    (lambda words: -modulate(words), "inverted", TABLE),
    (lambda words: -late(9)(words), "misaligned", f"Skip Head of 9 .*{TABLE}"),
    (lambda words: modulate(words) + 1, "one-sign", TABLE),
    (lambda words: modulate(words, lsb_first=True), "bit-order", "LSB first")])
def test_a_mistake_is_named_once(mistake, name, cure, sigma, rng, capfd):
    soft = add_noise(mistake(random_words(SHORTENED, 160, rng)).ravel()[:32_000], sigma, rng)
    through(soft, softrs.soft_decoder_fb(SHORTENED, effort="low"))
    [hint] = hints(capfd)
    assert hint_ids(hint) == [name] and re.search(cure, hint)


@pytest.mark.parametrize("kind, delay, words", [
    ("counter", 8, "Skip Head of 8 "), ("counter", -24, "Delay of 24 "),
    ("picture", 72, "Skip Head of 72 "), ("text", -8, "Delay of 8 ")])
def test_a_shift_is_named_among_messages_that_are_much_alike(kind, delay, words, ccsds, rng, capfd):
    soft = np.roll(modulate(ccsds.encode(messages_of(kind, ccsds, 40, rng))), delay)
    through(add_noise(soft, 0.37, rng), softrs.soft_decoder_fb(ccsds, "hard"))
    [hint] = hints(capfd)
    assert hint_ids(hint) == ["misaligned"] and words in hint


@pytest.mark.parametrize("kind, delay", [("counter", 152), ("picture", -368), ("text", -119)])
def test_a_delay_beyond_the_codes_reach_is_not_named_wrongly(kind, delay, ccsds, rng, capfd):
    """Frames that are much alike decode far from their start."""
    soft = np.roll(modulate(ccsds.encode(messages_of(kind, ccsds, 32, rng))), delay)
    through(add_noise(soft, 0.25, rng), softrs.soft_decoder_fb(ccsds, "hard"))
    named = re.findall(r" of (\d+) before", "".join(hints(capfd)))
    assert named == [str(delay % 2040)] or (named, kind) == ([], "counter")


@pytest.mark.parametrize("kind", [np.uint8, np.int8])
def test_whole_symbols_given_as_soft_bits_are_named(kind, rng, capfd):
    through(np.float32(random_words(SHORTENED, 160, rng).view(kind)),
            softrs.soft_decoder_fb(SHORTENED, effort="low"))
    [hint] = hints(capfd)
    assert hint_ids(hint) == ["whole-symbols"] and "K = 8" in hint


@pytest.mark.parametrize("delay", [3, 95, 150])
def test_the_delay_of_a_constellation_is_named_in_points_and_mends_it(delay, short, rng, capfd):
    points = np.append(np.zeros(delay), mapped(short.bits(random_words(short, 60, rng)),
                                               POINTS["16qam"]))
    through(points, softrs.soft_decoder_fb(short, "hard", constellation="16qam"))
    [hint] = hints(capfd)
    skip = int(re.search(r"Skip Head of (\d+)", hint)[1])
    _, tags = through(points[skip:], softrs.soft_decoder_fb(short, "hard", constellation="16qam"))
    assert not any(count for _, count in tag_values(tags, "rs_errors")[1:]) and not hints(capfd)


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


@pytest.mark.parametrize("output, options, name", [
    ("packed", {}, None), ("symbols", {}, "padded-symbols"),
    ("symbols", {"differential": True}, "padded-symbols"), ("bits", {}, "padded-bits"),
    ("packed", {"differential": True}, "differential"), ("packed", {"skip": 2}, "misaligned")])
def test_each_mistake_around_constellation_modulator_has_its_hint(short, output, options, name,
                                                                  capfd):
    through_a_modulator(short, softrs.encoder_bb(short, output=output), **options)
    given = hints(capfd)
    assert list(map(hint_ids, given)) == [[name]] * bool(name)
    assert name != "misaligned" or "Skip Head of 27 " in given[0]


def test_unpacking_eight_bits_of_a_smaller_symbol_is_named(short, rng, capfd):
    through(add_noise(modulate(random_words(short, 30, rng)), 0.55, rng),
            softrs.soft_decoder_fb(short, "hard"))
    [hint] = hints(capfd)
    assert hint_ids(hint) == ["padded-symbols"] and "K = 6" in hint


@pytest.mark.parametrize("name", ["dvb-t", "ccsds-239"])
@pytest.mark.parametrize("places", [[20] * 16, range(0, 160, 10), range(188, 28, -10)], ids=str)
def test_aligned_words_with_all_their_parity_erased_get_no_hint(name, places, rng, capfd):
    code = softrs.Code.preset(name)
    soft = modulate(random_words(code, 16, rng))
    for word, place in zip(soft, places):
        word[8 * place:8 * (place + 16)] = 0
    through(soft, softrs.soft_decoder_fb(code))
    assert hints(capfd) == []


def test_the_error_counter_names_the_table_that_no_decoder_can_tell(ccsds, rng, capfd):
    words, soft = transmit(ccsds, 7, 20, rng)
    graph, counter = gr.top_block(), softrs.error_counter(ccsds)
    graph.connect(source(words[:, :223]), counter)
    graph.connect(source(-soft), softrs.soft_decoder_fb(ccsds), (counter, 1))
    run(graph)
    [hint] = hints(capfd)
    assert counter.undetected_errors() == 20 and hint_ids(hint) == ["inverted"]


@pytest.mark.parametrize("code", [softrs.Code.preset("ccsds-223"), softrs.Code(63, 31),
                                  softrs.Code(15, 11), softrs.Code(255, 253),
                                  *thorough((softrs.Code.preset("dvb-t", interleave=3),))],
                         ids=repr)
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


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [2, *thorough((7,))])
def test_hundreds_of_correct_flowgraphs_get_no_hint(kind, seed, capfd):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    codes = [softrs.Code(63, 31), softrs.Code(15, 11), softrs.Code.preset("ccsds-223"), SHORTENED,
             softrs.Code(31, 15, interleave=3), softrs.Code(7, 3)]
    for trial in range(40):
        code, name = codes[trial % len(codes)], rng.choice(["bpsk", "8psk", "16qam", "64qam"])
        points, frames = POINTS.get(name, [-1, 1]), int(rng.integers(4, 40))
        sent = messages_of(kind, code, frames, rng)
        signal = mapped(code.bits(code.encode(sent)), points)
        level = rng.uniform(2, 7) + 1.5 * np.log2(len(points) / 2)
        signal = signal + complex_noise(len(signal), amplitude_at(level, code, points), rng)
        tags = [make_tag(code.n * code.m * code.interleave * i, "start") for i in range(frames)]
        graph, counter = gr.top_block(), softrs.error_counter(code)
        graph.connect(source(sent), counter)
        if trial % 5 == 0:
            graph.connect(source(signal),
                          softrs.soft_decoder_fb(code, "hard", constellation=points), (counter, 1))
        else:
            graph.connect(source(softrs.demap(signal, points), tags), softrs.soft_decoder_fb(
                code, "hard", frame_tag="start" * (trial % 5 == 1)), (counter, 1))
        run(graph)
        assert counter.frames() == frames and capfd.readouterr() == ("", ""), (trial, name, level)

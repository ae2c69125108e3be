# SPDX-License-Identifier: GPL-3.0-or-later
"""Sync words from RS Encoder, and RS Frame Sync finding them."""

import numpy as np
import pytest
from gnuradio import blocks, digital, gr, softrs

from graphs import make_tag, run, source, tag_values, through, trickle
from signals import add_noise, lost, modulate, random_words, sigma_of

WORD = modulate(list(bytes.fromhex("1acffc1d")))


def framed(code, words, word=WORD):
    return np.hstack([np.tile(word, (len(words), 1)), modulate(words, code.m, code.lsb_first)])


def found(code, stream, items=100_000, word="1acffc1d", tags=()):
    graph, sink, sync = gr.top_block(), blocks.vector_sink_f(), softrs.frame_sync(code, word)
    graph.connect(source(np.float32(stream), tags), trickle(items), sync, sink)
    run(graph)
    frames = np.float32(sink.data()).reshape(-1, code.n * code.m * code.interleave)
    assert sync.frames() == len(frames)
    return (frames, sink.tags()) if tags else frames


def good_frames(code, stream, words, **options):
    """The numbers of the frames that decode. Each must be one that was sent."""
    result = softrs.Decoder(code).decode(found(code, stream, **options))
    numbers = {word.tobytes(): number for number, word in enumerate(words)}
    return [numbers[word.tobytes()] for word in result.codewords[result.ok]]


def test_the_encoder_sends_the_word_before_each_frame(short, rng):
    words = random_words(short, 5, rng)
    bits = framed(short, words).ravel() > 0
    for output, expected in (("bits", bits), ("packed", np.packbits(bits))):
        encoder = softrs.encoder_bb(short, output=output, sync_word="0x1A CF FC 1D")
        assert np.array_equal(through(words[:, :31], encoder)[0], expected)


@pytest.mark.parametrize("word, reason", [
    ("1acffc1g", "hex digits"), ("1ac", "from 4"), ("1a" * 33, "to 64"), ("aaaaaaaa", "repeats"),
    ("0000", "repeats")])
def test_a_word_that_cannot_work_is_refused(word, reason, short):
    with pytest.raises(ValueError, match=reason):
        softrs.frame_sync(short, word)
    with pytest.raises(ValueError, match=reason):
        softrs.encoder_bb(short, output="bits", sync_word=word)
    with pytest.raises(ValueError, match="among symbols"):
        softrs.encoder_bb(short, sync_word="1acffc1d")


@pytest.mark.parametrize("code", [
    softrs.Code(63, 31), softrs.Code(7, 3), softrs.Code.preset("ccsds-223", interleave=12),
    softrs.Code.preset("dmr"), softrs.Code(31, 21, lsb_first=True)], ids=repr)
@pytest.mark.parametrize("frames, sign, items", [(1, -1, 100_000), (12, 1, 37), (12, -1e-20, 5000)])
def test_frames_come_out_whole_and_upright_after_any_delay(code, frames, sign, items, rng):
    sent = add_noise(framed(code, random_words(code, frames, rng)), 0.2, rng)
    stream = np.concatenate([rng.normal(size=rng.integers(5000)), sent.ravel(), sent[0, :40]])
    assert np.array_equal(found(code, np.float32(stream) * np.float32(sign), items),
                          sent[:, 32:] * np.float32(abs(sign)))


@pytest.mark.parametrize("word", ["1acffc1d", "eb90", "d391d391", "034776c7272895b0"])
def test_at_the_decoders_threshold_the_sync_costs_almost_nothing(word, short, rng):
    words, bits = random_words(short, 600, rng), modulate(list(bytes.fromhex(word)))
    sent = add_noise(framed(short, words, bits), sigma_of(63, 31, 2.5), rng)
    ideal = np.sum(~lost(softrs.Decoder(short).decode(sent[:, len(bits):]), words))
    assert len(good_frames(short, sent.ravel(), words, word=word)) >= ideal - 2


@pytest.mark.parametrize("fill", [None, 0, np.nan, np.inf])
@pytest.mark.parametrize("missed", [1, 4])
def test_it_keeps_step_through_missed_words(missed, fill, short, rng):
    words = random_words(short, 20, rng)
    sent = add_noise(framed(short, words), 0.4, rng)
    sent[7:7 + missed, :32] = rng.normal(size=(missed, 32)) if fill is None else fill
    assert good_frames(short, sent.ravel(), words) == list(range(20))


@pytest.mark.parametrize("code", [softrs.Code(63, 31), softrs.Code(255, 223)], ids=repr)
@pytest.mark.parametrize("symbols, bits, sign", [
    (0, 0, -1), (0, 1, 1), (0, -1, 1), (1, 0, 1), (-1, 0, 1), (-5, 0, -1), (40, 1, 1), (-20, 0, 1)])
def test_a_slip_or_a_turn_costs_a_frame_and_gives_no_wrong_one(code, symbols, bits, sign, rng):
    slip = symbols * code.m + bits
    for place in (-6, 2 * code.m, 5 * code.m, code.n * code.m // 2, (code.n - 3) * code.m):
        words = random_words(code, 12, rng)
        sent = framed(code, words)
        at = 5 * sent.shape[1] + 32 + place
        stream = np.concatenate([sent.ravel()[:at], rng.choice([-1, 1], max(slip, 0)),
                                 sign * sent.ravel()[at + max(-slip, 0):]])
        good = good_frames(code, add_noise(stream, 0.3, rng), words)
        assert set(range(12)) - set(good) <= {5, 6 if slip < 0 else 5} and good == sorted(good)


@pytest.mark.parametrize("gap", [6, 48, 300, 5000])
def test_weak_bursts_of_either_polarity_are_all_found(gap, short, rng):
    words = random_words(short, 40, rng)
    bursts = framed(short, words) * rng.choice([-1, 1], (40, 1))
    stream = add_noise(np.hstack([np.zeros((40, gap)), bursts]).ravel(), sigma_of(63, 31, 4.5), rng)
    assert len(good_frames(short, stream, words)) >= 39


def test_a_sync_word_in_every_message_does_not_mislead_it(ccsds, rng):
    messages = rng.integers(0, 256, (20, 223))
    messages[:, 100:104] = list(bytes.fromhex("1acffc1d"))
    words = ccsds.encode(messages)
    sent = add_noise(framed(ccsds, words), 0.3, rng)
    sent[9, :32] = 0
    assert good_frames(ccsds, sent.ravel()[500:], words) == list(range(1, 20))


def test_noise_and_silence_give_no_frame(short, rng):
    stream = np.concatenate([rng.normal(size=500_000), np.zeros(5000), np.full(5000, np.nan),
                             np.ones(5000), np.tile([1, -1], 5000)])
    assert len(found(short, stream)) <= 1 and len(found(short, [1.0])) == 0


def test_tags_go_to_their_frames_first_value(short, rng):
    stream = np.append(np.zeros(100), framed(short, random_words(short, 3, rng)))
    _, tags = found(short, stream, tags=[make_tag(3, "rx_time"), make_tag(510, "packet_len", 410)])
    assert tag_values(tags, "rx_time") == [(0, 0)]
    assert tag_values(tags, "packet_len") == [(378, 378)]


def test_it_follows_the_demapper(short, rng):
    messages = random_words(short, 50, rng)[:, :31]
    decoded, _ = through(
        messages, softrs.encoder_bb(short, constellation="64qam", sync_word="1acffc1d"),
        digital.chunks_to_symbols_bc(softrs.constellation_points("64qam")), blocks.delay(8, 1234),
        softrs.soft_demapper("64qam"), softrs.frame_sync(short, "1acffc1d"),
        softrs.soft_decoder_fb(short, input="llrs"))
    assert np.array_equal(decoded, messages.ravel())

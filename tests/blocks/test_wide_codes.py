# SPDX-License-Identifier: GPL-3.0-or-later
"""Every block that takes a code, with symbols of 9 to 16 bits."""

import numpy as np
import pytest
from gnuradio import blocks, fec, gr, pdu, softrs

from graphs import (Store, finish, handle, hints, make_pdu, make_tag, reduced_chain, run, source,
                    tag_values, through, wait_until)
from points import POINTS, amplitude_at, complex_noise, mapped
from signals import add_noise

KP4 = softrs.Code.preset("kp4")
CODES = [KP4, softrs.Code(45, 31, 9, interleave=3), softrs.Code(37, 21, 16, lowest_first=True)]

# The IEEE 802.3 task force's example of KR4 encodes 1023, 1022, ... 510.
KR4_WORD = [*range(1023, 509, -1), 451, 952, 674, 140, 539, 287, 460, 438, 559, 883, 542, 885, 930,
            191]


def messages(code, frames, rng):
    return rng.integers(0, 1 << code.m, (frames, code.k * code.interleave), np.uint16)


def bits_of(code, symbols):
    shifts = np.arange(code.m)[::1 if code.lsb_first else -1]
    return np.uint8(np.asarray(symbols)[..., None] >> shifts & 1).ravel()


def soft_of(code, symbols):
    return np.float32(bits_of(code, symbols)) * 2 - 1


def past_hard_decoding(code, sent, rng):
    """Soft bits, a row a frame. Each word has an error too many, and its errors are faint."""
    soft = add_noise(soft_of(code, code.encode(sent)), 0.1, rng).reshape(
        len(sent), code.n, code.interleave, code.m)
    for frame in soft:
        frame[rng.choice(code.n, (code.n - code.k) // 2 + 1, False), :, rng.integers(code.m)] *= -.1
    return soft.reshape(len(sent), -1)


def test_the_encoder_gives_the_published_word_in_every_output():
    kr4, bits = softrs.Code.preset("kr4"), np.ravel([[symbol >> bit & 1 for bit in range(10)]
                                                     for symbol in KR4_WORD])
    for options, expected in [({}, KR4_WORD), ({"output": "bits"}, bits),
                              ({"output": "packed"}, np.packbits(bits)),
                              ({"constellation": "pam4"}, 2 * bits[::2] + bits[1::2])]:
        encoded, _ = through(np.uint16(KR4_WORD[:514]), softrs.encoder_bb(kr4, **options))
        assert encoded.tolist() == list(expected)


@pytest.mark.parametrize("code", CODES, ids=repr)
def test_the_stream_decoders_get_past_hard_decoding(code, rng):
    sent = messages(code, 3, rng)
    soft, graph = past_hard_decoding(code, sent, rng), gr.top_block()
    decoder = softrs.reduced_list_decoder(code)
    lists = Store(graph, decoder, "list")
    sink = reduced_chain(graph, source(soft), softrs.soft_to_reliability(code), decoder)
    run(graph)
    assert np.array_equal(np.int16(sink.data()).view(np.uint16), sent.ravel())
    assert lists[0][1][:2 * code.n] == code.encode(sent)[0, ::code.interleave].tobytes()
    for options in {"threads": 2}, {"input": "llrs"}:
        decoded, tags = through(8 * soft, softrs.soft_decoder_fb(code, **options))
        assert np.array_equal(decoded, sent.ravel())
        assert tag_values(tags, "rs_errors") == [
            (i * sent.shape[1], ((code.n - code.k) // 2 + 1) * code.interleave) for i in range(3)]
    _, tags = through(soft, softrs.soft_decoder_fb(code, "hard"))
    assert [ok for _, ok in tag_values(tags, "rs_ok")] == [False] * 3


def test_pam4_with_a_sync_word_and_a_delay_gains_on_hard_decoding(rng):
    sent = messages(KP4, 3, rng)
    indices, _ = through(sent, softrs.encoder_bb(KP4, constellation="pam4", sync_word="1acffc1d"))
    points = np.append(np.zeros(77), POINTS["pam4"][indices])
    points += complex_noise(len(points), amplitude_at(9.6, KP4, POINTS["pam4"]), rng)
    soft, hard = (through(points, softrs.soft_demapper("pam4"), softrs.frame_sync(KP4, "1acffc1d"),
                          softrs.soft_decoder_fb(KP4, algorithm, input="llrs"))[0]
                  for algorithm in ("auto", "hard"))
    assert np.array_equal(soft, sent.ravel()) and not np.array_equal(hard, soft)


def test_a_frame_can_end_inside_a_point(rng):
    sent = messages(KP4, 3, rng)
    points = mapped(bits_of(KP4, KP4.encode(sent)), POINTS["8psk"])
    assert np.array_equal(through(points, softrs.soft_decoder_fb(KP4, constellation="8psk"))[0],
                          sent.ravel())


def test_a_tag_restarts_a_stream_of_shorts(rng):
    sent = messages(KP4, 2, rng)
    cut = np.append(sent[0, :500], sent[1])
    encoded, _ = through(cut, softrs.encoder_bb(KP4, frame_tag="start"),
                         tags=[make_tag(0, "start"), make_tag(500, "start")])
    sent[0, 500:] = 0
    assert np.array_equal(encoded, KP4.encode(sent).ravel())


def test_a_symbol_too_large_is_named_and_the_stream_goes_on(rng, capfd):
    words = KP4.encode(messages(KP4, 2, rng))
    spoilt = words.copy()
    spoilt[0, 7] |= 0x8000
    encoded, _ = through(np.append(spoilt[:, :514], np.uint16([1, 2, 3])), softrs.encoder_bb(KP4))
    too_large, left_over = hints(capfd)
    assert np.array_equal(encoded, words.ravel())
    assert str(spoilt[0, 7]) in too_large and "the last 3 shorts" in left_over

    graph, decoder, sink = gr.top_block(), softrs.reduced_list_decoder(KP4), blocks.vector_sink_s()
    graph.connect(source(spoilt), decoder, sink)
    graph.connect(source(np.ones(spoilt.size)), (decoder, 1))
    Store(graph, decoder, "list")
    run(graph)
    assert tag_values(sink.tags(), "rs_ok") == [(0, False), (514, True)]
    assert str(spoilt[0, 7]) in hints(capfd)[0]


@pytest.mark.parametrize("kind", ["likelihoods", "log_likelihoods", "powers"])
def test_inputs_of_a_value_for_each_symbol_are_refused(kind):
    with pytest.raises(ValueError, match="m = 16 would take 65536"):
        softrs.soft_decoder_fb(softrs.Code(65535, 65533), "hard", input=kind)


def test_the_longest_frames_pass_every_stream_block(rng, capfd):
    code = softrs.Code(65535, 65531, interleave=4)
    sent, graph, counter = messages(code, 2, rng), gr.top_block(), softrs.error_counter(code)
    decoder = softrs.reduced_list_decoder(code, algorithm="hard")
    reliability = softrs.soft_to_reliability(code)
    graph.connect(source(sent), softrs.encoder_bb(code, output="bits", sync_word="1acffc1d"),
                  blocks.char_to_float(1, 0.5), blocks.add_const_ff(-1),
                  softrs.frame_sync(code, "1acffc1d"), reliability, decoder, blocks.copy(2),
                  (counter, 1))
    graph.connect((reliability, 1), (decoder, 1))
    sent[1, -1] ^= 0x8001
    graph.connect(source(sent), counter)
    run(graph)
    assert (counter.frames(), counter.frame_errors(), counter.bit_errors()) == (2, 1, 2)
    assert hints(capfd) == []


def test_a_failed_frame_tells_of_a_word_with_hundreds_of_errors(rng):
    code = softrs.Code(700, 100, interleave=2)
    words = code.encode(messages(code, 1, rng))
    words[0, :600:2] ^= 1
    words[0, 1:800:2] ^= 1
    _, tags = through(soft_of(code, words), softrs.soft_decoder_fb(code, "hard"))
    assert tag_values(tags, "rs_word_errors") == [(0, [300, -1])]


def test_the_counter_counts_a_symbols_own_bits_and_finds_its_step(rng):
    code = softrs.Code(21, 15, 10)
    sent = messages(code, 40, rng)
    decoded = sent.copy()
    decoded[20, [0, 14]] ^= np.uint16([0xFF00, 0xFE81])  # two and three of them are the symbol's
    graph, counter = gr.top_block(), softrs.error_counter(code)
    graph.connect(source(sent), counter)
    graph.connect(source(np.delete(decoded, 10, 0)), (counter, 1))
    run(graph)
    assert (counter.frames(), counter.missed(), counter.undetected_errors()) == (40, 1, 1)
    assert counter.bit_errors() == 5 + 150 // 2


@pytest.mark.parametrize("mistake, words", [
    (lambda code, words: np.append(np.zeros(20, np.float32), soft_of(code, words)), "Head of 20 "),
    (lambda code, words: -soft_of(code, words), "[inverted]"),
    (lambda code, words: soft_of(code, words).reshape(-1, code.m)[:, ::-1], "[bit-order]"),
    (lambda code, words: np.float32(words.view(np.int16)), "Output to Bits\n"),
    (lambda code, words: soft_of(code, words), None)])
def test_a_mistake_upstream_is_named(mistake, words, rng, capfd):
    code = softrs.Code(30, 20, 16)
    through(mistake(code, code.encode(messages(code, 16 * 8, rng))),
            softrs.soft_decoder_fb(code, "hard"))
    assert [words in hint + "\n" for hint in hints(capfd)] == [True] * bool(words)


def test_pdus_hold_shorts_or_pairs_of_bytes_and_set_the_shortening(rng):
    shortened = softrs.Code.preset("kr4", 60)
    [word] = shortened.encode(sent := messages(shortened, 1, rng))
    for block, given, expected in ((softrs.encoder_pdu, sent[0], word),
                                   (softrs.soft_decoder_pdu, word ^ (np.arange(60) < 7), sent[0])):
        pdus = [make_pdu(np.uint16(given).view(kind)) for kind in (np.uint16, np.int16, np.uint8)]
        [out] = handle(block(softrs.Code.preset("kr4")), pdus, lambda out: len(out) == 3, ["out"])
        assert out.payloads() == [expected.tobytes()] * 3 and out.item_sizes() == {2}
    soft = past_hard_decoding(shortened, sent, rng)[0]
    [out] = handle(softrs.soft_decoder_pdu(softrs.Code.preset("kr4"), byte_format="int8"),
                   [make_pdu(soft), make_pdu(np.int8(soft * 64).view(np.uint8))],
                   lambda out: len(out) == 2, ["out"])
    assert out.payloads() == [sent.tobytes()] * 2


@pytest.mark.parametrize("make", [softrs.encoder_pdu, softrs.soft_decoder_pdu])
@pytest.mark.parametrize("bad, words", [
    (np.zeros(101, np.uint8), "101 bytes, which is an odd number"),
    (np.full(100, 1024, np.uint16), "1024"), (np.full(100, -1, np.int16), "65535"),
    (np.full(100, 4, np.uint8), "read two to a symbol"), (np.zeros(0, np.uint16), "dropped"),
    (np.zeros(0, np.uint8), "dropped"), (np.zeros(545, np.uint16), "545")], ids=str)
def test_a_bad_pdu_is_named_and_the_next_one_is_handled(make, bad, words, capfd):
    block = make(KP4)
    [out] = handle(block, [make_pdu(bad), make_pdu(np.zeros(100, np.uint16))], len, ["out"])
    assert len(out) == block.dropped() == 1 and words in hints(capfd)[0]


def test_gnu_radios_own_pdus_of_shorts_are_coded_counted_and_saved(rng, in_tmp, capfd):
    code = softrs.Code(40, 30, 16)
    sent, graph = messages(code, 3, rng), gr.top_block()
    to_pdu, encoder, decoder = (pdu.tagged_stream_to_pdu(gr.types.short_t, "len"),
                                softrs.encoder_pdu(code), softrs.soft_decoder_pdu(code))
    counter, monitor = softrs.error_counter_pdu(), softrs.frame_monitor("frames.hex")
    to_stream, sink = pdu.pdu_to_tagged_stream(gr.types.short_t, "len"), blocks.vector_sink_s()
    graph.connect(source(sent), blocks.stream_to_tagged_stream(2, 1, 30, "len"), to_pdu)
    graph.connect(to_stream, sink)
    for ends in [(to_pdu, "pdus", encoder, "in"), (encoder, "out", decoder, "in"),
                 (to_pdu, "pdus", counter, "sent"), (decoder, "out", counter, "decoded"),
                 (decoder, "out", monitor, "out"), (decoder, "out", to_stream, "pdus")]:
        graph.msg_connect(*ends)
    graph.start()
    wait_until(lambda: counter.received() == 3 and monitor.summary().startswith("3 frames")
               and len(sink.data()) == sent.size)
    graph.stop()
    finish(graph)
    assert np.int16(sink.data()).tobytes() == sent.tobytes()
    assert bytes.fromhex((in_tmp / "frames.hex").read_text()) == sent.astype("<u2").tobytes()
    assert f"30 symbols  {sent[0, 0]:04x} {sent[0, 1]:04x} " in capfd.readouterr().out


@pytest.mark.parametrize("code", CODES, ids=repr)
def test_fecapi(code, rng):
    sent = messages(code, 2, rng)
    message, soft = bits_of(code, code.encode(sent)), past_hard_decoding(code, sent, rng)
    encoded, _ = through(bits_of(code, sent),
                         fec.extended_encoder(softrs.fec_encoder(code), None, "11"))
    decoded, _ = through(soft, fec.extended_decoder(softrs.fec_decoder(code), None))
    assert np.array_equal(encoded, message) and np.array_equal(decoded, bits_of(code, sent))
    [out] = handle(fec.async_decoder(softrs.fec_decoder(code)), [make_pdu(soft.ravel())], len,
                   ["out"])
    assert out.payloads() == [decoded.tobytes()]

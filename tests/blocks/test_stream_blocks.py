# SPDX-License-Identifier: GPL-3.0-or-later
import time

import numpy as np
import pytest
from gnuradio import analog, blocks, digital, gr, pdu, softrs

from captures import offair_files
from graphs import (Store, deframe, finish, make_tag, reduced_chain, run, source, tag_values,
                    through, trickle, wait_until)
from signals import modulate, random_words, transmit


def assert_same(result, symbols, tags):
    k = result.messages.shape[1]
    assert np.array_equal(symbols, result.messages.ravel())
    for key, values in (("rs_ok", result.ok), ("rs_errors", result.corrected),
                        ("rs_stage", result.stage)):
        assert tag_values(tags, key) == [(i * k, value) for i, value in enumerate(values.tolist())]


@pytest.mark.parametrize("items", [7, 377, 379, 100_000])
def test_flowgraphs_equal_numpy_however_buffers_are_cut(short, rng, items):
    _, soft = transmit(short, 4.2, 150, rng)
    stream = np.append(soft, np.ones(200))  # it ends in mid-frame
    graph, cutter = gr.top_block(), trickle(items)
    graph.connect(source(stream), cutter)
    sink = reduced_chain(graph, cutter, softrs.soft_to_reliability(short),
                         softrs.reduced_list_decoder(short, 19, 25))
    run(graph)
    expected = softrs.Decoder(short, "reduced", tau=19, L=25).decode(soft)
    assert set(expected.stage) == {"hard", "reduced", "failed"}
    assert_same(expected, sink.data(), sink.tags())
    for threads in (1, 3):
        decoder = softrs.soft_decoder_fb(short, threads=threads)
        assert_same(softrs.Decoder(short).decode(soft), *through(stream, trickle(items), decoder))


@pytest.mark.parametrize("name, depth", [("ccsds-223", 1), ("ccsds-223", 12), ("ccsds-223", 255),
                                         ("jt65", 2), ("il2p-header", 1)])
def test_frames_of_any_size_pass_through(name, depth, rng):
    base, code = softrs.Code.preset(name), softrs.Code.preset(name, interleave=depth)
    words, soft = transmit(code, 9, 3, rng)
    result = softrs.Decoder(code).decode(soft)
    assert np.array_equal(through(result.messages, softrs.encoder_bb(base, interleave=depth))[0],
                          words.ravel())
    assert_same(result, *through(soft, softrs.soft_decoder_fb(base, interleave=depth)))
    graph = gr.top_block()
    sink = reduced_chain(graph, source(soft), softrs.soft_to_reliability(base, interleave=depth),
                         softrs.reduced_list_decoder(base, interleave=depth))
    run(graph)
    assert np.array_equal(sink.data(), result.messages.ravel())


def test_likelihoods_decode_in_a_block_as_in_numpy(short, rng):
    logs = 3 * (2.9 * np.eye(64)[random_words(short, 30, rng)] + rng.normal(size=(30, 63, 64)))
    expected = softrs.Decoder(short, "kv").decode_likelihoods(logs, log=True)
    assert "kv" in expected.stage
    assert_same(expected, *through(logs, softrs.soft_decoder_fb(short, "kv",
                                                                input="log_likelihoods")))


def test_tone_powers_of_any_scale_decode_in_a_block_as_in_numpy(rng):
    code = softrs.Code.preset("jt65")
    words = random_words(code, 20, rng)
    tones = 2.8 * np.eye(64)[words] + rng.normal(size=(20, 63, 64, 2)) @ [1, 1j]
    powers, decoder = np.float32(abs(tones) ** 2), softrs.Decoder(code, effort="low")
    expected = decoder.decode_powers(powers)
    assert expected.ok.sum() > softrs.Decoder(code, "hard").decode_powers(powers).ok.sum()
    assert np.array_equal(expected.codewords[expected.ok], words[expected.ok])
    assert np.array_equal(decoder.decode_powers(np.float64(powers) * 2.0 ** 400).ok, expected.ok)
    assert_same(expected, *through(powers, softrs.soft_decoder_fb(code, effort="low",
                                                                  input="powers")))
    with pytest.raises(ValueError, match="not dB"):
        decoder.decode_powers(10 * np.log10(powers))


def test_the_reduced_list_block_runs_the_graded_decoder_with_its_conditions(short, rng):
    _, soft = transmit(short, 4.2, 100, rng)
    decoded = []
    for conditions in (60, 250):
        graph = gr.top_block()
        sink = reduced_chain(graph, source(soft), softrs.soft_to_reliability(short),
                             softrs.reduced_list_decoder(short, algorithm="graded",
                                                         conditions=conditions))
        run(graph)
        expected = softrs.Decoder(short, "graded", conditions=conditions).decode_symbols(
            *softrs.reliability(short, soft))
        assert_same(expected, sink.data(), sink.tags())
        decoded.append(np.count_nonzero(expected.stage == "graded"))
    assert decoded[0] < decoded[1]
    with pytest.raises(ValueError, match="no option conditions"):
        softrs.reduced_list_decoder(short, conditions=250)


def test_tags_land_on_the_frame_that_they_came_with(ccsds, rng):
    words = random_words(ccsds, 3, rng)
    tags = [make_tag(at, "mark", at) for at in (0, 2039, 2040, 6119)]
    expected = [(0, 0), (0, 2039), (223, 2040), (446, 6119)]
    _, found = through(modulate(words), softrs.soft_decoder_fb(ccsds), tags=tags)
    assert tag_values(found, "mark") == expected
    graph = gr.top_block()
    sink = reduced_chain(graph, source(modulate(words), tags), softrs.soft_to_reliability(ccsds),
                         softrs.reduced_list_decoder(ccsds))
    run(graph)
    assert tag_values(sink.tags(), "mark") == expected
    _, found = through(words[:, :223], softrs.encoder_bb(ccsds), tags=[make_tag(445, "mark")])
    assert tag_values(found, "mark") == [(255, 0)]


@pytest.mark.parametrize("items", [50, 100_000])
def test_a_frame_tag_realigns_the_stream(short, rng, items):
    words = random_words(short, 6, rng)
    frames = list(modulate(words, 6))
    frames[1] = frames[1][:100]  # samples lost
    frames[2] = frames[2][:370]  # few enough to decode
    frames[3] = np.append(frames[3], np.ones(40))  # samples gained
    starts = 500 + np.cumsum([0] + [len(frame) for frame in frames[:-1]])
    tags = [make_tag(int(at), "start") for at in starts]
    symbols, found = through(np.concatenate([np.ones(500), *frames]), trickle(items),
                             softrs.soft_decoder_fb(short, frame_tag="start"), tags=tags)
    assert [ok for _, ok in tag_values(found, "rs_ok")] == [True, False, True, True, True, True]
    assert (np.delete(symbols.reshape(6, 31) == words[:, :31], 1, axis=0)).all()
    assert [at for at, _ in tag_values(found, "start")] == list(range(0, 186, 31))


@pytest.mark.parametrize("frame_tag", ["packet_len", ""])
def test_a_length_tag_gets_the_length_of_the_output(ccsds, rng, frame_tag):
    words = random_words(ccsds, 3, rng)

    def lengths(one):
        return [make_tag(0, "packet_len", one), make_tag(one, "packet_len", 2 * one)]

    graph, to_pdu = gr.top_block(), pdu.tagged_stream_to_pdu(gr.types.byte_t, "packet_len")
    graph.connect(source(modulate(words), lengths(2040)),
                  softrs.soft_decoder_fb(ccsds, frame_tag=frame_tag), to_pdu)
    out = Store(graph, to_pdu, "pdus")
    sink = reduced_chain(graph, source(modulate(words), lengths(2040)),
                         softrs.soft_to_reliability(ccsds, frame_tag=frame_tag),
                         softrs.reduced_list_decoder(ccsds, frame_tag=frame_tag))
    run(graph)
    assert out[0][1] == words[0, :223].tobytes()
    assert tag_values(sink.tags(), "packet_len") == [(0, 223), (223, 446)]
    _, tags = through(words[:, :223], softrs.encoder_bb(ccsds, frame_tag=frame_tag),
                      tags=lengths(223))
    assert tag_values(tags, "packet_len") == [(0, 255), (255, 510)]


@pytest.mark.parametrize("length_tag, rewritten", [("", "packet_len"), ("size", "size")])
def test_only_a_length_tag_is_rewritten(length_tag, rewritten, ccsds, rng):
    values = {"silence_ms": 2040, "fft_len": 4080, "packet_len": 2040, "size": 2040}
    _, tags = through(modulate(random_words(ccsds, 2, rng)),
                      softrs.soft_decoder_fb(ccsds, length_tag=length_tag),
                      tags=[make_tag(0, *pair) for pair in values.items()])
    assert {key: tag_values(tags, key)[0][1] for key in values} == {**values, rewritten: 223}
    out, _ = deframe(2.0 * softrs.Link("ccsds").transmit([bytes(range(223))]) - 1,
                     softrs.deframer("ccsds", length_tag=length_tag),
                     tags=[make_tag(0, key, 4096) for key in values])
    assert values.keys() - out[0][0].keys() == {rewritten}


def test_bytes_that_do_not_fill_a_message_are_said_to_be_left(ccsds, capfd):
    assert len(through(np.zeros(1000, np.uint8), softrs.encoder_bb(ccsds))[0]) == 4 * 255
    assert "the last 108 bytes" in "".join(capfd.readouterr())


def test_no_bytes_are_said_to_be_left_when_a_counter_ends_the_flowgraph(short, capfd):
    for errors in range(1, 30):
        graph, counter = gr.top_block(), softrs.error_counter(short, errors)
        messages = analog.random_uniform_source_b(0, 64, 1)
        graph.connect(messages, blocks.copy(1), softrs.encoder_bb(short),
                      blocks.keep_m_in_n(1, 31, 63, 32), (counter, 1))
        graph.connect(messages, counter)
        run(graph)
    assert capfd.readouterr() == ("", "")


def test_a_short_packets_length_is_rewritten_and_a_counter_is_not(ccsds, rng):
    soft = np.delete(modulate(random_words(ccsds, 2, rng)), range(2000, 2040))
    for key, values, expected in [("len", (2000, 2040), (223, 223)), ("number", (7, 8), (7, 8))]:
        tags = [make_tag(0, key, values[0]), make_tag(2000, key, values[1])]
        _, found = through(soft, softrs.soft_decoder_fb(ccsds, frame_tag=key), tags=tags)
        assert tag_values(found, key) == [(0, expected[0]), (223, expected[1])]


@pytest.mark.parametrize("for_all_blocks", [False, True])
def test_a_cap_on_output_items_below_one_frame_does_no_harm(ccsds, rng, for_all_blocks):
    words, graph = random_words(ccsds, 5, rng), gr.top_block()
    ours = encoder, decoder, *pair = (
        softrs.encoder_bb(ccsds), softrs.soft_decoder_fb(ccsds),
        softrs.soft_to_reliability(ccsds), softrs.reduced_list_decoder(ccsds))
    bpsk, sink = digital.chunks_to_symbols_bf([-1, 1]), blocks.vector_sink_b()
    graph.connect(source(words[:, :223]), encoder, blocks.unpack_k_bits_bb(8), bpsk, decoder, sink)
    other = reduced_chain(graph, bpsk, *pair)
    for block in ours[:0 if for_all_blocks else 4]:
        block.set_max_noutput_items(100)
    run(graph, *[100] * for_all_blocks)
    assert bytes(sink.data()) == bytes(other.data()) == words[:, :223].tobytes()


def test_the_list_port_gives_each_frames_list(rng):
    code = softrs.Code(15, 9)
    _, soft = transmit(code, 2, 60, rng)
    graph, decoder = gr.top_block(), softrs.reduced_list_decoder(code, 4, 8)
    reduced_chain(graph, source(soft), softrs.soft_to_reliability(code), decoder)
    lists = Store(graph, decoder, "list")
    run(graph)
    reference = softrs.Decoder(code, "reduced", tau=4, L=8)
    expected = [reference.list(*frame) for frame in zip(*softrs.reliability(code, soft))]
    assert {0, 1, 2} <= set(map(len, expected))
    assert [(meta["frame"], meta["count"], words) for meta, words in lists] == [
        (i, len(words), words.tobytes()) for i, words in enumerate(expected)]


def test_settings_change_while_running(short, rng):
    _, soft = transmit(short, 4.0, 200, rng)

    def only_with(better, worse):
        ok = [softrs.Decoder(short, **options).decode(soft).ok for options in (better, worse)]
        return soft[np.flatnonzero(ok[0] & ~ok[1])[0]]

    def verdicts_change(graph, sink, change):
        graph.start()
        try:
            wait_until(lambda: len(sink.data()) > 0)
            assert not any(ok for _, ok in tag_values(sink.tags(), "rs_ok"))
            change()
            wait_until(lambda: tag_values(sink.tags(), "rs_ok")[-1][1])
        finally:
            graph.stop()
            finish(graph)

    frame = only_with(*({"algorithm": "reduced", "tau": 19, "L": L} for L in (25, 10)))
    graph, decoder = gr.top_block(), softrs.reduced_list_decoder(short, 19, 10)
    with pytest.raises(ValueError, match="tau = 30"):
        decoder.set_tau(30)
    assert (decoder.tau(), decoder.L()) == (19, 10)
    throttle = blocks.throttle(gr.sizeof_float, 378_000)
    graph.connect(source(frame, repeat=True), throttle)
    sink = reduced_chain(graph, throttle, softrs.soft_to_reliability(short), decoder)
    verdicts_change(graph, sink, lambda: decoder.set_L(25))

    _, soft = transmit(short, 2.5, 200, rng)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    decoder = softrs.soft_decoder_fb(short, effort="low")
    graph.connect(source(only_with({"effort": "normal"}, {"effort": "low"}), repeat=True),
                  blocks.throttle(gr.sizeof_float, 378_000), decoder, sink)
    verdicts_change(graph, sink, lambda: decoder.set_effort("normal"))


@pytest.mark.parametrize("threads", [1, 2])
def test_lock_stop_and_restart_in_mid_search(ccsds, rng, threads):
    # GNU Radio empties its buffers on unlock, so this source gives whole frames only.
    _, soft = transmit(ccsds, 3.9, 800, rng)
    graph, sink, frames = gr.top_block(), blocks.vector_sink_b(), source(soft)
    frames.set_output_multiple(2040)
    graph.connect(frames, softrs.soft_decoder_fb(ccsds, threads=threads), sink)
    graph.start()
    for _ in range(2):
        time.sleep(0.02)
        graph.lock()
        graph.unlock()
    finish(graph)
    expected = [m.tobytes() for m in softrs.Decoder(ccsds, threads=2).decode(soft).messages]
    order = [expected.index(bytes(m)) for m in np.uint8(sink.data()).reshape(-1, 223)]
    assert order == sorted(set(order)) and order[-1] == 799

    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(source(rng.standard_normal(2040), repeat=True),
                  softrs.soft_decoder_fb(ccsds, effort="high", threads=threads), sink)
    for _ in range(2):
        before = len(sink.data())
        graph.start()
        wait_until(lambda: len(sink.data()) > before)
        graph.stop()
        finish(graph)


def test_symbols_too_large_for_the_field_do_not_stop_a_flowgraph(short, rng, capfd):
    words = random_words(short, 2, rng)
    bad = words.copy()
    bad[0, 3] |= 128
    assert np.array_equal(through(bad[:, :31], softrs.encoder_bb(short))[0], words.ravel())
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    decoder = softrs.reduced_list_decoder(short)
    graph.connect(source(bad), decoder, sink)
    graph.connect(source(np.ones(126)), (decoder, 1))
    run(graph)
    assert tag_values(sink.tags(), "rs_ok") == [(0, False), (31, True)]
    assert "".join(capfd.readouterr()).count(f"symbol 3 is {bad[0, 3]}") == 2


def test_the_two_receiving_blocks_recover_62_percent_off_the_air(data):
    recovered = []
    for _, code, arrays in offair_files():
        graph = gr.top_block()
        sink = reduced_chain(graph, source(arrays["soft"]), softrs.soft_to_reliability(code),
                             softrs.reduced_list_decoder(code))
        run(graph)
        right = np.reshape(sink.data(), (-1, code.k)) == arrays["codeword"][:, :code.k]
        recovered.extend(right.all(axis=1) & [ok for _, ok in tag_values(sink.tags(), "rs_ok")])
    assert len(recovered) == 3932 and np.mean(recovered) >= 0.62


@pytest.mark.parametrize("outputs", [0, 4])
def test_the_error_counter_tells_failures_from_undetected_errors(outputs):
    code = softrs.Code(63, 49)
    decoded = np.zeros((4, 49), np.uint8)
    decoded[1, 0], decoded[2, 48] = 0b111, 0b1
    tags = [make_tag(49 * i, "rs_ok", ok) for i, ok in enumerate([True, False, True, False])]
    graph, counter = gr.top_block(), softrs.error_counter(code)
    graph.connect(source(np.zeros(4 * 49 + 5, np.uint8)), counter)
    graph.connect(source(np.append(decoded, np.uint8([0, 0])), tags), (counter, 1))
    sinks = [blocks.vector_sink_f() for _ in range(outputs)]
    for port, sink in enumerate(sinks):
        graph.connect((counter, port), sink)
    run(graph)
    assert (counter.frames(), counter.frame_errors(), counter.failures(),
            counter.undetected_errors(), counter.bit_errors()) == (4, 3, 2, 1, 4)
    assert (counter.ber(), counter.fer()) == (4 / (4 * 49 * 6), 0.75)
    expected = np.array([[0, 3 / 294, 4 / 294, 4 / 294], [0, 1, 2, 3], [0, 1, 1, 2], [0, 0, 1, 1]])
    for sink, totals in zip(sinks, expected):
        np.testing.assert_allclose(sink.data(), totals / [1, 2, 3, 4], 1e-6)
    counter.reset()
    assert counter.frames() == counter.ber() == 0


def test_after_a_reset_only_the_frames_sent_since_count(short, rng):
    words, graph = random_words(short, 50, rng), gr.top_block()
    messages, counter = source(words[:, :31], repeat=True), softrs.error_counter(short)
    noise, channel = analog.noise_source_f(analog.GR_GAUSSIAN, 2, 1), blocks.add_ff()
    graph.connect(messages, softrs.encoder_bb(short), blocks.unpack_k_bits_bb(6),
                  digital.chunks_to_symbols_bf([-1, 1]), channel,
                  softrs.soft_decoder_fb(short, "hard"), (counter, 1))
    graph.connect(messages, counter)
    graph.connect(noise, (channel, 1))
    noise.set_min_output_buffer(1 << 21)
    graph.start()
    wait_until(lambda: counter.failures() > 100)
    noise.set_amplitude(0.1)
    counter.reset()
    wait_until(lambda: counter.frames() > 3000)
    graph.stop()
    finish(graph)
    assert counter.frame_errors() == 0


def test_the_error_counter_ends_an_endless_flowgraph(short, rng):
    words, soft = transmit(short, 5, 300, rng)
    graph, counter = gr.top_block(), softrs.error_counter(short, 100)
    graph.connect(source(words[:, :31], repeat=True), counter)
    graph.connect(source(soft, repeat=True), softrs.soft_decoder_fb(short, "hard"), (counter, 1))
    run(graph)
    failed = np.tile(~softrs.Decoder(short, "hard").decode(soft).ok, 5)
    assert (counter.frame_errors(), counter.frames()) == (100, np.flatnonzero(failed)[99] + 1)


@pytest.mark.parametrize("code", [softrs.Code(63, 31), softrs.Code(7, 3, lsb_first=True),
                                  softrs.Code(3, 1), softrs.Code(31, 21, interleave=3),
                                  softrs.Code.preset("fx25-16")], ids=repr)
@pytest.mark.parametrize("frames", [1, 3001])
def test_the_encoder_gives_bits_or_packs_them_across_frames(code, frames, rng):
    words = random_words(code, frames, rng)
    messages = words[:, :code.k * code.interleave]
    bits = modulate(words, code.m, code.lsb_first) > 0
    assert np.array_equal(code.bits(words), bits)
    assert list(through(messages, softrs.encoder_bb(code, output="bits"))[0]) == list(bits.flat)
    tag = make_tag(messages.size - 1, "last")
    packed, tags = through(messages, softrs.encoder_bb(code, output="packed"), tags=[tag])
    assert np.array_equal(packed, np.packbits(bits))
    assert tag_values(tags, "last") == [(bits[:-1].size // 8, 0)]


def test_packed_frames_that_start_inside_a_byte_take_no_frame_tag(short):
    with pytest.raises(ValueError, match="378 bits"):
        softrs.encoder_bb(short, output="packed", frame_tag="start")


def test_complex_symbols_decode_as_their_real_parts_even_when_a_frame_is_cut_short(short, rng):
    _, soft = transmit(short, 5, 200, rng)
    soft[0, -12:] = 0
    kept = np.delete(soft.ravel(), range(366, 378))
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    symbols = blocks.vector_source_c(kept + 1j * rng.normal(size=kept.size), False, 1,
                                     [make_tag(at, "start") for at in (0, 366)])
    options = dict(input="complex", frame_tag="start")
    graph.connect(symbols, softrs.soft_decoder_fb(short, **options), sink)
    listed = reduced_chain(graph, symbols, softrs.soft_to_reliability(short, **options),
                           softrs.reduced_list_decoder(short))
    run(graph)
    assert_same(softrs.Decoder(short).decode(soft), sink.data(), sink.tags())
    assert_same(softrs.Decoder(short, "reduced").decode(soft), listed.data(), listed.tags())

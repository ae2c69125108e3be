# SPDX-License-Identifier: GPL-3.0-or-later
import time

import numpy as np
import pytest
from gnuradio import blocks, gr, softrs

from captures import offair_files
from graphs import (Store, finish, make_tag, reduced_chain, run, source, tag_values, through,
                    wait_until)
from signals import modulate, random_words, transmit


def assert_same(result, symbols, tags):
    k = result.messages.shape[1]
    assert np.array_equal(symbols, result.messages.ravel())
    for key, values in (("rs_ok", result.ok), ("rs_errors", result.corrected),
                        ("rs_stage", result.stage)):
        assert tag_values(tags, key) == [(i * k, value) for i, value in enumerate(values.tolist())]


def trickle(items):
    """A block that passes on a few items a call."""
    block = blocks.copy(gr.sizeof_float)
    block.set_max_noutput_items(items)
    return block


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
    _, soft = transmit(ccsds, 3.9, 2500, rng)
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
    assert order == sorted(set(order)) and order[-1] == 2499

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


def test_the_error_counter_ends_an_endless_flowgraph(short, rng):
    words, soft = transmit(short, 5, 300, rng)
    graph, counter = gr.top_block(), softrs.error_counter(short, 100)
    graph.connect(source(words[:, :31], repeat=True), counter)
    graph.connect(source(soft, repeat=True), softrs.soft_decoder_fb(short, "hard"), (counter, 1))
    run(graph)
    failed = np.tile(~softrs.Decoder(short, "hard").decode(soft).ok, 5)
    assert (counter.frame_errors(), counter.frames()) == (100, np.flatnonzero(failed)[99] + 1)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Soft bits that say nothing, and frames of which only some words decode, on every surface."""

import numpy as np
import pytest
from gnuradio import blocks, gr, softrs

from graphs import Store, finish, make_pdu, make_tag, post, reduced_chain, run, source, tag_values
from graphs import through, wait_until
from signals import modulate, random_words
from test_numpy import ALGORITHMS


def by_two_blocks(code, soft, **options):
    graph = gr.top_block()
    sink = reduced_chain(graph, source(soft), softrs.soft_to_reliability(code),
                         softrs.reduced_list_decoder(code, **options))
    run(graph)
    return np.uint8(sink.data()), sink.tags()


def by_one_block(code, soft, **options):
    return through(soft, softrs.soft_decoder_fb(code, **options))


def by_pdu(code, soft, **options):
    graph, decoder = gr.top_block(), softrs.soft_decoder_pdu(code, **options)
    out, fail = Store(graph, decoder, "out"), Store(graph, decoder, "fail")
    post(decoder, make_pdu(soft))
    graph.start()
    wait_until(lambda: len(out) + len(fail))
    graph.stop()
    finish(graph)
    [(metadata, message)] = [*out, *fail]
    return np.frombuffer(message, np.uint8), metadata


def outcomes(code, soft, **options):
    """The message and the labels of one frame, from each of the three kinds of decoder block."""
    for chain in (by_one_block, by_two_blocks):
        message, tags = chain(code, soft, **options)
        yield message, {str(tag.key): tag_values(tags, str(tag.key))[0][1] for tag in tags}
    yield by_pdu(code, soft, **options)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("name, erased, wrong, nothing", [
    ("ccsds-223", range(50, 82), [], 0), ("ccsds-223", range(20), range(100, 105), np.nan),
    ("dvb-t", range(188, 204), [], -0.0)])
def test_whatever_errors_and_erasures_can_recover_decodes_from_soft_bits(
        algorithm, name, erased, wrong, nothing, rng):
    code = softrs.Code.preset(name)
    [word] = random_words(code, 1, rng)
    soft = modulate(word).reshape(-1, 8)
    soft[list(wrong)] *= -1
    soft[erased] = nothing
    soft, decoder = soft.ravel(), softrs.Decoder(code, algorithm)
    symbols, eta = softrs.reliability(code, soft)
    for result in (decoder.decode(soft), decoder.decode_symbols(symbols, eta.astype(float))):
        assert result.ok and (result.codewords == word).all()
    for message, labels in outcomes(code, soft, algorithm=algorithm):
        assert labels["rs_ok"] and (message == word[:code.k]).all()


def test_a_word_that_is_mostly_missing_fails_though_its_start_is_near_zero(ccsds):
    message = np.zeros(223, np.uint8)
    message[[3, 150, 200]] = 1, 2, 3
    soft = modulate(ccsds.encode(message))
    soft[800:] = 0
    assert not softrs.Decoder(ccsds, "reduced").decode(soft)
    assert not any(labels["rs_ok"] for _, labels in outcomes(ccsds, soft, algorithm="reduced"))


def test_the_missing_end_of_a_tagged_frame_is_erased(ccsds, rng):
    words = random_words(ccsds, 2, rng)
    words[0, :] = ccsds.encode(np.eye(223, dtype=int)[150])
    for kept, ok in ((225, True), (100, False)):
        symbols = np.append(words[0, :kept], words[1])
        graph, decoder = gr.top_block(), softrs.reduced_list_decoder(ccsds, frame_tag="start")
        sink = blocks.vector_sink_b()
        graph.connect(source(symbols, [make_tag(0, "start"), make_tag(kept, "start")]), decoder,
                      sink)
        graph.connect(source(np.full(len(symbols), 20.0)), (decoder, 1))
        run(graph)
        assert tag_values(sink.tags(), "rs_ok") == [(0, ok), (223, True)]


@pytest.mark.parametrize("keep", [False, True])
def test_each_word_of_a_failed_frame_has_a_status_and_the_good_ones_can_be_kept(keep, rng):
    code = softrs.Code.preset("ccsds-223", interleave=4)
    [word] = random_words(code, 1, rng)
    received = word.copy()
    received[[0, 4, 1, 3, 7, 11]] ^= 1
    received[2::4] = rng.integers(0, 256, 255)
    expected = received.copy()
    if keep:
        expected = np.where(np.arange(1020) % 4 == 2, received, word)

    result = softrs.Decoder(code, keep_good_words=keep).decode([modulate(received), modulate(word)])
    assert result.ok.tolist() == [False, True] and (result.codewords == [expected, word]).all()
    assert result.words.ok.tolist() == [[True, True, False, True], [True] * 4]
    assert result.words.corrected.tolist() == [[2, 1, 0, 3], [0] * 4]
    assert result.words.stage[0].tolist() == ["hard", "hard", "failed", "hard"]
    for message, labels in outcomes(code, modulate(received), keep_good_words=keep):
        assert (message == expected[:892]).all() and not labels["rs_ok"]
        assert (labels["rs_errors"], labels["rs_word_errors"]) == (6 * keep, [2, 1, -1, 3])
        assert labels["rs_word_stages"] == ["hard", "hard", "failed", "hard"]

# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, pdu, softrs

from graphs import Store, finish, handle, make_pdu, post, source, wait_until
from signals import corrupt, modulate, random_words, transmit


@pytest.mark.parametrize("name, depth", [("ccsds-223", 1), ("ccsds-223", 5), ("fx25-32", 1),
                                         ("rs41-long", 2)])
def test_the_size_of_each_pdu_sets_its_shortening(name, depth, rng):
    base = softrs.Code.preset(name)
    codes = [softrs.Code.preset(name, n, interleave=depth) for n in (255, 40, 129, 254, 40)]
    words, soft = zip(*([x[0] for x in transmit(code, 5.5, 1, rng)] for code in codes))
    results = [softrs.Decoder(code).decode(frame) for code, frame in zip(codes, soft)]
    assert {"gmd", "osd"} & {str(result.stage) for result in results}

    [out] = handle(softrs.encoder_pdu(base, interleave=depth),
                   [make_pdu(r.messages, id=i) for i, r in enumerate(results)],
                   lambda out: len(out) == 5, ["out"])
    assert list(out) == [({"id": i}, word.tobytes()) for i, word in enumerate(words)]
    out, _ = handle(softrs.soft_decoder_pdu(base, interleave=depth),
                    [make_pdu(frame, id=i) for i, frame in enumerate(soft)],
                    lambda out, fail: len(out) + len(fail) == 5)
    assert list(out) == [({"id": i, "rs_ok": True, "rs_errors": r.corrected, "rs_stage": r.stage},
                          r.messages.tobytes()) for i, r in enumerate(results)]


def test_int8_bytes_and_failures(ccsds, rng):
    words, soft = transmit(ccsds, 4.8, 1, rng)
    sixteen, seventeen = (corrupt(ccsds, words, errors, rng)[0] for errors in (16, 17))
    pdus = [make_pdu(np.rint(soft[0] * 32).astype(np.int8)), make_pdu(sixteen),
            make_pdu(seventeen, note="kept"), make_pdu(np.zeros(2040, np.float32))]
    out, fail = handle(softrs.soft_decoder_pdu(ccsds), pdus, lambda _, fail: len(fail) == 2)
    assert out.payloads() == [words[0, :223].tobytes()] * 2
    assert [meta["rs_stage"] for meta, _ in out] == ["osd", "hard"]
    assert fail[0] == ({"note": "kept", "rs_ok": False, "rs_errors": 0, "rs_stage": "failed"},
                       seventeen[:223].tobytes())


def test_bad_pdus_are_counted_and_the_next_one_is_handled(short, rng, capfd):
    [word] = random_words(short, 1, rng)
    vector = pmt.init_u8vector(31, [0] * 31)
    bad = [pmt.PMT_NIL, pmt.intern("text"), vector, pmt.cons(pmt.from_long(1), vector),
           pmt.cons(pmt.cons(pmt.PMT_T, pmt.PMT_T), vector), pmt.cons(pmt.PMT_NIL, pmt.PMT_NIL),
           pmt.cons(pmt.PMT_NIL, pmt.init_s32vector(378, [0] * 378)),
           make_pdu(np.zeros(0, np.uint8)), make_pdu(np.zeros(0, np.float32)),
           make_pdu(np.zeros(64, np.uint8)), make_pdu(np.zeros(600_000, np.int8)),
           make_pdu(np.zeros(377, np.float32)), make_pdu(np.zeros(6 * 32, np.float32))]
    for block, too_large, good, expected in (
            (softrs.encoder_pdu(short), 31, word[:31], word),
            (softrs.soft_decoder_pdu(short), 63, modulate(word, 6), word[:31])):
        messages = [*bad, make_pdu(np.full(too_large, 64, np.uint8))] * 20
        [out] = handle(block, [*messages, make_pdu(good)], len, ["out"])
        assert out.payloads() == [expected.tobytes()] and block.dropped() == len(messages)
    assert 2 <= "".join(capfd.readouterr()).count("dropped") < 20


def test_a_flood_is_shed_and_counted_and_the_newest_still_decode(ccsds, rng, capfd):
    words, soft = transmit(ccsds, 4.9, 1, rng)
    decoder = softrs.soft_decoder_pdu(ccsds, max_backlog=10)
    out, fail = handle(decoder, [make_pdu(soft[0], id=i) for i in range(100)],
                       lambda out, fail: len(out) == len(fail) == 10)
    assert [meta["id"] for meta, _ in fail] == list(range(80, 90))
    assert [meta["id"] for meta, _ in out] == list(range(90, 100))
    assert decoder.shed() == 90 and decoder.dropped() == 0
    assert "max_backlog = 0" in "".join(capfd.readouterr())


def test_a_backlog_with_no_bound_sheds_nothing(rng):
    code = softrs.Code(64, 32, 8)
    _, soft = transmit(code, 5, 9000, rng)  # past twice the default bound
    decoder = softrs.soft_decoder_pdu(code, max_backlog=0)
    graph, to_pdu = gr.top_block(), pdu.tagged_stream_to_pdu(gr.types.float_t, "len")
    graph.connect(source(soft), blocks.stream_to_tagged_stream(4, 1, 512, "len"), to_pdu)
    graph.msg_connect((to_pdu, "pdus"), (decoder, "in"))
    out = Store(graph, decoder, "out")
    expected = softrs.Decoder(code).decode(soft)
    graph.start()
    wait_until(lambda: len(out) == expected.ok.sum() or decoder.shed())
    graph.stop()
    finish(graph)
    assert decoder.shed() == 0 and out[len(out) - 1][1] == expected.messages[-1].tobytes()


@pytest.mark.parametrize("byte_format, to_bytes, stage", [
    ("int8", lambda soft: np.rint(soft * 32).astype(np.int8).view(np.uint8), "soft"),
    ("uint8", lambda soft: np.rint(soft * 32 + 127.5).astype(np.uint8), "soft"),
    ("bits", lambda soft: (soft > 0).astype(np.uint8), "hard")])
def test_an_option_says_what_a_byte_pdu_holds(ccsds, rng, byte_format, to_bytes, stage, capfd):
    words, soft = transmit(ccsds, 4.8 if stage == "soft" else 6.5, 1, rng)
    [out] = handle(softrs.soft_decoder_pdu(ccsds, byte_format=byte_format),
                   [make_pdu(to_bytes(soft[0]))], len, ["out"])
    assert out.payloads() == [words[0, :223].tobytes()]
    assert (out[0][0]["rs_stage"] == "hard") == (stage == "hard")
    untold = softrs.soft_decoder_pdu(ccsds)
    handle(untold, [make_pdu(to_bytes(soft[0]))], lambda _: untold.dropped(), ["out"])
    assert "set byte_format" in "".join(capfd.readouterr())


def test_the_pdu_error_counter_matches_payloads_in_any_order():
    def tell(port, *payloads):
        for payload in payloads:
            post(counter, make_pdu(np.frombuffer(payload, np.uint8)), port)

    def counts():
        return counter.frames(), counter.received(), counter.undetected_errors()

    counter = softrs.error_counter_pdu()
    tell("decoded", b"early")
    assert counts() == (0, 0, 1)
    tell("sent", b"early", b"twice", b"lost", b"twice", b"late")
    tell("decoded", b"twice", b"wrong", b"twice", b"twice")
    post(counter, pmt.intern("no PDU"), "sent")
    assert counts() == (5, 3, 2)
    counter.reset()
    tell("sent", b"new")
    tell("decoded", b"late", b"new")
    assert counts() == (1, 1, 0)


def test_a_backlog_survives_lock_and_unlock(ccsds, rng):
    graph, decoder = gr.top_block(), softrs.soft_decoder_pdu(ccsds)
    fail = Store(graph, decoder, "fail")
    for i in range(200):
        post(decoder, make_pdu(rng.standard_normal(2040, np.float32), id=i))
    graph.start()
    wait_until(lambda: len(fail))
    graph.lock()
    graph.unlock()
    wait_until(lambda: len(fail) == 200)
    graph.stop()
    finish(graph)
    assert [meta["id"] for meta, _ in fail] == list(range(200))


def test_complex_symbols_decode_as_their_real_parts(short, rng):
    words, soft = transmit(short, 5, 1, rng)
    graph, decoder = gr.top_block(), softrs.soft_decoder_pdu(short)
    out = Store(graph, decoder, "out")
    post(decoder, pmt.cons(pmt.PMT_NIL, pmt.init_c32vector(378, (soft[0] + 9j).tolist())))
    graph.start()
    wait_until(lambda: len(out))
    graph.stop()
    finish(graph)
    assert out.payloads() == [words[0, :31].tobytes()]

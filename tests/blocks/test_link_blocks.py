# SPDX-License-Identifier: GPL-3.0-or-later
"""Link, Receiver, and the blocks around them. What each link sends is tested with the links."""

import pickle

import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, gr, pdu, softrs

from graphs import (Store, deframe, finish, make_pdu, make_tag, post, run, source, tag_values,
                    trickle, wait_until)
from signals import (AX100_MARKER, add_noise, ax100_frame, ccsds_frame, golay, modulate,
                     random_words, sigma_of)
from transmitters import payloads_for


def signal(link, payloads, ebn0_db, rng):
    return add_noise(np.float32(link.transmit(payloads)) * 2 - 1,
                     sigma_of(1, link.rate(), ebn0_db), rng)


def received(link, soft, **options):
    receiver = softrs.Receiver(link, **options)
    return receiver.feed(soft) + receiver.finish()


def test_a_link_is_a_value():
    link = softrs.Link("goes-hrit", precoding=None, marker="1ACFFC1E")
    assert (link.precoding, link.interleave, link.randomize) == (None, 4, True)
    assert link == softrs.Link(link.name, **link.options) == pickle.loads(pickle.dumps(link))
    assert link == eval(repr(link), vars(softrs)) != softrs.Link("goes-hrit")
    assert link.rate() == pytest.approx(223 / 255 / 2)
    with pytest.raises(AttributeError, match="make a new Link"):
        link.interleave = 5


@pytest.mark.parametrize("call, words", [
    (lambda: softrs.Link("goes"), "goes"), (lambda: softrs.Link("ccsds", depth=4), "'depth'"),
    (lambda: softrs.Link("ccsds", marker=0x1acffc1d), "hex digits"),
    (lambda: softrs.Link("ccsds", frame_size=2 ** 40), "frame_size = 1099511627776"),
    (lambda: softrs.Link("ccsds", puncturing="3/4"), "3/4"),
    (lambda: softrs.Link("ccsds").transmit(bytes(223)), r"\[payload\]"),
    (lambda: softrs.Link("ccsds").transmit([bytes(223), bytes(5)]), r"payloads\[1\].*5"),
    (lambda: softrs.Receiver("ccsds", frame_size=100), "softrs.Link"),
    (lambda: softrs.Receiver("ccsds", max_load=-1), "max_load = -1"),
    (lambda: softrs.deframer("ccsds", threads=0), "threads = 0"),
    (lambda: softrs.Receiver("ccsds").feed(np.zeros(8, complex)), "alternate I and Q")])
def test_bad_arguments_are_refused_by_their_value(call, words):
    with pytest.raises((TypeError, ValueError), match=words):
        call()


def test_a_frame_says_what_was_found(rng):
    code = softrs.Code.preset("ccsds-223", interleave=2)
    [word] = random_words(code, 1, rng)
    damaged = word.copy()
    damaged[[10, 21, 23, 25]] ^= 0x11
    stream = add_noise(np.append(np.zeros(77), -ccsds_frame(damaged)), 0.1, rng)
    link = softrs.Link("ccsds", frame_size=446, interleave=2)
    [frame] = received(link, stream)
    assert frame and (frame.data, frame.offset) == (word[:446].tobytes(), 77)
    assert (frame.stage, frame.corrected, frame.inverted) == ("hard", 4, True)
    assert [w.corrected for w in frame.words] == [1, 3]
    assert frame.coded == bytes.fromhex("1acffc1d") + word.tobytes()
    assert frame.esn0_db == pytest.approx(17, abs=1)

    [(metadata, data)], _ = deframe(stream, softrs.deframer(link, coded=True))
    assert data == frame.coded and metadata == {
        "offset": 77, "inverted": True, "rotation": 180, "swapped": False, "lag": 0,
        "esn0_db": pytest.approx(frame.esn0_db), "rs_ok": True, "rs_errors": 4, "rs_stage": "hard",
        "rs_word_errors": [1, 3], "rs_word_stages": ["hard", "hard"]}


@pytest.mark.parametrize("name", softrs.links())
def test_the_framer_and_deframer_carry_every_link_to_the_end_of_a_file(name, rng):
    link, graph = softrs.Link(name), gr.top_block()
    payloads = payloads_for(link, 3, rng)
    size, bits = len(payloads[0]), blocks.vector_sink_b()
    to_pdu, framer = pdu.tagged_stream_to_pdu(gr.types.byte_t, "len"), softrs.framer(link)
    deframer = softrs.deframer(name)
    graph.connect(source(np.frombuffer(b"".join(payloads), np.uint8)),
                  blocks.stream_to_tagged_stream(1, 1, size, "len"), to_pdu)
    graph.msg_connect(to_pdu, "pdus", framer, "in")
    graph.connect(framer, digital.chunks_to_symbols_bf([-1, 1]), deframer)
    graph.connect(framer, bits)
    out = Store(graph, deframer, "out")
    run(graph)
    assert np.array_equal(bits.data(), link.transmit(payloads))
    assert out.payloads() == payloads


def test_the_framer_tags_each_frame_and_drops_what_does_not_fit(rng, capfd):
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    framer = softrs.framer("ax100", length_tag="packet_len")
    graph.connect(framer, sink)
    for message in (make_pdu(np.uint8([1] * 10), number=1), make_pdu(np.zeros(224, np.uint8)),
                    pmt.intern("text"), make_pdu(np.uint8([2] * 20), number=2, packet_len=20)):
        post(framer, message)
    graph.start()
    first, second = 8 * (7 + 10 + 32), 8 * (7 + 20 + 32)
    wait_until(lambda: len(sink.data()) == first + second)
    graph.stop()
    finish(graph)
    assert tag_values(sink.tags(), "packet_len") == [(0, first), (first, second)]
    assert tag_values(sink.tags(), "number") == [(0, 1), (first, 2)]
    assert framer.dropped() == 2 and "224" in "".join(capfd.readouterr())


@pytest.mark.parametrize("items, threads", [(97, 1), (100_000, 3)])
def test_the_block_equals_the_receiver_however_buffers_are_cut(items, threads, rng):
    link = softrs.Link("ccsds")
    soft = signal(link, payloads_for(link, 100, rng), 4.6, rng)
    frames = received(link, soft, effort="low")
    assert {"hard", "failed"} < {frame.stage for frame in frames}
    deframer = softrs.deframer(link, effort="low", threads=threads, max_load=None)
    for store, ok in zip(deframe(soft, trickle(items), deframer), (True, False)):
        assert [(meta["offset"], meta["rs_stage"], data) for meta, data in store] == [
            (frame.offset, frame.stage, frame.data) for frame in frames if frame.ok == ok]
    assert (deframer.decoded(), deframer.failed()) == (
        sum(map(bool, frames)), len(frames) - sum(map(bool, frames)))


def test_a_frame_comes_out_of_a_stream_that_then_stands_still(rng):
    graph, framer = gr.top_block(), softrs.framer("ccsds")
    deframer = softrs.deframer("ccsds", threads=2)
    graph.connect(framer, digital.chunks_to_symbols_bf([-1, 1]), deframer)
    out, payloads = Store(graph, deframer, "out"), [rng.bytes(223) for _ in range(3)]
    graph.start()
    for count, payload in enumerate(payloads, 1):
        post(framer, make_pdu(np.frombuffer(payload, np.uint8)))
        wait_until(lambda: len(out) == count)
        graph.lock()
        graph.unlock()
    graph.stop()
    finish(graph)
    assert [(meta["offset"], data) for meta, data in out] == [
        (2072 * i, payload) for i, payload in enumerate(payloads)]


def test_the_end_of_the_input_gives_a_frame_that_waited_behind_a_cut_one(rng):
    [word] = random_words(softrs.Code.preset("ccsds-223-conventional", 60), 1, rng)
    cut = modulate(list(AX100_MARKER.to_bytes(4, "big") + golay(255).to_bytes(3, "big")))
    short = ax100_frame(word)
    short[[1, 9, 17, 25]] *= -1
    stream = np.concatenate([cut, rng.choice([-1, 1], 300), short])
    assert deframe(stream, softrs.ax100_deframer())[0].payloads() == [word[:28].tobytes()]


def test_a_pdu_carries_the_latest_tags_before_its_frame(ccsds, rng):
    frames = [ccsds_frame(word) for word in random_words(ccsds, 3, rng)]
    tags = [make_tag(3, "rx_time", 1.5), make_tag(40, "rx_freq", 437e6),
            make_tag(100 + 2072, "rx_time", 2.5), make_tag(100 + 2 * 2072 + 1, "rx_time", 3.5)]
    graph, deframer = gr.top_block(), softrs.ccsds_deframer()
    graph.connect(source(np.concatenate([np.zeros(100), *frames]), tags), trickle(500), deframer)
    out = Store(graph, deframer, "out")
    run(graph)
    assert [(meta["rx_time"], meta["rx_freq"], meta["tag_offsets"]) for meta, _ in out] == [
        (time, 437e6, {"rx_time": at, "rx_freq": 40})
        for time, at in [(1.5, 3), (2.5, 2172), (2.5, 2172)]]


@pytest.mark.parametrize("name, frame, deframer", [
    ("ccsds-223", ccsds_frame, softrs.ccsds_deframer),
    ("ccsds-223-conventional", ax100_frame, softrs.ax100_deframer)])
def test_the_named_deframers_take_a_marker_a_randomiser_and_precoding(name, frame, deframer, rng):
    [word] = random_words(softrs.Code.preset(name), 1, rng)
    bits = frame(word) > 0
    bits[:32], bits[-2040:] = np.unpackbits(np.uint8([0xd3, 0x91, 0x5a, 0x0f])), np.unpackbits(word)
    levels = np.float32(np.cumsum([0, *bits]) % 2) * 2 - 1
    out, _ = deframe(levels, deframer(marker="d3915a0f", randomize=False, precoding="differential"))
    assert out.payloads() == [word[:223].tobytes()]


def test_max_load_bounds_the_search_of_a_fast_link_and_keeps_the_classic_frames(rng, capfd):
    link = softrs.Link("ccsds", baud=10 ** 8)
    soft = signal(link, payloads_for(link, 300, rng), 4.9, rng)
    classic = {frame.data for frame in received(link, soft, algorithm="hard") if frame}
    bounded = set(deframe(soft, softrs.deframer(link, max_load=1e-5))[0].payloads())
    assert "[load]" in "".join(capfd.readouterr())
    free = set(deframe(soft, softrs.deframer(link, max_load=None))[0].payloads())
    assert set() < classic <= bounded < free and len(bounded) < len(free) / 2


def test_the_frame_monitor_prints_every_frame_and_adds_the_good_ones_to_a_file(tmp_path, capfd):
    link, path = softrs.Link("ax100"), tmp_path / "frames.kss"
    soft = 2.0 * link.transmit([b"one\xc0\n", bytes(200)]) - 1
    soft[-1000:] = np.random.default_rng(1).normal(size=1000)
    graph, deframer, monitor = gr.top_block(), softrs.deframer(link), softrs.frame_monitor(path)
    graph.connect(source(soft), deframer)
    for port in ("out", "fail"):
        graph.msg_connect((deframer, port), (monitor, port))
    post(monitor, pmt.PMT_T, "out")
    run(graph)
    printed = capfd.readouterr()
    assert sorted(line.split()[1] for line in printed.out.splitlines()) == ["failed", "hard"]
    assert "one.." in printed.out and "no PDU" in printed.err
    assert path.read_bytes().endswith(b"\xc0\x00one\xdb\xdc\n\xc0")
    assert monitor.summary() == "1 frame decoded, 0 only by soft decoding; 1 failed"

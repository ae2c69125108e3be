# SPDX-License-Identifier: GPL-3.0-or-later
"""RS Transmitter in a flowgraph: its tags, its end, and what it does with bad PDUs."""

import math

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, pdu, softrs
from gnuradio.softrs._modulator import Modulator

from bursts import pdus_of, sent_by
from graphs import Store, finish, make_pdu, post, run, source, tag_values, wait_until
from transmitters import payloads_for


def ax100_samples(length, rate=48000):
    """With the usual ramps, preamble and tail, around a header of 7 bytes and 32 of parity."""
    return math.ceil((8 + 512 + 8 * (7 + length + 32) + 32 + 8) * rate / 9600)


@pytest.mark.parametrize("items", [1, 97, 100_000])
def test_each_pdu_is_one_tagged_burst_however_buffers_are_cut(items):
    transmitter = softrs.transmitter("ax100", 22050)
    iq, tags = sent_by(transmitter, [make_pdu(np.uint8([1] * 10), number=1), make_pdu(
        np.uint8([2] * 20), number=2, packet_len=20, tx_sob=True, tx_eob=True)], items)
    first, second = ax100_samples(10, 22050), ax100_samples(20, 22050)
    assert tag_values(tags, "tx_sob") == [(0, True), (first, True)]
    assert tag_values(tags, "tx_eob") == [(first - 1, True), (first + second - 1, True)]
    assert tag_values(tags, "packet_len") == [(0, first), (first, second)]
    assert tag_values(tags, "number") == [(0, 1), (first, 2)] and transmitter.frames() == 2
    link = softrs.Link("ax100")
    assert np.array_equal(iq, np.concatenate([Modulator(link, 22050).burst(link.transmit([payload]))
                                              for payload in (b"\1" * 10, b"\2" * 20)]))


@pytest.mark.parametrize("key, keys", [("", set()), ("burst", {"burst"})])
def test_the_length_tag_can_be_renamed_or_left_out(key, keys):
    _, tags = sent_by(softrs.transmitter("ax100", 48000, length_tag=key), pdus_of([b"a"]))
    assert {str(tag.key) for tag in tags} == {"tx_sob", "tx_eob"} | keys


def timed(time):
    return pmt.cons(pmt.dict_add(pmt.make_dict(), pmt.intern("tx_time"), time),
                    pmt.init_u8vector(1, [7]))


def test_a_time_in_any_usual_form_becomes_the_tuple_that_a_usrp_takes():
    whole, part = pmt.from_uint64(1_800_000_000), pmt.from_double(1e-9)
    times = [pmt.make_tuple(whole, part), pmt.cons(whole, part), pmt.to_pmt((3, 1.25)),
             pmt.from_double(2.5), pmt.from_long(6)]
    _, tags = sent_by(softrs.transmitter("ax100", 48000), map(timed, times))
    assert tag_values(tags, "tx_time") == [(n * ax100_samples(1), time) for n, time in enumerate([
        (1_800_000_000, 1e-9), (1_800_000_000, 1e-9), (4, 0.25), (2, 0.5), (6, 0)])]
    for time in (tag.value for tag in tags if str(tag.key) == "tx_time"):
        assert pmt.is_uint64(pmt.tuple_ref(time, 0)) and pmt.is_real(pmt.tuple_ref(time, 1))


def test_bad_pdus_are_dropped_and_the_next_is_sent(capfd):
    bad = [make_pdu(np.zeros(224, np.uint8)), make_pdu(np.float32([1])), pmt.intern("text"),
           pmt.PMT_NIL, pmt.cons(pmt.from_long(1), pmt.init_u8vector(1, [1])),
           *map(timed, map(pmt.to_pmt, ["noon", -1.0, math.nan, math.inf, (1, 2, 3), (1, "a")]))]
    transmitter = softrs.transmitter("ax100", 48000)
    iq, tags = sent_by(transmitter, [*bad, *pdus_of([b"good"])])
    assert len(iq) == ax100_samples(4) and len(tags) == 3
    assert (transmitter.dropped(), transmitter.frames()) == (len(bad), 1)
    assert "224" in "".join(capfd.readouterr())


@pytest.mark.parametrize("name, output, rate", [
    ("ax100", "iq", 250_000), ("fx25", "audio", 22050), ("ao40", "audio", 8000),
    ("meteor-lrpt-oqpsk", "iq", 150_000),
    pytest.param("meteor-lrpt-80k", "iq", 170_000, marks=pytest.mark.thorough)])
def test_a_flowgraph_ends_with_its_source_and_every_frame_is_heard(name, output, rate, rng):
    link, graph = softrs.Link(name), gr.top_block()
    payloads = payloads_for(link, 3, rng)
    to_pdu = pdu.tagged_stream_to_pdu(gr.types.byte_t, "len")
    transmitter = softrs.transmitter(name, rate, output)
    receiver = softrs.receiver(name, rate, output)
    graph.connect(source(np.frombuffer(b"".join(payloads), np.uint8)),
                  blocks.stream_to_tagged_stream(1, 1, len(payloads[0]), "len"), to_pdu)
    graph.msg_connect(to_pdu, "pdus", transmitter, "in")
    graph.connect(transmitter, receiver)
    out = Store(graph, receiver, "out")
    run(graph)
    assert out.payloads() == payloads


def test_an_idle_transmitter_sends_nothing_and_stops():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    transmitter = softrs.transmitter("ax100", 48e3)
    graph.connect(transmitter, sink)
    graph.start()
    for count in (1, 2):
        post(transmitter, *pdus_of([b"ping"]))
        wait_until(lambda: len(tag_values(sink.tags(), "tx_eob")) == count)
        graph.lock()
        graph.unlock()
    graph.stop()
    finish(graph)
    assert len(sink.data()) == 2 * ax100_samples(4)


def test_a_burst_that_a_stop_cuts_short_is_sent_again_whole():
    transmitter, graph = softrs.transmitter("ax100", 480_000), gr.top_block()
    graph.connect(transmitter, blocks.head(gr.sizeof_gr_complex, 100), blocks.vector_sink_c())
    post(transmitter, *pdus_of([b"again"]))
    run(graph)
    graph.disconnect_all()
    iq, tags = sent_by(transmitter, [])
    assert len(iq) == ax100_samples(5, 480_000) and tag_values(tags, "tx_sob") == [(0, True)]
    assert abs(iq[0]) == 0 and transmitter.frames() == 1

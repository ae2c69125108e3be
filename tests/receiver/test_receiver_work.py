# SPDX-License-Identifier: GPL-3.0-or-later
"""A receiver under load, when it is stopped, and what it says of a frame that failed."""

import json
import signal as posix
import time

import numpy as np
import pytest
from gnuradio import blocks, digital, gr, pdu, softrs

from commands import softrs_here
from graphs import Store, deframe, finish, hint_ids, make_pdu, post, source, tag_values, wait_until
from signals import add_noise, golay, modulate, randomiser
from transmitters import CONCATENATED, good, noisy_stream, payloads_for, receive, signal

SEARCHING = 0.1  # seconds of processor time, after which a search is under way


def outcome(frames):
    return [(frame.offset, frame.stage, frame.reason, frame.data) for frame in frames]


@pytest.mark.parametrize("options", [
    {"modulation": "qpsk", "puncturing": "3/4", **CONCATENATED},
    {"modulation": "qpsk", "puncturing": "7/8", **CONCATENATED},
    {"interleave": 255, **CONCATENATED}], ids=str)
def test_noise_that_uses_up_the_load_costs_none_of_the_frames_after_it(options, rng):
    link = softrs.Link("ccsds", baud=1_000_000, **options)
    payloads = payloads_for(link, 2 if link.interleave > 1 else 20, rng)
    soft = np.append(rng.standard_normal(500_000), add_noise(signal(link, payloads), 0.2, rng))
    assert good(receive(link, soft, max_load=0.25)) == payloads


def test_a_repeated_marker_gives_no_frame_and_costs_none_of_the_frames_after_it(rng):
    link = softrs.Link("ax100-rs", baud=500_000)
    payloads = payloads_for(link, 20, rng)
    frames = signal(link, payloads)
    soft = np.concatenate([np.tile(frames[:32], 5000), -np.ones(18), frames])
    assert good(receive(link, add_noise(soft, 0.2, rng), max_load=0.25)) == payloads


def test_a_signal_too_weak_for_the_load_gives_the_same_frames_however_it_is_fed(rng):
    link = softrs.Link("goes-hrit")
    streams = [noisy_stream(link, ebn0_db, count, rng) for ebn0_db, count in ((1.4, 30), (3, 10))]
    soft = np.concatenate([values for _, values in streams])
    frames = receive(link, soft, max_load=0.25)
    assert set(streams[1][0]) <= set(good(frames)) < {*streams[0][0], *streams[1][0]}
    receiver = softrs.Receiver(link, max_load=0.25, threads=2)
    fed = [frame for piece in np.array_split(soft, 7) for frame in receiver.feed(piece)]
    assert outcome(fed + receiver.finish()) == outcome(frames)
    assert hint_ids(*receiver.hints) == ["load"]


def hopeless_frames(link, count, rng):
    """Clear markers, and bodies on which the longest search fails."""
    frames = signal(link, payloads_for(link, count, rng)).reshape(count, -1)
    frames[:, 32:] = add_noise(frames[:, 32:], 0.65, rng)
    return frames.ravel()


def test_an_interrupt_during_a_long_search_loses_no_frame(rng):
    link = softrs.Link("ccsds")
    payloads = payloads_for(link, 6, rng)
    receiver = softrs.Receiver(link, effort="high", threads=2)
    handler = posix.signal(posix.SIGVTALRM, posix.default_int_handler)
    soft = np.append(signal(link, payloads[:3]), hopeless_frames(link, 8, rng))
    try:
        with pytest.raises(KeyboardInterrupt):
            posix.setitimer(posix.ITIMER_VIRTUAL, SEARCHING)
            receiver.feed(soft)
    finally:
        posix.setitimer(posix.ITIMER_VIRTUAL, 0)
        posix.signal(posix.SIGVTALRM, handler)
    frames = receiver.feed(signal(link, payloads[3:])) + receiver.finish()
    assert good(frames) == payloads
    assert [frame.offset for frame in frames] == [2072 * i for i in range(14)]


@pytest.mark.parametrize("pause", ["stop", "lock"])
def test_a_flowgraph_leaves_a_long_search_and_then_carries_on_with_no_frame_lost(pause, rng):
    link, graph = softrs.Link("ccsds"), gr.top_block()
    payloads = payloads_for(link, 6, rng)
    values = source(np.append(signal(link, payloads[:3]), hopeless_frames(link, 8, rng)))
    deframer = softrs.deframer(link, effort="high", threads=2, max_load=None)
    graph.connect(values, deframer)
    out, fail = Store(graph, deframer, "out"), Store(graph, deframer, "fail")
    graph.start()
    until = time.process_time() + SEARCHING
    wait_until(lambda: time.process_time() > until or len(fail))
    if pause == "stop":
        graph.stop()
        finish(graph)
    else:
        graph.lock()
    deframer.set_effort("low")
    values.set_data(signal(link, payloads[3:]).tolist())
    (graph.start if pause == "stop" else graph.unlock)()
    finish(graph)
    assert out.payloads() == payloads
    assert [meta["offset"] for meta, _ in fail] == [2072 * i for i in range(3, 11)]


@pytest.mark.parametrize("kind, size", [(b"\x0f", 264), (b"\xf0", 462)])
@pytest.mark.parametrize("following", [0, 3000])
def test_a_failed_rs41_frame_has_the_size_that_its_type_says(kind, size, following, rng):
    link, payload = softrs.Link("rs41"), kind + rng.bytes(size - 1)
    soft = np.append(signal(link, [payload]), rng.standard_normal(following))
    soft[8 * 100:8 * 200] = rng.choice([-1, 1], 800)
    [frame] = receive(link, soft, effort="low")
    assert (frame.ok, frame.reason, len(frame.data)) == (False, "errors", size)
    assert frame.data[:44] == payload[:44] and frame.data[144:] == payload[144:]


@pytest.mark.parametrize("key", ["packet_len", "burst"])
@pytest.mark.parametrize("name", ["ax100", "ccsds", "usp", "ao40", "fx25"])
def test_a_frames_length_in_bits_does_not_follow_its_payload(name, key, rng):
    link, graph, sink = softrs.Link(name), gr.top_block(), blocks.vector_sink_b()
    payloads = [rng.bytes(length) for length in (link.min_payload, link.max_payload) * 2]
    framer, deframer = softrs.framer(link, length_tag=key), softrs.deframer(link)
    to_stream = pdu.pdu_to_tagged_stream(gr.types.byte_t, key)
    graph.connect(framer, digital.chunks_to_symbols_bf([-1, 1]), deframer)
    graph.msg_connect(deframer, "out", to_stream, "pdus")
    graph.connect(to_stream, sink)
    for number, payload in enumerate(payloads):
        post(framer, make_pdu(np.frombuffer(payload, np.uint8), number=number))
    graph.start()
    wait_until(lambda: len(sink.data()) == sum(map(len, payloads)))
    graph.stop()
    finish(graph)
    starts = np.cumsum([0, *map(len, payloads[:-1])]).tolist()
    assert tag_values(sink.tags(), key) == list(zip(starts, map(len, payloads)))
    assert tag_values(sink.tags(), "number") == list(zip(starts, range(4)))


def too_many_errors(rng):
    link = softrs.Link("ccsds")
    soft = signal(link, payloads_for(link, 1, rng))
    soft[400:1200] = rng.choice([-1, 1], 800)
    return "ccsds", soft


def a_codeword_with_a_wrong_crc(rng):
    link = softrs.Link("tt64")
    soft = signal(link, payloads_for(link, 1, rng))
    soft[16:] *= -modulate(softrs.Code.preset("tt64").encode(b"\1" + bytes(47)))
    return "tt64", soft


def u482c_without_parity(payload, randomised):
    header = golay(0x200 * randomised | len(payload)).to_bytes(3, "big")
    body = np.frombuffer(payload, np.uint8) ^ randomiser(len(payload)) * randomised
    return modulate(list(bytes.fromhex(softrs.Link("u482c").marker) + header + body.tobytes()))


def no_parity(rng):
    return "u482c", u482c_without_parity(rng.bytes(60), True)


def silence_in_a_frame_of_zeros(rng):
    link = softrs.Link("ax100-rs")
    soft = signal(link, [bytes(100)])
    soft[400:400 + 8 * 40] = 0
    return "ax100-rs", soft


def a_turn_too_early_to_place(rng):
    """The complement of a codeword is a codeword, and two bytes are too few to tell them apart."""
    link = softrs.Link("ccsds")
    soft = signal(link, payloads_for(link, 1, rng))
    soft[32 + 8 * 2:] *= -1
    return "ccsds", soft


def a_frame_three_bytes_short(rng):
    link = softrs.Link("ccsds", frame_size=220)
    return "ccsds", np.append(signal(link, payloads_for(link, 1, rng)), rng.choice([-1, 1], 400))


def a_tone_behind_a_marker(rng):
    link = softrs.Link("ccsds")
    marker = signal(link, payloads_for(link, 1, rng))[:32]
    return "ccsds", np.append(marker, np.resize([1, -1], 3000))


FAILURES = {"errors": too_many_errors, "crc": a_codeword_with_a_wrong_crc, "unchecked": no_parity,
            "silence": silence_in_a_frame_of_zeros, "ambiguous": a_turn_too_early_to_place,
            "length": a_frame_three_bytes_short, "idle": a_tone_behind_a_marker}


@pytest.mark.parametrize("reason", FAILURES)
def test_a_failed_frame_says_why_in_python_in_its_pdu_and_in_json(reason, in_tmp, rng):
    name, failing = FAILURES[reason](rng)
    link = softrs.Link(name)
    payloads = payloads_for(link, 1, rng)
    lead_in = -np.ones(18)  # a scrambler starts from zeros
    soft = np.float32(np.concatenate([signal(link, payloads), np.zeros(333), lead_in, failing]))
    expected = [(True, None), (False, reason)]
    assert [(frame.ok, frame.reason) for frame in receive(link, soft, effort="low")] == expected

    out, fail = deframe(soft, softrs.deframer(link, effort="low"))
    assert ["reason" in meta for meta, _ in out] == [False]
    assert [meta["reason"] for meta, _ in fail] == [reason]

    soft.tofile("a.f32")
    output, _ = softrs_here(f"decode a.f32 --link {name} --effort low --keep-failed "
                            "--output-format json")
    assert [(line["ok"], line["reason"]) for line in map(json.loads, output.splitlines())] \
        == expected


@pytest.mark.parametrize("flags, header", [("", b""), ("--framing ccsds --code 255,239",
                                                       bytes.fromhex("1acffc1d"))])
def test_the_command_gives_a_reason_without_a_link_too(flags, header, in_tmp, rng):
    modulate(list(header + rng.bytes(255))).tofile("a.f32")
    output, _ = softrs_here(f"decode a.f32 {flags} --effort low --keep-failed --output-format json",
                            status=1)
    assert [json.loads(line)["reason"] for line in output.splitlines()] == ["errors"]


@pytest.mark.parametrize("randomised", [True, False])
@pytest.mark.parametrize("sign", [1, -1])
def test_frames_without_parity_fail_with_their_bytes_and_one_hint(randomised, sign, in_tmp, rng):
    payloads = [rng.bytes(length) for length in (5, 32, 33, 100, 255)]
    frames = [u482c_without_parity(payload, randomised) for payload in payloads]
    soft = add_noise(sign * np.concatenate(frames), 0.2, rng)
    receiver = softrs.Receiver("u482c")
    assert [(frame.ok, frame.reason, frame.data)
            for frame in receiver.feed(soft) + receiver.finish()] == [
        (False, "unchecked", payload) for payload in payloads]
    assert hint_ids(*receiver.hints) == ["unchecked"]

    soft.tofile("a.f32")
    output, report = softrs_here("decode a.f32 --link u482c --keep-failed", status=1)
    assert output == b"".join(payloads)
    assert report.count("[unchecked]") == 1 and "weak" not in report


def test_the_block_and_the_command_warn_of_a_marker_that_repeats_itself(in_tmp, rng, capfd):
    link = softrs.Link("ccsds", marker="aaaa")
    soft = np.append(np.resize(np.float32([1, -1]), 64), signal(link, payloads_for(link, 1, rng)))
    deframe(soft, softrs.deframer(link, effort="low"))
    assert "".join(capfd.readouterr()).count("cannot place a frame") == 1
    soft.tofile("a.f32")
    report = softrs_here("decode a.f32 --link ccsds --marker aaaa --effort low", status=None)[1]
    assert report.count("cannot place a frame") == 1

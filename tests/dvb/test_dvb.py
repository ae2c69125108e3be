# SPDX-License-Identifier: GPL-3.0-or-later
"""The link dvb-s and the DVB-T block, against gr-dtv's transmitter."""

import json
import re

import numpy as np
import pytest
from gnuradio import softrs

import dvb
import radios
from commands import execute, softrs_here
from signals import add_noise
from transmitters import good, receive, sigma_at, signal

pytestmark = pytest.mark.usefixtures("in_tmp")
ROW = 3264  # values, at the rate 1/2


def listed(packets):
    return [packet.tobytes() for packet in packets]


def stream_of(frames):
    assert all(frame.ok == (frame.data[1] < 0x80) and frame.data[0] == 0x47 for frame in frames)
    return np.frombuffer(b"".join(frame.data for frame in frames), np.uint8).reshape(-1, 188)


@pytest.mark.parametrize("rate", dvb.RATES)
def test_we_send_the_bits_of_gr_dtv(rate, rng):
    packets = dvb.programme(80, rng)
    theirs = dvb.coded_bits(packets, rate)
    assert len(theirs) > 80_000
    assert np.array_equal(dvb.link_at(rate).transmit(listed(packets))[:len(theirs)], theirs)


@pytest.mark.parametrize("rate", dvb.RATES)
def test_it_finds_the_rate_the_turn_and_the_mirroring(rate, rng):
    sent, link = listed(dvb.programme(30, rng)), dvb.link_at(rate)
    symbols = add_noise(signal(link, sent), sigma_at(link, 5), rng)[:-10]
    symbols = np.append(rng.normal(0, 1, 2 * rng.integers(9000)), symbols[:len(symbols) // 2 * 2])
    for turns in range(8):
        turned = np.float32(symbols).view(np.complex64) * 1j ** turns
        receiver = softrs.Receiver("dvb-s")
        frames = receiver.feed((turned.conj() if turns > 3 else turned).view(np.float32))
        assert [frame.data for frame in frames + receiver.finish()] == sent
        assert [rate in hint for hint in receiver.hints] == [True] * (rate != "1/2")


@pytest.mark.parametrize("count", [1, 3, 9])
def test_the_shortest_streams_come_out_one_after_the_other(count, rng):
    link, sent = softrs.Link("dvb-s"), listed(dvb.programme(count, rng))
    receiver, soft = softrs.Receiver(link), signal(link, sent)
    for start in (0, len(soft)):
        frames = receiver.feed(soft) + receiver.finish()
        assert [(frame.offset, frame.data) for frame in frames] == [
            (start + ROW * number, packet) for number, packet in enumerate(sent)]


def test_pinning_and_searching_each_save_packets_and_the_rest_keep_their_places(rng):
    link, sent = softrs.Link("dvb-s"), dvb.programme(600, rng)
    soft = add_noise(signal(link, listed(sent)), 10 ** (-1.25 / 20), rng)
    streams = [stream_of(receive(link, soft, **options))
               for options in ({"algorithm": "hard"}, {"effort": "low"}, {})]
    lost, wrong = zip(*(dvb.lost_and_wrong(stream, sent) for stream in streams))
    assert [len(stream) for stream in streams] == [600] * 3 and not any(wrong)
    assert lost[0] > 200 and lost[0] > 2 * lost[1] and lost[1] > 2 * lost[2]


def test_the_packets_do_not_depend_on_how_the_input_is_cut(rng):
    link = dvb.link_at("3/4")
    soft = add_noise(signal(link, listed(dvb.programme(300, rng))), sigma_at(link, 2.7), rng)
    soft = np.delete(soft, slice(200_000, 290_001))
    receiver = softrs.Receiver(link)
    frames = [frame for piece in np.split(soft, np.sort(rng.integers(len(soft), size=300)))
              for frame in receiver.feed(piece)] + receiver.finish()
    assert frames == receive(link, soft) and 100 < len(good(frames)) < len(frames)


def _turned(soft):
    return (soft.view(np.complex64) * 1j).view(np.float32)


@pytest.mark.parametrize("rate", ["1/2", "7/8"])
@pytest.mark.parametrize("after", [lambda s: s[2:], lambda s: s[1:], lambda s: np.append([0, 0], s),
                                   np.negative, _turned, lambda s: s * 4])
def test_a_slip_or_a_turn_costs_few_packets_and_no_place(after, rate, rng):
    link, sent = dvb.link_at(rate), dvb.programme(300, rng)
    soft = np.float32(add_noise(signal(link, listed(sent)), sigma_at(link, 6), rng))
    soft, lost = soft[:len(soft) // 2 * 2], 0
    for at in 2 * rng.integers(len(soft) // 8, len(soft) // 3, 5):
        got = stream_of(receive(link, np.append(soft[:at], after(soft[at:]))))
        failed, wrong = dvb.lost_and_wrong(got, sent)
        assert len(got) == 300 and not wrong
        lost += failed
    assert lost <= 12


@pytest.mark.parametrize("fill", [0, np.nan, np.inf, "noise"])
@pytest.mark.parametrize("rows", [3, 400])
def test_packets_keep_their_places_through_a_gap(fill, rows, rng):
    link, sent = softrs.Link("dvb-s"), dvb.programme(600, rng)
    soft = add_noise(signal(link, listed(sent)), 0.5, rng)
    soft[70 * ROW + 5:][:rows * ROW] = rng.normal(0, 1, rows * ROW) if fill == "noise" else fill
    got = stream_of(receive(link, soft))
    lost, wrong = dvb.lost_and_wrong(got, sent)
    assert len(got) == 600 and rows <= lost <= rows + 12 and not wrong


@pytest.mark.parametrize("nulls", [0.3, 1])
def test_no_packet_is_wrong_after_a_splice_of_whole_packets(nulls, rng):
    """Its parity is good, but its place in the dispersal has moved."""
    link, sent = softrs.Link("dvb-s"), listed(dvb.programme(120, rng, nulls))
    soft = add_noise(signal(link, sent), 0.5, rng)
    for rows in range(1, 17):
        at = 40 * ROW + 2 * rng.integers(4 * ROW)
        heard = good(receive(link, np.delete(soft, slice(at, at + rows * ROW))))
        assert set(heard) <= set(sent) and len(heard) >= 120 - rows - 13


def test_a_signal_is_found_after_long_noise_and_at_a_new_rate(rng):
    sent = [listed(dvb.programme(400, rng)) for _ in range(2)]
    soft = np.concatenate([np.zeros(3_000_000), signal(dvb.link_at("5/6"), sent[0]),
                           np.zeros(4_000_000), signal(dvb.link_at("2/3"), sent[1])])
    frames = receive("dvb-s", add_noise(soft, 0.4, rng))
    assert good(frames) == sent[0] + sent[1] and len(frames) < 800 + 1100


def test_max_load_bounds_the_searches_and_says_so(rng):
    link = softrs.Link("dvb-s")
    soft = add_noise(signal(link, listed(dvb.programme(400, rng))), 10 ** (-1.2 / 20), rng)
    receiver = softrs.Receiver(link, max_load=0.01)
    bounded = receiver.feed(soft) + receiver.finish()
    assert len(good(bounded)) < len(good(receive(link, soft))) and "[load]" in receiver.hints[0]


def test_a_payload_that_is_no_mpeg_packet_is_refused():
    with pytest.raises(ValueError, match=r"payloads\[1\].*0x48.*0x47"):
        softrs.Link("dvb-s").transmit([b"G" * 188, b"H" * 188])


def test_weak_samples_give_the_stream(rng):
    link, sent = softrs.Link("dvb-s", baud=1_000_000), listed(dvb.programme(300, rng))
    iq = radios.psk_pass(softrs.Link("dvb-s", baud=1_000_000, puncturing="3/4"), sent, 3.2, rng,
                         rate=2.4e6, frequency=60_000)
    frames = radios.hear(link, iq, 2.4e6)
    assert [frame.data for frame in frames] == sent
    assert np.mean([frame.ebn0_db for frame in frames]) == pytest.approx(3.2, abs=0.7)


def test_the_command_gives_a_stream_that_ffprobe_reads():
    execute("ffmpeg", "-f", "lavfi", "-i", "testsrc=duration=1:size=160x120", "-c:v", "mpeg2video",
            "sent.ts")
    sent = np.fromfile("sent.ts", np.uint8).reshape(-1, 188)
    softrs_here("encode sent.ts --link dvb-s --puncturing 3/4 --ebn0 3.5 -o pass.f32")
    soft = np.fromfile("pass.f32", np.float32)
    soft[100_000:105_000] = 0
    soft.tofile("pass.f32")
    softrs_here("encode sent.ts --link dvb-s --baud 250e3 --ebn0 3 -o pass.cs16")
    stream, _ = softrs_here("decode pass.cs16 --link dvb-s --baud 250e3 --sample-rate 1e6")
    assert stream == sent.tobytes()
    _, notes = softrs_here("decode pass.f32 --link dvb-s -o out.ts")
    got = np.fromfile("out.ts", np.uint8).reshape(-1, 188)
    lost, wrong = dvb.lost_and_wrong(got, sent)
    assert len(got) == len(sent) and 0 < lost < 16 and not wrong
    assert re.search(r"\[code-rate\].* 3/4", notes)
    probed = json.loads(execute("ffprobe", "-show_streams", "-of", "json", "out.ts").stdout)
    assert [(s["codec_name"], s["width"]) for s in probed["streams"]] == [("mpeg2video", 160)]


@pytest.mark.parametrize("constellation, rate, mode, esn0_db, echo", [
    ("qpsk", "1/2", "2k", 1.5, 0), ("qpsk", "3/4", "8k", 4.3, 0), ("16qam", "5/6", "2k", 12, 0),
    ("16qam", "1/2", "8k", 7.5, 0), ("64qam", "2/3", "2k", 14.1, 0),
    ("64qam", "2/3", "2k", 17.3, 0.9), ("64qam", "7/8", "8k", 60, 0)])
def test_the_block_decodes_gr_dtvs_cells(constellation, rate, mode, esn0_db, echo, rng):
    sent = dvb.programme(1600, rng)
    cells = dvb.with_noise(dvb.cells_of(sent, constellation, rate, mode), esn0_db, rng, echo)
    got, _ = dvb.ours(cells, constellation, rate, mode, tagged=None)
    lost, wrong = dvb.lost_and_wrong(got, sent)
    assert len(got) > 1480 and lost <= 16 and not wrong


def test_the_block_follows_the_tags_and_outlasts_junk_and_a_wrong_rate(rng):
    sent = dvb.programme(2400, rng)
    cells = dvb.with_noise(dvb.cells_of(sent, "64qam", "2/3"), 19, rng, 0.9)[3:]
    for at, junk in enumerate((np.nan, np.inf, 0, 1e30, 300)):
        cells[200 + at] = junk
    got, _ = dvb.ours(cells, "64qam", "3/4", tagged=3)
    start = listed(sent).index(got[got[:, 2] < 3][0].tobytes()) - np.argmax(got[:, 2] < 3)
    lost, wrong = dvb.lost_and_wrong(got, sent[start:])
    assert start < 16 and len(got) > 2300 and lost < 36 and not wrong


@pytest.mark.parametrize("options, message", [
    ({"constellation": "256qam"}, "256qam"), ({"code_rate": "4/5"}, "4/5"), ({"mode": "4k"}, "4k"),
    ({"max_load": -1}, "max_load = -1"), ({"effort": "most"}, "most")])
def test_the_block_names_what_it_refuses(options, message):
    with pytest.raises(ValueError, match=message):
        softrs.dvbt_decoder(**options)

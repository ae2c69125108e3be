# SPDX-License-Identifier: GPL-3.0-or-later
"""NGHam, IL2P, and plain AX.25 on the FX.25 links."""

import json

import numpy as np
import pytest
import soundfile
from gnuradio import softrs

from captures import folder
from own_links import il2p_bits, ngham_bits, x25
from signals import add_noise
from transmitters import good, receive, signal

IL2P = softrs.Link("il2p")


def address(call, ssid=0, command=False, last=False):
    return bytes([*(c << 1 for c in call.ljust(6).encode()), command << 7 | 96 | ssid << 1 | last])


def ax25(rest, command=True):
    return address("N0CALL", 7, command) + address("W1AW", 12, not command, True) + rest


def heard(name, **options):
    audio, rate = soundfile.read(folder() / "il2p" / name, dtype="float32")
    return good(receive(softrs.Link("il2p", **options), audio, input="audio", sample_rate=rate))


def listed(name):
    [entry] = [entry for entry in json.loads((folder() / "links/index.json").read_text())["files"]
               if entry["file"] == name]
    [frame] = entry["frames"]
    return np.load(folder() / "links" / name), frame["offset"], bytes.fromhex(frame["hex"])


def test_ngham_follows_its_standard_at_every_size(rng):
    link = softrs.Link("ngham")
    payloads = [rng.bytes(length) for length in (1, 28, 29, 60, 92, 93, 124, 156, 188, 189, 220)]
    bits = np.concatenate([ngham_bits(payload) for payload in payloads])
    assert np.array_equal(link.transmit(payloads), bits)
    assert good(receive(link, add_noise(1 - 2 * np.float32(bits), 0.42, rng))) == payloads


def test_floripasats_frame_comes_out_by_its_crc_as_its_parity_is_wrong(data):
    soft, offset, message = listed("floripasat_1.npy")
    [frame] = receive("ngham", soft)
    assert (frame.offset, frame.stage, frame.data) == (offset, "crc", message[1:])


@pytest.mark.parametrize("most_parity", [True, False])
@pytest.mark.parametrize("trailer", [True, False])
def test_il2p_follows_its_standard_at_every_size(most_parity, trailer, rng):
    link = softrs.Link("il2p", parity=16 if most_parity else 8, **{} if trailer else {"crc": None})
    packets = [rng.bytes(length) for length in (14, 61, 62, 124, 186, 239, 240, 248, 500, 1023)]
    bits = np.concatenate([il2p_bits(packet, most_parity, trailer) for packet in packets])
    assert np.array_equal(link.transmit(packets), bits)
    assert good(receive(IL2P, add_noise(1 - 2 * np.float32(bits), 0.25, rng))) == packets


def test_il2p_with_the_most_parity_need_not_say_so(rng):
    packets = [rng.bytes(length) for length in (20, 100, 300)]
    bits = np.concatenate([il2p_bits(packet, trailer=False, says_so=False) for packet in packets])
    assert good(receive(IL2P, add_noise(2 * np.float32(bits) - 1, 0.4, rng))) == packets


def test_il2p_shortens_the_ax25_headers_that_it_can_give_back_exactly():
    packets = [ax25(bytes([control]) + rest, command) for control in range(256)
               for rest, command in ((b"", False), (b"\xf0text", True),
                                     (b"\xcfroutes", True), (b"\x99", True))]
    assert good(receive(IL2P, signal(IL2P, packets))) == packets
    for rest in (b"\x41", b"\x3f", b"\x03\xf0", b"\x22\xcf"):  # RR, SABM, UI and I
        assert len(IL2P.transmit([ax25(rest)])) == 8 * (3 + 15 + 4)


def test_il2p_off_the_air_gives_what_a_ninotnc_got(data):
    index = json.loads((folder() / "il2p/index.json").read_text())
    missed = [name for name, packet in index.items()
              if bytes.fromhex(packet) not in heard(name, waveform="dbpsk", baud=300)]
    assert len(index) == 19 and set(missed) <= {"hf_12.wav"}  # which starts inside its frame


@pytest.mark.parametrize("name, options, text, count", [
    ("direwolf-afsk1200.wav", {}, b"The quick brown fox jumps over the lazy dog!", 4),
    ("ninotnc-afsk1200-il2p.wav", {}, b"BENCH", 6),
    ("ninotnc-afsk300-il2pc.wav", {"baud": 300}, b"BENCH", 6),
    ("ninotnc-bpsk1200.wav", {"waveform": "dbpsk"}, b"BENCH", 6)])
def test_il2p_from_other_modems_comes_out(data, name, options, text, count):
    assert [text in packet for packet in set(heard(name, **options))] == [True] * count


def test_silversats_frame_comes_out_though_its_crc_is_of_another_kind(data):
    soft, offset, message = listed("silversat.npy")
    [frame] = receive(IL2P, soft)
    assert (frame.ok, frame.offset, frame.data[16:]) == (True, offset, message[13:])


@pytest.mark.parametrize("options", [{}, {"crc": None}, {"crc": None, "parity": 8}], ids=str)
def test_weak_il2p_frames_are_lost_and_not_wrong(options, rng):
    link = softrs.Link("il2p", **options)
    packets = [ax25(bytes([1 + 32 * (i % 8)]) if i % 2 else b"\x03\xf0 Number %d" % i)
               for i in range(400)]
    frames = [np.append(signal(link, [packet]), np.resize([1, -1], 48)) for packet in packets]
    sent = dict(zip(np.cumsum([0, *map(len, frames)]), packets))
    soft = add_noise(np.concatenate(frames), 0.46, rng)
    ours, hard = ([f for f in receive(IL2P, soft, algorithm=name) if f.ok]
                  for name in ("auto", "hard"))
    assert all(frame.data == sent.get(frame.offset) for frame in ours)
    assert len(ours) > 1.5 * len(hard) > 50


def test_a_click_in_an_il2p_header_is_corrected_but_two_are_not_miscorrected(rng):
    packet = ax25(b"\x03\xf0Hello")
    frames = np.tile(signal(IL2P, [packet]), (600, 1))
    for i, frame in enumerate(frames):
        for byte in rng.choice(15, 1 + (i >= 100), replace=False):
            error = np.unpackbits(np.uint8(rng.integers(1, 256)))
            frame[24 + 8 * byte:][:8] *= 1 - 2 * np.float32(error)
    assert good(receive(IL2P, frames[:100])) == [packet] * 100
    assert set(good(receive(IL2P, frames[100:]))) <= {packet}


@pytest.mark.parametrize("gain", [0.01, 100])
def test_a_step_in_gain_inside_an_il2p_header_loses_no_frame(gain, rng):
    packet = ax25(b"\x03\xf0Hello")
    frames = add_noise(np.tile(signal(IL2P, [packet]), (120, 1)), 0.1, rng)
    for bit, frame in enumerate(frames):
        frame[24 + bit:] *= gain
    assert good(receive(IL2P, frames)) == [packet] * 120


@pytest.mark.parametrize("level", [0, -1, 1])
def test_an_il2p_header_before_silence_or_a_tone_is_no_frame(level, rng):
    link = softrs.Link("il2p", crc=None)
    soft = signal(link, [ax25(b"\x03\xf0" + rng.bytes(239))] * 2)
    soft[8 * 18:len(soft) // 2] = level
    assert [frame.ok for frame in receive(link, soft)] == [False, True]


@pytest.mark.parametrize("length", [251, 272, 329])
@pytest.mark.parametrize("fill", [b"text ", b"\xff"])
def test_plain_ax25_of_every_legal_size_comes_out(length, fill):
    packet = ax25(b"\x03\xf0" + fill * 330)[:length]
    bits = np.unpackbits(np.frombuffer(packet + x25(packet)[::-1], np.uint8), bitorder="little")
    text = "01111110" * 8 + "".join(map(str, bits)).replace("11111", "111110") + "01111110" * 3
    levels = np.cumsum([bit == "0" for bit in text]) % 2
    assert good(receive("fx25", 2.0 * levels - 1)) == [packet]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames that a plain receiver gets, with payloads and faults that could mislead a soft one."""

import binascii
import json

import numpy as np
import pytest
from gnuradio import softrs

from commands import softrs_here
from signals import AX100_MARKER, add_noise, golay, random_words, randomiser
from transmitters import CONCATENATED, good, payloads_for, receive, signal

ADDRESSES = bytes(2 * c for c in b"CQ    0N0CALL") + b"\x61\x03\xf0"


def junk(count, rng):
    return rng.choice(np.float32([-1, 1]), count)


def missing(payloads, frames):
    """The places of the payloads that did not come out."""
    found = set(good(frames))
    return [index for index, payload in enumerate(payloads) if payload not in found]


@pytest.mark.parametrize("damaged", [[2, 3], [2, 3, 4, 5], [20, 21], [48, 49]], ids=str)
def test_damage_to_a_beacons_last_parity_byte_of_zero_loses_no_copy(damaged, ccsds, rng):
    link, words = softrs.Link("ccsds"), random_words(ccsds, 2000, rng)
    payloads = [words[words[:, -1] == 0][0, :223].tobytes()] * 50
    frames = signal(link, payloads).reshape(50, -1)
    frames[damaged, -8:] *= -1
    receiver = softrs.Receiver(link)
    assert good(receiver.feed(frames.ravel()) + receiver.finish()) == payloads
    assert receiver.hints == []


@pytest.mark.parametrize("depth", [1, 4])
def test_two_bytes_of_a_sparse_frame_are_not_taken_for_the_randomisers_sequence(depth):
    """That repeats every 255 bits, and so do these."""
    link = softrs.Link("ccsds", interleave=depth)
    for at in range(link.max_payload - 32):
        payload = bytearray(link.max_payload)
        payload[at], payload[at + 32] = 0x36, 0x6c
        assert good(receive(link, np.pad(signal(link, [payload]), 100))) == [payload], at


def test_a_squelch_that_opens_at_a_scrambled_sync_word_loses_no_frame(rng):
    """The descrambler then knows only the last 15 bits of it."""
    link = softrs.Link("ax100-rs")
    for _ in range(200):
        payloads = [rng.bytes(40), rng.bytes(40)]
        soft = signal(link, payloads)
        soft[:len(soft) // 2] = 0
        assert good(receive(link, soft)) == payloads[1:]


def ax100_header(link, length):
    """As it stands before the scrambler, for a payload of that length."""
    is_bare = link.name == "ax100-rs"
    field = bytes([length + 33]) if is_bare else golay(length + 32).to_bytes(3, "big")
    return AX100_MARKER.to_bytes(4, "big") + field


@pytest.mark.parametrize("sigma", [0, 0.3])
@pytest.mark.parametrize("name, options", [("ax100-rs", {}), ("ax100", {"randomize": False})],
                         ids=str)
class TestAFrameInsideAPayload:
    def test_a_marker_and_zeros_give_only_the_outer_frame(self, name, options, sigma, rng):
        link = softrs.Link(name, **options)
        starts = [AX100_MARKER.to_bytes(4, "big"), *(ax100_header(link, n) for n in (1, 20, 100))]
        payloads = [(rng.bytes(lead) + start).ljust(length, b"\0") for start in starts
                    for lead in (0, 3, 20) for length in (80, 150, 222)]
        assert good(receive(link, add_noise(signal(link, payloads), sigma, rng))) == payloads
        for payload in payloads:
            soft = add_noise(signal(link, [payload]), sigma, rng)
            assert good(receive(link, soft)) == [payload]

    def test_a_whole_frame_does_not_hide_the_outer_one(self, name, options, sigma, rng):
        link, inner, payloads = softrs.Link(name, **options), [], []
        for length in rng.integers(1, 120, 30):
            inner.append(rng.bytes(length))
            word = softrs.Code.preset("ccsds-223-conventional", length + 32).encode(inner[-1])
            payloads.append(rng.bytes(rng.integers(30)) + ax100_header(link, int(length))
                            + word.tobytes() + rng.bytes(rng.integers(30)))
        found = good(receive(link, add_noise(signal(link, payloads), sigma, rng)))
        assert [data for data in found if data not in inner] == payloads


@pytest.mark.parametrize("sigma", [0, 0.2])
@pytest.mark.parametrize("name, options", [("ax100", {}), ("ax100", {"randomize": False}),
                                           ("ax100-rs", {}), ("u482c", {})], ids=str)
def test_long_runs_of_zeros_in_a_payload_lose_no_frame_and_add_none(name, options, sigma, rng):
    link = softrs.Link(name, **options)
    payloads = [rng.bytes(rng.integers(12)) + bytes(run) + rng.bytes(rng.integers(12))
                for run in rng.integers(40, 200, 200)]
    payloads += [first + bytes(run) for first in (b"", b"\1") for run in range(1, 222)]
    assert good(receive(link, add_noise(signal(link, payloads), sigma, rng))) == payloads


@pytest.mark.parametrize("name, most", [("ao40", 600), ("ao40-short", 300)])
def test_an_interleaved_frame_that_lacks_its_end_and_the_next_both_come_out(name, most, rng):
    link = softrs.Link(name)
    for lacking in (24, 25, 51, 80, 81, 160, 250, most - 1, most):
        payloads = payloads_for(link, 2, rng)
        soft = np.append(signal(link, payloads[:1])[:-lacking], signal(link, payloads[1:]))
        assert good(receive(link, add_noise(soft, 0.2, rng))) == payloads, lacking


@pytest.mark.parametrize("name, options, count", [
    ("ccsds", {}, 1500), ("ax100", {}, 1500), ("ccsds", CONCATENATED, 300), ("usp", {}, 300),
    ("rs41", {}, 500)], ids=str)
def test_no_frame_that_lacks_its_end_hides_the_next(name, options, count, rng):
    """Most of the cuts are short enough to leave the first frame decodable."""
    link = softrs.Link(name, **options)
    payloads = payloads_for(link, 2 * count, rng)
    cuts = np.where(rng.random(count) < 0.95, rng.integers(24, 96, count),
                    rng.integers(96, 601, count))
    soft = np.concatenate([
        part for cut, first, second in zip(cuts, payloads[::2], payloads[1::2])
        for part in (signal(link, [first])[:-cut], signal(link, [second]))])
    frames = receive(link, add_noise(soft, 0.2, rng), effort="low")
    assert missing(payloads[1::2], frames) == [] and set(good(frames)) <= set(payloads)


def on_air(bits, name):
    """NRZI, and at 9600 baud G3RUH's scrambler."""
    levels = [0] * 17 + list(np.cumsum(1 - np.array(bits, int)) % 2)
    for at in range(17, len(levels) if name == "fx25-g3ruh" else 0):
        levels[at] ^= levels[at - 12] ^ levels[at - 17]
    return np.float32(levels) * 2 - 1


def ax25_bits(packet, flags=4):
    bits = np.unpackbits(np.frombuffer(packet, np.uint8), bitorder="little")
    crc = binascii.crc_hqx(np.packbits(bits).tobytes(), 0xffff) ^ 0xffff
    stuffed = ("".join(map(str, bits)) + f"{crc:016b}").replace("11111", "111110")
    return [int(bit) for bit in "01111110" * flags + stuffed + "01111110" * 2]


@pytest.mark.parametrize("name", ["fx25", "fx25-g3ruh"])
class TestAPacketComesOutByItsOwnCrc:
    @staticmethod
    def packets(rng):
        return [ADDRESSES + rng.bytes(length) for length in rng.integers(1, 170, 20)]

    @staticmethod
    def check(name, bursts, packets, rng):
        soft = np.concatenate([part for burst in bursts for part in (junk(300, rng), burst)])
        frames = receive(name, add_noise(soft, 0.2, rng), effort="low")
        assert [(frame.ok, frame.data, frame.stage, frame.reason) for frame in frames] == [
            (True, packet, "crc", None) for packet in packets]

    @pytest.mark.parametrize("parity, lost", [(16, 12), (16, 16), (32, 24), (64, 64)])
    def test_when_the_parity_is_noise(self, name, parity, lost, rng):
        link, packets = softrs.Link(name, parity=parity), [p[:140] for p in self.packets(rng)]
        bursts = [np.concatenate([-np.ones(18), signal(link, [packet])[:-8 * lost],
                                  junk(8 * lost, rng)]) for packet in packets]
        self.check(name, bursts, packets, rng)

    def test_when_the_tag_is_lost(self, name, rng):
        link, packets = softrs.Link(name), self.packets(rng)
        # The line code needs the tag's last values, to read the flag that follows them.
        kept = 18 if name == "fx25-g3ruh" else 1
        self.check(name, [signal(link, [p])[64 - kept:] for p in packets], packets, rng)

    def test_when_it_is_plain_ax25(self, name, rng):
        packets = self.packets(rng)
        self.check(name, [on_air(ax25_bits(packet), name) for packet in packets], packets, rng)

    def test_but_not_with_a_wrong_bit(self, name, rng):
        for packet in self.packets(rng):
            bits = ax25_bits(packet)
            bits[rng.integers(32, len(bits) - 16)] ^= 1
            assert good(receive(name, on_air(bits, name))) == []

    def test_and_only_once_if_its_parity_is_good_too(self, name, rng):
        packets = self.packets(rng)
        frames = receive(name, signal(softrs.Link(name), packets))
        assert [(frame.data, frame.stage) for frame in frames] == [(p, "hard") for p in packets]

    def test_through_the_command(self, name, in_tmp, rng):
        packets = self.packets(rng)
        on_air([bit for packet in packets for bit in ax25_bits(packet)], name).tofile("a.f32")
        lines = softrs_here(f"decode a.f32 --link {name} --output-format json")[0].splitlines()
        assert [(line["stage"], line["reason"], line["data"]) for line in map(json.loads, lines)] \
            == [("crc", None, packet.hex()) for packet in packets]


@pytest.mark.thorough
@pytest.mark.parametrize("sigma", [0, 0.2])
def test_clicks_in_both_the_marker_and_the_length_word_lose_no_frame(sigma, rng):
    link = softrs.Link("ax100")
    payloads = [rng.bytes(length) for length in rng.integers(8, 100, 2000)]
    pieces = []
    for payload in payloads:
        frame = add_noise(signal(link, [payload]), sigma, rng)
        frame[[*rng.permutation(32)[:2], *32 + rng.permutation(24)[:2]]] *= -5
        pieces += [junk(rng.integers(200), rng), frame]
    assert good(receive(link, np.concatenate(pieces), effort="low")) == payloads


@pytest.mark.parametrize("step_db", [-50, -40, 40, 50])
@pytest.mark.parametrize("name, options", [("ccsds", CONCATENATED), ("goes-hrit", {}), ("usp", {}),
                                           ("ao40", {}), ("ccsds", {})], ids=str)
def test_a_step_in_the_gain_loses_no_frame(name, options, step_db, rng):
    link = softrs.Link(name, **options)
    payloads = payloads_for(link, 20, rng)
    frames = add_noise(signal(link, payloads), 0.2, rng).reshape(20, -1)
    for frame in frames:
        frame[rng.integers(len(frame)):] *= 10 ** (step_db / 20)
    assert missing(payloads, receive(link, frames.ravel(), effort="low")) == []


FILLS = [({"randomize": False, "interleave": 4}, bytes.fromhex("deadbeef") * 223),
         ({"randomize": False, "interleave": 2}, bytes.fromhex("aa55") * 223),
         ({}, randomiser(223).tobytes())]


@pytest.mark.parametrize("sigma", [0, 0.3])
@pytest.mark.parametrize("options, fill", FILLS, ids=["deadbeef", "aa55", "randomiser"])
class TestAPayloadThatIsAPatternOnTheAir:
    def test_is_a_frame_where_its_markers_are_in_step(self, options, fill, sigma, rng):
        link = softrs.Link("ccsds", **options)
        [other] = payloads_for(link, 1, rng)
        for payloads in ([fill] * 5, [other, fill, other], [fill, other], [other, fill]):
            assert good(receive(link, add_noise(signal(link, payloads), sigma, rng))) == payloads

    def test_is_reported_as_idle_where_it_stands_alone(self, options, fill, sigma, rng):
        link = softrs.Link("ccsds", **options)
        soft = np.concatenate([junk(500, rng), signal(link, [fill]), junk(500, rng)])
        [frame] = receive(link, add_noise(soft, sigma, rng))
        assert (frame.ok, frame.offset, frame.reason) == (False, 500, "idle")


@pytest.mark.parametrize("following", ["nothing", "noise", "frame"])
def test_a_frame_of_zeros_whose_last_two_bytes_are_noise_comes_out(following, rng):
    link = softrs.Link("ax100-rs")
    payloads = [bytes(222), *[b"next"] * (following == "frame")]
    end = len(signal(link, payloads[:1]))
    for noise in (rng.standard_normal(16) for _ in range(20)):
        for values in (noise, np.sign(noise)):
            soft = np.append(signal(link, payloads), junk(300 * (following == "noise"), rng))
            soft[end - 16:end] = values
            assert good(receive(link, soft))[:1] == payloads[:1]


@pytest.mark.parametrize("offset", [0.6, 0.8, -0.6, -0.8])
@pytest.mark.parametrize("name", ["ax100", "ax100-rs", "u482c", "ccsds"])
def test_a_constant_offset_loses_no_frame(name, offset, rng):
    link = softrs.Link(name)
    payloads = payloads_for(link, 40, rng)
    for sigma in (0, 0.25):
        soft = add_noise(signal(link, payloads), sigma, rng) + np.float32(offset)
        assert missing(payloads, receive(link, soft, effort="low")) == []


@pytest.mark.parametrize("offset", [0.6, 0.8])
def test_the_command_decodes_a_signal_with_a_constant_offset(offset, in_tmp, rng):
    link = softrs.Link("ax100")
    payloads = [rng.bytes(length) for length in rng.integers(1, 224, 40)]
    (add_noise(signal(link, payloads), 0.25, rng) + np.float32(offset)).tofile("a.f32")
    output, report = softrs_here("decode a.f32 --link ax100")
    assert output == b"".join(payloads) and "weak" not in report


@pytest.mark.parametrize("first, scale", [(1e-45, 1), (1e-300, 1), (1e300, 1), (1, 1e-60),
                                          (1, 1e60)])
def test_the_first_values_of_a_wide_type_do_not_fix_the_scale(first, scale, rng):
    link = softrs.Link("ccsds")
    payloads = payloads_for(link, 30, rng)
    soft = np.append([first] * 10, scale * np.float64(add_noise(signal(link, payloads), 0.3, rng)))
    for cuts in ([], [10], [1, 5, 11], np.sort(rng.integers(len(soft), size=40))):
        receiver = softrs.Receiver(link)
        frames = [frame for piece in np.split(soft, cuts) for frame in receiver.feed(piece)]
        assert missing(payloads, frames + receiver.finish()) == [], cuts


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("name, options", [
    ("meteor-lrpt-oqpsk", {}), ("ccsds", {"modulation": "oqpsk", **CONCATENATED}),
    ("ccsds", {"modulation": "oqpsk"})], ids=str)
def test_a_quarter_turn_of_oqpsk_inside_a_frame_is_mended(name, options, sign, rng):
    """The rails take turns in time. So the values stay in order, a place later or earlier, and
    those of one rail change sign."""
    link = softrs.Link(name, **options)
    for move in (1, -1) * 3:
        payloads = payloads_for(link, 3, rng)
        soft = np.pad(signal(link, payloads), 2)
        at = 2 * rng.integers(len(soft) // 6 + 200, len(soft) // 3 - 200)
        soft[at:] = (np.roll(soft, move) * np.resize([sign, -sign], len(soft)))[at:]
        assert missing(payloads, receive(link, add_noise(soft, 0.2, rng), effort="low")) == []


def with_symbols_lost(soft, at, count):
    """Or repeated, if `count` is negative."""
    return np.append(soft[:at], soft[at + 2 * count:])


@pytest.mark.parametrize("symbols", [19, -19])
def test_the_long_interleaver_follows_a_slip_of_under_half_a_block(symbols, rng):
    link = softrs.Link("meteor-lrpt-80k")
    payloads = payloads_for(link, 40, rng)
    soft = add_noise(with_symbols_lost(signal(link, payloads), 1_600_000, symbols), 0.2, rng)
    assert missing(payloads, receive(link, soft, algorithm="hard")) == []


def test_a_longer_slip_costs_only_the_frames_that_the_long_interleaver_spreads_over_it(rng):
    """Its markers come every 40 symbols, so 30 lost look just like 10 gained."""
    link = softrs.Link("meteor-lrpt-80k")
    payloads = payloads_for(link, 170, rng)
    frame, spread = 16384 * 80 // 72, 35 * 36 * 2048 * 80 // 72
    soft = with_symbols_lost(signal(link, payloads), spread + 5 * frame, 30)
    found = good(receive(link, soft, algorithm="hard"))
    assert {*payloads[:4], *payloads[spread // frame + 6:]} <= set(found) <= set(payloads)


@pytest.mark.parametrize("name", ["fx25", "fx25-g3ruh"])
def test_a_packet_that_is_also_in_a_rotated_codeword_is_given_in_its_true_place(name, rng):
    """Two bytes too many put the next frame's expected start early, where it decodes as well."""
    link = softrs.Link(name)
    payloads = [ADDRESSES + rng.bytes(170) for _ in range(20)]
    soft = signal(link, payloads)
    size = len(soft) // len(payloads)
    frames = receive(link, np.insert(soft, 5 * size, junk(16, rng)))
    assert [(frame.data, frame.offset) for frame in frames] == [
        (payload, size * i + 16 * (i >= 5)) for i, payload in enumerate(payloads)]
    assert not any(frame.corrected for frame in frames)


@pytest.mark.parametrize("options", [{}, {"puncturing": "3/4"}, {"interleave": 2}], ids=str)
def test_junk_just_past_the_radius_behind_viterbi_is_erased(options, rng):
    """Within a byte or two of the radius, the classic receiver gets such frames by chance."""
    link = softrs.Link("ccsds", **CONCATENATED, **options)
    payloads = payloads_for(link, 30, rng)
    frames = signal(link, payloads)
    length = len(frames) / 30
    size = int(length * 17 * link.interleave / (4 + 255 * link.interleave))
    for at in np.int64(length * (np.arange(30) + rng.uniform(0.1, 0.8, 30))):
        frames[at:at + size] = junk(size, rng)
    assert good(receive(link, frames, effort="low")) == payloads


def test_a_frame_is_found_whose_sync_word_ends_a_flawless_rotation_of_the_last(rng):
    link, sync = softrs.Link("ccsds", randomize=False), bytes.fromhex("1acffc1d")
    payloads = [sync + rng.bytes(219), rng.bytes(223)]
    assert payloads[1] in good(receive(link, signal(link, payloads)[32:]))


def test_a_whole_frame_is_found_inside_a_cut_one_that_it_completes():
    """The randomiser repeats after 255 bits, so the second frame's zeros go on with the first's."""
    link = softrs.Link("ccsds")
    frame = signal(link, [bytes(223)])
    assert 255 in [found.offset for found in receive(link, np.append(frame[:255], frame)) if found]

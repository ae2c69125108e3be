# SPDX-License-Identifier: GPL-3.0-or-later
"""Damaged streams: no wrong frame is marked good, and no frame that is owed is lost.

A frame is owed if the classic receiver gets it: its marker is within that receiver's tolerance,
and no word has more wrong bytes than half its parity.
"""

import re

import numpy as np
import pytest
from gnuradio import softrs

from graphs import hint_ids
from signals import add_noise
from transmitters import CONCATENATED, good, payloads_for, receive, sigma_at, signal, slipped

CASES = [
    *(("ccsds", {"interleave": depth}) for depth in (1, 2, 4, 5)),
    ("ccsds", {"randomize": False}), ("ccsds", {"randomize": False, "frame_size": 100}),
    ("ccsds", {"frame_size": 200}), ("ccsds", {"parity": 16}),
    ("ccsds", {"precoding": "differential"}), ("ccsds", CONCATENATED),
    ("ccsds", {"puncturing": "3/4", **CONCATENATED}),
    *((name, {}) for name in ("goes-hrit", "meteor-lrpt", "ax100", "ax100-rs", "u482c", "usp",
                              "fx25", "astrocast", "rs41", "tt64", "aausat4", "3cat1"))]
HEADERS = {"ax100": 56, "ax100-rs": 40, "u482c": 56, "usp": 128, "fx25": 64, "astrocast": 64,
           "rs41": 64, "tt64": 16, "aausat4": 56}


class Damage:
    """Each kind takes a frame's values, and returns them and whether the frame is still owed."""

    def __init__(self, link, rng):
        self.link, self.rng = link, rng
        self.byte = 11 if link.puncturing else 16 if link.convolutional else 8
        self.header = HEADERS.get(link.name, 43 if link.puncturing else 4 * self.byte)
        # Line codes and Viterbi's decoder spread a burst by a few bytes.
        self.radius = link.parity // 2 - 4

    def junk(self, count):
        return self.rng.standard_normal(count)

    def place(self, frame):
        """Past the body's third byte, and mostly near it, where the symmetries are."""
        first = self.header + 4 * self.byte
        return self.rng.integers(first, len(frame) if self.rng.random() < 0.3 else first + 150)

    def none(self, frame):
        return frame, True

    def lost_marker(self, frame):
        return np.append(self.junk(self.header), frame[self.header:]), False

    def slip(self, frame):
        at, size = self.place(frame), self.rng.choice([1, 2, 7, 8, 9, 16, 24, 32, 64])
        if self.rng.random() < 0.5:
            return np.delete(frame, np.s_[at:at + size]), False
        return np.insert(frame, at, self.junk(size)), False

    def flip(self, frame):
        at = self.place(frame)
        return np.append(frame[:at], -frame[at:]), False

    def cut_end(self, frame):
        return frame[:-self.rng.integers(1, 300)], False

    def cut_start(self, frame):
        return frame[self.rng.integers(1, 300):], False

    def false_marker(self, frame):
        lead = self.rng.choice([0, 7, 8, 16, 24, 40, 96])
        return np.concatenate([frame[:self.header], self.junk(lead), frame]), True

    def burst_at_an_edge(self, frame):
        size = self.byte * self.rng.integers(1, self.radius + 1)
        at = self.header if self.rng.random() < 0.5 else len(frame) - size
        return np.concatenate([frame[:at], np.sign(self.junk(size)), frame[at + size:]]), True

    def clicks(self, frame):
        frame = frame.copy()
        # A scrambler would carry a later click into the length byte.
        last = 15 if self.link.name == "ax100-rs" else self.header - 8
        frame[[self.rng.integers(last - 8, last), self.rng.integers(self.header, len(frame))]] *= -8
        return frame, True

    def idle(self, frame):
        period = self.rng.choice([3, 5, 6, 10, 12, 20, self.header])
        tone = np.repeat([1, -1], [period // 2, period - period // 2])
        pattern = frame[:period] if period == self.header else tone
        return np.append(frame[:self.header], np.resize(pattern, len(frame))), False

    KINDS = (none, lost_marker, slip, flip, cut_end, cut_start, false_marker, burst_at_an_edge,
             clicks, idle)


def damaged_stream(link, count, rng):
    """The soft values, the payloads, and the kind of damage of each that is owed."""
    damage, pieces, sent, owed = Damage(link, rng), [], [], {}
    for _ in range(count):
        varies = link.min_payload == 1 and rng.random() < 0.7
        length = rng.integers(30, link.max_payload) if varies else link.max_payload
        [payload] = payloads_for(link, 1, rng, length)
        kind = rng.choice(Damage.KINDS)
        values, is_owed = kind(damage, signal(link, [payload]))
        sent.append(payload)
        owed.update({payload: kind.__name__} if is_owed else {})
        # A line code starts from zeros.
        lead = 18 if link.name == "ax100-rs" else 2 if link.precoding else 0
        pieces += [damage.junk(2 * rng.choice([0, 0, 4, 8, 50, 200])), -np.ones(lead), values]
    return add_noise(np.concatenate(pieces), 0.25, rng), sent, owed


def check_damaged_stream(name, options, count, rng, **decoder):
    link = softrs.Link(name, **options)
    soft, sent, owed = damaged_stream(link, count, rng)
    found = good(receive(link, soft, **decoder))
    assert found == [payload for payload in sent if payload in found], "wrong, or out of order"
    assert [kind for payload, kind in owed.items() if payload not in found] == []


@pytest.mark.parametrize("name, options", CASES, ids=str)
@pytest.mark.parametrize("decoder", [{"effort": "low"}, {"algorithm": "hard"}], ids=str)
def test_damage_of_every_kind(name, options, decoder, rng):
    check_damaged_stream(name, options, 120, rng, **decoder)


def bursts(frames, rng, longest=400):
    return np.concatenate([part for frame in frames
                           for part in (np.zeros(rng.integers(longest)), frame)])


def test_bursts_with_noise_for_a_marker_give_no_wrong_frame(rng):
    link = softrs.Link("ccsds")
    payloads = payloads_for(link, 4000, rng)
    frames = signal(link, payloads).reshape(len(payloads), -1)
    frames[:, :32] = rng.standard_normal((len(payloads), 32))
    assert set(good(receive(link, add_noise(bursts(frames, rng), 0.3, rng)))) <= set(payloads)


@pytest.mark.parametrize("name, header, byte", [("ccsds", 32, 8), ("usp", 128, 16)])
def test_a_stray_marker_before_a_lost_one_gives_no_wrong_frame(name, header, byte, rng):
    link = softrs.Link(name)
    payloads = payloads_for(link, 60, rng)
    frames = [np.insert(frame, header, rng.standard_normal(byte * rng.integers(4, 16)))
              for frame in signal(link, payloads).reshape(len(payloads), -1)]
    assert set(good(receive(link, add_noise(bursts(frames, rng), 0.3, rng)))) <= set(payloads)


@pytest.mark.parametrize("depth", [1, 4])
def test_a_lost_byte_or_a_turn_early_in_a_frame_gives_the_right_frame(depth, rng):
    link = softrs.Link("ccsds", interleave=depth)
    places = range(32 + 24, 32 + 100 * depth, 3 * depth)
    payloads = payloads_for(link, 2 * len(places), rng)
    frames = iter(signal(link, payloads).reshape(len(payloads), -1))
    damaged = [part for at, lost, turned in zip(places, frames, frames)
               for part in (np.delete(lost, np.s_[at:at + 8]),
                            np.append(turned[:at], -turned[at:]))]
    soft = add_noise(bursts(damaged, rng), 0.2, rng)
    assert good(receive(link, soft)) == payloads
    assert good(receive(link, soft, algorithm="hard")) == []


@pytest.mark.parametrize("name, options, header", [("usp", {}, 128), ("ccsds", CONCATENATED, 64)],
                         ids=str)
def test_a_turn_just_after_the_third_byte_of_a_weak_coded_frame_is_seen(name, options, header, rng):
    link = softrs.Link(name, **options)
    payloads = payloads_for(link, 300, rng)
    frames = signal(link, payloads).reshape(len(payloads), -1)
    for frame in frames:
        frame[header + 48 + rng.integers(16):] *= -1
    soft = add_noise(bursts(frames, rng), sigma_at(link, 3), rng)
    found = good(receive(link, soft, effort="low"))
    assert set(found) <= set(payloads) and len(found) >= 270


@pytest.mark.parametrize("name, options, ebn0_db", [
    ("ccsds", {}, 7), ("ccsds", {"interleave": 4}, 7), ("ax100", {}, 7), ("rs41", {}, 7.5),
    ("ccsds", {"precoding": "differential"}, 7.5), ("ccsds", CONCATENATED, 3.5)], ids=str)
def test_a_slip_or_a_turn_in_every_frame_is_mended(name, options, ebn0_db, rng):
    link = softrs.Link(name, **options)
    payloads = payloads_for(link, 60, rng)
    frames = signal(link, payloads).reshape(len(payloads), -1)
    soft = np.concatenate([slipped(frame, 128, rng) for frame in frames])
    found = good(receive(link, add_noise(soft, sigma_at(link, ebn0_db), rng), effort="low"))
    assert set(found) <= set(payloads) and len(found) >= 0.95 * len(payloads)


@pytest.mark.parametrize("sent, expected, depth", [(200, 223, 1), (222, 223, 1), (221, 223, 1),
                                                   (880, 892, 4)])
@pytest.mark.parametrize("gap", [1, 400])
def test_frames_shorter_than_the_setting_fail_with_a_hint(sent, expected, depth, gap, rng):
    link = softrs.Link("ccsds", frame_size=sent, interleave=depth)
    frames = signal(link, payloads_for(link, 10, rng)).reshape(10, -1)
    receiver = softrs.Receiver(softrs.Link("ccsds", frame_size=expected, interleave=depth))
    soft = add_noise(np.append(bursts(frames, rng, gap), np.zeros(400)), 0.2, rng)
    found = receiver.feed(soft) + receiver.finish()
    assert found and good(found) == []
    if gap > 1 or sent > 200:  # else the next frame is more than the code can correct
        assert re.fullmatch(rf"\[frame-size\].* = {sent}", receiver.hints[0])


def test_a_burst_on_a_last_byte_that_is_zero_by_chance_loses_no_frame(rng):
    link = softrs.Link("ccsds")
    words = softrs.Code.preset("ccsds-223").encode(rng.integers(0, 256, (2000, 223), np.uint8))
    unlucky = [word[:223].tobytes() for word in words[words[:, -1] == 0][:2]]
    for payloads in ([unlucky[0]], [unlucky[0], *payloads_for(link, 1, rng), unlucky[1]]):
        frames = signal(link, payloads).reshape(len(payloads), -1)
        frames[:, -8:] *= -1
        assert good(receive(link, frames.ravel())) == payloads


@pytest.mark.parametrize("depth", [1, 4, 8])
def test_a_marker_before_a_tone_or_before_itself_gives_no_frame(depth, rng):
    link = softrs.Link("ccsds", interleave=depth)
    marker = signal(link, payloads_for(link, 1, rng))[:32]
    tones = [np.repeat([1, -1], [period // 2, period - period // 2])
             for period in (1, 2, 3, 4, 5, 6, 8, 10, 12, 20)]
    soft = np.concatenate([np.append(marker, np.resize(tone, 2100 * depth))
                           for tone in (*tones, marker)])
    assert good(receive(link, add_noise(soft, 0.2, rng), effort="low")) == []


@pytest.mark.parametrize("name, options", [("ccsds", {}), ("ccsds", {"randomize": False}),
                                           ("goes-hrit", {}), ("ax100", {}), ("ax100-rs", {})],
                         ids=str)
def test_payloads_of_one_repeated_byte_are_frames(name, options, rng):
    link = softrs.Link(name, **options)
    lengths = {link.max_payload, max(link.min_payload, 60)}
    payloads = [bytes([byte]) * length for byte in (0, 0x55, 0xff, 0) for length in lengths]
    assert good(receive(link, add_noise(signal(link, payloads), 0.35, rng))) == payloads


@pytest.mark.parametrize("count, size", [(1, 8), (2, 4), (3, 2), (3, 50)])
def test_clicks_in_the_length_word_lose_no_frame(count, size, rng):
    link = softrs.Link("ax100")
    payloads = [rng.bytes(length) for length in rng.integers(1, 224, 100)]
    frames = [signal(link, [payload]) for payload in payloads]
    for frame in frames:
        frame[32 + rng.permutation(24)[:count]] *= -size
    assert good(receive(link, add_noise(bursts(frames, rng), 0.2, rng))) == payloads


@pytest.mark.parametrize("name", ["goes-hrit", "meteor-lrpt-oqpsk"])
def test_a_marker_counts_in_either_polarity_behind_a_differential_code(name, rng):
    """A stray one comes five bytes early, and the frame lacks the five that would settle it."""
    link = softrs.Link(name)
    payloads = payloads_for(link, 24, rng)
    frames = signal(link, payloads).reshape(len(payloads), -1)
    pieces = [piece for frame in frames for piece in (
        -frame[:64], rng.standard_normal(16), frame[:-80], rng.standard_normal(300))]
    found = receive(link, add_noise(np.concatenate(pieces), 0.3, rng))
    assert len(found) >= len(payloads) and set(good(found)) <= set(payloads)


@pytest.mark.parametrize("depth", [1, 4])
@pytest.mark.parametrize("slip", [np.delete, lambda x, at: np.append(x[:at], -x[at:])],
                         ids=["clock", "turn"])
def test_a_stray_marker_before_a_frame_that_slips_early_gives_no_wrong_frame(depth, slip, rng):
    link = softrs.Link("ccsds", interleave=depth)
    payloads = payloads_for(link, 150, rng)
    frames = [np.concatenate([frame[:32], rng.standard_normal(8 * rng.integers(4)),
                              slip(frame, 32 + rng.integers(40, 120 * depth))])
              for frame in signal(link, payloads).reshape(len(payloads), -1)]
    found = good(receive(link, add_noise(bursts(frames, rng), 0.2, rng)))
    assert set(found) <= set(payloads) and len(found) > len(payloads) / 2


def test_a_wrong_bit_in_an_unprotected_length_byte_loses_no_frame(rng):
    """One byte too many also reads as a burst on a parity byte of zero. The next marker decides."""
    link = softrs.Link("ax100-rs")
    payloads = [rng.bytes(length) for length in rng.integers(1, 223, 40)]
    soft = signal(link, [*payloads, b"last"])
    starts = np.cumsum([0, *(40 + 8 * (len(payload) + 32) for payload in payloads[:-1])])
    soft[starts + 32 + np.arange(40) % 8] *= -1
    found = receive(link, add_noise(soft, 0.2, rng))
    assert [(frame.ok, frame.data) for frame in found] == [(True, p) for p in (*payloads, b"last")]


@pytest.mark.parametrize("name", ["ccsds", "ax100", "goes-lrit"])
@pytest.mark.parametrize("missing", [16, 40, 100])
def test_a_frame_that_lacks_its_end_and_the_next_both_come_out(name, missing, rng):
    link = softrs.Link(name)
    payloads = payloads_for(link, 2, rng)
    soft = np.append(signal(link, payloads[:1])[:-missing], signal(link, payloads[1:]))
    assert good(receive(link, add_noise(soft, 0.2, rng))) == payloads


def test_a_short_faint_frame_after_a_long_one_that_is_cut_off_comes_out(rng):
    link = softrs.Link("ax100")
    short = signal(link, [b"short"])
    short[[1, 9, 17, 25]] *= -1
    receiver = softrs.Receiver(link)
    frames = receiver.feed(np.append(signal(link, [rng.bytes(220)])[:500], short))
    assert good(frames + receiver.finish()) == [b"short"]


def test_short_weak_frames_are_found_though_their_length_words_mislead(rng):
    """A misread length mostly covers the next frame, which must not clear the right one."""
    link = softrs.Link("ax100")
    payloads = [rng.bytes(16) for _ in range(400)]
    soft = add_noise(signal(link, payloads), sigma_at(link, 3.1, 16), rng)
    found = good(receive(link, soft))
    assert found == [payload for payload in payloads if payload in found] and len(found) >= 394


def test_the_end_of_the_input_completes_a_frame_or_says_that_it_is_cut_off(rng):
    link = softrs.Link("ccsds")
    payloads = payloads_for(link, 1, rng)
    receiver = softrs.Receiver(link)
    for missing, expected in ((100, payloads), (240, []), (256, []), (1000, [])):
        frames = receiver.feed(signal(link, payloads)[:-missing]) + receiver.finish()
        assert good(frames) == expected
    assert hint_ids(*receiver.hints) == ["cut-off"]


def test_erasures_that_leave_no_check_are_believed_only_in_a_clean_signal(rng):
    link = softrs.Link("ccsds")
    payloads = payloads_for(link, 40, rng)
    for sigma, least in ((0.1, 40), (0.33, 0)):
        frames = add_noise(signal(link, payloads), sigma, rng).reshape(40, -1)
        frames[:, 800:800 + 256] = 0
        found = good(receive(link, frames.ravel(), effort="low"))
        assert set(found) <= set(payloads) and len(found) >= least


@pytest.mark.parametrize("depth", [1, 2, 4])
@pytest.mark.parametrize("sent", [True, False])
def test_a_randomiser_at_one_end_only_gets_a_hint(depth, sent):
    text = (b"The battery is at 7.9 V, and all is well. " * 30)[:223 * depth]
    for heard in (sent, not sent):
        receiver = softrs.Receiver(softrs.Link("ccsds", interleave=depth, randomize=heard))
        receiver.feed(signal(softrs.Link("ccsds", interleave=depth, randomize=sent), [text] * 3))
        advice = f"randomiser {'on' if sent else 'off'}"
        assert [advice in hint for hint in receiver.hints] == [True] * (heard != sent)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Signals that a wrong frame fits with perfect parity. Each gives the right frame, or none."""

import numpy as np
import pytest
from gnuradio import softrs

from graphs import hint_ids
from signals import add_noise, modulate, random_words
from transmitters import CONCATENATED, good, payloads_for, signal
from trust import CASES


def receive(link, soft, **options):
    """The frames of a signal. A clean one follows it after a pause, and must come out."""
    payloads = payloads_for(link, 1, np.random.default_rng(1))
    pause = np.append(np.zeros(1000), -np.ones(18))  # a scrambler starts from zeros
    receiver = softrs.Receiver(link, **options)
    *frames, last = receiver.feed(np.concatenate([soft, pause, signal(link, payloads)])) + \
        receiver.finish()
    assert good([last]) == payloads
    return frames


def wrong_frames(link, frames, payloads, sigma, rng):
    """The offsets of good frames that were not sent, with each piece sent as a burst."""
    soft = np.concatenate([part for frame in frames
                           for part in (frame, np.zeros(2 * rng.integers(100, 200)))])
    noisy = np.where(soft == 0, 0, add_noise(soft, sigma, rng))
    return [frame.offset for frame in receive(link, noisy, effort="low")
            if frame.ok and frame.data not in payloads]


def each_signal(link, payloads):
    return [signal(link, [payload]) for payload in payloads]


def silent_runs(rows, first, fill, rng):
    """Runs of 28 to 33 bytes, which mostly begin and end inside a byte."""
    for row in rows:
        size = rng.integers(8 * 28, 8 * 33 + 1)
        at = rng.integers(first, len(row) - size + 1)
        row[at:at + size] = fill


def test_silence_that_leaves_one_bit_of_a_byte_gives_no_wrong_frame(rng):
    link = softrs.Link("ccsds")
    for payload in payloads_for(link, 30, rng):
        soft = signal(link, [payload])
        soft[801:1050] = 0
        assert good(receive(link, soft, effort="low")) in ([], [payload])


@pytest.mark.parametrize("fill", [0, np.nan])
@pytest.mark.parametrize("name, header", [("ccsds", 32), ("ax100", 56)])
def test_a_squelch_as_long_as_the_parity_gives_no_wrong_frame(name, header, fill, rng):
    link = softrs.Link(name)
    payloads = payloads_for(link, 150, rng)
    frames = signal(link, payloads).reshape(len(payloads), -1)
    silent_runs(frames, header, fill, rng)
    found = good(receive(link, frames.ravel(), effort="low"))
    assert found and set(found) <= set(payloads)


@pytest.mark.parametrize("fill", [0, np.nan])
def test_a_squelch_as_long_as_the_parity_gives_no_wrong_codeword(fill, ccsds, rng):
    words = random_words(ccsds, 200, rng)
    soft = modulate(words)
    soft[:30, 801 - 32:1050 - 32] = fill
    silent_runs(soft[30:], 0, fill, rng)
    result = softrs.Decoder(ccsds, effort="low").decode(soft)
    assert result.ok.any() and np.array_equal(result.codewords[result.ok], words[result.ok])


@pytest.mark.parametrize("sigma", [0, 0.3])
@pytest.mark.parametrize("name, lengths", [("usp", (44, 45, 46, 100, 219)), ("aausat4", (31, 92))])
def test_a_long_frame_of_zeros_is_not_taken_for_the_short_size(name, lengths, sigma, rng):
    link = softrs.Link(name)
    payloads = [first + bytes(length - 1) for length in lengths for first in (b"\1", b"\0")]
    for sent in (*([payload] for payload in payloads), payloads):
        assert good(receive(link, add_noise(signal(link, sent), sigma, rng))) == sent


@pytest.mark.parametrize("options, places, size", [
    (CONCATENATED, [296], 32), (CONCATENATED, range(128, 400, 8), 32),
    (CONCATENATED, range(128, 400, 8), 16), ({}, range(32 + 8 * 13, 32 + 8 * 17), 16),
    ({}, range(64, 200, 4), 8)], ids=str)
def test_bytes_lost_early_give_no_frame_that_is_rotated_or_complemented(options, places, size, rng):
    link = softrs.Link("ccsds", **options)
    payloads = payloads_for(link, 200, rng)
    frames = [np.delete(frame, np.s_[at:at + size])
              for frame, at in zip(each_signal(link, payloads), np.resize(places, len(payloads)))]
    assert wrong_frames(link, frames, payloads, 0, rng) == []
    assert set(good(receive(link, np.concatenate(frames), effort="low"))) <= set(payloads)


@pytest.mark.parametrize("size", [2048, 4096])
def test_a_buffer_dropped_early_in_a_frame_gives_no_rotated_frame(size, rng):
    link = softrs.Link("ccsds")
    payloads = payloads_for(link, 4 * 300, rng)
    fours = add_noise(signal(link, payloads), 0.2, rng).reshape(300, -1)
    places = rng.integers(32 + 8 * 5, 32 + 8 * 17, len(fours))
    soft = np.concatenate([np.delete(four, np.s_[at:at + size]) for four, at in zip(fours, places)])
    assert set(payloads[3::4]) <= set(good(receive(link, soft, effort="low"))) <= set(payloads)


@pytest.mark.parametrize("after", [0, 1e-40])
@pytest.mark.parametrize("name, options, header", [
    ("u482c", {}, 56), ("u482c", {"convolutional": "NASA-DSN uninverted"}, 56),
    ("u482c", {"convolutional": "NASA-DSN uninverted", "randomize": False}, 56),
    ("ccsds", {"randomize": False, **CONCATENATED}, 64), ("ccsds", {"randomize": False}, 32),
    ("usp", {}, 128)], ids=str)
def test_a_frame_that_is_cut_off_early_by_silence_gives_no_frame(name, options, header, after, rng):
    link = softrs.Link(name, **options)
    frames = add_noise(signal(link, payloads_for(link, 60, rng)), 0.1, rng).reshape(60, -1)
    for frame in frames:
        silent = frame[header + rng.integers(250):]
        silent[:] = after * rng.standard_normal(len(silent))
    assert good(receive(link, frames.ravel(), effort="low")) == []


def zeroed(frame, rng):
    size = 8 * rng.integers(25, 51)
    at = rng.integers(64, len(frame) - size)
    return np.concatenate([frame[:at], np.zeros(size), frame[at + size:]])


def dropped(frame, rng):
    at = rng.integers(64, len(frame) - 32)
    return np.delete(frame, np.s_[at:at + 32])


@pytest.mark.parametrize("damage", [zeroed, dropped])
@pytest.mark.parametrize("sigma", [0, 0.2])
def test_a_hole_in_a_frame_with_a_bare_length_byte_gives_no_other_length(damage, sigma, rng):
    link = softrs.Link("ax100-rs")
    payloads = [rng.bytes(length) for length in rng.integers(30, 223, 300)]
    # The scrambler starts from zeros.
    frames = [np.append(-np.ones(18), damage(frame, rng)) for frame in each_signal(link, payloads)]
    assert wrong_frames(link, frames, payloads, sigma, rng) == []


@pytest.mark.parametrize("marker", ["aaaa", "5555", "aaaaaaaa", "0000", "ffffffff", "cccc",
                                    "7e7e7e7e"])
def test_a_marker_that_repeats_itself_gets_a_warning_before_any_signal(marker):
    [hint] = softrs.Receiver(softrs.Link("ccsds", marker=marker)).hints
    assert marker in hint and hint_ids(hint) == ["repeating-sync-word"]


def test_the_markers_in_use_get_no_warning():
    links = [*softrs.links(), *(softrs.Link("ccsds", marker=marker) for marker in (
        "eb90", "2dd4", "930b51de", "352ef853", "034776c7272895b0"))]
    assert [hint for link in links for hint in softrs.Receiver(link).hints] == []


def test_two_frames_in_a_row_are_not_taken_for_one(rng):
    """Without a randomiser they are one codeword, but for the header between them."""
    link = softrs.Link("ax100", randomize=False)
    first, second = rng.bytes(70), rng.bytes(75)
    soft = signal(link, [first, second])
    soft[:56] = signal(link, [bytes(70 + 7 + 32 + 75)])[:56]
    assert good(receive(link, soft)) == [second]


def test_a_stray_header_gives_no_frame_that_is_rotated_through_its_shortening(rng):
    link, code = softrs.Link("ax100-rs"), softrs.Code.preset("ccsds-223-conventional", 254)
    words = code.encode(rng.integers(0, 256, (3000, 222), np.uint8))
    for word in words[words[:, 249] == 0]:
        soft = signal(link, [word[:222].tobytes()] * 2)[2072:]
        assert set(good(receive(link, np.append(soft[:40], soft)))) <= {word[:222].tobytes()}


def test_a_turn_and_then_a_slip_early_in_a_frame_give_no_complement(rng):
    link = softrs.Link("ccsds")
    for turn in range(4, 9):
        payloads = payloads_for(link, 1, rng)
        soft = signal(link, payloads)
        soft[32 + 8 * turn:] *= -1
        assert set(good(receive(link, np.delete(soft, 32 + 8 * 14)))) <= set(payloads)


def test_a_frame_with_no_sync_word_does_not_inherit_a_doubtful_polarity(rng):
    link = softrs.Link("ccsds")
    payloads = payloads_for(link, 3, rng)
    frames = signal(link, payloads).reshape(3, -1)
    frames[1, 25:], frames[2] = -frames[1, 25:], -frames[2]
    frames[2, :32] = rng.choice([-1, 1], 32)
    last = [frame for frame in receive(link, frames.ravel()) if frame.offset > 4000]
    assert set(good(last)) <= {payloads[2]}


def test_a_byte_lost_late_in_a_sparse_frame_does_not_shift_its_start(rng):
    link, sent = softrs.Link("ccsds", randomize=False), np.zeros(223, np.uint8)
    for _ in range(20):
        sent[[20, 31, 42, *range(100, 223)]] = rng.integers(1, 256, 126)
        soft = np.delete(signal(link, [sent.tobytes()]), np.s_[32 + 8 * 60:32 + 8 * 61])
        assert set(good(receive(link, np.append(soft, rng.normal(size=99))))) <= {sent.tobytes()}


@pytest.mark.parametrize("depth", [1, 4])
@pytest.mark.parametrize("fill", [b"\0", b"\x55"], ids=bytes.hex)
def test_bits_lost_at_the_start_of_a_frame_of_fill_give_no_shifted_randomiser(depth, fill, rng):
    """The randomiser's sequence is a codeword from any bit on."""
    link = softrs.Link("ccsds", interleave=depth)
    payload = fill * link.max_payload
    for lost in range(1, 24):
        soft = np.delete(signal(link, [payload]), np.s_[32:32 + lost])
        soft = np.append(soft, rng.standard_normal(3000))
        assert set(good(receive(link, soft))) <= {payload}, lost


def test_a_gap_and_then_a_slip_near_the_start_give_no_rotated_frame(rng):
    link = softrs.Link("goes-lrit")
    payloads = payloads_for(link, 30, rng)
    gap = np.r_[64 + 16 * 6:64 + 16 * 9]
    frames = [np.delete(frame, [*gap, 64 + 16 * rng.integers(30, 60)])
              for frame in each_signal(link, payloads)]
    assert wrong_frames(link, frames, payloads, 0.2, rng) == []


@pytest.mark.parametrize("offset", [0.9, 0.95])
def test_an_offset_as_large_as_the_signal_gives_no_frame_of_a_steady_value(offset, rng):
    link = softrs.Link("metop-ahrpt")
    payloads = payloads_for(link, 6, rng)
    assert set(good(receive(link, signal(link, payloads) + offset, effort="low"))) <= set(payloads)


def test_a_hit_length_byte_does_not_take_a_byte_of_silence_into_the_frame(rng):
    """Its last bit makes an even length the next, and a codeword may end in one more zero."""
    link = softrs.Link("ax100-rs")
    payloads = payloads_for(link, 20, rng, 115)
    frames = each_signal(link, payloads)
    for frame in frames:
        frame[39] *= -1
    assert wrong_frames(link, frames, payloads, 0.1, rng) == []


@pytest.mark.parametrize("name, options", [case for case in CASES if "80k" not in case[0]], ids=str)
def test_bits_of_0_and_1_in_place_of_soft_values_give_no_wrong_frame(name, options, rng):
    link = softrs.Link(name, **options)
    payloads = payloads_for(link, 4, rng)
    frames = receive(link, np.float32(link.transmit(payloads)), effort="low")
    assert set(good(frames)) <= set(payloads)

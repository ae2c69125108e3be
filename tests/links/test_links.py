# SPDX-License-Identifier: GPL-3.0-or-later
"""Every link in both directions, and what the receiver finds out for itself."""

import numpy as np
import pytest
from gnuradio import softrs

from captures import link_signals
from graphs import hint_ids
from signals import add_noise
from transmitters import (CONCATENATED, ccsds_bits, good, noisy_stream, payloads_for, receive,
                          sigma_at, signal)

LINKS = list(softrs.links())
QUICK_LINKS = [name for name in LINKS if name not in ("meteor-lrpt-80k", "dvb-s")]  # interleaved


def test_real_signals_give_every_listed_frame_at_its_offset(data):
    seen = set()
    for name, link, soft, listed in link_signals():
        for algorithm in ("hard", "auto"):
            found = {f.offset: f.data for f in receive(link, soft, algorithm=algorithm) if f.ok}
            assert listed.items() <= found.items(), (name, algorithm)
            assert not any(data.startswith(bytes.fromhex("ff480ec0")) for data in found.values())
        seen.add(link.name)
    assert len(seen) == 16


def test_meteors_frames_from_beyond_the_list_carry_on_its_counter(data):
    [(link, soft, listed)] = [s[1:] for s in link_signals() if s[0] == "meteor_m2_2_80k"]
    found = [frame for frame in receive(link, soft) if frame.ok]
    assert len(found) > len(listed)
    channels = {}
    for frame in found:
        channels.setdefault(frame.data[:2], []).append(
            (round(frame.offset / (16384 * 80 / 72)), int.from_bytes(frame.data[2:5], "big")))
    assert channels.keys() == {data[:2] for data in listed.values()}
    for counted in channels.values():
        places, counters = np.diff(counted, axis=0).T
        assert ((0 <= counters) & (counters <= places)).all()


def test_real_signals_with_noise_added_lose_nothing_to_hard_decoding(data, rng):
    for name, link, soft, listed in link_signals():
        if len(soft) < 50_000:
            noisy = add_noise(soft, 0.4 * np.median(np.abs(soft)), rng)
            ours = set(good(receive(link, noisy)))
            assert set(good(receive(link, noisy, algorithm="hard"))) <= ours, name
            assert ours <= {*listed.values(), *good(receive(link, soft))}, name


@pytest.mark.parametrize("options", [
    {}, {"interleave": 5}, {"parity": 16, "basis": "conventional"}, {"randomize": False},
    {"randomize": "long", "interleave": 8}, {"marker": "eb90"}, {"precoding": "differential"},
    {"marker": "034776c7272895b0fcb88938d8d76a4f1", **CONCATENATED},
    {"frame_size": 114, "precoding": "differential", **CONCATENATED},
    *({"convolutional": name} for name in (
        "CCSDS", "NASA-DSN", "CCSDS uninverted", "NASA-DSN uninverted")),
    *({"puncturing": rate, **CONCATENATED} for rate in ("2/3", "3/4", "5/6", "7/8")),
    {"puncturing": "3/4", "convolutional": "NASA-DSN", "precoding": "differential"},
], ids=str)
def test_ccsds_options_follow_the_standard_in_both_directions(options, rng):
    link = softrs.Link("ccsds", **options)
    payloads = payloads_for(link, 9, rng)
    bits = ccsds_bits(payloads, **options)
    assert np.array_equal(link.transmit(payloads), bits)
    soft = add_noise(np.float32(1 - 2 * bits[701:]), 0.35, rng)
    assert good(receive(link, soft)) == payloads[1:]


@pytest.mark.parametrize("name", LINKS)
@pytest.mark.parametrize("scale", [1, -1e-20])
def test_every_link_carries_its_least_and_most_in_either_polarity(name, scale, rng):
    link = softrs.Link(name)
    payloads = [payloads_for(link, 1, rng, length)[0]
                for length in (link.min_payload, link.max_payload) * 2]
    soft = np.append(rng.standard_normal(333), add_noise(signal(link, payloads), 0.3, rng))
    frames = receive(link, scale * soft)
    assert [(frame.ok, frame.data) for frame in frames] == [(True, data) for data in payloads]


@pytest.mark.parametrize("name, options", [
    ("fx25", {"parity": 32}), ("fx25-g3ruh", {"parity": 64}), ("ax100", {"randomize": False}),
    ("u482c", {"convolutional": "NASA-DSN uninverted"}), ("u482c", {"randomize": False}),
    ("astrocast", {"precoding": None}), ("ax100", {"marker": "1acffc1d"})], ids=str)
def test_frames_that_say_what_they_are_need_no_option_at_the_receiver(name, options, rng):
    link = softrs.Link(name, **options)
    payloads = [rng.bytes(length) for length in (1, 20, 50, 90)]
    told = name in ("u482c", "fx25", "fx25-g3ruh")
    soft = add_noise(signal(link, payloads), 0.3, rng)
    assert good(receive(link, soft)) == payloads
    assert good(receive(softrs.Link(name), soft)) == (payloads if told else [])


@pytest.mark.parametrize("name", QUICK_LINKS)
def test_a_frame_comes_out_with_its_last_value(name, rng):
    link = softrs.Link(name)
    payloads = payloads_for(link, 3, rng, link.min_payload)
    soft = np.append(-np.ones(20), add_noise(signal(link, payloads), 0.1, rng))
    receiver, start = softrs.Receiver(link), 0
    for count in (1, 2, 3):
        end = 20 + len(link.transmit(payloads[:count]))
        assert good(receiver.feed(soft[start:end - 1])) == []
        assert good(receiver.feed(soft[end - 1:end])) == [payloads[count - 1]]
        start = end


@pytest.mark.parametrize("name, ebn0_db", [("ccsds", 4.2), ("goes-hrit", 1.8), ("ax100-rs", 4.2),
                                           ("usp", 1.8), ("meteor-lrpt-oqpsk", 1.8)])
def test_frames_do_not_depend_on_threads_or_on_how_the_input_is_cut(name, ebn0_db, rng):
    link = softrs.Link(name)
    _, soft = noisy_stream(link, ebn0_db, 14, rng)
    soft = np.delete(soft, np.s_[len(soft) // 3:len(soft) // 3 + 1001])
    outcomes = []
    for threads, cuts in ((1, 0), (1, 300), (3, 0), (2, 3)):
        receiver = softrs.Receiver(link, effort="low", threads=threads)
        pieces = np.split(soft, np.sort(rng.integers(0, len(soft), cuts)))
        frames = [f for piece in pieces for f in receiver.feed(piece)] + receiver.finish()
        outcomes.append([(f.ok, f.offset, f.stage, f.corrected, f.data) for f in frames])
    assert {ok for ok, *_ in outcomes[0]} == {True, False}
    assert all(outcome == outcomes[0] for outcome in outcomes)


def turned(soft, rotation, swapped, lag):
    symbols = (soft[0::2] + 1j * np.roll(soft[1::2], lag)) * 1j ** (rotation // 90)
    rails = [symbols.real, symbols.imag]
    return np.stack(rails[::-1] if swapped else rails, axis=1).ravel()


@pytest.mark.parametrize("options", [
    CONCATENATED, {}, {"precoding": "differential"}, {"precoding": "differential", **CONCATENATED},
    {"puncturing": "3/4", **CONCATENATED}, {"puncturing": "7/8", **CONCATENATED}], ids=str)
@pytest.mark.parametrize("modulation", ["qpsk", "oqpsk"])
def test_every_rotation_swap_and_lag_is_found_and_followed(modulation, options, rng):
    link = softrs.Link("ccsds", modulation=modulation, **options)
    lags = (0, 1, -1) if modulation == "oqpsk" else (0,)
    ways = [(rotation, swapped, lag) for rotation in (0, 90, 180, 270) for swapped in (False, True)
            for lag in lags]
    payloads = payloads_for(link, 3 * len(ways), rng)
    bursts = [signal(link, payloads[3 * i:3 * i + 3]) for i in range(len(ways))]
    soft = np.concatenate([turned(np.pad(burst, (2, 2 + len(burst) % 2)), *way)
                           for burst, way in zip(bursts, ways)])
    frames = receive(link, add_noise(soft, 0.3, rng))
    assert good(frames) == payloads
    if options == CONCATENATED:
        assert [(f.rotation, f.swapped, f.lag) for f in frames[::3]] == ways


def test_the_long_interleaver_follows_a_turn_a_slip_and_a_fade(rng):
    link = softrs.Link("meteor-lrpt-80k")
    payloads = payloads_for(link, 40, rng)
    soft = signal(link, payloads)
    soft[1_000_000:] = turned(soft[1_000_000:], 90, False, 1)
    soft[1_500_000:1_600_000] = 0
    soft = np.delete(soft, [2_000_000, 2_000_001])
    assert good(receive(link, add_noise(soft[30:], 0.5, rng))) == payloads


@pytest.mark.parametrize("name, options", [
    ("ccsds", {}), ("goes-hrit", {}), ("meteor-lrpt", {}), ("ax100", {}), ("usp", {}), ("fx25", {}),
    ("ccsds", {"puncturing": "3/4", **CONCATENATED})], ids=str)
def test_in_a_continuous_stream_only_the_first_marker_is_needed(name, options, rng):
    link = softrs.Link(name, **options)
    payloads = payloads_for(link, 12, rng)
    soft = signal(link, payloads)
    width = 64 if link.convolutional and not options else 32
    for count in range(1, 12):
        start = len(link.transmit(payloads[:count]))
        soft[start:start + width] = 0 if count % 2 else rng.standard_normal(width)
    assert good(receive(link, -add_noise(soft, 0.3, rng))) == payloads


@pytest.mark.parametrize("name, options, ebn0_db", [
    ("ccsds", {}, 6), ("goes-hrit", {}, 2.5), ("ax100-rs", {}, 8), ("ao40", {}, 5),
    ("ccsds", {"puncturing": "2/3", **CONCATENATED}, 4)], ids=str)
def test_es_n0_is_estimated(name, options, ebn0_db, rng):
    link = softrs.Link(name, **options)
    _, soft = noisy_stream(link, ebn0_db, 10, rng)
    true = -10 * np.log10(2 * sigma_at(link, ebn0_db) ** 2)
    assert np.mean([f.esn0_db for f in receive(link, 7 * soft)]) == pytest.approx(true, abs=0.4)


def test_each_word_has_its_own_result(rng):
    link = softrs.Link("ccsds", interleave=4)
    [payload] = payloads_for(link, 1, rng)
    soft = signal(link, [payload])
    words = soft[32:].reshape(255, 4, 8)
    words[40:43, 0] *= -1
    words[:, 2] = rng.choice([-1, 1], (255, 8))
    [frame] = receive(link, soft)
    assert not frame.ok and frame.stage == "failed"
    results = [(word.ok, word.corrected) for word in frame.words]
    assert results == [(True, 3), (True, 0), (False, 0), (True, 0)]
    assert frame.data[0::4] == payload[0::4]


def test_a_payload_that_fails_its_crc_is_not_good(rng):
    link = softrs.Link("tt64")
    soft = signal(link, payloads_for(link, 1, rng))
    other = softrs.Code.preset("tt64").encode(b"\1" + bytes(47))
    soft[16:] *= 1 - 2 * np.float32(np.unpackbits(other))
    assert [frame.ok for frame in receive(link, soft)] == [False]


def test_a_bound_on_the_load_gives_up_searches_but_no_hard_frame(rng):
    link = softrs.Link("ccsds", baud=1_000_000)
    payloads, soft = noisy_stream(link, 5.5, 300, rng)
    receiver = softrs.Receiver(link, max_load=1e-4)
    bounded = set(good(receiver.feed(soft) + receiver.finish()))
    assert set(good(receive(link, soft, algorithm="hard"))) < bounded < set(payloads)
    assert hint_ids(*receiver.hints) == ["load"]
    assert good(receive(link, soft)) == payloads


def test_past_its_load_a_receiver_keeps_making_small_searches_with_any_threads(rng):
    link = softrs.Link("goes-hrit", baud=92_700)
    soft = np.append(noisy_stream(link, 1.2, 6, rng)[1], noisy_stream(link, 1.7, 40, rng)[1])
    found = good(receive(link, soft, max_load=0.015))
    assert len(good(receive(link, soft, algorithm="hard"))) < 12 and len(found) >= 34
    assert good(receive(link, soft, max_load=0.015, threads=3)) == found


@pytest.mark.parametrize("name", LINKS)
def test_noise_and_odd_values_give_no_frame(name, rng):
    odd = rng.choice([0, np.nan, np.inf, -np.inf, 1e-44, 3e38, -1], 20_000)
    soft = np.concatenate([rng.standard_normal(60_000), odd, np.zeros(20_000), np.ones(20_000)])
    assert good(receive(softrs.Link(name), soft.astype(np.float32))) == []


@pytest.mark.parametrize("name, options, words", [
    ("lrpt", {}, '"lrpt"'), ("ccsds", {"frame_size": 893, "interleave": 4}, "frame_size = 893"),
    ("ccsds", {"puncturing": "3/4"}, "needs a convolutional code"),
    ("ccsds", {"parity": 24}, "parity = 24"), ("ccsds", {"interleave": 256}, "interleave = 256"),
    ("ccsds", {"marker": "1g"}, '"1g"'), ("goes-hrit", {"marker": "eb90"}, "from 6 to 64"),
    ("ccsds", {"modulation": "8psk"}, "bpsk, qpsk or oqpsk"),
    ("ax100", {"interleave": 2}, "interleave = 2"), ("ao40", {"convolutional": None}, "always"),
    ("fx25", {"parity": 20}, "parity = 20"), ("u482c", CONCATENATED, "NASA-DSN uninverted")])
def test_a_link_that_cannot_work_is_refused_with_the_reason(name, options, words):
    with pytest.raises(ValueError, match=words):
        softrs.Link(name, **options)


@pytest.mark.parametrize("name, payload, words", [
    ("ccsds", bytes(222), "exactly 223"), ("ax100", b"", "1 to 223"),
    ("aausat4", bytes(50), "31 or 92"), ("fx25", b"\xff" * 200, "1 to 195"),
    ("rs41", b"\xf0" * 264, "other size")], ids=lambda value: str(value)[:12])
def test_a_payload_that_does_not_fit_is_refused(name, payload, words):
    with pytest.raises(ValueError, match=words):
        softrs.Link(name).transmit([payload])

# SPDX-License-Identifier: GPL-3.0-or-later
"""Retuning a receiver in mid-stream, and its status."""

import numpy as np
import pytest
from gnuradio import softrs

import crowds
import radios
from transmitters import CONCATENATED, good

RATE = 96000
AX100, U482C = softrs.Link("ax100"), softrs.Link("u482c")
BPSK = softrs.Link("ccsds", frame_size=100, **CONCATENATED)
# A link, an Eb/N0 that is some 3 dB more than it needs, and the input.
KINDS = {"fsk": (AX100, 9, "iq"), "afsk": (U482C, 17, "iq"), "psk": (BPSK, 6, "iq"),
         "psk audio": (BPSK, 6, "audio")}
CLEAN = 99  # dB


class Band:
    """Bursts of one link, one after another, each on its own carrier."""

    def __init__(self, kind, rng):
        (self.link, self.ebn0_db, self.input), self.rng = KINDS[kind], rng
        # In hertz. AFSK's carrier is known only from its spectrum, which is 15 kHz wide.
        self.tolerance = 600 if kind == "afsk" else 30

    def bursts(self, carriers, rate=RATE):
        """The payloads, the samples, and where each burst's share of them ends."""
        link, rng = self.link, self.rng
        sent = [rng.bytes(100) for _ in carriers]
        make = {"fsk": radios.fsk_pass, "afsk": radios.afsk_pass}.get(
            link.waveform, lambda *given, rate: radios.psk_pass(*given, rate=rate, burst=True))
        pieces = [crowds.at(make(link, [payload], CLEAN, rng, rate=rate), hertz, 0, rate)
                  for payload, hertz in zip(sent, carriers)]
        is_audio = self.input == "audio"
        iq = radios.with_noise(np.concatenate(pieces), rate / link.baud,
                               radios.esn0_at(link, self.ebn0_db, 100) + 3 * is_audio, rng)
        return sent, iq.real.copy() if is_audio else iq, np.cumsum([*map(len, pieces)])

    def receiver(self, rate=RATE, **tuning):
        return softrs.Receiver(self.link, input=self.input, sample_rate=rate, **tuning)


@pytest.fixture(params=KINDS)
def band(request, rng):
    return Band(request.param, rng)


def follow(receiver, samples, dial, cuts=()):
    """The frames, when it is tuned to dial[n] before sample n."""
    places, frames = sorted({0, *dial, *cuts, len(samples)}), []
    for start, end in zip(places, places[1:]):
        if start in dial:
            receiver.set_frequency(dial[start])
        frames += receiver.feed(samples[start:end])
    return frames + receiver.finish()


def test_steps_in_mid_frame_follow_a_wide_sweep_however_the_input_is_cut(band, rng):
    carriers = np.linspace(40000, 8000, 9)
    sent, samples, ends = band.bursts(carriers)
    middles = ends - np.diff(ends, prepend=0) / 2
    dial = {at: np.interp(at, middles, carriers) for at in range(0, len(samples), RATE // 50)}
    frames = follow(band.receiver(), samples, dial)
    assert good(frames) == sent
    assert frames == follow(band.receiver(), samples, dial, rng.integers(0, len(samples), 200))
    assert len(good(follow(band.receiver(frequency=40000, search_range=12000), samples, {}))) < 6


def test_a_jump_between_stations_keeps_each_frame_and_its_own_offset(band):
    sent, samples, ends = band.bursts([21000, 21000, 78000, 78000], rate=2 * RATE)
    frames = follow(band.receiver(2 * RATE, frequency=20000), samples, {ends[1]: 80000})
    assert good(frames) == sent
    assert [frame.frequency_offset for frame in frames] == pytest.approx(
        [1000, 1000, -2000, -2000], abs=band.tolerance)


def test_a_narrow_range_shuts_out_a_station_until_it_is_widened(band):
    sent, samples, ends = band.bursts([31000, 20500, 31000, 31000, 20500])
    receiver = band.receiver(frequency=20000, search_range=2000)
    frames = receiver.feed(samples[:ends[2]])
    receiver.set_search_range(0)
    frames += receiver.feed(samples[ends[2]:]) + receiver.finish()
    assert good(frames) == [sent[1], *sent[3:]]


@pytest.mark.parametrize("input, change, message", [
    ("iq", lambda r: r.set_frequency(437e6), "437000000 lies outside"),
    ("iq", lambda r: r.set_frequency(np.nan), "nan"),
    ("iq", lambda r: r.set_frequency("5"), "'5' must be a number"),
    ("iq", lambda r: r.set_search_range(-1), "search_range = -1"),
    ("audio", lambda r: r.set_frequency(5), "FM receiver's audio"),
    ("audio", lambda r: r.set_search_range(5), "FM receiver's audio")])
def test_a_bad_tuning_is_refused_and_changes_nothing(input, change, message):
    for receiver in (softrs.Receiver(AX100, input=input, sample_rate=RATE),
                     softrs.receiver(AX100, RATE, input)):
        with pytest.raises((TypeError, ValueError), match=message):
            change(receiver)
        assert receiver.frequency() == 0
        receiver.set_frequency(1000 * (input == "iq"))
        receiver.set_search_range(0)


def test_soft_values_have_no_tuning_and_only_counts_for_a_status():
    with pytest.raises(ValueError, match="search_range = 5 is for samples"):
        softrs.Receiver(AX100, search_range=5)
    receiver = softrs.Receiver(AX100)
    receiver.feed(2.0 * AX100.transmit([b"one"]) - 1)
    assert receiver.status() == {"decoded": 1, "failed": 0}


def statuses(receiver, samples, step):
    return [(receiver.feed(samples[at:at + step]), receiver.status())[1]
            for at in range(0, len(samples) - step + 1, step)]


@pytest.mark.parametrize("link, noise", [
    (AX100, "iq"), (AX100, "fm"), (U482C, "iq"), (U482C, "fm"), (BPSK, "iq"), (BPSK, "ssb"),
    (softrs.Link("ao40"), "ssb"), (softrs.Link("meteor-lrpt", baud=12000), "iq")])
def test_the_status_of_noise_has_its_level_and_no_signal(link, noise, rng):
    iq = radios.with_noise(np.zeros(30 * 48000), 1, 20, rng)
    samples = {"iq": iq, "ssb": iq.real, "fm": radios.discriminated(iq, 5)}[noise]
    receiver = softrs.Receiver(link, input="iq" if noise == "iq" else "audio", sample_rate=48000)
    level = pytest.approx(10 * np.log10(np.mean(abs(samples) ** 2)), abs=0.5)
    for count, status in enumerate(statuses(receiver, samples, 24000), 1):
        assert status == {"time": count / 2, "frequency": 0, "level_db": level,
                          "has_signal": False, "decoded": 0, "failed": status["failed"]}


def test_the_status_lets_go_of_a_signal_that_has_ended(band):
    _, samples, _ = band.bursts([22500] * 3)
    noise = radios.with_noise(np.zeros(3 * RATE), RATE / band.link.baud, band.ebn0_db, band.rng)
    noise = noise if band.input == "iq" else noise.real
    receiver = band.receiver(frequency=20000)
    receiver.feed(np.append(samples, noise[:2 * RATE]))
    assert receiver.status()["has_signal"]
    receiver.feed(noise[2 * RATE:])
    assert not receiver.status()["has_signal"]


def test_the_status_of_a_signal_has_its_offset_and_strength(band, rng):
    link, is_audio = band.link, band.input == "audio"
    iq = radios.with_noise(crowds.station(3 * RATE, RATE, rng, 22500, 0, link), RATE / link.baud,
                           radios.esn0_at(link, band.ebn0_db) + 3 * is_audio, rng)
    settled = statuses(band.receiver(frequency=20000), iq.real if is_audio else iq, RATE // 4)[6:]
    assert all(status["has_signal"] and status["decoded"] for status in settled)
    assert [status["frequency_offset"] for status in settled] == pytest.approx(
        [2500] * 6, abs=band.tolerance)
    expected = band.ebn0_db
    if link is U482C:  # whose estimate is that of the tones behind the FM receiver, as a frame's is
        expected = np.median([f.ebn0_db for f in radios.hear(link, iq, RATE, frequency=20000)])
        assert expected < band.ebn0_db
    assert [status["ebn0_db"] for status in settled] == pytest.approx([expected] * 6, abs=1)

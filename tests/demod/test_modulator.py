# SPDX-License-Identifier: GPL-3.0-or-later
"""The modulator's waveforms, against transmitters that share no code with it, and theory."""

import math

import numpy as np
import pytest
from gnuradio import softrs
from gnuradio.filter import firdes
from gnuradio.softrs._modulator import Modulator
from gnuradio.softrs._sim.signals import classic, passes
from scipy import signal

import radios
from transmitters import FRAMED_LINKS, good, payloads_for, receive

BARE = {"preamble": 0, "tail": 0, "ramp": 0}
WAVEFORMS = {"fsk": {"waveform": "fsk"}, "afsk": {"waveform": "afsk", "baud": 1200}, "bpsk": {},
             "qpsk": {"modulation": "qpsk"}, "oqpsk": {"modulation": "oqpsk"},
             "dbpsk": {"waveform": "dbpsk"},
             "manchester": {"waveform": "dbpsk", "baud": 2400, "manchester": True}}


def link_of(name, **more):
    return softrs.Link("ccsds", **{**WAVEFORMS[name], **more})


def random_bits(rng, count=600):
    return rng.integers(0, 2, count, np.uint8)


def hertz(iq, rate):
    return np.angle(iq[1:] * iq[:-1].conj()) * rate / (2 * np.pi)


def worst_error(ours, theirs, edge):
    """Apart from a steady phase, and away from the ends."""
    count = min(len(ours), len(theirs))
    ours, theirs = ours[edge:count - edge], theirs[edge:count - edge]
    return abs(ours * np.exp(1j * np.angle(np.vdot(ours, theirs))) - theirs).max()


@pytest.mark.parametrize("rate, index, bt, manchester", [
    (48000, 0.5, 0.5, False), (44100, 0.667, 0.3, False), (250_000.5, 5, 1, False),
    (48000, 1, math.inf, False), (19200, 0.5, 0.1, False), (96000, 1, 0.5, True)])
def test_fsk_is_that_of_another_transmitter(rate, index, bt, manchester, rng):
    bits, chip_rate = random_bits(rng), 9600 * (1 + manchester)
    levels = np.kron(2.0 * bits - 1, [1, -1] if manchester else [1])
    link = softrs.Link("ax100", index=index, manchester=manchester)
    ours = Modulator(link, rate, bt=bt, frequency=1234, **BARE).burst(bits)
    area, _ = radios.phase_of(levels, rate / chip_rate, bt if bt < math.inf else None)
    theirs = np.exp(2j * np.pi * (index / 2 * area + 1234 * np.arange(len(area)) / rate))
    assert worst_error(ours, theirs, int(10 * rate / chip_rate)) < 0.012 * max(index, 1)


@pytest.mark.parametrize("link, settings, deviation", [
    (softrs.Link("ax100"), {}, 2400), (softrs.Link("ax100", deviation=3200), {}, 3200),
    (softrs.Link("ax100"), {"deviation": 5000}, 5000), (softrs.Link("fx25"), {}, 3000),
    (softrs.Link("fx25", deviation=2000), {}, 2000),
    (softrs.Link("fx25"), {"deviation": 900}, 900)])
def test_the_carrier_swings_by_the_deviation(link, settings, deviation):
    bits = np.repeat(np.uint8([0, 1] * 10), 10)
    swing = hertz(Modulator(link, 192000, **settings, **BARE).burst(bits), 192000)
    assert (swing.min(), swing.max()) == pytest.approx((-deviation, deviation), rel=2e-3)


@pytest.mark.parametrize("bt, width", [(0.25, 0.86), (0.5, 1.04), (math.inf, 1.2)])
def test_gmsk_has_the_published_bandwidth(bt, width, rng):
    """For 99 % of the power, in baud rates, by Murota and Hirade."""
    iq = Modulator(softrs.Link("ax100"), 76800, bt=bt, **BARE).burst(random_bits(rng, 20000))
    bauds, power = signal.welch(iq, 8, nperseg=2048, return_onesided=False, detrend=False)
    order = np.argsort(abs(bauds))
    inside = np.searchsorted(np.cumsum(power[order]), 0.99 * power.sum())
    assert 2 * abs(bauds[order][inside]) == pytest.approx(width, abs=0.025)


@pytest.mark.parametrize("name", ["fx25", "u482c"])
def test_afsk_is_that_of_another_transmitter(name, rng):
    link, bits = softrs.Link(name), np.append(np.uint8(0), random_bits(rng))
    theirs = radios.afsk(2.0 * bits - 1, link, 44100, None)[0]
    sent = bits[1:] if link.precoding else bits  # NRZI's first level comes by itself
    audio = Modulator(link, 44100, "audio", **BARE).burst(sent)
    assert abs(audio[:len(theirs)] - theirs).max() < 1e-3
    heard = hertz(Modulator(link, 44100, **BARE).burst(sent), 44100)
    assert abs(heard - 3000 * audio[1:]).max() < 1


@pytest.mark.parametrize("bt", [0.5, math.inf])
def test_fsks_audio_is_what_a_discriminator_makes_of_its_iq(bt, rng):
    link, bits = softrs.Link("ax100"), random_bits(rng)
    between = Modulator(link, 88200, bt=bt, **BARE).burst(bits)[1::2]
    audio = Modulator(link, 44100, "audio", bt=bt, **BARE).burst(bits)
    assert abs(hertz(between, 44100) / 2400 - audio[1:len(between)]).max() < 0.04


@pytest.mark.parametrize("name", ["bpsk", "qpsk", "oqpsk", "dbpsk"])
@pytest.mark.parametrize("rate, rolloff", [(48000, 0.35), (31234.5, 0.6), (15000, 0.5)])
def test_psk_is_that_of_another_transmitter(name, rate, rolloff, rng):
    link, bits, sps = link_of(name), random_bits(rng), rate / 9600
    modulator = Modulator(link, rate, rolloff=rolloff, **BARE)
    ours = modulator.burst(bits) / math.sqrt(modulator.power)
    values = 2.0 * bits - 1
    if name == "dbpsk":  # behind the symbol that its first bit refers to
        values = np.cumprod(np.append(-1, values))
    times = np.arange(len(ours))[:, None] / sps - 0.5
    rails = [values] if "q" not in name else [values[::2], values[1::2]]
    theirs = sum(unit * radios.pulse(times - np.arange(len(rail)) - late, rolloff) @ rail
                 for rail, unit, late in zip(rails, (1, 1j), (0, 0.5 * (name == "oqpsk"))))
    assert abs(ours - theirs / math.sqrt(len(rails)))[:-int(12 * sps)].max() < 0.04


@pytest.mark.parametrize("rolloff", [0.1, 0.35, 1])
def test_psk_keeps_to_its_band_and_has_an_open_eye(rolloff, rng):
    bits = random_bits(rng, 4000)
    iq = Modulator(link_of("bpsk"), 76800, rolloff=rolloff, **BARE).burst(bits)
    bauds, power = signal.welch(iq, 8, "blackmanharris", 4096, return_onesided=False, detrend=False)
    assert power[abs(bauds) > 0.65 * (1 + rolloff)].sum() < 1e-5 * power.sum()
    matched = np.convolve(iq.real, firdes.root_raised_cosine(1, 8, 1, rolloff, 801), "same")
    eye = (matched[4::8] * (2.0 * bits - 1))[60:-60]
    assert eye.std() < 0.01 * eye.mean()


@pytest.mark.parametrize("name", WAVEFORMS)
def test_no_sample_exceeds_the_amplitude_and_the_power_is_as_told(name, rng):
    modulator = Modulator(link_of(name), 48000, amplitude=0.7, frequency=3000, **BARE)
    sizes = abs(modulator.burst(random_bits(rng, 8000)))
    assert 0.62 < sizes.max() <= 0.7 + 1e-6
    assert np.mean(sizes ** 2) == pytest.approx(modulator.power, rel=0.01)


def test_a_burst_is_ramp_preamble_bits_tail_ramp_and_gap(rng):
    bits = random_bits(rng, 100)
    iq = Modulator(softrs.Link("ax100"), 96000, preamble=24, tail=6, ramp=4, gap=9).burst(bits)
    ramp = np.sin(np.arange(41) / 40 * np.pi / 2) ** 2
    assert abs(iq) == pytest.approx(
        np.concatenate([ramp[:-1], np.ones(1300), ramp[:0:-1], np.zeros(90)]), abs=1e-6)
    assert list(hertz(iq, 96000)[45:1340:10] > 0) == [1, 0] * 12 + list(bits) + [1, 0] * 3


@pytest.mark.parametrize("name", ["fsk", "qpsk"])
def test_the_ramps_keep_a_burst_from_splattering(name, rng):
    def far_out(ramp):
        iq = Modulator(link_of(name), 96000, preamble=32, ramp=ramp).burst(random_bits(rng, 100))
        power = abs(np.fft.fft(iq, 1 << 14)) ** 2
        return power[abs(np.fft.fftfreq(1 << 14, 0.1)) > 2].sum() / power.sum()

    assert far_out(8) < min(1e-6, far_out(0) / 100)


@pytest.mark.parametrize("name", WAVEFORMS)
@pytest.mark.parametrize("output", ["iq", "audio"])
def test_how_the_bits_and_the_samples_are_cut_changes_nothing(name, output, rng):
    modulator = Modulator(link_of(name), 44100, output, preamble=5, tail=3, ramp=2, gap=1)
    bits = random_bits(rng, 101)
    whole, pieces, left, has_more = modulator.burst(bits), [], bits, True
    while len(left) or has_more:
        room, given = np.empty(rng.integers(0, 30), whole.dtype), left[:rng.integers(0, 4)]
        taken, made, has_more = modulator.write(given, len(given) == len(left),
                                                room.view(np.float32))
        left = left[taken:]
        pieces.append(room[:made])
    assert np.array_equal(np.concatenate(pieces), whole)


@pytest.mark.parametrize("baud, rate, carrier", [(1200, 48000, 1500), (9600, 48000, 12000),
                                                 (2400, 48000, 1620), (9600, 32000, 9520)])
def test_psk_in_audio_lies_where_gr_satellites_looks_or_as_near_as_fits(baud, rate, carrier, rng):
    link, bits = link_of("bpsk", baud=baud), random_bits(rng)
    baseband = Modulator(link, rate).burst(bits).real
    audio = Modulator(link, rate, "audio").burst(bits)
    assert audio == pytest.approx(
        baseband * np.cos(2 * np.pi * carrier * np.arange(len(audio)) / rate), abs=1e-4)


@pytest.mark.parametrize("name", [name for name in FRAMED_LINKS if "80k" not in name])
def test_every_links_bursts_decode_with_nothing_found_in_their_fill(name, rng):
    link = softrs.Link(name)
    rate, payloads = max(19200, 4.3 * link.baud), payloads_for(link, 2, rng)
    modulator = Modulator(link, rate, gap=100)
    iq = np.concatenate([modulator.burst(link.transmit([payload])) for payload in payloads])
    iq = radios.with_noise(iq / math.sqrt(modulator.power), rate / link.baud, 25, rng)
    assert [(frame.ok, frame.data) for frame in radios.hear(link, iq, rate)] == [
        (True, payload) for payload in payloads]


@pytest.mark.parametrize("name, memory", [("ax100", 0), ("fx25", 1), ("ax100-rs", 17),
                                          ("fx25-g3ruh", 18)])
def test_even_with_no_preamble_a_line_code_gets_the_zeros_that_it_starts_from(name, memory, rng):
    link, payload = softrs.Link(name, waveform="fsk"), rng.bytes(20)
    audio = Modulator(link, 4 * link.baud, "audio", **BARE).burst(link.transmit([payload]))
    assert list(audio[2::4] > 0) == [0] * memory + list(link.transmit([payload]))
    assert good(receive(link, audio[2::4])) == [payload]


@pytest.mark.parametrize("link, arguments, settings, words", [
    ("ax100", [14000], {}, "14000 is too low for fsk at 9600 baud in IQ, which needs 14400"),
    ("ax100", [19000, "audio"], {}, "needs 19200"), ("fx25", [10000], {}, "needs 10400"),
    ("ccsds", [25000, "audio"], {}, "needs 25920"), ("ax100", [math.nan], {}, "sample_rate = nan"),
    ("ax100", [1e11], {}, "over the limit"), ("ax100", ["48k"], {}, "sample_rate = '48k'"),
    ("ax100", [48000, "real"], {}, '"real" is unknown'),
    ("ax100", [48000], {"frequency": 437e6}, "use -16800 to 16800"),
    ("ax100", [48000, "audio"], {"frequency": 1500}, "frequency = 1500 means nothing"),
    ("ax100", [48000], {"preamble": -1}, "preamble = -1"), ("ax100", [48000], {"gap": 1e12}, "gap"),
    ("ax100", [48000], {"tail": 0.3}, "tail = 0.3"), ("ax100", [48000], {"bt": 0.01}, "bt = 0.01"),
    ("ax100", [48000], {"bt": 0}, "bt = 0"), ("ax100", [48000], {"rolloff": 0.5}, "takes bt"),
    ("ax100", [48000], {"deviation": -5}, "deviation = -5"),
    ("ax100", [48000], {"amplitude": 0}, "amplitude = 0"),
    ("ax100", [48000], {"baud": 1200}, "no option 'baud'"),
    ("ax100", [48000], {"length_tag": "tx_eob"}, "its own meaning"),
    ("ccsds", [48000], {"bt": 0.5}, "bt = 0.5 is for fsk"),
    ("ccsds", [48000], {"rolloff": 35}, "rolloff = 35"),
    (softrs.Link("meteor-lrpt", waveform="fsk"), [1e6], {}, "two symbols")])
def test_what_cannot_be_sent_is_refused_by_its_value(link, arguments, settings, words):
    with pytest.raises((TypeError, ValueError), match=words):
        softrs.transmitter(link, *arguments, **settings)


@pytest.mark.parametrize("waveform, input", [("fsk", "iq"), ("afsk", "audio"), ("psk", "audio"),
                                             ("dbpsk", "iq")])
def test_a_simulated_pass_with_manchester_coding_suits_the_classic_receiver(waveform, input, rng):
    link = softrs.Link("ax100", waveform=waveform, baud=600, manchester=True)
    payload, rate = rng.bytes(40), passes.sample_rate_for(link)
    samples, _ = passes.record(link, input, [0], link.transmit([payload]), 1000, rng)
    soft = classic.demodulate(link, input, rate, passes.audio_carrier(link) * (input == "audio"),
                              samples)
    assert good(receive(link, soft)) == [payload]

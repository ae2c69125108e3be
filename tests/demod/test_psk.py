# SPDX-License-Identifier: GPL-3.0-or-later
"""The demodulator of PSK, on signals from transmitters that share no code with ours."""

import numpy as np
import pytest
from gnuradio import softrs
from scipy import signal

import radios
from radios import hear
from traffic import payload_of
from transmitters import good, payloads_for

BY70 = softrs.Link("ccsds", convolutional="CCSDS", precoding="differential", basis="conventional",
                   frame_size=114)
AO40, METEOR, OFFSET, GOES = map(softrs.Link,
                                 ("ao40", "meteor-lrpt", "meteor-lrpt-oqpsk", "goes-hrit"))
WEATHER = {"rate": 180000, "doppler": 3000, "slope": 40, "frequency": 5000}
FUNCUBE = {"rate": 12000, "doppler": 300, "slope": 40, "frequency": 1500}


def lost(link, count, ebn0_db, rng, **channel):
    sent = payloads_for(link, count, rng)
    heard = good(hear(link, radios.psk_pass(link, sent, ebn0_db, rng, **channel),
                      channel.get("rate", 48000)))
    assert heard == [payload for payload in sent if payload in heard]
    return count - len(heard)


@pytest.mark.parametrize("link, count, ebn0_db, channel", [
    (BY70, 100, 2.0, {"doppler": 1500}), (BY70, 100, 2.0, {"doppler": 1500, "burst": True}),
    (METEOR, 30, 1.85, WEATHER), (OFFSET, 30, 1.85, WEATHER),
    (GOES, 30, 1.85, {"rate": 2317570, "frequency": 90000}),
    (AO40, 30, 3.3, {**FUNCUBE, "audio": True}), (AO40, 30, 3.3, {**FUNCUBE, "burst": True}),
    (AO40, 30, 8, {**FUNCUBE, "fading": 1}), (BY70, 60, 2.7, {"linewidth": 5}),
    (BY70, 60, 2.5, {"tone_db": -10})])
def test_weak_signals_come_out(link, count, ebn0_db, channel, rng):
    assert lost(link, count, ebn0_db, rng, **channel) <= count // 25


@pytest.mark.parametrize("link, channel", [
    (BY70, {"ppm": 3000, "frequency": -11900}),
    (BY70, {"ppm": -3000, "audio": True, "frequency": 8000}),
    (BY70, {"audio": True, "frequency": 17000}), (BY70, {"rate": 19200}),
    (BY70, {"rate": 2e6, "frequency": 9000}),
    (AO40, {"audio": True, "frequency": 900, "ppm": 2100}),
    (AO40, {"audio": True, "frequency": 21000}),
    (AO40, {"doppler": 1500, "slope": 200, "frequency": -10000}),
    (METEOR, {**WEATHER, "slope": 200, "frequency": -9000, "ppm": -3000}),
    (OFFSET, {**WEATHER, "slope": 200, "frequency": 9000, "ppm": 500}),
    (softrs.Link("ccsds", modulation="qpsk", baud=9600), {"doppler": 500, "slope": 50}),
    (softrs.Link("ax100", waveform="dbpsk"), {"doppler": 1500, "burst": True})])
@pytest.mark.parametrize("ebn0_db", [7, 60])
def test_it_finds_carrier_and_clock_for_itself(link, channel, ebn0_db, rng):
    assert lost(link, 4, ebn0_db, rng, **channel) == 0


@pytest.mark.parametrize("link, channel",
                         [(BY70, {}), (METEOR, WEATHER), (OFFSET, WEATHER), (AO40, FUNCUBE)])
def test_payloads_as_they_are_really_sent_come_out_of_a_mirrored_spectrum(link, channel, rng):
    sent = [payload_of(kind, link, link.max_payload, 7, rng)
            for kind in ("zeros", "zeros", "counter", "fill", "sparse", "text")]
    iq = radios.psk_pass(link, sent, 8, rng, **channel).conj()
    assert good(hear(link, iq + 20, channel.get("rate", 48000))) == sent


def test_each_frame_has_its_time_frequency_and_eb_n0(rng):
    sent = payloads_for(BY70, 8, rng)
    frames = hear(BY70, radios.psk_pass(BY70, sent, 6, rng, frequency=11000, audio=True, ppm=0),
                  frequency=12000)
    assert [frame.time for frame in frames] == pytest.approx((600 + 2400 * np.arange(8)) / 9600,
                                                             abs=1 / 9600)
    assert [frame.frequency_offset for frame in frames] == pytest.approx([-1000] * 8, abs=3)
    assert np.mean([frame.ebn0_db for frame in frames]) == pytest.approx(6, abs=0.4)


def test_an_idle_pattern_in_an_ssb_passband_does_not_hold_the_carrier(rng):
    sent = payloads_for(AO40, 3, rng)
    values = np.concatenate([part for payload in sent
                             for part in (-np.ones(900), 2.0 * AO40.transmit([payload]) - 1)])
    iq = radios.psk(AO40, np.append(values, -np.ones(50)), 40, rng)
    audio = radios.with_noise(iq * np.exp(2j * np.pi * 1100 / 48000 * np.arange(len(iq))), 40, 6,
                              rng).real
    assert good(hear(AO40, signal.lfilter(signal.firwin(301, [300, 2700], pass_zero=False,
                                                        fs=48000), 1, audio))) == sent

# SPDX-License-Identifier: GPL-3.0-or-later
"""The Eb/N0 that each signal needs from samples, and the gain on real recordings."""

import os
from multiprocessing import Pool

import numpy as np
from gnuradio import softrs
from scipy import ndimage

import radios
from captures import sample_recordings
from transmitters import good, payloads_for, receive

from .peers import demodulator, run_chain

AX100, USP, RS41, FX25, AO40, METEOR, OFFSET, GOES = map(softrs.Link, (
    "ax100", "usp", "rs41", "fx25", "ao40", "meteor-lrpt", "meteor-lrpt-oqpsk", "goes-hrit"))
BY70 = softrs.Link("ccsds", convolutional="CCSDS", precoding="differential", basis="conventional",
                   frame_size=114)
IQ = {"spread": 0.12, "drift": 3e-5}
AUDIO = {"audio": 1.25, "spread": 0.05, "drift": 3e-5}
WEATHER = {"rate": 180000, "doppler": 3000, "slope": 40, "frequency": 5000}
FUNCUBE = {"rate": 12000, "doppler": 400, "slope": 40, "frequency": 1500, "audio": True,
           "ppm": 1400}

# A title, the link, the payloads' size, the share that may be lost, a first level, and the channel.
CASES = [
    ("ax100, IQ, h = 0.5", AX100, 200, 0.1, 3.8, IQ),
    ("ax100, IQ, h = 0.667", AX100, 200, 0.1, 3.8, {**IQ, "h": 0.667}),
    ("ax100-rs, IQ", softrs.Link("ax100-rs"), 200, 0.1, 4.2, IQ),
    ("usp, IQ", USP, None, 0.1, 3.4, IQ),
    ("rs41, IQ", RS41, 264, 0.1, 5.6, {**IQ, "h": 1}),
    ("rs41, audio", RS41, 264, 0.1, 6.2, {**AUDIO, "h": 1}),
    ("ax100, audio, h = 0.5", AX100, 200, 0.1, 4.8, AUDIO),
    ("ax100, audio, h = 0.667", AX100, 200, 0.1, 4.4, {**AUDIO, "h": 0.667}),
    ("ax100, clipped, h = 0.5", AX100, 200, 0.1, 5.8, {**AUDIO, "clip": 1.2}),
    ("ax100, clipped, h = 0.667", AX100, 200, 0.1, 5.4, {**AUDIO, "clip": 1.2, "h": 0.667}),
    ("ax100, audio, no filter", AX100, 200, 0.1, 5.4, {**AUDIO, "audio": 2.5}),
    ("usp, audio", USP, None, 0.1, 4.2, AUDIO),
    ("fx25, IQ", FX25, 150, 0.1, 11.6, {"offset": 700}),
    ("fx25, audio", FX25, 150, 0.1, 12.6, {"audio": 5500}),
    ("BY70-1, Doppler", BY70, None, 0.01, 1.7, {"doppler": 1500}),
    ("BY70-1, bursts", BY70, None, 0.01, 1.7, {"doppler": 1500, "burst": True}),
    ("BY70-1, 5 Hz of linewidth", BY70, None, 0.01, 2.1, {"doppler": 1500, "linewidth": 5}),
    ("BY70-1, a tone at -10 dB", BY70, None, 0.01, 1.9, {"doppler": 1500, "tone_db": -10}),
    ("BY70-1, a tone at -3 dB", BY70, None, 0.01, 3.1, {"doppler": 1500, "tone_db": -3}),
    ("Meteor, QPSK", METEOR, None, 0.01, 1.6, WEATHER),
    ("Meteor, OQPSK", OFFSET, None, 0.01, 1.6, WEATHER),
    ("GOES HRIT", GOES, None, 0.01, 1.6, {"rate": 2317570, "frequency": 80000}),
    ("AO-40", AO40, None, 0.01, 3.0, FUNCUBE),
    ("AO-40, 1 Hz fading", AO40, None, 0.1, 5.8, {**FUNCUBE, "fading": 1})]
AT_ONCE, LOST_AT_THE_LIMIT = 50, 10  # frames


def lost_share(link, size, count, ebn0_db, channel, wrong, hear=radios.hear, unscored=0):
    make = {"fsk": radios.fsk_pass, "afsk": radios.afsk_pass}.get(link.waveform, radios.psk_pass)
    rng, lost = np.random.default_rng(round(100 * ebn0_db)), 0
    for _ in range(count // AT_ONCE):
        sent = payloads_for(link, unscored + AT_ONCE, rng, size)
        heard = good(hear(link, make(link, sent, ebn0_db, rng, **channel),
                          channel.get("rate", 48000)))
        lost += len(set(sent[unscored:]) - set(heard))
        wrong += [payload for payload in heard if payload not in sent]
    return max(lost, 0.5) / count


def threshold(case, hear=radios.hear):
    title, link, size, share, level, channel = case
    step, count = 0.2 if share > 0.05 else 0.1, max(round(LOST_AT_THE_LIMIT / share), 200)
    wrong, shares = [], {}

    def at(steps):
        if steps not in shares:
            shares[steps] = lost_share(link, size, count, level + steps * step, channel, wrong, hear)
        return shares[steps]

    steps = 0
    while not at(steps) > share >= at(steps + 1):
        steps += 1 if at(steps) > share else -1
    between = np.log(at(steps) / share) / np.log(at(steps) / at(steps + 1))
    needed = level + step * (steps + between)
    return f"{title:<28}1 in {1 / share:<4.0f}{needed:6.2f} dB, {len(wrong)} wrong"


def on_the_air(link, samples, rate, is_iq):
    """The stretches with frames, as IQ or SSB audio. FM audio is modulated again, to get clicks."""
    sps, kept, inside = rate / link.baud, np.zeros(len(samples), bool), np.zeros(len(samples), bool)
    for frame in filter(None, radios.hear(link, samples, rate)):
        end = frame.offset + int(len(link.transmit([frame.data])) * rate / link.values_per_second)
        kept[max(frame.offset - int(800 * sps), 0):end + int(100 * sps)] = True
        inside[frame.offset:end] = True
    if not is_iq and link.waveform.endswith("fsk"):
        audio = samples - np.mean(samples[inside])
        if link.waveform == "fsk":
            level = np.median(abs(ndimage.uniform_filter1d(audio, round(sps / 2))[inside]))
            deviation = link._index * link.baud / 2 / level
        else:
            deviation = 3000 / np.sqrt(2) / np.std(audio[inside])
        samples = radios.fm(audio, 1, rate, deviation)
    return samples[kept] / np.sqrt(np.mean(abs(samples[inside]) ** 2))


def real_gain(recording):
    """Between the noise at which each receiver loses half of the frames."""
    name, link, samples, kind, listed = recording
    rate, rng = kind["sample_rate"], np.random.default_rng(1)
    clean = on_the_air(link, samples, rate, kind["input"] == "iq")
    is_iq, copies = np.iscomplexobj(clean), max(8 // len(listed), 1)
    frequency = 0 if is_iq else 12000 if link.baud > 2400 else 1100

    def peer(noisy):
        soft, _ = run_chain(noisy, demodulator(link, rate, is_iq, frequency))
        return receive(link, soft, algorithm="hard")

    def half_lost_at(receiver):
        for esn0_db in np.arange(-6, 25, 0.5):
            noisy = [radios.with_noise(clean, rate / link.baud, esn0_db, rng)
                     for _ in range(copies)]
            found = [set(good(receiver(x if is_iq else x.real.copy()))) & listed for x in noisy]
            if 2 * sum(map(len, found)) >= copies * len(listed):
                return esn0_db
        return np.inf

    gain = half_lost_at(peer) - half_lost_at(lambda noisy: radios.hear(link, noisy, rate))
    return f"{name:<26}{link.name:<12}{link.waveform:<6}{len(listed):3} frames{gain:6.1f} dB"


def main():
    with Pool() as pool:
        for line in pool.imap(threshold, CASES):
            print(line, flush=True)
    if os.environ.get("SOFTRS_TEST_DATA"):
        print("\nOver gr-satellites' demodulator with hard decoding; inf if that gets no half:\n")
        for recording in sample_recordings():
            if recording[1].modulation == "bpsk":
                print(real_gain(recording), flush=True)

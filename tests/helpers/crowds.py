# SPDX-License-Identifier: GPL-3.0-or-later
"""What else is on the band, and what a receiver's audio stage does. A wanted signal has power 1."""

import numpy as np
from scipy import signal

import radios
from transmitters import payloads_for


def at(iq, hertz, db, rate):
    turns = hertz / rate * np.arange(len(iq))
    return np.complex64(10 ** (db / 20) * iq * np.exp(2j * np.pi * turns))


def voice(count, rate, rng, hertz, db, deviation=2500, pauses=True):
    """FM with a voice's band and, with `pauses`, its syllables. Its peak is `deviation`."""
    band = signal.butter(4, [300, 3000], "band", fs=rate, output="sos")
    audio = signal.sosfilt(band, rng.standard_normal(count))
    audio /= audio.std()
    if pauses:
        knots = np.arange(0, count + rate, rate // 8)
        audio *= np.interp(np.arange(count), knots, np.maximum(rng.normal(0.7, 0.8, len(knots)), 0))
    audio = signal.sosfilt(band, np.clip(audio / 2, -1, 1))
    return at(radios.fm(audio, 1, rate, deviation), hertz, db, rate)


def tone(count, rate, rng, hertz, db):
    return at(np.full(count, np.exp(2j * np.pi * rng.random())), hertz, db, rate)


def station(count, rate, rng, hertz, db, link, sent=None, **shape):
    """Another transmitter of the link, with no break. Its payloads are added to `sent`."""
    sps = rate / link.baud
    payloads = payloads_for(link, int(count / sps / 8 / link.max_payload) + 2, rng)
    if sent is not None:
        sent += payloads
    symbols = 2.0 * link.transmit(payloads) - 1
    iq = {"fsk": lambda: radios.fsk(symbols, sps, shape.get("h", link._index), rng),
          "afsk": lambda: radios.fm(*radios.afsk(symbols, link, rate, rng), rate)}.get(
        link.waveform, lambda: radios.psk(link, symbols, sps, rng, 30))()
    return at(iq[:count], hertz, db, rate)


def impulses(count, rate, rng, per_second, db, seconds=5e-5):
    """Bursts of noise at random times, through the radio's filter."""
    starts = rng.random(count) < per_second / rate
    on = np.convolve(starts, np.ones(max(round(seconds * rate), 1)), "same") > 0
    noise = on * radios.with_noise(np.zeros(count), 1, -db, rng)
    return np.complex64(signal.oaconvolve(noise, signal.firwin(31, 0.85), "same"))


def de_emphasised(audio, rate, hertz=2122):
    """By default with a time constant of 75 microseconds."""
    return np.float32(signal.lfilter(*signal.butter(1, hertz, fs=rate), audio))


def high_passed(audio, rate, hertz, order=1):
    return np.float32(signal.lfilter(*signal.butter(order, hertz, "high", fs=rate), audio))

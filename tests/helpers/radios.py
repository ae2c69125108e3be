# SPDX-License-Identifier: GPL-3.0-or-later
"""Transmitters, channels and FM receivers that share no code with the product's."""

import numpy as np
from gnuradio import softrs
from scipy import ndimage, signal

FINE = 16  # samples a symbol, before they are taken at the wanted rate
TONES = {"fx25": (2200, 1200), "u482c": (4800, 2400)}


def bursts(link, payloads, rng, preamble=32, gap=(300, 900)):
    """Symbols of +-1, with 0 between the bursts; and the symbol at which each frame starts."""
    pieces, starts = [], []
    for payload in payloads:
        pieces += [np.zeros(rng.integers(*gap)), np.resize([-1.0, 1.0], preamble)]
        # What a line code starts from.
        pieces.append(-np.ones(18 if link.name in ("ax100-rs", "fx25-g3ruh")
                               else int(bool(link.precoding))))
        starts.append(sum(map(len, pieces)))
        pieces += [2.0 * link.transmit([payload]) - 1, np.resize([-1.0, 1.0], 4)]
    return np.concatenate([*pieces, np.zeros(gap[1])]), np.array(starts)


def phase_of(symbols, sps, bt, rng=None, ppm=0):
    """The integral of the shaped symbols, and whether the carrier is on, at each sample.

    With `rng`, each burst has its own timing.
    """
    levels = np.repeat(symbols, FINE)
    if bt:
        levels = ndimage.gaussian_filter1d(levels, FINE * np.sqrt(np.log(2)) / (2 * np.pi * bt))
    at = np.arange(int(len(symbols) * sps / (1 + ppm * 1e-6))) / sps * (1 + ppm * 1e-6)
    if rng is not None:
        at = at + per_burst(symbols, at, lambda count: rng.uniform(-0.5, 0.5, count))
    area = np.interp(at * FINE, np.arange(len(levels) + 1), np.append(0, np.cumsum(levels)) / FINE)
    return area, symbols[np.clip(at.astype(int), 0, len(symbols) - 1)] != 0


def per_burst(symbols, at, draw):
    """A value for each burst, which changes a little before the burst starts."""
    starts = np.flatnonzero(np.diff(abs(symbols)) > 0) - 2
    return draw(len(starts) + 1)[np.searchsorted(starts, at)]


def fsk(symbols, sps, h, rng, bt=0.5, offset=0.0, spread=0.0, drift=0.0, ppm=0):
    """IQ. Frequencies are in baud rates: `spread` is each burst's own, `drift` a symbol's."""
    area, on = phase_of(symbols, sps, bt, rng, ppm)
    at = np.arange(len(area)) / sps
    carrier = offset + per_burst(symbols, at, lambda count: rng.uniform(-spread, spread, count))
    if drift:  # it turns round when it has gone a quarter of the baud rate
        carrier = carrier + abs((at * drift) % 0.5 - 0.25) - 0.125
    return on * np.exp(2j * np.pi * (h / 2 * area + np.cumsum(carrier) / sps))


def afsk(symbols, link, rate, rng):
    """The audio that goes into the transmitter, and whether that is on."""
    zero, one = TONES[link.name]
    area, on = phase_of(symbols, rate / link.baud, None, rng)
    turns = (one + zero) / 2 * np.arange(len(area)) / rate + (one - zero) / 2 / link.baud * area
    return on * np.sin(2 * np.pi * turns), on


def fm(audio, on, rate, deviation=3000, offset=0):
    return on * np.exp(2j * np.pi * np.cumsum(deviation * audio + offset) / rate)


def with_noise(iq, sps, esn0_db, rng):
    """For a signal of power 1."""
    noise = rng.standard_normal((len(iq), 2), np.float32).view(np.complex64)[:, 0]
    return np.complex64(iq) + noise * np.float32(np.sqrt(sps / 2 / 10 ** (esn0_db / 10)))


def esn0_at(link, ebn0_db, length=None):
    return ebn0_db + 10 * np.log10(link.rate(length))


def discriminated(iq, sps, width=1.25):
    """An FM receiver's audio in turns a symbol, behind a filter of `width` baud rates each way."""
    if 2 * width < sps:
        iq = signal.oaconvolve(iq, signal.firwin(int(12 * sps) | 1, width, fs=sps), "same")
    return np.float32(np.angle(iq * np.roll(iq, 1).conj()) * sps / (2 * np.pi))


def fsk_pass(link, payloads, ebn0_db, rng, h=0.5, rate=48000, audio=None, clip=None, **channel):
    """Bursts with 32 bits of preamble, as IQ; or as audio behind a filter `audio` bauds each way.

    `clip` is the audio's rail, in turns a symbol. Other arguments are those of fsk().
    """
    symbols, _ = bursts(link, payloads, rng)
    sps = rate / link.baud
    iq = with_noise(fsk(symbols, sps, h, rng, **channel), sps,
                    esn0_at(link, ebn0_db, len(payloads[0])), rng)
    if not audio:
        return iq
    heard = discriminated(iq, sps, audio)
    return np.clip(heard, -clip, clip) if clip else heard


def afsk_pass(link, payloads, ebn0_db, rng, rate=48000, audio=None, offset=0):
    """The same for AFSK through FM. Here `audio` is in hertz."""
    symbols, _ = bursts(link, payloads, rng)
    sps = rate / link.baud
    iq = with_noise(fm(*afsk(symbols, link, rate, rng), rate, offset=offset), sps,
                    esn0_at(link, ebn0_db, len(payloads[0])), rng)
    return discriminated(iq, sps, audio / link.baud) if audio else iq


def pulse(t, rolloff):
    """The root raised cosine."""
    t = t + 1e-6
    top = np.sin(np.pi * t * (1 - rolloff)) + 4 * rolloff * t * np.cos(np.pi * t * (1 + rolloff))
    return top / (np.pi * t * (1 - (4 * rolloff * t) ** 2))


def psk(link, values, sps, rng, ppm=0, rolloff=0.35, each_burst=False):
    """IQ of power 1 from channel values of +-1, with 0 for no signal."""
    if link.waveform == "dbpsk":
        values = np.cumprod(np.where(values, values, 1)) * abs(values)
    rails = [values] if link.modulation == "bpsk" else [values[0:-1:2], values[1::2]]
    at = np.arange(int(len(rails[0]) * sps / (1 + ppm * 1e-6))) / sps * (1 + ppm * 1e-6)
    at += per_burst(rails[0], at, lambda count: rng.uniform(0, 1, count)) if each_burst else 0.3
    taps = np.float32(pulse(np.arange(-8 * FINE, 8 * FINE + 1) / FINE, rolloff))
    iq = np.zeros(len(at), np.complex64)
    for rail, unit in zip(rails, (1, 1j)):
        fine = signal.upfirdn(taps, np.float32(rail), FINE)
        place = (at + 8 - 0.5 * (unit == 1j and link.modulation == "oqpsk")) * FINE
        whole = place.astype(int)
        iq += unit * (fine[whole] + (place - whole) * (fine[whole + 1] - fine[whole]))
    if each_burst:
        iq *= np.exp(2j * np.pi * per_burst(rails[0], at, rng.random))
    return iq / np.float32(np.sqrt(len(rails)))


def psk_pass(link, payloads, ebn0_db, rng, rate=48000, frequency=0, doppler=0, slope=150, ppm=50,
             burst=False, audio=False, fading=0, linewidth=0, tone_db=None):
    """A stream, or bursts behind 128 random symbols. The carrier swings `doppler` Hz each way, at
    up to `slope` Hz/s. `fading` is Rayleigh's, and like `linewidth` is in hertz.
    """
    def idle(count):
        return rng.choice([-1.0, 1.0], count)

    if burst:
        values = np.concatenate([piece for payload in payloads for piece in (
            np.zeros(2 * rng.integers(300, 900)), idle(128), 2.0 * link.transmit([payload]) - 1,
            idle(8))] + [np.zeros(600)])
    else:
        values = np.concatenate([idle(600), 2.0 * link.transmit(payloads) - 1, idle(600)])
    sps = rate / link.baud
    iq = psk(link, values, sps, rng, ppm, each_burst=burst)
    seconds = np.arange(len(iq)) / rate
    turns = frequency * seconds + rng.random()
    if doppler:
        turns += doppler ** 2 / slope * np.sin(slope / doppler * seconds + rng.uniform(0, 6.3))
    if linewidth:
        turns += np.cumsum(rng.normal(0, np.sqrt(linewidth / rate / (2 * np.pi)), len(iq)))
    iq *= np.exp(np.complex64(2j * np.pi * (turns % 1)))
    if fading:
        knots = np.arange(0, seconds[-1] + 1, 0.02 / fading)
        paths = np.exp(2j * np.pi * (np.outer(knots, fading * np.cos(rng.uniform(0, np.pi, 32)))
                                     + rng.random(32))).sum(1) / np.sqrt(32)
        iq *= np.interp(seconds, knots, paths)
    if tone_db is not None:
        iq += 10 ** (tone_db / 20) * np.exp(2j * np.pi * (frequency + 0.21 * link.baud) * seconds)
    esn0_db = esn0_at(link, ebn0_db) + 10 * np.log10(link.values_per_second / link.baud)
    # Taking the real part folds the noise of negative frequencies onto the signal.
    iq = with_noise(iq, sps, esn0_db + 10 * np.log10(2) * audio, rng)
    return iq.real.copy() if audio else iq


def hear(link, samples, rate=48000, **options):
    receiver = softrs.Receiver(link, input="iq" if np.iscomplexobj(samples) else "audio",
                               sample_rate=rate, **options)
    return receiver.feed(samples) + receiver.finish()

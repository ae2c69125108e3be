# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding signals in samples by their symbol clocks, which are lines in the spectra of powers."""

from __future__ import annotations

from typing import Any, Iterator, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

Array = NDArray[Any]
Line = tuple[float, float, float]  # nats, hertz and seconds

_LOWEST_BAUD = 90  # symbols a second of the slowest clock that is sought
_MOST_CLOCKS, _MOST_BANDS = 64, 8  # that one window of samples can give
_SYMBOLS = 1024  # in one transform, which is about a short frame
_FLOOR_BINS = 96  # around a line, whose mean power is its noise floor
_BIN_HERTZ, _MOST_BINS = 25, 1 << 16  # of the spectrogram that shows the occupied bands
_TONE_BINS = 15  # of the median filter that takes steady tones out of it
# A band's width times the seconds over which it is sought, and over which it is then examined.
_BAND_CYCLES, _CUT_CYCLES = 800, 16384
# Noise seldom reaches this: ln(a band's power over its flanks') times the root of its cycles.
_LEAST_EXCESS = 11
_FLAT = 0.3  # least spectral flatness of data; that of noise is 0.56, and of a tone 0
_PLAIN_CARRIER = 25  # nats of a line in a band's square, which noise does not reach
_FM_CHANNEL = (6e3, 4e4)  # hertz of width in which AFSK is sent by FM
_LEVEL_SECONDS = 0.02  # over which the level of audio is evened out
_CLICK = 1.4  # times the mean size of FM audio, above which a sample is a click and is clipped


class Clock(NamedTuple):
    """A signal that may be there."""

    nats: float  # -ln of the chance that noise makes such a line in this place
    baud: float
    time: float  # seconds from the first sample
    waveforms: tuple[str, ...]  # that make such a line; qpsk and oqpsk count as waveforms
    carrier: float = 0  # hertz
    tones: tuple[float, float] = (0, 0)  # hertz, if it is keyed in frequency


def _power(x: Array) -> Array:
    return np.asarray(x.real ** 2 + x.imag ** 2 + np.float32(1e-30))


def _spectra(rows: Array, window: Array) -> Array:
    rows = rows * window.astype(np.float32)
    return _power(fft.fftshift(fft.fft(rows), 1) if np.iscomplexobj(rows)
                  else fft.rfft(rows)[:, :-1])


def _evidence(x: Array, symbol: float) -> Iterator[tuple[Array, Array, int]]:
    """Nats for a line in each row and bin, each row's middle sample, and the transform's size.

    Single rows show a burst, and sums of more and more of them a weak signal that lasts.
    """
    size = fft.next_fast_len(int(min(_SYMBOLS * symbol, len(x)) / 2.2), True) * 2
    rows = np.lib.stride_tricks.sliding_window_view(x, size)[::size // 2]
    rows = _spectra(rows, np.hanning(size))
    rows /= ndimage.uniform_filter1d(rows, _FLOOR_BINS).clip(1e-9 * rows.max())
    middles, count = (np.arange(len(rows)) + 1) * (size / 2), 1
    while len(rows):
        yield count * (rows - 1 - np.log(rows.clip(1))), middles, size
        rows, middles = (sum(a[i:len(a) - 3 + i:2] for i in range(4)) / 4 if len(a) > 3 else a[:0]
                         for a in (rows, middles))
        count = 4 if count == 1 else 2 * count  # the sums overlap by half


def _peak(nats: Array, at: int) -> float:
    """Where between its bins a line lies."""
    left, top, right = np.log(nats[[at - 1, at, (at + 1) % len(nats)]].clip(0) + 1)
    return at + float(np.clip((right - left) / max(4 * top - 2 * left - 2 * right, 1e-9), -.5, .5))


def _lines(x: Array, rate: float, low: float, high: float, usual: Array) -> Iterator[Line]:
    """The nats, hertz and time of the two strongest lines, and of the best at a usual rate."""
    if len(x) * low / rate < _SYMBOLS / 16:
        return
    levels = list(_evidence(x - x.mean(), rate / (low * high) ** 0.5))
    rows, middles = (np.concatenate([level[i] for level in levels]) for i in (0, 1))
    step = rate / levels[0][2]
    best = rows.max(0)
    best[:int(low / step)] = best[int(high / step) + 2:] = 0
    usual = np.rint(usual / step).astype(int).clip(0, len(best) - 1)
    for turn in range(3):
        at = int(best.argmax() if turn < 2 else usual[best[usual].argmax()])
        row = rows[:, at].argmax()
        if best[at] > 0:
            yield float(best[at]), _peak(rows[row], at) * step, middles[row] / rate
        best[int(at * 0.99):int(at * 1.01) + 3] = 0


def _line_pair(x: Array, rate: float, low: float, high: float) -> tuple[Line, float]:
    """The square of MSK or OQPSK has two lines, `low` to `high` apart. Also gives the nats of the
    strongest line alone, as BPSK's square has one.
    """
    found, lone = [(0.0, low, 0.0)], 0.0
    for rows, middles, size in _evidence(x, rate / (low * high) ** 0.5):
        first, lone = rows.argmax(1), max(lone, float(rows.max()))
        apart = abs(np.arange(size, dtype=np.float32) - np.float32(first[:, None])) * (rate / size)
        others = rows * ((apart > low) & (apart < high))
        row, second = np.unravel_index(others.argmax(), rows.shape)
        hertz = abs(_peak(rows[row], first[row]) - _peak(rows[row], int(second))) * rate / size
        found.append((1.5 * float(others[row, second]), hertz, middles[row] / rate))
    return max(found), lone


def _discounted(line: Line, x: Array, rate: float) -> Line:
    """Harmonics and tones make lines too, but only data fills the band of its baud rate evenly."""
    nats, baud, time = line
    near = x[max(int((time - _SYMBOLS / 2 / baud) * rate), 0):][:fft.next_fast_len(
        int(_SYMBOLS / baud * rate), True)]
    place = abs(fft.fftfreq(len(near), baud / rate))
    powers = _power(fft.fft(near * np.hanning(len(near)).astype(np.float32))[
        (place > 0.05) & (place < 0.42)])
    flatness = np.exp(np.log(powers).mean()) / powers.mean() if len(powers) else 0
    return nats * min(flatness / _FLAT, 1) ** 2, baud, time


def _levelled(audio: Array, rate: float) -> Array:
    """An FM receiver's noise is louder than its signal, and its clicks louder still."""
    audio = audio - ndimage.uniform_filter1d(audio, int(4 * _LEVEL_SECONDS * rate) + 2)
    sizes = ndimage.uniform_filter1d(abs(audio), int(_LEVEL_SECONDS * rate) + 1)
    levelled: Array = audio / sizes.clip(0.05 * sizes.max() + 1e-30)
    return levelled.clip(-2 * _CLICK, 2 * _CLICK)


def _keying(audio: Array, rate: float, low: float, high: float, usual: Array) -> Iterator[Line]:
    """The clock of two levels, an octave at a time. It comes from near half the baud rate."""
    size = fft.next_fast_len(len(audio), True)
    spectrum = fft.rfft(audio, size)
    while high > low:
        count = fft.next_fast_len(int(2.6 * high / rate * size) + 2, True)
        part = spectrum[:count // 2]
        place = np.arange(len(part), dtype=np.float32) * (rate / size / high)
        gains = (np.minimum(place, 0.7 - place) * 4).clip(0, 1)
        sizes = abs(fft.irfft(part * gains, count))
        for line in _lines(sizes, rate * count / size, high / 2, high, usual):
            yield _discounted(line, audio, rate)
        high /= 2


def _bands(x: Array, rate: float) -> list[tuple[float, float, float]]:
    """The centre, width and time of what stands above the spectrum on both of its sides."""
    size = 1 << int(np.log2(np.clip(min(rate / _BIN_HERTZ * 1.4, len(x) / 2), 16, _MOST_BINS)))
    rows = _spectra(x[:len(x) // size * size].reshape(-1, size), np.hanning(size) ** 2)
    is_iq = np.iscomplexobj(x)
    steady = rows.mean(0)
    rows *= np.minimum(2 * ndimage.median_filter(steady, _TONE_BINS) / steady, 1)
    rows += rows.mean() * np.float32(1e-3 if is_iq else 0.1)  # below that lie filters' skirts
    found, step, seconds = [], rate / size, size / rate
    while rows.shape[1] >= 8:
        for bins in (8, 12) if rows.shape[1] > 16 else (4,):
            count = min(int(_BAND_CYCLES / (bins * step * seconds)) + 1, len(rows))
            starts = np.arange(0, len(rows) - count + 1, count // 3 + 1)
            lasting = np.array([rows[start:start + count].sum(0) for start in starts])
            halves = ndimage.uniform_filter1d(lasting, bins // 2, mode="wrap", origin=-(bins // 4))
            a, b, c, d = (np.roll(halves, shift * bins // 2, 1) for shift in (2, 1, 0, -1))
            contrast = (b + c) / 2 / np.maximum(a, d).clip(1e-30)
            cycles = min(count * bins * step * seconds, _BAND_CYCLES)
            best = np.log(contrast.max(0)) * cycles ** 0.5 * (cycles > _BAND_CYCLES / 16)
            for _ in range(3):
                at = int(best.argmax())
                found.append((best[at], at * step - rate / 2 * is_iq, bins * step,
                              (starts[contrast[:, at].argmax()] + count / 2) * seconds))
                best[max(at - bins, 0):at + bins] = 0
        rows, step = rows[:, ::2] + rows[:, 1::2], 2 * step
    # A signal shows at several widths, and must not crowd out a weaker one.
    found = sorted((band for band in found if band[0] > _LEAST_EXCESS), reverse=True)
    turns = [sum(abs(band[1] - other[1]) < min(band[2], other[2]) for other in found[:i]) // 2
             for i, band in enumerate(found)]
    return [band[1:] for *_, band in sorted(zip(turns, range(len(found)), found))]


def _keyed_bands(x: Array, rate: float, usual: Array, most: int) -> Iterator[Clock]:
    is_iq, size = np.iscomplexobj(x), len(x)
    channels = 2 * is_iq  # that are heard as an FM receiver would
    for centre, width, time in _bands(x, rate)[:most]:
        span = fft.next_fast_len(int(min(_CUT_CYCLES / width * rate, size)))
        start = int(np.clip(time * rate - span / 2, 0, max(len(x) - span, 0)))
        count = fft.next_fast_len(int(4 * width / rate * span) + 2)
        bins = np.rint(fft.fftfreq(count) * count).astype(int)
        gains = np.float32(((0.85 - abs(bins) * (rate / span / width)) * 3).clip(0, 1))
        bins += round(centre / rate * span)
        z = fft.ifft(fft.fft(x[start:start + span], span)[bins % span] * gains
                     * (is_iq | (bins > 0)))
        inner, turns = rate * count / span, z[1:] * z[:-1].conj()
        audio, fsk = np.angle(turns), "fsk" if is_iq else "afsk"
        smooth = np.angle(turns[:len(turns) // 4 * 4].reshape(-1, 4).sum(1)) * inner / 2 / np.pi

        def clock(line: Line, filled: Array | None, *waveforms: str) -> Clock:
            line = line if filled is None else _discounted(line, filled, inner)
            near = smooth[max(int((line[2] - 200 / line[1]) * inner / 4), 0):][:int(
                100 * inner / line[1]) + 1]
            low, high = centre + np.sort(near)[[len(near) // 7, -1 - len(near) // 7]]
            return Clock(line[0], line[1], line[2] + start / rate, waveforms, (low + high) / 2,
                         (high, low))

        (nats, hertz, time), lone = _line_pair(z * z, inner, 0.6 * width, 3 * width)
        yield clock((nats, hertz, time), z, fsk)
        yield clock((nats, hertz / 2, time), z, "oqpsk")
        # Narrow pulses leave BPSK a faint clock, for which its carrier vouches.
        vouched = 3 if lone > max(_PLAIN_CARRIER, nats) else 1
        for line in _lines(_power(z), inner, 0.4 * width, 1.5 * width, usual):
            yield clock((line[0] * vouched, *line[1:]), z, "psk", "dbpsk", "qpsk", fsk)
        for line in _keying(_levelled(audio, inner), inner, width / 5, 1.8 * width, usual):
            yield clock(line, None, fsk, "psk", "dbpsk")
        if channels and _FM_CHANNEL[0] < width < _FM_CHANNEL[1]:
            channels -= 1
            carrier = centre + float(np.angle(turns.sum())) * inner / 2 / np.pi
            for heard in _keyed_bands(_levelled(audio, inner), inner, usual, 2):
                if "afsk" in heard.waveforms:
                    yield heard._replace(time=heard.time + start / rate, waveforms=("afsk",),
                                         carrier=carrier)


def find_clocks(samples: Array, rate: float, usual: Array) -> list[Clock]:
    """Of IQ, or of audio from an FM or an SSB receiver. `usual` are baud rates to look at."""
    with np.errstate(all="ignore"):
        parts = np.ascontiguousarray(samples).view(np.float32)
        if not abs(parts).max(initial=0) < 1e15:
            parts = np.where(abs(parts) < 1e15, parts, 0)
        if len(samples) < _SYMBOLS or not parts.any():
            return []
        x = (parts / abs(parts).max()).view(samples.dtype)
        x -= x.mean()
        found = []
        if not np.iscomplexobj(x):
            x = _levelled(x, rate)
            found = [Clock(*line, ("fsk",)) for line in
                     _keying(x.clip(-_CLICK, _CLICK), rate, _LOWEST_BAUD, rate / 2.3, usual)]
        found += _keyed_bands(x, rate, usual, _MOST_BANDS)
    return sorted((clock for clock in found if clock.baud > _LOWEST_BAUD and clock.nats > 3),
                  reverse=True)[:_MOST_CLOCKS]

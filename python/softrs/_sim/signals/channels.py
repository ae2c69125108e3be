# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels of a sweep: their options, their names, and the soft bits that they give."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, fields
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Bytes, Floats
from ..._code import Code
from ..._constellation import as_constellation, constellation_points, demap, modulation_name
from ..._softrs import BadValueError

SAMPLE_CHANNELS = ("iq", "audio")
POINT_CHANNELS = ("awgn", "rayleigh", "burst")  # these carry any constellation
CHANNELS = {"awgn": "AWGN", "rayleigh": "Rayleigh fading", "burst": "noise bursts",
            "fsk": "non-coherent FSK", "gfsk": "GFSK with a discriminator",
            "iq": "from IQ samples", "audio": "from audio"}

# For each option but the modulation: its channel, its least value, and its most.
_RANGES = {"fade_length": ("rayleigh", 1, 100_000), "burst_length": ("burst", 1, 100_000),
           "burst_share": ("burst", 1e-9, 0.5), "burst_db": ("burst", 0, 100)}


@dataclass(frozen=True)
class ChannelOptions:
    """Lengths count the modulation's symbols."""

    modulation: str = "bpsk"
    fade_length: int = 1  # for which one gain holds
    burst_length: int = 16  # on average
    burst_share: float = 0.01  # of the symbols, that lie in bursts
    burst_db: float = 20  # by which the noise is stronger there

    @property
    def bits(self) -> int:
        return as_constellation(self.modulation).bits

    def in_use(self, channel: str | None) -> dict[str, Any]:
        """Those that tell this channel from the plain one of its name."""
        return {name: value for name, value in asdict(self).items()
                if value != getattr(PLAIN, name) or channel == "burst" and "burst" in name}


PLAIN = ChannelOptions()
CHANNEL_OPTIONS = tuple(field.name for field in fields(ChannelOptions))


def channel_options(channel: str | None, **given: Any) -> ChannelOptions:
    """Refuses those that the channel lacks. None keeps an option's default."""
    chosen = {name: value for name, value in given.items() if value is not None}
    for name, value in chosen.items():
        if name == "modulation":
            chosen[name] = modulation_name(value)
            if channel not in POINT_CHANNELS:
                raise BadValueError(f"modulation = {value!r} needs one of the channels "
                                    f"{', '.join(POINT_CHANNELS)}, not {channel}")
            continue
        owner, least, most = _RANGES[name]
        if channel != owner:
            raise BadValueError(f"{name} = {value} is for the channel {owner}, not {channel}")
        whole = name.endswith("length")
        if not (isinstance(value, Real) and least <= float(value) <= most) or whole and value % 1:
            raise BadValueError(f"{name} = {value} must be a {'whole ' * whole}number from "
                                f"{least:g} to {most:g}")
        chosen[name] = int(float(value)) if whole else float(value)
    return ChannelOptions(**chosen)


def channel_title(channel: str, options: ChannelOptions = PLAIN) -> str:
    if channel not in POINT_CHANNELS:
        return CHANNELS[channel]
    title = f"{options.modulation.upper().replace('QAM', '-QAM')}, {CHANNELS[channel]}"
    if channel == "burst":
        return (f"{title} of {options.burst_length} symbols, {100 * options.burst_share:g} % of "
                f"the time, {options.burst_db:g} dB up")
    return title + f" in blocks of {options.fade_length} symbols" * (options.fade_length > 1)


def frame_samples(code: Code, channel: str) -> int:
    """The soft values that the channel gives for a frame."""
    return code.n * code.interleave * (1 << code.m if channel == "fsk" else code.m)


def bit_snr(code: Code, ebn0_db: float) -> float:
    """The energy of one coded bit over N0."""
    return math.pow(10, ebn0_db / 10) * code.k / code.n


def _complex_noise(count: int, rng: np.random.Generator) -> NDArray[np.complex64]:
    """Of power 1."""
    noise = rng.standard_normal(2 * count, np.float32)
    noise *= np.float32(math.sqrt(0.5))
    return noise.view(np.complex64)


def in_bursts(count: int, options: ChannelOptions, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Gilbert and Elliott's two states, from their steady mix on."""
    burst, share = options.burst_length, options.burst_share
    means = [burst * (1 - share) / share, burst]
    first = int(rng.random() < share)
    lengths = np.empty(0, np.int64)
    while lengths.sum() < count:
        pairs = int(count / sum(means)) + 1
        drawn = rng.geometric(1 / np.roll(means, first), (pairs, 2))
        lengths = np.append(lengths, np.minimum(drawn, count))
    lengths = np.diff(np.minimum(lengths.cumsum(), count), prepend=0)
    return np.repeat(np.arange(len(lengths)) % 2 != first, lengths)


def _llrs_of_points(channel: str, bits: Bytes, snr: float, rng: np.random.Generator,
                    options: ChannelOptions) -> Floats:
    """The receiver knows the gains and the noise between bursts, but not where those are."""
    width = options.bits
    padded = np.append(bits, rng.integers(0, 2, -len(bits) % width, np.uint8))
    indices = padded.reshape(-1, width) @ (1 << np.arange(width)).astype(np.uint8)[::-1]
    points = np.array(constellation_points(options.modulation), np.complex64)[indices]
    amplitude = math.sqrt(1 / (snr * width))
    noise, gains = _complex_noise(len(points), rng) * np.float32(amplitude), None
    if channel == "rayleigh":
        length = options.fade_length
        start = int(rng.integers(length))  # so that fades do not line up with frames
        gains = _complex_noise((start + len(points)) // length + 1, rng)
        gains = gains.repeat(length)[start:start + len(points)]
        points *= gains
    elif channel == "burst":
        noise[in_bursts(len(points), options, rng)] *= np.float32(10 ** (options.burst_db / 20))
    return demap(points + noise, options.modulation, amplitude, gains)[:len(bits)]


def gives_llrs(channel: str, options: ChannelOptions) -> bool:
    """Plain BPSK gives samples instead, whose scale the decoder has to find."""
    return bool(options.in_use(channel))


def through(channel: str, bits: Bytes, snr: float, rng: np.random.Generator,
            options: ChannelOptions = PLAIN) -> Floats:
    """The soft bits that a channel gives, where `snr` is one bit's energy over N0."""
    if gives_llrs(channel, options):
        return _llrs_of_points(channel, bits, snr, rng, options)
    if channel == "gfsk":
        from . import gfsk
        return gfsk.soft_bits(bits, snr, rng)
    signal = 2 * bits.view(np.int8) - 1
    soft = rng.standard_normal(len(bits), np.float32)
    soft *= np.float32(math.sqrt(0.5 / snr))
    if channel == "rayleigh":
        gain = rng.standard_exponential(len(bits), np.float32)
        soft *= np.sqrt(gain, out=gain)
        gain *= gain
        soft += np.multiply(gain, signal, out=gain)
    else:
        soft += signal
    return soft

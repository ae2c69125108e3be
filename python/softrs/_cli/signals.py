# SPDX-License-Identifier: GPL-3.0-or-later
"""The signal that `encode` writes as audio or IQ: its flags, and what they make."""

from __future__ import annotations

import argparse
from typing import Any, BinaryIO, Callable

import numpy as np

from .._link import Link
from .._modulator import LEVEL, PARTS
from .._sim.signals.noisy_radio import NoisyRadio
from .._softrs import BadValueError
from . import options, schemes, streams
from .files import formats
from .recordings import writing

_USUAL_SAMPLE_RATE, _USUAL_SAMPLES_A_SYMBOL = 48000, 4  # the latter for IQ, if that is more
_SETTINGS = ("frequency", *PARTS, "bt", "rolloff", "amplitude")
# Symbols around a file's one burst. The tail fills gr-satellites' buffer for its longest frame, and
# PSK's preamble lets narrow loops lock.
_FILE_TAIL, _PSK_FILE_FILL = 4400, 8192
# Noise of this share of the signal's power makes Q loud enough to show that a file is IQ.
_AUDIBLE_NOISE = 0.05


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "signal", "For audio and IQ, as in the block RS Transmitter. With AFSK, --deviation is "
        "that of the FM carrier (default: 3000).")
    symbols: dict[str, Any] = {"type": options.whole_number(0), "metavar": "SYMBOLS"}
    group.add_argument("--iq", action="store_true", help="put I and Q in a sound file's channels")
    group.add_argument("--sample-rate", type=options.whole_number(1, 2 ** 30), metavar="HZ",
                       help=f"of audio or IQ (default: {_USUAL_SAMPLE_RATE}, or for fast IQ "
                       f"{_USUAL_SAMPLES_A_SYMBOL} a symbol)")
    group.add_argument("--frequency", type=options.hertz(-1e12), metavar="HZ",
                       help="of the carrier in IQ or SSB audio (default: 0; in audio 1500, or "
                       "12000 above 2400 baud)")
    group.add_argument("--gap", **symbols, help="send each frame as a burst of its own, with this "
                       "much silence after it (default: all frames in one burst)")
    group.add_argument("--preamble", **symbols, help="sent before a burst's frames (default: "
                       f"{PARTS['preamble']}; for PSK without --gap, {_PSK_FILE_FILL})")
    group.add_argument("--tail", **symbols, help="sent after a burst's frames (default: "
                       f"{_FILE_TAIL}, and for PSK {_PSK_FILE_FILL}; with --gap, {PARTS['tail']})")
    group.add_argument("--ramp", **symbols, help="over which a burst's amplitude rises, and falls "
                       f"(default: {PARTS['ramp']})")
    group.add_argument("--bt", type=float, help="of the Gaussian filter, or inf for none (default: "
                       "0.5 for FSK, and inf for AFSK)")
    group.add_argument("--rolloff", type=float, metavar="SHARE",
                       help="of PSK's root raised cosine (default: 0.35)")
    group.add_argument("--amplitude", type=options.share, metavar="SHARE",
                       help="the signal's peak, as a share of full scale (default: a power of 1 "
                       f"in cf32, and else a level of {LEVEL}, which leaves room for noise)")


def refuse_flags(arguments: argparse.Namespace, chosen: str) -> None:
    """For a format that holds no samples. Older commands can have a --frequency of 0."""
    for name in ("sample_rate", "iq", *_SETTINGS):
        value = getattr(arguments, name)
        if value or (value == 0 and name not in ("iq", "frequency")):
            flag = "--iq" if name == "iq" else f"--{name.replace('_', '-')} {value}"
            raise BadValueError(f"{flag} is for a WAV file or other samples, not {chosen}")


def _signal_link(arguments: argparse.Namespace, scheme: schemes.Scheme, is_iq: bool) -> Link:
    """Whose waveform is sent. Audio is an FM receiver's, unless --waveform says otherwise."""
    if not isinstance(scheme, Link):
        return Link("ccsds", waveform="fsk", baud=arguments.baud)
    if is_iq or "waveform" in scheme.options or not scheme._is_psk:
        return scheme
    if scheme.modulation != "bpsk":
        raise BadValueError(f"FM audio holds FSK or AFSK, but {scheme.name} is QPSK here; pass "
                            "--iq")
    return scheme._changed(waveform="fsk")


def _settings(arguments: argparse.Namespace, link: Link) -> dict[str, Any]:
    usual = {} if arguments.gap is not None else {"tail": _FILE_TAIL} if not link._is_psk else \
        {"preamble": _PSK_FILE_FILL, "tail": _PSK_FILE_FILL}
    return {**usual, **{name: value for name in _SETTINGS
                        if (value := getattr(arguments, name)) is not None}}


def _level(amplitude: float | None, chosen: str) -> float:
    if chosen != "cf32" and amplitude and not amplitude <= 1:
        raise BadValueError(f"--amplitude {amplitude:g} would be clipped in {chosen}; use 1 or "
                            "less")
    return 1 if amplitude or chosen == "cf32" else LEVEL


def writer_maker(arguments: argparse.Namespace, scheme: schemes.Scheme, chosen: str,
                 snr: float | None) -> Callable[[BinaryIO], writing.SampleWriter]:
    """Checks the flags, and returns what makes a writer of the opened output."""
    is_raw = chosen in formats.IQ_FORMATS
    is_iq = arguments.iq or is_raw
    link = _signal_link(arguments, scheme, is_iq)
    pulses = (link.baud or 0) * (1 + link._is_manchester)
    rate = arguments.sample_rate or max(_USUAL_SAMPLE_RATE,
                                        _USUAL_SAMPLES_A_SYMBOL * pulses * is_iq)
    radio = NoisyRadio(link, rate, "iq" if is_iq else "audio", snr,
                       np.random.default_rng(arguments.seed), **_settings(arguments, link))
    level = _level(arguments.amplitude, chosen)
    writing.check_format(chosen, radio)
    if is_raw and not arguments.sample_rate:
        streams.note(f"writing {rate} samples a second")
    if is_iq and not is_raw and link._is_psk and link.modulation == "bpsk" and \
            not arguments.frequency and radio.noise_power < _AUDIBLE_NOISE:
        streams.note("BPSK at the centre has no signal in Q, so this file can be taken for audio; "
                     "decode it with --channels iq, or encode it with a --frequency")
    return lambda output: writing.SampleWriter(output, chosen, radio, level,
                                               arguments.gap is not None)

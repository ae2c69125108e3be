# SPDX-License-Identifier: GPL-3.0-or-later
"""The Eb/N0 that AX100 needs beside other signals and impulses, and from filtered audio."""

from multiprocessing import Pool

import numpy as np

import crowds
import radios

from .demodulators import AT_ONCE, AUDIO, AX100, IQ, lost_share, threshold

RATE, SIZE, SHARE, HIGHEST_DB = 48000, 200, 0.1, 20


def beside(make, *settings):
    return IQ, lambda iq, rng: iq + make(len(iq), RATE, rng, *settings)


def filtered(change, *settings):
    return AUDIO, lambda audio, rng: change(audio, RATE, *settings)


def impulses_in_audio(iq, rng):
    sparks = crowds.impulses(len(iq), RATE, rng, 100, 30)
    return radios.discriminated(iq + sparks, RATE / AX100.baud)


TROUBLES = {
    "IQ, noise alone": (IQ, lambda iq, rng: iq),
    "FM voice, 12.5 kHz, +10 dB": beside(crowds.voice, 12500, 10),
    "the same, 5 kHz deviation": beside(crowds.voice, 12500, 10, 5000),
    "AX100, 15 kHz, 0 dB": beside(crowds.station, 15000, 0, AX100),
    "AX100, 12.5 kHz, 0 dB": beside(crowds.station, 12500, 0, AX100),
    "tone, 8 kHz, +20 dB": beside(crowds.tone, 8000, 20),
    "tone, 2 kHz, +20 dB": beside(crowds.tone, 2000, 20),
    "impulses, 100 a s, +30 dB": beside(crowds.impulses, 100, 30),
    "audio, noise alone": (AUDIO, lambda audio, rng: audio),
    "audio, those impulses": ({**AUDIO, "audio": None}, impulses_in_audio),
    "high-pass at 20 Hz": filtered(crowds.high_passed, 20),
    "high-pass at 100 Hz": filtered(crowds.high_passed, 100),
    "high-pass at 300 Hz": filtered(crowds.high_passed, 300),
    "de-emphasis of 75 us": filtered(crowds.de_emphasised),
    "de-emphasis of 530 us": filtered(crowds.de_emphasised, 300)}


def needed(title):
    channel, spoil = TROUBLES[title]
    rng = np.random.default_rng(1)

    def hear(link, samples, rate):
        """A neighbour's own frames are left out."""
        frames = radios.hear(link, spoil(samples, rng), rate)
        return [frame for frame in frames if abs(frame.frequency_offset) < link.baud]

    for level in range(4, HIGHEST_DB + 1):
        if lost_share(AX100, SIZE, AT_ONCE, level + 0.4, channel, [], hear) < SHARE:
            return threshold((title, AX100, SIZE, SHARE, level, channel), hear)
    return f"{title:<28}loses more than 1 in {1 / SHARE:.0f} at {HIGHEST_DB} dB"


def main():
    with Pool() as pool:
        for line in pool.imap(needed, TROUBLES):
            print(line, flush=True)

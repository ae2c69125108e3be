# SPDX-License-Identifier: GPL-3.0-or-later
"""A pass with three frames, in the forms that files have."""

import numpy as np
from gnuradio import softrs

import radios

AX100 = softrs.Link("ax100")
SENT = [b"frame %d of a pass" % number for number in range(3)]
RAW = {"cf32": lambda x: np.float32(x), "cs16": lambda x: np.int16(x * 30000),
       "cs8": lambda x: np.int8(x * 120), "cu8": lambda x: np.uint8(x * 120 + 128)}


def iq(rate=48000, link=AX100, **channel):
    samples = radios.fsk_pass(link, SENT, 16, np.random.default_rng(1), rate=rate, **channel)
    return samples / abs(samples).max()


def audio(rate=48000, link=AX100):
    return iq(rate, link, audio=1.25)


def columns(samples):
    return np.stack([samples.real, samples.imag], 1)

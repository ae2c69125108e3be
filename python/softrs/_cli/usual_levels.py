# SPDX-License-Identifier: GPL-3.0-or-later
"""The values of Eb/N0 that `softrs ber` measures if it is given none."""

from __future__ import annotations

import math

from .._code import Code, is_wide
from .._sim.settings import Traffic
from .._sim.signals.channels import SAMPLE_CHANNELS, ChannelOptions

# For a bare code of bytes, a code of a high rate as links have, and that with a convolutional code.
_LEVELS = {"awgn": ("2:6:0.5", "4:7:0.5", "1.5:3.5:0.25"),
           "rayleigh": ("4:14:1", "8:20:1", "3:7:0.5"),
           "burst": ("3:9:1", "5:10:1", "2:6:0.5"),
           "fsk": ("2:6:0.5",), "gfsk": ("8:13:0.5", "9:13:0.5", "8:12:0.5")}
# About the dB that hard decoding needs more than with BPSK. Soft decoding needs half as many.
_MORE_DB = {"8psk": 4, "pam4": 4, "16qam": 4, "64qam": 8, "256qam": 12}
_SAMPLE_LEVELS = {"fsk": "3:7:0.5,8:13:1", "afsk": "11:20:1", "psk": "1.5:3:0.25,3.5:7:0.5",
                  "dbpsk": "2.5:7:0.5"}
# The shares of frames that hard decoding loses at the top of its waterfall, and at the last level.
_WATERFALL = (0.99, 1e-3)
# The levels take the finest of these steps that spans the waterfall in at most so many.
_STEPS_DB, _MOST_STEPS = (0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10, 20), 12


def _along_waterfall(code: Code, channel: str, options: ChannelOptions, has_soft: bool) -> str:
    """A long code's is steep. Soft decoders are given half as many dB again to its left."""
    from .._sim.theory import hard_level

    first, last = (hard_level(code, channel, rate, options) for rate in _WATERFALL)
    first -= (last - first) * has_soft / 2
    step = next(step for step in _STEPS_DB if last - first <= step * _MOST_STEPS)
    return f"{math.floor(first / step) * step:g}:{math.ceil(last / step) * step:g}:{step}"


def usual_levels(sent: Code | Traffic, channel: str, options: ChannelOptions,
                 has_soft: bool) -> str:
    if isinstance(sent, Traffic):
        if channel in SAMPLE_CHANNELS:
            return _SAMPLE_LEVELS[sent.link.waveform]
        return _LEVELS[channel][2 if sent.link.convolutional else 1]
    if is_wide(sent):
        from .._sim.theory import hard_theory

        if hard_theory(sent, channel, options):
            return _along_waterfall(sent, channel, options, has_soft)
    first, last, step = map(float, _LEVELS[channel][is_wide(sent)].split(":"))
    more = _MORE_DB.get(options.modulation, 0)
    return f"{first + more / 2}:{last + more}:{step}"

# SPDX-License-Identifier: GPL-3.0-or-later
"""Theory and bounds as numbers."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ._code import Code
from ._sim import planning
from ._sim.settings import check_channel
from ._sim.signals import channels


def bounds(code: Code, ebn0_db: planning.Levels, *, channel: str = "awgn",
           modulation: str | None = None) -> np.recarray[Any, Any]:
    """What a plot of error rates draws in black, as a record array by rising Eb/N0.

    It has ebn0_db; uncoded_ber; hard_fer and hard_ber, of hard decoding; ml_fer, an upper bound on
    maximum-likelihood decoding for the mean weights of the code's binary image; and limit_fer,
    about the best that any code of its size can do. What has no formula on the channel is NaN.
    """
    from ._sim import theory

    if not isinstance(code, Code):
        raise TypeError(f"code = {code!r} must be a softrs.Code, such as Code(63, 31)")
    options = channels.channel_options(channel, modulation=modulation)
    check_channel(code, channel, options)
    has_hard = theory.hard_theory(code, channel, options)
    rows = [(level, theory.uncoded_bit_error_rate(channel, level, code.m, options),
             theory.hard_frame_error_rate(code, channel, level, options) if has_hard else math.nan,
             theory.hard_bit_error_rate(code, channel, level, options) if has_hard else math.nan,
             theory.ml_bound(code, level)
             if theory.has_ml_bound(code, channel, options) else math.nan,
             theory.finite_length_limit(code, channel, level)
             if theory.has_limit(channel, options) else math.nan)
            for level in planning.levels_from("ebn0_db =", ebn0_db)]
    names = ("ebn0_db", "uncoded_ber", "hard_fer", "hard_ber", "ml_fer", "limit_fer")
    return np.array(rows, [(name, float) for name in names]).view(np.recarray)

# SPDX-License-Identifier: GPL-3.0-or-later
"""From Eb/N0 to the setting of GNU Radio's Noise Source."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any

from ._code import Code
from ._constellation import as_constellation
from ._link import Link
from ._softrs import BadValueError


def noise_amplitude(ebn0_db: float, code: Code | Link | float, sps: float = 1, *,
                    real: bool = False, constellation: Any = None) -> float:
    """The amplitude of a complex Gaussian Noise Source, or of a `real` one, that gives this Eb/N0.

    `code` is a Code, a Link, or a rate. The signal has `sps` samples a symbol, and the bits a
    point and the power of `constellation`. Without one, it must have a power of 1, as BPSK symbols
    of +-1 have, and a rate is the message bits that a symbol carries.
    """
    points = None if constellation is None else as_constellation(constellation)
    if isinstance(code, Code):
        rate = code.k / code.n
    elif isinstance(code, Link):
        rate = code.rate() * (1 if points or real or code.modulation == "bpsk" else 2)
    elif isinstance(code, Real):
        rate = float(code)
    else:
        raise TypeError(f"code = {code!r} must be a Code, a Link or a rate")
    for name, value in (("the rate", rate), ("sps", sps)):
        if not 0 < value < math.inf:
            raise BadValueError(f"{name} = {value} must be above 0")
    if not abs(ebn0_db) <= 100:
        raise BadValueError(f"ebn0_db = {ebn0_db} must be from -100 to 100")
    energy = sps * (points.power / points.bits if points else 1)  # of a channel bit
    # A complex source shares its power between two axes, and a real one puts it all on one.
    return math.sqrt(energy / (rate * math.pow(10, ebn0_db / 10)) / (2 if real else 1))

# SPDX-License-Identifier: GPL-3.0-or-later
"""From bits, in the order sent, back to a code's symbols."""

from __future__ import annotations

import numpy as np

from ..._arrays import Bytes, Floats, Words, symbol_type
from ..._code import Code


def symbols_of(soft: Floats | Bytes, code: Code) -> Words:
    """The hard decisions on soft bits, or on bits."""
    hard = (soft > 0).ravel()
    order = "little" if code.lsb_first else "big"
    if code.m == 8:
        return np.packbits(hard, bitorder=order)  # type: ignore[arg-type]
    weights = (1 << np.arange(code.m)).astype(symbol_type(code.m))[::1 if code.lsb_first else -1]
    symbols: Words = hard.reshape(-1, code.m).view(np.uint8) @ weights
    return symbols

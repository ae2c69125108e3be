# SPDX-License-Identifier: GPL-3.0-or-later
"""A code's symbols as bits, in the order sent, and back."""

from __future__ import annotations

import numpy as np

from .._arrays import Bytes, Floats
from .._code import Code


def bits_of(symbols: Bytes, code: Code) -> Bytes:
    if int(symbols.max(initial=0)) >> code.m:
        raise ValueError(f"the input holds the byte {symbols.max()}, which is no symbol of "
                         f"m = {code.m} bits; --format bytes has one symbol in each byte")
    return code.bits(symbols).ravel()


def symbols_of(soft: Floats | Bytes, code: Code) -> Bytes:
    """The hard decisions on soft bits, or on bits."""
    hard = (soft > 0).ravel()
    order = "little" if code.lsb_first else "big"
    if code.m == 8:
        return np.packbits(hard, bitorder=order)  # type: ignore[arg-type]
    weights = (1 << np.arange(code.m)).astype(np.uint8)[::1 if code.lsb_first else -1]
    symbols: Bytes = hard.reshape(-1, code.m).view(np.uint8) @ weights
    return symbols

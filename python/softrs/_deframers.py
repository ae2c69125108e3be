# SPDX-License-Identifier: GPL-3.0-or-later
"""Deframers for the standard framings, with the ports of gr-satellites' deframers."""

from __future__ import annotations

from typing import Any

from . import _softrs
from ._code import ccsds_code


class ccsds_deframer(_softrs.deframer):
    """Soft bits in; CCSDS Reed-Solomon frames out on the ports "out" and "fail".

    frame_size counts the message bytes of the whole frame. Other options are the Decoder's.
    """

    def __init__(self, frame_size: int = 223, basis: str = "dual", interleave: int = 1,
                 randomize: bool = True, **options: Any) -> None:
        ccsds_code(basis, interleave=interleave)
        if frame_size % interleave or not 1 <= frame_size // interleave <= 223:
            raise ValueError(f"frame_size = {frame_size} must be a multiple of interleave = "
                             f"{interleave}, from {interleave} to {223 * interleave}")
        framing = _softrs.Framing.CCSDS if randomize else _softrs.Framing.CCSDS_PLAIN
        super().__init__(ccsds_code(basis, frame_size // interleave, interleave),
                         framing=framing, **options)


class ax100_deframer(_softrs.deframer):
    """Soft bits in; GomSpace AX100 ASM+Golay frames out on the ports "out" and "fail".

    The options are the Decoder's.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(ccsds_code("conventional"), framing=_softrs.Framing.AX100, **options)

# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks for links. The deframers have the ports of gr-satellites' deframers."""

from __future__ import annotations

from typing import Any

from . import _softrs
from ._decoder import decoder_options
from ._link import Link, as_link


class framer(_softrs.framer):
    """PDUs in on the port "in"; the link's channel bits out, one a byte.

    A frame's first bit is tagged with the PDU's metadata, and under the key length_tag, if there
    is one, with the frame's length.
    """

    def __init__(self, link: Link | str, *, length_tag: str = "") -> None:
        super().__init__(as_link(link), length_tag)


class deframer(_softrs.deframer):
    """Soft values in; the link's payloads out on the ports "out" and "fail".

    max_load bounds the seconds of searching for each second of signal, so that a live stream
    keeps up; None is no bound, for recordings. With `coded`, a PDU holds the marker and the
    codewords in place of the payload. Other options are the Decoder's.
    """

    def __init__(self, link: Link | str, algorithm: str = "auto", *, threads: int = 1,
                 max_load: float | None = 0.25, coded: bool = False, **options: Any) -> None:
        super().__init__(as_link(link), decoder_options(algorithm, options), threads,
                         max_load or 0, coded)


def _preset(name: str, marker: str | None, **options: Any) -> Link:
    return Link(name, marker=marker or None, **options)


class ccsds_deframer(deframer):
    """A deframer for CCSDS Reed-Solomon frames, with no bound on its load.

    frame_size counts the message bytes of the whole frame. Parity cannot tell whether a frame of
    full length was randomised: with `randomize` wrong, garbage comes out marked good.
    """

    def __init__(self, frame_size: int = 223, basis: str = "dual", interleave: int = 1,
                 randomize: bool | str = True, *, marker: str | None = None,
                 precoding: str | None = None, max_load: float | None = None,
                 **options: Any) -> None:
        super().__init__(_preset("ccsds", marker, frame_size=frame_size, basis=basis,
                                 interleave=interleave, randomize=randomize, precoding=precoding),
                         max_load=max_load, **options)


class ax100_deframer(deframer):
    """A deframer for GomSpace AX100 ASM+Golay frames, with no bound on its load."""

    def __init__(self, *, marker: str | None = None, randomize: bool | str = True,
                 precoding: str | None = None, max_load: float | None = None,
                 **options: Any) -> None:
        super().__init__(_preset("ax100", marker, randomize=randomize, precoding=precoding),
                         max_load=max_load, **options)

# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks for links. The deframers have the ports of gr-satellites' deframers."""

from __future__ import annotations

from typing import Any

from . import _softrs
from ._decoder import decoder_options
from ._link import Link, as_link
from ._modulator import burst_format
from ._samples import as_hertz, sample_format


class framer(_softrs.framer):
    """PDUs in on the port "in"; the link's channel bits out, one a byte.

    A frame's first bit is tagged with the PDU's metadata, and under the key length_tag, if there
    is one, with the frame's length.
    """

    def __init__(self, link: Link | str, *, length_tag: str = "") -> None:
        super().__init__(as_link(link), length_tag)


class transmitter(_softrs.transmitter):
    """PDUs in on the port "in"; a burst of samples out for each, in the link's waveform.

    The output is complex for "iq", and float for "audio". A burst's first sample is tagged with
    tx_sob, with the PDU's metadata, such as tx_time, and under the key length_tag with its length.
    Its last sample is tagged with tx_eob. The settings, with their defaults, are:

    preamble=512, tail=32: symbols before and after the frame.
    ramp=8: symbols over which the amplitude rises before those, and falls after them.
    gap=0: symbols of silence that end the burst.
    frequency=0: hertz of the carrier, from the centre. PSK in audio lies at 1500, or above 2400
        baud at 12000.
    deviation: hertz to each side; for FSK the link's, and for AFSK's FM carrier 3000.
    bt: of the Gaussian filter; for FSK 0.5, and for AFSK math.inf, which is none.
    rolloff=0.35: of PSK's root raised cosine.
    amplitude=1: which no sample exceeds.
    """

    def __init__(self, link: Link | str, sample_rate: float, output: str = "iq", *,
                 length_tag: str = "packet_len", **settings: Any) -> None:
        link = as_link(link)
        super().__init__(link, burst_format(link, sample_rate, output, settings), length_tag)


class deframer(_softrs.deframer):
    """Soft values in; the link's payloads out on the ports "out" and "fail".

    max_load bounds the seconds of searching for each second of signal, so that a live stream
    keeps up; None is no bound, for recordings. With `coded`, a PDU holds the marker and the
    codewords in place of the payload. A tag with the key length_tag is left out of the metadata.
    Other options are the Decoder's.
    """

    def __init__(self, link: Link | str, algorithm: str = "auto", *, threads: int = 1,
                 max_load: float | None = 0.25, coded: bool = False, length_tag: str = "",
                 **options: Any) -> None:
        super().__init__(as_link(link), decoder_options(algorithm, options), threads,
                         max_load or 0, coded)
        self._set_length_tag(length_tag)


class receiver(_softrs.receiver):
    """Samples in; the link's payloads out on the ports "out" and "fail".

    The input is complex for "iq", and float for "audio". The signal must lie within
    search_range of `frequency`, in hertz; a range of 0 is the widest. The port "freq" retunes it,
    and "status" gives Receiver.status() for each quarter of a second of samples. The optional
    output has the soft values. Other options are the deframer's.
    """

    def __init__(self, link: Link | str, sample_rate: float, input: str = "iq", *,
                 frequency: float = 0, search_range: float = 0, algorithm: str = "auto",
                 threads: int = 1, max_load: float | None = 0.25, coded: bool = False,
                 length_tag: str = "", **options: Any) -> None:
        link = as_link(link)
        super().__init__(link, sample_format(link, input, sample_rate, frequency),
                         decoder_options(algorithm, options), threads, max_load or 0, coded)
        self._set_length_tag(length_tag)
        self.set_search_range(search_range)

    def set_frequency(self, hz: float) -> None:
        """It holds from the next sample that the block takes, and costs no frame."""
        self._set_frequency(as_hertz("frequency", hz))

    def set_search_range(self, hz: float) -> None:
        self._set_search_range(as_hertz("search_range", hz))


class dvbt_decoder(_softrs.dvbt_decoder):
    """DVB-T: vectors of cells from gr-dtv's Demod Reference Signals in; a transport stream out.

    A packet that fails keeps its place, with its error bit set. Other options are the deframer's.
    """

    def __init__(self, constellation: str = "64qam", code_rate: str = "2/3", mode: str = "2k", *,
                 algorithm: str = "auto", max_load: float | None = 0.25, **options: Any) -> None:
        for name, value in dict(constellation=constellation, code_rate=code_rate,
                                mode=mode).items():
            if not isinstance(value, str):
                raise TypeError(f"{name} = {value!r} must be text, as in ('64qam', '2/3', '2k')")
        super().__init__(constellation.lower().replace("-", ""), code_rate, mode.lower(),
                         decoder_options(algorithm, options), max_load or 0)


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

# SPDX-License-Identifier: GPL-3.0-or-later
"""Soft-decision Reed-Solomon decoding: a NumPy interface and GNU Radio blocks."""

from . import grc
from ._bench.ber_curve import ber_curve
from ._bench.frame_monitor import frame_monitor
from ._bounds import bounds
from ._code import Code
from ._constellation import constellation_points, demap
from ._decoder import Decoder, Result, reliability
from ._link import Link
from ._link_blocks import (
    ax100_deframer,
    ccsds_deframer,
    deframer,
    dvbt_decoder,
    framer,
    receiver,
    transmitter,
)
from ._noise import noise_amplitude
from ._receiver import Frame, Receiver
from ._satellite import use_in_gr_satellites
from ._softrs import (
    encoder_bb,
    encoder_pdu,
    error_counter,
    error_counter_pdu,
    fec_decoder,
    fec_encoder,
    frame_sync,
    links,
    presets,
    reduced_list_decoder,
    simd,
    soft_decoder_fb,
    soft_decoder_pdu,
    soft_demapper,
    soft_to_reliability,
)
from ._softrs import version as _version
from ._sweep import Sweep, sweep
from ._trace import Trace

__version__ = _version()
__all__ = [
    "Code", "Decoder", "Frame", "Link", "Receiver", "Result", "Sweep", "Trace",
    "ax100_deframer", "ber_curve", "bounds", "ccsds_deframer", "constellation_points", "deframer",
    "demap", "dvbt_decoder", "encoder_bb", "encoder_pdu", "error_counter", "error_counter_pdu",
    "fec_decoder", "fec_encoder", "frame_monitor", "frame_sync", "framer", "grc", "links",
    "noise_amplitude", "presets", "receiver", "reduced_list_decoder", "reliability", "simd",
    "soft_decoder_fb", "soft_decoder_pdu", "soft_demapper", "soft_to_reliability", "sweep",
    "transmitter", "use_in_gr_satellites",
]

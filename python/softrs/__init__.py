# SPDX-License-Identifier: GPL-3.0-or-later
"""Soft-decision Reed-Solomon decoding: a NumPy interface and GNU Radio blocks."""

from . import grc
from ._code import Code
from ._decoder import Decoder, Result, reliability
from ._deframers import ax100_deframer, ccsds_deframer
from ._softrs import (
    encoder_bb,
    encoder_pdu,
    error_counter,
    fec_decoder,
    fec_encoder,
    presets,
    reduced_list_decoder,
    simd,
    soft_decoder_fb,
    soft_decoder_pdu,
    soft_to_reliability,
)
from ._softrs import version as _version

__version__ = _version()
__all__ = [
    "Code", "Decoder", "Result", "ax100_deframer", "ccsds_deframer", "encoder_bb", "encoder_pdu",
    "error_counter", "fec_decoder", "fec_encoder", "grc", "presets", "reduced_list_decoder",
    "reliability", "simd", "soft_decoder_fb", "soft_decoder_pdu", "soft_to_reliability",
]

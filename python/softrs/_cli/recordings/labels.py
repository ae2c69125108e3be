# SPDX-License-Identifier: GPL-3.0-or-later
"""What is known of a recording's samples, and what its name says of them."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from ..files import formats
from ..receiving.clock import parse_time

_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_(\d+)(?:_(\d+)_fc)?")
_SATNOGS_IQ = re.compile(r"iq(_\d+)*(\.raw|\.dat)", re.I)
_RATE = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?)([kM]?)(?:sps|SPS|Sps)")
_SHORT_RATE = re.compile(r"_(\d+(?:\.\d+)?)([kM])$")  # as rtl_433 writes it, after the frequency
_CENTRE = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?)([kM]?)Hz")
_PREFIXES = {"": 1, "k": 1e3, "M": 1e6}
_SOFT_ENDINGS = ("soft", "s")
# The recorders that put UTC in their names. Others, such as SDR++, put the local time.
_TIMES = [re.compile(pattern.replace("#", r"(\d\d)").replace("@", r"(\d{4})")) for pattern in (
    r"gqrx_@##_###_",
    r"@-#-#_#-#-#(?:-(\d{3}))?_\d+SPS_\d+Hz",  # SatDump
    r"satnogs_\d+_@-#-#T#-#-#",
    r"_@##_###Z_")]  # SDR# and HDSDR


class Capture(NamedTuple):
    """A stretch of a recording, with one tuning and no gap in time."""

    offset: int = 0  # samples before it
    centre: float | None = None  # hertz on the air
    time: datetime | None = None


@dataclass
class Label:
    """Each field is None if it is not known."""

    dtype: np.dtype[Any] | None = None  # of a raw file's numbers
    is_iq: bool | None = None
    sample_rate: float | None = None
    captures: list[Capture] = field(default_factory=lambda: [Capture()])
    usual_format: str | None = None  # of its recorder, for when the values do not tell

    def set_format(self, chosen: str, big_endian: bool = False) -> None:
        self.is_iq = chosen in formats.IQ_INPUTS
        self.dtype = np.dtype(formats.IQ_INPUTS.get(chosen, chosen)).newbyteorder(
            ">" if big_endian else "<")


def _number_in(pattern: re.Pattern[str], text: str) -> float | None:
    found = pattern.search(text)
    return float(found[1]) * _PREFIXES[found[2]] if found else None


def _time_in(stem: str) -> datetime | None:
    found = next(filter(None, (pattern.search(stem) for pattern in _TIMES)), None)
    return parse_time("{}-{}-{}T{}:{}:{}.{}".format(*found.groups("0"), 0)) if found else None


def from_name(name: str) -> Label:
    """A known ending goes before the rest, as a demodulator's output often keeps its input's."""
    stem, ending = PurePath(name).stem, formats.ending(name)
    gqrx, real = _GQRX.search(stem), formats.format_by_ending(name)
    centre = float(gqrx[1]) if gqrx else _number_in(_CENTRE, stem)
    rate = float(gqrx[2]) if gqrx and gqrx[2] else _number_in(_RATE, stem)
    label = Label(sample_rate=rate, captures=[Capture(0, centre, _time_in(stem))])
    if ending in formats.COMPLEX_ENDINGS:
        label.is_iq = True
        label.sample_rate = rate or _number_in(_SHORT_RATE, stem)
        if chosen := formats.COMPLEX_ENDINGS[ending] or ("cf32" if gqrx else None):
            label.set_format(chosen)
    elif real in formats.IQ_FORMATS.values():
        label.set_format(str(real))
        # SDR++ and SatDump give their basebands such endings, and put the frequency in the name.
        label.is_iq = bool(centre and not gqrx and ending not in _SOFT_ENDINGS
                           and (rate or stem.startswith("baseband")))
    elif gqrx and rate and not real and ending != "hex":
        label.set_format("cf32")
    elif _SATNOGS_IQ.fullmatch(PurePath(name).name):
        label.is_iq, label.usual_format = True, "cs16"
    return label

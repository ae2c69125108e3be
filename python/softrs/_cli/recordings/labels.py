# SPDX-License-Identifier: GPL-3.0-or-later
"""What a recording's name, or the SigMF file beside it, says of its samples."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from datetime import datetime, timezone
from pathlib import PurePath
from typing import Any

import numpy as np

from .. import formats

SIGMF_ENDINGS = ("sigmf", "sigmf-meta", "sigmf-data")
_GQRX = re.compile(r"gqrx_(\d{8}_\d{6})_(\d+)_(\d+)_fc")
_RATE = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?)([kM]?)(?:sps|SPS|Sps)")
_SHORT_RATE = re.compile(r"_(\d+(?:\.\d+)?)([kM])$")  # as rtl_433 writes it, after the frequency
_CENTRE = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?)([kM]?)Hz")
_PREFIXES = {"": 1, "k": 1e3, "M": 1e6}


@dataclass
class Label:
    """Each field is None if it is not known."""

    dtype: np.dtype[Any] | None = None  # of a raw file's numbers
    is_iq: bool | None = None
    sample_rate: float | None = None
    centre: float | None = None  # hertz on the air
    start: datetime | None = None
    header_bytes: int = 0

    def set_format(self, chosen: str, big_endian: bool = False) -> None:
        self.is_iq = chosen in formats.IQ_FORMATS
        self.dtype = np.dtype(formats.IQ_FORMATS.get(chosen, chosen)).newbyteorder(
            ">" if big_endian else "<")


def _number_in(pattern: re.Pattern[str], text: str) -> float | None:
    found = pattern.search(text)
    return float(found[1]) * _PREFIXES[found[2]] if found else None


def from_name(name: str) -> Label:
    stem, ending = PurePath(name).stem, formats.ending(name)
    label = Label(sample_rate=_number_in(_RATE, stem), centre=_number_in(_CENTRE, stem))
    real = formats.format_by_ending(name)
    if gqrx := _GQRX.search(stem):
        label = Label(sample_rate=float(gqrx[3]), centre=float(gqrx[2]))
        label.set_format("cf32")
        try:
            label.start = datetime.strptime(gqrx[1], "%Y%m%d_%H%M%S").replace(tzinfo=timezone.utc)
        except ValueError:
            pass
    elif ending in formats.COMPLEX_ENDINGS:
        label.is_iq = True
        label.sample_rate = label.sample_rate or _number_in(_SHORT_RATE, stem)
        if chosen := formats.COMPLEX_ENDINGS[ending]:
            label.set_format(chosen)
    elif real in formats.IQ_FORMATS.values():
        label.set_format(str(real))
        # SDR++ and SatDump put the frequency in the names of their basebands.
        label.is_iq = label.centre is not None and (label.sample_rate is not None
                                                    or stem.startswith("baseband"))
    return label


def _start_of(capture: dict[str, Any]) -> datetime | None:
    text = re.sub(r"\.(\d+)", lambda m: "." + m[1][:6].ljust(6, "0"),
                  str(capture.get("core:datetime")))
    try:
        start = datetime.fromisoformat(text.replace("Z", "+00:00"))
    except ValueError:
        return None
    return start.replace(tzinfo=start.tzinfo or timezone.utc) if 1970 < start.year < 9000 else None


def _described(document: Any) -> Label:
    whole, capture = document["global"], (document.get("captures") or [{}])[0]
    kind = re.fullmatch(r"([cr])(f32|f64|[iu](?:8|16|32))(?:_([lb])e)?", whole["core:datatype"])
    if not kind:
        raise ValueError(f"core:datatype = {whole['core:datatype']!r} is unknown")
    if whole.get("core:num_channels", 1) != 1:
        raise ValueError(f"it has {whole['core:num_channels']} channels, and one is needed")
    dtype = np.dtype(f"{'>' if kind[3] == 'b' else '<'}{kind[2][0]}{int(kind[2][1:]) // 8}")
    rate, centre = whole.get("core:sample_rate"), capture.get("core:frequency")
    return Label(dtype, kind[1] == "c", rate and float(rate), centre and float(centre),
                 _start_of(capture), max(int(capture.get("core:header_bytes", 0)), 0))


def from_sigmf(text: bytes, name: str) -> Label:
    try:
        return _described(json.loads(text))
    except KeyError as error:
        reason = f"it lacks {error}"
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        reason = str(error)
    raise ValueError(f"{name} cannot be read as SigMF: {reason}")

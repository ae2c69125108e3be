# SPDX-License-Identifier: GPL-3.0-or-later
"""The core's modulator, on arrays: from a link's channel bits to bursts of samples."""

from __future__ import annotations

from numbers import Real
from typing import Any, Iterator

import numpy as np
from numpy.typing import NDArray

from . import _softrs
from ._arrays import Bytes
from ._link import Link
from ._softrs import BadValueError

PARTS = {"preamble": 512, "tail": 32, "ramp": 8, "gap": 0}  # and their usual symbols
NUMBERS = {"frequency": 0, "deviation": None, "bt": None, "rolloff": None, "amplitude": 1}
LEVEL = 0.25  # of a file's range, for a power of 1, which leaves room for noise
_SAMPLES_A_PIECE = 1 << 16


def _number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} = {value!r} must be a number")
    return float(value)


def _symbols(name: str, value: Any) -> int:
    if not _number(name, value).is_integer() or abs(value) >= 2 ** 31:
        raise BadValueError(f"{name} = {value!r} must be a whole number of symbols, such as 64")
    return int(value)


def tones_deviation(link: Link) -> float | None:
    """The deviation that was given to an AFSK link, which is that of its FM carrier."""
    given = link.options.get("deviation") if link.waveform == "afsk" else None
    return float(given) if given else None


def burst_format(link: Link, sample_rate: float, output: str,
                 settings: dict[str, Any]) -> _softrs.BurstFormat:
    """A setting that is None keeps its default."""
    for unknown in settings.keys() - {*PARTS, *NUMBERS}:
        raise TypeError(f"a transmitter has no option {unknown!r}, only "
                        f"{', '.join([*PARTS, *NUMBERS])}; those of a link go to softrs.Link")
    chosen = {**PARTS, **NUMBERS, "deviation": tones_deviation(link),
              **{name: value for name, value in settings.items() if value is not None}}
    return _softrs.BurstFormat(
        _number("sample_rate", sample_rate), str(output),
        **{name: _symbols(name, chosen[name]) for name in PARTS},
        **{name: None if chosen[name] is None else _number(name, chosen[name]) for name in NUMBERS})


class Modulator(_softrs.Modulator):
    """The settings are those of softrs.transmitter."""

    def __init__(self, link: Link, sample_rate: float, output: str = "iq", **settings: Any) -> None:
        super().__init__(link, burst_format(link, sample_rate, output, settings))
        self._dtype = np.complex64 if output == "iq" else np.float32

    def pieces(self, bits: Bytes, last: bool = False) -> Iterator[NDArray[Any]]:
        """The samples that these bits complete, and after a burst's `last` bits all the rest."""
        has_more = True
        while has_more:
            samples = np.empty(_SAMPLES_A_PIECE, self._dtype)
            taken, made, has_more = self.write(bits, last, samples.view(np.float32))
            bits = bits[taken:]
            yield samples[:made]

    def burst(self, bits: Bytes) -> NDArray[Any]:
        return np.concatenate(list(self.pieces(bits, last=True)))

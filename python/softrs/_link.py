# SPDX-License-Identifier: GPL-3.0-or-later
"""Links: all that lies between payloads and channel bits."""

from __future__ import annotations

import operator
from typing import Any, Iterable

import numpy as np

from . import _softrs
from ._arrays import Bytes, Symbols, as_symbols, real_array

_NUMBERS = ("frame_size", "interleave", "parity", "baud")
_TEXTS = ("basis", "randomize", "marker", "precoding", "convolutional", "puncturing", "modulation")
_LAYERS = ("randomize", "precoding", "convolutional", "puncturing")  # a link can be without these
LINK_OPTIONS = (*_NUMBERS, *_TEXTS, "waveform")
WAVEFORMS = ("fsk", "afsk", "psk", "dbpsk")


def _number_for_core(name: str, value: Any) -> int:
    """The core takes 0 for "keep the link's own"."""
    if value is None:
        return 0
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} = {value!r} must be a whole number") from None
    if not 0 < number < 1 << 31:
        raise ValueError(f"{name} = {number} is out of range; leave it out to keep the link's own")
    return number


def _text_for_core(name: str, value: Any) -> str | None:
    if isinstance(value, str):
        if "\0" in value:
            raise ValueError(f"{name} = {value!r} holds a null character")
        return value
    if name in _LAYERS and value in (None, False):
        return "none"
    if name == "randomize" and value in (True,):
        return "short"
    if value is None:
        return None
    kind = "a string of hex digits, such as '1acffc1d'" if name == "marker" else "a string"
    raise TypeError(f"{name} = {value!r} must be {kind}")


def _checked_waveform(value: Any) -> str | None:
    text = _text_for_core("waveform", value)
    if text is not None and text.lower() not in WAVEFORMS:
        raise ValueError(f"waveform = {text!r} is unknown; use {', '.join(WAVEFORMS)}")
    return text and text.lower()


def _from_core(name: str, value: Any) -> Any:
    if name == "randomize":
        return {None: False, "none": False, "short": True}.get(value, value)
    return None if value in (0, "none") else value


class Link(_softrs.Link):
    """An immutable link from links(), with any of its options changed.

    An option that is left out keeps the link's own. None turns off randomize, precoding,
    convolutional or puncturing. Each option is an attribute, and is None if the link lacks it.
    """

    name: str
    min_payload: int
    max_payload: int
    values_per_second: float

    frame_size: int | None
    interleave: int | None
    parity: int | None
    baud: int | None
    basis: str | None
    randomize: bool | str
    marker: str | None
    precoding: str | None
    convolutional: str | None
    puncturing: str | None
    modulation: str | None
    waveform: str
    _tones: tuple[float, float]  # of AFSK, for 0 and for 1
    _index: float  # the commonest of FSK
    _is_transport: bool  # its payloads are MPEG packets
    _changes: dict[str, Any]

    def __init__(self, name: str, **options: Any) -> None:
        if not isinstance(name, str):
            raise TypeError(f"link = {name!r} must be a softrs.Link, or a name from softrs.links()")
        for unknown in options.keys() - LINK_OPTIONS:
            raise TypeError(f"a Link has no option {unknown!r}; it has {', '.join(LINK_OPTIONS)}")
        super().__init__(
            name, *(_number_for_core(key, options.get(key)) for key in _NUMBERS),
            *(_text_for_core(key, options[key]) if key in options else None for key in _TEXTS))
        facts = _softrs.describe_link(self)
        facts.update(_tones=facts.pop("tones"), _index=facts.pop("index"),
                     _is_transport=facts.pop("transport"),
                     waveform=_checked_waveform(options.get("waveform")) or facts["waveform"])
        vars(self).update(facts, **{key: _from_core(key, facts[key]) for key in LINK_OPTIONS})
        vars(self)["_changes"] = {key: getattr(self, key) for key in LINK_OPTIONS if key in options}

    @property
    def options(self) -> dict[str, Any]:
        """The options that were set: Link(link.name, **link.options) is this link."""
        return dict(self._changes)

    @property
    def _is_psk(self) -> bool:
        return self.waveform in ("psk", "dbpsk")

    def rate(self, length: int | None = None) -> float:
        """Message bits for each channel value, or Es/Eb, with payloads of `length` bytes.

        The default is the largest. Markers and headers are not counted.
        """
        length = self.max_payload if length is None else operator.index(length)
        rate = _softrs.link_rate(self, length) if 0 <= length <= self.max_payload else 0
        if not rate:
            raise ValueError(f"length = {length} does not fit {self!r}, whose payloads have "
                             f"{self.min_payload} to {self.max_payload} bytes")
        return rate

    def transmit(self, payloads: Iterable[Symbols]) -> Bytes:
        """The channel bits of these payloads' frames, back to back, one bit a byte."""
        if isinstance(payloads, (bytes, bytearray, memoryview, str)):
            raise TypeError("payloads must be a list of bytes; for one frame pass [payload]")
        transmitter = _softrs.Transmitter(self)
        frames = []
        for index, payload in enumerate(payloads):
            name = f"payloads[{index}]"
            data = payload if isinstance(payload, bytes) else _as_bytes(name, payload)
            try:
                frames.append(transmitter.send(data))
            except ValueError as error:
                raise ValueError(f"{name}: {error}") from None
        return np.concatenate([*frames, transmitter.finish()])

    def _settings(self) -> tuple[Any, ...]:
        return self.name, *(getattr(self, key) for key in LINK_OPTIONS)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"{name} cannot be set to {value!r}; make a new Link")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Link) and self._settings() == other._settings()

    def __hash__(self) -> int:
        return hash(self._settings())

    def __reduce__(self) -> tuple[Any, ...]:
        return _remake, (self.name, self._changes)

    def __repr__(self) -> str:
        options = "".join(f", {key}={value!r}" for key, value in self._changes.items())
        return f"Link({self.name!r}{options})"


def _remake(name: str, options: dict[str, Any]) -> Link:
    return Link(name, **options)


def _as_bytes(name: str, payload: Symbols) -> bytes:
    array = real_array(name, payload)
    if array.ndim != 1:
        raise ValueError(f"{name} has shape {array.shape}, but a payload is one row of bytes")
    return as_symbols(name, array, 8).tobytes()


def as_link(link: Link | str) -> Link:
    return link if isinstance(link, Link) else Link(link)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Links: all that lies between payloads and channel bits."""

from __future__ import annotations

import operator
import os
from pathlib import Path
from typing import Any, Iterable

import numpy as np

from . import _link_settings, _softrs
from ._arrays import Bytes, Symbols, as_symbols, real_array
from ._files import FilePath
from ._link_settings import KEYS, plain, texts_of
from ._softrs import BadValueError

# The options that are attributes too. None keeps the link's own, except of the layers.
LINK_OPTIONS = ("frame_size", "interleave", "parity", "baud", "basis", "randomize", "marker",
                "precoding", "convolutional", "puncturing", "modulation", "waveform")
_LAYERS = ("randomize", "precoding", "convolutional", "puncturing")
FILE_ENDINGS = (".yml", ".yaml")


def _from_core(name: str, value: Any) -> Any:
    if name == "randomize":
        return {None: False, "none": False, "short": True}.get(value, value)
    return None if value in (0, "none") else value


class Link(_softrs.Link):
    """An immutable link: one from links() with any of its options changed, or one of your own.

    The options are the keys of a link file. One that is left out keeps the link's own. None turns
    off a layer, such as randomize, precoding, convolutional or crc. The commonest options are
    attributes, and are None if the link lacks them.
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
    randomize: bool | str | dict[str, Any]
    marker: str | None
    precoding: str | None
    convolutional: str | None
    puncturing: str | None
    modulation: str | None
    waveform: str
    _tones: tuple[float, float]  # of AFSK, for 0 and for 1
    _index: float  # the commonest of FSK
    _is_transport: bool  # its payloads are MPEG packets
    _is_manchester: bool
    _texts: dict[str, str]  # all of its settings, as the core spells them
    _changes: dict[str, Any]

    def __init__(self, name: str, **options: Any) -> None:
        if not isinstance(name, str):
            raise TypeError(f"link = {name!r} must be a softrs.Link, or a name from softrs.links()")
        for unknown in options.keys() - KEYS:
            raise TypeError(f"a Link has no option {unknown!r}; `softrs links --keys` lists them")
        self._make(name, options)

    def _make(self, name: str, options: dict[str, Any]) -> None:
        given = {key: plain(value) for key, value in options.items()
                 if value is not None or key in _LAYERS or key not in LINK_OPTIONS}
        super().__init__(list(texts_of({"name": name, **given})))
        facts = _softrs.describe_link(self)
        vars(self).update(facts, **{key: _from_core(key, facts[key]) for key in LINK_OPTIONS})
        # In one spelling, where the attribute says all of it.
        vars(self)["_changes"] = {
            **{key: getattr(self, key) for key in LINK_OPTIONS if key in options},
            **{key: value for key, value in given.items() if key not in LINK_OPTIONS
               or (key == "marker" and not self.marker)
               or (key == "randomize" and self.randomize is True
                   and str(value).lower() not in ("short", "true"))}}
        vars(self)["randomize"] = self._changes.get("randomize", self.randomize)

    @classmethod
    def load(cls, path: FilePath) -> Link:
        """The link that a YAML file describes. `softrs links NAME --yaml` prints such a file."""
        link = cls.__new__(cls)
        try:
            options = _link_settings.load(Path(path))
            link._make(options.pop("name"), options)
        except (TypeError, ValueError) as error:
            raise BadValueError(f"{os.fspath(path)}: {error}") from None
        return link

    def _changed(self, **options: Any) -> Link:
        return Link(self.name, **{**self._changes, **options})

    @property
    def options(self) -> dict[str, Any]:
        """The options that were set: Link(link.name, **link.options) is this link."""
        return dict(plain(self._changes))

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
            raise BadValueError(f"length = {length} does not fit {self!r}, whose payloads have "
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
            except BadValueError as error:
                raise BadValueError(f"{name}: {error}") from None
        return np.concatenate([*frames, transmitter.finish()])

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"{name} cannot be set to {value!r}; make a new Link")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Link) and self._texts == other._texts

    def __hash__(self) -> int:
        return hash(tuple(self._texts.items()))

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
        raise BadValueError(f"{name} has shape {array.shape}, but a payload is one row of bytes")
    return as_symbols(name, array, 8).tobytes()


def names_file(text: str) -> bool:
    return text.lower().endswith(FILE_ENDINGS) or os.sep in text


def as_link(link: Link | FilePath) -> Link:
    if isinstance(link, os.PathLike) or (isinstance(link, str) and names_file(link)):
        return Link.load(link)
    return link if isinstance(link, Link) else Link(link)

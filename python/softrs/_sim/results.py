# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's settings and counts, and their JSON file."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from .. import _softrs
from .._code import Code, code_title, from_description
from .._files import write_atomically
from .._link import LINK_OPTIONS, Link
from .channels import (CHANNEL_OPTIONS, CHANNELS, PLAIN, SAMPLE_CHANNELS, ChannelOptions,
                       channel_options, channel_title)

# Format 2 adds links and the channel gfsk; 3 samples and waveforms; 4 the channels' options,
# codewords, and flowgraphs. A result is written in the oldest format that holds it.
FORMAT_VERSION = 4
MAX_FILE_BYTES = 16 << 20


@dataclass(frozen=True)
class DecoderSpec:
    name: str
    algorithm: str
    options: dict[str, Any]

    @property
    def options_in_words(self) -> str:
        """Those that tell one curve from another, each after a comma."""
        return "".join(f", {'τ' if name == 'tau' else name} = {value}"
                       for name, value in self.options.items() if name != "max_false_accept")


@dataclass(frozen=True)
class Traffic:
    """A link, and the size of the payloads sent on it."""

    link: Link
    payload_bytes: int

    @property
    def rate(self) -> float:
        return self.link.rate(self.payload_bytes)

    def with_modulation(self, options: ChannelOptions) -> ChannelOptions:
        return replace(options, modulation="qpsk" if _is_qpsk(self.link) else "bpsk")

    @property
    def title(self) -> str:
        usual = Link(self.link.name)
        changes = [f"{name} {getattr(self.link, name) or 'none'}" for name in LINK_OPTIONS
                   if name not in ("frame_size", "baud")
                   and getattr(self.link, name) != getattr(usual, name)]
        return f"{self.link.name} ({', '.join([f'{self.payload_bytes} bytes', *changes])})"


@dataclass(frozen=True)
class Settings:
    """All that decides the counts.

    Of a flowgraph there is no seed, and the channel and the title are what its user said, or "".
    """

    sent: Code | Traffic
    channel: str
    decoders: tuple[DecoderSpec, ...]
    ebn0_db: tuple[float, ...]
    min_errors: int
    max_frames: int
    seed: int = 0
    channel_options: ChannelOptions = PLAIN
    codewords: bool = False  # are counted too
    of_flowgraph: bool = False
    own_title: str = ""

    def to_json(self) -> dict[str, Any]:
        sent: dict[str, Any]
        if isinstance(self.sent, Traffic):
            sent = {"link": {"name": self.sent.link.name, **self.sent.link.options},
                    "payload_bytes": self.sent.payload_bytes}
        else:
            sent = {"code": _softrs.describe(self.sent)}
        origin: dict[str, Any] = {"seed": self.seed}
        if self.of_flowgraph:
            origin = {"measured_by": "flowgraph", "title": self.own_title}
        return {**sent, "channel": self.channel or None,
                **self.channel_options.in_use(self.channel),
                **({"codewords": True} if self.codewords else {}),
                "decoders": [asdict(spec) for spec in self.decoders],
                "ebn0_db": list(self.ebn0_db), "min_errors": self.min_errors,
                "max_frames": self.max_frames, **origin}

    @property
    def counted(self) -> tuple[str, ...]:
        """The fields of Counts that it has."""
        return ("frames", "frame_errors", "undetected_errors", "bit_errors",
                *["codeword_errors"] * self.codewords)

    @property
    def may_be_of_flowgraph(self) -> bool:
        """Release 1.2.0 saved a flowgraph's counts as those of a sweep with the seed 0."""
        return self.of_flowgraph or (self.seed == 0 and self.format_version == 1)

    @property
    def of_link(self) -> bool:
        return isinstance(self.sent, Traffic)

    @property
    def format_version(self) -> int:
        if self.of_flowgraph or self.codewords or self.channel_options.in_use(self.channel):
            return 4
        if isinstance(self.sent, Traffic):
            return 2 + (self.channel in SAMPLE_CHANNELS or "waveform" in self.sent.link.options)
        return 1 + (self.channel == "gfsk")

    @property
    def code(self) -> Code:
        if isinstance(self.sent, Traffic):
            raise TypeError(f"{self.sent.title} is a link, not a bare code")
        return self.sent

    @property
    def channel_title(self) -> str:
        options = self.channel_options
        if isinstance(self.sent, Traffic):
            options = self.sent.with_modulation(options)
        return self.channel and channel_title(self.channel, options)

    @property
    def title(self) -> str:
        sent = self.sent.title if isinstance(self.sent, Traffic) else code_title(self.sent)
        return self.own_title or sent + f", {self.channel_title}" * bool(self.channel)

    @property
    def message_bits(self) -> int:
        if isinstance(self.sent, Traffic):
            return 8 * self.sent.payload_bytes
        return self.sent.k * self.sent.m * self.sent.interleave


def _is_qpsk(link: Link) -> bool:
    return link.modulation != "bpsk"


def check_channel(sent: Code | Traffic, channel: str, options: ChannelOptions = PLAIN,
                  codewords: bool = False) -> None:
    if isinstance(sent, Traffic) and options.modulation != "bpsk":
        raise ValueError(f"modulation = {options.modulation!r} is for a bare code; a link's is an "
                         "option of the link")
    if codewords and (isinstance(sent, Traffic) or channel == "fsk"):
        raise ValueError("codewords are counted for a bare code, and not on the channel fsk")
    if channel not in CHANNELS:
        raise ValueError(f"channel = {channel!r} is unknown; use {', '.join(CHANNELS)}")
    if isinstance(sent, Traffic) and channel == "fsk":
        raise ValueError("the channel fsk sends a whole symbol as one of many tones, which no "
                         "link does; for two tones use gfsk")
    if isinstance(sent, Traffic) and channel == "gfsk" and _is_qpsk(sent.link):
        raise ValueError(f"the channel gfsk cannot carry {sent.link.name}, which is QPSK here")
    if channel in SAMPLE_CHANNELS:
        from .waveforms import check_waveform

        if not isinstance(sent, Traffic):
            raise ValueError(f"the channel {channel} needs a link, whose frames can be found")
        check_waveform(sent.link)


@dataclass
class Counts:
    frames: int = 0
    frame_errors: int = 0
    undetected_errors: int = 0
    bit_errors: int = 0
    codeword_errors: int = 0

    def of(self, settings: Settings) -> dict[str, int]:
        return {name: getattr(self, name) for name in settings.counted}

    def rate(self, metric: str, settings: Settings) -> float:
        """The share of frames, bits or codewords lost: fer, ber or cer."""
        if metric == "cer":
            return self.codeword_errors / (self.frames * settings.code.interleave)
        if metric == "ber":
            return self.bit_errors / (self.frames * settings.message_bits)
        return self.frame_errors / self.frames

    def add(self, other: Counts) -> None:
        for name, value in asdict(other).items():
            setattr(self, name, getattr(self, name) + value)


@dataclass
class Point:
    algorithm: str
    ebn0_db: float
    counts: Counts = field(default_factory=Counts)
    seconds: float = 0.0


class Results:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.software = f"gr-softrs {_softrs.version()}"  # the release that wrote the file
        self.source = ""  # the name of that file
        self.points = [Point(spec.name, ebn0)
                       for spec in settings.decoders for ebn0 in settings.ebn0_db]

    def with_settings(self, settings: Settings) -> Results:
        """The same counts, under settings that have other limits, or more levels or decoders."""
        known = {(p.algorithm, p.ebn0_db): p for p in self.points}
        wider = Results(settings)
        wider.points = [known.get((p.algorithm, p.ebn0_db), p) for p in wider.points]
        return wider

    def curve(self, name: str) -> list[Point]:
        """A decoder's measured points, by rising Eb/N0."""
        return sorted((p for p in self.points if p.algorithm == name and p.counts.frames),
                      key=lambda p: p.ebn0_db)

    def save(self, path: Path) -> None:
        # Times stay out of "points", which the same settings reproduce exactly.
        document = {
            "format_version": self.settings.format_version,
            "software": f"gr-softrs {_softrs.version()}",
            "settings": self.settings.to_json(),
            "points": [{"algorithm": p.algorithm, "ebn0_db": p.ebn0_db,
                        **p.counts.of(self.settings)} for p in self.points],
            "seconds": [round(p.seconds, 4) for p in self.points],
        }
        write_atomically(path, (json.dumps(document, indent=1) + "\n").encode())


def _number(text: str) -> float:
    """Some tools write every number with a point."""
    value = float(text)
    return int(value) if value.is_integer() else value


def _count(record: dict[str, Any], name: str) -> int:
    value = record[name]
    if type(value) is not int or not 0 <= value < 2 ** 64:
        raise ValueError(f"{name} = {value!r} is not a count")
    return value


def _sent_from(record: dict[str, Any]) -> Code | Traffic:
    kind = "link" if "link" in record else "code"
    try:
        if kind == "code":
            return from_description(record["code"])
        traffic = Traffic(Link(**record["link"]), _count(record, "payload_bytes"))
    except TypeError:
        raise ValueError(f"{kind} = {record[kind]!r} does not describe a {kind}") from None
    traffic.link.rate(traffic.payload_bytes)  # refuses a size that the link cannot carry
    return traffic


def _settings_from(record: dict[str, Any], points: int) -> Settings:
    ebn0_db = tuple(float(value) for value in record["ebn0_db"])
    if not ebn0_db or not all(abs(value) <= 100 for value in ebn0_db):
        raise ValueError(f"ebn0_db = {list(ebn0_db)} must hold values from -100 to 100")
    decoders = tuple(DecoderSpec(str(d["name"]), str(d["algorithm"]), dict(d["options"]))
                     for d in record["decoders"])
    if len(decoders) * len(ebn0_db) != points:
        raise ValueError(f"it has {points} points, but its settings make "
                         f"{len(decoders) * len(ebn0_db)}")
    sent = _sent_from(record)
    of_flowgraph, codewords = "measured_by" in record, bool(record.get("codewords"))
    channel = record["channel"] or ""
    options = channel_options(channel, **{name: record.get(name) for name in CHANNEL_OPTIONS})
    if channel or not of_flowgraph:
        check_channel(sent, channel, options, codewords)
    return Settings(sent, channel, decoders, ebn0_db, _count(record, "min_errors"),
                    _count(record, "max_frames"), 0 if of_flowgraph else _count(record, "seed"),
                    options, codewords, of_flowgraph, str(record.get("title", "")))


def _results_from(document: dict[str, Any]) -> Results:
    if _count(document, "format_version") not in range(1, FORMAT_VERSION + 1):
        raise ValueError(f"its format_version is {document['format_version']!r}, and this "
                         f"release reads up to {FORMAT_VERSION}; upgrade gr-softrs")
    records = document["points"]
    results = Results(_settings_from(document["settings"], len(records)))
    results.software = str(document.get("software", "an unknown release"))
    unread = {(p.algorithm, p.ebn0_db): p for p in results.points}
    times = document.get("seconds", [])
    for record, seconds in zip(records, list(times) + [0] * len(records)):
        point = unread.pop((record["algorithm"], record["ebn0_db"]), None)
        if point is None:
            raise ValueError(f"its settings have no place for the point {record!r}")
        point.counts = c = Counts(*(_count(record, name) for name in results.settings.counted))
        point.seconds = float(seconds) if math.isfinite(seconds) else 0
        if not c.undetected_errors <= c.frame_errors <= c.frames or (
                c.codeword_errors
                and c.codeword_errors > c.frame_errors * results.settings.code.interleave):
            raise ValueError(f"the point {record!r} has more errors than it can")
    return results


def parse(data: bytes, name: str) -> Results:
    """Reads JSON in any Unicode encoding. Anything wrong with it is a ValueError."""
    try:
        if len(data) > MAX_FILE_BYTES:
            raise ValueError(f"it is over the limit of {MAX_FILE_BYTES >> 20} MB")
        results = _results_from(json.loads(data, parse_float=_number))
        results.source = name
        return results
    except KeyError as error:
        reason = f"it lacks {error}"
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        reason = str(error)
    raise ValueError(f"{name} is not a result of `softrs ber --json`: {reason}")


def load(path: Path) -> Results:
    with open(path, "rb") as file:
        return parse(file.read(MAX_FILE_BYTES + 1), str(path))

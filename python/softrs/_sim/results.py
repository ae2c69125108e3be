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
from .._decoder import PARAMETERS, Decoder
from .._files import write_atomically
from .._link import LINK_OPTIONS, Link
from .channels import (CHANNEL_OPTIONS, CHANNELS, PLAIN, SAMPLE_CHANNELS, ChannelOptions,
                       channel_options, channel_title)
from .counts import Counts, Estimate, Weights, counted_estimate, weighted_estimate

# Format 2 adds links and the channel gfsk; 3 samples and waveforms; 4 the channels' options,
# codewords, work, importance sampling and flowgraphs. A result is written in the oldest format that
# holds it.
FORMAT_VERSION = 4
MAX_FILE_BYTES = 16 << 20

Tilt = tuple[float, ...]
_SYMBOLS = {"tau": "τ", "tau_L": "τ_L", "ell": "ℓ"}


@dataclass(frozen=True)
class DecoderSpec:
    name: str
    algorithm: str
    options: dict[str, Any]

    def in_words(self, *left_out: str) -> str:
        """The options that tell one curve from another, each after a comma."""
        return "".join(f", {_SYMBOLS.get(name, name)} = {value}"
                       for name, value in self.options.items()
                       if name not in ("max_false_accept", *left_out))

    @property
    def is_named_by_options(self) -> bool:
        """And not by a label of the user's."""
        return self.name in (self.algorithm + words for words in
                             ("", self.in_words(), self.in_words(*PARAMETERS)))

    def has_usual_parameters(self, code: Code) -> bool:
        """Whether the reduced decoder's tau and L alone would give its tau_L, s and ell."""
        try:
            usual = Decoder(code, "reduced", tau=self.options["tau"], L=self.options["L"])
        except (ValueError, TypeError, KeyError):
            return False
        return all(getattr(usual, name) == self.options.get(name) for name in PARAMETERS)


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


SWITCHES = ("codewords", "work", "importance")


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
    work: bool = False  # and list sizes are counted too
    importance: bool = False  # the noise is tilted, and min_errors counts effective errors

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
                **{name: True for name in SWITCHES if getattr(self, name)},
                "decoders": [asdict(spec) for spec in self.decoders],
                "ebn0_db": list(self.ebn0_db), "min_errors": self.min_errors,
                "max_frames": self.max_frames, **origin}

    @property
    def counted(self) -> tuple[str, ...]:
        """The fields of Counts that it has."""
        return ("frames", "frame_errors", "undetected_errors", "bit_errors",
                *["codeword_errors"] * self.codewords,
                *["total_list_size", "total_work"] * self.work)

    def counts_of(self, counts: Counts) -> dict[str, int]:
        return {name: getattr(counts, name) for name in self.counted}

    def errors(self, counts: Counts) -> float:
        """What min_errors is a limit on."""
        return counts.weights.effective_errors if self.importance else counts.frame_errors

    def estimate(self, counts: Counts, metric: str = "fer") -> Estimate:
        """The share of frames, bits or codewords lost: fer, ber or cer.

        Wrong bits and codewords come a frame at a time, so their intervals are the frames', scaled.
        """
        w = counts.weights
        of_frames, (frames, bits, words) = (
            (weighted_estimate(counts), (w.total, w.bits, w.codewords)) if self.importance else
            (counted_estimate(counts),
             (counts.frame_errors, counts.bit_errors, counts.codeword_errors)))
        if metric == "fer" or not frames:
            return of_frames
        lost, each = (bits, self.message_bits) if metric == "ber" else (words, self.code.interleave)
        return Estimate(lost / (counts.frames * each),
                        *(end * lost / (frames * each) for end in of_frames[1:]))

    @property
    def may_be_of_flowgraph(self) -> bool:
        """Release 1.2.0 saved a flowgraph's counts as those of a sweep with the seed 0."""
        return self.of_flowgraph or (self.seed == 0 and self.format_version == 1)

    @property
    def of_link(self) -> bool:
        return isinstance(self.sent, Traffic)

    @property
    def format_version(self) -> int:
        if (self.of_flowgraph or any(getattr(self, name) for name in SWITCHES)
                or self.channel_options.in_use(self.channel)):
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
                  codewords: bool = False, work: bool = False, importance: bool = False) -> None:
    if isinstance(sent, Traffic) and options.modulation != "bpsk":
        raise ValueError(f"modulation = {options.modulation!r} is for a bare code; a link's is an "
                         "option of the link")
    if (codewords or work) and (isinstance(sent, Traffic) or channel == "fsk"):
        raise ValueError(f"{'codewords are' if codewords else 'work is'} counted for a bare code, "
                         "and not on the channel fsk")
    if importance and (isinstance(sent, Traffic) or channel != "awgn"):
        other = f"the link {sent.link.name}" if isinstance(sent, Traffic) else channel
        raise ValueError("importance sampling is for a bare code on the channel awgn, not for "
                         f"{other}; leave it out to count frames")
    if importance and work:
        raise ValueError("work is a mean over ordinary frames, which importance sampling does not "
                         "draw; measure the two in separate runs")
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
class Point:
    algorithm: str
    ebn0_db: float
    counts: Counts = field(default_factory=Counts)
    seconds: float = 0.0
    tilt: Tilt | None = None  # once the pilots of importance sampling have chosen it


class Results:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.software = f"gr-softrs {_softrs.version()}"  # the release that wrote the file
        self.source = ""  # the name of that file
        self.points = [Point(spec.name, ebn0)
                       for spec in settings.decoders for ebn0 in settings.ebn0_db]

    def with_settings(self, settings: Settings, names: dict[str, str]) -> Results:
        """The same counts, under settings that have other limits, or more levels or decoders.

        `names` has each decoder's new name.
        """
        known = {(names[p.algorithm], p.ebn0_db): replace(p, algorithm=names[p.algorithm])
                 for p in self.points}
        wider = Results(settings)
        wider.points = [known.get((p.algorithm, p.ebn0_db), p) for p in wider.points]
        return wider

    def curve(self, name: str) -> list[Point]:
        """A decoder's measured points, by rising Eb/N0."""
        return sorted((p for p in self.points if p.algorithm == name and p.counts.frames),
                      key=lambda p: p.ebn0_db)

    def _record(self, point: Point) -> dict[str, Any]:
        """A weighted point's last three entries are for readers, and follow from the rest."""
        record = {"algorithm": point.algorithm, "ebn0_db": point.ebn0_db,
                  **self.settings.counts_of(point.counts)}
        if not self.settings.importance:
            return record
        weights = point.counts.weights
        return {**record, "tilt": point.tilt, "weights": asdict(weights),
                "fer": weighted_estimate(point.counts).rate if weights.total else None,
                "effective_errors": weights.effective_errors, "reliable": weights.are_reliable}

    def save(self, path: Path) -> None:
        # Times stay out of "points", which the same settings reproduce exactly.
        document = {
            "format_version": self.settings.format_version,
            "software": f"gr-softrs {_softrs.version()}",
            "settings": self.settings.to_json(),
            "points": [self._record(point) for point in self.points],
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


def _amount(name: str, value: Any) -> float:
    if type(value) not in (int, float) or not 0 <= value < 1e100:
        raise ValueError(f"{name} = {value!r} is not a weight or a strength")
    return float(value)


def _read_weights(record: dict[str, Any], point: Point) -> None:
    w = point.counts.weights = Weights(**{name: _amount(name, record["weights"][name])
                                          for name in asdict(Weights())})
    if record["tilt"] is not None:
        from .tilts import is_tilt

        point.tilt = tuple(_amount("tilt", strength) for strength in record["tilt"])
        if not is_tilt(point.tilt):
            raise ValueError(f"tilt = {record['tilt']!r} is none that a pilot run gives")
    rounding = 1 + 1e-9
    if not (w.heaviest <= w.norm * rounding and w.norm <= w.total * rounding
            and w.total <= w.heaviest * point.counts.frame_errors * rounding):
        raise ValueError(f"the weights {record['weights']!r} cannot be those of its lost frames")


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
    of_flowgraph = "measured_by" in record
    switches: dict[str, Any] = {name: bool(record.get(name)) for name in SWITCHES}
    channel = record["channel"] or ""
    options = channel_options(channel, **{name: record.get(name) for name in CHANNEL_OPTIONS})
    if channel or not of_flowgraph:
        check_channel(sent, channel, options, **switches)
    return Settings(sent, channel, decoders, ebn0_db, _count(record, "min_errors"),
                    _count(record, "max_frames"), 0 if of_flowgraph else _count(record, "seed"),
                    options, of_flowgraph=of_flowgraph, own_title=str(record.get("title", "")),
                    **switches)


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
        counted: dict[str, Any] = {name: _count(record, name) for name in results.settings.counted}
        point.counts = c = Counts(**counted)
        if results.settings.importance:
            _read_weights(record, point)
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

# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's settings and counts, and their JSON file."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from .. import _softrs
from .._code import Code, from_description
from .._files import write_atomically

FORMAT_VERSION = 1
CHANNELS = {"awgn": "BPSK, AWGN", "rayleigh": "BPSK, Rayleigh fading", "fsk": "non-coherent FSK"}
MAX_FILE_BYTES = 16 << 20


@dataclass(frozen=True)
class DecoderSpec:
    name: str
    algorithm: str
    options: dict[str, Any]


@dataclass(frozen=True)
class Settings:
    """All that decides the counts."""

    code: Code
    channel: str
    decoders: tuple[DecoderSpec, ...]
    ebn0_db: tuple[float, ...]
    min_errors: int
    max_frames: int
    seed: int

    def to_json(self) -> dict[str, Any]:
        return {"code": _softrs.describe(self.code), "channel": self.channel,
                "decoders": [asdict(spec) for spec in self.decoders],
                "ebn0_db": list(self.ebn0_db), "min_errors": self.min_errors,
                "max_frames": self.max_frames, "seed": self.seed}

    @property
    def title(self) -> str:
        depth = f" x {self.code.interleave}" if self.code.interleave > 1 else ""
        return f"RS({self.code.n},{self.code.k}){depth}, {CHANNELS[self.channel]}"

    @property
    def message_bits(self) -> int:
        return self.code.k * self.code.m * self.code.interleave


@dataclass
class Counts:
    frames: int = 0
    frame_errors: int = 0
    undetected_errors: int = 0
    bit_errors: int = 0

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
        self.points = [Point(spec.name, ebn0)
                       for spec in settings.decoders for ebn0 in settings.ebn0_db]

    def curve(self, name: str) -> list[Point]:
        """A decoder's measured points, by rising Eb/N0."""
        return sorted((p for p in self.points if p.algorithm == name and p.counts.frames),
                      key=lambda p: p.ebn0_db)

    def save(self, path: Path) -> None:
        # Times stay out of "points", which the same settings reproduce exactly.
        document = {
            "format_version": FORMAT_VERSION,
            "software": f"gr-softrs {_softrs.version()}",
            "settings": self.settings.to_json(),
            "points": [{"algorithm": p.algorithm, "ebn0_db": p.ebn0_db, **asdict(p.counts)}
                       for p in self.points],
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


def _settings_from(record: dict[str, Any], points: int) -> Settings:
    if record["channel"] not in CHANNELS:
        raise ValueError(f"channel = {record['channel']!r} is unknown")
    ebn0_db = tuple(float(value) for value in record["ebn0_db"])
    if not ebn0_db or not all(abs(value) <= 100 for value in ebn0_db):
        raise ValueError(f"ebn0_db = {list(ebn0_db)} must hold values from -100 to 100")
    decoders = tuple(DecoderSpec(str(d["name"]), str(d["algorithm"]), dict(d["options"]))
                     for d in record["decoders"])
    if len(decoders) * len(ebn0_db) != points:
        raise ValueError(f"it has {points} points, but its settings make "
                         f"{len(decoders) * len(ebn0_db)}")
    try:
        code = from_description(record["code"])
    except TypeError:
        raise ValueError(f"code = {record['code']!r} does not describe a code") from None
    return Settings(code, record["channel"], decoders, ebn0_db, _count(record, "min_errors"),
                    _count(record, "max_frames"), _count(record, "seed"))


def _results_from(document: dict[str, Any]) -> Results:
    if _count(document, "format_version") != FORMAT_VERSION:
        raise ValueError(f"its format_version is {document['format_version']!r}, and this "
                         f"release reads {FORMAT_VERSION}; upgrade gr-softrs")
    records = document["points"]
    results = Results(_settings_from(document["settings"], len(records)))
    unread = {(p.algorithm, p.ebn0_db): p for p in results.points}
    times = document.get("seconds", [])
    for record, seconds in zip(records, list(times) + [0] * len(records)):
        point = unread.pop((record["algorithm"], record["ebn0_db"]), None)
        if point is None:
            raise ValueError(f"its settings have no place for the point {record!r}")
        point.counts = c = Counts(*(_count(record, f.name) for f in fields(Counts)))
        point.seconds = float(seconds) if math.isfinite(seconds) else 0
        if not c.undetected_errors <= c.frame_errors <= c.frames:
            raise ValueError(f"the point {record!r} has more errors than it can")
    return results


def parse(data: bytes, name: str) -> Results:
    """Reads JSON in any Unicode encoding. Anything wrong with it is a ValueError."""
    try:
        if len(data) > MAX_FILE_BYTES:
            raise ValueError(f"it is over the limit of {MAX_FILE_BYTES >> 20} MB")
        return _results_from(json.loads(data, parse_float=_number))
    except KeyError as error:
        reason = f"it lacks {error}"
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        reason = str(error)
    raise ValueError(f"{name} is not a result of `softrs ber --json`: {reason}")


def load(path: Path) -> Results:
    with open(path, "rb") as file:
        return parse(file.read(MAX_FILE_BYTES + 1), str(path))

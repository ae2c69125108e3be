# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's points, and their JSON file."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from .. import _softrs
from .._code import Code, from_description
from .._files import write_atomically
from .._link import Link
from .._softrs import BadValueError
from .counts import Counts, Weights, weighted_estimate
from .settings import SWITCHES, DecoderSpec, Settings, Traffic, check_channel
from .signals.channels import CHANNEL_OPTIONS, channel_options

# Format 2 adds links and the channel gfsk; 3 samples and waveforms; 4 the channels' options,
# codewords, work, importance sampling, flowgraphs and wide codes. A result is written in the oldest
# format that holds it.
FORMAT_VERSION = 4
MAX_FILE_BYTES = 16 << 20

Tilt = tuple[float, ...]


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
        raise BadValueError(f"{name} = {value!r} is not a count")
    return value


def _amount(name: str, value: Any) -> float:
    if type(value) not in (int, float) or not 0 <= value < 1e100:
        raise BadValueError(f"{name} = {value!r} is not a weight or a strength")
    return float(value)


def _read_weights(record: dict[str, Any], point: Point) -> None:
    w = point.counts.weights = Weights(**{name: _amount(name, record["weights"][name])
                                          for name in asdict(Weights())})
    if record["tilt"] is not None:
        from .tilts import is_tilt

        point.tilt = tuple(_amount("tilt", strength) for strength in record["tilt"])
        if not is_tilt(point.tilt):
            raise BadValueError(f"tilt = {record['tilt']!r} is none that a pilot run gives")
    rounding = 1 + 1e-9
    if not (w.heaviest <= w.norm * rounding and w.norm <= w.total * rounding
            and w.total <= w.heaviest * point.counts.frame_errors * rounding):
        raise BadValueError(f"the weights {record['weights']!r} cannot be those of its lost frames")


def _sent_from(record: dict[str, Any]) -> Code | Traffic:
    kind = "link" if "link" in record else "code"
    try:
        if kind == "code":
            return from_description(record["code"])
        traffic = Traffic(Link(**record["link"]), _count(record, "payload_bytes"))
    except TypeError:
        raise BadValueError(f"{kind} = {record[kind]!r} does not describe a {kind}") from None
    traffic.link.rate(traffic.payload_bytes)  # refuses a size that the link cannot carry
    return traffic


def _settings_from(record: dict[str, Any], points: int) -> Settings:
    ebn0_db = tuple(float(value) for value in record["ebn0_db"])
    if not ebn0_db or not all(abs(value) <= 100 for value in ebn0_db):
        raise BadValueError(f"ebn0_db = {list(ebn0_db)} must hold values from -100 to 100")
    decoders = tuple(DecoderSpec(str(d["name"]), str(d["algorithm"]), dict(d["options"]))
                     for d in record["decoders"])
    if len(decoders) * len(ebn0_db) != points:
        raise BadValueError(f"it has {points} points, but its settings make "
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
        raise BadValueError(f"its format_version is {document['format_version']!r}, and this "
                            f"release reads up to {FORMAT_VERSION}; upgrade gr-softrs")
    records = document["points"]
    results = Results(_settings_from(document["settings"], len(records)))
    results.software = str(document.get("software", "an unknown release"))
    unread = {(p.algorithm, p.ebn0_db): p for p in results.points}
    times = document.get("seconds", [])
    for record, seconds in zip(records, list(times) + [0] * len(records)):
        point = unread.pop((record["algorithm"], record["ebn0_db"]), None)
        if point is None:
            raise BadValueError(f"its settings have no place for the point {record!r}")
        counted: dict[str, Any] = {name: _count(record, name) for name in results.settings.counted}
        point.counts = c = Counts(**counted)
        if results.settings.importance:
            _read_weights(record, point)
        point.seconds = float(seconds) if math.isfinite(seconds) else 0
        if not c.undetected_errors <= c.frame_errors <= c.frames or (
                c.codeword_errors
                and c.codeword_errors > c.frame_errors * results.settings.code.interleave):
            raise BadValueError(f"the point {record!r} has more errors than it can")
    return results


def parse(data: bytes, name: str) -> Results:
    """Reads JSON in any Unicode encoding. Anything wrong with it is a ValueError."""
    try:
        if len(data) > MAX_FILE_BYTES:
            raise BadValueError(f"it is over the limit of {MAX_FILE_BYTES >> 20} MB")
        results = _results_from(json.loads(data, parse_float=_number))
        results.source = name
        return results
    except KeyError as error:
        reason = f"it lacks {error}"
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        reason = str(error)
    raise BadValueError(f"{name} is not a result of `softrs ber --json`: {reason}")


def load(path: Path) -> Results:
    with open(path, "rb") as file:
        return parse(file.read(MAX_FILE_BYTES + 1), str(path))

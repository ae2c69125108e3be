# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF: a file of metadata and one of samples, side by side or in an archive."""

from __future__ import annotations

import json
import math
import os
import re
import tarfile
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path, PurePath
from typing import IO, Any, Callable, Iterator

import numpy as np

from ..._softrs import BadValueError
from .. import streams
from ..files import formats
from ..receiving.clock import parse_time
from ..streams import Source, note
from .labels import Capture, Label

_METADATA, _DATA, _ARCHIVE = ENDINGS = ("sigmf-meta", "sigmf-data", "sigmf")
_LARGEST_METADATA = 1 << 26  # bytes


@dataclass
class Metadata:
    label: Label
    dataset: str | None  # the name of the file of samples, if it is not the usual one
    gaps: list[tuple[int, int]]  # after this many bytes of samples come this many of something else
    trailing_bytes: int


def _count(fields: dict[str, Any], key: str) -> int:
    value = fields.get(key, 0)
    if not 0 <= int(value) == float(value) < 2 ** 63:
        raise BadValueError(f"{key} = {value!r} is not a count")
    return int(value)


def _hertz(fields: dict[str, Any], key: str) -> float | None:
    value = fields.get(key)
    if value and not math.isfinite(float(value)):
        raise BadValueError(f"{key} = {value!r} is not a number of hertz")
    return float(value) if value else None


def _captures(entries: list[dict[str, Any]], origin: int, rate: float | None) -> Iterator[Capture]:
    """A capture without a time follows the last, after any samples that its index says are lost."""
    last, last_index = Capture(), 0
    for entry in entries:
        start = _count(entry, "core:sample_start") - origin
        index = _count(entry, "core:global_index") or last_index + start - last.offset
        time = parse_time(str(entry.get("core:datetime")))
        if not time and last.time and rate:
            time = last.time + timedelta(seconds=(index - last_index) / rate)
        last = Capture(start, _hertz(entry, "core:frequency") or last.centre, time)
        last_index = index
        yield last


def _described(document: Any) -> Metadata:
    whole = document["global"]
    kind = re.fullmatch(r"([cr])(f32|f64|[iu](?:8|16|32))(?:_([lb])e)?", whole["core:datatype"])
    if not kind:
        raise BadValueError(f"core:datatype = {whole['core:datatype']!r} is unknown")
    if whole.get("core:num_channels", 1) != 1:
        raise BadValueError(f"it has {whole['core:num_channels']} channels, and one is needed")
    dtype = np.dtype(f"{'>' if kind[3] == 'b' else '<'}{kind[2][0]}{int(kind[2][1:]) // 8}")
    rate, is_iq = _hertz(whole, "core:sample_rate"), kind[1] == "c"
    entries = sorted(document.get("captures") or [{}],
                     key=lambda entry: _count(entry, "core:sample_start"))
    # In a part of a longer recording, samples are numbered from core:offset.
    origin = _count(whole, "core:offset")
    origin *= origin <= _count(entries[0], "core:sample_start")
    captures = list(_captures(entries, origin, rate))
    gaps = [(capture.offset * dtype.itemsize * (1 + is_iq), size)
            for capture, entry in zip(captures, entries)
            if (size := _count(entry, "core:header_bytes"))]
    dataset = whole.get("core:dataset")
    return Metadata(Label(dtype, is_iq, rate, captures), dataset and PurePath(dataset).name, gaps,
                    _count(whole, "core:trailing_bytes"))


def parse(text: bytes, name: str) -> Metadata:
    try:
        return _described(json.loads(text))
    except KeyError as error:
        reason = f"it lacks {error}"
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        reason = str(error)
    raise BadValueError(f"{name} cannot be read as SigMF: {reason}")


def _beside(name: str, ending: str) -> str:
    """The file of the same recording with that ending, in upper or lower case."""
    if formats.ending(name) == ending:
        return name
    names = [str(Path(name).with_suffix(f".{case}"))
             for case in (ending, ending.upper(), ending.title(), f"SigMF{ending[5:]}")]
    return next(filter(os.path.exists, names), names[0])


def _metadata_for(name: str) -> Metadata:
    with open(_beside(name, _METADATA), "rb") as file:
        return parse(file.read(_LARGEST_METADATA), file.name)


def data_file(name: str) -> str:
    """Where the samples of an input are. Metadata that is at fault is left to be opened."""
    if formats.ending(name) != _METADATA:
        return name
    with suppress(OSError, ValueError):
        dataset = _metadata_for(name).dataset
        return str(Path(name).with_name(dataset)) if dataset else _beside(name, _DATA)
    return name


def files_of(name: str) -> list[str]:
    """All that are read for an input."""
    is_pair = formats.ending(name) in (_METADATA, _DATA)
    return [data_file(name), _beside(name, _METADATA)] if is_pair else [name]


def _samples(read: Callable[[int], bytes], size: float, metadata: Metadata) -> Iterator[bytes]:
    left, given = size - metadata.trailing_bytes, 0

    def take(count: float) -> Iterator[bytes]:
        nonlocal left
        while (most := min(count, left, streams.CHUNK_BYTES)) > 0 and (data := read(int(most))):
            count, left = count - len(data), left - len(data)
            yield data

    for at, gap in metadata.gaps:
        yield from take(at - given)
        for _ in take(gap):
            pass
        given = at
    yield from take(math.inf)


def _open_archive(source: Source, name: str, stack: ExitStack) -> tuple[Label, Iterator[bytes]]:
    def member(ending: str) -> tuple[IO[bytes], int]:
        found = [(file, entry.size) for entry in entries
                 if f"/{entry.name}".lower().endswith(ending.lower())
                 and not PurePath(entry.name).name.startswith("._")  # macOS's notes on a file
                 and (file := archive.extractfile(entry))]
        if len(found) != 1:
            raise BadValueError(f"{name} holds {len(found)} {ending.lstrip('/')} files, and one is "
                                "needed")
        return found[0]

    def chunks(file: IO[bytes], size: int) -> Iterator[bytes]:
        try:
            yield from _samples(file.read, size, metadata)
        except (tarfile.TarError, EOFError) as error:
            note(f"{name} is cut off ({error}); decoding what came before")

    try:
        source.seek(0)
        archive = stack.enter_context(tarfile.open(fileobj=source.file))
        entries = archive.getmembers()
        metadata = parse(member(f".{_METADATA}")[0].read(_LARGEST_METADATA), name)
        return metadata.label, chunks(*member(f"/{metadata.dataset}" if metadata.dataset
                                              else f".{_DATA}"))
    except (tarfile.TarError, KeyError, EOFError) as error:
        raise BadValueError(f"{name} is no SigMF archive: {str(error).splitlines()[0]}") from None


def open_samples(source: Source, name: str, stack: ExitStack) -> tuple[Label, Iterator[bytes]]:
    if formats.ending(name) == _ARCHIVE:
        return _open_archive(source, name, stack)
    metadata = _metadata_for(name)
    if not source.is_file and not metadata.gaps:
        return metadata.label, streams.chunks(source)
    size = os.fstat(source.fileno()).st_size if source.is_file else math.inf
    return metadata.label, _samples(source.read1, size, metadata)

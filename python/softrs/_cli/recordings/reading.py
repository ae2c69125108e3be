# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a recording of any kind, and gives its samples as audio or IQ."""

from __future__ import annotations

import io
import itertools
import tarfile
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Floats
from .. import formats, guessing, streams
from ..clock import Clock, Start
from ..streams import Source, note
from . import labels, sound
from .labels import Label

_RAW_FORMATS = ("float32", "float64", "int16", "int8", "uint8")
_TELLING_BYTES, _TELLING_SECONDS, _LARGEST_METADATA = 1 << 13, 0.5, 1 << 26
_HIGHEST_RATE = 1e9  # samples a second: beyond any SDR, and the buffers grow with it

# Two channels are audio if one has under this share of the other's power, or they are this alike.
_SILENT, _ALIKE = 0.01, 0.98


@dataclass(frozen=True)
class Request:
    """What the flags say. None leaves it to the file."""

    format: str | None = None
    big_endian: bool = False
    sample_rate: float | None = None
    channels: str | None = None
    usual_format: str | None = None  # of a raw file that does not name its own
    frequency: float | None = None
    trusts_file: bool = False  # its own sample rate goes before the flag's
    start: Start | None = None


@dataclass
class Recording:
    input: str  # iq or audio
    sample_rate: float
    label: Label
    pieces: Iterable[NDArray[Any]]  # an empty one says that the pipe has stalled
    channels: str | None  # how two were taken
    frequency: float  # the one asked for, in hertz from the centre
    clock: Clock


def data_file(name: str) -> str:
    return str(Path(name).with_suffix(".sigmf-data")) if name.endswith(".sigmf-meta") else name


def files_of(name: str) -> list[str]:
    """All that are read for this input."""
    is_pair = formats.ending(name) in ("sigmf-meta", "sigmf-data")
    return [data_file(name), *[str(Path(name).with_suffix(".sigmf-meta"))] * is_pair] \
        if is_pair else [name]


def distinct(names: list[str]) -> list[str]:
    """A wildcard can name both files of a recording."""
    return [name for name in names if data_file(name) == name or data_file(name) not in names]


def is_recording(source: Source, name: str, request: Request) -> bool:
    if request.sample_rate or request.channels or request.format in formats.IQ_FORMATS:
        return True
    named = formats.ending(name) in labels.SIGMF_ENDINGS or labels.from_name(name).is_iq
    return source.peek(4)[:4] in formats.SOUND_MAGICS or bool(named and not request.format)


def _rows(chunks: Iterable[bytes], dtype: np.dtype[Any], channels: int) -> Iterator[Floats]:
    """Integers are scaled to +-1, as libsndfile does it."""
    half = 2.0 ** (8 * dtype.itemsize - 1)
    zero, scale = (half - 0.5) * (dtype.kind == "u"), 1.0 if dtype.kind == "f" else 1 / half
    for data in chunks:
        count = len(data) // (dtype.itemsize * channels)
        with np.errstate(over="ignore", invalid="ignore"):
            rows = np.frombuffer(data, dtype, count * channels).astype(np.float32)
        if dtype.kind != "f":
            rows = (rows - np.float32(zero)) * np.float32(scale)
        yield rows.reshape(count, channels)


def _raw_rows(source: Source, label: Label, channels: int) -> Iterator[Floats]:
    assert label.dtype is not None
    skip = label.header_bytes
    while skip and (data := source.read1(min(skip, streams.CHUNK_BYTES))):
        skip -= len(data)
    chunks = streams.whole_units(source, label.dtype.itemsize * channels, with_stalls=True)
    return _rows(chunks, label.dtype, channels)


def _from_archive(source: Source, name: str, stack: ExitStack) -> tuple[Label, Iterator[Floats]]:
    def member(ending: str) -> IO[bytes]:
        found = [file for entry in archive if entry.name.endswith(ending)
                 and (file := archive.extractfile(entry))]
        if len(found) != 1:
            raise ValueError(f"{name} holds {len(found)} {ending} files, and one is needed")
        return found[0]

    def chunks(file: IO[bytes]) -> Iterator[bytes]:
        try:
            file.seek(label.header_bytes)
            yield from iter(lambda: file.read(streams.CHUNK_BYTES), b"")
        except tarfile.TarError as error:
            note(f"{name} is cut off ({error}); decoding what came before")

    try:
        source.file.seek(0)
        archive = stack.enter_context(tarfile.open(fileobj=source.file))
        label = labels.from_sigmf(member(".sigmf-meta").read(_LARGEST_METADATA), name)
        assert label.dtype is not None
        return label, _rows(chunks(member(".sigmf-data")), label.dtype, 1 + bool(label.is_iq))
    except (tarfile.TarError, KeyError) as error:
        raise ValueError(f"{name} is no SigMF archive: {str(error).splitlines()[0]}") from None


def _npy_label(head: bytes, name: str) -> Label:
    header = io.BytesIO(head)
    try:
        version = np.lib.format.read_magic(header)
        shape, by_columns, dtype = (np.lib.format.read_array_header_1_0 if version[0] == 1 else
                                    np.lib.format.read_array_header_2_0)(header)
    except Exception as error:  # its parser raises many kinds
        raise ValueError(f"{name} has a damaged .npy header: {error}") from None
    if dtype.kind not in "iufc" or by_columns or shape[1:] not in ((), (1,), (2,)):
        raise ValueError(f"{name} holds {dtype} of shape {shape}, which is neither IQ nor audio")
    part = np.empty(0, dtype).real.dtype
    return Label(part, dtype.kind == "c" or shape[1:] == (2,), header_bytes=header.tell())


def _guessed_format(head: bytes, name: str, is_iq: bool | None) -> str:
    """SDRs give bytes, and FM receivers 16 bits. Floats can be either."""
    seen = guessing.guess(head)
    chosen = {"uint8": "cu8", "int8": "cs8", "int16": "cs16" if is_iq else "int16",
              "float32": "cf32" if is_iq else ""}.get(seen.format if seen else "")
    if not chosen:
        raise ValueError(f"{name} does not tell its format; pass --format: cf32, cs16, cs8 or cu8 "
                         "for IQ, or float32 or int16 for audio")
    note(f"reading {name} as --format {chosen}")
    return chosen


def _raw_label(source: Source, name: str, request: Request) -> Label:
    if formats.ending(name) in labels.SIGMF_ENDINGS:
        metadata = Path(name).with_suffix(".sigmf-meta")
        with open(metadata, "rb") as file:
            return labels.from_sigmf(file.read(_LARGEST_METADATA), str(metadata))
    if source.peek(8).startswith(formats.NPY_MAGIC):
        return _npy_label(source.peek(_TELLING_BYTES), name)
    label = labels.from_name(name)
    if request.format and request.format not in (*_RAW_FORMATS, *formats.IQ_FORMATS):
        raise ValueError(f"--format {request.format} is for soft bits; samples are cf32, cs16, cs8 "
                         "or cu8 if IQ, and else float32, int16 or the like")
    named_iq = label.is_iq
    if request.format or label.dtype is None:
        label.set_format(request.format or request.usual_format or _guessed_format(
            source.peek(_TELLING_BYTES), name, label.is_iq or request.channels == "iq"),
            request.big_endian)
    elif request.big_endian:
        label.dtype = label.dtype.newbyteorder(">")
    label.is_iq = label.is_iq or named_iq or request.channels is not None
    return label


def _open_rows(source: Source, name: str, request: Request,
               stack: ExitStack) -> tuple[Label, int, Iterable[Floats]]:
    """Two channels of a sound file leave `is_iq` open."""
    head = source.peek(4)
    if head[:4] in formats.SOUND_MAGICS:
        label = Label(centre=labels.from_name(name).centre)
        if unfinished := sound.unfinished_wav(head):
            label.dtype, channels, label.sample_rate, label.header_bytes = unfinished
            return label, channels, _raw_rows(source, label, max(channels, 1))
        file = sound.SoundFile(source, name, stack)
        label.sample_rate = file.sample_rate
        return label, file.channels, file
    said_to_be_raw = request.format or request.usual_format
    if formats.ending(name) in formats.SOUND_FORMATS and not said_to_be_raw:
        raise ValueError(f"{name} has no WAV, Ogg or FLAC header; if it is raw, pass its --format")
    if formats.ending(name) == "sigmf":
        label, rows = _from_archive(source, name, stack)
    else:
        label = _raw_label(source, name, request)
        rows = _raw_rows(source, label, 1 + bool(label.is_iq))
    return label, 1 + bool(label.is_iq), rows


def _tell_channels(pieces: Iterable[Floats], sample_rate: float) -> tuple[str, Iterable[Floats]]:
    """By the first sound. Silence before that is only counted, however long it is."""
    pieces, silent = iter(pieces), 0
    heard: list[Floats] = []
    for rows in pieces:
        if heard or rows.any():
            heard.append(rows)
        else:
            silent += len(rows)
        if sum(map(len, heard)) >= _TELLING_SECONDS * min(sample_rate, 1e6):
            break
    silence = (np.zeros((min(silent - at, 1 << 16), 2), np.float32)
               for at in range(0, silent, 1 << 16))
    pieces = itertools.chain(silence, heard, pieces)
    if sum(map(len, heard)) < 2:
        return "left", pieces
    rows = np.concatenate(heard).astype(np.float64)
    (left, both), (_, right) = np.cov(np.where(np.isfinite(rows), rows, 0).T)
    if left < _SILENT * right:
        return "right", pieces
    is_audio = right <= _SILENT * left or both ** 2 > _ALIKE ** 2 * left * right
    return "left" if is_audio else "iq", pieces


@contextmanager
def open_recording(source: Source, name: str, request: Request) -> Iterator[Recording]:
    with ExitStack() as stack:
        label, count, rows = _open_rows(source, name, request, stack)
        rate = (label.sample_rate if request.trusts_file else None) or request.sample_rate or \
            label.sample_rate
        if not rate:
            raise ValueError(f"{name} does not tell its sample rate; pass --sample-rate, such as "
                             "240e3")
        if not 0 < rate <= _HIGHEST_RATE:
            raise ValueError(f"a sample rate of {rate:.10g} is not within the limits, over 0 and "
                             f"up to {_HIGHEST_RATE:.10g}")
        if label.sample_rate not in (None, rate):
            note(f"{name} says {label.sample_rate:.10g} samples a second; taking --sample-rate "
                 f"{rate:.10g}")
        elif request.sample_rate not in (None, rate):
            note(f"{name} has {rate:.10g} samples a second, not --samp_rate "
                 f"{request.sample_rate:.10g}; reading it so")
        clock = Clock(rate, [(0, label.start)])
        rows = clock.started(request.start, rows)
        if count not in (1, 2):
            raise ValueError(f"{name} has {count} channels; audio has one, and IQ two")
        channels = None if count == 1 else request.channels or ("iq" if label.is_iq else None)
        if count == 2 and not channels:
            channels, rows = _tell_channels(rows, rate)
        if count == 1 and request.channels == "iq":
            note(f"{name} has one channel, so it is audio and not IQ")
        pieces = (piece.view(np.complex64)[:, 0] if channels == "iq" else
                  piece[:, int(channels == "right")] for piece in rows)
        centre, frequency = label.centre or 0.0, request.frequency or 0.0
        on_air = abs(frequency) > rate / 2 >= abs(frequency - centre)
        yield Recording("iq" if channels == "iq" else "audio", rate, label, pieces, channels,
                        frequency - centre * on_air, clock)

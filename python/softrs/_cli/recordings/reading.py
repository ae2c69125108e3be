# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a recording of any kind, and gives its samples as audio or IQ."""

from __future__ import annotations

import itertools
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..._arrays import Floats
from ..._softrs import BadValueError
from .. import streams
from ..files import file_meta, foreign, formats, guessing, npy
from ..receiving.clock import Clock, Start
from ..streams import Source, note
from . import labels, sigmf, sound, tuning, wav
from .labels import Label
from .numbers import rows_of

_RAW_FORMATS = ("float32", "float64", "int16", "int8", "uint8")
_HEAD_BYTES = 1 << 13  # at the start of a file, in which its header is sought
_CHANNEL_SECONDS = 0.5  # of sound, from which two channels are taken for IQ or for audio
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


data_file, files_of = sigmf.data_file, sigmf.files_of


def distinct(names: list[str]) -> list[str]:
    """A wildcard can name both files of a recording."""
    return [name for name in names if data_file(name) == name or data_file(name) not in names]


def is_recording(source: Source, name: str, request: Request) -> bool:
    if request.sample_rate or request.channels or request.format in formats.IQ_INPUTS:
        return True
    named = formats.ending(name) in sigmf.ENDINGS or labels.from_name(name).is_iq
    header = file_meta.header_of(source)
    return source.peek(4)[:4] in formats.SOUND_MAGICS or bool(
        header.is_complex if header else named and not request.format)


def _take_npy_header(source: Source, name: str, label: Label) -> None:
    shape, by_columns, dtype, size = npy.read_header(source.peek(_HEAD_BYTES), name)
    if dtype.kind not in "iufc" or by_columns or shape[1:] not in ((), (1,), (2,)):
        raise BadValueError(f"{name} holds {dtype} of shape {shape}, which is neither IQ nor audio")
    label.dtype, label.is_iq = np.empty(0, dtype).real.dtype, dtype.kind == "c" or shape[1:] == (2,)
    source.skip(size)


def _guessed_format(head: bytes, name: str, is_iq: bool | None, usual: str | None) -> str:
    """SDRs give bytes, and FM receivers 16 bits. Floats can be either."""
    seen = guessing.guess(head)
    chosen = {"uint8": "cu8", "int8": "cs8", "int16": "cs16" if is_iq else "int16",
              "float32": "cf32" if is_iq else ""}.get(seen.format if seen else "") or usual
    if not chosen:
        raise BadValueError(f"{name} does not tell its format; pass --format: cf32, cs16, cs8 or "
                            "cu8 for IQ, or float32 or int16 for audio")
    note(f"reading {name} as --format {chosen}"
         + ", which is audio; IQ would be --format cs16" * (chosen == "int16"))
    return chosen


def _complete(label: Label, source: Source, name: str, request: Request) -> None:
    """What the name of a file without a header leaves open."""
    if refusal := foreign.refusal(source.peek(foreign.MAGIC_BYTES), name):
        raise refusal
    if formats.ending(name) in formats.SOUND_FORMATS and not (request.format
                                                              or request.usual_format):
        raise BadValueError(f"{name} has no WAV, Ogg or FLAC header; if it is raw, pass its "
                            "--format")
    if request.format and request.format not in (*_RAW_FORMATS, *formats.IQ_INPUTS):
        raise BadValueError(f"--format {request.format} is for soft bits; samples are cf32, cs16, "
                            "cs8 or cu8 if IQ, and else float32, int16 or the like")
    named_iq = label.is_iq
    if request.format or label.dtype is None:
        label.set_format(request.format or request.usual_format or _guessed_format(
            source.peek(_HEAD_BYTES), name, label.is_iq or request.channels == "iq",
            label.usual_format), request.big_endian)
    elif request.big_endian:
        label.dtype = label.dtype.newbyteorder(">")
    label.is_iq = label.is_iq or named_iq or request.channels is not None


def _open_rows(source: Source, name: str, request: Request,
               stack: ExitStack) -> tuple[Label, int, Iterable[Floats]]:
    """Two channels of a sound file leave `is_iq` open."""
    label, chunks = labels.from_name(name), streams.chunks(source)
    if formats.ending(name) in sigmf.ENDINGS:
        label, chunks = sigmf.open_samples(source, name, stack)
    elif source.peek(4)[:4] in formats.SOUND_MAGICS:
        label = Label(captures=label.captures)
        if header := wav.header_of(source):
            label.sample_rate = header.sample_rate
            return label, header.channels, wav.rows(source, header, name)
        file = sound.SoundFile(source, name, stack)
        label.sample_rate = file.sample_rate
        return label, file.channels, file
    elif meta := file_meta.header_of(source):
        label.dtype, label.is_iq, label.sample_rate = meta[:3]
        chunks = file_meta.values(source, meta, name)
    elif source.peek(8).startswith(npy.MAGIC):
        _take_npy_header(source, name, label)
    else:
        _complete(label, source, name, request)
    assert label.dtype is not None
    count = 1 + bool(label.is_iq)
    return label, count, rows_of(chunks, label.dtype, count)


def _tell_channels(pieces: Iterable[Floats], sample_rate: float,
                   name: str) -> tuple[str, Iterable[Floats]]:
    """By the first sound. Silence before that is only counted, however long it is."""
    pieces, silent = iter(pieces), 0
    heard: list[Floats] = []
    for rows in pieces:
        if heard or np.count_nonzero(rows):
            heard.append(rows)
        else:
            silent += len(rows)
        has_stalled = heard and not len(rows)
        if has_stalled or sum(map(len, heard)) >= _CHANNEL_SECONDS * min(sample_rate, 1e6):
            break
    silence = (np.zeros((min(silent - at, 1 << 16), 2), np.float32)
               for at in range(0, silent, 1 << 16))
    pieces = itertools.chain(silence, heard, pieces)
    if sum(map(len, heard)) < 2:
        return "left", pieces
    with np.errstate(invalid="ignore"):
        rows = np.concatenate(heard).astype(np.float64)
    (left, both), (_, right) = np.cov(np.where(np.isfinite(rows), rows, 0).T)
    if min(left, right) <= _SILENT * max(left, right):
        taken, other = ("right", "left") if left < right else ("left", "right")
        note(f"{name} starts with its {other} channel silent, so only the {taken} one is read "
             f"(--channels {taken})")
        return taken, pieces
    return "left" if both ** 2 > _ALIKE ** 2 * left * right else "iq", pieces


@contextmanager
def open_recording(source: Source, name: str, request: Request) -> Iterator[Recording]:
    with ExitStack() as stack:
        label, count, rows = _open_rows(source, name, request, stack)
        rate = (label.sample_rate if request.trusts_file else None) or request.sample_rate or \
            label.sample_rate
        if not rate:
            raise BadValueError(f"{name} does not tell its sample rate; pass --sample-rate, such "
                                "as 240e3")
        if not 0 < rate <= _HIGHEST_RATE:
            raise BadValueError(f"a sample rate of {rate:.10g} is not within the limits, over 0 "
                                f"and up to {_HIGHEST_RATE:.10g}")
        if label.sample_rate not in (None, rate):
            note(f"{name} says {label.sample_rate:.10g} samples a second; taking --sample-rate "
                 f"{rate:.10g}")
        elif request.sample_rate not in (None, rate):
            note(f"{name} has {rate:.10g} samples a second, not --samp_rate "
                 f"{request.sample_rate:.10g}; reading it so")
        clock = Clock(rate, [(capture.offset, capture.time) for capture in label.captures])
        rows = clock.started(request.start, rows)
        if count not in (1, 2):
            raise BadValueError(f"{name} has {count} channels; audio has one, and IQ two")
        channels = None if count == 1 else request.channels or ("iq" if label.is_iq else None)
        if count == 2 and not channels:
            channels, rows = _tell_channels(rows, rate, name)
        if count == 1 and request.channels == "iq":
            note(f"{name} has one channel, so it is audio and not IQ")
        pieces: Iterable[NDArray[Any]] = (piece.view(np.complex64)[:, 0] if channels == "iq" else
                                          piece[:, int(channels == "right")] for piece in rows)
        frequency, pieces = tuning.follow(pieces, label.captures[:None if channels == "iq" else 1],
                                          request.frequency or 0.0, rate, name)
        yield Recording("iq" if channels == "iq" else "audio", float(rate), label, pieces, channels,
                        frequency, clock)

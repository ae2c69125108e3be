# SPDX-License-Identifier: GPL-3.0-or-later
"""Kinds of file that are not read, and would pass for raw values: what each is, and the way out."""

from __future__ import annotations

import re
import shlex
import struct

from ..._softrs import BadValueError
from . import formats

MAGIC_BYTES = 64  # at the start of a file, which show its kind
_CONVERT = "`ffmpeg -i {} -c:a pcm_f32le out.wav` converts it"
_UNPACK = "unpack it first, or pipe it in through `{} -dc {{}}`"
_KINDS = (
    (rb"ID3[\x02-\x04]\0|\xff[\xe2-\xfb].{2,36}(Xing|Info)\0\0\0", "MP3", _CONVERT),
    (rb"\0\0\0.ftyp", "MP4 or M4A", _CONVERT),
    (rb"\x1a\x45\xdf\xa3", "Matroska or WebM", _CONVERT),
    (rb"FORM....AIF[FC]", "AIFF", _CONVERT),
    (rb"caff\0\x01", "CAF", _CONVERT),
    (rb"\.snd\0\0", "Sun audio", _CONVERT),
    (rb"ZIQ2", "SatDump's ZIQ2", "have SatDump record cs16 or WAV"),
    (rb"PK\x03\x04", "a zip archive, such as .npz or .xlsx",
     "unpack it, or save its values with numpy.save() or as CSV"),
    (rb"\x1f\x8b\x08[\0\x08]....[\0\x02\x04][\0\x03\x0b\xff]", "compressed by gzip",
     _UNPACK.format("gzip")),
    (rb"\x28\xb5\x2f\xfd", "compressed by zstd", _UNPACK.format("zstd")),
    (rb"\xfd7zXZ\0", "compressed by xz", _UNPACK.format("xz")),
    (rb"BZh\d1AY&SY", "compressed by bzip2", _UNPACK.format("bzip2")))
_ZIQ_HEADER = struct.Struct("<4s?BQQ")  # its mark; compressed; bits; rate; bytes of annotation


def _ziq_advice(head: bytes, name: str) -> str:
    _, is_packed, bits, rate, annotation = _ZIQ_HEADER.unpack(
        head[:_ZIQ_HEADER.size].ljust(_ZIQ_HEADER.size, b"\0"))
    unpack, chosen = "zstd -dc | " if is_packed else "", "cf32" if bits == 32 else f"cs{bits}"
    return (f"pipe its samples in with `tail -c +{_ZIQ_HEADER.size + annotation + 1} {name} | "
            f"{unpack}softrs decode --format {chosen} --sample-rate {rate}` and your other flags")


def refusal(head: bytes, name: str) -> ValueError | None:
    typed = "FILE" if name in ("-", "the input") else shlex.quote(name)
    kinds = [(kind, way.format(typed)) for mark, kind, way in _KINDS if re.match(mark, head, re.S)
             or kind == "MP3" and formats.ending(name) == "mp3"]
    if head.startswith(b"ZIQ_"):
        kinds = [("SatDump's ZIQ", _ziq_advice(head, typed))]
    return BadValueError(f"{name} is {kinds[0][0]}, which is not read; {kinds[0][1]}") if kinds \
        else None

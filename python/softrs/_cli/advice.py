# SPDX-License-Identifier: GPL-3.0-or-later
"""When little or nothing decodes: trying the likely other settings on a sample of the input."""

from __future__ import annotations

import itertools
import shlex
from collections import Counter
from typing import Any, Iterator, NamedTuple

import numpy as np

from .. import _softrs
from .._arrays import Floats
from .._code import Code
from .._link import Link
from .._receiver import Frame
from . import schemes, soft_files
from .guessing import Layout
from .receivers import source_for
from .schemes import Scheme

# Most trials take _TRIAL_VALUES. A fast link gets _TRIAL_SECONDS of signal, as far as it is kept,
# because its frames can be spread that widely.
_TRIAL_VALUES, _TRIAL_SECONDS, _KEPT_VALUES = 150_000, 20, 3_000_000
# A few of the longest frames, for trials that are slow: soft decoding, and punctured markers.
_SHORT_TRIAL_VALUES = 50_000
_DEPTHS = (1, 4, 5, 2, 3, 8)
# Bytes and depth of a frame that has no neighbour to measure it by: the LilacSat family's too.
_USUAL_SHAPES = (*((255 * depth, depth) for depth in _DEPTHS), (146, 1))
_STEADY_GAPS = 2  # noise gives a marker now and then, but not at equal distances
_MARKER_BYTES = 4
_ALIGNED_FRAMES = 16  # enough to tell one delay from the next
_RAW_LAYOUTS = (*map(Layout, ("float32", "int8", "bytes", "int16", "float64")),
                Layout("float32", True), Layout("int16", True))


class Sample:
    """The start of a stream, and a stretch from near its middle, as a pass starts with noise."""

    def __init__(self) -> None:
        self.count = 0
        self._start: list[Floats] = []
        self._marks: dict[int, list[Floats]] = {}  # stretches that begin at doubling places

    def add(self, soft: Floats) -> None:
        if self.count < _KEPT_VALUES:
            self._start.append(soft)
        if self.count >= 1.5 * max(self._marks, default=_TRIAL_VALUES):
            self._marks = {at: self._marks[at] for at in sorted(self._marks)[-2:]}
            self._marks[self.count] = []
        for at, stretch in self._marks.items():
            if self.count - at < _TRIAL_VALUES:
                stretch.append(soft)
        self.count += len(soft)

    def start(self) -> Floats:
        return np.concatenate([np.empty(0, np.float32), *self._start])

    def middle(self) -> list[Floats]:
        nearest = sorted(self._marks, key=lambda at: abs(at - self.count / 2))[:1]
        return [np.concatenate(self._marks[at])[:_TRIAL_VALUES] for at in nearest]


class Finding(NamedTuple):
    frames: int
    flags: str


def _before(marker: int) -> int:
    """A place to start that lets a receiver settle, and keeps I and Q in step."""
    return max(marker - 1024, 0) // 2 * 2


def _frames(scheme: Scheme, soft: Floats, search: bool = False) -> list[Frame]:
    source = source_for(scheme, effort="low") if search else source_for(scheme, algorithm="hard")
    frames = source.receive(soft) + source.finish()
    return [] if source.fault else frames


def count_good(scheme: Scheme, soft: Floats) -> int:
    """Frames that chance does not explain. A steady input is a codeword of most codes.

    A link gets a short search if it finds markers but no frame; a short bare code never does, as
    it would take noise for frames.
    """
    frames = _frames(scheme, soft)
    if isinstance(scheme, Link) and len(frames) > _STEADY_GAPS and not any(f.ok for f in frames):
        start = _before(frames[0].offset)
        frames = _frames(scheme, soft[start:start + _SHORT_TRIAL_VALUES], search=True)
    good = [f for f in frames if f.ok and len(set(f.data)) > 1]
    if not isinstance(scheme, Code):
        return len(good)
    spare = scheme.m * (scheme.n - scheme.k)
    # Each correction uses up to two symbols of parity; a convincing frame leaves 32 bits unused.
    sure = sum(spare - 2 * scheme.m * f.corrected // scheme.interleave >= min(32, spare)
               for f in good)
    return len(good) if sure > len(frames) * 2.0 ** (4 - spare) and sure else 0


def _link_flags(name: str, flags: dict[str, Any]) -> str:
    return " ".join([f"--link {name}", *(f"--{option.replace('_', '-')} {shlex.quote(str(value))}"
                                         for option, value in flags.items())])


def _try_link(name: str, flags: dict[str, Any], soft: Floats) -> Finding:
    try:
        link = Link(name, **flags)
    except ValueError:
        return Finding(0, "")
    length = max(_TRIAL_VALUES, int(_TRIAL_SECONDS * link.values_per_second))
    return Finding(count_good(link, soft[:length]), _link_flags(name, flags))


def _inner_layers() -> Iterator[dict[str, Any]]:
    """The ways in which a CCSDS marker can be sent. The usual ones come first."""
    codes: list[dict[str, Any]] = [{}, *({"convolutional": name} for name in schemes.CONVENTIONS)]
    codes += ({"convolutional": "CCSDS uninverted", "puncturing": rate}
              for rate in schemes.PUNCTURINGS)
    for code, modulation, precoding in itertools.product(
            codes, ({}, {"modulation": "qpsk"}, {"modulation": "oqpsk"}),
            ({}, {"precoding": "differential"})):
        # With QPSK the conventions differ only by a rotation or a swap, which is searched anyway.
        if not modulation or code.get("convolutional", "CCSDS uninverted") == "CCSDS uninverted":
            yield {**modulation, **code, **precoding}


class _Markers(NamedTuple):
    """The CCSDS markers that some inner layers reveal."""

    inner: dict[str, Any]
    offsets: list[int]
    values_a_byte: float

    def commonest_gap(self) -> tuple[int, int]:
        """The bytes between two markers, and how often they come."""
        gaps = Counter(round(gap / self.values_a_byte) - _MARKER_BYTES
                       for gap in np.diff(self.offsets).tolist())
        return gaps.most_common(1)[0] if gaps else (0, 0)


def _find_markers(inner: dict[str, Any], soft: Floats) -> _Markers:
    link = Link("ccsds", **inner, frame_size=32)
    frames = _frames(link, soft[:_SHORT_TRIAL_VALUES] if link.puncturing else soft)
    return _Markers(inner, [f.offset for f in frames], 8 * 32 / 64 / link.rate(32))


def _likeliest_markers(soft: Floats) -> _Markers | None:
    found = []
    for inner in _inner_layers():
        markers = _find_markers(inner, soft)
        if markers.commonest_gap()[1] >= _STEADY_GAPS:
            return markers
        # Puncturing leaves so little of a marker that a lone one means nothing.
        if markers.offsets and "puncturing" not in inner:
            found.append(markers)
    return max(found, key=lambda markers: len(markers.offsets)) if found else None


def _outer_layers(shapes: list[tuple[int, int]]) -> Iterator[tuple[int, dict[str, Any]]]:
    """The Reed-Solomon codes whose frames have these sizes and depths, the usual ones first."""
    for randomize, parity, (size, depth), basis in itertools.product(
            ("short", "none", "long"), (32, 16), shapes, ("dual", "conventional")):
        if size % depth == 0 and parity < size // depth <= 255:
            flags = {"frame_size": size - parity * depth, "interleave": depth, "basis": basis,
                     "parity": parity, "randomize": randomize}
            usual = {"frame_size": 223, "interleave": 1, "basis": "dual", "parity": 32,
                     "randomize": "short"}
            yield size, {name: value for name, value in flags.items() if value != usual[name]}


def ccsds_findings(soft: Floats) -> Iterator[Finding]:
    """Finds the inner layers by their markers, and the frame's size by the markers' spacing."""
    soft = soft[:_TRIAL_VALUES]
    markers = _likeliest_markers(soft)
    if not markers:
        return
    shapes = [(markers.commonest_gap()[0], depth) for depth in _DEPTHS] + list(_USUAL_SHAPES)
    start = _before(markers.offsets[0])
    for size, outer in _outer_layers(list(dict.fromkeys(shapes))):
        flags, few = {**markers.inner, **outer}, int(4 * markers.values_a_byte * size) + 2048
        if _try_link("ccsds", flags, soft[start:start + few]).frames:
            yield _try_link("ccsds", flags, soft)
            return


def _bare_findings(code: Code, soft: Floats, skipped: int) -> Iterator[Finding]:
    """The place where codewords start, or another preset."""
    unit = code.n * code.m * code.interleave
    if skip := _softrs.find_alignment(code, soft[:_ALIGNED_FRAMES * unit]) % unit:
        yield Finding(count_good(code, soft[skip:]),
                      f"--skip {skipped + skip}, as the input is misaligned")
    for name in _softrs.presets():
        other = Code.preset(name)
        if other.m * (other.n - other.k) >= 64:
            yield Finding(count_good(other, soft), f"--code {name}, and no link or framing")


def _format_findings(scheme: Scheme, file: soft_files.SoftFile,
                     unpack: soft_files.Unpacker) -> Iterator[Finding]:
    for layout in _RAW_LAYOUTS if file.is_raw else ():
        values = np.frombuffer(file.head, layout.dtype, len(file.head) // layout.dtype.itemsize)
        try:
            soft = soft_files.to_soft(values[:_TRIAL_VALUES], layout.format, unpack)
        except ValueError:
            continue
        yield Finding(count_good(scheme, soft[:_TRIAL_VALUES]), layout.flags)


def _link_findings(scheme: Scheme, soft: Floats) -> Iterator[Finding]:
    own = scheme.name if isinstance(scheme, Link) else None
    for name in sorted(_softrs.links(), key=lambda name: name != own):
        yield _try_link(name, {}, soft)
    yield _try_link("ax100", {"randomize": "none"}, soft)
    yield _try_link("ax100", {"marker": "1acffc1d"}, soft)
    yield _try_link("astrocast", {"precoding": "none"}, soft)


def better_settings(scheme: Scheme, sample: Sample, file: soft_files.SoftFile,
                    unpack: soft_files.Unpacker, skipped: int) -> Finding | None:
    """Flags with which a sample gives over twice the frames that it does now."""
    start = sample.start()
    first = start[:_TRIAL_VALUES]
    code = scheme if isinstance(scheme, Code) else Code.preset("ccsds-223")
    rounds = [(first, _format_findings(scheme, file, unpack)),
              (first, _bare_findings(code, first, skipped))]
    # A link's frames can pass for bare codewords only if those are of bytes.
    if code.m == 8 or not count_good(scheme, first):
        rounds = [(first, _link_findings(scheme, start)), *rounds, (first, ccsds_findings(first))]
        for middle in sample.middle():
            rounds += [(middle, _link_findings(scheme, middle)), (middle, ccsds_findings(middle))]
    for soft, findings in rounds:
        best = max(findings, key=lambda finding: finding.frames, default=Finding(0, ""))
        if best.frames and best.frames > 2 * count_good(scheme, soft):
            return best
    return None

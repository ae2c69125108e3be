# SPDX-License-Identifier: GPL-3.0-or-later
"""When soft bits give little or nothing: another link, format, code or place to start."""

from __future__ import annotations

from typing import Iterator

from ... import _softrs
from ..._arrays import Floats
from ..._code import Code
from ..._link import Link
from ..files import soft_files
from ..files.guessing import Layout
from ..files.symbol_files import is_varied, symbol_bytes
from ..receiving.receivers import source_for
from ..schemes import Scheme, bare_code
from ..streams import note
from .search import Search
from .tape import Tape

_SAMPLE_VALUES = 150_000  # soft bits at the start of an input, on which other settings are tried
_ALIGNED_FRAMES = 16  # enough to tell one delay from the next
_RAW_LAYOUTS = (*map(Layout, ("float32", "int8", "bytes", "int16", "float64")),
                Layout("float32", True), Layout("int16", True), Layout("bytes", True))


def sample_values(scheme: Scheme) -> int:
    return max(_SAMPLE_VALUES, soft_files.tried_values(bare_code(scheme)))


def count_good(scheme: Scheme, soft: Floats) -> int:
    """Frames that chance does not explain. A steady input is a codeword of most codes."""
    source = source_for(scheme, algorithm="hard")
    frames = source.receive(soft) + source.finish()
    width = symbol_bytes(bare_code(scheme))
    good = [f for f in frames if f.ok and is_varied(f.data, width) and not source.fault]
    if isinstance(scheme, Link):
        return len(good)
    spare = scheme.m * (scheme.n - scheme.k)
    # Each correction uses up to two symbols of parity; a convincing frame leaves 32 bits unused.
    sure = sum(spare - 2 * scheme.m * f.corrected // scheme.interleave >= min(32, spare)
               for f in good)
    return len(good) if sure > len(frames) * 2.0 ** (4 - spare) and sure else 0


def _other_readings(scheme: Scheme, soft: Floats, file: soft_files.SoftFile,
                    skipped: int) -> Iterator[tuple[int, str, str]]:
    """The start in other formats and as bare codewords: its frames, the hint, and the flags."""
    count = sample_values(scheme)
    for layout in _RAW_LAYOUTS if file.is_raw else ():
        other = file.start_as(layout, bare_code(scheme), count)[:count]
        yield count_good(scheme, other), "format", layout.flags
    code = scheme if isinstance(scheme, Code) else Code.preset("ccsds-223")
    unit = code.n * code.m * code.interleave
    if skip := _softrs.find_alignment(code, soft[:_ALIGNED_FRAMES * unit]) % unit:
        yield count_good(code, soft[skip:]), "misaligned", \
            f"--skip {skipped + skip}, as the input is misaligned"
    is_symbols = file.layout.format == "bytes"
    for name in _softrs.presets():
        if (code := Code.preset(name)).m * (code.n - code.k) >= 64:
            # What a file of symbols holds depends on the code's width and order of bits.
            other = file.start_as(file.layout, code, count)[:count] if is_symbols else soft
            yield count_good(code, other), "other-settings", \
                f"--code {name}, and no link or framing"


def advise(scheme: Scheme, tape: Tape, first: Floats, file: soft_files.SoftFile, skipped: int,
           is_empty: bool) -> bool:
    """Names flags that give over twice the frames from a part of the input, if there are any."""
    if is_empty:
        note("looking for other settings" + f" in the last {tape.end - tape.start} soft bits"
             * bool(tape.start) + "; --no-identify turns this off")
    search = Search(own=(scheme,) if isinstance(scheme, Link) else ())
    now, found = count_good(scheme, first), search.in_soft_bits(tape)
    if found and len(found.proof.frames) > 2 * now:
        found.tell(f"[other-settings] a sample of the input gives {len(found.proof.frames)} frames "
                   "with")
        return True
    frames, hint, flags = max(_other_readings(scheme, first, file, skipped),
                              key=lambda reading: reading[0])
    if frames > 2 * now:
        note(f"[{hint}] a sample of the input gives {frames} frames with {flags}")
    elif is_empty:
        note(f"[no-link] {search.failure()}. Other presets and formats give none either, and "
             "samples need --sample-rate")
    return frames > 2 * now

# SPDX-License-Identifier: GPL-3.0-or-later
"""The entries of docs/limits.md on frames that a signal cannot tell apart.

Each is a test of what was sent and of what the channel did to it, never of what was received.
"""

from collections import Counter

import numpy as np
from scipy.stats import poisson

# The most frames in a million that may be wrong, and lost, under each limit and under none.
CEILINGS = {
    "sync word in a payload": (90, 35),
    "fill without a randomiser": (35, 1500),
    "turn or splice at the start": (600, 45),
    "little but fill, and cut or hit twice": (45, 35),
    "cut off under an offset": (10, 10),
    "two sync words and a damaged end": (0, 100),
    "silence as long as the parity": (0, 25),
    "zeros with a damaged size": (0, 20),
    "sync word mended by Viterbi": (0, 20),
    "FX.25 corrected in its padding": (0, 20),
    "": (30, 20),
}
SPLICES = ("gap", "dropped buffer", "late start")
FIRST_BYTES = 3  # before a turn or a splice, fewer cannot be told from a burst


def _faults(frame, *kinds):
    return [fault for fault in frame.faults if fault.kind in kinds]


def _repeats(frame):
    """For fill of 1, 2 and 4 bytes, whether each byte goes on with it."""
    data = np.frombuffer(frame.payload, np.uint8)
    return [np.append(np.ones(lag, bool), data[lag:] == data[:-lag]) for lag in (1, 2, 4)]


def _is_randomised(link):
    return link.randomize or link.name in ("rs41", "3cat1", "il2p")


def _leading_fill(link, frame):
    """The bytes at the start that repeat on the air."""
    runs = (np.argmin(np.append(repeats, False)) for repeats in _repeats(frame))
    longest = max(run * (run > lag) for run, lag in zip(runs, (1, 2, 4)))
    return 0 if _is_randomised(link) else longest


def _is_hit(frame, first, last):
    """Whether junk, silence or a slip lies between two bytes of the body."""
    return any(fault.at < last and fault.at + max(fault.size, 0) >= first for fault in frame.faults
               if fault.kind not in ("offset", "weak", "stray sync", "clicks"))


def _starts_with_a_turn_or_splice(link, frame):
    start = FIRST_BYTES + _leading_fill(link, frame)
    hidden = [fault.at + fault.size + FIRST_BYTES for fault in _faults(frame, "burst", "squelch")
              if fault.at < start]
    return any(fault.at < max([start, *hidden]) for fault in _faults(frame, "turn", *SPLICES))


def _wrong_or_lost(link, frame, before):
    radius = link.parity * link.interleave // 2
    if link.marker and not _is_randomised(link) and any(
            bytes.fromhex(link.marker[:8]) in sent.payload for sent in (frame, before)):
        return "sync word in a payload"
    if _leading_fill(link, frame) == len(frame.payload):
        return "fill without a randomiser"
    if _starts_with_a_turn_or_splice(link, frame):
        return "turn or splice at the start"
    if min((~repeats).sum() for repeats in _repeats(frame)) <= radius + 4 and (
            len(frame.faults) > 1 or _faults(frame, "dropped buffer", "cut off")):
        return "little but fill, and cut or hit twice"
    if _faults(frame, "offset") and _faults(frame, "cut off", "gain step") and \
            not _is_randomised(link):
        return "cut off under an offset"
    return ""


def _only_lost(link, frame, before):
    radius = link.parity * link.interleave // 2
    if (_faults(frame, "stray sync") or frame.start - before.start < 16 * radius) and \
            _is_hit(frame, frame.length - radius, frame.length):
        return "two sync words and a damaged end"
    if any(fault.size > 2 * radius - 4 for fault in _faults(frame, "squelch")):
        return "silence as long as the parity"
    if link.min_payload < link.max_payload and not any(frame.payload) and \
            any(fault.at < 0 for fault in frame.faults):
        return "zeros with a damaged size"
    if link.convolutional and _is_hit(frame, -4, 0):
        return "sync word mended by Viterbi"
    if link.name.startswith("fx25") and any(0 < fault.at < 32 for fault in _faults(frame, "gap")):
        return "FX.25 corrected in its padding"
    return ""


def limit_of(outcome, link, frame, before):
    """The limit that a wrong or lost frame falls under, or an empty string."""
    if not frame.faults and not before.faults:
        return ""
    return _wrong_or_lost(link, frame, before) or (
        _only_lost(link, frame, before) if outcome == "lost" else "")


def over_their_ceilings(mishaps, frames):
    """The counts, by limit and outcome, that their ceilings allow less than once in 1,000 runs."""
    counts = Counter((mishap.limit, mishap.outcome) for mishap in mishaps)
    return {(limit, outcome): count for (limit, outcome), count in counts.items()
            if poisson.sf(count - 1, CEILINGS[limit][outcome == "lost"] * frames / 1e6) < 1e-3}
